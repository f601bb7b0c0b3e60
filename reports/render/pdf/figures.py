"""Plots, polar plots and sketches as vector drawings."""

import math
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Circle, Drawing, Line, PolyLine, Rect, String
from reportlab.lib.colors import Color, HexColor

from reports.document.content import COLOURS, Colour, Figure, Plot, Polar, Series, Sketch, Values
from reports.document.language import Translator
from reports.render.axes import Scale, axis, plotted
from reports.render.pdf import fonts

_SIZE = 7.0
_GRID = HexColor("#e3e3e3")


def ink(colour: Colour) -> Color:
    """One of the report's colours, for ReportLab."""
    return HexColor(COLOURS[colour])


def rectangle(x: float, y: float, width: float, height: float, **style: Any) -> Rect:
    """ReportLab's stubs mistype the style of a Rect."""
    return Rect(x, y, width, height, **style)


def draw(figure: Figure, width: float, t: Translator) -> Drawing:
    """A figure with its title, `width` points wide."""
    height = min(0.72 * width, 200) if isinstance(figure, Plot) else min(width, 400) + 12
    drawing = Drawing(width, height, initialFontName=fonts.REGULAR)
    title = fonts.wrapped(t.say(figure.title), width - 6, 8, fonts.BOLD)
    for n, line in enumerate(title):
        _text(drawing, width / 2, height - 9 * (n + 1), line, "middle", size=8, font=fonts.BOLD)
    top = height - 9 * len(title) - 6
    if isinstance(figure, Plot):
        _plot(drawing, figure, top, t)
    elif isinstance(figure, Polar):
        _polar(drawing, figure, top)
    else:
        _sketch(drawing, figure, top, t)
    return drawing


def _text(
    drawing: Drawing,
    x: float,
    y: float,
    text: str,
    anchor: Any = "start",
    colour: Colour = "black",
    size: float = _SIZE,
    font: str = fonts.REGULAR,
) -> None:
    style: dict[str, Any] = {"fontName": font, "fontSize": size, "fillColor": ink(colour)}
    drawing.add(String(x, y, fonts.printable(text), textAnchor=anchor, **style))


def _legend(drawing: Drawing, entries: list[tuple[str, Colour]]) -> float:
    """Lay the legend out along the bottom, and return its height."""
    places, x, row = [], 8.0, 0
    for label, colour in dict.fromkeys(entries):
        room = 18 + fonts.width(label, _SIZE)
        if x + room > drawing.width and x > 8:
            x, row = 8.0, row + 1
        places.append((x, row, label, colour))
        x += room
    for x, line, label, colour in places:
        y = 4 + 9 * (row - line)
        drawing.add(rectangle(x, y + 1, 7, 3, fillColor=ink(colour), strokeColor=None))
        _text(drawing, x + 10, y, label)
    return 9 * (row + 1) + 3 if places else 0


def _plot(drawing: Drawing, plot: Plot, top: float, t: Translator) -> None:
    named = [(t.say(s.label), s.colour) for s in plot.series if s.label and len(s.x)]
    named += [(t.say(rule.label), rule.colour) for rule in plot.rules if rule.label]
    bottom, right, top = _legend(drawing, named) + 24, drawing.width - 14, top - 9
    xs, ys = plotted(plot)
    to_y, y_ticks = axis(ys, bottom, top, zero=any(s.kind == "bars" for s in plot.series))
    left = 8 + max(fonts.width(label, _SIZE) for label in y_ticks.values())
    to_x, x_ticks = axis(xs, left, right)
    for value, label in y_ticks.items():
        drawing.add(Line(left, to_y(value), right, to_y(value), strokeColor=_GRID, strokeWidth=0.4))
        _text(drawing, left - 3, to_y(value) - 2.4, label, "end")
    for value, label in x_ticks.items():
        drawing.add(Line(to_x(value), bottom, to_x(value), top, strokeColor=_GRID, strokeWidth=0.4))
        _text(drawing, to_x(value), bottom - 9, label, "middle")
    _text(drawing, (left + right) / 2, bottom - 19, t.say(plot.x_label), "middle")
    _text(drawing, 4, top + 4, t.say(plot.y_label))
    for series in plot.series:
        _series(drawing, series, to_x, to_y)
    for rule in plot.rules:
        x, y = float(to_x(rule.at)), float(to_y(rule.at))
        ends = (x, bottom, x, top) if rule.axis == "x" else (left, y, right, y)
        drawing.add(
            Line(*ends, strokeColor=ink(rule.colour), strokeWidth=0.8, strokeDashArray=[3, 2])
        )
    drawing.add(
        rectangle(
            left,
            bottom,
            right - left,
            top - bottom,
            fillColor=None,
            strokeColor=ink("grey"),
            strokeWidth=0.5,
        )
    )


def _series(drawing: Drawing, series: Series, to_x: Scale, to_y: Scale) -> None:
    x, y, colour = to_x(series.x).tolist(), to_y(series.y).tolist(), ink(series.colour)
    if series.kind == "bars":
        base = float(to_y(0))
        for left, right, top in zip(x, x[1:], y, strict=False):
            if top > base:
                drawing.add(
                    rectangle(
                        left,
                        base,
                        0.9 * (right - left),
                        top - base,
                        fillColor=colour,
                        strokeColor=None,
                    )
                )
    elif series.kind == "spans":
        stroke = min(3, 0.6 * drawing.width / (len(x) + 1))
        for at, low, high in zip(x, y, to_y(series.top).tolist(), strict=True):
            drawing.add(Line(at, low - 0.3, at, high + 0.3, strokeColor=colour, strokeWidth=stroke))
    else:
        points = [point for point in zip(x, y, strict=True) if math.isfinite(sum(point))]
        if series.kind == "points":
            for point in points:
                drawing.add(Circle(*point, 1.7, fillColor=colour, strokeColor=None))
        elif len(points) > 1:
            flat = [value for point in points for value in point]
            drawing.add(PolyLine(flat, strokeColor=colour, strokeWidth=0.8, strokeLineJoin=1))


def _polar(drawing: Drawing, polar: Polar, top: float) -> None:
    known = [value for value in (*polar.values, *polar.limits) if value is not None]
    low, high = min(known), max(max(known), min(known) + 0.001)
    spoke, centre = (top - 14) / 2 - 10, complex(drawing.width / 2, (top + 14) / 2)

    def radius(value: float) -> float:
        return spoke * (0.35 + 0.6 * (value - low) / (high - low))

    turns = np.exp(2j * np.pi * np.arange(len(polar.values)) / len(polar.values)) * 1j
    every = math.ceil(len(turns) / 24)
    for n, turn in enumerate(turns.tolist()):
        end, label = centre + spoke * turn, centre + (spoke + 6) * turn
        drawing.add(
            Line(centre.real, centre.imag, end.real, end.imag, strokeColor=_GRID, strokeWidth=0.5)
        )
        if n % every == 0:
            _text(drawing, label.real, label.imag - 2.4, str(n + 1), "middle", "grey")
    for limit in polar.limits:
        style: dict[str, Any] = {"strokeWidth": 0.7, "strokeDashArray": [3, 2], "fillColor": None}
        drawing.add(
            Circle(centre.real, centre.imag, radius(limit), strokeColor=ink("red"), **style)
        )
    points = [
        None if value is None else centre + radius(value) * turn
        for value, turn in zip(polar.values, turns.tolist(), strict=True)
    ]
    colour = ink(polar.colour)
    for here, after in zip(points, points[1:] + points[:1], strict=True):
        if here is not None:
            drawing.add(Circle(here.real, here.imag, 1.6, fillColor=colour, strokeColor=None))
            if after is not None:
                drawing.add(Line(here.real, here.imag, after.real, after.imag, strokeColor=colour))
    measured = [value for value in polar.values if value is not None]
    _text(drawing, centre.real, 5, f"П {min(measured):.4f} … {max(measured):.4f}", "middle")


def _sketch(drawing: Drawing, sketch: Sketch, top: float, t: Translator) -> None:
    bottom = _legend(drawing, [(t.say(s.label), s.colour) for s in sketch.series if s.label]) + 6
    xs = np.concatenate([*(s.x for s in sketch.series), [label[0] for label in sketch.labels]])
    ys = np.concatenate([*(s.y for s in sketch.series), [label[1] for label in sketch.labels]])
    scale = min((drawing.width - 24) / np.ptp(xs), (top - bottom - 8) / np.ptp(ys))

    def to_x(x: Values | float) -> Any:
        return drawing.width / 2 + scale * (np.asarray(x) - (xs.min() + xs.max()) / 2)

    def to_y(y: Values | float) -> Any:
        return (top + bottom) / 2 + scale * (np.asarray(y) - (ys.min() + ys.max()) / 2)

    for series in sketch.series:
        _series(drawing, series, to_x, to_y)
    for x, y, label in sketch.labels:
        _text(drawing, float(to_x(x)), float(to_y(y)) - 3, t.say(label), "middle", size=8.5)
