"""Teeth that are circular arcs.

Symbols: z1 teeth of radius r1 centred on a circle R1; z2 rollers of radius r2 on a circle R2;
β = π/z2, s = r1 + r2, m = z1 mod 2.
"""

import cmath
import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.profile import LiteratureSizes
from metrology.geometry.ring import Ring
from metrology.geometry.surface import Patches, nearest_circle, on_circles
from metrology.message import Message

# A design does not state the root. It is drawn as a fillet that starts this far past the seat
# contact, which leaves the contact on the true arc and the root clear of the rollers.
_ROOT_RELIEF = math.radians(20)


@dataclass(frozen=True)
class Arcs:
    """A `Profile` of round teeth. Lengths are in mm."""

    form: ClassVar[str] = "arcs"
    gap_size: ClassVar[str] = "pitch_radius"
    layer_size: ClassVar[str] = "tooth_radius"
    root_works: ClassVar[bool] = False

    teeth: int
    pitch_radius: float
    tooth_radius: float

    @property
    def tip_radius(self) -> float:
        """Return the distance from the centre to a tip, R1 + r1, in mm."""
        return self.pitch_radius + self.tooth_radius

    def keys(self) -> dict[str, str | int | float]:
        """The profile as the `[inner]` table of a design file states it."""
        return {"teeth": self.teeth, **self.sizes()}

    def sizes(self) -> dict[str, float]:
        """The lengths among `keys()`, in mm."""
        return {"pitch_radius": self.pitch_radius, "tooth_radius": self.tooth_radius}

    def drawing_sizes(self) -> dict[str, float]:
        """R1 and r1, by their full keys in a design file."""
        return {f"inner.{key}": value for key, value in self.sizes().items()}

    def with_layer(self, metal: float) -> "Arcs":
        """A copy with `metal` mm added to r1."""
        return replace(self, tooth_radius=self.tooth_radius + metal)

    def centres(self) -> Points:
        """Tooth centres, counter-clockwise from tooth 1."""
        return np.asarray(
            self.pitch_radius * np.exp(2j * np.pi * np.arange(self.teeth) / self.teeth), complex
        )

    def check_seats(self, ring: Ring) -> None:
        """Raise InputError if a tooth would fall between two rollers: s ≤ R2 sin β."""
        least = ring.half_chord - ring.roller_radius
        if self.tooth_radius <= least:
            raise InputError(
                Message(
                    "inner.tooth_radius: a tooth of radius {radius:g} mm falls between the "
                    "rollers, which stand {apart:.3f} mm apart. Make the radius larger than "
                    "{least:.3f} mm.",
                    radius=self.tooth_radius,
                    apart=2 * least,
                    least=least,
                )
            )

    def check(self, ring: Ring) -> None:
        """Raise InputError if the teeth cannot be made, or cannot sit in the ring."""
        self.check_seats(ring)
        if self.eccentricity_in(ring) <= 0:
            raise InputError(
                Message(
                    "inner.pitch_radius: the inner rotor is too large to sit off centre between "
                    "the rollers. With these teeth, pitch_radius must be under {most:.3f} mm. Is "
                    "pitch_radius or tooth_radius a diameter?",
                    most=self._seated_tooth_distance(ring),
                )
            )
        ideal = self.ideal(ring)
        if any(
            rotor._seat_contact_angle(ring) >= rotor._flank_end_angle() for rotor in (self, ideal)
        ):
            raise InputError(
                Message(
                    "inner.tooth_radius: neighbouring teeth overlap so far that no flank is left "
                    "for the rollers to seat on. Make the teeth smaller or the pitch radius "
                    "larger.",
                )
            )

    def _seated_tooth_distance(self, ring: Ring) -> float:
        """The distance from the ring's centre to the seated tooth's: R2 cos β − s sin δ."""
        s = self.tooth_radius + ring.roller_radius
        return ring.pitch_radius * math.cos(ring.half_pitch) - math.sqrt(s**2 - ring.half_chord**2)

    def eccentricity_in(self, ring: Ring) -> float:
        """e = R2 cos β − s sin δ − R1, where cos δ = R2 sin β / s."""
        return self._seated_tooth_distance(ring) - self.pitch_radius

    def nominal_eccentricity(self, ring: Ring) -> float:
        """The seated eccentricity, because a design of round teeth states none."""
        return self.eccentricity_in(ring)

    def ideal(self, ring: Ring) -> "Arcs":
        """The teeth at R1⁰: the smaller root of |far roller − far tooth| = s, a quadratic in R1."""
        far_roller = complex(ring.pair_centres()[0]) + self._seated_tooth_distance(ring)
        span = 1 + cmath.exp(1j * math.pi * (self.teeth % 2) / self.teeth)
        along = far_roller * span.conjugate() / abs(span)
        square = (self.tooth_radius + ring.roller_radius) ** 2 - along.imag**2
        if square <= 0 or along.real <= math.sqrt(square):
            raise InputError(
                Message(
                    "inner.tooth_radius: no pitch radius closes the gap with teeth of this size "
                    "in this outer rotor. Check tooth_radius and roller_radius: are they "
                    "diameters?",
                )
            )
        return replace(self, pitch_radius=(along.real - math.sqrt(square)) / abs(span))

    def pair_gaps(self, ring: Ring) -> Floats:
        """G_n = |R2 exp(iπn/z2) − R1 exp(iπn/z1) + e| − s, for n = m, m + 2, …, z1.

        These are Panchenko's (2.21) to (2.28), corrected.
        """
        steps = np.arange(self.teeth % 2, self.teeth + 1, 2)
        teeth = self.pitch_radius * np.exp(1j * np.pi * steps / self.teeth)
        apart = np.abs(ring.pair_centres() - teeth + self.eccentricity_in(ring))
        return np.asarray(apart - self.tooth_radius - ring.roller_radius)

    def nearest(self, points: Points) -> Patches:
        """The surface of the nearest tooth's circle, for each point."""
        return nearest_circle(points, self.teeth, self.pitch_radius, self.tooth_radius)

    def facing(self, points: Points) -> Patches:
        """The teeth on both sides of each point: a roller in a root can touch both at once."""
        before = np.floor(np.angle(points) * self.teeth / math.tau).astype(np.intp)
        centres = self.centres()[(before[..., None] + (0, 1)) % self.teeth]
        outward = points[..., None] - centres
        return on_circles(centres, outward / np.abs(outward), self.tooth_radius)

    def first_tooth(self, points: Points) -> Patches:
        """The nearest surface of tooth 1's circle, for each point."""
        return nearest_circle(points, 1, self.pitch_radius, self.tooth_radius)

    def _seat_contact_angle(self, ring: Ring) -> float:
        """Angle on a tooth from its tip to the seat contact: 90° − δ."""
        return math.asin(ring.half_chord / (self.tooth_radius + ring.roller_radius))

    def _flank_end_angle(self) -> float:
        """Angle on a tooth from its tip to where it meets, or is nearest to, its neighbour."""
        half = math.pi / self.teeth
        return half + math.asin(min(1, self.pitch_radius * math.sin(half) / self.tooth_radius))

    def _root(self, ring: Ring) -> tuple[float, complex, float]:
        """Angle on tooth 1 where the root fillet starts, and the fillet's centre and radius."""
        half, contact = (
            math.pi / self.teeth,
            max(self._seat_contact_angle(ring), math.pi / self.teeth),
        )
        start = min(contact + _ROOT_RELIEF, (contact + 3 * self._flank_end_angle()) / 4)
        to_fillet = self.pitch_radius * math.sin(half) / math.sin(start - half)
        return (
            start,
            self.pitch_radius + cmath.rect(to_fillet, start),
            to_fillet - self.tooth_radius,
        )

    def outline(self, ring: Ring, per_tooth: int) -> Points:
        """Evenly spaced points on the teeth and the root fillets, from the tip of tooth 1."""
        start, centre, radius = self._root(ring)
        half = math.pi / self.teeth
        flank, fillet = start * self.tooth_radius, (start - half) * radius
        along = np.arange(per_tooth) * 2 * (flank + fillet) / per_tooth
        folded = np.minimum(along, 2 * (flank + fillet) - along)
        side = np.where(
            folded <= flank,
            self.pitch_radius + self.tooth_radius * np.exp(1j * folded / self.tooth_radius),
            centre - radius * np.exp(1j * (start - (folded - flank) / radius)),
        )
        tooth = np.where(along > folded, side.conj() * cmath.exp(2j * half), side)
        return np.outer(self.centres() / self.pitch_radius, tooth).ravel()

    def contour(self, ring: Ring) -> tuple[Points, Floats]:
        """The outline as arcs: the vertices, and the bulge after each."""
        start = self._root(ring)[0]
        ends = self.pitch_radius + self.tooth_radius * np.exp(1j * np.array([-start, start]))
        bulges = [math.tan(start / 2), -math.tan((start - math.pi / self.teeth) / 2)]
        vertices = np.outer(self.centres() / self.pitch_radius, ends).ravel()
        return vertices, np.tile(bulges, self.teeth)

    def literature_sizes(self, ring: Ring) -> LiteratureSizes:
        """R1, R1⁰, the size over a roller E, and П by the linear formula (4.7)."""
        return LiteratureSizes(
            pitch_radius=self.pitch_radius,
            zero_gap_pitch_radius=self.ideal(ring).pitch_radius,
            size_over_roller=self._size_over_roller(ring),
            linear_pi=self._linear_pi(ring),
        )

    def _size_over_roller(self, ring: Ring) -> float | None:
        """(4.1), corrected: E = r1 + R1 (1 + cos π/z1) + √(s² − R1² sin² π/z1) + r2."""
        half, s = math.pi / self.teeth, self.tooth_radius + ring.roller_radius
        square = s**2 - (self.pitch_radius * math.sin(half)) ** 2
        if self.teeth % 2 == 0 or square <= 0:
            return None
        return s + self.pitch_radius * (1 + math.cos(half)) + math.sqrt(square)

    def _linear_pi(self, ring: Ring) -> tuple[float, float] | None:
        """(4.7), with its sign corrected. Its factors hold the angles of the 15/16 set only."""
        if self.teeth != 15:
            return None
        return (
            1.978 * self.pitch_radius + 1.403 * self.tooth_radius,
            1.96 * ring.pitch_radius - 1.403 * ring.roller_radius,
        )
