"""The nominal shape of either rotor, and laying measured points over it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrology.arrays import Floats, Ints, Points
from metrology.geometry.contacts import roller_numbers, tooth_numbers
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.geometry.surface import Patches
from metrology.outline.fitting import robust_spread
from metrology.outline.lobes import Lobes

_POINTS_TO_ALIGN = 1200


@dataclass(frozen=True)
class Form:
    """A rotor centred on the origin, with tooth (or roller) 1 on the +x axis."""

    rotors: RotorSet
    rotor: Rotor

    @property
    def count(self) -> int:
        return self.rotors.positions(self.rotor)

    @cached_property
    def turns(self) -> Points:
        return np.exp(2j * np.pi * np.arange(self.count) / self.count)

    @property
    def apex(self) -> float:
        """The radius at which a tooth stands out most."""
        ring = self.rotors.outer
        inner = self.rotor == "inner"
        return self.rotors.inner.tip_radius if inner else ring.pitch_radius - ring.roller_radius

    def nearest(self, points: Points) -> Patches:
        return (self.rotors.inner if self.rotor == "inner" else self.rotors.outer).nearest(points)

    def locate(self, feet: Points) -> tuple[Ints, Floats]:
        """For points of the surface: the tooth, and the signed chord from that tooth's apex."""
        tooth = np.round(np.angle(feet) * self.count / (2 * np.pi)).astype(np.intp) % self.count
        local = feet / self.turns[tooth]
        return tooth, np.copysign(np.abs(local - self.apex), local.imag)

    @cached_property
    def contacts(self) -> Patches:
        """The nominal contacts of every position. Shape (count, 4)."""
        if self.rotor == "inner":
            return self.rotors.nominal_teeth().surface
        # In the ideal inner rotor's frame the pocket lies on +x; position 1's lies half a pitch on.
        ideal = self.rotors.ideal
        first = ideal.seat_teeth.surface.point + ideal.eccentricity
        return self.nearest(np.outer(self.turns, first * np.exp(1j * np.pi / self.count)))

    @property
    def numbers(self) -> Ints:
        return (tooth_numbers if self.rotor == "inner" else roller_numbers)(self.count)

    @cached_property
    def reach(self) -> float:
        """The chord from an apex to the seat contact. Beyond it, a design promises nothing."""
        return float(np.abs(self.locate(self.contacts.point[0])[1]).max())


@dataclass(frozen=True)
class Pose:
    """Where a rotor lies. `scale` and `layer` say how its size differs from the design's, and
    `misfit` is what is left after allowing for both."""

    centre: complex
    turn: complex
    scale: float
    layer: float
    misfit: float


def align(form: Form, points: Points, lobes: Lobes, standoff: float = 0.0) -> Pose:
    """Fit place, turn, scale and layer to the working surfaces, ignoring outliers.

    `standoff` is how far the points lie off the metal. Tooth 1 is the one nearest to +x.
    """
    points = points[:: len(points) // _POINTS_TO_ALIGN + 1]
    pitch, inner = 2 * np.pi / form.count, form.rotor == "inner"
    angle = lobes.crest + (0 if inner else pitch / 2)
    centre, layer = lobes.centre, standoff
    scale = (
        lobes.greatest_radius / (form.apex + layer)
        if inner
        else lobes.least_radius / (form.apex - layer)
    )
    misfit = spread = 0.1 * form.rotors.outer.roller_radius
    for _ in range(25):
        local = (points - centre) * np.exp(-1j * angle) / scale
        surface = form.nearest(local)
        off = surface.distance(local) - layer
        working = np.abs(form.locate(surface.point)[1]) < 0.95 * form.reach
        if working.sum() < 3 * form.count:
            return Pose(centre, 1, scale, layer, np.inf)
        normal, arm, off = surface.normal[working], local[working], off[working]
        lever = arm.conj() * normal
        slope = np.c_[normal.real, normal.imag, lever.imag, lever.real, np.ones(len(off))]
        weight = 1 / (1 + (off / (4 * spread)) ** 2)
        step = np.linalg.lstsq(slope * weight[:, None], off * weight)[0]
        centre += complex(*step[:2]) * np.exp(1j * angle) * scale
        angle, scale, layer = (
            angle + step[2],
            scale * np.exp(np.clip(step[3], -0.1, 0.1)),
            layer + step[4],
        )
        misfit = robust_spread(off)
        spread = max(misfit, spread / 2, 1e-3)
        if np.abs(step).max() < 1e-6:
            break
    turn = np.exp(1j * (angle - pitch * round(angle / pitch)))
    return Pose(complex(centre), complex(turn), float(scale), float(layer - standoff), misfit)
