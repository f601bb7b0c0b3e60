"""Tables from a motor's test stand, its service log and its experiments."""

from collections.abc import Sequence

import numpy as np

from gauges.files.dates import times
from gauges.files.problems import not_a_number
from gauges.files.source import Source
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT, unit_sizes
from gauges.tables.form import TableForm
from gauges.tables.readers.plain_table import PlainTable
from gauges.tables.values.read_tables import read_single_table
from gauges.tables.words import vocabulary
from metrology.arrays import Floats
from metrology.message import Message, led_by
from metrology.motor.diagnosis import BenchData

_UNITS_OF = {
    "flow": unit_sizes("lpm"),
    "flow_set": unit_sizes("lpm"),
    "pressure_drop": unit_sizes("mpa", "bar"),
    "speed": unit_sizes("rpm"),
    "torque": unit_sizes("nm"),
    "gap": MM_PER_TABLE_UNIT,
    "efficiency": unit_sizes("%"),
    "hours": unit_sizes("h"),
}
_LARGEST_GAP = 5  # mm: a larger figure is in another unit


def _refuse_summaries(table: PlainTable) -> None:
    """A row such as `Average` would count as one more test."""
    statistics = vocabulary()["labels"]["statistic"]
    for line, cells in table.rows:
        if label := next((cell for cell in cells if fold(cell) in statistics), None):
            problem = Message(
                "{name} marks a summary, not a test. Remove this row.", name=repr(label[:30])
            )
            table.complain(line, problem)


def _positive(table: PlainTable, key: str, *, zero: bool = False) -> Floats:
    values = table.numbers(key, _UNITS_OF[key])
    for (line, _), value in zip(table.rows, values.tolist(), strict=True):
        if value < 0 or (value == 0 and not zero) or (key == "gap" and value > _LARGEST_GAP):
            table.complain(
                line, f"{key}: {value:g} cannot be. Check the value and the unit in the header."
            )
    return values


def read_bench(source: Source, encoding: str | None = None) -> BenchData:
    """Read the points of a test stand, with the gap at which each was taken."""
    needs = ("flow_set", "pressure_drop", "speed", "gap", "efficiency")
    form = TableForm((*needs, "stalls"), needs=needs, exact=True)
    table = PlainTable(read_single_table(source, form, encoding), most_rows=20_000)
    _refuse_summaries(table)
    flow, pressure, speed, gap, efficiency = (
        _positive(table, key, zero=key != "flow_set") for key in needs
    )
    stalls = table.numbers("stalls", blanks=True) > 0 if "stalls" in table else speed == 0
    table.finish()
    return BenchData(flow, pressure, speed, gap, efficiency, stalls)


def read_test(source: Source, encoding: str | None = None) -> dict[str, Floats]:
    """Read repeats at one working point: the flow, and any of torque, speed and pressure drop."""
    form = TableForm(("flow", "torque", "speed", "pressure_drop"), needs=("flow",), exact=True)
    table = PlainTable(read_single_table(source, form, encoding))
    _refuse_summaries(table)
    keys = [key for key in form.values if key in table]
    repeats = {key: _positive(table, key, zero=key in ("speed", "torque")) for key in keys}
    table.finish()
    return repeats


def read_wear(source: Source, encoding: str | None = None) -> tuple[Floats, Floats, bool]:
    """Return the times, the gaps in mm, and whether the times are running hours and not days."""
    clocks = ("hours", "date", "time")
    form = TableForm((*clocks, "gap"), needs=("gap",), needs_one_of=clocks, exact=True)
    table = PlainTable(read_single_table(source, form, encoding))
    _refuse_summaries(table)
    gaps = _positive(table, "gap", zero=True)
    when = _positive(table, "hours", zero=True) if "hours" in table else _days(table)
    table.finish()
    return when, gaps, "hours" in table


def _days(table: PlainTable) -> Floats:
    key = "date" if "date" in table else "time"
    cells = table.cells(key)
    moments = times(text for _, text in cells)
    for line, text in cells:
        if not text:
            table.complain(line, led_by(key, not_a_number(text)))
        elif moments[text] is None:
            table.complain(
                line, f"the date {text[:30]!r} is ambiguous or unreadable. Write it as 2026-03-31."
            )
    seconds = np.array([moments[text] for _, text in cells], "datetime64[s]").astype(float)
    return np.asarray(seconds / 86400)


def read_numbers(source: Source, keys: Sequence[str], encoding: str | None = None) -> list[Floats]:
    """Return the numbers in each of the named columns of an experiment, as they are written."""
    form = TableForm(tuple(keys), needs=tuple(keys), exact=True)
    table = PlainTable(read_single_table(source, form, encoding))
    columns = [table.numbers(key) for key in keys]
    table.finish()
    return columns
