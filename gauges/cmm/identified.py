"""Identifying the rotor in a file, with the checks that a file without a design needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gauges.cmm.actuals import actual_points
from gauges.cmm.figures import Outlines
from gauges.files.units import MM_PER_UNIT
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message
from metrology.outline.identify import Identity, identify_among
from metrology.outline.lobes import lobes_of

_LIKELY_WIDTH_MM = (8.0, 600.0)  # across the teeth of a rotor


@dataclass(frozen=True)
class Identified:
    """An identity, in mm. `unit` is the one in which the file was read; an image has none."""

    identity: Identity
    unit: str | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, identity: Identity, unit: str | None, notes: Sequence[str]) -> "Identified":
        """Return the identity with its notes, and one more if the rotor's size is unlikely."""
        return cls(identity, unit, (*notes, *_size_doubt(_width(identity.points))))


def identify_outlines(
    outlines: Outlines, rotor: Rotor | None, roller_radius: float | None, *, unit_given: bool
) -> Identified:
    """Fit a shape to the rotor among the figures of a drawing or of a table of points."""
    outlines = actual_points(outlines, None)[0]
    if not unit_given:
        _check_unit(outlines)
    identity = _among_figures(outlines, rotor, roller_radius)
    notes = list(outlines.notes)
    if outlines.heights:
        lowest = min(outlines.heights)
        notes.append(Message("of several heights, the one at z = {z:g} was taken", z=lowest))
    return Identified.of(identity, outlines.unit_name, notes)


def _width(points: Points) -> float:
    return float(max(np.ptp(points.real), np.ptp(points.imag)))


def _size_doubt(width: float) -> list[str]:
    if _LIKELY_WIDTH_MM[0] <= width <= _LIKELY_WIDTH_MM[1]:
        return []
    return [
        Message(
            "a rotor {width:.4g} mm across is unlikely. Check the unit or the scale", width=width
        )
    ]


def _check_unit(outlines: Outlines) -> None:
    """Refuse an unlikely size where the file alone chose the unit."""
    toothed = [figure for figure in (*outlines.figures, *outlines.rollers) if lobes_of(figure)]
    widths = [_width(figure) for figure in toothed]
    if not widths or not all(map(_size_doubt, widths)):
        return
    width = max(widths)
    likely = [n for n, size in MM_PER_UNIT.items() if not _size_doubt(width / outlines.unit * size)]
    raise InputError(
        Message(
            "in the unit {unit}, the rotor would be {width:.4g} m across, which is unlikely. CAD "
            "files often declare a wrong unit. Give the true one, such as --unit {likely}.",
            unit=outlines.unit_name,
            width=width / 1000,
            likely=likely[0] if likely else "mm",
        )
    )


def _among_figures(
    outlines: Outlines, rotor: Rotor | None, roller_radius: float | None
) -> Identity:
    try:
        identity = identify_among(outlines.figures, rotor, roller_radius)
    except InputError:
        if not outlines.rollers or rotor == "inner":
            raise
        identity = None
    if identity and (rotor == "inner" or not _are_pockets(identity, outlines)):
        return identity
    # The largest of the drawing's equal circles; smaller ones are bolt holes.
    return identify_among(outlines.rollers[:1], "outer", None)


def _are_pockets(identity: Identity, outlines: Outlines) -> bool:
    """Whether the teeth are the pockets of a ring: they hold circles, and lie within a rim."""
    rollers = lobes_of(outlines.rollers[0]) if outlines.rollers else None
    rim = max(map(_width, outlines.figures)) > 1.05 * _width(identity.points)
    return rim and rollers is not None and rollers.count == identity.teeth
