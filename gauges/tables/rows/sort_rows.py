"""Sorting the rows of one table: which of them hold values, and what its other cells are."""

import re
from dataclasses import dataclass, field

import numpy as np

from gauges.files.cell_marks import MERGED_RIGHT, SUMS_COLUMN, SUMS_ROW, column_letters
from gauges.files.numbers import number
from gauges.tables.coded_sheet import CodedSheet, Codes
from gauges.tables.columns.header import NAMED_SIZE, NOT_NEEDED, UNKNOWN, Column
from gauges.tables.find.found_table import TOO_MANY_CELLS, FoundTable
from gauges.tables.rows.row_labels import row_labels
from gauges.tables.rows.summary_rows import Screening, last_digit, screen_rows, sums_up_row
from gauges.tables.title_block.facts_in_text import facts_in, label_key
from gauges.tables.words import is_heading_word, key_named, label_kind, position_in, rotor_named
from metrology.arrays import Ints
from metrology.message import Message

_IDENTITIES = ("serial", "part", "subgroup", "trial", "position", "row_number")
_FREE_TEXT = ("remark", "reasons", "verdict", "operator", "lot")
_MAY_BE_CAPTION = re.compile(r"[^\d]+$|#|\D*[^\W\d].*[ :=]")
_LABEL_WITH_COLON = re.compile(r"[^:=]*[^\W\d][ .)]*[:=]")


@dataclass
class SortedTable:
    """A table sorted out. `rows` are those that hold values, as indices into `table.cells`.

    `labels` has a code for each row of the body, by key. `empty` names the rows with a label
    and no value. Each problem has the line that it is on.
    """

    table: FoundTable
    rows: Ints
    values: list[Column]
    labels: dict[str, Codes] = field(default_factory=dict)
    screening: Screening = field(default_factory=Screening)
    empty: list[str] = field(default_factory=list)
    missing_values: int = 0
    unused: list[str] = field(default_factory=list)
    problems: list[tuple[int, str]] = field(default_factory=list)

    def sheet_rows(self) -> Ints:
        """For each of `rows`, its row in the sheet. A turned table counts as one row."""
        first = self.table.top + self.table.header_rows
        return np.full(len(self.rows), first) if self.table.area.is_turned else first + self.rows


def sort_rows(table: FoundTable) -> SortedTable:
    """Sort the rows and columns of a table, and mark as used all but its captions."""
    header, cells = table.header, table.cells
    values = header.values()
    captions, empty = _rows_without_values(table)
    is_data = np.ones(len(cells), bool)
    is_data[captions + empty] = False
    body = SortedTable(table, np.flatnonzero(is_data), values)
    body.problems += [(table.line, problem) for problem in header.problems]
    _check_separators(body)
    body.values = values + _repeats_without_heading(body)
    indices = [column.index for column in body.values]
    body.screening = _screened(body)
    body.labels = row_labels(table, captions)
    if body.screening.left_out:
        _leave_out_continuations(body)
        body.rows = body.rows[~np.isin(body.rows, list(body.screening.left_out))]
    _account_for_columns(body)
    gaps = np.count_nonzero(cells.codes[:, indices][body.rows] == 0)
    is_within = np.array(empty, int) < (body.rows[-1] if len(body.rows) else 0)
    body.missing_values = int(gaps + (is_within.sum() if len(indices) > 1 else len(empty)))
    body.empty = _names_without_values(body, empty)
    table.area.used[:] = True
    cells.used[captions] = False
    return body


def _screened(body: SortedTable) -> Screening:
    """Look for summaries. A row of our own export, with a verdict and its U, is surely a rotor."""
    header, cells, rows = body.table.header, body.table.cells, body.rows
    verdict, uncertainty = header.column("verdict"), header.column("uncertainty")
    if verdict and uncertainty:
        rows = rows[~cells.codes[rows][:, [verdict.index, uncertainty.index]].all(axis=1)]
    first = body.values[0].index
    labels = [
        column.index
        for column in header.columns
        if column.key in (*_IDENTITIES, "rotor", "date", "time", "operator_and_trial")
        or (column.key in (UNKNOWN, "operator", "reference", "shift") and column.index < first)
    ]
    identities = [column.index for column in header.columns if column.key in _IDENTITIES]
    if (serial := header.column("serial")) and header.column("position"):
        identities.remove(serial.index)  # a row is then one reading, and proves nothing
    if not identities and first > 0 and header.columns[0].key == UNKNOWN:
        identities = [0]
    if not identities:  # a bare list of values may have `Mean` on the right of a figure
        labels += [column.index for column in header.unknown() if column.index > first]
    return screen_rows(cells, rows, [column.index for column in body.values], labels, identities)


def _names_without_values(body: SortedTable, empty: list[int]) -> list[str]:
    """The serials and other texts that stand only in rows with no value. Counting is no text."""
    cells, names = body.table.cells, []
    for column in body.table.header.columns if empty else ():
        if (
            column.key == NAMED_SIZE
            and "serial" in body.labels
            and body.labels["serial"][empty].all()
        ):
            continue
        codes = cells.codes[:, column.index]
        alone = codes[empty][~np.isin(codes[empty], codes[body.rows])]
        texts = [cells.texts[code] for code in alone.tolist() if code]
        if column.key in ("position", "trial", "row_number") or column.name in ("no", "#"):
            texts = [text for text in texts if position_in(text) is None and not text.isdigit()]
        names += texts
    return list(dict.fromkeys(names))


def _leave_out_continuations(body: SortedTable) -> None:
    """`Master`, written once over several rows, leaves out all of them."""
    if (serials := body.labels.get("serial")) is None:
        return
    texts, screening = body.table.area.texts, body.screening
    named = [
        serials[row] for row, name in screening.left_out.items() if name == texts[serials[row]]
    ]
    for row in body.rows[np.isin(serials[body.rows], [code for code in named if code])].tolist():
        if row not in screening.left_out:
            screening.left_out[row] = texts[serials[row]]
            screening.masters += [row] if label_kind(texts[serials[row]]) == "master" else []


def _rows_without_values(table: FoundTable) -> tuple[list[int], list[int]]:
    """The rows that are captions, signatures or facts; and those with a label and no value."""
    cells, texts = table.cells, table.cells.texts
    values = cells.codes[:, [column.index for column in table.header.values()]]
    has_number = ~np.isnan(texts.numbers)[values].all(axis=1)
    first = cells.codes[np.arange(len(cells)), (cells.codes != 0).argmax(axis=1)]
    wordy = texts.among(first, _MAY_BE_CAPTION)
    labels = [code for code in wordy if _is_label(texts[code])]
    captions, empty = [], []
    for row in np.flatnonzero(~has_number | np.isin(first, labels)).tolist():
        if not first[row] or _is_caption(table, row):
            captions.append(row)
        elif not values[row].any() and not _has_other_numbers(table, row):
            empty.append(row)
    return captions, empty


def _is_label(text: str) -> bool:
    kind = label_kind(text)
    if kind in ("statistic", "limit", "master") and label_key(text) in (None, "master"):
        return False
    is_plain_word = kind is not None and not re.search("[0-9]", text)
    return bool(is_plain_word or label_key(text) or _LABEL_WITH_COLON.match(text))


def _is_caption(table: FoundTable, row: int) -> bool:
    header, texts = table.header, table.cells.row(row)
    filled = [(column, text) for column, text in zip(header.columns, texts, strict=True) if text]
    column, first = filled[0]
    in_values = [text for column, text in filled if column.key in header.form.values]
    numbers = sum(number(text) is not None for text in in_values)
    if label_key(first) and label_key(first) != "master":
        return column.key not in _FREE_TEXT or not numbers or first.endswith(":")
    if _is_label(first):
        position = header.column("position")
        is_placed = position is not None and number(texts[position.index]) is not None
        return not numbers or (numbers <= 2 and not is_placed and column.key not in _FREE_TEXT)
    if numbers or label_kind(first):
        return not numbers and not any(re.search("[0-9]", text) for text in in_values)
    if len(filled) == 1 and first.startswith("#"):
        return not first.isupper()  # a comment, unless it is an error such as #N/A
    is_phrase = bool(re.search(r"[^\W\d]{2}.* |[^\W\d]{5}", first)) or any(facts_in(first))
    if len(filled) == 1 and (column.key not in header.form.values or len(header.values()) > 1):
        return is_phrase
    if not in_values:
        return any(facts_in(first)) and column.key not in _FREE_TEXT
    names_rotor = any(rotor_named(text) for _, text in filled[1:])
    has_digit = any(re.search("[0-9]", text) for _, text in filled)
    return is_phrase and " " in first and not names_rotor and not has_digit


def _has_other_numbers(table: FoundTable, row: int) -> bool:
    """Whether a row has a number under no heading, where it may be a repeat."""
    unnamed = [column.index for column in table.header.unknown() if not column.text]
    first = table.header.values()[0].index
    return any(number(table.cells.text(row, n)) is not None for n in unnamed if n > first)


def _check_separators(body: SortedTable) -> None:
    """With the comma as separator and as decimal mark, a row has more cells than its header."""
    table, cells = body.table, body.table.cells
    if cells.grid.delimiter not in (",", " ") or cells.is_turned or not table.header_rows:
        return
    is_overfull = table.overfull_rows()[body.rows]
    lines = cells.lines[body.rows[is_overfull][:300], 0]
    body.problems += [(line, TOO_MANY_CELLS) for line in lines.tolist()]
    body.rows = body.rows[~is_overfull]


def _repeats_without_heading(body: SortedTable) -> list[Column]:
    """Columns that share the heading of the values on their left, as under a merged cell."""
    header, area = body.table.header, body.table.area
    repeats: list[Column] = []
    for column in header.columns:
        left = next((c for c in body.values + repeats if c.index == column.index - 1), None)
        if column.key != UNKNOWN or column.text or left is None:
            continue
        is_merged = (area.flags[: body.table.header_rows, column.index] & MERGED_RIGHT).any()
        next_is_numbered = any(c.index > column.index for c in body.values)
        may_repeat = left.number is None or next_is_numbered
        if is_merged or (may_repeat and _looks_like_values(body, column)):
            repeats.append(
                Column(column.index, left.text, column.sample, left.key, left.name, left.number)
            )
            repeats[-1].unit, repeats[-1].labels = left.unit, left.labels
            repeats[-1].size = column.size = left.size
            repeats[-1].is_guess = not is_merged
    return repeats


def _looks_like_values(body: SortedTable, column: Column) -> bool:
    """Whether a column's numbers are of the size of the values, and no statistic of them."""
    cells = body.table.cells
    codes = cells.codes[body.rows, column.index]
    numbers = cells.texts.numbers[codes]
    present = numbers[~np.isnan(numbers)]
    values = cells.texts.numbers[cells.codes[body.rows][:, [c.index for c in body.values]]]
    if 2 * len(present) <= np.count_nonzero(codes) or np.isnan(values).all():
        return False
    sums = SUMS_COLUMN if cells.is_turned else SUMS_ROW
    if (cells.flags[body.rows, column.index] & sums).any():
        return False
    may_sum_up = column.index > body.values[-1].index and (column.text or len(present) > 2)
    if may_sum_up and sums_up_row(numbers, values, last_digit(cells.texts[c] for c in codes[:200])):
        return False
    is_whole = not (present % 1).any()
    if is_whole and column.text and (np.nan_to_num(values) % 1).any():
        return False
    counts_rows = is_whole and present.min() >= 0 and set(np.diff(present).tolist()) <= {0, 1}
    if counts_rows and column.index < body.values[0].index:
        return False
    if column.text and len(present) > 2 and not np.ptp(present):
        return False
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    # Readings scatter about zero, and sizes about their nominal; a bad rotor lies well outside.
    margin = 10 * max(high - low, min(abs(low), abs(high), 0.01 * abs(high) + 10 * (high - low)))
    if not column.text:
        return True
    return bool(np.mean((present >= low - margin) & (present <= high + margin)) > 0.5)


def _account_for_columns(body: SortedTable) -> None:
    """Name the columns that are not read, and refuse those that look like values."""
    header, cells = body.table.header, body.table.cells
    read = {column.index for column in body.values}
    groups = (column.group.name for column in body.values if len(column.labels) < 2)
    body.unused += [name for name in dict.fromkeys(groups) if name and not is_heading_word(name)]
    for column in header.columns:
        if column.key not in (UNKNOWN, NOT_NEEDED) or column.index in read:
            continue
        if not column.text and not cells.codes[:, column.index].any():
            continue
        place = _place_of(body.table.area, column.index)
        name = column.text[:30] if len(column.text) > 1 else place
        is_known = key_named(column.name, ("shift", "date", "time", "lot", "serial", "part"))
        is_free = column.key == UNKNOWN and not header.form.value_name and not is_known
        if is_free and _looks_like_values(body, column):
            problem = Message(
                "{name} has numbers like the readings, but its heading is not known. Rename it, "
                "or name the columns with --header-row and --columns.",
                name=repr(column.text[:30]) if column.text else place,
            )
            body.problems.append((body.table.line, problem))
        else:
            body.unused.append(column.text if column.text.isalpha() else name)


def _place_of(cells: CodedSheet, column: int) -> str:
    if cells.is_turned:
        return Message("line {line}", line=int(cells.lines[0, column]))
    return Message("column {key}", key=column_letters(int(cells.columns[0, column])))
