"""Go or stop at the bench, replacements in an order, and what a built motor is said to be."""

from dataclasses import replace
from datetime import datetime

import pytest
from scipy.stats import ttest_1samp

from metrology.history.assembly import judge_at_bench, judge_line
from metrology.history.certificate import Whereabouts, certify
from metrology.history.events import Build, Correction, History, Measuring, Reservation, Signature
from metrology.history.feelers import feeler_bias
from metrology.history.lots import lot_of
from metrology.history.motor import Motor
from metrology.history.permitted import obstacle_to_correcting, obstacle_to_measuring
from metrology.history.standing import standing
from metrology.history.today import Today
from metrology.history.work_order import replacements
from metrology.lot import Lot
from metrology.matching.pair import PairRule
from tests.synthetic.parts import design_of, measured
from tests.synthetic.rotors import PRG_9

LIMITS = "pi_min = 65.60\npi_max = 65.90"
DESIGN = design_of(PRG_9.toml(inner=LIMITS, outer=LIMITS))
RULE = PairRule.of(DESIGN)
SIGNED = Signature("A 1", datetime(2026, 1, 1))
RESERVED = {"reservations": (Reservation(7, 1),)}
BUILT = {"builds": (Build(1, 1),)}


def certify_motor(motor):
    rotors = motor.inner, motor.outer
    serials = [rotor.history.serial for rotor in rotors]
    return certify(lot_of(motor.design, rotors), serials, Whereabouts(motor))


def corrected(*actions):
    return {"corrections": tuple(Correction(a, "why", SIGNED.by, SIGNED.at) for a in actions)}


def rotor(serial, pi, **events):
    kind = "inner" if serial.startswith("I") else "outer"
    one = Measuring(
        number=1, result=1, design=DESIGN, measurement=pi and measured(serial, kind, pi)
    )
    return standing(Today(DESIGN, lambda m: m.budget), History(1, serial, kind, (one,), **events))


@pytest.mark.parametrize(
    ("inner", "outer", "ordered_grade", "answer", "cause"),
    [
        (rotor("I", 65.74), rotor("O", 65.76), None, "go", ""),
        (rotor("I", 65.74), rotor("O", 65.7599), None, "stop", "their gap"),
        (rotor("I", 65.74), rotor("O", 65.81), None, "go", ""),
        (rotor("I", 65.74), rotor("O", 65.8101), None, "stop", "their gap"),
        (rotor("I", None), rotor("O", 65.78), None, "stop", "I has no readings"),
        (rotor("I", 65.74), rotor("O", None), None, "stop", "O has no readings"),
        (rotor("I", 65.74, **BUILT), rotor("O", 65.78), None, "stop", "I is already"),
        (rotor("I", 65.74), rotor("O", 65.78, **corrected("hold")), None, "stop", "on hold"),
        (rotor("I", 65.74), rotor("O", 65.78, **RESERVED), None, "question", "order 7"),
        (rotor("I", 65.74), rotor("O", 65.85, **RESERVED), None, "stop", "their gap"),
        (rotor("I", 65.74, **RESERVED), rotor("O", 65.78, **RESERVED), 0.0, "go", ""),
    ],
)
def test_the_answer_at_the_bench(inner, outer, ordered_grade, answer, cause):
    for scanned in ((inner, outer), (outer, inner)):
        decision = judge_at_bench(RULE, *scanned, ordered_grade)
        assert (decision.answer, bool(decision.cause)) == (answer, bool(cause))
        assert cause in (decision.cause or "")
    assert (judge_line(RULE, inner, outer, 0.0).answer == "stop") == (answer == "stop")


@pytest.mark.parametrize(
    ("events", "allowed"),
    [
        ({}, "hold scrap void"),
        (corrected("hold"), "release scrap"),
        (corrected("hold", "scrap"), "release"),
        (corrected("scrap", "hold"), "release"),
        (corrected("scrap", "release"), "hold scrap void"),
        (BUILT, "hold"),
        (BUILT | corrected("hold"), "release"),
    ],
)
def test_the_corrections_that_may_be_made(events, allowed):
    now = rotor("I", 65.74, **events)
    actions = ("hold", "release", "scrap", "void")
    assert [a for a in actions if obstacle_to_correcting(now, a) is None] == allowed.split()


@pytest.mark.parametrize(
    ("now", "can_be_built", "is_free", "can_be_measured", "reason"),
    [
        (rotor("I", 65.74), True, True, True, ""),
        (rotor("I", 65.74, **RESERVED), True, False, True, ""),
        (rotor("I", 65.74, **BUILT), False, False, False, ""),
        (rotor("I", None), False, False, True, ""),
        (rotor("I", 65.74, **corrected("hold")), False, False, True, "put on hold by A 1"),
        (rotor("I", 65.74, **corrected("scrap")), False, False, False, "scrapped by A 1"),
    ],
)
def test_what_a_rotor_is_open_to(now, can_be_built, is_free, can_be_measured, reason):
    assert (now.can_be_built, now.is_free, now.unproved) == (can_be_built, is_free, False)
    assert (obstacle_to_measuring(now) is None) == can_be_measured
    assert not reason or now.part.reasons[0].startswith(reason)


def test_a_stopped_line_keeps_its_good_rotor_and_no_free_rotor_is_offered_twice():
    held = RESERVED | corrected("hold")
    stopped = {
        1: (rotor("I1", 65.74, **RESERVED), rotor("O1", 65.78, **held)),
        2: (rotor("I2", 65.74, **RESERVED), rotor("O2", None, **RESERVED)),
        3: (rotor("I3", 65.70, **held), rotor("O3", 65.70, **RESERVED)),
        4: (rotor("I4", 65.85, **BUILT), rotor("O4", 65.89, **held)),
    }
    sizes = {"O5": 65.785, "I6": 65.655, "I7": 65.84, "O7": 65.885}
    offers = replacements(RULE, stopped, [rotor(*size).part for size in sizes.items()])
    serials = {line: (pair.inner.serial, pair.outer.serial) for line, pair in offers.items()}
    assert serials == {1: ("I1", "O5"), 3: ("I6", "O3"), 2: ("I7", "O7")}


def motor(outer_pi=65.78, **facts):
    rotors = {"inner": rotor("I", 65.74, **BUILT), "outer": rotor("O", outer_pi, **BUILT)}
    return Motor(
        number=3,
        serial=None,
        design=DESIGN,
        rule=RULE,
        roller_grade=0.0,
        built=SIGNED,
        **rotors,
        **facts,
    )


@pytest.mark.parametrize(
    ("built", "cause"),
    [
        (motor(), ""),
        (motor(feeler_gap=0.02), ""),
        (motor(feeler_gap=0.07), ""),
        (motor(feeler_gap=0.019), "feelers"),
        (motor(feeler_gap=0.071), "feelers"),
        (motor(mixed_widths=True), "widths"),
        (motor(65.85), "their gap"),
        (motor(65.85, feeler_gap=0.11), "their gap"),
    ],
)
def test_a_motor_and_its_certificate_agree(built, cause):
    certificate = certify_motor(built)
    assert (built.in_doubt, certificate.conforms) == (bool(cause), not cause)
    assert cause in (built.decision.cause or "")
    assert cause in (certificate.cause or "")
    apart = replace(built, taken_apart=SIGNED)
    assert (apart.in_doubt, certify_motor(apart).conforms) == (False, False)
    assert (built.name, replace(built, serial="M-1").name) == ("№3", "M-1")


def test_a_certificate_names_its_own_rotors_that_no_check_has_followed():
    lot = Lot(DESIGN, [rotor("I", 65.74).part, rotor("O", 65.78).part])
    lot.unproved = ["O"]
    assert certify(lot, ["I"]).notes == []
    assert certify(lot, ["I", "O"]).notes == ["No check of the master has yet followed: O"]


@pytest.mark.parametrize(
    "found", [[0.05, 0.06], [0.05, 0.052, 0.051], [0.03, 0.031, 0.032], [0.04, 0.04]]
)
def test_the_bias_of_the_feelers_has_students_interval(found):
    bias = feeler_bias([0.04] * len(found), found)
    if len(set(found)) == 1:
        assert (bias.interval, bias.is_significant) == ((0, 0), False)
        return
    reference = ttest_1samp([gap - 0.04 for gap in found], 0)
    assert bias.interval == pytest.approx(tuple(reference.confidence_interval()))
    assert bias.is_significant == (reference.pvalue < 0.05)


def test_one_motor_shows_no_bias():
    bias = feeler_bias([0.04], [0.06])
    assert (bias.mean, bias.interval, bias.is_significant) == (pytest.approx(0.02), None, False)
