"""Gaps found with feeler gauges against the predicted ones: a test of the whole chain."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, stdev


@dataclass(frozen=True)
class Bias:
    """The mean of measured minus predicted gap, in mm. One motor gives no interval."""

    count: int
    mean: float
    interval: tuple[float, float] | None

    @property
    def is_significant(self) -> bool:
        """Whether the interval leaves out zero."""
        return self.interval is not None and not self.interval[0] <= 0 <= self.interval[1]


def feeler_bias(predicted: Sequence[float], measured: Sequence[float]) -> Bias:
    """The mean difference d̄, with its 95 % interval d̄ ± t s/√n (Student, n − 1 degrees)."""
    differences = [gap - expected for expected, gap in zip(predicted, measured, strict=True)]
    count, mean = len(differences), fmean(differences)
    if count < 2:
        return Bias(count, mean, None)
    from scipy.special import stdtrit

    half_width = float(stdtrit(count - 1, 0.975)) * stdev(differences) / math.sqrt(count)
    return Bias(count, mean, (mean - half_width, mean + half_width))
