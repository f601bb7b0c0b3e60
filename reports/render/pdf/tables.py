"""A table that lays itself out in linear time, and repeats its header on every page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from reportlab.graphics.barcode.code128 import Code128
from reportlab.lib.colors import HexColor
from reportlab.platypus import Flowable

from reports.document.content import Banner, Barcode, Cell, TickBox
from reports.document.language import Translator
from reports.render.pdf import fonts
from reports.render.pdf.figures import ink

_SIZE, _LEADING, _PAD = 8.0, 9.8, 4.0
_NAMES_SHARE = 0.3
_BAR_HEIGHT = 17.0
# In points. The narrowest bar, 0.19 mm, is the least that office printers and scanners manage.
_BAR_WIDTHS = (0.54, 0.9)
_QUIET = 10  # bars of white on each side of a barcode


@dataclass(frozen=True)
class _Row:
    cells: Sequence[Cell]
    lines: list[list[str]]
    height: float
    bold: bool


def barcode(text: str, room: float) -> Any:
    """Code 128, or None where the text is not ASCII or too long to scan in this room."""
    if not text.isascii():
        return None
    bars = Code128(text, barWidth=1, quiet=False).width + 2 * _QUIET
    bar = min(room / bars, _BAR_WIDTHS[1])
    if bar < _BAR_WIDTHS[0]:
        return None
    return Code128(text, barWidth=bar, barHeight=_BAR_HEIGHT, lquiet=_QUIET * bar, rquiet=0)


def table(
    header: Sequence[str], rows: Sequence[Sequence[Cell]], align: str, room: float, t: Translator
) -> Flowable:
    """A table that is `room` points wide. Without a header it is a list of names and values."""
    texts = [[_text_of(cell, t) for cell in row] for row in rows]
    titles = [t.say(title) for title in header]
    widths = _widths(titles, rows, texts, len(align), room)
    if not header and len(align) == 2:  # names and values line up from one such table to the next
        widths = [_NAMES_SHARE * room, (1 - _NAMES_SHARE) * room]

    def laid(cells: Sequence[Cell], words: list[str], bold: bool = False) -> _Row:
        lines = [
            fonts.wrapped(text, width - 2 * _PAD + 0.01, _SIZE, _font(cell, bold))
            for cell, text, width in zip(cells, words, widths, strict=True)
        ]
        bars = _BAR_HEIGHT + 5 if any(isinstance(cell, Barcode) for cell in cells) else 0
        return _Row(cells, lines, max(map(len, lines)) * _LEADING + 3.5 + bars, bold)

    body = [laid(row, words) for row, words in zip(rows, texts, strict=True)]
    return _Table([laid(titles, titles, bold=True)] if titles else [], body, widths, align)


def _text_of(cell: Cell, t: Translator) -> str:
    return "" if isinstance(cell, TickBox) else t.say(cell if isinstance(cell, str) else cell.text)


def _font(cell: Cell, bold: bool) -> str:
    return fonts.BOLD if bold or isinstance(cell, Banner) else fonts.REGULAR


def _widths(
    titles: list[str],
    rows: Sequence[Sequence[Cell]],
    texts: list[list[str]],
    count: int,
    room: float,
) -> list[float]:
    """The columns fill the room. Where they ask for more than that, the widest ones wrap."""
    asked, whole = [], []
    for n in range(count):
        title = titles[n] if titles else ""
        font = _font(rows[0][n], False) if rows else fonts.REGULAR
        least = 170.0 if rows and isinstance(rows[0][n], Barcode) else 10.0
        body = max([least, *(fonts.width(text, _SIZE, font) for text in {row[n] for row in texts})])
        words = (fonts.width(word, _SIZE, fonts.BOLD) for word in title.split(" "))
        asked.append(max(body, *words) + 2 * _PAD)
        whole.append(max(body, fonts.width(title, _SIZE, fonts.BOLD)) + 2 * _PAD)
    for widths in (whole, asked):
        if sum(widths) <= room:
            return [width + (room - sum(widths)) / count for width in widths]
    ordered = sorted(asked)
    cap = max((room - sum(ordered[:n])) / (count - n) for n in range(count))
    return [min(width, cap) for width in asked]


class _Table(Flowable):
    def __init__(
        self, header: list[_Row], body: list[_Row], widths: list[float], align: str
    ) -> None:
        super().__init__()
        self.header, self.body, self.widths, self.align = header, body, widths, align
        self.width, self.height = sum(widths), sum(row.height for row in header + body)
        self.spaceAfter = 7

    def split(self, aW: float, aH: float) -> list[Flowable]:
        used, count = sum(row.height for row in self.header), 0
        while count < len(self.body) and used + self.body[count].height <= aH:
            used += self.body[count].height
            count += 1
        parts = (self.body[:count], self.body[count:]) if count else ()
        return [_Table(self.header, rows, self.widths, self.align) for rows in parts if rows]

    def draw(self) -> None:
        canvas, top = self.canv, self.height
        for row in self.header + self.body:
            if row.bold:
                canvas.setFillColor(HexColor("#e9edf2"))
                canvas.rect(0, top - row.height, self.width, row.height, stroke=0, fill=1)
            left = 0.0
            for column, width in enumerate(self.widths):
                self._cell(row, column, left, top)
                left += width
            top -= row.height
            canvas.setStrokeColor(HexColor("#d0d0d0"))
            canvas.setLineWidth(0.3)
            canvas.line(0, top, self.width, top)

    def _cell(self, row: _Row, column: int, left: float, top: float) -> None:
        canvas, cell, width = self.canv, row.cells[column], self.widths[column]
        canvas.setFillColor(ink(cell.colour if isinstance(cell, Banner) else "black"))
        canvas.setFont(_font(cell, row.bold), _SIZE)
        if isinstance(cell, TickBox):
            canvas.setStrokeColor(ink("black"))
            canvas.setLineWidth(0.7)
            canvas.rect(left + _PAD, top - row.height / 2 - 5, 10, 10)
        if isinstance(cell, Barcode) and (code := barcode(cell.text, width)):
            code.drawOn(canvas, left, top - row.height + 4)
        for n, line in enumerate(row.lines[column], 1):
            if self.align[column] == "r":
                canvas.drawRightString(left + width - _PAD, top - n * _LEADING + 0.5, line)
            else:
                canvas.drawString(left + _PAD, top - n * _LEADING + 0.5, line)
