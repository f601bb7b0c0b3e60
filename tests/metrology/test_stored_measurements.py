"""Which stored measurement counts, and how it is seen after the design or the master changed."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from metrology.history.events import Build, History, Measuring
from metrology.history.latest_measuring import in_turn
from metrology.history.master_log import MasterCheck, next_reading, outcome_of, proof
from metrology.history.standing import is_trusted, standing
from metrology.history.today import Today, as_known_today
from metrology.lot import Fingerprint
from tests.synthetic.parts import design_of, measured
from tests.synthetic.rotors import PRG_9

LIMITS = "pi_min = 65.70\npi_max = 65.78\n"
DESIGN = design_of(PRG_9.toml(inner=LIMITS, outer=LIMITS))
TODAY = Today(DESIGN, budget_of=lambda m: m.budget)
GOOD, OTHER, BAD = 65.74, 65.75, 65.9


def one_pass(pi=GOOD, file="a", kind="inner", design=DESIGN, **more):
    values = pi if isinstance(pi, tuple) else (pi,)
    return Measuring(
        number=1,
        result=1,
        design=design,
        measurement=None if pi is None else measured("A", kind, *values, **more),
        file=file and Fingerprint(file, file),
    )


def stands(*measurings, **events):
    kind = measurings[-1].measurement.rotor
    return standing(TODAY, History(1, "A", kind, measurings, **events))


READINGS = np.array([4, 6, 3, 7, 5, 2, 8, 4, 6]) / 1000
MASTER = 65.74
INCH_STEP = 0.0001 * 25.4 * DESIGN.rotors.gain


def sheet(file, readings=READINGS, *, changed=(), master=MASTER, heat=0.0, **more):
    """An inner rotor's readings, with 3 µm more at the positions that are `changed`."""
    values = [
        None if np.isnan(value) else master + value + heat + 0.003 * (n in changed)
        for n, value in enumerate(readings)
    ]
    design = design_of(PRG_9.toml(inner=LIMITS) + f"[gauge.inner]\nmaster_pi = {master}")
    more = {"on_master": True, "temperature_correction": heat} | more
    return one_pass(tuple(values), file, design=design, **more)


def first(count):
    return np.where(np.arange(9) < count, READINGS, np.nan)


@pytest.mark.parametrize(
    ("again", "versions"),
    [
        (sheet("a"), [1]),
        (sheet("b"), [1]),
        (sheet("b", READINGS + 0.00054), [1]),
        (sheet("b", READINGS - 0.00054), [1]),
        (sheet("b", READINGS + 0.00056), [1, 1]),
        (sheet("b", READINGS - 0.00056), [1, 1]),
        (sheet("b", changed=[0]), [2]),
        (sheet("b", changed=[0, 8]), [2]),
        (sheet("b", changed=[0, 4, 8]), [1, 1]),
        (sheet("b", master=65.72), [1]),
        (sheet("b", master=65.76, changed=[2]), [2]),
        (sheet("b", heat=-0.0012), [1]),
        (sheet("b", heat=-0.0014), [2]),
        (sheet("b", (READINGS / INCH_STEP).round() * INCH_STEP), [1]),
        (sheet("b", on_master=False), [1]),  # as an export gives it
        (sheet("b", READINGS / 25.4), [2]),
        (sheet("b", READINGS / 1000), [2]),
        (sheet("a", READINGS * 2), [2]),  # the same file, read with other options
        (sheet("b", first(3)), [1]),
        (sheet("b", first(1)), [1]),
        (sheet("b", first(2), changed=[0]), [1, 1]),
        (sheet("b", hold_reason="cracked"), [2]),
        (sheet("b", lot="L1"), [2]),
        (replace(sheet("a"), remeasured=True), [1, 1]),
        (sheet(None), [1, 1]),
        (replace(sheet(None), called_off=True), [1]),
    ],
)
def test_readings_that_a_rotor_has_had_are_that_same_measuring(again, versions):
    turns = in_turn([sheet("a"), again])
    assert list(map(len, turns)) == versions
    assert turns[0][-1].design.master_pi("inner") == MASTER


def test_a_correction_stays_on_its_master_and_at_its_time():
    then, now = datetime(2026, 3, 1), datetime(2026, 4, 1)
    stored = sheet("a", time=then), sheet("b", changed=[0], master=65.70, time=now)
    [[_, corrected]] = in_turn(stored)
    assert corrected.measurement.pi == pytest.approx([MASTER + 0.007, *(MASTER + READINGS[1:])])
    assert corrected.measurement.time == then
    assert in_turn([*stored, sheet("c")])[-1][-1] == corrected  # the uncorrected sheet once more


def test_an_earlier_file_once_more_adds_nothing():
    stored = [sheet("a", heat=0.01, changed=[1, 2]), sheet("b"), sheet("c", changed=[3])]
    assert in_turn([*stored, stored[0]]) == in_turn(stored)


def test_a_copy_keeps_the_worse_profile():
    for deviations in ((0.001, 0.03), (0.03, 0.001)):
        scans = [sheet(str(size), on_master=False, profile_deviation=size) for size in deviations]
        assert in_turn(scans)[-1][-1].measurement.profile_deviation == 0.03


@pytest.mark.parametrize("order", [1, -1])
def test_a_copy_keeps_the_larger_doubt_about_the_profile(order):
    scans = [
        sheet(file, on_master=False, profile_deviation=size, profile_uncertainty=doubt)
        for file, size, doubt in [("a", 0.015, 0.008), ("b", 0.016, 0.001)][::order]
    ]
    kept = in_turn(scans)[-1][-1].measurement
    assert (kept.profile_deviation, kept.profile_uncertainty) == pytest.approx((0.016, 0.007))


def test_a_correction_in_a_column_of_pi_stays_on_the_master():
    [[_, corrected]] = in_turn([sheet("a"), sheet("b", changed=[0], on_master=False)])
    assert corrected.measurement.on_master


FULL, LEAN = READINGS + 0.06, READINGS - 0.06
ONE_LEAN, ONE_FULL = (READINGS + size * (np.arange(9) == 4) for size in (-0.06, 0.06))
ONE_PEAK = np.array([1, -1, 1, 1, 65, -1, 1, 1, 0]) / 1000
TWICE_CORRECTED = (
    sheet("a"),
    sheet("b", changed=[1, 2]),
    sheet("c", changed=[1, 2, 3, 4], heat=-0.005),
)


@pytest.mark.parametrize(
    ("stored", "verdict"),
    [
        ([sheet("a"), sheet("b", LEAN)], "reject"),
        ([sheet("a"), sheet("b", LEAN), sheet("c")], "reject"),
        ([sheet("a"), sheet("b", LEAN), sheet("c", changed=[1])], "reject"),
        ([sheet("a", FULL), sheet("b")], "accept"),
        ([sheet("a", FULL), sheet("b"), sheet("c", FULL)], "accept"),
        ([sheet("a", FULL), sheet("b"), sheet("c", FULL, changed=[1])], "accept"),
        ([sheet("a"), sheet("b", READINGS + 0.01), sheet("c", ONE_FULL)], "rework"),
        ([sheet("a", ONE_FULL), sheet("b")], "accept"),
        ([sheet("a", ONE_LEAN), sheet("b")], "uncertain"),
        ([sheet("a", LEAN), sheet("b")], "uncertain"),
        ([sheet("a", LEAN), sheet("b", FULL)], "uncertain"),
        ([sheet("a", LEAN), sheet("b"), sheet("c", READINGS + 0.01)], "uncertain"),
        ([sheet("a", LEAN), sheet("b"), sheet("c", LEAN - 0.01)], "reject"),
        ([sheet("a", LEAN), sheet(None)], "accept"),
        ([sheet("a", LEAN), replace(sheet("b"), remeasured=True)], "accept"),
        ([sheet("a", LEAN), sheet(None), sheet("c", READINGS + 0.01)], "accept"),
        ([sheet("a", LEAN), sheet(None, first(1)), sheet("c", READINGS + 0.01)], "uncertain"),
        (
            [sheet("a", LEAN), replace(sheet(None), surplus=0.0), sheet("c", READINGS + 0.01)],
            "uncertain",
        ),
        ([replace(sheet(None, LEAN), surplus=0.0), sheet("b")], "accept"),
        ([replace(sheet(None), surplus=0.0), sheet("b", changed=[1])], "uncertain"),
        ([sheet("a", hold_reason="cracked"), sheet("b")], "uncertain"),
        (
            [sheet("a", hold_reason="cracked"), sheet("b", changed=[1]), sheet("b", changed=[1])],
            "uncertain",
        ),
        ([sheet("a", hold_reason="no unit"), sheet("a")], "accept"),
        ([sheet("a", hold_reason="cracked"), sheet("b", READINGS + 0.01)], "accept"),
        ([sheet("a", first(5)), sheet("b")], "accept"),
        ([sheet("a", first(8) - 0.06), sheet("b")], "uncertain"),
        ([sheet("a", first(8) + 0.06), sheet("b")], "accept"),
        ([sheet("a", ONE_FULL), sheet("b"), sheet("c", ONE_FULL)], "accept"),
        ([sheet("a"), sheet(None, ONE_FULL), sheet("c", changed=[4])], "rework"),
        ([sheet("a"), sheet("b", FULL), sheet("c", heat=-0.04)], "rework"),
        ([sheet("a"), sheet("b", heat=0.031)], "accept"),
        ([sheet("a"), sheet("b", heat=0.033)], "uncertain"),
        ([sheet("a", FULL), sheet("b", FULL / 1000)], "uncertain"),
        ([sheet("a", FULL), *[sheet("b", FULL / 1000)] * 2], "uncertain"),
        ([sheet("a", FULL), sheet("b", FULL / 1000, changed=[3])], "uncertain"),
        ([sheet("a", FULL), sheet("b", FULL, heat=-0.04, changed=[3])], "uncertain"),
        ([sheet("a"), sheet("b", heat=0.04), sheet("c", changed=[3])], "uncertain"),
        (
            [
                sheet(str(n), np.r_[0.03 + n / 1000, READINGS[1:] + 0.034], heat=-0.003 * n)
                for n in range(4)
            ],
            "uncertain",
        ),
        ([sheet("a", ONE_FULL), sheet("b", ONE_FULL / 1000, changed=[3])], "uncertain"),
        ([sheet("a", ONE_FULL), sheet("b", heat=0.005)], "accept"),
        ([sheet("a", ONE_PEAK), sheet("b", ONE_PEAK / 1000, changed=[3])], "uncertain"),
        ([sheet("a"), sheet("b", heat=0.025, uncertainty=0.02)], "uncertain"),
        ([*TWICE_CORRECTED, sheet("d", heat=0.035)], "uncertain"),
        ([*TWICE_CORRECTED, sheet("d")], "accept"),
        (
            [
                sheet("a", heat=0.025),
                sheet("b", changed=[1]),
                sheet("c", heat=0.025, uncertainty=0.02),
            ],
            "uncertain",
        ),
        (
            [sheet("a"), sheet("b", heat=0.035), sheet("c", heat=-0.01, changed=[5])],
            "uncertain",
        ),
        (
            [sheet("a"), sheet("b", heat=-0.01, changed=[5]), sheet("c", heat=0.035)],
            "uncertain",
        ),
        ([sheet("a"), *[sheet("b", heat=0.01, changed=[5])] * 4], "accept"),
        ([sheet("a", uncertainty=0.002), sheet("b", uncertainty=0.05)], "uncertain"),
        ([sheet("a"), sheet("b", on_master=False, uncertainty=0.05)], "uncertain"),
        ([sheet("a", uncertainty=0.05), sheet("a", uncertainty=0.002)], "uncertain"),
        ([sheet("a"), replace(sheet("b", FULL), set_back=True), sheet("c", FULL)], "accept"),
    ],
)
def test_only_a_person_lifts_a_reject_and_no_copy_undoes_anything(stored, verdict):
    today = Today(sheet("a").design, budget_of=lambda m: m.budget)
    assert standing(today, History(1, "A", "inner", tuple(stored))).verdict == verdict


@pytest.mark.parametrize(
    ("kind", "build", "verdict"),
    [
        ("outer", Build(1, 1, 0.0, True), "accept"),
        ("outer", Build(1, 1, 0.01, True), "uncertain"),
        ("outer", Build(1, 1, -0.01, True), "uncertain"),
        ("outer", Build(1, 1, 0.01), "accept"),
        ("outer", Build(1, 0, 0.01, True), "accept"),
        ("inner", Build(1, 1, 0.01, True), "accept"),
        ("inner", Build(1, 1, 0.0, True, 0.019), "uncertain"),
        ("inner", Build(1, 1, 0.0, True, 0.02), "accept"),
        ("inner", Build(1, 1, 0.0, True, 0.07), "accept"),
        ("inner", Build(1, 1, 0.0, True, 0.071), "uncertain"),
    ],
)
def test_a_rotor_that_comes_out_of_a_motor(kind, build, verdict):
    assert stands(one_pass(kind=kind), builds=(build,)).verdict == verdict


def check(number, outcome, shown=0.0, taken_back=False):
    return MasterCheck(number, outcome, shown, 0.001, taken_back)


@pytest.mark.parametrize(
    ("shown", "outcome"), [(-0.0011, "off"), (-0.001, "good"), (0.003, "good"), (0.0031, "off")]
)
def test_the_drift_is_counted_from_the_zero(shown, outcome):
    assert outcome_of(check(1, "zero"), shown, 0.002) == outcome


def test_a_bad_check_is_told_with_its_size_and_sign():
    assert "+4.0 µm" in proof([check(1, "off", 0.005)]).cause
    assert "-4.0 µm" in proof([check(1, "off"), check(2, "drifted", -0.003)]).cause
    assert proof([check(1, "good", taken_back=True)]).state == "open"
    assert next_reading([check(1, "zero", taken_back=True)]) == "zero"


ZERO, PROVED, OFF, DRIFTED = (check(n, o) for n, o in enumerate(("zero", "good", "off", "drifted")))


@pytest.mark.parametrize(
    ("later", "verdict", "unproved", "measure_again", "due"),
    [
        ([], "accept", True, False, None),
        ([PROVED], "accept", False, False, None),
        ([PROVED, OFF], "accept", False, False, "check"),
        ([OFF], "uncertain", False, False, "check"),
        ([OFF, check(3, "good")], "accept", False, False, None),
        ([OFF, DRIFTED], "uncertain", False, True, "zero"),
        ([OFF, replace(DRIFTED, taken_back=True)], "uncertain", False, False, "check"),
        (
            [replace(OFF, taken_back=True), replace(DRIFTED, taken_back=True)],
            "uncertain",
            False,
            False,
            "check",
        ),
    ],
)
def test_what_the_later_checks_say_of_a_rotor(later, verdict, unproved, measure_again, due):
    for also in ((), ((PROVED,),)):  # some of its readings may rest on an earlier, proved check
        now = stands(replace(one_pass(), later_checks=(*also, tuple(later))))
        assert (now.verdict, now.unproved) == (verdict, unproved)
        assert bool(now.measure_again) == measure_again
    assert next_reading([ZERO, *later]) == due


def test_which_passes_can_be_trusted():
    assert is_trusted(replace(one_pass(), later_checks=((PROVED,),)))
    failed = replace(one_pass(), later_checks=((check(1, "good"),), (check(2, "zero"),)))
    for one in (
        one_pass(None),
        one_pass(hold_reason="why"),
        replace(one_pass(), surplus=0.0),
        failed,
    ):
        assert not is_trusted(one)


def with_gauge(**figures):
    return replace(
        DESIGN, inner=replace(DESIGN.inner, gauge=replace(DESIGN.inner.gauge, **figures))
    )


NOMINAL = DESIGN.master_pi("inner")
NAMED = {"master": "M1", "master_pi": 65.75}


@pytest.mark.parametrize(
    ("then", "now", "registered", "shift", "wider"),
    [
        (NAMED, NAMED, {}, 0, 0),
        (NAMED, NAMED | {"master_pi": 65.753}, {}, 0.003, 0),
        (NAMED, {}, {("inner", "M1"): 65.747}, -0.003, 0),
        (NAMED, NAMED, {("inner", "M2"): 65.747, ("outer", "M1"): 65.8}, 0, 0),
        (NAMED, {"master": "M2", "master_pi": 65.753}, {}, 0, 0),
        ({"master_pi": 65.75}, {"master_pi": 65.753}, {}, 0, 0.003),
        ({"master_pi": 65.75}, {"master_pi": 65.747}, {}, 0, 0.003),
        ({"master_pi": 65.75}, {"master_pi": 65.75}, {("inner", "M1"): 65.747}, 0, 0),
        ({}, {}, {("inner", "M1"): NOMINAL - 0.004, ("inner", "M2"): NOMINAL + 0.001}, 0, 0.004),
        ({"master": "M1"}, {"master": "M1"}, {("inner", "M2"): 65.8}, 0, 0),
        ({}, {}, {("outer", "M1"): 65.8}, 0, 0),
    ],
)
def test_a_named_master_moves_pi_and_an_unnamed_one_widens_the_guard_band(
    then, now, registered, shift, wider
):
    one = one_pass((GOOD, None), design=with_gauge(**then), uncertainty=0.002, on_master=True)
    today = Today(with_gauge(**now), lambda m: m.budget, registered)
    seen = as_known_today(today, one, one.measurement)
    assert seen.pi == (pytest.approx(GOOD + shift), None)
    assert seen.uncertainty == pytest.approx(0.002 + wider)
    assert bool(seen.notes) == bool(shift or wider)
    absolute = replace(one.measurement, on_master=False)
    assert as_known_today(today, one, absolute) == absolute


@pytest.mark.parametrize(
    ("figures", "stated", "outline", "used"),
    [
        ({"uncertainty": 0.003}, 0.003, False, 0.003),
        ({"uncertainty": 0.001}, 0.001, False, 0.002),
        ({"uncertainty": 0.002}, 0.002, False, 0.002),
        ({"uncertainty": 0.003}, 0.003, True, 0.002),
        ({"name": "renamed"}, 0.003, False, 0.002),
    ],
)
def test_only_a_larger_uncertainty_of_the_gauge_is_believed_later(figures, stated, outline, used):
    one = replace(one_pass(uncertainty=0.002), outline=outline)
    budget = measured("A", "inner", GOOD, uncertainty=stated).budget
    today = Today(with_gauge(**figures), lambda m: budget)
    seen = as_known_today(today, one, one.measurement)
    assert (seen.uncertainty, bool(seen.notes)) == (pytest.approx(used), used > 0.002)


@pytest.mark.parametrize(
    ("again", "last_result", "verdict"),
    [
        (one_pass(OTHER), 1, "uncertain"),
        (one_pass(GOOD, "copy"), 1, "uncertain"),
        (one_pass(OTHER, "b"), 1, "accept"),
        (one_pass(OTHER, "b"), 2, "uncertain"),  # it came while the motor was together
        (one_pass(65.6, "b"), 2, "reject"),
        (one_pass(GOOD, None), 1, "accept"),
    ],
)
def test_only_a_new_measuring_clears_a_doubt(again, last_result, verdict):
    measurings = one_pass(), replace(again, result=2)
    assert (
        stands(*measurings, builds=(Build(1, 1, 0.0, True, 0.15, last_result),)).verdict == verdict
    )
