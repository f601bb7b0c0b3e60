"""The model's prediction, the test record, the diagnosis and the remaining life."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from metrology.arrays import Floats
from metrology.design import Design
from metrology.mesh.floating import critical_gap
from metrology.message import Message
from metrology.motor.bench import Efficiency, Quantity
from metrology.motor.diagnosis import Baseline, Diagnosis
from metrology.motor.life import Life
from metrology.motor.model import WORN_OUT, Motor
from reports.content import (
    COLOURS,
    QC_SIGNATURES,
    Banner,
    Colour,
    Document,
    Facts,
    Figures,
    Plot,
    Result,
    Rule,
    Series,
    Table,
    Text,
    figure,
    mm,
)

_STATES = {
    "serviceable": Banner(Message("serviceable"), "green"),
    "worn-out": Banner(Message("worn out"), "red"),
    "uncertain": Banner(Message("uncertain"), "purple"),
    "unknown": Banner(Message("unknown"), "grey"),
}
_QUANTITIES = {
    "speed": Message("Speed, rpm"),
    "torque": Message("Torque, N·m"),
    "flow": Message("Flow, l/min"),
    "pressure_drop": Message("Pressure drop, MPa"),
}
_EFFICIENCIES = {"overall": "η", "volumetric": "η v", "mechanical": "η m"}


def prediction(design: Design, motor: Motor, gap: float | None) -> Result:
    critical, worn_out = critical_gap(design.rotors), motor.worn_out_gap(design.gap.centre)
    widest = 1.15 * max(critical or 0, worn_out or 0, 2 * design.gap.max)
    points = [motor.at(at) for at in np.linspace(0, widest, 61).tolist()]
    chosen = motor.at(design.gap.centre if gap is None else gap)
    label = Message(
        "A model, not a measurement. It has no friction and no leak through the valve, and the "
        "bench motor failed at a smaller gap than it predicts."
    )
    marks: tuple[tuple[float | None, str, Colour], ...] = (
        (critical, Message("critical gap"), "orange"),
        (worn_out, Message("worn-out gap"), "red"),
    )
    rules = [Rule("x", at, name, colour) for at, name, colour in marks if at]
    gaps = [point.gap for point in points]

    def plot(title: str, *lines: tuple[str, str]) -> Plot:
        series = [
            Series("line", gaps, [getattr(point, key) for point in points], colour, name)
            for (key, name), colour in zip(lines, COLOURS, strict=False)
        ]
        return Plot(title, Message("Gap, mm"), "", series, rules)

    leak = Message("Leak, l/min")
    header = [
        Message("Gap, mm"),
        _QUANTITIES["speed"],
        _QUANTITIES["torque"],
        leak,
        "η v",
        "η m",
        "η",
    ]
    rows = [
        [
            mm(value, decimals)
            for value, decimals in zip(asdict(point).values(), (3, 1, 0, 2, 3, 3, 3), strict=True)
        ]
        for point in sorted([chosen, *points[::6]], key=lambda point: point.gap)
    ]
    plots = [
        plot(_QUANTITIES["speed"], ("speed_rpm", "")),
        plot(_QUANTITIES["torque"], ("torque_nm", "")),
        plot(leak, ("leak_lpm", "")),
    ]
    plots.append(
        plot(
            Message("Efficiency"),
            ("efficiency", "η"),
            ("volumetric_efficiency", "η v"),
            ("mechanical_efficiency", "η m"),
        )
    )
    facts = [
        (Message("Displacement as an orbital motor, cm³"), mm(motor.displacement_cm3, 1)),
        *((name, mm(at, 3)) for at, name, _ in marks),
    ]
    document = Document(
        Message("Model of the motor"),
        design.name,
        [Text(label), Facts(facts), Table(header, rows, "r" * 7), Figures(plots)],
    )
    figures = {"note": label, **asdict(chosen), "critical_gap": critical, "worn_out_gap": worn_out}
    return Result(figures | {"curve": [asdict(point) for point in points]}, document)


def bench_record(
    found: Mapping[str, Efficiency],
    readings: Mapping[str, Quantity],
    rated: float,
    serials: Sequence[str | None],
) -> Result:
    state = found["overall"].state(rated)
    facts = [
        *(
            (name, serial or "—")
            for name, serial in zip(
                (Message("Inner rotor"), Message("Outer rotor")), serials, strict=True
            )
        ),
        (Message("Rated efficiency"), mm(rated, 3)),
        (
            Message("Decision rule"),
            Message(
                "worn out at or under {limit:.3f}, a fifth below rated; uncertain within U of it",
                limit=WORN_OUT * rated,
            ),
        ),
        (
            Message("Method"),
            "η = M ω / (Δp Q)"
            if "torque" in readings
            else Message("flow alone, at constant speed: η = K3/Q"),
        ),
    ]
    rows = [
        [
            _QUANTITIES[key],
            figure(float(q.values.mean())),
            f"{100 * q.relative:g} %" if q.relative else "—",
        ]
        for key, q in readings.items()
    ]
    rows += [
        [_EFFICIENCIES[key], mm(e.value, 3), mm(e.uncertainty or None, 3)]
        for key, e in found.items()
    ]
    document = Document(Message("Motor test record"), " + ".join(filter(None, serials)))
    document.add(
        _STATES[state],
        Facts(facts),
        Table(["", Message("value"), "U, k = 2"], rows, "lrr"),
        QC_SIGNATURES,
    )
    figures = {"state": state, "inner": serials[0], "outer": serials[1], "limit": WORN_OUT * rated}
    result = Result(
        figures | {key: asdict(efficiency) for key, efficiency in found.items()}, document
    )
    unstated = [Message("An instrument's uncertainty is not stated, and is not in the guard band.")]
    return result.warn(*unstated * any(not q.relative for q in readings.values()))


def diagnosis_result(baseline: Baseline, found: Diagnosis, speed_rpm: float) -> Result:
    facts = [
        (Message("Reason"), found.reason),
        (
            Message("Gaps that the data support, mm"),
            " … ".join(mm(gap, 2) for gap in found.gap_range) if found.gap_range else "—",
        ),
        (Message("A healthy motor's speed, rpm"), mm(found.healthy_speed_rpm, 0)),
        (Message("Worst miss in cross-validation, rpm"), mm(baseline.resolution_rpm, 0)),
    ]
    gap, short, worn = baseline.bench.gap, baseline.shortfall_rpm, baseline.worn
    series = [
        Series("points", gap[~worn], short[~worn], "green", Message("serviceable")),
        Series("points", gap[worn], short[worn], "red", Message("worn out")),
    ]
    rules = [Rule("y", baseline.worn_out_rpm, Message("limit"), "grey")]
    if found.healthy_speed_rpm is not None:
        rules.append(Rule("y", found.healthy_speed_rpm - speed_rpm, Message("this motor"), "blue"))
    plot = Plot(
        Message("The baseline"),
        Message("Gap, mm"),
        Message("speed short of healthy, rpm"),
        series,
        rules,
    )
    document = Document(
        Message("Diagnosis"), blocks=[_STATES[found.state], Facts(facts), Figures([plot], 1)]
    )
    return Result(asdict(found) | {"resolution_rpm": baseline.resolution_rpm}, document)


def life_result(life: Life, times: Floats, gaps: Floats, limit: float, hours: bool) -> Result:
    unit = Message("hours") if hours else Message("days")
    low, high = (Message("not bounded") if end is None else f"{end:.0f}" for end in life.interval)
    facts = [
        (Message("Remaining from the last measurement, {unit}", unit=unit), mm(life.remaining, 0)),
        (Message("95 % interval"), Message("{low} … {high}", low=low, high=high)),
        (Message("Wear in 1000 {unit}, mm", unit=unit), mm(1000 * life.rate)),
    ]
    x = np.array([-float(np.ptp(times)), life.remaining or 0])
    series = [
        Series("points", times - times.max(), gaps),
        Series("line", x, life.gap_now + life.rate * x, "grey"),
    ]
    plot = Plot(
        Message("Wear"), unit, Message("Gap, mm"), series, [Rule("y", limit, Message("limit"))]
    )
    note = Text(Message("This takes the gap to go on growing evenly, under the same duty."))
    document = Document(Message("Remaining life"), blocks=[Facts(facts), note, Figures([plot], 1)])
    past = [Message("The last gap measured is already at or over the limit.")]
    result = Result(asdict(life) | {"unit": unit, "limit": limit}, document)
    return result.warn(*past * bool(gaps[times.argmax()] >= limit))
