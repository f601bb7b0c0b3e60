"""What a DFQ file holds: parts, their characteristics, and the values of each."""

import re
from dataclasses import dataclass, field
from datetime import datetime
from urllib.parse import unquote

from gauges.files.numbers import number

Fields = dict[str, str]  # by K-key

_VALID = ("", "0")
_PLACE_HOLDERS = ("255", "256")
_NO_LIMIT = ("0", "2")  # the kinds of limit: none, and a natural boundary
_REMARK = re.compile(r"(?:^| \| )(\w+)=([^|]*?)(?= \| |$)")


@dataclass(frozen=True)
class DfqValue:
    """One value. `value` is None where it only holds a place, or is marked as not valid.

    `fields` holds everything that the file says of it, and `line` is where it starts.
    """

    value: float | None
    time: datetime | None
    fields: Fields
    line: int

    @property
    def is_invalid(self) -> bool:
        """Whether its attribute, K0002, says that it was measured but must not be used."""
        return self.fields.get("K0002", "") not in _VALID + _PLACE_HOLDERS

    @property
    def remarks(self) -> dict[str, str]:
        """What our own writer put into the text field, for which the format has no key."""
        pairs = _REMARK.findall(self.fields.get("K0009", ""))
        return {name: unquote(text) for name, text in pairs}

    @property
    def serial(self) -> str | None:
        """The serial of the part that was measured."""
        return self.remarks.get("serial") or self.fields.get("K0014")

    @property
    def batch(self) -> str | None:
        """The lot."""
        return self.remarks.get("lot") or self.fields.get("K0006", "").removeprefix("#") or None

    @property
    def operator(self) -> str | None:
        """The operator's name, or the number that the file gives in its place."""
        return self.remarks.get("operator") or self.fields.get("K0008")


def usable_number(fields: Fields) -> float | None:
    """The number in a value's fields, unless its attribute forbids using it."""
    if fields.get("K0002", "") not in _VALID:
        return None
    return number(fields.get("K0001") or fields.get("K0021", ""))


@dataclass
class Characteristic:
    """One measured size. `part` holds the fields of the part that it belongs to."""

    part: Fields
    fields: Fields = field(default_factory=dict)
    values: list[DfqValue] = field(default_factory=list)

    @property
    def names(self) -> list[str]:
        """Its number and its description, as far as it has them."""
        return [self.fields[key] for key in ("K2001", "K2002") if self.fields.get(key)]

    @property
    def unit(self) -> str:
        """The unit of its values and limits; empty if none is stated."""
        return self.fields.get("K2142", "")

    def count(self, key: str) -> int:
        """A whole number such as K8500, the subgroup size; 0 if it is not given."""
        return max(int(number(self.fields.get(key, "")) or 0), 0)

    def limit(self, upper: bool) -> float | None:
        """A limit, given itself or as the nominal size and an allowance.

        It is None also for a natural boundary, such as zero for a form error.
        """
        keys = ("K2111", "K2113", "K2121") if upper else ("K2110", "K2112", "K2120")
        limit, allowance, kind = (self.fields.get(key, "") for key in keys)
        if kind in _NO_LIMIT:
            return None
        if limit:
            return number(limit)
        nominal, offset = number(self.fields.get("K2101", "")), number(allowance)
        return None if nominal is None or offset is None else round(nominal + offset, 12)
