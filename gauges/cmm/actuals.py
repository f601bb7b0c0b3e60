"""Whether the points of an export are the rotor's own, or the drawing's with deviations beside."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gauges.cmm.figures import Deviations, Outlines
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.recognise import Recognised

_NEGLIGIBLE_MM = 3e-4  # rms: the rounding of an export, which moves П by about 1 µm at most
_ROUNDED_MM = 4e-4  # rms: points that were rounded to 0.001 mm scatter by a little less
_CLEARLY_LESS = 0.2

_ADDED = Message("the points are the nominal ones, so the file's deviations were added to them")
_INWARD = Message(
    "the file's normals point into the metal, so the sign of its deviations is in doubt. Export "
    "the actual points"
)


def actual_points(
    outlines: Outlines, find_rotor: Callable[[Outlines], Recognised] | None
) -> tuple[Outlines, str | None]:
    """The outlines of the real rotor, and the doubt that remains.

    Nominal points lie on the design's profile, and have no scatter. `find_rotor` lays outlines
    over the design; without it, only the headings can tell.
    """
    deviations = outlines.deviations
    if deviations is None or deviations.size < _NEGLIGIBLE_MM:
        return outlines, None
    given = find_rotor(outlines) if find_rotor else None
    if deviations.added is None or deviations.subtracted is None:
        if given and _look_nominal(given, deviations):
            raise InputError(
                Message(
                    "the points are as smooth as a drawing, and another column may hold "
                    "their deviations. They look like nominal points. Export the actual points."
                )
            )
        return outlines, None
    nominal: bool | None = deviations.headed_nominal or None
    if given and find_rotor and not nominal:
        nominal = _is_nominal(given, find_rotor(deviations.subtracted), deviations.size)
    if nominal is None:
        raise InputError(
            Message(
                "the file has deviations, and it cannot be told whether its points are the "
                "nominal or the actual ones. Head them X nom, Y nom or X act, Y act."
            )
        )
    if not nominal:
        return outlines, None
    hold_reason = _INWARD if given and _normals_point_inwards(given, deviations) else None
    return replace(deviations.added, notes=[*deviations.added.notes, _ADDED]), hold_reason


def is_the_design(rotor: Recognised) -> bool:
    """Whether the points lie on the design's profile, as closely as their rounding allows."""
    return _distance(rotor) < _ROUNDED_MM


def _look_nominal(rotor: Recognised, deviations: Deviations) -> bool:
    """Whether a column without a direction may be what the points lack.

    The drawing may differ a little from the design. Its points are then smooth, and lie nearer to
    the design than their deviations say.
    """
    distance = _distance(rotor)
    if distance < min(_ROUNDED_MM, _CLEARLY_LESS * deviations.size):
        return True
    smooth = rotor.pose.misfit < min(_ROUNDED_MM, _CLEARLY_LESS * deviations.size)
    return deviations.likely and smooth and distance < deviations.size / 2


def _is_nominal(given: Recognised, subtracted: Recognised, size: float) -> bool | None:
    """Actual points less their deviations are the nominal ones. None means: cannot be told."""
    if _distance(given) < _CLEARLY_LESS * size:
        return True
    if _distance(subtracted) < _CLEARLY_LESS * size:
        return False
    # The drawing may have other sizes than the design, but it is still the smoother of the two.
    smoother, rougher = sorted((given.pose.misfit, subtracted.pose.misfit))
    if smoother < _CLEARLY_LESS * rougher and rougher > _NEGLIGIBLE_MM:
        return given.pose.misfit == smoother
    return None


def _distance(rotor: Recognised) -> float:
    """The rms distance of the working surfaces from the design's, in mm."""
    points = rotor.points[:: len(rotor.points) // 3000 + 1]
    local = (points - rotor.pose.centre) / rotor.pose.turn
    surface = rotor.form.nearest(local)
    working = np.abs(rotor.form.locate(surface.point)[1]) < rotor.form.seat_chord
    return float(np.sqrt(np.mean(surface.distance(local)[working] ** 2)))


def _normals_point_inwards(rotor: Recognised, deviations: Deviations) -> bool:
    if deviations.normals is None:
        return False
    points, normals = deviations.normals
    outward = rotor.form.nearest((points - rotor.pose.centre) / rotor.pose.turn).normal
    return bool(np.median((normals / rotor.pose.turn / outward).real) < 0)
