"""The steps that every search for a header takes, whatever the table holds."""

from collections.abc import Container, Sequence
from contextlib import suppress
from itertools import zip_longest

from gauges.files.cell_marks import FileRow
from gauges.files.split_cells import Grid
from gauges.files.text import fold
from gauges.files.units import TABLE_UNITS
from metrology.errors import InputError

HEADER_WITHIN = 60  # filled rows, for the first header of a sheet


def first_rows(grid: Grid, count: int, *, partly: bool = True) -> list[FileRow]:
    """Return the first `count` rows that are not empty.

    Under the wrong delimiter, a quotation mark may seem not to be closed. That is no error here.
    With `partly` the rows above the mark are returned, and without it none are.
    """
    rows: list[FileRow] = []
    with suppress(InputError):
        for line, cells in grid.rows():
            if any(map(str.strip, cells)):
                rows.append((line, cells))
            if len(rows) >= count:
                break
        return rows
    return rows if partly else []


def is_unit(cell: str, units: Container[str] = TABLE_UNITS) -> bool:
    """Whether a cell holds one of `units` and nothing else. It may be in brackets."""
    return fold(cell).strip("[]() ") in units


def rejoin_units(cells: Sequence[str]) -> list[str]:
    """Put `reading, µm` or `x (mm)` together again where the table's own separator split it."""
    joined: list[str] = []
    for cell in map(str.strip, cells):
        if joined and is_unit(cell):
            joined[-1] += f" {cell}" if cell.startswith(("(", "[")) else f", {cell}"
        else:
            joined.append(cell)
    return joined


def stack_headings(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Return each column's headings from the top, for a header of several rows."""
    return [[text for text in stack if text] for stack in zip_longest(*rows)]
