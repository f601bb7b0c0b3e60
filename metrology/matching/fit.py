"""When two rotors fit: containment of one interval of П in another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Bools, Floats, Ints
from metrology.design import EPSILON, Window
from metrology.measurement import Measurement


@dataclass(frozen=True, eq=False)
class Stock:
    """Rotors of one kind: each one's least and greatest П, and its expanded uncertainty."""

    low: Floats
    high: Floats
    uncertainty: Floats

    @classmethod
    def of(cls, rotors: Sequence[Measurement]) -> "Stock":
        rows = [(rotor.pi_min, rotor.pi_max, rotor.uncertainty) for rotor in rotors]
        return cls(*np.array(rows, dtype=float).reshape(-1, 3).T)

    def __len__(self) -> int:
        return len(self.low)

    @property
    def middle(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def least_uncertainty(self) -> float:
        return float(self.uncertainty.min()) if len(self) else 0.0

    def shifted(self, change: float) -> "Stock":
        return Stock(self.low + change, self.high + change, self.uncertainty)


@dataclass(frozen=True, eq=False)
class Fits:
    """An outer rotor fits an inner one when its `low`…`high` lies within `floor`…`ceiling`.

    `middle` less `target` is the distance of the pair's mid gap from the window's centre.
    """

    floor: Floats
    ceiling: Floats
    target: Floats
    low: Floats
    high: Floats
    middle: Floats

    @classmethod
    def between(cls, inner: Stock, outer: Stock, window: Window) -> "Fits":
        """A pair's guard band is √(U1² + U2²). So that each rotor has a share of its own, it is
        bounded by √(U1² + b²) + √(a² + U2²) − √(a² + b²), a and b being each side's least U: exact
        when either rotor has that least U, slightly wider otherwise, and never narrower."""
        a, b = inner.least_uncertainty, outer.least_uncertainty
        first = np.hypot(inner.uncertainty, b) - EPSILON
        second = np.hypot(a, outer.uncertainty) - math.hypot(a, b)
        return cls(
            floor=inner.high + window.min + first,
            ceiling=inner.low + window.max - first,
            target=inner.middle + window.centre,
            low=outer.low - second,
            high=outer.high + second,
            middle=outer.middle,
        )

    def __call__(self, inner: Ints, outer: Ints) -> Bools:
        return (self.floor[inner] <= self.low[outer]) & (self.high[outer] <= self.ceiling[inner])

    def only(self, inner: Ints, outer: Ints) -> "Fits":
        return Fits(
            *(column[inner] for column in (self.floor, self.ceiling, self.target)),
            *(column[outer] for column in (self.low, self.high, self.middle)),
        )

    def have_mates(self) -> tuple[Bools, Bools]:
        """Whether any rotor of the other side fits, for each inner and for each outer rotor."""
        return (
            _any_within(self.low, self.high, self.floor, self.ceiling),
            _any_within(-self.floor, -self.ceiling, -self.low, -self.high),
        )


def _any_within(low: Floats, high: Floats, floor: Floats, ceiling: Floats) -> Bools:
    order = np.argsort(low)
    least_high = np.append(np.minimum.accumulate(high[order][::-1])[::-1], np.inf)
    return np.asarray(least_high[np.searchsorted(low[order], floor)] <= ceiling)
