"""The values of a study, from a plain table, a DFQ file, or measured rotors."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gauges.dfq import read_dfq
from gauges.files import Source
from gauges.tables.cells import MILLIMETRES, fold
from gauges.tables.table import Columns, Schema, read_columns
from metrology.arrays import Floats
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.lot import Fingerprint
from metrology.measurement import Measurement
from metrology.message import Message
from reports.studies.process import Limits, characteristic


@dataclass
class StudyData:
    """`labels` holds the other columns that the source has: part, operator, subgroup."""

    values: Floats
    labels: dict[str, list[str]] = field(default_factory=dict)
    limits: Limits = (None, None)
    inputs: list[Fingerprint] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def tolerance(self) -> float | None:
        lower, upper = self.limits
        return None if lower is None or upper is None else upper - lower

    def label(self, key: str) -> list[str]:
        if key not in self.labels:
            raise InputError(f"the values have no {key}. Add a column named {key}.")
        return self.labels[key]

    def subgroups(self, size: int | None) -> tuple[list[str], list[Floats]]:
        """By the subgroup column, or `size` values at a time; a short last one is left out."""
        if size is None and "subgroup" in self.labels:
            members: dict[str, list[float]] = {}
            for name, value in zip(self.labels["subgroup"], self.values.tolist(), strict=True):
                members.setdefault(name, []).append(value)
            return list(members), [np.array(values) for values in members.values()]
        size = size or 1
        count, rest = divmod(len(self.values), size)
        if not count:
            raise InputError(f"there are not {size} values for even one subgroup. Make it smaller.")
        if rest:
            self.notes.append(
                Message("The last {n} values do not fill a subgroup, and are left out.", n=rest)
            )
        names = self.labels.get("part") if size == 1 else None
        return names or [str(n + 1) for n in range(count)], list(
            self.values[: count * size].reshape(count, size)
        )


def lengths(columns: Columns, key: str, notes: list[str], *, blanks: bool = False) -> Floats:
    """A column in its own unit, except that µm and inches become mm."""
    values, unit = columns.numbers(key, blanks=blanks), columns.table.header.units.get(key, "")
    if (scale := MILLIMETRES.get(unit, 1)) != 1:
        notes.append(
            Message(
                "The values were converted from {unit} to mm; limits are taken as mm.", unit=unit
            )
        )
    return values * scale


def from_table(
    source: Source, needs: Sequence[str], column: str | None, encoding: str | None
) -> StudyData:
    key, notes = column or "value", list[str]()
    optional = tuple(name for name in ("subgroup", "position") if name not in needs and name != key)
    columns = read_columns(
        source, Schema(tuple((name,) for name in (*needs, key)), optional), encoding
    )
    values = lengths(columns, key, notes, blanks=True)
    labels = {name: columns.texts(name) for name in (*needs, *optional) if name in columns}
    columns.table.finish()
    if "part" in labels and "position" in labels:  # each position of a rotor is a size of its own
        labels["part"] = [
            f"{part}/{at}" for part, at in zip(labels["part"], labels["position"], strict=True)
        ]
    kept = np.flatnonzero(np.isfinite(values)).tolist()
    if not kept:
        raise InputError(f"{source.name}: the column {key} is empty. Fill it in.")
    if missing := len(values) - len(kept):
        notes.append(Message("{n} empty cells are missing values, and are left out.", n=missing))
    labels = {name: [texts[n] for n in kept] for name, texts in labels.items()}
    return StudyData(values[kept], labels, inputs=[source.fingerprint()], notes=notes)


def from_dfq(source: Source, name: str | None, encoding: str | None) -> StudyData:
    found = read_dfq(source, encoding)
    chosen = [c for n, c in found.items() if name == str(n)]
    chosen = chosen or [
        c for c in found.values() if name is None or fold(name) in map(fold, c.names)
    ]
    if len(chosen) != 1:
        known = "; ".join(f"{n} ({' '.join(c.names)})" for n, c in list(found.items())[:40])
        raise InputError(
            f"{source.name}: choose one characteristic by its number, with --column: {known}."
        )
    values = [value for value in chosen[0].values if value.value is not None]
    if not values:
        raise InputError(f"{source.name}: this characteristic has no values. Choose another.")
    labels = {
        label: [value.fields[key] for value in values]
        for label, key in (("part", "K0014"), ("operator", "K0008"), ("subgroup", "K0080"))
        if all(key in value.fields for value in values)
    }
    limits = (chosen[0].limit(upper=False), chosen[0].limit(upper=True))
    return StudyData(
        np.array([value.value for value in values]), labels, limits, [source.fingerprint()]
    )


def from_rotors(
    design: Design, measured: Sequence[Measurement], rotor: Rotor | None, form: bool
) -> StudyData:
    """One value for each complete measurement, in order of time where all have one."""
    kinds = {m.rotor for m in measured}
    if rotor is None and len(kinds) > 1:
        raise InputError("there are inner and outer rotors here. Choose with --rotor.")
    complete = [m for m in measured if None not in m.pi and rotor in (None, m.rotor)]
    if not complete:
        raise InputError(
            "no completely measured rotors were found. Check --design, --rotor and --lot."
        )
    if all(m.time for m in complete):
        complete.sort(key=lambda m: str(m.time))
    values, limits = characteristic(design, complete[0].rotor, complete, form)
    labels = {"part": [m.serial for m in complete]}
    if all(m.operator for m in complete):
        labels["operator"] = [str(m.operator) for m in complete]
    return StudyData(values, labels, limits)
