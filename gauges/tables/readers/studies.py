"""The values of a study, from a table."""

from collections.abc import Sequence

import numpy as np

from gauges.files.numbers import number_and_unit
from gauges.files.problems import UNIT_IN_TWO_WAYS, not_a_number
from gauges.files.source import Source
from gauges.files.text import fold
from gauges.files.units import UNIT_NAMES
from gauges.tables.form import GivenLayout, TableForm
from gauges.tables.readers.study_data import StudyData
from gauges.tables.values.labelled_values import NO_LENGTH, LabelledValues
from gauges.tables.values.read_tables import read_tables
from gauges.tables.words import key_named, scale_of
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message, counted, led_by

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


def from_table(
    source: Source, form: TableForm, layout: GivenLayout, unit: str | None, encoding: str | None
) -> StudyData:
    """Read the values of the one sheet that has them. `unit` is for values that state none."""
    tables = read_tables(source, form, layout, unit, encoding)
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
        data.notes += conversion_notes(scale)
        if scale == NO_LENGTH:
            data.unit = records.bodies[0].values[0].unit or "?"
    return data


def conversion_notes(scale: float) -> list[str]:
    """Return a note if the values were converted from a unit of `scale` mm."""
    if scale not in UNIT_NAMES or scale == 1:
        return []
    return [
        Message(
            "The values were converted from {unit} to mm. Limits given as options are taken as mm.",
            unit=UNIT_NAMES[scale],
        )
    ]


def _check_rows(records: LabelledValues, form: TableForm) -> None:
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
            records.problems.append((int(records.lines[0]), UNIT_IN_TWO_WAYS))
    for key in (*form.needs, "subgroup"):
        if key in records.labels or key in form.needs:
            problem = led_by(key, not_a_number(""))
            records.complain(records.label(key) == 0, lambda _: problem)  # noqa: B023


def _labels(records: LabelledValues, form: TableForm) -> dict[str, list[str]]:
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


def _label_subgroups(records: LabelledValues, labels: dict[str, list[str]]) -> None:
    """Where a row has several values, it is a subgroup."""
    headers = [body.table.header for body in records.bodies]
    if all(
        len(body.values) > 1 and "subgroup" not in body.values[0].labels for body in records.bodies
    ):
        places = list(zip(records.tables.tolist(), records.rows.tolist(), strict=True))
        numbers = {place: str(n) for n, place in enumerate(dict.fromkeys(places), 1)}
        if all(header.column("subgroup") is None for header in headers):
            labels["subgroup"] = [numbers[place] for place in places]
        codes = [body.table.cells.codes[body.rows] for body in records.bodies]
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
        records.problems.append((records.bodies[0].table.line, problem))


def _lengths(records: LabelledValues, key: str) -> Floats:
    """A label that is a length itself. Without a unit of its own it has that of the values."""
    codes, texts = records.labels[key], records.texts
    headed = records.label_scales(key, np.where(records.scales > 0, records.scales, 1))
    scales = texts.apply(lambda text: scale_of(number_and_unit(text)[1]) or np.nan, codes, float)
    scales = np.where(np.isnan(scales), headed, scales)

    def figure(text: str) -> float:
        value, unit = number_and_unit(text)
        return np.nan if value is None or (unit and not scale_of(unit)) else value

    lengths = texts.apply(figure, codes, float) * scales
    records.complain(np.isnan(lengths), lambda n: led_by(key, not_a_number(texts[codes[n]])))
    return np.asarray(lengths)
