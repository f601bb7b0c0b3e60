"""The outer rotor: equal rollers on a circle."""

import math
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.surface import Patches, nearest_circle
from metrology.message import Message


@dataclass(frozen=True)
class Ring:
    """`teeth` rollers (z2) of radius r2, centred on a circle of radius R2. Lengths are in mm."""

    teeth: int
    pitch_radius: float
    roller_radius: float

    @property
    def half_pitch(self) -> float:
        """β, half the angle between neighbouring rollers."""
        return math.pi / self.teeth

    @property
    def half_chord(self) -> float:
        """Half the distance between the centres of neighbouring rollers."""
        return self.pitch_radius * math.sin(self.half_pitch)

    def centres(self) -> Points:
        """Roller centres, counter-clockwise from roller 1 on the x axis."""
        return np.asarray(self.pitch_radius * np.exp(2j * self.half_pitch * np.arange(self.teeth)))

    def pair_centres(self) -> Points:
        """The rollers of one side of the seated pose, from the far pair (+x) to the seat (−x)."""
        steps = np.arange((self.teeth - 1) % 2, self.teeth, 2)
        return np.asarray(self.pitch_radius * np.exp(1j * self.half_pitch * steps))

    def nearest(self, points: Points) -> Patches:
        """The roller surface nearest to each point."""
        return nearest_circle(points, self.teeth, self.pitch_radius, self.roller_radius)

    def check(self) -> None:
        """Raise InputError if neighbouring rollers would overlap."""
        if self.roller_radius >= self.half_chord:
            raise InputError(
                Message(
                    "outer.roller_radius: the rollers overlap. On a pitch radius of {pitch:g} mm, "
                    "{count} rollers must each have a radius under {most:.3f} mm, not "
                    "{radius:g}. Is it a diameter?",
                    pitch=self.pitch_radius,
                    count=self.teeth,
                    most=self.half_chord,
                    radius=self.roller_radius,
                )
            )
