"""One line that was typed, scanned, or sent by a serial indicator."""

from collections.abc import Mapping
from dataclasses import dataclass

from gauges.comparator.indicators.shown import Shown
from gauges.comparator.wedge import typed_reading
from gauges.files.numbers import number
from gauges.files.text import clean
from gauges.files.units import MM_PER_UNIT
from metrology.errors import InputError
from metrology.message import Message
from metrology.names import LONGEST_TEXT, text_problem

NOT_WANTED = Message("That entry is not wanted now, and was not taken. Follow the prompt.")
MOVED_ON = Message("That entry was not taken, because the station has moved on. Follow the prompt.")
GAUGE_TAKEN = Message("That entry was not taken: another screen is using this gauge.")
CHECK_FIRST = Message("Check the master first (F8), so that the rotors just measured are proved.")
NOT_SET_UP = Message("Choose the design and the lot first.")


def typed_text(text: str) -> str:
    """A serial, a lot or a name. Raises InputError where it cannot be one."""
    if text_problem(text := clean(text)):
        raise InputError(Message("Type or scan 1 to {n} printable characters.", n=LONGEST_TEXT))
    return text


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

    def in_mm(self, usual_unit: str) -> float | None:
        """Return the reading in mm, or None if the entry is no reading."""
        shown = self.shown
        return shown.value * MM_PER_UNIT[shown.unit or usual_unit] if shown else None

    @property
    def not_a_reading(self) -> str:
        """What to say if a reading was due."""
        return Message(
            "{text} is not a reading, and was not taken. A reading looks like 0.004.",
            text=repr(self.text[:30]),
        )
