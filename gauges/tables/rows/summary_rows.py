"""Telling the rows of rotors or values from rows such as `Average`, `Master` or `1 2 3`."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain, takewhile

import numpy as np

from gauges.files.cell_marks import SUMS_COLUMN, SUMS_ROW
from gauges.files.text import fold
from gauges.tables.coded_sheet import CodedSheet, Codes
from gauges.tables.words import label_kind, mentions_label
from metrology.arrays import Bools, Floats, Ints
from metrology.measurement.plausibility import MANY_ALIKE, is_far_from_others

_NO_READINGS = ("statistic", "limit", "master")
_ALSO_NAMES = ("max", "min", "макс", "мін", "мин", "sum", "form")
_WORDED = re.compile(r"\D+$|[^\W\d]{3}\D*[ ,:(]|[^\W\d]{5}|[^\W\d]\. ?[^\W\d]\. ")
_TRUE_WORD = re.compile(r"[^\W\d][a-zа-яіїєґ]{2}")
_WORD_AND_NUMBER = re.compile(r"[^\W\d]{3,} \D*0")
_INITIALS = re.compile(r"[A-ZА-ЯІЇЄ]{2}$")
_PHRASE = re.compile(r".* [^\W\d]{3}")
_LONGEST_RUN = 30  # rows above an odd row that it may sum up, apart from all the rows
_MOST_FIGURES_BELOW = 6  # more values than this under an empty line are a second run
_RANGE, _BY_RANK = 2, 5  # rows of `_statistics`: the range, and the first that only ranks
_MOST_ODD_ROWS = 500  # with more, the labels have no pattern that a row could break


@dataclass
class Screening:
    """Rows by their index. `left_out` and `odd` give the label of each; it may be empty.

    An odd row is labelled unlike the others, but nothing proves it to be a summary.
    """

    left_out: dict[int, str] = field(default_factory=dict)
    masters: list[int] = field(default_factory=list)
    odd: dict[int, str] = field(default_factory=dict)


def screen_rows(
    cells: CodedSheet, rows: Ints, values: list[int], labels: list[int], identities: list[int]
) -> Screening:
    """Look at `rows` of a table. The other arguments are columns.

    A word such as `Average` counts in any of `labels`. The pattern of the other rows counts in
    `identities`, the columns that name a rotor, a part or a trial.
    """
    screening = Screening()
    for column in labels:
        _by_word(cells, rows, column, identities, screening)
    sums = SUMS_ROW if cells.is_turned else SUMS_COLUMN
    flagged = (cells.flags[:, values] & sums).astype(bool).sum(axis=1)
    filled = np.count_nonzero(cells.codes[:, values], axis=1)
    by_formula = rows[2 * flagged[rows] > filled[rows]]
    if len(by_formula) < len(rows):  # else the readings themselves are means
        for row in by_formula.tolist():
            screening.left_out.setdefault(row, _label(cells, row, labels))
    for row in _rows_that_count_columns(cells, rows, values):
        screening.left_out[row] = "1, 2, 3 …"
    rows = rows[~np.isin(rows, list(screening.left_out))]
    _by_pattern(cells, rows, values, identities, screening)
    return screening


def _label(cells: CodedSheet, row: int, labels: list[int]) -> str:
    return " ".join(filter(None, (cells.text(row, column) for column in labels)))


def _by_word(
    cells: CodedSheet, rows: Ints, column: int, identities: list[int], screening: Screening
) -> None:
    texts, codes = cells.texts, cells.codes[rows, column]
    is_identity = column in identities
    wanted = (*_NO_READINGS, "other", "signature") if is_identity else _NO_READINGS
    # `MAX-17` is a serial, and so is `Ref 2` among many like it. `Master 2` is not.
    worded = texts.among(codes, _WORDED)
    kinds = {code: kind for code in worded if (kind := label_kind(texts[code])) in wanted}
    with_digits = [code for code in kinds if texts.has_digit[code]]
    if with_digits and 2 * len(with_digits) > texts.has_digit[texts.distinct(codes)].sum():
        kinds = {code: kind for code, kind in kinds.items() if code not in with_digits}
    if 2 * texts.matching(_INITIALS)[codes].sum() > np.count_nonzero(codes):  # `CP` among `AB`
        kinds = {code: kind for code, kind in kinds.items() if not _INITIALS.match(texts[code])}
    if is_identity:  # `Shift 1 average`
        phrases = [code for code in texts.among(codes, _PHRASE) if code not in kinds]
        kinds |= {c: "statistic" for c in phrases if mentions_label(texts[c], ["statistic"])}
    # In a column of words, an operator may be Max and a grade may be Standard.
    is_of_words = identities and not is_identity and not texts.has_digit[codes].any()
    for row in rows[np.isin(codes, list(kinds))].tolist() if kinds else ():
        text, kind = cells.text(row, column), kinds[int(cells.codes[row, column])]
        may_be_name = kind != "statistic" or fold(text).startswith(_ALSO_NAMES)
        if is_of_words and may_be_name and cells.codes[row, identities].all():
            continue
        screening.left_out.setdefault(row, text)
        if kind == "master":
            screening.masters.append(row)


def _rows_that_count_columns(cells: CodedSheet, rows: Ints, values: list[int]) -> list[int]:
    """Printed forms number their columns under the header, and again on each page."""
    candidates = rows[:1].tolist()
    if len(values) > 3:
        numbers = cells.texts.numbers[cells.codes[:, values[:4]][rows]]
        candidates += rows[(np.diff(numbers, axis=1) == 1).all(axis=1)].tolist()
    return [row for row in candidates if _counts(cells.row(row))]


def _counts(texts: list[str]) -> bool:
    """Whether a row is 1, 2, 3; or, as in accounts, А, Б for its labels and then 1, 2, 3."""
    cells = [text.strip("().") for text in texts if text]
    for letters in ("AB", "АБВ"):
        count = len(list(takewhile(bool, map(str.__eq__, cells, letters))))
        if count > 1 or (count and letters == "АБВ"):
            cells = cells[count:]
    return len(cells) > 2 and cells == [str(n + 1) for n in range(len(cells))]


def _by_pattern(
    cells: CodedSheet, rows: Ints, values: list[int], identities: list[int], screening: Screening
) -> None:
    """A label unlike the others proves nothing alone: small lots have serials such as `spare`.

    It counts where the row equals a statistic of the others, or stands among many of one pattern.
    """
    wordy, unusual = _unlike_the_others(cells, rows, identities)
    suspects = np.flatnonzero(wordy | unusual)
    if not 0 < len(suspects) <= _MOST_ODD_ROWS:
        return
    numbers = cells.texts.numbers[cells.codes[rows][:, values]]
    usual = np.flatnonzero(~wordy & ~unusual)
    overall, is_many = _statistics(numbers[usual]), len(usual) >= max(MANY_ALIKE, len(suspects))
    end = rows[usual[-1]] if len(usual) else len(cells)
    first_summary = min((row for row in screening.left_out if row > end), default=len(cells))
    for n in suspects.tolist():
        row, label = int(rows[n]), _label(cells, int(rows[n]), identities)
        above = numbers[usual[: np.searchsorted(usual, n)][-_LONGEST_RUN:]]
        runs = (_statistics(above[-length:]) for length in range(2, len(above) + 1))
        step = last_digit(cells.text(row, column) for column in values)
        # A flat row, or a copy of another, may be the least or the greatest by chance.
        is_copy = (np.nan_to_num(above) == np.nan_to_num(numbers[n])).all(axis=1).any()
        is_varied = len(np.unique(numbers[n])) > 2 and not is_copy
        is_telling = is_varied or (wordy[n] and len(values) == 1)
        is_sum = (wordy[n] or not label or len(values) > 2) and any(
            _equals_one(numbers[n], each, step, is_telling)
            for each in chain([overall], runs if wordy[n] or len(values) > 2 else ())
        )
        is_zero = len(values) > 2 and not np.nan_to_num(numbers[n]).any()
        # A master or a limit is the same at every position, and a real rotor seldom is.
        is_flat = len(values) > 2 and np.ptp(numbers[n]) == 0
        is_far = len(values) == 1 and is_many and is_far_from_others(numbers[n, 0], numbers[usual])
        is_suspect = wordy[n] or (label and (is_zero or is_far or row > first_summary))
        if is_sum and (wordy[n] or not label):
            screening.left_out[row] = label
        elif is_sum or (wordy[n] and is_flat) or (is_many and is_suspect):
            screening.odd[row] = label


def _unlike_the_others(cells: CodedSheet, rows: Ints, identities: list[int]) -> tuple[Bools, Bools]:
    """The rows labelled by a word among numbered ones; and those with a rare label, or none."""
    wordy, unusual = np.zeros(len(rows), bool), np.zeros(len(rows), bool)
    for column in identities:
        codes = cells.codes[rows, column]
        digits = cells.texts.has_digit[codes]
        words = (codes != 0) & ~digits
        if digits.any():  # among serials of capitals alone, only a true word is odd
            is_word = cells.texts.matching(_TRUE_WORD)[codes]
            wordy |= words & (is_word | (digits.sum() >= words.sum()))
        unusual |= (cells.texts.numbers[codes] == 0) | _has_rare_shape(cells, codes)
    if identities:
        unusual |= ~cells.codes[:, identities][rows].any(axis=1) & _is_set_apart(cells, rows)
    elif not cells.is_turned:  # the last few values, under an empty line
        unusual[1:] = np.cumsum(np.diff(cells.lines[rows, 0]) > 1) > 0
        unusual &= unusual.sum() <= _MOST_FIGURES_BELOW
    return wordy, unusual


def _is_set_apart(cells: CodedSheet, rows: Ints) -> Bools:
    """The last rows, if only they have no label. Elsewhere an empty label means "as above"."""
    filled = np.count_nonzero(cells.codes[rows], axis=1)
    apart = np.zeros(len(rows), bool)
    shorter = filled < filled[0] if len(rows) else apart
    if shorter.any() and shorter[int(shorter.argmax()) :].all() and shorter.argmax() > 1:
        return np.asarray(shorter)
    return apart


def _has_rare_shape(cells: CodedSheet, codes: Codes) -> Bools:
    """Labels with a shape of their own, such as `M-01` among `A1`, `A2` and `A3`.

    A word and a number, such as `Shift 1`, is rare even if a few other rows have that shape.
    """
    distinct = np.array(cells.texts.distinct(codes[codes != 0]), int)
    shapes = cells.texts.shape_of[distinct]
    alike = np.bincount(shapes)[shapes]
    is_caption = cells.texts.matching(_WORD_AND_NUMBER)[distinct]
    rare = distinct[(alike == 1) | (is_caption & (3 * alike <= len(distinct)))]
    return np.isin(codes, rare if 2 * len(rare) <= len(distinct) else [])


def _statistics(numbers: Floats) -> Floats:
    """Rows: the mean, sum, range, both standard deviations, least, greatest and median."""
    statistics = np.full((8, numbers.shape[1]), np.nan)
    is_enough = np.count_nonzero(~np.isnan(numbers), axis=0) > 1
    if is_enough.any():
        own = numbers[:, is_enough]
        low, high = np.nanmin(own, axis=0), np.nanmax(own, axis=0)
        spreads = [high - low, np.nanstd(own, axis=0), np.nanstd(own, axis=0, ddof=1)]
        sums = [np.nanmean(own, axis=0), np.nansum(own, axis=0)]
        statistics[:, is_enough] = [*sums, *spreads, low, high, np.nanmedian(own, axis=0)]
    return statistics


def last_digit(texts: Iterable[str]) -> float:
    """The step to which some written numbers were rounded."""
    decimals = (re.search(r"[.,]([0-9]+)", text) for text in texts)
    return 10.0 ** -max((len(match[1]) for match in decimals if match), default=0)


def _equals_one(row: Floats, statistics: Floats, step: float, by_rank_too: bool) -> bool:
    """Whether a row is one of the statistics. `by_rank_too` allows the least, greatest and median.

    Equal rows have a mean that equals each of them, so they prove nothing.
    """
    filled = ~np.isnan(row) & ~np.isnan(statistics[0])
    if not filled.any() or (len(row) > 1 and not statistics[_RANGE, filled].any()):
        return False
    choices = statistics if by_rank_too else statistics[:_BY_RANK]
    close = np.abs(choices[:, filled] - row[filled]) <= 0.5 * step + 1e-9
    return bool(close.all(axis=1).any())


def sums_up_row(column: Floats, values: Floats, step: float) -> bool:
    """Whether a column holds one statistic of the values in each row, rounded to `step`."""
    rows = np.flatnonzero(~np.isnan(column) & ~np.isnan(values).all(axis=1))[:200]
    if values.shape[1] < 2 or not len(rows):
        return False
    return _equals_one(column[rows], _statistics(values[rows].T), step, by_rank_too=True)
