"""Tables of x, y (, z) from a coordinate measuring machine."""

from itertools import islice

import numpy as np

from gauges.files import Source
from gauges.outlines.surveyed import UNITS, Outlines
from gauges.tables.cells import MILLIMETRES, clean, number
from gauges.tables.grid import Grid, sheets
from gauges.tables.headers import Header
from gauges.tables.table import NoHeader, Schema, Table, read_columns
from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.outline.fitting import fit_circle

MOST_POINTS = 1_000_000
_LEVEL_DEG = 0.2  # a tilt that shortens П by 0.4 µm
_SCHEMA = Schema(required=(("x",), ("y",)), optional=("z",))
_UNITS = MILLIMETRES | UNITS


def read_points(source: Source, unit: str | None = None, encoding: str | None = None) -> Outlines:
    """Raises NoHeader where the file is neither headed x, y nor plain columns of numbers."""
    points, scale = read_plane(source, unit, encoding)
    return Outlines(_rings(points), scale)


def read_plane(
    source: Source, unit: str | None = None, encoding: str | None = None
) -> tuple[Points, float]:
    """The points in their plane, in mm, and the unit taken. `unit` outranks the header's."""
    try:
        columns = read_columns(source, _SCHEMA, encoding, most_rows=MOST_POINTS)
    except NoHeader:
        ways = (_bare_table(grid) for sheet in sheets(source, encoding) for grid in sheet)
        if (table := next(filter(None, ways), None)) is None:
            raise
        columns = table.columns(MOST_POINTS)
    keys = [key for key in "xyz" if key in columns]
    stated = {columns.table.header.units[key] for key in keys if key in columns.table.header.units}
    if not unit and (len({_UNITS.get(name) for name in stated}) > 1 or stated - _UNITS.keys()):
        raise InputError(
            f"{source.name}: the units ({', '.join(sorted(stated))}) differ or are unknown. Give "
            "--unit."
        )
    scale = _UNITS[unit or next(iter(stated), "mm")]
    values = np.array([columns.numbers(key) for key in keys])
    columns.table.finish()
    x, y = _in_plane(values, named=columns.table.header_cells != [""], place=source.name)
    return np.unique(scale * (x + 1j * y)), scale


def _bare_table(grid: Grid) -> Table | None:
    """Columns of numbers with no header, perhaps under a title or a count: x y, x y z, or
    those and a normal."""
    try:
        rows = [(line, [c for c in cells if clean(c)]) for line, cells in islice(grid.rows(), 80)]
    except InputError:
        return None
    numeric = [
        (n, row) for n, row in rows if len(row) in (2, 3, 6) and None not in map(number, row)
    ]
    if len(numeric) < max(3, sum(bool(row) for _, row in rows) / 2):
        return None
    line, first = numeric[0]
    header = Header(len(first), {key: n for n, key in enumerate("xyz"[: len(first)])})
    return Table(grid, header, line - 1, [""], "")


def _in_plane(values: Floats, named: bool, place: str) -> Floats:
    if len(values) == 2:
        return values
    spans = np.ptp(values, axis=1)
    if not named and np.all(np.diff(values[0]) == 1):
        return values[1:]  # the first column only numbers the points
    flat = int(spans.argmin())
    centred = values - values.mean(axis=1, keepdims=True)
    spread, axes = np.linalg.eigh(centred @ centred.T)
    tilt = float(np.degrees(np.arccos(min(1, abs(axes[flat, 0])))))
    if tilt > _LEVEL_DEG and spread[0] < 0.1 * np.sum(centred[flat] ** 2):
        raise InputError(
            f"{place}: the points lie in a plane tilted by {tilt:.1f}°, so either the rotor or the "
            "scan was not level. Align z with the rotor's axis, and export them again."
        )
    if spans[flat] <= 0.02 * spans.max():
        return values[[(flat + 1) % 3, (flat + 2) % 3]]
    if named and 0.8 < spans[0] / spans[1] < 1.25:
        return values[:2]  # several heights of one rotor
    raise InputError(
        f"{place}: the points do not lie in a plane of the axes. Align z with the rotor's axis, "
        "and head the columns x, y, z."
    )


def _rings(points: Points) -> list[Points]:
    """Split off a bore or a rim, which stands clear of the teeth in radius."""
    if len(points) < 12:
        return [points]
    radius = np.abs(points - fit_circle(points[:: len(points) // 500 + 1])[0])
    order = np.argsort(radius)
    breaks = np.flatnonzero(np.diff(radius[order]) > 0.1 * np.median(radius)) + 1
    return [points[np.sort(ring)] for ring in np.split(order, breaks)]
