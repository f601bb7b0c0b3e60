import math

import pytest
from pytest import approx

from gauges.comparator.comparator import Comparator
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9

MASTER = "master_uncertainty = 0.001\n"


def measured(stated, *readings, from_readings=True):
    gauge = Comparator(design_of(PRG_9.toml(more=f"[gauge.inner]\n{stated}")), "inner")
    values = [[gauge.pi(reading) for reading in readings or (0,)]] * 9
    return gauge.measurement("1", values, from_readings=from_readings)


@pytest.mark.parametrize(
    ("stated", "expanded"),
    [
        ("", 0),
        (MASTER, math.hypot(0.001, 2 * 0.0025 / math.sqrt(3))),
        (MASTER + "as_built_error = 0.0015", math.hypot(0.001, 2 * 0.0015 / math.sqrt(3))),
        (MASTER + "as_built_error = 0.004", math.hypot(0.001, 2 * 0.004 / math.sqrt(3))),
        ("as_built_error = 0.0015", 2 * 0.0015 / math.sqrt(3)),
        ("uncertainty = 0.002", 0.002),
    ],
)
def test_the_error_of_the_gauge_is_in_the_uncertainty(stated, expanded):
    assert measured(stated).uncertainty == approx(expanded, abs=1e-9)


@pytest.mark.parametrize("more", ["", "as_built_error = 0.004"])
def test_pi_that_was_measured_elsewhere_has_no_error_of_this_gauge(more):
    assert measured(MASTER + more, from_readings=False).uncertainty == approx(0.001)


@pytest.mark.parametrize("stated", [MASTER, "as_built_error = 0.002", "uncertainty = 0.002"])
@pytest.mark.parametrize("reading", [-0.2, 0.2])
def test_the_uncertainty_grows_far_from_the_master(stated, reading):
    assert measured(stated, reading / 10).uncertainty == measured(stated).uncertainty
    assert measured(stated, reading).uncertainty > 2 * measured(stated).uncertainty


def test_the_form_error_has_the_repeatability_of_two_positions_and_not_the_master():
    stated = MASTER + "repeatability = 0.002\nreproducibility = 0.003"
    once, four_times = (measured(stated, *[0] * n, from_readings=False) for n in (1, 4))
    assert once.budget.expanded_form == approx(2 * math.sqrt(2) * 0.002)
    assert four_times.budget.expanded_form == approx(2 * math.sqrt(2) * 0.001)


def test_the_form_error_has_the_observed_scatter_where_that_is_larger():
    found = measured("repeatability = 0.0001", -0.002, 0, 0.002, from_readings=False)
    student_t = 2.149  # GUM table G.2 gives 2.15 for 18 degrees of freedom
    expected = student_t * math.sqrt(2) * 0.002 * 0.987936 / math.sqrt(3)
    assert found.budget.expanded_form == approx(expected, abs=2e-5)  # scatter is rounded up
