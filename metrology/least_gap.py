"""The least gap that heat and the oil film need."""

import math
from dataclasses import dataclass

from metrology.design import REFERENCE_TEMPERATURE, Design


@dataclass(frozen=True)
class LeastGap:
    heat: float
    oil: float
    thermal_closure: float

    @property
    def total(self) -> float:
        return self.heat + self.oil


def least_gap(design: Design) -> LeastGap:
    """Panchenko's (4.9) and (4.11), corrected, beside the plain thermal closure.

    With ε = α1 ΔT1 − α2 ΔT2: heat = 2 (R2 − R1) ε cos(π/2z1); oil = 10 µm for each mm of the
    module 2 R1 sin(π/z1)/π, times sin δ; closure = П0 ε. A trochoid's R1 is its pivot radius.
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
