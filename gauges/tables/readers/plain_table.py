"""Plain tables, such as a test stand's: one header, and a column for each quantity."""

from collections.abc import Iterator, Mapping
from itertools import islice

import numpy as np

from gauges.files.cell_marks import FileRow
from gauges.files.numbers import number, number_and_unit
from gauges.files.problems import MOST_PROBLEMS, Problem, doubtful_commas, not_a_number, refusal
from gauges.files.text import clean
from gauges.tables.find.plain_header import PlainHeader
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import led_by


class PlainTable:
    """The rows under a header, read column by column. `finish` raises all the problems at once."""

    def __init__(self, header: PlainHeader, most_rows: int = 200_000) -> None:
        self.header, place = header, header.grid.place
        self.problems: list[Problem] = []
        self.rows = list(islice(self._rows_with_data(), most_rows + 1))
        if len(self.rows) > most_rows:
            raise InputError(f"{place}: over the limit of {most_rows} rows. Make it shorter.")
        if not self.rows and not self.problems:
            raise InputError(f"{place}: there is a header but no data. Add the rows.")

    def __contains__(self, key: str) -> bool:
        return key in self.header.columns

    def complain(self, line: int, problem: str) -> None:
        """Remember a problem. After too many, reading stops."""
        self.problems.append((line, problem))
        if len(self.problems) > MOST_PROBLEMS:
            self.finish()

    def finish(self) -> None:
        """Raise the problems, if there are any."""
        if self.problems:
            raise refusal(self.header.grid.place, self.problems)

    def cells(self, key: str) -> list[tuple[int, str]]:
        """Return the line and the text of each cell in a column."""
        return [(line, clean(cells[self.header.columns[key]])) for line, cells in self.rows]

    def numbers(
        self, key: str, units: Mapping[str, float] | None = None, *, blanks: bool = False
    ) -> Floats:
        """Return a column's numbers, each multiplied by the size in `units` of the column's unit.

        A cell may repeat that unit, but may not have another. With `blanks` an empty cell is NaN.
        """
        cells, unit, sizes = self.cells(key), self.header.units.get(key), units or {}
        doubtful = doubtful_commas([text for _, text in cells], self.header.grid.delimiter)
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
        if sizes and unit is not None and unit not in sizes:
            known = ", ".join(name for name in sizes if name.isascii())
            self.complain(self.header.line, f"{key}: unknown unit {unit!r}. Use {known}.")
        return np.asarray(values * (size or 1))

    def _rows_with_data(self) -> Iterator[FileRow]:
        """Yield the rows under the header, each at least as wide as the header."""
        header = self.header
        width, first = header.width, header.cells[0]
        for line, cells in header.grid.rows():
            if line <= header.line:
                continue
            if len(cells) != width or not cells[0] or cells[0] == first or cells[0][0] <= " ":
                filled = [n for n, cell in enumerate(cells) if clean(cell)]
                if cells == header.cells or not clean("".join(cells)).strip("-–— "):
                    continue
                if cells[0] == first != "":
                    self.complain(
                        line,
                        "a second, different header. Give each table a sheet or a file of its own.",
                    )
                    break
                if filled == [0] and cells[0].startswith("#"):
                    continue
                if filled[-1] >= width and header.grid.delimiter:
                    self.complain(
                        line,
                        f"{filled[-1] + 1} cells under a header of {width}. Where the comma is "
                        "both separator and decimal mark, save with semicolons instead.",
                    )
                    continue
                cells += [""] * (width - len(cells))
            yield line, cells
