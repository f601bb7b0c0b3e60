"""Plots of a stock, and of the motors built from it."""

from collections.abc import Sequence

import numpy as np

from metrology.arrays import Floats
from metrology.design import Window
from metrology.errors import InputError
from metrology.lot import Lot
from metrology.message import Message
from metrology.statistics.charts import control_chart
from reports.document.content import Plot, Rule, Series

_MOST_CHARTED = 200


def overlaid_stocks(lot: Lot, window: Window) -> Plot | None:
    """The П of the usable rotors of both kinds. The outer rotors' is moved down by the window's
    centre, so that rotors that make a good pair lie over each other."""
    inner, outer = (
        np.array([(p.measurement.pi_min + p.measurement.pi_max) / 2 for p in parts if p.usable])
        for parts in (lot.of("inner"), lot.of("outer"))
    )
    outer = outer - window.centre
    both = np.concatenate([inner, outer])
    if not len(both):
        return None
    span = both.min() - window.width / 10, both.max() + window.width / 10
    edges = np.linspace(*span, int(np.clip(np.sqrt(len(both)) + 6, 8, 40)))
    moved = Message("outer, minus {gap:.3f}", gap=window.centre)
    series = [
        Series("bars", edges, np.histogram(inner, edges)[0] * 1.0, "blue", Message("inner")),
        Series("bars", edges, np.histogram(outer, edges)[0] * 1.0, "orange", moved),
    ]
    return Plot(Message("П of the two stocks"), Message("П, mm"), Message("rotors"), series)


def feelers_plot(predicted: Sequence[float], measured: Sequence[float]) -> Plot:
    """Each motor's gap by feeler gauges against its predicted mid gap, in mm."""
    ends = [min(*predicted, *measured), max(*predicted, *measured)]
    series = [
        Series("line", ends, ends, "grey", Message("as predicted")),
        Series("points", predicted, measured),
    ]
    title = Message("Measured against predicted")
    return Plot(title, Message("Predicted gap, mm"), Message("Gap by feelers, mm"), series)


def individuals_plot(title: str, values: Floats, *, baseline: int | None = None) -> Plot | None:
    """An individuals chart of the latest values, with limits from all or the first `baseline`.

    It is None where there are too few values, or they do not vary.
    """
    if len(values) < 3:
        return None
    try:
        track = control_chart(list(values[:, None]), "i-mr", baseline).location
    except InputError:
        return None
    x, shown = np.arange(1.0, len(values) + 1)[-_MOST_CHARTED:], values[-_MOST_CHARTED:]
    outside = track.outside()[-_MOST_CHARTED:]
    series = [
        Series("line", x, shown),
        Series("points", x, shown),
        Series("points", x[outside], shown[outside], "red"),
    ]
    rules = [Rule("y", track.centre[0], "", "grey")]
    rules += [
        Rule("y", end[0], Message("control limit"), "orange") for end in (track.lower, track.upper)
    ]
    return Plot(title, Message("rotors, in the order measured"), Message("П, mm"), series, rules)
