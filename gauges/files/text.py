"""Text as people type it, brought into a form that can be compared."""

import re
import unicodedata
from functools import lru_cache

_INVISIBLE = re.compile("[\u200b-\u200f\ufeff\u2060\xad]")
_SHEET_ERROR = re.compile(r"#(N/A|Н/Д|[\w/]+[!?])")


def clean(text: str) -> str:
    """The text without outer or invisible spaces, and with accents composed in one way."""
    text = text.strip()
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).replace("\xa0", " ").strip()


@lru_cache(20_000)
def fold(text: str) -> str:
    """The form in which headers and keywords are compared."""
    text = unicodedata.normalize("NFKC", clean(text).replace("№", "#")).casefold()
    return " ".join(re.sub(r"[_.:*-]", " ", text).replace("ё", "е").split())


def is_comment(cell: str) -> bool:
    """Whether a cell starts a comment. A spreadsheet's error, such as #N/A, only looks like one."""
    return cell.startswith(("#", "//", "%")) and not _SHEET_ERROR.fullmatch(cell)
