"""Tolerances of a gauge, from the error that each fault causes in П."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gauges.patented.simulation import trial
from gauges.patented.surfaces import BASE, FACES, FLAT, Circles, Surfaces
from metrology.arrays import Points
from metrology.design import Window
from metrology.errors import InputError

SHARE_OF_WINDOW = 0.1
_LENGTHS = (0.1, 0.05, 0.03, 0.02, 0.015, 0.01, 0.008, 0.006, 0.005, 0.004, 0.003, 0.002, 0.001)
_DEGREES = tuple(minutes / 60 for minutes in (30, 20, 15, 10, 5, 3, 2, 1))


@dataclass(frozen=True)
class Allowance:
    """A feature may be off by ± `tolerance` (mm, or degrees for an angle), which costs `error`."""

    tolerance: float
    error: float


@dataclass(frozen=True)
class ErrorBudget:
    """Worst cases on the trial rotors, added linearly. Zeroing on the master takes out the first-
    order effect of every fault, which is why most tolerances are wide."""

    limit: float
    method: float
    features: dict[str, Allowance]

    @property
    def total(self) -> float:
        return self.method + sum(feature.error for feature in self.features.values())


def _faults(surfaces: Surfaces) -> dict[str, Callable[[float], Circles]]:
    """For each feature, the gauge with that feature off by a given amount."""
    true, at = surfaces.circles(), surfaces.rotor_at

    def shifted(by: Points) -> Circles:
        return Circles(true.centre + by, true.radius)

    def resized(contacts: slice) -> Callable[[float], Circles]:
        return lambda by: surfaces.with_radius(
            contacts, float(surfaces.radii[contacts][0]) + by
        ).circles()

    def opened(degrees: float) -> Circles:
        turn = np.exp(0.5j * math.radians(degrees) * np.sign(at.point.real) * (1, 1, 0, 0, 0))
        return Circles(at.point + (true.centre - at.point) * turn, true.radius)

    faults = {
        "angle": opened,
        "face radius": resized(FACES),
        "base radius": resized(BASE),
        "stop pin": lambda by: shifted(by * math.sqrt(2) * at.normal * (0, 0, 0, 0, 1)),
        "alignment": lambda by: shifted(by * np.array([1, 1, 0, 0, 0], dtype=complex)),
    }
    if surfaces.face_radius == FLAT:
        del faults["face radius"]
    elif surfaces.rotor == "outer" and abs(true.centre[0]) < 1e-6:
        del faults["angle"]  # a half-cylinder has none
    return faults


def error_budget(surfaces: Surfaces, window: Window) -> ErrorBudget:
    """Each feature takes the widest usual tolerance that fits its share of what is left."""
    rotors, limit = trial(surfaces), SHARE_OF_WINDOW * window.width
    true, method = rotors.errors(surfaces.circles()), rotors.worst()
    faults, features, left = _faults(surfaces), {}, limit - method
    for n, (name, fault) in enumerate(faults.items()):
        # Alignment comes last and is the hardest to hold, so the others leave it the most.
        share = left if name == "alignment" else left / (len(faults) - n + 2)
        for tolerance in _DEGREES if name == "angle" else _LENGTHS:
            error = max(
                float(np.nanmax(np.abs(rotors.errors(fault(by)) - true)))
                for by in (-tolerance, tolerance)
            )
            if error <= share:
                break
        else:
            raise InputError(
                f"the {surfaces.rotor} gauge cannot be held to a tenth of the gap window "
                f"({limit * 1000:.1f} µm): the method alone takes {method * 1000:.1f} µm, and no "
                f"tolerance on its {name} fits the rest. Widen the window, or measure on a CMM."
            )
        features[name], left = Allowance(tolerance, error), left - error
    return ErrorBudget(limit, method, features)
