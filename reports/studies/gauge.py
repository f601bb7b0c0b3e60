"""Reports of the smaller gauge studies."""

import math
from dataclasses import asdict

import numpy as np

from metrology.arrays import Floats
from metrology.message import Message
from metrology.statistics import gauge_studies
from metrology.statistics.samples import student
from metrology.statistics.verdicts import (
    LEAST_INDEX,
    agreement_verdict,
    linearity_verdict,
    type1_verdict,
)
from reports.document.content import (
    Banner,
    Document,
    Facts,
    Figures,
    Plot,
    Result,
    Rule,
    Series,
    figure,
    histogram,
)

_BIASED = Banner(Message("The bias is significant at the 5 % level"), "red")
_FEWEST_REPEATS = 25


def type1_study(
    type1: gauge_studies.Type1, values: Floats, reference: float, tolerance: float
) -> Result:
    """The report of a type-1 study, with a run chart and a histogram."""
    verdict = type1_verdict(type1)
    if verdict == "capable":
        banner = Banner(Message("Capable: Cg and Cgk reach {least}", least=LEAST_INDEX), "green")
    else:
        banner = Banner(
            Message("Not capable: Cg or Cgk is under {least}", least=LEAST_INDEX), "red"
        )
    facts = [
        ("Cg = 0.2 T / 6s", f"{type1.cg:.2f}"),
        ("Cgk", f"{type1.cgk:.2f}"),
        (Message("Bias"), f"{figure(type1.bias)} (t = {type1.t:.4f}, p = {type1.p:.4f})"),
        (Message("Standard deviation"), figure(type1.deviation)),
        (Message("Values"), str(type1.count)),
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
        asdict(type1) | {"verdict": verdict},
        Document(Message("Type-1 gauge study"), blocks=[banner, Facts(facts), Figures(plots)]),
    )
    if len(values) < _FEWEST_REPEATS:
        study.warn(
            Message("There are few values: this study needs {n} or more.", n=_FEWEST_REPEATS)
        )
    return study.warn()


def linearity_study(references: Floats, values: Floats) -> Result:
    """The report of a linearity study: the bias against the reference value."""
    line = gauge_studies.linearity(references, values)
    verdict, banner = linearity_verdict(line), _BIASED
    if verdict == "no-bias":
        banner = Banner(Message("No significant bias over the range"), "green")
    facts = [
        (Message("Slope"), f"{figure(line.slope)} (p = {line.slope_p:.4f})"),
        (Message("Intercept"), f"{figure(line.intercept)} (p = {line.intercept_p:.4f})"),
        ("R²", f"{line.r_squared:.4f}"),
    ]
    x = np.linspace(references.min(), references.max(), 40)
    lever = 1 / len(values) + (x - references.mean()) ** 2 / (len(values) * references.var())
    fitted, band = (
        line.intercept + line.slope * x,
        student(len(values) - 2) * line.deviation * np.sqrt(lever),
    )
    series = [Series("points", references, values - references), Series("line", x, fitted, "black")]
    series += [
        Series("line", x, fitted + side * band, "grey", Message("95 % interval"))
        for side in (-1, 1)
    ]
    plot = Plot(Message("Linearity"), Message("reference"), Message("Bias"), series, [Rule("y", 0)])
    return Result(
        asdict(line) | {"verdict": verdict},
        Document(Message("Linearity"), blocks=[banner, Facts(facts), Figures([plot], 1)]),
    ).warn()


def agreement_study(gauge: Floats, optical: Floats) -> Result:
    """The report on two methods that measured the same rotors, with a Bland–Altman plot."""
    agreement = gauge_studies.agreement(gauge, optical)
    facts = [
        (Message("Rotors"), str(agreement.count)),
        (Message("Optical minus gauge"), figure(agreement.bias)),
        (Message("95 % interval"), " … ".join(map(figure, agreement.bias_interval))),
        (Message("Limits of agreement"), " … ".join(map(figure, agreement.limits))),
    ]
    verdict, banner = agreement_verdict(agreement), _BIASED
    if verdict == "no-bias":
        banner = Banner(Message("No significant bias between the two methods"), "green")
    rules = [Rule("y", at, Message("Limits of agreement")) for at in agreement.limits]
    points = Series("points", (gauge + optical) / 2, optical - gauge)
    plot = Plot(
        "Bland–Altman",
        Message("mean"),
        Message("Optical minus gauge"),
        [points],
        [*rules, Rule("y", agreement.bias, Message("Bias"), "grey")],
    )
    document = Document(Message("Agreement of the optical method with the gauge"))
    document.add(banner, Facts(facts), Figures([plot], 1))
    return Result(asdict(agreement) | {"verdict": verdict}, document).warn()


def repeats_study(deviation: float, error: float) -> Result:
    """The report on how many repeats give a mean to within `error`."""
    needed = gauge_studies.repeats_needed(deviation, error)
    counts = np.unique(np.linspace(max(2, needed // 2), 2 * needed + 2, 30).round())
    half_widths = [student(n - 1) * deviation / math.sqrt(n) for n in counts]
    plot = Plot(
        Message("95 % interval"),
        Message("repeats"),
        "±",
        [Series("line", counts, half_widths)],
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
