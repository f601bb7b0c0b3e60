"""The one decision rule, and each of its callers, on and beside both edges of a guard band."""

from types import SimpleNamespace

import numpy as np
import pytest

from metrology.analysis.assembly import Assembly
from metrology.design import Window
from metrology.matching.pair import gaps_fit
from metrology.measurement.guard_band import inside_range, zone_of
from metrology.mesh.clearance import Tightest
from metrology.motor.bench import BenchTest, Efficiency
from metrology.outline.master import Check

GUARD, STEP = 0.003, 1e-7
EDGES = pytest.mark.parametrize(
    ("excess", "guard", "zone"),
    [
        (-GUARD - STEP, GUARD, "inside"),
        (-GUARD, GUARD, "inside"),
        (-GUARD + 1e-13, GUARD, "inside"),  # binary rounding
        (-GUARD + STEP, GUARD, "near"),
        (0, GUARD, "near"),
        (GUARD - STEP, GUARD, "near"),
        (GUARD, GUARD, "near"),
        (GUARD + STEP, GUARD, "outside"),
        (-STEP, 0, "inside"),
        (0, 0, "inside"),
        (STEP, 0, "outside"),
    ],
)


@EDGES
@pytest.mark.parametrize("limit", [0.07, -0.3, 0.7, 65.77, 83.95, 120.1])
@pytest.mark.parametrize("sign", [1, -1])
def test_an_upper_or_a_lower_limit(excess, guard, zone, limit, sign):
    value = limit + sign * excess
    assert zone_of(sign * (value - limit), guard) == zone
    least, greatest = inside_range(*sorted((limit, limit - sign)), guard)
    assert (least <= value <= greatest) == (zone == "inside")


@EDGES
def test_both_ends_of_a_gap_window(excess, guard, zone):
    low, high = np.array([0.02 - excess, 0.045]), np.array([0.045, 0.07 + excess])
    fits = gaps_fit(low, high, np.full(2, guard), Window(0.02, 0.07))
    assert fits.tolist() == [zone == "inside"] * 2


@EDGES
def test_a_check_of_a_master(excess, guard, zone):
    verdicts = {"inside": "accept", "near": "uncertain", "outside": "reject"}
    assert Check(0.007 + excess, guard, 0.007).verdict == verdicts[zone]


@EDGES
def test_a_motor_exactly_on_its_limit_is_worn_out(excess, guard, zone):
    states = {"inside": "worn-out", "near": "uncertain", "outside": "serviceable"}
    assert BenchTest({}, 0.85, Efficiency(0.68 + excess, guard)).state == states[zone]


@pytest.mark.parametrize(
    ("face_up", "turned_over", "turning"),
    [
        (GUARD + STEP, GUARD + STEP, "turns"),
        (GUARD, 0.02, "uncertain"),
        (0.02, GUARD, "uncertain"),
        (0, 0.02, "uncertain"),
        (0.02, -0.02, "uncertain"),
        (-1e-5, 0.02, "binds"),  # also within the guard band
    ],
)
def test_a_pair_turns_only_beyond_its_guard_band(face_up, turned_over, turning):
    assembly = SimpleNamespace(
        turn=SimpleNamespace(path=SimpleNamespace(tightest=Tightest(0, 0, face_up / 2))),
        turned_over=Tightest(0, 0, turned_over / 2),
        verdict=SimpleNamespace(pair=SimpleNamespace(guard_band=GUARD)),
    )
    assert Assembly.turning.fget(assembly) == turning
