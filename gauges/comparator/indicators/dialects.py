"""How to talk to each make of indicator."""

from collections.abc import Callable
from dataclasses import dataclass

from gauges.comparator.indicators import replies


@dataclass(frozen=True)
class Dialect:
    """The grammar of one make, and the line settings that it has when it is new.

    `request` gives the text that asks a channel for its reading, or is None if no text does.
    `asks_by_dtr` is true if a pause of the DTR signal asks instead. `rts` is the level of the RTS
    signal. DTR is high. Some cables take their power from these two signals.
    """

    parse: Callable[[str], list[replies.Reply]]
    baud: int
    framing: str
    channels: range
    request: Callable[[int], str] | None = None
    accepts_other_request: bool = True
    asks_by_dtr: bool = False
    rts: bool = False


def _mahr_request(feature: int) -> str:
    """`?` asks for all features, of which the first is wanted. `M3?` asks for feature 3 alone."""
    return "?\r" if feature == 1 else f"M{feature}?\r"


_ONE_CHANNEL = range(1, 2)

DIALECTS = {
    "mux10": Dialect(replies.parse_mux10, 9600, "8N1", range(10), lambda channel: f"{channel}\r"),
    "u-wave": Dialect(replies.parse_uwave, 57600, "8N1", range(100), accepts_other_request=False),
    "sylvac": Dialect(replies.parse_sylvac, 4800, "7E2", _ONE_CHANNEL, lambda _: "?\r"),
    "sylvac-simplex": Dialect(
        replies.parse_sylvac,
        4800,
        "7E2",
        _ONE_CHANNEL,
        accepts_other_request=False,
        asks_by_dtr=True,
        rts=True,
    ),
    "mahr": Dialect(replies.parse_mahr, 9600, "7E2", range(1, 10), _mahr_request),
    "plain": Dialect(replies.parse_plain, 9600, "8N1", range(100), rts=True),
}
