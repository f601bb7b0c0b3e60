"""Rollers that a drawing shows as plain circles, among their pockets and the bolt holes."""

from collections.abc import Iterator

import numpy as np

from metrology.arrays import Floats, Ints, Points

_SAME_SIZE = 0.08  # circles are of one kind if their radii, and pitch radii, differ by less
_FEWEST = 4
_MOST_CIRCLES = 2000


def roller_rings(circles: list[Points]) -> tuple[list[Points], bool]:
    """The inward halves of each ring of equal circles, largest first, and whether any had pockets.

    Each circle is given as points on it, with the first repeated at the end. A roller lies in its
    pocket, so of two circles that nearly coincide the smaller is the roller.
    """
    if not _FEWEST <= len(circles) <= _MOST_CIRCLES:
        return [], False
    centres = np.array([circle[:-1].mean() for circle in circles])
    radii = np.abs(np.array([circle[0] for circle in circles]) - centres)
    rings, pockets = [], False
    for alike in _alike(radii):
        kept: list[int] = []
        for n in alike.tolist():  # from the smallest up
            inside = [k for k in kept if abs(centres[k] - centres[n]) < radii[n] / 2]
            if not inside:
                kept.append(n)
            pockets |= bool(inside) and len(alike) >= 2 * _FEWEST and radii[n] > radii[inside[0]]
        if len(kept) < _FEWEST:
            continue
        own = np.array(kept)
        middle = centres[own].mean()
        for ring in _alike(np.abs(centres[own] - middle)):
            halves = [
                circles[n][((circles[n] - centres[n]) * (middle - centres[n]).conjugate()).real > 0]
                for n in own[ring].tolist()
            ]
            rings.append(np.concatenate(halves))
    return rings[::-1], pockets


def _alike(sizes: Floats) -> Iterator[Ints]:
    """The groups of several nearly equal sizes, from the smallest up."""
    order = np.argsort(sizes)
    breaks = np.flatnonzero(np.diff(sizes[order]) > _SAME_SIZE * sizes[order][1:]) + 1
    return (group for group in np.split(order, breaks) if len(group) >= _FEWEST)
