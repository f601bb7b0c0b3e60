"""The float: under pressure the inner rotor slides round one seat roller, without turning.

This solves as geometry what Panchenko's (2.29)–(2.34) describe. Lengths are in mm. Pairs are
counted as in `RotorSet.pair_gaps`: pair 1 is the far one.
"""

from collections.abc import Callable

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.geometry.rotor_set import RotorSet

_WIDEST_GAP = 0.025  # of П0: the end of the gaps that are searched
_NARROWEST_GAP = 1e-3  # mm: their start


def _slide(rotors: RotorSet) -> tuple[Floats, Floats]:
    """Rising lengths of slide, and at each the gap of every pair except the seat."""
    radius = rotors.outer.roller_radius
    rollers = -(rotors.outer.pair_centres() + rotors.eccentricity)
    uphill = 1j * rotors.seat_teeth.surface.normal[0]
    lengths = np.append(0, np.geomspace(1e-4, 0.3 * radius + 4 * abs(rotors.gap), 500))
    ahead = rollers[-1] + uphill * lengths
    moved = rotors.inner.first_tooth(ahead).grown(radius).point - rollers[-1]
    others = rollers[:-1] + moved[:, None]
    return np.abs(moved), rotors.inner.nearest(others).distance(others) - radius


def _slide_to_touch(slide: Floats, gaps: Floats) -> Floats:
    """For each pair, the slide at which its gap first reaches zero."""
    travel = np.full(gaps.shape[1], np.inf)
    for pair, gap in enumerate(gaps.T):
        first = int(np.argmax(gap <= 0))
        if gap[0] <= 0:
            travel[pair] = 0
        elif first:
            travel[pair] = np.interp(0, gap[[first, first - 1]], slide[[first, first - 1]])
    return travel


def travel_to_contact(rotors: RotorSet) -> Floats:
    """How far the rotor would slide before each pair touched. It is infinite if one never does."""
    return _slide_to_touch(*_slide(rotors))


def travel_after_pair_1(rotors: RotorSet, gaps: Floats) -> Floats:
    """At each seated gap, every pair's travel to contact minus pair 1's. NaN means no contact."""
    travel = np.array([travel_to_contact(rotors.with_gap(gap)) for gap in gaps])
    travel[np.isinf(travel)] = np.nan
    return travel - travel[:, :1]


def open_gap(rotors: RotorSet) -> float:
    """G_K, the gap left at pair 1 when pair 2 stops the float. It is 0 while the set seals."""
    slide, gaps = _slide(rotors)
    return max(0.0, float(np.interp(_slide_to_touch(slide, gaps)[:2].min(), slide, gaps[:, 0])))


def critical_gap(rotors: RotorSet) -> float | None:
    """The gap from which pair 2 touches before pair 1, so that the set no longer seals itself."""
    return _first_gap(rotors, lambda travel: bool(np.any(travel[1:2] < travel[0])))


def first_flank_contact_gap(rotors: RotorSet) -> float | None:
    """The gap from which any other pair touches before pair 1."""
    return _first_gap(rotors, lambda travel: bool(np.any(travel[1:] < travel[0])))


def _first_gap(rotors: RotorSet, overtaken: Callable[[Floats], bool]) -> float | None:
    """0 means that pair 1 is overtaken at every gap. None means that it never is."""
    gap = first_gap_where(
        lambda gap: overtaken(travel_to_contact(rotors.with_gap(gap))),
        np.linspace(_NARROWEST_GAP, _WIDEST_GAP * rotors.pi0, 30),
        within=1e-5,
    )
    return 0.0 if gap == _NARROWEST_GAP else gap


def first_gap_where(holds: Callable[[float], bool], gaps: Floats, *, within: float) -> float | None:
    """The least gap at which something holds: a scan of the rising `gaps`, and then bisection.

    The result is None if it never holds, or if the teeth stop seating first.
    """
    low = float(gaps[0])
    for high in map(float, gaps):
        try:
            if holds(high):
                break
        except InputError:
            return None
        low = high
    else:
        return None
    while high - low > within:
        middle = (low + high) / 2
        low, high = (low, middle) if holds(middle) else (middle, high)
    return high
