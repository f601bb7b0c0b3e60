"""Telling the rows of rotors or values from rows such as `Average`, `Master` or `1 2 3`."""

import re
from dataclasses import dataclass, field

import numpy as np

from gauges.tables.marks import SUMS_COLUMN, SUMS_ROW
from gauges.tables.sheet import Codes, Sheet
from gauges.tables.words import label_kind
from metrology.arrays import Bools, Floats, Ints

_NO_READINGS = ("statistic", "limit", "master")
_LONGEST_RUN = 30  # rows above an odd row that it may sum up, apart from all the rows
_MOST_ODD_ROWS = 2000  # with more, the labels have no pattern that a row could break


@dataclass
class Screening:
    """Rows by their index. `left_out` and `odd` give the label of each; it may be empty.

    An odd row is labelled unlike the others, but nothing proves it to be a summary.
    """

    left_out: dict[int, str] = field(default_factory=dict)
    masters: list[int] = field(default_factory=list)
    odd: dict[int, str] = field(default_factory=dict)


def screen_rows(
    body: Sheet, rows: Ints, values: list[int], labels: list[int], identities: list[int]
) -> Screening:
    """Look at `rows` of a table. The other arguments are columns.

    A word such as `Average` counts in any of `labels`. The pattern of the other rows counts in
    `identities`, the columns that name a rotor, a part or a trial.
    """
    found = Screening()
    for column in labels:
        _by_word(body, rows, column, found)
    sums = SUMS_ROW if body.is_turned else SUMS_COLUMN
    flagged = (body.flags[:, values] & sums).astype(bool).sum(axis=1)
    filled = np.count_nonzero(body.codes[:, values], axis=1)
    by_formula = rows[2 * flagged[rows] > filled[rows]]
    if len(by_formula) < len(rows):  # else the readings themselves are means
        for row in by_formula.tolist():
            found.left_out.setdefault(row, _label(body, row, labels))
    if len(rows) and _numbers_the_columns(body, int(rows[0])):
        found.left_out[int(rows[0])] = "1, 2, 3 …"
    rows = rows[~np.isin(rows, list(found.left_out))]
    _by_pattern(body, rows, values, identities, found)
    return found


def _label(body: Sheet, row: int, labels: list[int]) -> str:
    return " ".join(filter(None, (body.text(row, column) for column in labels)))


def _by_word(body: Sheet, rows: Ints, column: int, found: Screening) -> None:
    texts, codes = body.texts, body.codes[rows, column]
    distinct = texts.distinct(codes)
    # `MAX-17` is a serial, and so is `Ref 2` among many like it. `Master 2` is not.
    worded = [code for code in distinct if _WORDED.match(texts[code])]
    kinds = {code: kind for code in worded if (kind := label_kind(texts[code])) in _NO_READINGS}
    with_digits = [code for code in kinds if texts.has_digit[code]]
    if 2 * len(with_digits) > texts.has_digit[distinct].sum():
        kinds = {code: kind for code, kind in kinds.items() if code not in with_digits}
    for row in rows[np.isin(codes, list(kinds))].tolist() if kinds else ():
        found.left_out.setdefault(row, body.text(row, column))
        if kinds[int(body.codes[row, column])] == "master":
            found.masters.append(row)


_WORDED = re.compile(r"[^\d]+$|[^\W\d]{3}\D*[ ,:(]|[^\W\d]{5}")


def _numbers_the_columns(body: Sheet, row: int) -> bool:
    """Whether a row only counts the columns, as printed forms do under their header."""
    codes = body.codes[row]
    numbers = body.texts.numbers[codes[codes != 0]].tolist()
    if len(numbers) > 3 and body.text(row, int(np.flatnonzero(codes)[0])) in ("A", "А"):
        letters = np.isnan(numbers)  # the label columns are lettered, and the others numbered
        return bool(letters[1]) and body.text(row, 1) in ("B", "Б") and _counts(numbers[2:])
    return len(numbers) > 2 and _counts(numbers)


def _counts(numbers: list[float]) -> bool:
    return numbers == list(range(1, len(numbers) + 1))


def _by_pattern(
    body: Sheet, rows: Ints, values: list[int], identities: list[int], found: Screening
) -> None:
    wordy, unusual = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for column in identities:
        codes = body.codes[rows, column]
        digits = body.texts.has_digit[codes]
        words = (codes != 0) & ~digits
        if digits.sum() >= words.sum() and digits.any():
            wordy |= words
        unusual |= _has_rare_shape(body, codes)
    if identities:
        unusual |= ~body.codes[rows][:, identities].any(axis=1) & _is_set_apart(body, rows)
    elif not body.is_turned:
        unusual[1:] = np.cumsum(np.diff(body.lines[rows, 0]) > 1) > 0
    suspects = np.flatnonzero(wordy | unusual)
    if not len(suspects):
        return
    numbers = body.texts.numbers[body.codes[rows][:, values]]
    usual = np.flatnonzero(~wordy & ~unusual)
    overall = _statistics(numbers[usual])
    for count, n in enumerate(suspects.tolist()):
        row, label = int(rows[n]), _label(body, int(rows[n]), identities)
        above = numbers[usual[: np.searchsorted(usual, n)][-_LONGEST_RUN:]]
        runs = range(2, len(above) + 1) if wordy[n] and count < _MOST_ODD_ROWS else ()
        choices = [overall, *(_statistics(above[-length:]) for length in runs)]
        step = _last_digit(body, row, values)
        is_sure = wordy[n] or not label or len(values) > 2
        if is_sure and any(_equals_one(numbers[n], each, step, wordy[n]) for each in choices):
            if wordy[n] or not label:
                found.left_out[row] = label
            else:
                found.odd[row] = label
        elif wordy[n] or (label and len(values) > 2 and not np.nan_to_num(numbers[n]).any()):
            found.odd[row] = label


def _is_set_apart(body: Sheet, rows: Ints) -> Bools:
    """The last rows, if only they have no label. Elsewhere an empty label means "as above"."""
    filled = np.count_nonzero(body.codes[rows], axis=1)
    apart = np.zeros(len(rows), bool)
    shorter = filled < filled[0] if len(rows) else apart
    if shorter.any() and shorter[int(shorter.argmax()) :].all() and shorter.argmax() > 1:
        return np.asarray(shorter)
    return apart


def _has_rare_shape(body: Sheet, codes: Codes) -> Bools:
    """Labels such as `M-01` among `A1`, `A2`, `A3`: the same but for the digits, or not."""
    distinct = np.array([code for code in body.texts.distinct(codes) if code], dtype=int)
    if len(distinct) < 3:
        return np.zeros(len(codes), bool)
    joined = "\0".join([body.texts.all[code] for code in distinct.tolist()])
    _, shape, counts = np.unique(
        np.array(re.sub("[0-9]+", "0", joined).split("\0"), dtype=object).astype("U16"),
        return_inverse=True,
        return_counts=True,
    )
    rare = distinct[counts[shape] == 1]
    return (
        np.isin(codes, rare)
        if counts.max() > 1 and 2 * len(rare) < len(distinct) + 2
        else (np.zeros(len(codes), bool))
    )


def _statistics(numbers: Floats) -> Floats:
    """Rows: the mean, sum, range, both standard deviations, least, greatest and median."""
    found = np.full((8, numbers.shape[1]), np.nan)
    is_enough = np.count_nonzero(~np.isnan(numbers), axis=0) > 1
    if is_enough.any():
        own = numbers[:, is_enough]
        low, high = np.nanmin(own, axis=0), np.nanmax(own, axis=0)
        spreads = [high - low, np.nanstd(own, axis=0), np.nanstd(own, axis=0, ddof=1)]
        sums = [np.nanmean(own, axis=0), np.nansum(own, axis=0)]
        found[:, is_enough] = [*sums, *spreads, low, high, np.nanmedian(own, axis=0)]
    return found


def _last_digit(body: Sheet, row: int, values: list[int]) -> float:
    """The step to which a row's numbers were rounded."""
    decimals = (re.search(r"[.,]([0-9]+)", body.text(row, column)) for column in values)
    return 10.0 ** -max((len(match[1]) for match in decimals if match), default=0)


def _equals_one(row: Floats, statistics: Floats, step: float, is_worded: bool) -> bool:
    """A true value often equals the least, the greatest or the median; so these need a word."""
    filled = ~np.isnan(row) & ~np.isnan(statistics[0])
    choices = statistics if is_worded or filled.sum() > 2 else statistics[:5]
    close = np.abs(choices[:, filled] - row[filled]) <= 0.5 * step + 1e-9
    return bool(filled.any() and close.all(axis=1).any())


def sums_up_row(column: Floats, values: Floats, step: float) -> bool:
    """Whether a column holds one statistic of the values in each row, rounded to `step`."""
    rows = np.flatnonzero(~np.isnan(column) & ~np.isnan(values).all(axis=1))[:200]
    if values.shape[1] < 2 or not len(rows):
        return False
    return _equals_one(column[rows], _statistics(values[rows].T), step, is_worded=True)
