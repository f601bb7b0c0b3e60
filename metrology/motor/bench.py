"""Judging a motor on the test stand."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.motor.model import WORN_OUT
from metrology.statistics.samples import student


@dataclass(frozen=True, eq=False)
class Quantity:
    """Repeated readings, and the instrument's relative expanded uncertainty."""

    values: Floats
    relative: float = 0.0


@dataclass(frozen=True)
class Efficiency:
    value: float
    uncertainty: float  # expanded

    def state(self, rated: float) -> Literal["serviceable", "uncertain", "worn-out"]:
        margin = self.value - WORN_OUT * rated
        if margin - self.uncertainty > 1e-12:
            return "serviceable"
        return "worn-out" if margin + self.uncertainty <= 1e-12 else "uncertain"


def _ratio(constant: float, above: tuple[Quantity, ...], below: tuple[Quantity, ...]) -> Efficiency:
    """Relative uncertainties of a product add in quadrature; repeats add their 95 % interval."""
    each = (
        constant
        * np.prod([q.values for q in above], axis=0)
        / np.prod([q.values for q in below], axis=0)
    )
    value, n = float(each.mean()), len(each)
    scatter = student(n - 1) * float(each.std(ddof=1)) / math.sqrt(n) if n > 1 else 0.0
    found = Efficiency(value, math.hypot(scatter, *(value * q.relative for q in (*above, *below))))
    if value - found.uncertainty > 1.05:
        raise InputError(
            f"these readings give an efficiency of {value:.2f}, which no motor has. Check the "
            "units: "
            "N·m, rpm, l/min, MPa (not bar) and cm³."
        )
    return found


def efficiencies(
    *,
    torque_nm: Quantity,
    speed_rpm: Quantity,
    flow_lpm: Quantity,
    pressure_drop_mpa: Quantity,
    displacement_cm3: float | None,
) -> dict[str, Efficiency]:
    """η = M ω/(Δp Q); with the displacement V0, also η_v = n V0/Q and η_m = 2π M/(Δp V0)."""
    found = {
        "overall": _ratio(2 * math.pi / 1000, (torque_nm, speed_rpm), (pressure_drop_mpa, flow_lpm))
    }
    if displacement_cm3:
        found["volumetric"] = _ratio(displacement_cm3 / 1000, (speed_rpm,), (flow_lpm,))
        found["mechanical"] = _ratio(
            2 * math.pi / displacement_cm3, (torque_nm,), (pressure_drop_mpa,)
        )
    return found


def from_flow(*, flow_lpm: Quantity, rated_flow_lpm: float, rated: float) -> Efficiency:
    """At a constant speed η = K3/Q, with K3 taken from a motor of the rated efficiency."""
    return _ratio(rated * rated_flow_lpm, (), (flow_lpm,))
