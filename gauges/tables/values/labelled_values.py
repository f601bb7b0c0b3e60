"""The values of a sheet's tables, each in mm and with its labels."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gauges.files.cell_marks import HIDDEN, STRUCK_OUT
from gauges.files.problems import (
    MOST_PROBLEMS,
    UNIT_IN_TWO_WAYS,
    Problem,
    doubtful_commas,
    not_a_number,
    refusal,
)
from gauges.files.units import MM_PER_TABLE_UNIT, UNIT_NAMES
from gauges.tables.coded_sheet import Codes, Texts
from gauges.tables.rows.sort_rows import SortedTable
from gauges.tables.title_block.apply_facts import Surroundings
from gauges.tables.title_block.facts_in_text import MENTIONED_UNIT, TEMPERATURE_KEYS
from gauges.tables.words import scale_of
from metrology.arrays import Bools, Floats, Ints
from metrology.errors import InputError
from metrology.message import Message, led_by

NO_LENGTH = -1.0  # in place of a scale, for a unit such as bar


@dataclass
class LabelledValues:
    """One sheet's values, row by row. Each array has an entry for each value.

    `labels` holds codes of `texts`, by key; 0 is no label. `scales` is NaN where nothing states a
    unit; such a value stays as it is written. `tables` indexes `bodies`, `rows` that body's rows
    and `columns` its value columns. A value is `hidden` or `struck_out` as its row is shown.
    """

    place: str
    bodies: Sequence[SortedTable]
    around: Surroundings
    values: Floats
    scales: Floats
    cells: Codes
    lines: Codes
    tables: Ints
    rows: Ints
    columns: Ints
    hidden: Bools
    struck_out: Bools
    labels: dict[str, Codes]
    problems: list[Problem] = field(default_factory=list)

    @property
    def texts(self) -> Texts:
        """The texts that the codes stand for."""
        return self.around.sheet.texts

    def label(self, key: str) -> Codes:
        """The codes of one label, all 0 if the sheet has no such label."""
        return self.labels.get(key, np.zeros(len(self.values), np.int32))

    def label_scales(self, key: str, otherwise: Floats) -> Floats:
        """Return for each value the mm in the unit that heads a label's column, or `otherwise`."""
        columns = [body.table.header.column(key) for body in self.bodies]
        scales = np.array([(column and scale_of(column.unit)) or np.nan for column in columns])
        return np.where(np.isnan(scales[self.tables]), otherwise, scales[self.tables])

    def complain(self, wrong: Bools, problem: Callable[[int], str]) -> None:
        """Remember a problem, once a line, for the values that are `wrong`."""
        indices = np.flatnonzero(wrong)
        _, first = np.unique(self.lines[indices], return_index=True)
        for n in indices[first[: MOST_PROBLEMS + 1]].tolist():
            self.problems.append((int(self.lines[n]), problem(n)))

    def finish(self) -> None:
        """Raise the problems, if there are any."""
        if problems := self.problems + self.around.problems:
            raise refusal(self.place, problems)

    def odd_rows(self) -> Bools:
        """The values in rows that are labelled unlike the others."""
        odd = np.zeros(len(self.values), bool)
        for index, body in enumerate(self.bodies):
            if body.screening.odd:
                odd |= (self.tables == index) & np.isin(self.rows, list(body.screening.odd))
        return odd


def records_of(
    bodies: Sequence[SortedTable], around: Surroundings, asked: float | None
) -> LabelledValues:
    """The records of a sheet's tables. `asked` is the scale of the user's unit."""
    parts = [_table_records(n, body, around) for n, body in enumerate(bodies)]
    first = parts[0]
    if len(parts) > 1:
        arrays = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name, value in vars(first).items()
            if isinstance(value, np.ndarray)
        }
        keys = dict.fromkeys(key for part in parts for key in part.labels)
        labels = {key: np.concatenate([part.label(key) for part in parts]) for key in keys}
        problems = [problem for part in parts for problem in part.problems]
        vars(first).update(arrays, labels=labels, problems=problems)
    first.bodies = bodies
    _apply_units(first, asked)
    return first


def _table_records(index: int, body: SortedTable, around: Surroundings) -> LabelledValues:
    cells, form = body.table.cells, body.table.header.form
    indices = np.array([column.index for column in body.values])
    at, columns = np.nonzero(cells.codes[:, indices][body.rows])
    rows = body.rows[at]
    places = (rows, indices[columns])
    codes, flags = cells.codes[places], cells.flags[places]
    if serial := body.table.header.column("serial"):
        flags = flags | cells.flags[rows, serial.index]
    records = LabelledValues(
        place=cells.grid.place,
        bodies=[body],
        around=around,
        values=cells.texts.numbers[codes],
        scales=np.array(_heading_scales(body))[columns],
        cells=codes,
        lines=cells.lines[places],
        tables=np.full(len(rows), index),
        rows=rows,
        columns=columns,
        hidden=(flags & HIDDEN).astype(bool),
        struck_out=(flags & STRUCK_OUT).astype(bool),
        labels={},
        problems=body.problems,
    )
    sheet_rows = body.sheet_rows()[at]
    for key in form.labels:
        own = own_labels(body, key, rows, columns)
        if key != "unit" and not (key == "serial" and key in body.labels):
            own = around.fill(key, body.table.columns, sheet_rows, own)
        if own.any() or key in body.labels:
            records.labels[key] = own
    _check_numbers(records, body)
    _stated_units(records, body, sheet_rows)
    return records


def own_labels(body: SortedTable, key: str, rows: Ints, columns: Ints) -> Codes:
    """A label as the table itself gives it: in the value's row, or in a heading."""
    header, texts = body.table.header, body.table.area.texts
    if key in body.labels:
        codes = body.labels[key][rows]
        column = header.column(key)
        if key in TEMPERATURE_KEYS and column and column.unit.lstrip("° ") not in ("", "c", "с"):
            # The heading's unit goes with each bare number, to be read or refused with it.
            def with_unit(text: str) -> int:
                return texts.code(f"{text} {column.unit}" if text[-1:].isdigit() else text)

            return texts.apply(with_unit, codes, np.int32)
        return codes
    serial = header.column("serial")
    of_table = serial.labels.get(key, "") if serial else ""
    named = [texts.code(column.labels.get(key, of_table)) for column in body.values]
    return np.array(named, np.int32)[columns] if any(named) else np.zeros(len(rows), np.int32)


def _check_numbers(records: LabelledValues, body: SortedTable) -> None:
    texts = records.texts
    for n in np.flatnonzero(~(np.abs(records.values) < 1e15))[: MOST_PROBLEMS + 1].tolist():
        heading = body.values[records.columns[n]].text[:30]
        name = Message("column {key}", key=heading) if heading[:1].isdigit() else heading
        problem = led_by(name, not_a_number(texts[records.cells[n]]))
        records.problems.append((int(records.lines[n]), problem))
        records.values[n] = np.nan
    if body.table.header.form.any_unit:
        written = [texts[code] for code in texts.distinct(records.cells)]
        if doubtful := doubtful_commas(written, body.table.area.grid.delimiter):
            wrong = texts.apply(doubtful.__contains__, records.cells, bool)
            records.complain(wrong, lambda n: doubtful[texts[records.cells[n]]])


def _stated_units(records: LabelledValues, body: SortedTable, sheet_rows: Ints) -> None:
    """The cell, the unit column and the heading must agree. The title serves where none speaks."""
    texts, around, scales = records.texts, records.around, records.scales
    others = [texts.scales[records.cells]]
    if "unit" in records.labels:
        others.append(_known_scales(records, body, records.labels["unit"]))
    for other in others:
        if (is_stated := ~np.isnan(other)).any():
            differs = is_stated & ~np.isnan(scales) & (other != scales)
            records.complain(differs, lambda _: UNIT_IN_TWO_WAYS)
            scales[is_stated] = other[is_stated]
    if (title := around.first("unit")) is None:
        return
    is_stated = ~np.isnan(scales)
    # `Sizes in mm` is printed on many forms whose columns are in µm, so it contradicts nothing.
    is_general = scale_of(title.value) == 1
    skipped = (is_stated & is_general).astype(np.int32)
    codes = np.where(skipped, 0, around.fill("unit", body.table.columns, sheet_rows, skipped))
    titled = _known_scales(records, body, codes.astype(np.int32))
    if (is_stated & ~np.isnan(titled) & (titled != scales) & (titled != 1)).any():
        records.problems.append((body.table.line, UNIT_IN_TWO_WAYS))
    scales[~is_stated] = titled[~is_stated]
    in_microns = records.values[~is_stated & (titled == MM_PER_TABLE_UNIT["um"])]
    if _has_thousandths(in_microns) and np.abs(in_microns).max() < 1:
        problem = Message(
            "the title says µm, but the values look like mm. Put the unit in the header."
        )
        records.problems.append((body.table.line, problem))


def _has_thousandths(values: Floats) -> bool:
    """Nobody writes µm to three decimals."""
    return bool((np.abs(np.round(values, 2) - values) > 1e-9).any())


def _known_scales(records: LabelledValues, body: SortedTable, units: Codes) -> Floats:
    """Return the mm in each unit: NaN where there is none, and NO_LENGTH for an unknown one."""
    scales = records.texts.apply(
        lambda text: (scale_of(text) or NO_LENGTH) if text else np.nan, units, float
    )
    if not body.table.header.form.any_unit:
        records.complain(scales == NO_LENGTH, lambda n: _unknown_unit(records.texts[units[n]]))
    return scales


def _apply_units(records: LabelledValues, asked: float | None) -> None:
    scales = records.scales
    is_stated = ~np.isnan(scales)
    if asked is not None:
        if (differs := is_stated & (scales != asked)).any():
            problem = against_asked_unit(UNIT_NAMES.get(scales[differs][0], "?"))
            records.problems.append((int(records.lines[differs][0]), problem))
        scales[:] = asked
    elif not is_stated.all():
        _check_unstated(records, is_stated)
    records.values = records.values * np.where(scales > 0, scales, 1)


def _check_unstated(records: LabelledValues, is_stated: Bools) -> None:
    """A value without a unit is in mm, unless something near it suggests another unit."""
    bare = ~is_stated & ~np.isnan(records.values)
    others = is_stated & (records.scales != 1)
    if others.any():
        problem = Message("the unit is missing here, though other values have one. Add it.")
        records.complain(bare & (records.values != 0), lambda _: problem)
        return
    mention = records.around.first(MENTIONED_UNIT)
    is_fine = _has_thousandths(records.values[bare])
    if mention and bare.any() and not (is_fine and mention.value == "µm"):
        problem = Message(
            "the title mentions {unit}, but the columns name no unit. Put the unit in the header, "
            "or give --unit.",
            unit=UNIT_NAMES[scale_of(mention.value) or 1],
        )
        records.problems.append((int(records.lines[bare][0]), problem))


def asked_scale(unit: str | None) -> float | None:
    """Return the size in mm of the unit that the user gave, if there is one."""
    if unit and unit not in MM_PER_TABLE_UNIT:
        raise InputError(
            Message(
                "--unit: the values of a table cannot be in {unit}. Use mm, um or in.", unit=unit
            )
        )
    return MM_PER_TABLE_UNIT[unit] if unit else None


def _heading_scales(body: SortedTable) -> list[float]:
    """The scale that each column's heading gives. One unit in the header holds for them all."""
    scales = [(scale_of(c.unit) or NO_LENGTH) if c.unit else None for c in body.values]
    stated = {scale for scale in scales if scale is not None}
    if NO_LENGTH in stated and not body.table.header.form.any_unit:
        unit = body.values[scales.index(NO_LENGTH)].unit
        body.problems.append((body.table.line, _unknown_unit(unit)))
    elif len(stated) > 1 and None in scales:
        problem = Message("the columns have different units, and some have none. Give each one.")
        body.problems.append((body.table.line, problem))
    default = stated.pop() if len(stated) == 1 else np.nan
    return [default if scale is None else scale for scale in scales]


def against_asked_unit(unit: str) -> str:
    """Return the problem of a file that states `unit`, though the user gave another."""
    return Message("the table's unit is {unit}, against --unit. Leave --unit out.", unit=unit)


def _unknown_unit(unit: str) -> str:
    """Return the problem of a unit that is not known."""
    return Message("unknown unit {unit}. Use mm, µm or in.", unit=repr(unit[:20]))
