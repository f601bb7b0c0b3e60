"""The least seated gap at which a set still turns."""

import math
from collections.abc import Callable
from functools import lru_cache

from metrology.errors import InputError
from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.clearance import BINDS_BELOW
from metrology.mesh.rolling import roll

TOOTH_SIZE_CHANGES = (-0.1, -0.05, 0.0, 0.05, 0.1)  # mm
_USUAL_SLOPE = 0.25  # mm of clearance all round for each mm of seated gap
_MOST_STEPS = 40


@lru_cache(maxsize=64)
def least_turning_gap(rotors: RotorSet, key: str | None = None) -> float:
    """The seated gap, in mm, at which the running clearance is zero. Below it the set binds.

    The gap is opened through the size `key`, as in `RotorSet.with_gap`. The result is 0 for a set
    that turns with no gap. A smaller inner rotor always turns in the end, although perhaps far
    beyond any useful gap. Smaller rollers may not: if the teeth fall between them first, the
    result is infinite.
    """

    def clearance(gap: float) -> float:
        return roll(rotors.with_gap(gap, key)).tightest.clearance

    low, at_low = 0.0, clearance(0.0)
    if at_low >= BINDS_BELOW:
        return 0.0
    widest = 3 * rotors.ideal.eccentricity  # more than the height of a tooth
    high = -at_low / _USUAL_SLOPE
    while low < widest:
        high = min(high, widest)
        try:
            at_high = clearance(high)
        except InputError:  # the teeth no longer seat, so only a smaller gap can be tried
            if high - low < 1e-4:
                break
            high = (low + high) / 2
            widest = high
            continue
        if at_high >= 0:
            return _first_free_gap(clearance, (low, at_low), (high, at_high))
        low, at_low, high = high, at_high, 1.5 * high
    return math.inf


def _first_free_gap(
    clearance: Callable[[float], float], binding: tuple[float, float], free: tuple[float, float]
) -> float:
    """The zero between two (gap, clearance) points, by false position with the Illinois rule."""
    (other, at_other), (last, at_last) = binding, free
    for _ in range(_MOST_STEPS):
        gap = last - at_last * (last - other) / (at_last - at_other)
        at_gap = clearance(gap)
        if abs(at_gap) <= -BINDS_BELOW:
            return gap
        if (at_gap < 0) == (at_last < 0):
            at_other /= 2
        else:
            other, at_other = last, at_last
        last, at_last = gap, at_gap
    return max(last, other)


def turning_gap_by_tooth_size(rotors: RotorSet) -> dict[float, float]:
    """The least turning gap of teeth that are fuller or leaner all round, by that change in mm.

    Such a rotor can have the nominal П, so a gauge does not show the change. A size at which the
    teeth would not seat is left out.
    """
    gaps = {}
    for change in TOOTH_SIZE_CHANGES:
        changed = RotorSet(rotors.inner.with_layer(change), rotors.outer)
        try:
            changed.check()
            gaps[change] = least_turning_gap(changed)
        except InputError:
            continue
    return gaps
