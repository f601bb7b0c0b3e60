"""Two rotors as a pair, and the one rule that says whether they make a motor.

`gaps_fit` is the only definition of "fits". Matching, groups, remedies and the forecast use it, or
the limits of `allowed_gaps` on which it rests.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, overload

from metrology.arrays import Bools, Floats
from metrology.design import WIDTH, RotorDesign, Window
from metrology.errors import InputError
from metrology.geometry.rotor_set import RotorSet
from metrology.measurement.guard_band import Length, inside_range
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message


def guard_band(first: Length, second: Length) -> Length:
    """The expanded uncertainty of a gap, √(U1² + U2²), from those of two rotors (GUM 5.1.2)."""
    return (first * first + second * second) ** 0.5  # type: ignore[no-any-return]


def allowed_gaps(window: Window, guard: Length) -> tuple[Length, Length]:
    """The least and the greatest predicted gap that prove a pair to be in the window, in mm.

    The guard band is taken off both ends, as in ISO 14253-1. A gap exactly on a limit is allowed.
    """
    return inside_range(window.min, window.max, guard)


@overload
def gaps_fit(gap_min: float, gap_max: float, guard: float, window: Window) -> bool: ...
@overload
def gaps_fit(gap_min: Floats, gap_max: Floats, guard: Floats | float, window: Window) -> Bools: ...
def gaps_fit(gap_min: Any, gap_max: Any, guard: Any, window: Window) -> Any:
    """Whether a pair with these gaps and this guard band fits. It takes numbers or arrays."""
    least, greatest = allowed_gaps(window, guard)
    return (gap_min >= least) & (gap_max <= greatest)


@dataclass(frozen=True, slots=True)
class RotorPair:
    """An inner rotor in an outer rotor. Lengths are in mm.

    `roller_grade` is the change of the rollers' diameter, and 0 where they stay. `gap_change` is
    what that adds to every gap. `roller_spread` is how far the band of that grade may move it. Make
    a pair with other rollers by `PairRule.pair`, which sets all three.
    """

    inner: Measurement
    outer: Measurement
    roller_grade: float = 0.0
    gap_change: float = 0.0
    roller_spread: float = 0.0

    def __post_init__(self) -> None:
        if self.roller_grade and not self.gap_change:
            raise TypeError("make a pair that has a roller grade with PairRule.pair")

    @property
    def gap_min(self) -> float:
        """The least gap through a turn, after any change of rollers."""
        return self.outer.low - self.inner.high + self.gap_change

    @property
    def gap_max(self) -> float:
        """The greatest gap through a turn, after any change of rollers."""
        return self.outer.high - self.inner.low + self.gap_change

    @property
    def guard_band(self) -> float:
        """The expanded uncertainty of the gap, plus all that the band of new rollers may add."""
        return guard_band(self.inner.uncertainty, self.outer.uncertainty) + self.roller_spread

    @property
    def end_clearance(self) -> tuple[float, float] | None:
        """The least and the greatest difference of the widths. None unless both are measured."""
        inner, outer = self.inner.sizes.get(WIDTH), self.outer.sizes.get(WIDTH)
        return (min(outer) - max(inner), max(outer) - min(inner)) if inner and outer else None

    @property
    def estimated(self) -> bool:
        """Whether either rotor was measured by hand, so that only feelers can prove the gap."""
        return self.inner.estimated or self.outer.estimated

    def off_centre(self, window: Window) -> float:
        """The middle of the pair's gaps minus the centre of the window."""
        return (self.gap_min + self.gap_max) / 2 - window.centre

    def fits(self, window: Window) -> bool:
        """Whether every gap is in the window. `PairRule.fits` knows which window applies."""
        return gaps_fit(self.gap_min, self.gap_max, self.guard_band, window)


@dataclass(frozen=True)
class Grade:
    """One size of rollers: its change of diameter and of the gap, and its least turning gap, in mm.

    `window` has no width where the set binds at every gap that the design allows. `spread` is how
    far the band of its diameters may move the gap.
    """

    diameter_change: float
    gap_change: float
    least_gap: float
    window: Window
    spread: float = 0.0

    @property
    def problem(self) -> str | None:
        """Why no pair at all fits with these rollers. None where the window has room."""
        if self.window.width > 0:
            return None
        if math.isinf(self.least_gap):
            return Message("the set binds at every gap")
        return Message(
            "the set binds below a gap of {least:.4f} mm, and the window ends at {end:g} mm",
            least=self.least_gap,
            end=self.window.max,
        )


@dataclass(frozen=True)
class EndRule:
    """The end clearance that a pair must have, and the U of an inner and an outer width, in mm."""

    window: Window
    uncertainty: tuple[float, float]

    @classmethod
    def of(cls, design: RotorDesign) -> "EndRule | None":
        """The rule of a design, if that has an end clearance."""
        inner, outer = design.inner.width, design.outer.width
        if not (design.end_clearance and inner and outer):
            return None
        return cls(design.end_clearance, (inner.uncertainty or 0.0, outer.uncertainty or 0.0))

    @property
    def guard_band(self) -> float:
        """The expanded uncertainty of an end clearance."""
        return guard_band(*self.uncertainty)

    @property
    def allowed(self) -> tuple[float, float]:
        """The least and the greatest measured clearance that prove a pair to be in the window."""
        return allowed_gaps(self.window, self.guard_band)


@dataclass(frozen=True)
class PairRule:
    """What a pair of one design must meet.

    `window` is the design's, but it never starts below `least_gap`, the least turning gap. `notes`
    say so where that has made it narrower. `roller_grades` are the other rollers that may be
    fitted. They need `rotors`, the design's geometry. With `ends`, a pair must fit in width too.
    """

    window: Window
    notes: tuple[str, ...] = ()
    least_gap: float = 0.0
    rotors: RotorSet | None = None
    roller_grades: tuple[float, ...] = ()
    roller_tolerance: float | None = None
    ends: EndRule | None = None

    @classmethod
    def of(cls, design: RotorDesign) -> "PairRule":
        """The rule of a design. Where the set binds in the whole window, `problem` says so."""
        least = _least_gap(design.rotors)
        rule = cls(_above(design.gap, least), (), least, design.rotors, design.roller_grades)
        rule = replace(rule, roller_tolerance=design.roller_tolerance, ends=EndRule.of(design))
        return replace(rule, notes=tuple(_narrowing_notes(rule, design.gap)))

    @property
    def problem(self) -> str | None:
        """A sentence on why no pair at all can meet this rule. None where the window has room."""
        if cause := self.grade(0.0).problem:
            return Message(
                "No pair can fit: {cause}. Raise the window, or change the size of the teeth.",
                cause=cause,
            )
        return None

    @cached_property
    def grades(self) -> tuple[Grade, ...]:
        """The fitted rollers, and then each grade that can be used, the smallest change first."""
        if self.problem:
            return ()
        changes = sorted(self.roller_grades, key=lambda change: (abs(change), change))
        return tuple(grade for grade in map(self.grade, (0.0, *changes)) if not grade.problem)

    def grade(self, roller_grade: float) -> Grade:
        """What rollers of this grade do, whether or not the design lists them."""
        if not roller_grade:
            return Grade(0.0, 0.0, self.least_gap, self.window)
        if self.rotors is None:
            raise TypeError("a rule without the rotors' geometry cannot change rollers")
        grade = _grade(self.rotors, self.window, roller_grade)
        return replace(
            grade, spread=abs(grade.gap_change / roller_grade) * (self.roller_tolerance or 0)
        )

    def pair(self, inner: Measurement, outer: Measurement, roller_grade: float = 0.0) -> RotorPair:
        """The two rotors with this grade of rollers, whether or not they fit.

        A ring's П was measured with the rollers that it has, so only the difference counts. If
        their grade is not known, they stay.
        """
        if roller_grade in (0.0, outer.roller_grade) or math.isnan(outer.roller_grade):
            return RotorPair(inner, outer)
        new, fitted = self.grade(roller_grade), self.grade(outer.roller_grade)
        return RotorPair(inner, outer, roller_grade, new.gap_change - fitted.gap_change, new.spread)

    def fits(self, pair: RotorPair) -> bool:
        """Whether the pair is in the window that its rollers allow, and has its end clearance."""
        grade = self.grade(pair.roller_grade)
        return not grade.problem and pair.fits(grade.window) and self.ends_fit(pair)

    def ends_fit(self, pair: RotorPair) -> bool:
        """Whether the pair has the end clearance, where the design asks for one."""
        if self.ends is None or pair.end_clearance is None:
            return self.ends is None
        return gaps_fit(*pair.end_clearance, self.ends.guard_band, self.ends.window)

    def best_pair(self, inner: Measurement, outer: Measurement) -> RotorPair | None:
        """Return the pair with its fitted rollers if they fit, or else with the best grade."""
        pairs = (self.pair(inner, outer, grade.diameter_change) for grade in self.grades)
        return min(filter(self.fits, pairs), key=self._preference, default=None)

    def _preference(self, pair: RotorPair) -> tuple[bool, float]:
        """A key that sorts the best pair first: no change of rollers, then the best centring."""
        return bool(pair.roller_grade), abs(pair.off_centre(self.window))


def _least_gap(rotors: RotorSet) -> float:
    """The least turning gap, rounded up to the 0.1 µm that is printed. It may be infinite."""
    least = least_turning_gap(rotors)
    return least if math.isinf(least) else math.ceil(least * 1e4) / 1e4


def _above(window: Window, least_gap: float) -> Window:
    return Window(min(max(window.min, least_gap), window.max), window.max)


def _narrowing_notes(rule: PairRule, stated: Window) -> Iterator[str]:
    if rule.problem:
        yield rule.problem
        return
    if rule.window != stated:
        yield Message(
            "This design binds below a gap of {least:.4f} mm, so its window starts there and not "
            "at {stated:g} mm.",
            least=rule.least_gap,
            stated=stated.min,
        )
    for grade in map(rule.grade, rule.roller_grades):
        microns = grade.diameter_change * 1000
        if grade.problem:
            yield Message(
                "Rollers of grade {grade:+g} µm are not used: {cause}.",
                grade=microns,
                cause=grade.problem,
            )
        elif grade.window != rule.window:
            yield Message(
                "With rollers of grade {grade:+g} µm the set binds below {least:.4f} mm, so their "
                "window starts there.",
                grade=microns,
                least=grade.least_gap,
            )


@lru_cache(maxsize=256)
def _grade(rotors: RotorSet, window: Window, diameter_change: float) -> Grade:
    """A roller lies loose in its pocket, and the load presses it to the far wall. So a change of
    its diameter moves its contact as the same change of radius would on a fixed centre.

    The gap changes as the outer rotor's П does. Other rollers also move the least turning gap. The
    window follows where that gap rises, and is never made wider.
    """
    size = "outer.roller_radius"
    try:
        gap_change = rotors.ideal.resized(size, diameter_change).gap - rotors.ideal.gap
        least = _least_gap(rotors.resized(size, diameter_change))
    except ValueError:
        raise InputError(
            Message(
                "With rollers of grade {grade:+g} µm the teeth of this design do not seat. Remove "
                "that grade from roller_grades.",
                grade=diameter_change * 1000,
            )
        ) from None
    return Grade(diameter_change, gap_change, least, _above(window, least))


@dataclass(frozen=True)
class PairVerdict:
    """Whether two rotors may be built into a motor. `cause` says why they may not."""

    pair: RotorPair
    cause: str | None = None

    @property
    def conforms(self) -> bool:
        """Whether the two rotors may be built into a motor."""
        return self.cause is None


def judge_pair(
    rule: PairRule, first: JudgedPart, second: JudgedPart, roller_grade: float | None = None
) -> PairVerdict:
    """Judge two rotors, given in either order.

    With a `roller_grade`, they are judged with those rollers, even if the design does not list
    them. With None, they keep the fitted rollers if those fit, and otherwise get the best grade.
    """
    first, second = sorted((first, second), key=lambda part: part.measurement.rotor)
    inner, outer = first.measurement, second.measurement
    if inner.rotor == outer.rotor:
        return PairVerdict(RotorPair(inner, outer), Message("both are of one kind"))
    if roller_grade is None:
        pair = rule.best_pair(inner, outer) or RotorPair(inner, outer)
    else:
        pair = rule.pair(inner, outer, roller_grade)
    if not (first.usable and second.usable):
        cause = Message(
            "their verdicts are {first} and {second}",
            first=VERDICT_WORDS[first.verdict],
            second=VERDICT_WORDS[second.verdict],
        )
        return PairVerdict(pair, cause)
    return PairVerdict(pair, None if rule.fits(pair) else _why_not(rule, pair))


def _why_not(rule: PairRule, pair: RotorPair) -> str:
    grade = rule.grade(pair.roller_grade)
    if cause := rule.grade(0.0).problem or grade.problem:
        return cause
    if rule.ends and not rule.ends_fit(pair):
        low, high = pair.end_clearance or (math.nan, math.nan)
        return Message(
            "their end clearance, {low:.4f} … {high:.4f} with a guard band of {guard:.4f}, is not "
            "inside {window}",
            low=low,
            high=high,
            guard=rule.ends.guard_band,
            window=str(rule.ends.window),
        )
    return Message(
        "their gap, {low:.4f} … {high:.4f} with a guard band of {guard:.4f}, is not inside "
        "the window {window}",
        low=pair.gap_min,
        high=pair.gap_max,
        guard=pair.guard_band,
        window=str(grade.window),
    )
