"""Teeth ground to the true curve: R2 e^{it} + e e^{i z2 t}, offset inwards by r2.

That is the path of a roller's centre, turned so that a tip lies on the x axis.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.profile import LiteratureSizes
from metrology.geometry.ring import Ring
from metrology.geometry.surface import Patches
from metrology.message import Message

_SEARCH_STARTS = 48  # starting points on half a tooth for the search of the nearest surface
_ARCS_PER_TOOTH = 128  # keeps the contour within about 0.1 µm of the curve


@dataclass(frozen=True)
class Trochoid:
    """A `Profile` of the true curve. Lengths are in mm.

    `generator` is the ring that the curve was drawn for. `offset` is metal taken off all round.
    """

    form: ClassVar[str] = "trochoid"
    gap_size: ClassVar[str] = "offset"
    layer_size: ClassVar[str] = "offset"
    root_works: ClassVar[bool] = True

    generator: Ring
    eccentricity: float
    offset: float = 0.0

    @property
    def teeth(self) -> int:
        """z1, which is one less than the generator's number of rollers."""
        return self.generator.teeth - 1

    @property
    def tip_radius(self) -> float:
        """Return the distance from the centre to a tip, R2 + e − r2 − offset, in mm."""
        return self.generator.pitch_radius + self.eccentricity - self._inset

    @property
    def _inset(self) -> float:
        return self.generator.roller_radius + self.offset

    def keys(self) -> dict[str, str | int | float]:
        """The profile as the `[inner]` table of a design file states it."""
        return {"profile": self.form, "teeth": self.teeth, **self.sizes()}

    def sizes(self) -> dict[str, float]:
        """The lengths among `keys()`, in mm."""
        return {"eccentricity": self.eccentricity, "offset": self.offset}

    def drawing_sizes(self) -> dict[str, float]:
        """e and the offset, with the generator's R2 and r2, by their full keys."""
        return {f"inner.{key}": value for key, value in self.sizes().items()} | {
            "outer.pitch_radius": self.generator.pitch_radius,
            "outer.roller_radius": self.generator.roller_radius,
        }

    def with_layer(self, metal: float) -> "Trochoid":
        """A copy with `metal` mm taken from the offset."""
        return replace(self, offset=self.offset - metal)

    def _path(self, t: Floats) -> tuple[Points, Points, Points]:
        """The roller centre's path and its first two derivatives."""
        z2 = self.generator.teeth
        slow = self.generator.pitch_radius * np.exp(1j * t)
        fast = self.eccentricity * np.exp(1j * z2 * t)
        return slow + fast, 1j * (slow + z2 * fast), -(slow + z2**2 * fast)

    def _roller_path(self, t: Floats) -> Patches:
        point, speed, bend = self._path(t)
        curvature = (speed.conj() * bend).imag / np.abs(speed) ** 3
        return Patches(point, np.asarray(-1j * speed / np.abs(speed)), curvature)

    def _surface(self, t: Floats) -> Patches:
        return self._roller_path(t).grown(-self._inset)

    def check(self, ring: Ring) -> None:
        """Raise InputError if the teeth cannot be made, or cannot sit in the ring."""
        most = ring.pitch_radius * math.cos(ring.half_pitch) / ring.teeth
        if self.eccentricity >= most:
            raise InputError(
                Message(
                    "inner.eccentricity: at {value:g} mm a tooth falls between the rollers "
                    "instead of seating on them. Make it under {most:.3f} mm.",
                    value=self.eccentricity,
                    most=most,
                )
            )
        sharpest = 1 / self._roller_path(np.linspace(0, np.pi / self.teeth, 2000)).curvature.max()
        if self._inset >= sharpest:
            raise InputError(
                Message(
                    "inner.eccentricity: the trochoid is undercut. Its sharpest bend has a radius "
                    "of {sharpest:.3f} mm, which is less than roller_radius plus offset "
                    "({inset:g} mm). Make the eccentricity or the rollers smaller.",
                    sharpest=float(sharpest),
                    inset=self._inset,
                )
            )
        if not (self._inset > 0 and abs(self.pair_gaps(ring)[-1]) < 1e-9):
            raise InputError(
                Message(
                    "inner.offset: with an offset of {offset:g} mm the tooth does not seat "
                    "between two rollers. The offset is metal taken off the true curve, and is "
                    "usually about 0.01 mm.",
                    offset=self.offset,
                )
            )

    def ideal(self, ring: Ring) -> "Trochoid":
        """The curve for this ring with no offset, which touches every roller."""
        return Trochoid(ring, self.eccentricity)

    def _seated(self, ring: Ring, eccentricity: float) -> tuple[Points, Patches]:
        """The pairs' roller centres in this rotor's frame, tooth 1 seated, and what they face."""
        rollers = -(ring.pair_centres() + eccentricity)
        return rollers, self.nearest(rollers)

    def eccentricity_in(self, ring: Ring) -> float:
        """The distance between the centres at which tooth 1 seats, by Newton's method."""
        eccentricity = self.eccentricity
        for _ in range(20):
            rollers, surface = self._seated(ring, eccentricity)
            step = (surface.distance(rollers)[-1] - ring.roller_radius) / surface.normal[-1].real
            eccentricity += float(step)
            if abs(step) < 1e-13:
                break
        return eccentricity

    def nominal_eccentricity(self, ring: Ring) -> float:
        """The eccentricity e that the curve was drawn with."""
        return self.eccentricity

    def pair_gaps(self, ring: Ring) -> Floats:
        """The gap at each of `ring.pair_centres()` with one tooth seated."""
        rollers, surface = self._seated(ring, self.eccentricity_in(ring))
        return surface.distance(rollers) - ring.roller_radius

    def nearest(self, points: Points) -> Patches:
        """The nearest surface to each point: the best of some samples, then Newton's method."""
        half = np.pi / self.teeth
        turn = np.exp(2j * half * np.round(np.angle(points) / (2 * half)))
        local = points / turn
        folded = local.real + 1j * np.abs(local.imag)
        starts = np.linspace(0, half, _SEARCH_STARTS)
        t = starts[np.abs(folded[..., None] - self._surface(starts).point).argmin(axis=-1)]
        for _ in range(8):
            point, speed, bend = self._path(t)
            to_point, square = (folded - point).conj(), np.abs(speed) ** 2
            # The floor keeps Newton's step downhill for a point deep inside a sharp flank.
            stiffness = np.maximum(square - (to_point * bend).real, 1e-3 * square)
            t = t + np.clip((to_point * speed).real / stiffness, -starts[1], starts[1])
        return self._surface(np.where(local.imag < 0, -t, t)).moved(turn)

    def facing(self, points: Points) -> Patches:
        """The nearest surface alone, because one smooth curve touches a roller in one place."""
        return self.nearest(points[..., None])

    def first_tooth(self, points: Points) -> Patches:
        """The same as `nearest`, because one tooth runs smoothly into the next."""
        return self.nearest(points)

    def _even_steps(self, per_tooth: int) -> Floats:
        """Parameters round the whole rotor, evenly spaced along the surface."""
        pitch = 2 * np.pi / self.teeth
        dense = np.linspace(0, pitch, 2001)
        length = np.append(0, np.cumsum(np.abs(np.diff(self._surface(dense).point))))
        tooth = np.interp(np.arange(per_tooth) * length[-1] / per_tooth, length, dense)
        return np.asarray(np.add.outer(pitch * np.arange(self.teeth), tooth).ravel())

    def outline(self, ring: Ring, per_tooth: int) -> Points:
        """Evenly spaced points on the curve, from the tip of tooth 1."""
        return self._surface(self._even_steps(per_tooth)).point

    def contour(self, ring: Ring) -> tuple[Points, Floats]:
        """The outline as arcs: the vertices, and the bulge after each."""
        points = self.outline(ring, 2 * _ARCS_PER_TOOTH)
        start, middle = points[::2], points[1::2]
        return start, np.tan(np.angle((np.roll(start, -1) - middle) / (middle - start)) / 2)

    def literature_sizes(self, ring: Ring) -> LiteratureSizes:
        """Return no sizes, because the literature defines them for round teeth only."""
        return LiteratureSizes()
