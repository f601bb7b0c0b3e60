"""Rollers that a drawing shows as plain circles, among their pockets and the bolt holes."""

from collections.abc import Iterator

import numpy as np

from metrology.arrays import Floats, Ints, Points

_SAME_SIZE = 0.08  # circles are of one kind if their radii, and pitch radii, differ by less
_LEAST_FILL = 0.8  # of a pocket's radius: a smaller circle in it is a hole in a roller
_FEWEST = 4
_MOST_CIRCLES = 2000


def roller_rings(circles: list[Points]) -> tuple[list[Points], bool]:
    """The inward halves of each ring of equal circles, and whether any had pockets.

    The largest circles come first, and of equal ones the inner ring.
    Each circle is given as points on it, with the first repeated at the end. A roller lies in its
    pocket, so of two circles that nearly coincide the smaller is the roller.
    """
    if not _FEWEST <= len(circles) <= _MOST_CIRCLES:
        return [], False
    centres = np.array([circle[:-1].mean() for circle in circles])
    radii = np.abs(np.array([circle[0] for circle in circles]) - centres)
    # Each circle's row marks the smaller circles in it. Of two equal ones, the first is kept.
    rank = np.argsort(np.argsort(radii, kind="stable"))
    holds = (np.abs(centres - centres[:, None]) < radii[:, None] / 2) & (rank < rank[:, None])
    holds &= radii > _LEAST_FILL * radii[:, None]
    kept = np.flatnonzero(~holds.any(axis=1))
    rings = []
    for alike in reversed(list(_alike(radii[kept]))):
        own = kept[alike]
        middle = centres[own].mean()
        for ring in _alike(np.abs(centres[own] - middle)):
            halves = [
                circles[n][((circles[n] - centres[n]) * (middle - centres[n]).conjugate()).real > 0]
                for n in own[ring].tolist()
            ]
            rings.append(np.concatenate(halves))
    pockets = np.any(holds & (radii < radii[:, None] - 1e-6), axis=1)
    return rings, bool(rings) and int(pockets.sum()) >= _FEWEST


def _alike(sizes: Floats) -> Iterator[Ints]:
    """The groups of several nearly equal sizes, from the smallest up."""
    order = np.argsort(sizes)
    breaks = np.flatnonzero(np.diff(sizes[order]) > _SAME_SIZE * sizes[order][1:]) + 1
    return (group for group in np.split(order, breaks) if len(group) >= _FEWEST)
