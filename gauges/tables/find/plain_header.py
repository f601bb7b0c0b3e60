"""Finding the header of a plain table: one row, with the exact name of each column.

Nothing is guessed here, because the user may choose the names, such as `x1` and `x2`.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from gauges.files.header_rows import HEADER_WITHIN, first_rows, is_unit, rejoin_units
from gauges.files.problems import NoHeader, at_line, refusal, same_meaning
from gauges.files.source import Source
from gauges.files.split_cells import Grid, sheets
from gauges.files.text import clean, fold
from gauges.files.units import TABLE_UNITS
from gauges.tables.words import vocabulary
from metrology.errors import InputError
from metrology.message import Message

# These need no comma or bracket before them, as in `torque_nm`.
_TRAILING_UNITS = (*TABLE_UNITS, "c", "f", "nm", "mpa", "bar", "rpm", "lpm", "h")


@dataclass
class PlainHeader:
    """A row of a file, read as a header. `columns` and `units` have an entry for each known key.

    The rows with data start after `line`. `missing` names the required columns that are not there.
    """

    grid: Grid
    line: int
    cells: list[str]
    width: int
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def find_plain_header(
    source: Source, required: Sequence[Sequence[str]], optional: Sequence[str], encoding: str | None
) -> PlainHeader:
    """Return the header of the file's one table. Raise NoHeader if no sheet has the columns.

    Each entry of `required` lists the keys of columns, and the table must have one of them.
    """
    candidates = [
        min((_best_header(grid, required, optional) for grid in ways), key=_rank)
        for ways in sheets(source, encoding)
    ]
    headers = [header for header in candidates if not header.missing]
    # A sheet with most of the header is a table with a slip in it, not notes to be passed over.
    near = [header for header in candidates if header.missing and len(header.columns) > 2]
    if near or not headers:
        raise _no_header(source, min(near or candidates, key=_rank, default=None), required)
    for header in headers:
        if header.problems:
            raise refusal(header.grid.place, [(header.line, text) for text in header.problems])
    if len(headers) > 1:
        place = headers[1].grid.place
        raise InputError(f"{place}: a second sheet with the same columns. Keep one.")
    return headers[0]


def _rank(header: PlainHeader) -> tuple[int, bool, int]:
    return len(header.missing), header.grid.delimiter == " ", -len(header.columns)


def _best_header(
    grid: Grid, required: Sequence[Sequence[str]], optional: Sequence[str]
) -> PlainHeader:
    """Return the first row that has all the required columns, or else the row that has most."""
    keys = [key for choice in (*required, optional) for key in choice]
    rows, tried = first_rows(grid, HEADER_WITHIN + 1), []
    for n, (line, cells) in enumerate(rows[:HEADER_WITHIN] or [(1, [""])]):
        header = _name_columns(grid, line, cells, keys)
        absent = (choice for choice in required if header.columns.keys().isdisjoint(choice))
        header.missing = [" or ".join(choice) for choice in absent]
        if not header.missing:
            if n + 1 < len(rows):
                _take_units_row(header, *rows[n + 1])
            return header
        tried.append(header)
    return min(tried, key=_rank)


def _name_columns(grid: Grid, line: int, cells: list[str], keys: list[str]) -> PlainHeader:
    headings = rejoin_units(cells) if grid.delimiter in (",", " ") else cells
    header = PlainHeader(grid, line, cells, len(headings))
    unclaimed = {n: cell for n, cell in enumerate(headings) if clean(cell)}
    for section in ("names", "fallbacks"):
        free = [key for key in keys if key not in header.columns]
        for n, cell in list(unclaimed.items()):
            key, unit = _meaning(cell, free, section)
            if key is None:
                continue
            if key in header.columns:
                first = headings[header.columns[key]]
                header.problems.append(same_meaning(clean(first), clean(cell)))
            header.columns[key] = n
            if unit:
                header.units[key] = unit
            del unclaimed[n]
    return header


def _meaning(cell: str, keys: list[str], section: str) -> tuple[str | None, str]:
    for name, unit in _names_and_units(cell[:200]):
        for key in keys:
            if name == fold(key) or name in vocabulary()[section].get(key, ()):
                return key, unit
    return None, ""


def _names_and_units(cell: str) -> list[tuple[str, str]]:
    """Return the ways to read a heading: as a name alone, and as a name with a unit."""
    text = fold(cell).lstrip("# ") if len(fold(cell)) > 3 else fold(cell)
    ways = [(fold(cell), ""), (text, "")]
    if match := re.fullmatch(r"(.+?) ?[,(\[/] ?(.+?) ?[)\]]?", text):
        ways.append((match[1], match[2]))
    name, _, unit = text.rpartition(" ")
    if unit in _TRAILING_UNITS:
        ways.append((name, unit))
    return ways


def _take_units_row(header: PlainHeader, line: int, cells: list[str]) -> None:
    """Take the row under the header as a part of it, if it has units and no figure."""
    if any(map(is_unit, cells)) and not re.search(r"\d", "".join(cells)) and cells != header.cells:
        units = {n: fold(cell).strip("[]()") for n, cell in enumerate(cells) if fold(cell)}
        header.line = line
        header.units |= {key: units[n] for key, n in header.columns.items() if n in units}


def _no_header(
    source: Source, best: PlainHeader | None, required: Sequence[Sequence[str]]
) -> NoHeader:
    if best is None or not best.columns:
        return NoHeader(
            Message(
                "{file}: no header in the first {lines} lines. Add a row that names the columns: "
                "{wanted}.",
                file=source.name,
                lines=HEADER_WITHIN,
                wanted="; ".join(" or ".join(choice) for choice in required),
            )
        )
    problem = Message(
        "the header ({seen}) has no column {missing}. Add or rename one, and keep the header to "
        "one row.",
        seen=", ".join(repr(clean(cell)[:30]) for cell in best.cells[:12] if clean(cell)),
        missing="; ".join(best.missing),
    )
    return NoHeader(at_line(best.grid.place, best.line, problem))
