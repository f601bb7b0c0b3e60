"""Facts that stand outside a table: in its title block, between its rows, or under it."""

import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gauges.files.numbers import number, number_and_unit
from gauges.files.text import fold
from gauges.files.units import TABLE_UNITS
from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.title_block.facts_in_text import facts_in, is_label, label_key, labelled
from gauges.tables.words import key_named, label_kind, temperature_key, words_of


@dataclass(frozen=True)
class Fact:
    """A label and its value. `row` and `column` are those of the label, in the sheet's arrays."""

    key: str
    value: str
    row: int
    column: int
    line: int
    cells: tuple[tuple[int, int], ...] = ()  # where it was read from; none for a sheet's name


def read_facts(sheet: CodedSheet, rows: range | None = None) -> list[Fact]:
    """The facts in the cells that no table has used."""
    rows = range(len(sheet)) if rows is None else rows
    window = slice(rows.start, rows.stop)
    free = (sheet.codes[window] != 0) & ~sheet.used[window]
    cells = {(rows.start + row, column) for row, column in np.argwhere(free).tolist()}
    if sheet.grid.delimiter == " ":
        return _in_whole_lines(sheet, cells)
    facts: list[Fact] = []
    values: set[tuple[int, int]] = set()
    for row, column in sorted(cells):
        text, line = sheet.text(row, column), int(sheet.lines[row, column])
        if (row, column) in values or number(text) is not None:
            continue
        others = [other for other in range(column) if (row, other) in cells]
        before = sheet.text(row, others[-1]) if others else ""
        if key_named(fold(before), ["design"]):
            continue  # a design's name may have any words in it
        if key := label_key(text):
            places = _value_cells(sheet, cells, row, column)
            values.update(places)
            value = " ".join(sheet.text(*place) for place in places)
            is_of_gauge = key == "serial" and any(_is_gauge(sheet.text(row, n)) for n in others)
            stated = [] if is_of_gauge else list(labelled(key, text, value))
        else:
            places, stated = [], _in_free_cell(sheet, cells, row, column, before)
        facts += [Fact(*pair, row, column, line, ((row, column), *places)) for pair in stated]
    return facts


def _in_whole_lines(sheet: CodedSheet, free: set[tuple[int, int]]) -> list[Fact]:
    """Where spaces separate the columns, the cells of a title are the words of one sentence."""
    facts = []
    for row, places in groupby(sorted(free), key=lambda cell: cell[0]):
        cells = tuple(places)
        text, line = " ".join(sheet.text(*cell) for cell in cells), int(sheet.lines[cells[0]])
        # Only its first word counts as used, so the rest of the line is still named in a note.
        facts += [Fact(*pair, row, cells[0][1], line, cells[:1]) for pair in facts_in(text)]
    return facts


def _is_gauge(text: str) -> bool:
    name = words_of(text).name
    return label_kind(text) == "master" or bool(key_named(name, ("gauge", "reading")))


def _in_free_cell(
    sheet: CodedSheet, free: set[tuple[int, int]], row: int, column: int, before: str
) -> list[tuple[str, str]]:
    """The facts in a cell that has no known label. `before` is the nearest text on its left."""
    text = sheet.text(row, column)
    after = sheet.text(row, column + 1) if (row, column + 1) in free else ""
    is_degrees = number_and_unit(text)[0] is not None and temperature_key(text)
    if is_degrees and not re.search("[0-9]", before):
        text = f"{before.rstrip(':')} {text}"  # `Room` beside `24 °C`
    is_of_another = number(after) is not None or number(before) is not None
    return list(facts_in(text, is_of_another=is_of_another))


def _value_cells(
    sheet: CodedSheet, free: set[tuple[int, int]], row: int, column: int
) -> list[tuple[int, int]]:
    """A label's value stands on its right; in a row of nothing but labels, it stands below.

    A unit in a cell of its own, before the number or after it, comes second in the result.
    """
    right = [(row, other) for other in range(column + 1, sheet.width) if (row, other) in free][:2]
    for value, unit in (right, right[::-1]) if len(right) == 2 else ():
        if number(sheet.text(*value)) is not None and fold(sheet.text(*unit)) in TABLE_UNITS:
            return [value, unit]
    if right and not is_label(sheet.text(*right[0])):
        return right[:1]
    below = (row + 1, column)
    if below not in free or sheet.lines[below] != sheet.lines[row, column] + 1:
        return []
    has_own_value = (row + 1, column + 1) in free and (row, column + 1) not in free
    heads_a_list = (row + 2, column) in free and all(
        sheet.texts.has_digit[sheet.codes[row + 1 : row + 3, column]]
    )
    return [] if has_own_value or heads_a_list or is_label(sheet.text(*below)) else [below]
