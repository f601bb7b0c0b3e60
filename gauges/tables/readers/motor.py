"""Tables from a motor's test stand and its service log."""

import numpy as np

from gauges.files.dates import times
from gauges.files.source import Source
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT
from gauges.tables.readers.plain_table import Columns, Schema, read_columns
from gauges.tables.words import vocabulary
from metrology.arrays import Floats
from metrology.message import Message
from metrology.motor.diagnosis import BenchData

_FLOW = dict.fromkeys(("lpm", "l/min", "л/хв", "л/мин"), 1.0)
_UNITS = {
    "flow": _FLOW,
    "flow_set": _FLOW,
    "pressure_drop": {"mpa": 1.0, "мпа": 1.0, "bar": 0.1, "бар": 0.1},
    "speed": dict.fromkeys(("rpm", "1/min", "об/хв", "об/мин"), 1.0),
    "torque": dict.fromkeys(("nm", "n m", "n·m", "нм", "н м", "н·м"), 1.0),
    "gap": MM_PER_TABLE_UNIT,
    "efficiency": {"%": 0.01},
    "hours": {"h": 1.0},
}


def _read(
    source: Source, schema: Schema, encoding: str | None, most_rows: int = 200_000
) -> Columns:
    """The columns. A row such as `Average` would count as one more test, so it is refused."""
    columns = read_columns(source, schema, encoding, most_rows)
    for line, cells in columns.rows:
        if label := next(
            (cell for cell in cells if fold(cell) in vocabulary()["labels"]["statistic"]), None
        ):
            problem = Message(
                "{name} marks a summary, not a test. Remove this row.", name=repr(label[:30])
            )
            columns.table.complain(line, problem)
    return columns


def _positive(columns: Columns, key: str, *, zero: bool = False, most: float = np.inf) -> Floats:
    values = columns.numbers(key, _UNITS[key])
    for (line, _), value in zip(columns.rows, values.tolist(), strict=True):
        if value < 0 or value > most or (value == 0 and not zero):
            columns.table.complain(
                line, f"{key}: {value:g} cannot be. Check the value and the unit in the header."
            )
    return values


def read_bench(source: Source, encoding: str | None = None) -> BenchData:
    """The points of a test stand, with the gap at which each was taken."""
    needs = ("flow_set", "pressure_drop", "speed", "gap", "efficiency")
    columns = _read(source, Schema(tuple((key,) for key in needs), ("stalls",)), encoding, 20_000)
    flow, pressure, speed, gap, efficiency = (
        _positive(columns, key, zero=key != "flow_set", most=5 if key == "gap" else np.inf)
        for key in needs
    )
    stalls = columns.numbers("stalls", blanks=True) > 0 if "stalls" in columns else speed == 0
    columns.table.finish()
    return BenchData(flow, pressure, speed, gap, efficiency, stalls)


def read_test(source: Source, encoding: str | None = None) -> dict[str, Floats]:
    """Repeats at one working point: the flow, and whichever of the rest are there."""
    rest = ("torque", "speed", "pressure_drop")
    columns = _read(source, Schema((("flow",),), rest), encoding)
    found = {
        key: _positive(columns, key, zero=key in ("speed", "torque"))
        for key in ("flow", *rest)
        if key in columns
    }
    columns.table.finish()
    return found


def read_wear(source: Source, encoding: str | None = None) -> tuple[Floats, Floats, bool]:
    """The times, the gaps, and whether the times are running hours rather than days."""
    columns = _read(source, Schema((("hours", "date", "time"), ("gap",))), encoding)
    gaps = _positive(columns, "gap", zero=True, most=5)
    if "hours" in columns:
        when = _positive(columns, "hours", zero=True)
    else:
        texts = columns.texts("date" if "date" in columns else "time")
        moments = times(texts)
        for (line, _), text in zip(columns.rows, texts, strict=True):
            if text and moments[text] is None:
                columns.table.complain(
                    line,
                    f"the date {text[:30]!r} is ambiguous or unreadable. Write it as 2026-03-31.",
                )
        when = (
            np.array([moments[text] for text in texts], dtype="datetime64[s]").astype(float) / 86400
        )
    columns.table.finish()
    return when, gaps, "hours" in columns
