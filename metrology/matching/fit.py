"""The rule of a pair, applied to whole stocks of rotors at once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from metrology.arrays import Bools, Floats, Ints
from metrology.design import WIDTH
from metrology.matching.pair import EndRule, Grade, PairRule, allowed_gaps, gaps_fit, guard_band
from metrology.measurement.measurement import Measurement

# mm. Rollers of unknown grade are taken to have added this much, so that no other grade can fit.
NO_FIT = 100.0


@dataclass(frozen=True, eq=False)
class Stock:
    """Rotors of one kind: each one's least and greatest П, and its expanded uncertainty, in mm.

    `roller_grades` are those that the rings have now. It is None where all have their first ones.
    `widths` holds each one's least and greatest width, or NaN. It is None where none has a width.
    """

    low: Floats
    high: Floats
    uncertainty: Floats
    roller_grades: Floats | None = None
    widths: "Stock | None" = None

    @classmethod
    def of(cls, rotors: Sequence[Measurement]) -> "Stock":
        """The stock of these rotors, in their order."""
        grades = np.array([rotor.roller_grade for rotor in rotors], dtype=float)
        return cls(
            np.array([rotor.low for rotor in rotors], dtype=float),
            np.array([rotor.high for rotor in rotors], dtype=float),
            np.array([rotor.uncertainty for rotor in rotors], dtype=float),
            grades if grades.any() else None,
            _widths([rotor.sizes.get(WIDTH) for rotor in rotors]),
        )

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, chosen: Ints) -> "Stock":
        grades = None if self.roller_grades is None else self.roller_grades[chosen]
        widths = None if self.widths is None else self.widths[chosen]
        return Stock(self.low[chosen], self.high[chosen], self.uncertainty[chosen], grades, widths)

    @cached_property
    def middle(self) -> Floats:
        """The middle of each rotor's range of П."""
        return (self.low + self.high) / 2

    def shifted(self, change: float | Floats) -> "Stock":
        """The same rotors with `change` added to every П."""
        return replace(self, low=self.low + change, high=self.high + change)


def _widths(readings: list[tuple[float, ...] | None]) -> Stock | None:
    if not any(readings):
        return None
    low, high = (np.array([end(own or [math.nan]) for own in readings]) for end in (min, max))
    return Stock(low, high, np.zeros(len(low)))


@dataclass(frozen=True, eq=False)
class Intervals:
    """An outer rotor's `low` … `high` must be within an inner rotor's `floor` … `ceiling`."""

    floor: Floats
    ceiling: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True, eq=False)
class Fits:
    """Which rotors of two stocks fit each other. The first of `grades` is the fitted rollers.

    The methods take indices into the two stocks, as arrays that NumPy can broadcast together.
    """

    inner: Stock
    outer: Stock
    grades: tuple[Grade, ...]
    fitted: Floats | None = None  # what the rollers now in each ring have added to its П
    ends: EndRule | None = None

    @classmethod
    def between(cls, inner: Stock, outer: Stock, rule: PairRule) -> "Fits":
        """The two stocks under this rule, which must have a window."""
        if outer.roller_grades is None:
            return cls(inner, outer, rule.grades, ends=rule.ends)
        grades = outer.roller_grades.tolist()
        fitted = [NO_FIT if math.isnan(g) else rule.grade(g).gap_change for g in grades]
        return cls(inner, outer, rule.grades, np.array(fitted), rule.ends)

    def gap_change(self, grade: Grade, outer: Ints | int) -> Floats | float:
        """What a change to this grade adds to the gaps of these rings. See `PairRule.pair`."""
        if self.fitted is None or not grade.diameter_change:
            return grade.gap_change
        return np.asarray(grade.gap_change - self.fitted[outer])

    @property
    def size(self) -> int:
        """The number of ways to choose one rotor of each kind."""
        return len(self.inner) * len(self.outer)

    def only(self, inner: Ints, outer: Ints) -> "Fits":
        """The same rule for some of the rotors."""
        fitted = None if self.fitted is None else self.fitted[outer]
        return Fits(self.inner[inner], self.outer[outer], self.grades, fitted, self.ends)

    def without_grades(self) -> "Fits":
        """The same rotors, where no rollers may be changed."""
        return replace(self, grades=self.grades[:1])

    def _gaps(self, inner: Ints, outer: Ints) -> tuple[Floats, Floats, Floats]:
        """Each pair's least and greatest gap with the fitted rollers, and its guard band.

        A pair without its end clearance gets a guard band with which no gap fits.
        """
        first, second = self.inner[inner], self.outer[outer]
        guard = guard_band(first.uncertainty, second.uncertainty)
        if self.ends:
            guard = np.where(_ends_fit(first.widths, second.widths, self.ends), guard, np.inf)
        return second.low - first.high, second.high - first.low, guard

    def _fit_with(
        self, grade: Grade, outer: Ints, gap_min: Floats, gap_max: Floats, guard: Floats
    ) -> Bools:
        if grade.diameter_change:
            change = self.gap_change(grade, outer)
            gap_min, gap_max, guard = gap_min + change, gap_max + change, guard + grade.spread
        return gaps_fit(gap_min, gap_max, guard, grade.window)

    def as_fitted(self, inner: Ints, outer: Ints) -> Bools:
        """Whether each pair fits without a change of rollers."""
        return gaps_fit(*self._gaps(inner, outer), self.grades[0].window)

    def by_grade(self, inner: Ints, outer: Ints) -> list[Bools]:
        """For each of `grades`, whether each pair fits with those rollers."""
        gaps = self._gaps(inner, outer)
        return [self._fit_with(grade, outer, *gaps) for grade in self.grades]

    def best_grades(self, inner: Ints, outer: Ints) -> tuple[Ints, Floats]:
        """For each pair, its place in `grades` and the square of its distance from the centre.

        The choice is that of `PairRule.best_pair`. Where nothing fits, the square is infinite.
        """
        gap_min, gap_max, guard = self._gaps(inner, outer)
        off_centre = (gap_min + gap_max) / 2 - self.grades[0].window.centre
        as_fitted = self._fit_with(self.grades[0], outer, gap_min, gap_max, guard)
        chosen = np.zeros(as_fitted.shape, dtype=np.intp)
        squares = np.where(as_fitted, off_centre**2, np.inf)
        for place, grade in enumerate(self.grades[1:], 1):
            with_change = (off_centre + self.gap_change(grade, outer)) ** 2
            better = (
                ~as_fitted
                & (with_change < squares)
                & self._fit_with(grade, outer, gap_min, gap_max, guard)
            )
            np.putmask(chosen, better, place)
            np.putmask(squares, better, with_change)
        return chosen, squares

    def intervals(self, grade: Grade, *, strict: bool) -> Intervals:
        """The rule as intervals, for which each rotor needs a share of the guard band of its own.

        The guard band h(U1, U2) is replaced by h(U1, b) + h(a, U2) − h(a, b), where a is the least
        U1. With b the least U2 this is never narrower than h, so every pair found fits (`strict`).
        With b the greatest U2 it is never wider, so no pair that fits is missed. Both are exact
        where the rotors of one kind all have the same U. Neither stock may be empty.
        The widths are left out.
        """
        inner, outer = self.inner, self.outer
        a = inner.uncertainty.min(keepdims=True)
        b = (np.min if strict else np.max)(outer.uncertainty, keepdims=True)
        least, greatest = allowed_gaps(
            grade.window, guard_band(inner.uncertainty, b) + grade.spread
        )
        outer_share = guard_band(a, outer.uncertainty) - guard_band(a, b)
        change = self.gap_change(grade, np.arange(len(outer)))
        return Intervals(
            floor=inner.high + least,
            ceiling=inner.low + greatest,
            low=outer.low + change - outer_share,
            high=outer.high + change + outer_share,
        )

    def have_mates(self, inner: Ints, outer: Ints) -> tuple[Bools, Bools]:
        """For some inner and some outer rotors, whether any rotor of the other kind fits them."""
        inner_mated, outer_mated = np.zeros(len(inner), bool), np.zeros(len(outer), bool)
        if not self.size:
            return inner_mated, outer_mated
        all_inner, all_outer = np.arange(len(self.inner)), np.arange(len(self.outer))
        inner_possible, outer_possible = inner_mated.copy(), outer_mated.copy()
        for grade in self.grades:
            surely = _mated(self.intervals(grade, strict=True))
            perhaps = _mated(self.intervals(grade, strict=False))
            inner_mated |= surely[0][inner] & (self.ends is None)
            outer_mated |= surely[1][outer] & (self.ends is None)
            inner_possible |= perhaps[0][inner]
            outer_possible |= perhaps[1][outer]
        for n in np.flatnonzero(inner_possible & ~inner_mated):
            inner_mated[n] = np.any(self.by_grade(inner[n : n + 1], all_outer))
        for n in np.flatnonzero(outer_possible & ~outer_mated):
            outer_mated[n] = np.any(self.by_grade(all_inner, outer[n : n + 1]))
        return inner_mated, outer_mated


def _ends_fit(inner: Stock | None, outer: Stock | None, ends: EndRule) -> Bools | bool:
    if inner is None or outer is None:
        return False
    return gaps_fit(outer.low - inner.high, outer.high - inner.low, ends.guard_band, ends.window)


def _mated(sides: Intervals) -> tuple[Bools, Bools]:
    return (
        _any_within(sides.low, sides.high, sides.floor, sides.ceiling),
        _any_within(-sides.floor, -sides.ceiling, -sides.low, -sides.high),
    )


def _any_within(low: Floats, high: Floats, floor: Floats, ceiling: Floats) -> Bools:
    """For each floor and ceiling, whether any of the intervals low … high lies between them."""
    order = np.argsort(low)
    least_high = np.append(np.minimum.accumulate(high[order][::-1])[::-1], np.inf)
    return np.asarray(least_high[np.searchsorted(low[order], floor)] <= ceiling)
