"""The one table of units. Each reader takes from it the units that its files may have."""

import re

from gauges.files.numbers import number_and_unit
from gauges.files.text import fold
from metrology.message import Message

# Each unit has its size, and its spellings in the form that `fold` gives. The sizes are in mm,
# l/min, MPa, rpm, N·m or hours.
_UNITS = {
    "mm": (1.0, ("mm", "мм", "millimetres", "millimeters")),
    "um": (
        1e-3,
        (
            *("μm", "um", "мкм", "мк", "micron", "microns", "мікрон", "микрон"),
            *("micrometres", "micrometers", "мікрони", "микроны"),
        ),
    ),
    "in": (25.4, ("in", "inch", "inches", '"', "дюйм", "дюйми", "дюймы", "zoll")),
    "thou": (0.0254, ("thou", "mil", "mils")),
    "cm": (10.0, ("cm", "см")),
    "m": (1000.0, ("m", "м")),
    "lpm": (1.0, ("lpm", "l/min", "л/хв", "л/мин")),
    "mpa": (1.0, ("mpa", "мпа")),
    "bar": (0.1, ("bar", "бар")),
    "rpm": (1.0, ("rpm", "1/min", "об/хв", "об/мин")),
    "nm": (1.0, ("nm", "n m", "n·m", "нм", "н м", "н·м")),
    "h": (1.0, ("h", "hr", "hrs", "hours", "год", "ч", "час")),
    "%": (0.01, ("%",)),
}
UNIT_SPELLED = {spelling: unit for unit, (_, spellings) in _UNITS.items() for spelling in spellings}


def unit_sizes(*units: str) -> dict[str, float]:
    """Return the size of each of these units, under each of its spellings.

    >>> unit_sizes("bar")
    {'bar': 0.1, 'бар': 0.1}
    """
    return {spelling: _UNITS[unit][0] for unit in units for spelling in _UNITS[unit][1]}


# The lengths that a user may name, and that a file of points or a drawing may have.
MM_PER_UNIT = {unit: _UNITS[unit][0] for unit in ("mm", "um", "in", "cm", "m")}
# The lengths that a table may have. No gauge shows cm or m, and an M in a table is often a name.
MM_PER_TABLE_UNIT = unit_sizes("mm", "um", "in", "thou")
TABLE_UNITS = (*MM_PER_TABLE_UNIT, "°c", "°с", "°f")
UNIT_NAMES = {  # for messages, by size
    _UNITS["mm"][0]: Message("mm"),
    _UNITS["um"][0]: Message("µm"),
    _UNITS["in"][0]: Message("inches"),
    _UNITS["thou"][0]: "0.001 in",
}


def celsius(text: str) -> float | None:
    """A temperature in °C, from a cell such as `32`, `+32 °C` or `86 F`. None if it is none."""
    value, unit = number_and_unit(text)
    unit = re.sub(r"^(?:[°oо˚]|deg\w*|град\w*)? ?", "", fold(unit))
    if value is None or unit not in ("", "c", "с", "f"):
        return None
    return (value - 32) / 1.8 if unit == "f" else value
