"""Finding the tables on a sheet: under titles, one above another, side by side, or turned."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gauges.files.header_rows import HEADER_WITHIN, is_unit, rejoin_units
from gauges.files.numbers import number
from gauges.files.problems import at_line
from gauges.tables.coded_sheet import CodedSheet
from gauges.tables.columns.header import NOT_NEEDED, TableHeader
from gauges.tables.columns.name_columns import heading_key, read_header
from gauges.tables.find.found_table import FoundTable, first_filled
from gauges.tables.find.turned_tables import is_surely_turned, turned_at
from gauges.tables.form import GivenLayout, TableForm
from gauges.tables.title_block.facts_in_cells import read_facts
from gauges.tables.title_block.facts_in_text import label_key
from gauges.tables.words import (
    any_key_named,
    is_like_a_serial,
    key_named,
    label_kind,
    position_in,
    words_of,
)
from metrology.errors import InputError
from metrology.message import Message

_SAMPLE_ROWS = 30
_TITLE_ROWS = 12  # above a header, in which a form for one rotor gives the serial
_MARGIN_ROWS = 8  # beside a header, in which a title block shows


@dataclass
class _Start:
    """A header that was found: its first row, the row after it, and its tables from the left."""

    top: int
    end: int
    tables: list[tuple[range, TableHeader]]
    turned: FoundTable | None = None


def find_tables(sheet: CodedSheet, form: TableForm, layout: GivenLayout) -> list[FoundTable]:
    """Return every table on a sheet that has the columns which the form needs."""
    finder = _Finder(sheet, form)
    starts = list(finder.starts(finder.given(layout)))
    if not starts:  # one numbered column may be a fact in a title, so it is tried last
        finder.fewest_numbered = 1
        starts = list(finder.starts(None))
    tables = []
    for start, end in zip(starts, [*(s.top for s in starts[1:]), len(sheet)], strict=False):
        if start.turned:
            tables.append(start.turned)
        for columns, header in start.tables:
            area = sheet.part(slice(start.top, end), slice(columns.start, columns.stop))
            tables.append(FoundTable(area, header, start.end - start.top, start.top, columns))
    return tables


def nearest_header(sheet: CodedSheet, form: TableForm) -> tuple[int, TableHeader] | None:
    """The line and the columns of the row that has most of a header, to explain a refusal."""
    finder = _Finder(sheet, form)
    best, most = None, 1  # one known word may be a title
    for row in range(min(len(sheet), HEADER_WITHIN)):
        header = finder.header(row, row + 1, range(sheet.width))
        if form.counts and _heads_points(header):
            return None
        known = sum(column.key not in ("", NOT_NEEDED, *form.values) for column in header.columns)
        known += any(column.name for column in header.values())
        known += 2 * sum(map(header.has, form.needs)) if known else 0
        if known > most and header.missing():
            best, most = (int(sheet.lines[row, 0]), header), known
    return best


class _Finder:
    def __init__(self, sheet: CodedSheet, form: TableForm) -> None:
        self.sheet, self.form = sheet, form
        self.fewest_numbered = 2
        self.free = 0  # the first row under the last header found

    def given(self, layout: GivenLayout) -> _Start | None:
        """The header where the user says that it is."""
        sheet, names = self.sheet, layout.names()
        if layout.header_row is None or not len(sheet):
            return None
        top = int(np.searchsorted(sheet.lines[:, 0], layout.header_row))
        end = top + (top < len(sheet) and sheet.lines[top, 0] == layout.header_row)
        if not names and end > top and (start := self._start_at(top)):
            return start
        own = self._texts(top) if end > top else [""] * sheet.width
        padded = (names + [""] * sheet.width)[: sheet.width]
        row = [name or text for name, text in zip(padded, own, strict=True)]
        columns = range(sheet.width)
        header = read_header([row], self._samples(end, columns), self.form, self._stated(top))
        problem = None
        if missing := [key for key in header.missing() if key not in self._stated(top)]:
            problem = missing_columns(header, missing)
        for column, name in zip(header.columns, padded, strict=True):
            if name and (not column.key or column.is_guess):
                problem = Message(
                    "--columns: {name} is not a known name. Use - to leave a column out, or one "
                    "of these: {known}.",
                    name=repr(name[:30]),
                    known=", ".join((*self.form.values, *self.form.labels[:8], "1..9")),
                )
        if problem:
            raise InputError(at_line(sheet.grid.place, max(layout.header_row, 1), problem))
        return _Start(top, int(end), [(columns, header)])

    def starts(self, given: _Start | None) -> Iterator[_Start]:
        """The headers from the top down."""
        last = given
        if given:
            self.free = given.end
            yield given
        named = set() if self.form.exact else self._rows_with_names()
        for row in sorted({*range(min(len(self.sheet), HEADER_WITHIN)), *named}):
            may_start = row < HEADER_WITHIN if last is None else row in named
            # A row of numbers right under a header only counts its columns.
            is_count = last is not None and row == self.free and _has_run(self._texts(row), 3)
            if row < self.free or not may_start:
                continue
            if is_count and not any(heading_key(text, self.form) for text in self.sheet.row(row)):
                continue
            if start := self._repeated(last, row) or self._start_at(row):
                self.free, last = start.end, start
                yield start

    def _rows_with_names(self) -> set[int]:
        """The rows that may start a further table: they name a column, or the second position."""
        sheet, keys = self.sheet, [*self.form.identities, *self.form.values, "row_number"]
        is_name = np.zeros(len(sheet.texts.numbers), bool)
        for code in np.flatnonzero(~sheet.texts.has_digit)[1:].tolist():
            words = words_of(sheet.texts[code])
            is_name[code] = bool(any_key_named(words.name, keys))
        rows = set((np.flatnonzero(is_name[sheet.codes]) // sheet.width).tolist())
        for row in range(min(len(sheet), HEADER_WITHIN)):
            texts = self._texts(row)
            first = texts[first_filled(texts)]
            is_headed = not re.search("[0-9]", first) or (not texts[0] and position_in(first) == 1)
            if is_headed and _has_run(texts, least=3) and not self._is_data(row):
                same = (sheet.codes[:, :4] == sheet.codes[row, :4]).all(axis=1)
                rows.update(np.flatnonzero(same).tolist())
        return rows

    def _repeated(self, last: _Start | None, row: int) -> _Start | None:
        """A header that is printed again, as at the top of each page."""
        if last is None or last.turned or last.end == last.top:
            return None
        codes, end = self.sheet.codes, row + last.end - last.top
        same = np.array_equal(codes[last.top : last.end], codes[row:end])
        return _Start(row, end, last.tables) if same else None

    def _texts(self, row: int) -> list[str]:
        texts = self.sheet.row(row)
        if self.sheet.grid.delimiter in (",", " ") and (texts[0] or self.form.exact):
            joined = rejoin_units(texts) if any(words_of(t).name for t in texts) else texts
            return joined + [""] * (len(texts) - len(joined))
        return texts

    def _samples(self, first: int, columns: range) -> list[list[str]]:
        rows = [
            self.sheet.row(row)[columns.start : columns.stop]
            for row in range(first, min(first + _SAMPLE_ROWS, len(self.sheet)))
        ]
        rows = [row for row in rows if any(number(cell) is not None for cell in row)] or rows
        rows = [row for row in rows if not _starts_with_label(row)] or rows
        return [[row[n] for row in rows] for n in range(len(columns))]

    def _stated(self, top: int) -> list[str]:
        """The needed labels that the rows above a header give."""
        facts = read_facts(self.sheet, range(max(top - _TITLE_ROWS, self.free), top))
        labels = set(self.form.needs) - set(self.form.values)
        return [fact.key for fact in facts if fact.key in labels]

    def header(self, top: int, end: int, columns: range, stated: Sequence[str] = ()) -> TableHeader:
        """The header in these rows and columns."""
        lower = self.sheet.row if self.form.exact else self._texts  # a row of units stays apart
        rows = [self._texts(top), *map(lower, range(top + 1, end))]
        rows = [row[columns.start : columns.stop] for row in rows]
        return read_header(rows, self._samples(end, columns), self.form, stated)

    def _is_data(self, row: int) -> bool:
        """Whether a row cannot be a header, because it has a fraction or a negative number."""
        numbers = np.nan_to_num(self.sheet.texts.numbers[self.sheet.codes[row]])
        return bool((numbers % 1).any() or (numbers < 0).any())

    def _start_at(self, row: int) -> _Start | None:
        table = turned_at(self.sheet, self.form, row)
        turned = None if table is None else _Start(row, row + table.area.width, [], table)
        if table and is_surely_turned(table):
            return turned
        return self._upright_at(row) or turned

    def _upright_at(self, row: int) -> _Start | None:
        has_figures = self.sheet.texts.has_digit[self.sheet.codes[row + 1 : row + 6]].any()
        names = (words_of(text).name for text in self.sheet.row(row))
        is_named = self.form.exact or any(any_key_named(name, self.form.needs) for name in names)
        if not has_figures and not is_named:
            return None
        end = row + 1
        while end < min(row + 3, len(self.sheet)) and self._continues_header(row, end):
            end += 1
        ways = [(row, last) for last in range(end, row, -1)]
        start = next(filter(None, (self._tables(top, last) for top, last in ways)), None)
        is_unclear = start is None or any(header.problems for _, header in start.tables)
        starts_again = list(map(position_in, self._texts(row))).count(1) > 1
        if is_unclear and starts_again and row > self.free:
            above = self._tables(row - 1, end)  # `Operator A` over 1, 2, 3
            if above and not any(header.problems for _, header in above.tables):
                return above
        return start

    def _continues_header(self, top: int, row: int) -> bool:
        """Whether a row holds the numbers, names or units of the columns headed above it."""
        upper, lower = self._texts(top), self.sheet.row(row)
        if self.form.exact:  # its header has no second row of names or numbers
            is_next = row == top + 1 and lower != self.sheet.row(top)
            return is_next and any(map(is_unit, lower)) and not re.search(r"\d", "".join(lower))
        filled = [words_of(text) for text in lower if text]
        if all(words.unit and not words.name and words.number is None for words in filled):
            return True
        keys = [*self.form.identities, *self.form.values, "row_number", "date"]
        named = [n for n, text in enumerate(upper) if any_key_named(words_of(text).name, keys)]
        named = named or [n for n, text in enumerate(upper[:1]) if text and _has_run(lower)]
        if not named or self._is_data(row):
            return False
        if lower[named[0]] and not (named[0] == first_filled(lower) and lower[named[0]] == "1"):
            return False
        if lower[named[0]] and upper[named[0] + 1 : named[0] + 2] != [""]:
            return False
        no_digits = not any(re.search("[0-9]", text) for text in lower)
        return _has_run(lower) or (no_digits and len(filled) > 1)

    def _tables(self, top: int, end: int) -> _Start | None:
        """The tables, from the left, whose header is in these rows."""
        tables = []
        for columns in (
            [range(self.sheet.width)] if self.form.exact else self._side_by_side(top, end)
        ):
            header = self.header(top, end, columns)
            serial = header.column("serial")
            guessed = serial and (serial.is_guess or key_named(serial.name, ["row_number"]))
            if header.missing() or guessed:
                if not header.values():
                    continue
                stated = self._stated(top)
                header = self.header(top, end, columns, stated)
                if set(header.missing()) - {*stated, *self._named_by_sheet(header)}:
                    continue
            if self._is_believable(header):
                tables.append((columns, header))
        return _Start(top, end, tables) if tables else None

    def _named_by_sheet(self, header: TableHeader) -> list[str]:
        """A sheet for one rotor may have the serial as its name, if no column could hold it."""
        position = header.column("position")
        if position is None or any(any(column.sample) for column in header.unknown()):
            return []
        is_one_rotor = list(map(position_in, position.sample)).count(1) == 1
        return ["serial"] if is_one_rotor and is_like_a_serial(self.sheet.grid.sheet) else []

    def _is_believable(self, header: TableHeader) -> bool:
        if self.form.counts and _heads_points(header):
            return False
        values = header.values()
        numbers = [column.number for column in values if column.number is not None]
        if len(numbers) < len(values):
            return True
        if len(numbers) < self.fewest_numbered or (1 not in numbers and self.fewest_numbered > 1):
            return False
        labels = [c for c in header.columns if c.key in (*self.form.labels, "row_number")]
        if any(column.name and not column.is_guess for column in labels):
            return True
        # With no known name, only a plain run of numbers tells a header from a row of values.
        is_run = numbers == list(range(1, len(numbers) + 1)) and len(numbers) > 2
        others = [column for column in header.columns if column.key not in self.form.values]
        return is_run and not any(re.search("[0-9]", column.text) for column in others)

    def _side_by_side(self, top: int, end: int) -> Iterator[range]:
        """The columns of each table. A table starts where the first heading comes again."""
        sheet, row = self.sheet, self._texts(top)
        headed = (sheet.codes[top:end] != 0).any(axis=0)
        below = sheet.codes[end : end + _SAMPLE_ROWS] != 0
        is_empty = ~headed & (2 * below.sum(axis=0) <= (below.any(axis=1).sum() > 3))
        keys = [heading_key(text, self.form) for text in row]
        first = next((n for n, key in enumerate(keys) if key), None)
        lefts = [0]
        if first is not None and keys[first] not in self.form.values:
            again = [n for n, key in enumerate(keys) if key == keys[first] and n > first + 1]
            numbered = [n for n in range(sheet.width) if headed[n] and n not in again]
            lefts += [n for n in again if any(m > n for m in numbered)]
        for left, right in zip(lefts, [*lefts[1:], sheet.width], strict=True):
            inside = [n for n in range(left, right) if headed[n]]
            if not inside:
                continue
            gaps = [n for n in range(inside[0], right) if is_empty[n]]
            margins = (n for n in gaps if self._is_margin(top, end, range(n, right)))
            yield range(left, next(margins, right))

    def _is_margin(self, top: int, end: int, columns: range) -> bool:
        """Whether these columns, beyond an empty one, hold a title block and no more headings."""
        part = self.sheet.part(slice(top, end + _MARGIN_ROWS), slice(columns.start, columns.stop))
        filled = np.flatnonzero(part.codes.any(axis=0))
        if not len(filled):
            return False
        texts = [part.text(row, filled[0]) for row in range(len(part))]
        return any(text.endswith(":") for text in texts) or any(map(label_key, texts[end - top :]))


def missing_columns(header: TableHeader, missing: Sequence[str]) -> str:
    """Why a row that looks like a header is not enough."""
    seen = ", ".join(repr(column.text[:30]) for column in header.columns[:12] if column.text)
    if header.form.exact:  # its commands have no options for the layout
        return Message(
            "the header ({seen}) has no column {missing}. Add or rename one, and keep the header "
            "to one row.",
            seen=seen,
            missing="; ".join(missing),
        )
    return Message(
        "the header ({seen}) has no column {missing}. Add or rename one, or name the columns with "
        "--header-row and --columns.",
        seen=seen,
        missing="; ".join(missing),
    )


def _heads_points(header: TableHeader) -> bool:
    """A measuring machine may print a serial, a point's number and a deviation beside x and y."""
    return {key_named(column.name, "xy") for column in header.unknown()} >= {"x", "y"}


def _starts_with_label(texts: Sequence[str]) -> bool:
    first = texts[first_filled(texts)]
    return bool(label_kind(first) or label_key(first))


def _has_run(texts: list[str], least: int = 2) -> bool:
    """Whether a row has neighbouring cells numbered from 1."""
    numbers = [position_in(text) for text in texts if text]
    run = list(range(1, least + 1))
    return any(numbers[n : n + least] == run for n in range(len(numbers)))
