"""Whether points lie on two lines, as when a file holds nominal and actual points, or two scans.

A mean over two lines is neither of them. Noise scatters points about one line, so it leaves no
empty space between two groups.
"""

import numpy as np

from metrology.arrays import Floats
from metrology.outline.recognise import Recognised

_STRETCH = 24  # neighbouring points that are judged together
_FEWEST_ON_A_LINE = 4  # of one stretch
_FEWEST_CHANGES = 5  # from one line to the other; a step or a nick makes only one or two
_CLEARLY_APART = 7.0  # times the scatter about each line; normal noise gives about 2.7
_LEAST_DISTANCE_MM = 0.001
_LEAST_SHARE = 0.15  # of the stretches
_MOST_POINTS = 100_000


def distance_between_lines(rotor: Recognised) -> float:
    """How far apart, in mm, the two lines lie on the working surfaces. 0 if there is one line."""
    points = rotor.points
    if len(points) > _MOST_POINTS:  # taking every second point could leave one line alone
        points = np.random.default_rng(0).choice(points, _MOST_POINTS, replace=False)
    local = (points - rotor.pose.centre) / rotor.pose.turn
    surface = rotor.form.nearest(local)
    tooth, chord = rotor.form.locate(surface.point)
    metal = surface.distance(local)
    working = np.abs(chord) <= rotor.form.seat_chord
    working &= np.abs(metal - np.median(metal[working])) < 0.1 * rotor.form.seat_chord
    in_order = metal[working][np.lexsort((chord[working], tooth[working]))]
    count = len(in_order) // _STRETCH
    if not count:
        return 0.0
    distances = _distances(in_order[: count * _STRETCH].reshape(count, _STRETCH))
    doubled = distances[distances > _LEAST_DISTANCE_MM]
    if len(doubled) < max(_LEAST_SHARE * count, 2):
        return 0.0
    return float(np.percentile(doubled, 90))


def _distances(stretches: Floats) -> Floats:
    """For each row, the distance between its upper and its lower group; 0 if it has no two."""
    along = np.linspace(-1, 1, _STRETCH)
    level = stretches - np.outer(stretches @ along / (along @ along), along)
    upper = level > (level.min(axis=1, keepdims=True) + level.max(axis=1, keepdims=True)) / 2
    # Two parallel lines are fitted: metal = offset + slope × along + distance × upper.
    terms = np.stack(np.broadcast_arrays(1.0, along, upper), axis=-1)
    fitted = np.linalg.pinv(terms) @ stretches[..., None]
    scatter = np.std(stretches - (terms @ fitted)[..., 0], axis=1, ddof=3)
    distance, above = fitted[:, 2, 0], upper.sum(axis=1)
    two = (
        (np.minimum(above, _STRETCH - above) >= _FEWEST_ON_A_LINE)
        & (np.diff(upper, axis=1).sum(axis=1) >= _FEWEST_CHANGES)
        & (distance > _CLEARLY_APART * scatter)
    )
    return np.where(two, distance, 0.0)
