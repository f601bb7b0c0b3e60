"""The largest number of pairs of intervals, one inside the other, in O(n log n) steps."""

import numpy as np

from metrology.arrays import Ints
from metrology.matching.fit import Intervals


def sweep(sides: Intervals) -> tuple[Ints, Ints]:
    """Indices of the inner and the outer rotor of each pair.

    Outer rotors are taken by rising `low`, so an inner rotor whose floor admits one admits all
    later ones. Each takes the lowest ceiling that holds it, which leaves the best for the rest.
    """
    by_ceiling = np.argsort(sides.ceiling, kind="stable")
    arrivals = np.argsort(sides.floor[by_ceiling], kind="stable")
    outers = np.argsort(sides.low, kind="stable")
    arrived = np.searchsorted(sides.floor[by_ceiling][arrivals], sides.low[outers], side="right")
    least_rank = np.searchsorted(sides.ceiling[by_ceiling], sides.high[outers])
    free, queue, taken, pairs = _Ranks(len(arrivals)), arrivals.tolist(), 0, []
    for outer, count, least in zip(
        outers.tolist(), arrived.tolist(), least_rank.tolist(), strict=True
    ):
        for rank in queue[taken:count]:
            free.add(rank)
        taken = count
        if (inner_rank := free.pop_from(least)) is not None:
            pairs.append((inner_rank, outer))
    ranks, chosen = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return by_ceiling[ranks], chosen


class _Ranks:
    """A set of integers below a bound, as a tree of 64-bit words."""

    def __init__(self, bound: int) -> None:
        self.levels: list[list[int]] = []
        while not self.levels or bound:
            bound >>= 6
            self.levels.append([0] * (bound + 2))

    def add(self, rank: int) -> None:
        for words in self.levels:
            words[rank >> 6] |= 1 << (rank & 63)
            rank >>= 6

    def pop_from(self, rank: int) -> int | None:
        """Remove and return the least member that is not below `rank`."""
        for depth, words in enumerate(self.levels):  # noqa: B007 - the depth reached is the result
            if above := words[rank >> 6] >> (rank & 63):
                rank += (above & -above).bit_length() - 1
                break
            rank = (rank >> 6) + 1
        else:
            return None
        for words in reversed(self.levels[:depth]):
            rank = (rank << 6) + (words[rank] & -words[rank]).bit_length() - 1
        member = rank
        for words in self.levels:
            words[rank >> 6] ^= 1 << (rank & 63)
            rank >>= 6
            if words[rank]:
                break
        return member
