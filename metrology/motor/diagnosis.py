"""The state of a motor in the field, from how far its speed falls short of a healthy one's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from metrology.arrays import Bools, Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.motor.model import WORN_OUT

FieldState = Literal["serviceable", "worn-out", "unknown"]
_BEYOND_HULL = 0.08  # of the baseline's range: how far outside its points a reading may lie
_MARGIN = 1.25  # on the worst error of cross-validation, which is itself a small sample
_FEWEST_POINTS = 12  # twice the number of terms in the surface
_SLOWEST = 0.55  # of the healthy speed: slower is never called serviceable


@dataclass(frozen=True, eq=False)
class BenchData:
    """Bench points of motors with known gaps, in mm. Each array has one value for each point."""

    flow_lpm: Floats
    pressure_drop_mpa: Floats
    speed_rpm: Floats
    gap: Floats
    efficiency: Floats
    stalls: Bools


@dataclass(frozen=True)
class Diagnosis:
    """`gap_range` holds the gaps, in mm, that agree with the speed.

    Its upper end is None for a worn-out motor if the baseline holds no such motor.
    """

    state: FieldState
    reason: str
    gap_range: tuple[float, float | None] | None = None
    healthy_speed_rpm: float | None = None


class Baseline:
    """A quadratic surface n(Δp, Q) through the healthy motors of a bench series.

    A gap is worn out if its mean efficiency is 20 % below the best gap's. `resolution_rpm` is the
    largest error of the surface on a healthy motor whose gap was left out of the fit. A motor that
    is at most `serviceable_rpm` too slow is serviceable, and one from `worn_out_rpm` is worn out.
    """

    def __init__(self, bench: BenchData) -> None:
        self.bench = bench
        self._places = np.c_[bench.flow_lpm, bench.pressure_drop_mpa]
        means = {
            gap: bench.efficiency[bench.gap == gap].mean() for gap in np.unique(bench.gap).tolist()
        }
        self.healthy_gaps = [
            gap for gap, mean in means.items() if mean > WORN_OUT * max(means.values())
        ]
        self.worn = ~np.isin(bench.gap, self.healthy_gaps)
        healthy = ~self.worn & ~bench.stalls
        if len(self.healthy_gaps) < 2 or healthy.sum() < _FEWEST_POINTS:
            raise InputError(
                Message(
                    "a baseline needs at least {n} points from healthy motors, with at least two "
                    "different gaps. Add more points.",
                    n=_FEWEST_POINTS,
                )
            )
        self._terms = self._terms_at(self._places)
        self._surface = self._fit(healthy)
        misses = [
            (self._terms @ self._fit(healthy & (bench.gap != gap)) - bench.speed_rpm)[
                healthy & (bench.gap == gap)
            ]
            for gap in self.healthy_gaps
        ]
        self.resolution_rpm = float(np.abs(np.concatenate(misses)).max())
        self.shortfall_rpm = self._terms @ self._surface - bench.speed_rpm
        least_worn = (
            float(self.shortfall_rpm[self.worn].min())
            if self.worn.any()
            else 3 * self.resolution_rpm
        )
        self.serviceable_rpm = _MARGIN * self.resolution_rpm
        self.worn_out_rpm = max(1.5 * self.resolution_rpm, (self.resolution_rpm + least_worn) / 2)

    def _scaled(self, places: Floats) -> Floats:
        span = np.ptp(self._places, axis=0)
        return np.asarray((places - self._places.min(axis=0)) / np.where(span > 0, span, 1))

    def _terms_at(self, places: Floats) -> Floats:
        q, p = self._scaled(places).T
        return np.asarray(np.c_[np.ones(len(q)), q, p, q * p, q**2, p**2])

    def _fit(self, rows: Bools) -> Floats:
        return np.linalg.lstsq(self._terms[rows], self.bench.speed_rpm[rows])[0].astype(float)

    def _covers(self, place: Floats) -> bool:
        """Whether a flow and pressure drop are within range, and near the points' convex hull."""
        ways = np.exp(1j * np.linspace(0, 2 * np.pi, 72, endpoint=False))
        ways_xy = np.array([ways.real, ways.imag])
        beyond = self._scaled(place) @ ways_xy - (self._scaled(self._places) @ ways_xy).max(axis=0)
        in_range = (self._places.min(axis=0) <= place) & (place <= self._places.max(axis=0))
        return bool(in_range.all() and beyond.max() <= _BEYOND_HULL)

    def diagnose(self, *, flow_lpm: float, pressure_drop_mpa: float, speed_rpm: float) -> Diagnosis:
        """Compare a motor's speed with that of a healthy motor at the same flow and pressure."""
        place = np.array([[flow_lpm, pressure_drop_mpa]])
        if not self._covers(place):
            reason = Message("the baseline has no points near this flow and pressure drop")
            return Diagnosis("unknown", reason)
        healthy = float((self._terms_at(place) @ self._surface)[0])
        shortfall, widest_healthy = healthy - speed_rpm, max(self.healthy_gaps)
        if shortfall >= self.worn_out_rpm:
            reason = Message(
                "it is {short:.0f} rpm slower than a healthy motor; its gap may be larger than "
                "any in the baseline",
                short=shortfall,
            )
            worn_gap = float(self.bench.gap[self.worn].max()) if self.worn.any() else None
            return Diagnosis("worn-out", reason, (widest_healthy, worn_gap), healthy)
        if shortfall < -self.serviceable_rpm:
            reason = Message("it is faster than any motor of the baseline; check the readings")
            return Diagnosis("unknown", reason, None, healthy)
        if shortfall > self.serviceable_rpm or speed_rpm < _SLOWEST * healthy:
            reason = Message("it is slow for a healthy motor, but not as slow as a worn-out one")
            return Diagnosis("unknown", reason, None, healthy)
        reason = Message(
            "it is within {limit:.0f} rpm of a healthy motor; the speed cannot show which of the "
            "healthy gaps it has",
            limit=self.serviceable_rpm,
        )
        return Diagnosis("serviceable", reason, (min(self.healthy_gaps), widest_healthy), healthy)
