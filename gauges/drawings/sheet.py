"""The paper round a drawing: frame, ISO 7200 title block, tables and notes."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from gauges.drawings.drafting import CHARACTER, TEXT, Drafting
from metrology.geometry.contours import Contour
from metrology.version import __version__

_PAPERS = {"A3": (420, 297), "A2": (594, 420), "A1": (841, 594), "A0": (1189, 841)}
_COLUMN, _ROW, _TITLE = 180.0, 5.0, 40.0


@dataclass(frozen=True)
class Listing:
    """A table; the first row is its header, and the widths add up to the title block's."""

    widths: Sequence[float]
    rows: Sequence[Sequence[str]]


@dataclass
class Sheet:
    """`name` is the stem of its file, and its drawing number."""

    name: str
    title: str
    material: str
    drawing: Drafting
    notes: list[str]
    tables: list[Listing] = field(default_factory=list)

    def finish(self, design_name: str, number: int, count: int) -> None:
        """Choose the least paper that holds the views at 1:1 beside the column of tables."""
        d, (low, high) = self.drawing, self.drawing.extent()
        room = int((_COLUMN - 6) / (CHARACTER * TEXT))
        lines = [
            line
            for n, note in enumerate(self.notes, 1)
            for line in textwrap.wrap(f"{n}. {note}", room, subsequent_indent="    ")
        ]
        column = (
            _TITLE
            + sum(_ROW * (len(table.rows) + 1) for table in self.tables)
            + 4.5 * len(lines)
            + 6
        )
        need = ((high - low).real + _COLUMN + 38, max((high - low).imag + 8, column) + 20)
        paper = next(
            (name for name, size in _PAPERS.items() if size[0] >= need[0] and size[1] >= need[1]),
            "",
        )
        width, height = _PAPERS.get(paper, need)
        corner = (low + high) / 2 - complex((width - _COLUMN + 10) / 2, height / 2)
        d.contour(Contour.box(0, 0, width, height).moved(1, corner), "THIN")
        d.contour(Contour.box(20, 10, width - 10, height - 10).moved(1, corner), "FRAME")
        at = corner + complex(width - 10 - _COLUMN, 10)
        self._title_block(at, design_name, f"{number}/{count}", paper or "roll")
        at += 1j * _TITLE
        for table in self.tables:
            self._table(at + 1j * _ROW, table)
            at += 1j * _ROW * (len(table.rows) + 1)
        for n, line in enumerate(reversed(lines)):
            d.text(line.lstrip(), at + complex(2 + 4 * line.startswith(" "), 4 + 4.5 * n))

    def _cell(
        self, at: complex, width: float, height: float, text: str, size: float = TEXT
    ) -> None:
        self.drawing.contour(Contour.box(0, 0, width, height).moved(1, at), "THIN")
        if text:
            self.drawing.text(
                text, at + complex(1.2, 1.2), min(size, (width - 2) / (CHARACTER * len(text)))
            )

    def _table(self, at: complex, table: Listing) -> None:
        for n, row in enumerate(reversed(table.rows)):
            for column, (width, text) in enumerate(zip(table.widths, row, strict=True)):
                self._cell(at + complex(sum(table.widths[:column]), _ROW * n), width, _ROW, text)

    def _title_block(self, at: complex, design_name: str, sheet: str, paper: str) -> None:
        kind = "Assembly drawing" if sheet.startswith("1/") else "Part drawing"
        rows = (
            (
                ("Identification number", self.name, 80),
                ("Revision", "A", 20),
                ("Date of issue", f"{date.today()}", 35),
                ("Language", "en", 20),
                ("Sheet", sheet, 25),
            ),
            (("Legal owner", "", 50), ("Title", self.title, 130)),
            (("Document type", kind, 50), ("Supplementary title", design_name, 130)),
            (
                ("Created by", f"rotorqc {__version__}", 32),
                ("Approved by", "", 28),
                ("Material", self.material, 68),
                ("Scale, unit, projection", f"1:1 on {paper}, mm, first angle", 52),
            ),
        )
        for n, row in enumerate(rows):
            place = at + 10j * n
            for caption, text, width in row:
                self._cell(place, width, 10, text, 4.0 if caption == "Title" else 3.0)
                self.drawing.text(caption, place + 1.2 + 7.3j, 1.8)
                place += width
        self.drawing.contour(Contour.box(0, 0, _COLUMN, _TITLE).moved(1, at), "FRAME")
