"""The report of a gauge R&R study."""

import math
from itertools import cycle
from typing import Any

import numpy as np

from metrology.arrays import Floats
from metrology.message import Message
from metrology.statistics.constants import range_moments
from metrology.statistics.rr import Anova, Components, Crossed
from metrology.statistics.verdicts import FEWEST_CATEGORIES, RRVerdict, rr_verdict
from reports.document.content import (
    COLOURS,
    Banner,
    Colour,
    Document,
    Figures,
    Heading,
    Plot,
    Result,
    Rule,
    Series,
    Table,
    Text,
    figure,
)

_SOURCES = {
    "repeatability": Message("repeatability"),
    "reproducibility": Message("reproducibility"),
    "grr": "R&R",
    "part_variation": Message("parts"),
    "total": Message("total"),
}
_VERDICTS: dict[RRVerdict, tuple[str, Colour]] = {
    "acceptable": (Message("Acceptable"), "green"),
    "marginal": (Message("Marginal"), "orange"),
    "not-acceptable": (Message("Not acceptable"), "red"),
}
_ANOVA_ROWS = {
    "part": Message("parts"),
    "operator": Message("operators"),
    "interaction": Message("interaction"),
    "repeatability": Message("repeatability"),
}


def _figures(components: Components, tolerance: float | None) -> dict[str, Any]:
    return {
        key: getattr(components, key) for key in (*_SOURCES, "interaction", "percent_grr", "ndc")
    } | {"percent_tolerance": components.percent_of(tolerance) if tolerance else None}


def _components_table(components: Components, tolerance: float | None) -> Table:
    sigmas = {name: getattr(components, key) for key, name in _SOURCES.items()}
    rows = [
        [
            name,
            figure(sigma),
            f"{100 * sigma / components.total:.2f}" if components.total else "—",
            f"{600 * sigma / tolerance:.2f}" if tolerance else "—",
        ]
        for name, sigma in sigmas.items()
    ]
    return Table(
        [Message("Source"), "σ", Message("% of variation"), Message("% of tolerance")], rows, "lrrr"
    )


def _rr_plots(data: Crossed, components: Components) -> list[Plot]:
    parts, operators, repeats = data.values.shape
    means, ranges = data.values.mean(axis=2), np.ptp(data.values, axis=2)
    d2, d3 = range_moments(repeats)
    half_width = 3 * ranges.mean() / d2 / math.sqrt(repeats)
    x = np.arange(1.0, parts + 1)

    def lines(values: Floats, apart: int) -> list[Series]:
        each = zip(range(operators), data.operators, cycle(COLOURS))
        return [
            Series("line", x + apart * n, values[:, n], colour, name) for n, name, colour in each
        ]

    limit, by_operator = Message("control limit"), Message("part, operator after operator")
    shares = [
        Series(
            "bars",
            [n + 0.55, n + 1.55],
            [100 * getattr(components, key) / (components.total or 1)],
            colour,
            name,
        )
        for n, ((key, name), colour) in enumerate(
            zip(list(_SOURCES.items())[:4], COLOURS, strict=False)
        )
    ]
    return [
        Plot(Message("Components of variation"), "", Message("% of variation"), shares),
        Plot(Message("Part by operator"), Message("part"), Message("mean"), lines(means, 0)),
        Plot(
            Message("Ranges"),
            by_operator,
            Message("range"),
            lines(ranges, parts),
            [Rule("y", ranges.mean() * (1 + 3 * d3 / d2), limit)],
        ),
        Plot(
            Message("Means"),
            by_operator,
            Message("mean"),
            lines(means, parts),
            [Rule("y", means.mean() + side * half_width, limit) for side in (-1, 1)],
        ),
    ]


def _banner(verdict: RRVerdict, components: Components, tolerance: float | None) -> Banner:
    word, colour = _VERDICTS[verdict]
    text = Message(
        "{verdict}: R&R is {percent:.2f} % of {basis}; ndc {ndc} (at least {least} is needed)",
        verdict=word,
        percent=components.percent_of(tolerance),
        basis=Message("the tolerance") if tolerance else Message("the variation"),
        ndc=components.ndc,
        least=FEWEST_CATEGORIES,
    )
    return Banner(text, colour)


def rr_study(
    data: Crossed, anova: Anova, ranged: Components, method: str, tolerance: float | None
) -> Result:
    """The study by both methods. `method` is the one that gives the verdict."""
    components = anova.components if method == "anova" else ranged
    verdict = rr_verdict(components, tolerance)
    figures: dict[str, Any] = _figures(components, tolerance) | {
        "verdict": verdict,
        "method": method,
        "interaction_p": anova.interaction_p,
        "interaction_pooled": anova.pooled,
        "anova": _figures(anova.components, tolerance),
        "average_and_range": _figures(ranged, tolerance),
    }
    rule = Message(
        "The interaction is pooled into repeatability when its p is over {limit:g}. Here p = "
        "{p}: {outcome}.",
        limit=anova.pool_above,
        p=figure(anova.interaction_p, 3),
        outcome=Message("pooled") if anova.pooled else Message("kept, within reproducibility"),
    )
    rows = [
        [_ANOVA_ROWS[key], str(n), figure(total), figure(total / n if n else None)]
        for key, (n, total) in anova.table.items()
    ]
    p, o, r = data.values.shape
    document = Document(
        Message("Gauge R&R"), Message("{p} parts, {o} operators, {r} repeats", p=p, o=o, r=r)
    )
    document.add(
        _banner(verdict, components, tolerance),
        Heading(Message("By analysis of variance")),
        _components_table(anova.components, tolerance),
        Table([Message("Source"), "df", "SS", "MS"], rows, "lrrr"),
        Text(rule),
        Heading(Message("By average and range")),
        _components_table(ranged, tolerance),
        Figures(_rr_plots(data, components)),
    )
    return Result(figures, document).warn(*data.warnings())
