"""The room that an inner rotor has as it turns, when it is free to move aside.

At each moment the rotor's turn is fixed, and its centre goes to the place where its least gap is
largest. That gap is the clearance. The same search serves drawn rotors and measured ones.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Points

# For orbit angles and the rotor's centre at each, both of shape (poses,): the gap in mm at every
# contact, and the unit direction in which a move of the rotor closes it. Shape (poses, contacts).
Contacts = Callable[[Floats, Points], tuple[Floats, Points]]

BINDS_BELOW = -1e-6  # mm: a clearance nearer to zero than this is rounding
_PRECISION = 1e-7  # mm
_MOST_MOVES = 25
_MOST_EXCHANGES = 50
_POSES_AT_ONCE = 2000  # bounds the memory
_MOST_DIPS = 100
_ZOOMS = 2
_ZOOM_POINTS = 17
_THREE_WAYS = np.exp(2j * np.pi * np.arange(3) / 3)


@dataclass(frozen=True)
class Tightest:
    """The tightest moment: its orbit angle, the rotor's centre, and the gap all round, in mm."""

    angle: float
    centre: complex
    clearance: float

    @property
    def running_clearance(self) -> float:
        """Twice the least gap, so that it compares with a diametral gap. Negative if it binds."""
        return 2 * self.clearance

    @property
    def binds(self) -> bool:
        """Whether no place is free for the rotor at this moment."""
        return self.clearance < BINDS_BELOW


@dataclass(frozen=True, eq=False)
class FreePath:
    """The free rotor's clearance at each orbit angle, and the tightest moment.

    The tightest moment usually lies between two of the `angles`.
    """

    angles: Floats
    clearance: Floats
    tightest: Tightest


def free_path(contacts: Contacts, angles: Floats, start: Points, longest_move: float) -> FreePath:
    """Follow the rotor through evenly spaced orbit `angles`, starting from the centres `start`.

    `longest_move`, in mm, is how far the gaps may be taken as linear in a move of the centre.
    """
    clearance, centres = _freest_places(contacts, angles, start, longest_move)
    # The clearance has sharp dips where the rotor changes sides, so each deep one is searched.
    dips = _deep_dips(clearance)
    angle, centre, spacing = angles[dips], centres[dips], float(angles[1] - angles[0])
    rows, least = np.arange(len(dips)), clearance[dips]
    for _ in range(_ZOOMS):
        nearby = angle[:, None] + np.linspace(-spacing, spacing, _ZOOM_POINTS)
        guess = centre[:, None] * np.exp(1j * (nearby - angle[:, None]))
        gaps, places = _freest_places(contacts, nearby.ravel(), guess.ravel(), longest_move)
        lowest = rows * _ZOOM_POINTS + gaps.reshape(nearby.shape).argmin(axis=1)
        angle, centre, least = nearby.ravel()[lowest], places[lowest], gaps[lowest]
        spacing /= _ZOOM_POINTS // 2
    best = least.argmin()
    tightest = Tightest(float(angle[best]), complex(centre[best]), float(least[best]))
    return FreePath(angles, clearance, tightest)


def _deep_dips(clearance: Floats) -> list[int]:
    """The local minima beside which the least value of all may lie."""
    padded = np.pad(clearance, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    lowest_possible = 2 * clearance - np.maximum(before, after)
    is_dip = (clearance <= np.minimum(before, after)) & (lowest_possible <= clearance.min())
    dips = np.flatnonzero(is_dip)
    return list(dips[np.argsort(lowest_possible[dips])][:_MOST_DIPS])


def _freest_places(
    contacts: Contacts, angles: Floats, start: Points, longest_move: float
) -> tuple[Floats, Points]:
    """The clearance at each angle and the centre that gives it, by repeated linear steps."""
    clearance, centres = np.empty(len(angles)), start.copy()
    for first in range(0, len(angles), _POSES_AT_ONCE):
        moving = np.arange(first, min(first + _POSES_AT_ONCE, len(angles)))
        for _ in range(_MOST_MOVES):
            gaps, normals = contacts(angles[moving], centres[moving])
            clearance[moving] = gaps.min(axis=1)
            expected, move = best_move(gaps, normals, longest_move)
            gains = expected > clearance[moving] + _PRECISION
            moving = moving[gains]
            if not moving.size:
                break
            centres[moving] += move[gains]
    return clearance, centres


def best_move(gaps: Floats, normals: Points, longest_move: float) -> tuple[Floats, Points]:
    """For each row, the largest t and the move d with  gap − normal·d ≥ t  at every contact.

    This is a linear programme in three unknowns, solved by the dual simplex method: three contacts
    hold the rotor, and the contact that cuts deepest replaces one of them until none cuts in. The
    first three are imaginary walls at `longest_move` from the rotor, which also bound the move.
    """
    rows = np.arange(len(gaps))
    walls = np.broadcast_to(_THREE_WAYS, (len(rows), 3))
    normals = np.concatenate([walls, normals], axis=1)
    wall_gaps = np.repeat(gaps.min(axis=1, keepdims=True) + longest_move, 3, axis=1)
    gaps = np.concatenate([wall_gaps, gaps], axis=1)
    terms = np.stack([normals.real, normals.imag, np.ones(gaps.shape)], axis=-1)
    holding_terms, holding_gaps = terms[:, :3].copy(), wall_gaps
    inverse = np.tile(np.linalg.inv(holding_terms[0]), (len(rows), 1, 1))
    for _ in range(_MOST_EXCHANGES):
        solution = inverse @ holding_gaps[..., None]
        spare = gaps - (terms @ solution)[..., 0]
        deepest = spare.argmin(axis=1)
        cut = np.flatnonzero(spare[rows, deepest] < -_PRECISION / 10)
        if not cut.size:
            break
        # The one to leave is chosen so that the three normals still surround the rotor.
        entering = terms[cut, deepest[cut]]
        shares = (entering[:, None] @ inverse[cut])[:, 0]
        ratio = np.where(shares > 1e-9, inverse[cut, 2] / np.maximum(shares, 1e-9), np.inf)
        leaving = ratio.argmin(axis=1)
        holding_terms[cut, leaving] = entering
        holding_gaps[cut, leaving] = gaps[cut, deepest[cut]]
        inverse[cut] = np.linalg.inv(holding_terms[cut])
    x, y, least_gap = solution[..., 0].T
    return least_gap, x + 1j * y
