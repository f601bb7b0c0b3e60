"""Roboto, which has the П, µ and Cyrillic that ReportLab's own fonts lack."""

from functools import cache
from importlib.resources import files

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "Roboto-Regular", "Roboto-Bold"


@cache
def _glyphs() -> frozenset[int]:
    fonts = [TTFont(n, str(files("font_roboto") / "files" / f"{n}.ttf")) for n in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)


def register() -> None:
    _glyphs()


def printable(text: str) -> str:
    """A character that the font lacks becomes its code, so two serials never print alike."""
    glyphs = _glyphs()
    if text.isascii():
        return text
    text = text.replace("\u0304", "bar")  # the font would strike a capital through with its bar
    return "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text)


def width(text: str, size: float, font: str = REGULAR) -> float:
    return float(pdfmetrics.stringWidth(printable(text), font, size))


def wrapped(text: str, room: float, size: float, font: str = REGULAR) -> list[str]:
    """Lines no wider than `room`. A word that is too long is broken."""
    text = printable(text)
    if width(text, size, font) <= room:
        return [text]
    lines, line = [], ""
    for word in text.split(" "):
        if line and width(f"{line} {word}", size, font) > room:
            lines.append(line)
            line = ""
        line = f"{line} {word}" if line else word
        while len(line) > 1 and width(line, size, font) > room:
            cut = next(n for n in range(2, len(line) + 1) if width(line[:n], size, font) > room) - 1
            lines.append(line[:cut])
            line = line[cut:]
    return [*lines, line]
