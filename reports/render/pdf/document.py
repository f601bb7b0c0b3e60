"""A Document as A4 pages."""

import io
from collections.abc import Iterator
from datetime import datetime
from typing import Any
from xml.sax.saxutils import escape

from reportlab.graphics.shapes import Drawing, Group, Line, String
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    CondPageBreak,
    Flowable,
    Frame,
    PageTemplate,
    Paragraph,
)

from metrology.message import Message
from metrology.version import __version__
from reports.document.content import (
    Banner,
    Block,
    Document,
    Facts,
    Figures,
    Heading,
    Labels,
    Signatures,
    Table,
    Text,
)
from reports.document.language import Translator
from reports.render.pdf import fonts
from reports.render.pdf.figures import draw, ink, rectangle
from reports.render.pdf.letterhead import CompanyBand, fields, report_number
from reports.render.pdf.one_page import on_one_page
from reports.render.pdf.tables import table

_MARGIN = 44.0
_ROOM = A4[0] - 2 * _MARGIN
_HEIGHT = A4[1] - 2 * _MARGIN


def render(document: Document, language: str = "en") -> bytes:
    """A document as a PDF. Its `letterhead`, if it has one, heads the first page."""
    fonts.register()
    t = Translator(language)
    story: list[Flowable] = [_paragraph(t.say(document.title), 17, fonts.BOLD)]
    if document.subject:
        story.append(_paragraph(t.say(document.subject), 11))
    blocks, issued = list(document.blocks), document.issued or datetime.now()
    name = t.say(document.subject)[:60]
    if head := document.letterhead:
        if head.company or head.logo:
            story.insert(0, CompanyBand(head, _ROOM))
        name = report_number(document, issued)
        blocks.insert(0, fields(head, name, issued))
    if document.inputs:
        rows = [(source.name, source.sha256) for source in document.inputs]
        signed = sum(isinstance(block, Signatures) for block in blocks)  # the signatures stay last
        blocks.insert(len(blocks) - signed, Table([Message("Input"), "SHA-256"], rows, "ll"))
    for block, after in zip(blocks, [*blocks[1:], None], strict=False):
        if isinstance(block, Heading):
            story.append(CondPageBreak(300 if isinstance(after, Figures) else 80))
        story += _flowables(block, t)
    if document.one_page:
        story = on_one_page(story, _ROOM, _HEIGHT)
    output = io.BytesIO()
    padding: dict[str, Any] = {f"{side}Padding": 0 for side in ("left", "right", "top", "bottom")}
    frame = Frame(_MARGIN, _MARGIN + 6, _ROOM, _HEIGHT, **padding)
    footer = f"{name} · rotorqc {__version__} · {issued:%Y-%m-%d %H:%M}"
    BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame])],
        title=t.say(document.title),
        author="",
        creator=f"rotorqc {__version__}",
        initialFontName=fonts.REGULAR,
        lang=language,
        invariant=document.issued is not None,
    ).build(story, canvasmaker=_numbered(footer.lstrip(" ·"), t))
    return output.getvalue()


def _numbered(footer: str, t: Translator) -> type[Canvas]:
    """A canvas whose footers are forms, filled in at the end when the page count is known."""

    class Numbered(Canvas):
        def showPage(self) -> None:
            self.doForm(f"footer{self.getPageNumber()}")
            super().showPage()

        def save(self) -> None:
            pages = self.getPageNumber() - 1
            for page in range(1, pages + 1):
                self.beginForm(f"footer{page}")
                self.setFont(fonts.REGULAR, 7.5)
                self.setFillColor(ink("grey"))
                self.drawString(_MARGIN, 28, fonts.wrapped(footer, _ROOM - 90, 7.5)[0])
                number = t("Page {page} of {pages}", page=page, pages=pages)
                self.drawRightString(A4[0] - _MARGIN, 28, number)
                self.endForm()
            super().save()

    return Numbered


def _paragraph(text: str, size: float, font: str = fonts.REGULAR, **more: Any) -> Paragraph:
    more = {"spaceAfter": 5, **more}
    style = ParagraphStyle("text", fontName=font, fontSize=size, leading=1.25 * size, **more)
    return Paragraph(escape(fonts.printable(text)), style)


def _flowables(block: Block, t: Translator) -> Iterator[Flowable]:
    if isinstance(block, Heading):
        yield _paragraph(t.say(block.text), 11, fonts.BOLD, spaceBefore=9, textColor=ink("blue"))
    elif isinstance(block, Text):
        yield _paragraph(t.say(block.text), 8.5)
    elif isinstance(block, Banner):
        text = t.say(block.text)
        yield _paragraph(text[:1].upper() + text[1:], 15, fonts.BOLD, textColor=ink(block.colour))
    elif isinstance(block, Facts):
        yield table([], block.rows, "ll", _ROOM, t)
    elif isinstance(block, Table):
        shown = _without_empty_columns(block)
        yield table(shown.header, shown.rows, shown.align, _ROOM, t)
    elif isinstance(block, Figures):
        width = _ROOM / block.columns
        for start in range(0, len(block.figures), block.columns):
            drawn = [
                draw(figure, width, t) for figure in block.figures[start : start + block.columns]
            ]
            row = _drawing(max(drawing.height for drawing in drawn) + 8)
            for n, drawing in enumerate(drawn):
                row.add(
                    Group(
                        *drawing.contents,
                        transform=(1, 0, 0, 1, n * width, row.height - 4 - drawing.height),
                    )
                )
            yield row
    elif isinstance(block, Labels):
        for start in range(0, len(block.labels), 2):
            yield _labels(
                [[t.say(text) for text in label] for label in block.labels[start : start + 2]]
            )
    else:
        yield _signatures([t("{role}: name, date, signature", role=role) for role in block.roles])


def _without_empty_columns(block: Table) -> Table:
    """A column that has a title, and nothing but blanks or dashes under it, is not printed."""
    kept = [
        n
        for n, title in enumerate(block.header)
        if not (title and block.rows) or any(row[n] not in ("", "—") for row in block.rows)
    ]
    if not kept or len(kept) == len(block.header):
        return block
    rows = [[row[n] for n in kept] for row in block.rows]
    return Table([block.header[n] for n in kept], rows, "".join(block.align[n] for n in kept))


def _drawing(height: float) -> Drawing:
    return Drawing(_ROOM, height, initialFontName=fonts.REGULAR)


def _labels(labels: list[list[str]]) -> Drawing:
    drawing, width = _drawing(100), _ROOM / 2
    for n, (sign, *lines) in enumerate(labels):
        drawing.add(
            rectangle(
                n * width,
                5,
                width - 10,
                90,
                fillColor=None,
                strokeDashArray=[4, 3],
                strokeWidth=0.5,
            )
        )
        drawing.add(
            String(n * width + 38, 28, sign, fontName=fonts.BOLD, fontSize=62, textAnchor="middle")
        )
        for row, line in enumerate(lines):
            text = fonts.wrapped(line, width - 95, 13)[0]
            drawing.add(
                String(n * width + 76, 68 - 22 * row, text, fontName=fonts.REGULAR, fontSize=13)
            )
    return drawing


def _signatures(captions: list[str]) -> Drawing:
    drawing, width = _drawing(54), _ROOM / len(captions)
    for n, caption in enumerate(captions):
        drawing.add(Line(n * width, 24, (n + 1) * width - 24, 24, strokeWidth=0.5))
        drawing.add(String(n * width, 14, caption, fontName=fonts.REGULAR, fontSize=7.5))
    return drawing
