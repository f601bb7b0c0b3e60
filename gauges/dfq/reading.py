"""Reading DFQ: K-key lines and compact value lines, in one file or in a .dfd with its .dfx."""

import re
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import lru_cache

from gauges.dfq.content import Characteristic, DfqValue, Fields, usable_number
from gauges.files.dates import times
from gauges.files.encodings import decode
from gauges.files.numbers import number
from gauges.files.problems import at_line
from gauges.files.source import Source
from metrology.errors import InputError
from metrology.message import Message

_KEY = re.compile(r"(K\d{4})((?:/\d{1,9}){0,6})(?:[ \t](.*))?", re.DOTALL)
# The fields of a compact value, in order.
_COMPACT = (
    *("K0001", "K0002", "K0004", "K0005", "K0006"),
    *("K0007", "K0008", "K0010", "K0011", "K0012"),
)
_COUNTED = ("K0020", "K0021", "", *_COMPACT[1:])  # of a characteristic that counts defects
_COUNTED_KINDS = ("1", "5", "6")  # K2004
_NUMBERS = ("K0001", "K2101", "K2110", "K2111", "K2112", "K2113")
# In an R&R study, a value's key may go on: K0001/characteristic/0/part/trial/operator.
STUDY_ADDRESS = ("part", "trial", "operator")
_TIME = re.compile(r"(\d{1,4})([./-])(\d\d?)\2(\d{1,4})(?:[/ ](\d\d?)(?::(\d\d?))?(?::(\d\d?))?)?")
_HALF_DAY = re.compile(r" ?([ap])m?$", re.IGNORECASE)


def is_dfq(source: Source) -> bool:
    """Whether a file is DFQ, by its name or by its first key. Real ones are also named .txt."""
    start = source.data[:64].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return source.suffix in (".dfq", ".dfd", ".dfx") or start.startswith(b"K0100 ")


def dfq_files(source: Source, beside: Callable[[str], Source | None]) -> list[Source]:
    """A DFQ file alone, or the .dfd with the keys and then the .dfx with the values.

    `beside` gives the file that has the same name and another suffix, if there is one.
    """
    other = {".dfd": ".dfx", ".dfx": ".dfd"}.get(source.suffix)
    if other is None:
        return [source]
    if (partner := beside(other)) is None:
        raise InputError(
            Message(
                "{file}: this is one of two files, and {other} is missing. Keep the two together.",
                file=source.name,
                other=source.stem + other,
            )
        )
    return [source, partner] if other == ".dfx" else [partner, source]


def read_dfq(*sources: Source, encoding: str | None = None) -> dict[int, Characteristic]:
    """The characteristics of every part, by their number."""
    parser = _Parser()
    for source in sources:
        for parser.line, text in enumerate(re.split(r"\r\n|\r|\n", decode(source, encoding)), 1):
            try:
                parser.take(text.strip(" \t\xa0"))
            except InputError as error:
                raise InputError(at_line(source.name, parser.line, error.problems[0])) from None
    if parser.declared != len(parser.characteristics):
        raise InputError(
            Message(
                "{file}: K0100 declares {declared} characteristics, and the file has {found}. It "
                "may be cut short. Export it again.",
                file=sources[0].name,
                declared=parser.declared or 0,
                found=len(parser.characteristics),
            )
        )
    for n, characteristic in parser.characteristics.items():
        characteristic.fields = parser.shared | characteristic.fields
        characteristic.part |= parser.shared_by_parts | characteristic.part
        characteristic.values = [
            DfqValue(usable_number(fields), _time(fields.get("K0004", "")), fields, line)
            for line, fields in parser.values.get(n, [])
        ]
    return parser.characteristics


@lru_cache(1000)
def _time(text: str) -> datetime | None:
    """The format's own orders: day first with dots, month first with slashes, else year first."""
    half = _HALF_DAY.search(text)
    match = _TIME.fullmatch(text[: half.start()] if half else text)
    if match is None or (match[2] == "-" and len(match[4]) == 4):
        return times([text])[text]
    first, second, third = int(match[1]), int(match[3]), int(match[4])
    if match[2] == "-" or len(match[1]) == 4:
        year, month, day = first, second, third
    else:
        year, month, day = (third, second, first) if match[2] == "." else (third, first, second)
    if year < 100:
        year += 2000 if year < 69 else 1900
    hour, minute, seconds = (int(match[group] or 0) for group in (5, 6, 7))
    if half:
        hour = hour % 12 + (12 if half[1].lower() == "p" else 0)
    with suppress(ValueError):
        return datetime(year, month, day, hour, minute, seconds)
    return None


class _Parser:
    def __init__(self) -> None:
        self.line = 0
        self.declared: int | None = None
        self.characteristics: dict[int, Characteristic] = {}
        self.values: dict[int, list[tuple[int, Fields]]] = {}
        self.parts: dict[int, Fields] = {}
        self.part: Fields = self.parts.setdefault(1, {})
        self.shared: Fields = {}
        self.shared_by_parts: Fields = {}

    def take(self, text: str) -> None:
        if not text:
            return
        match = _KEY.fullmatch(text)
        if self.declared is None:
            count = (match[3] or "").strip() if match and match[1] == "K0100" else ""
            if not re.fullmatch(r"[0-9]{1,6}", count):
                raise InputError(
                    Message(
                        "a DFQ file begins with K0100, its count of characteristics. Check that "
                        "this is one."
                    )
                )
            self.declared = int(count)
        elif match:
            self._keyed(match[1], [int(n) for n in match[2].split("/")[1:]], match[3] or "")
        else:
            self._compact(text)

    def _keyed(self, key: str, address: list[int], content: str) -> None:
        if key.startswith("K1"):
            if address[:1] == [0]:
                self.shared_by_parts[key] = content.strip()
            else:
                self.part = self.parts.setdefault(address[0] if address else 1, {})
                self.part[key] = content.strip()
        elif key.startswith(("K00", "K2", "K8")):
            entries = [entry.strip() for entry in content.split("\x0f")]
            for n, entry in [(address[0], entries[0])] if address else enumerate(entries, 1):
                self._field(key, n, entry, address[1] if len(address) > 1 else 0)
            if key == "K0001":
                for name, place in zip(STUDY_ADDRESS, address[2:], strict=False):
                    self._store(name, address[0], str(place), address[1])

    def _compact(self, text: str) -> None:
        for n, entry in enumerate(text.split("\x0f"), 1):
            own = self.characteristics[n].fields if n in self.characteristics else {}
            is_counted = own.get("K2004", self.shared.get("K2004")) in _COUNTED_KINDS
            contents = entry.split("\x14") if entry.strip() else []
            for key, content in zip(_COUNTED if is_counted else _COMPACT, contents, strict=False):
                if key and (content.strip() or key in ("K0001", "K0020")):
                    self._field(key, n, content.strip())

    def _field(self, key: str, n: int, content: str, which: int = 0) -> None:
        """A field of characteristic `n`, or of its value `which`. 0 is all, or the last value."""
        text = repr(content[:30])
        if key in _NUMBERS and content and number(content) is None:
            raise InputError(
                Message("{key}: {text} is not a number. Export the file again.", key=key, text=text)
            )
        if key == "K0004" and content and _time(content) is None:
            raise InputError(
                Message("K0004: {text} is not a time. Write it as 31.03.2026/14:05:00.", text=text)
            )
        if key.startswith("K00"):
            self._store(key, n, content, which)
        elif n:
            self.characteristics.setdefault(n, Characteristic(self.part)).fields[key] = content
        else:
            self.shared[key] = content

    def _store(self, key: str, n: int, content: str, which: int) -> None:
        if n and n not in self.characteristics:
            raise InputError(
                Message(
                    "a value for characteristic {n}, which is not described. Export the file "
                    "again.",
                    n=n,
                )
            )
        for target in (
            [n] if n else [k for k, c in self.characteristics.items() if c.part is self.part]
        ):
            values = self.values.setdefault(target, [])
            if key in ("K0001", "K0020") and not 0 < which <= len(values):
                values.append((self.line, {}))
            if values and which <= len(values):
                values[which - 1][1][key] = content
