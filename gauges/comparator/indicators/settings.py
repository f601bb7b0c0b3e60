"""Where an indicator is connected, and how to talk to it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gauges.comparator.indicators.dialects import DIALECTS
from metrology.errors import InputError
from metrology.message import Message

_WINDOWS_PORT = re.compile(r"(?:\\\\\.\\)?(COM[1-9][0-9]{0,2})", re.IGNORECASE)
_DEVICE_PATH = re.compile(r"(?:/[^/\\\x00-\x1f]+)+")
_FRAMING = re.compile(r"[78][NEO][12]", re.IGNORECASE)
_LEAST_BAUD, _GREATEST_BAUD = 110, 921_600
_LONGEST_REQUEST = 40


@dataclass(frozen=True)
class IndicatorSettings:
    r"""The settings of one indicator. Where one is None, the dialect's own value is used.

    `framing` is the data bits, the parity and the stop bits, such as "7E2". `request` is as a
    user types it, with `\r` and `\n` written out.
    """

    dialect: str
    port: str
    channel: int = 1
    baud: int | None = None
    framing: str | None = None
    request: str | None = None

    def check(self) -> None:
        """Raise InputError with everything that is wrong. The port is not opened."""
        if problems := [*self._line_problems(), *self._dialect_problems()]:
            raise InputError(*problems)

    def completed(self) -> "IndicatorSettings":
        """Return the same settings in one spelling, with the baud rate and framing filled in."""
        self.check()
        dialect = DIALECTS[self.dialect]
        windows_port = _WINDOWS_PORT.fullmatch(self.port)
        return replace(
            self,
            port=windows_port[1].upper() if windows_port else self.port,
            baud=self.baud or dialect.baud,
            framing=(self.framing or dialect.framing).upper(),
            request=self.request or None,
        )

    def request_bytes(self) -> bytes | None:
        """Return the bytes that ask for a reading, or None if there are none."""
        if self.request:
            return self.request.replace(r"\r", "\r").replace(r"\n", "\n").encode("ascii")
        request = DIALECTS[self.dialect].request
        return request(self.channel).encode("ascii") if request else None

    def _line_problems(self) -> Iterator[Message]:
        if not (_WINDOWS_PORT.fullmatch(self.port) or _DEVICE_PATH.fullmatch(self.port)):
            yield Message(
                "{port} is not a serial port of this computer. Give a name such as COM3 or "
                "/dev/ttyUSB0.",
                port=repr(self.port),
            )
        if self.baud is not None and not _LEAST_BAUD <= self.baud <= _GREATEST_BAUD:
            yield Message(
                "The baud rate must be from {least} to {greatest}. A usual value is 9600.",
                least=_LEAST_BAUD,
                greatest=_GREATEST_BAUD,
            )
        if self.framing and not _FRAMING.fullmatch(self.framing):
            yield Message(
                "{framing} is not a framing. Give the data bits (7 or 8), the parity (N, E or O) "
                "and the stop bits (1 or 2), such as 8N1.",
                framing=repr(self.framing),
            )
        if self.request and not _is_request(self.request):
            yield Message(
                r"A request has at most {most} Latin letters, digits and signs. Write \r for "
                r"a carriage return and \n for a line feed, such as R\r.",
                most=_LONGEST_REQUEST,
            )

    def _dialect_problems(self) -> Iterator[Message]:
        dialect = DIALECTS.get(self.dialect)
        if dialect is None:
            yield Message(
                "{dialect} is not a known dialect. Choose one of these: {names}.",
                dialect=repr(self.dialect),
                names=", ".join(DIALECTS),
            )
            return
        if self.channel not in dialect.channels:
            first, last = dialect.channels[0], dialect.channels[-1]
            yield Message(
                "The dialect {dialect} has no channel {channel}. Its channels: {channels}.",
                dialect=self.dialect,
                channel=self.channel,
                channels=f"{first}–{last}" if last > first else first,
            )
        if self.request and not dialect.accepts_other_request:
            yield Message(
                "The dialect {dialect} sends no text as a request. Leave the request empty.",
                dialect=self.dialect,
            )


def _is_request(typed: str) -> bool:
    others = re.sub(r"\\[rn]", "", typed)
    return (
        len(typed) <= _LONGEST_REQUEST
        and others.isascii()
        and others.isprintable()
        and "\\" not in others
    )
