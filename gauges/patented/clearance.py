"""How near a gauge's parts come to the rotor."""

import math
from functools import cached_property

import numpy as np

from gauges.patented.surfaces import LARGEST_READING, Surfaces, posed
from metrology.arrays import Floats, Ints, Points
from metrology.geometry.contours import Contour, rotor_contour


class Loaded:
    """The nominal rotor as it lies in a gauge, in the gauge's frame."""

    def __init__(self, surfaces: Surfaces) -> None:
        from scipy.spatial import KDTree

        rotors, self.inner = surfaces.rotors, surfaces.rotor == "inner"
        pose = posed(rotors, surfaces.rotor)
        self.centre = -1j * (pose.pivot_radius + (0 if self.inner else pose.eccentricity))
        turn = 1j if self.inner else 1j * np.exp(-1j * rotors.outer.half_pitch)
        self.contour = rotor_contour(rotors, surfaces.rotor).moved(turn, self.centre)
        self.size = rotors.outer.roller_radius
        # A turning rotor fills this circle (inner), or leaves it free (outer).
        self.turning_radius = (
            rotors.inner.tip_radius if self.inner else rotors.outer.pitch_radius - self.size
        )
        self._step = self.size / 150
        self._points = self.contour.points(self._step)
        self._tree = KDTree(np.c_[self._points.real, self._points.imag])

    @cached_property
    def _normals(self) -> Points:
        along = np.roll(self._points, -1) - np.roll(self._points, 1)
        return np.asarray((-1j if self.inner else 1j) * along / np.abs(along))

    @property
    def margin(self) -> float:
        """The least clearance wanted wherever a part is not meant to touch."""
        return 0.03 * self.size

    def clearance(self, points: Points) -> Floats:
        """Distance to the metal; negative within it."""
        distance, nearest = self._tree.query(np.c_[points.real, points.imag])
        across = ((points - self._points[nearest]) * self._normals[nearest].conj()).real
        least = np.sqrt(np.maximum(distance**2 - self._step**2, 0))
        return np.asarray(np.copysign(np.maximum(np.abs(across), least), across))

    def edge(self, part: Contour) -> Points:
        """Points along a part's outline."""
        return part.points(self.size / 25)

    def touches_only(self, part: Contour, contacts: Points) -> bool:
        """Whether the part draws away from the rotor beside each contact, and stays away."""
        points = self.edge(part)
        away = np.abs(points[:, None] - contacts).min(axis=1)
        wanted = np.minimum(self.margin, 0.02 * away**2 / self.size) - 2e-4 * self.size
        return bool(np.all(self.clearance(points) >= wanted))

    def has_room(self, parts: list[Contour], shift: float) -> bool:
        """Whether the rotor, moved along the slide and turned off the pin, clears all the parts."""
        points = np.concatenate([self.edge(part) for part in parts]) - 1j * shift
        turns = (math.radians(degrees) for degrees in (0, 0.5, -0.5, 1, -1))
        return any(
            self.clearance(points * np.exp(1j * turn)).min() >= self.margin for turn in turns
        )

    def room_to_turn(
        self, fixed: list[Contour], head: Contour, longest: float
    ) -> tuple[float, float] | None:
        """The rotor's shift and the slide's opening at which the rotor can turn right round.

        The opening is the shortest one, in steps of 0.5 mm. None if it is over `longest`.
        """
        way = 1 if self.inner else -1
        steps = np.arange(0, longest + 0.25, 0.5)
        wanted = self.margin + LARGEST_READING / 2

        def clears(points: Points, shifts: Floats) -> Ints:
            distance = np.abs(points - (self.centre + 1j * way * shifts[:, None]))
            return np.flatnonzero((way * (distance - self.turning_radius)).min(axis=1) >= wanted)

        free = steps[clears(np.concatenate([self.edge(part) for part in fixed]), steps)]
        if not free.size:
            return None
        openings = steps[clears(self.edge(head), free[0] - steps)]
        return (way * float(free[0]), float(openings[0])) if openings.size else None
