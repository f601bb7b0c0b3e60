"""Screws and dowels, each with the holes that it needs, so that the two always agree."""

from dataclasses import dataclass

from gauges.patented.shapes import Extent, GaugePart, Hole, cylinder
from metrology.message import Message

# By nominal size: coarse pitch (ISO 261), head diameter (ISO 4762), clearance hole (ISO 273).
_SIZES = {
    2.0: (0.4, 3.8, 2.4),
    2.5: (0.45, 4.5, 2.9),
    3.0: (0.5, 5.5, 3.4),
    4.0: (0.7, 7.0, 4.5),
    5.0: (0.8, 8.5, 5.5),
    6.0: (1.0, 10.0, 6.6),
}
SCREW_LENGTHS = (3, 4, 5, 6, 8, 10, 12, 16, 20, *range(25, 101, 5))
DOWEL_LENGTHS = (*range(6, 33, 2), *range(35, 101, 5))
_SPARE_THREAD = 2.0  # below the end of a screw


def at_least(length: float, lengths: tuple[int, ...]) -> float:
    """The shortest of the standard `lengths` that is long enough."""
    return float(next(known for known in lengths if known >= length - 1e-9))


def _depth(span: Extent, through: bool) -> str:
    return Message("through") if through else Message("{depth:g} deep", depth=_length(span))


def _length(span: Extent) -> float:
    return round(abs(span[1] - span[0]), 2)


def tapped(
    axis: int, at: complex, span: Extent, size: float, *, through: bool = False, pitch: float = 0.0
) -> Hole:
    """A tapped hole. Without a `pitch` the thread is the coarse one."""
    thread = f"M{size:g} × {pitch:g}" if pitch else f"M{size:g}"
    callout = Message("{size}, {depth}", size=thread, depth=_depth(span, through))
    return Hole(axis, at, span, size - (pitch or _SIZES[size][0]), callout, size)


def fitted(
    axis: int, at: complex, span: Extent, size: float, fit: str = "H7", *, through: bool = True
) -> Hole:
    """A hole for a dowel or another close fit."""
    callout = Message("{size}, {depth}", size=f"Ø{size:g} {fit}", depth=_depth(span, through))
    return Hole(axis, at, span, size, callout, precise=True)


def clearance(axis: int, at: complex, span: Extent, size: float, sunk: float = 0.0) -> Hole:
    """A hole that a screw passes through, with a counterbore if its head is `sunk`."""
    _, head, diameter = _SIZES[size]
    if not sunk:
        callout = Message("{size}, {depth}", size=f"Ø{diameter:g}", depth=Message("through"))
        return Hole(axis, at, span, diameter, callout)
    bore = head + (1 if size >= 3 else 0.5)
    callout = Message(
        "Ø{size:g}, through; counterbore Ø{bore:g}, {depth:g} deep",
        size=diameter,
        bore=bore,
        depth=sunk,
    )
    return Hole(axis, at, span, diameter, callout, counterbore=(bore, sunk))


def dowel(
    key: str, axis: int, at: complex, size: float, span: Extent, moves: bool = False
) -> GaugePart:
    """A hardened dowel of the diameter `size`, between the ends of `span`."""
    specification = f"ISO 8734 - {size:g} m6 × {_length(span):g} - A"
    pin = cylinder(axis, at, size, span)
    return GaugePart(key, Message("Dowel"), specification, [pin], moves=moves, whole=True)


def cap_screw(key: str, hole: Hole, seat: float, length: float, moves: bool = False) -> GaugePart:
    """A screw in the tapped `hole`, with the underside of its head at `seat`."""
    size, way = hole.thread, 1 if hole.span[1] > hole.span[0] else -1
    axis, at, end, top = hole.axis, hole.at, seat + way * length, seat - way * size
    return GaugePart(
        key,
        Message("Screw"),
        f"ISO 4762 - M{size:g} × {length:g} - 8.8",
        [cylinder(axis, at, _SIZES[size][1], (top, seat)), cylinder(axis, at, size, (seat, end))],
        cuts=[cylinder(axis, at, 0.8 * size, (top, top + 0.6 * way * size))],
        threads=[Hole(axis, at, (hole.span[0], end), hole.diameter, thread=size)],
        moves=moves,
        whole=True,
    )


@dataclass(frozen=True)
class Joint:
    """A screw or a dowel, with its hole in the first part and its hole in the second."""

    fastener: GaugePart
    first: Hole
    second: Hole


def screwed(
    key: str,
    size: float,
    axis: int,
    at: complex,
    through: Extent,
    engaged: float,
    *,
    sunk: bool = True,
    tapped_through: float = 0.0,
    moves: bool = False,
) -> Joint:
    """A screw that passes `through` one part, and goes `engaged` mm into the next.

    The depth of the counterbore is chosen so that a screw of a standard length fits. A screw that
    is not `sunk` may go in further. `tapped_through` is the thickness of a part tapped through.
    """
    start, face = through
    way, thickness = 1 if face > start else -1, abs(face - start)
    if sunk:
        longest = thickness + engaged - size - 0.5
        length = float(max(known for known in SCREW_LENGTHS if known <= longest))
        depth = thickness + engaged - length
    else:
        length, depth = at_least(thickness + engaged, SCREW_LENGTHS), 0.0
    thread = tapped_through or length + depth - thickness + _SPARE_THREAD
    hole = tapped(axis, at, (face, face + way * thread), size, through=bool(tapped_through))
    screw = cap_screw(key, hole, start + way * depth, length, moves)
    return Joint(screw, clearance(axis, at, through, size, depth), hole)
