"""The choice of pairs, against brute force and against SciPy's solvers."""

import itertools
import math
from collections import namedtuple
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linear_sum_assignment

from metrology.errors import InputError
from metrology.matching import centring, counting
from metrology.matching.augmenting import FREE, most_pairs_fewest_changes
from metrology.matching.pair import PairRule
from metrology.matching.pairing import MatchOptions, best_mate, match
from tests.synthetic.parts import design_of, good
from tests.synthetic.rotors import PRG_9

GRADES = (-0.004, -0.002, 0.002, 0.004)
RULE = PairRule.of(design_of(PRG_9.toml()))
GRADED = PairRule.of(replace(design_of(PRG_9.toml()), roller_grades=GRADES))

# Lengths in µm. Steps of 5 make ties, and gaps exactly on a limit, common.
Rotor = namedtuple("Rotor", "low form uncertainty day")
ROTORS = st.builds(
    Rotor,
    st.sampled_from(range(-30, 35, 5)),
    st.sampled_from(range(0, 25, 5)),
    st.sampled_from([0, 0, 3, 4, 12]),
    st.integers(1, 4),
)
SIDES = st.lists(ROTORS, min_size=2, max_size=5) | st.lists(ROTORS, max_size=2)


def lot(inner, outer):
    return [
        good(
            f"{kind}{n}",
            kind,
            base + rotor.low / 1000,
            base + (rotor.low + rotor.form) / 1000,
            uncertainty=rotor.uncertainty / 1000,
            time=datetime(2026, 1, rotor.day),
        )
        for kind, base, side in (("inner", 65.74, inner), ("outer", 65.785, outer))
        for n, rotor in enumerate(side)
    ]


def best_fit(inner, outer, grades):
    """(changes of rollers, square of the distance from the centre in µm), or None."""
    guard, options = math.hypot(inner.uncertainty, outer.uncertainty), []
    for grade in (0, *grades):
        closed = 3866 * grade  # the published slope of the gap by the rollers' radius
        low = 45 + outer.low - inner.low - inner.form - closed
        high = 45 + outer.low + outer.form - inner.low - closed
        if low - guard >= 20 and high + guard <= 70:
            options.append((int(grade != 0), ((low + high) / 2 - 45) ** 2))
    return min(options, default=None)


Tried = namedtuple("Tried", "inner outer changes square")


def every_matching(inner, outer, grades=()):
    fitting = [
        [Tried(i, j, *fit) for j, b in enumerate(outer) if (fit := best_fit(a, b, grades))]
        for i, a in enumerate(inner)
    ]
    matchings = [[]]
    for choices in fitting:
        matchings += [
            [*pairs, new]
            for pairs in matchings
            for new in choices
            if all(new.outer != pair.outer for pair in pairs)
        ]
    return matchings


def merit(pairs):
    return -len(pairs), sum(p.changes for p in pairs), sum(p.square for p in pairs)


def full_matchings(matchings):
    best = min(map(merit, matchings))
    return [pairs for pairs in matchings if merit(pairs)[:2] == best[:2]]


def changes(matching):
    return sum(pair.roller_grade != 0 for pair in matching.pairs)


def rms(pairs):
    return math.sqrt(merit(pairs)[2] / max(len(pairs), 1))


def assert_as_good(matching, best, graded):
    assert (-len(matching.pairs), changes(matching)) == merit(best)[:2]
    assert 1000 * (matching.rms or 0) == approx(rms(best), abs=0.02 if graded else 1e-5)


@settings(max_examples=150)
@given(SIDES, SIDES, st.booleans(), st.none() | st.integers(1, 4))
def test_count_changes_and_centring_agree_with_brute_force(inner, outer, graded, motors):
    parts, rule = lot(inner, outer), GRADED if graded else RULE
    options = MatchOptions(motors, ignore_remainder=True)
    matching = match(parts, rule, options)
    allowed = [
        m for m in every_matching(inner, outer, rule.roller_grades) if len(m) <= (motors or 9)
    ]
    assert_as_good(matching, min(allowed, key=merit), graded)
    assert matching.optimal
    assert matching.count_proved
    assert all(map(rule.fits, matching.pairs))
    named = [rotor.serial for pair in matching.pairs for rotor in (pair.inner, pair.outer)]
    named += [leftover.part.measurement.serial for leftover in matching.unmatched]
    assert sorted(named) == sorted(part.measurement.serial for part in parts)
    assert match(parts[::-1], rule, options) == matching
    rest = [leftover.part for leftover in matching.unmatched]
    assert matching.remaining == len(match(rest, rule).pairs)


@settings(max_examples=150)
@given(SIDES, SIDES, st.booleans(), st.integers(1, 3))
def test_some_motors_are_the_best_that_leave_the_rest_buildable(inner, outer, graded, motors):
    rule = GRADED if graded else RULE
    full = full_matchings(every_matching(inner, outer, rule.roller_grades))
    count = min(motors, len(full[0]))
    matching = match(lot(inner, outer), rule, MatchOptions(motors))
    rest = match([leftover.part for leftover in matching.unmatched], rule)
    assert (matching.possible, matching.remaining) == (len(full[0]), len(full[0]) - count)
    assert len(rest.pairs) == matching.remaining
    assert changes(matching) + changes(rest) == merit(full[0])[1]
    parts_of_full = (some for pairs in full for some in itertools.combinations(pairs, count))
    assert_as_good(matching, min(parts_of_full, key=merit), graded)


@given(SIDES, SIDES, st.integers(1, 4), st.booleans())
def test_oldest_first_agrees_with_brute_force(inner, outer, motors, ignore_remainder):
    def age(pairs):
        older = [rotor.day < inner[i].day for i, *_ in pairs for rotor in inner]
        older += [rotor.day < outer[j].day for _, j, *_ in pairs for rotor in outer]
        return sum(older)

    full = full_matchings(every_matching(inner, outer))
    count = min(motors, len(full[0]))
    sources = every_matching(inner, outer) if ignore_remainder else full
    least = min(age(some) for pairs in sources for some in itertools.combinations(pairs, count))
    options = MatchOptions(motors, oldest_first=True, ignore_remainder=ignore_remainder)
    pairs = match(lot(inner, outer), RULE, options).pairs
    chosen = [(int(pair.inner.serial[5:]), int(pair.outer.serial[5:])) for pair in pairs]
    assert (len(chosen), age(chosen)) == (count, least)


@given(SIDES, SIDES, st.booleans())
def test_a_leftover_is_told_truly_whether_any_rotor_fits_it(inner, outer, graded):
    rule = GRADED if graded else RULE
    singles = [m[0] for m in every_matching(inner, outer, rule.roller_grades) if len(m) == 1]
    mated = {f"inner{pair.inner}" for pair in singles} | {f"outer{pair.outer}" for pair in singles}
    for leftover in match(lot(inner, outer), rule).unmatched:
        assert ("in another pair" in leftover.reason) == (leftover.part.measurement.serial in mated)


@given(ROTORS, SIDES, st.booleans())
def test_the_best_mate_agrees_with_brute_force(one, others, one_is_inner):
    inner, outer = ([one], others) if one_is_inner else (others, [one])
    rotors = [part.measurement for part in lot(inner, outer)]
    pair = best_mate(GRADED, rotors.pop(0 if one_is_inner else -1), rotors)
    best = min(every_matching(inner, outer, GRADES), key=merit)
    assert bool(pair) == bool(best)
    if pair:
        assert (pair.inner.rotor, bool(pair.roller_grade)) == ("inner", best[0].changes)
        assert abs(pair.off_centre(RULE.window)) * 1000 == approx(rms(best), abs=0.02)


@given(st.integers(0, 10**6), st.integers(1, 40), st.integers(1, 40))
def test_the_fewest_changes_for_any_table_agree_with_scipy(seed, rows, columns):
    no_fit = 100
    cost = np.random.default_rng(seed).choice([0, 1, no_fit], (rows, columns), p=[0.04, 0.06, 0.9])
    tables = (
        [sum(1 << int(j) for j in np.flatnonzero(row <= most)) for row in cost] for most in (0, 1)
    )
    mates = most_pairs_fewest_changes(*tables, [FREE] * rows)
    chosen = [cost[i, j] for i, j in enumerate(mates) if j != FREE]
    best = cost[linear_sum_assignment(cost)]
    assert sorted(chosen) == sorted(best[best < no_fit])
    assert len(set(mates) - {FREE}) == len(chosen)


def test_precise_rotors_do_not_stop_two_uncertain_ones_from_pairing():
    inner = [Rotor(0, 4, 15, 1), Rotor(200, 0, 2.4, 1)]
    outer = [Rotor(1, 2, 15, 1), Rotor(200, 0, 2.4, 1)]
    assert len(match(lot(inner, outer), RULE).pairs) == 2


def random_sides(count, seed, uncertainty=(0, 0), offset=15):
    random = np.random.default_rng(seed)
    return [
        [
            Rotor(low, random.gamma(4, 3), random.uniform(*uncertainty), 1)
            for low in random.normal(mean, 30, count + random.integers(-5, 5))
        ]
        for mean in (offset, 0)
    ]


def by_dense_assignment(inner, outer, rule):
    """The count, the changes and the rms in µm, from one matrix of every pair."""
    a, b = Rotor(*np.array(inner).T[..., None]), Rotor(*np.array(outer).T)
    guard, cost = np.hypot(a.uncertainty, b.uncertainty), 1e10
    for grade in rule.grades:
        low = 45 + b.low - a.low - a.form + 1000 * grade.gap_change
        high = low + a.form + b.form
        square = ((low + high) / 2 - 45) ** 2 + 1e6 * (grade.diameter_change != 0)
        cost = np.minimum(cost, np.where((low - guard >= 20) & (high + guard <= 70), square, 1e10))
    chosen = cost[linear_sum_assignment(cost)]
    chosen = chosen[chosen < 1e10]
    return len(chosen), np.sum(chosen >= 1e6), np.sqrt(np.mean(chosen % 1e6))


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.booleans(), st.sampled_from([(0, 0), (1, 3), (2, 15)]))
def test_a_lot_agrees_with_scipy(seed, graded, uncertainty):
    sides, rule = random_sides(150, seed, uncertainty), GRADED if graded else RULE
    matching = match(lot(*sides), rule)
    expected = by_dense_assignment(*sides, rule)
    assert (len(matching.pairs), changes(matching), matching.rms * 1000) == approx(expected)


@pytest.mark.parametrize(
    ("rule", "uncertainty", "offset"),
    [(RULE, (0, 0), 0), (RULE, (2, 12), 15), (GRADED, (1, 3), 25)],
)
def test_a_large_lot_has_the_exact_count_and_is_centred_within_2_percent(rule, uncertainty, offset):
    sides = random_sides(1250, 0, uncertainty, offset)
    matching = match(lot(*sides), rule)
    count, fewest_changes, least_rms = by_dense_assignment(*sides, rule)
    assert (matching.count_proved, matching.optimal) == (True, False)
    assert (len(matching.pairs), changes(matching)) == (count, fewest_changes)
    assert matching.rms * 1000 <= 1.02 * least_rms
    assert all(map(rule.fits, matching.pairs))


@pytest.mark.parametrize("oldest_first", [False, True])
def test_some_motors_of_a_large_lot_leave_the_rest_buildable(monkeypatch, oldest_first):
    monkeypatch.setattr(centring, "EXACT_UP_TO", 0)
    monkeypatch.setattr(centring, "_PLACES_SORTED", 0)
    sides = random_sides(200, 1, (1, 6))
    count, fewest_changes, least_rms = by_dense_assignment(*sides, GRADED)
    some = match(lot(*sides), GRADED, MatchOptions(100, oldest_first))
    rest = match([leftover.part for leftover in some.unmatched], GRADED)
    assert (len(some.pairs), len(rest.pairs), some.optimal) == (100, count - 100, False)
    assert (changes(some), changes(rest)) == (0, fewest_changes)
    assert some.rms * 1000 < least_rms


@pytest.mark.parametrize("rule", [RULE, GRADED])
def test_a_count_that_is_not_proved_says_so(monkeypatch, rule):
    monkeypatch.setattr(counting, "PROVED_UP_TO", 380 * 380)
    sides = random_sides(400, 2, (2, 15))
    matching = match(lot(*sides), rule)
    assert not matching.count_proved
    assert any("too large to prove" in note for note in matching.notes)
    assert len(matching.pairs) >= 0.85 * by_dense_assignment(*sides, rule)[0]
    assert len({pair.outer.serial for pair in matching.pairs}) == len(matching.pairs)
    assert all(map(rule.fits, matching.pairs))


def test_locks_and_exclusions():
    inner = [Rotor(low, 0, 0, 1) for low in (0, 20, 5)]
    parts = lot(inner, [Rotor(low, 0, 0, 1) for low in (0, 20, 50)])
    matching = match(parts, RULE, MatchOptions(locked=[("outer1", "inner0")], excluded=["inner2"]))
    pairs = [(pair.inner.serial, pair.outer.serial) for pair in matching.pairs]
    assert pairs == [("inner0", "outer1"), ("inner1", "outer0")]
    assert "excluded" in matching.unmatched[0].reason
    (locked,) = match(parts, GRADED, MatchOptions(1, locked=[("inner1", "outer2")])).pairs
    assert (locked.outer.serial, locked.roller_grade) == ("outer2", 0.004)
    for options, cause in (
        (MatchOptions(locked=[("inner0", "outer2")]), "window"),
        (MatchOptions(locked=[("inner0", "inner1")]), "both"),
        (MatchOptions(locked=[("inner0", "x")]), "no such"),
        (MatchOptions(excluded=["x"]), "no such"),
        (MatchOptions(locked=[("inner0", "outer0"), ("inner0", "outer1")]), "twice"),
        (MatchOptions(locked=[("inner0", "outer0")], excluded=["outer0"]), "also excluded"),
        (MatchOptions(1, locked=[("inner0", "outer0"), ("inner1", "outer1")]), "more pairs"),
    ):
        with pytest.raises(InputError, match=cause):
            match(parts, RULE, options)
