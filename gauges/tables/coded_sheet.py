"""A sheet held as arrays, so that a million cells can be searched at once."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain, count, repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gauges.files import cell_marks
from gauges.files.cell_marks import FileRow
from gauges.files.numbers import number, number_and_unit
from gauges.files.split_cells import Grid, pieces
from gauges.files.text import clean
from gauges.files.units import MM_PER_TABLE_UNIT
from metrology.arrays import Bools

Codes = NDArray[np.int32]

_NOTHING = " -–—_"  # a cell of only these is empty: a dash for no reading, or a line to sign on
_NOT_GIVEN = {"n/a", "N/A", "н/д", "Н/Д"}
_MAY_BE_NUMBER = re.compile(r"[-+−–—‐‑'.,0-9０-９＋－]")
_DIGITS = re.compile("[0-9]+")


class Texts:
    """The different texts of a sheet. Each has a code, and 0 is the empty cell.

    For each code of a cell, `numbers` holds its number or NaN, and `scales` holds the mm in the
    unit that is written after the number, or NaN. Texts that differ only in their digits, such as
    `A1` and `A17`, have the same number in `shape_of`.
    """

    def __init__(self, texts: list[str]) -> None:
        self.all = texts
        self._matches: dict[re.Pattern[str], Bools] = {}
        self._added: dict[str, int] = {"": 0}
        self.numbers = np.full(len(texts), np.nan)
        self.scales = np.full(len(texts), np.nan)
        shapes: defaultdict[str, int] = defaultdict(count().__next__)
        without_digits = _DIGITS.sub("0", "\0".join(texts)).split("\0")
        self.shape_of = np.fromiter(map(shapes.__getitem__, without_digits), np.int32)
        self._shapes = list(shapes)
        self.has_digit = self.matching(re.compile(r"[^0]*0"))
        for code in np.flatnonzero(self.matching(_MAY_BE_NUMBER)).tolist():
            if (value := number(texts[code])) is None:
                value, unit = number_and_unit(texts[code])
                if value is None or unit not in MM_PER_TABLE_UNIT:
                    continue
                self.scales[code] = MM_PER_TABLE_UNIT[unit]
            self.numbers[code] = value

    def __getitem__(self, code: int | np.integer[Any]) -> str:
        return self.all[code]

    def matching(self, pattern: re.Pattern[str]) -> Bools:
        """For each code of a cell, whether its text starts with a pattern.

        The pattern sees each run of digits as one 0, so that it is tried only once for each shape.
        """
        if pattern not in self._matches:
            matches = np.array([bool(pattern.match(shape)) for shape in self._shapes])
            self._matches[pattern] = matches[self.shape_of]
        return self._matches[pattern]

    def among(self, codes: Codes, pattern: re.Pattern[str]) -> list[int]:
        """The different codes among `codes` whose texts start with a pattern."""
        return self.distinct(codes[self.matching(pattern)[codes]])

    def code(self, text: str) -> int:
        """A code for a text that comes from elsewhere than a cell, such as a heading."""
        if text not in self._added:
            self._added[text] = len(self.all)
            self.all.append(text)
        return self._added[text]

    def distinct(self, codes: Codes) -> list[int]:
        """The different codes among `codes`."""
        if codes.size < len(self.all) / 8:
            return sorted(set(codes.ravel().tolist()))
        return list(np.flatnonzero(np.bincount(codes.ravel())).tolist())

    def apply(self, function: Callable[[str], Any], codes: Codes, kind: type) -> NDArray[Any]:
        """`function` of each text, called once for each different one."""
        distinct = self.distinct(codes)
        results: NDArray[Any] = np.zeros(max(distinct, default=0) + 1, dtype=kind)
        results[distinct] = [function(self.all[code]) for code in distinct]
        return np.asarray(results[codes])


@dataclass(frozen=True, eq=False)
class CodedSheet:
    """A sheet without its empty rows, or a part of one. The arrays have a value for each cell.

    `used` is shared with every part of the sheet. A reader sets it for each cell that it accounts
    for, so that the cells which nobody took can be found afterwards.
    """

    grid: Grid
    texts: Texts
    codes: Codes
    flags: NDArray[np.uint8]
    used: Bools
    lines: Codes
    columns: Codes
    widths: Codes  # how many cells the line has in the file
    is_turned: bool = False

    def __len__(self) -> int:
        return len(self.codes)

    @property
    def width(self) -> int:
        """The number of columns."""
        return int(self.codes.shape[1])

    def text(self, row: int, column: int) -> str:
        """The text of one cell."""
        return self.texts[self.codes[row, column]]

    def row(self, row: int) -> list[str]:
        """The texts of one row."""
        return [self.texts[code] for code in self.codes[row].tolist()]

    def part(self, rows: slice, columns: slice = slice(None)) -> "CodedSheet":
        """A rectangle of the sheet."""
        return self._changed(lambda array: array[rows, columns])

    def turned(self) -> "CodedSheet":
        """The same cells, with rows and columns exchanged."""
        return replace(self._changed(np.transpose), is_turned=not self.is_turned)

    def _changed(self, change: Callable[[Any], Any]) -> "CodedSheet":
        names = ("codes", "flags", "used", "lines", "columns", "widths")
        return replace(self, **{name: change(getattr(self, name)) for name in names})


def load_sheet(grid: Grid, rows: Iterable[FileRow] | None = None) -> CodedSheet:
    """Load the cells of a grid. If `rows` are given, only these are loaded."""
    raw: defaultdict[str, int] = defaultdict(count().__next__)
    raw[""]  # the first text gets the code 0
    lines: list[int] = []
    widths: list[int] = []
    is_plain = rows is None and grid.delimiter not in ("", " ") and '"' not in grid.text
    rows = grid.rows() if rows is None else rows
    cells = _unquoted(grid, widths) if is_plain else _quoted(rows, lines, widths)
    flat = np.fromiter(map(raw.__getitem__, chain.from_iterable(cells)), np.int32)
    texts = list(map(str.strip if "".join(raw).isascii() else clean, raw))
    has_blanks = not all(map(str.strip, texts[1:], repeat(_NOTHING))) or raw.keys() & _NOT_GIVEN
    if has_blanks or texts != list(raw):
        cleaned: defaultdict[str, int] = defaultdict(count().__next__)
        recoded = [
            cleaned[text if text.strip(_NOTHING) and text not in _NOT_GIVEN else ""]
            for text in texts
        ]
        flat, texts = np.array(recoded, np.int32)[flat], list(cleaned)
    line_of = np.array(lines, np.int32) if lines else np.arange(1, len(widths) + 1, dtype=np.int32)
    width_of = np.array(widths, np.int32)
    codes, kept = _rectangle(grid.place, flat, width_of, line_of)
    sheet = CodedSheet(
        grid,
        Texts(texts),
        codes,
        np.zeros(codes.shape, np.uint8),
        np.zeros(codes.shape, bool),
        np.broadcast_to(line_of[kept, None], codes.shape),
        np.broadcast_to(np.arange(codes.shape[1], dtype=np.int32), codes.shape),
        np.broadcast_to(width_of[kept, None], codes.shape),
    )
    _set_flags(sheet, grid.marks, line_of[kept])
    return sheet


def _unquoted(grid: Grid, widths: list[int]) -> Iterator[list[str]]:
    """Text without quotation marks can be split many lines at once, which is much faster."""
    for piece in pieces(grid.text):
        piece = piece.removesuffix("\n")
        signs = np.frombuffer(f"{piece}\n".encode("utf-8", "replace"), np.uint8)
        ends = signs[(signs == ord("\n")) | (signs == ord(grid.delimiter))] == ord("\n")
        widths += np.diff(np.flatnonzero(ends), prepend=-1).tolist()
        yield piece.replace("\n", grid.delimiter).split(grid.delimiter)


def _quoted(rows: Iterable[FileRow], lines: list[int], widths: list[int]) -> Iterator[list[str]]:
    for line, cells in (row for row in rows if any(row[1])):
        lines.append(line)
        widths.append(len(cells))
        yield cells


def _rectangle(place: str, flat: Codes, widths: Codes, lines: Codes) -> tuple[Codes, Bools]:
    """The codes row by row, without empty rows; and which rows were kept."""
    if len(widths) and widths.min() == widths.max() <= cell_marks.MOST_COLUMNS and flat.all():
        return flat.reshape(len(widths), -1), np.ones(len(widths), bool)
    filled = np.flatnonzero(flat)
    ends = np.cumsum(widths)
    rows = np.searchsorted(ends, filled, side="right")
    columns = filled - (ends - widths)[rows]
    if (width := int(columns.max(initial=0)) + 1) > cell_marks.MOST_COLUMNS:
        raise cell_marks.too_many_columns(place, int(lines[rows[columns.argmax()]]))
    kept = np.bincount(rows, minlength=len(widths)) > 0
    if math.prod(shape := (int(kept.sum()), width)) > cell_marks.MOST_CELLS:
        raise cell_marks.too_many_cells(place)
    codes = np.zeros(shape, np.int32)
    codes[(np.cumsum(kept) - 1)[rows], columns] = flat[filled]
    return codes, kept


def _set_flags(sheet: CodedSheet, marks: cell_marks.Marks, lines: Codes) -> None:
    flags = sheet.flags
    row_of = {line: row for row, line in enumerate(lines.tolist())} if marks.cells else {}
    for (line, column), flag in marks.cells.items():
        if line in row_of and column < sheet.width:
            flags[row_of[line], column] |= flag
    for merged_lines, columns in marks.merged:
        top, second, end = np.searchsorted(
            lines, [merged_lines.start, merged_lines.start + 1, merged_lines.stop]
        )
        flags[second:end, columns.start : columns.stop] |= cell_marks.MERGED_DOWN
        flags[top:end, columns.start + 1 : columns.stop] |= cell_marks.MERGED_RIGHT
    if marks.hidden_lines or marks.hidden_sheet:
        flags[np.isin(lines, list(marks.hidden_lines)) | marks.hidden_sheet] |= cell_marks.HIDDEN
    hidden = [column for column in marks.hidden_columns if column < sheet.width]
    flags[:, hidden] |= cell_marks.HIDDEN
