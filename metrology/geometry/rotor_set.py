"""An inner rotor in its outer rotor: the seated pose, the gap and the complex parameter П."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth, far_gaps, roller_numbers
from metrology.geometry.profile import Profile
from metrology.geometry.ring import Ring
from metrology.message import Message

Rotor = Literal["inner", "outer"]
ROTORS: tuple[Rotor, Rotor] = ("inner", "outer")


@dataclass(frozen=True)
class RotorSet:
    """An inner rotor and its outer rotor, as drawn. Lengths are in mm and angles in radians.

    In the seated pose, tooth 1 rests between two rollers at the contacts a and b. The gap is at
    the far contacts c and d. docs/method.md has the figure and the formulas.
    """

    inner: Profile
    outer: Ring

    def check(self) -> None:
        """Raise InputError where the set cannot be made."""
        if self.outer.teeth != self.inner.teeth + 1:
            raise InputError(
                Message(
                    "outer.teeth: an outer rotor has one roller more than the inner has teeth: "
                    "{right} for {teeth} teeth, not {stated}.",
                    right=self.inner.teeth + 1,
                    teeth=self.inner.teeth,
                    stated=self.outer.teeth,
                )
            )
        self.outer.check()
        self.inner.check(self.outer)

    def positions(self, rotor: Rotor) -> int:
        """The number of positions at which a rotor has a П: z1 or z2."""
        return self.inner.teeth if rotor == "inner" else self.outer.teeth

    @cached_property
    def ideal(self) -> "RotorSet":
        """The same outer rotor, with the inner rotor that leaves no gap."""
        return RotorSet(self.inner.ideal(self.outer), self.outer)

    @cached_property
    def eccentricity(self) -> float:
        """e, the distance between the rotors' centres in the seated pose."""
        return self.inner.eccentricity_in(self.outer)

    @cached_property
    def pair_gaps(self) -> tuple[float, ...]:
        """The gap of each pair, from the far pair to the seat. A negative gap is interference."""
        return tuple(self.inner.pair_gaps(self.outer).tolist())

    @property
    def gap(self) -> float:
        """G, the diametral gap in the seated pose, which is that of the far pair."""
        return self.pair_gaps[0]

    @cached_property
    def seat_rollers(self) -> Rollers:
        """The four working rollers in the inner rotor's own frame, with tooth 1 seated."""
        far, near = -(self.outer.pair_centres()[[0, -1]] + self.eccentricity)
        centre = np.array([near, near.conjugate(), far.conjugate(), far])
        return Rollers(centre, np.full(4, self.outer.roller_radius))

    @cached_property
    def seat_teeth(self) -> Teeth:
        """The inner rotor where `seat_rollers` face it."""
        far = 2 * np.pi * (self.inner.teeth // 2) / self.inner.teeth
        turns = np.exp(1j * np.array([0, 0, far, -far]))
        surface = self.inner.first_tooth(self.seat_rollers.centre / turns).moved(turns)
        point, normal = surface.point[0], surface.normal[0]
        pivot = point.real - point.imag * normal.real / normal.imag
        return Teeth(surface, pivot * turns)

    @property
    def neighbour_gap(self) -> float:
        """The gap at the seat rollers. It is negative if the next teeth strike them first."""
        centre = self.seat_rollers.centre[:1]
        return float(self.inner.nearest(centre).distance(centre)[0]) - self.outer.roller_radius

    @property
    def pivot_radius(self) -> float:
        """The distance from the centre to where the seat normals cross: R1 for round teeth."""
        return float(self.seat_teeth.marks[0].real)

    @property
    def seat_radius(self) -> float:
        """The distance from that pivot to a seat contact: r1 for round teeth."""
        return float(abs(self.seat_teeth.surface.point[0] - self.pivot_radius))

    @property
    def seat_angle(self) -> float:
        """δ, the angle between a seat normal and the line through the two seat rollers."""
        return math.asin(self.seat_teeth.surface.normal[0].real)

    @cached_property
    def far_angle(self) -> float:
        """φ, the angle between a far normal and the axis, at zero gap."""
        return abs(float(np.angle(-self.ideal.seat_teeth.surface.normal[2])))

    @cached_property
    def gain(self) -> float:
        """cos φ: the change of П for each mm of a gauge's span."""
        return math.cos(self.far_angle)

    @cached_property
    def layer_gain(self) -> float:
        """The change of П for each mm of metal all round a rotor: 1 + cos φ / sin δ."""
        return self.gain / math.sin(self.ideal.seat_angle) + 1

    @cached_property
    def pi0(self) -> float:
        """П0, the axial distance between the seat and the far contacts at zero gap.

        П0 = R2 (cos β + cos mβ) − r2 (cos φ + sin δ), with m = z1 mod 2 (Panchenko, chapter 4).
        """
        point = self.ideal.seat_teeth.surface.point
        return float(point[0].real - point[2].real)

    def nominal_pi(self, rotor: Rotor) -> float:
        """П of a rotor at its drawn sizes: П0 − G for the inner, and П0 for the outer."""
        return self.pi0 - self.gap if rotor == "inner" else self.pi0

    def nominal_teeth(self) -> Teeth:
        """The nominal inner rotor at every position. Shape (z1, 4)."""
        turn = np.exp(2j * np.pi * np.arange(self.inner.teeth) / self.inner.teeth)
        return self.seat_teeth.moved(turn[:, None])

    def nominal_rollers(self) -> Rollers:
        """The nominal outer rotor at every position. Shape (z2, 4)."""
        centre = self.outer.centres()[roller_numbers(self.outer.teeth)]
        return Rollers(centre, np.full(centre.shape, self.outer.roller_radius))

    def inner_pi(self, teeth: Teeth) -> tuple[Floats, Floats]:
        """П and skew of a real inner rotor: П0 minus its smaller far gap in the ideal outer."""
        gaps = far_gaps(teeth, self.seat_rollers)
        return self.pi0 - gaps.min(axis=-1), (gaps[..., 0] - gaps[..., 1]) / 2

    def outer_pi(self, rollers: Rollers) -> tuple[Floats, Floats]:
        """П and skew of a real outer rotor: П0 plus the smaller far gap of the ideal inner."""
        gaps = far_gaps(self.ideal.seat_teeth, rollers)
        return self.pi0 + gaps.min(axis=-1), (gaps[..., 0] - gaps[..., 1]) / 2

    def sizes(self) -> dict[str, float]:
        """Every length of the set, by its key in the design file."""
        inner = {f"inner.{size}": value for size, value in self.inner.sizes().items()}
        return inner | {
            "outer.pitch_radius": self.outer.pitch_radius,
            "outer.roller_radius": self.outer.roller_radius,
        }

    def resized(self, key: str, change: float) -> "RotorSet":
        """A copy with `change` added to one of `sizes()`. The other rotor stays as it is."""
        rotor, size = key.split(".")
        shape = getattr(self, rotor)
        return replace(self, **{rotor: replace(shape, **{size: getattr(shape, size) + change})})

    def slopes(self) -> dict[str, float]:
        """The change of the gap for each mm of each size."""
        return {key: self._slope(key) for key in self.sizes()}

    def _slope(self, key: str) -> float:
        step = 1e-5
        return (self.resized(key, step).gap - self.resized(key, -step).gap) / (2 * step)

    def with_gap(self, gap: float, key: str | None = None) -> "RotorSet":
        """A copy in which the size `key` is changed so that the seated gap is `gap` mm.

        Without a key, the inner rotor's `gap_size` is changed.
        """
        key = key or f"inner.{self.inner.gap_size}"
        rotors, share = self, 1.0
        for _ in range(60):  # Newton's method
            try:
                if abs(rotors.gap - gap) < 1e-11:
                    return rotors
                tried = rotors.resized(key, share * (gap - rotors.gap) / rotors._slope(key))
                closer = abs(tried.gap - gap) < abs(rotors.gap - gap)
            except ValueError:  # the step was so long that the tooth fell between the rollers
                closer = False
            rotors, share = (tried, 1.0) if closer else (rotors, share / 2)
        raise InputError(
            Message(
                "{key}: no value of this size leaves a gap of {gap:g} mm. Check the sizes.",
                key=key,
                gap=gap,
            )
        )
