"""One serial port, with a thread that listens to it and reconnects by itself."""

import re
import threading
import time

import serial

from gauges.comparator.indicators.device import open_device, send_request, why_not_opened
from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.indicator import Indicator
from gauges.comparator.indicators.replies import Reply, unreadable
from gauges.comparator.indicators.routing import route
from gauges.comparator.indicators.settings import IndicatorSettings
from metrology.message import Message

_LONGEST_LINE = 200
_RETRY_S = 0.3
_SETTLE_S = 0.1  # after opening: time for a cable to get its power, and for a cut line to show
_CUT = "…"  # marks a line that lost its start or its end, so that no grammar accepts it


class Port:
    """Serves the indicators on one port. It sends one request at a time.

    `settings` are those of any one of them. `timeout_s` is how long an answer may take.
    """

    def __init__(self, settings: IndicatorSettings, timeout_s: float) -> None:
        self.settings = settings
        self._timeout_s = timeout_s
        self._lock = threading.Lock()  # guards everything below
        self._indicators: dict[int, Indicator] = {}
        self._fault: str | None = Message("connecting to {port}", port=settings.port)
        self._waiting: list[Indicator] = []  # their requests are not sent yet
        self._asked: Indicator | None = None  # its request is sent, and not answered yet
        self._late: Indicator | None = None  # it did not answer in time, and may still answer
        self._deadline = 0.0  # the end of the wait for `_asked` or `_late`
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._stay_connected, daemon=True)
        self._thread.start()

    def indicators(self) -> list[Indicator]:
        """Return the indicators that this port serves."""
        with self._lock:
            return list(self._indicators.values())

    def add(self, settings: IndicatorSettings) -> Indicator:
        """Start to serve a channel."""
        indicator = Indicator(settings, self._queue_request)
        with self._lock:
            indicator.fault = self._fault
            self._indicators[settings.channel] = indicator
        return indicator

    def remove(self, indicator: Indicator) -> None:
        """Stop serving a channel, and tell those who wait for its events."""
        with self._lock:
            del self._indicators[indicator.settings.channel]
            self._waiting = [other for other in self._waiting if other is not indicator]
            if self._asked is indicator:  # Its answer must not go to another gauge.
                self._asked, self._late = None, indicator
            indicator.publish(fault=_NOT_IN_USE)

    def close(self) -> None:
        """Close the port. When this returns, another program can open it."""
        self._closed.set()
        self._thread.join()

    def _queue_request(self, indicator: Indicator) -> None:
        with self._lock:
            if indicator not in self._indicators.values():
                indicator.publish(fault=_NOT_IN_USE)
            elif self._fault:
                # If the request waited for the cable, it could read another rotor.
                indicator.publish(fault=self._fault)
            elif indicator is not self._asked and indicator not in self._waiting:
                self._waiting.append(indicator)

    def _stay_connected(self) -> None:
        # pyserial lets the errors of termios and of drivers through, so any error is caught.
        name = self.settings.port
        while not self._closed.is_set():
            try:
                device = open_device(self.settings)
            except Exception as error:
                self._set_fault(why_not_opened(name, error))
            else:
                try:
                    with device:
                        self._listen(device)
                except Exception:
                    self._set_fault(
                        Message(
                            "no connection on {port}: check the cable; it reconnects by itself",
                            port=name,
                        )
                    )
            self._closed.wait(_RETRY_S)

    def _set_fault(self, fault: str | None) -> None:
        with self._lock:
            if fault == self._fault:
                return
            self._fault = fault
            self._waiting = []
            self._asked = self._late = None
            for indicator in self._indicators.values():
                if fault:
                    indicator.publish(fault=fault)
                else:
                    indicator.fault = None

    def _listen(self, device: serial.Serial) -> None:
        # A line that was under way when the port opened may have lost its sign or first digits.
        self._closed.wait(_SETTLE_S)
        early = re.split(r"[\r\n]", device.read(device.in_waiting).decode("latin-1"))[-1]
        unfinished = _CUT + early if early else ""
        last_byte_at = time.monotonic()
        self._set_fault(None)
        while not self._closed.is_set():
            if indicator := self._next_to_ask():
                send_request(device, indicator.settings)
            if received := device.read(device.in_waiting or 1).decode("latin-1"):
                last_byte_at = time.monotonic()
            *lines, unfinished = re.split(r"[\r\n]", unfinished + received)
            if len(unfinished) > _LONGEST_LINE:
                lines.append(unfinished + _CUT)
                unfinished = _CUT
            elif unfinished and time.monotonic() - last_byte_at > self._timeout_s / 2:
                lines.append(unfinished + _CUT)
                unfinished = ""
            for line in filter(None, lines):
                self._deliver(line)
            self._check_deadline()

    def _next_to_ask(self) -> Indicator | None:
        with self._lock:
            if self._asked or not self._waiting:
                return None
            # One gauge's late answer must not pass for the answer to another gauge's request.
            if self._late not in (None, self._waiting[0]):
                return None
            self._asked, self._late = self._waiting.pop(0), None
            self._deadline = time.monotonic() + self._timeout_s
            return self._asked

    def _check_deadline(self) -> None:
        with self._lock:
            if time.monotonic() < self._deadline:
                return
            self._asked, self._late = None, self._asked
            if self._late:
                self._late.publish(
                    fault=Message("the indicator does not answer: is it switched on?")
                )
                self._deadline = time.monotonic() + self._timeout_s / 2

    def _deliver(self, line: str) -> None:
        parse = DIALECTS[self.settings.dialect].parse
        replies = unreadable(line) if _CUT in line else parse(line)
        with self._lock:
            expected = self._asked or self._late
            asked = expected.settings.channel if expected else None
            if expected and self._answer_could_be_anothers(expected, replies):
                expected.publish(fault=_SAME_REQUEST)
                self._asked = None
                return
            for channel, reply in route(replies, self._indicators, asked).items():
                if channel == asked and reply.channel in (None, asked):
                    if self._late and reply.shown:
                        continue  # The rotor may have been moved since the request.
                    self._asked = None
                if indicator := self._indicators.get(channel):
                    indicator.publish(reply.shown, reply.fault)

    def _answer_could_be_anothers(self, asked: Indicator, replies: list[Reply]) -> bool:
        """Whether a value names no channel, and another gauge has the same request."""
        return any(reply.shown and reply.channel is None for reply in replies) and any(
            other is not asked and other.settings.request_bytes() == asked.settings.request_bytes()
            for other in self._indicators.values()
        )


_NOT_IN_USE = Message("this indicator is no longer in use")
_SAME_REQUEST = Message(
    "two gauges on this port have the same request, and the answer names no channel; "
    "give each gauge its own request or its own port"
)
