"""The lines of a view or a section, worked out from the parts' prisms without a CAD kernel.

Every line that could be an edge is cut wherever another one meets it. Rays are then sent into the
parts on both sides of each piece. The piece is a visible edge if the depth of the first metal has
a step or a bend there. It is a hidden edge if only the thickness of the metal has one.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gauges.patented.shapes import GaugePart, Prism, X, Y, Z, other_axes
from metrology.arrays import Floats, Ints, Points
from metrology.geometry.contours import Contour, arc_centre

Segment = tuple[complex, complex, float]  # start, end and bulge, as in a Contour
NOTHING = -1  # in place of a part's index
_FAR = 1e6
_SAME = 1e-6
_BESIDE = np.array([-3, -1, 1, 3]) * 2e-4  # the rays' distances to the left of a piece
_BEND = 4e-5  # in the depths of those rays: a change of slope of about 0.1
_ALONG = 0.4371  # where a piece is tested. Not its middle, where a ray may graze a corner.


@dataclass(frozen=True)
class View:
    """Looking along `axis`, in the direction `way`. A section starts at the coordinate `cut`."""

    axis: int
    way: int
    cut: float | None = None

    @property
    def start(self) -> float:
        """The depth at which the rays start."""
        return -_FAR if self.cut is None else self.way * self.cut + 1e-5


PLAN, FRONT, FROM_LEFT = View(Z, -1), View(Y, 1), View(X, 1)


@dataclass(frozen=True)
class Projection:
    """`cut_faces` holds the closed outlines of each part that a section cuts, by its index."""

    visible: list[Segment]
    hidden: list[Segment]
    cut_faces: dict[int, list[Contour]]


def _crossings(outline: Contour, level: Floats, upright: bool) -> Floats:
    """Where level lines (or upright ones) cross an outline: sorted, and filled up with _FAR."""
    by_piece = []
    for start, end, bulge in outline.pieces():
        if upright:
            start, end, bulge = 1j * start.conjugate(), 1j * end.conjugate(), -bulge
        if bulge:
            centre = arc_centre(start, end, bulge)
            squared = abs(start - centre) ** 2 - (level - centre.imag) ** 2
            for side in (-1, 1):
                x = centre.real + side * np.sqrt(np.maximum(squared, 0))
                on_arc = bulge * ((x + 1j * level - start) / (end - start)).imag < 0
                by_piece.append(np.where((squared > 0) & on_arc, x, _FAR))
        elif start.imag != end.imag:
            x = start.real + (level - start.imag) * (end - start).real / (end - start).imag
            by_piece.append(np.where((start.imag <= level) != (end.imag <= level), x, _FAR))
    crossings = np.sort(np.stack(by_piece, axis=1), axis=1)
    most = int((crossings < _FAR).sum(axis=1).max(initial=0))
    return crossings[:, : max(2, most - most % 2)]


def _within(bounds: Sequence[tuple[float, float]], view: View, rays: Points) -> Ints:
    (left, right), (bottom, top) = (bounds[axis] for axis in other_axes(view.axis))
    inside = (rays.real > left) & (rays.real < right) & (rays.imag > bottom) & (rays.imag < top)
    return np.flatnonzero(inside)


def _passes(prism: Prism, view: View, rays: Points) -> Floats:
    """The depths at which each ray enters and leaves a prism, in turn. Shape (rays, 2 n)."""
    hit = _within(prism.bounds, view, rays)
    if not hit.size:
        return np.empty((len(rays), 0))
    if prism.axis == view.axis:
        crossings = _crossings(prism.outline, rays[hit].imag, upright=False)
        inside = (crossings < rays[hit].real[:, None]).sum(axis=1) % 2 == 1
        places = np.where(inside[:, None], prism.span, _FAR)
    else:
        level = rays[hit].imag if other_axes(view.axis)[0] == prism.axis else rays[hit].real
        places = _crossings(prism.outline, level, other_axes(prism.axis)[1] == view.axis)
    depths = np.full((len(rays), places.shape[1]), _FAR)
    depths[hit] = np.sort(np.where(places < _FAR, view.way * places, _FAR), axis=1)
    return depths


def _metal(part: GaugePart, view: View, rays: Points) -> tuple[Floats, Floats]:
    """For each ray, the depth of the first metal of a part, and the length of ray within it."""
    passes, weights = [np.full((len(rays), 2), _FAR)], [0, 0]
    for prisms, weight in ((part.prisms, 1), (part.removed, -1000)):
        for prism in prisms:
            passes.append(_passes(prism, view, rays))
            weights += [weight, -weight] * (passes[-1].shape[1] // 2)
    depths = np.concatenate(passes, axis=1)
    order = np.argsort(depths, axis=1, kind="stable")
    depths = np.take_along_axis(depths, order, axis=1)
    if not part.whole:
        depths = np.maximum(depths, view.start)
    lengths = np.diff(depths, axis=1)
    solid = (np.cumsum(np.array(weights)[order], axis=1)[:, :-1] > 0) & (lengths > _SAME)
    return np.where(solid, depths[:, :-1], _FAR).min(axis=1), (lengths * solid).sum(axis=1)


def _is_behind_the_cut(prism: Prism | GaugePart, view: View) -> bool:
    return max(view.way * end for end in prism.bounds[view.axis]) > view.start


def look(parts: Sequence[GaugePart], view: View, rays: Points) -> tuple[Ints, Floats, Floats]:
    """For each ray: the index of the first part that it meets, its depth, and the metal passed."""
    first, depth = np.full(len(rays), NOTHING), np.full(len(rays), _FAR)
    thickness = np.zeros(len(rays))
    for index, part in enumerate(parts):
        hit = _within(part.bounds, view, rays)
        if hit.size and _is_behind_the_cut(part, view):
            part_depth, length = _metal(part, view, rays[hit])
            nearer = part_depth < depth[hit]
            first[hit[nearer]], depth[hit[nearer]] = index, part_depth[nearer]
            thickness[hit] += length
    return first, depth, thickness


def _corners(outline: Contour) -> Iterator[complex]:
    """The vertices at which an outline is not smooth."""
    pieces = list(outline.pieces())
    for (before, _, arriving), (at, after, leaving) in zip(
        pieces[-1:] + pieces[:-1], pieces, strict=True
    ):
        turn = (
            (after - at)
            / (at - before)
            / cmath.exp(2j * (math.atan(arriving) + math.atan(leaving)))
        )
        if abs(cmath.phase(turn)) > 0.1:
            yield at


def _possible_edges(prism: Prism, view: View) -> Iterator[Segment]:
    if prism.axis == view.axis:
        yield from prism.outline.pieces()
        return
    upright = other_axes(prism.axis)[1] == view.axis
    across = next(axis for axis in other_axes(prism.axis) if axis != view.axis)
    levels = {
        *prism.bounds[across],
        *(at.real if upright else at.imag for at in _corners(prism.outline)),
    }
    if view.cut is not None:
        crossings = _crossings(prism.outline, np.array([view.way * view.start]), not upright)
        levels |= set(crossings[crossings < _FAR].round(4).tolist())
    yield from _along(prism, view, levels)


def _along(prism: Prism, view: View, levels: set[float]) -> Iterator[Segment]:
    """Lines along a prism that is seen from the side, and across its two ends."""
    along, up = (1, 1j) if other_axes(view.axis)[0] == prism.axis else (1j, 1)
    for level in levels:
        yield prism.span[0] * along + level * up, prism.span[1] * along + level * up, 0.0
    for end in prism.span:
        yield end * along + min(levels) * up, end * along + max(levels) * up, 0.0


@dataclass(frozen=True)
class _Track:
    """A whole line, by a point and a direction, or a whole circle, by its centre and radius.

    A place on it is a length along the line, or an angle from 0 to 2π.
    """

    origin: complex
    direction: complex = 0
    radius: float = 0

    def at(self, places: Floats) -> Points:
        if self.radius:
            return np.asarray(self.origin + self.radius * np.exp(1j * places))
        return np.asarray(self.origin + self.direction * places)

    def places(self, points: Points) -> Floats:
        if self.radius:
            return np.asarray(np.angle(points - self.origin) % math.tau)
        return np.asarray(((points - self.origin) / self.direction).real)

    def left(self, places: Floats) -> Points:
        return -np.exp(1j * places) if self.radius else np.full(len(places), 1j * self.direction)

    def edges(self, start: float, end: float) -> list[Segment]:
        """Return the edges from one place on the track to another. A whole circle is two halves."""
        if self.radius and end - start > math.tau - _SAME:
            return [*self.edges(0, math.pi), *self.edges(math.pi, math.tau)]
        first, last = self.at(np.array([start, end])).tolist()
        return [(first, last, math.tan((end - start) / 4) if self.radius else 0.0)]


def _tracks(edges: Sequence[Segment]) -> dict[_Track, list[tuple[float, float]]]:
    """The stretches of each line and circle that the edges cover."""
    known: dict[tuple[float, ...], _Track] = {}
    stretches = defaultdict(list)
    for start, end, bulge in edges:
        if abs(end - start) < _SAME:
            continue
        if bulge:
            centre = arc_centre(start, end, bulge)
            track = _Track(centre, radius=abs(start - centre))
        else:
            way = (end - start) / abs(end - start)
            way = way if (round(way.real, 9), way.imag) > (0, 0) else -way
            track = _Track(1j * way * (start / way).imag, way)
        key = (track.origin.real, track.origin.imag, track.direction.imag, track.radius)
        track = known.setdefault(tuple(round(value, 5) for value in key), track)
        first, last = track.places(np.array([start, end])).tolist()
        if bulge:
            first = first if bulge > 0 else last
            last = first + 4 * math.atan(abs(bulge))
            stretches[track].append((first, min(last, math.tau)))
            if last > math.tau:
                stretches[track].append((0.0, last - math.tau))
        else:
            stretches[track].append((min(first, last), max(first, last)))
    return stretches


def _meetings(track: _Track, origin: Points, direction: Points, radius: Floats) -> Points:
    """Where one track meets others, given as arrays. The points may lie off the stretches."""
    lines, apart = radius == 0, origin - track.origin
    with np.errstate(divide="ignore", invalid="ignore"):
        if track.radius:
            # Two circles meet on a line, which is then treated like any other.
            reach = (np.abs(apart) ** 2 + track.radius**2 - radius**2) / (2 * np.abs(apart) ** 2)
            way = np.where(lines, direction, 1j * apart / np.abs(apart))
            foot = np.where(lines, 1j * way * (apart / way).imag, reach * apart)
            half = way * np.sqrt(track.radius**2 - np.abs(foot) ** 2 + 1e-12)
            points = track.origin + np.concatenate([foot - half, foot + half])
        else:
            local = apart / track.direction
            crossing = (apart / direction).imag / (track.direction / direction).imag
            half = np.sqrt(radius**2 - local.imag**2 + 1e-12)
            places = [crossing[lines], (local.real - half)[~lines], (local.real + half)[~lines]]
            points = track.at(np.concatenate(places))
    return np.asarray(points[np.isfinite(points)])


def _pieces(edges: Sequence[Segment]) -> Iterator[tuple[_Track, Floats, Floats]]:
    """For each track, the starts and ends of its pieces. No edge crosses a piece."""
    stretches = _tracks(edges)
    origin, direction, radius = (
        np.array([getattr(track, name) for track in stretches])
        for name in ("origin", "direction", "radius")
    )
    boxes = np.array([_box(track, np.array(spans)) for track, spans in stretches.items()])
    for (track, spans), own in zip(stretches.items(), boxes, strict=True):
        near = np.all(boxes[:, :2] <= own[2:] + 0.001, 1) & np.all(
            boxes[:, 2:] >= own[:2] - 0.001, 1
        )
        met = track.places(_meetings(track, origin[near], direction[near], radius[near]))
        ends = np.array(spans)
        places = np.unique(np.concatenate([ends.ravel(), met]).round(7))
        places = places[np.diff(places, prepend=-np.inf) * (track.radius or 1) > 0.002]
        middle = (places[:-1] + places[1:])[:, None] / 2
        covered = ((ends[:, 0] < middle) & (middle < ends[:, 1])).any(axis=1)
        yield track, places[:-1][covered], places[1:][covered]


def _box(track: _Track, spans: Floats) -> list[float]:
    places = spans.ravel()
    if track.radius:
        quarters = np.arange(4) * math.pi / 2
        reached = ((spans[:, :1] < quarters) & (quarters < spans[:, 1:])).any(axis=0)
        places = np.concatenate([places, quarters[reached]])
    points = track.at(places)
    return [points.real.min(), points.imag.min(), points.real.max(), points.imag.max()]


def _seams(part: GaugePart, view: View) -> Iterator[Segment]:
    """The edges along which a cut runs out of the side of a part that has a shaped outline."""
    outline = part.outline
    if outline is None or outline.axis == view.axis:
        return
    cuts = [cut for cut in part.cuts if cut.axis == outline.axis]
    edges = [edge for prism in (outline, *cuts) for edge in prism.outline.pieces()]
    points = np.concatenate([track.at(starts) for track, starts, _ in _pieces(edges)])
    levels = points.real if other_axes(outline.axis)[1] == view.axis else points.imag
    yield from _along(outline, view, set(levels.round(6).tolist()))


def _bends(values: Floats) -> Floats:
    return np.asarray(np.abs(np.diff(values, 2, axis=1)).sum(axis=1) > _BEND)


def project(parts: Sequence[GaugePart], view: View) -> Projection:
    """A view of some parts. Its points hold the two coordinates other than the view's axis."""
    prisms = [
        prism
        for part in parts
        for prism in (*part.prisms, *part.removed)
        if _is_behind_the_cut(part if part.whole else prism, view)
    ]
    edges = [edge for prism in prisms for edge in _possible_edges(prism, view)]
    pieces = list(_pieces([*edges, *(edge for part in parts for edge in _seams(part, view))]))
    rays = []
    for track, starts, ends in pieces:
        places = starts + _ALONG * (ends - starts)
        rays.append(track.at(places)[:, None] + track.left(places)[:, None] * _BESIDE)
    seen = look(parts, view, np.concatenate(rays).ravel())
    first = seen[0].reshape(-1, len(_BESIDE))
    depth, thickness = seen[1].reshape(first.shape), seen[2].reshape(first.shape)
    is_cut = (depth == view.start) & ~np.array([part.whole for part in parts])[first]
    cut = np.where(is_cut, first, NOTHING)
    visible = (first[:, 1] != first[:, 2]) | np.logical_or(_bends(depth), cut[:, 1] != cut[:, 2])
    kinds = iter(np.c_[visible, _bends(thickness), cut[:, 2], cut[:, 1]].astype(int).tolist())
    result, borders = Projection([], [], {}), defaultdict(list)
    for track, starts, ends in pieces:
        rows = [(start, end, *next(kinds)) for start, end in zip(starts, ends, strict=True)]
        for edge in _joined(track, [row[:2] for row in rows if row[2]]):
            result.visible.append(edge)
        for edge in _joined(track, [row[:2] for row in rows if row[3] and not row[2]]):
            result.hidden.append(edge)
        for (left, right), run in groupby(rows, key=lambda row: row[4:]):
            for start, end, bulge in (
                _joined(track, [row[:2] for row in run]) if left != right else ()
            ):
                borders[left].append((start, end, bulge))
                borders[right].append((end, start, -bulge))
    result.cut_faces.update({n: _loops(edges) for n, edges in borders.items() if n != NOTHING})
    return result


def _joined(track: _Track, pieces: Sequence[Sequence[float]]) -> list[Segment]:
    """Pieces that follow one another on a track, as single edges."""
    runs: list[list[float]] = []
    for start, end in pieces:
        if runs and start - runs[-1][1] < _SAME:
            runs[-1][1] = end
        else:
            runs.append([start, end])
    if track.radius and len(runs) > 1 and runs[-1][1] - runs[0][0] > math.tau - _SAME:
        runs[0][0] = runs.pop()[0] - math.tau
    return [edge for start, end in runs for edge in track.edges(start, end)]


def _loops(edges: list[Segment]) -> list[Contour]:
    """Closed outlines, from edges that all have the metal on their left."""
    loops, left = [], list(edges)
    while left:
        loop = [left.pop()]
        while left:
            gaps = [abs(edge[0] - loop[-1][1]) for edge in left]
            if abs(loop[0][0] - loop[-1][1]) <= min(gaps):
                break
            loop.append(left.pop(gaps.index(min(gaps))))
        if len(loop) > 1:
            loops.append(Contour.of(*((start, bulge) for start, _, bulge in loop)))
    return loops
