"""Shewhart control charts, with Nelson's rules."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from metrology.arrays import Bools, Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.statistics.constants import c4, range_moments
from metrology.statistics.samples import require_variation

ChartKind = Literal["xbar-r", "xbar-s", "i-mr"]
SIGMA_NAMES: dict[ChartKind, str] = {"xbar-r": "R̄/d2", "xbar-s": "s̄/c4", "i-mr": "MR̄/d2"}
RULES = {
    1: Message("a point beyond 3σ"),
    2: Message("nine in a row on one side of the centre"),
    3: Message("six in a row rising or falling"),
    4: Message("fourteen in a row alternating"),
    5: Message("two of three beyond 2σ on one side"),
    6: Message("four of five beyond 1σ on one side"),
    7: Message("fifteen in a row within 1σ"),
    8: Message("eight in a row beyond 1σ, on both sides"),
}
TREND_BASELINE = 20


@dataclass(frozen=True, eq=False)
class Track:
    """The points of one chart, each with its own limits."""

    points: Floats
    centre: Floats
    lower: Floats
    upper: Floats

    def outside(self) -> Bools:
        """Whether each point is beyond its limits."""
        return (self.points > self.upper) | (self.points < self.lower)


@dataclass(frozen=True, eq=False)
class ControlChart:
    """`sigma` is the spread within subgroups, estimated from `baseline` with `freedom` degrees."""

    kind: ChartKind
    location: Track
    spread: Track
    sigma: float
    freedom: float
    baseline: Floats

    def signals(self) -> dict[int, list[int]]:
        """For each rule that is broken, the points (from 0) that complete its pattern."""
        track = self.location
        return nelson(3 * (track.points - track.centre) / (track.upper - track.centre))


def control_chart(
    subgroups: Sequence[Floats], kind: ChartKind | None = None, baseline: int | None = None
) -> ControlChart:
    """The chart of the subgroups. Its limits come from the first `baseline` of them.

    The limits of a mean of n values are the grand mean ± 3σ/√n. σ is estimated within the
    subgroups, as R̄/d2, s̄/c4, or the mean moving range over d2.
    """
    sizes = np.array([len(group) for group in subgroups])
    kind = kind or ("i-mr" if sizes.max() == 1 else "xbar-r")
    if kind == "i-mr":
        baseline = baseline and int(sizes[:baseline].sum())
        subgroups, sizes = list(np.concatenate(subgroups)[:, None]), np.ones(sizes.sum(), dtype=int)
    elif sizes.min() < 2:
        raise InputError(
            f"subgroup number {sizes.argmin() + 1} has one value, and no spread of its own. "
            "Complete or remove it, or choose the i-mr chart."
        )
    if baseline and baseline > len(subgroups):
        raise InputError(
            f"the baseline is {baseline} subgroups, but there are {len(subgroups)}. Make it "
            "shorter."
        )
    base = slice(0, baseline)
    values, means = np.concatenate(subgroups[base]), np.array([group.mean() for group in subgroups])
    require_variation(values, 3)
    if kind == "xbar-s":
        spreads = np.array([group.std(ddof=1) for group in subgroups])
        expected = np.array([c4(n) for n in sizes.tolist()])
        scatter = np.sqrt(1 - expected**2)
    else:
        moving = np.abs(np.diff(means, prepend=np.nan))
        spreads = moving if kind == "i-mr" else np.array([np.ptp(group) for group in subgroups])
        expected, scatter = np.array([range_moments(max(n, 2)) for n in sizes.tolist()]).T
    # Each subgroup's estimate of σ, weighted by the inverse of its variance.
    weight = np.where(np.isnan(spreads), 0, (expected / scatter) ** 2)[base]
    sigma = float(np.average(np.nan_to_num(spreads / expected)[base], weights=weight))
    if sigma <= 1e-12 * np.abs(values).max():
        raise InputError(
            Message(
                "no subgroup varies within itself (zero variance). Use a gauge of finer resolution."
            )
        )
    centre, half_width = np.full(len(means), values.mean()), 3 * sigma / np.sqrt(sizes)
    return ControlChart(
        kind,
        Track(means, centre, centre - half_width, centre + half_width),
        Track(
            spreads,
            sigma * expected,
            sigma * np.maximum(expected - 3 * scatter, 0),
            sigma * (expected + 3 * scatter),
        ),
        sigma,
        # An estimate with the coefficient of variation v is worth 1/2v² degrees of freedom.
        # Moving ranges overlap, which leaves them 0.62 for each.
        0.62 * (len(values) - 1) if kind == "i-mr" else float(weight.sum()) / 2,
        values,
    )


def nelson(z: Floats) -> dict[int, list[int]]:
    """For each Nelson rule that is broken, the points that complete its pattern.

    `z` is each point's distance from the centre, in σ.
    """

    def run(flags: Bools, length: int, least: int | None = None) -> Bools:
        padded = np.concatenate([np.zeros(length - 1, dtype=bool), flags])
        return np.asarray(
            flags & (sliding_window_view(padded, length).sum(axis=1) >= (least or length))
        )

    def either_side(level: float, length: int, least: int | None = None) -> Bools:
        return run(z > level, length, least) | run(z < -level, length, least)

    step = np.diff(z, prepend=math.nan)
    turns = step * np.roll(step, 1) < 0
    broken = {
        1: np.abs(z) > 3,
        2: either_side(0, 9),
        3: run(step > 0, 5) | run(step < 0, 5),
        4: run(turns, 12),
        5: either_side(2, 3, 2),
        6: either_side(1, 5, 4),
        7: run(np.abs(z) < 1, 15),
        8: run(np.abs(z) > 1, 8) & ~either_side(1, 8),
    }
    return {rule: np.flatnonzero(flags).tolist() for rule, flags in broken.items() if flags.any()}


def trend(values: Floats) -> str | None:
    """The Nelson rule that the latest value breaks, if any. The first twenty set the limits."""
    if len(values) <= TREND_BASELINE:
        return None
    try:
        chart = control_chart(list(values[:, None]), "i-mr", TREND_BASELINE)
    except InputError:
        return None
    signals = chart.signals()
    return next(
        (RULES[rule] for rule in (3, 2, 5, 6, 1) if len(values) - 1 in signals.get(rule, ())), None
    )
