"""The measured surfaces of two rotors, in the form that rolling one in the other needs.

A survey gives the metal beyond the nominal surface at some points of each tooth. Here that becomes
a table of what the mating surface feels: it rides on a burr, and it bridges a narrow nick.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Ints, Points
from metrology.geometry.rotor_set import RotorSet
from metrology.geometry.surface import Patches, on_circles
from metrology.outline.survey import Survey

_COLUMNS = 401  # of a table, across one tooth


@dataclass(frozen=True, eq=False)
class Trace:
    """Points of one nominal tooth, turned onto tooth 1, and the metal beyond each, in mm."""

    points: Points
    metal: Floats


def traces_of(survey: Survey, *, turned_over: bool = False) -> list[Trace]:
    """Every tooth of a survey, counter-clockwise. A rotor turned over is its mirror image."""
    count = len(survey.trace)
    traces = [
        Trace(points * np.exp(-2j * np.pi * tooth / count), metal)
        for tooth, (points, metal) in enumerate(zip(survey.trace, survey.deviation, strict=True))
    ]
    if turned_over:
        return [Trace(traces[-n].points.conj(), traces[-n].metal) for n in range(count)]
    return traces


@dataclass(frozen=True, eq=False)
class _MetalTable:
    """The metal that is felt, in mm: a row for each tooth, and a column for each of `places`."""

    places: Floats
    metal: Floats

    def at(self, tooth: Ints, place: Floats) -> Floats:
        column = np.interp(place, self.places, np.arange(len(self.places)))
        left = np.minimum(column.astype(np.intp), len(self.places) - 2)
        share = column - left
        before, after = self.metal[tooth, left], self.metal[tooth, left + 1]
        return np.asarray(before + share * (after - before))


def _felt(surface: Patches, metal: Floats, radius: float) -> Floats:
    """How far `metal` on a surface lifts a circle of `radius` that rests at each of its points.

    A real point lies a along the normal there and b to the side. It lifts the circle by
    a − r + √(r² − b²), and the point that lifts it most is the one that touches.
    """
    real = surface.point + metal * surface.normal
    offset = (real - surface.point[:, None]) * surface.normal[:, None].conj()
    square = radius**2 - offset.imag**2
    lift = offset.real - radius + np.sqrt(np.maximum(square, 0))
    lift = np.pad(np.where(square > 0, lift, -radius), ((0, 0), (1, 1)), mode="reflect")
    rows, highest = np.arange(len(lift)), lift[:, 1:-1].argmax(axis=1)
    before, peak, after = (lift[rows, highest + step] for step in range(3))
    # The contact lies between the sampled points, at the top of a parabola through three of them.
    bend = np.maximum(2 * peak - before - after, 1e-12)
    return np.asarray(peak + (after - before) ** 2 / (8 * bend))


def _shift_and_layer(normals: Points, metal: Floats) -> tuple[complex, float]:
    """The least-squares fit of  metal = shift·normal + layer."""
    terms = np.c_[normals.real, normals.imag, np.ones(len(metal))]
    x, y, layer = np.linalg.lstsq(terms, metal)[0]
    return complex(x, y), float(layer)


def _metal_of_shift(surface: Patches, shift: complex, layer: float) -> Floats:
    """The metal beyond a surface of a copy that is grown by `layer` and moved by `shift`."""
    local = shift * surface.normal.conj()
    return np.asarray(layer + local.real - surface.grown(layer).curvature * local.imag**2 / 2)


def _interpolated(places: Floats, known_places: Floats, known: Floats) -> Floats:
    order = np.argsort(known_places)
    return np.asarray(np.interp(places, known_places[order], known[order]))


class MeasuredTeeth:
    """A measured inner rotor, as the rollers feel it.

    Past the last measured point, a tooth is continued by its fitted shift and size.
    """

    def __init__(self, rotors: RotorSet, traces: Sequence[Trace]) -> None:
        self._profile = rotors.inner
        self._turns = np.exp(2j * np.pi * np.arange(len(traces)) / len(traces))
        outline = self._profile.outline(rotors.outer, _COLUMNS - 1)
        half = _COLUMNS // 2
        surface = self._profile.first_tooth(np.roll(outline, half)[:_COLUMNS])
        surface = surface[np.argsort(self._place(surface.point))]
        places = self._place(surface.point)
        rows = []
        for trace in traces:
            measured = self._profile.first_tooth(trace.points)
            shift, layer, rest = 0j, 0.0, trace.metal
            for _ in range(3):
                more_shift, more_layer = _shift_and_layer(measured.normal, rest)
                shift, layer = shift + more_shift, layer + more_layer
                rest = trace.metal - _metal_of_shift(measured, shift, layer)
            metal = _metal_of_shift(surface, shift, layer)
            metal += _interpolated(places, self._place(trace.points), rest)
            rows.append(_felt(surface, metal, rotors.outer.roller_radius))
        self._table = _MetalTable(places, np.array(rows))

    def _place(self, points: Points) -> Floats:
        """The signed chord from the tip of tooth 1."""
        return np.copysign(np.abs(points - self._profile.tip_radius), points.imag)

    def tooth_at(self, points: Points) -> Ints:
        """The tooth, from 0, on which each point of the nominal surface lies."""
        count = len(self._turns)
        return np.round(np.angle(points) * count / (2 * np.pi)).astype(np.intp) % count

    def metal_at(self, points: Points) -> Floats:
        """The metal, in mm, that a roller feels at these points of the nominal surface."""
        tooth = self.tooth_at(points)
        return self._table.at(tooth, self._place(points * self._turns[tooth].conj()))


class MeasuredRollers:
    """A measured outer rotor: each roller's real centre, and the metal that a tooth feels on it."""

    def __init__(self, rotors: RotorSet, traces: Sequence[Trace]) -> None:
        ring = rotors.outer
        self._turns = ring.centres() / ring.pitch_radius
        # A place on a roller is its angle from the point that is nearest to the ring's centre.
        places = np.linspace(-np.pi / 2, np.pi / 2, _COLUMNS)
        surface = on_circles(0, -np.exp(1j * places), ring.roller_radius)
        tooth_radius = 1 / float(np.abs(rotors.seat_teeth.surface.curvature).max())
        shifts, rows = [], []
        for trace in traces:
            normals = (trace.points - ring.pitch_radius) / ring.roller_radius
            shift = _shift_and_layer(normals, trace.metal)[0]
            real = (ring.roller_radius + trace.metal) * normals - shift
            metal = _interpolated(places, np.angle(-real), np.abs(real) - ring.roller_radius)
            shifts.append(shift)
            rows.append(_felt(surface, metal, tooth_radius))
        self.centres: Points = (ring.pitch_radius + np.array(shifts)) * self._turns
        self._table = _MetalTable(places, np.array(rows))

    def metal_at(self, normals: Points) -> Floats:
        """The metal, in mm, that faces the teeth's `normals`. Their shape is (poses, z2, any)."""
        roller = np.arange(len(self._turns))[:, None]
        return self._table.at(roller, np.angle(normals * self._turns[roller].conj()))
