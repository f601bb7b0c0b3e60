"""Among the matchings with a given number of pairs, the one of least cost.

A small stock is one assignment problem, which is solved exactly. In a large one, two pairs swap
their outer rotors wherever that costs less, and then blocks of it may be solved exactly. No step
changes the count or raises the cost, and the work grows only a little faster than the stock.
"""

from collections.abc import Callable

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.matching.fit import Fits

# The cost of each pair, from the indices of its rotors. It is never negative, and it is infinite
# where the two do not fit.
Cost = Callable[[Ints, Ints], Floats]

EXACT_UP_TO = 1200 * 1200  # inner rotors times outer rotors
_LEAST_SORTINGS = 30
_PLACES_SORTED = 250_000  # in all; a stock of moderate size can afford more sortings
_SWAPS_AFTER_EACH = 8
_UNEVEN = 0.1  # of the window: the spread of uncertainties from which swaps alone are too weak
_BLOCK = 200  # places
_BLOCK_ROUNDS = 6
_NO_ROTOR = -1


def is_exact(fits: Fits) -> bool:
    """Whether `cheapest` finds the very least cost for this stock."""
    return fits.size <= EXACT_UP_TO


def cheapest(fits: Fits, inner: Ints, outer: Ints, cost: Cost) -> tuple[Ints, Ints]:
    """Improve on the pairs given, keeping their number."""
    if not inner.size:
        return inner, outer
    if is_exact(fits):
        return _assigned(np.arange(len(fits.inner)), np.arange(len(fits.outer)), len(inner), cost)
    random = np.random.default_rng(0)
    places = _swapped(fits, *_with_spares(fits, inner, outer), cost, random)
    spread = np.ptp(fits.inner.uncertainty) + np.ptp(fits.outer.uncertainty)
    if spread > _UNEVEN * fits.grades[0].window.width:
        # Uncertain rotors have few mates, so a better place for one needs a longer chain of moves.
        for step in range(_BLOCK_ROUNDS):
            places = _with_spares(fits, *_solved_in_blocks(fits, *places, cost, step, random))
    inner, outer = places
    paired = (inner != _NO_ROTOR) & (outer != _NO_ROTOR)
    return inner[paired], outer[paired]


def _assigned(inner: Ints, outer: Ints, count: int, cost: Cost) -> tuple[Ints, Ints]:
    """The cheapest `count` pairs of these rotors. That many must be possible."""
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


def _with_spares(fits: Fits, inner: Ints, outer: Ints) -> tuple[Ints, Ints]:
    """A place for each pair, and one for each spare rotor with _NO_ROTOR as its mate."""
    spare_inner = np.delete(np.arange(len(fits.inner)), inner)
    spare_outer = np.delete(np.arange(len(fits.outer)), outer)
    return (
        np.concatenate([inner, spare_inner, np.full(len(spare_outer), _NO_ROTOR)]),
        np.concatenate([outer, np.full(len(spare_inner), _NO_ROTOR), spare_outer]),
    )


def _by_size(fits: Fits, inner: Ints, outer: Ints, step: int) -> Ints:
    """The places in order of size. A pair has the size of its outer and its inner rotor in turn."""
    by_inner = inner != _NO_ROTOR if step % 2 else outer == _NO_ROTOR
    inner_size = fits.inner.middle[inner] + fits.grades[0].window.centre
    return np.argsort(np.where(by_inner, inner_size, fits.outer.middle[outer]), kind="stable")


def _cost_of_places(inner: Ints, outer: Ints, cost: Cost) -> Floats:
    return np.where((inner == _NO_ROTOR) | (outer == _NO_ROTOR), 0.0, cost(inner, outer))


def _swapped(
    fits: Fits, inner: Ints, outer: Ints, cost: Cost, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Line the places up by size, and try swaps at near and far distances."""
    costs = _cost_of_places(inner, outer, cost)
    for step in range(max(_LEAST_SORTINGS, _PLACES_SORTED // len(costs))):
        order = _by_size(fits, inner, outer, step)
        inner, outer, costs = inner[order], outer[order], costs[order]
        for distance in (len(order) / 2) ** random.uniform(0, 1, _SWAPS_AFTER_EACH):
            first = _every_other_run(len(order), int(distance), random)
            _swap_where_cheaper(inner, outer, costs, first, first + int(distance), cost)
    return inner, outer


def _every_other_run(length: int, distance: int, random: np.random.Generator) -> Ints:
    """Places in a line, such that no place is `distance` after another of them."""
    starts = np.arange(-random.integers(2 * distance), length, 2 * distance)
    places = (starts[:, None] + np.arange(distance)).ravel()
    return places[np.searchsorted(places, 0) : np.searchsorted(places, length - distance)]


def _swap_where_cheaper(
    inner: Ints, outer: Ints, costs: Floats, first: Ints, second: Ints, cost: Cost
) -> None:
    """Swap the outer rotors of the places `first` and `second`, where the two then cost less."""
    # Two spare rotors have no cost to save, so the number of pairs never changes.
    before = costs[first] + costs[second]
    at_first = _cost_of_places(inner[first], outer[second], cost)
    hopeful = np.flatnonzero(at_first < before)
    first, second, at_first = first[hopeful], second[hopeful], at_first[hopeful]
    at_second = _cost_of_places(inner[second], outer[first], cost)
    cheaper = at_first + at_second < before[hopeful]
    first, second = first[cheaper], second[cheaper]
    outer[first], outer[second] = outer[second], outer[first]
    costs[first], costs[second] = at_first[cheaper], at_second[cheaper]


def _solved_in_blocks(
    fits: Fits, inner: Ints, outer: Ints, cost: Cost, step: int, random: np.random.Generator
) -> tuple[Ints, Ints]:
    """Cut the places into blocks of roughly one size, and solve each exactly. Returns the pairs."""
    rank = np.argsort(_by_size(fits, inner, outer, step))
    blur = (10.0, 0.1, 0.02)[step % 3] * len(rank)  # wide to move the whole lot, narrow to polish
    order = np.argsort(rank + blur * random.standard_normal(len(rank)))
    solved = []
    for block in np.split(order, np.arange(random.integers(1, _BLOCK), len(order), _BLOCK)):
        i, j = inner[block], outer[block]
        if count := int(np.sum((i != _NO_ROTOR) & (j != _NO_ROTOR))):
            solved.append(_assigned(i[i != _NO_ROTOR], j[j != _NO_ROTOR], count, cost))
    inner, outer = (np.concatenate(side) for side in zip(*solved, strict=True))
    return inner, outer
