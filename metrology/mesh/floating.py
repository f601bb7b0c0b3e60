"""The float: under pressure the inner rotor slides round one seat roller, without turning."""

from collections.abc import Callable

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.geometry.rotor_set import RotorSet

_WIDEST = 0.025  # of П0: the gaps that are searched
_NARROWEST = 1e-3  # mm


def worn_to(rotors: RotorSet, gap: float) -> RotorSet:
    """The inner rotor made smaller: by its pitch radius, as in the literature, or all round."""
    return rotors.with_gap(gap)


def _slide(rotors: RotorSet) -> tuple[Floats, Floats]:
    """Lengths of slide, and the gaps at each of every pair but the seat, on the roller's side."""
    radius = rotors.outer.roller_radius
    rollers = -(rotors.outer.pair_centres() + rotors.eccentricity)
    uphill = 1j * rotors.seat_teeth.surface.normal[0]
    ahead = rollers[-1] + uphill * np.append(
        0, np.geomspace(1e-4, 0.3 * radius + 4 * abs(rotors.gap), 500)
    )
    moved = rotors.inner.first_tooth(ahead).grown(radius).point - rollers[-1]
    others = rollers[:-1] + moved[:, None]
    return np.abs(moved), rotors.inner.nearest(others).distance(others) - radius


def _touches(slide: Floats, gaps: Floats) -> Floats:
    found = np.full(gaps.shape[1], np.inf)
    for pair, gap in enumerate(gaps.T):
        if (first := int(np.argmax(gap <= 0))) or gap[0] <= 0:
            found[pair] = (
                np.interp(0, gap[[first, first - 1]], slide[[first, first - 1]]) if first else 0
            )
    return found


def travel_to_contact(rotors: RotorSet) -> Floats:
    """How far the rotor would slide before each pair touched, from pair 1; infinite for never."""
    return _touches(*_slide(rotors))


def open_gap(rotors: RotorSet) -> float:
    """G_K: what is left at pair 1 where pair 2 stops the float. Zero while the set seals itself."""
    slide, gaps = _slide(rotors)
    return max(0.0, float(np.interp(_touches(slide, gaps)[:2].min(), slide, gaps[:, 0])))


def critical_gap(rotors: RotorSet) -> float | None:
    """The gap from which pair 2 touches before pair 1, so that self-sealing ends."""
    return _first_gap(rotors, lambda travel: bool(np.any(travel[1:2] < travel[0])))


def first_flank_contact_gap(rotors: RotorSet) -> float | None:
    """The gap from which any other pair touches before pair 1."""
    return _first_gap(rotors, lambda travel: bool(np.any(travel[1:] < travel[0])))


def _first_gap(rotors: RotorSet, overtaken: Callable[[Floats], bool]) -> float | None:
    """Zero where it holds from the least gap on; None where it never does."""
    found = onset(
        lambda gap: overtaken(travel_to_contact(worn_to(rotors, gap))),
        np.linspace(_NARROWEST, _WIDEST * rotors.pi0, 30),
        within=1e-5,
    )
    return 0.0 if found == _NARROWEST else found


def onset(holds: Callable[[float], bool], gaps: Floats, *, within: float) -> float | None:
    """The least gap at which something holds: a scan of the rising `gaps`, and then bisection.

    None where it never holds, or the set falls apart first.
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
