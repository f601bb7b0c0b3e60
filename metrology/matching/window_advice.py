"""The narrowest window, and the shift of П, with which nearly all of a lot would pair."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metrology.design import Window
from metrology.geometry.forms import drawing_diameters
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Intervals, Stock
from metrology.matching.pair import PairRule, allowed_gaps, guard_band
from metrology.matching.sweep import sweep

GOOD_SHARE = 0.95  # of the motors that are possible
BENCH_TESTED_GAP = 0.16  # mm: up to here Panchenko's PRG-22 lost no efficiency (his §5.3)
_STEP = 0.001  # mm: of the advised window and shift
_MOST_SEARCHED = 500  # rotors of each kind; a larger lot is searched through a sample
_MOST_SHIFTS = 30
_WIDEST = 2.0  # mm


@dataclass(frozen=True)
class WindowAdvice:
    """With `shift` added to every outer П, a window that ends at `gap_max` gives `motors`.

    Lengths are in mm. `most` is the number of motors that the counts and the widths allow. No
    rollers are changed. `centred_shift` puts the lot in the middle of the present window, and is
    None if that window is too narrow.
    """

    gap_max: float
    shift: float
    motors: int
    most: int
    centred_shift: float | None


class PairCounter:
    """Counts the pairs of two stocks quickly: by П alone, with their median U, and on a sample."""

    def __init__(self, inner: Stock, outer: Stock, gap_min: float) -> None:
        every = math.ceil(min(len(inner), len(outer)) / _MOST_SEARCHED)
        self.inner, self.outer = (
            side[np.argsort(side.middle, kind="stable")[every // 2 :: every]]
            for side in (inner, outer)
        )
        self.gap_min = gap_min
        self.guard = guard_band(*(float(np.median(side.uncertainty)) for side in (inner, outer)))
        self.most = min(len(self.inner), len(self.outer))

    def share(self, gap_max: float, shift: float) -> float:
        """Return the share of the possible motors that this window and shift give."""
        allowed = allowed_gaps(Window(self.gap_min - shift, gap_max - shift), self.guard)
        return _count_pairs(self.inner, self.outer, allowed) / self.most

    def narrowest(self) -> tuple[int, int]:
        """Return the end of the narrowest good window, and its shift, in whole steps.

        Either end of the window alone sets a bound: the shift must open the tightest pairs, and the
        window must then hold the loosest. Larger shifts are tried for as long as they can win.
        """
        count = math.ceil(GOOD_SHARE * self.most - 1e-9)
        tightest = np.min(np.sort(self.outer.low)[-count:] - np.sort(self.inner.high)[:count])
        loosest = np.max(np.sort(self.outer.high)[:count] - np.sort(self.inner.low)[-count:])
        first = math.ceil((self.gap_min + self.guard - tightest) / _STEP - 1e-6)
        beyond_shift = math.floor((loosest + self.guard) / _STEP)
        best, shift, stride = (round(_WIDEST / _STEP), first), first, 1
        while shift + beyond_shift < best[0]:
            if self._is_good(best[0] - 1, shift):
                best = self._least_end(shift + beyond_shift, best[0] - 1, shift), shift
                stride = max(1, (best[0] - first - beyond_shift) // _MOST_SHIFTS)
            shift += stride
        return best

    def _is_good(self, end: int, shift: int) -> bool:
        return self.share(end * _STEP, shift * _STEP) >= GOOD_SHARE - 1e-9

    def _least_end(self, low: int, good: int, shift: int) -> int:
        while low < good:
            middle = (low + good) // 2
            low, good = (low, middle) if self._is_good(middle, shift) else (middle + 1, good)
        return good


def pairs_by_width(rule: PairRule, inner: Stock, outer: Stock) -> int:
    """Return the most pairs if every rotor had the best П, so that only its width counts."""
    if rule.ends is None or inner.widths is None or outer.widths is None:
        return min(len(inner), len(outer))
    return _count_pairs(inner.widths, outer.widths, rule.ends.allowed)


def _count_pairs(inner: Stock, outer: Stock, allowed: tuple[float, float]) -> int:
    """Return the most pairs whose differences, outer minus inner, all lie in `allowed`."""
    least, greatest = allowed
    return len(sweep(Intervals(inner.high + least, inner.low + greatest, outer.low, outer.high))[0])


def motors_with(rule: PairRule, inner: Stock, outer: Stock, gap_max: float, shift: float) -> int:
    """Return the most motors by the whole rule, with this end of the window and this shift."""
    wider = replace(rule, window=Window(rule.window.min, gap_max), roller_grades=())
    if wider.problem:
        return 0
    return len(most_pairs(Fits.between(inner, outer.shifted(shift), wider)))


def window_advice(rule: PairRule, inner: Stock, outer: Stock) -> WindowAdvice | None:
    """Return the advice for two stocks that are not empty. None if no window is enough.

    The search leaves out the widths and unequal uncertainties. So its answer is counted again by
    the whole rule, and is opened at both ends until it is enough.
    """
    most = pairs_by_width(rule, inner, outer)
    end, shift = PairCounter(inner, outer, rule.window.min).narrowest()
    for opening in (0, 1, 3, 8, 20, 60, 200):
        gap_max, moved = round((end + opening) * _STEP, 6), round((shift + opening // 2) * _STEP, 6)
        if (motors := motors_with(rule, inner, outer, gap_max, moved)) >= GOOD_SHARE * most - 1e-9:
            room = rule.window.max - gap_max
            return WindowAdvice(
                gap_max, moved, motors, most, round(moved + room / 2, 3) if room >= 0 else None
            )
    return None


def diameter_changes(rotors: RotorSet, kind: Rotor, shift: float) -> dict[str, float]:
    """Return how the drawing's diameters of one rotor must change to open every gap by `shift`.

    The changes are in mm, by the diameter's label. The rollers and the teeth keep their size.
    """
    key = "outer.pitch_radius" if kind == "outer" else f"inner.{rotors.inner.gap_size}"
    before, after = (
        drawing_diameters(one, kind)
        for one in (rotors, rotors.resized(key, shift / rotors.slopes()[key]))
    )
    return {one.label: after[one] - before[one] for one in before if after[one] != before[one]}
