"""One gauge's indicator: the readings and faults of one channel, in order."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.comparator.indicators.shown import Shown
from metrology.message import Message

_EVENTS_KEPT = 100


@dataclass(frozen=True)
class Event:
    """A value, a fault, or (with neither) the cancel button.

    `at` is the value of `time.time()` when the line arrived.
    """

    number: int
    at: float
    shown: Shown | None = None
    fault: str | None = None


class Indicator:
    """The events of one channel. Get one from `Lines.indicator`. Any thread may use it.

    `fault` is what is wrong now, or None. `run` is different for each Indicator, so a client can
    tell that the event numbers have started again.
    """

    def __init__(self, settings: IndicatorSettings, ask: Callable[["Indicator"], None]) -> None:
        self.settings = settings
        self.run = secrets.token_hex(4)
        self.fault: str | None = None
        self.latest = 0  # the number of the newest event
        self._ask = ask
        self._events: deque[Event] = deque(maxlen=_EVENTS_KEPT)
        self._changed = threading.Condition()

    @property
    def can_request(self) -> bool:
        """Whether the computer can ask for a reading. If not, only the button sends one."""
        return bool(self.settings.request_bytes()) or DIALECTS[self.settings.dialect].asks_by_dtr

    def request(self) -> None:
        """Ask for a reading, and return at once. The answer or a fault comes as an event."""
        if self.can_request:
            self._ask(self)
        else:
            self.publish(fault=Message("press the indicator's own button to send a reading"))

    def after(self, number: int, wait_s: float) -> list[Event]:
        """Return the events after event `number`. If there is none, wait up to `wait_s` seconds."""
        with self._changed:
            self._changed.wait_for(lambda: self.latest > number, wait_s)
            return [event for event in self._events if event.number > number]

    def publish(self, shown: Shown | None = None, fault: str | None = None) -> None:
        """Add an event. The port calls this."""
        with self._changed:
            self.fault = fault
            self._events.append(Event(self.latest + 1, time.time(), shown, fault))
            self.latest += 1
            self._changed.notify_all()
