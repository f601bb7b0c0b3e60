"""Dates and times as people type them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import product

from gauges.files.numbers import number

SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_TIME = r"(?:[ T/,]+(\d{1,2}):(\d\d?)(?::(\d\d?))?\s*([AaPp][Mm])?)?"
_DAY_OR_MONTH_FIRST = re.compile(r"(\d{1,2})([./-])(\d{1,2})\2(\d{4}|(?<=\.)\d\d)" + _TIME)
_YEAR_FIRST = re.compile(r"(\d{4})([./-])(\d{1,2})\2(\d{1,2})" + _TIME)


def times(texts: Iterable[str]) -> dict[str, datetime | None]:
    """Read a column of dates; None for one that is unreadable or ambiguous.

    Dots mean day first. With slashes or dashes, some day over 12 must show the order.
    """
    distinct = set(texts)
    unsure = [m for text in distinct if (m := _DAY_OR_MONTH_FIRST.fullmatch(text)) and m[2] != "."]
    day_first, month_first = (any(int(m[group]) > 12 for m in unsure) for group in (1, 3))
    return {text: _time(text, None if day_first == month_first else day_first) for text in distinct}


def _with_month_name(text: str) -> datetime | None:
    words = " ".join(re.sub("[-,]", " ", text).split())
    for day, clock in product(
        ("%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y"), ("", " %H:%M", " %H:%M:%S")
    ):
        with suppress(ValueError):
            return datetime.strptime(words, day + clock)
    return None


def _time(text: str, day_first: bool | None) -> datetime | None:
    if re.fullmatch(r"[3-7][0-9]{4}(?:[.,][0-9]+)?", text):  # a spreadsheet's count of days
        return SPREADSHEET_EPOCH + timedelta(seconds=round(86400 * (number(text) or 0)))
    try:
        if match := _YEAR_FIRST.fullmatch(text):
            year, month, day = match[1], match[3], match[4]
        elif match := _DAY_OR_MONTH_FIRST.fullmatch(text):
            day, month, year = match[1], match[3], f"20{match[4]}"[-4:]
            if match[2] != "." and int(day) != int(month):
                if day_first is None:
                    return None
                day, month = (day, month) if day_first else (month, day)
        else:
            moment = (
                re.search("[A-Za-z]{3}", text) and _with_month_name(text)
            ) or datetime.fromisoformat(text)
            return moment.astimezone().replace(tzinfo=None) if moment.tzinfo else moment
        hour, minute, second = (int(match[group] or 0) for group in (5, 6, 7))
        if match[8]:
            hour = hour % 12 + (12 if match[8].lower() == "pm" else 0)
        return datetime(int(year), int(month), int(day), hour, minute, second)
    except (ValueError, OverflowError):
        return None
