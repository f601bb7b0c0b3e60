"""Values in several columns: one for each position, trial, part or operator."""

from collections import defaultdict
from collections.abc import Sequence

from gauges.tables.columns.header import UNKNOWN, VALUE_WORDS, Column, TableHeader
from gauges.tables.form import TableForm
from gauges.tables.words import Words, any_key_named, key_named, label_kind

_COUNTED = ("position", "trial", "part", "subgroup", "operator")


def _counted_by(name: str, form: TableForm) -> str | None:
    """What the columns `name 1`, `name 2` count: a key; "" if the name leaves it open; or None."""
    if name in ("", "p", "#", "no") or any_key_named(name, VALUE_WORDS):
        return ""
    if name == "sample" and "part" not in form.needs:
        return ""
    return any_key_named(name, [key for key in _COUNTED if key in form.labels])


def number_columns(header: TableHeader, stated: Sequence[str]) -> None:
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


def _unknown_series(header: TableHeader, numbered: list[Column]) -> list[Column]:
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


def _label_from_group(header: TableHeader, column: Column, stated: Sequence[str]) -> None:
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


def columns_for_operators(header: TableHeader, stated: Sequence[str]) -> None:
    """In a study with a column for each operator, the headings are the operators' names."""
    absent = [key for key in header.form.needs if not header.has(key) and key not in stated]
    if absent != ["operator"] or header.values() or header.form.value_name:
        return
    columns = [column for column in header.unknown() if column.has_numbers and column.text]
    for column in columns if len(columns) > 1 else ():
        column.key, column.is_guess = header.form.values[0], True
        column.labels["operator"] = _operator_in(column.name)
