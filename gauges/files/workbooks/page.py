"""One sheet of a workbook while it is being read, and what its formulas tell."""

import re
from dataclasses import dataclass, field
from functools import cache

from gauges.files.cell_marks import (
    FORMULA,
    MOST_CELLS,
    MOST_COLUMNS,
    SUMS_COLUMN,
    SUMS_ROW,
    UNCALCULATED,
    FileRow,
    Marks,
    too_many_cells,
    too_many_columns,
)

_STATISTIC = re.compile(
    r"\b(?:AVERAGE|SUM|MIN|MAX|STDEV|MEDIAN|VAR|SUBTOTAL|AGGREGATE|COUNT)[A-Z.]*\(", re.IGNORECASE
)
_REFERENCE = re.compile(r"(?<![\w$])\$?([A-Z]{1,3})(\$?)([0-9]{1,7})(?![\w(])")
_FEWEST_ZEROS = 5  # formulas that are all 0; fewer than this may be true zeros


@dataclass(frozen=True)
class Formula:
    """A formula, and the place where it was written. Other cells may share it."""

    text: str
    line: int
    column: int

    def references(self) -> list[tuple[int, int, bool]]:
        """For each cell named: rows down, columns to the right, and whether its row is fixed."""
        if "!" in self.text:  # it reads another sheet
            return []
        return [
            (int(line) - self.line, column_number(letters) - self.column, bool(fixed))
            for letters, fixed, line in _REFERENCE.findall(self.text)
        ]


@dataclass
class Page:
    """The rows of one sheet that have content."""

    file: str
    name: str
    rows: list[FileRow] = field(default_factory=list)
    marks: Marks = field(default_factory=Marks)
    _cell_count: int = 0
    _formulas: list[tuple[list[str], int, Formula]] = field(default_factory=list)

    @property
    def place(self) -> str:
        """What messages call the sheet."""
        return f"{self.file}, sheet {self.name!r}"

    def put(self, line: int, column: int, text: str, formula: Formula | None = None) -> None:
        """Add a cell. The cells must come row by row."""
        if column >= MOST_COLUMNS:
            raise too_many_columns(self.place, line)
        if not self.rows or self.rows[-1][0] != line:
            self.rows.append((line, []))
        cells = self.rows[-1][1]
        if (more := column + 1 - len(cells)) > 0:
            cells += [""] * more
            self._cell_count += more
            if self._cell_count > MOST_CELLS:
                raise too_many_cells(self.place)
        cells[column] = text.replace("\0", "")
        if formula:
            self._formulas.append((cells, column, formula))
            self.marks.add(line, column, _flags(formula))

    def check_formulas(self, *, never_calculated: bool = False) -> None:
        """Find the formulas whose stored value is no reading.

        A formula over empty cells, as in the spare rows of a form, becomes empty. Programs that
        write workbooks store 0 for each formula; these are marked as not calculated.
        """
        filled = []
        for cells, column, formula in self._formulas:
            own = [column + right for down, right, _ in formula.references() if down == 0]
            if own and not any(cells[max(min(own), 0) : max(own) + 1]) and column not in own:
                cells[column] = ""
            elif cells[column]:
                filled.append((cells, column, formula))
        zeros = [entry for entry in filled if entry[0][entry[1]].split(" ")[0] == "0"]
        if never_calculated or len(zeros) == len(filled) >= _FEWEST_ZEROS:
            for cells, column, formula in zeros:
                cells[column] = f"{UNCALCULATED}={formula.text}"


def _flags(formula: Formula) -> int:
    references = formula.references()
    rows, columns = ({reference[axis] for reference in references} for axis in (0, 1))
    # The row under a maximum and a minimum may take their difference without any function.
    statistic = _STATISTIC.search(formula.text) or not any(fixed for *_, fixed in references)
    if statistic and columns == {0} and len(rows) > 1:
        return FORMULA | SUMS_COLUMN
    if statistic and rows == {0} and len(columns) > 1:
        return FORMULA | SUMS_ROW
    return FORMULA


@cache
def column_number(letters: str) -> int:
    """The number of a column, from 0.

    >>> column_number("AB")
    27
    """
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1
