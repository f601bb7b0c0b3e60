"""When two rotors fit: containment of one interval of П in another."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.design import EPSILON, Window
from metrology.measurement import Measurement


@dataclass(frozen=True, eq=False)
class Intervals:
    """One interval for each rotor, on the scale of the outer rotor's П.

    An outer rotor fits an inner one when its interval lies inside the inner's. The difference of
    their `middle` values is the distance of the pair's mid gap from the window's centre.
    """

    low: Floats
    high: Floats
    middle: Floats


def intervals(
    inner: Sequence[Measurement], outer: Sequence[Measurement], window: Window
) -> tuple[Intervals, Intervals]:
    """What each inner rotor admits and each outer rotor occupies, guard bands included.

    A pair's guard band is √(U1² + U2²). To give each rotor a share of its own it is bounded by
    √(U1² + b²) + √(a² + U2²) − √(a² + b²), where a and b are the least U of each side. That is
    exact when either rotor has its side's least U, and slightly wider otherwise, never narrower.
    """
    low1, high1, u1 = _columns(inner)
    low2, high2, u2 = _columns(outer)
    a, b = (float(u.min()) if u.size else 0.0 for u in (u1, u2))
    guard1 = np.hypot(u1, b) - EPSILON
    guard2 = np.hypot(a, u2) - math.hypot(a, b)
    admits = Intervals(
        high1 + window.min + guard1, low1 + window.max - guard1, (low1 + high1) / 2 + window.centre
    )
    return admits, Intervals(low2 - guard2, high2 + guard2, (low2 + high2) / 2)


def _columns(rotors: Sequence[Measurement]) -> Floats:
    rows = [(rotor.pi_min, rotor.pi_max, rotor.uncertainty) for rotor in rotors]
    return np.array(rows, dtype=float).reshape(-1, 3).T
