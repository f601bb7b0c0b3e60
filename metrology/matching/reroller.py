"""A grade of roller for each pocket of a ring, chosen to lower its form error.

Position j lies between rollers j and j + 1, and also feels the one or two rollers across the ring.
A roller lies loose in its pocket, so a change of its diameter acts as that change of its radius.
"""

import itertools
import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.design import RotorDesign
from metrology.geometry.contacts import Rollers, roller_numbers
from metrology.geometry.rotor_set import RotorSet
from metrology.measurement.measurement import Measurement
from metrology.message import Message

_STEP = 1e-4  # mm: the change of one roller from which the slopes are found
# The range alone rests on two readings, so the scatter of all of them counts too.
_SCATTER_WEIGHT = 3.0
_CHANGE_COST = 1e-3  # mm of that sum: a smaller gain is not worth changing one more roller
_LEAST_GAIN = 0.1  # of the form error; a smaller gain is not worth the work


@dataclass(frozen=True)
class Rerolling:
    """The grade for each roller of a ring, and the П that it should then have. Lengths are in mm.

    Grades are counted as in the design, from the ring's first rollers.
    """

    ring: Measurement
    grades: tuple[float, ...]
    pi_after: tuple[float, ...]

    @property
    def ring_after(self) -> Measurement:
        """The ring as it is predicted to be."""
        return replace(self.ring, pi=self.pi_after)

    @property
    def form_error_after(self) -> float:
        """The predicted form error."""
        return self.ring_after.form_error

    @property
    def changes(self) -> int:
        """The number of rollers to change."""
        return sum(grade != self.ring.roller_grade for grade in self.grades)


@lru_cache(maxsize=16)
def roller_slopes(rotors: RotorSet) -> Floats:
    """Return the change of П at each position (rows) for each mm of each roller's diameter.

    Of two far rollers the fuller one touches. Readings cannot tell which, so each gets half.

    >>> from metrology.geometry.arcs import Arcs
    >>> from metrology.geometry.ring import Ring
    >>> roller_slopes(RotorSet(Arcs(9, 29.77, 6.0), Ring(10, 39.49, 7.0)))[0].round(2).tolist()[:7]
    [-1.43, -1.43, 0.0, 0.0, 0.0, -0.5, -0.5]
    """
    count, nominal = rotors.outer.teeth, rotors.nominal_rollers()

    def pi(roller: int, change: float) -> Floats:
        radius = nominal.radius + change * (roller_numbers(count) == roller)
        return rotors.outer_pi(Rollers(nominal.centre, radius))[0]

    columns = [(pi(roller, _STEP) - pi(roller, -_STEP)) / (2 * _STEP) for roller in range(count)]
    return np.column_stack(columns)


def _effect_of_one_roller(design: RotorDesign) -> float:
    """Return the most that one roller of the nearest grade moves П, in mm."""
    return float(min(map(abs, design.roller_grades)) * np.abs(roller_slopes(design.rotors)).max())


def may_be_rerolled(design: RotorDesign, before: Measurement, after: Measurement) -> bool:
    """Whether a ring's second measuring suggests that some of its rollers were changed.

    It does if it is more like the ring that `rerolling` predicts than like the first, or if the
    two differ by more than one roller and the gauge's scatter explain. The ring may have been put
    into the gauge at any position, and either way up.
    """
    old, new = np.array(before.pi, dtype=float), np.array(after.pi, dtype=float)
    turned = np.array([np.roll(way, n) for way in (new, new[::-1]) for n in range(len(new))])
    one_roller, change = _effect_of_one_roller(design), np.ptp(turned - old, axis=1).min()
    if change <= one_roller / 2:
        return False
    if change > one_roller + before.budget.expanded_form + after.budget.expanded_form:
        return True
    predicted = rerolling(design, before).pi_after
    return bool((turned - predicted).std(axis=1).min() < (turned - old).std(axis=1).min())


def obstacle_to_rerolling(ring: Measurement) -> str | None:
    """Return why no grades can be chosen from this measurement, or None."""
    if ring.estimated:
        return Message("hand sizes do not show П by position")
    if None in ring.pi:
        return Message("it is not measured at every position")
    if math.isnan(ring.roller_grade):
        return Message("the grades of its rollers are not known")
    return ring.hold_reason or ring.damage


def rerolling(design: RotorDesign, ring: Measurement) -> Rerolling:
    """Return the best grades that a search finds for a ring that has no obstacle to it.

    The search starts from the fitted rollers, and again from the bounded least-squares choice. It
    changes one or two rollers at a time, for as long as that lowers the form error. For a gain that
    is not worth the work, the rollers stay.
    """
    from scipy.optimize import lsq_linear

    slopes, pi = roller_slopes(design.rotors), np.array(ring.pi, dtype=float)
    choices = np.unique([*design.roller_grades, ring.roller_grade]) - ring.roller_grade

    def cost(changes: Floats) -> Floats:
        after = pi + changes @ slopes.T
        form = np.ptp(after, axis=-1) + _SCATTER_WEIGHT * after.std(axis=-1)
        return np.asarray(form + _CHANGE_COST * np.count_nonzero(changes, axis=-1))

    def improved(changes: Floats) -> Floats:
        while (costs := cost(tried := _neighbours(changes, choices))).min() < cost(changes) - 1e-12:
            changes = tried[costs.argmin()]
        return changes

    # The mean П is left free, so it is taken out of both sides. The solver works in µm.
    bounds = 1000 * choices[0], 1000 * choices[-1] + 1e-9
    ideal = (
        lsq_linear(slopes - slopes.mean(axis=0), 1000 * (pi.mean() - pi), bounds, "bvls").x / 1000
    )
    starts = np.zeros(len(pi)), choices[np.abs(ideal[:, None] - choices).argmin(axis=1)]
    best = min(map(improved, starts), key=lambda changes: float(cost(changes)))
    gain = ring.form_error - np.ptp(pi + slopes @ best)
    if gain < max(_LEAST_GAIN * ring.form_error, _effect_of_one_roller(design)):
        best = np.zeros(len(pi))
    grades = tuple((best + ring.roller_grade).round(9).tolist())
    return Rerolling(ring, grades, tuple((pi + slopes @ best).tolist()))


def _neighbours(changes: Floats, choices: Floats) -> Floats:
    """Return every choice that moves one or two rollers to the next grade, up or down."""
    places = np.searchsorted(choices, changes) + _moves(len(changes))
    return np.asarray(np.take(choices, places, mode="clip"))


@lru_cache(maxsize=4)
def _moves(count: int) -> Ints:
    single = np.vstack(
        [np.zeros((1, count), np.intp), np.eye(count, dtype=np.intp), -np.eye(count, dtype=np.intp)]
    )
    return np.array(
        [first + second for first, second in itertools.combinations_with_replacement(single, 2)]
    )
