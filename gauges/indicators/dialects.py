"""What each make of indicator says, parsed by its own grammar."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from metrology.message import Message

_SCALES = {"M": 1.0, "I": 25.4, "mm": 1.0, "um": 1e-3, "in": 25.4, "inch": 25.4}


@dataclass(frozen=True)
class Value:
    """`scale` is the mm in one unit, where the line names a unit."""

    number: float
    scale: float | None = None
    channel: int | None = None


@dataclass(frozen=True)
class Fault:
    cause: str


@dataclass(frozen=True)
class Cancel:
    """The operator takes back the last value."""

    channel: int


Reply = Value | Fault | Cancel | None  # None is a line that says nothing


def _unreadable(line: str) -> Fault:
    return Fault(
        Message(
            "the indicator sent {line}, which is not a reading; check its dialect and cable",
            line=ascii(line[:30]),
        )
    )


def _reports(code: str) -> Fault:
    return Fault(Message("the indicator reports the error {code}", code=code))


def _mux10(line: str, channel: int) -> Reply:
    if match := re.fullmatch(r"0(\d)A([+-](?=.{8}$)\d*\.\d+)", line):
        return Value(float(match[2]), channel=int(match[1]))
    return _reports(line) if re.fullmatch(r"9\d\d", line) else _unreadable(line)


_UWAVE_STATES = {
    "00": Message("the transmitter's battery is low"),
    "01": Message("the gauge does not answer its transmitter"),
    "03": Message("a value was lost on the air; take it again"),
    "04": Message("the transmitter is disconnected"),
    "05": Message("the gauge has no data"),
}


def _uwave(line: str, channel: int) -> Reply:
    if match := re.fullmatch(r"DT1\d\d(\d\d)([+-](?=.{12}$)\d+\.\d+)([MI0])", line):
        return Value(float(match[2]), _SCALES.get(match[3]), int(match[1]))
    if match := re.fullmatch(r"ST1\d\d(\d\d)\w*(\d\d)", line):
        if match[2] == "99":
            return Cancel(int(match[1]))
        return Fault(_UWAVE_STATES[match[2]]) if match[2] in _UWAVE_STATES else _reports(match[2])
    return _unreadable(line)


def _sylvac(line: str, channel: int) -> Reply:
    if match := re.fullmatch(r"([-+ ]) *(\d{1,4}\.\d{1,6})", line):
        return Value(float(match[1] + match[2]))
    if line.startswith("SY"):
        return None
    return _reports(line) if re.fullmatch(r"ERR\d", line) else _unreadable(line)


def _mahr(line: str, channel: int) -> Reply:
    for feature in map(str.strip, line.split(";")):
        if match := re.fullmatch(
            r"(\d) +([+-]\d{1,5}\.\d{1,7}) *(mm|um|inch|in)(?: *[=<>]){0,2}", feature
        ):
            if int(match[1]) == channel:
                return Value(float(match[2]), _SCALES[match[3]])
        elif not re.fullmatch(r"(\d +)?ERR\d", feature):
            return _unreadable(line)
    error = re.search(rf"(?:^|{channel} +)(ERR\d)", line)
    return _reports(error[1]) if error else _unreadable(line)


@dataclass(frozen=True)
class Dialect:
    """`request` has a place for the channel, and is None where only the gauge's button sends."""

    baud: int
    framing: str
    request: str | None
    parse: Callable[[str, int], Reply]


DIALECTS = {
    "mux10": Dialect(9600, "8N1", "{channel}\r", _mux10),
    "u-wave": Dialect(57600, "8N1", None, _uwave),
    "sylvac": Dialect(4800, "7E2", "?\r", _sylvac),
    "mahr": Dialect(9600, "7E2", "?\r", _mahr),
}
