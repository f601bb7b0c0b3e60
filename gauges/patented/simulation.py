"""What a gauge reads on irregular rotors, beside the four-contact definition of П."""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from gauges.patented.surfaces import FACES, FLAT, Base, Circles, Surfaces, choices, posed
from metrology.arrays import Floats
from metrology.geometry.contacts import Rollers, Teeth
from metrology.geometry.rotor_set import Rotor, RotorSet

PROVED_SIZE = 0.02  # mm: each tooth's radius, and its place both ways, may be off by this much
PROVED_ERROR = 0.001
_SIZES = (PROVED_SIZE, 0.035, 0.05, 0.1, 0.2, 0.5)


def slide_travel(gauge: Circles, rotor: Circles, inner: bool, rock: float | None = None) -> Floats:
    """How far the slide stands from its nominal place, in mm, for rotors of shape (..., 5).

    The rotor touches both faces of the slide, the stop pin (or is turned by `rock` radians
    instead), and the base with whichever of c and d stands out more.
    """
    both = travels_on_c_and_d(gauge, rotor, rock)
    return np.asarray(both.max(axis=0) if inner else both.min(axis=0))


def travels_on_c_and_d(gauge: Circles, rotor: Circles, rock: float | None = None) -> Floats:
    """The slide's travel if only c touched the base, and if only d did. Shape (2, ...)."""
    return np.stack([_close(gauge, rotor, [0, 1, far, 4], rock) for far in (2, 3)])


def _close(gauge: Circles, rotor: Circles, touching: list[int], rock: float | None) -> Floats:
    """Newton's method on the rotor's x, y and turn, and the slide's travel."""
    reach = gauge.radius[touching] + rotor.radius[..., touching]
    slides = np.array([1, 1, 0, 0])
    state = np.zeros((*rotor.centre.shape[:-1], 4))
    for _ in range(8):
        x, y, turn, travel = (state[..., n, None] for n in range(4))
        arm = rotor.centre[..., touching] * np.exp(1j * turn)
        apart = arm + x + 1j * y - gauge.centre[touching] - 1j * travel * slides
        unit = np.sign(reach) * apart / np.abs(apart)
        gap = np.sign(reach) * np.abs(apart) - reach
        slope = np.stack([unit.real, unit.imag, (arm.conj() * unit).imag, -unit.imag * slides], -1)
        if rock is not None:
            gap[..., 3], slope[..., 3, :] = turn[..., 0] - rock, (0, 0, 1, 0)
        if not np.any(np.abs(gap) > 1e-9):
            break
        state -= np.linalg.solve(slope, gap[..., None])[..., 0]
    return np.where(np.abs(gap).max(axis=-1) < 1e-6, state[..., 3], np.nan)


def rocking_error(surfaces: Surfaces) -> float:
    """The change of П that a rotor shows when rocked one degree off its aim."""
    gauge, rotor, inner = surfaces.circles(), surfaces.rotor_circles(), surfaces.rotor == "inner"
    return abs(float(slide_travel(gauge, rotor, inner, math.radians(1)))) * surfaces.rotors.gain


@dataclass(frozen=True, eq=False)
class Trial:
    """Irregular rotors at the five contacts, with their П less the nominal rotor's."""

    surfaces: Surfaces
    rotors: Circles
    truth: Floats

    def errors(self, gauge: Circles) -> Floats:
        """The error of П on each rotor, with the gauge zeroed on a nominal master."""
        inner = self.surfaces.rotor == "inner"
        zero = slide_travel(gauge, self.surfaces.rotor_circles(), inner)
        reading = slide_travel(gauge, self.rotors, inner) - zero
        return self.surfaces.rotors.gain * reading - self.truth

    def worst(self) -> float:
        """The largest error of a faultless gauge on these rotors, in mm."""
        errors = np.abs(self.errors(self.surfaces.circles()))
        return float(errors[np.isfinite(errors)].max(initial=0))


def trial(surfaces: Surfaces, size: float = PROVED_SIZE) -> Trial:
    """Every combination of each working tooth `size` out or in, aside, and larger or smaller.

    The error is nearly linear in each of these, so the extremes hold its worst case.
    """
    count = 3 * len(set(_teeth_at_contacts(surfaces)))
    return _trial(surfaces, np.array(list(itertools.product((-size, size), repeat=count))))


def single_changes(surfaces: Surfaces) -> Circles:
    """The nominal rotor, and then rotors in which only one of the sizes of `trial` is off."""
    count = 3 * len(set(_teeth_at_contacts(surfaces)))
    return _trial(surfaces, PROVED_SIZE * np.eye(count + 1, count, -1)).rotors


def _teeth_at_contacts(surfaces: Surfaces) -> list[int]:
    """Contacts with the same number lie on the same tooth or roller."""
    far = 2 if surfaces.has_two_far_contacts else 1
    return [0, 0, 1, far, 1] if surfaces.rotor == "inner" else [0, 1, 2, far + 1, 2]


def _trial(surfaces: Surfaces, changes: Floats) -> Trial:
    """`changes` has a row for each rotor, and three columns for each working tooth."""
    rotors, inner = surfaces.rotors, surfaces.rotor == "inner"
    pose, tooth = posed(rotors, surfaces.rotor), _teeth_at_contacts(surfaces)
    out, aside, larger = (changes[:, n::3][:, tooth] for n in range(3))
    radial = pose.seat_teeth.marks if inner else pose.seat_rollers.centre + pose.eccentricity
    shift = (out + 1j * aside) * np.exp(1j * np.angle(radial[[0, 1, 2, 3, 2]]))
    if inner:
        nominal = rotors.seat_teeth
        surface = nominal.surface.grown(larger[:, :4]).moved(1, shift[:, :4])
        pi = rotors.inner_pi(Teeth(surface, nominal.marks + shift[:, :4]))[0]
    else:
        rollers = pose.seat_rollers
        pi = rotors.outer_pi(
            Rollers(rollers.centre + shift[:, :4], rollers.radius + larger[:, :4])
        )[0]
    circles = surfaces.rotor_circles()
    irregular = Circles(circles.centre + 1j * shift, circles.radius + larger)
    return Trial(surfaces, irregular, pi - rotors.nominal_pi(surfaces.rotor))


@lru_cache(maxsize=32)
def working_surfaces(rotors: RotorSet, rotor: Rotor, base: Base) -> tuple[Surfaces, ...]:
    """`choices`, with the prism's faces crowned like the rollers where flat ones err too much."""
    options = choices(rotors, rotor, base)
    if options[0].face_radius == FLAT and trial(options[0]).worst() > PROVED_ERROR:
        options = [option.with_radius(FACES, rotors.outer.roller_radius) for option in options]
    return tuple(options)


@lru_cache(maxsize=32)
def _worst_error(rotors: RotorSet, rotor: Rotor, size: float) -> float:
    # The patent's base errs a little more than the concentric one, so it bounds both.
    return trial(working_surfaces(rotors, rotor, "patent")[0], size).worst()


def method_error(rotors: RotorSet, rotor: Rotor, distance: float) -> float:
    """A bound on the gauge's own error for a rotor whose П is `distance` from the master's.

    A reading does not tell which size is off. The pitch radius moves П least, by about twice its
    own change, so every size is taken to be off by up to half the distance.
    """
    size = distance / 2
    sizes = _SIZES[: 1 + sum(known < size for known in _SIZES)]
    errors = np.maximum.accumulate([_worst_error(rotors, rotor, known) for known in sizes])
    return float(np.interp(size, sizes, errors))
