"""What can be checked of any design's gauge without solids."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from shapely import affinity

from gauges.patented.layout import Layout
from gauges.patented.mechanism import Mechanism
from gauges.patented.shapes import Z
from gauges.patented.shortfalls import shortfalls
from metrology.errors import InputError
from tests.synthetic.parts import design_of, valid_sets
from tests.synthetic.rotors import PRG_9, PRG_15

each_rotor = pytest.mark.parametrize("rotor", ["inner", "outer"])


def polygon(contour, step=0.03):
    points = contour.points(step)
    return shapely.Polygon(np.c_[points.real, points.imag])


def disc(centre, radius):
    return shapely.Point(centre.real, centre.imag).buffer(radius, 200)


def layout_of(sizes, rotor, width=None):
    return Layout.of(replace(design_of(sizes.toml()), width=width), rotor, "patent")


@settings(max_examples=10)
@given(valid_sets(), st.sampled_from([None, 4, 9, 60]))
def test_no_collision_in_the_plan_for_any_design(rotors, width):
    for rotor in ("inner", "outer"):
        try:
            layout = Layout.of(
                replace(design_of(PRG_9.toml()), rotors=rotors, width=width), rotor, "patent"
            )
        except InputError:
            assume(False)
        working, metal = layout.working, polygon(layout.rotor_outline)
        metal = metal if working.inner else disc(0j, 900).difference(metal)
        head, base = polygon(layout.head.outline), polygon(layout.base.outline)
        pin = disc(layout.centres[4], working.pin[1] / 2)
        for tool in (head, base, pin):
            assert metal.distance(tool) < 2e-4
            assert not metal.intersects(tool.buffer(-5e-4))
        opened = affinity.translate(head, layout.opens * working.opening)
        stopped = affinity.translate(opened, layout.opens)
        assert not any(
            a.intersects(b) for a, b in itertools.combinations((head | stopped, base, pin), 2)
        )
        coarse, tools = metal.simplify(0.005), (opened | base | pin).simplify(0.005)
        for degrees in (
            np.linspace(0, 360 / rotors.positions(rotor), 6) if working.turns_in_place else [0]
        ):
            turned = affinity.rotate(coarse, degrees, (layout.rotor_centre, 0))
            assert affinity.translate(turned, working.loading_shift).distance(tools) > 0.05
        for part in Mechanism.of(layout).parts:
            if part.key in ("head", "base", "plate", "guide", "slide", "anvil"):
                check_walls(part)


def check_walls(part):
    """Upright holes have metal all round them."""
    outline = shapely.union_all([polygon(prism.outline, 0.3) for prism in part.prisms[-1:]])
    holes = [
        disc(h.at, max(h.diameter, h.thread, *(h.counterbore or [0])[:1]) / 2 + 0.1)
        for h in part.holes
        if h.axis == Z
    ]
    through = [cut for cut in part.cuts if cut.axis == Z and cut.bounds[Z] == part.bounds[Z]]
    metal = outline - shapely.union_all([polygon(cut.outline, 0.3) for cut in through])
    assert all(metal.contains(hole) for hole in holes), part.key
    assert not any(a.intersects(b) for a, b in itertools.combinations(holes, 2)), part.key


@pytest.mark.parametrize("sizes", [PRG_9, PRG_9.scaled(0.5), PRG_15], ids=str)
def test_a_loose_roller_is_always_held_up(sizes):
    """At least a fifth of its width lies on the plate or the riser, while the rotor is indexed."""
    layout = layout_of(sizes, "outer")
    mechanism, angles = Mechanism.of(layout), np.linspace(0, 2 * np.pi, 73)
    for part in (mechanism.part("plate"), mechanism.part("riser")):
        openings = shapely.union_all([polygon(cut.outline, 1) for cut in part.cuts])
        rest = polygon(part.prisms[0].outline, 5) - openings
        for at in (
            layout.rotor_centre + layout.working.loading_shift + sizes.R2 * np.exp(1j * angles)
        ):
            assert rest.intersects(disc(at, 0.801 * sizes.r2))


@each_rotor
def test_the_test_piece_touches_at_c_alone(rotor):
    layout = layout_of(PRG_9, rotor)
    piece = Mechanism.of(layout).rotors[1]
    metal = polygon(piece.prisms[0].outline) - shapely.union_all(
        [polygon(c.outline) for c in piece.cuts]
    )
    base = polygon(layout.base.outline)
    c_side, d_side = (base & shapely.box(-200, 0, 0, side * 99) for side in (1, -1))
    assert metal.distance(c_side) < 2e-4
    assert 0.07 < metal.distance(d_side) < 0.11


def test_the_spring_moves_twice_the_friction_of_the_rotor():
    for width in (20, 80):
        layout = layout_of(PRG_9.scaled(2), "outer", width)
        area = math.pi * 107**2 - polygon(layout.rotor_outline).area
        assert layout.rotor_mass == approx(7.85e-6 * area * width, rel=0.002)
        left_over = 0.9 * layout.spring_force - 1.5 - 0.5
        assert 0 <= left_over - 2 * 0.2 * 9.81 * layout.rotor_mass < 0.5


@pytest.mark.parametrize(
    ("width", "heights", "riser"),
    [
        (20, (3, 10, 17), 7),
        (100, (5, 16.5, 28), 11.5),
        (8, (2, 4, 6), 2),
        (5, (1.25, 2.5, 3.75), 0),
    ],
)
def test_the_heights_follow_the_rotors_width(width, heights, riser):
    layout = layout_of(PRG_9, "inner", width)
    assert (layout.heights.certified, layout.heights.riser) == (heights, riser)
    assert bool(Mechanism.of(layout).riser) == bool(riser) != bool(shortfalls(layout))


def test_a_gauge_that_cannot_be_built_is_refused_whole(run, write, tmp_path):
    design = write("tiny.toml", PRG_9.scaled(0.3).toml())
    assert "do not both enter the bore" in run.refusal("gauge", design, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
    assert "do not both enter the bore" in " ".join(run.json("gauge", design)["warnings"])


def test_step_is_refused_without_a_folder_or_without_the_extra(run, tmp_path, monkeypatch):
    assert "--out" in run.refusal("gauge", "prg22-9-10", "--step")
    monkeypatch.setattr("rotorqc.commands.gauge.find_spec", lambda name: None)
    assert "rotorqc[cad]" in run.refusal("gauge", "prg22-9-10", "--step", "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
