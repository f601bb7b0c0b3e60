"""The constants of control charts, computed for any subgroup size."""

import math
from functools import cache

import numpy as np

_STEP = 0.02


@cache
def range_moments(n: int) -> tuple[float, float]:
    """d2 and d3: the mean and standard deviation of the range of n standard normal values.

    P(range ≤ w) = n ∫ φ(x) (Φ(x + w) − Φ(x))ⁿ⁻¹ dx.
    """
    x = _STEP * np.arange(-400, 1101)
    below = np.array([0.5 * math.erfc(-value / math.sqrt(2)) for value in x])
    density = np.exp(-(x[:801] ** 2) / 2) / math.sqrt(2 * math.pi)
    widths = np.arange(701)
    within = below[widths[:, None] + np.arange(801)] - below[:801]
    beyond = 1 - n * _STEP * (within ** (n - 1)) @ density
    simpson = _STEP / 3 * np.where(widths % 700 == 0, 1, 2 + 2 * (widths % 2))
    mean, square = float(simpson @ beyond), float(simpson @ (2 * _STEP * widths * beyond))
    return mean, math.sqrt(square - mean**2)


def c4(n: int) -> float:
    """The mean of the sample standard deviation of n standard normal values."""
    return math.sqrt(2 / (n - 1)) * math.exp(math.lgamma(n / 2) - math.lgamma((n - 1) / 2))
