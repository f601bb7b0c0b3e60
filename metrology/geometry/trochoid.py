"""Teeth ground to the true curve: R2 e^{it} + e e^{i z2 t}, offset inwards by r2.

That is the path of a roller's centre, turned so that a tip lies on the x axis.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.profile import LiteratureSizes
from metrology.geometry.ring import Ring
from metrology.geometry.surface import Patches

_SEEDS = 48  # starting points on half a tooth for the search of the nearest surface
_ARCS_PER_TOOTH = 128  # keeps the contour within about 0.1 µm of the curve


@dataclass(frozen=True)
class Trochoid:
    """`generator` is the ring that the curve was drawn for; `offset` is metal taken off it."""

    form: ClassVar[str] = "trochoid"
    gap_size: ClassVar[str] = "offset"
    layer_size: ClassVar[str] = "offset"
    root_works: ClassVar[bool] = True

    generator: Ring
    eccentricity: float
    offset: float = 0.0

    @property
    def teeth(self) -> int:
        return self.generator.teeth - 1

    @property
    def tip_radius(self) -> float:
        return self.generator.pitch_radius + self.eccentricity - self._inset

    @property
    def own_ring(self) -> Ring:
        return self.generator

    @property
    def _inset(self) -> float:
        return self.generator.roller_radius + self.offset

    def keys(self) -> dict[str, str | int | float]:
        return {"profile": self.form, "teeth": self.teeth, **self.sizes()}

    def sizes(self) -> dict[str, float]:
        return {"eccentricity": self.eccentricity, "offset": self.offset}

    def drawing_sizes(self) -> dict[str, float]:
        return {f"inner.{key}": value for key, value in self.sizes().items()} | {
            "outer.pitch_radius": self.generator.pitch_radius,
            "outer.roller_radius": self.generator.roller_radius,
        }

    def with_layer(self, metal: float) -> "Trochoid":
        return self.resized(self.layer_size, -metal)

    def resized(self, size: str, change: float) -> "Trochoid":
        changed: dict[str, Any] = {size: self.sizes()[size] + change}
        return replace(self, **changed)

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
        most = ring.pitch_radius * math.cos(ring.half_pitch) / ring.teeth
        if self.eccentricity >= most:
            raise InputError(
                f"inner.eccentricity: at {self.eccentricity:g} mm a tooth falls between the "
                f"rollers instead of seating on them. Make it under {most:.3f} mm."
            )
        sharpest = 1 / self._roller_path(np.linspace(0, np.pi / self.teeth, 2000)).curvature.max()
        if self._inset >= sharpest:
            raise InputError(
                f"inner.eccentricity: the trochoid is undercut: its sharpest bend has a radius of "
                f"{sharpest:.3f} mm, less than roller_radius plus offset ({self._inset:g} mm). "
                "Make the eccentricity or the rollers smaller."
            )
        if not (self._inset > 0 and abs(self.pair_gaps(ring)[-1]) < 1e-9):
            raise InputError(
                f"inner.offset: with an offset of {self.offset:g} mm the tooth does not seat "
                "between two rollers. It is metal taken off the true curve, some 0.01 mm."
            )

    def ideal(self, ring: Ring) -> "Trochoid":
        return Trochoid(ring, self.eccentricity)

    def _seated(self, ring: Ring, eccentricity: float) -> tuple[Points, Patches]:
        """The pairs' roller centres in this rotor's frame, tooth 1 seated, and what they face."""
        rollers = -(ring.pair_centres() + eccentricity)
        return rollers, self.nearest(rollers)

    def eccentricity_in(self, ring: Ring) -> float:
        eccentricity = self.eccentricity
        for _ in range(20):
            rollers, surface = self._seated(ring, eccentricity)
            step = (surface.distance(rollers)[-1] - ring.roller_radius) / surface.normal[-1].real
            eccentricity += float(step)
            if abs(step) < 1e-13:
                break
        return eccentricity

    def nominal_eccentricity(self, ring: Ring) -> float:
        return self.eccentricity

    def pair_gaps(self, ring: Ring) -> Floats:
        rollers, surface = self._seated(ring, self.eccentricity_in(ring))
        return surface.distance(rollers) - ring.roller_radius

    def nearest(self, points: Points) -> Patches:
        half = np.pi / self.teeth
        turn = np.exp(2j * half * np.round(np.angle(points) / (2 * half)))
        local = points / turn
        folded = local.real + 1j * np.abs(local.imag)
        seeds = np.linspace(0, half, _SEEDS)
        t = seeds[np.abs(folded[..., None] - self._surface(seeds).point).argmin(axis=-1)]
        for _ in range(8):
            point, speed, bend = self._path(t)
            reach, square = (folded - point).conj(), np.abs(speed) ** 2
            # The floor keeps Newton's step downhill for a point deep inside a sharp flank.
            stiffness = np.maximum(square - (reach * bend).real, 1e-3 * square)
            t = t + np.clip((reach * speed).real / stiffness, -seeds[1], seeds[1])
        return self._surface(np.where(local.imag < 0, -t, t)).moved(turn)

    def facing(self, points: Points) -> Patches:
        return self.nearest(points[..., None])

    def first_tooth(self, points: Points) -> Patches:
        """One tooth runs smoothly into the next, so no choice is to be made."""
        return self.nearest(points)

    def _even_steps(self, per_tooth: int) -> Floats:
        """Parameters round the whole rotor, evenly spaced along the surface."""
        pitch = 2 * np.pi / self.teeth
        dense = np.linspace(0, pitch, 2001)
        length = np.append(0, np.cumsum(np.abs(np.diff(self._surface(dense).point))))
        tooth = np.interp(np.arange(per_tooth) * length[-1] / per_tooth, length, dense)
        return np.asarray(np.add.outer(pitch * np.arange(self.teeth), tooth).ravel())

    def outline(self, ring: Ring, per_tooth: int) -> Points:
        return self._surface(self._even_steps(per_tooth)).point

    def contour(self, ring: Ring) -> tuple[Points, Floats]:
        points = self.outline(ring, 2 * _ARCS_PER_TOOTH)
        start, middle = points[::2], points[1::2]
        return start, np.tan(np.angle((np.roll(start, -1) - middle) / (middle - start)) / 2)

    def literature_sizes(self, ring: Ring) -> LiteratureSizes:
        return LiteratureSizes()
