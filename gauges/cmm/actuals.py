"""Whether the points of an export are the rotor's own, or the drawing's with deviations beside."""

from collections.abc import Callable
from dataclasses import replace

from gauges.cmm.figures import Outlines
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.nominal_points import NEGLIGIBLE_MM, is_nominal, look_nominal, sign_doubt
from metrology.outline.recognise import Recognised

_ADDED = Message("the points are the nominal ones, so the file's deviations were added to them")


def actual_points(
    outlines: Outlines, find_rotor: Callable[[Outlines], Recognised] | None
) -> tuple[Outlines, str | None]:
    """The outlines of the real rotor, and the doubt that remains.

    Nominal points lie on the design's profile, and have no scatter. `find_rotor` lays outlines
    over the design; without it, only the headings can tell.
    """
    deviations = outlines.deviations
    if deviations is None or deviations.size < NEGLIGIBLE_MM:
        return outlines, None
    given = find_rotor(outlines) if find_rotor else None
    if deviations.added is None or deviations.subtracted is None:
        if given and look_nominal(given, deviations.size, likely=deviations.likely):
            raise InputError(
                Message(
                    "the points are as smooth as a drawing, and another column may hold "
                    "their deviations. They look like nominal points. Export the actual points."
                )
            )
        return outlines, None
    nominal: bool | None = deviations.headed_nominal or None
    if given and find_rotor and not nominal:
        nominal = is_nominal(given, find_rotor(deviations.subtracted), deviations.size)
    if nominal is None:
        raise InputError(
            Message(
                "the file has deviations, and it cannot be told whether its points are the "
                "nominal or the actual ones. Head them X nom, Y nom or X act, Y act."
            )
        )
    if not nominal:
        return outlines, None
    hold_reason = sign_doubt(given, *deviations.normals) if given and deviations.normals else None
    return replace(deviations.added, notes=[*deviations.added.notes, _ADDED]), hold_reason
