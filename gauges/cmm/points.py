"""Tables of points from a coordinate measuring machine."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gauges.cmm.cloud import outlines_of, plane_axes
from gauges.cmm.figures import Deviations, Outlines
from gauges.cmm.headings import Role
from gauges.cmm.point_table import PointTable, find_point_table, no_points, only_nominal
from gauges.files.source import Source, named
from gauges.files.units import MM_PER_UNIT
from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.lobes import lobes_of

_LARGEST_DEVIATION_MM = 1.0  # an unnamed column of larger numbers is taken for something else
_LEAST_STEP_OF_HEIGHT_MM = 0.2
_FEWEST_DEVIATIONS = 5  # different values; a scan at a few heights has fewer


@dataclass(frozen=True, eq=False)
class Scan:
    """The points of a table, as the rows x, y and z, in mm.

    `moves` are the deviations as vectors. `stray` is the rms of a column that may be a deviation
    but has no direction, and `stray_is_likely` says that the header suggests so. `normals` are
    given where the deviations lie along them.
    """

    points: Floats
    unit: float
    notes: tuple[str, ...] = ()
    headed_nominal: bool = False
    moves: Floats | None = None
    normals: Floats | None = None
    stray: float = 0.0
    stray_is_likely: bool = False


def read_points(source: Source, unit: str | None = None, encoding: str | None = None) -> Outlines:
    """The figures of a table. Raises NoHeader where the file holds no points."""
    table = find_point_table(source, encoding)
    scan = read_scan(table, source, unit)
    with named(source):
        axes = plane_axes(scan.points)
        outlines = outlines_of(scan.points[axes], scan.unit, scan.notes)
        if scan.moves is not None:
            outlines = replace(outlines, deviations=_deviations(scan, scan.moves, axes))
        elif scan.stray:
            stray = Deviations(scan.stray, headed_nominal=False, likely=scan.stray_is_likely)
            outlines = replace(outlines, deviations=stray)
    return outlines


def _deviations(scan: Scan, moves: Floats, axes: list[int]) -> Deviations:
    size = float(np.sqrt(np.mean(np.sum(moves**2, axis=0))))
    if size > _LARGEST_DEVIATION_MM:
        raise InputError(
            Message(
                "the deviations would be about {size:.3g} mm, so they seem to have another unit "
                "than the points. Add the unit to their heading, as in Dev [µm].",
                size=size,
            )
        )
    added, subtracted = (
        outlines_of((scan.points + sign * moves)[axes], scan.unit, scan.notes) for sign in (1, -1)
    )
    normals = None
    if scan.normals is not None:
        some = slice(None, None, scan.points.shape[1] // 500 + 1)
        x, y = axes[:2]
        points, along = (v[x, some] + 1j * v[y, some] for v in (scan.points, scan.normals))
        normals = points, along
    return Deviations(size, scan.headed_nominal, added, subtracted, normals)


def read_scan(table: PointTable, source: Source, unit: str | None = None) -> Scan:
    """The numbers of the table by their meaning. `unit` replaces that of the header."""
    if table.headings:
        return _by_headings(table, unit)
    scale = MM_PER_UNIT[unit or "mm"]
    if len(table.numeric) <= 8:
        points = _by_contents(table.values(table.numeric))
        if points is not None and (not table.labelled or _has_teeth(points)):
            return Scan(scale * points, scale, stray=_unevenness(scale * points))
        if points is None and holds_points(table):
            raise InputError(
                Message(
                    "{file}: the table has no header, so it cannot be told which of its {n} "
                    "columns of numbers are the actual points. Add a row that names them x, y, z.",
                    file=table.grid.place,
                    n=len(table.numeric),
                )
            )
    raise no_points(source)


def _unevenness(points: Floats) -> float:
    """The rms of a third column about a plane, where it may be deviations and not heights."""
    x, y, z = points[:, :: points.shape[1] // 3000 + 1]
    if np.ptp(z) > _LEAST_STEP_OF_HEIGHT_MM or len(np.unique(z)) < _FEWEST_DEVIATIONS:
        return 0.0
    plane = np.column_stack([x, y, np.ones_like(x)])
    return float(np.std(z - plane @ np.linalg.lstsq(plane, z)[0]))


def holds_points(table: PointTable) -> bool:
    """Whether the table is headed x and y, or else its numbers form a toothed outline."""
    if table.headings:
        return True
    return len(table.numeric) <= 8 and _has_teeth(_without_numbering(table.values(table.numeric)))


def _has_teeth(rows: Floats) -> bool:
    pairs = [(0, 1), (1, 2), (2, 0)] if len(rows) > 2 else [(0, 1)]
    return any(lobes_of(rows[a] + 1j * rows[b]) for a, b in pairs)


def _in_space(rows: Floats) -> Floats:
    return np.vstack([rows, np.zeros((3 - len(rows), rows.shape[1]))])


def _without_numbering(columns: Floats) -> Floats:
    """Without the first columns of whole numbers that only count the points or the scans."""
    while len(columns) > 2 and np.all(columns[0] == columns[0].round()):
        if np.median(np.diff(columns[0])) <= 0 and len(columns) <= 3:
            break  # whole numbers that do not count up are a coordinate
        if np.mean(np.diff(columns[0]) >= 0) < 0.9:
            break
        columns = columns[1:]
    return columns


def _by_contents(columns: Floats) -> Floats | None:
    """Columns without a header: x y or x y z, perhaps numbered, perhaps with a normal."""
    columns = _without_numbering(columns)
    half = len(columns) // 2
    if len(columns) in (4, 6) and _are_normals(columns[half:]):
        columns = columns[:half]
    return _in_space(columns) if len(columns) <= 3 else None


def _are_normals(rows: Floats) -> bool:
    return bool(np.all(np.abs(np.linalg.norm(rows, axis=0) - 1) < 0.02))


def _columns_of(table: PointTable, role: Role) -> list[int]:
    """The x, y and perhaps z columns that have this role; empty where x or y is missing."""
    axes = [
        [n for n, h in enumerate(table.headings) if (h.role, h.axis) == (role, axis)]
        for axis in range(3)
    ]
    if not (axes[0] and axes[1]):
        return []
    # Nominal and actual normals differ too little to matter.
    if role != "normal" and max(map(len, axes)) > 1:
        raise _cannot_tell(table)
    return [columns[0] for columns in axes if columns]


def _cannot_tell(table: PointTable, others: Sequence[int] = ()) -> InputError:
    headings = enumerate(table.headings[:20])
    names = ", ".join(h.text[:20] for n, h in headings if h.axis in (0, 1) or n in others)
    return InputError(
        Message(
            "{file}: it cannot be told which of the columns {names} are the actual points and "
            "which the nominal ones. Head the actual ones X act and Y act.",
            file=table.grid.place,
            names=names,
        )
    )


def _point_columns(table: PointTable) -> tuple[list[int], Role]:
    """The columns to start from, and whether they are actual, nominal or not said to be either."""
    if actual := _columns_of(table, "actual"):
        return actual, "actual"
    plain, nominal, unknown = (_columns_of(table, role) for role in ("plain", "nominal", "unknown"))
    if unknown and (plain or nominal):
        raise _cannot_tell(table)
    if plain and nominal:
        return plain, "actual"
    if not (plain or nominal or unknown):
        raise only_nominal(table.grid.place)
    return (nominal, "nominal") if nominal else (plain or unknown, "plain")


def _scale(table: PointTable, columns: Sequence[int], unit: str | None) -> float | None:
    stated = {name for n in columns if (name := table.headings[n].unit)}
    if not unit and (len(stated) > 1 or stated - MM_PER_UNIT.keys()):
        raise InputError(
            Message(
                "{file}: the units ({units}) differ or are unknown. Give --unit.",
                file=table.grid.place,
                units=", ".join(sorted(stated)),
            )
        )
    return MM_PER_UNIT[unit or stated.pop()] if unit or stated else None


def _by_headings(table: PointTable, unit: str | None) -> Scan:
    columns, role = _point_columns(table)
    if len(columns) == 2:  # one z may serve both the nominal and the actual points
        heights = [n for n, h in enumerate(table.headings) if h.axis == 2]
        columns += [n for n in heights if table.headings[n].role in ("plain", "nominal")][:1]
    columns = columns[:2] + [n for n in columns[2:] if n in table.numeric]
    scale = _scale(table, columns, unit) or 1.0
    if role == "actual":
        names = ", ".join(table.headings[n].text for n in columns)
        notes = (Message("the columns {names} were measured", names=names),)
        return Scan(scale * _in_space(table.values(columns)), scale, notes)
    normals, vector = _columns_of(table, "normal"), _columns_of(table, "deviation")
    rest = [
        n
        for n in table.numeric
        if table.headings[n].axis is None and table.headings[n].role != "tolerance"
    ]
    along = [n for n in rest if table.headings[n].role == "deviation"]
    unnamed = [] if vector or along else rest
    extra = vector or (along + normals if len(along) == 1 else along or rest)
    values = table.values(columns + extra)
    scan = Scan(scale * _in_space(values[: len(columns)]), scale, headed_nominal=role == "nominal")
    more = values[len(columns) :]
    if unnamed and (twins := _twins(scan.points, scale * more)):
        raise _cannot_tell(table, [unnamed[n] for n in twins])
    own_scale = _scale(table, vector or along[:1], None) or scale
    if vector:
        return replace(scan, moves=own_scale * _in_space(more))
    if len(along) == 1 and normals and _are_normals(more[1:]):
        direction = _in_space(more[1:])
        return replace(scan, moves=own_scale * more[0] * direction, normals=direction)
    if role == "nominal":
        raise only_nominal(table.grid.place)
    candidates = more[: len(along) or None]
    sizes = own_scale * np.sqrt(np.mean(candidates**2, axis=1))
    likely = bool(along or normals)
    if likely:  # large numbers may be micrometres, unless they are whole and only count
        measured = np.any(candidates != candidates.round(), axis=1) | bool(along)
        sizes = np.where(measured & (sizes >= _LARGEST_DEVIATION_MM), sizes / 1000, sizes)
    stray = float(sizes[sizes < _LARGEST_DEVIATION_MM].max(initial=0))
    return replace(scan, stray=stray, stray_is_likely=likely)


def _twins(points: Floats, others: Floats) -> list[int]:
    """The rows of `others` that are another version of a coordinate: near to it, but not equal."""
    across = points[np.ptp(points, axis=1) > np.ptp(points, axis=1).max() / 2]
    return [
        n
        for n, row in enumerate(others)
        if 0 < np.std(across - row, axis=1).min() < _LARGEST_DEVIATION_MM
    ]
