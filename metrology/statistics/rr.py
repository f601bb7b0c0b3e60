"""Crossed gauge R&R, after the AIAG manual Measurement Systems Analysis, 4th edition."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.statistics.constants import range_moments
from metrology.statistics.samples import require_variation, varies

POOL_ABOVE = 0.25  # the interaction joins repeatability when its p is greater


@dataclass(frozen=True, eq=False)
class Crossed:
    """`values` has the shape (parts, operators, repeats)."""

    parts: list[str]
    operators: list[str]
    values: Floats

    def warnings(self) -> list[str]:
        """Signs that the study was laid out wrongly, or is too small."""
        warnings: list[str] = []
        by_part, by_operator = (float(np.var(self.values.mean(axis=(n, 2)))) for n in (1, 0))
        named = all(o.isdigit() for o in self.operators) and all(p.isalpha() for p in self.parts)
        if len(self.operators) > len(self.parts) and (by_operator > by_part or named):
            warnings.append(
                Message(
                    "The part and operator columns look swapped: {parts} parts and {operators} "
                    "operators. Check the header.",
                    parts=len(self.parts),
                    operators=len(self.operators),
                )
            )
        elif len(self.parts) < 10:
            warnings.append(
                Message("With fewer than 10 parts, the part variation is a rough estimate.")
            )
        if not np.ptp(self.values, axis=2).any():
            warnings.append(
                Message(
                    "The repeats never differ (zero variance): the resolution hides the "
                    "repeatability."
                )
            )
        return warnings


def crossed(parts: Sequence[str], operators: Sequence[str], values: Floats) -> Crossed:
    """Arrange the values by part and operator. Each pair must have equally many."""
    cells = defaultdict(list)
    for part, operator, value in zip(parts, operators, values.tolist(), strict=True):
        cells[part, operator].append(value)
    rows, columns = list(dict.fromkeys(parts)), list(dict.fromkeys(operators))
    if len(rows) * len(columns) > 2 * len(cells):
        raise InputError(
            Message(
                "most cells are missing: every operator must measure the same parts. Check "
                "the two columns."
            )
        )
    repeats = Counter(map(len, cells.values())).most_common(1)[0][0]
    if odd := [(p, o) for p in rows for o in columns if len(cells[p, o]) != repeats]:
        raise InputError(
            *(
                f"part {p}, operator {o}: "
                + (
                    f"unbalanced, {len(cells[p, o])} values"
                    if cells[p, o]
                    else "missing, no values"
                )
                + (
                    f" where the others have {repeats}. Measure it as often as the rest, or drop "
                    "the part."
                )
                for p, o in odd[:50]
            )
        )
    if len(rows) < 2 or repeats < 2:
        raise InputError(
            Message(
                "an R&R study needs two parts or more, each measured at least twice by each "
                "operator."
            )
        )
    require_variation(values, 4)
    table = np.array([[cells[p, o] for o in columns] for p in rows])
    if not any(varies(part) for part in table):
        raise InputError(
            Message(
                "each part always reads the same (zero variance). Use a gauge of finer resolution."
            )
        )
    return Crossed(rows, columns, table)


@dataclass(frozen=True)
class Components:
    """Standard deviations. The interaction is a part of the reproducibility."""

    repeatability: float
    reproducibility: float
    part_variation: float
    interaction: float = 0.0

    @property
    def grr(self) -> float:
        """GRR = √(repeatability² + reproducibility²)."""
        return math.hypot(self.repeatability, self.reproducibility)

    @property
    def total(self) -> float:
        """The total variation, √(GRR² + part variation²)."""
        return math.hypot(self.grr, self.part_variation)

    @property
    def percent_grr(self) -> float:
        """GRR as a percentage of the total variation."""
        return 100 * self.grr / self.total if self.total else math.nan

    def percent_of(self, tolerance: float | None) -> float:
        """6 GRR as a percentage of the tolerance; without a tolerance, `percent_grr`."""
        return 600 * self.grr / tolerance if tolerance else self.percent_grr

    @property
    def ndc(self) -> int | None:
        """The number of distinct categories, 1.41 × part variation / GRR, rounded down."""
        return max(1, int(1.41 * self.part_variation / self.grr)) if self.grr else None


@dataclass(frozen=True)
class Anova:
    """`table` gives each source's degrees of freedom and sum of squares."""

    components: Components
    table: dict[str, tuple[int, float]]
    interaction_p: float | None
    pooled: bool
    pool_above: float


def by_anova(values: Floats, pool_above: float = POOL_ABOVE) -> Anova:
    """Two-way analysis of variance with random effects. A negative variance is taken as zero."""
    from scipy.special import fdtrc

    p, o, r = values.shape
    values = values - values.mean()
    cell = values.mean(axis=2)
    part, operator = cell.mean(axis=1), cell.mean(axis=0)
    table = {
        "part": (p - 1, o * r * float(np.sum(part**2))),
        "operator": (o - 1, p * r * float(np.sum(operator**2))),
        "interaction": (
            (p - 1) * (o - 1),
            r * float(np.sum((cell - part[:, None] - operator) ** 2)),
        ),
        "repeatability": (p * o * (r - 1), float(np.sum((values - cell[..., None]) ** 2))),
    }
    square = {
        source: total / freedom if freedom else 0.0 for source, (freedom, total) in table.items()
    }
    error, against, p_value = square["repeatability"], square["interaction"], None
    if o > 1:
        ratio = against / error if error else math.inf if against else 0.0
        p_value = float(fdtrc(table["interaction"][0], table["repeatability"][0], ratio))
    if pooled := p_value is None or p_value > pool_above:
        freedom, total = np.add(table["interaction"], table["repeatability"]).tolist()
        error = against = total / freedom
    interaction = max(against - error, 0) / r
    components = Components(
        repeatability=math.sqrt(error),
        reproducibility=math.sqrt(max(square["operator"] - against, 0) / (p * r) + interaction),
        part_variation=math.sqrt(max(square["part"] - against, 0) / (o * r)),
        interaction=math.sqrt(interaction),
    )
    return Anova(components, table, p_value, pooled, pool_above)


def by_ranges(values: Floats) -> Components:
    """The average-and-range method, which cannot see an interaction."""
    p, _, r = values.shape

    def from_one_range(means: Floats) -> float:
        return (
            float(np.ptp(means)) / math.hypot(*range_moments(len(means))) if len(means) > 1 else 0.0
        )

    equipment = float(np.ptp(values, axis=2).mean()) / range_moments(r)[0]
    appraiser = from_one_range(values.mean(axis=(0, 2))) ** 2 - equipment**2 / (p * r)
    return Components(
        equipment, math.sqrt(max(appraiser, 0)), from_one_range(values.mean(axis=(1, 2)))
    )
