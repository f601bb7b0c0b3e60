"""The smaller gauge studies: type 1, linearity, agreement, and the number of repeats."""

import math
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.statistics.samples import line, require_variation, student, two_sided_p, varies

_MOST_REPEATS = 10_000


@dataclass(frozen=True)
class Type1:
    """A type-1 study. `deviation` is s; t and p test the bias against zero."""

    count: int
    mean: float
    deviation: float
    bias: float
    t: float
    p: float
    cg: float
    cgk: float


def type1(values: Floats, reference: float, tolerance: float) -> Type1:
    """Cg = 0.2 T / 6s and Cgk = (0.1 T − |bias|) / 3s, from repeats on one master."""
    require_variation(values, 3)
    s, bias = float(values.std(ddof=1)), float(values.mean()) - reference
    t = bias * math.sqrt(len(values)) / s
    cg, cgk = 0.2 * tolerance / (6 * s), (0.1 * tolerance - abs(bias)) / (3 * s)
    return Type1(
        len(values), float(values.mean()), s, bias, t, two_sided_p(t, len(values) - 1), cg, cgk
    )


@dataclass(frozen=True)
class Linearity:
    """The line of bias against reference value; each p tests a coefficient against zero."""

    slope: float
    intercept: float
    r_squared: float
    deviation: float
    slope_p: float
    intercept_p: float


def linearity(references: Floats, values: Floats) -> Linearity:
    """Fit bias = intercept + slope × reference by least squares, and t-test both."""
    if not varies(references):
        raise InputError("a linearity study needs masters of at least two sizes. Add another.")
    bias, n = np.round(values - references, 12), len(values)
    require_variation(bias, 3, Message("biases"))
    slope, intercept, s = line(references, bias)
    spread = float(np.sum((references - references.mean()) ** 2))
    errors = (s / math.sqrt(spread), s * math.sqrt(1 / n + references.mean() ** 2 / spread))
    p_values = (
        two_sided_p(v / e, n - 2) if e else 0.0
        for v, e in zip((slope, intercept), errors, strict=True)
    )
    return Linearity(slope, intercept, 1 - s**2 * (n - 2) / float(n * bias.var()), s, *p_values)


@dataclass(frozen=True)
class Agreement:
    """After Bland and Altman: the optical value minus the gauge's, over the same rotors."""

    count: int
    bias: float
    deviation: float
    bias_interval: tuple[float, float]
    limits: tuple[float, float]


def agreement(gauge: Floats, optical: Floats) -> Agreement:
    """The mean difference d̄ ± t s/√n, and the limits of agreement d̄ ± 1.96 s."""
    differences, n = np.round(optical - gauge, 12), len(gauge)
    require_variation(differences, 3, Message("differences"))
    bias, s = float(differences.mean()), float(differences.std(ddof=1))
    half_width = student(n - 1) * s / math.sqrt(n)
    return Agreement(
        n, bias, s, (bias - half_width, bias + half_width), (bias - 1.96 * s, bias + 1.96 * s)
    )


def repeats_needed(deviation: float, error: float) -> int:
    """The least n whose 95 % interval for the mean, t(n − 1) s/√n, is within `error`."""
    for n in range(2, _MOST_REPEATS):
        if student(n - 1) * deviation <= error * math.sqrt(n):
            return n
    raise InputError(f"over {_MOST_REPEATS} repeats would be needed. Allow a larger error.")
