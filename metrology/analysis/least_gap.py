"""The least gap that heat and the oil film need."""

import math
from dataclasses import dataclass

from metrology.design import REFERENCE_TEMPERATURE, RotorDesign


@dataclass(frozen=True)
class LeastGap:
    """The gap, in mm, that heat and oil need. `thermal_closure` is a check on their total."""

    heat: float
    oil: float
    thermal_closure: float

    @property
    def total(self) -> float:
        """The gap for heat plus the gap for oil."""
        return self.heat + self.oil

    @property
    def window_start(self) -> float:
        """The gap at which a window should start: the total, in whole hundredths from 0.02 mm on.

        The formulas are no finer than that. Panchenko takes his own 0.022 as 0.02, and his motor
        ran well at that gap.
        """
        return self.total if self.total < 0.02 else math.floor(100 * self.total) / 100


def least_gap(design: RotorDesign) -> LeastGap:
    """The least gap by Panchenko's (4.9) and (4.11), corrected, at the working temperatures.

    With ε = α1 ΔT1 − α2 ΔT2, the difference of the two rotors' thermal strains:

        heat    = 2 (R2 − R1) ε cos(π/2z1)                 (4.9)
        oil     = 0.010 × module × sin δ                   (4.11), module = 2 R1 sin(π/z1)/π
        closure = П0 ε

    For a profile that has no R1, its pivot radius is used.
    """
    rotors, half = design.rotors, math.pi / design.rotors.inner.teeth
    inner, outer = (
        rotor.expansion * (rotor.working_temperature - REFERENCE_TEMPERATURE)
        for rotor in (design.inner, design.outer)
    )
    strain = inner - outer
    module = 2 * rotors.pivot_radius * math.sin(half) / math.pi
    return LeastGap(
        heat=2 * (rotors.outer.pitch_radius - rotors.pivot_radius) * strain * math.cos(half / 2),
        oil=0.010 * module * math.sin(rotors.seat_angle),
        thermal_closure=rotors.pi0 * strain,
    )
