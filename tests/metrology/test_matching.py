import itertools
import math
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from metrology.design import Window
from metrology.errors import InputError
from metrology.matching.fit import Stock
from metrology.matching.groups import best_groups, yields
from metrology.matching.pair import PairRule
from metrology.matching.pairing import MatchOptions, match, usable
from metrology.matching.process import scattered
from metrology.matching.remedies import regrinds, rotors_to_make
from tests.synthetic.parts import design_of, good
from tests.synthetic.rotors import PRG_9

WINDOW = Window(0.02, 0.07)
RULE = PairRule(WINDOW)
# Whole steps of 5 µm, so that ties, and gaps exactly on a limit, are common.
SIDES = st.lists(st.tuples(st.integers(-8, 8), st.integers(0, 6), st.integers(1, 4)), max_size=5)


def lot(inner, outer, uncertainty=0.0):
    return [
        good(
            f"{rotor}{n}",
            rotor,
            base + 0.005 * low,
            base + 0.005 * (low + form),
            uncertainty=uncertainty,
            time=datetime(2026, 1, day),
        )
        for rotor, base, side in (("inner", 65.74, inner), ("outer", 65.785, outer))
        for n, (low, form, day) in enumerate(side)
    ]


def every_matching(inner, outer, guard=0.0):
    """Each as a list of (i, j, distance of the mid gap from the centre), in µm."""
    for size in range(min(len(inner), len(outer)) + 1):
        for rows in itertools.combinations(range(len(inner)), size):
            for columns in itertools.permutations(range(len(outer)), size):
                gaps = [
                    (
                        i,
                        j,
                        45 + 5 * (outer[j][0] - sum(inner[i][:2])),
                        45 + 5 * (sum(outer[j][:2]) - inner[i][0]),
                    )
                    for i, j in zip(rows, columns, strict=True)
                ]
                if all(low - guard >= 20 and high + guard <= 70 for _, _, low, high in gaps):
                    yield [(i, j, (low + high) / 2 - 45) for i, j, low, high in gaps]


def squares(pairs):
    return sum(off**2 for _, _, off in pairs)


@given(SIDES, SIDES, st.sampled_from([0, 2, 4]), st.none() | st.integers(1, 4))
def test_count_and_centring_agree_with_brute_force(inner, outer, uncertainty_um, motors):
    parts = lot(inner, outer, uncertainty_um / 1000)
    found = match(parts, RULE, MatchOptions(motors=motors, ignore_remainder=True))
    options = [
        m
        for m in every_matching(inner, outer, math.sqrt(2) * uncertainty_um)
        if len(m) <= (motors or 9)
    ]
    best = min(options, key=lambda pairs: (-len(pairs), squares(pairs)))
    assert len(found.pairs) == len(best)
    assert len(best) * (1000 * (found.rms or 0)) ** 2 == approx(squares(best), abs=1e-5)
    named = [m.serial for p in found.pairs for m in (p.inner, p.outer)] + [
        u.part.measurement.serial for u in found.unmatched
    ]
    assert sorted(named) == sorted(p.measurement.serial for p in parts)
    assert all(left.reason for left in found.unmatched)
    assert match(parts[::-1], RULE, MatchOptions(motors=motors, ignore_remainder=True)) == found


@given(SIDES, SIDES, st.integers(1, 4))
def test_oldest_first_agrees_with_brute_force(inner, outer, motors):
    def rank(side, n):
        return sum(other[2] < side[n][2] for other in side)

    def age(pairs):
        return sum(rank(inner, i) + rank(outer, j) for i, j, _ in pairs)

    found = match(
        lot(inner, outer), RULE, MatchOptions(motors, oldest_first=True, ignore_remainder=True)
    )
    best = min(
        (m for m in every_matching(inner, outer) if len(m) <= motors),
        key=lambda m: (-len(m), age(m)),
    )
    chosen = [(int(p.inner.serial[5:]), int(p.outer.serial[5:]), 0) for p in found.pairs]
    assert (len(chosen), age(chosen)) == (len(best), age(best))


def random_lot(count, seed=0, uncertainty=(0, 0)):
    random = np.random.default_rng(seed)
    return [
        good(
            f"{rotor}{n}",
            rotor,
            low,
            low + random.gamma(4, 0.003),
            uncertainty=random.uniform(*uncertainty),
        )
        for rotor, mean in (("inner", 65.75), ("outer", 65.78))
        for n, low in enumerate(random.normal(mean, 0.03, count))
    ]


def test_a_large_lot_has_the_most_pairs_and_is_centred_within_2_percent():
    parts = random_lot(1400)
    a, b = map(Stock.of, usable(parts))
    fits = (b.low - a.high[:, None] >= 0.02) & (b.high - a.low[:, None] <= 0.07)
    cost = np.where(fits, (b.middle - a.middle[:, None] - 0.045) ** 2, 10)
    best = cost[linear_sum_assignment(cost)]
    found = match(parts, RULE)
    assert not found.optimal
    assert len(found.pairs) == np.sum(maximum_bipartite_matching(csr_array(fits)) >= 0)
    assert found.rms <= 1.02 * np.sqrt(best[best < 10].mean())
    assert all(pair.fits(WINDOW) for pair in found.pairs)
    assert len(match(parts, RULE, MatchOptions(motors=30)).pairs) == 30


def test_mixed_uncertainties_never_narrow_the_guard_band():
    pairs = match(random_lot(150, uncertainty=(0.001, 0.01)), RULE).pairs
    assert len(pairs) > 80
    for pair in pairs:
        guard = math.hypot(pair.inner.uncertainty, pair.outer.uncertainty)
        assert min(pair.gap_min - 0.02, 0.07 - pair.gap_max) >= guard - 1e-9


def test_the_reference_lot(run, shared):
    found = run.json(
        "match", shared / "cases" / "prg22-9-10.toml", shared / "cases" / "lot-1000.csv"
    )
    mids = np.array([(p["gap_min"] + p["gap_max"]) / 2 - 0.045 for p in found["pairs"]])
    assert (len(mids), len(found["unmatched"]), found["centring"]) == (908, 184, "optimal")
    assert np.sqrt(np.mean(mids**2)) == approx(7.131e-3, abs=5e-7)


def test_locks_and_exclusions():
    parts = lot([(0, 0, 1), (4, 0, 1), (1, 0, 1)], [(0, 0, 1), (4, 0, 1), (12, 0, 1)])
    found = match(parts, RULE, MatchOptions(locked=[("outer1", "inner0")], excluded=["inner2"]))
    assert [(p.inner.serial, p.outer.serial) for p in found.pairs] == [
        ("inner0", "outer1"),
        ("inner1", "outer0"),
    ]
    assert "excluded" in found.unmatched[0].reason
    for locked, cause in (
        (("inner0", "outer2"), "window"),
        (("inner0", "inner1"), "both"),
        (("inner0", "x"), "no such"),
    ):
        with pytest.raises(InputError, match=cause):
            match(parts, RULE, MatchOptions(locked=[locked]))


@given(st.integers(0, 1000), st.integers(1, 10))
def test_any_two_rotors_of_a_group_fit(seed, count):
    inner, outer = map(Stock.of, usable(random_lot(40, seed, (0.001, 0.003))))
    groups = best_groups(inner, outer, RULE, count)
    first, second = groups.sort("inner", inner), groups.sort("outer", outer)
    guard = np.hypot(inner.uncertainty[:, None], outer.uncertainty) - 1e-8
    fits = (outer.low - inner.high[:, None] - guard >= 0.02) & (
        outer.high - inner.low[:, None] + guard <= 0.07
    )
    assert fits[(first[:, None] == second) & (second >= 0)].all()
    found = yields(inner, outer, RULE, groups)
    assert 0 < found.grouped <= found.one_to_one


def test_doing_what_the_remedies_say_clears_the_leftovers():
    design, parts = design_of(PRG_9.toml()), random_lot(120)
    found, by_serial = match(parts, RULE), {p.measurement.serial: p for p in parts}
    asked, ground = rotors_to_make(design, found), regrinds(design, found)
    assert asked
    assert ground
    for order in asked:
        new = good("new", order.rotor, order.pi_min, order.pi_max)
        assert all(match([new, by_serial[mate]], RULE).pairs for mate in order.mates)
    for regrind in ground:
        after = good("new", "inner", *(pi + regrind.change for pi in regrind.rotor.pi))
        assert match([after, by_serial[regrind.mate]], RULE).pairs
        assert regrind.metal == approx(-regrind.change / 3.866, rel=1e-3)


def test_scatter_stays_in_its_circle_with_the_published_spread():
    shifts = scattered(0.01, 1, 50_000, np.random.default_rng(0))
    assert np.abs(shifts).max() <= 0.01
    assert (shifts.real.var(), shifts.imag.var()) == approx((1e-4 / 3, 1e-4 * 2 / 9), rel=0.03)


def test_the_prg22_drawing_can_never_meet_its_own_gap(run):
    drawing = {
        "inner.pitch_radius": (-0.37, 0),
        "inner.tooth_radius": (-0.18, 0),
        "outer.pitch_radius": (0, 0.435),
        "outer.roller_radius": (-0.0135, 0),
    }
    options = [item for size, ends in drawing.items() for item in ("--tolerance", size, *ends)]
    found = run.json("forecast", "prg22-15-16", *options, "--window", 0, 0.07, "--rotors", 200)
    assert found["worst_case_gap"][0] == approx(0.0905, abs=1e-4)
    assert not found["can_meet_window"]
    assert found["yields"]["one_to_one"] == 0
    assert found["matters_most"] == "outer.pitch_radius"
    assert found["best_shift"]["yields"]["one_to_one"] > 100


def test_a_forecast_agrees_with_the_normal_distribution(run, plain_design):
    options = (
        "forecast",
        plain_design,
        "--tolerance",
        "inner.pitch_radius",
        -0.03,
        0.03,
        "--rotors",
        2000,
    )
    found, sigma = run.json(*options), 1.969 * 0.01
    inside = (
        math.erf((0.07 - 0.0457) / sigma / 2**0.5) - math.erf((0.02 - 0.0457) / sigma / 2**0.5)
    ) / 2
    assert found["yields"]["random"] / 2000 == approx(inside, abs=0.025)
    assert found["worst_case_gap"] == approx([0.0457 - 3 * sigma, 0.0457 + 3 * sigma], abs=2e-4)
    assert run.json(*options) == found
