"""An indicator on a serial line, which reconnects by itself."""

import re
import secrets
import threading
import time
from collections import deque
from dataclasses import dataclass

import serial

from gauges.indicators.dialects import Cancel, Dialect, Fault, Value
from metrology.message import Message

_LONGEST_LINE = 200
_POLL_S = 0.05


@dataclass(frozen=True)
class Event:
    """A reading in mm, a fault, or neither: the cancel button."""

    number: int
    reading: float | None = None
    fault: str | None = None


class Indicator:
    """`scale` is the mm in one unit of a line that names none. `fault` is what is wrong now."""

    def __init__(
        self,
        dialect: Dialect,
        port: str,
        channel: int = 1,
        scale: float = 1.0,
        patience_s: float = 2.0,
    ) -> None:
        self.dialect, self.port, self.channel, self.scale = dialect, port, channel, scale
        self.patience_s = patience_s
        self.run = secrets.token_hex(4)  # tells this run's event numbers from an earlier one's
        self.fault: str | None = Message("connecting to {port}", port=port)
        self._events: deque[Event] = deque([Event(0)], maxlen=100)
        self._news = threading.Condition()
        self._wanted, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._stay_connected, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closed.set()
        self._thread.join()

    def request(self) -> None:
        if self.dialect.request is None:
            self._publish(fault=Message("this indicator sends by its own button; press that"))
        else:
            self._wanted.set()

    @property
    def latest(self) -> int:
        return self._events[-1].number

    def after(self, number: int, wait_s: float) -> list[Event]:
        with self._news:
            self._news.wait_for(lambda: self.latest > number, wait_s)
            return [event for event in self._events if event.number > number]

    def _publish(self, reading: float | None = None, fault: str | None = None) -> None:
        with self._news:
            self.fault = fault
            self._events.append(Event(self.latest + 1, reading, fault))
            self._news.notify_all()

    def _stay_connected(self) -> None:
        lost = Message(
            "no connection on {port}: check the cable; it reconnects by itself", port=self.port
        )
        while not self._closed.is_set():
            bits, parity, stops = list(self.dialect.framing)
            line = serial.Serial(
                None,
                self.dialect.baud,
                int(bits),
                parity,
                int(stops),
                _POLL_S,
                write_timeout=1,
                exclusive=True,
            )
            line.port, line.dtr, line.rts = self.port, True, False  # an Opto-RS cable is powered so
            try:
                line.open()
                # A request made while the cable was out must not read whatever is in the gauge now.
                self._wanted.clear()
                self.fault = None
                self._listen(line)
            except Exception:  # pyserial lets the errors of termios and of drivers through
                if self.fault != lost:
                    self._publish(fault=lost)
                self._closed.wait(0.3)
            finally:
                line.close()

    def _listen(self, line: serial.Serial) -> None:
        pending, due, deaf_until = "", None, 0.0
        while not self._closed.is_set():
            if self._wanted.is_set() and due is None:
                line.write((self.dialect.request or "").format(channel=self.channel).encode())
                pending, due, deaf_until = "", time.monotonic() + self.patience_s, 0.0
            if due:
                self._wanted.clear()
            *lines, pending = re.split(
                r"[\r\n]", pending + line.read(line.in_waiting or 1).decode("latin-1")
            )
            if len(pending) > _LONGEST_LINE:
                lines, pending = [*lines, pending], "…"  # so that its tail cannot pass for a line
            for text in filter(None, lines):
                if time.monotonic() >= deaf_until and self._heard(text):
                    due = None
            if due and time.monotonic() > due:
                self._publish(fault=Message("the indicator does not answer: is it switched on?"))
                # A reply that comes after we gave up belongs to no request.
                pending, due, deaf_until = "", None, time.monotonic() + self.patience_s / 2

    def _heard(self, text: str) -> bool:
        match self.dialect.parse(text, self.channel):
            case Value(channel=int(channel)) | Cancel(channel=channel) if channel != self.channel:
                self._publish(
                    fault=Message(
                        "channel {heard} sent, but this station reads channel {channel}",
                        heard=channel,
                        channel=self.channel,
                    )
                )
            case Value(number=number, scale=scale):
                self._publish(reading=number * (scale or self.scale))
            case Fault(cause=cause):
                self._publish(fault=cause)
            case Cancel():
                self._publish()
            case None:
                return False
        return True
