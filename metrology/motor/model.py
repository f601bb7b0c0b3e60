"""Panchenko's model of a motor's speed, torque and leakage against its gap."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from metrology.design import Window
from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.displacement import chambers
from metrology.mesh.floating import critical_gap, first_gap_where, open_gap
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message

WORN_OUT = 0.8  # of the rated efficiency
_DISCHARGE_COEFFICIENT = 0.97
_WIDEST_GAP = 0.04  # of П0: the end of the search for the worn-out gap
_CURVE_POINTS = 61


@dataclass(frozen=True)
class Point:
    """How the motor runs at one gap, which is in mm. Efficiencies are from 0 to 1."""

    gap: float
    speed_rpm: float
    torque_nm: float
    leak_lpm: float
    volumetric_efficiency: float
    mechanical_efficiency: float
    efficiency: float


@dataclass(frozen=True)
class Prediction:
    """The model at a chosen gap and along a curve of gaps. None is a gap that is never reached."""

    chosen: Point
    curve: tuple[Point, ...]
    displacement_cm3: float
    critical_gap: float | None
    worn_out_gap: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class MotorModel:
    """A rotor set, `width` mm wide, at one flow and pressure drop."""

    rotors: RotorSet
    width: float
    flow_lpm: float
    pressure_drop_mpa: float
    density_kg_m3: float = 880.0

    @cached_property
    def displacement_cm3(self) -> float:
        """The volume V0 that one turn of the shaft takes."""
        return chambers(self.rotors).motor_displacement_cm3(self.width)

    def at(self, gap: float) -> Point:
        """How the motor runs at the gap G, in mm.

        With b the width, Q the flow, ρ the oil's density and e the eccentricity at zero gap:

            M = 2 (e − G/2) Δp b R1 (z1 + 1)      (2.43), for a rotor that floats as at low speed
            leak = 0.97 b G_K √(2 Δp/ρ)           (2.51), with G_K from `open_gap`
            ω = ω_T T/(T + 2 t1),  T = 2π/(z1 ω_T),  t1 = G 2R1 b/(4 Q cos δ)      (2.13)–(2.16)

        ω_T is the speed that the flow would give if the rotor did not float.
        """
        worn, z1 = self.rotors.with_gap(gap), self.rotors.inner.teeth
        e, pressure = self.rotors.ideal.eccentricity, self.pressure_drop_mpa
        volume = self.displacement_cm3 * 1e3  # mm³
        flow = self.flow_lpm * 1e6 / 60  # mm³/s
        # A profile that has no R1 takes the one with which (2.43) gives its displacement.
        arm = worn.inner.literature_sizes(worn.outer).pitch_radius
        arm = arm or volume / (4 * math.pi * e * self.width * (z1 + 1))
        jet_speed = 1e3 * math.sqrt(2e6 * pressure / self.density_kg_m3)  # mm/s
        leak = min(_DISCHARGE_COEFFICIENT * self.width * open_gap(worn) * jet_speed, flow)
        float_time = gap * 2 * arm * self.width / (4 * flow * math.cos(worn.seat_angle))  # s
        ideal_speed = (flow - leak) / volume  # turns a second
        speed = ideal_speed / (1 + 2 * float_time * z1 * ideal_speed)
        torque = 2 * (e - gap / 2) * pressure * self.width * arm * (z1 + 1)  # N·mm
        volumetric = speed * volume / flow
        mechanical = 2 * math.pi * torque / (pressure * volume)
        return Point(
            gap=gap,
            speed_rpm=60 * speed,
            torque_nm=torque / 1e3,
            leak_lpm=leak * 60 / 1e6,
            volumetric_efficiency=volumetric,
            mechanical_efficiency=mechanical,
            efficiency=volumetric * mechanical,
        )

    def worn_out_gap(self, rated_gap: float) -> float | None:
        """The gap, in mm, at which the efficiency is 20 % below that at `rated_gap`."""
        limit = WORN_OUT * self.at(rated_gap).efficiency
        gaps = np.linspace(rated_gap, _WIDEST_GAP * self.rotors.pi0, 25)
        return first_gap_where(lambda gap: self.at(gap).efficiency < limit, gaps, within=1e-4)

    def predict(self, window: Window, gap: float | None = None) -> Prediction:
        """The model from no gap to past the worn-out gap. The window's middle is the rated gap."""
        critical, worn_out = critical_gap(self.rotors), self.worn_out_gap(window.centre)
        widest = 1.15 * max(critical or 0, worn_out or 0, 2 * window.max)
        chosen = self.at(window.centre if gap is None else gap)
        warnings = []
        if chosen.gap < (least := least_turning_gap(self.rotors)):
            warnings.append(
                Message(
                    "This set binds below a gap of {least:.4f} mm, so it would not run at "
                    "{gap:g} mm.",
                    least=least,
                    gap=chosen.gap,
                )
            )
        return Prediction(
            chosen=chosen,
            curve=tuple(map(self.at, np.linspace(0, widest, _CURVE_POINTS).tolist())),
            displacement_cm3=self.displacement_cm3,
            critical_gap=critical,
            worn_out_gap=worn_out,
            warnings=tuple(warnings),
        )
