"""A text file or a workbook as rows of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, time
from functools import partial
from typing import Any

from gauges.files import MEGABYTE, Source
from gauges.text import decode
from metrology.errors import InputError

Row = tuple[int, list[str]]

_UNPACKED_LIMIT_MB = 500
_MOST_COLUMNS = 500
_DELIMITERS = ("\t", ";", ",", "|", " ")


@dataclass(frozen=True)
class Grid:
    """One sheet, or one way to split a text file. `rows()` gives line numbers and cells."""

    place: str
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    sheet: str = ""


def sheets(source: Source, encoding: str | None = None) -> list[list[Grid]]:
    """For each sheet of the file, the ways in which it might be split into cells."""
    if source.data.startswith(b"PK\x03\x04"):
        return [[grid] for grid in _workbook(source)]
    if source.data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source.name}: this is an old .xls workbook, or one with a password. "
            "Save it as .xlsx without a password, or as CSV."
        )
    text = decode(source, encoding)
    present = [mark for mark in _DELIMITERS if mark in text[:100_000]] or [","]
    return [[Grid(source.name, partial(_split, source.name, text, m), m) for m in present]]


def _split(name: str, text: str, delimiter: str) -> Iterator[Row]:
    lines = io.StringIO(text, newline=None)
    if delimiter == " ":
        yield from ((n, line.split()) for n, line in enumerate(lines, 1))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A quote left open takes every later line into one cell, and would lose those rows.
            if reader.line_num > line and any(
                part.count(delimiter) >= max(len(cells) - 1, 1)
                for cell in cells
                for part in cell.split("\n")[1:]
            ):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{name}, line {line}: a quotation mark is not closed, or the line is too long. "
            "Close or remove the mark."
        ) from None


def _workbook(source: Source) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked <= _UNPACKED_LIMIT_MB * MEGABYTE:
            with warnings.catch_warnings(action="ignore"):
                values, formulas = (
                    openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=only)
                    for only in (True, False)
                )
    except Exception:  # openpyxl raises whatever its XML and zip layers do
        raise _damaged(source.name) from None
    if unpacked > _UNPACKED_LIMIT_MB * MEGABYTE:
        raise InputError(
            f"{source.name}: the workbook unpacks to over {_UNPACKED_LIMIT_MB} MB. Save it as CSV."
        )
    places = {sheet.title: f"{source.name}, sheet {sheet.title!r}" for sheet in values.worksheets}
    return [
        Grid(place, partial(_sheet_rows, place, values[title], formulas[title]), sheet=title)
        for title, place in places.items()
        if values[title].sheet_state == "visible"
    ]


def _damaged(place: str) -> InputError:
    return InputError(f"{place}: not an .xlsx workbook, or a damaged one. Save it again as .xlsx.")


def _sheet_rows(place: str, values: Any, formulas: Any) -> Iterator[Row]:
    from openpyxl.cell.read_only import EMPTY_CELL

    try:
        # The size that a sheet declares is often wrong, and would cut rows off.
        values.reset_dimensions()
        formulas.reset_dimensions()
        written, reached = formulas.iter_rows(), 0
        for line, row in enumerate(values.iter_rows(), 1):
            cells = [_text(cell) for cell in row[:_MOST_COLUMNS]]
            # A formula never calculated looks empty. Show it, so that it is refused.
            blank = [n for n, text in enumerate(cells) if not text and row[n] is not EMPTY_CELL]
            if blank:
                for _ in range(line - reached):
                    twin = next(written)
                reached = line
                for n in blank:
                    if twin[n].data_type == "f" and row[n].data_type == "n":
                        cells[n] = f"{UNCALCULATED}{twin[n].value}"
            yield line, cells
    except Exception:
        raise _damaged(place) from None


UNCALCULATED = "\x01"  # leads a formula whose value the workbook does not hold


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool) and value % 1 == 0:
        padded = re.fullmatch("0+", cell.number_format or "")
        return f"{int(value):0{len(padded[0]) if padded else 1}d}"
    return str(value)
