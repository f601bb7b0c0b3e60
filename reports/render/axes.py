"""The axis of a plot, for paper and for the screen."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from metrology.arrays import Floats
from reports.document.content import Plot, Values

Scale = Callable[[Values | float], Any]


def plotted(plot: Plot) -> tuple[Floats, Floats]:
    """Return every x and every y that the axes of a plot must hold."""
    xs = [series.x for series in plot.series]
    ys = [values for series in plot.series for values in (series.y, series.top)]
    at = {name: [rule.at for rule in plot.rules if rule.axis == name] for name in "xy"}
    return np.concatenate([*xs, at["x"]]), np.concatenate([*ys, at["y"]])


def axis(
    values: Floats, start: float, end: float, *, zero: bool = False
) -> tuple[Scale, dict[float, str]]:
    """A scale that puts the values between `start` and `end`, and its round ticks with labels."""
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    is_one_value = high - low <= 1e-7 * abs(high)
    margin = (0.5 if high % 1 == 0 else 0.005) if is_one_value else 0.05 * (high - low)
    low, high = 0 if zero else low - margin, high + margin
    power = 10 ** math.floor(math.log10((high - low) / 6))
    step = next(n * power for n in (1, 2, 5, 10) if (high - low) / (n * power) <= 6.5)
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    ticks = {
        n * step: f"{n * step:z.{decimals}f}"
        for n in range(math.ceil(low / step), math.floor(high / step) + 1)
    }
    return lambda value: start + (np.asarray(value) - low) * (end - start) / (high - low), ticks
