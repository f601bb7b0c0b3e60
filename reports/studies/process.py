"""Reports of control charts and capability."""

from collections.abc import Sequence
from statistics import mode
from typing import Any

import numpy as np

from metrology.arrays import Bools, Floats
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement import Measurement
from metrology.message import Message, led_by, listed
from metrology.statistics.capability import Index, capability
from metrology.statistics.charts import RULES, SIGMA_NAMES, ControlChart, Track, control_chart
from reports.content import (
    Banner,
    Block,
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
from reports.language import ROTOR_WORDS

Limits = tuple[float | None, float | None]
_LEAST_FOR_A_REPORT = 10  # rotors


def characteristic(
    design: Design, rotor: Rotor, measured: Sequence[Measurement], form: bool
) -> tuple[Floats, Limits]:
    """Each complete rotor's mean П, or its form error, and the design's limits for it."""
    limits, complete = (
        design.of(rotor).limits,
        [m for m in measured if m.rotor == rotor and None not in m.pi],
    )
    if form:
        return np.array([m.form_error for m in complete]), (None, limits.form_max)
    return np.array([m.pi_mean for m in complete]), (limits.pi_min, limits.pi_max)


def _index(index: Index | None) -> str:
    return (
        "—"
        if index is None
        else f"{index.value:.2f} ({index.interval[0]:.2f} … {index.interval[1]:.2f})"
    )


def lot_capability(design: Design, measured: Sequence[Measurement]) -> list[Block]:
    rows, notes = [], []
    for rotor in ROTORS:
        for form, what in ((False, Message("mean П")), (True, Message("form error"))):
            values, limits = characteristic(design, rotor, measured, form)
            if len(values) < _LEAST_FOR_A_REPORT or limits == (None, None):
                continue
            try:
                found = capability(control_chart(list(values[:, None])), *limits)
            except InputError:
                continue  # no spread at all, and so no index
            name = led_by(ROTOR_WORDS[rotor], what)
            rows.append([name, *map(_index, found.indices.values())])
            notes += [Text(led_by(name, w)) for w in found.warnings]
    if not rows:
        return []
    basis = Message(
        "With 95 % intervals. Cp and Cpk take σ from the moving range, in the order listed."
    )
    return [
        Heading(Message("Capability")),
        Table(["", "Cp", "Cpk", "Pp", "Ppk"], rows, "lrrrr"),
        Text(basis),
        *notes,
    ]


def _track_plot(title: str, track: Track, flagged: Bools, baseline: int | None) -> Plot:
    x = np.arange(1.0, len(track.points) + 1)
    series = [
        Series("line", x, limit, "red", Message("control limit"))
        for limit in (track.lower, track.upper)
    ]
    series += [Series("line", x, track.centre, "grey"), Series("line", x, track.points)]
    series.append(Series("points", x[flagged], track.points[flagged], "orange", Message("signal")))
    rules = [Rule("x", baseline + 0.5, Message("end of the baseline"), "grey")] if baseline else []
    return Plot(title, Message("subgroup"), "", series, rules)


def spc_study(
    chart: ControlChart, names: Sequence[str], limits: Limits, baseline: int | None
) -> Result:
    found, signals, location = capability(chart, *limits), chart.signals(), chart.location
    wide = [names[n] for n in np.flatnonzero(chart.spread.outside()).tolist()]
    usual = location.upper.tolist().index(mode(location.upper.tolist()))
    figures: dict[str, Any] = {
        "chart": chart.kind,
        "centre": float(location.centre[0]),
        "lcl": float(location.lower[usual]),
        "ucl": float(location.upper[usual]),
        "spread": {
            key: float(getattr(chart.spread, key)[usual]) for key in ("centre", "lower", "upper")
        },
        "sigma": chart.sigma,
        "sigma_estimate": SIGMA_NAMES[chart.kind],
        "overall_sigma": found.overall_sigma,
        **{key: index and index.value for key, index in found.indices.items()},
        "intervals": {key: index and index.interval for key, index in found.indices.items()},
        "normality_p": found.normality_p,
        "signals": [
            {"rule": rule, "subgroups": [names[n] for n in at]} for rule, at in signals.items()
        ],
        "spread_signals": wide,
    }
    rows = [
        [f"{rule}", RULES[rule], listed([names[n] for n in at], 15)] for rule, at in signals.items()
    ]
    rows += [["1", Message("the spread is beyond its limits"), listed(wide, 15)]] * bool(wide)
    facts = [
        (Message("Centre"), figure(figures["centre"], 7)),
        (Message("Control limits"), f"{figure(figures['lcl'], 7)} … {figure(figures['ucl'], 7)}"),
        (Message("Tolerance"), " … ".join(figure(limit, 7) for limit in limits)),
        (Message("σ within, as {estimate}", estimate=SIGMA_NAMES[chart.kind]), figure(chart.sigma)),
        (Message("σ overall"), figure(found.overall_sigma)),
        *((key.capitalize(), _index(index)) for key, index in found.indices.items()),
    ]
    basis = Message(
        "Limits and indices (with 95 % intervals) are from the first {n} values.",
        n=len(chart.baseline),
    )
    flagged = np.isin(np.arange(len(names)), [n for at in signals.values() for n in at])
    titles = {"xbar-r": ("X̄", "R"), "xbar-s": ("X̄", "s"), "i-mr": ("I", "MR")}[chart.kind]
    rules = [Rule("x", limit, Message("limit")) for limit in limits if limit is not None]
    plots = [
        _track_plot(titles[0], location, flagged, baseline),
        _track_plot(titles[1], chart.spread, chart.spread.outside(), baseline),
        Plot(Message("Histogram"), Message("value"), "", [histogram(chart.baseline)], rules),
    ]
    document = Document(Message("Process control"), "–".join(titles))
    document.add(
        Banner(Message("Out of control"), "red")
        if rows
        else Banner(Message("In control"), "green"),
        Facts(facts),
        Text(basis),
        *[Table([Message("Nelson rule"), "", Message("Subgroups")], rows, "rll")] * bool(rows),
        Figures(plots, 1),
    )
    uneven = [
        Message(
            "The subgroups are unbalanced, so each has its own limits; those of the usual size "
            "are shown."
        )
    ]
    return Result(figures, document).warn(*found.warnings, *uneven * bool(np.ptp(location.upper)))
