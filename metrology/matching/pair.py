"""Two rotors as a pair, and the one rule that says whether they make a motor."""

import math
from dataclasses import dataclass

from metrology.design import EPSILON, Design, Window
from metrology.measurement import Measurement
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message
from metrology.verdict import VERDICT_WORDS, Part


@dataclass(frozen=True)
class PairRule:
    """What a pair of one design must meet.

    `window` is the design's, but it never starts below the least turning gap. `notes` say so where
    that has made it narrower.
    """

    window: Window
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, design: Design) -> "PairRule":
        least = math.ceil(least_turning_gap(design.rotors) * 1e4) / 1e4
        if least <= design.gap.min:
            return cls(design.gap)
        note = Message(
            "This design binds below a gap of {least:.4f} mm, so its window starts there and not "
            "at {stated:g} mm.",
            least=least,
            stated=design.gap.min,
        )
        return cls(Window(least, design.gap.max), (note,))


@dataclass(frozen=True, slots=True)
class Pair:
    """`roller_grade` is the change of the rollers' diameter, in mm. It is 0 where they stay."""

    inner: Measurement
    outer: Measurement
    roller_grade: float = 0.0

    @property
    def gap_min(self) -> float:
        return self.outer.pi_min - self.inner.pi_max

    @property
    def gap_max(self) -> float:
        return self.outer.pi_max - self.inner.pi_min

    @property
    def guard_band(self) -> float:
        return math.hypot(self.inner.uncertainty, self.outer.uncertainty)

    def off_centre(self, window: Window) -> float:
        return (self.gap_min + self.gap_max) / 2 - window.centre

    def fits(self, window: Window) -> bool:
        margin = self.guard_band - EPSILON
        return self.gap_min - margin >= window.min and self.gap_max + margin <= window.max


@dataclass(frozen=True)
class PairVerdict:
    """Whether two rotors may be built into a motor. `cause` says why they may not."""

    pair: Pair
    cause: str | None = None

    @property
    def conforms(self) -> bool:
        return self.cause is None


def judge_pair(
    rule: PairRule, first: Part, second: Part, roller_grade: float | None = None
) -> PairVerdict:
    """Judge two rotors, given in either order, with this grade of rollers or with the best one."""
    first, second = sorted((first, second), key=lambda part: part.measurement.rotor)
    pair, cause = Pair(first.measurement, second.measurement, roller_grade or 0.0), None
    if pair.inner.rotor == pair.outer.rotor:
        cause = Message("both are of one kind")
    elif not (first.usable and second.usable):
        cause = Message(
            "their verdicts are {first} and {second}",
            first=VERDICT_WORDS[first.verdict],
            second=VERDICT_WORDS[second.verdict],
        )
    elif not pair.fits(rule.window):
        cause = Message(
            "their gap, {low:.4f} … {high:.4f} with a guard band of {guard:.4f}, is not inside "
            "the window {window}",
            low=pair.gap_min,
            high=pair.gap_max,
            guard=pair.guard_band,
            window=str(rule.window),
        )
    return PairVerdict(pair, cause)
