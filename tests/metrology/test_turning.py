"""Whether a drawn set turns, and that design, analyse, the sweep and repair agree on it."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

from metrology.analysis.design_checks import design_warnings
from metrology.analysis.repair import repair
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.matching.pair import RotorPair
from metrology.mesh.clearance import best_move
from metrology.mesh.rolling import orbit_gaps, roll
from metrology.mesh.turning import least_turning_gap
from tests.synthetic import rotors as made
from tests.synthetic.parts import (
    design_of,
    long_table,
    measured,
    rotor_set,
    trochoid_set,
    valid_sets,
)
from tests.synthetic.rotors import PRG_9, PRG_15, Sizes
from tests.synthetic.turning import running_clearance

FAT_9 = Sizes(9, 29.211, 6.3, 39.49, 7.0)


def clearance(rotors):
    return roll(rotors).tightest.running_clearance


def independent_clearance(rotors):
    sizes = Sizes(rotors.inner.teeth, *rotors.sizes().values())
    parts = made.made(sizes, "inner"), made.made(sizes, "outer")
    return running_clearance(*parts, rotors.eccentricity)


@pytest.mark.parametrize(("sizes", "gap"), [(PRG_9, 0.0019), (PRG_15, 0.0107), (FAT_9, 0.0381)])
def test_the_reference_least_turning_gaps(run, write, sizes, gap):
    design = write("d.toml", sizes.toml())
    for command in ("design", "analyse"):
        assert run.json(command, design)["least_turning_gap"] == approx(gap, abs=1e-4)


@pytest.mark.parametrize(
    ("sizes", "fuller", "expected"),
    [(PRG_9, 0, 0.012), (PRG_15, 0, 0.007), (PRG_15, 0.05, -0.001)],
)
def test_the_reference_running_clearances(sizes, fuller, expected):
    rotors = rotor_set(sizes).resized("inner.tooth_radius", fuller).with_gap(0.0235)
    assert clearance(rotors) == approx(expected, abs=1e-3)
    assert clearance(rotors) == approx(independent_clearance(rotors), abs=1e-5)
    assert roll(rotors).tightest.binds == (expected < 0)


@pytest.mark.parametrize("fuller", [-0.1, 0.1])
def test_the_9_10_set_hardly_feels_the_size_of_its_teeth(fuller):
    nominal = rotor_set(PRG_9)
    changed = nominal.resized("inner.tooth_radius", fuller)
    expected = clearance(nominal.with_gap(0.0235))
    assert clearance(changed.with_gap(0.0235)) == approx(expected, abs=1e-3)


@pytest.mark.parametrize("teeth", [3, 4, 5, 8, 13, 24, 37, 60])
@pytest.mark.parametrize("seat_angle_deg", [14, 29])
def test_any_set_just_turns_at_its_least_turning_gap(teeth, seat_angle_deg):
    half_chord = 50 * math.sin(math.pi / (teeth + 1))
    ring = Ring(teeth + 1, 50, 0.55 * half_chord)
    radius = half_chord / math.cos(math.radians(seat_angle_deg)) - ring.roller_radius
    rotors = RotorSet(Arcs(teeth, 0, radius).ideal(ring), ring)
    least = least_turning_gap(rotors)
    assert independent_clearance(rotors.with_gap(least)) == approx(0, abs=5e-6)
    assert independent_clearance(rotors.with_gap(least - 5e-4)) < 0


@given(valid_sets())
@settings(max_examples=12)
def test_a_wider_gap_goes_on_turning(rotors):
    least = least_turning_gap(rotors)
    values = [clearance(rotors.with_gap(least + more)) for more in (0, 0.02, 0.2)]
    assert values[0] == approx(0, abs=1e-5)
    assert values[0] < values[1] < values[2]


def test_a_true_trochoid_touches_every_roller_and_turns_with_no_gap():
    rotors = trochoid_set(6, 3, 36, 8)
    assert np.abs(orbit_gaps(rotors, np.linspace(0, 7, 100))).max() < 1e-9
    assert least_turning_gap(trochoid_set(6, 3, 36, 8, 0.01)) == 0
    assert not roll(rotors).tightest.binds
    assert clearance(trochoid_set(6, 3, 36, 8, -0.005)) == approx(-0.01, abs=1e-6)


def test_large_teeth_bind():
    ring = Ring(10, 39.49, 7)
    rotors = RotorSet(Arcs(9, 25, 7.5).ideal(ring), ring)
    assert rotors.pair_gaps[3] == approx(-0.136, abs=5e-4)
    assert roll(rotors).tightest.binds


def test_a_set_that_turns_at_no_gap_of_its_window_says_so(run, write):
    sizes = Sizes(9, 18.89, 15, 40, 7)
    design = write("d.toml", sizes.toml())
    found = run.json("design", design)
    assert found["warning_kinds"][0] == "no-window"
    at_least = rotor_set(sizes).with_gap(found["least_turning_gap"])
    assert independent_clearance(at_least) == approx(0, abs=1e-5)
    assert run.json("analyse", design)["binds"]


def test_smaller_rollers_may_never_make_a_set_turn():
    rotors, key = rotor_set(Sizes(9, 31.874, 5.253, 39.49, 7)), "outer.roller_radius"
    assert least_turning_gap(rotors, key) == math.inf
    last_that_seats = rotors.resized(key, -0.0498)  # half the chord is 12.2031
    assert independent_clearance(last_that_seats) < 0


@given(st.integers(0, 10**6), st.integers(4, 40))
@settings(max_examples=30)
def test_the_best_move_is_that_of_a_linear_programme(seed, count):
    random = np.random.default_rng(seed)
    normals = np.exp(2j * np.pi * (np.arange(count) + seed % 2 * random.random(count) / 3) / count)
    gaps = random.integers(0, 5, count) / 100  # ties and opposite normals are the hard cases
    terms = np.c_[normals.real, normals.imag, np.ones(count)]
    expected = linprog([0, 0, -1], terms, gaps, bounds=(None, None)).x[2]
    least, move = best_move(gaps[None], normals[None], 10.0)
    assert least[0] == approx(expected, abs=1e-7)
    assert (gaps - (normals * move.conj()).real).min() == approx(expected, abs=1e-7)


@pytest.mark.parametrize(
    ("pitch_radius", "window", "kinds"),
    [
        (29.211, (0.039, 0.07), []),
        (29.211, (0.037, 0.07), ["narrowed-window"]),
        (29.211, (0.036, 0.037), ["no-window", "nominal-outside-window"]),
        (29.216, (0.039, 0.07), []),
        (29.218, (0.039, 0.07), ["nominal-binds", "nominal-outside-window"]),
        (29.24, (0.039, 0.07), ["nominal-binds", "interference", "nominal-outside-window"]),
        (29.211, (0.01, 0.07), ["narrowed-window", "heat-and-oil"]),
    ],
)
def test_design_warnings_on_both_sides_of_each_limit(pitch_radius, window, kinds):
    design = design_of(Sizes(9, pitch_radius, 6.3, 39.49, 7.0).toml(window))
    assert [warning.kind for warning in design_warnings(design)] == kinds
    assert roll(design.rotors).tightest.binds == ("nominal-binds" in kinds)


def test_design_shows_how_the_size_of_the_teeth_moves_the_least_turning_gap(run):
    rows = run.json("design", "prg22-15-16")["least_turning_gap_by_tooth_size"]
    gap = {row["change"]: row["least_turning_gap"] for row in rows}[0.05]
    fuller = rotor_set(PRG_15).resized("inner.tooth_radius", 0.05)
    assert independent_clearance(fuller.with_gap(gap)) == approx(0, abs=1e-5)


def test_the_sweep_marks_sets_that_bind_or_cannot_be_made(run, tmp_path):
    def sets(*radii):
        return run.json("analyse", "prg22-9-10", "--sweep", *radii, "--pdf", tmp_path / "s.pdf")[
            "sets"
        ]

    found = sets(4.5, 7.5, 1.5) + sets(6.3, 6.35, 0.05)
    assert [(s["possible"], s["binds"], s["narrows_window"]) for s in found] == [
        (False, None, None),
        (True, False, False),
        (True, True, True),
        (True, False, True),
        (True, True, True),
    ]
    assert found[1]["zero_gap_pitch_radius"] == approx(made.zero_gap_pitch_radius(PRG_9))
    assert found[3]["least_turning_gap"] == approx(0.0381, abs=1e-4)
    assert not sets(1, 1, 1)[0]["possible"]
    assert "--width" in run.refusal("analyse", "prg22-9-10", "--sweep", 6, 6, 1, "--width", 20)


@pytest.fixture
def repaired(run, write):
    """The teeth have lost 0.04 and the rollers 0.01, on a pitch radius that is 0.01 too large."""

    def result(sizes, window=(0.02, 0.07)):
        inner, outer = made.circles(9, sizes.R1, sizes.r1 - 0.04), made.circles(10, 39.50, 6.99)
        values = {
            ("A", "inner"): made.true_pi(sizes, "inner", inner),
            ("B", "outer"): made.true_pi(sizes, "outer", outer),
        }
        files = write("d.toml", sizes.toml(window)), write("worn.csv", long_table(values, "pi"))
        assert "Regrind" in run("repair", *files).stdout
        return run.json("repair", *files, "--worn-roller-radius", 6.99)

    return result


def test_repair_sizes_bring_the_gap_back(repaired):
    found = repaired(PRG_9)
    assert (found["regrind_radius"], found["regrind_offset"]) == (approx(5.95, abs=1e-6), None)
    teeth, radii = made.circles(9, 29.77, 5.95), found["roller_radius_range"]
    gaps = [made.gap(teeth, made.circles(10, 39.50, r)) for r in (found["roller_radius"], *radii)]
    assert gaps == approx([0.045, 0.07, 0.02], abs=1e-6)


def test_a_repair_offers_no_rollers_that_bind(repaired):
    found = repaired(FAT_9)
    teeth, largest = made.circles(9, FAT_9.R1, 6.25), found["roller_radius_range"][1]
    assert running_clearance(teeth, made.circles(10, 39.50, largest), 3.05) > 0
    assert running_clearance(teeth, made.circles(10, 39.50, largest + 0.002), 3.05) < 0
    assert not found["binds"]
    assert "So that the set turns" in found["notes"][0]
    found = repaired(FAT_9, window=(0.02, 0.03))
    assert (found["binds"], found["roller_radius"], found["roller_radius_range"]) == (
        True,
        None,
        None,
    )


def test_a_trochoid_is_repaired_through_its_offset(run, write):
    nominal = run.json("design", "trochoid-6-7")
    values = {("A", "inner"): [nominal["pi_inner"]] * 6, ("B", "outer"): [nominal["pi0"]] * 7}
    table = write("worn.csv", long_table(values, "pi"))
    thin, thick = (run.json("repair", "trochoid-6-7", table, "--allowance", a) for a in (0, 0.1))
    assert "no rotor C" in run.refusal("repair", "trochoid-6-7", table, "--serial", "C")
    # Rollers that grow by what the teeth lose leave the same mesh.
    for key in ("metal", "regrind_offset", "roller_radius"):
        assert thick[key] - thin[key] == approx(0.1, abs=1e-6)
    assert (thin["metal"], thick["binds"]) == (approx(0, abs=1e-6), False)


@pytest.mark.parametrize(("deepest_wear", "metal"), [(0.03, 0.05), (0.06, 0.07)])
def test_a_regrind_goes_below_the_most_worn_place(deepest_wear, metal):
    worn = [made.true_pi(FAT_9, "inner", made.circles(9, FAT_9.R1, r))[0] for r in (6.29, 6.26)]
    inner = measured("A", "inner", *worn, hold_reason="the image is blurred")
    pair = RotorPair(inner, measured("B", "outer", made.pi0(FAT_9)))
    found = repair(design_of(FAT_9.toml()), pair, 0.01, deepest_wear=deepest_wear)
    assert found.metal == approx(metal, abs=1e-6)
    assert "A: the image is blurred" in found.notes


def test_a_repair_stays_in_the_window_that_matching_allows():
    """The rollers stand closer together here, so this one set would turn at a smaller gap."""
    outer = made.true_pi(FAT_9, "outer", made.circles(10, 39.45, 7))
    inner = made.true_pi(FAT_9, "inner", made.made(FAT_9, "inner"))
    pair = RotorPair(measured("A", "inner", *inner), measured("B", "outer", *outer))
    found = repair(design_of(FAT_9.toml()), pair, 0.01, worn_roller_radius=7)
    rollers = made.circles(10, 39.45, found.rollers.radius_range[1])
    assert found.least_turning_gap < 0.035
    assert made.gap(made.circles(9, FAT_9.R1, 6.29), rollers) == approx(0.0382, abs=1e-6)
