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
_ROLLING_STEPS = 360


@dataclass(frozen=True)
class NominalShape:
    """A rotor centred on the origin, with tooth (or roller) 1 on the +x axis."""

    rotors: RotorSet
    rotor: Rotor

    @property
    def count(self) -> int:
        """The number of teeth, or of rollers."""
        return self.rotors.positions(self.rotor)

    @cached_property
    def turns(self) -> Points:
        """For each tooth, the unit number that turns tooth 1 onto it."""
        return np.exp(2j * np.pi * np.arange(self.count) / self.count)

    @property
    def apex(self) -> float:
        """The radius at which a tooth stands out most."""
        ring = self.rotors.outer
        inner = self.rotor == "inner"
        return self.rotors.inner.tip_radius if inner else ring.pitch_radius - ring.roller_radius

    def nearest(self, points: Points) -> Patches:
        """The nominal surface that is nearest to each point."""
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
        """The tooth (from 0) on which each of the `contacts` lies."""
        return (tooth_numbers if self.rotor == "inner" else roller_numbers)(self.count)

    @cached_property
    def seat_chord(self) -> float:
        """The chord from an apex to the seat contact. Beyond it, a design promises nothing."""
        return float(np.abs(self.contact_chords).max())

    @cached_property
    def contact_chords(self) -> Floats:
        """The signed chord from the apex to each of the four contacts."""
        return self.locate(self.contacts.point[0])[1]

    @cached_property
    def contact_bends(self) -> Floats:
        """For each contact, the b with which the mate stands b c² off at a chord c further on.

        Two surfaces with the curvatures κ1 and κ2 part by (κ1 + κ2) s²/2 over an arc s. The
        factor ds/dc turns that arc into a change of the chord from the apex. The unit is 1/mm.
        """
        own, roller = self.contacts[0], 1 / self.rotors.outer.roller_radius
        mate = roller if self.rotor == "inner" else self.rotors.ideal.seat_teeth.surface.curvature
        chord = own.point - self.apex * self.turns[self.numbers[0]]
        slant = np.where(np.abs(chord) > 1e-6, np.sin(np.angle(chord / own.normal)), 1.0)
        return np.asarray(np.maximum(own.curvature + mate, 0.05 * roller) / (2 * slant**2))

    @cached_property
    def contact_gains(self) -> Floats:
        """The change of П, towards more metal, for each mm of metal at each of the contacts."""
        wedge = (self.rotors.layer_gain - 1) / 2
        return np.array([wedge, wedge, 0.5, 0.5])

    @cached_property
    def scale_gain(self) -> float:
        """The change of П, in mm, for a relative error of scale of 1.

        It is more than П itself, because a larger tooth also sinks less into its seat.
        """
        first = self.contacts[0]
        return abs(float(self.contact_gains @ (first.point * first.normal.conj()).real))

    @property
    def has_working_roots(self) -> bool:
        """Whether the working surface runs on through the roots, from one tooth to the next."""
        return self.rotor == "inner" and self.rotors.inner.root_works

    def clearance(self, points: Points) -> Floats:
        """How far the ideal mate stays from each point through a whole turn; negative if it hits.

        When the inner rotor's centre has gone round by θ, the rotor has turned back by θ/z1.
        """
        ideal = self.rotors.ideal
        orbit = np.linspace(0, 2 * np.pi, _ROLLING_STEPS, endpoint=False)[:, None]
        pocket = np.exp(1j * ideal.outer.half_pitch)
        centre = ideal.eccentricity * pocket * np.exp(1j * orbit)
        turn = pocket * np.exp(-1j * orbit / ideal.inner.teeth)
        if self.rotor == "inner":
            moved = centre + turn * points
            return np.asarray(ideal.outer.nearest(moved).distance(moved).min(axis=0))
        moved = (points - centre) / turn
        return np.asarray(ideal.inner.nearest(moved).distance(moved).min(axis=0))


@dataclass(frozen=True)
class Pose:
    """Where a rotor lies. `scale` and `layer` say how its size differs from the design's, and
    `misfit` is what is left after allowing for both."""

    centre: complex
    turn: complex
    scale: float
    layer: float
    misfit: float


def align(form: NominalShape, points: Points, lobes: Lobes, standoff: float = 0.0) -> Pose:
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
        working = np.abs(form.locate(surface.point)[1]) < 0.95 * form.seat_chord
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
