"""The cells around the tables of a sheet: which rows each fact holds for, and what is left."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from gauges.files.cell_marks import FORMULA
from gauges.files.problems import Problem
from gauges.files.text import fold
from gauges.tables.coded_sheet import CodedSheet, Codes
from gauges.tables.title_block.facts_in_cells import Fact, read_facts
from gauges.tables.title_block.facts_in_text import (
    MENTIONED_UNIT,
    TEMPERATURE_KEYS,
    facts_in,
    label_key,
)
from gauges.tables.words import any_key_named, is_like_a_serial, label_kind, rotor_named, scale_of
from metrology.arrays import Ints
from metrology.message import Message, joined, listed

_MUST_AGREE = ("unit", "master", *TEMPERATURE_KEYS)
_FOR_EVERY_SHEET = ("lot", "operator", "date", MENTIONED_UNIT, *_MUST_AGREE)
_UNIT_SUBJECTS = ("unit", "reading", "value")
_LOOSE_NUMBERS = 3  # this many numbers without a label may be readings
_NAMED = 12  # cells or facts in one note
KEY_WORDS = {
    "serial": Message("serial"),
    "rotor": Message("rotor"),
    "unit": Message("unit"),
    "lot": Message("lot"),
    "operator": Message("operator"),
    "date": Message("date"),
    "time": Message("time"),
    "shift": Message("shift"),
    "remark": Message("remark"),
    "master": Message("master"),
    "temperature": Message("temperature"),
    "master_temperature": Message("master temperature"),
}


@dataclass(frozen=True)
class _Reach:
    """The facts of one key from the top down, and their codes with a 0 at the end for "none".

    `gaps` has the number of data rows above each of the sheet's own facts. A row's fact is the
    number of those above it, plus `offset`.
    """

    facts: list[Fact]
    codes: Codes
    gaps: Ints
    offset: int


@dataclass
class Surroundings:
    """The facts of one sheet.

    `defaults` come from the sheet's name and from sheets without a table. `data_rows` are the rows
    of the sheet that hold values, in order. `table_columns` has the columns of each table.
    """

    sheet: CodedSheet
    facts: list[Fact]
    defaults: list[Fact]
    data_rows: Ints
    table_columns: Sequence[range]
    used: dict[Fact, None] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    _reaches: dict[tuple[str, range], _Reach] = field(default_factory=dict)

    @cached_property
    def _first_facts(self) -> dict[str, Fact]:
        return {fact.key: fact for fact in reversed(self.facts + self.defaults)}

    def first(self, key: str) -> Fact | None:
        """The first fact of a key, wherever it stands."""
        return self._first_facts.get(key)

    def fill(self, key: str, columns: range, rows: Ints, codes: Codes) -> Codes:
        """Return `codes`, with each empty one taken from the fact that holds for its row.

        `columns` and `rows` place the table and the codes on the sheet.
        """
        if self.first(key) is None or codes.all():
            return codes
        if (key, columns) not in self._reaches:
            self._reaches[key, columns] = self._reach(key, columns)
        reach = self._reaches[key, columns]
        above = np.searchsorted(self.data_rows, rows)
        chosen = np.searchsorted(reach.gaps, above, side="right") + reach.offset
        chosen[codes != 0] = -1
        taken = np.flatnonzero(np.bincount(chosen[chosen >= 0])).tolist()
        self.used |= dict.fromkeys(reach.facts[n] for n in taken)
        return np.where(codes != 0, codes, reach.codes[chosen])

    def _reach(self, key: str, columns: range) -> _Reach:
        """A fact holds for the rows under it, up to the next one. If the facts of a key stand
        under their tables, as signatures do, each holds for the rows above it."""
        own = [fact for fact in self.facts if fact.key == key]
        if key == "remark":  # away from the rows, `Rejected:` is an empty field of a form
            own = [f for f in own if not f.value.endswith(":") or f.row + 1 in self.data_rows]
        by_gap: dict[int, Fact] = {}
        for fact in [fact for fact in own if fact.column in columns] or own:
            earlier = by_gap.setdefault(self._gap(fact), fact)
            self._check_agreement(earlier, fact)
            if key in ("rotor", "serial"):
                by_gap[self._gap(fact)] = fact  # a caption is nearer than the title
        gaps = sorted(by_gap)
        facts, offset = [by_gap[gap] for gap in gaps], 0
        is_last = bool(gaps) and gaps[-1] == len(self.data_rows)
        if not (is_last and gaps[0] > 0 and key not in ("rotor", "remark")):
            if is_last and len(facts) > 1:
                self._check_agreement(facts[-2], facts[-1])
            defaults = [fact for fact in self.defaults if fact.key == key]
            for other in [] if gaps[:1] == [0] else defaults:
                self._check_agreement(defaults[0], other)
            facts, offset = defaults[:1] + facts, len(defaults[:1]) - 1
        codes = np.array([*(self.sheet.texts.code(fact.value) for fact in facts), 0], np.int32)
        return _Reach(facts, codes, np.array(gaps, np.intp), offset)

    def _gap(self, fact: Fact) -> int:
        in_margin = not any(fact.column in columns for columns in self.table_columns)
        return 0 if in_margin else int(np.searchsorted(self.data_rows, fact.row))

    def _check_agreement(self, first: Fact, second: Fact) -> None:
        same = first.value.replace(" ", "") == second.value.replace(" ", "")
        if first.key in _MUST_AGREE and not same:
            problem = Message(
                "{what}: this line says {here}, but line {line} says {there}. Keep one, or give "
                "it a column.",
                what=KEY_WORDS[first.key],
                here=second.value[:30],
                line=first.line,
                there=first.value[:30],
            )
            self.problems.append((second.line, problem))

    def note(self) -> str | None:
        """The facts that were used. Their cells are marked as used."""
        said = []
        for fact in self.used:
            _mark_used(fact, self.sheet)
            if fact.line or fact.key != "rotor":  # a sheet named Inner needs no note
                phrase = Message("{what} {value}", what=KEY_WORDS[fact.key], value=_shown(fact))
                said.append(phrase)
        if not said:
            return None
        said = list(dict.fromkeys(said))
        facts = joined(said) if len(said) <= _NAMED else listed(said, _NAMED)
        place = self.sheet.grid.place
        return Message("{file}: taken from around the table: {facts}", file=place, facts=facts)


def _shown(fact: Fact) -> str:
    return fact.value.removesuffix("T00:00:00")[:64]


def _mark_used(fact: Fact, sheet: CodedSheet) -> None:
    """A label and its value are used up. Free text may say more, so it is still named later."""
    if fact.cells and (len(fact.cells) > 1 or len(sheet.text(*fact.cells[0]).split()) <= 3):
        for cell in fact.cells:
            sheet.used[cell] = True


def name_facts(name: str) -> list[Fact]:
    """What the name of a sheet says."""
    stated: list[tuple[str, str]] = [("rotor", rotor)] if (rotor := rotor_named(name)) else []
    stated += [pair for pair in facts_in(name) if pair[0] != "rotor"]
    stated += [("serial", name)] if is_like_a_serial(name) else []
    return [Fact(key, value, -1, 0, 0) for key, value in stated]


def cover_facts(sheet: CodedSheet) -> list[Fact]:
    """What a sheet without a table says for all the others.

    Such a sheet may be about anything, so a unit in passing is only a mention.
    """
    facts = []
    for fact in [] if sheet.grid.marks.hidden_sheet else read_facts(sheet):
        words = re.findall(r"\w+", fold(sheet.text(fact.row, fact.column)))
        key = fact.key
        if key == "unit" and not any(any_key_named(word, _UNIT_SUBJECTS) for word in words):
            key = MENTIONED_UNIT if scale_of(fact.value) not in (None, 1) else ""
        if key in _FOR_EVERY_SHEET:
            facts.append(Fact(key, fact.value, -1, 0, fact.line))
    return facts


def loose_numbers(sheet: CodedSheet) -> int | None:
    """The first line with numbers that no table took and no label explains, if there are many."""
    is_number = ~np.isnan(sheet.texts.numbers)[sheet.codes]
    loose = is_number & ~sheet.used & ~(sheet.flags & FORMULA).astype(bool)
    lines: list[int] = []
    for row in np.flatnonzero(loose.any(axis=1)).tolist():
        columns = [n for n in np.flatnonzero(sheet.codes[row]).tolist() if not sheet.used[row, n]]
        if label_kind(sheet.text(row, columns[0])) in ("statistic", "limit", "other"):
            continue
        for left, column in zip([None, *columns], columns, strict=False):
            if loose[row, column] and not _has_label(sheet, row, left, column):
                lines.append(int(sheet.lines[row, column]))
        if len(lines) >= _LOOSE_NUMBERS:
            return lines[0]
    return None


def _has_label(sheet: CodedSheet, row: int, left: int | None, column: int) -> bool:
    if left is not None and not sheet.texts.has_digit[sheet.codes[row, left]]:
        return rotor_named(sheet.text(row, left)) is None
    if left is not None and sheet.text(row, left).endswith(":"):
        return True
    above = sheet.text(row - 1, column) if row else ""
    return bool(label_key(above) or label_kind(above))


def unused_note(sheet: CodedSheet) -> str | None:
    """A note that names the cells which are in no table and gave no fact."""
    codes = sheet.codes[~sheet.used]
    texts = [sheet.texts[code] for code in dict.fromkeys(codes[codes != 0].tolist())]
    names = [repr(text[:60]) for text in texts]
    if not names:
        return None
    return Message(
        "{file}: other text, not read as values: {names}",
        file=sheet.grid.place,
        names=listed(names, _NAMED),
    )
