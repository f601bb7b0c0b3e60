"""Two-level full factorial experiments."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.statistics.samples import student

MOST_FACTORS = 7


def plan(factors: int) -> Floats:
    """The runs in standard order, coded ±1, the first factor changing fastest."""
    return np.array([run[::-1] for run in itertools.product((-1.0, 1.0), repeat=factors)])


@dataclass(frozen=True)
class Factorial:
    """Coefficients of the coded factors, by the factors in each term.

    Without an estimate of the error's `variance`, nothing else is known. `adequacy` is Fisher's F
    for the model of the significant terms and its critical value; None where every term is.
    """

    coefficients: dict[tuple[int, ...], float]
    variance: float | None = None
    least_significant: float | None = None
    adequacy: tuple[float, float] | None = None

    def significant(self, term: tuple[int, ...]) -> bool | None:
        """Whether a term's coefficient differs from zero at 5 %; None if that is not known."""
        if self.least_significant is None:
            return None
        return not term or abs(self.coefficients[term]) > self.least_significant


def analyse(
    names: Sequence[str], levels: Floats, response: Floats, repeats: Floats | None = None
) -> Factorial:
    """Fit the coefficients of a two-level plan, and test them with Student's t.

    `levels` has a row for each run, in any order and unit. The error comes from runs that were
    repeated, and from `repeats`: a separate series at one setting.
    """
    from scipy.special import fdtri

    for name, column in zip(names, levels.T, strict=True):
        if (count := len(np.unique(column))) != 2:
            raise InputError(
                f"{name} has {count} levels. Give each factor two; give centre runs as repeats."
            )
    runs = plan(len(names))
    run_of = (levels > levels.min(axis=0)) @ 2 ** np.arange(len(names))
    counts = np.bincount(run_of, minlength=len(runs))
    if counts.min() != counts.max():
        raise InputError(
            f"the plan is unbalanced: run {counts.argmin() + 1} of the standard order is there "
            f"{counts.min()} times and another {counts.max()}. Make every run equally often."
        )
    means = np.bincount(run_of, response) / counts
    terms = [
        t for size in range(len(names) + 1) for t in itertools.combinations(range(len(names)), size)
    ]
    coefficients = {term: float(np.mean(means * runs[:, term].prod(axis=1))) for term in terms}
    squares, freedom = float(np.sum((response - means[run_of]) ** 2)), len(response) - len(runs)
    if repeats is not None:
        squares, freedom = squares + len(repeats) * float(repeats.var()), freedom + len(repeats) - 1
    if not freedom:
        return Factorial(coefficients)
    if squares <= 1e-24 * float(np.sum(response**2)):
        raise InputError(
            "the repeats are all equal (zero variance). Measure with finer resolution."
        )
    variance = squares / freedom
    least = student(freedom) * math.sqrt(variance / len(response))
    dropped = [value for term, value in coefficients.items() if term and abs(value) <= least]
    if not dropped:
        return Factorial(coefficients, variance, least)
    misfit = len(response) * float(np.mean(np.square(dropped)))
    return Factorial(
        coefficients,
        variance,
        least,
        (misfit / variance, float(fdtri(len(dropped), freedom, 0.95))),
    )
