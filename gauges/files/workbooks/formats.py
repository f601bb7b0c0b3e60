"""A number as text, with what its number format adds to the meaning.

A format never rounds a reading here. It counts where it shows a date, a unit, or a serial.
"""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import cache, partial

from gauges.files.dates import SPREADSHEET_EPOCH
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT

_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|.)', re.DOTALL | re.IGNORECASE)
_DIGITS = ("0", "#", "?", "General")
# The formats that Excel knows by number and does not write into the file.
BUILT_IN = {**dict.fromkeys((*range(14, 18), 22), "d"), **dict.fromkeys((*range(18, 22), 45), "h")}


def plain(value: float) -> str:
    """A number to the 15 digits that a spreadsheet keeps."""
    return f"{value:z.15g}" if abs(value) < 1e15 else f"{value:.0f}"


def with_unit(unit: str, value: float) -> str:
    """A number with the unit that its format shows, unless that unit is the one assumed."""
    changes_meaning = MM_PER_TABLE_UNIT.get(fold(unit), 1) != 1 or fold(unit) == "°f"
    return f"{plain(value)} {unit.strip()}" if changes_meaning else plain(value)


@cache
def formatter(code: str, *, from_1904: bool = False) -> Callable[[float], str]:
    """The function that turns the numbers of one Excel format into text.

    >>> formatter('"I-"000')(7), formatter("0.0")(0.125), formatter('0 "µm"')(5.5)
    ('I-007', '0.125', '5.5 µm')
    """
    tokens: list[tuple[str, bool]] = []  # the text, and whether it is printed as it stands
    for quoted, escaped, sign in _TOKEN.findall(code):
        if sign == ";":
            break
        if quoted or escaped or sign:
            tokens.append((quoted or escaped or sign, sign not in _DIGITS))
    signs = "".join(token[2] for token in _TOKEN.findall(code) if len(token[2]) == 1).lower()
    places = [n for n, (_, literal) in enumerate(tokens) if not literal]
    if re.search("[ydhs]|mm", signs):
        return partial(_moment, datetime(1904, 1, 1) if from_1904 else SPREADSHEET_EPOCH)
    if not places:
        return plain
    before = "".join(text for text, _ in tokens[: places[0]])
    after = "".join(text for text, _ in tokens[places[-1] + 1 :])
    is_unit = after.startswith((" ", "°")) or fold(after) in MM_PER_TABLE_UNIT
    if re.search("[.,%e/]", signs) or is_unit or (before and not before.strip("+-−± ")):
        return partial(with_unit, after)
    return partial(_serial, tokens)


def _serial(tokens: list[tuple[str, bool]], value: float) -> str:
    """Fill the places of the format with digits, from the right."""
    if value < 0 or value % 1:
        return plain(value)
    digits, shown = plain(value), ""
    first = next(n for n, (_, literal) in enumerate(tokens) if not literal)
    for n, (text, literal) in reversed(list(enumerate(tokens))):
        if literal:
            shown = text + shown
        else:
            taken, digits = (digits, "") if n == first else (digits[-1:], digits[:-1])
            shown = (taken or ("0" if text == "0" else "")) + shown
    return shown


def _moment(epoch: datetime, days: float) -> str:
    if not 0 <= days < 2_900_000:
        return "#DATE!"
    moment = epoch + timedelta(seconds=round(days * 86400))
    return moment.time().isoformat() if days < 1 else moment.isoformat()
