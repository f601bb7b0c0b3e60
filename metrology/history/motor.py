"""A built motor as it stands."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from metrology.design import RotorDesign, Window
from metrology.history.assembly import Decision, judge_as_pair
from metrology.history.events import Signature
from metrology.history.standing import Standing
from metrology.matching.pair import PairRule, gaps_fit
from metrology.message import Message

AWAITS_FEELERS = Message("the gap is an estimate from hand sizes, and feelers have not checked it")


@dataclass(frozen=True, kw_only=True)
class Motor:
    """A motor, with its two rotors as they stand now.

    `design` has the limits of the day of building, and what is known today of the gauges. `rule`
    is that design's. `feeler_gap` is the gap, in mm, that the assembler found.
    """

    number: int
    serial: str | None
    design: RotorDesign
    rule: PairRule
    inner: Standing
    outer: Standing
    roller_grade: float
    built: Signature
    order: int | None = None
    feeler_gap: float | None = None
    taken_apart: Signature | None = None
    mixed_widths: bool = False

    @property
    def name(self) -> str:
        """Its serial, or its number if it was given no serial."""
        return self.serial or f"№{self.number}"

    @cached_property
    def decision(self) -> Decision:
        """Whether it would be built on what is known today.

        Its rotors cannot be measured while it is together. So a later file can put it in doubt, but
        never out of it: every result since it was built must pass.
        """
        decision = judge_as_pair(self.rule, self.inner, self.outer, self.roller_grade)
        _, *pairs = product(_each_result(self.inner), _each_result(self.outer))
        earlier = (judge_as_pair(self.rule, *pair, self.roller_grade) for pair in pairs)
        if decision.cause is None and (stop := next((one for one in earlier if one.cause), None)):
            cause = Message("by an earlier measurement, {cause}", cause=stop.cause)
            return Decision("stop", decision.pair, cause)
        if self.mixed_widths:
            cause = Message("its rotors were measured under designs of different widths")
            return Decision("stop", decision.pair, cause)
        if decision.cause is None and (found := self.feelers_against(self._window)):
            return Decision("stop", decision.pair, found)
        return decision

    @property
    def _window(self) -> Window:
        return self.rule.grade(self.roller_grade).window

    @property
    def feelers_disagree(self) -> bool:
        """Whether the gap that was found with feelers lies outside the design's window."""
        return self.feelers_against(self._window) is not None

    def feelers_against(self, window: Window) -> str | None:
        """Return a cause if feelers found a gap outside this window."""
        if (gap := self.feeler_gap) is None or gaps_fit(gap, gap, 0.0, window):
            return None
        return Message(
            "feelers found a gap of {gap:.3f} mm, which is outside the window {window}",
            gap=gap,
            window=str(window),
        )

    @property
    def awaits_feelers(self) -> bool:
        """Whether its gap is only an estimate, which feelers must check before it conforms."""
        pair = self.decision.pair
        return pair is not None and pair.estimated and self.feeler_gap is None

    @property
    def way_of_measuring(self) -> str:
        """How its two rotors were measured. Each way has a bias of its own against feelers."""
        inner, outer = map(_way_of_measuring, (self.inner, self.outer))
        both = Message("inner {inner}, outer {outer}", inner=inner, outer=outer)
        return inner if inner == outer else both

    @property
    def in_doubt(self) -> bool:
        """Whether it is still together, and would not be built today."""
        return self.taken_apart is None and self.decision.answer != "go"


def _each_result(rotor: Standing) -> list[Standing]:
    """Return the rotor as it stands, and then with each earlier result since it was built."""
    return [rotor, *(replace(rotor, part=part) for part in rotor.since_built)]


def _way_of_measuring(rotor: Standing) -> str:
    if rotor.part and rotor.part.measurement.estimated:
        return Message("by hand")
    if rotor.current and rotor.current.outline:
        return Message("from an outline")
    return Message("with the П gauge")
