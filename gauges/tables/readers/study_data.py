"""The values of a study, with their labels; and those of measured rotors."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from gauges.tables.words import rotor_named
from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.lot import Fingerprint, no_such_lot
from metrology.measurement.measurement import Measurement
from metrology.message import Message, counted, led_by, listed
from metrology.statistics.capability import ToleranceLimits, rotor_values


@dataclass
class StudyData:
    """The values in order, in mm if they are lengths.

    `labels` has a text for each value, by key: part, operator, subgroup, lot and so on. `unit` is
    set where the source states a unit that is no length. `subgroup_size` is the source's own.
    """

    values: Floats
    labels: dict[str, list[str]] = field(default_factory=dict)
    limits: ToleranceLimits = (None, None)
    inputs: list[Fingerprint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unit: str | None = None
    subgroup_size: int | None = None

    @property
    def tolerance(self) -> float | None:
        """The distance between the limits, if there are two."""
        lower, upper = self.limits
        return None if lower is None or upper is None else upper - lower

    def label(self, key: str) -> list[str]:
        """A label that the study cannot do without."""
        if key not in self.labels:
            raise InputError(
                Message("the values have no {key}. Add a column named {key}.", key=key)
            )
        return self.labels[key]

    def only_lot(self, lot: str | None) -> "StudyData":
        """The values of one lot."""
        if lot is None:
            return self
        if not any(lots := self.labels.get("lot", [])):
            raise InputError(Message("the values name no lot. Leave --lot out, or add a column."))
        if lot not in lots:
            raise no_such_lot(lot, set(lots))
        return self._kept([name == lot for name in lots], lot)

    def only_rotor(self, rotor: Rotor | None, *, names_gauge: bool = False) -> "StudyData":
        """The values of one kind of rotor. With `names_gauge` the values need not name a kind."""
        kinds = [rotor_named(text) for text in self.labels.get("rotor", [])]
        if rotor is None:
            if len(set(kinds) - {None}) > 1:
                raise InputError(_BOTH_KINDS)
            return self
        if rotor in kinds:
            return self._kept([kind == rotor for kind in kinds], rotor)
        if names_gauge and not any(kinds):
            return self
        raise InputError(
            Message("no value is marked as of an {rotor} rotor. Leave --rotor out.", rotor=rotor)
        )

    def _kept(self, keep: list[bool], name: str) -> "StudyData":
        labels = {
            key: [text for text, kept in zip(texts, keep, strict=True) if kept]
            for key, texts in self.labels.items()
        }
        notes = list(self.notes)
        if others := keep.count(False):
            notes.append(
                counted(
                    "{n} value that is not of {name} is left out.",
                    "{n} values that are not of {name} are left out.",
                    n=others,
                    name=name,
                )
            )
        return replace(self, values=self.values[np.array(keep)], labels=labels, notes=notes)

    def subgroups(self, size: int | None) -> tuple[list[str], list[Floats]]:
        """The name and the values of each subgroup: as labelled, or `size` values at a time."""
        if size is None and "subgroup" in self.labels:
            members = self._members()
            return list(members), [self.values[indices] for indices in members.values()]
        size = size or self.subgroup_size or 1
        count, rest = divmod(len(self.values), size)
        if not count:
            raise InputError(
                Message("there are not {n} values for even one subgroup. Make it smaller.", n=size)
            )
        if rest:
            self.notes.append(
                counted(
                    "{n} value at the end does not fill a subgroup, and is left out.",
                    "The last {n} values do not fill a subgroup, and are left out.",
                    n=rest,
                )
            )
        names = self.labels.get("part") if size == 1 else None
        groups = list(self.values[: count * size].reshape(count, size))
        return names or [str(n + 1) for n in range(count)], groups

    def _members(self) -> dict[str, list[int]]:
        """A subgroup is a run of values with one name, so numbers may start again each day.

        A table may also be sorted so that no two neighbours share a subgroup. Then the name, with
        its day, lot and shift, tells the subgroup.
        """
        names = self.labels["subgroup"]
        periods = [self.labels[key] for key in ("date", "lot", "shift") if key in self.labels]
        period_of = list(zip(*periods, strict=True)) or [()] * len(names)
        if "row" in self.labels:
            keys: Sequence[object] = self.labels["row"]
        else:
            keys = list(zip(names, period_of, strict=True)) if len(set(names)) == 1 else names
        runs = [list(run) for _, run in groupby(range(len(names)), keys.__getitem__)]
        if len(runs) == len(names) > len(set(names)):
            by_name: dict[object, list[int]] = {}
            for n, key in enumerate(zip(names, period_of, strict=True)):
                by_name.setdefault(key, []).append(n)
            runs = list(by_name.values())
            if len(runs) < len(names):
                self.notes.append(
                    Message("The values were put into subgroups by name, not by their order.")
                )
        seen: Counter[str] = Counter()
        members = {}
        for run in runs:
            seen[name := names[run[0]]] += 1
            members[name if seen[name] == 1 else f"{name} ({seen[name]})"] = run
        if len(seen) < len(runs):
            self.notes.append(
                Message(
                    "The names of the subgroups start again. Each is a subgroup of its own, and "
                    "the second one named 1 is shown as 1 (2)."
                )
            )
        return members


_BOTH_KINDS = Message("there are inner and outer rotors here. Choose with --rotor.")


def from_rotors(
    design: RotorDesign, measured: Sequence[Measurement], rotor: Rotor | None, form: bool
) -> StudyData:
    """One value for each complete measurement, in order of time where all have one."""
    if rotor is None and len({m.rotor for m in measured}) > 1:
        raise InputError(_BOTH_KINDS)
    chosen = [m for m in measured if rotor in (None, m.rotor)]
    complete = [m for m in chosen if None not in m.pi and not (form and m.estimated)]
    if not complete:
        raise InputError(
            Message("no completely measured rotors were found. Check --design, --rotor and --lot.")
        )
    if all(m.time for m in complete):
        complete.sort(key=lambda m: str(m.time))
    values, limits = rotor_values(design, complete[0].rotor, complete, form)
    labels = {"part": [m.serial for m in complete]}
    if all(m.operator for m in complete):
        labels["operator"] = [str(m.operator) for m in complete]
    notes: list[str] = []
    if estimated := [m.serial for m in complete if m.estimated]:
        notes.append(
            Message(
                "The П of these is an estimate from hand sizes: {names}",
                names=listed(estimated, 10),
            )
        )
    if incomplete := [m.serial for m in chosen if None in m.pi or (form and m.estimated)]:
        notes.append(
            Message("Not completely measured, and left out: {names}", names=listed(incomplete, 10))
        )
    in_doubt: dict[str, list[str]] = {}
    for m in complete:
        if m.hold_reason:
            in_doubt.setdefault(m.hold_reason, []).append(m.serial)
    notes += [
        led_by(listed(serials, 3), hold_reason)
        for hold_reason, serials in list(in_doubt.items())[:10]
    ]
    return StudyData(values, labels, limits, notes=notes)
