"""The values of a study, from a table or from a DFQ file."""

import math
from collections.abc import Sequence
from itertools import permutations

import numpy as np

from gauges.dfq.content import Characteristic
from gauges.dfq.reading import read_dfq
from gauges.dfq.rotors import invalid_note, rotor_of
from gauges.files.problems import not_a_number
from gauges.files.source import Source
from gauges.files.text import fold, number_and_unit
from gauges.tables.form import TableForm
from gauges.tables.readers.study_data import StudyData
from gauges.tables.values.convert_units import NO_LENGTH, UNIT_NAMES, asked_scale
from gauges.tables.values.labelled_values import Records
from gauges.tables.values.read_tables import read_tables
from gauges.tables.words import is_in, key_named, scale_of
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message, counted, led_by
from rotorqc.settings import Settings

_EVERY_STUDY = ("trial", "position", "rotor", "lot", "unit", "date", "shift")
_AS_ABOVE = ("part", "operator", "subgroup", "reference", "rotor", "lot", "unit", "date", "shift")


def study_form(
    needs: Sequence[str] = (), may_have: Sequence[str] = (), column: str | None = None
) -> TableForm:
    """The table of a study whose values must have the labels `needs`. `column` names the values."""
    labels = [*needs, *may_have, *_EVERY_STUDY]
    if "operator" in needs:
        labels.append("operator_and_trial")
    return TableForm(
        values=("optical",) if "gauge" in needs else ("value",),
        labels=tuple(key for key in labels if key != column),
        needs=tuple(needs),
        numbered=("part", "trial", "operator") if "part" in needs else ("trial",),
        value_name=column,
        as_above=_AS_ABOVE,
        any_unit=True,
    )


def from_table(source: Source, form: TableForm, settings: Settings) -> StudyData:
    """The values of the one sheet that has them."""
    tables = read_tables(source, form, settings.layout(), settings.unit, settings.encoding)
    filled = [records for records in tables.sheets if len(records.values) or records.problems]
    if not filled:
        raise InputError(
            Message("{file}: there is a header but no values. Add the rows.", file=source.name)
        )
    if len(filled) > 1:
        raise InputError(
            Message("{file}: a second sheet has values. Choose with --sheet.", file=filled[1].place)
        )
    [records] = filled
    _check_rows(records, form)
    labels = _labels(records, form)
    records.finish()
    data = StudyData(records.values, labels, inputs=[source.fingerprint()], notes=tables.notes)
    if missing := sum(body.missing_values for body in records.bodies):
        note = counted(
            "{n} empty cell is a missing value, and is left out.",
            "{n} empty cells are missing values, and are left out.",
            n=missing,
        )
        data.notes.insert(0, note)
    for scale in np.unique(records.scales[~np.isnan(records.scales)]).tolist():
        data.notes += _conversion_notes(scale)
        if scale == NO_LENGTH:
            data.unit = records.bodies[0].values[0].unit or "?"
    return data


def _conversion_notes(scale: float) -> list[str]:
    if scale not in UNIT_NAMES or scale == 1:
        return []
    return [
        Message(
            "The values were converted from {unit} to mm. Limits given as options are taken as mm.",
            unit=UNIT_NAMES[scale],
        )
    ]


def _check_rows(records: Records, form: TableForm) -> None:
    records.complain(
        records.odd_rows(),
        lambda _: Message(
            "this row may be a summary, because it is labelled unlike the others. Remove it, or "
            "label it as they are."
        ),
    )
    records.complain(
        records.struck_out, lambda _: Message("this value is struck out. Remove it, or the mark.")
    )
    if (records.scales == NO_LENGTH).any():
        units = {column.unit for body in records.bodies for column in body.values}
        units |= {fold(records.texts[code]) for code in np.unique(records.label("unit"))}
        if len(units - {""}) > 1:
            problem = Message("the unit is stated in two ways. Keep one.")
            records.problems.append((int(records.lines[0]), problem))
    for key in (*form.needs, "subgroup"):
        if key in records.labels or key in form.needs:
            problem = led_by(key, not_a_number(""))
            records.complain(records.label(key) == 0, lambda _: problem)  # noqa: B023


def _labels(records: Records, form: TableForm) -> dict[str, list[str]]:
    labels = {
        key: [records.texts[code] for code in codes.tolist()]
        for key, codes in records.labels.items()
    }
    if "part" in labels and "position" in labels:  # each position of a rotor is a size of its own
        pairs = zip(labels["part"], labels["position"], strict=True)
        labels["part"] = [f"{part}/{position}" for part, position in pairs]
    for key in {"reference", "gauge"} & labels.keys():
        labels[key] = [repr(length) for length in _lengths(records, key).tolist()]
    if "subgroup" in form.labels:
        _label_subgroups(records, labels)
    return labels


def _label_subgroups(records: Records, labels: dict[str, list[str]]) -> None:
    """Where a row has several values, it is a subgroup."""
    headers = [body.block.header for body in records.bodies]
    if all(
        len(body.values) > 1 and "subgroup" not in body.values[0].labels for body in records.bodies
    ):
        places = list(zip(records.tables.tolist(), records.rows.tolist(), strict=True))
        numbers = {place: str(n) for n, place in enumerate(dict.fromkeys(places), 1)}
        if all(header.column("subgroup") is None for header in headers):
            labels["subgroup"] = [numbers[place] for place in places]
        codes = [body.block.body.codes[body.rows] for body in records.bodies]
        named = [header.column("subgroup") for header in headers]
        if all(c is None or rows[:, c.index].all() for c, rows in zip(named, codes, strict=True)):
            labels["row"] = [numbers[place] for place in places]
        return
    column, names = headers[0].column("subgroup"), labels.get("subgroup", [])
    starts_again = len(set(names)) < len(names) and all(map(str.__ne__, names, names[1:]))
    if column and not key_named(column.name, ["subgroup"]) and starts_again:
        problem = Message(
            "the column {name} may count the subgroups, or the values within each. Rename it "
            "subgroup or trial.",
            name=repr(column.text[:30]),
        )
        records.problems.append((records.bodies[0].block.line, problem))


def _lengths(records: Records, key: str) -> Floats:
    """A label that is a length itself. Without a unit of its own it has that of the values."""
    codes, texts = records.labels[key], records.texts
    columns = [body.block.header.column(key) for body in records.bodies]
    headed = np.array([(column and scale_of(column.unit)) or np.nan for column in columns])
    scales = texts.apply(lambda text: scale_of(number_and_unit(text)[1]) or np.nan, codes, float)
    for fallback in (headed[records.tables], np.where(records.scales > 0, records.scales, 1)):
        scales = np.where(np.isnan(scales), fallback, scales)

    def figure(text: str) -> float:
        value, unit = number_and_unit(text)
        return np.nan if value is None or (unit and not scale_of(unit)) else value

    lengths = texts.apply(figure, codes, float) * scales
    records.complain(np.isnan(lengths), lambda n: led_by(key, not_a_number(texts[codes[n]])))
    return np.asarray(lengths)


def from_dfq(sources: Sequence[Source], form: TableForm, settings: Settings) -> StudyData:
    """The values of one characteristic, which `form.value_name` names if there are several."""
    file = sources[0].name
    chosen = _choose(file, read_dfq(*sources, encoding=settings.encoding), form.value_name)
    values = [value for value in chosen.values if value.value is not None]
    if not values:
        raise InputError(
            Message("{file}: this characteristic has no values. Choose another.", file=file)
        )
    stated, asked = scale_of(chosen.unit), asked_scale(settings.unit)
    if asked and chosen.unit and stated != asked:
        problem = Message(
            "the table's unit is {unit}, against --unit. Leave --unit out.", unit=chosen.unit
        )
        raise InputError(led_by(file, problem))
    scale = stated or asked or 1.0
    found: dict[str, Sequence[str | None]] = {
        "part": [value.fields.get("part") or value.serial for value in values],
        "operator": [value.fields.get("operator") or value.operator for value in values],
        "subgroup": [value.fields.get("K0080") for value in values],
        "rotor": [rotor_of(chosen)] * len(values),
    }
    labels = {key: list(map(str, texts)) for key, texts in found.items() if all(texts)}
    labels["lot"] = [value.batch or "" for value in values]
    lower, upper = (chosen.limit(upper=side) for side in (False, True))
    data = StudyData(
        scale * np.array([value.value for value in values]),
        labels,
        (None if lower is None else scale * lower, None if upper is None else scale * upper),
        [source.fingerprint() for source in sources],
        _conversion_notes(scale),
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


def _choose(file: str, found: dict[int, Characteristic], name: str | None) -> Characteristic:
    chosen = [c for n, c in found.items() if name == str(n)]
    chosen = chosen or [c for c in found.values() if not name or fold(name) in map(fold, c.names)]
    if len(chosen) != 1:
        known = "; ".join(f"{n} ({' '.join(c.names)})" for n, c in list(found.items())[:40])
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
