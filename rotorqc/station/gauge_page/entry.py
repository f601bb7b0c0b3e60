"""One line that was typed, scanned, or sent by a serial indicator."""

from collections.abc import Mapping
from dataclasses import dataclass

from gauges.comparator.indicators.shown import Shown
from gauges.comparator.wedge import typed_reading
from gauges.files.numbers import number
from gauges.files.text import clean


@dataclass(frozen=True)
class Entry:
    """`shown` is the reading in it, if it is one.

    `at` is when it was entered, in seconds, by the clock of the place where that happened. A
    program that posts entries gives none. It is `late` if it waited through an outage.
    """

    text: str
    shown: Shown | None
    from_indicator: bool
    at: float | None
    late: bool

    @classmethod
    def of(cls, fields: Mapping[str, str], *, from_indicator: bool) -> "Entry":
        """The entry in a request's fields."""
        text = clean(fields.get("text", ""))
        # An indicator's `text` is in mm, and `shown` is the same as its display had it.
        line = fields.get("shown", f"{text} mm") if from_indicator else text
        at = number(fields.get("at", ""))
        return cls(text, typed_reading(line), from_indicator, at, bool(fields.get("late")))
