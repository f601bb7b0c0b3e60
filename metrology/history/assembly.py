"""Go or stop: for two rotors at the bench, for a line of a work order, and for a built motor."""

from dataclasses import dataclass
from typing import Literal

from metrology.history.standing import Standing
from metrology.matching.pair import PairRule, RotorPair, judge_pair
from metrology.message import Message, led_by


@dataclass(frozen=True)
class Decision:
    """`pair` is None where a rotor has no readings. `cause` explains any answer but "go".

    "question" is a pair that fits, but is not the pair that was ordered.
    """

    answer: Literal["go", "question", "stop"]
    pair: RotorPair | None
    cause: str | None = None


def judge_as_pair(
    rule: PairRule, first: Standing, second: Standing, roller_grade: float | None
) -> Decision:
    """Whether two rotors make a good motor by all that is now known, wherever they are."""
    if first.part is None or second.part is None:
        serial = (first if first.part is None else second).history.serial
        return Decision("stop", None, Message("{serial} has no readings yet", serial=serial))
    verdict = judge_pair(rule, first.part, second.part, roller_grade)
    for rotor in (first, second):
        if rotor.part and not rotor.part.usable:
            cause = Message(
                "{serial} has the verdict “{verdict}”: {why}",
                serial=rotor.history.serial,
                verdict=rotor.part.verdict_word,
                why=rotor.part.reasons[0],
            )
            return Decision("stop", verdict.pair, cause)
    return Decision("go" if verdict.conforms else "stop", verdict.pair, verdict.cause)


def judge_at_bench(
    rule: PairRule, first: Standing, second: Standing, ordered_grade: float | None
) -> Decision:
    """Whether two scanned rotors may be built now.

    `ordered_grade` is the roller grade of the order's line that holds both, and None where no line
    does. A pair outside the orders is questioned if either rotor is reserved.
    """
    for rotor in (first, second):
        if rotor.build:
            cause = Message("{serial} is already in a motor", serial=rotor.history.serial)
            return Decision("stop", None, cause)
    decision = judge_as_pair(rule, first, second, ordered_grade)
    if decision.answer == "stop" or ordered_grade is not None:
        return decision
    for rotor in (first, second):
        if rotor.reservation:
            cause = Message(
                "{serial} is reserved for another mate, in line {line} of order {order}",
                serial=rotor.history.serial,
                line=rotor.reservation.line,
                order=rotor.reservation.order,
            )
            return Decision("question", decision.pair, cause)
    return decision


def judge_line(rule: PairRule, inner: Standing, outer: Standing, roller_grade: float) -> Decision:
    """Whether a line of an order that is not yet built can still be built as it was ordered."""
    for rotor in (inner, outer):
        if rotor.build:
            cause = led_by(rotor.history.serial, Message("it went into another motor"))
            return Decision("stop", None, cause)
    return judge_as_pair(rule, inner, outer, roller_grade)
