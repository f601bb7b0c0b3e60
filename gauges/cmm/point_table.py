"""Finding the rows of numbers in an export, and the header above them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gauges.cmm.headings import (
    POINT_UNITS,
    PointHeading,
    groups_over,
    is_header,
    read_heading,
    rejoined,
    role_of,
    role_of_title,
)
from gauges.files.cell_marks import FileRow
from gauges.files.header_rows import first_rows, is_unit, stack_headings
from gauges.files.numbers import number
from gauges.files.problems import SECOND_HEADER, NoHeader, at_line
from gauges.files.source import Source
from gauges.files.split_cells import Grid, sheets
from gauges.files.text import is_comment
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message

MOST_POINTS = 1_000_000
_ROWS_SEARCHED = 200
_LARGEST_NUMBER = 1e12
_FIGURE = re.compile(r"\W*\d+[.,]\d+\W*")  # also one that cannot be read: 5.9664- or (5.9664)


@dataclass(frozen=True)
class PointTable:
    """The rows from `first_line` on hold numbers in the `numeric` columns, and labels in others.

    `headings` has one entry for each column, or none if the table has no header.
    """

    grid: Grid
    first_line: int
    width: int
    numeric: tuple[int, ...]
    labelled: bool
    header: tuple[str, ...]
    headings: tuple[PointHeading, ...]

    def values(self, columns: Sequence[int]) -> Floats:
        """These columns, one in each row of the result.

        Where labels or titles mark rows as nominal or actual, only the actual rows are given.
        """
        rows: dict[str | None, list[list[float]]] = {}
        labels = [n for n in range(self.width) if n not in self.numeric] if self.labelled else []
        roles: dict[str, str | None] = {}
        section = None
        titles_count = not any(h.role in ("actual", "nominal", "deviation") for h in self.headings)
        for count, (line, cells) in enumerate(self.grid.rows()):
            if count > MOST_POINTS + _ROWS_SEARCHED:
                raise InputError(
                    Message(
                        "{file}: the table has over {limit} rows. Export fewer points.",
                        file=self.grid.place,
                        limit=MOST_POINTS,
                    )
                )
            if line >= self.first_line and (row := self._numbers(line, cells, columns)):
                role = None
                for label in (cells[n].strip("0123456789 ._-:") for n in labels if n < len(cells)):
                    if label not in roles:
                        roles[label] = role_of(label.casefold()) if len(label) > 2 else None
                    role = role or roles[label]
                rows.setdefault(role or section, []).append(row)
            elif titles_count:
                section = role_of_title(cells) or section
        if "nominal" in rows and "actual" not in rows:
            raise only_nominal(self.grid.place)
        return np.array(rows.get("actual") or [row for some in rows.values() for row in some]).T

    def _numbers(self, line: int, cells: list[str], columns: Sequence[int]) -> list[float] | None:
        """The numbers of one row; None for a blank line, a comment or a title."""
        values = [number(cells[n]) if n < len(cells) else None for n in columns]
        known = [value for value in values if value is not None and abs(value) < _LARGEST_NUMBER]
        if len(known) == len(columns) and len(cells) == self.width:
            return known
        cells = _trimmed(cells)
        if not cells or is_comment(cells[0]) or tuple(cells) == self.header:
            return None
        if len(known) == len(columns) and (len(cells) <= self.width or not self.grid.delimiter):
            return known
        if is_header(cells) and not known:
            problem = SECOND_HEADER
        elif len(cells) > self.width and known:
            problem = Message(
                "the row has {n} cells, and the table has {width} columns. Where the comma is "
                "both separator and decimal mark, save with semicolons instead.",
                n=len(cells),
                width=self.width,
            )
        elif not _has_figures(cells, columns) and (
            not known or (len(known) == 1 and len(cells) != self.width)
        ):
            return None
        else:
            problem = Message("a coordinate is missing or is not a number. Correct or remove it.")
        raise InputError(at_line(self.grid.place, line, problem))


def only_nominal(place: str) -> InputError:
    """The refusal of a file that holds the drawing's points, and not the rotor's."""
    return InputError(
        Message(
            "{file}: the file has nominal points, but neither actual points nor deviations with "
            "their normals. Export the actual points.",
            file=place,
        )
    )


def no_points(source: Source) -> NoHeader:
    """The refusal of a file in which no table of points was found."""
    return NoHeader(
        Message(
            "{file}: no table of points was found. It needs the columns x and y.", file=source.name
        )
    )


def _trimmed(cells: Sequence[str]) -> list[str]:
    kept = [cell.strip() for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return kept


def find_point_table(source: Source, encoding: str | None) -> PointTable:
    """The one table of the file that is headed x and y, or else is plain rows of numbers."""
    tables = []
    for ways in sheets(source, encoding):
        starts = [(grid, first_rows(grid, _ROWS_SEARCHED, partly=False)) for grid in ways]
        grid, rows = max(starts, key=lambda start: _share_of_numbers(start[1]))
        if table := _table_in(grid, [(line, _trimmed(cells)) for line, cells in rows]):
            tables.append(table)
    tables = [table for table in tables if table.headings] or tables
    if not tables:
        raise no_points(source)
    if len(tables) > 1:
        raise InputError(
            Message("{file}: a second sheet has points. Keep one.", file=tables[1].grid.place)
        )
    return tables[0]


def _numeric(cells: Sequence[str]) -> tuple[int, ...]:
    return tuple(n for n, cell in enumerate(cells) if number(cell) is not None)


def _has_figures(cells: Sequence[str], columns: Sequence[int]) -> bool:
    """Whether each of these columns holds a figure, readable or not."""
    return all(n < len(cells) and _FIGURE.fullmatch(cells[n]) for n in columns)


def _share_of_numbers(rows: Sequence[FileRow]) -> float:
    """Under the right separator, nearly all digits stand in cells that are numbers."""
    return sum(
        sum(map(str.isdigit, cells[n]))
        for _, cells in rows
        if len(numeric := _numeric(cells)) > 1
        for n in numeric
    )


def _table_in(grid: Grid, rows: list[FileRow]) -> PointTable | None:
    patterns = [_numeric(cells) for _, cells in rows]
    counted = Counter(pattern for pattern in patterns if len(pattern) > 1).most_common(1)
    if not counted or counted[0][1] < 3:
        return None
    numeric, count = counted[0]
    start = patterns.index(numeric)
    while start and _has_figures(rows[start - 1][1], numeric):
        start -= 1
    data = [cells for (_, cells), p in zip(rows, patterns, strict=True) if p == numeric]
    width = max(map(len, data))
    labelled = any(cell for n, cell in enumerate(data[0]) if n not in numeric)
    at = next((n for n in reversed(range(start)) if is_header(rows[n][1])), None)
    if at is not None and len(rows[at][1]) >= numeric[-1] + 1 - labelled:
        names = _column_names(grid, [cells for _, cells in rows[:start]], at, width)
        if len(names) > numeric[-1] and (len(names) == width or grid.delimiter != " "):
            headings = tuple(map(read_heading, names))
            width, header = max(width, len(names)), tuple(rows[at][1])
            # First rows with bad cells are rows of the table, and are refused like any other.
            bad = (n for n in range(at + 1, start) if len(rows[n][1]) == width and patterns[n])
            start = next(bad, start)
            return PointTable(grid, rows[start][0], width, numeric, labelled, header, headings)
    if at == start - 1 and not _is_plain(rows[at][1], grid):
        problem = Message(
            "the header does not have one name for each of the {width} columns. Correct it. Where "
            "the comma is both separator and decimal mark, save with semicolons instead.",
            width=width,
        )
        raise InputError(at_line(grid.place, rows[at][0], problem))
    if count < (len(rows) - start) / 2:
        return None
    return PointTable(grid, rows[start][0], width, numeric, labelled, (), ())


def _is_plain(cells: Sequence[str], grid: Grid) -> bool:
    """Whether a row that names x and y says no more than a table without a header would."""
    headings = [read_heading(cell) for cell in cells]
    roles = {heading.role for heading in headings}
    return (
        grid.delimiter == " "
        and roles <= {"plain", "unknown"}
        and not any(heading.unit not in (None, "mm") for heading in headings)
    )


def _column_names(grid: Grid, above: list[list[str]], at: int, width: int) -> list[str]:
    """The header in row `at`, with the groups above it and the units below it."""
    names = above[at]
    if len(names) > width and grid.delimiter in (",", " "):
        names = rejoined(names)
    rows = [groups_over(names, above[at - 1]) if at else [], names]
    for row in above[at + 1 : at + 2]:
        if any(is_unit(cell, POINT_UNITS) or role_of(cell.casefold()) for cell in row):
            rows.append([f"({cell})" if cell else "" for cell in row[: len(names)]])
    return [" ".join(stack) for stack in stack_headings(rows)]
