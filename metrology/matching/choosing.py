"""Which of the possible pairs to build: all of them, or the best N."""

from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.matching.centring import Cost, cheapest, is_exact
from metrology.matching.counting import MostPairs
from metrology.matching.fit import Fits

_TRIES = 12  # of a limit on the cost, for a stock that is solved exactly
_TRIES_WHEN_LARGE = 6
_SAME_COST = 1e-9  # in squares of the window's half width


@dataclass(frozen=True, eq=False)
class Choice:
    """The index of the two rotors of each pair. `optimal` says that no choice is better."""

    inner: Ints
    outer: Ints
    optimal: bool


@dataclass(frozen=True, eq=False)
class _Costs:
    """What is wished of a pair, as one number.

    A change of rollers weighs more than the ages of all the pairs together, and one step of age
    weighs more than the centring of all the pairs. `ages` are the ranks of the inner and of the
    outer rotors, with 0 for the oldest.
    """

    fits: Fits
    ages: tuple[Floats, Floats] | None

    @property
    def _age_weight(self) -> float:
        return min(len(self.fits.inner), len(self.fits.outer)) + 1.0

    @property
    def change_weight(self) -> float:
        if self.ages is None:
            return self._age_weight
        return self._age_weight**2 * (len(self.fits.inner) + len(self.fits.outer))

    def _terms(self, inner: Ints, outer: Ints) -> tuple[Floats, Floats]:
        """The cost of a change of rollers, and the whole cost."""
        grades, squares = self.fits.best_grades(inner, outer)
        change = np.where(grades > 0, self.change_weight, 0.0)
        whole = squares / (self.fits.grades[0].window.width / 2) ** 2 + change
        if self.ages is not None:
            whole += (self.ages[0][inner] + self.ages[1][outer]) * self._age_weight
        return change, whole

    def __call__(self, inner: Ints, outer: Ints) -> Floats:
        return self._terms(inner, outer)[1]

    def limited_to(self, limit: float) -> Cost:
        """No pair costs more than `limit`, but a change of rollers is counted on top of that."""

        def cost(inner: Ints, outer: Ints) -> Floats:
            change, whole = self._terms(inner, outer)
            return np.where(np.isinf(whole), np.inf, np.minimum(whole, limit) + change)

        return cost


@dataclass(frozen=True)
class _Answer:
    """The number of a matching's pairs that cost less than a limit, and their cost together."""

    pairs: int
    cost: float


def choose(
    fits: Fits,
    most: MostPairs,
    count: int,
    ages: tuple[Floats, Floats] | None = None,
    *,
    keep_rest_buildable: bool = True,
) -> Choice:
    """The best `count` pairs: the fewest changes, then the oldest rotors, then the best centring.

    With `keep_rest_buildable`, the rotors not chosen can still make all the other motors of
    `most`, with no more changes of rollers in all.
    """
    if not count:
        return Choice(most.inner[:0], most.outer[:0], optimal=True)
    costs, optimal = _Costs(fits, ages), is_exact(fits)
    inner, outer = most.inner, most.outer
    if count == len(most):
        inner, outer = cheapest(fits, inner, outer, costs)
        if ages is None:
            return Choice(inner, outer, optimal)
    elif keep_rest_buildable:
        inner, outer, optimal = _part_of_a_full_matching(costs, most, count)
    else:
        if not optimal:
            inner, outer = cheapest(fits, inner, outer, costs)
        best = np.argsort(costs(inner, outer), kind="stable")[:count]
        inner, outer = cheapest(fits, inner[best], outer[best], costs)
    # Swaps among the chosen rotors change neither their ages nor the rest of the stock.
    chosen, places = fits.only(inner, outer), np.arange(count)
    i, j = cheapest(chosen, places, places, _Costs(chosen, None))
    return Choice(inner[i], outer[j], optimal)


def _part_of_a_full_matching(costs: _Costs, most: MostPairs, count: int) -> tuple[Ints, Ints, bool]:
    """The cheapest N pairs that belong to a matching of the most pairs, and whether that is proved.

    For any limit λ, the N cheapest of K pairs cost at least Σ min(c, λ) − (K − N) λ, and exactly
    that where N pairs cost less than λ. So the matching with the least Σ min(c, λ) gives both a
    choice and a bound on every other choice (Lagrangian relaxation). The next λ is the slope
    between the two nearest answers so far, one with fewer than N pairs under its limit and one
    with more. The search ends when the best choice meets the bound.
    """
    fits, exact = costs.fits, is_exact(costs.fits)
    inner, outer = cheapest(fits, most.inner, most.outer, costs)
    each = np.sort(costs(inner, outer))
    best_cost, best_inner, best_outer = float(each[:count].sum()), inner, outer
    fewer, more = _Answer(0, 0.0), _Answer(len(each), float(each.sum()))
    limit, bound = float(each[count - 1]), 0.0
    for attempt in range(_TRIES if exact else _TRIES_WHEN_LARGE):
        if best_cost - bound <= _rounding(bound):
            break
        inner, outer = cheapest(fits, inner, outer, costs.limited_to(limit))
        each = np.sort(costs(inner, outer))
        if each[:count].sum() < best_cost:
            best_cost, best_inner, best_outer = float(each[:count].sum()), inner, outer
        answer = _Answer(int(np.sum(each < limit)), float(each[each < limit].sum()))
        if exact:
            bound = max(bound, answer.cost + (count - answer.pairs) * limit)
        if answer.pairs == count or (attempt and not fewer.pairs < answer.pairs < more.pairs):
            break
        fewer, more = (answer, more) if answer.pairs < count else (fewer, answer)
        limit = (more.cost - fewer.cost) / (more.pairs - fewer.pairs)
    chosen = np.argsort(costs(best_inner, best_outer), kind="stable")[:count]
    return best_inner[chosen], best_outer[chosen], best_cost - bound <= _rounding(bound)


def _rounding(cost: float) -> float:
    """How far two sums of costs can differ and still be the same."""
    return _SAME_COST + 8 * float(np.spacing(cost))
