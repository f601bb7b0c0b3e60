"""Reports of control charts and capability."""

from collections.abc import Sequence
from statistics import mode
from typing import Any

import numpy as np

from metrology.arrays import Bools
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.measurement.measurement import Measurement
from metrology.message import Message, led_by, listed
from metrology.statistics.capability import Index, ToleranceLimits, capability, rotor_values
from metrology.statistics.charts import RULES, SIGMA_NAMES, ControlChart, Track, control_chart
from metrology.statistics.verdicts import (
    LEAST_INDEX,
    ChartVerdict,
    ProcessVerdict,
    chart_verdict,
    process_verdict,
)
from reports.document.content import (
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
from reports.document.language import ROTOR_WORDS

_LEAST_FOR_A_REPORT = 10  # rotors
_CHART_BANNERS: dict[ChartVerdict, Banner] = {
    "in-control": Banner(Message("In control"), "green"),
    "out-of-control": Banner(Message("Out of control"), "red"),
}
_PROCESS_BANNERS: dict[ProcessVerdict, Banner] = {
    "capable": Banner(Message("Capable: Cpk and Ppk reach {least}", least=LEAST_INDEX), "green"),
    "not-capable": Banner(
        Message("Not capable: Cpk or Ppk is under {least}", least=LEAST_INDEX), "red"
    ),
    "unstable": Banner(
        Message("Not shown to be capable: bring the process into control first"), "orange"
    ),
}


def _index(index: Index | None) -> str:
    return (
        "—"
        if index is None
        else f"{index.value:.2f} ({index.interval[0]:.2f} … {index.interval[1]:.2f})"
    )


def lot_capability(design: RotorDesign, measured: Sequence[Measurement]) -> list[Block]:
    """The capability of a lot's mean П and form error, for each kind with enough rotors."""
    rows, notes = [], []
    for rotor in ROTORS:
        for form, what in ((False, Message("mean П")), (True, Message("form error"))):
            values, limits = rotor_values(design, rotor, measured, form)
            if len(values) < _LEAST_FOR_A_REPORT or limits == (None, None):
                continue
            try:
                performance = capability(control_chart(list(values[:, None])), *limits)
            except InputError:
                continue  # no spread at all, and so no index
            name = led_by(ROTOR_WORDS[rotor], what)
            rows.append([name, *map(_index, performance.indices.values())])
            notes += [Text(led_by(name, w)) for w in performance.warnings]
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
    chart: ControlChart, names: Sequence[str], limits: ToleranceLimits, baseline: int | None
) -> Result:
    """The report of a control chart and its capability. `names` are those of the subgroups."""
    performance, signals, location = capability(chart, *limits), chart.signals(), chart.location
    wide = [names[n] for n in np.flatnonzero(chart.spread.outside()).tolist()]
    usual = location.upper.tolist().index(mode(location.upper.tolist()))
    centre, lower, upper = (
        float(at[usual]) for at in (location.centre, location.lower, location.upper)
    )
    verdict = chart_verdict(chart)
    process = process_verdict(performance, verdict)
    figures: dict[str, Any] = {
        "verdict": verdict,
        "capability": process,
        "chart": chart.kind,
        "centre": centre,
        "lcl": lower,
        "ucl": upper,
        "spread": {
            key: float(getattr(chart.spread, key)[usual]) for key in ("centre", "lower", "upper")
        },
        "sigma": chart.sigma,
        "sigma_estimate": SIGMA_NAMES[chart.kind],
        "overall_sigma": performance.overall_sigma,
        **{key: index and index.value for key, index in performance.indices.items()},
        "intervals": {key: index and index.interval for key, index in performance.indices.items()},
        "normality_p": performance.normality_p,
        "signals": [
            {"rule": rule, "subgroups": [names[n] for n in at]} for rule, at in signals.items()
        ],
        "spread_signals": wide,
    }
    rows = [
        [f"{rule}", RULES[rule], listed([names[n] for n in at], 15)] for rule, at in signals.items()
    ]
    if wide:
        rows.append(["1", Message("the spread is beyond its limits"), listed(wide, 15)])
    facts = [
        (Message("Centre"), figure(centre, 7)),
        (Message("Control limits"), f"{figure(lower, 7)} … {figure(upper, 7)}"),
        (Message("Tolerance"), " … ".join(figure(limit, 7) for limit in limits)),
        (Message("σ within, as {estimate}", estimate=SIGMA_NAMES[chart.kind]), figure(chart.sigma)),
        (Message("σ overall"), figure(performance.overall_sigma)),
        *((key.capitalize(), _index(index)) for key, index in performance.indices.items()),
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
    document.add(_CHART_BANNERS[verdict])
    if process:
        document.add(_PROCESS_BANNERS[process])
    document.add(Facts(facts), Text(basis))
    if rows:
        document.add(Table([Message("Nelson rule"), "", Message("Subgroups")], rows, "rll"))
    document.add(Figures(plots, 1))
    warnings = list(performance.warnings)
    if np.ptp(location.upper):
        warnings.append(
            Message(
                "The subgroups are unbalanced, so each has its own limits; those of the usual size "
                "are shown."
            )
        )
    return Result(figures, document).warn(*warnings)
