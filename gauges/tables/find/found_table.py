"""A table that was found on a sheet."""

from collections.abc import Sequence
from dataclasses import dataclass

from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.columns.header import TableHeader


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


def first_filled(texts: Sequence[str]) -> int:
    """The index of the first cell of a row that is not empty."""
    return next((n for n, text in enumerate(texts) if text), 0)
