"""The unit of each value of a table, wherever the table states it."""

import numpy as np

from gauges.files.units import MM_PER_TABLE_UNIT
from gauges.tables.coded_sheet import Codes, Texts
from gauges.tables.rows.sort_rows import SortedTable
from gauges.tables.words import scale_of
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message

NO_LENGTH = -1.0  # in place of a scale, for a unit such as bar


def asked_scale(unit: str | None) -> float | None:
    """The millimetres in the unit that the user gave."""
    if unit and unit not in MM_PER_TABLE_UNIT:
        raise InputError(
            Message(
                "--unit: the values of a table cannot be in {unit}. Use mm, um or in.", unit=unit
            )
        )
    return MM_PER_TABLE_UNIT[unit] if unit else None


def scales_of(texts: Texts, units: Codes) -> Floats:
    """The millimetres in each unit: NaN where there is none, and NO_LENGTH for an unknown one."""
    return texts.apply(lambda text: (scale_of(text) or NO_LENGTH) if text else np.nan, units, float)


def heading_scales(body: SortedTable) -> list[float]:
    """The scale that each column's heading gives. One unit in the header holds for them all."""
    scales = [(scale_of(c.unit) or NO_LENGTH) if c.unit else None for c in body.values]
    stated = {scale for scale in scales if scale is not None}
    if NO_LENGTH in stated and not body.block.header.form.any_unit:
        unit = body.values[scales.index(NO_LENGTH)].unit
        body.problems.append((body.block.line, unknown_unit(unit)))
    elif len(stated) > 1 and None in scales:
        problem = Message("the columns have different units, and some have none. Give each one.")
        body.problems.append((body.block.line, problem))
    default = stated.pop() if len(stated) == 1 else np.nan
    return [default if scale is None else scale for scale in scales]


def unknown_unit(unit: str) -> str:
    """Why a unit cannot be used."""
    return Message("unknown unit {unit}. Use mm, µm or in.", unit=repr(unit[:20]))
