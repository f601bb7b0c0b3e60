"""Process capability, with 95 % confidence intervals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.message import Message, counted
from metrology.statistics.charts import ControlChart

ToleranceLimits = tuple[float | None, float | None]  # lower, upper
_ENOUGH = 100  # values: with fewer, an index is not known to ± 15 %


@dataclass(frozen=True)
class Index:
    """A capability index, and its 95 % confidence interval."""

    value: float
    interval: tuple[float, float]


@dataclass(frozen=True)
class Capability:
    """Cp and Cpk use the spread within subgroups, Pp and Ppk that of all the values. An index is
    None where it lacks a limit."""

    indices: dict[str, Index | None]
    overall_sigma: float
    normality_p: float | None
    warnings: tuple[str, ...]


def capability(chart: ControlChart, lower: float | None, upper: float | None) -> Capability:
    """The indices of the chart's baseline, for the limits of the tolerance.

    Cp = (upper − lower) / 6σ, and Cpk = (the distance from the mean to the nearer limit) / 3σ.
    The interval of Cp comes from χ². That of Cpk is Bissell's: ± 1.96 √(1/9n + Cpk²/2ν), for n
    values and a σ with ν degrees of freedom. Pp and Ppk follow in the same way.
    """
    from scipy.special import chdtri

    values = chart.baseline
    mean, overall, n = float(values.mean()), float(values.std(ddof=1)), len(values)
    margins = [
        sign * (limit - mean) for sign, limit in ((-1, lower), (1, upper)) if limit is not None
    ]
    indices: dict[str, Index | None] = dict.fromkeys(("cp", "cpk", "pp", "ppk"))
    for letter, sigma, freedom in (("c", chart.sigma, chart.freedom), ("p", overall, n - 1)):
        if len(margins) == 2:
            index = sum(margins) / (6 * sigma)
            low, high = (
                index * math.sqrt(chdtri(freedom, tail) / freedom) for tail in (0.975, 0.025)
            )
            indices[f"{letter}p"] = Index(index, (low, high))
        if margins:
            index = min(margins) / (3 * sigma)
            half_width = 1.96 * math.sqrt(1 / (9 * n) + index**2 / (2 * freedom))
            indices[f"{letter}pk"] = Index(index, (index - half_width, index + half_width))
    p_value, warnings = normality(values), []
    if n < _ENOUGH:
        warnings.append(
            counted(
                "There is only {n} value. Read the intervals, not the indices.",
                "There are only {n} values. Read the intervals, not the indices.",
                n=n,
            )
        )
    if p_value is not None and p_value < 0.05:
        warnings.append(
            Message(
                "The values are not normal (Anderson–Darling p = {p:.3f}), so the indices may "
                "mislead.",
                p=p_value,
            )
        )
    return Capability(indices, overall, p_value, tuple(warnings))


def rotor_values(
    design: RotorDesign, rotor: Rotor, measured: Sequence[Measurement], form: bool
) -> tuple[Floats, ToleranceLimits]:
    """Each complete rotor's mean П, or its form error, and the design's limits for it."""
    limits = design.of(rotor).limits
    complete = [m for m in measured if m.rotor == rotor and None not in m.pi]
    if form:
        return np.array([m.form_error for m in complete if not m.estimated]), (
            None,
            limits.form_max,
        )
    return np.array([m.pi_mean for m in complete]), (limits.pi_min, limits.pi_max)


def normality(values: Floats) -> float | None:
    """The Anderson–Darling p, by D'Agostino and Stephens's approximation; None under 8 values."""
    from scipy.special import log_ndtr

    if (n := len(values)) < 8:
        return None
    z = np.sort(values - values.mean()) / values.std(ddof=1)
    a = -n - float(np.mean((2 * np.arange(n) + 1) * (log_ndtr(z) + log_ndtr(-z[::-1]))))
    a = min(a * (1 + 0.75 / n + 2.25 / n**2), 100)
    if a >= 0.6:
        return math.exp(1.2937 - 5.709 * a + 0.0186 * a**2)
    if a >= 0.34:
        return math.exp(0.9177 - 4.279 * a - 1.38 * a**2)
    if a >= 0.2:
        return 1 - math.exp(-8.318 + 42.796 * a - 59.938 * a**2)
    return 1 - math.exp(-13.436 + 101.14 * a - 223.73 * a**2)
