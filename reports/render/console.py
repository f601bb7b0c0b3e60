"""Text for a console, pipe or file that is not UTF-8, as is usual on Windows."""

import codecs
import io
import re
import sys
import unicodedata

_SPELL_OUT = "rotorqc.spell_out"
_SPELLINGS = {
    "µ": "u",
    "μ": "u",
    "−": "-",
    "–": "-",
    "—": "-",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "…": "...",
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "→": "->",
    "√": "sqrt",
    "²": "^2",
    "³": "^3",
    "½": "1/2",
    "°": "deg",
    "Ø": "dia.",
    "№": "No.",
    "λ": "lambda",  # Unicode spells its name "lamda".
    "\u0304": "bar",
    "\xa0": " ",
}
# The parameter П, and not the same letter in a word or in a serial such as П-12.
_PARAMETER = re.compile(r"(?<![^\WΔ])(?<!-)П(?![\w-])")


def _spelling(text: str, index: int) -> str:
    """Spell one character in ASCII.

    A character with no spelling becomes its code, so no two serials look the same.
    """
    character = text[index]
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    if _PARAMETER.match(text, index):
        return "Pi"
    name = unicodedata.name(character, "")
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", name):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    return character.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(_spelling(error.object, i) for i in range(error.start, error.end)), error.end


codecs.register_error(_SPELL_OUT, _spell_out)


def printable(text: str) -> str:
    """Spell out the characters that the standard output cannot take: `µm` becomes `um`."""
    if text.isascii():
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, _SPELL_OUT).decode(encoding)


def prepare_streams() -> None:
    """Make everything that is printed, help texts too, follow the rule of `printable`."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)


def takes_utf8() -> bool:
    """Whether the reader of the standard output will decode it as UTF-8.

    Windows PowerShell decodes a pipe in the console's code page, whatever was written to it.
    """
    if sys.platform == "win32" and not sys.stdout.isatty():
        return False
    return (getattr(sys.stdout, "encoding", None) or "").lower() == "utf-8"
