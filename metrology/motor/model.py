"""Panchenko's model of a motor's speed, torque and leakage against its gap."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.displacement import chambers
from metrology.mesh.floating import first_gap_where, open_gap

WORN_OUT = 0.8  # of the rated efficiency
_DISCHARGE = 0.97


@dataclass(frozen=True)
class Point:
    gap: float
    speed_rpm: float
    torque_nm: float
    leak_lpm: float
    volumetric_efficiency: float
    mechanical_efficiency: float
    efficiency: float


@dataclass(frozen=True, kw_only=True)
class Motor:
    rotors: RotorSet
    width: float
    flow_lpm: float
    pressure_drop_mpa: float
    density_kg_m3: float = 880.0

    @cached_property
    def displacement_cm3(self) -> float:
        return chambers(self.rotors).motor_displacement_cm3(self.width)

    def at(self, gap: float) -> Point:
        """With b the width, Q the flow, V0 the displacement and e the eccentricity at zero gap:

        M = 2 (e − G/2) Δp b R1 (z1 + 1)      (2.43), the rotor floating as at low speed
        leak = 0.97 b G_K √(2 Δp/ρ)             (2.51)
        ω = ω_T T/(T + 2 t1),  T = 2π/(z1 ω_T),  t1 = G 2R1 b/(4 Q cos δ)        (2.13)–(2.16)
        """
        worn, z1, e = (
            self.rotors.with_gap(gap),
            self.rotors.inner.teeth,
            self.rotors.ideal.eccentricity,
        )
        volume, flow = self.displacement_cm3 * 1e3, self.flow_lpm * 1e6 / 60  # mm³, mm³/s
        # A trochoid has no R1, and takes the one with which (2.43) gives its displacement.
        arm = worn.inner.literature_sizes(worn.outer).pitch_radius
        arm = arm or volume / (4 * math.pi * e * self.width * (z1 + 1))
        jet = 1e3 * math.sqrt(2e6 * self.pressure_drop_mpa / self.density_kg_m3)
        leak = min(_DISCHARGE * self.width * open_gap(worn) * jet, flow)
        floating = gap * 2 * arm * self.width / (4 * flow * math.cos(worn.seat_angle))
        ideal_turns = (flow - leak) / volume
        turns = ideal_turns / (1 + 2 * floating * z1 * ideal_turns)
        torque = 2 * (e - gap / 2) * self.pressure_drop_mpa * self.width * arm * (z1 + 1)
        volumetric, mechanical = (
            turns * volume / flow,
            2 * math.pi * torque / (self.pressure_drop_mpa * volume),
        )
        return Point(
            gap,
            60 * turns,
            torque / 1e3,
            leak * 60 / 1e6,
            volumetric,
            mechanical,
            volumetric * mechanical,
        )

    def worn_out_gap(self, rated_gap: float) -> float | None:
        """The gap at which the efficiency has fallen by a fifth."""
        limit = WORN_OUT * self.at(rated_gap).efficiency
        gaps = np.linspace(rated_gap, 0.04 * self.rotors.pi0, 25)
        return first_gap_where(lambda gap: self.at(gap).efficiency < limit, gaps, within=1e-4)
