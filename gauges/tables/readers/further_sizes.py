"""The columns of a sheet that hold the further sizes of a design, such as the width."""

import math
from collections.abc import Iterator

import numpy as np

from gauges.files.cell_marks import STRUCK_OUT
from gauges.files.problems import UNIT_IN_TWO_WAYS, not_a_number
from gauges.tables.columns.header import Column
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.readers.temperatures import temperature_in_row
from gauges.tables.rows.sort_rows import SortedTable
from gauges.tables.title_block.facts_in_text import TEMPERATURE_KEYS
from gauges.tables.words import scale_of, words_of
from metrology.arrays import Floats
from metrology.design import REFERENCE_TEMPERATURE, RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.measurement.further_sizes import SizeReading, SizesRead
from metrology.message import Message, led_by

_SAME_TEMPERATURE = 0.25  # K: this changes 20 mm of steel by less than 0.1 µm
_OWN_TEMPERATURE = Message(
    "its row has a temperature of its own but no other reading. Put the size in a row with a "
    "reading, or in a sheet of sizes alone."
)
_NOT_CORRECTED = Message(
    "its sizes are not corrected for temperature, because their sheet has no other reading of it"
)


def further_sizes(
    rotors: Rotors, design: RotorDesign, celsius: list[Floats]
) -> dict[str, SizesRead]:
    """Return the sizes by serial. Each problem is added to those of the sheet.

    `celsius` has each value's temperature of the rotor and of the master. The master's stands for
    that of the instrument.
    """
    records, found = rotors.records, dict[str, SizesRead]()
    for index, body in enumerate(records.bodies):
        columns = [column for column in body.table.header.columns if column.size]
        columns = [c for c in columns if c.size not in body.table.header.form.hand_sizes]
        cells, own_scales = body.table.cells, records.scales[records.tables == index]
        sheet_scales = set(own_scales[own_scales > 0].tolist()) - {1.0} if columns else set()
        for row, serial, value in _rows(rotors, index) if columns else ():
            for column in (column for column in columns if cells.codes[row, column.index]):
                try:
                    length = _length(body, row, column, design, sheet_scales)
                    warmth = 0.0 if value is None else _warmth(body, row, value, celsius)
                except InputError as error:
                    line = int(cells.lines[row, column.index])
                    records.problems.append((line, led_by(column.size, error.problems[0])))
                    continue
                own = found.setdefault(serial, SizesRead())
                kind = None if words_of(column.size).rotor else column.labels.get("rotor")
                own.readings.append(SizeReading(column.size, kind, length, warmth))
                if value is None and any(key in records.labels for key in TEMPERATURE_KEYS):
                    own.hold_reason = _NOT_CORRECTED
                if cells.flags[row, column.index] & STRUCK_OUT:
                    own.hold_reason = Message("its readings are struck out in the sheet")
    return found


def _rows(rotors: Rotors, table: int) -> Iterator[tuple[int, str, int | None]]:
    """Yield each row of a table with its serial, and with the value that it goes by.

    A row may hold a size and no other reading. It then goes by its rotor's last value so far.
    """
    records, body = rotors.records, rotors.records.bodies[table]
    own = np.flatnonzero(records.tables == table)
    value_in_row = dict(zip(records.rows[own].tolist(), own.tolist(), strict=True))
    latest = dict(zip(rotors.serials, rotors.first.tolist(), strict=True))
    serials = body.labels.get("serial")
    for row in range(len(body.table.cells)):
        if row in value_in_row:
            serial = rotors.serials[rotors.owner[value_in_row[row]]]
            latest[serial] = value_in_row[row]
        elif serials is not None and serials[row] and row not in body.screening.left_out:
            serial = records.texts[serials[row]]
        else:
            continue
        yield row, serial, latest.get(serial)


def _warmth(body: SortedTable, row: int, value: int, celsius: list[Floats]) -> float:
    """How much warmer the rotor was than the instrument, in K.

    Only values have temperatures. So a row of sizes alone must agree with the value it goes by.
    """
    known = (float(each[value]) for each in celsius)
    rotor, master = (REFERENCE_TEMPERATURE if math.isnan(one) else one for one in known)
    for key, taken in zip(TEMPERATURE_KEYS, (rotor, master), strict=True):
        own = temperature_in_row(body, key, row)
        if own is not None and abs(own - taken) > _SAME_TEMPERATURE:
            raise InputError(_OWN_TEMPERATURE)
    return rotor - master


def _length(
    body: SortedTable, row: int, column: Column, design: RotorDesign, sheet_scales: set[float]
) -> float:
    """A size is in mm, unless its own heading or cell names a unit.

    `sheet_scales` are the sheet's other units. A size that could be in one of them is refused.
    """
    texts, code = body.table.cells.texts, body.table.cells.codes[row, column.index]
    if not abs(value := float(texts.numbers[code])) < 1e9:
        raise InputError(not_a_number(texts[code]))
    headed = scale_of(column.unit) if column.unit else None
    if column.unit and headed is None:
        raise InputError(
            Message("unknown unit {unit}. Use mm, µm or in.", unit=repr(column.unit[:20]))
        )
    scales = {scale for scale in (headed, float(texts.scales[code])) if scale and scale > 0}
    if len(scales) > 1:
        raise InputError(UNIT_IN_TWO_WAYS)
    length = round(value * min(scales, default=1.0), 7)
    declared = [
        size for kind in ROTORS for size in design.of(kind).sizes if size.name == column.size
    ]
    if all(size.is_absurd(length) for size in declared):
        raise InputError(
            Message(
                "{value:g} mm is far from what the design allows. Give the size itself, and put "
                "its unit in the heading.",
                value=length,
            )
        )
    if not scales and any(
        not size.is_absurd(value * scale) for size in declared for scale in sheet_scales
    ):
        raise InputError(
            Message("it may be in mm or in the sheet's unit. Put its unit in the heading.")
        )
    return length
