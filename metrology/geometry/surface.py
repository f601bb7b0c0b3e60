"""Small pieces of a rotor's surface."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from metrology.arrays import Floats, Points


@dataclass(frozen=True, eq=False)
class Patches:
    """Pieces of surface, each a point, the unit normal out of the metal, and a curvature.

    The curvature is positive where the metal is convex and may be zero or negative, so one type
    holds a round tooth and the hollow flank of a trochoid. The three arrays share one shape.
    """

    point: Points
    normal: Points
    curvature: Floats

    def __getitem__(self, index: Any) -> "Patches":
        return Patches(self.point[index], self.normal[index], self.curvature[index])

    def distance(self, to: Points) -> Floats:
        """The signed distance from each patch's circle to a point. It is negative in the metal.

        With v the vector to the point, n the normal and κ the curvature, it is
        (2 v·n + κ|v|²) / (1 + |n + κv|). This form also holds for a flat patch, where κ = 0.
        """
        offset = to - self.point
        power = 2 * (offset * self.normal.conj()).real + self.curvature * np.abs(offset) ** 2
        return np.asarray(power / (1 + np.abs(self.normal + self.curvature * offset)))

    def direction(self, to: Points) -> Points:
        """Unit normal of each patch's circle where it is nearest to a point."""
        normal = self.normal + self.curvature * (to - self.point)
        return np.asarray(normal / np.abs(normal))

    def moved(self, turn: Points | complex, shift: Points | complex = 0) -> "Patches":
        """A copy that is turned about the origin by a unit complex number, and then shifted."""
        point = self.point * turn + shift
        normal = np.broadcast_to(self.normal * turn, point.shape)
        return Patches(point, normal, np.broadcast_to(self.curvature, point.shape))

    def grown(self, metal: Floats | float) -> "Patches":
        """A copy with `metal` mm added along the normal, or taken off where it is negative."""
        point = self.point + metal * self.normal
        curvature = self.curvature / (1 + self.curvature * metal)
        return Patches(point, np.broadcast_to(self.normal, point.shape), curvature)


def on_circles(centre: Points | complex, normal: Points, radius: float) -> Patches:
    """Return the surface of convex circles of one radius, where it has these unit normals."""
    return Patches(centre + radius * normal, normal, np.full(normal.shape, 1 / radius))


def nearest_circle(points: Points, count: int, pitch_radius: float, radius: float) -> Patches:
    """The nearest surface among `count` equal circles on a pitch circle, the first on +x."""
    pitch = 2 * np.pi / count
    centre = pitch_radius * np.exp(1j * pitch * np.round(np.angle(points) / pitch))
    return on_circles(centre, np.exp(1j * np.angle(points - centre)), radius)
