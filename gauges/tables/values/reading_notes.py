"""Notes that tell a user how the tables of a sheet were understood."""

from collections.abc import Iterator, Sequence

import numpy as np

from gauges.files.units import UNIT_NAMES
from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.rows.sort_rows import SortedTable
from gauges.tables.values.labelled_values import LabelledValues
from metrology.message import Message, listed

_NAMED = 20


def layout_notes(
    sheet: CodedSheet, bodies: Sequence[SortedTable], records: LabelledValues | None
) -> list[str]:
    """A clean table, with its header on the first row and nothing left out, gets no note."""
    file = sheet.grid.place
    notes = list(_how_read(file, records)) if records else []
    left_out = [name for body in bodies for name in _left_out(body)]
    if left_out:
        names = _listed(left_out)
        notes.append(
            Message("{file}: left out, as summaries or the master: {names}", file=file, names=names)
        )
    if empty := [name[:64] for body in bodies for name in body.empty]:
        names = listed(empty, _NAMED)
        notes.append(Message("{file}: rows with no values: {names}", file=file, names=names))
    if unused := list(dict.fromkeys(name for body in bodies for name in body.unused)):
        names = _listed(unused)
        notes.append(Message("{file}: columns not used: {names}", file=file, names=names))
    if records is not None and "remark" in records.labels and "reasons" not in records.labels:
        remarks = [
            repr(records.texts[code][:60])
            for code in records.texts.distinct(records.labels["remark"])
            if code
        ]
        if remarks:
            notes.append(
                Message("{file}: remarks: {names}", file=file, names=listed(remarks, _NAMED))
            )
    if records is not None and records.hidden.any():
        lines = listed([str(line) for line in np.unique(records.lines[records.hidden])], _NAMED)
        notes.append(
            Message("{file}: hidden cells were read, on lines {lines}", file=file, lines=lines)
        )
    return notes


def _left_out(body: SortedTable) -> Iterator[str]:
    """Each label of the rows that were left out, with its lines."""
    lines: dict[str, list[str]] = {}
    for row, name in sorted(body.screening.left_out.items()):
        line = body.table.cells.lines[row, body.values[0].index]
        lines.setdefault(name[:30] or "—", []).append(str(line))
    for name, own in lines.items():
        yield Message("{name} (line {line})", name=name, line=listed(own, 3))


def _listed(phrases: Sequence[str]) -> str:
    """As `listed`, but each phrase can still be translated."""
    if len(phrases) > _NAMED:
        return listed(phrases, _NAMED)
    if len(phrases) == 1:
        return phrases[0]
    return Message("{first}, {rest}", first=phrases[0], rest=_listed(phrases[1:]))


def _how_read(file: str, records: LabelledValues) -> Iterator[str]:
    bodies = records.bodies
    said: dict[tuple[bool, str, str], list[str]] = {}
    for index, body in enumerate(bodies):
        table = body.table
        guessed = [column for column in (*table.header.columns, *body.values) if column.is_guess]
        is_plain = table.top == 0 and table.header_rows == 1 and not table.area.is_turned
        repeats = len(body.values) > len(table.header.values())
        if is_plain and len(bodies) == 1 and not guessed and not repeats:
            continue
        scales = records.scales[records.tables == index]
        unit = UNIT_NAMES.get(scales[0]) if len(scales) else None
        key = (table.area.is_turned, _value_columns(body), unit or Message("no unit is stated"))
        said.setdefault(key, []).append(str(table.line))
        for column in guessed:
            if column.key == "serial":
                yield Message(
                    "{file}: the column {name} was taken as the serials",
                    file=file,
                    name=repr(column.text[:30]) if column.text else column.index + 1,
                )
    for (is_turned, columns, unit), lines in said.items():
        facts = {
            "file": file,
            "lines": listed(list(dict.fromkeys(lines)), _NAMED),
            "names": columns,
            "unit": unit,
        }
        if is_turned:
            yield Message(
                "{file}: the table at line {lines} has its values in the rows {names} ({unit})",
                **facts,
            )
        else:
            yield Message(
                "{file}: the table at line {lines} has its values in the columns {names} ({unit})",
                **facts,
            )


def _value_columns(body: SortedTable) -> str:
    first, last = (repr(column.text[:30]) for column in (body.values[0], body.values[-1]))
    if len(body.values) == 1:
        return first
    return f"{first} × {len(body.values)}" if first == last else f"{first} … {last}"
