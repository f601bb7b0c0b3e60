"""The model's prediction, the test record, the diagnosis and the remaining life."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict

import numpy as np

from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.message import Message
from metrology.motor.bench import BenchTest
from metrology.motor.diagnosis import Baseline, Diagnosis
from metrology.motor.life import Life
from metrology.motor.model import Point, Prediction
from reports.document.content import (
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
_MODEL_NOTE = Message(
    "This is a model, not a measurement. It has no friction and no leak through the valve, and the "
    "bench motor failed at a smaller gap than it predicts."
)


def prediction_result(design: RotorDesign, prediction: Prediction) -> Result:
    """The result of `motor predict`."""
    marks: tuple[tuple[float | None, str, Colour], ...] = (
        (prediction.critical_gap, Message("critical gap"), "orange"),
        (prediction.worn_out_gap, Message("worn-out gap"), "red"),
    )
    facts = [
        (Message("Displacement as an orbital motor, cm³"), mm(prediction.displacement_cm3, 1)),
        *((name, Message("not reached") if gap is None else mm(gap, 3)) for gap, name, _ in marks),
    ]
    rules = [Rule("x", gap, name, colour) for gap, name, colour in marks if gap]
    document = Document(Message("Model of the motor"), design.name)
    document.add(
        Text(_MODEL_NOTE),
        Facts(facts),
        _points_table([prediction.chosen, *prediction.curve[::6]]),
        Figures(_curve_plots(prediction.curve, rules)),
    )
    figures = {
        "note": _MODEL_NOTE,
        **asdict(prediction.chosen),
        "critical_gap": prediction.critical_gap,
        "worn_out_gap": prediction.worn_out_gap,
        "curve": [asdict(point) for point in prediction.curve],
    }
    return Result(figures, document).warn(*prediction.warnings)


def _points_table(points: Sequence[Point]) -> Table:
    header: list[str] = [Message("Gap, mm"), _QUANTITIES["speed"], _QUANTITIES["torque"]]
    header += [Message("Leak, l/min"), "η v", "η m", "η"]
    rows = [
        [
            mm(point.gap, 3),
            mm(point.speed_rpm, 1),
            mm(point.torque_nm, 0),
            mm(point.leak_lpm, 2),
            mm(point.volumetric_efficiency, 3),
            mm(point.mechanical_efficiency, 3),
            mm(point.efficiency, 3),
        ]
        for point in sorted(points, key=lambda point: point.gap)
    ]
    return Table(header, rows, "r" * len(header))


def _curve_plots(points: Sequence[Point], rules: Sequence[Rule]) -> list[Plot]:
    gaps = [point.gap for point in points]

    def plot(title: str, lines: Mapping[str, list[float]]) -> Plot:
        series = [
            Series("line", gaps, values, colour, name)
            for (name, values), colour in zip(lines.items(), COLOURS, strict=False)
        ]
        return Plot(title, Message("Gap, mm"), "", series, rules)

    efficiencies = {
        "η": [point.efficiency for point in points],
        "η v": [point.volumetric_efficiency for point in points],
        "η m": [point.mechanical_efficiency for point in points],
    }
    return [
        plot(_QUANTITIES["speed"], {"": [point.speed_rpm for point in points]}),
        plot(_QUANTITIES["torque"], {"": [point.torque_nm for point in points]}),
        plot(Message("Leak, l/min"), {"": [point.leak_lpm for point in points]}),
        plot(Message("Efficiency"), efficiencies),
    ]


def bench_record(test: BenchTest, inner: str | None, outer: str | None) -> Result:
    """The result of `motor accept`, for the rotors with these serials."""
    efficiencies = (
        ("overall", Message("Overall efficiency η"), test.overall),
        ("volumetric", Message("Volumetric efficiency η v"), test.volumetric),
        ("mechanical", Message("Mechanical efficiency η m"), test.mechanical),
    )
    serials = ((Message("Inner rotor"), inner), (Message("Outer rotor"), outer))
    rule = Message(
        "The motor is worn out at {limit:.3f} or less, which is 20 % below the rated efficiency. "
        "Within U of that limit it is uncertain.",
        limit=test.limit,
    )
    by_flow = Message("flow alone, at constant speed: η = K3/Q")
    facts = [
        *((name, serial) for name, serial in serials if serial),
        (Message("Rated efficiency"), mm(test.rated, 3)),
        (Message("Decision rule"), rule),
        (Message("Method"), by_flow if test.flow_only else "η = M ω / (Δp Q)"),
    ]
    not_stated = Message("not stated")
    rows = [
        [
            _QUANTITIES[name],
            figure(float(reading.values.mean())),
            f"{100 * reading.relative:g} %" if reading.relative else not_stated,
        ]
        for name, reading in test.readings.items()
    ]
    rows += [
        [
            name,
            mm(efficiency.value, 3),
            mm(efficiency.uncertainty, 3) if efficiency.uncertainty else not_stated,
        ]
        for _, name, efficiency in efficiencies
        if efficiency
    ]
    document = Document(Message("Motor test record"), " + ".join(filter(None, (inner, outer))))
    document.add(
        _STATES[test.state],
        *map(Text, test.warnings),
        Facts(facts),
        Table(["", Message("value"), "U, k = 2"], rows, "lrr"),
        QC_SIGNATURES,
    )
    figures = {
        "state": test.state,
        "inner": inner,
        "outer": outer,
        "limit": test.limit,
        **{key: asdict(efficiency) for key, _, efficiency in efficiencies if efficiency},
        "warnings": test.warnings,
    }
    return Result(figures, document)


def diagnosis_result(baseline: Baseline, diagnosis: Diagnosis, speed_rpm: float) -> Result:
    """The result of `motor diagnose`."""
    facts = [(Message("Reason"), diagnosis.reason)]
    if diagnosis.gap_range:
        low, high = diagnosis.gap_range
        gaps = f"> {mm(low, 2)}" if high is None else f"{mm(low, 2)} … {mm(high, 2)}"
        facts.append((Message("Gaps that the data support, mm"), gaps))
    if diagnosis.healthy_speed_rpm is not None:
        facts.append((Message("A healthy motor's speed, rpm"), mm(diagnosis.healthy_speed_rpm, 0)))
    facts.append(
        (Message("Largest error of the baseline's speeds, rpm"), mm(baseline.resolution_rpm, 0))
    )
    gap, short, worn = baseline.bench.gap, baseline.shortfall_rpm, baseline.worn
    series = [
        Series("points", gap[~worn], short[~worn], "green", Message("serviceable")),
        Series("points", gap[worn], short[worn], "red", Message("worn out")),
    ]
    rules = [Rule("y", baseline.worn_out_rpm, Message("limit"), "grey")]
    if diagnosis.healthy_speed_rpm is not None:
        rules.append(
            Rule("y", diagnosis.healthy_speed_rpm - speed_rpm, Message("this motor"), "blue")
        )
    plot = Plot(
        Message("The baseline"),
        Message("Gap, mm"),
        Message("Healthy speed minus measured speed, rpm"),
        series,
        rules,
    )
    document = Document(
        Message("Diagnosis"), blocks=[_STATES[diagnosis.state], Facts(facts), Figures([plot], 1)]
    )
    return Result(asdict(diagnosis) | {"resolution_rpm": baseline.resolution_rpm}, document)


def life_result(life: Life, times: Floats, gaps: Floats, limit: float, hours: bool) -> Result:
    """The result of `motor life`. The times are running hours, or else days."""
    unit = Message("hours") if hours else Message("days")
    remaining, low, high = (
        Message("not bounded") if time is None else f"{time:.0f}"
        for time in (life.remaining, *life.interval)
    )
    facts = [
        (Message("Remaining from the last measurement, {unit}", unit=unit), remaining),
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
    note = Text(Message("This assumes that the gap goes on growing evenly, under the same load."))
    document = Document(Message("Remaining life"), blocks=[Facts(facts), note, Figures([plot], 1)])
    result = Result(asdict(life) | {"unit": unit, "limit": limit}, document)
    if life.past_limit:
        result.warn(Message("The last gap measured is already at or over the limit."))
    return result.warn()
