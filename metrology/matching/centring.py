"""Among the matchings with a given number of pairs, the one of least cost.

A small stock is one assignment problem. A large one is cut again and again into blocks, and each
block is solved exactly. No step changes the count or raises the cost, and the work grows only in
proportion to the stock.
"""

from collections.abc import Callable

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.matching.fit import Fits

# The cost of each pair, from the indices of its rotors. It is never negative, and it is infinite
# where the two do not fit.
Cost = Callable[[Ints, Ints], Floats]

EXACT_UP_TO = 1200 * 1200  # inner rotors times outer rotors
_BLOCK = 80
_ROUNDS = 15


def is_exact(fits: Fits) -> bool:
    """Whether `cheapest` finds the very least cost for this stock."""
    return fits.size <= EXACT_UP_TO


def cheapest(fits: Fits, inner: Ints, outer: Ints, cost: Cost) -> tuple[Ints, Ints]:
    """Improve on the pairs given, keeping their number."""
    if not inner.size:
        return inner, outer
    everyone = np.arange(len(fits.inner)), np.arange(len(fits.outer))
    if is_exact(fits):
        return _assign(*everyone, len(inner), cost)
    random = np.random.default_rng(0)
    for step in range(_ROUNDS):
        spare_inner, spare_outer = np.delete(everyone[0], inner), np.delete(everyone[1], outer)
        # A unit is a pair, or a spare rotor with −1 for its mate.
        rows = np.concatenate([inner, spare_inner, np.full(len(spare_outer), -1)])
        columns = np.concatenate([outer, np.full(len(spare_inner), -1), spare_outer])
        order = _shuffled(fits, rows, columns, step, random)
        solved = []
        for block in np.split(order, np.arange(random.integers(1, _BLOCK), len(order), _BLOCK)):
            i, j = rows[block], columns[block]
            if count := int(np.sum((i >= 0) & (j >= 0))):
                solved.append(_assign(i[i >= 0], j[j >= 0], count, cost))
        inner, outer = (np.concatenate(side) for side in zip(*solved, strict=True))
    return inner, outer


def _shuffled(
    fits: Fits, rows: Ints, columns: Ints, step: int, random: np.random.Generator
) -> Ints:
    """Units in order of size, blurred: widely to move the whole lot, narrowly to polish it."""
    by_inner = fits.inner.middle[rows] + fits.grades[0].window.centre
    by_outer = fits.outer.middle[columns]
    size = np.where((columns < 0) | ((rows >= 0) & (step % 2 == 0)), by_inner, by_outer)
    rank = np.argsort(np.argsort(size, kind="stable"))
    blur = (10.0, 0.1, 0.02)[step % 3] * len(rank)
    return np.argsort(rank + blur * random.standard_normal(len(rank)))


def _assign(inner: Ints, outer: Ints, count: int, cost: Cost) -> tuple[Ints, Ints]:
    from scipy.optimize import linear_sum_assignment

    real = cost(inner[:, None], outer)
    flip = len(inner) > len(outer)
    real = real.T if flip else real
    # Every row gets a column. The added ones are the cheapest, so exactly `count` rows stay real.
    matrix = np.full((len(real), real.shape[1] + len(real) - count), -1.0)
    matrix[:, : real.shape[1]] = real
    rows, columns = linear_sum_assignment(matrix)
    rows, columns = rows[columns < real.shape[1]], columns[columns < real.shape[1]]
    return (inner[columns], outer[rows]) if flip else (inner[rows], outer[columns])
