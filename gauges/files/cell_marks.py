"""What a workbook says of its cells, apart from their text; and the limits on a sheet's size."""

from dataclasses import dataclass, field

from metrology.errors import InputError
from metrology.message import Message

FileRow = tuple[int, list[str]]

MOST_COLUMNS = 1000
MOST_CELLS = 50_000_000  # rows with content × columns
UNCALCULATED = "\x01"  # leads a formula whose value the workbook does not hold

# The flags of a cell.
FORMULA = 1
SUMS_COLUMN = 2  # a formula such as AVERAGE over other cells of its column
SUMS_ROW = 4  # the same, over its row
MERGED_DOWN = 8  # merged with the cell above
MERGED_RIGHT = 16  # merged with the cell on its left
HIDDEN = 32
STRUCK_OUT = 64


@dataclass
class Marks:
    """`cells` maps (line, column) to flags. Lines count from 1, and columns from 0."""

    cells: dict[tuple[int, int], int] = field(default_factory=dict)
    hidden_lines: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)  # lines, columns
    hidden_sheet: bool = False

    def add(self, line: int, column: int, flags: int) -> None:
        """Add flags to a cell."""
        if flags:
            self.cells[line, column] = self.cells.get((line, column), 0) | flags


def too_many_columns(place: str, line: int) -> InputError:
    """The refusal of a row that is wider than the limit."""
    return InputError(
        Message(
            "{place}, line {line}: there are over {most} columns. Give each rotor or each value a "
            "row of its own.",
            place=place,
            line=line,
            most=MOST_COLUMNS,
        )
    )


def too_many_cells(place: str) -> InputError:
    """The refusal of a sheet that is larger than the limit."""
    return InputError(
        Message(
            "{place}: there are over {most} million cells. Divide it into several files.",
            place=place,
            most=MOST_CELLS // 1_000_000,
        )
    )


def column_letters(column: int) -> str:
    """A spreadsheet's name for a column, which is counted from 0.

    >>> column_letters(27)
    'AB'
    """
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)
