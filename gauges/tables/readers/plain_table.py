"""The rows of a table with a column for each quantity, such as a test stand's.

No row that has a value is left out, because these readers have no notes in which to say so.
"""

from collections.abc import Mapping

import numpy as np

from gauges.files.numbers import number, number_and_unit
from gauges.files.problems import (
    MOST_PROBLEMS,
    SECOND_HEADER,
    doubtful_commas,
    not_a_number,
    refusal,
)
from gauges.files.text import is_comment
from gauges.tables.find.found_table import TOO_MANY_CELLS, FoundTable
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import led_by


class PlainTable:
    """The rows under a header, read column by column. `finish` raises all the problems at once."""

    def __init__(self, table: FoundTable, most_rows: int = 200_000) -> None:
        self.table, place = table, table.area.grid.place
        self.columns = {column.key: column for column in table.header.values()}
        self.problems = [(table.line, problem) for problem in table.header.problems]
        self.rows: list[tuple[int, list[str]]] = []
        cells, heading = table.cells, table.area.row(0)
        if len(cells) > most_rows:
            raise InputError(f"{place}: over the limit of {most_rows} rows. Make it shorter.")
        is_overfull = table.overfull_rows() & bool(cells.grid.delimiter)
        for n, line in enumerate(cells.lines[:, 0].tolist()):
            row = cells.row(n)
            if row == heading or (is_comment(row[0]) and not any(row[1:])):
                continue
            if row[0] == heading[0] != "":
                self.complain(line, SECOND_HEADER)
                break
            if is_overfull[n]:
                self.complain(line, TOO_MANY_CELLS)
            else:
                self.rows.append((line, row))
        if not self.rows and not self.problems:
            raise InputError(f"{place}: there is a header but no data. Add the rows.")

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    def complain(self, line: int, problem: str) -> None:
        """Remember a problem. After too many, reading stops."""
        self.problems.append((line, problem))
        if len(self.problems) > MOST_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        """Raise the problems, if there are any."""
        if self.problems:
            raise refusal(self.table.area.grid.place, self.problems)

    def cells(self, key: str) -> list[tuple[int, str]]:
        """Return the line and the text of each cell in a column."""
        return [(line, cells[self.columns[key].index]) for line, cells in self.rows]

    def numbers(
        self, key: str, units: Mapping[str, float] | None = None, *, blanks: bool = False
    ) -> Floats:
        """Return a column's numbers, each multiplied by the size in `units` of the column's unit.

        A cell may repeat that unit, but may not have another. With `blanks` an empty cell is NaN.
        """
        cells, unit, sizes = self.cells(key), self.columns[key].unit, units or {}
        doubtful = doubtful_commas([text for _, text in cells], self.table.area.grid.delimiter)
        size = sizes.get(unit) if unit else 1
        values = np.full(len(cells), np.nan)
        for n, (line, text) in enumerate(cells):
            if (value := number(text)) is None:
                value, own_unit = number_and_unit(text)
                value = value if own_unit in sizes and sizes[own_unit] == size else None
            if text in doubtful:
                self.complain(line, led_by(key, doubtful[text]))
            elif value is not None and abs(value) < 1e15:
                values[n] = value
            elif text or not blanks:
                self.complain(line, led_by(key, not_a_number(text)))
        if sizes and size is None:
            known = ", ".join(name for name in sizes if name.isascii())
            self.complain(self.table.line, f"{key}: unknown unit {unit!r}. Use {known}.")
        return np.asarray(values * (size or 1))
