"""The values of a study, from a DFQ file."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from gauges.dfq.content import Characteristic
from gauges.dfq.reading import read_dfq
from gauges.dfq.rotors import invalid_note, rotor_of
from gauges.files.source import Source
from gauges.files.text import fold
from gauges.tables.form import TableForm
from gauges.tables.readers.studies import conversion_notes
from gauges.tables.readers.study_data import StudyData
from gauges.tables.values.labelled_values import against_asked_unit, asked_scale
from gauges.tables.words import is_in, scale_of
from metrology.errors import InputError
from metrology.message import Message, counted, led_by


def from_dfq(
    sources: Sequence[Source], form: TableForm, unit: str | None, encoding: str | None
) -> StudyData:
    """Read the values of one characteristic. If there are several, `form.value_name` names it."""
    file = sources[0].name
    chosen = _choose(file, read_dfq(*sources, encoding=encoding), form.value_name)
    values = [value for value in chosen.values if value.value is not None]
    if not values:
        raise InputError(
            Message("{file}: this characteristic has no values. Choose another.", file=file)
        )
    stated, asked = scale_of(chosen.unit), asked_scale(unit)
    if asked and chosen.unit and stated != asked:
        raise InputError(led_by(file, against_asked_unit(chosen.unit)))
    scale = stated or asked or 1.0
    stated_labels: dict[str, Sequence[str | None]] = {
        "part": [value.fields.get("part") or value.serial for value in values],
        "operator": [value.fields.get("operator") or value.operator for value in values],
        "subgroup": [value.fields.get("K0080") for value in values],
        "rotor": [rotor_of(chosen)] * len(values),
    }
    labels = {key: list(map(str, texts)) for key, texts in stated_labels.items() if all(texts)}
    labels["lot"] = [value.batch or "" for value in values]
    lower, upper = (chosen.limit(upper=side) for side in (False, True))
    data = StudyData(
        scale * np.array([value.value for value in values]),
        labels,
        (None if lower is None else scale * lower, None if upper is None else scale * upper),
        [source.fingerprint() for source in sources],
        conversion_notes(scale),
        unit=chosen.unit if chosen.unit and not stated else None,
    )
    if invalid := sum(value.is_invalid for value in chosen.values):
        data.notes.append(invalid_note(invalid))
    if marked := sum(
        is_in(value.fields.get("K0009", "").replace("=", " "), "scrapped") for value in values
    ):
        note = counted(
            "{n} value is marked as simulated or scrapped (K0009).",
            "{n} values are marked as simulated or scrapped (K0009).",
            n=marked,
        )
        data.notes.append(note)
    if chosen.count("K8500") > 1 and "subgroup" not in labels:
        _subgroups_by_size(data, chosen)
    if "operator" in form.needs and not labels.keys() >= {"part", "operator"}:
        _label_by_counts(file, data, chosen)
    return data


def _choose(file: str, by_number: dict[int, Characteristic], name: str | None) -> Characteristic:
    chosen = [c for n, c in by_number.items() if name == str(n)]
    chosen = chosen or [
        c for c in by_number.values() if not name or fold(name) in map(fold, c.names)
    ]
    if len(chosen) != 1:
        known = "; ".join(f"{n} ({' '.join(c.names)})" for n, c in list(by_number.items())[:40])
        raise InputError(
            Message(
                "{file}: choose one characteristic by its number, with --column: {known}.",
                file=file,
                known=known,
            )
        )
    return chosen[0]


def _subgroups_by_size(data: StudyData, chosen: Characteristic) -> None:
    """K8500 counts places, so a value that is left out shortens its own subgroup alone."""
    size = chosen.count("K8500")
    places = [n for n, value in enumerate(chosen.values) if value.value is not None]
    if len(places) == len(chosen.values):
        data.subgroup_size = size
    else:
        data.labels["subgroup"] = [str(place // size + 1) for place in places]


def _label_by_counts(file: str, data: StudyData, chosen: Characteristic) -> None:
    """Label an R&R study by K2205, K2220 and K2221: its parts, operators and trials.

    The values are taken operator by operator, and trial by trial. If another order explains them
    far better, the study is refused.
    """
    parts, operators, trials = (chosen.count(key) for key in ("K2205", "K2220", "K2221"))
    if not parts * operators * trials:
        return
    if parts * operators * trials != len(data.values):
        raise InputError(
            Message(
                "{file}: {parts} parts, {operators} operators and {trials} trials do not make "
                "{n} values. Export the whole study again.",
                file=file,
                parts=parts,
                operators=operators,
                trials=trials,
                n=len(data.values),
            )
        )
    shape = (operators, trials, parts)
    scatters = [
        data.values.reshape([shape[axis] for axis in order]).var(axis=order.index(1)).mean()
        for order in permutations(range(3))
    ]
    if math.sqrt(scatters[0]) > 2 * math.sqrt(min(scatters)):
        raise InputError(
            Message(
                "{file}: the values are not in the order operator, trial, part. Export each with "
                "its part (K0014) and its operator (K0008).",
                file=file,
            )
        )
    operator, _, part = np.indices(shape).reshape(3, -1) + 1
    data.labels |= {"part": list(map(str, part)), "operator": list(map(str, operator))}
    data.notes.append(
        Message("The values were taken operator by operator, and within that trial by trial.")
    )
