"""A text file or a workbook as rows of text cells."""

import csv
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain

from gauges.files.cell_marks import MOST_COLUMNS, FileRow, Marks, too_many_columns
from gauges.files.encodings import decode
from gauges.files.problems import at_line
from gauges.files.source import Source
from metrology.errors import InputError
from metrology.message import Message

_DELIMITERS = ("\t", ";", ",", "|", " ")
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    """One sheet, or one way to split a text file. `rows()` gives line numbers and cells.

    `place` is what messages call it. A text file has `text` and a `delimiter`; a workbook's sheet
    has its name in `sheet`, and `marks`.
    """

    place: str
    rows: Callable[[], Iterator[FileRow]]
    delimiter: str = ""
    sheet: str = ""
    marks: Marks = field(default_factory=Marks)
    text: str = field(default="", repr=False)

    def split_by(self, delimiter: str) -> "Grid":
        """The same text, with another delimiter."""
        return _text_grid(self.place, self.text, delimiter)


def _text_grid(name: str, text: str, delimiter: str) -> Grid:
    return Grid(name, partial(_split, name, text, delimiter), delimiter, text=text)


def sheets(
    source: Source, encoding: str | None = None, *, hidden: bool = False
) -> list[list[Grid]]:
    """For each sheet of the file, the ways in which it might be split into cells.

    Hidden sheets are given only with `hidden`.
    """
    if source.data.startswith((_ZIP, _OLD_OFFICE)):
        from gauges.files.workbooks.opening import read_workbook

        return [
            [Grid(page.place, page.rows.__iter__, sheet=page.name, marks=page.marks)]
            for page in read_workbook(source, zipped=source.data.startswith(_ZIP))
            if hidden or not page.marks.hidden_sheet
        ]
    text = decode(source, encoding)
    present = [mark for mark in _DELIMITERS if mark in text[:100_000]] or [","]
    for line, content in enumerate(text[:100_000].splitlines(), 1):
        is_long = len(content) > MOST_COLUMNS
        if is_long and any(content.rstrip(mark).count(mark) >= MOST_COLUMNS for mark in "\t;,"):
            raise too_many_columns(source.name, line)
    return [[_text_grid(source.name, text, mark) for mark in present]]


def pieces(text: str, size: int = 100_000) -> Iterator[str]:
    """The text in pieces of whole lines, with every kind of line end turned into a line feed."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        yield text[start:end].replace("\r\n", "\n").replace("\r", "\n")
        start = end


def _split(name: str, text: str, delimiter: str) -> Iterator[FileRow]:
    # A piece at a time, because looking at the start of a text must not copy all of it.
    lines = chain.from_iterable(map(io.StringIO, pieces(text)))
    if delimiter == " ":
        yield from ((n, line.split()) for n, line in enumerate(lines, 1))
        return
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            # A quote left open takes every later line into one cell, and would lose those rows.
            if reader.line_num > line and any(
                part.count(delimiter) >= max(len(cells) - 1, 1)
                for cell in cells
                for part in cell.split("\n")[1:]
            ):
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        problem = Message(
            "a quotation mark is not closed, or the line is too long. Close or remove the mark."
        )
        raise InputError(at_line(name, line, problem)) from None
