"""A view of some parts at its place on a sheet, with hatching, threads and centre marks."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from gauges.patented.shapes import Extent, GaugePart, Hole, X, other_axes
from metrology.geometry.contours import Contour
from reports.toolroom.drawings.drafting import Drafting
from reports.toolroom.drawings.projection import Segment, View, look, project


@dataclass(frozen=True)
class Placed:
    """A view on a sheet. `origin` is where the gauge's own origin falls."""

    d: Drafting
    view: View
    origin: complex = 0

    @property
    def _mirrored(self) -> bool:
        """Seen from the left, Y runs to the left."""
        return self.view.axis == X

    def at(self, point: complex) -> complex:
        """The place on the sheet of a point in the view's two coordinates."""
        return self.origin + self.d.scale * (-point.conjugate() if self._mirrored else point)

    def edges(self, edges: Iterable[Segment]) -> list[Segment]:
        """Edges of the view, moved to their places on the sheet."""
        turn = -1 if self._mirrored else 1
        return [(self.at(start), self.at(end), turn * bulge) for start, end, bulge in edges]

    def contour(self, contour: Contour) -> Contour:
        """An outline of the view, moved to its place on the sheet."""
        return Contour.of(*((start, bulge) for start, _, bulge in self.edges(contour.pieces())))

    def draw(self, parts: Sequence[GaugePart], *, hidden: bool = False) -> None:
        """The parts, with their hidden edges if asked."""
        projection = project(parts, self.view)
        self.d.edges(self.edges(projection.visible), "VISIBLE")
        if hidden:
            self.d.edges(self.edges(projection.hidden), "HIDDEN")
        for index, loops in projection.cut_faces.items():
            # Neighbours in the list get another slope or another spacing.
            spacing = (2.0, 1.4, 3.0)[index % 3]
            self.d.hatch([self.contour(loop) for loop in loops], 90 * (index % 2), spacing)
        self._threads(parts)

    def _threads(self, parts: Sequence[GaugePart]) -> None:
        """The thin lines of ISO 6410, where the part is seen at the thread."""
        lines = [
            (index, edge, sorted(self.view.way * depth for depth in depths))
            for index, part in enumerate(parts)
            for hole in (*part.holes, *part.threads)
            if hole.thread
            for edge, depths in self._thread(
                hole, hole.thread if hole in part.holes else hole.diameter
            )
        ]
        rays = [
            start if bulge else start + 0.8 * (end - start) for _, (start, end, bulge), _ in lines
        ]
        first, depth, _ = look(parts, self.view, np.array(rays, dtype=complex))
        for (index, edge, (near, far)), seen, seen_depth in zip(lines, first, depth, strict=True):
            if seen == index and near - 0.01 < seen_depth < far:
                self.d.edges(self.edges([edge]), "THIN")

    def _thread(self, hole: Hole, diameter: float) -> list[tuple[Segment, Extent]]:
        """Three quarters of a circle, or two lines. Each comes with its extent along the view."""
        view, radius = self.view, diameter / 2
        if hole.axis == view.axis:
            arm = cmath.rect(radius, 0.2)
            return [((hole.at + arm, hole.at - 1j * arm, math.tan(3 * math.pi / 8)), hole.span)]
        across, depth = hole.at.real, hole.at.imag
        if other_axes(hole.axis)[0] == view.axis:
            across, depth = depth, across
        along, up = (1, 1j) if other_axes(view.axis)[0] == hole.axis else (1j, 1)
        start, end = (along * place for place in hole.span)
        sides = (up * (across - radius), up * (across + radius))
        return [((start + at, end + at, 0.0), (depth - radius, depth + radius)) for at in sides]

    def centre_line(self, start: complex, end: complex) -> None:
        """Draw a centre line that runs 3 mm past both points."""
        first, last = self.at(start), self.at(end)
        past = 3 * (last - first) / abs(last - first)
        self.d.line(first - past, last + past, layer="CENTRE")

    def centre_mark(self, hole: Hole) -> None:
        """A cross in a hole that is seen along its axis."""
        size = self.d.scale * max(hole.diameter, hole.thread) / 2 + 1
        for way in (1, 1j):
            self.d.line(self.at(hole.at) - size * way, self.at(hole.at) + size * way)

    def cutting_line(self, letter: str, start: complex, end: complex, way: complex) -> None:
        """The ends of a cutting plane, with arrows in the direction `way` of the look."""
        first, last = self.at(start), self.at(end)
        along = (last - first) / abs(last - first)
        for at, out in ((first, -along), (last, along)):
            self.d.line(at + 2 * out, at + 8 * out, layer="FRAME")
            tip = at + 6 * out
            self.d.line(tip, tip - 6 * way)
            self.d.triangle(tip, tip - (2.5 + 0.6j) * way, tip - (2.5 - 0.6j) * way)
            self.d.label(letter, tip - 4 * way, out, leader=False)
