"""Datums, the tolerance frames of ISO 1101, and balloons. The signs are drawn as lines."""

from collections.abc import Sequence

from gauges.patented.shapes import Mark, Symbol
from metrology.geometry.contours import Contour
from reports.toolroom.drawings.drafting import Drafting, text_width

FRAME_HEIGHT = 6.0
_BALLOON = 3.8
_STROKES: dict[Symbol, list[tuple[complex, ...]]] = {
    "flatness": [(-2.2 - 1.2j, 1 - 1.2j, 2.2 + 1.2j, -1 + 1.2j, -2.2 - 1.2j)],
    "parallelism": [(-1.7 - 1.8j, 0.3 + 1.8j), (-0.3 - 1.8j, 1.7 + 1.8j)],
    "perpendicularity": [(-2 - 1.7j, 2 - 1.7j), (-1.7j, 1.8j)],
    "line": [],
    "surface": [(-2 - 1j, 2 - 1j)],
}


def _sign(d: Drafting, symbol: Symbol, at: complex) -> None:
    for stroke in _STROKES[symbol]:
        d.line(*(at + point for point in stroke), layer="TEXT")
    if symbol in ("line", "surface"):
        d.edges([(at + 2 - 1j, at - 2 - 1j, 1.0)], "TEXT")


def _cells(mark: Mark) -> list[tuple[str, float]]:
    """The text and the width of each cell. The cell of the sign has no text."""
    if mark.symbol is None:
        return [(mark.text, FRAME_HEIGHT)]
    datums = [(letter, FRAME_HEIGHT) for letter in mark.datums]
    return [("", FRAME_HEIGHT + 1), (mark.text, text_width(mark.text) + 2.5), *datums]


def frame_width(mark: Mark) -> float:
    """Return the width of a tolerance frame on the sheet, in mm."""
    return sum(width for _, width in _cells(mark))


def frame(d: Drafting, mark: Mark, corner: complex) -> None:
    """A tolerance frame, or the box of a datum, from its lower left corner."""
    for text, width in _cells(mark):
        d.contour(Contour.box(0, 0, width, FRAME_HEIGHT).moved(1, corner), "THIN")
        middle = corner + complex(width, FRAME_HEIGHT) / 2
        if text:
            d.text(text, middle, align="centre")
        elif mark.symbol:
            _sign(d, mark.symbol, middle)
        corner += width


def spread(wanted: Sequence[float], widths: Sequence[float]) -> list[float]:
    """The middles of things in a row, each as near to its wanted place as its neighbours allow.

    `wanted` must be sorted.
    """
    groups: list[list[int]] = []

    def places(group: list[int]) -> list[float]:
        packed = [sum(widths[group[0] : n]) + widths[n] / 2 for n in group]
        shift = sum(wanted[n] for n in group) / len(group) - sum(packed) / len(group)
        return [place + shift for place in packed]

    for n in range(len(wanted)):
        groups.append([n])
        while len(groups) > 1:
            before, after = groups[-2], groups[-1]
            room = (widths[before[-1]] + widths[after[0]]) / 2
            if places(after)[0] - places(before)[-1] >= room:
                break
            groups[-2:] = [before + after]
    return [place for group in groups for place in places(group)]


def marks(d: Drafting, placed: Sequence[tuple[complex, Mark]], row: float) -> None:
    """Frames in a row at the height `row`, with leaders. Frames for one point are stacked."""
    stacks: dict[complex, list[Mark]] = {}
    for target, mark in sorted(placed, key=lambda pair: pair[0].real):
        stacks.setdefault(target, []).append(mark)
    widths = [max(map(frame_width, stack)) + 4 for stack in stacks.values()]
    middles = spread([target.real for target in stacks], widths)
    for (target, stack), middle, width in zip(stacks.items(), middles, widths, strict=True):
        up = 1 if row > target.imag else -1
        for n, mark in enumerate(stack):
            height = row + FRAME_HEIGHT * (n if up > 0 else -n - 1)
            frame(d, mark, complex(middle - width / 2 + 2, height))
        start = complex(middle - width / 2 + 2 + frame_width(stack[0]) / 2, row)
        knee = start - 2j * up
        d.line(start, knee, target)
        way = (knee - target) / abs(knee - target)
        if stack[0].symbol is None:
            d.triangle(target - 1.4, target + 1.4, target + 2.4 * way)
        else:
            d.triangle(target, target + (2.5 + 0.45j) * way, target + (2.5 - 0.45j) * way)


def balloons(d: Drafting, targets: dict[int, complex], row: float) -> None:
    """Item numbers in a row at the height `row`, each as near to its target as room allows."""
    ordered = sorted(targets, key=lambda number: targets[number].real)
    places = spread([targets[n].real for n in ordered], [2 * _BALLOON + 1.5] * len(ordered))
    for number, x in zip(ordered, places, strict=True):
        centre, target = complex(x, row), targets[number]
        d.circle(centre, _BALLOON, "THIN")
        d.text(str(number), centre, 3.0, "centre")
        d.line(centre + _BALLOON * (target - centre) / abs(target - centre), target)
        d.circle(target, 0.3, "VISIBLE")
