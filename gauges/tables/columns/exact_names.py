"""Columns that are known by their exact names, because the user may choose them: `x1`, `x2`."""

import re
from collections.abc import Sequence

from gauges.files.problems import UNIT_IN_TWO_WAYS, same_meaning
from gauges.files.text import fold
from gauges.files.units import TABLE_UNITS, UNIT_SPELLED
from gauges.tables.columns.header import TableHeader
from gauges.tables.words import vocabulary

# These need no comma or bracket before them, as in `torque_nm`.
_TRAILING_UNITS = (*TABLE_UNITS, "c", "f", "nm", "mpa", "bar", "rpm", "lpm", "h")


def name_exactly(header: TableHeader, rows: Sequence[Sequence[str]]) -> None:
    """Give the columns their keys from the header's first row. A second row holds their units."""
    for section in ("names", "fallbacks"):
        free = [key for key in header.form.values if not header.column(key)]
        for column in header.unknown():
            heading, *below = (row[column.index] for row in rows)
            key, unit = _key_and_unit(fold(heading[:200]), free, section)
            if key is None:
                continue
            if first := header.column(key):
                header.problems.append(same_meaning(first.text, column.text))
            column.key = column.name = key
            under = fold("".join(below)).strip("[]()")
            if len({UNIT_SPELLED.get(stated, stated) for stated in (unit, under) if stated}) > 1:
                header.problems.append(UNIT_IN_TWO_WAYS)
            column.unit = under or unit


def _key_and_unit(heading: str, keys: list[str], section: str) -> tuple[str | None, str]:
    """Try a folded heading as a name alone, and then as a name with a unit."""
    text = heading.lstrip("# ") if len(heading) > 3 else heading
    ways = [(heading, ""), (text, "")]
    if match := re.fullmatch(r"(.+?) ?[,(\[/] ?(.+?) ?[)\]]?", text):
        ways.append((match[1], match[2]))
    name, _, unit = text.rpartition(" ")
    if unit in _TRAILING_UNITS:
        ways.append((name, unit))
    for name, unit in ways:
        for key in keys:
            if name == fold(key) or name in vocabulary()[section].get(key, ()):
                return key, unit
    return None, ""
