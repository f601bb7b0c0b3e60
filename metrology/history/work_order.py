"""A work order as it stands, and the rotors that could replace those it has lost."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from metrology.design import RotorDesign
from metrology.history.events import Signature
from metrology.history.standing import Standing
from metrology.matching.pair import PairRule, RotorPair
from metrology.matching.pairing import MatchOptions, best_mate, match
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message

LineState = Literal["open", "stopped", "built", "taken-apart", "cancelled"]
LINE_WORDS: dict[LineState, str] = {
    "open": Message("to build"),
    "stopped": Message("do not build"),
    "built": Message("built"),
    "taken-apart": Message("taken apart"),
    "cancelled": Message("cancelled"),
}


@dataclass(frozen=True)
class Line:
    """`pair` and `parts` are as they were ordered.

    `cause` says why a line is stopped, or why its built motor is in doubt.
    """

    number: int
    pair: RotorPair
    parts: tuple[JudgedPart, ...]
    state: LineState
    cause: str | None = None
    motor: int | None = None
    replacement: RotorPair | None = None


@dataclass(frozen=True, kw_only=True)
class WorkOrder:
    """`changed` is when a line was last given its rotors."""

    number: int
    design: RotorDesign
    simulated: bool
    issued: Signature
    changed: datetime
    notes: tuple[str, ...]
    lines: tuple[Line, ...]
    cancelled: Signature | None = None

    @property
    def stopped(self) -> list[Line]:
        """The lines that must not be built as they are."""
        return [line for line in self.lines if line.state == "stopped"]


def replacements(
    rule: PairRule, stopped: Mapping[int, tuple[Standing, Standing]], free: Sequence[JudgedPart]
) -> dict[int, RotorPair]:
    """A pair for each stopped line that can have one. No free rotor is offered twice.

    A line keeps its good rotor if that has a mate in the free stock. Otherwise it gets two others.
    """
    left = {part.measurement.serial: part for part in free}
    offers: dict[int, RotorPair] = {}
    for line, rotors in stopped.items():
        good = [r.part for r in rotors if r.part and r.part.usable and r.place == "reserved"]
        for kept in (part.measurement for part in good):
            others = [p.measurement for p in left.values() if p.measurement.rotor != kept.rotor]
            if pair := best_mate(rule, kept, others):
                offers[line] = pair
                del left[(pair.outer if kept.rotor == "inner" else pair.inner).serial]
                break
    if lacking := [line for line in stopped if line not in offers]:
        pairs = match(list(left.values()), rule, MatchOptions(motors=len(lacking))).pairs
        offers |= dict(zip(lacking, pairs, strict=False))
    return offers
