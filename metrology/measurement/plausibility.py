"""When the record of a measuring is in doubt, so that its rotor is at best `uncertain`.

Lengths are in mm. A reader finds the figures, asks here, and words the reason.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metrology.arrays import Bools, Floats, Ints
from metrology.design import REFERENCE_TEMPERATURE, RotorDesign
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import judge

ROUNDING = 1e-6  # mm: an exported figure is rounded to this
HALF_A_STEP = 5e-4  # mm: people write sizes to 0.001, so a written size may be off by this
NEAR_MASTER = 1.0  # mm: a figure further from the master's П is the size of something else
MILD_CELSIUS = 2.0  # from 20 °C, which moves П by less than 2 µm
MANY_ALIKE = 6  # rotors named in one pattern; a smaller lot often has names such as `spare`
FAR_RANGES = 10  # a bad rotor lies outside the range of the others, but not by this many ranges


def is_off_zero(design: RotorDesign, readings: Floats | float) -> Bools:
    """Whether each reading on the master is further from zero than the gauge may drift."""
    return np.asarray(np.abs(readings) > design.drift_limit + ROUNDING)


def is_another_master(sizes: Floats, master_pi: Floats | float) -> Bools:
    """Whether each written size is near the master's П, but is not that П.

    A whole number is taken for a count or a name.

    >>> is_another_master(np.array([65.74, 65.725, 66, 12.5]), 65.74).tolist()
    [False, True, False, False]
    """
    off = np.abs(sizes - master_pi)
    return np.asarray((off > HALF_A_STEP + ROUNDING) & (off < NEAR_MASTER) & (sizes % 1 > 0))


def contradicting_size(sizes: Floats, master_pi: float, others: Sequence[float]) -> float | None:
    """Return the first written size of another master, unless some size is this master's П.

    `others` are the П of the other masters in use. Their sizes contradict nothing.
    """
    for other in others:
        sizes = sizes[np.abs(sizes - other) > HALF_A_STEP + ROUNDING]
    near = sizes[(np.abs(sizes - master_pi) < NEAR_MASTER) & (sizes % 1 > 0)]
    return float(near[0]) if len(near) and is_another_master(near, master_pi).all() else None


def is_mean_of_others(values: Floats, places: Ints, is_other: Bools) -> Bools:
    """Whether each value equals the mean of the values at its place that are `is_other`.

    Where those hardly scatter, any good rotor is near their mean, so the answer is no.
    """
    counts = np.bincount(places, is_other)
    means = np.bincount(places, np.where(is_other, values, 0)) / np.maximum(counts, 1)
    off = np.abs(values - means[places])
    scatter = np.bincount(places, np.where(is_other, off, 0))
    return np.asarray((off <= HALF_A_STEP) & (scatter > 2 * HALF_A_STEP * counts)[places])


def is_far_from_others(value: float, others: Floats) -> bool:
    """Whether a value is too far outside the range of the others to be of the same kind."""
    low, high = np.fmin.reduce(others, axis=None), np.fmax.reduce(others, axis=None)
    return bool(high > low and max(low - value, value - high) > FAR_RANGES * (high - low))


def needs_correction(celsius: float) -> bool:
    """Whether a rotor at this temperature may not be accepted without a correction to 20 °C."""
    return abs(celsius - REFERENCE_TEMPERATURE) > MILD_CELSIUS


def correction_decides(design: RotorDesign, measurement: Measurement, correction: float) -> bool:
    """Whether adding `correction` to each П would change whether the rotor can be used."""
    corrected = tuple(None if pi is None else pi + correction for pi in measurement.pi)
    design = design.changed(measurement.rotor, sizes=())  # those are read later
    usable = judge(design, measurement).usable
    return judge(design, replace(measurement, pi=corrected)).usable != usable
