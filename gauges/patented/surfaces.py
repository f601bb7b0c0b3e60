"""The working surfaces of a gauge, and the rotor where it meets them.

The gauge's frame has its origin at the pivot of the nominal rotor, the slide moving along +y and
the base at −y. Every surface is a circle with a signed radius, negative where it is hollow.
Arrays list five contacts: a, b (slide), c, d (base), and the stop pin that aims the rotor.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from metrology.arrays import Floats, Points
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.geometry.surface import Patches, on_circles

Base = Literal["patent", "concentric"]
BASES: tuple[Base, Base] = ("patent", "concentric")
LARGEST_READING = 1.0  # mm: no rotor that a gauge must take is further from its master
FLAT = 1e6  # mm: the radius that stands for a plane, 0.0005 µm off it over ±1 mm


@dataclass(frozen=True, eq=False)
class Circles:
    """One circle for each contact. A radius is negative where the surface is hollow."""

    centre: Points
    radius: Floats


@dataclass(frozen=True, eq=False)
class Surfaces:
    """`rotor_at` is the nominal rotor at the five contacts, and `radii` are the gauge's there.

    `patent_applies` is false for a tooth that the patents' sizes were not made for.
    """

    rotors: RotorSet
    rotor: Rotor
    rotor_at: Patches
    radii: Floats
    patent_applies: bool

    @property
    def face_radius(self) -> float:
        """Return the radius of the head's faces, in mm. It is FLAT for a plain prism."""
        return float(self.radii[0])

    @property
    def base_radius(self) -> float:
        """Return the radius of the base, in mm. It is positive for both gauges."""
        return abs(float(self.radii[2]))

    @property
    def included_angle(self) -> float:
        """α, between the tangents at a and b."""
        return 2 * math.asin(abs(self.rotor_at.normal[0].imag))

    @property
    def has_two_far_contacts(self) -> bool:
        """Whether c and d are two points. With an even number of teeth they are one."""
        return self.rotors.inner.teeth % 2 == 1

    @property
    def faces_are_one_arc(self) -> bool:
        """Whether a and b lie on one circle of the gauge: the patent's half-cylinder."""
        centre = self.circles().centre
        return bool(abs(centre[0] - centre[1]) < 1e-6)

    def rotor_circles(self) -> Circles:
        """The circles that fit the nominal rotor at the five contacts."""
        radius = 1 / self.rotor_at.curvature
        return Circles(self.rotor_at.point - radius * self.rotor_at.normal, radius)

    def circles(self) -> Circles:
        """The gauge, closed on the nominal rotor."""
        centre = self.rotor_at.point + self.radii * self.rotor_at.normal
        far = self.rotor_circles()
        reach = abs(far.radius[2] + self.radii[2])
        centre[2:4] = 1j * (far.centre[2].imag + math.sqrt(reach**2 - far.centre[2].real ** 2))
        return Circles(centre, self.radii)

    def contacts(self) -> Points:
        """Where the gauge touches the nominal rotor."""
        gauge, rotor = self.circles(), self.rotor_circles()
        share = rotor.radius / (rotor.radius + gauge.radius)
        return np.asarray(rotor.centre + (gauge.centre - rotor.centre) * share)

    def with_radius(self, contacts: slice, radius: float) -> "Surfaces":
        """The same gauge with another radius at some of its contacts."""
        radii = self.radii.copy()
        radii[contacts] = radius
        return replace(self, radii=radii)


FACES, BASE, PIN = slice(0, 2), slice(2, 4), slice(4, 5)


def posed(rotors: RotorSet, rotor: Rotor) -> RotorSet:
    """The set whose seated pose a gauge copies: the outer gauge stands for the ideal inner."""
    return rotors if rotor == "inner" else rotors.ideal


def _seat_is_one_arc(rotors: RotorSet) -> bool:
    """Whether the tooth at a and b is one circle about the pivot, as both patents assume."""
    return math.isclose(rotors.seat_teeth.surface.curvature[0] * rotors.seat_radius, 1)


def _patent_radius(rotors: RotorSet, rotor: Rotor) -> float:
    """De − r1 for the inner gauge and De − r2 for the outer one. De is the tip diameter."""
    taken_off = rotors.seat_radius if rotor == "inner" else rotors.outer.roller_radius
    return 2 * rotors.inner.tip_radius - taken_off


def _concentric_radius(rotors: RotorSet, rotor: Rotor) -> float:
    """The radius of a base that is centred on the pivot."""
    roller = rotors.outer.roller_radius
    pose = posed(rotors, rotor)
    if rotor == "outer":
        return float(abs(pose.seat_rollers.centre[2] - pose.pivot_radius)) - roller
    far = pose.seat_teeth.surface
    radius = 1 / float(far.curvature[2])
    return float(abs(far.point[2] - radius * far.normal[2] - pose.pivot_radius)) + radius


def choices(rotors: RotorSet, rotor: Rotor, base: Base) -> list[Surfaces]:
    """The gauge with each place for its stop pin, on the far tooth c, best lever first.

    The patents' flat prism and base radii need a seat that is one arc. Any other seat gets faces
    that copy the rollers, and the concentric base.
    """
    pose, roller = posed(rotors, rotor), rotors.outer.roller_radius
    one_arc = _seat_is_one_arc(rotors)
    radius = (_patent_radius if base == "patent" and one_arc else _concentric_radius)(rotors, rotor)
    if rotor == "inner":
        working, flank = pose.seat_teeth.surface, _tooth_flank(pose)
        face, radius = FLAT if one_arc else roller, -radius
    else:
        centre = pose.seat_rollers.centre
        working = on_circles(centre, -pose.seat_teeth.surface.normal, roller)
        inward = np.exp(1j * np.angle(-pose.eccentricity - centre[2]))
        flank = on_circles(centre[2], inward * np.exp(1j * np.linspace(-1.1, 1.1, 23)), roller)
        face = 1 / float(pose.seat_teeth.surface.curvature[0])
    working, flank = (p.moved(1j, -1j * pose.pivot_radius) for p in (working, flank))
    lever = np.abs((flank.point.conj() * flank.normal).imag)
    return [
        Surfaces(
            rotors,
            rotor,
            Patches(
                np.append(working.point, flank.point[n]),
                np.append(working.normal, flank.normal[n]),
                np.append(working.curvature, flank.curvature[n]),
            ),
            np.array([face, face, radius, radius, roller / 4]),
            one_arc,
        )
        for n in np.argsort(-lever.round(9), kind="stable")
        if lever[n] > 0.5 * lever.max()
    ]


def _tooth_flank(rotors: RotorSet) -> Patches:
    """Tooth c where it is convex and short of the seat contacts, so that every rotor has it."""
    outline = rotors.inner.outline(rotors.outer, 60)
    seat = rotors.seat_teeth.surface.point[0]
    tip = rotors.inner.tip_radius
    flank = rotors.inner.nearest(outline[np.abs(outline - tip) < 0.9 * abs(seat - tip)])
    convex = flank.curvature > 0.1 / tip
    turn = np.exp(1j * np.angle(rotors.seat_teeth.marks[2]))
    return flank[convex].moved(turn)
