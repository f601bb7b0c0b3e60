"""The mechanism as solids: nothing collides, over the whole travel and within the tolerances."""

import cmath
import itertools
import math
import re
from dataclasses import replace
from functools import cache

import pytest
from pytest import approx

from gauges.patented import hardware
from gauges.patented.layout import Layout
from gauges.patented.mechanism import Mechanism
from gauges.patented.shapes import Prism, X, Y, Z, box, cylinder
from rotorqc.design_file import load_design
from tests.conftest import unavailable
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9

SCALED = {"half": PRG_9.scaled(0.5), "twice": PRG_9.scaled(2)}
DESIGNS = ["prg22-9-10", "prg22-15-16", "round-6-7", "trochoid-6-7", *SCALED]
# How far a face on the slide may be from its place, as seen from a fixed face. Along X and Z: 0.1
# for each of the two faces, and 0.1 or 0.2 for the parts between them. Across, the same but for the
# head's foot: 0.025 for its width, 0.02 for its place, 2 × 0.02 for the dowels, 0.1 for the slot.
STACK, FOOT_STACK = (0.4, 0.4, 0.3), (0.4, 0.185, 0.3)
OVERLAP = 1e-4  # mm³


@pytest.fixture(scope="module")
def cad():
    try:
        from gauges.patented import solids
    except ImportError:
        unavailable("build123d is not installed")
    return solids


@pytest.fixture(scope="module", params=itertools.product(DESIGNS, ["inner", "outer"]), ids="-".join)
def gauge(request, cad):
    name, rotor = request.param
    design = design_of(SCALED[name].toml()) if name in SCALED else load_design(name)
    return Solids(cad, Mechanism.of(Layout.of(design, rotor, "patent")))


class Body:
    """A solid with its name and bounds, so that most pairs need no exact test."""

    def __init__(self, key, solid, bounds):
        self.key, self.solid, self.bounds = key, solid, bounds

    def moved(self, *shift):
        bounds = [(low + by, high + by) for (low, high), by in zip(self.bounds, shift, strict=True)]
        return Body(self.key, self.solid.translate(shift), bounds)

    def hits(self, other):
        pairs = zip(self.bounds, other.bounds, strict=True)
        if any(min(a[1], b[1]) - max(a[0], b[0]) < 1e-6 for a, b in pairs):
            return False
        common = self.solid.intersect(other.solid)
        return bool(common) and sum(solid.volume for solid in common.solids()) > OVERLAP


def collisions(first, second):
    return sorted({(a.key, b.key) for a in first for b in second if a.hits(b)})


class Solids:
    def __init__(self, cad, mechanism):
        self.cad, self.mechanism, self.layout = cad, mechanism, mechanism.layout
        self.body = cache(lambda part: Body(part.key, cad.solid(part), part.bounds))

    def prism(self, key, prism):
        return Body(key, self.cad.prism_solid(prism), prism.bounds)

    def one(self, key):
        return self.body(self.mechanism.part(key))

    def fixed(self, *without):
        parts = self.mechanism.parts
        return [self.body(part) for part in parts if not part.moves and part.key not in without]

    def moving(self, travel):
        return [self.body(part).moved(travel, 0, 0) for part in self.mechanism.parts if part.moves]

    def swept(self, part, travel=None):
        """Boxes that hold a moving part wherever its travel and its tolerances can take it."""
        back, forth = travel or self.layout.travel
        for prism in part.prisms:
            is_foot = part.key == "head" and prism is not part.outline
            stack = FOOT_STACK if is_foot else STACK
            x, y, z = ((a - by, b + by) for (a, b), by in zip(prism.bounds, stack, strict=True))
            if part.key == "handle":  # its shank is meant to meet the end stops
                x = prism.bounds[X]
            yield self.prism(part.key, box((x[0] + back, x[1] + forth), y, z))

    def rotor(self):
        """A real rotor: as wide as the design says, and with the largest rim that is allowed."""
        master, z = self.mechanism.rotors[0], (0, self.layout.heights.rotor_width + 5)
        prisms, cuts = ([replace(p, span=z) for p in some] for some in (master.prisms, master.cuts))
        if cuts:
            prisms = [cylinder(Z, self.layout.rotor_centre, 2.5 * self.layout.rotor_radius, z)]
        return self.body(replace(master, key="rotor", prisms=prisms, cuts=cuts))


def test_each_part_is_one_sound_solid_and_none_overlaps_another(gauge):
    bodies = [gauge.body(part) for part in gauge.mechanism.parts]
    assert [body.key for body in bodies if not body.solid.is_valid] == []
    assert [(a.key, b.key) for a, b in itertools.combinations(bodies, 2) if a.hits(b)] == []


def test_the_master_and_a_rotor_touch_the_lands_and_overlap_nothing(gauge):
    master, riser = gauge.body(gauge.mechanism.rotors[0]), gauge.layout.heights.riser
    assembled = [gauge.body(part) for part in gauge.mechanism.assembled]
    assert collisions([master, gauge.rotor()], assembled) == []
    on_riser = [gauge.one(key) for key in ("riser", "riser dowel", "head", "base")]
    assert collisions([master.moved(0, 0, riser)], on_riser) == []
    for key in ("head", "base", "stop pin"):
        distance, _, on_part = master.solid.distance_to_with_closest_points(gauge.one(key).solid)
        assert distance < 2e-4, key
        assert key == "stop pin" or abs(on_part.Z - gauge.layout.heights.main) < 0.501


def test_the_slide_clears_everything_over_its_travel_at_the_limits_of_the_tolerances(gauge):
    """The carriage runs on the rail, the anvil moves the plunger, the handle lifts the latch."""
    meant = {("carriage", "rail"), ("carriage", "rail screw"), ("anvil", "indicator")}
    meant |= {("handle", "latch")}
    swept = [body for part in gauge.mechanism.parts if part.moves for body in gauge.swept(part)]
    assert set(collisions(swept, gauge.fixed("spring"))) <= meant
    for travel in gauge.layout.travel:
        following = [make(gauge.layout, travel) for make in (hardware.spring, hardware.indicator)]
        others = [*gauge.fixed("spring", "indicator"), *gauge.moving(travel)]
        assert collisions([gauge.body(part) for part in following], others) == []
        carriage = gauge.one("carriage").moved(travel, 0, 0)
        assert collisions([carriage], gauge.fixed()) == []
        assert (
            gauge.layout.rail[0]
            < carriage.bounds[X][0]
            < carriage.bounds[X][1]
            < gauge.layout.rail[1]
        )


def test_the_handle_meets_both_end_stops(gauge):
    handle, guide = gauge.one("handle"), gauge.one("guide")
    for travel, beyond in zip(gauge.layout.travel, (-0.05, 0.05), strict=True):
        assert handle.moved(travel + beyond, 0, 0).hits(guide)


def test_the_latch_holds_the_slide_open_and_is_clear_of_it_during_a_reading(gauge):
    layout, handle, latch = gauge.layout, gauge.one("handle"), gauge.one("latch")
    opening = layout.opens * layout.working.opening
    assert not handle.moved(opening, 0, 0).hits(latch)
    assert handle.moved(opening - 0.1 * layout.opens, 0, 0).hits(latch)
    assert not any(handle.moved(reading, 0, 0).hits(latch) for reading in (-1.4, 0, 1.4))
    part = gauge.mechanism.part("latch")
    pivot, blade = part.holes[0].at, part.outline
    assert (latch.solid.center().X - pivot.real) * layout.opens < -3  # so it drops by its weight

    def turned(degrees):
        turn = cmath.rect(1, -layout.opens * math.radians(degrees))
        prism = Prism(Y, blade.outline.moved(turn, pivot * (1 - turn)), blade.span)
        return gauge.body(replace(part, prisms=[prism]))

    lifted = turned(10)
    steps = (handle.moved(opening - layout.opens * back, 0, 0) for back in range(-1, 9))
    assert collisions([lifted], [*steps, *gauge.fixed("latch"), gauge.rotor()]) == []
    assert collisions([turned(-1)], gauge.fixed("latch")) == [("latch", "latch dowel")]


def test_a_rotor_turns_on_the_rests_while_the_slide_is_latched(gauge):
    layout, rotors = gauge.layout, gauge.layout.rotors
    centre, z = layout.rotor_centre + layout.working.loading_shift, (0, 100)
    part = replace(gauge.mechanism.rotors[0], key="turning rotor")
    if layout.working.inner:  # 1 mm too large
        part = replace(part, prisms=[cylinder(Z, centre, 2 * rotors.inner.tip_radius + 1, z)])
    else:
        bore = 2 * (rotors.outer.pitch_radius - rotors.outer.roller_radius) - 1
        rim = cylinder(Z, centre, 2.5 * layout.rotor_radius, z)
        part = replace(part, prisms=[rim], cuts=[cylinder(Z, centre, bore, z)])
    latched = gauge.moving(layout.opens * layout.working.opening)
    others = [*gauge.fixed("riser", "riser dowel"), *latched]
    assert collisions([gauge.body(part)], others) == []


def test_the_plate_and_the_riser_can_be_lowered_over_the_open_slide(gauge):
    opening = gauge.layout.opens * gauge.layout.working.opening

    def passing(key, travel):
        for prism in gauge.mechanism.part(key).prisms:
            yield gauge.prism(key, replace(prism, span=(-20, 50))).moved(travel, 0, 0)

    on_slide = [*passing("head", opening), *passing("anvil", opening)]
    assert collisions(on_slide, [gauge.one("plate"), gauge.one("riser")]) == []
    assert collisions([*passing("base", 0), *passing("stop pin", 0)], [gauge.one("riser")]) == []


def test_the_base_can_be_set_sideways(gauge):
    others = [body for body in gauge.fixed("base", "adjusting screw") if body.key != "plate"]
    assert collisions([gauge.one("base").moved(0, y, 0) for y in (-0.19, 0.19)], others) == []


def test_the_checks_find_a_foot_that_rubs_in_its_slot(cad):
    gauge = Solids(cad, Mechanism.of(Layout.of(load_design("prg22-9-10"), "outer", "patent")))
    head = gauge.mechanism.part("head")
    x, (_, half), z = head.prisms[1].bounds
    wider = replace(head, prisms=[box(x, (-half - 0.2, half + 0.2), z)])
    assert collisions(gauge.swept(wider), [gauge.one("plate")]) == [("head", "plate")]


def test_the_step_files_hold_a_named_solid_for_each_part(cad, run, tmp_path):
    run("gauge", "round-6-7", "--out", tmp_path, "--step")
    for rotor, head in (("inner", "01 prism"), ("outer", "01 half-cylinder")):
        path = tmp_path / f"{rotor}-gauge.step"
        text = path.read_text()
        names = re.findall(r"PRODUCT\('([^']*)'", text)[1:]
        assert {head, "03 plate", "11 riser", "16 stop pin", "master"} <= set(names)
        assert len(set(names)) == len(names) == text.count("MANIFOLD_SOLID_BREP(") == 51
    by_name = {child.label: child for child in cad.cad.import_step(path).children}
    anvil = 20 * 12 * 26 - 2 * math.pi * 3.3**2 / 4 * 11
    assert by_name["08_anvil"].volume == approx(anvil)
