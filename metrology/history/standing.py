"""How a rotor stands now. This is the one place that decides it, from the rotor's history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from metrology.design import Window
from metrology.history.events import Build, Correction, History, Measuring, Reservation
from metrology.history.latest_measuring import (
    current_in_turn,
    is_dated_before_a_mistake,
    last_measuring,
    may_be_before,
)
from metrology.history.master_log import proof
from metrology.history.today import Today, as_known_today
from metrology.matching.pair import gaps_fit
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


@dataclass(frozen=True, slots=True, kw_only=True)
class Standing:
    """A rotor's verdict, and where the rotor is.

    `part` is None while the `current` pass has no reading. `blocked` is the hold, the scrapping or
    the voiding that is in force. `measure_again` is the cause for which the current pass can never
    be trusted. `unproved` is True until a check of the master follows the readings.
    """

    history: History
    current: Measuring | None
    part: JudgedPart | None
    blocked: Correction | None = None
    reservation: Reservation | None = None
    build: Build | None = None
    measure_again: str | None = None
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
    chain, blocked = current_in_turn(history.measurings), _blocked(history)
    current = chain[-1] if chain else None
    part, final, unproved = None, None, False
    if current and current.measurement:
        part = judge(today.design, as_known_today(today, current, current.measurement))
        measuring = last_measuring(chain)
        proofs = [proof(later) for later in measuring[0].later_checks]
        unproved = any(one.state == "open" for one in proofs)
        finals = [one.cause for one in proofs if one.cause and one.state == "failed"]
        finals += _other_doubts(history, measuring, today.design.gap)
        waiting = [one.cause for one in proofs if one.cause and one.state == "suspect"]
        final = finals[0] if finals else None
        if len(chain) > len(measuring) and part.usable:
            waiting += _doubt_of_order(today, chain[-len(measuring) - 1], current)
        part = _in_doubt(part, [*finals, *waiting])
        part = _with_block(part, blocked) if blocked else part
    return Standing(
        history=history,
        current=current,
        part=part,
        blocked=blocked,
        reservation=next((one for one in history.reservations if not one.ended), None),
        build=next((one for one in history.builds if not one.taken_apart), None),
        measure_again=final,
        unproved=unproved,
    )


def is_trusted(one: Measuring) -> bool:
    """Whether a pass has readings, and nothing has put them in doubt."""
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


def _other_doubts(
    history: History, measuring: Sequence[Measuring], window: Window
) -> Iterator[str]:
    if (surplus := measuring[0].surplus) is not None:
        yield Message(
            "one reading too many followed ({reading:+.4f}), so a position may have been read "
            "twice, or the rotor is of the other kind; measure it again",
            reading=surplus,
        )
    for build in history.builds:
        if not (build.taken_apart and any(one.result == build.result for one in measuring)):
            continue
        if history.kind == "outer" and build.roller_grade != 0:
            yield Message("its rollers were changed for a motor; measure it again")
        if (gap := build.feeler_gap) is not None and not gaps_fit(gap, gap, 0.0, window):
            yield Message(
                "feelers found a gap of {gap:.3f} mm in its motor; measure it again", gap=gap
            )


def _doubt_of_order(today: Today, before: Measuring, current: Measuring) -> Iterator[str]:
    """A good result does not replace a bad one that may be the later of the two."""
    if before.measurement is None or judge(today.design, before.measurement).usable:
        return
    if may_be_before(current, before):
        yield Message(
            "another measurement of the same day failed, and this one has no hour to show that "
            "it is the later; add the hour to the file"
        )
    elif is_dated_before_a_mistake(current, before):
        yield Message(
            "another measurement failed, and its date lies in the future, so it may be the later "
            "one; measure it again"
        )


def _in_doubt(part: JudgedPart, causes: list[str]) -> JudgedPart:
    """Readings that cannot be trusted neither pass a rotor nor fail it."""
    if not causes:
        return part
    if part.verdict == "incomplete":
        return replace(part, reasons=tuple(dict.fromkeys([part.reasons[0], *causes])))
    return replace(part, verdict="uncertain", reasons=tuple(dict.fromkeys(causes)))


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
