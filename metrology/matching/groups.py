"""Size groups: bins within which any inner rotor fits any outer one, with its fitted rollers."""

import itertools
import math
import string
from dataclasses import dataclass, replace

import numpy as np

from metrology.arrays import Ints
from metrology.design import EPSILON, RotorDesign, Window
from metrology.geometry.rotor_set import Rotor
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import EndRule, PairRule, allowed_gaps, guard_band

NO_GROUP = -1
_GRID = 1e-4  # mm: limits fall on the figures that a label prints
_LEAST_ROOM = 20  # steps of the grid, for the inner and the outer bin together
_MOST_WIDTH_CLASSES = 5
_RANDOM_TRIES = 1_000_000
# What `best_groups` tries, as shares of the room that the guard band leaves in the window.
_INNER_SHARES = (0.5, 0.4, 0.6, 0.3, 0.7)
_STEP_SHARES = (0.5, 0.35, 0.25, 0.15)


@dataclass(frozen=True)
class Groups:
    """Equal bins, each `step` above the last. They may overlap: a rotor belongs to the nearest.

    `start`, `width` and `uncertainty` are each (inner, outer), in mm. A rotor must lie in its bin
    at every position. If its uncertainty is above the one planned for, it needs that much margin.
    With `widths`, each bin is divided by width, and `names` has a name for each of those groups.
    """

    count: int
    step: float
    start: tuple[float, float]
    width: tuple[float, float]
    uncertainty: tuple[float, float]
    names: tuple[str, ...]
    widths: "Groups | None" = None

    @property
    def _classes(self) -> int:
        return self.widths.count if self.widths else 1

    def width_limits(self, rotor: Rotor, group: int) -> tuple[float, float] | None:
        """The least and the greatest width of one group, if the widths matter."""
        return self.widths.limits(rotor, group % self._classes) if self.widths else None

    def divided_by(self, widths: "Groups | None") -> "Groups | None":
        """The same bins, each divided into these classes of width. None if there are no classes."""
        if widths is None:
            return None
        names = (name + letter.lower() for name in self.names for letter in widths.names)
        return replace(self, names=tuple(names), widths=widths)

    def limits(self, rotor: Rotor, group: int) -> tuple[float, float]:
        """The least and the greatest П of one bin. Groups are counted from 0."""
        side = rotor == "outer"
        low = self.start[side] + group // self._classes * self.step
        return round(low, 6), round(low + self.width[side], 6)

    def sort(self, rotor: Rotor, stock: Stock) -> Ints:
        """Each rotor's group, or NO_GROUP."""
        side = rotor == "outer"
        start, width = self.start[side], self.width[side]
        nearest = np.round((np.nan_to_num(stock.middle) - start - width / 2) / self.step)
        group = np.clip(nearest, 0, self.count - 1).astype(np.intp)
        low = start + group * self.step
        margin = np.maximum(stock.uncertainty - self.uncertainty[side], 0) - EPSILON / 4
        inside = (stock.low - margin >= low) & (stock.high + margin <= low + width)
        if self.widths:
            by_width = self.widths.sort(rotor, stock.widths) if stock.widths else NO_GROUP
            group, inside = group * self._classes + by_width, inside & (by_width != NO_GROUP)
        return np.where(inside, group, NO_GROUP)

    def counts(self, rotor: Rotor, stock: Stock) -> Ints:
        """The number of rotors in each group."""
        groups = self.sort(rotor, stock)
        return np.bincount(groups[groups != NO_GROUP], minlength=len(self.names))

    def motors(self, inner: Stock, outer: Stock) -> int:
        """The number of motors that all the groups make together."""
        return int(np.minimum(self.counts("inner", inner), self.counts("outer", outer)).sum())


def _groups(
    window: Window,
    uncertainty: tuple[float, float],
    count: int,
    centre: float,
    inner_share: float = 0.5,
    step_share: float = 0.25,
) -> Groups | None:
    """Bins about an inner П of `centre`, or None where the guard band leaves them no room.

    The fullest inner and the smallest outer rotor of a group have the least allowed gap. The
    other two corners have the greatest. So the two bins together are as wide as the allowed gaps.
    """
    least, greatest = allowed_gaps(window, guard_band(*uncertainty))
    least_gap = math.ceil(least / _GRID)  # from here on, lengths are whole steps of the grid
    room = math.floor(greatest / _GRID) - least_gap
    if room < _LEAST_ROOM:
        return None
    inner_width, step = round(room * inner_share), round(room * step_share)
    start = round(centre / _GRID - inner_width / 2 - step * (count - 1) / 2)
    return Groups(
        count,
        step * _GRID,
        start=(start * _GRID, (start + inner_width + least_gap) * _GRID),
        width=(inner_width * _GRID, (room - inner_width) * _GRID),
        uncertainty=uncertainty,
        names=tuple(string.ascii_uppercase[:count]),
    )


def _width_classes(ends: EndRule, least: float, greatest: float) -> Groups | None:
    """Classes side by side, for inner widths from `least` to `greatest` mm."""
    step = (ends.allowed[1] - ends.allowed[0]) / 2
    count = min(math.floor((greatest - least) / max(step, _GRID)) + 1, _MOST_WIDTH_CLASSES)
    return _groups(ends.window, ends.uncertainty, count, (least + greatest) / 2, 0.5, 0.5)


def standard_groups(design: RotorDesign, uncertainty: tuple[float, float]) -> Groups | None:
    """Nine groups that depend on the design alone, so that a bin means the same on every shift.

    With an end clearance, the classes of width cover the inner rotor's limits, so it needs both.
    """
    rule, width = PairRule.of(design), design.inner.width
    groups = _groups(rule.window, uncertainty, 9, design.rotors.pi0 - rule.window.centre)
    groups = groups and replace(groups, names=tuple("123456789"))
    if groups is None or rule.ends is None:
        return groups
    if width is None or width.min is None or width.max is None:
        return None
    return groups.divided_by(_width_classes(rule.ends, width.min, width.max))


def best_groups(inner: Stock, outer: Stock, rule: PairRule, count: int) -> Groups | None:
    """The `count` groups that give this lot the most motors, among those that a search tries.

    The search varies their place, their overlap, and the split between the inner and the outer
    bin. The result is None where the guard band takes the whole window, or a stock is empty.
    """
    if not (len(inner) and len(outer)):
        return None
    window = rule.window
    uncertainty = (float(np.median(inner.uncertainty)), float(np.median(outer.uncertainty)))
    middle = float(np.median(inner.middle) + np.median(outer.middle) - window.centre) / 2
    centres = middle + window.width * np.linspace(-0.5, 0.5, 21)
    search = itertools.product(centres.tolist(), _INNER_SHARES, _STEP_SHARES)
    tried = (_groups(window, uncertainty, count, *choice) for choice in search)
    if rule.ends and inner.widths:
        classes = _width_classes(rule.ends, *np.percentile(inner.widths.middle, (1, 99)).tolist())
        tried = (groups and groups.divided_by(classes) for groups in tried)
    return max(filter(None, tried), key=lambda groups: groups.motors(inner, outer), default=None)


@dataclass(frozen=True)
class Yields:
    """Motors from one lot by each way of assembly, out of the `most` that its counts allow.

    `random` is the expected number of first tries that fit. No rollers are changed.
    """

    most: int
    random: float
    grouped: int
    one_to_one: int


def yields(inner: Stock, outer: Stock, rule: PairRule, groups: Groups | None) -> Yields:
    """What these stocks make at random, by these groups, and one to one."""
    most = min(len(inner), len(outer))
    if rule.problem or not most:
        return Yields(most, 0.0, 0, 0)
    fits = Fits.between(inner, outer, rule).without_grades()
    if fits.size <= _RANDOM_TRIES:
        tries = fits.as_fitted(np.arange(len(inner))[:, None], np.arange(len(outer)))
    else:
        draw = np.random.default_rng(0).integers
        tries = fits.as_fitted(
            draw(len(inner), size=_RANDOM_TRIES), draw(len(outer), size=_RANDOM_TRIES)
        )
    return Yields(
        most=most,
        random=most * float(tries.mean()),
        grouped=groups.motors(inner, outer) if groups else 0,
        one_to_one=len(most_pairs(fits)),
    )
