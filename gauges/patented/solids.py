"""The parts as solids, and a gauge as a STEP file. Only this module needs build123d."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import build123d as cad

from gauges.patented.mechanism import Mechanism
from gauges.patented.shapes import GaugePart, Prism, X, Y, cylinder

_BESIDE = 40.0  # between the gauge and the parts that lie beside it


def prism_solid(prism: Prism) -> Any:
    """The solid of one prism. Its arcs stay true arcs."""
    start, end = prism.bounds[prism.axis]

    def point(at: complex) -> tuple[float, ...]:
        coordinates = [at.real, at.imag]
        coordinates.insert(prism.axis, start)
        return tuple(coordinates)

    direction = cad.Vector([float(axis == prism.axis) for axis in range(3)])
    if prism.is_round:
        first, second = prism.outline.vertices.tolist()
        plane = cad.Plane(point((first + second) / 2), z_dir=direction)
        return cad.Solid.make_cylinder(abs(second - first) / 2, end - start, plane)
    edges = []
    for first, second, bulge in prism.outline.pieces():
        if abs(bulge) > 1e-9:
            middle = (first + second) / 2 - 0.5j * bulge * (second - first)
            edges.append(cad.Edge.make_three_point_arc(point(first), point(middle), point(second)))
        elif abs(second - first) > 1e-9:
            edges.append(cad.Edge.make_line(point(first), point(second)))
    return cad.Solid.extrude(cad.Face(cad.Wire(edges)), direction * (end - start))


def solid(part: GaugePart) -> Any:
    """One part. A thread is a plain cylinder of its core diameter, in the hole and on the screw."""
    first, *others = map(prism_solid, part.prisms)
    removed = list(map(prism_solid, part.removed))
    for thread in part.threads:
        outside, core = (
            prism_solid(cylinder(thread.axis, thread.at, diameter, thread.span))
            for diameter in (thread.thread + 0.2, thread.diameter)
        )
        removed.append(outside.cut(core))
    whole = first.fuse(*others) if others else first
    [result] = (whole.cut(*removed) if removed else whole).solids()
    return result


def step_file(mechanism: Mechanism, name: str) -> bytes:
    """The gauge closed on its master. The riser and the test piece lie beside it.

    Each solid is named by its item number and its purpose, such as `03 plate`.
    """
    layout, children = mechanism.layout, []
    labelled = [
        (f"{item.number:02} {part.stem or part.key}", part)
        for item in mechanism.items()
        for part in item.parts
    ]
    labelled += [(part.stem, part) for part in mechanism.rotors]
    counts, seen = Counter(label for label, _ in labelled), Counter[str]()
    bench = mechanism.part("guide").bounds[2][0]
    aside = max(layout.half_width, layout.rotor_radius) * 2 + _BESIDE
    for label, part in labelled:
        child = solid(part)
        if part in mechanism.riser:
            child = child.translate((0, aside, bench))
        elif part in mechanism.rotors[1:]:
            along = mechanism.part("guide").bounds[X][1] - part.bounds[X][0] - _BESIDE
            child = child.translate((along, aside - sum(part.bounds[Y]) / 2, bench))
        seen[label] += 1
        child.label = f"{label} {seen[label]}" if counts[label] > 1 else label
        children.append(child)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gauge.step"
        cad.export_step(cad.Compound(children=children, label=name), path)
        return path.read_bytes()
