"""The units of a table of readings, wherever it states them."""

import re

from gauges.comparator import TEMPERATURES
from gauges.tables.cells import MILLIMETRES, clean, fold, number_and_unit
from gauges.tables.table import Table
from metrology.errors import InputError

_UNIT_IN_TITLE = re.compile(r"(?<!\w)(μm|um|мкм|microns?|micromet\w+|inch|inches|дюйм\w*)(?!\w)")


def column_scales(table: Table, keys: list[str], asked: str | None) -> dict[str, float | None]:
    """Millimetres for each unit of each column of values; None where nothing says."""
    line = table.header_line
    units = {key: table.header.units.get(key) for key in keys}
    stated = {MILLIMETRES.get(unit) for unit in units.values() if unit}
    if asked and asked not in MILLIMETRES:
        raise InputError(f"{table.place}: readings cannot be in {asked}. Use mm, um or in.")
    if None in stated:
        unknown = next(unit for unit in units.values() if unit and unit not in MILLIMETRES)
        table.complain(line, f"unknown unit {unknown!r}. Use mm, µm or in.")
    elif asked and stated - {MILLIMETRES[asked]}:
        table.complain(line, f"the header's unit is not --unit {asked}. Leave --unit out.")
    elif len(stated) > 1 and None in units.values():
        table.complain(line, "the positions have different units, and some none. Give each one.")
    elif not (stated or asked or "unit" in table) and (
        hint := _UNIT_IN_TITLE.search(fold(table.title + " ".join(table.header.ignored)))
    ):
        table.complain(
            line,
            f"the title mentions {hint[1]}, but the columns name no unit. "
            "Put the unit in the header, or give --unit.",
        )
    default = MILLIMETRES[asked] if asked else next(iter(stated), None)
    return {key: MILLIMETRES.get(unit) if unit else default for key, unit in units.items()}


def celsius_in(table: Table, line: int, cells: list[str], key: str) -> float | None:
    text = clean(cells[table.header.columns[key]]) if key in table.header.columns else ""
    if not text:
        return None
    value, unit = number_and_unit(text)
    unit = (unit or table.header.units.get(key, "c")).lstrip("° ")
    if value is None or unit not in ("", "c", "с", "f"):
        table.not_a_number(line, key, text)
        return None
    celsius = (value - 32) / 1.8 if unit == "f" else value
    if not TEMPERATURES[0] <= celsius <= TEMPERATURES[1]:
        table.complain(
            line,
            f"{key}: {text} is outside {TEMPERATURES[0]}…{TEMPERATURES[1]} °C. "
            f"If it is Fahrenheit, head the column '{key}, °F'.",
        )
    return celsius


def with_unit(
    table: Table, line: int, cells: list[str], key: str, scale: float | None
) -> tuple[float | None, float | None]:
    """A value whose unit is in its own cell, or in a unit column."""
    text = clean(cells[table.header.columns[key]])
    value, own = number_and_unit(text)
    if value is None or (own and own not in MILLIMETRES):
        table.not_a_number(line, key, text)
        return None, None
    column = fold(cells[table.header.columns["unit"]]) if "unit" in table.header.columns else ""
    scales = {MILLIMETRES.get(unit, 0.0) for unit in (own, column) if unit}
    scales |= {scale} if scale else set()
    if len(scales) != 1 or 0.0 in scales:
        table.complain(line, "the unit is missing, unknown or stated two ways. Use mm, µm or in.")
        return None, None
    return value, scales.pop()
