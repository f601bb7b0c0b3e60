"""Serials: the patterns that a design gives them, and the slips of a keyboard."""

import fnmatch
import re
from functools import lru_cache

from metrology.message import Message

# What the keys of a Ukrainian or Russian layout give under the English one.
_CYRILLIC = "йцукенгшщзфівапролдячсмитьыю"
_LATIN = "qwertyuiopasdfghjklzxcvbnms."
_TO_LATIN = str.maketrans(_CYRILLIC + _CYRILLIC[:-1].upper(), _LATIN + _LATIN[:-1].upper())
_TO_UKRAINIAN = str.maketrans(
    _LATIN[:26] + _LATIN[:26].upper(), _CYRILLIC[:26] + _CYRILLIC[:26].upper()
)


@lru_cache(maxsize=64)
def _compiled(pattern: str) -> re.Pattern[str]:
    choices = (choice.strip().replace("[", "[[]") for choice in pattern.split("|"))
    return re.compile("|".join(fnmatch.translate(c.replace("#", "[0-9]")) for c in choices))


def matches(pattern: str | None, serial: str) -> bool:
    """Whether there is a pattern, and the serial fits it.

    In a pattern `#` is a digit, `?` any character, `*` any text, and `|` separates choices.

    >>> matches("I-###|R*", "I-007"), matches("I-###", "I-07")
    (True, False)
    """
    return pattern is not None and _compiled(pattern).match(serial) is not None


def in_other_layout(serial: str) -> str:
    """What the same keys give in the other keyboard layout.

    >>> in_other_layout("Ш-100"), in_other_layout("I-100")
    ('I-100', 'Ш-100')
    """
    return serial.translate(_TO_UKRAINIAN if serial.isascii() else _TO_LATIN)


def layout_warning(serial: str) -> str:
    """What to tell the person who scanned a serial in the wrong layout."""
    return Message(
        "{serial} looks like {twin}, typed in another keyboard layout. Switch the layout and scan "
        "it again.",
        serial=serial,
        twin=in_other_layout(serial),
    )


def prefix(serial: str) -> str:
    """The serial up to its first digit. Rotors of one plant and kind mostly share it."""
    return re.split(r"[0-9]", serial, maxsplit=1)[0]
