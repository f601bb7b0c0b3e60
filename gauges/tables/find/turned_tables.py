"""Tables with a column for each rotor or subgroup. Turned round, they read like any other."""

import re
from collections.abc import Sequence

import numpy as np

from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.columns.name_columns import heading_key, read_header
from gauges.tables.find.found_table import FoundTable, first_filled
from gauges.tables.form import ROW_NAMES, TableForm
from gauges.tables.title_block.facts_in_text import label_key
from gauges.tables.words import ROMAN, any_key_named, label_kind, position_in, rotor_named, words_of

_LABEL_ROWS = 8  # above the first row of values
_SIGNED = re.compile(r"[-+−–][0-9.,]+")
_MOST_ROWS = 120  # a longer table is upright
_MOST_REPEATS = 10  # more numbered columns than this, over fewer rows, are subgroups


def turned_at(sheet: CodedSheet, form: TableForm, top: int) -> FoundTable | None:
    """The turned table that starts in a row: labels, and then 1, 2, 3 down its first column."""
    texts = sheet.row(top)
    for left in range(min(first_filled(texts) + 2, sheet.width - 1)):
        rows = range(top, min(top + _LABEL_ROWS, len(sheet)))
        numbers = [position_in(sheet.text(row, left)) for row in rows]
        count = next((n for n in range(1, len(rows)) if numbers[n : n + 2] == [1, 2]), None)
        if count is None or not any(texts[left + 1 :]):
            continue
        labels = sheet.part(slice(top, top + count), slice(left, None))
        if (names := _label_headings(labels, form)) is None:
            continue
        end = top + count
        while end < min(len(sheet), top + _MOST_ROWS) and _belongs(
            sheet, form, end, top + count, left
        ):
            end += 1
        area = sheet.part(slice(top, end), slice(left, None)).turned()
        names += area.row(0)[count:]
        if any(map(_SIGNED.fullmatch, names)):
            continue  # these are readings that start with 1, 2 by chance
        samples = [area.part(slice(1, None)).turned().row(n) for n in range(area.width)]
        header = read_header([names], samples, form)
        serial = header.column("serial")
        is_named = any(map(header.column, form.identities)) and not (serial and serial.is_guess)
        if is_named and not header.missing() and end < top + _MOST_ROWS:
            return FoundTable(area, header, 1, top, range(left, sheet.width))
    return None


def _label_headings(rows: CodedSheet, form: TableForm) -> list[str] | None:
    """The heading of each row above the values; None if these rows are not labels."""
    names = [rows.text(n, 0) for n in range(len(rows))]
    labels = [rows.row(n)[1:] for n in range(len(rows))]
    filled = [sum(map(bool, cells)) for cells in labels]
    if filled[0] < max(filled) and not any(map(rotor_named, labels[0])):
        return None  # the first row is still the title
    has_identity = any(heading_key(name, form) in ROW_NAMES for name in names)
    identity = next((key for key in ("serial", "subgroup") if key in form.labels), "")
    for n, cells in reversed(list(enumerate(labels))):
        if any(heading_key(cell, form) for cell in cells if not rotor_named(cell)):
            return None  # `Position`, `Reading` is the header of an upright table
        if not _is_corner(names[n], form):
            if not any(cells) or not (heading_key(names[n], form) or label_key(names[n])):
                return None
        else:
            names[n] = identity if any(cells) and not has_identity else ""
            has_identity |= bool(names[n])
    return names


def _is_corner(text: str, form: TableForm) -> bool:
    """Whether a heading is empty, or names the rows under it as `Position` does."""
    keys = ("position", "trial") if form.counts else ("trial",)
    parts = re.split(r" ?[\\/] ?", text)
    return not text or any(any_key_named(words_of(part).name, keys) for part in parts)


def _belongs(sheet: CodedSheet, form: TableForm, row: int, first: int, left: int) -> bool:
    """Whether a row is still of the table whose values start in the row `first`."""
    text = sheet.text(row, left)
    if position_in(text) is not None:
        return text in ROMAN or words_of(text).name == words_of(sheet.text(first, left)).name
    filled, wanted = np.count_nonzero(sheet.codes[[row, first], left + 1 :], axis=1).tolist()
    follows = sheet.lines[row, 0] == sheet.lines[row - 1, 0] + 1
    is_new = heading_key(text, form) in ROW_NAMES or _is_corner(text, form)
    return bool(follows and not is_new and (filled == wanted or label_kind(text) == "statistic"))


def is_surely_turned(table: FoundTable) -> bool:
    """Whether a table that could be read both ways has its positions or trials down the side."""
    form, values = table.header.form, table.header.values()
    # Serials may be П1, П2, so among readings only a word for a position is a sure sign.
    keys = ("position",) if form.counts else ("trial", *form.values)
    if _name_any([column.text for column in values], keys):
        return not _name_any(table.area.turned().row(0)[1:], ("position", "trial"))
    return not form.needs and len(table.cells) > max(_MOST_REPEATS, len(values))


def _name_any(texts: Sequence[str], keys: Sequence[str]) -> bool:
    return any(any_key_named(words_of(text).name, keys) for text in texts)
