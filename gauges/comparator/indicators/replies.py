"""The grammar of each make of indicator.

Each parser takes one line without its line end, and returns the replies in it. A line must match
the grammar as a whole: "the first number in the line" could be an address or a counter.
"""

import re
from dataclasses import dataclass

from gauges.comparator.indicators.shown import Shown
from metrology.message import Message


@dataclass(frozen=True)
class Reply:
    """A value, a fault, or (with neither) the cancel button.

    `channel` is None if the line does not name one.
    """

    channel: int | None
    shown: Shown | None = None
    fault: str | None = None


# Lines are decoded as Latin-1. "Âµ" is then the µ of UTF-8, and "æ" the µ of a DOS code page.
_UNITS = {
    "mm": "mm",
    **dict.fromkeys(("um", "µm", "âµm", "æm"), "um"),
    **dict.fromkeys(("inch", "in", '"'), "in"),
}
_UNIT = f"(?ai:{'|'.join(_UNITS)}|Âµm)"
_TOLERANCE_MARKS = r"(?: *[<=>]){0,2}"
_LONGEST_QUOTE = 30


def _shown(number: str, unit: str | None) -> Shown:
    number = number.replace(" ", "").replace(",", ".")
    return Shown(float(number), len(number.partition(".")[2]), unit)


def unreadable(line: str) -> list[Reply]:
    """Return the fault for a line that fits no grammar."""
    if "\0" in line:  # The port puts a zero byte in place of a byte with a wrong parity bit.
        fault = Message("a damaged line arrived; check the baud rate, the framing and the cable")
    else:
        fault = Message(
            "the indicator sent {line}, which is not a reading; check its dialect and cable",
            line=ascii(line[:_LONGEST_QUOTE]),
        )
    return [Reply(None, fault=fault)]


def _error(channel: int | None, code: str) -> Reply:
    return Reply(channel, fault=Message("the indicator reports the error {code}", code=code))


def parse_mux10(line: str) -> list[Reply]:
    """Read Mitutoyo's MUX-10 format, such as `01A+0000.123`.

    The line has no unit. Up to three decimals mean millimetres, and five or more mean inches.
    Four decimals are used for both, so they tell nothing.
    """
    if match := re.fullmatch(r"0(\d)A([+-](?=.{8}$)\d*\.\d+)", line):
        decimals = len(line.partition(".")[2])
        unit = None if decimals == 4 else "mm" if decimals < 4 else "in"
        return [Reply(int(match[1]), _shown(match[2], unit))]
    if match := re.fullmatch(r"9(\d)\d", line):
        return [_error(int(match[1]), line)]
    return unreadable(line)


_UWAVE_UNITS = {"M": "mm", "I": "in", "0": None}
_UWAVE_CANCEL = "99"
_UWAVE_STATES = {
    "00": Message("the transmitter's battery is low"),
    "01": Message("the indicator does not answer its transmitter"),
    "03": Message("the radio lost a reading; take it again"),
    "04": Message("the transmitter is disconnected"),
    "05": Message("the indicator has no reading to send"),
}


def parse_uwave(line: str) -> list[Reply]:
    """Read Mitutoyo's U-WAVE-R: a value such as `DT10002-0000000.001M`, or a state `ST1…`."""
    if match := re.fullmatch(r"DT1\d\d(\d\d)([+-](?=.{12}$)\d+\.\d+)([MI0])", line):
        return [Reply(int(match[1]), _shown(match[2], _UWAVE_UNITS[match[3]]))]
    if match := re.fullmatch(r"ST1\d\d(\d\d)[0-9A-Za-z]*(\d\d)", line):
        channel, code = int(match[1]), match[2]
        if code == _UWAVE_CANCEL:
            return [Reply(channel)]
        if code in _UWAVE_STATES:
            return [Reply(channel, fault=_UWAVE_STATES[code])]
        return [_error(channel, code)]
    return unreadable(line)


def parse_sylvac(line: str) -> list[Reply]:
    """Read Sylvac's Opto-RS format, such as `+001.234`, perhaps with a tolerance mark."""
    if match := re.fullmatch(rf"([-+ ] *\d{{1,4}}\.\d{{1,6}}){_TOLERANCE_MARKS}", line):
        return [Reply(None, _shown(match[1], None))]
    if line.startswith("SY"):  # The indicator sends its name when it is switched on.
        return []
    return [_error(None, line)] if re.fullmatch(r"ERR\d", line) else unreadable(line)


_MAHR_LENGTH = rf"(\d) +([+-]\d{{1,6}}(?:\.\d{{1,7}})?) *({_UNIT}){_TOLERANCE_MARKS}"
_MAHR_ANGLE = rf"(\d) +[+-][\d:.]+ *(?:dms|deg|rad){_TOLERANCE_MARKS}"


def parse_mahr(line: str) -> list[Reply]:
    """Read a Mahr Millimar C1202: features such as `1 +000.12 mm`, with semicolons between them.

    The number of a feature is its channel.
    """
    features = [feature.strip(" ") for feature in line.split(";")]
    replies = []
    for place, feature in enumerate(features, start=1):
        if match := re.fullmatch(_MAHR_LENGTH, feature):
            replies.append(Reply(int(match[1]), _shown(match[2], _UNITS[match[3].lower()])))
        elif match := re.fullmatch(_MAHR_ANGLE, feature):
            fault = Message("feature {n} is an angle, not a length", n=int(match[1]))
            replies.append(Reply(int(match[1]), fault=fault))
        elif match := re.fullmatch(r"(\d) +(ERR\d)", feature):
            replies.append(_error(int(match[1]), match[2]))
        elif re.fullmatch(r"ERR\d", feature):
            replies.append(_error(place if len(features) > 1 else None, feature))
        else:
            return unreadable(line)
    if len({reply.channel for reply in replies}) < len(replies):
        return unreadable(line)
    return replies


_SIGN = r"(?:[+-] *)?"
_BARE_NUMBER = (
    rf"({_SIGN}(?:\d{{0,8}}[.,]\d{{1,8}}|\d{{1,8}}))(?: *,? *({_UNIT}))?{_TOLERANCE_MARKS}"
)
# The fields are a counter, the value, the mode or the unit, and the channel.
_FIELDS = rf"\d{{1,6}} *, *({_SIGN}\d{{0,8}}\.\d{{1,8}}) *, *([A-Z]{{3}}|{_UNIT}|) *, *(\d\d?)"


def parse_plain(line: str) -> list[Reply]:
    """Read a number with or without a unit, or GageMux's fields: `001, -1.2340, NRM, 01`."""
    text = line.strip(" \t")
    # Digits with no sign, decimal mark or unit may be an error code or the end of a broken line.
    if not text.isdigit() and (match := re.fullmatch(_BARE_NUMBER, text)):
        return [Reply(None, _shown(match[1], _UNITS[match[2].lower()] if match[2] else None))]
    if match := re.fullmatch(_FIELDS, text):
        mode, channel = match[2], int(match[3])
        if mode in ("NRM", "") or mode.lower() in _UNITS:
            return [Reply(channel, _shown(match[1], _UNITS.get(mode.lower())))]
        fault = Message("the interface is in the mode {mode}; set it to the normal mode", mode=mode)
        return [Reply(channel, fault=fault)]
    return unreadable(line)
