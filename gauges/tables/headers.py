"""The header of a plain table, which has one row and a name for each column."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from gauges.files.text import clean, fold
from gauges.files.units import TABLE_UNITS
from gauges.tables.words import vocabulary

_TRAILING_UNITS = (*TABLE_UNITS, "c", "f", "nm", "mpa", "bar", "rpm", "lpm", "h")


@dataclass
class Header:
    """The index and the unit of each known column. `twice` names columns that mean the same."""

    width: int = 0
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    twice: list[str] = field(default_factory=list)


def read_header(cells: Sequence[str], keys: Collection[str]) -> Header:
    """Find the columns of `keys` among the cells of one row."""
    header = Header(width=len(cells))
    unclaimed = {n: cell for n, cell in enumerate(cells) if clean(cell)}
    for section in ("names", "fallbacks"):
        free = [key for key in keys if key not in header.columns]
        for n, cell in list(unclaimed.items()):
            key, unit = _meaning(cell, free, section)
            if key is None:
                continue
            if key in header.columns:
                header.twice.append(f"{clean(cells[header.columns[key]])!r}, {clean(cell)!r}")
            header.columns[key] = n
            if unit:
                header.units[key] = unit
            del unclaimed[n]
    return header


def _meaning(cell: str, keys: list[str], section: str) -> tuple[str | None, str]:
    for name, unit in _names_and_units(cell[:200]):
        for key in keys:
            if name == fold(key) or name in vocabulary()[section].get(key, ()):
                return key, unit
    return None, ""


def _names_and_units(cell: str) -> list[tuple[str, str]]:
    """The cell as a name alone, and as a name with a unit."""
    text = fold(cell).lstrip("# ") if len(fold(cell)) > 3 else fold(cell)
    ways = [(fold(cell), ""), (text, "")]
    if match := re.fullmatch(r"(.+?) ?[,(\[/] ?(.+?) ?[)\]]?", text):
        ways.append((match[1], match[2]))
    name, _, unit = text.rpartition(" ")
    if unit in _TRAILING_UNITS:
        ways.append((name, unit))
    return ways


def rejoin_units(cells: list[str]) -> list[str]:
    """Put `reading, µm` together again where its comma, left unquoted, split it."""
    joined: list[str] = []
    for cell in cells:
        if joined and fold(cell).strip("[]()") in TABLE_UNITS:
            joined[-1] += f", {cell.strip('[]() ')}"
        else:
            joined.append(cell)
    return joined
