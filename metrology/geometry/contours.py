"""Closed outlines made of arcs and lines, as CAD and a wire-EDM machine take them."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Points
from metrology.geometry.rotor_set import Rotor, RotorSet


@dataclass(frozen=True, eq=False)
class Contour:
    """A closed outline. Each vertex has the bulge of the piece that starts at it.

    A bulge is the tangent of a quarter of the arc's angle, as in DXF. It is positive for a
    counter-clockwise arc, and zero for a straight line.
    """

    vertices: Points
    bulges: Floats

    @classmethod
    def of(cls, *corners: complex | tuple[complex, float]) -> "Contour":
        """A contour from its corners. A corner is a point, or a point and a bulge."""
        pairs = [corner if isinstance(corner, tuple) else (corner, 0.0) for corner in corners]
        return cls(np.array([p for p, _ in pairs], dtype=complex), np.array([b for _, b in pairs]))

    @classmethod
    def circle(cls, centre: complex, radius: float) -> "Contour":
        """A full circle, as two half circles."""
        return cls.of((centre + radius, 1.0), (centre - radius, 1.0))

    @classmethod
    def box(cls, left: float, bottom: float, right: float, top: float) -> "Contour":
        """A rectangle with its sides along the axes."""
        return cls.of(
            complex(left, bottom), complex(right, bottom), complex(right, top), complex(left, top)
        )

    def moved(self, turn: complex, shift: complex = 0) -> "Contour":
        """A copy that is turned about the origin by a unit complex number, and then shifted."""
        return Contour(self.vertices * turn + shift, self.bulges)

    def pieces(self) -> Iterator[tuple[complex, complex, float]]:
        """The start, the end and the bulge of each arc or line."""
        ends = np.roll(self.vertices, -1)
        return zip(self.vertices.tolist(), ends.tolist(), self.bulges.tolist(), strict=True)

    def points(self, step: float) -> Points:
        """Points along the contour, no more than `step` mm apart."""
        parts = []
        for start, end, bulge in self.pieces():
            if bulge:
                centre, sweep = arc_centre(start, end, bulge), 4 * math.atan(bulge)
                count = math.ceil(abs(sweep * (start - centre)) / step)
                turns = np.exp(1j * np.linspace(0, sweep, count, endpoint=False))
                parts.append(centre + (start - centre) * turns)
            else:
                count = math.ceil(abs(end - start) / step)
                parts.append(np.linspace(start, end, count, endpoint=False))
        return np.concatenate(parts)

    def bounds(self) -> tuple[float, float, float, float]:
        """The left, bottom, right and top of the smallest box round the contour."""
        points = [*self.vertices.tolist()]
        for start, end, bulge in self.pieces():
            if bulge:
                centre = arc_centre(start, end, bulge)
                for way in (1, 1j, -1, -1j):
                    turn = math.copysign(1, bulge) * cmath.phase(way / (start - centre)) % math.tau
                    if turn < abs(4 * math.atan(bulge)):
                        points.append(centre + way * abs(start - centre))
        extremes = np.array(points)
        return (
            float(extremes.real.min()),
            float(extremes.imag.min()),
            float(extremes.real.max()),
            float(extremes.imag.max()),
        )


def arc_centre(start: complex, end: complex, bulge: float) -> complex:
    """The centre of the arc from `start` to `end` that has this bulge."""
    return (start + end) / 2 + 1j * (end - start) * (1 - bulge**2) / (4 * bulge)


def bulge_about(centre: complex, start: complex, end: complex) -> float:
    """The bulge of the shorter arc about `centre` from `start` to `end`."""
    return math.tan(cmath.phase((end - centre) / (start - centre)) / 4)


def rotor_contour(rotors: RotorSet, rotor: Rotor) -> Contour:
    """The working outline, with tooth or roller 1 on +x, counter-clockwise.

    A design does not state the bore between the rollers; it is drawn just clear of the teeth.
    """
    if rotor == "inner":
        return Contour(*rotors.inner.contour(rotors.outer))
    ring = rotors.outer
    pitch, roller = ring.pitch_radius, ring.roller_radius
    swept = rotors.ideal.eccentricity + rotors.ideal.inner.tip_radius + 0.07 * roller
    bore = min(max(swept, pitch - 0.8 * roller), pitch + 0.9 * roller)
    corner = cmath.rect(bore, math.acos((bore**2 + pitch**2 - roller**2) / (2 * bore * pitch)))
    exposed = 2 * (math.pi - cmath.phase(corner - pitch))
    bulges = [-math.tan(exposed / 4), math.tan((ring.half_pitch - cmath.phase(corner)) / 2)]
    vertices = np.outer(ring.centres() / pitch, [corner.conjugate(), corner]).ravel()
    return Contour(vertices, np.tile(bulges, ring.teeth))


def rim_radius(rotors: RotorSet) -> float:
    """A likely outside radius of the outer rotor, for drawings. A design does not state it."""
    return float(math.ceil(rotors.outer.pitch_radius + 2 * rotors.outer.roller_radius))
