"""The values of a sheet, grouped into rotors by their serials."""

from datetime import datetime

import numpy as np

from gauges.files.dates import times
from gauges.tables.coded_sheet import Codes
from gauges.tables.values.labelled_values import LabelledValues
from metrology.message import Message

_GUARDED = ("'=", "'+", "'-", "'@")  # as our CSV writes text that would run as a formula


class Rotors:
    """`serials` are in the order met. `owner` gives each value's rotor, as an index into them,
    and `first` gives each rotor's first value."""

    def __init__(self, records: LabelledValues) -> None:
        self.records = records
        codes, texts = records.label("serial"), records.texts.all
        starts = np.flatnonzero(np.diff(codes, prepend=-1))
        names = list(map(texts.__getitem__, codes[starts].tolist()))
        if "'" in "".join(names):
            names = [name[1:] if name.startswith(_GUARDED) else name for name in names]
        self.serials = list(dict.fromkeys(names))
        runs, self.first = np.arange(len(names)), starts
        if len(self.serials) < len(names):  # some rotor's rows are not together
            index = {serial: n for n, serial in enumerate(self.serials)}
            runs = np.array([index[name] for name in names])
            self.first = starts[np.unique(runs, return_index=True)[1]]
        self.owner = np.repeat(runs, np.diff(starts, append=len(codes)))

    def serial(self, value: int) -> str:
        """The serial of a value's rotor, short enough for a message."""
        return self.serials[int(self.owner[value])][:64]

    def first_line(self, value: int) -> int:
        """The line on which a value's rotor is first met."""
        return int(self.records.lines[self.first[self.owner[value]]])

    def first_label(self, key: str) -> Codes:
        """Each rotor's first label of a key; 0 if it has none."""
        codes, labels = self.records.label(key), np.zeros(len(self.serials), np.int32)
        given = np.flatnonzero(codes)
        owners, first = np.unique(self.owner[given], return_index=True)
        labels[owners] = codes[given[first]]
        return labels

    def lots(self) -> list[str | None]:
        """Each rotor's lot."""
        texts = self.records.texts.all
        return [texts[code] or None for code in self.first_label("lot").tolist()]

    def operators(self) -> list[str | None]:
        """The names of all who measured each rotor."""
        if "operator" not in self.records.labels:
            return [None] * len(self.serials)
        return [", ".join(name for (name,) in each) or None for each in self._labels("operator")]

    def times(self, notes: list[str]) -> list[datetime | None]:
        """Each rotor's latest time. A date without a time stands as 00:00:00."""
        if not self.records.labels.keys() & {"date", "time"}:
            return [None] * len(self.serials)
        written = [[_moment(*pair) for pair in pairs] for pairs in self._labels("date", "time")]
        moments = times(text for texts in written for text in texts)
        if unread := sorted(text for text, moment in moments.items() if moment is None):
            note = Message(
                "{file}: times such as {time} are ambiguous or unreadable, and were left out; "
                "write them as 2026-03-31 14:05",
                file=self.records.place,
                time=unread[0],
            )
            notes.append(note)
        return [max(filter(None, map(moments.get, texts)), default=None) for texts in written]

    def _labels(self, *keys: str) -> list[dict[tuple[str, ...], None]]:
        """For each rotor, the different combinations of these labels, in the order met."""
        combinations: list[dict[tuple[str, ...], None]] = [{} for _ in self.serials]
        rows = np.column_stack([self.owner, *map(self.records.label, keys)])
        changes = np.r_[True, np.diff(rows, axis=0).any(axis=1)] & rows[:, 1:].any(axis=1)
        for owner, *codes in rows[changes].tolist():
            combinations[owner][tuple(map(self.records.texts.all.__getitem__, codes))] = None
        return combinations


def _moment(date: str, time: str) -> str:
    if len(time) > len("12:00:00 PM"):  # it has its own date
        return time
    day = date.removesuffix("T00:00:00").removesuffix("р.").removesuffix("г.").strip()
    return f"{day} {time}".strip()
