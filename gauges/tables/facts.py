"""Facts that stand outside a table: in its title block, between its rows, or under it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gauges.tables.cells import MILLIMETRES, fold, number, number_and_unit
from gauges.tables.sheet import Sheet
from gauges.tables.words import (
    any_key_named,
    key_named,
    label_kind,
    mentions_label,
    rotor_mentioned,
    rotor_named,
    scale_of,
    temperature_key,
    vocabulary,
    with_plain_units,
    words_of,
)

_KEYS = ("serial", "rotor", "unit", "lot", "operator", "date", "time", "shift")
TEMPERATURE_KEYS = ("temperature", "master_temperature")
MENTIONED_UNIT = "mentioned unit"  # a unit that belongs to something else, such as a tolerance

_PHRASES = re.compile(r"[;\n]|,\s+(?=[^\W\d]{3}|[tт] ?=)|\.\s+(?=[A-ZА-ЯІЇЄ][^\W\d]{3})|\s{3,}")
_LABEL_AND_VALUE = re.compile(r"([^:=]*[^\W\d][^:=\d]*)[:=]\s*(.*)", re.DOTALL)
_DEGREES = re.compile(r"[-+]?\d+(?:[.,]\d+)? ?(?:[°º˚℃℉] ?[cсf]?|deg\w* ?[cf]?|град\w*|[cсf]\b)")
_DATE = re.compile(r"\b(?:\d{4}-\d\d-\d\d(?:T[\d:]+)?|\d\d?\.\d\d\.\d{4})\b")
_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?P<mm>mm|мм|millimet\w+|м[іи]лл?[іи]метр\w+)|"
    r"(?P<um>μm|um|мкм|microns?|micromet(?:re|er)s|м[іи]крон\w*|м[іи]крометр(?:ах|[иы]))|"
    r"(?P<thou>thou|mils)|(?P<inch>inch(?:es)?|дюйм\w*|(?<=in )in|(?<=[(\[])in(?=[)\]])|"
    r"(?<=, )in$))(?!\w)"
)


@dataclass(frozen=True)
class Fact:
    """A label and its value. `row` and `column` are those of the label, in the sheet's arrays."""

    key: str
    value: str
    row: int
    column: int
    line: int
    cells: tuple[tuple[int, int], ...] = ()  # where it was read from; none for a sheet's name


def label_key(text: str) -> str | None:
    """The fact that a cell announces, if the cell is a label and nothing else."""
    text = text.rstrip(":= _")
    if re.search("[0-9]", text) or len(text) > 60:
        return None
    if key := temperature_key(text):
        return key
    name = words_of(text).name
    if name in ("t", "т"):
        return "temperature"
    if label_kind(text) == "master" and (len(name.split()) == 1 or re.search(r"\b(pi|п)\b", name)):
        return "master"
    return key_named(name, _KEYS)


def read_facts(sheet: Sheet, rows: range | None = None) -> list[Fact]:
    """The facts in the cells that no table has used."""
    rows = range(len(sheet)) if rows is None else rows
    window = slice(rows.start, rows.stop)
    free = (sheet.codes[window] != 0) & ~sheet.used[window]
    cells = {(rows.start + row, column) for row, column in np.argwhere(free).tolist()}
    facts: list[Fact] = []
    values: set[tuple[int, int]] = set()
    for row, column in sorted(cells):
        text, line = sheet.text(row, column), int(sheet.lines[row, column])
        if (row, column) in values or number(text) is not None:
            continue
        if key := label_key(text):
            if (place := _value_cell(sheet, cells, row, column)) is not None:
                values.add(place)
                facts += [
                    Fact(found, value, row, column, line, ((row, column), place))
                    for found, value in _labelled(key, text, sheet.text(*place))
                ]
            continue
        beside = sheet.text(row, column + 1) if (row, column + 1) in cells else ""
        before = sheet.text(row, column - 1) if (row, column - 1) in cells else ""
        is_of_another = number(beside) is not None or number(before) is not None
        facts += [
            Fact(found, value, row, column, line, ((row, column),))
            for found, value in facts_in(text, is_of_another=is_of_another)
        ]
    return facts


def _value_cell(
    sheet: Sheet, free: set[tuple[int, int]], row: int, column: int
) -> tuple[int, int] | None:
    """A label's value stands on its right; in a row of nothing but labels, it stands below."""
    right = [(row, other) for other in range(column + 1, sheet.width) if (row, other) in free]
    if right and not _is_label(sheet.text(*right[0])):
        return right[0]
    below = (row + 1, column)
    if below not in free or sheet.lines[below] != sheet.lines[row, column] + 1:
        return None
    has_own_value = (row + 1, column + 1) in free and (row, column + 1) not in free
    return None if has_own_value or _is_label(sheet.text(*below)) else below


def _is_label(text: str) -> bool:
    if text.endswith(":") or _LABEL_AND_VALUE.fullmatch(text):
        return True
    if fold(text) in ("°c", "°с", "°f") or re.search("[0-9]", text):
        return False
    return bool(label_key(text)) or label_kind(text) in ("other", "signature", "limit")


def _labelled(key: str, label: str, value: str) -> Iterator[tuple[str, str]]:
    value = value.strip(" _")
    if not value or key == "other_temperature":
        return
    if key == "shared_temperature" or key in TEMPERATURE_KEYS:
        if "°f" in fold(label) and not number_and_unit(value)[1]:
            value += " °F"
        for each in TEMPERATURE_KEYS if key == "shared_temperature" else (key,):
            yield each, value
    elif key == "rotor":
        if rotor := rotor_named(value):
            yield key, rotor
        elif re.search("[0-9]", value):
            yield "serial", value
    else:
        yield key, value


def facts_in(text: str, *, is_of_another: bool = False) -> Iterator[tuple[str, str]]:
    """The keys and values in free text, such as `Inner rotors, lot 17; readings in µm`.

    With `is_of_another` a number stands beside the text, so a unit in it is that number's.
    """
    text = text[:1000].lstrip("# ")
    if rotor := rotor_mentioned(fold(text)):
        yield "rotor", rotor
    is_caption = not is_of_another and not text.endswith(":")
    if is_caption and words_of(text).name in vocabulary()["cells"]["scrapped"]:
        yield "remark", text
    phrases = [phrase.strip() for phrase in _PHRASES.split(text)]
    if any(scale_of(phrase) for phrase in phrases[1:]):  # the comma of `Tolerance, мкм`
        is_of_another |= mentions_label(text, ("limit", "other", "master"))
    for phrase in phrases:
        labelled = _split_label(phrase)
        if labelled:
            yield from _labelled(*labelled)
        elif (key := temperature_key(phrase)) and (degrees := _degrees_in(phrase)):
            yield from _labelled(key, "", degrees)
        elif date := _DATE.search(phrase):
            is_of_a_form = mentions_label(phrase, ("other", "signature", "master"))
            yield from [] if is_of_a_form else [("date", date[0])]
        if not labelled or labelled[0] != "unit":
            yield from _units_in(phrase, is_of_another)


def _split_label(phrase: str) -> tuple[str, str, str] | None:
    """The key, the label and the value of `Lot: 17`, or of `Lot 17`."""
    if match := _LABEL_AND_VALUE.fullmatch(phrase):
        key = label_key(match[1])
        return (key, match[1], match[2]) if key else None
    words = re.sub("[№#]", " № ", phrase).split()
    for count in (3, 2, 1):
        label, value = " ".join(words[:count]), " ".join(words[count:])
        key = label_key(label)
        if not key or not value or key == "rotor":
            continue
        if key == "operator" or (re.match(r"\S*[0-9]", value) and len(value.split()) <= 2):
            return key, label, value
    # A lot may be named at the end of a title: `Inspection of lot 17`.
    for start in range(1, len(words) - 1):
        rest = [word for word in words[start + 1 :] if word != "№"]
        is_lot = fold(words[start]) in ("lot", "batch", "партія", "партії", "партия", "партии")
        if is_lot and rest and re.search("[0-9]", rest[0]):
            return "lot", words[start], rest[0].rstrip(",.")
    return None


def _degrees_in(phrase: str) -> str | None:
    """The temperature in a phrase. `20 ± 2 °C` is a requirement, and no measurement."""
    if "±" in phrase or "+/-" in phrase:
        return None
    if len(re.findall(r"\d+(?:[.,]\d+)?", phrase)) > 1 and re.search(r"\d ?[-–…] ?\d+ ?°", phrase):
        return phrase  # a range, which the reader will refuse
    match = _DEGREES.search(phrase.casefold()) or re.search(r"\d+(?:[.,]\d+)?$", phrase)
    return match[0] if match else None


def _units_in(phrase: str, is_of_another: bool) -> Iterator[tuple[str, str]]:
    text = with_plain_units(phrase).casefold().replace("µ", "μ").rstrip(". ")
    for match in _UNIT.finditer(text):
        unit = {"um": "µm", "inch": "in"}.get(match.lastgroup or "", match.lastgroup or "")
        before = text[: match.start()]
        follows_number = re.search(r"[0-9] ?$", before)
        about_values = any(
            any_key_named(word, ("reading", "value", "unit")) for word in re.findall(r"\w+", before)
        )
        has_number = bool(re.match(r"[)\]]? ?[:=] ?[-+±]?[0-9]", text[match.end() :]))
        about_another = is_of_another or has_number or mentions_label(before, ("limit", "other"))
        if not follows_number and (about_values or not about_another):
            yield "unit", unit
        elif MILLIMETRES[fold(unit)] != 1:
            yield MENTIONED_UNIT, unit
