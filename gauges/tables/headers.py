"""What the cells of a header row mean."""

import re
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files

from gauges.tables.cells import UNIT_WORDS, clean, fold, number

_NUMBERED = re.compile(r"(?:(?:p|pos|position|reading|п|поз|позиція|позиция|#) ?)?([0-9]{1,3})")
_TRAILING_UNITS = (*UNIT_WORDS, "c", "f", "nm", "mpa", "bar", "rpm", "lpm", "h")


@cache
def vocabulary() -> dict[str, dict[str, set[str]]]:
    words = tomllib.loads(files(__package__).joinpath("headers.toml").read_text("utf-8"))
    return {
        section: {key: {fold(word) for word in (key, *others)} for key, others in entries.items()}
        for section, entries in words.items()
    }


@dataclass
class Header:
    """Where each known column is. A numbered column, a position of the wide form, has its number
    as its key."""

    width: int = 0
    columns: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    twice: list[str] = field(default_factory=list)
    ignored: list[str] = field(default_factory=list)

    @property
    def numbered(self) -> list[str]:
        return [key for key in self.columns if key.isdigit()]


def read_header(cells: Sequence[str], keys: Collection[str], *, numbered: bool = False) -> Header:
    header = Header(width=len(cells))
    unclaimed = {n: cell for n, cell in enumerate(cells) if clean(cell)}
    for section in ("names", "fallbacks"):
        free = [key for key in keys if key not in header.columns]
        for n, cell in list(unclaimed.items()):
            key, unit = _meaning(cell, free, section, numbered)
            if key is None:
                continue
            if key in header.columns:
                header.twice.append(f"{clean(cells[header.columns[key]])!r} and {clean(cell)!r}")
            header.columns[key] = n
            if unit:
                header.units[key] = unit
            del unclaimed[n]
    header.ignored = [clean(cell) for cell in unclaimed.values()]
    return header


def _meaning(cell: str, keys: list[str], section: str, numbered: bool) -> tuple[str | None, str]:
    if numbered and (value := number(cell)) is not None and value in range(1000):
        return str(int(value)), ""
    for name, unit in _readings_of(cell[:200]):
        for key in keys:
            if name == fold(key) or name in vocabulary()[section].get(key, ()):
                return key, unit
        if numbered and (match := _NUMBERED.fullmatch(name)):
            return str(int(match[1])), unit
    return None, ""


def _readings_of(cell: str) -> list[tuple[str, str]]:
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
        if joined and fold(cell).strip("[]()") in UNIT_WORDS:
            joined[-1] += f", {cell.strip('[]() ')}"
        else:
            joined.append(cell)
    return joined
