"""Reading Q-DAS DFQ, the file in which measuring software hands over its results."""

import re
from dataclasses import dataclass, field
from datetime import datetime

from gauges.files import Source
from gauges.tables.cells import number, times
from gauges.text import decode
from metrology.errors import InputError

_KEY = re.compile(r"(K\d{4})(?:/(\d{1,6}))?(?:/(\d{1,9}))?(?:[ \t](.*))?", re.DOTALL)
# The fields of a compact value, in order.
_COMPACT = (
    "K0001",
    "K0002",
    "K0004",
    "K0005",
    "K0006",
    "K0007",
    "K0008",
    "K0010",
    "K0011",
    "K0012",
)
_COUNTED = ("K0020", "K0021", "", *_COMPACT[1:])  # of a characteristic that counts defects
_EMPTY = ("255", "256")  # attributes of a value that only holds a place

Fields = dict[str, str]


@dataclass(frozen=True)
class Value:
    """`fields` holds everything that the file says of the value, by K-key."""

    value: float | None
    time: datetime | None
    fields: Fields

    @property
    def serial(self) -> str | None:
        return self.fields.get("K0014")

    @property
    def batch(self) -> str | None:
        return self.fields.get("K0006", "").removeprefix("#") or None


@dataclass
class Characteristic:
    part: Fields
    fields: Fields = field(default_factory=dict)
    values: list[Value] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        return [self.fields[key] for key in ("K2001", "K2002") if self.fields.get(key)]

    def limit(self, upper: bool) -> float | None:
        """None also for a natural boundary, such as zero for a form error."""
        key, kind = ("K2111", "K2121") if upper else ("K2110", "K2120")
        return None if self.fields.get(kind) == "2" else number(self.fields.get(key, ""))


def read_dfq(source: Source, encoding: str | None = None) -> dict[int, Characteristic]:
    """The characteristics of every part in the file, by their number."""
    parser = _Parser()
    for line, text in enumerate(re.split(r"\r\n|\r|\n", decode(source, encoding)), 1):
        try:
            parser.take(text.strip(" \t\xa0"))
        except InputError as error:
            raise error.at(f"{source.name}, line {line}") from None
    if parser.declared != len(parser.found):
        raise InputError(
            f"{source.name}: K0100 declares {parser.declared} characteristics, and the file has "
            f"{len(parser.found)}. Is it cut short? Export it again."
        )
    for n, characteristic in parser.found.items():
        characteristic.fields = parser.shared | characteristic.fields
        characteristic.part |= parser.shared_by_parts | characteristic.part
        characteristic.values = [_value(fields) for fields in parser.values.get(n, [])]
    return parser.found


def _value(fields: Fields) -> Value:
    text, when = fields.get("K0001") or fields.get("K0021", ""), fields.get("K0004", "")
    return Value(None if fields.get("K0002") in _EMPTY else number(text), _time(when), fields)


def _time(text: str) -> datetime | None:
    """The format's own order: day first with dots, month first with slashes."""
    for layout in ("%d.%m.%y/%H:%M:%S", "%m/%d/%Y/%H:%M:%S", "%m/%d/%y/%H:%M:%S"):
        try:
            return datetime.strptime(text, layout)
        except ValueError:
            continue
    return times([text])[text]


class _Parser:
    def __init__(self) -> None:
        self.declared: int | None = None
        self.found: dict[int, Characteristic] = {}
        self.values: dict[int, list[Fields]] = {}
        self.parts: dict[int, Fields] = {}
        self.part: Fields = self.parts.setdefault(1, {})
        self.shared: Fields = {}
        self.shared_by_parts: Fields = {}

    def take(self, text: str) -> None:
        if not text:
            return
        match = _KEY.fullmatch(text)
        if self.declared is None:
            if not (
                match
                and match[1] == "K0100"
                and re.fullmatch(r"[0-9]{1,6}", (match[4] or "").strip())
            ):
                raise InputError(
                    "a DFQ file begins with K0100, its count of characteristics. Is this one?"
                )
            self.declared = int(match[4])
        elif not match:
            self._compact(text)
        elif match[1].startswith("K1"):
            if match[2] != "0":
                self.part = self.parts.setdefault(int(match[2] or 1), {})
            (self.shared_by_parts if match[2] == "0" else self.part)[match[1]] = (
                match[4] or ""
            ).strip()
        elif match[1].startswith(("K00", "K2", "K8")):
            entries = (match[4] or "").split("\x0f")
            for n, entry in (
                enumerate(entries, 1) if match[2] is None else [(int(match[2]), entries[0])]
            ):
                self._field(match[1], n, entry.strip(), int(match[3] or 0))

    def _compact(self, text: str) -> None:
        for n, entry in enumerate(text.split("\x0f"), 1):
            counted = n in self.found and self.found[n].fields.get("K2004") == "1"
            if entry.strip():
                for key, content in zip(
                    _COUNTED if counted else _COMPACT, entry.split("\x14"), strict=False
                ):
                    if key and (content.strip() or key == "K0001"):
                        self._field(key, n, content.strip())

    def _field(self, key: str, n: int, content: str, which: int = 0) -> None:
        if key in ("K0001", "K2101", "K2110", "K2111") and content and number(content) is None:
            raise InputError(f"{key}: {content[:30]!r} is not a number. Export the file again.")
        if key == "K0004" and content and _time(content) is None:
            raise InputError(
                f"K0004: {content[:30]!r} is not a time. Write it as 31.03.2026/14:05:00."
            )
        if not key.startswith("K00"):
            (self.found.setdefault(n, Characteristic(self.part)).fields if n else self.shared)[
                key
            ] = content
            return
        if n and n not in self.found:
            raise InputError(
                f"a value for characteristic {n}, which is not described. Export the file again."
            )
        for target in [n] if n else [k for k, c in self.found.items() if c.part is self.part]:
            values = self.values.setdefault(target, [])
            if key in ("K0001", "K0020") and not 0 < which <= len(values):
                values.append({})
            if values and which <= len(values):
                values[which - 1][key] = content
