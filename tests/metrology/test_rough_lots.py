"""Rough rotors, widths and suspect rotors, against SciPy and against independent geometry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from gauges.comparator.comparator import design_groups
from metrology.lot import Lot
from metrology.matching.fit import Stock
from metrology.matching.groups import NO_GROUP, best_groups
from metrology.matching.pair import PairRule
from metrology.matching.pairing import MatchOptions, best_mate, match, usable
from metrology.matching.reroller import may_be_rerolled, rerolling
from metrology.matching.window_advice import diameter_changes
from metrology.measurement.flat_readings import with_usual_forms
from metrology.measurement.measurement import NOT_TURNED
from metrology.measurement.verdict import judge
from rotorqc.actions.plan_pairs import plan_pairs
from tests.synthetic import rotors
from tests.synthetic.parts import design_of, good, long_table, measured, rotor_set
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, Sizes

GRADES = "roller_grades = [-0.004, -0.002, 0.002, 0.004]"
ENDS = "[end_clearance]\nmin = 0.02\nmax = 0.04\n[inner.sizes.width]\nmin = 19.965\nmax = 19.995"
PLAIN = design_of(PRG_9.toml())


def lot_of(seed, counts=(200, 200), spread=0.008, form=0.01, offset=0.0, widths=0.0):
    """Returns the rotors, and for each kind the rows: least П, greatest П and width."""
    random, parts, rows = np.random.default_rng(seed), [], []
    for kind, count, pi, width in zip(
        ("inner", "outer"), counts, (65.74, 65.785 + offset), (19.98, 20.01), strict=True
    ):
        middle, half = random.normal(pi, spread, count), form * random.uniform(0.3, 0.7, count)
        rows.append(
            np.round([middle - half, middle + half, random.normal(width, widths, count)], 4)
        )
        parts += [
            good(f"{kind}{n:03d}", kind, low, high, sizes={"width": (wide,)})
            for n, (low, high, wide) in enumerate(rows[-1].T.tolist())
        ]
    return parts, rows


def most_by_scipy(inner, outer, gap_max=0.07, shifts=(0.0,), ends=False):
    least, greatest = outer[0] - inner[1, :, None], outer[1] - inner[0, :, None]
    fits = np.any(
        [(least + s >= 0.02 - 1e-9) & (greatest + s <= gap_max + 1e-9) for s in shifts], axis=0
    )
    if ends:
        fits &= np.abs(outer[2] - inner[2, :, None] - 0.03) <= 0.01 + 1e-9
    return int(np.sum(maximum_bipartite_matching(csr_array(fits)) >= 0))


@given(st.integers(0, 10**6), st.integers(1, 60), st.integers(1, 60), st.booleans())
def test_the_count_with_widths_is_that_of_scipy(seed, inner_count, outer_count, graded):
    rule = PairRule.of(design_of(PRG_9.toml(outer=GRADES * graded, more=ENDS)))
    parts, rows = lot_of(seed, (inner_count, outer_count), spread=0.02, widths=0.01)
    pairs = match(parts, rule).pairs
    assert len(pairs) == most_by_scipy(*rows, shifts=[g.gap_change for g in rule.grades], ends=True)
    assert all(0.02 - 1e-9 <= pair.end_clearance[0] <= 0.04 + 1e-9 for pair in pairs)


def test_any_two_rotors_of_a_group_fit_in_width_too():
    design = design_of(PRG_9.toml(more=ENDS))
    parts, (inner, outer) = lot_of(1, widths=0.006)
    stocks = [Stock.of(side) for side in usable(parts)]
    for groups in (design_groups(design), best_groups(*stocks, PairRule.of(design), 4)):
        of_inner, of_outer = groups.sort("inner", stocks[0]), groups.sort("outer", stocks[1])
        i, j = np.nonzero((of_inner[:, None] == of_outer) & (of_outer != NO_GROUP))
        assert np.abs(outer[2, j] - inner[2, i] - 0.03).max() <= 0.01 + 1e-9
        assert (outer[0, j] - inner[1, i]).min() >= 0.02 - 1e-9
        assert groups.motors(*stocks) > 140


@pytest.mark.parametrize(
    ("made", "cause"),
    [
        ({}, None),
        ({"form": 0.04}, "form"),
        ({"offset": 0.025}, "offset"),
        ({"offset": -0.025}, "offset"),
        ({"spread": 0.5, "counts": (60, 60)}, "spread"),
        ({"widths": 0.5}, "width"),
        ({"counts": (100, 200)}, "count"),
        ({"counts": (0, 5)}, "count"),
        ({"counts": (700, 200), "offset": 0.06}, "offset"),
    ],
)
def test_the_cause_is_named_and_the_advice_is_the_narrowest(made, cause):
    parts, rows = lot_of(2, **made)
    plan = plan_pairs(
        Lot(design_of(PRG_9.toml(more="[end_clearance]\nmin = 0.02\nmax = 0.04")), parts)
    )
    assert (plan.limit and plan.limit.cause) == cause
    assert (plan.advice is None) == (cause in (None, "count")) or cause == "width"
    if cause in ("form", "offset"):
        advice = plan.advice
        assert most_by_scipy(*rows, advice.gap_max, [advice.shift]) == advice.motors >= 190
        if cause == "offset":
            assert (
                advice.centred_shift == pytest.approx(-made["offset"], abs=0.004)
                or "counts" in made
            )
        shifts = advice.shift + np.arange(-15, 16) / 1000
        assert max(most_by_scipy(*rows, advice.gap_max - 0.001, [s]) for s in shifts) < 190
    if cause == "form":
        assert plan.orders == []


@pytest.mark.parametrize(("form", "said"), [(0.04, "designer's decision"), (0.09, "passes 0.16")])
def test_the_advice_says_where_it_leaves_the_bench_tests(form, said):
    assert said in plan_pairs(Lot(PLAIN, lot_of(3, form=form)[0])).yield_texts[-1]


def test_the_rough_lot_of_the_dissertation(run, shared, write):
    design, lot = shared / "cases/prg22-9-10.toml", shared / "cases/lot-rough.csv"
    plan = run.json("match", design, lot)
    assert (len(plan["pairs"]), plan["limited_by"], plan["make"]) == (25, "form", [])
    assert [plan["advice"][key] for key in ("gap_max", "shift")] == pytest.approx(
        [0.108, 0.026], abs=0.0011
    )
    rings = run.json("reroller", write("d.toml", PRG_9.toml(outer=GRADES)), lot)["rotors"]
    assert sum(r["form_error_after"] for r in rings) < 0.7 * sum(r["form_error"] for r in rings)
    assert "lists no roller grades" in run.refusal("reroller", design, lot)


@pytest.mark.parametrize("shift", [-0.02, 0.03])
def test_the_machinists_sizes_give_the_shift(shift):
    (outer,), (inner,) = (
        diameter_changes(rotor_set(PRG_9), kind, shift).values() for kind in ("outer", "inner")
    )
    for sizes in (
        Sizes(9, 29.77, 6, 39.49 + outer / 2, 7),
        Sizes(9, 29.77 + inner / 2, 6, 39.49, 7),
    ):
        gap = rotors.gap(rotors.made(sizes, "inner"), rotors.made(sizes, "outer"))
        assert gap == pytest.approx(0.0457 + shift, abs=2e-4)


@pytest.mark.parametrize("sizes", [PRG_9, PRG_15, ROUND_6])
def test_a_roller_for_each_pocket_lowers_the_true_form_error(sizes):
    design, random, forms = design_of(sizes.toml(outer=GRADES)), np.random.default_rng(4), []
    for _ in range(15):
        ring = rotors.circles(sizes.z1 + 1, sizes.R2, sizes.r2, random, 0.005)
        before = rotors.true_pi(sizes, "outer", ring)
        offer = rerolling(design, measured("O", "outer", *before))
        changed = rotors.Circles(ring.centres, ring.radii + offer.grades, ring.wear)
        after = rotors.true_pi(sizes, "outer", changed)
        assert after == pytest.approx(offer.pi_after, abs=0.005)
        assert set(offer.grades) <= {0, *design.roller_grades}
        forms.append((np.ptp(before), np.ptp(after)))
    assert np.mean(forms, axis=0)[1] < 0.6 * np.mean(forms, axis=0)[0]
    assert set(rerolling(design, measured("O", "outer", *[60.0] * (sizes.z1 + 1))).grades) == {0}


def test_a_ring_that_fails_on_form_is_rerolled_and_measured_again(run, write, db):
    design = write("d.toml", PRG_9.toml(outer=GRADES + "\nform_max = 0.012"))
    ring = rotors.made(PRG_9, "outer")
    ring.radii[[2, 5]] += (0.006, -0.006)

    def sheet(name, part):
        pi = {
            ("O1", "outer"): rotors.true_pi(PRG_9, "outer", part).round(4),
            ("I1", "inner"): [65.712] * 9,
        }
        return write(name, long_table(pi, "pi"))

    assert run.json("match", design, sheet("a.csv", ring), "--db", db)["reroller"] == ["O1"]
    (offer,) = run.json("reroller", design, "--db", db)["rotors"]
    again = sheet("b.csv", rotors.Circles(ring.centres, ring.radii + offer["grades"], ring.wear))
    assert (
        run.json("inspect", design, again, "--db", db, "--remeasured")["parts"][0]["verdict"]
        == "accept"
    )
    # A new set would close the gap of 0.074, but it would undo the rework.
    assert run.json("match", design, "--db", db)["pairs"] == []
    assert len(run.json("match", design, again)["pairs"]) == 1
    run("records", "hold", design, "O1", "--db", db, "--reason", "it fell")
    assert run.json("match", design, "--db", db)["reroller"] == []


@pytest.mark.parametrize(
    ("gap", "fits"), [(0.0815, True), (0.0819, False), (0.0086, True), (0.0082, False)]
)
def test_the_band_of_a_grade_is_in_the_guard_band(gap, fits):
    """By method.md, 4 µm moves the gap by 15.5 µm, and a band of ±1 µm by ±3.9 µm."""
    parts = [good("I", "inner", 65.74), good("O", "outer", 65.74 + gap)]
    exact, banded = (
        match(parts, PairRule.of(design_of(PRG_9.toml(outer=f"{GRADES}\n{band}"))))
        for band in ("", "roller_tolerance = 0.001")
    )
    assert (len(exact.pairs), "no roller_tolerance" in exact.notes[-1]) == (1, True)
    assert [pair.guard_band for pair in banded.pairs] == pytest.approx([0.0039] * fits, abs=1e-4)


def test_a_flat_rotor_has_the_form_of_its_lot_and_is_chosen_last():
    outers = [measured(f"O{n}", "outer", 65.784 + n / 1000, 65.796 + n / 1000) for n in range(3)]
    *_, flat = outers = with_usual_forms([*outers, measured("flat", "outer", 65.785, 65.785)])
    rule, inner = PairRule.of(PLAIN), measured("I", "inner", 65.738, 65.742)
    assert flat.high - flat.low == pytest.approx(0.012)
    assert best_mate(rule, inner, outers).outer.serial == "O0"
    parts = [judge(PLAIN, m) for m in (inner, *outers)]
    assert match(parts, rule, MatchOptions(motors=1)).pairs[0].outer.serial == "O0"
    assert "same П all round" in parts[-1].notes[0]
    assert match([parts[0], parts[-1]], rule).pairs[0].gap_min == pytest.approx(0.037)
    assert not match([judge(PLAIN, measured("I", "inner", 65.76)), parts[-1]], rule).pairs


def test_a_rerolled_ring_is_told_from_one_that_is_only_measured_again():
    design, random = design_of(PRG_9.toml(outer=GRADES)), np.random.default_rng(5)

    def seen(ring, change):
        pi = rotors.true_pi(
            PRG_9, "outer", rotors.Circles(ring.centres, ring.radii + change, ring.wear)
        )
        pi = np.roll(pi, random.integers(10) * np.any(change)) + random.normal(0, 0.0007, 10)
        return measured("O", "outer", *pi, uncertainty=0.003)

    rerolled, unchanged = [], []
    for scatter in np.linspace(0.001, 0.006, 40):
        ring = rotors.circles(10, PRG_9.R2, PRG_9.r2, random, scatter)
        offer = rerolling(design, first := seen(ring, 0))
        rerolled += [may_be_rerolled(design, first, seen(ring, np.array(offer.grades)))] * bool(
            offer.changes
        )
        unchanged += [may_be_rerolled(design, first, seen(ring, whole)) for whole in (0, 0.004)]
    assert all(rerolled)
    assert np.mean(unchanged) < 0.05


def test_an_ordered_set_of_rollers_stays_when_the_ring_is_measured_again(run, write, tmp_path):
    design, stored = write("d.toml", PRG_9.toml(outer=GRADES)), ("--db", tmp_path / "r.db")
    for name, spike in (("a.csv", 0.0), ("b.csv", -0.005)):
        pi = {("O1", "outer"): [65.786 + spike, *[65.786] * 9], ("I1", "inner"): [65.712] * 9}
        run("inspect", design, write(name, long_table(pi, "pi")), *stored, "--remeasured")
        order = run.json("order", *(("show", 1) if spike else ("new", design)), *stored)
        assert [(line["state"], line["roller_grade"]) for line in order["pairs"]] == [
            ("open", 0.004)
        ]


def test_a_few_wrong_widths_do_not_take_the_advice_away():
    parts, _ = lot_of(6, (60, 60), offset=0.04)
    parts[-4:] = [
        good(f"wide{n}", "outer", 65.82, 65.83, sizes={"width": (20.04,)}) for n in range(4)
    ]
    advice = plan_pairs(Lot(design_of(PRG_9.toml(more=ENDS)), parts)).advice
    assert (advice.most, advice.motors >= 54) == (56, True)


def test_flagged_rotors_are_chosen_last_even_where_they_are_the_most():
    parts = [good(f"I{n}", "inner", 65.74, 65.74, notes=(NOT_TURNED,)) for n in range(2)]
    parts += [good("turned", "inner", 65.745, 65.755), good("O", "outer", 65.784, 65.786)]
    assert match(parts, PairRule.of(PLAIN)).pairs[0].inner.serial == "turned"
