"""The most pairs that two stocks can make, and among those the fewest changes of rollers."""

import math
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from metrology.arrays import Bools, Ints
from metrology.matching.augmenting import FREE, most_pairs_fewest_changes
from metrology.matching.fit import NO_FIT, Fits
from metrology.matching.sweep import sweep

# Inner rotors times outer rotors. The table of which of them fit takes one bit for each.
PROVED_UP_TO = 20_000 * 20_000
_CELLS_AT_ONCE = 40_000  # few enough to stay in the processor's cache
_MARGIN = 1e-6  # mm, against rounding


@dataclass(frozen=True, eq=False)
class MostPairs:
    """The index of the inner and of the outer rotor of each pair.

    `proved` says that no matching has more pairs, or as many with fewer changes of rollers.
    """

    inner: Ints
    outer: Ints
    proved: bool = True

    def __len__(self) -> int:
        return len(self.inner)


def most_pairs(fits: Fits) -> MostPairs:
    """As many pairs as possible, with as few changes as possible. They are not yet centred.

    A sweep settles most stocks. Where uncertainties differ on both sides, where the widths matter,
    or where a change of rollers could help, every inner rotor is compared with every outer one.
    """
    if not fits.size:
        return MostPairs(np.zeros(0, np.intp), np.zeros(0, np.intp))
    inner, outer = sweep(fits.intervals(fits.grades[0], strict=True))
    confirmed = fits.as_fitted(inner, outer)  # the intervals are rounded in another way
    swept = MostPairs(inner[confirmed], outer[confirmed])
    if len(swept) == min(len(fits.inner), len(fits.outer)):
        return swept
    if len(fits.grades) == 1:
        same_guard = not (np.ptp(fits.inner.uncertainty) and np.ptp(fits.outer.uncertainty))
        at_most = inner if same_guard else sweep(fits.intervals(fits.grades[0], strict=False))[0]
        if len(swept) == len(at_most):
            return swept
    if fits.size <= PROVED_UP_TO:
        return _from_table(fits, swept)
    return replace(max(swept, _in_parts(fits), key=len), proved=False)


def _from_table(fits: Fits, start: MostPairs) -> MostPairs:
    # In order of size, the rotors that can fit one rotor lie side by side.
    inner_order = np.argsort(fits.inner.middle, kind="stable")
    outer_order = np.argsort(fits.outer.middle, kind="stable")
    as_fitted, with_any_rollers = _tables(fits.only(inner_order, outer_order))
    mates = np.full(len(inner_order), FREE)
    mates[start.inner] = np.argsort(outer_order)[start.outer]
    mates = np.array(
        most_pairs_fewest_changes(as_fitted, with_any_rollers, mates[inner_order].tolist())
    )
    return MostPairs(inner_order[mates != FREE], outer_order[mates[mates != FREE]])


def _tables(fits: Fits) -> tuple[list[int], list[int]]:
    """For each inner rotor, a bit for each outer one that fits it: as fitted, and with any rollers.

    Both stocks are in order of size. A pair whose mid gap is outside the window cannot fit, so
    only the outer rotors between two places need a look.
    """
    window, every_ring = fits.grades[0].window, np.arange(len(fits.outer))
    changes = np.hstack([fits.gap_change(grade, every_ring) for grade in fits.grades])
    changes = changes[changes > -NO_FIT / 2]
    firsts = np.searchsorted(
        fits.outer.middle, fits.inner.middle + window.min - changes.max() - _MARGIN
    )
    ends = np.searchsorted(
        fits.outer.middle, fits.inner.middle + window.max - changes.min() + _MARGIN
    )
    step = max(1, _CELLS_AT_ONCE // max(1, int(np.max(ends - firsts))))
    as_fitted, with_any_rollers = [], []
    for start in range(0, len(fits.inner), step):
        inner = np.arange(start, min(start + step, len(fits.inner)))
        first = int(firsts[start])
        fitting = fits.by_grade(inner[:, None], np.arange(first, ends[inner[-1]]))
        rows = _bits(fitting[0], first)
        as_fitted += rows
        with_any_rollers += _bits(reduce(np.logical_or, fitting), first) if fitting[1:] else rows
    return as_fitted, with_any_rollers


def _bits(table: Bools, first: int) -> list[int]:
    """Each row as one integer. The first column is the bit `first`."""
    packed = np.packbits(table, axis=1, bitorder="little")
    return [int.from_bytes(row.tobytes(), "little") << first for row in packed]


def _in_parts(fits: Fits) -> MostPairs:
    """For a stock too large for one table: deal the rotors out by size, and solve each part.

    What a part leaves over joins the next one, as far as its table has room.
    """
    room = math.isqrt(PROVED_UP_TO) // 2
    orders = [np.argsort(side.middle, kind="stable") for side in (fits.inner, fits.outer)]
    parts = math.ceil(2 * max(map(len, orders)) / room)
    inner = outer = np.zeros(0, np.intp)
    inner_paired, outer_paired = [], []
    for part in range(parts):
        inner = np.concatenate([orders[0][part::parts], inner])[:room]
        outer = np.concatenate([orders[1][part::parts], outer])[:room]
        pairs = most_pairs(fits.only(inner, outer))
        inner_paired.append(inner[pairs.inner])
        outer_paired.append(outer[pairs.outer])
        inner, outer = np.delete(inner, pairs.inner), np.delete(outer, pairs.outer)
    return MostPairs(np.concatenate(inner_paired), np.concatenate(outer_paired))
