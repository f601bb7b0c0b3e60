"""The decision rule of ISO 14253-1: a value within its uncertainty of a limit proves nothing."""

from typing import Literal, TypeVar

from metrology.arrays import Floats
from metrology.design import EPSILON

Zone = Literal["inside", "near", "outside"]
Length = TypeVar("Length", float, Floats)


def zone_of(excess: float, guard: float) -> Zone:
    """Return where a value lies that is `excess` past a limit, with the guard band `guard`.

    The limit itself is inside, and each edge of the guard band belongs to the zone before it.

    >>> [zone_of(excess, guard=0.002) for excess in (-0.002, 0.0, 0.002, 0.003)]
    ['inside', 'near', 'near', 'outside']
    """
    if excess <= EPSILON - guard:
        return "inside"
    return "near" if excess <= guard + EPSILON else "outside"


def inside_range(low: float, high: float, guard: Length) -> tuple[Length, Length]:
    """Return the least and the greatest value that `zone_of` puts inside both limits."""
    return guard + (low - EPSILON), (high + EPSILON) - guard
