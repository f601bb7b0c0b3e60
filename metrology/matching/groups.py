"""Size groups: bins within which any inner rotor fits any outer one."""

import itertools
import math
import string
from dataclasses import dataclass, replace

import numpy as np

from metrology.arrays import Ints
from metrology.design import EPSILON, Window
from metrology.geometry.rotor_set import Rotor
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import PairRule

_GRID = 1e-4  # mm: limits fall on the figures that a label prints
_SAMPLE = 1_000_000


@dataclass(frozen=True)
class Groups:
    """Equal bins, each `step` above the last. They may overlap: a rotor belongs to the nearest.

    `start`, `width` and `uncertainty` are each (inner, outer). A rotor must lie in its bin at every
    position, with a margin for whatever its uncertainty exceeds the one planned for.
    """

    count: int
    step: float
    start: tuple[float, float]
    width: tuple[float, float]
    uncertainty: tuple[float, float]
    names: tuple[str, ...]

    def limits(self, rotor: Rotor, group: int) -> tuple[float, float]:
        side = rotor == "outer"
        low = self.start[side] + group * self.step
        return round(low, 6), round(low + self.width[side], 6)

    def sort(self, rotor: Rotor, stock: Stock) -> Ints:
        """Each rotor's group, or −1."""
        side = rotor == "outer"
        start, width = self.start[side], self.width[side]
        nearest = np.round((stock.middle - start - width / 2) / self.step)
        group = np.clip(nearest, 0, self.count - 1).astype(np.intp)
        low = start + group * self.step
        margin = np.maximum(stock.uncertainty - self.uncertainty[side], 0) - EPSILON / 2
        return np.where(
            (stock.low - margin >= low) & (stock.high + margin <= low + width), group, -1
        )

    def counts(self, rotor: Rotor, stock: Stock) -> Ints:
        return np.bincount(self.sort(rotor, stock) + 1, minlength=self.count + 1)[1:]

    def motors(self, inner: Stock, outer: Stock) -> int:
        return int(np.minimum(self.counts("inner", inner), self.counts("outer", outer)).sum())


def _groups(
    window: Window,
    uncertainty: tuple[float, float],
    count: int,
    centre: float,
    share: float = 0.5,
    stride: float = 0.25,
) -> Groups | None:
    """Bins about an inner П of `centre`. The inner bin takes `share` of the room, and the next
    group starts `stride` of it further on."""
    guard = math.ceil(math.hypot(*uncertainty) / _GRID - 1e-6) * _GRID
    room = window.width - 2 * guard
    if room < 20 * _GRID:
        return None
    inner_width, step = (round(room * part / _GRID) * _GRID for part in (share, stride))
    start = round((centre - inner_width / 2 - step * (count - 1) / 2) / _GRID) * _GRID
    starts = (start, start + inner_width + window.min + guard)
    names = tuple(string.ascii_uppercase[:count])
    return Groups(count, step, starts, (inner_width, room - inner_width), uncertainty, names)


def standard_groups(
    window: Window, nominal_inner: float, uncertainty: tuple[float, float]
) -> Groups | None:
    """Nine groups that depend on the design alone, so that a bin means the same on every shift."""
    groups = _groups(window, uncertainty, 9, nominal_inner)
    names = tuple(map(str, range(1, 10)))
    return groups and replace(groups, names=names)


def best_groups(inner: Stock, outer: Stock, window: Window, count: int) -> Groups | None:
    """The split, overlap and place of `count` groups that give this lot the most motors, by search.

    None where the guard band takes the whole window, or a side is empty.
    """
    if not (len(inner) and len(outer)):
        return None
    uncertainty = (float(np.median(inner.uncertainty)), float(np.median(outer.uncertainty)))
    middle = float(np.median(inner.middle) + np.median(outer.middle) - window.centre) / 2
    centres = middle + window.width * np.linspace(-0.5, 0.5, 21)
    search = itertools.product(centres.tolist(), (0.5, 0.4, 0.6, 0.3, 0.7), (0.5, 0.35, 0.25, 0.15))
    tried = (_groups(window, uncertainty, count, *choice) for choice in search)
    return max(filter(None, tried), key=lambda groups: groups.motors(inner, outer), default=None)


@dataclass(frozen=True)
class Yields:
    """Motors from one lot by each way of assembly, out of the `most` that its counts allow."""

    most: int
    random: float
    grouped: int
    one_to_one: int


def yields(inner: Stock, outer: Stock, window: Window, groups: Groups | None) -> Yields:
    """Random assembly is the expected number of first tries that fit."""
    most, fits = min(len(inner), len(outer)), Fits.between(inner, outer, PairRule(window))
    if len(inner) * len(outer) <= _SAMPLE:
        tries = fits.as_fitted(np.arange(len(inner))[:, None], np.arange(len(outer)))
    else:
        random = np.random.default_rng(0)
        tries = fits.as_fitted(
            *(random.integers(len(side), size=_SAMPLE) for side in (inner, outer))
        )
    return Yields(
        most=most,
        random=most * float(tries.mean()) if most else 0.0,
        grouped=groups.motors(inner, outer) if groups else 0,
        one_to_one=len(most_pairs(fits)),
    )
