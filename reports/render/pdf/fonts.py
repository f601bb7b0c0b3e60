"""The font of all documents. ReportLab's own fonts lack П, σ, Δ and Cyrillic; Roboto has them."""

from functools import cache
from pathlib import Path

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

REGULAR, BOLD = "Roboto-Regular", "Roboto-Bold"


def font_file(font: str = REGULAR) -> Path:
    """Return the TrueType file of REGULAR or BOLD."""
    return Path(__file__).parent / "roboto" / f"{font}.ttf"


@cache
def _glyphs() -> frozenset[int]:
    """Register the fonts, and return the codes of the characters that they have."""
    fonts = [TTFont(name, str(font_file(name))) for name in (REGULAR, BOLD)]
    for font in fonts:
        pdfmetrics.registerFont(font)
    return frozenset(fonts[0].face.charToGlyph)


def register() -> None:
    """Make REGULAR and BOLD known to ReportLab. A second call does nothing."""
    _glyphs()


def printable(text: str) -> str:
    """Replace each character that the font lacks by its code, so no two serials look the same."""
    glyphs = _glyphs()
    if text.isascii():
        return text
    text = text.replace("\u0304", "bar")  # The font would draw this bar through a capital letter.
    return "".join(c if ord(c) in glyphs else f"[U+{ord(c):04X}]" for c in text)


def width(text: str, size: float, font: str = REGULAR) -> float:
    """Return the width of the text, in the unit of the font size `size`."""
    return float(pdfmetrics.stringWidth(printable(text), font, size))


def wrapped(text: str, room: float, size: float, font: str = REGULAR) -> list[str]:
    """Break the text into lines no wider than `room`. A word that is too long is split."""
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
