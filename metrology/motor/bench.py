"""Judging a motor on the test stand, after Panchenko's §4.3."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.measurement.guard_band import zone_of
from metrology.message import Message
from metrology.motor.model import WORN_OUT
from metrology.statistics.samples import student

BenchState = Literal["serviceable", "uncertain", "worn-out"]
_HIGHEST_EFFICIENCY = 1.05  # above this, the cause is a wrong unit and not a poor instrument


@dataclass(frozen=True, eq=False)
class Quantity:
    """Repeated readings, and the instrument's relative expanded uncertainty (0 if not stated)."""

    values: Floats
    relative: float = 0.0


@dataclass(frozen=True)
class Efficiency:
    """An efficiency, from 0 to 1, and its expanded uncertainty."""

    value: float
    uncertainty: float


@dataclass(frozen=True, eq=False)
class BenchTest:
    """One motor on the stand. `rated` is its rated overall efficiency.

    `readings` are those that were used, by name: torque (N·m), speed (rpm), flow (l/min) and
    pressure_drop (MPa). `unused` names the others that were given.
    """

    readings: Mapping[str, Quantity]
    rated: float
    overall: Efficiency
    volumetric: Efficiency | None = None
    mechanical: Efficiency | None = None
    flow_only: bool = False
    unused: tuple[str, ...] = ()

    @property
    def limit(self) -> float:
        """The efficiency at or below which the motor is worn out."""
        return WORN_OUT * self.rated

    @property
    def state(self) -> BenchState:
        """The motor is above or below the limit only if it is so by more than the uncertainty."""
        # The limit itself counts as worn out, so that is the side which lies inside it.
        zone = zone_of(self.overall.value - self.limit, self.overall.uncertainty)
        if zone == "near":
            return "uncertain"
        return "worn-out" if zone == "inside" else "serviceable"

    @property
    def warnings(self) -> list[str]:
        """What the state leaves out."""
        warnings: list[str] = []
        if any(not reading.relative for reading in self.readings.values()):
            warnings.append(
                Message("An instrument's uncertainty is not stated, and is not in the guard band.")
            )
        if self.unused:
            warnings.append(
                Message("This test uses the flow alone. The other readings were not used.")
            )
        return warnings


def judge_by_power(
    readings: Mapping[str, Quantity], *, rated: float, displacement_cm3: float | None = None
) -> BenchTest:
    """The test with all four readings: torque M, speed n, flow Q and pressure drop Δp.

    η = M ω/(Δp Q), with ω = 2π n. With the displacement V0, the volumetric efficiency is
    η_v = n V0/Q and the mechanical one is η_m = 2π M/(Δp V0), which is (2.40) with its missing 2π.
    """
    torque, speed, flow, pressure = (
        readings[name] for name in ("torque", "speed", "flow", "pressure_drop")
    )
    overall = _efficiency(2 * math.pi / 1000, (torque, speed), (pressure, flow))
    if not displacement_cm3:
        return BenchTest(readings, rated, overall)
    volumetric = _efficiency(displacement_cm3 / 1000, (speed,), (flow,))
    mechanical = _efficiency(2 * math.pi / displacement_cm3, (torque,), (pressure,))
    return BenchTest(readings, rated, overall, volumetric, mechanical)


def judge_by_flow(
    readings: Mapping[str, Quantity], *, rated: float, rated_flow_lpm: float
) -> BenchTest:
    """The test at a constant speed, which needs the flow Q alone: η = K3/Q (§4.3.2).

    K3 is the rated efficiency times the flow that a motor of that efficiency takes.
    """
    flow = readings["flow"]
    overall = _efficiency(rated * rated_flow_lpm, (), (flow,))
    unused = tuple(name for name in readings if name != "flow")
    return BenchTest({"flow": flow}, rated, overall, flow_only=True, unused=unused)


def _efficiency(
    constant: float, numerator: tuple[Quantity, ...], denominator: tuple[Quantity, ...]
) -> Efficiency:
    """The mean of constant × numerator / denominator over the repeats.

    The instruments' relative uncertainties and the 95 % interval of the mean add in quadrature.
    """
    each = (
        constant
        * np.prod([quantity.values for quantity in numerator], axis=0)
        / np.prod([quantity.values for quantity in denominator], axis=0)
    )
    value, count = float(each.mean()), len(each)
    scatter = student(count - 1) * float(each.std(ddof=1)) / math.sqrt(count) if count > 1 else 0.0
    instruments = (value * quantity.relative for quantity in (*numerator, *denominator))
    uncertainty = math.hypot(scatter, *instruments)
    if zone_of(value - _HIGHEST_EFFICIENCY, uncertainty) == "outside":
        raise InputError(
            Message(
                "These readings give an efficiency of {value:.2f}, which no motor has. Check the "
                "units: N·m, rpm, l/min, MPa (not bar) and cm³.",
                value=value,
            )
        )
    return Efficiency(value, uncertainty)
