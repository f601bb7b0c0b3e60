"""What each column of a table holds, from a header of one to three rows."""

import re
from collections.abc import Sequence
from itertools import pairwise

from gauges.files.header_rows import stack_headings
from gauges.files.problems import same_meaning
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT
from gauges.tables.columns.exact_names import name_exactly
from gauges.tables.columns.header import (
    NAMED_SIZE,
    NOT_NEEDED,
    UNKNOWN,
    VALUE_WORDS,
    Column,
    TableHeader,
)
from gauges.tables.columns.numbered_columns import columns_for_operators, number_columns
from gauges.tables.form import LEAVE_OUT, TableForm
from gauges.tables.words import (
    ROMAN,
    Words,
    any_key_named,
    key_named,
    label_kind,
    mentions_label,
    rotor_mentioned,
    rotor_named,
    starts_with_name,
    temperature_key,
    words_of,
)
from metrology.message import Message


def read_header(
    rows: Sequence[Sequence[str]],
    samples: Sequence[Sequence[str]],
    form: TableForm,
    stated: Sequence[str] = (),
) -> TableHeader:
    """`rows` are the header's rows. `stated` are the keys that the title block gives."""
    if form.exact:
        texts = map(" ".join, stack_headings(rows))
        header = TableHeader(form, [Column(n, text, samples[n]) for n, text in enumerate(texts)])
        name_exactly(header, rows)
        return header
    stacks = _stacks([_with_numbers(row, form.counts) for row in rows])
    header = TableHeader(form, [_column(n, stack, samples[n]) for n, stack in enumerate(stacks)])
    _name_columns(header, stacks)
    _prefer_actual_size(header)
    _find_verdicts(header)
    _find_rotor(header)
    _find_row_of_values(header)
    number_columns(header, stated)
    _find_sizes(header)
    columns_for_operators(header, stated)
    _find_unit(header)
    _find_serial(header, stated)
    _check_values(header)
    return header


def heading_key(text: str, form: TableForm) -> str | None:
    """The key of a cell that could be the first heading of a table, taken on its own."""
    words = words_of(text)
    if words.number is not None:
        return None
    if words.rotor and not words.name:
        return "serial"
    return any_key_named(words.name, (*form.identities, "row_number", "date", *form.values))


def _stacks(rows: list[list[str]]) -> list[list[str]]:
    """Each column's headings from the top, with a group's heading given to all its columns."""
    for upper, lower in reversed(list(pairwise(rows))):
        for n in range(1, len(upper)):
            if not upper[n] and lower[n] and lower[n - 1]:
                upper[n] = upper[n - 1]
    return stack_headings(rows)


def _with_numbers(row: Sequence[str], counts: Sequence[int]) -> list[str]:
    """The row with 1, 2, 3 for I, II, III; and for letters or angles, if each position has one."""
    if "II" in row and "III" in row:
        return [str(ROMAN.index(text) + 1) if text in ROMAN else text for text in row]
    for count in sorted(counts, reverse=True):
        letters = [chr(ord("A") + n) for n in range(count)]
        for names in (letters, [f"{360 * n / count:g}°" for n in range(count)]):
            start = row.index(names[0]) if names[0] in row else 0
            if list(row[start : start + count]) == names:
                return [*row[:start], *(str(n + 1) for n in range(count)), *row[start + count :]]
    return list(row)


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


def _name_columns(header: TableHeader, stacks: list[list[str]]) -> None:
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
                matches = (key_named(name, free, section) for name in names)
                column.key = next(filter(None, matches), UNKNOWN)
                if section == "fallbacks" and column.key in form.labels:
                    free.remove(column.key)
    for column in header.unknown():
        if column.number is None:
            _name_loosely(header, column)
    for key in form.labels:
        same = [column for column in header.columns if column.key == key]
        if len(same) > 1 and key not in ("remark", "verdict"):
            header.problems.append(same_meaning(same[0].text[:40], same[1].text[:40]))


def _is_taken(header: TableHeader, key: str, section: str) -> bool:
    if section == "fallbacks" and key in header.form.values:
        return any(column.has_numbers for column in header.values())
    return header.column(key) is not None


def _name_specially(column: Column, form: TableForm) -> None:
    """Temperatures have too many names for a list; and a user may name the values."""
    if form.value_name and fold(form.value_name) in (fold(column.text), column.name):
        column.key = form.values[0]
        column.number = None
    elif size := _size_named(column, (*form.hand_sizes, *form.further_sizes)):
        column.key, column.size = NAMED_SIZE, size
    elif key := temperature_key(column.text):
        key = "temperature" if key == "shared_temperature" else key
        column.key = key if key in form.labels else NOT_NEEDED
        if "°f" in fold(column.text):
            column.unit = "°f"
        elif temperature_key(column.unit) is None and len(column.unit) > 3:
            column.unit = ""  # as in `Temperature (part)`


def _size_named(column: Column, sizes: Sequence[str]) -> str | None:
    """Return the size that a heading names, as in `Over tips 2`, or as a heading over 1, 2, 3."""
    name = column.name or column.group.name
    name = (
        re.sub(r"(?<=\w\w) \w$", "", name) if name.replace(" ", "_") not in sizes else name
    )  # `width B`
    name = key_named(name, sizes) or name
    # A size's own name may have a number or a kind of rotor in it, as `outer_diameter` has.
    named = [
        size
        for size in sizes
        if name in (size, (words := words_of(size)).name)
        and words.number in (None, column.number)
        and words.rotor in (None, column.labels.get("rotor"))
    ]
    return max(named, key=len, default=None)


def _find_sizes(header: TableHeader) -> None:
    """The values are the readings of П; without those the hand sizes; or else the further sizes."""
    named = [column for column in header.columns if column.key == NAMED_SIZE]
    by_hand = [column for column in named if column.size in header.form.hand_sizes]
    has_positions = header.values() and not any(column.has_numbers for column in by_hand)
    if has_positions or any(column.has_numbers for column in header.values()):
        unused, values = by_hand, []
    else:
        unused, values = header.values() if named else [], by_hand or named
    for column in unused:
        column.key = NOT_NEEDED
    for n, column in enumerate(values):
        column.key, column.number = header.form.values[0], None
        column.labels["size"] = str(n)  # which tells it from the other columns


def _name_loosely(header: TableHeader, column: Column) -> None:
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


def _prefer_actual_size(header: TableHeader) -> None:
    """In `Nominal`, `Actual`, `Deviation` the deviation is from the nominal, not the master."""
    has_nominal = any(key_named(column.name, ["nominal"]) for column in header.columns)
    sizes = [c for c in header.unknown() if any_key_named(c.name, ["reading"]) and c.has_numbers]
    deviations = [column for column in header.values() if column.names_a_deviation]
    if has_nominal and len(sizes) == len(deviations) == 1 and sizes[0].number is None:
        sizes[0].key, deviations[0].key = deviations[0].key, NOT_NEEDED


def _find_verdicts(header: TableHeader) -> None:
    """`Result` may head values or verdicts, and the cells tell which."""
    form = header.form
    for column in header.values():
        words = [cell for cell in column.sample if cell]
        if words and not any(re.search("[0-9]", cell) for cell in words):
            others = [c for c in header.columns if c is not column and c.has_numbers]
            if any(c.number is not None or c.key in form.values for c in others):
                column.key = "verdict" if "verdict" in form.labels else NOT_NEEDED


def _find_rotor(header: TableHeader) -> None:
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
            # A column of nothing but `ring` may be about a fixture.
            is_sure = len(set(map(rotor_named, cells))) > 1 or rotor_mentioned(fold(cells[0]))
            column.key = "rotor" if is_sure else column.key


def _find_row_of_values(header: TableHeader) -> None:
    """`Position`, 1, 2, 3 may stand over a row `Reading, µm`. Its first cell then gives a unit."""
    column = header.column("position")
    cells = [words_of(cell) for cell in column.sample if cell] if column else []
    if column and cells and all(any_key_named(cell.name, VALUE_WORDS) for cell in cells):
        has_unit = all(cell.unit for cell in cells) and not header.column("unit")
        column.key = "unit" if has_unit else NOT_NEEDED


def _find_unit(header: TableHeader) -> None:
    """A column of units right after the values is theirs, whatever its heading."""
    values = header.values()
    if not values or header.column("unit") or "unit" not in header.form.labels:
        return
    for column in header.unknown():
        cells = [cell for cell in column.sample if cell]
        if (
            column.index == values[-1].index + 1
            and cells
            and all(fold(c) in MM_PER_TABLE_UNIT for c in cells)
        ):
            column.key = "unit"


def _find_serial(header: TableHeader, stated: Sequence[str]) -> None:
    """Without a plain name for it, the serial is the column before the values that can be one."""
    values, named = header.values(), header.column("serial")
    if "serial" not in header.form.needs or not values:
        return
    is_wide = header.column("position") is None and not header.has_sizes
    if named and (key_named(named.name, ["serial"]) or not is_wide or _varies(named)):
        return
    if not named and "serial" in stated and not is_wide:
        return
    before = header.columns[: values[0].index]
    choices = [
        column
        for column in before
        if column.key == UNKNOWN and column.number is None and _looks_like_serials(column, is_wide)
    ]
    choices.sort(key=lambda column: ("rotor" not in column.labels, _is_counter(column)))
    choices += [column for column in before if column.key == "row_number"]
    if not is_wide:  # a row's number is no rotor's number, and may be the position
        choices = [column for column in choices if not _is_counter(column)]
    if not choices:
        return
    if not named and "serial" in stated and choices[0].key == "row_number":
        problem = Message(
            "the title gives one serial, but the rows are numbered. Name their column serial or "
            "trial."
        )
        header.problems.append(problem)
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


def _check_values(header: TableHeader) -> None:
    values = header.values()
    if len({column.key for column in values}) > 1:
        header.problems.append(Message("there is both a reading and a pi column. Keep one."))
        return
    seen: dict[tuple[tuple[str, str], ...], Column] = {}
    for column in values:
        first = seen.setdefault(tuple(sorted(column.labels.items())), column)
        is_repeat = column.number is None and first.name == column.name
        if first is not column and not is_repeat:
            header.problems.append(same_meaning(first.text[:40], column.text[:40]))
            return
