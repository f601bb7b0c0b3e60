"""Among the matchings with a given number of pairs, the one of least cost.

A small stock is one assignment problem, which is solved exactly. In a large one, two pairs swap
their outer rotors wherever that costs less. No swap changes the count or raises the cost, and the
work grows only a little faster than the stock.
"""

from collections.abc import Callable

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.matching.fit import Fits

# The cost of each pair, from the indices of its rotors. It is never negative, and it is infinite
# where the two do not fit.
Cost = Callable[[Ints, Ints], Floats]

EXACT_UP_TO = 1200 * 1200  # inner rotors times outer rotors
_LEAST_SORTINGS = 40
_PLACES_SORTED = 300_000  # in all; a stock of moderate size can afford more sortings
_SWAPS_AFTER_EACH = 8
_NO_ROTOR = -1


def is_exact(fits: Fits) -> bool:
    """Whether `cheapest` finds the very least cost for this stock."""
    return fits.size <= EXACT_UP_TO


def cheapest(fits: Fits, inner: Ints, outer: Ints, cost: Cost) -> tuple[Ints, Ints]:
    """Improve on the pairs given, keeping their number."""
    if not inner.size:
        return inner, outer
    if is_exact(fits):
        return _assigned(fits, len(inner), cost)
    return _swapped(fits, inner, outer, cost)


def _assigned(fits: Fits, count: int, cost: Cost) -> tuple[Ints, Ints]:
    from scipy.optimize import linear_sum_assignment

    real = cost(np.arange(len(fits.inner))[:, None], np.arange(len(fits.outer)))
    flip = len(fits.inner) > len(fits.outer)
    real = real.T if flip else real
    # Every row gets a column. The added ones are the cheapest, so exactly `count` rows stay real.
    matrix = np.full((len(real), real.shape[1] + len(real) - count), -1.0)
    matrix[:, : real.shape[1]] = real
    rows, columns = linear_sum_assignment(matrix)
    rows, columns = rows[columns < real.shape[1]], columns[columns < real.shape[1]]
    return (columns, rows) if flip else (rows, columns)


def _swapped(fits: Fits, inner: Ints, outer: Ints, cost: Cost) -> tuple[Ints, Ints]:
    """Line the pairs and the spare rotors up by size, and try swaps at near and far distances."""
    spare_inner = np.delete(np.arange(len(fits.inner)), inner)
    spare_outer = np.delete(np.arange(len(fits.outer)), outer)
    costs = np.concatenate([cost(inner, outer), np.zeros(len(spare_inner) + len(spare_outer))])
    inner = np.concatenate([inner, spare_inner, np.full(len(spare_outer), _NO_ROTOR)])
    outer = np.concatenate([outer, np.full(len(spare_inner), _NO_ROTOR), spare_outer])
    inner_size = fits.inner.middle + fits.grades[0].window.centre
    random = np.random.default_rng(0)
    for sorting in range(max(_LEAST_SORTINGS, _PLACES_SORTED // len(costs))):
        by_inner = inner != _NO_ROTOR if sorting % 2 else outer == _NO_ROTOR
        order = np.argsort(
            np.where(by_inner, inner_size[inner], fits.outer.middle[outer]), kind="stable"
        )
        inner, outer, costs = inner[order], outer[order], costs[order]
        for distance in (len(order) / 2) ** random.uniform(0, 1, _SWAPS_AFTER_EACH):
            first = _every_other_run(len(order), int(distance), random)
            _swap_where_cheaper(inner, outer, costs, first, first + int(distance), cost)
    paired = (inner != _NO_ROTOR) & (outer != _NO_ROTOR)
    return inner[paired], outer[paired]


def _every_other_run(length: int, distance: int, random: np.random.Generator) -> Ints:
    """Places in a line, such that no place is `distance` after another of them."""
    starts = np.arange(-random.integers(2 * distance), length, 2 * distance)
    places = (starts[:, None] + np.arange(distance)).ravel()
    return places[np.searchsorted(places, 0) : np.searchsorted(places, length - distance)]


def _swap_where_cheaper(
    inner: Ints, outer: Ints, costs: Floats, first: Ints, second: Ints, cost: Cost
) -> None:
    """Swap the outer rotors of the places `first` and `second`, where the two then cost less."""

    def crossed(one: Ints, other: Ints) -> Floats:
        i, j = inner[one], outer[other]
        return np.where((i == _NO_ROTOR) | (j == _NO_ROTOR), 0.0, cost(i, j))

    # Two spare rotors have no cost to save, so the number of pairs never changes.
    before, at_first = costs[first] + costs[second], crossed(first, second)
    hopeful = np.flatnonzero(at_first < before)
    first, second, at_first = first[hopeful], second[hopeful], at_first[hopeful]
    at_second = crossed(second, first)
    cheaper = at_first + at_second < before[hopeful]
    first, second = first[cheaper], second[cheaper]
    outer[first], outer[second] = outer[second], outer[first]
    costs[first], costs[second] = at_first[cheaper], at_second[cheaper]
