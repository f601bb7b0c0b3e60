"""The plots of a lot's П, form errors and further sizes."""

from collections.abc import Sequence
from datetime import datetime

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart
from metrology.message import Message, led_by
from reports.document.content import (
    VERDICT_COLOURS,
    Plot,
    Polar,
    Rule,
    Series,
    histogram,
)

ROTOR_TITLES = {"inner": Message("Inner rotors"), "outer": Message("Outer rotors")}
_LEAST_FOR_A_HISTOGRAM = 10  # rotors; fewer are shown one by one


def polar_plots(design: RotorDesign, parts: Sequence[JudgedPart]) -> list[Polar]:
    """Each rotor's П by position, with its limits. An estimate has no positions, and so no plot."""
    return [
        Polar(
            led_by(m.serial, VERDICT_WORDS[part.verdict]),
            m.pi,
            design.of(m.rotor).limits.on_pi,
            VERDICT_COLOURS[part.verdict],
        )
        for part in parts
        if not (m := part.measurement).estimated
    ]


def size_plots(lot: Lot) -> list[Plot]:
    """For each kind of rotor, histograms of П and form. A few rotors are shown by position."""
    sizes, forms = [], []
    for rotor in ROTORS:
        measured, limits = [part.measurement for part in lot.of(rotor)], lot.design.of(rotor).limits
        title, limit = ROTOR_TITLES[rotor], Message("limit")
        if len(measured) >= _LEAST_FOR_A_HISTOGRAM:
            bars = histogram([pi for m in measured for pi in m.pi if pi is not None])
            rules = [Rule("x", at, limit) for at in limits.on_pi]
            sizes.append(Plot(title, Message("П, mm"), Message("positions"), [bars], rules))
            rules = [] if limits.form_max is None else [Rule("x", 1000 * limits.form_max, limit)]
            if seen := [1000 * m.form_error for m in measured if not m.estimated]:
                bars = histogram(seen)
                forms.append(Plot(title, Message("Form, µm"), Message("rotors"), [bars], rules))
        elif measured:
            series = [one for m in measured for one in _by_position(m)]
            rules = [Rule("y", at, limit) for at in limits.on_pi]
            sizes.append(Plot(title, Message("position"), Message("П, mm"), series, rules))
    return sizes + forms + _further_size_plots(lot)


def _further_size_plots(lot: Lot) -> list[Plot]:
    """Each further size, rotor by rotor in the order measured, with its limits."""
    plots = []
    for rotor in ROTORS:
        measured = sorted(
            (p.measurement for p in lot.of(rotor)), key=lambda m: m.time or datetime.min
        )
        for size in lot.design.of(rotor).sizes:
            points = [
                (n, at) for n, m in enumerate(measured, 1) for at in m.sizes.get(size.name, ())
            ]
            rules = [
                Rule("y", at, Message("limit")) for at in (size.min, size.max) if at is not None
            ]
            title, along = (
                led_by(ROTOR_TITLES[rotor], size.name),
                Message("rotors, in the order measured"),
            )
            series = [Series("points", [n for n, _ in points], [at for _, at in points])]
            plots += [Plot(title, along, Message("mm"), series, rules)] if points else []
    return plots


def _by_position(m: Measurement) -> list[Series]:
    positions = [n for n, pi in enumerate(m.pi, 1) if pi is not None]
    values = [pi for pi in m.pi if pi is not None]
    return [Series("line", positions, values), Series("points", positions, values)]
