"""What each column of a table holds, from a header of one to three rows."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from gauges.tables.cells import fold, number
from gauges.tables.form import LEAVE_OUT, Form
from gauges.tables.words import (
    ROMAN,
    Words,
    any_key_named,
    key_named,
    label_kind,
    mentions_label,
    rotor_named,
    starts_with_name,
    temperature_key,
    words_of,
)
from metrology.message import Message

UNKNOWN, NOT_NEEDED = "", "not needed"  # the keys of columns that are not read
_COUNTED = ("position", "trial", "part", "subgroup", "operator")
_VALUE_WORDS = ("reading", "pi", "value")


@dataclass
class Column:
    """One column. `labels` are what its heading says of each of its values, such as the position.

    `name` and `number` come from the heading, and `group` from a heading over several columns.
    `sample` holds the first cells under it.
    """

    index: int
    text: str
    sample: Sequence[str]
    key: str = UNKNOWN
    name: str = ""
    number: int | None = None
    unit: str = ""
    group: Words = field(default_factory=Words)
    labels: dict[str, str] = field(default_factory=dict)
    is_guess: bool = False  # its key is not from its heading, so a note must name it

    @property
    def names_a_deviation(self) -> bool:
        """Whether the heading says that the values are deviations, and so not П itself."""
        return any(key_named(name, ["reading"]) for name in (self.name, self.group.name))

    @property
    def has_numbers(self) -> bool:
        """Whether most of the cells in the sample are numbers."""
        filled = [cell for cell in self.sample if cell]
        return 2 * sum(number(cell) is not None for cell in filled) > len(filled)


@dataclass
class Header:
    """The columns of one table. `problems` are reasons to refuse it, if it is the table."""

    form: Form
    columns: list[Column]
    problems: list[str] = field(default_factory=list)

    def values(self) -> list[Column]:
        """The columns that hold the values."""
        return [column for column in self.columns if column.key in self.form.values]

    def column(self, key: str) -> Column | None:
        """The column of a label."""
        return next((column for column in self.columns if column.key == key), None)

    def has(self, key: str) -> bool:
        """Whether the header gives each value this label."""
        if key in ("operator", "trial") and self.column("operator_and_trial"):
            return True
        values = self.values()
        return bool(self.column(key) or (values and all(key in c.labels for c in values)))

    def missing(self) -> list[str]:
        """The keys that the form needs, and that the header does not give."""
        absent = [key for key in self.form.needs if not self.has(key)]
        return absent if self.values() else [*absent, self.form.value_name or self.form.values[0]]

    def unknown(self) -> list[Column]:
        """The columns that have no meaning yet."""
        return [column for column in self.columns if column.key == UNKNOWN]


def read_header(
    rows: Sequence[Sequence[str]],
    samples: Sequence[Sequence[str]],
    form: Form,
    stated: Sequence[str] = (),
) -> Header:
    """`rows` are the header's rows. `stated` are the keys that the title block gives."""
    stacks = _stacks(rows)
    header = Header(form, [_column(n, stack, samples[n]) for n, stack in enumerate(stacks)])
    _name_columns(header, stacks)
    _find_verdicts(header)
    _find_rotor(header)
    _number_columns(header, stated)
    _columns_for_a_label(header, stated)
    _find_serial(header, stated)
    _check_values(header)
    return header


def _stacks(rows: Sequence[Sequence[str]]) -> list[list[str]]:
    """Each column's headings from the top, with a group's heading given to all its columns."""
    rows = [_from_roman(row) for row in rows]
    for upper, lower in reversed(list(pairwise(rows))):
        for n in range(1, len(upper)):
            if not upper[n] and lower[n] and lower[n - 1]:
                upper[n] = upper[n - 1]
    return [[text for text in stack if text] for stack in zip(*rows, strict=True)]


def _from_roman(row: Sequence[str]) -> list[str]:
    if "II" not in row or "III" not in row:
        return list(row)
    return [str(ROMAN.index(text) + 1) if text in ROMAN else text for text in row]


def _column(index: int, stack: list[str], sample: Sequence[str]) -> Column:
    column = Column(index, " ".join(" ".join(stack).split()), sample)
    parts = [words_of(text) for text in stack]
    column.unit = next((part.unit for part in reversed(parts) if part.unit), "")
    if rotor := next((part.rotor for part in reversed(parts) if part.rotor), None):
        column.labels["rotor"] = rotor
    if named := [part for part in parts if part.name or part.number is not None]:
        column.name, column.number = named[-1].name, named[-1].number
        column.group = named[-2] if len(named) > 1 else Words()
    if column.text == LEAVE_OUT:
        column.key = NOT_NEEDED
    return column


def _name_columns(header: Header, stacks: list[list[str]]) -> None:
    """Give a key to each column whose heading is a known name."""
    form = header.form
    for column in header.unknown():
        _name_specially(column, form)
    keys = [*form.labels, *(() if form.value_name else form.values), "row_number"]
    for section in ("names", "fallbacks"):
        free = [key for key in keys if not _is_taken(header, key, section)]
        for column in header.unknown():
            if column.number is None and column.name:
                names = (words_of(" ".join(stacks[column.index])).name, column.name)
                found = (key_named(name, free, section) for name in names)
                column.key = next(filter(None, found), UNKNOWN)
                if section == "fallbacks" and column.key in form.labels:
                    free.remove(column.key)
    for column in header.unknown():
        if column.number is None:
            _name_loosely(header, column)
    for key in form.labels:
        same = [column for column in header.columns if column.key == key]
        if len(same) > 1 and key not in ("remark", "verdict"):
            header.problems.append(_same_meaning(same[0], same[1]))


def _is_taken(header: Header, key: str, section: str) -> bool:
    if section == "fallbacks" and key in header.form.values:
        return any(column.has_numbers for column in header.values())
    return header.column(key) is not None


def _name_specially(column: Column, form: Form) -> None:
    """Temperatures have too many names for a list; and a user may name the values."""
    if form.value_name and fold(form.value_name) in (fold(column.text), column.name):
        column.key = form.values[0]
        column.number = None
    elif key := temperature_key(column.text):
        key = "temperature" if key == "shared_temperature" else key
        column.key = key if key in form.labels else NOT_NEEDED
        if "°f" in fold(column.text):
            column.unit = "°f"
        elif temperature_key(column.unit) is None and len(column.unit) > 3:
            column.unit = ""  # as in `Temperature (part)`


def _name_loosely(header: Header, column: Column) -> None:
    form = header.form
    if label_kind(column.name) or mentions_label(column.name, ("statistic", "limit")):
        column.key = NOT_NEEDED
        return
    keys = [*(() if form.value_name else form.values), *form.needs, "date"]
    for key in keys:
        wanted = key in form.values or key in form.labels
        if (
            wanted
            and not _is_taken(header, key, "fallbacks")
            and starts_with_name(column.name, key)
        ):
            column.key = key
            return


def _find_verdicts(header: Header) -> None:
    """`Result` may head values or verdicts, and the cells tell which."""
    form = header.form
    for column in header.values():
        words = [cell for cell in column.sample if cell]
        if words and not any(re.search("[0-9]", cell) for cell in words):
            others = [c for c in header.columns if c is not column and c.has_numbers]
            if any(c.number is not None or c.key in form.values for c in others):
                column.key = "verdict" if "verdict" in form.labels else NOT_NEEDED


def _find_rotor(header: Header) -> None:
    """`Rotor` may head the serials, and the kinds may stand under any heading."""
    form = header.form
    if (column := header.column("rotor")) and not any(map(rotor_named, column.sample)):
        identity = next((key for key in ("serial", "part") if key in form.needs), None)
        if identity and not header.column(identity) and any(column.sample):
            column.key = identity
        elif not key_named(column.name, ["rotor"]) and any(column.sample):
            column.key = NOT_NEEDED  # `Type`, of something else
    for column in header.columns:
        cells = [cell for cell in column.sample if len(cell) > 1]
        is_free = column.key in (UNKNOWN, "serial") and not header.column("rotor")
        if is_free and cells and all(rotor_named(c) and not re.search(r"\d", c) for c in cells):
            column.key = "rotor"


def _counted_by(name: str, form: Form) -> str | None:
    """What the columns `name 1`, `name 2` count: a key; "" if the name leaves it open; or None."""
    if name in ("", "p", "#", "no") or any_key_named(name, _VALUE_WORDS):
        return ""
    if name == "sample" and "part" not in form.needs:
        return ""
    return any_key_named(name, [key for key in _COUNTED if key in form.labels])


def _number_columns(header: Header, stated: Sequence[str]) -> None:
    """Take the columns that are headed by numbers as values, and find what the numbers count."""
    form = header.form
    numbered = [column for column in header.unknown() if column.number is not None]
    if form.value_name:
        numbered = []  # those with the user's name have their key already
    series = [column for column in numbered if _counted_by(column.name, form) is not None]
    if not series and not header.values():
        series = _unknown_series(header, numbered)
    for column in series:
        _label_from_group(header, column, stated)
    for column in series:
        names = (column.name, column.group.name if column.group.number is None else "")
        column.key = "pi" if "pi" in form.values and _names_pi(names) else form.values[0]
        free = [key for key in form.numbered if not header.column(key) and key not in column.labels]
        counted = next(filter(None, (_counted_by(name, form) for name in names)), None)
        if counted is None or header.column(counted):
            counted = next((key for key in free if key not in stated), "trial")
        column.labels[counted] = str(column.number)
    if any(key in column.labels for column in series for key in form.needs):
        # Beside the columns of positions, a column named `Deviation` holds something else.
        for column in header.values():
            if column.number is None:
                column.key = UNKNOWN


def _names_pi(names: Sequence[str]) -> bool:
    """`П1` is also short for position 1, so that one letter leaves the choice to the values."""
    return any(name != "п" and key_named(name, ["pi"]) for name in names)


def _unknown_series(header: Header, numbered: list[Column]) -> list[Column]:
    """Columns such as `Z1`, `Z2`, `Z3`: an unknown word, and numbers that run on from 1."""
    by_name = defaultdict(list)
    for column in numbered:
        if not label_kind(column.name):
            by_name[column.name].append(column)
    runs = [
        run
        for run in by_name.values()
        if len(run) > 1 and [column.number for column in run] == list(range(1, len(run) + 1))
    ]
    counts = header.form.counts
    if counts and not header.column("position"):
        runs = [run for run in runs if len(run) in counts]
    if len(runs) > 1:
        for column in (column for run in runs for column in run):
            column.group = Words(column.name)
    series = [column for run in runs for column in run]
    for column in series:
        column.is_guess = True
    return series


def _label_from_group(header: Header, column: Column, stated: Sequence[str]) -> None:
    """A heading over several columns may name a position, an operator or a part."""
    form, group = header.form, column.group
    own = _counted_by(column.name, form)
    absent = [k for k in form.needs if not header.column(k) and k not in stated and k != own]
    if group.number is not None:
        key = _counted_by(group.name, form) or (absent[-1] if absent else None)
        if key:
            column.labels[key] = str(group.number)
    elif "operator" in absent and group.name and _counted_by(group.name, form) is None:
        column.labels["operator"] = _operator_in(group.name)


def _operator_in(name: str) -> str:
    words = [word for word in name.split() if not key_named(word, ("operator", "trial"))]
    return " ".join(words).title() or name


def _columns_for_a_label(header: Header, stated: Sequence[str]) -> None:
    """In a study with a column for each operator, the headings are the operators' names."""
    absent = [key for key in header.form.needs if not header.has(key) and key not in stated]
    if absent != ["operator"] or header.values() or header.form.value_name:
        return
    columns = [column for column in header.unknown() if column.has_numbers and column.text]
    for column in columns if len(columns) > 1 else ():
        column.key, column.is_guess = header.form.values[0], True
        column.labels["operator"] = _operator_in(column.name)


def _find_serial(header: Header, stated: Sequence[str]) -> None:
    """Without a plain name for it, the serial is the column before the values that can be one."""
    values, named = header.values(), header.column("serial")
    if "serial" not in header.form.needs or not values:
        return
    is_wide = header.column("position") is None
    if named and (key_named(named.name, ["serial"]) or not is_wide or _varies(named)):
        return
    if not named and "serial" in stated:
        return
    before = header.columns[: values[0].index]
    choices = [
        column
        for column in before
        if column.key == UNKNOWN and column.number is None and _looks_like_serials(column, is_wide)
    ]
    choices.sort(key=_is_counter)
    choices += [column for column in before if column.key == "row_number"]
    if not is_wide:  # a row's number is no rotor's number, and may be the position
        choices = [column for column in choices if not _is_counter(column)]
    if not choices:
        return
    if named:
        named.key = NOT_NEEDED  # the same in every row, as the number of a drawing is
    choices[0].is_guess = choices[0].key == UNKNOWN and "rotor" not in choices[0].labels
    choices[0].key = "serial"


def _varies(column: Column) -> bool:
    cells = [cell for cell in column.sample if cell]
    return len(cells) < 2 or len(set(cells)) > 1


def _is_counter(column: Column) -> bool:
    cells = [cell for cell in column.sample if cell.isdigit()]
    return bool(cells) and cells == [str(n + 1) for n in range(len(cells))]


def _looks_like_serials(column: Column, is_wide: bool) -> bool:
    cells = [cell for cell in column.sample if cell]
    like = [c for c in cells if re.search("[0-9]", c) and not re.fullmatch(r"[-+\d]*[.,:/T].*", c)]
    all_differ = len(set(like)) == len(like)
    return 2 * len(like) >= len(cells) > 0 and bool(like) and (all_differ or not is_wide)


def _check_values(header: Header) -> None:
    values = header.values()
    if len({column.key for column in values}) > 1:
        header.problems.append(Message("there is both a reading and a pi column. Keep one."))
        return
    seen: dict[tuple[tuple[str, str], ...], Column] = {}
    for column in values:
        first = seen.setdefault(tuple(sorted(column.labels.items())), column)
        is_repeat = column.number is None and first.name == column.name
        if first is not column and not is_repeat:
            header.problems.append(_same_meaning(first, column))
            return


def _same_meaning(first: Column, second: Column) -> str:
    names = f"{first.text[:40]!r}, {second.text[:40]!r}"
    return Message("the columns {names} mean the same. Keep one.", names=names)
