import capstat_core
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from metrology.statistics.capability import capability, normality
from metrology.statistics.charts import control_chart, nelson, trend
from metrology.statistics.constants import c4, range_moments
from metrology.statistics.rr import by_anova, by_ranges


def rr_table(values, swap=False):
    rows = [(f"P{p}", f"O{o}", value) for (p, o, _), value in np.ndenumerate(values)]
    return (
        ("operator,part" if swap else "part,operator")
        + ",value\n"
        + "".join(f"{p},{o},{v}\n" for p, o, v in rows)
    )


def crossed_values(seed, p, o, r):
    g = np.random.default_rng(seed)
    return (
        g.normal(0, 1, (p, 1, 1))
        + g.normal(0, 0.3, (1, o, 1))
        + g.normal(0, 0.3, (p, o, 1))
        + g.normal(0, 0.1, (p, o, r))
    )


def test_chart_constants_agree_with_the_tables():
    assert [*range_moments(2), *range_moments(5), *range_moments(25)] == approx(
        [1.128, 0.853, 2.326, 0.864, 3.931, 0.708], abs=6e-4
    )
    assert c4(5) == approx(0.9400, abs=1e-4)


def test_aiag_rr(run, shared, tmp_path):
    found = run.json(
        "study",
        "rr",
        shared / "data/quality/grr_10x3x3.csv",
        "--tolerance",
        6,
        "--pdf",
        tmp_path / "rr.pdf",
    )
    assert [
        found[key] for key in ("repeatability", "reproducibility", "grr", "part_variation")
    ] == approx([0.199933, 0.226838, 0.302373, 1.042327], abs=2e-6)
    assert (round(found["percent_grr"], 2), found["ndc"], found["interaction_pooled"]) == (
        27.86,
        4,
        True,
    )
    assert found["percent_tolerance"] == approx(30.2373, abs=1e-3)
    ranged = run.json("study", "rr", shared / "data/quality/grr_10x3x3.csv", "--method", "range")
    assert (round(ranged["percent_grr"], 2), ranged["ndc"]) == (26.68, 5)


@given(st.integers(0, 999), st.sampled_from([(7, 2, 4), (5, 4, 2), (12, 3, 5)]))
def test_rr_with_an_interaction_agrees_with_capstat(seed, shape):
    values = crossed_values(seed, *shape)
    for ours, theirs, close in (
        (by_anova(values).components, capstat_core.gage_rr(values), 1e-9),
        (by_ranges(values), capstat_core.gage_rr_range(values), 2e-3),
    ):
        variances = (theirs.var_repeatability, theirs.var_reproducibility, theirs.var_part)
        assert (ours.repeatability, ours.reproducibility, ours.part_variation) == approx(
            np.sqrt(variances), rel=close, abs=close / 10
        )


def test_aiag_linearity(run, shared, tmp_path):
    found = run.json(
        "study",
        "linearity",
        shared / "data/quality/linearity_5x12.csv",
        "--pdf",
        tmp_path / "l.pdf",
    )
    assert (found["slope"], found["intercept"], found["r_squared"]) == approx(
        (-0.1317, 0.7367, 0.7143), abs=5e-5
    )


def test_jasp_type_1(run, shared, tmp_path):
    options = (
        "study",
        "type1",
        shared / "data/quality/msaType1.csv",
        "--reference",
        -4,
        "--tolerance",
        15,
    )
    found = run.json(*options, "--column", "dm", "--pdf", tmp_path / "t.pdf")
    assert (found["cg"], found["cgk"]) == approx((1.19, 1.15), abs=5e-3)
    assert (abs(found["t"]), found["p"]) == approx((0.9091, 0.3677), abs=5e-5)
    assert "missing" in run.json(*options, "--column", "dmMissing1")["warnings"][0]


def test_montgomery_piston_rings(run, shared, tmp_path):
    found = run.json(
        "study",
        "spc",
        shared / "data/quality/pistonrings.txt",
        "--baseline",
        25,
        "--lsl",
        73.95,
        "--usl",
        74.05,
        "--pdf",
        tmp_path / "s.pdf",
    )
    assert (found["centre"], found["lcl"], found["ucl"], found["spread"]["centre"]) == approx(
        (74.00118, 73.98805, 74.01430, 0.02276), abs=6e-6
    )
    assert (found["cp"], found["cpk"]) == approx((1.703, 1.663), abs=5e-4)
    assert found["signals"][0] == {"rule": 1, "subgroups": ["37", "38", "39"]}


def test_panchenko_needs_four_repeats(run, tmp_path):
    assert (
        run.json(
            "study",
            "repeats",
            "--mean",
            0.95,
            "--deviation",
            0.0237,
            "--percent",
            5,
            "--pdf",
            tmp_path / "r.pdf",
        )["repeats"]
        == 4
    )


def test_agreement_is_a_paired_t_interval(run, write, tmp_path):
    gauge, optical = np.random.default_rng(0).normal(65.74, 0.01, (2, 12))
    table = write(
        "a.csv",
        "gauge,optical\n" + "".join(f"{g},{o}\n" for g, o in zip(gauge, optical, strict=True)),
    )
    found = run.json("study", "agreement", table, "--pdf", tmp_path / "a.pdf")
    assert found["bias_interval"] == approx(
        list(stats.ttest_rel(optical, gauge).confidence_interval())
    )


def test_other_charts_use_the_tabled_factors():
    values = np.random.default_rng(0).normal(size=(20, 5))
    by_s, single = control_chart(list(values), "xbar-s"), control_chart(list(values), "i-mr")
    s, moving = values.std(axis=1, ddof=1).mean(), np.abs(np.diff(values.ravel())).mean()
    assert (by_s.location.upper[0] - values.mean(), by_s.spread.upper[0]) == approx(
        (1.427 * s, 2.089 * s), rel=1e-3
    )
    assert (single.location.upper[0] - values.mean(), single.spread.upper[1]) == approx(
        (2.660 * moving, 3.267 * moving), rel=1e-3
    )


@pytest.mark.parametrize(
    ("rule", "z"),
    [
        (1, [0, -3.1]),
        (2, [0.5, 0.6, 0.4] * 3),
        (3, [-0.5, -0.3, -0.1, 0.1, 0.3, 0.5]),
        (4, [0.5, -0.5] * 7),
        (5, [2.5, 0, 2.5]),
        (6, [-1.5, -1.5, 0, -1.5, -1.5]),
        (7, [0.5, 0.6, -0.5] * 5),
        (8, [1.5, 1.6, -1.5, -1.6] * 2),
    ],
)
def test_each_nelson_rule_fires_on_its_last_point_alone(rule, z):
    assert nelson(np.array(z)) == {rule: [len(z) - 1]}


def test_a_trend_is_told_only_after_a_baseline():
    steady = np.tile([0.0, 1, -1, 0.5, -0.5], 4)
    assert trend(steady) is None
    assert "rising" in trend(np.append(steady, np.linspace(-0.4, 1, 6)))


def test_capability_intervals_cover_the_truth():
    random = np.random.default_rng(3)
    runs = [
        capability(control_chart(list(random.normal(size=(25, 5)))), -4.5, 3.0).indices
        for _ in range(400)
    ]
    for key, truth in (("cp", 1.25), ("cpk", 1.0), ("pp", 1.25), ("ppk", 1.0)):
        assert (
            0.92
            <= np.mean([run[key].interval[0] <= truth <= run[key].interval[1] for run in runs])
            <= 0.985
        )


def test_one_sided_scant_and_skewed_data(run, write):
    values = np.random.default_rng(0).exponential(size=60)
    found = run.json(
        "study", "spc", write("v.csv", "value\n" + "\n".join(map(str, values))), "--usl", 9
    )
    assert found["cp"] is None
    assert found["ppk"] == approx((9 - values.mean()) / (3 * values.std(ddof=1)))
    assert [word in " ".join(found["warnings"]) for word in ("only 60", "not normal")] == [
        True,
        True,
    ]
    assert normality(stats.norm.ppf(np.linspace(0.01, 0.99, 50))) > 0.9


def test_faulty_studies_get_plain_messages(run, write):
    values = crossed_values(0, 10, 3, 2)
    lines = rr_table(values).splitlines(keepends=True)
    assert "part P9, operator O2: unbalanced" in run.refusal(
        "study", "rr", write("a.csv", "".join(lines[:-1]))
    )
    assert "part P9, operator O2: missing" in run.refusal(
        "study", "rr", write("b.csv", "".join(lines[:-2]))
    )
    assert "zero variance" in run.refusal("study", "rr", write("c.csv", rr_table(values * 0 + 1)))
    assert (
        "swapped"
        in run.json("study", "rr", write("d.csv", rr_table(values, swap=True)))["warnings"][0]
    )


def test_a_study_feeds_the_budget(run, write, tmp_path, plain_design):
    table, fed = (
        write("rr.csv", rr_table(crossed_values(0, 10, 3, 2) / 1000)),
        tmp_path / "fed.toml",
    )
    found = run.json(
        "study", "rr", table, "--design", plain_design, "--rotor", "inner", "--write-design", fed
    )
    [part] = run.json(
        "inspect", fed, write("r.csv", "serial,rotor,position,pi\nA,inner,1,65.74\n")
    )["parts"]
    assert part["uncertainty"] == approx(2 * found["grr"], rel=5e-3)
