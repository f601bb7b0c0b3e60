"""Which stored measurement counts, and how it is seen after the design or the master changed."""

from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from metrology.history.events import Build, History, Measuring
from metrology.history.latest_measuring import (
    current_in_turn,
    is_new,
    is_postdated,
    is_surely_before,
    may_be_before,
)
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
DAY, MORNING, EVENING, NEXT_DAY = "2026-03-01", "2026-03-01 08:00", "2026-03-01 20:00", "2026-03-02"


def one_pass(pi=GOOD, time=None, file="a", kind="inner", design=DESIGN, **more):
    values = pi if isinstance(pi, tuple) else (pi,)
    return Measuring(
        number=1,
        result=1,
        design=design,
        measurement=None if pi is None else measured("A", kind, *values, **more),
        measured=time and datetime.fromisoformat(time),
        file=file and Fingerprint(file, file),
    )


def stands(*measurings, **events):
    kind = measurings[-1].measurement.rotor
    return standing(TODAY, History(1, "A", kind, measurings, **events))


@pytest.mark.parametrize(
    ("first", "second", "surely", "perhaps"),
    [
        (MORNING, EVENING, True, False),
        (EVENING, MORNING, False, False),
        (MORNING, MORNING, False, False),
        (DAY, EVENING, False, True),
        (DAY, DAY, False, False),
        (DAY, NEXT_DAY, True, False),
        (NEXT_DAY, EVENING, False, False),
        (None, EVENING, False, False),
        (DAY, None, False, False),
    ],
)
def test_a_day_without_an_hour_may_mean_any_hour(first, second, surely, perhaps):
    measurings = one_pass(time=first), one_pass(time=second)
    assert (is_surely_before(*measurings), may_be_before(*measurings)) == (surely, perhaps)


def test_only_a_file_can_be_older_than_what_is_stored():
    stored, old_file = one_pass(time=EVENING), one_pass(BAD, MORNING)
    at_a_station = one_pass(BAD, MORNING, file=None)  # its clock was set back
    assert current_in_turn([stored, old_file]) == [stored]
    assert current_in_turn([old_file, stored, old_file]) == [old_file, stored]
    assert current_in_turn([stored, at_a_station]) == [stored, at_a_station]
    assert current_in_turn([stored, replace(at_a_station, called_off=True)]) == [stored]


@pytest.mark.parametrize(
    ("stored", "incoming", "new"),
    [
        ([], one_pass(), True),
        ([one_pass()], one_pass(), False),
        ([one_pass()], one_pass(GOOD + 1e-9), False),
        ([one_pass()], one_pass(GOOD - 0.0001), True),
        ([one_pass()], one_pass(GOOD + 0.0001), True),
        ([one_pass()], one_pass((GOOD, GOOD)), True),
        ([one_pass((GOOD, GOOD))], one_pass((GOOD, OTHER)), True),
        ([one_pass((GOOD, None))], one_pass((GOOD, None)), False),
        ([one_pass((GOOD, None))], one_pass((GOOD, GOOD)), True),
        ([one_pass((GOOD, GOOD))], one_pass((GOOD, None)), True),
        ([one_pass()], one_pass(uncertainty=0.002), True),
        ([one_pass(uncertainty=0.002)], one_pass(uncertainty=0.002), False),
        ([one_pass()], one_pass(hold_reason="cut short"), True),
        ([one_pass(), one_pass(OTHER, file="b")], one_pass(BAD), False),
        ([one_pass(None, file=None)], one_pass(), True),
        ([one_pass()], one_pass(OTHER, file="b"), True),
        ([one_pass()], one_pass(file="copy"), False),
        ([one_pass()], one_pass(file="b", uncertainty=0.002), False),
        ([one_pass()], one_pass(file="b", hold_reason="cut short"), True),
        ([one_pass(BAD)], one_pass(BAD, file="copy"), False),
        ([one_pass(time=MORNING)], one_pass(time=EVENING, file="b"), True),
        ([one_pass(), one_pass(BAD, file="b")], one_pass(file="copy"), False),
        ([one_pass(BAD), one_pass(file="b")], one_pass(BAD, file="c"), True),
        (
            [one_pass(BAD, MORNING), one_pass(GOOD, EVENING, "b")],
            one_pass(BAD, MORNING, "c"),
            False,
        ),
        (
            [one_pass(BAD, DAY), one_pass(BAD, MORNING, "b"), one_pass(GOOD, EVENING, "c")],
            one_pass(BAD, MORNING, "d"),
            False,
        ),
        ([one_pass(BAD, MORNING), one_pass(GOOD, None, "b")], one_pass(BAD, MORNING, "c"), True),
        ([one_pass(BAD, None), one_pass(GOOD, EVENING, "b")], one_pass(BAD, MORNING, "c"), True),
    ],
)
def test_a_copy_of_a_file_is_not_a_new_measurement(stored, incoming, new):
    assert is_new(stored, incoming, usable=stands(incoming).part.usable) is new


@pytest.mark.parametrize(
    ("before", "after", "verdict"),
    [
        ([one_pass(BAD, MORNING)], one_pass(GOOD, DAY, "b"), "uncertain"),
        ([one_pass(), one_pass(BAD, MORNING)], one_pass(GOOD, DAY, "b"), "uncertain"),
        ([one_pass(BAD, MORNING)], one_pass(GOOD, EVENING, "b"), "accept"),
        ([one_pass(OTHER, MORNING)], one_pass(GOOD, DAY, "b"), "accept"),
        ([one_pass(None, MORNING)], one_pass(GOOD, DAY, "b"), "accept"),
        ([one_pass(BAD, MORNING)], one_pass(BAD, DAY, "b"), "rework"),
    ],
)
def test_a_good_result_without_an_hour_does_not_hide_a_bad_one(before, after, verdict):
    assert stands(*before, after).verdict == verdict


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
    ("again", "verdict"),
    [
        (one_pass(OTHER, MORNING), "uncertain"),
        (one_pass(GOOD, MORNING, "copy"), "uncertain"),
        (one_pass(GOOD, EVENING, "b"), "accept"),
        (one_pass(OTHER, MORNING, "b"), "accept"),
        (one_pass(GOOD, MORNING, None), "accept"),
    ],
)
def test_only_a_new_measuring_clears_a_doubt(again, verdict):
    measurings = one_pass(GOOD, MORNING), replace(again, result=2)
    assert stands(*measurings, builds=(Build(1, 1, 0.0, True, 0.15),)).verdict == verdict


@pytest.mark.parametrize(("hours", "postdated"), [(-48, False), (23, False), (25, True)])
def test_a_time_is_a_mistake_from_a_day_ahead_on(hours, postdated):
    stored = datetime(2026, 3, 1)
    assert is_postdated(stored + timedelta(hours=hours), stored) == postdated


@pytest.mark.parametrize(
    ("after", "verdict"),
    [
        ((GOOD, MORNING), "uncertain"),
        ((GOOD, NEXT_DAY), "accept"),
        ((BAD + 0.01, MORNING), "rework"),
    ],
)
def test_a_result_that_follows_a_postdated_failure(after, verdict):
    failed = replace(one_pass(BAD, EVENING), postdated=True)
    assert stands(failed, one_pass(*after, "b")).verdict == verdict
