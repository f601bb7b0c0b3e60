"""Reports of the gauge studies."""

import math
from dataclasses import asdict
from itertools import cycle
from typing import Any

import numpy as np

from metrology.arrays import Floats
from metrology.message import Message
from metrology.statistics import gauge_studies
from metrology.statistics.constants import range_moments
from metrology.statistics.rr import Components, Crossed, by_anova, by_ranges
from metrology.statistics.samples import student
from reports.content import (
    COLOURS,
    Banner,
    Document,
    Facts,
    Figures,
    Heading,
    Plot,
    Result,
    Rule,
    Series,
    Table,
    Text,
    figure,
    histogram,
)

_SOURCES = {
    "repeatability": Message("repeatability"),
    "reproducibility": Message("reproducibility"),
    "grr": "R&R",
    "part_variation": Message("parts"),
    "total": Message("total"),
}
_ANOVA_ROWS = {
    "part": Message("parts"),
    "operator": Message("operators"),
    "interaction": Message("interaction"),
    "repeatability": Message("repeatability"),
}


def _figures(found: Components, tolerance: float | None) -> dict[str, Any]:
    return {
        key: getattr(found, key) for key in (*_SOURCES, "interaction", "percent_grr", "ndc")
    } | {"percent_tolerance": tolerance and 600 * found.grr / tolerance}


def _components_table(found: Components, tolerance: float | None) -> Table:
    rows = [
        [
            name,
            figure(sigma),
            f"{100 * sigma / found.total:.2f}" if found.total else "—",
            f"{600 * sigma / tolerance:.2f}" if tolerance else "—",
        ]
        for key, name in _SOURCES.items()
        for sigma in [getattr(found, key)]
    ]
    return Table(
        [Message("Source"), "σ", Message("% of variation"), Message("% of tolerance")], rows, "lrrr"
    )


def _rr_plots(data: Crossed, found: Components) -> list[Plot]:
    parts, operators, repeats = data.values.shape
    means, ranges = data.values.mean(axis=2), np.ptp(data.values, axis=2)
    d2, d3 = range_moments(repeats)
    reach = 3 * ranges.mean() / d2 / math.sqrt(repeats)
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
            [100 * getattr(found, key) / (found.total or 1)],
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
            [Rule("y", means.mean() + side * reach, limit) for side in (-1, 1)],
        ),
    ]


def rr_study(data: Crossed, method: str, tolerance: float | None, pool_above: float) -> Result:
    anova, ranged = by_anova(data.values, pool_above), by_ranges(data.values)
    found = anova.components if method == "anova" else ranged
    figures: dict[str, Any] = _figures(found, tolerance) | {
        "method": method,
        "interaction_p": anova.interaction_p,
        "interaction_pooled": anova.pooled,
        "anova": _figures(anova.components, tolerance),
        "average_and_range": _figures(ranged, tolerance),
    }
    percent = figures["percent_tolerance"] or found.percent_grr
    facts = {
        "percent": percent,
        "basis": Message("the tolerance") if tolerance else Message("the variation"),
        "ndc": found.ndc,
    }
    if percent < 10:
        verdict = Banner(
            Message("Acceptable: R&R is {percent:.2f} % of {basis}; ndc {ndc}", **facts), "green"
        )
    elif percent <= 30:
        verdict = Banner(
            Message("Marginal: R&R is {percent:.2f} % of {basis}; ndc {ndc}", **facts), "orange"
        )
    else:
        verdict = Banner(
            Message("Not acceptable: R&R is {percent:.2f} % of {basis}; ndc {ndc}", **facts), "red"
        )
    rule = Message(
        "The interaction is pooled into repeatability when its p is over {limit:g}. Here p = "
        "{p}: {outcome}.",
        limit=pool_above,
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
        verdict,
        Heading(Message("By analysis of variance")),
        _components_table(anova.components, tolerance),
        Table([Message("Source"), "df", "SS", "MS"], rows, "lrrr"),
        Text(rule),
        Heading(Message("By average and range")),
        _components_table(ranged, tolerance),
        Figures(_rr_plots(data, found)),
    )
    return Result(figures, document).warn(*data.warnings())


def type1_study(values: Floats, reference: float, tolerance: float) -> Result:
    found = gauge_studies.type1(values, reference, tolerance)
    if min(found.cg, found.cgk) >= 1.33:
        verdict = Banner(Message("Capable: Cg and Cgk reach 1.33"), "green")
    else:
        verdict = Banner(Message("Not capable: Cg or Cgk is under 1.33"), "red")
    facts = [
        ("Cg = 0.2 T / 6s", f"{found.cg:.2f}"),
        ("Cgk", f"{found.cgk:.2f}"),
        (Message("Bias"), f"{figure(found.bias)} (t = {found.t:.4f}, p = {found.p:.4f})"),
        (Message("Standard deviation"), figure(found.deviation)),
        (Message("Values"), str(found.count)),
    ]
    marks = [(reference + side * 0.1 * tolerance, Message("reference ± 0.1 T")) for side in (-1, 1)]
    run = Series("line", np.arange(1.0, len(values) + 1), values)
    plots = [
        Plot(
            Message("Run chart"),
            Message("repeat"),
            Message("value"),
            [run],
            [Rule("y", *mark) for mark in marks],
        ),
        Plot(
            Message("Histogram"),
            Message("value"),
            "",
            [histogram(values)],
            [Rule("x", *mark) for mark in marks],
        ),
    ]
    study = Result(
        asdict(found),
        Document(Message("Type-1 gauge study"), blocks=[verdict, Facts(facts), Figures(plots)]),
    )
    return study.warn(
        *[Message("Scant data: a type-1 study wants 25 repeats or more.")] * (len(values) < 25)
    )


def linearity_study(references: Floats, values: Floats) -> Result:
    found = gauge_studies.linearity(references, values)
    if min(found.slope_p, found.intercept_p) >= 0.05:
        verdict = Banner(Message("No significant bias over the range"), "green")
    else:
        verdict = Banner(Message("The bias is significant at the 5 % level"), "red")
    facts = [
        (Message("Slope"), f"{figure(found.slope)} (p = {found.slope_p:.4f})"),
        (Message("Intercept"), f"{figure(found.intercept)} (p = {found.intercept_p:.4f})"),
        ("R²", f"{found.r_squared:.4f}"),
    ]
    x = np.linspace(references.min(), references.max(), 40)
    lever = 1 / len(values) + (x - references.mean()) ** 2 / (len(values) * references.var())
    fitted, band = (
        found.intercept + found.slope * x,
        student(len(values) - 2) * found.deviation * np.sqrt(lever),
    )
    series = [Series("points", references, values - references), Series("line", x, fitted, "black")]
    series += [
        Series("line", x, fitted + side * band, "grey", Message("95 % interval"))
        for side in (-1, 1)
    ]
    plot = Plot(Message("Linearity"), Message("reference"), Message("Bias"), series, [Rule("y", 0)])
    return Result(
        asdict(found),
        Document(Message("Linearity"), blocks=[verdict, Facts(facts), Figures([plot], 1)]),
    ).warn()


def agreement_study(gauge: Floats, optical: Floats) -> Result:
    found = gauge_studies.agreement(gauge, optical)
    facts = [
        (Message("Rotors"), str(found.count)),
        (Message("Optical less gauge"), figure(found.bias)),
        (Message("95 % interval"), " … ".join(map(figure, found.bias_interval))),
        (Message("Limits of agreement"), " … ".join(map(figure, found.limits))),
    ]
    if found.bias_interval[0] <= 0 <= found.bias_interval[1]:
        verdict = Banner(Message("No significant bias between the two methods"), "green")
    else:
        verdict = Banner(Message("The bias is significant at the 5 % level"), "red")
    rules = [Rule("y", at, Message("Limits of agreement")) for at in found.limits]
    points = Series("points", (gauge + optical) / 2, optical - gauge)
    plot = Plot(
        "Bland–Altman",
        Message("mean"),
        Message("Optical less gauge"),
        [points],
        [*rules, Rule("y", found.bias, Message("Bias"), "grey")],
    )
    document = Document(Message("Agreement of the optical method with the gauge"))
    document.add(verdict, Facts(facts), Figures([plot], 1))
    return Result(asdict(found), document).warn()


def repeats_study(deviation: float, error: float) -> Result:
    needed = gauge_studies.repeats_needed(deviation, error)
    counts = np.unique(np.linspace(max(2, needed // 2), 2 * needed + 2, 30).round())
    reach = [student(n - 1) * deviation / math.sqrt(n) for n in counts]
    plot = Plot(
        Message("95 % interval"),
        Message("repeats"),
        "±",
        [Series("line", counts, reach)],
        [Rule("y", error, Message("Allowed error"))],
    )
    document = Document(Message("Number of repeats"))
    document.add(
        Banner(Message("Repeats needed: {n}", n=needed), "blue"),
        Facts(
            [
                (Message("Standard deviation"), figure(deviation)),
                (Message("Allowed error"), figure(error)),
            ]
        ),
        Figures([plot], 1),
    )
    return Result({"repeats": needed, "deviation": deviation, "error": error}, document).warn()
