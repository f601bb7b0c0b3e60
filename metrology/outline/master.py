"""The П of a setting master from its scan, and whether the master meets its drawing."""

import cmath
import math
from dataclasses import dataclass
from typing import Literal

from metrology.design import EPSILON
from metrology.measurement.guard_band import Zone, zone_of
from metrology.measurement.measurement import Measurement
from metrology.outline.survey import Height, Survey

HEIGHT_TOLERANCE = 0.1  # mm, between a scanned height and the one that was ordered
AIM_TOLERANCE_DEG = 2.0  # between +X of the scan and the middle of position 1

MasterVerdict = Literal["accept", "uncertain", "reject"]
_VERDICTS: dict[Zone, MasterVerdict] = {
    "inside": "accept",
    "near": "uncertain",
    "outside": "reject",
}


@dataclass(frozen=True)
class MasterLimits:
    """What a master's drawing asks for, in mm.

    `heights` are the three to scan, and the gauge touches at the middle one. `taper` limits the
    range of П over them, and `profile` the distance from the nominal surface to either side.
    """

    heights: tuple[float, float, float]
    taper: float
    profile: float


@dataclass(frozen=True)
class Check:
    """A figure with its expanded uncertainty, against an upper limit."""

    value: float
    uncertainty: float
    limit: float

    @property
    def verdict(self) -> MasterVerdict:
        """By ISO 14253-1: within the uncertainty of the limit, nothing is proved."""
        return _VERDICTS[zone_of(self.value - self.limit, self.uncertainty)]


@dataclass(frozen=True)
class CertifiedMaster:
    """`pi_by_height` is П at position 1, at each of `heights`."""

    measurement: Measurement
    heights: tuple[float, ...]
    pi_by_height: tuple[float, ...]
    taper: Check
    profile: Check

    @property
    def master_pi(self) -> float | None:
        """П where the gauge touches. None if the scan shows damage, or cannot be trusted."""
        return (
            None
            if self.measurement.damage or self.measurement.hold_reason
            else self.pi_by_height[1]
        )

    @property
    def verdict(self) -> MasterVerdict:
        """The worst of the checks. Damage rejects, and a scan in doubt proves nothing."""
        verdicts = (self.taper.verdict, self.profile.verdict)
        if self.measurement.damage or "reject" in verdicts:
            return "reject"
        return "uncertain" if self.measurement.hold_reason or "uncertain" in verdicts else "accept"


def marked_position(survey: Survey) -> int | None:
    """The index of the position whose middle lies on +X of the scan. None if no position does."""
    count = len(survey.pi)
    first = cmath.phase(survey.turn) + (0 if survey.form.rotor == "inner" else math.pi / count)
    steps = -first / (math.tau / count)
    off_deg = abs(steps - round(steps)) * 360 / count
    return round(steps) % count if off_deg <= AIM_TOLERANCE_DEG else None


def ordered_heights(survey: Survey, limits: MasterLimits) -> list[Height] | None:
    """The scanned heights that match the three ordered ones. None if one is missing."""
    if not survey.heights:
        return None
    nearest = [min(survey.heights, key=lambda height: abs(height.z - z)) for z in limits.heights]
    offsets = [abs(height.z - z) for height, z in zip(nearest, limits.heights, strict=True)]
    return nearest if max(offsets) <= HEIGHT_TOLERANCE + EPSILON else None


def certify(
    measurement: Measurement, heights: list[Height], position: int, limits: MasterLimits
) -> CertifiedMaster:
    """Judge a master from the results of `ordered_heights` and `marked_position`."""
    pi = tuple(float(height.pi[position]) for height in heights)
    deviation = max(abs(value) for height in heights for value in height.profile_deviation)
    return CertifiedMaster(
        measurement,
        tuple(height.z for height in heights),
        pi,
        Check(max(pi) - min(pi), measurement.budget.expanded_form, limits.taper),
        Check(deviation, measurement.profile_uncertainty, limits.profile),
    )
