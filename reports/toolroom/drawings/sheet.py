"""The paper round a drawing: frame, ISO 7200 title block, tables and notes."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from metrology.geometry.contours import Contour
from metrology.message import Message
from metrology.version import __version__
from reports.toolroom.drawings.drafting import Drafting, text_width

_PAPERS = {"A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
COLUMN = 180.0  # the width of the title block, the tables and the notes
_LINE, _TITLE, _GAP = 4.0, 40.0, 4.0


@dataclass(frozen=True)
class Listing:
    """A table. The first row is its header, and the widths add up to COLUMN."""

    widths: Sequence[float]
    rows: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Titles:
    """What the title blocks of one gauge's sheets share."""

    number: str
    design_name: str
    language: str
    sheets: int


@dataclass
class Sheet:
    """`name` is the stem of its file, and `kind` is the document type in its title block."""

    name: str
    title: str
    kind: str
    material: str
    drawing: Drafting
    notes: list[str]
    tables: list[Listing] = field(default_factory=list)

    def finish(self, titles: Titles, number: int) -> None:
        """Choose the smallest paper that holds the views beside the tables and notes."""
        d, (low, high) = self.drawing, self.drawing.extent()
        notes = [self._lines(note, COLUMN - 10) for note in self.notes]
        tables = [self._wrapped(table) for table in self.tables]
        heights = [sum(map(_row_height, rows)) + _GAP for rows in tables]
        notes_height = sum(_LINE * len(lines) + 1 for lines in notes) + _GAP
        column = _TITLE + sum(heights) + notes_height
        need = ((high - low).real + COLUMN + 38, max((high - low).imag + 8, column + 2) + 20)
        fitting = (
            name for name, size in _PAPERS.items() if size[0] >= need[0] and size[1] >= need[1]
        )
        paper = next(fitting, "")
        width, height = _PAPERS.get(paper, need)
        corner = (low + high) / 2 - complex((width - COLUMN + 10) / 2, height / 2)
        d.contour(Contour.box(0, 0, width, height).moved(1, corner), "THIN")
        d.contour(Contour.box(20, 10, width - 10, height - 10).moved(1, corner), "FRAME")
        at = corner + complex(width - 10 - COLUMN, 10)
        self._title_block(at, titles, number, paper or f"{width:.0f} × {height:.0f}")
        at += 1j * _TITLE
        for table, rows, table_height in zip(self.tables, tables, heights, strict=True):
            at += 1j * table_height
            self._table(at, table.widths, rows)
        at += 1j * notes_height
        for n, lines in enumerate(notes, 1):
            d.text(f"{n}.", at - 1j * _LINE)
            self._paragraph(at + 7.5, lines)
            at -= 1j * (_LINE * len(lines) + 1)

    def _lines(self, text: str, room: float) -> list[str]:
        text = self.drawing.say(text)
        characters = int(room * len(text) / text_width(text)) if text else 1
        return textwrap.wrap(text, characters, break_on_hyphens=False)

    def _wrapped(self, table: Listing) -> list[list[list[str]]]:
        return [
            [self._lines(text, width - 2) for width, text in zip(table.widths, row, strict=True)]
            for row in table.rows
        ]

    def _paragraph(self, top: complex, lines: list[str]) -> None:
        for n, line in enumerate(lines, 1):
            self.drawing.text(line, top - 1j * _LINE * n)

    def _table(self, top: complex, widths: Sequence[float], rows: list[list[list[str]]]) -> None:
        d, at = self.drawing, top
        d.line(top, top + COLUMN)
        for n, row in enumerate(rows):
            for column, lines in enumerate(row):
                self._paragraph(at + sum(widths[:column]) + 1.2 + 0.3j, lines)
            at -= 1j * _row_height(row)
            d.line(at, at + COLUMN, layer="THIN" if n else "VISIBLE")
        for column in range(len(widths)):
            d.line(top + sum(widths[:column]), at + sum(widths[:column]))

    def _title_block(self, at: complex, titles: Titles, number: int, paper: str) -> None:
        d = self.drawing
        scale = Message("{scale:g}:1, {paper}, mm, first angle", scale=d.scale, paper=paper)
        rows = (
            (
                (Message("Drawing number"), f"{titles.number}-{number:02}", 80),
                (Message("Revision"), "A", 20),
                (Message("Date of issue"), f"{date.today()}", 35),
                (Message("Language"), titles.language, 20),
                (Message("Sheet number"), f"{number}/{titles.sheets}", 25),
            ),
            ((Message("Legal owner"), "", 50), (Message("Title of the sheet"), self.title, 130)),
            (
                (Message("Document type"), self.kind, 50),
                (Message("Design"), titles.design_name, 130),
            ),
            (
                (Message("Created by"), f"rotorqc {__version__}", 30),
                (Message("Approved by"), "", 26),
                (Message("Material"), self.material, 72),
                (Message("Scale, unit, projection"), scale, 52),
            ),
        )
        for n, row in enumerate(rows):
            place = at + 10j * n
            for caption, text, width in row:
                d.contour(Contour.box(0, 0, width, 10).moved(1, place), "THIN")
                d.text(caption, place + 1.2 + 7.3j, 1.8)
                if text:
                    fitting = (width - 2.4) / text_width(d.say(text), 1.08)
                    d.text(
                        text, place + 1.2 + 1.6j, min(4.0 if text is self.title else 3.0, fitting)
                    )
                place += width
        d.contour(Contour.box(0, 0, COLUMN, _TITLE).moved(1, at), "FRAME")


def _row_height(row: list[list[str]]) -> float:
    return _LINE * max(1, *map(len, row)) + 1


def number(length: float, decimals: int = 3) -> str:
    """A length for a table, without zeros at its end."""
    return f"{length:z.{decimals}f}".rstrip("0").rstrip(".")
