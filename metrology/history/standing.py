"""How a rotor stands now. This is the one place that decides it, from the rotor's history."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

from metrology.design import Limits
from metrology.history.events import Build, Correction, History, Measuring, Reservation
from metrology.history.latest_measuring import Versions, in_turn
from metrology.history.master_log import proof
from metrology.history.today import Today, as_known_today
from metrology.matching.pair import PairRule, gaps_fit
from metrology.matching.reroller import may_be_rerolled
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import JudgedPart, Verdict, judge
from metrology.message import Message

Place = Literal["stock", "reserved", "motor", "scrapped", "void"]
PLACE_WORDS: dict[Place, str] = {
    "stock": Message("in stock"),
    "reserved": Message("reserved"),
    "motor": Message("in a motor"),
    "scrapped": Message("scrapped"),
    "void": Message("void"),
}

_ESTIMATE_DISAGREES = Message(
    "an earlier measurement rejected it, and hand sizes cannot show that it is good; measure its П "
    "again"
)
_DISAGREE = Message(
    "an earlier measurement rejected it, and metal does not grow; a person must confirm that it "
    "was measured again"
)


@dataclass(frozen=True, slots=True, kw_only=True)
class Standing:
    """A rotor's verdict, and where the rotor is.

    `part` is None while the `current` measuring has no reading. `blocked` is the hold, the
    scrapping or the voiding that is in force. `since_built` has the earlier results of a rotor in a
    motor, from the one that it was built on. `measure_again` is the cause for which the current
    measuring can never be trusted. It `disagrees` with an earlier reject that nobody has lifted.
    `unproved` is True until a check of the master follows the readings.
    """

    history: History
    current: Measuring | None
    part: JudgedPart | None
    blocked: Correction | None = None
    reservation: Reservation | None = None
    build: Build | None = None
    since_built: tuple[JudgedPart, ...] = ()
    measure_again: str | None = None
    disagrees: bool = False
    unproved: bool = False

    @property
    def verdict(self) -> Verdict:
        """A rotor without a reading is incomplete."""
        return self.part.verdict if self.part else "incomplete"

    @property
    def place(self) -> Place:
        """Where the rotor is. One on hold stays where it was."""
        if self.blocked and self.blocked.action != "hold":
            return "scrapped" if self.blocked.action == "scrap" else "void"
        if self.build:
            return "motor"
        return "reserved" if self.reservation else "stock"

    @property
    def can_be_built(self) -> bool:
        """Whether it may go into a motor, with the right mate."""
        return self.build is None and self.part is not None and self.part.usable

    @property
    def is_free(self) -> bool:
        """Whether a planner may give it to a motor."""
        return self.can_be_built and self.reservation is None


def standing(today: Today, history: History) -> Standing:
    """Judge the latest measurement by today's design, then apply all that has happened since."""
    turns, blocked = in_turn(history.measurings), _blocked(history)
    latest = turns[-1] if turns else []
    part = _judged_in_turn(today, history, turns)
    proofs = [proof(later) for later in latest[0].later_checks] if part else []
    build = next((one for one in history.builds if not one.taken_apart), None)
    return Standing(
        history=history,
        current=latest[-1] if latest else None,
        part=_with_block(part, blocked) if part and blocked else part,
        blocked=blocked,
        reservation=next((one for one in history.reservations if not one.ended), None),
        build=build,
        since_built=tuple(_since_built(today, history, build)) if build else (),
        measure_again=next(_final_doubts(today, history, latest[0], part), None) if part else None,
        disagrees=part is not None and _DISAGREE in part.reasons,
        unproved=any(one.state == "open" for one in proofs),
    )


def _judged(today: Today, history: History, first: Measuring, one: Measuring) -> JudgedPart | None:
    """Judge one version of a measuring. What put the `first` version in doubt holds for all."""
    if one.measurement is None:
        return None
    measurement = _with_its_rollers(today, history, as_known_today(today, one, one.measurement))
    if measurement.is_flat:
        allowance = today.usual_form(measurement.rotor, measurement.lot)
        measurement = replace(measurement, form_allowance=allowance)
    proofs = map(proof, first.later_checks)
    waiting = [each.cause for each in proofs if each.cause and each.state == "suspect"]
    part = judge(today.design, measurement)
    return _in_doubt(part, [*_final_doubts(today, history, first, part), *waiting])


def _judged_in_turn(today: Today, history: History, turns: list[Versions]) -> JudgedPart | None:
    """Judge the latest measuring. Metal does not grow, so only a person lifts an earlier reject."""
    part = rejected = latest_reject = None
    for versions in turns:
        first = versions[0]
        if rejected and _lifts(first, rejected):
            rejected = None
        for one in versions:
            part = _judged(today, history, first, one)
            latest_reject = _if_rejected(today, first, part)
            if latest_reject and not (rejected and _sees_less(latest_reject.measurement, rejected)):
                rejected = latest_reject
    if part and len(turns) > 1:
        part = _with_known_form(today, turns, _with_mixed_rollers(today, history, turns, part))
    if part is None or rejected is None or latest_reject:
        return part
    earlier = Message("the earlier result: {reason}", reason=rejected.reasons[0])
    cause = _ESTIMATE_DISAGREES if _sees_less(part.measurement, rejected) else _DISAGREE
    return _in_doubt(part, [*(() if part.usable else part.reasons), cause, earlier])


def _with_mixed_rollers(
    today: Today, history: History, turns: list[Versions], part: JudgedPart
) -> JudgedPart:
    """A ring whose П has another pattern than before may have a roller of its own in each pocket.

    A whole new set would undo that, so such a ring is paired only with the rollers that it has. A
    set that has been ordered or fitted already is a fact, and stays.
    """
    now, design = part.measurement, today.design
    in_force = [one.roller_grade for one in history.reservations if not one.ended]
    in_force += [one.roller_grade for one in history.builds if not one.taken_apart]
    if now.rotor == "inner" or not design.roller_grades or any(in_force):
        return part
    stored = (versions[-1].measurement for versions in turns)
    seen = [m for m in stored if m and not m.estimated and None not in m.pi]
    if not any(may_be_rerolled(design, *both) for both in pairwise(seen)):
        return part
    note = Message("its П has changed as if some rollers were changed, so it gets no new set")
    return replace(part, measurement=replace(now, roller_grade=math.nan), notes=(*part.notes, note))


def _with_known_form(today: Today, turns: list[Versions], part: JudgedPart) -> JudgedPart:
    """Hand sizes cannot show that a form error has gone, so the last one that was seen stands."""
    seen = None
    for m in (versions[-1].measurement for versions in turns if is_trusted(versions[0])):
        if m and not m.estimated:
            shows_all = None not in m.pi and not m.is_flat
            seen = m if seen is None or shows_all or m.form_error > seen.form_error else seen
    if seen is None or not (part.measurement.estimated and part.usable):
        return part
    known = judge(today.design, replace(part.measurement, form_allowance=seen.form_error))
    limits = Limits(form_max=today.design.of(seen.rotor).limits.form_max)
    ends = replace(seen, pi=(seen.pi_min, seen.pi_max))
    by_form = judge(today.design.changed(seen.rotor, limits=limits, sizes=()), ends)
    if by_form.usable:
        return known
    return _in_doubt(known, [Message("the earlier result: {reason}", reason=by_form.reasons[0])])


def _if_rejected(today: Today, first: Measuring, part: JudgedPart | None) -> JudgedPart | None:
    """Return a reject. What was not measured could not have made it any better."""
    if part and part.verdict == "incomplete" and is_trusted(first):
        kind = part.measurement.rotor
        measured = [pi for pi in part.measurement.pi if pi is not None]
        filler = None if part.measurement.estimated else measured[0]
        filled = tuple(filler if pi is None else pi for pi in part.measurement.pi)
        read = [s for s in today.design.of(kind).sizes if s.name in part.measurement.sizes]
        design = today.design.changed(kind, sizes=tuple(read))
        part = judge(design, replace(part.measurement, pi=filled))
    return part if part and part.verdict == "reject" else None


def _lifts(one: Measuring, rejected: JudgedPart) -> bool:
    """Whether a measuring replaces a reject. An estimate replaces only another estimate."""
    m = one.measurement
    if m is None or None in m.pi:
        return False
    return one.is_confirmed and is_trusted(one) and not _sees_less(m, rejected)


def _sees_less(measurement: Measurement, earlier: JudgedPart) -> bool:
    return measurement.estimated and not earlier.measurement.estimated


def _since_built(today: Today, history: History, build: Build) -> Iterator[JudgedPart]:
    """Yield the rotor as it stood when it was built, and before each later measuring was stored."""
    for count, one in enumerate(history.measurings):
        if one.result > build.result and (
            part := _judged_in_turn(today, history, in_turn(history.measurings[:count]))
        ):
            yield part


def _with_its_rollers(today: Today, history: History, measurement: Measurement) -> Measurement:
    """A ring that has come out of a motor keeps the rollers that were fitted for it.

    A motor may also have been recorded by mistake. So the ring's П must show the change.
    """
    changes = [one for one in history.builds if one.taken_apart and one.roller_grade]
    if history.kind == "inner" or not changes:
        return measurement
    rule, (*_, was, grade) = (
        PairRule.of(today.design),
        [0.0, *(one.roller_grade for one in changes)],
    )
    expected = rule.grade(grade).gap_change - rule.grade(was).gap_change
    until_built = [one for one in history.measurings if one.result <= changes[-1].result]
    then = in_turn(until_built or history.measurings)[-1][-1]
    before = as_known_today(today, then, then.measurement or measurement)
    if abs(measurement.pi_mean - before.pi_mean - expected) < abs(expected) / 2:
        note = Message("it now has rollers of grade {grade:+g} µm", grade=1000 * grade)
        return replace(measurement, roller_grade=grade, notes=(*measurement.notes, note))
    note = Message(
        "its П does not show the rollers of grade {grade:+g} µm that were recorded for a motor, so "
        "it is paired only with the rollers that it has",
        grade=1000 * grade,
    )
    return replace(measurement, roller_grade=math.nan, notes=(*measurement.notes, note))


def is_trusted(one: Measuring) -> bool:
    """Whether a measuring has readings, and nothing has put them in doubt."""
    return (
        one.measurement is not None
        and one.measurement.hold_reason is None
        and one.surplus is None
        and all(proof(later).cause is None for later in one.later_checks)
    )


def _blocked(history: History) -> Correction | None:
    """A release lifts a hold or a scrapping. Nothing lifts a voiding."""
    blocked = None
    for correction in history.corrections:
        if correction.action == "void":
            return correction
        if correction.action == "release":
            blocked = None
        elif blocked is None or correction.action == "scrap":
            blocked = correction
    return blocked


def _final_doubts(
    today: Today, history: History, first: Measuring, part: JudgedPart
) -> Iterator[str]:
    """Yield each cause for which a measuring can never be trusted again."""
    for each in map(proof, first.later_checks):
        if each.cause and each.state == "failed":
            yield each.cause
    if (surplus := first.surplus) is not None:
        yield Message(
            "one reading too many followed ({reading:+.4f}), so a position may have been read "
            "twice, or the rotor is of the other kind; measure it again",
            reading=surplus,
        )
    for build in history.builds if part.verdict != "reject" else ():  # a motor lifts no reject
        if not (build.taken_apart and first.result <= max(build.result, build.last_result)):
            continue
        if history.kind == "outer" and build.roller_grade != 0:
            yield Message("its rollers were changed for a motor; measure it again")
        if (gap := build.feeler_gap) is not None and not gaps_fit(gap, gap, 0.0, today.design.gap):
            yield Message(
                "feelers found a gap of {gap:.3f} mm in its motor; measure it again", gap=gap
            )


def _in_doubt(part: JudgedPart, causes: list[str]) -> JudgedPart:
    """Readings that cannot be trusted neither pass a rotor nor fail it."""
    if not causes:
        return part
    if part.verdict == "incomplete":
        return replace(part, reasons=tuple(dict.fromkeys([part.reasons[0], *causes])))
    doubted = replace(part.measurement, hold_reason=part.measurement.hold_reason or causes[0])
    return replace(
        part, measurement=doubted, verdict="uncertain", reasons=tuple(dict.fromkeys(causes))
    )


def _with_block(part: JudgedPart, blocked: Correction) -> JudgedPart:
    facts = {"by": blocked.by, "day": f"{blocked.at:%Y-%m-%d}", "reason": blocked.reason}
    verdict: Verdict = "reject"
    if blocked.action == "scrap":
        reason = Message("scrapped by {by} on {day}: {reason}", **facts)
    elif blocked.action == "void":
        reason = Message("made void by {by} on {day}: {reason}", **facts)
    else:
        reason = Message("put on hold by {by} on {day}: {reason}", **facts)
        verdict = part.verdict if part.verdict in ("reject", "incomplete") else "uncertain"
    return replace(part, verdict=verdict, reasons=(reason, *(() if part.usable else part.reasons)))
