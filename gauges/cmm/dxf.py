"""The figures of a DXF drawing."""

import io
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44, Vec3
from ezdxf.units import METER_FACTOR
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gauges.cmm.cloud import outlines_of, plane_axes
from gauges.cmm.figures import Outlines
from gauges.cmm.headings import role_of_title
from gauges.cmm.rollers import roller_rings
from gauges.files.source import MEGABYTE, Source
from gauges.files.units import MM_PER_UNIT
from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.lobes import lobes_of

LIMIT_MB = 50
_MOST_ENTITIES = 200_000
_DEEPEST_BLOCK = 12
_FEWEST_POINTS = 24  # POINT entities; fewer are marks, such as centres
_ARC_STEP = math.radians(1.5)
_JOINED = 5e-4  # of the drawing's size: ends this close belong to one figure
_BINARY = b"AutoCAD Binary DXF"

_Placed = tuple[Any, Matrix44]


def read_dxf(source: Source, unit: str | None = None) -> Outlines:
    """The figures of a drawing, in mm. `unit` replaces the one that it declares.

    Straight pieces give their ends alone: they are chords of a curve whose ends are true.
    """
    drawing, notes = _open(source), []
    declared = drawing.header.get("$INSUNITS", 0)
    per_metre = METER_FACTOR[declared] if declared in range(len(METER_FACTOR)) else None
    scale = MM_PER_UNIT[unit] if unit else round(1000 / per_metre, 6) if per_metre else 1.0
    if not (unit or per_metre):
        notes.append(Message("the drawing declares no unit; read as mm"))
    layers = _shapes(drawing, scale)
    if nominal := _nominal_layers(layers):
        notes.append(Message("the nominal layers were left out: {names}", names=", ".join(nominal)))
    shapes = defaultdict[str, list[Floats]](list)
    for (layer, kind), some in layers.items():
        shapes[kind] += [] if layer in nominal else some
    dots = shapes.pop("POINT", [])
    pieces = [piece for some in shapes.values() for piece in some]
    if not pieces and len(dots) < _FEWEST_POINTS:
        raise InputError(
            Message(
                "the model space has no lines, arcs, splines or points. Export the rotor's outline."
            )
        )
    figures = _joined(pieces) if pieces else []
    if len(dots) >= _FEWEST_POINTS:
        cloud = np.concatenate(dots).T
        scan = outlines_of(cloud[plane_axes(cloud)], scale, notes)
        if any(map(lobes_of, scan.figures)):
            # An export may draw the nominal curve under the measured points.
            ignored = [Message("the drawing's points were measured, and not its curves")]
            return replace(scan, notes=[*scan.notes, *(ignored if pieces else ())])
    rollers, pockets = roller_rings([_flat(circle) for circle in shapes.get("CIRCLE", [])])
    if pockets:
        notes.append(
            Message("of two circles in one place, the larger was taken for the roller's pocket")
        )
    outlines = Outlines([_flat(figure) for figure in figures], scale, notes, rollers)
    return _by_height(outlines, figures)


def _flat(vertices: Floats) -> Points:
    return np.asarray(vertices[:, 0] + 1j * vertices[:, 1])


def _by_height(outlines: Outlines, figures: list[Floats]) -> Outlines:
    """The same outlines, with `heights` where toothed figures lie at more than one."""
    heights = defaultdict(list)
    for figure, flat in zip(figures, outlines.figures, strict=True):
        if lobes_of(flat):
            heights[round(float(np.median(figure[:, 2])), 1)].append(flat)
    if len(heights) < 2:
        return outlines
    return replace(outlines, figures=heights[min(heights)], heights=dict(heights))


def _nominal_layers(shapes: dict[tuple[str, str], list[Floats]]) -> list[str]:
    """The layers that are named as nominal, if another one is named as actual."""
    roles = {layer: role_of_title([layer.strip("0123456789")]) for layer, _ in shapes}
    if "actual" not in roles.values():
        return []
    return sorted(layer for layer, role in roles.items() if role == "nominal")


def _shapes(drawing: Drawing, scale: float) -> dict[tuple[str, str], list[Floats]]:
    """For each layer and type of entity, the points on each entity, as rows of x, y and z in mm."""
    shapes = defaultdict(list)
    try:
        for count, (entity, matrix) in enumerate(_entities(drawing.modelspace(), Matrix44(), 0)):
            if count > _MOST_ENTITIES:
                raise InputError(
                    Message(
                        "the drawing has over {limit} entities. Export the rotor alone.",
                        limit=_MOST_ENTITIES,
                    )
                )
            if vertices := _vertices(entity):
                points = scale * np.array([v.xyz for v in matrix.transform_vertices(vertices)])
                if not np.all(np.abs(points) < 1e12):
                    raise ValueError
                shapes[entity.dxf.layer, entity.dxftype()].append(points)
    except InputError:
        raise
    except Exception:  # ezdxf has no one exception for an entity that is broken
        raise InputError(
            Message("an entity of the drawing is damaged. Export it again from CAD.")
        ) from None
    return shapes


def _open(source: Source) -> Drawing:
    if len(source.data) > LIMIT_MB * MEGABYTE:
        raise InputError(
            Message(
                "the drawing is over the limit of {limit} MB. Export the rotor alone.",
                limit=LIMIT_MB,
            )
        )
    logging.getLogger("ezdxf").setLevel(logging.ERROR)
    data = source.data
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        data = data.decode("utf-16", "replace").encode()
    data = data.removeprefix(b"\xef\xbb\xbf")
    try:
        if data.startswith(_BINARY):
            return Drawing.load(binary_tags_loader(data))
        if b"EOF" not in data[-200:].upper() and b"ENDSEC" not in data[-200:].upper():
            raise ValueError
        lines = b"\n".join(line.strip() for line in data.strip().splitlines()) + b"\n"
        drawing = recover.read(io.BytesIO(lines))[0]
    except Exception:
        raise InputError(
            Message("this is not a DXF drawing, or it is truncated. Export it again from CAD.")
        ) from None
    if b"$INSUNITS" not in data:
        drawing.header["$INSUNITS"] = 0  # ezdxf fills in metres
    return drawing


def _entities(layout: Iterable[Any], matrix: Matrix44, depth: int) -> Iterator[_Placed]:
    if depth > _DEEPEST_BLOCK:
        raise InputError(
            Message(
                "blocks are nested over {limit} deep. Explode them in CAD.", limit=_DEEPEST_BLOCK
            )
        )
    for entity in layout:
        layers = entity.doc.layers if entity.doc else ()
        if entity.dxf.is_supported("layer") and entity.dxf.layer in layers:
            layer = entity.doc.layers.get(entity.dxf.layer)
            if layer.is_off() or layer.is_frozen():
                continue
        if entity.dxftype() == "INSERT":
            for insert in entity.multi_insert() if entity.mcount > 1 else [entity]:
                yield insert, matrix  # no shape of its own, but it counts towards the limit
                yield from _entities(insert.block() or (), insert.matrix44() @ matrix, depth + 1)
        elif entity.dxftype() in ("LWPOLYLINE", "POLYLINE"):
            yield from ((piece, matrix) for piece in entity.virtual_entities())
        else:
            yield entity, matrix


def _vertices(entity: Any) -> list[Any]:
    """Points on the entity in world coordinates, its two ends first and last."""
    kind = entity.dxftype()
    if kind == "POINT":
        # CAD keeps the ends of dimensions as points on a layer of this name.
        return [] if entity.dxf.layer.lower() == "defpoints" else [entity.dxf.location]
    if kind == "LINE":
        return [entity.dxf.start, entity.dxf.end]
    if kind == "ARC":
        sweep = math.radians((entity.dxf.end_angle - entity.dxf.start_angle) % 360 or 360)
        return list(entity.vertices(entity.angles(3 + int(sweep / _ARC_STEP))))
    if kind == "CIRCLE":
        return list(entity.vertices(np.linspace(0, 360, 241)))
    if kind == "ELLIPSE":
        return list(entity.vertices(entity.params(241)))
    if kind == "SPLINE":
        if entity.dxf.degree == 1:  # a chain of chords
            return [
                Vec3(point)
                for point in (
                    entity.control_points if len(entity.control_points) else entity.fit_points
                )
            ]
        spline = entity.construction_tool()
        knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
        spans = len(knots) - 1
        steps = np.linspace(0, spans, max(40, min(8 * spans, 4000), spans) + 1)
        return list(spline.points(np.interp(steps, np.arange(spans + 1), knots).tolist()))
    return []


def _joined(pieces: list[Floats]) -> list[Floats]:
    """The pieces grouped into figures by their shared ends."""
    ends = np.concatenate([piece[[0, -1]] for piece in pieces])
    lengths = np.linalg.norm(ends[::2] - ends[1::2], axis=1)
    from_middle = np.linalg.norm(ends - np.median(ends, axis=0), axis=1)
    size = max(float(np.median(from_middle)), float(np.median(lengths)))
    distance, neighbour = map(np.asarray, KDTree(ends).query(ends, k=4))
    end, rank = np.nonzero(distance <= 2 * _JOINED * size)
    links = coo_array(
        (np.ones(len(end)), (end // 2, neighbour[end, rank] // 2)), shape=(len(pieces),) * 2
    )
    groups = defaultdict(list)
    for piece, label in zip(
        pieces, connected_components(links, directed=False)[1].tolist(), strict=True
    ):
        groups[label].append(piece)
    return [np.unique(np.concatenate(group).round(9), axis=0) for group in groups.values()]
