"""Numbers as people type them."""

import math
import re

from gauges.files.text import clean, fold

_SIGNS = str.maketrans({"−": "-", "–": "-", "—": "-", "‐": "-", "‑": "-", ",": "."})
_SIGNS |= {
    ord(wide): plain
    for wide, plain in zip("０１２３４５６７８９．，＋－", "0123456789..+-", strict=True)
}
_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


def number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    try:
        value = float(text)
    except ValueError:
        text = re.sub(r"^([+-]) ", r"\1", clean(text).translate(_SIGNS).lstrip("'"))
        if not _NUMBER.fullmatch(text):
            return None
        value = float(text)
    return value if math.isfinite(value) and "_" not in text else None


def number_and_unit(text: str) -> tuple[float | None, str]:
    """The number and the folded unit of a cell such as `12 µm`."""
    end = max(map(text.rfind, "0123456789０１２３４５６７８９")) + 1
    figure, unit = text[:end], text[end:]
    if unit.strip() and not fold(unit):  # a sign after the number, as in 0.01-
        return None, ""
    return number(figure), fold(unit)
