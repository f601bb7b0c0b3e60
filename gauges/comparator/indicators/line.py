"""The serial ports of this computer, shared between its gauges."""

import threading
from collections.abc import Iterable
from contextlib import suppress

from gauges.comparator.indicators.indicator import Indicator
from gauges.comparator.indicators.port import Port
from gauges.comparator.indicators.settings import IndicatorSettings
from metrology.errors import InputError
from metrology.message import Message


class Lines:
    """Opens each port once, for all the gauges on it. Any thread may use it.

    `timeout_s` is how long an indicator may take to answer a request.
    """

    def __init__(self, timeout_s: float = 2.0) -> None:
        self._timeout_s = timeout_s
        self._lock = threading.Lock()
        self._ports: dict[str, Port] = {}

    def indicator(self, settings: IndicatorSettings) -> Indicator:
        """Return the indicator with these settings: the same object each time.

        Raise InputError if the settings are wrong, or do not agree with those of a gauge that
        already uses the port. A port that cannot be opened is no error: it is the indicator's
        `fault` until it can be opened.
        """
        settings = settings.completed()
        with self._lock:
            if settings.port not in self._ports:
                self._ports[settings.port] = Port(settings, self._timeout_s)
            port = self._ports[settings.port]
            for indicator in port.indicators():
                if indicator.settings == settings:
                    return indicator
                _check_sharing(indicator.settings, settings)
            return port.add(settings)

    def keep_only(self, settings: Iterable[IndicatorSettings]) -> None:
        """Stop all indicators but these, and close the ports that then have none."""
        wanted = set()
        for one in settings:
            with suppress(InputError):  # Wrong settings were never opened.
                wanted.add(one.completed())
        with self._lock:
            for name, port in list(self._ports.items()):
                for indicator in port.indicators():
                    if indicator.settings not in wanted:
                        port.remove(indicator)
                if not port.indicators():
                    self._ports.pop(name).close()

    def close(self) -> None:
        """Close every port."""
        self.keep_only(())


def _check_sharing(old: IndicatorSettings, new: IndicatorSettings) -> None:
    if (old.dialect, old.baud, old.framing) != (new.dialect, new.baud, new.framing):
        raise InputError(
            Message(
                "The port {port} is already open with other settings ({settings}). Give all gauges "
                "on one port the same dialect, baud rate and framing.",
                port=old.port,
                settings=f"{old.dialect}, {old.baud} {old.framing}",
            )
        )
    if old.channel == new.channel:
        raise InputError(
            Message(
                "Channel {channel} of the port {port} is already open with another request. "
                "Choose another channel, or give the same request.",
                channel=old.channel,
                port=old.port,
            )
        )
