"""The most pairs with the fewest changes of rollers, for any table of which rotors fit.

This is Kuhn's Hungarian method (1955) for costs of 0 and 1. A set of outer rotors is one Python
integer with a bit for each rotor, so one step of a search looks at all of them at once.
"""

from collections import defaultdict

FREE = -1  # in place of a mate


def most_pairs_fewest_changes(
    as_fitted: list[int], with_any_rollers: list[int], mates: list[int]
) -> list[int]:
    """For each inner rotor its outer rotor, or FREE.

    The first two lists hold the set of outer rotors that fits each inner rotor. `mates` holds the
    pairs to start from, which must fit as they are.

    Each rotor has a price. A pair may be used when the outer rotor's price minus the inner one's
    equals its cost: 0 as fitted, and 1 with a change. When no more pairs can be made so, every
    rotor that the search did not reach has its price raised by 1. The pairs are then always the
    cheapest of their number.
    """
    search = _Search(mates)
    inner_prices = [0] * len(mates)
    everyone = (1 << max(map(int.bit_length, with_any_rollers), default=0)) - 1
    outer_by_price = defaultdict(int, {0: everyone})
    while True:
        usable = [
            (free_of_cost & outer_by_price[price]) | (any_cost & outer_by_price[price + 1])
            for free_of_cost, any_cost, price in zip(
                as_fitted, with_any_rollers, inner_prices, strict=True
            )
        ]
        reached_inner, unreached_outer = search.add_pairs(usable, everyone)
        if not any(with_any_rollers[inner] & unreached_outer for inner in reached_inner):
            return search.mates  # by König's theorem, no matching has more pairs
        inner_prices = [price + (n not in reached_inner) for n, price in enumerate(inner_prices)]
        raised = defaultdict[int, int](int)
        for price, outers in outer_by_price.items():
            raised[price] |= outers & ~unreached_outer
            raised[price + 1] |= outers & unreached_outer
        outer_by_price = raised


class _Search:
    """Pairs that grow along augmenting paths, by the method of Pothen and Fan (1990)."""

    def __init__(self, mates: list[int]) -> None:
        self.mates = list(mates)
        self.owners = {outer: inner for inner, outer in enumerate(mates) if outer != FREE}
        self.unvisited = 0
        self.free_outer = 0

    def add_pairs(self, usable: list[int], everyone: int) -> tuple[set[int], int]:
        """Add as many pairs as `usable` allows.

        Returns the inner rotors that a path from a free one reaches, and the outer rotors that
        no such path reaches.
        """
        self.free_outer = everyone & ~sum(1 << outer for outer in self.owners)
        upwards = True
        while True:
            self.unvisited = everyone
            reached: set[int] = set()
            starts = [inner for inner, mate in enumerate(self.mates) if mate == FREE]
            if not sum(self._augment(start, usable, reached, upwards) for start in starts):
                return reached, self.unvisited
            upwards = not upwards  # a search that always goes one way needs many more rounds

    def _augment(self, start: int, usable: list[int], reached: set[int], upwards: bool) -> bool:
        """Look for a chain of swaps that gives `start` a mate, and make the swaps."""
        path = [start]
        while path:
            inner = path[-1]
            if inner not in reached:
                reached.add(inner)
                if free := usable[inner] & self.free_outer:
                    self._swap(path, _one_of(free, upwards))
                    return True
            if taken := usable[inner] & self.unvisited:
                outer = _one_of(taken, upwards)
                self.unvisited ^= 1 << outer
                path.append(self.owners[outer])
            else:
                path.pop()
        return False

    def _swap(self, path: list[int], outer: int) -> None:
        self.free_outer ^= 1 << outer
        self.unvisited ^= 1 << outer
        for inner in reversed(path):
            self.owners[outer] = inner
            self.mates[inner], outer = outer, self.mates[inner]


def _one_of(members: int, highest: bool) -> int:
    """The highest or the lowest member of a set that is not empty."""
    return (members if highest else members & -members).bit_length() - 1
