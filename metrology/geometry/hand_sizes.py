"""The sizes that a micrometer or a bore gauge can take, and the mean П that two of them give.

A rotor has two free lengths, such as R1 and r1. One hand size cannot tell them apart, but two can.
"""

import cmath
import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.geometry.profile import Profile
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.message import Message

HAND_SIZES: dict[Rotor, tuple[str, str]] = {
    "inner": ("over_tips", "over_pins"),
    "outer": ("between_rollers", "roller_diameter"),
}
HAND_SIZE_WORDS: dict[str, str] = {
    "over_tips": Message("Over tips"),
    "over_pins": Message("Over pins"),
    "between_rollers": Message("Between rollers"),
    "roller_diameter": Message("Roller diameter"),
}
ABSURD_SHARE = 0.25  # of a size; further off, a reading is in another unit or of another thing
NEGLIGIBLE_SLOPE = 0.02  # then 0.1 mm of a size moves П by 2 µm at most, and it need not be read
_FAR = 1e4  # mm: the surface nearest to a point so far away is the one that a flat anvil touches
_PIN_STEPS = 100
_STEP = 0.02  # mm: the change of each free length to which the model of П is fitted


@dataclass(frozen=True)
class HandSize:
    """One size of the nominal rotor, in mm, and where it is taken.

    `positions` is the number of different places that a rotor has for it. At the first of them,
    the instrument touches the points `ends`, and measures along the unit vector `direction`.
    `pins` are the centres of the pins that lie in the valleys.
    """

    name: str
    nominal: float
    positions: int
    ends: tuple[complex, complex]
    direction: complex
    pins: tuple[complex, ...] = ()

    def is_absurd(self, reading: float) -> bool:
        """Whether a reading, in mm, cannot be one of this size at all."""
        return abs(reading - self.nominal) > ABSURD_SHARE * self.nominal


def _size(
    name: str, positions: int, ends: tuple[complex, complex], direction: complex, *pins: complex
) -> HandSize:
    length = ((ends[0] - ends[1]) / direction).real
    return HandSize(name, length, positions, ends, direction, pins)


def _places_across(count: int) -> int:
    """With an even count, a size across the rotor is the same after half a turn."""
    return count if count % 2 else count // 2


def _over_tips(inner: Profile) -> HandSize:
    """Over teeth k and k + h, with h = ⌊z1/2⌋. For round teeth it is 2 R1 sin(hπ/z1) + 2 r1."""
    mirror = cmath.exp(1j * math.pi * (inner.teeth // 2) / inner.teeth)
    direction = -1j * mirror
    point = complex(inner.first_tooth(np.array([_FAR * direction])).point[0])
    ends = point, point.conjugate() * mirror**2
    return _size("over_tips", _places_across(inner.teeth), ends, direction)


def _pin_distance(inner: Profile, pin_radius: float, valley: complex) -> float:
    """Return the distance from the centre to a pin that rests in a valley.

    The pin comes in by steps until it would touch. The last step is then divided, again and again.
    """
    outside, inside = inner.tip_radius + 2 * pin_radius, 0.01 * inner.tip_radius
    for _ in range(3):
        steps = np.linspace(outside, inside, _PIN_STEPS)
        centres = np.asarray(steps * valley, complex)
        gaps = inner.nearest(centres).distance(centres) - pin_radius
        if not (first := int(np.argmax(gaps <= 0))):
            raise InputError(
                Message(
                    "hand.pin_diameter: a pin of {pin:g} mm falls between the teeth. Take a larger "
                    "one.",
                    pin=2 * pin_radius,
                )
            )
        outside, inside = steps[first - 1 : first + 1].tolist()
    return float(np.interp(0, gaps[[first, first - 1]], [inside, outside]))


def _over_pins(inner: Profile, pin_diameter: float) -> HandSize:
    """An odd count has a tip opposite the pin, and an even count has a second pin there."""
    valley, radius = cmath.exp(1j * math.pi / inner.teeth), pin_diameter / 2
    pin = _pin_distance(inner, radius, valley) * valley
    top, places = pin + radius * valley, _places_across(inner.teeth)
    if inner.teeth % 2:
        return _size("over_pins", places, (top, -inner.tip_radius * valley), valley, pin)
    return _size("over_pins", places, (top, -top), valley, pin, -pin)


def _of_ring(ring: Ring) -> tuple[HandSize, HandSize]:
    """Between rollers j and j + h, with h = ⌊z2/2⌋, the size is 2 R2 sin(hπ/z2) − 2 r2."""
    first, second = ring.centres()[[0, ring.teeth // 2]].tolist()
    direction = (first - second) / abs(first - second)
    reach = ring.roller_radius * direction
    ends = first - reach, second + reach
    return (
        _size("between_rollers", _places_across(ring.teeth), ends, direction),
        _size("roller_diameter", ring.teeth, (first + reach, first - reach), direction),
    )


def hand_sizes(rotors: RotorSet, kind: Rotor, pin_diameter: float) -> tuple[HandSize, HandSize]:
    """Return the two hand sizes of one rotor, in the order of HAND_SIZES.

    >>> from metrology.geometry.arcs import Arcs
    >>> rotors = RotorSet(Arcs(9, 29.77, 6.0), Ring(10, 39.49, 7.0))
    >>> [round(size.nominal, 4) for size in hand_sizes(rotors, "inner", pin_diameter=14.0)]
    [70.6355, 78.8272]
    """
    if kind == "outer":
        return _of_ring(rotors.outer)
    return _over_tips(rotors.inner), _over_pins(rotors.inner, pin_diameter)


@dataclass(frozen=True, eq=False)
class HandModel:
    """The mean П of a rotor as a quadratic in the deviations of its two hand sizes, in mm.

    The quadratic is fitted to the exact geometry near the nominal sizes. Unlike the geometry, it
    has an answer for a reading with a slip in it. `to_lengths` is the matrix that turns the two
    deviations into those of the rotor's free lengths.
    """

    sizes: tuple[HandSize, HandSize]
    nominal_pi: float
    coefficients: Floats
    to_lengths: Floats

    @property
    def slopes(self) -> tuple[float, float]:
        """The change of П for each mm of each size."""
        return float(self.coefficients[0]), float(self.coefficients[1])

    def pi(self, deviations: Floats) -> float:
        """Return the mean П, in mm, of a rotor whose two sizes are this far from nominal."""
        return self.nominal_pi + float(_powers(deviations) @ self.coefficients)


def _powers(deviations: Floats) -> Floats:
    first, second = deviations.T
    return np.stack([first, second, first**2, first * second, second**2], axis=-1)


@lru_cache(maxsize=64)
def hand_model(rotors: RotorSet, kind: Rotor, pin_diameter: float) -> HandModel:
    """Return the model of one rotor of a set, for this pin."""
    # An outer rotor's П is defined with the ideal inner rotor in it.
    start, sign = (rotors, -1) if kind == "inner" else (rotors.ideal, 1)
    first, second = (key for key in start.sizes() if key.startswith(kind))
    sizes = hand_sizes(rotors, kind, pin_diameter)
    changes = np.array(list(itertools.product((-_STEP, 0.0, _STEP), repeat=2)))
    made = [start.resized(first, one).resized(second, other) for one, other in changes.tolist()]
    deviations = np.array(
        [[size.nominal for size in hand_sizes(each, kind, pin_diameter)] for each in made]
    ) - [size.nominal for size in sizes]
    pi_changes = [sign * (each.gap - start.gap) for each in made]
    return HandModel(
        sizes,
        rotors.nominal_pi(kind),
        np.linalg.lstsq(_powers(deviations), pi_changes, rcond=None)[0].astype(float),
        np.linalg.lstsq(deviations, changes, rcond=None)[0].T,
    )


@lru_cache(maxsize=16)
def one_size_pin(rotors: RotorSet) -> float | None:
    """Return the pin, in mm, with which `over_pins` alone gives П. None if there is no such pin.

    With that pin, the slope of П by `over_tips` is zero, or as good as zero.
    """

    def slope(pin: float) -> float:
        try:
            return hand_model(rotors, "inner", pin).slopes[0]
        except ValueError:
            return math.nan

    if abs(slope(roller := 2 * rotors.outer.roller_radius)) <= NEGLIGIBLE_SLOPE:
        return roller
    pins = (roller * np.geomspace(0.3, 5, 16)).tolist()
    for (low, at_low), (high, at_high) in itertools.pairwise((pin, slope(pin)) for pin in pins):
        if at_low * at_high <= 0:
            from scipy.optimize import brentq

            return round(float(brentq(slope, low, high, xtol=0.002)), 2)
    return None
