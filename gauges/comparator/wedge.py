"""Readings that are typed, by hand or by an indicator that acts as a keyboard."""

import re

from gauges.comparator.indicators.shown import Shown
from gauges.files.text import clean
from gauges.files.units import MM_PER_UNIT
from metrology.message import Message

_LARGEST_SHOWN = 60.0  # mm: no indicator shows more
_MOST_MM_DECIMALS = 4  # an indicator in inches shows 4 to 6 decimals, and one in mm 2 to 4
_LEAST_INCH_DECIMALS = 4

# Under a Ukrainian layout the keys of the point and the comma give ю and б, and those of the
# letters give other letters: "mm" arrives as "ьь".
_SIGNS = str.maketrans({"−": "-", "–": "-", ",": ".", "ю": ".", "б": "."})
_UNITS = {
    **dict.fromkeys(("mm", "мм", "ьь"), "mm"),
    **dict.fromkeys(("um", "µm", "μm", "мкм", "гь"), "um"),
    **dict.fromkeys(("in", "inch", '"', "шт", "штср"), "in"),
}
_READING = re.compile(r"([+-]?) *([0-9]{0,9})(?:\.([0-9]{0,9}))? *(\D*)")


def typed_reading(text: str) -> Shown | None:
    """The reading in a typed line, or None if the line is something else, such as a serial.

    A reading has a decimal mark or a unit, or is zero. That tells it from a serial such as 12.
    """
    shown = _typed_number(text)
    if shown is None or abs(shown.value) * MM_PER_UNIT[shown.unit or "mm"] > _LARGEST_SHOWN:
        return None
    return None if shown.value and clean(text).lstrip("+-−– ").isdigit() else shown


def typed_size(text: str, unit: str) -> float | None:
    """The length in a typed line, in mm, or None. `unit` is that of a line that names none.

    >>> typed_size("70,635", "mm"), typed_size("2 in", "mm"), typed_size("I-7", "mm")
    (70.635, 50.8, None)
    """
    shown = _typed_number(text)
    return round(shown.value * MM_PER_UNIT[shown.unit or unit], 7) if shown else None


def _typed_number(text: str) -> Shown | None:
    found = _READING.fullmatch(clean(text).lower().translate(_SIGNS))
    if not found or not (found[2] or found[3]):
        return None
    sign, whole, decimals, word = found.groups()
    if word and word not in _UNITS:
        return None
    return Shown(
        float(f"{sign}{whole or 0}.{decimals or 0}"), len(decimals or ""), _UNITS.get(word)
    )


def unit_problem(
    shown: Shown, unit: str, resolution: float | None, zero_decimals: int | None
) -> str | None:
    """Why a reading without a unit cannot be from an indicator that is set to `unit`.

    `resolution` is the indicator's step in mm, if the design states it. `zero_decimals` is how
    many decimals the indicator showed on the master, if that is known.
    """
    if shown.unit is not None:
        return None
    text = f"{shown.value:.{shown.decimals}f}"
    if unit == "in":
        if shown.value and shown.decimals < _LEAST_INCH_DECIMALS <= (zero_decimals or 0):
            return Message(
                "{text} has too few decimals for inches. Is the indicator switched to mm?",
                text=text,
            )
        return None
    if resolution is None and (zero_decimals or 0) >= 3:
        resolution = 10.0 ** -min(zero_decimals or 0, _MOST_MM_DECIMALS)
    finer_gauge = bool(resolution) and (resolution or 0) < 10.0**-_MOST_MM_DECIMALS / 2
    if shown.decimals > _MOST_MM_DECIMALS and not finer_gauge:
        return Message(
            "{text} has too many decimals for mm. Is the indicator switched to inches?", text=text
        )
    if resolution and not _is_whole_steps(shown, resolution):
        return Message(
            "{text} does not fit this gauge's step of {step:g} mm. Is the indicator switched to "
            "inches? If it is a finer one, correct the indicator's step in the design.",
            text=text,
            step=resolution,
        )
    return None


def _is_whole_steps(shown: Shown, resolution: float) -> bool:
    """Three decimals are never inches, so a value read between the marks of a dial may pass."""
    steps = shown.value / resolution
    return shown.decimals < _LEAST_INCH_DECIMALS or abs(steps - round(steps)) < 1e-6
