"""The figures of a DXF drawing."""

import io
import logging
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Matrix44
from ezdxf.units import METER_FACTOR
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from gauges.files import MEGABYTE, Source
from gauges.outlines.surveyed import UNITS, Outlines
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.message import Message

LIMIT_MB = 50
_MOST_ENTITIES = 200_000
_DEEPEST_BLOCK = 12
_ARC_STEP = math.radians(1.5)
_JOINED = 5e-4  # of the drawing's size: ends this close belong to one figure
_BINARY = b"AutoCAD Binary DXF"

_Placed = tuple[Any, Matrix44]


def read_dxf(source: Source, unit: str | None = None) -> Outlines:
    """Straight pieces give their ends alone: they are chords of a curve whose ends are true."""
    drawing, notes = _open(source), []
    declared = drawing.header.get("$INSUNITS", 0)
    per_metre = METER_FACTOR[declared] if declared in range(len(METER_FACTOR)) else None
    scale = UNITS[unit] if unit else round(1000 / per_metre, 6) if per_metre else 1.0
    if not (unit or per_metre):
        notes.append(Message("the drawing declares no unit; read as mm"))
    pieces, circles = [], defaultdict(list)
    try:
        for count, (entity, matrix) in enumerate(_entities(drawing.modelspace(), Matrix44(), 0)):
            if count > _MOST_ENTITIES:
                raise InputError(
                    f"the drawing has over {_MOST_ENTITIES} entities. Export the rotor alone."
                )
            if vertices := _vertices(entity):
                points = scale * np.array(
                    [complex(v.x, v.y) for v in matrix.transform_vertices(vertices)]
                )
                if not np.all(np.abs(points) < 1e12):
                    raise ValueError
                if entity.dxftype() == "CIRCLE":
                    circles[float(f"{np.ptp(points.real):.2g}")].append(points)
                pieces.append(points)
    except InputError:
        raise
    except Exception:  # ezdxf has no one exception for an entity that is broken
        raise InputError("an entity of the drawing is damaged. Export it again from CAD.") from None
    if not pieces:
        raise InputError(
            "the model space has no lines, arcs or splines. Export the rotor's outline."
        )
    rollers = [
        _inward(group) for _, group in sorted(circles.items(), reverse=True) if len(group) > 3
    ]
    return Outlines(_joined(pieces), scale, notes, spare=rollers)


def _open(source: Source) -> Drawing:
    if len(source.data) > LIMIT_MB * MEGABYTE:
        raise InputError(f"the drawing is over the limit of {LIMIT_MB} MB. Export the rotor alone.")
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
            "not a DXF drawing, or a truncated one. Export it again from CAD."
        ) from None
    if b"$INSUNITS" not in data:
        drawing.header["$INSUNITS"] = 0  # ezdxf fills in metres
    return drawing


def _entities(layout: Iterable[Any], matrix: Matrix44, depth: int) -> Iterator[_Placed]:
    if depth > _DEEPEST_BLOCK:
        raise InputError(f"blocks are nested over {_DEEPEST_BLOCK} deep. Explode them in CAD.")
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
        spline = entity.construction_tool()
        knots = np.unique(spline.knots()[spline.degree : spline.count + 1])
        spans = len(knots) - 1
        steps = np.linspace(0, spans, max(40, min(8 * spans, 4000), spans) + 1)
        return list(spline.points(np.interp(steps, np.arange(spans + 1), knots).tolist()))
    return []


def _joined(pieces: list[Points]) -> list[Points]:
    """The pieces grouped into figures by their shared ends."""
    ends = np.array([piece[[0, -1]] for piece in pieces]).ravel()
    lengths = np.abs(ends[::2] - ends[1::2])
    size = max(
        float(np.percentile(np.abs(ends - np.median(ends.real) - 1j * np.median(ends.imag)), 50)),
        float(np.median(lengths)),
    )
    tree = KDTree(np.c_[ends.real, ends.imag])
    distance, neighbour = map(np.asarray, tree.query(tree.data, k=4))
    end, rank = np.nonzero(distance <= 2 * _JOINED * size)
    links = coo_array(
        (np.ones(len(end)), (end // 2, neighbour[end, rank] // 2)), shape=(len(pieces),) * 2
    )
    groups = defaultdict(list)
    for piece, label in zip(
        pieces, connected_components(links, directed=False)[1].tolist(), strict=True
    ):
        groups[label].append(piece)
    return [np.unique(np.concatenate(group).round(9)) for group in groups.values()]


def _inward(circles: list[Points]) -> Points:
    """Of equal circles on a ring, the halves that face its centre: rollers drawn on their own."""
    centres = np.array([circle[:-1].mean() for circle in circles])
    return np.concatenate(
        [
            circle[((circle - centre) * (centres.mean() - centre).conjugate()).real > 0]
            for circle, centre in zip(circles, centres, strict=True)
        ]
    )
