"""DXF sheets as PDF pages at 1:1, with text that can be searched."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

from ezdxf.path import make_path
from ezdxf.render.hatching import hatch_entity
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas

from metrology.version import __version__
from reports.render.pdf import fonts
from reports.render.pdf.figures import ink
from reports.toolroom.drawings.drafting import DASHES, LAYERS
from reports.toolroom.drawings.sheet import Sheet

_CAPITAL = 0.711  # of Roboto's size; a DXF height is that of a capital
_CODES = {"%%c": "Ø", "%%d": "°", "%%p": "±", "^ ": "^"}


def render_sheets(sheets: Sequence[Sheet]) -> bytes:
    """One page for each sheet, at the size of its paper."""
    fonts.register()
    output = io.BytesIO()
    canvas = Canvas(output, initialFontName=fonts.REGULAR)  # type: ignore[arg-type]
    canvas.setTitle(sheets[0].drawing.say(sheets[0].title))
    canvas.setCreator(f"rotorqc {__version__}")
    for sheet in sheets:
        low, high = sheet.drawing.extent()
        canvas.setPageSize(((high - low).real * mm, (high - low).imag * mm))
        canvas.bookmarkPage(sheet.name)
        canvas.addOutlineEntry(sheet.drawing.say(sheet.title), sheet.name)
        canvas.scale(mm, mm)
        canvas.translate(-low.real, -low.imag)
        _draw(canvas, sheet.drawing.space)
        canvas.showPage()
    canvas.save()
    return output.getvalue()


def _draw(canvas: Canvas, entities: Iterable[Any], layer: str | None = None) -> None:
    for entity in entities:
        kind, name = entity.dxftype(), layer or entity.dxf.layer
        _, linetype, weight = LAYERS[name]
        canvas.setLineWidth(weight / 100)
        canvas.setDash(list(DASHES.get(linetype, ())))
        canvas.setStrokeColor(
            ink("blue" if name == "ROTOR" else "red" if name == "WORKING" else "black")
        )
        if kind in ("DIMENSION", "INSERT"):
            _draw(canvas, entity.virtual_entities(), name)
        elif kind in ("TEXT", "MTEXT"):
            _text(canvas, entity)
        elif kind == "HATCH":
            canvas.lines([(start.x, start.y, end.x, end.y) for start, end in hatch_entity(entity)])
        elif kind != "POINT":
            first, *rest = make_path(entity).flattening(0.004)
            path = canvas.beginPath()
            path.moveTo(first.x, first.y)
            for point in rest:
                path.lineTo(point.x, point.y)
            canvas.drawPath(path, fill=kind == "SOLID", stroke=kind != "SOLID")


def _text(canvas: Canvas, entity: Any) -> None:
    at = entity.dxf.insert
    if entity.dxftype() == "MTEXT":  # only in dimensions, where it is centred
        text, height, turn = entity.text, entity.dxf.char_height, entity.get_rotation()
    else:
        text, height, turn = entity.dxf.text, entity.dxf.height, 0
    text = fonts.printable(re.sub(r"%%[cdp]|\^ ", lambda code: _CODES[code[0]], text))
    canvas.saveState()
    canvas.translate(at.x, at.y)
    canvas.rotate(turn)
    canvas.setFont(fonts.REGULAR, height / _CAPITAL)
    if entity.dxftype() == "MTEXT" or entity.dxf.halign:
        # On white, so that no line runs through a figure.
        half = fonts.width(text, height / _CAPITAL) / 2 + 0.2
        canvas.setFillColorRGB(1, 1, 1)
        canvas.rect(-half, -0.6 * height, 2 * half, 1.2 * height, stroke=0, fill=1)
        canvas.setFillColorRGB(0, 0, 0)
        canvas.drawCentredString(0, -height / 2, text)
    else:
        canvas.drawString(0, 0, text)
    canvas.restoreState()
