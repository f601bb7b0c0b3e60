"""Each study's verdict, on both sides of each limit."""

import math

import numpy as np
import pytest
from scipy import stats

from metrology.statistics import verdicts
from metrology.statistics.capability import capability
from metrology.statistics.charts import control_chart
from metrology.statistics.gauge_studies import agreement, linearity, type1
from metrology.statistics.rr import Components

# Thirty values with a mean of exactly 0 and a standard deviation of exactly 1, in no pattern.
_DRAWN = np.random.default_rng(2).normal(size=30)
UNIT = (_DRAWN - _DRAWN.mean()) / _DRAWN.std(ddof=1)


@pytest.mark.parametrize(
    ("percent", "verdict"),
    [(9.9, "acceptable"), (10.1, "marginal"), (29.9, "marginal"), (30.1, "not-acceptable")],
)
def test_rr_as_a_share_of_the_variation_and_of_the_tolerance(percent, verdict):
    of_variation = Components(0.6 * percent, 0.8 * percent, math.sqrt(100**2 - percent**2))
    assert verdicts.rr_verdict(of_variation, None) == verdict
    assert verdicts.rr_verdict(Components(0.6, 0.8, 1000), 600 / percent) == verdict


@pytest.mark.parametrize(
    ("categories", "verdict"), [(1.0, "marginal"), (4.99, "marginal"), (5.01, "acceptable")]
)
def test_rr_needs_five_categories_however_wide_the_tolerance(categories, verdict):
    assert verdicts.rr_verdict(Components(1, 0, categories / 1.41), 1000) == verdict


@pytest.mark.parametrize(("index", "verdict"), [(1.32, "not-capable"), (1.34, "capable")])
def test_type_1_by_cg_and_by_a_bias_of_either_sign(index, verdict):
    assert verdicts.type1_verdict(type1(UNIT, 0, 30 * index)) == verdict
    for sign in (-1, 1):
        assert verdicts.type1_verdict(type1(UNIT, sign * (10 - 3 * index), 100)) == verdict


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize(("share", "verdict"), [(0.99, "no-bias"), (1.01, "biased")])
def test_a_bias_is_significant_at_five_percent(sign, share, verdict):
    bias = sign * share * stats.t.ppf(0.975, 29) / math.sqrt(30)
    assert verdicts.agreement_verdict(agreement(np.zeros(30), UNIT + bias)) == verdict
    # The same scatter at −1 and at +1 leaves the slope and the intercept each an error of s/√60.
    references, scatter = np.repeat([-1.0, 1.0], 30), np.tile(UNIT, 2)
    least = sign * share * stats.t.ppf(0.975, 58) / math.sqrt(60)
    for bias in (least, least * references):
        found = linearity(references, references + scatter + bias)
        assert verdicts.linearity_verdict(found) == verdict


def chart_with(last):
    return control_chart([*UNIT.reshape(6, 5), np.array(last)], baseline=6)


@pytest.mark.parametrize(("share", "verdict"), [(0.99, "in-control"), (1.01, "out-of-control")])
def test_a_chart_by_its_means_and_by_its_ranges(share, verdict):
    mean_range = np.ptp(UNIT.reshape(6, 5), axis=1).mean()
    spread = np.linspace(-0.5, 0.5, 5)
    for sign in (-1, 1):  # the tabled factors for five values: A2 = 0.577, D4 = 2.114
        assert (
            verdicts.chart_verdict(chart_with(spread + sign * share * 0.577 * mean_range))
            == verdict
        )
    assert verdicts.chart_verdict(chart_with(spread * share * 2.114 * mean_range)) == verdict


@pytest.mark.parametrize(("index", "verdict"), [(1.32, "not-capable"), (1.34, "capable")])
def test_capability_by_the_worse_index_and_the_nearer_limit(index, verdict):
    groups = UNIT.reshape(6, 5)
    for subgroups in (groups - groups.mean(axis=1, keepdims=True), np.sort(UNIT).reshape(6, 5)):
        worse = max(np.ptp(subgroups, axis=1).mean() / 2.326, subgroups.std(ddof=1))
        chart, limit = control_chart(list(subgroups)), 3 * index * worse
        for limits in ((-limit, 99), (-99, limit), (None, limit)):
            assert verdicts.process_verdict(capability(chart, *limits), "in-control") == verdict


def test_a_process_out_of_control_or_without_limits_is_not_called_capable():
    chart = control_chart(list(UNIT.reshape(6, 5)))
    assert verdicts.process_verdict(capability(chart, -99, 99), "out-of-control") == "unstable"
    assert verdicts.process_verdict(capability(chart, None, None), "in-control") is None


def test_the_commands_give_the_verdicts_of_the_published_studies(run, shared):
    def verdict(study, name, *options):
        return run.json("study", study, shared / "data/quality" / name, *options)["verdict"]

    assert verdict("rr", "grr_10x3x3.csv") == "marginal"  # 27.86 %
    assert verdict("rr", "grr_10x3x3.csv", "--tolerance", 6) == "not-acceptable"  # 30.24 %
    assert verdict("rr", "grr_10x3x3.csv", "--tolerance", 60) == "marginal"  # ndc 4
    assert verdict("rr", "grr_10x3x3.csv", "--tolerance", 60, "--method", "range") == "acceptable"
    master = ("--column", "dm", "--reference", -4, "--tolerance")
    assert verdict("type1", "msaType1.csv", *master, 15) == "not-capable"  # Cg 1.19
    assert verdict("type1", "msaType1.csv", *master, 20) == "capable"
    assert verdict("linearity", "linearity_5x12.csv") == "biased"
    assert verdict("spc", "pistonrings.txt", "--baseline", 25) == "out-of-control"
