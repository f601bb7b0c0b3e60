"""The plots and sketches of a report, as SVG for a page."""

import math
from collections.abc import Iterator

import numpy as np
from markupsafe import Markup, escape

from reports.document.content import COLOURS, Figure, Plot, Series, Sketch
from reports.document.language import Translator
from reports.render.axes import Scale, axis, plotted

_LEFT, _TOP = 62, 10


def figure_svg(figure: Figure, t: Translator, width: int = 560, height: int = 240) -> Markup:
    """A figure with its caption and legend. Polar plots are for paper only."""
    if isinstance(figure, Plot):
        shapes = _plot(figure, t, width, height)
        named = [(rule.label, rule.colour) for rule in figure.rules]
    elif isinstance(figure, Sketch):
        shapes, named, height = _sketch(figure, t, width), [], width
    else:
        return Markup()
    named = [(series.label, series.colour) for series in figure.series] + named
    legend = "".join(
        f'<span class="key {colour}">{escape(t.say(label))}</span>'
        for label, colour in dict.fromkeys(named)
        if label
    )
    title = escape(t.say(figure.title))
    return Markup(
        f'<figure><figcaption>{title} {legend}</figcaption><svg viewBox="0 0 {width} {height}" '
        f'role="img" aria-label="{title}">{"".join(shapes)}</svg></figure>'
    )


def _text(x: float, y: float, text: str, anchor: str) -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(text)}</text>'


def _line(x1: float, y1: float, x2: float, y2: float, style: str) -> str:
    return f'<line x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}" {style}/>'


def _plot(plot: Plot, t: Translator, width: int, height: int) -> Iterator[str]:
    right, bottom = width - 14, height - (38 if plot.x_label else 8)
    top = _TOP + 14 if plot.y_label else _TOP
    xs, ys = plotted(plot)
    to_x, x_ticks = axis(xs, _LEFT, right)
    to_y, y_ticks = axis(ys, bottom, top, zero=any(s.kind == "bars" for s in plot.series))
    for value, label in y_ticks.items():
        yield _line(_LEFT, to_y(value), right, to_y(value), 'class="grid"')
        yield _text(_LEFT - 6, to_y(value) + 4, label, "end")
    if plot.x_label:
        yield from (_text(to_x(x), bottom + 16, label, "middle") for x, label in x_ticks.items())
        yield _text((_LEFT + right) / 2, height - 4, t.say(plot.x_label), "middle")
    yield _text(4, _TOP + 2, t.say(plot.y_label), "start")
    for series in plot.series:
        yield from _series(series, to_x, to_y)
    for rule in plot.rules:
        style = f'class="rule" stroke="{COLOURS[rule.colour]}"'
        if rule.axis == "x":
            yield _line(to_x(rule.at), bottom, to_x(rule.at), top, style)
        else:
            yield _line(_LEFT, to_y(rule.at), right, to_y(rule.at), style)


def _sketch(sketch: Sketch, t: Translator, size: int) -> Iterator[str]:
    radius = 1.04 * max(np.abs([*series.x, *series.y]).max() for series in sketch.series)
    to_x = axis(np.array([-radius, radius]), 0, size)[0]
    to_y = axis(np.array([-radius, radius]), size, 0)[0]
    for series in sketch.series:
        yield from _series(series, to_x, to_y)
    for x, y, label in sketch.labels:
        yield _text(float(to_x(x)), float(to_y(y)) + 4, t.say(label), "middle")


def _series(series: Series, to_x: Scale, to_y: Scale) -> Iterator[str]:
    xs, ys, colour = to_x(series.x).tolist(), to_y(series.y).tolist(), COLOURS[series.colour]
    if series.kind == "bars":
        for left, right, top in zip(xs, xs[1:], ys, strict=False):
            yield (
                f'<rect class="bar" x="{left:.1f}" y="{top:.1f}" width="{right - left:.1f}" '
                f'height="{to_y(0) - top:.1f}" fill="{colour}"/>'
            )
    elif series.kind == "spans":
        for x, low, high in zip(xs, ys, to_y(series.top).tolist(), strict=True):
            yield _line(x, low, x, high, f'stroke="{colour}"')
    else:
        points = [point for point in zip(xs, ys, strict=True) if math.isfinite(sum(point))]
        if series.kind == "points":
            for x, y in points:
                yield f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3.2" fill="{colour}"/>'
        else:
            path = " ".join(f"{x:.1f},{y:.1f}" for x, y in points)
            yield f'<polyline points="{path}" fill="none" stroke="{colour}" stroke-width="1.4"/>'
