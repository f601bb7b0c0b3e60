"""Planning a two-level factorial experiment on the test stand, and judging its model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.errors import InputError
from metrology.message import Message
from metrology.statistics import factorial

_OWN_COLUMNS = ("run", "order")


@dataclass(frozen=True)
class ExperimentPlan:
    """Each row holds a run's standard number, its place in a random order, and its levels."""

    columns: tuple[str, ...]
    rows: tuple[tuple[float, ...], ...]


def plan_experiment(factors: Sequence[tuple[str, float, float]]) -> ExperimentPlan:
    """Every combination of the levels. A factor is its name, its low level and its high level."""
    for name, low, high in factors:
        if name in _OWN_COLUMNS:
            raise InputError(
                Message("The plan has its own column {name}. Rename that factor.", name=name)
            )
        if low == high:
            raise InputError(Message("The factor {name} needs two different levels.", name=name))
    runs = factorial.plan(len(factors))
    order = np.random.default_rng(1).permutation(len(runs)) + 1
    rows = []
    for number, run in enumerate(runs.tolist()):
        chosen = zip(factors, run, strict=True)
        levels = (high if code > 0 else low for (_, low, high), code in chosen)
        rows.append((number + 1, int(order[number]), *levels))
    return ExperimentPlan((*_OWN_COLUMNS, *(name for name, _, _ in factors)), tuple(rows))


def is_adequate(fit: factorial.Factorial) -> bool | None:
    """Whether the significant terms pass Fisher's test at 95 %. None if it cannot be made."""
    if fit.adequacy is None:
        return None
    ratio, critical = fit.adequacy
    return ratio < critical
