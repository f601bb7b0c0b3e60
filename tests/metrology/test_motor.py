import csv
import math

import numpy as np
import pytest
from pytest import approx

import samples
from metrology.motor.bench import BenchTest, Efficiency
from metrology.motor.diagnosis import Baseline, BenchData
from metrology.motor.experiment import is_adequate
from metrology.motor.life import remaining_life
from metrology.statistics.factorial import Factorial

BENCH = (samples.FOLDER / "prg22_bench.csv").read_text().splitlines()
POINTS = list(csv.DictReader(BENCH))
# Panchenko's tables 5.2 (with run 3's 17.5 read as 175) and 5.4.
SPEEDS = [100.4, 30.5, 175, 161, 96, 32, 164, 150]
REPEATS = {
    3.956: [153, 154, 151, 154, 154, 155, 156, 157, 157, 157],
    0.02678: [15.3, 15.5, 15.3, 15.7, 15.6, 15.5, 15.7, 15.5, 15.3, 15.3],
    3.167e-4: [0.938, 0.925, 0.972, 0.945, 0.945, 0.964, 0.977, 0.97, 0.97, 0.97],
}


def diagnose(run, baseline, flow, pressure, speed):
    return run.json(
        "motor",
        "diagnose",
        "--baseline",
        baseline,
        "--flow",
        flow,
        "--pressure-drop",
        pressure,
        "--speed",
        speed,
    )


def states(run, baseline, points):
    return [
        diagnose(run, baseline, p["flow_set_lpm"], p["pressure_drop_mpa"], p["speed_rpm"])["state"]
        for p in points
    ]


def test_all_seven_worn_out_points_are_classed_so(run):
    assert states(run, "prg22", [p for p in POINTS if p["gap_mm"] == "0.23"]) == ["worn-out"] * 7


@pytest.mark.parametrize("gap", ["0.02", "0.09", "0.16"])
def test_no_healthy_point_is_called_worn_out_with_its_gap_left_out(run, write, gap):
    baseline = write("b.csv", "\n".join(line for line in BENCH if line.split(",")[1] != gap))
    points = [p for p in POINTS if p["gap_mm"] == gap and p["flow_set_lpm"] != "50"]
    assert "worn-out" not in states(run, baseline, points)
    assert states(run, "prg22", points) == ["serviceable"] * 15


def test_diagnosis_claims_no_more_than_the_data(run, tmp_path):
    assert diagnose(run, "prg22", 90, 8, 125)["gap_range"] == [0.02, 0.16]
    for reading in ((150, 8, 200), (90, 25, 100), (50, 15, 10), (90, 8, 250)):
        assert diagnose(run, "prg22", *reading)["state"] == "unknown"


def test_the_model_follows_its_equations(run, tmp_path):
    found = run.json(
        "motor",
        "predict",
        "round-6-7",
        "--flow",
        60,
        "--pressure-drop",
        10,
        "--gap",
        0.0442070898,
        "--pdf",
        tmp_path / "p.pdf",
    )
    volume = run.json("analyse", "round-6-7")["motor_displacement_cm3"]
    e, gap = 4.191207 - 0.0221035, 0.044207
    assert found["torque_nm"] == approx(2 * (e - gap / 2) * 10 * 20 * 23.947 * 7 / 1000, rel=1e-5)
    period, floating = (
        volume / 1000 / 6,
        gap * 2 * 23.947 * 20 / (4e6 * math.cos(math.radians(30.760845 / 2))),
    )
    assert found["speed_rpm"] == approx(
        60_000 / volume * period / (period + 2 * floating), rel=1e-6
    )
    assert [point["leak_lpm"] > 0.01 for point in found["curve"]] == [
        p["gap"] > found["critical_gap"] + 1e-3 for p in found["curve"]
    ]
    curve = np.array([(point["gap"], point["efficiency"]) for point in found["curve"]]).T
    assert np.interp(found["worn_out_gap"], *curve) == approx(0.8 * found["efficiency"], rel=3e-3)


def test_bench_acceptance(run, write, tmp_path):
    point = ("--torque", 1120, "--speed", 165, "--flow", 110, "--pressure-drop", 12)
    errors = ("--uncertainty", "torque", 3, "--uncertainty", "flow", 4)
    found = run.json(
        "motor",
        "accept",
        *point,
        *errors,
        "--rated",
        0.9,
        "--displacement",
        630,
        "--inner",
        "A",
        "--outer",
        "B",
        "--pdf",
        tmp_path / "t.pdf",
    )
    eta = 1120 * (165 * 2 * math.pi / 60) / (12e6 * 110e-3 / 60)
    assert (found["overall"]["value"], found["overall"]["uncertainty"]) == approx((eta, 0.05 * eta))
    assert found["volumetric"]["value"] * found["mechanical"]["value"] == approx(eta)
    assert found["state"] == "serviceable"
    table = write("t.csv", 'torque,speed,flow,"pressure drop, bar"\n1120,165,110,120\n')
    assert run.json("motor", "accept", table, "--rated", 0.9)["overall"]["value"] == approx(eta)
    assert "units" in run.refusal("motor", "accept", *point[:-1], 1.2, "--rated", 0.9)


@pytest.mark.parametrize(
    ("flow", "state"), [(110, "serviceable"), (124, "uncertain"), (130, "worn-out")]
)
def test_the_flow_only_test(run, flow, state):
    found = run.json(
        "motor",
        "accept",
        "--flow",
        flow,
        "--rated-flow",
        100,
        "--rated",
        0.9,
        "--uncertainty",
        "flow",
        2,
    )
    assert (found["overall"]["value"], found["state"]) == (approx(90 / flow), state)


def test_remaining_life(run, write, tmp_path):
    log = write("w.csv", "date,gap\n01.01.2026,0.04\n11.01.2026,0.05\n31.01.2026,0.07\n")
    assert run.json("motor", "life", log, "--limit", 0.16, "--pdf", tmp_path / "l.pdf")[
        "remaining"
    ] == approx(90)
    random, times = np.random.default_rng(0), np.arange(6.0) * 100
    spans = [
        remaining_life(times, 0.04 + 1e-4 * times + random.normal(0, 0.004, 6), 0.16).interval
        for _ in range(600)
    ]
    assert np.mean([low <= 700 <= (high or math.inf) for low, high in spans]) == approx(
        0.95, abs=0.025
    )
    flat = remaining_life(times, np.array([0.05, 0.052, 0.048, 0.051, 0.049, 0.05]), 0.16)
    assert (flat.remaining, flat.interval[1]) == (None, None)


def test_panchenko_equation_5_10_and_table_5_4(run, write, tmp_path):
    factors = ("--factor", "M", 280, 1440, "--factor", "Q", 70, 110, "--factor", "G", 0.02, 0.2)
    runs = run.json("motor", "plan", *factors, "--out", tmp_path / "plan.xlsx")["runs"]
    table = write(
        "f.csv",
        "M,Q,G,n\n"
        + "".join(f"{r['M']},{r['Q']},{r['G']},{n}\n" for r, n in zip(runs, SPEEDS, strict=True)),
    )
    for variance, values in reversed(REPEATS.items()):
        repeats = write("r.csv", "n\n" + "\n".join(map(str, values)))
        found = run.json(
            "motor",
            "factorial",
            table,
            *("--factor", "M", "--factor", "Q", "--factor", "G"),
            "--response",
            "n",
            "--repeats",
            repeats,
            "--pdf",
            tmp_path / "f.pdf",
        )
        assert found["variance"] == approx(variance, rel=3e-4)
    printed = {"1": 113.625, "M": -20.25, "Q": 48.875, "G": -3.125, "M × Q": 13.25, "Q × G": -2.375}
    assert {
        term: b for term, b in found["coefficients"].items() if found["significant"][term]
    } == approx(printed, abs=0.02)
    assert (found["least_significant"], found["f_critical"], found["adequate"]) == (
        approx(1.589, abs=0.002),
        approx(4.3, abs=0.05),
        True,
    )


@pytest.mark.parametrize(("planets", "factor"), [(3, 1.49), (5, 1.70)])
def test_plekhanov_rows(run, planets, factor):
    found = run.json(
        "motor", "gearing", "rows", "--rows", 3, "--planets", planets, "--width-ratio", 2.4
    )
    assert found["load_sharing_factor"] == approx(factor, abs=0.006)


def test_plekhanov_pins_mass_and_waves(run):
    def sharing(*errors):
        pins = [item for error in errors for item in ("--error", error)]
        return run.json(
            "motor",
            "gearing",
            "pins",
            *pins,
            "--force",
            5000,
            "--face-width",
            20,
            "--compliance",
            0,
        )["load_sharing_factor"]

    cosine = math.cos(math.radians(20))
    assert sharing(0.01, -0.02, 0.005) == 1
    assert sharing(0, 0, -0.01, 0, 0) == approx(1 + 0.01 * 15750 * 20 * cosine / (5 * 5000))
    mass = run.json("motor", "gearing", "mass", "--ratio", 4, "--planets", 3, "--sharing", 1)[
        "mass_kg_per_nm"
    ]
    assert mass == approx(
        0.5 * 7850 * 2.1e11 * 11.8 / ((6e8 / 0.418) ** 2 * 3 * cosine * math.sin(math.radians(20)))
    )
    for sizes, area in (((9011.81, 1811.87, 1), 7199.94), ((4395.64, 795.88, 2), 14399.04)):
        options = [
            item
            for pair in zip(("--largest", "--least", "--waves"), sizes, strict=True)
            for item in pair
        ]
        assert run.json("motor", "gearing", "wave", *options)["useful_area_mm2"] == approx(area)


@pytest.mark.parametrize(
    ("value", "guard", "state"),
    [
        (0.7301, 0.01, "serviceable"),
        (0.7299, 0.01, "uncertain"),
        (0.7101, 0.01, "uncertain"),
        (0.7099, 0.01, "worn-out"),
        (0.72, 0, "worn-out"),
    ],
)
def test_the_bench_limit_has_a_guard_band_on_both_sides(value, guard, state):
    assert BenchTest({}, 0.9, Efficiency(value, guard)).state == state


def test_the_bench_applies_or_refuses_each_option(run):
    def by_flow(flow, *more):
        return ("motor", "accept", "--rated", 0.9, "--rated-flow", 100, "--flow", flow, *more)

    stated = ("--uncertainty", "flow", 2)
    assert run.json(*by_flow(110, *stated, "--strict"))["warnings"] == []
    for flow in (124, 130):
        run(*by_flow(flow, *stated, "--strict"), status=1)
    assert "not stated" in run.json(*by_flow(110))["warnings"][0]
    assert "not used" in run.json(*by_flow(110, *stated, "--speed", 100))["warnings"][0]
    assert "--displacement" in run.refusal(*by_flow(110, "--displacement", 630))
    assert "only once" in run.refusal(*by_flow(110, *stated, *stated))
    assert "no reading" in run.refusal(*by_flow(110, "--uncertainty", "torque", 1))


def test_the_model_says_where_the_set_would_not_turn(run):
    point = ("prg22-15-16", "--flow", 60, "--pressure-drop", 10, "--displacement", 200)
    assert "binds below" in run.json("motor", "predict", *point, "--gap", 0.010)["warnings"][0]
    assert run.json("motor", "predict", *point, "--gap", 0.011)["warnings"] == []


@pytest.mark.parametrize(("last", "past"), [(0.159, False), (0.16, True)])
def test_a_gap_at_the_limit_is_reported(last, past):
    life = remaining_life(np.array([200.0, 0, 100]), np.array([last, 0.05, 0.1]), 0.16)
    assert life.past_limit == past


def test_adequacy_and_impossible_plans(run):
    fits = [Factorial({}, 1, 1, test) for test in ((4.2, 4.3), (4.4, 4.3), None)]
    assert [is_adequate(fit) for fit in fits] == [True, False, None]
    assert "two different levels" in run.refusal("motor", "plan", "--factor", "M", 5, 5)
    assert "own column" in run.refusal("motor", "plan", "--factor", "run", 1, 2)


@pytest.mark.parametrize(
    ("flow", "shortfall", "state"),
    [
        (90, -13, "unknown"),
        (90, -12, "serviceable"),
        (90, 12, "serviceable"),
        (90, 13, "unknown"),
        (90, 29, "unknown"),
        (90, 31, "worn-out"),
        (20, 8, "serviceable"),
        (20, 10, "unknown"),
    ],
)
def test_each_limit_of_the_diagnosis(flow, shortfall, state):
    """A healthy speed equals the flow. Two healthy motors differ by 10 rpm; the worn one loses 50.

    So the limits are 1.25 × 10 and (10 + 50)/2 rpm, and 55 % of the healthy speed.
    """
    motors = ((0.02, 5, 0.9), (0.1, -5, 0.9), (0.3, -50, 0.5))
    rows = [
        (q, p, q + faster, gap, efficiency)
        for gap, faster, efficiency in motors
        for q in (20, 60, 100)
        for p in (4, 8, 12)
    ]
    baseline = Baseline(BenchData(*np.array(rows).T, np.zeros(len(rows), bool)))
    found = baseline.diagnose(flow_lpm=flow, pressure_drop_mpa=8, speed_rpm=flow - shortfall)
    assert found.state == state
