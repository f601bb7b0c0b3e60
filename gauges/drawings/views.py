"""The views of a part. The gauge's axis lies along the sheet, with the indicator to the right."""

import itertools

import numpy as np

from gauges.drawings.drafting import Drafting
from gauges.patented.frame import Piece
from metrology.geometry.contours import Contour

TO_SHEET = -1j
Box = tuple[float, float, float, float]


def plan(d: Drafting, piece: Piece, layer: str = "VISIBLE") -> None:
    for contour in (piece.plan, *piece.windows):
        d.contour(contour.moved(TO_SHEET), layer)
    for hole in piece.holes:
        at = hole.at * TO_SHEET
        d.circle(at, hole.diameter / 2, "HIDDEN" if layer == "HIDDEN" else "VISIBLE")
        if hole.bore:
            d.circle(at, hole.bore[0] / 2, "HIDDEN")
        for way in (1, 1j):
            d.line(at - way * (hole.diameter / 2 + 0.6), at + way * (hole.diameter / 2 + 0.6))


def axis(d: Drafting, start: float, end: float, height: float = 0.0) -> None:
    d.line(complex(start - 3, height), complex(end + 3, height), layer="CENTRE")


def _on_axis(contour: Contour) -> tuple[float, float]:
    """Where the gauge's axis enters and leaves a contour."""
    points = contour.points(0.2)
    after = np.roll(points, -1)
    cross = (points.real <= 0) != (after.real <= 0)
    start, end = points[cross], after[cross]
    found = start.imag + (end - start).imag * start.real / (start - end).real
    return float(found.min()), float(found.max())


def section(d: Drafting, piece: Piece, level: float, angle: float = 0.0) -> None:
    """The part cut along the axis, with z = 0 at the height `level`."""
    low, high = piece.z
    _, start, _, end = piece.plan.bounds()
    d.contour(Contour.box(start, level + low, end, level + high))
    voids: list[Box] = [*piece.cuts, *((*_on_axis(window), low, high) for window in piece.windows)]
    for hole in piece.holes:
        for diameter, depth in ((hole.diameter, high - low), hole.bore or (0, 0)):
            if abs(hole.at.real) < 1e-6 and diameter:
                voids.append(
                    (hole.at.imag - diameter / 2, hole.at.imag + diameter / 2, low, low + depth)
                )
    whole = (*_on_axis(piece.plan), low, high)
    ys, zs = (
        sorted({round(box[n], 6) for box in (whole, *voids) for n in pair})
        for pair in ((0, 1), (2, 3))
    )

    def metal(y: float, z: float) -> bool:
        inside = [box[0] < y < box[1] and box[2] < z < box[3] for box in (whole, *voids)]
        return inside[0] and not any(inside[1:])

    cells = []
    for (y0, y1), (z0, z1) in itertools.product(itertools.pairwise(ys), itertools.pairwise(zs)):
        if metal((y0 + y1) / 2, (z0 + z1) / 2):
            corners = [complex(y0, z0), complex(y1, z0), complex(y1, z1), complex(y0, z1)]
            cells.append([corner + 1j * level for corner in corners])
            for first, second in zip(corners, [*corners[1:], corners[0]], strict=True):
                beyond = (first + second) / 2 - 1e-4j * (second - first) / abs(second - first)
                if not metal(beyond.real, beyond.imag):
                    d.line(first + 1j * level, second + 1j * level, layer="VISIBLE")
    d.hatch(cells, angle)
