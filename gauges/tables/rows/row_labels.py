"""The labels of each row of a table, where a cell is merged, a ditto mark, or left as above."""

import re

import numpy as np

from gauges.files.cell_marks import MERGED_DOWN
from gauges.files.text import fold
from gauges.tables.coded_sheet import Codes, Texts
from gauges.tables.find.found_table import FoundTable
from gauges.tables.words import position_in, scale_of, vocabulary
from metrology.arrays import Bools

_SHORT_WORDS = re.compile(r"\D{1,8}$")
_SERIAL_AND_UNIT = re.compile(r"(.+?) ?[,(\[] ?([^,(\[]+?)[)\]]?")


def row_labels(table: FoundTable, captions: list[int]) -> dict[str, Codes]:
    """For each label column, its code in each row of the body. Captions are passed over."""
    cells, header = table.cells, table.header
    rows = np.delete(np.arange(len(cells)), captions)
    labels: dict[str, Codes] = {}
    for column in header.columns:
        if column.key not in header.form.labels:
            continue
        codes = cells.codes[rows, column.index]
        is_merged = (cells.flags[rows, column.index] & MERGED_DOWN).astype(bool)
        dittos = [
            code for code in cells.texts.among(codes, _SHORT_WORDS) if _is_ditto(cells.texts[code])
        ]
        as_above = (is_merged & (codes == 0)) | np.isin(codes, dittos)
        if column.key in header.form.as_above:
            as_above |= codes == 0
        codes = filled_down(codes, as_above)
        if column.key in labels:  # a second column of remarks
            codes = _joined(cells.texts, labels[column.key], codes)
        labels[column.key] = codes
    if "operator_and_trial" in labels:
        _split_operator(cells.texts, labels)
    if "serial" in labels:
        _continue_serials(cells.texts, labels)
        if cells.is_turned and "unit" not in labels:
            _split_unit(cells.texts, labels)
    spread = {key: np.zeros(len(cells), np.int32) for key in labels}
    for key, codes in labels.items():
        spread[key][rows] = codes
    return spread


def filled_down(codes: Codes, as_above: Bools) -> Codes:
    """Each code that is `as_above` becomes the nearest one above that is not, or else 0."""
    if not as_above.any():
        return codes
    source = np.maximum.accumulate(np.where(as_above, -1, np.arange(len(codes))))
    return np.where(source >= 0, codes[source], 0).astype(np.int32)


def _is_ditto(text: str) -> bool:
    return bool(text) and fold(text) in vocabulary()["cells"]["ditto"]


def _joined(texts: Texts, first: Codes, second: Codes) -> Codes:
    pairs = zip(first.tolist(), second.tolist(), strict=True)
    return np.array([texts.code(f"{texts[a]} {texts[b]}".strip()) for a, b in pairs], np.int32)


def _split_operator(texts: Texts, labels: dict[str, Codes]) -> None:
    """The AIAG form has `A 1`, `2`, `3`, `B 1` in one column."""
    codes = labels.pop("operator_and_trial")
    names = texts.apply(lambda text: texts.code(text.strip("0123456789 .,/-")), codes, np.int32)
    labels["operator"] = filled_down(names, names == 0)


def _continue_serials(texts: Texts, labels: dict[str, Codes]) -> None:
    """A row with no serial is the rotor above, if it holds its next position or its next trial."""
    serials = labels["serial"]
    if serials.all() and ("position" not in labels or labels["position"].all()):
        return
    continues = np.zeros(len(serials), bool)
    if "trial" in labels:
        continues |= texts.apply(lambda text: (position_in(text) or 0) > 1, labels["trial"], bool)
    if "position" in labels:
        positions = labels["position"]
        is_repeat = (positions == 0) & continues
        labels["position"] = positions = filled_down(positions, is_repeat)
        numbers = texts.apply(lambda text: position_in(text) or 0, positions, int)
        steps = np.diff(numbers, prepend=numbers[:1])
        continues |= (steps == 1) | ((steps == 0) & (numbers > 0))
    labels["serial"] = filled_down(serials, (serials == 0) & continues)


def _split_unit(texts: Texts, labels: dict[str, Codes]) -> None:
    """A column for each rotor may be headed `A1, µm`."""
    serials, units = labels["serial"].copy(), np.zeros(len(labels["serial"]), np.int32)
    for n, code in enumerate(serials.tolist()):
        match = _SERIAL_AND_UNIT.fullmatch(texts[code])
        if match and scale_of(match[2]):
            serials[n], units[n] = texts.code(match[1]), texts.code(match[2])
    if units.any():
        labels["serial"], labels["unit"] = serials, units
