"""`match`, `groups` and `forecast`, as the planner meets them."""

import csv
import io
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook
from pypdf import PdfReader
from pytest import approx

from gauges.comparator.comparator import design_groups
from metrology.lot import Lot
from metrology.matching.pair import PairRule
from metrology.matching.pairing import match
from metrology.matching.process import scattered
from metrology.measurement.verdict import JudgedPart
from reports.planning.groups import Sorting, sorting_rows
from reports.planning.pick_list import Plan, spreadsheets
from tests.synthetic.parts import design_of, long_table, measured
from tests.synthetic.rotors import PRG_9

GRADES = "roller_grades = [-0.004, -0.002, 0.002, 0.004]"


@pytest.fixture
def graded_design(write):
    return write("graded.toml", PRG_9.toml(outer=GRADES))


@pytest.fixture
def fat_tooth(write):
    return write("fat.toml", replace(PRG_9, R1=29.211, r1=6.3).toml())


@pytest.fixture
def table(write):
    def table(inner, outer):
        rotors = {(f"I{n}", "inner"): [round(pi, 4)] * 9 for n, pi in enumerate(inner)}
        rotors |= {(f"O{n}", "outer"): [round(pi, 4)] * 10 for n, pi in enumerate(outer)}
        return write("lot.csv", long_table(rotors, "pi"))

    return table


def test_the_reference_lot(run, shared, plain_design):
    plan = run.json("match", plain_design, shared / "cases" / "lot-1000.csv")
    mids = np.array([(pair["gap_min"] + pair["gap_max"]) / 2 - 0.045 for pair in plan["pairs"]])
    assert (len(mids), len(plan["unmatched"]), plan["centring"]) == (908, 184, "optimal")
    assert np.sqrt(np.mean(mids**2)) == approx(7.131e-3, abs=5e-7)
    assert {pair["roller_grade"] for pair in plan["pairs"]} == {0}


def test_the_reference_lot_with_graded_rollers(run, shared, graded_design):
    plan = run.json("match", graded_design, shared / "cases" / "lot-1000.csv")
    sets = Counter(pair["roller_grade"] for pair in plan["pairs"] if pair["roller_grade"])
    assert (len(plan["pairs"]), sets.total(), plan["count_proved"]) == (988, 254, True)
    assert {entry["roller_grade"]: entry["sets"] for entry in plan["roller_sets"]} == sets
    assert min(pair["gap_min"] for pair in plan["pairs"]) >= 0.02 - 1e-9
    assert max(pair["gap_max"] for pair in plan["pairs"]) <= 0.07 + 1e-9


def test_the_old_choice_of_motors_says_what_it_loses(run, plain_design, table):
    # I0 is exactly centred in O0, but I1 fits nothing else.
    command = ("match", plain_design, table([65.74, 65.72], [65.785, 65.8]), "--motors", 1)
    plan, old = run.json(*command), run.json(*command, "--ignore-remainder")
    assert (plan["pairs"][0]["outer"], plan["remaining"]) == ("O1", 1)
    assert (old["pairs"][0]["outer"], old["remaining"]) == ("O0", 0)
    assert "1 in place of 2" in old["notes"][0]
    assert "needs --motors" in run.refusal(*command[:3], "--ignore-remainder")


def test_the_pick_list_names_the_grades_and_totals_the_sets(run, graded_design, table, tmp_path):
    lot = table([65.74] * 4, [65.785, 65.82, 65.82, 65.75])
    pdf = tmp_path / "list.pdf"
    shown = run("match", graded_design, lot, "--out", tmp_path / "list.csv", "--pdf", pdf).stdout
    for text in (shown, "\n".join(page.extract_text() for page in PdfReader(pdf).pages)):
        words = " ".join(text.split())
        assert "-4 µm 1 10 +4 µm 2 20 All grades 3 30" in words
        assert "as fitted 0.0450" in words
        assert "+4 µm 0.0646" in words
        assert "not been tried on hardware" in words
    rollers = (tmp_path / "list-rollers.csv").read_text("utf-8-sig").split()
    assert rollers == ["roller_grade,sets", "-0.004,1", "0.004,2"]
    rows = csv.DictReader((tmp_path / "list.csv").read_text("utf-8-sig").splitlines())
    grades = {row["outer"]: float(row["roller_grade"]) for row in rows}
    assert grades == {"O0": 0, "O1": 0.004, "O2": 0.004, "O3": -0.004}


def test_the_files_keep_what_each_verdict_rests_on():
    design = design_of(PRG_9.toml())
    parts = [
        JudgedPart(measured("A", "inner", 65.74), "accept", notes=("simulated",)),
        JudgedPart(measured("B", "outer", 65.785), "accept", notes=("no guard band",)),
        JudgedPart(
            measured("C", "inner", 65.74), "uncertain", ("near a limit", "drift"), ("simulated",)
        ),
    ]
    lot = Lot(design, parts, notes=["about the file"])
    plan = Plan(lot, match(parts, PairRule.of(design)))
    files = {tail: data.decode() for tail, data in spreadsheets(plan, ".csv").items()}
    book = load_workbook(io.BytesIO(spreadsheets(plan, ".xlsx")[""]))
    for text in (files[""], str(list(book["Pick list"].values))):
        assert all(note in text for note in ("simulated; no guard band", "about the file"))
    for text in (files["-leftovers"], str(list(book["Leftovers"].values))):
        assert all(note in text for note in ("drift", "simulated", "about the file"))
    assert sorting_rows(Sorting(lot, design_groups(design)))[1:] == [
        ["A", "inner", "5", "accept", "simulated", "about the file"],
        ["C", "inner", None, "uncertain", "near a limit; drift; simulated", None],
        ["B", "outer", "5", "accept", "no guard band", None],
    ]


def test_nothing_is_planned_below_the_least_turning_gap(run, fat_tooth, table):
    pi0 = run.json("design", fat_tooth)["pi0"]
    lot = table([pi0 - 0.025] * 3, [pi0, pi0, pi0 + 0.02])
    plans = [run.json("match", fat_tooth, lot, *more) for more in ((), ("--window", 0, 0.07))]
    groups = [run.json("groups", fat_tooth, lot, *more) for more in ((), ("--standard",))]
    forecast = run.json("forecast", fat_tooth, lot, "--rotors", 50, "--window", 0, 0.044)
    for result in (*plans, *groups, forecast):
        assert result["window"]["min"] == approx(0.0381, abs=1.5e-4)
        assert "binds below" in result["notes"][0]
    assert [[pair["outer"] for pair in plan["pairs"]] for plan in plans] == [["O2"], ["O2"]]
    for group in (*groups[0]["groups"], *groups[1]["groups"]):
        assert group["outer"]["limits"][0] - group["inner"]["limits"][1] >= 0.0381
    assert forecast["yields"]["one_to_one"] == 0
    empty = ("--window", 0.02, 0.03)
    assert run.json("match", fat_tooth, lot, *empty)["pairs"] == []
    assert "No pair can fit" in run("match", fat_tooth, lot, *empty).stdout
    assert "binds below" in run.refusal("forecast", fat_tooth, lot, *empty)
    assert "binds below" in run.refusal("forecast", fat_tooth, "--scatter", 0.001, *empty)


def test_options_that_cannot_apply_are_refused(run, plain_design):
    assert "--count" in run.refusal("groups", plain_design, "--standard", "--count", 4)
    assert "--uniform" in run.refusal("forecast", plain_design, "--scatter", 0.01, "--uniform")


def test_scatter_stays_in_its_circle_with_the_published_spread():
    shifts = scattered(0.01, 1, 50_000, np.random.default_rng(0))
    assert np.abs(shifts).max() <= 0.01
    assert (shifts.real.var(), shifts.imag.var()) == approx((1e-4 / 3, 1e-4 * 2 / 9), rel=0.03)


def test_the_prg22_drawing_can_never_meet_its_own_gap(run):
    drawing = {
        "inner.pitch_radius": (-0.37, 0),
        "inner.tooth_radius": (-0.18, 0),
        "outer.pitch_radius": (0, 0.435),
        "outer.roller_radius": (-0.0135, 0),
    }
    options = [item for size, ends in drawing.items() for item in ("--tolerance", size, *ends)]
    forecast = run.json("forecast", "prg22-15-16", *options, "--window", 0, 0.07, "--rotors", 200)
    assert forecast["worst_case_gap"][0] == approx(0.0905, abs=1e-4)
    assert not forecast["can_meet_window"]
    assert forecast["yields"]["one_to_one"] == 0
    assert forecast["matters_most"] == "outer.pitch_radius"
    assert forecast["best_shift"]["yields"]["one_to_one"] > 100


def test_a_forecast_agrees_with_the_normal_distribution(run, graded_design):
    def share_within(low, high):
        sigma = 1.969 * 0.01 * math.sqrt(2)
        return (math.erf((high - 0.0457) / sigma) - math.erf((low - 0.0457) / sigma)) / 2

    tolerance = ("--tolerance", "inner.pitch_radius", -0.03, 0.03)
    forecast = run.json("forecast", graded_design, *tolerance, "--rotors", 2000)
    assert forecast["yields"]["random"] / 2000 == approx(share_within(0.02, 0.07), abs=0.025)
    assert forecast["worst_case_gap"] == approx([0.0457 - 0.05907, 0.0457 + 0.05907], abs=2e-4)
    # Every outer rotor is the same, so the grades widen the window by 15.5 µm at each end.
    gain = forecast["roller_grades"]
    assert gain["with_grades"] / 2000 == approx(share_within(0.0045, 0.0855), abs=0.012)
    assert gain["changes"] == gain["with_grades"] - gain["without_grades"]
    assert not forecast["best_shift"]["helps"]


@pytest.mark.parametrize("offset", [0, 0.03, -0.03])
def test_a_shift_is_advised_only_for_a_process_that_is_off_centre(run, plain_design, table, offset):
    inner, outer = np.random.default_rng(3).normal(0, 0.025, (2, 150))
    lot = table(65.74 + offset + inner, 65.785 + outer)
    command = ("forecast", plain_design, lot, "--rotors", 300)
    shift = run.json(*command)["best_shift"]
    assert shift["helps"] == bool(offset)
    assert shift["by"] == approx(-offset, abs=0.015 if offset else 0)
    assert ("No shift helps" in run(*command).stdout) == (offset == 0)


def test_no_shift_is_advised_that_makes_the_set_bind(run, fat_tooth):
    # The gap is too large. Fuller teeth would close it, but they also raise the least turning gap.
    lean = ("--tolerance", "inner.pitch_radius", -0.061, -0.06)
    teeth = ("--tolerance", "inner.tooth_radius", -0.003, 0.003)
    shift = run.json("forecast", fat_tooth, *lean, *teeth, "--rotors", 100)["best_shift"]
    assert (shift["size"], shift["yields"]["one_to_one"]) == ("inner.pitch_radius", 100)


def test_the_chance_offset_of_a_small_lot_is_no_reason_for_a_shift(run, plain_design, table):
    sizes = np.linspace(-0.05, 0.05, 12)  # 0.02 is less than two standard errors
    lot = table(65.76 + sizes, 65.785 + sizes)
    assert not run.json("forecast", plain_design, lot)["best_shift"]["helps"]
