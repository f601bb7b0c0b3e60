"""A table that was found on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.columns.header import TableHeader
from metrology.arrays import Bools
from metrology.message import Message

TOO_MANY_CELLS = Message(
    "there are more cells here than in the header. If the comma is both separator and "
    "decimal mark, save the file with semicolons."
)


@dataclass
class FoundTable:
    """One table. `area` holds its header, in the first `header_rows` rows, and then its rows.

    `top` and `columns` place it on its sheet, also where `area` is turned.
    """

    area: CodedSheet
    header: TableHeader
    header_rows: int
    top: int
    columns: range

    @property
    def cells(self) -> CodedSheet:
        """The cells under the header."""
        return self.area.part(slice(self.header_rows, None))

    @property
    def line(self) -> int:
        """The line of the file on which the table starts."""
        return int(self.area.lines[0, 0])

    def overfull_rows(self) -> Bools:
        """For each row under the header, whether it has more cells than the header has."""
        headed = max(column.index for column in self.header.columns if column.text) + 1
        written = int(self.area.widths[: self.header_rows, 0].max()) - self.columns.start
        written -= int(np.count_nonzero(self.area.codes[0, headed:]))  # units joined again
        return np.asarray(self.cells.codes[:, max(headed, written) :].any(axis=1))


def first_filled(texts: Sequence[str]) -> int:
    """The index of the first cell of a row that is not empty."""
    return next((n for n, text in enumerate(texts) if text), 0)
