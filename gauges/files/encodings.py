"""Bytes to text, in the encodings that Windows, spreadsheets and instruments save."""

import codecs
import re

from gauges.files.source import Source
from metrology.errors import InputError
from metrology.message import Message

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Read as cp1251, a Western word mixes Latin with Cyrillic letters, and a Cyrillic one does not.
_WORD = re.compile(r"[A-Za-zЀ-ӿ]*[Ѐ-ӿ№][A-Za-zЀ-ӿ]*")
# cp866 has no Ukrainian і, so a Latin i or a question mark stands in its place.
_PLAIN_CYRILLIC = re.compile(r"[А-ЯЁІЇЄI]?[а-яёіїєґi]*[а-я][а-яёіїєґi]+|[А-ЯЁІЇЄ]{2,}")
_COLOUR = re.compile(r"\x1b\[[0-9;]*m")  # left in text that was copied from a terminal
_BROKEN_WORD = re.compile(r"(?<=[Ѐ-ӿ])[¤¦§©¬®°±µ¶·№«»]+(?=[Ѐ-ӿ])|(?<=[а-яєіїґ])[А-ЯЄІЇҐ]")
_LATIN = re.compile(r"[A-Za-z]")


def decode(source: Source, encoding: str | None = None) -> str:
    """The text of a file. `encoding` is for files that do not start with a byte-order mark."""
    data = source.data
    try:
        codecs.lookup(encoding or "utf-8")  # a wrong name is refused, even where a mark decides
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
        text = data.decode(encoding) if encoding else _unmarked(source)
    except LookupError:
        raise InputError(
            Message("--encoding: {name} is unknown. Try cp1251 or cp1252.", name=repr(encoding))
        ) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise InputError(
            Message(
                "{file}, line {line}: the text is damaged or in an unknown encoding. "
                "Save it again as UTF-8.",
                file=source.name,
                line=line,
            )
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(
            Message(
                "{file}: this is not a text file. Check that it is the right one.", file=source.name
            )
        )
    return _COLOUR.sub("", text) if "\x1b" in text else text


def _unmarked(source: Source) -> str:
    head = source.data[:4096]
    odd, even = head[1::2].count(0), head[::2].count(0)
    if max(odd, even) > len(head) / 8 and min(odd, even) < max(odd, even) / 10:
        return source.data.decode("utf-16-le" if odd > even else "utf-16-be")
    try:
        return source.data.decode()
    except UnicodeDecodeError:
        return "\0" if 0 in head else _code_page(source)


def _is_dos_cyrillic(sample: bytes) -> bool:
    """Whether the text has clearly more plain Cyrillic words as cp866 than as cp1251.

    Each of the two puts signs and rare letters where the other has common letters.
    """
    dos, windows = (
        sum(
            len(word)
            for word in re.findall(
                r"[^\x00-\x40\x5b-\x60\x7b-\x7f]+", sample.decode(page, "replace")
            )
            if _PLAIN_CYRILLIC.fullmatch(word)
        )
        for page in ("cp866", "cp1251")
    )
    drawing = len(re.findall(rb"[\xb0-\xdf]", sample))  # in cp866, the lines of boxes
    return dos > 2 * windows + 2 and drawing < dos / 4


def _is_false_cyrillic(text: str) -> bool:
    """Text in an Asian code page reads as cp1251 too.

    It then has many letters that our languages lack, or many signs and capitals inside its words.
    """
    letters = re.findall("[Ѐ-ӿ]", text)
    foreign = sum(letter.lower() in "ђѓѕјљњћќўџ" for letter in letters)
    return 20 * foreign + 6 * len(_BROKEN_WORD.findall(text)) > len(letters)


def _code_page(source: Source) -> str:
    """Choose among cp1251, cp866 and cp1252 by the words; a lone letter does not decide."""
    data = source.data
    lines = (line for line in data.splitlines() if not line.isascii())
    sample = b"\n".join(line[:2000] for line, _ in zip(lines, range(2000), strict=False))
    cyrillic, western = sample.decode("cp1251", "replace"), sample.decode("cp1252", "replace")
    as_utf8 = sample.decode(errors="replace")
    if 2 * as_utf8.count("\ufffd") < sum(not letter.isascii() for letter in as_utf8):
        return data.decode()  # UTF-8 with a damaged byte: let the error find the line
    if _is_dos_cyrillic(sample):
        return data.decode("cp866")
    votes = {"cp1251": 0, "cp1252": 0}
    for word in _WORD.findall(cyrillic):
        latin = len(_LATIN.findall(word))
        if word in ("П", "№") or len(word) - latin > max(1, 2 * latin):
            votes["cp1251"] += 1
        elif latin and len(word) > 2:
            votes["cp1252"] += 1
    winner = max(votes, key=lambda page: votes[page])
    is_foreign = winner == "cp1251" and _is_false_cyrillic(cyrillic)
    if cyrillic == western or (votes[winner] > 4 * min(votes.values()) and not is_foreign):
        return data.decode(winner)
    one, other = next(
        pair
        for pair in zip(cyrillic.split("\n"), western.split("\n"), strict=True)
        if pair[0] != pair[1]
    )
    raise InputError(
        Message(
            "{file}: the encoding is ambiguous: a line reads {one} as cp1251 and "
            "{other} as cp1252. Save the file as UTF-8, or give --encoding.",
            file=source.name,
            one=repr(one[:50]),
            other=repr(other[:50]),
        )
    )
