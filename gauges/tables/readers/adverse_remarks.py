"""The words in a rotor's row that speak against it, wherever an inspector wrote them."""

import re
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gauges.files.text import fold
from gauges.files.units import celsius
from gauges.tables.coded_sheet import Codes
from gauges.tables.columns.header import NOT_NEEDED, UNKNOWN, Column
from gauges.tables.form import LEAVE_OUT
from gauges.tables.title_block.facts_in_text import facts_in
from gauges.tables.values.labelled_values import LabelledValues
from gauges.tables.words import is_in, vocabulary
from metrology.measurement.plausibility import needs_correction
from metrology.message import Message

_LETTER = re.compile(r".*[^\W\d]")
_NUMBER_AND_WORD = re.compile(r".*0.*[^\W\d]{4}")
_DENIED = re.compile(r"\b(?:no|not|не|kein) \w+|\w+ (?:free|test|check|не|нет|немає)\b")
_NOT_SCRAP = re.compile(r"\b(?:no|not|не) (?:scrap|брак)\b|\bбрак не (?:обнаружен|виявлено)")


def written_doubts(records: LabelledValues) -> Iterator[tuple[int, str]]:
    """A value of each row that has a verdict or a remark against it, and what the file says."""
    tests: dict[str, Callable[[str], bool]] = {
        "verdict": _is_bad_verdict,
        "reasons": partial(is_in, key="scrapped"),
        "remark": _is_bad_remark,
    }
    keys = [key for key in tests if key in records.labels]
    against = np.zeros(len(records.values), bool)
    for key in keys:
        against |= records.texts.apply(tests[key], records.labels[key], bool)
    starts_row = (np.diff(records.rows, prepend=-1) | np.diff(records.tables, prepend=-1)) != 0
    for n in np.flatnonzero(against & starts_row):
        said = "; ".join(filter(None, (records.texts[records.labels[key][n]] for key in keys)))
        yield int(n), _file_says(said)
    for index, body in enumerate(records.bodies):
        own = np.flatnonzero(starts_row & (records.tables == index))
        for column in body.table.header.columns:
            if column.key not in (UNKNOWN, NOT_NEEDED, "serial") or column.text == LEAVE_OUT:
                continue
            codes = body.table.cells.codes[records.rows[own], column.index]
            bad = _bad_cells(records, column, codes)
            for at in np.flatnonzero(np.isin(codes, bad)):
                yield int(own[at]), _file_says(f"{column.text} {records.texts[codes[at]]}")


def _bad_cells(records: LabelledValues, column: Column, codes: Codes) -> list[int]:
    """The codes that are against a rotor, among the serials or in a column that is not read.

    Under a heading such as `Scrap`, any mark counts.
    """
    texts, lists = records.texts, vocabulary()["cells"]
    if column.name in lists["scrapped"] | lists["not_accepted"]:
        return [c for c in texts.distinct(codes) if fold(texts[c]) not in {"", "0", *lists["no"]}]
    if column.key == "serial":  # `A7 (scrap)`
        return [
            code for code in texts.among(codes, _NUMBER_AND_WORD) if _tells_of_harm(texts[code])
        ]
    test = _is_bad_remark if column.key == UNKNOWN else _is_against  # the room may be warm
    return [code for code in texts.among(codes, _LETTER) if test(texts[code])]


def _file_says(text: str) -> str:
    return Message("the file says: {text}", text=" ".join(text.split())[:400])


def _is_bad_verdict(text: str) -> bool:
    is_no = fold(text) in vocabulary()["cells"]["no"]
    return is_no or is_in(text, "not_accepted") or _tells_of_harm(text)


def _is_bad_remark(text: str) -> bool:
    return _is_against(text) or _tells_of_heat(text)


def _is_against(text: str) -> bool:
    """Outside a column of verdicts, a verdict must fill its cell. `Ng` is a person's name."""
    is_verdict = fold(text) in vocabulary()["cells"]["not_accepted"] and text != "Ng"
    return is_verdict or _tells_of_harm(text)


def _tells_of_harm(text: str) -> bool:
    """`Crack on tooth 3` does, and `no crack` does not."""
    is_scrap = is_in(_NOT_SCRAP.sub("", fold(text)), "scrapped")
    return is_scrap or is_in(_DENIED.sub("", fold(text)), "damaged")


def _tells_of_heat(remark: str) -> bool:
    """A remark such as `warm, 35 °C` is not applied, so it must not pass unseen."""
    degrees = (celsius(value) for key, value in facts_in(remark) if key == "temperature")
    return any(value is None or needs_correction(value) for value in degrees)
