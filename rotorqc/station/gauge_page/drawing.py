"""The numbers from which the page's templates draw a rotor and a plot of П."""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.geometry.contours import rim_radius
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import Position, judge_positions
from metrology.message import Message
from metrology.outline.nominal_shape import NominalShape
from metrology.statistics.charts import TREND_BASELINE
from reports.document.content import Plot, Rule, Series
from reports.inspection.stock_plots import individuals_plot
from reports.render.rotor_svg import rotor_path


@lru_cache(maxsize=16)
def rotor_drawing(design: RotorDesign, rotor: Rotor) -> dict[str, Any]:
    """Each position's label and contacts, with y downwards as SVG has it."""
    rotors, form = design.rotors, NominalShape(design.rotors, rotor)
    if rotor == "inner":
        radius, labels = 1.06 * form.apex, 0.8 * form.apex * form.turns
    else:
        radius = rim_radius(rotors) + 1
        labels = 0.85 * form.apex * form.turns * np.exp(1j * rotors.outer.half_pitch)
    return {
        "path": rotor_path(rotors, rotor),
        "radius": radius,
        "dot": min(radius / 9, 2.2 * radius / form.count),
        "labels": labels.conj().tolist(),
        "contacts": form.contacts.point.conj().tolist(),
    }


@dataclass(frozen=True)
class PositionMark:
    """One position in the plot. `y` and `state` are None until it is read."""

    number: int
    x: float
    y: float | None
    state: Position | None


@dataclass(frozen=True)
class PositionsPlot:
    """П by position, in a box of 480 × 250. `band` is the top and bottom of the accepted zone."""

    marks: list[PositionMark]
    lines: list[tuple[float, float]]  # each limit of П, and its height
    band: tuple[float, float] | None


def positions_plot(
    design: RotorDesign, rotor: Rotor, measurement: Measurement | None
) -> PositionsPlot:
    """The plot of a rotor. Before its first reading it has only the limits."""
    limits, count = design.of(rotor).limits, design.rotors.positions(rotor)
    values = measurement.pi if measurement else (None,) * count
    states = judge_positions(design, measurement) if measurement else [None] * count
    lines = limits.on_pi or [design.rotors.nominal_pi(rotor)]
    known = [*lines, *(pi for pi in values if pi is not None)]
    margin = max(design.gap.width / 5, (max(known) - min(known)) / 10)
    low, high = min(known) - margin, max(known) + margin

    def y(pi: float) -> float:
        return round(222 - 216 * (pi - low) / (high - low), 1)

    marks = [
        PositionMark(
            n, round(70 + 400 * (n - 0.5) / count, 1), None if pi is None else y(pi), state
        )
        for n, (pi, state) in enumerate(zip(values, states, strict=True), 1)
    ]
    band, guard = None, measurement.uncertainty if measurement else 0.0
    if limits.on_pi:
        top = high if limits.pi_max is None else limits.pi_max - guard
        bottom = low if limits.pi_min is None else limits.pi_min + guard
        band = y(top), y(min(bottom, top))
    return PositionsPlot(marks, [(line, y(line)) for line in lines], band)


def lot_plot(design: RotorDesign, kind: Rotor, lot: str, sizes: Floats) -> Plot:
    """The lot's latest rotors. Control limits appear once the lot has enough rotors to set them."""
    title = Message(
        "Lot {lot}: mean of П min and П max, for its first and its latest rotors", lot=lot
    )
    x = np.arange(1.0, len(sizes) + 1)
    plot = Plot(title, "", "", [Series("line", x, sizes), Series("points", x, sizes)])
    if len(sizes) >= TREND_BASELINE:
        plot = individuals_plot(title, sizes, baseline=TREND_BASELINE) or plot
    limits = [Rule("y", at, Message("limit")) for at in design.of(kind).limits.on_pi]
    nominal = Rule("y", design.rotors.nominal_pi(kind), Message("nominal"), "black")
    return replace(plot, x_label="", y_label="", rules=[*plot.rules, *(limits or [nominal])])
