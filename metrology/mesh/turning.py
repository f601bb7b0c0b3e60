"""The least seated gap at which a set still turns."""

from functools import lru_cache

from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.floating import worn_to
from metrology.mesh.rolling import rolling

_PRECISION = 1e-7  # mm


@lru_cache(maxsize=64)
def least_turning_gap(rotors: RotorSet) -> float:
    """The seated gap, in mm, at which the running clearance is zero. Below it the set binds."""

    def clearance(gap: float) -> float:
        return rolling(worn_to(rotors, gap)).tightest[1]

    previous, gap = 0.0, 0.02
    at_previous = clearance(previous)
    if at_previous > -_PRECISION:
        return 0.0
    for _ in range(20):  # the secant method: the clearance is nearly linear in the gap
        at_gap = clearance(gap)
        if abs(at_gap) < _PRECISION:
            break
        step = at_gap * (gap - previous) / (at_gap - at_previous)
        previous, at_previous, gap = gap, at_gap, gap - step
    return gap
