"""The state of a motor in the field, from how far its speed falls short of a healthy one's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from metrology.arrays import Bools, Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.motor.model import WORN_OUT

State = Literal["serviceable", "worn-out", "unknown"]
_BEYOND_HULL = 0.08  # of the baseline's range
_MARGIN = 1.25  # on the worst error of cross-validation, which is itself a small sample
_SLOWEST = 0.55  # of the healthy speed: slower is never called serviceable


@dataclass(frozen=True, eq=False)
class Bench:
    flow_lpm: Floats
    pressure_drop_mpa: Floats
    speed_rpm: Floats
    gap: Floats
    efficiency: Floats
    stalls: Bools


@dataclass(frozen=True)
class Diagnosis:
    """`gap_range` has no upper end where the baseline holds no worn-out motor."""

    state: State
    reason: str
    gap_range: tuple[float, float | None] | None = None
    healthy_speed_rpm: float | None = None


class Baseline:
    """A quadratic surface n(Δp, Q) through the healthy motors of a bench series.

    A gap is worn out where its mean efficiency is a fifth under the best gap's. `resolution_rpm` is
    the worst miss on a healthy motor whose gap was left out of the fit.
    """

    def __init__(self, bench: Bench) -> None:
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
        if len(self.healthy_gaps) < 2 or healthy.sum() < 12:
            raise InputError(
                "a baseline needs 12 points or more, from healthy motors of two gaps or more. "
                "Add some."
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
        """Inside the range of both, and near the convex hull of the points."""
        ways = np.exp(1j * np.linspace(0, 2 * np.pi, 72, endpoint=False))
        ways_xy = np.array([ways.real, ways.imag])
        beyond = self._scaled(place) @ ways_xy - (self._scaled(self._places) @ ways_xy).max(axis=0)
        in_range = (self._places.min(axis=0) <= place) & (place <= self._places.max(axis=0))
        return bool(in_range.all() and beyond.max() <= _BEYOND_HULL)

    def diagnose(self, *, flow_lpm: float, pressure_drop_mpa: float, speed_rpm: float) -> Diagnosis:
        place = np.array([[flow_lpm, pressure_drop_mpa]])
        if not self._covers(place):
            return Diagnosis(
                "unknown", Message("the baseline has no points near this flow and pressure drop")
            )
        healthy = float((self._terms_at(place) @ self._surface)[0])
        short, widest = healthy - speed_rpm, max(self.healthy_gaps)
        worn_gap = float(self.bench.gap[self.worn].max()) if self.worn.any() else None
        facts = {"short": short, "limit": self.serviceable_rpm}
        if short >= self.worn_out_rpm:
            reason = Message(
                "{short:.0f} rpm slower than a healthy motor; the gap may exceed any measured",
                **facts,
            )
            return Diagnosis("worn-out", reason, (widest, worn_gap), healthy)
        if short < -self.serviceable_rpm:
            return Diagnosis(
                "unknown",
                Message("faster than any motor of the baseline: check the readings"),
                None,
                healthy,
            )
        if short > self.serviceable_rpm or speed_rpm < _SLOWEST * healthy:
            return Diagnosis(
                "unknown",
                Message("slow for a healthy motor, but not as slow as a worn-out one"),
                None,
                healthy,
            )
        reason = Message(
            "within {limit:.0f} rpm of a healthy motor; speed does not tell the healthy gaps apart",
            **facts,
        )
        return Diagnosis("serviceable", reason, (min(self.healthy_gaps), widest), healthy)
