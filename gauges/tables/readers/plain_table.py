"""Plain tables, such as points and a test stand's figures: one header, and a value a cell."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from gauges.files.cell_marks import FileRow
from gauges.files.numbers import number, number_and_unit
from gauges.files.problems import (
    MOST_PROBLEMS,
    NoHeader,
    at_line,
    doubtful_commas,
    not_a_number,
    refusal,
)
from gauges.files.source import Source
from gauges.files.split_cells import Grid, sheets
from gauges.files.text import clean, fold
from gauges.files.units import TABLE_UNITS
from gauges.tables.headers import Header, read_header, rejoin_units
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message, led_by

__all__ = ["Columns", "NoHeader", "Schema", "Table", "read_columns", "read_numbers"]

_HEADER_WITHIN = 60  # lines


@dataclass(frozen=True)
class Schema:
    """Each entry of `required` lists columns of which the table must have one."""

    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...] = ()

    def header(self, cells: Sequence[str]) -> Header:
        """The known columns among the cells of one row."""
        keys = [key for choice in (*self.required, self.optional) for key in choice]
        return read_header(cells, keys)

    def missing(self, header: Header) -> list[str]:
        """The required columns that a header lacks."""
        found = set(header.columns)
        return [" or ".join(choice) for choice in self.required if found.isdisjoint(choice)]


@dataclass
class Table:
    """Problems gather as the rows are read, and `finish` raises them all at once."""

    grid: Grid
    header: Header
    header_line: int
    header_cells: list[str]
    title: str
    problems: list[tuple[int, str]] = field(default_factory=list)

    @property
    def place(self) -> str:
        """What messages call the table."""
        return self.grid.place

    def __contains__(self, key: str) -> bool:
        return key in self.header.columns

    def complain(self, line: int, problem: str) -> None:
        """Remember a problem. After too many, reading stops."""
        self.problems.append((line, problem))
        if len(self.problems) > MOST_PROBLEMS:
            self.finish()

    def not_a_number(self, line: int, key: str, text: str) -> None:
        """Remember that a cell should hold a number."""
        self.complain(line, led_by(key, not_a_number(text)))

    def finish(self) -> None:
        """Raise the problems, if there are any."""
        if self.problems:
            raise refusal(self.place, self.problems)

    def rows(self) -> Iterator[FileRow]:
        """The rows with data, each as wide as the header."""
        width, first = self.header.width, self.header_cells[0]
        for line, cells in self.grid.rows():
            if line <= self.header_line:
                continue
            if len(cells) != width or not cells[0] or cells[0] == first or cells[0][0] <= " ":
                filled = [n for n, cell in enumerate(cells) if clean(cell)]
                if cells == self.header_cells or not clean("".join(cells)).strip("-–— "):
                    continue
                if cells[0] == first != "":
                    self.complain(
                        line,
                        "a second, different header. Give each table a sheet or a file of its own.",
                    )
                    break
                if filled == [0] and cells[0].startswith("#"):
                    continue
                if filled[-1] >= width and self.grid.delimiter:
                    self.complain(
                        line,
                        f"{filled[-1] + 1} cells under a header of {width}. Where the comma is "
                        "both separator and decimal mark, save with semicolons instead.",
                    )
                    continue
                cells += [""] * (width - len(cells))
            yield line, cells

    def columns(self, most_rows: int) -> "Columns":
        """The whole table, to be taken column by column."""
        rows = list(islice(self.rows(), most_rows + 1))
        if len(rows) > most_rows:
            raise InputError(f"{self.place}: over the limit of {most_rows} rows. Make it shorter.")
        if not rows and not self.problems:
            raise InputError(f"{self.place}: there is a header but no data. Add the rows.")
        return Columns(self, rows)


@dataclass(frozen=True)
class Columns:
    """A small table held whole, to be taken column by column."""

    table: Table
    rows: list[FileRow]

    def __contains__(self, key: str) -> bool:
        return key in self.table

    def _cells(self, key: str) -> list[tuple[int, str]]:
        return [(line, clean(cells[self.table.header.columns[key]])) for line, cells in self.rows]

    def _number(self, key: str, text: str, units: Mapping[str, float]) -> float | None:
        """A number. It may have a unit, if that is the one in which the column is read."""
        if (value := number(text)) is not None:
            return value
        value, unit = number_and_unit(text)
        heading = self.table.header.units.get(key)
        wanted = units.get(heading) if heading else 1
        return value if unit in units and units[unit] == wanted else None

    def texts(self, key: str) -> list[str]:
        """The cells of a column, none of which may be empty."""
        cells = self._cells(key)
        for line, text in cells:
            if not text:
                self.table.not_a_number(line, key, text)
        return [text for _, text in cells]

    def numbers(
        self, key: str, units: Mapping[str, float] | None = None, *, blanks: bool = False
    ) -> Floats:
        """The column, converted by `units` where they are given; NaN for an allowed blank."""
        cells = self._cells(key)
        doubtful = doubtful_commas([text for _, text in cells], self.table.grid.delimiter)
        values = np.full(len(cells), np.nan)
        for n, (line, text) in enumerate(cells):
            if text in doubtful:
                self.table.complain(line, led_by(key, doubtful[text]))
            elif (value := self._number(key, text, units or {})) is not None and abs(value) < 1e15:
                values[n] = value
            elif text or not blanks:
                self.table.not_a_number(line, key, text)
        unit = self.table.header.units.get(key)
        if units is None or unit is None:
            return values
        if unit not in units:
            known = ", ".join(name for name in units if name.isascii())
            self.table.complain(
                self.table.header_line, f"{key}: unknown unit {unit!r}. Use {known}."
            )
        return np.asarray(values * units.get(unit, 1))


def find_tables(source: Source, schema: Schema, encoding: str | None = None) -> list[Table]:
    """The table on each sheet that has one."""
    candidates = [
        min((_best_header(grid, schema) for grid in ways), key=lambda table: _rank(table, schema))
        for ways in sheets(source, encoding)
    ]
    tables = [table for table in candidates if not schema.missing(table.header)]
    # A sheet with most of the header is a table with a slip in it, not notes to be passed over.
    near = [table for table in candidates if table not in tables and len(table.header.columns) > 2]
    if near or not tables:
        raise _no_header(source, near or candidates, schema)
    for table in tables:
        for names in table.header.twice:
            table.complain(
                table.header_line,
                Message("the columns {names} mean the same. Keep one.", names=names),
            )
        table.finish()
    return tables


def read_columns(
    source: Source, schema: Schema, encoding: str | None = None, most_rows: int = 200_000
) -> Columns:
    """The one plain table of a file. Raises NoHeader if no sheet has the columns."""
    table, *others = find_tables(source, schema, encoding)
    if others:
        raise InputError(f"{others[0].place}: a second sheet with the same columns. Keep one.")
    return table.columns(most_rows)


def read_numbers(source: Source, keys: Sequence[str], encoding: str | None = None) -> list[Floats]:
    """The numbers in each of the named columns."""
    columns = read_columns(source, Schema(tuple((key,) for key in keys)), encoding)
    found = [columns.numbers(key) for key in keys]
    columns.table.finish()
    return found


def _rank(table: Table, schema: Schema) -> tuple[int, bool, int]:
    spaces = table.grid.delimiter == " "
    return len(schema.missing(table.header)), spaces, -len(table.header.columns)


def _best_header(grid: Grid, schema: Schema) -> Table:
    best = Table(grid, Header(), 1, [""], "")
    title, rows = "", grid.rows()
    try:
        for line, cells in islice((row for row in rows if any(row[1])), _HEADER_WITHIN):
            header = schema.header(rejoin_units(cells) if grid.delimiter in (",", " ") else cells)
            table = Table(grid, header, line, cells, title)
            if not schema.missing(header):
                _take_units_row(table, rows)
                return table
            best = min(best, table, key=lambda candidate: _rank(candidate, schema))
            title += " ".join(cells) + "\n"
    except InputError:
        pass  # a stray quote under the wrong delimiter; the right one reports it with the rows
    return best


def _take_units_row(table: Table, rows: Iterator[FileRow]) -> None:
    """Take a row of units with no figure in it, right under the header, as part of it."""
    try:
        line, cells = next(rows, (0, []))
    except InputError:
        return
    units = {n: fold(cell).strip("[]()") for n, cell in enumerate(cells) if fold(cell)}
    if any(unit in TABLE_UNITS for unit in units.values()) and not re.search(r"\d", "".join(cells)):
        table.header_line = line
        table.header.units |= {
            key: units[n] for key, n in table.header.columns.items() if n in units
        }


def _no_header(source: Source, candidates: list[Table], schema: Schema) -> NoHeader:
    wanted = "; ".join(" or ".join(choice) for choice in schema.required)
    best = min(candidates, key=lambda table: _rank(table, schema), default=None)
    if best is None or not best.header.columns:
        return NoHeader(
            Message(
                "{file}: no header in the first {lines} lines. Add a row that names the columns: "
                "{wanted}.",
                file=source.name,
                lines=_HEADER_WITHIN,
                wanted=wanted,
            )
        )
    seen = ", ".join(repr(clean(cell)[:30]) for cell in best.header_cells[:12] if clean(cell))
    problem = Message(
        "the header ({seen}) has no column {missing}. Add or rename one, and keep the header to "
        "one row.",
        seen=seen,
        missing="; ".join(schema.missing(best.header)),
    )
    return NoHeader(at_line(best.place, best.header_line, problem))
