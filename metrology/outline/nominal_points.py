"""Whether points are a rotor's own, or a drawing's with deviations whose rms is `size` mm."""

import numpy as np

from metrology.arrays import Points
from metrology.message import Message
from metrology.outline.recognise import Recognised

NEGLIGIBLE_MM = 3e-4  # rms: the rounding of an export, which moves П by about 1 µm at most
_ROUNDED_MM = 4e-4  # rms: points that were rounded to 0.001 mm scatter by a little less
_CLEARLY_LESS = 0.2  # a distance is clearly less than another when it is under this part of it
_INWARD = Message(
    "the file's normals point into the metal, so the sign of its deviations is in doubt. Export "
    "the actual points"
)


def is_the_design(rotor: Recognised) -> bool:
    """Whether the points lie on the design's profile, as closely as their rounding allows."""
    return _distance(rotor) < _ROUNDED_MM


def look_nominal(rotor: Recognised, size: float, *, likely: bool) -> bool:
    """Whether a column without a direction may be what the points lack.

    The drawing may differ a little from the design. Its points are then smooth, and lie nearer to
    the design than their deviations say. That counts only if the column is `likely` to hold such.
    """
    distance = _distance(rotor)
    if distance < min(_ROUNDED_MM, _CLEARLY_LESS * size):
        return True
    smooth = rotor.pose.misfit < min(_ROUNDED_MM, _CLEARLY_LESS * size)
    return likely and smooth and distance < size / 2


def is_nominal(given: Recognised, subtracted: Recognised, size: float) -> bool | None:
    """Actual points less their deviations are the nominal ones. None means: cannot be told."""
    if _distance(given) < _CLEARLY_LESS * size:
        return True
    if _distance(subtracted) < _CLEARLY_LESS * size:
        return False
    # The drawing may have other sizes than the design, but it is still the smoother of the two.
    smoother, rougher = sorted((given.pose.misfit, subtracted.pose.misfit))
    if smoother < _CLEARLY_LESS * rougher and rougher > NEGLIGIBLE_MM:
        return given.pose.misfit == smoother
    return None


def _distance(rotor: Recognised) -> float:
    """The rms distance of the working surfaces from the design's, in mm."""
    points = rotor.points[:: len(rotor.points) // 3000 + 1]
    local = (points - rotor.pose.centre) / rotor.pose.turn
    surface = rotor.form.nearest(local)
    working = np.abs(rotor.form.locate(surface.point)[1]) < rotor.form.seat_chord
    return float(np.sqrt(np.mean(surface.distance(local)[working] ** 2)))


def sign_doubt(rotor: Recognised, points: Points, normals: Points) -> str | None:
    """Return the reason to hold a rotor if most of a file's `normals` point into the metal."""
    outward = rotor.form.nearest((points - rotor.pose.centre) / rotor.pose.turn).normal
    return _INWARD if np.median((normals / rotor.pose.turn / outward).real) < 0 else None
