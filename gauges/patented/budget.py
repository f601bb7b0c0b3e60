"""The error budget of a gauge: each tolerance on its drawings, and what it can do to П.

Every term is a worst case, and the terms are added. The budget holds for a gauge that is zeroed on
its master, and for rotors whose working teeth are each off by up to `PROVED_SIZE`. It leaves out
what a design states separately: the master's certificate, the indicator, temperature and scatter.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from gauges.patented.simulation import (
    PROVED_SIZE,
    method_error,
    single_changes,
    travels_on_c_and_d,
    trial,
    working_surfaces,
)
from gauges.patented.surfaces import BASE, BASES, FLAT, Circles, Surfaces
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor, RotorSet

BUDGET_LIMIT = 0.0025
LAND = 1.0  # the height of the strip on each working face that touches the rotor
LAND_HEIGHT_TOLERANCE = 0.1
FORM_LENGTH = 0.5  # form and run-out are held within any stretch of this length
SQUARENESS_LENGTH = 10.0
TEST_RESOLUTION = 0.0001  # of the indicator that is used for the acceptance tests
MASTER_PROFILE = 0.004  # the whole zone, of the master and of the test piece
INDICATOR_OFFSET = 0.5  # between the indicator's axis and the line of measurement
INDICATOR_SLOPE = 0.005  # radians between that axis and the slide's travel
SLIDE_TILT = 2e-5  # radians of pitch and of yaw within FORM_LENGTH
# The master is not exactly nominal, so a rotor can differ from it by more than PROVED_SIZE.
_WITH_MASTER = 1 + MASTER_PROFILE / 2 / PROVED_SIZE

Feature = Literal[
    "angle",
    "face centre",
    "face radius",
    "base radius",
    "stop pin",
    "alignment",
    "balance",
    "face form",
    "base form",
    "master squareness",
    "master faces",
    "rests",
    "run-out",
]
# The tolerances that a toolroom can hold, in mm, and in degrees for the angle. Each row starts with
# the finest. The rows start with the feature that is hardest to make.
_CHOICES: dict[Feature, tuple[float, ...]] = {
    "face form": (0.0001, 0.00015, 0.0002, 0.0003),
    "base form": (0.0001, 0.00015, 0.0002, 0.0003),
    "balance": (0.0002, 0.0003, 0.0004, 0.0005),
    "master squareness": (0.0005, 0.0007, 0.001),
    "master faces": (0.0003, 0.0005, 0.001),
    "run-out": (0.0002, 0.0003, 0.0005),
    "face centre": (0.001, 0.002, 0.003, 0.005),
    "face radius": (0.001, 0.002, 0.003, 0.005),
    "angle": (1 / 60, 2 / 60, 3 / 60, 5 / 60),
    "rests": (0.001, 0.002, 0.003),
    "stop pin": (0.005, 0.01, 0.02, 0.05),
    "alignment": (0.02, 0.03, 0.05),
    "base radius": (0.02, 0.05, 0.1),
}
_NEGLIGIBLE = 0.00002  # a tolerance is not made finer to save less than this
# Zeroing cancels these on a rotor like the master. What is left grows with the difference.
_GROWING: tuple[Feature, ...] = (
    "angle",
    "face centre",
    "face radius",
    "base radius",
    "stop pin",
    "alignment",
)


@dataclass(frozen=True)
class Allowance:
    """A tolerance, and the error of П in mm for each unit of it."""

    tolerance: float
    factor: float

    @property
    def error(self) -> float:
        """The worst error of П within the tolerance, in mm."""
        return self.tolerance * self.factor


@dataclass(frozen=True)
class ErrorBudget:
    """Errors of П, in mm.

    `method` is the error of a faultless gauge. `balance_test` is what the test of c against d
    cannot see. `indicator_line` is the Abbe error and the cosine error of the indicator's mount.
    """

    method: float
    balance_test: float
    indicator_line: float
    features: dict[Feature, Allowance]

    @property
    def total(self) -> float:
        """The worst error of a gauge that is made to its drawings."""
        fixed = self.method + self.balance_test + self.indicator_line
        return fixed + sum(feature.error for feature in self.features.values())

    @property
    def within_limit(self) -> bool:
        """Whether the total is at most BUDGET_LIMIT."""
        return self.total <= BUDGET_LIMIT

    def tolerance(self, feature: Feature) -> float:
        """Return the tolerance of a feature in mm, or in degrees for the angle."""
        return self.features[feature].tolerance


def error_budget(surfaces: Surfaces) -> ErrorBudget:
    """The widest tolerances that keep the total within BUDGET_LIMIT, or else the finest ones.

    Starting from the finest, each tolerance in turn is made one step wider while the total allows.
    The steps that cost next to nothing come first.
    """
    factors = _factors(surfaces)
    line = 2 * INDICATOR_OFFSET * SLIDE_TILT + FORM_LENGTH / 2 * (1 - math.cos(INDICATOR_SLOPE))
    method = _WITH_MASTER * trial(surfaces).worst()
    finest = {name: Allowance(_CHOICES[name][0], factor) for name, factor in factors.items()}
    budget = ErrorBudget(method, _balance_test_error(surfaces, factors), line, finest)
    steps = [
        (step, name, Allowance(choices[step], factors[name]))
        for step in range(1, max(map(len, _CHOICES.values())))
        for name, choices in _CHOICES.items()
        if name in factors and step < len(choices)
    ]
    is_cheap = {(step, name): a.error - finest[name].error < _NEGLIGIBLE for step, name, a in steps}
    limit_is_missed = not budget.within_limit
    for step, name, allowance in sorted(steps, key=lambda row: not is_cheap[row[:2]]):
        wider = replace(budget, features=budget.features | {name: allowance})
        if wider.within_limit or (limit_is_missed and is_cheap[step, name]):
            budget = wider
    return budget


def _factors(surfaces: Surfaces) -> dict[Feature, float]:
    """The error of П for each unit of each tolerance.

    Metal on both faces of the head moves П by cos φ / sin δ times its thickness, and metal on the
    base by its own thickness. A face that leans touches with an edge of its land. That is the same
    edge for a square master and a square rotor, so the lean of the gauge's own faces cancels. The
    lean of the master does not cancel, and nor does a rotor's tilt on uneven rests.
    """
    gain, gauge = surfaces.rotors.gain, surfaces.circles()
    face = gain / math.sin(surfaces.included_angle / 2)
    contacts = surfaces.contacts()
    base_normal = (contacts[2] - gauge.centre[2]) / surfaces.base_radius
    base = gain / abs(float(base_normal.imag))
    lean = (face + base) * (LAND / 2 + LAND_HEIGHT_TOLERANCE)
    factors = _shape_factors(surfaces)
    if surfaces.has_two_far_contacts:
        factors["balance"] = gain
    return factors | {
        "face form": face,
        # The base touches the master a little beside the certified c and d, so its form counts too.
        "base form": (2 if surfaces.has_two_far_contacts else 1) * base,
        # The test piece is as square as the master. Turning it over doubles its share.
        "master squareness": (3 if surfaces.has_two_far_contacts else 1) * lean / SQUARENESS_LENGTH,
        # Rests that hold a rotor up are at least half of П apart.
        "rests": lean / (surfaces.rotors.pi0 / 2),
        # The master's flatness tilts it likewise, and the test piece's parallelism half as much.
        "master faces": (3 if surfaces.has_two_far_contacts else 2) * lean / surfaces.rotors.pi0,
        "run-out": gain * float(np.abs(_slopes(surfaces, np.array([1, 1, 0, 0, 0]))).max()),
    }


def _slopes(surfaces: Surfaces, shift: Points) -> Points:
    """The change of the reading on c alone and on d alone, for each mm of a shift of the gauge."""
    gauge, rotor, step = surfaces.circles(), surfaces.rotor_circles(), 0.001
    moved = Circles(gauge.centre + step * shift, gauge.radius)
    return np.asarray((travels_on_c_and_d(moved, rotor) - travels_on_c_and_d(gauge, rotor)) / step)


def _balance_test_error(surfaces: Surfaces, factors: dict[Feature, float]) -> float:
    """One step of the indicator, and the aim of the test piece, which meets the pin with another
    tooth when it is turned over."""
    if "balance" not in factors:
        return 0.0
    aim = np.abs(_slopes(surfaces, surfaces.rotor_at.normal * (0, 0, 0, 0, 1))).max()
    return surfaces.rotors.gain * (TEST_RESOLUTION + MASTER_PROFILE * float(aim))


def _shape_factors(surfaces: Surfaces) -> dict[Feature, float]:
    """Factors of the faults that zeroing cancels on the master, but not on a different rotor.

    The effect of a fault is linear in each size of the rotor, so its worst case is the sum over
    the sizes. A difference between c and d on the master is left to the balance test.
    """
    gauge, at, rotors = surfaces.circles(), surfaces.rotor_at, single_changes(surfaces)
    faultless, step = travels_on_c_and_d(gauge, rotors), 0.01

    def factor(*faults: Circles) -> float:
        changes = np.array([travels_on_c_and_d(fault, rotors) - faultless for fault in faults])
        worst = np.abs(changes[..., 1:] - changes[..., :1]).sum(axis=(0, 2)).max()
        return _WITH_MASTER * surfaces.rotors.gain * float(worst) / step

    def shifted(contacts: tuple[int, ...], way: complex) -> Circles:
        return Circles(gauge.centre + step * way * np.array(contacts), gauge.radius)

    def grown(contacts: tuple[int, ...]) -> Circles:
        return Circles(gauge.centre, gauge.radius + step * np.array(contacts))

    def turned(contacts: tuple[int, ...]) -> Circles:
        turn = np.exp(1j * math.radians(step) * np.array(contacts))
        return Circles(at.point + (gauge.centre - at.point) * turn, gauge.radius)

    faces = ((1, 0, 0, 0, 0), (0, 1, 0, 0, 0))
    factors: dict[Feature, float] = {}
    if surfaces.face_radius == FLAT:
        factors["angle"] = factor(*map(turned, faces))
    elif surfaces.faces_are_one_arc:
        factors["face radius"] = factor(grown((1, 1, 0, 0, 0)))
    else:
        factors["face centre"] = factor(*(shifted(face, way) for face in faces for way in (1, 1j)))
        factors["face radius"] = factor(*map(grown, faces))
    larger_base = surfaces.with_radius(BASE, float(surfaces.radii[2]) + step).circles()
    return factors | {
        "base radius": factor(larger_base),
        "stop pin": factor(shifted((0, 0, 0, 0, 1), 1), shifted((0, 0, 0, 0, 1), 1j)),
        "alignment": factor(shifted((0, 0, 1, 1, 0), 1)),
    }


@lru_cache(maxsize=32)
def _cautious_budget(rotors: RotorSet, rotor: Rotor) -> ErrorBudget:
    """Return the budget with the patent's base, and the stop pin at its worst allowed place."""
    return error_budget(working_surfaces(rotors, rotor, "patent")[-1])


@lru_cache(maxsize=32)
def promised_error(rotors: RotorSet, rotor: Rotor) -> float:
    """The error in mm that the drawings promise not to exceed, with either base.

    It is BUDGET_LIMIT for most designs, and that is quick to show. For the others the gauge is
    worked out in full.
    """
    cautious = _cautious_budget(rotors, rotor)
    if cautious.within_limit:
        return BUDGET_LIMIT
    from gauges.patented.working_parts import working_parts

    try:
        drawn = [error_budget(working_parts(rotors, rotor, base).surfaces).total for base in BASES]
    except InputError:
        return cautious.total
    return max(BUDGET_LIMIT, *drawn)


def added_error(rotors: RotorSet, rotor: Rotor, distance: float) -> float:
    """What a gauge's error grows by, in mm, on a rotor whose П is `distance` from the master's."""
    times = distance / (2 * PROVED_SIZE) - 1
    if times <= 0:
        return 0.0
    features = _cautious_budget(rotors, rotor).features
    growing = sum(features[name].error for name in _GROWING if name in features)
    return method_error(rotors, rotor, distance) - method_error(rotors, rotor, 0) + times * growing
