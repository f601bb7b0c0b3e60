"""Both sides of each limit that puts the record of a measuring in doubt."""

import numpy as np
import pytest

from metrology.measurement import plausibility
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget
from rotorqc.design_file import load_design

DESIGN = load_design("prg22-9-10")


def test_a_master_may_read_as_much_as_the_gauge_may_drift():
    readings = DESIGN.drift_limit * np.array([1, -1, 1.01, -1.01])
    assert plausibility.is_off_zero(DESIGN, readings).tolist() == [False, False, True, True]


@pytest.mark.parametrize(
    ("size", "is_another"),
    [
        (65.7405, False),
        (65.7406, True),
        (65.7394, True),
        (66.73, True),
        (66.75, False),
        (66, False),
    ],
)
def test_another_master_is_near_ours_but_differs_by_more_than_rounding(size, is_another):
    sizes = np.array([size], float)
    assert plausibility.is_another_master(sizes, 65.74).tolist() == [is_another]
    assert plausibility.contradicting_size(sizes, 65.74, []) == (size if is_another else None)


def test_a_size_contradicts_nothing_beside_our_masters_or_if_it_is_of_the_other_kind():
    assert plausibility.contradicting_size(np.array([65.79, 65.74]), 65.74, []) is None
    assert plausibility.contradicting_size(np.array([65.7905]), 65.74, [65.79]) is None
    assert plausibility.contradicting_size(np.array([65.7906]), 65.74, [65.79]) == 65.7906


@pytest.mark.parametrize(
    ("value", "scatter", "is_mean"),
    [(0.00049, 0.0011, True), (0.00051, 0.0011, False), (0, 0.0009, False)],
)
def test_a_value_is_a_mean_only_of_others_that_scatter(value, scatter, is_mean):
    values, is_other = np.array([value, scatter, -scatter]), np.array([False, True, True])
    assert plausibility.is_mean_of_others(values, np.zeros(3, int), is_other)[0] == is_mean


@pytest.mark.parametrize(
    ("value", "is_far"), [(11, False), (11.1, True), (-10, False), (-10.1, True)]
)
def test_a_value_is_far_beyond_ten_ranges(value, is_far):
    assert plausibility.is_far_from_others(value, np.array([0, np.nan, 1])) == is_far
    assert not plausibility.is_far_from_others(value, np.ones(3))


@pytest.mark.parametrize(
    ("celsius", "needs"), [(22, False), (22.1, True), (18, False), (17.9, True)]
)
def test_two_degrees_need_no_correction(celsius, needs):
    assert plausibility.needs_correction(celsius) == needs


@pytest.mark.parametrize(("correction", "decides"), [(0.0009, False), (0.0011, True)])
def test_a_correction_decides_where_it_crosses_a_limit(correction, decides):
    pi = (DESIGN.inner.limits.pi_max - 0.001,) * 9
    measurement = Measurement(serial="A1", rotor="inner", pi=pi, budget=Budget(()))
    assert plausibility.correction_decides(DESIGN, measurement, correction) == decides
