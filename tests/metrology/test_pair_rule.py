"""When two rotors fit, and that groups and remedies keep to the same rule."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx

from metrology.design import Limits, Window
from metrology.matching.fit import Stock
from metrology.matching.groups import best_groups, yields
from metrology.matching.pair import PairRule, RotorPair, judge_pair
from metrology.matching.pairing import MatchOptions, best_mate, match, usable
from metrology.matching.remedies import regrinds, rotors_to_make
from metrology.measurement.verdict import JudgedPart, judge
from metrology.mesh.turning import least_turning_gap
from tests.synthetic.parts import design_of, good, measured
from tests.synthetic.rotors import PRG_9

PLAIN = design_of(PRG_9.toml())
GRADED = replace(PLAIN, roller_grades=(-0.004, -0.002, 0.002, 0.004))
FAT_TOOTH = design_of(replace(PRG_9, R1=29.211, r1=6.3).toml())  # binds below 0.0381
LAYER = 3.866  # the published change of the 9/10 gap for each mm of metal all round


def with_gaps(low, high, uncertainties=(0.0, 0.0)):
    inner = good("inner", "inner", 65.7, uncertainty=uncertainties[0])
    return inner, good("outer", "outer", 65.7 + low, 65.7 + high, uncertainty=uncertainties[1])


@pytest.mark.parametrize(
    ("low", "high", "fits"),
    [(0.025, 0.065, True), (0.0249, 0.04, False), (0.04, 0.0651, False)],
)
def test_the_guard_band_is_taken_off_both_ends(low, high, fits):
    inner, outer = with_gaps(low, high, (0.003, 0.004))  # together 0.005
    rule = PairRule.of(PLAIN)
    assert RotorPair(inner.measurement, outer.measurement).fits(Window(0.02, 0.07)) == fits
    assert judge_pair(rule, outer, inner).conforms == fits
    assert len(match([inner, outer], rule).pairs) == fits
    assert bool(best_mate(rule, outer.measurement, [inner.measurement])) == fits


@pytest.mark.parametrize("verdict", ["rework", "reject", "uncertain", "incomplete"])
def test_a_rotor_that_is_not_usable_makes_no_motor(verdict):
    inner, outer = with_gaps(0.04, 0.05)
    for parts in (
        (replace(inner, verdict=verdict), outer),
        (inner, replace(outer, verdict=verdict)),
    ):
        assert verdict in judge_pair(PairRule.of(PLAIN), *parts).cause
        assert not match(parts, PairRule.of(PLAIN)).pairs


@pytest.mark.parametrize(
    ("low", "high", "grade"),
    [(0.021, 0.022, 0), (0.071, 0.072, 0.004), (0.018, 0.019, -0.004), (0.03, 0.075, 0.002)],
)
def test_rollers_are_changed_only_where_needed_and_then_for_the_best_grade(low, high, grade):
    verdict = judge_pair(PairRule.of(GRADED), *with_gaps(low, high))
    assert (verdict.conforms, verdict.pair.roller_grade) == (True, grade)
    after = (low - LAYER * grade, high - LAYER * grade)
    assert (verdict.pair.gap_min, verdict.pair.gap_max) == approx(after, abs=2e-5)


def test_a_stated_grade_is_judged_even_if_the_design_does_not_list_it():
    parts = with_gaps(0.071, 0.072)
    assert judge_pair(PairRule.of(PLAIN), *parts, 0.001).conforms
    assert not judge_pair(PairRule.of(PLAIN), *parts).conforms
    assert not judge_pair(PairRule.of(GRADED), *parts, 0.0).conforms
    assert not judge_pair(PairRule.of(GRADED), *parts, -0.002).conforms
    with pytest.raises(TypeError):
        RotorPair(parts[0].measurement, parts[1].measurement, 0.002)


def test_the_window_starts_at_the_least_turning_gap():
    rule = PairRule.of(FAT_TOOTH)
    assert 0.03805 <= rule.window.min <= 0.0382
    assert "binds below" in rule.notes[0]
    assert not judge_pair(rule, *with_gaps(0.038, 0.05)).conforms
    assert judge_pair(rule, *with_gaps(0.0383, 0.05)).conforms
    assert (PairRule.of(PLAIN).window, PairRule.of(GRADED).notes) == (PLAIN.gap, ())


def test_larger_rollers_raise_the_least_gap_and_smaller_ones_do_not_lower_it():
    rule = PairRule.of(replace(FAT_TOOTH, roller_grades=(-0.004, 0.004)))
    larger = design_of(replace(PRG_9, R1=29.211, r1=6.3, r2=7.004).toml())
    least = least_turning_gap(larger.rotors)
    assert least > rule.window.min + 0.001
    for after, fits in ((least - 0.0002, False), (least + 0.0002, True)):
        parts = with_gaps(after - rule.grade(0.004).gap_change, 0.08)
        assert judge_pair(rule, *parts).conforms == fits
        assert len(match(parts, rule).pairs) == fits
    assert rule.grade(-0.004).window == rule.window
    assert "grade +4 µm" in rule.notes[1]


def test_a_window_below_the_least_turning_gap_gives_its_cause_and_no_pair():
    design = replace(FAT_TOOTH, gap=Window(0.02, 0.03), roller_grades=(-0.002,))
    rule, parts = PairRule.of(design), with_gaps(0.03, 0.03)
    matching = match(parts, rule)
    assert (matching.pairs, matching.notes) == ((), [rule.problem])
    causes = [rule.problem, *(leftover.reason for leftover in matching.unmatched)]
    causes += [judge_pair(rule, *parts, grade).cause for grade in (None, 0.0, -0.002)]
    assert all("binds below a gap of 0.038" in cause for cause in causes)
    assert best_mate(rule, parts[0].measurement, [parts[1].measurement]) is None
    assert rotors_to_make(design, matching) == regrinds(design, matching) == []


def random_lot(count, seed, uncertainty):
    random = np.random.default_rng(seed)
    return [
        good(
            f"{kind}{n}",
            kind,
            low,
            low + random.gamma(4, 0.001),
            uncertainty=random.uniform(*uncertainty),
        )
        for kind, mean in (("inner", 65.75), ("outer", 65.78))
        for n, low in enumerate(random.normal(mean, 0.02, count))
    ]


@settings(max_examples=20)
@given(
    st.integers(0, 1000), st.integers(1, 10), st.sampled_from([(PLAIN, 0.02), (FAT_TOOTH, 0.0382)])
)
@example(885, 1, (FAT_TOOTH, 0.0382))
def test_any_two_rotors_of_a_group_fit(seed, count, case):
    # The fat teeth still bind at 0.0381, and a window starts at the next whole 0.1 µm.
    rule, least = PairRule.of(case[0]), case[1]
    inner, outer = map(Stock.of, usable(random_lot(60, seed, (0.001, 0.003))))
    groups = best_groups(inner, outer, rule, count)
    first, second = groups.sort("inner", inner), groups.sort("outer", outer)
    guard = np.hypot(inner.uncertainty[:, None], outer.uncertainty) - 1e-9
    fits = outer.low - inner.high[:, None] - guard >= least
    fits &= outer.high - inner.low[:, None] + guard <= 0.07
    assert fits[(first[:, None] == second) & (second >= 0)].all()
    motors = yields(inner, outer, rule, groups)
    assert 0 < motors.grouped <= motors.one_to_one
    assert motors.random == approx(60 * fits.mean())


@pytest.mark.parametrize("design", [PLAIN, FAT_TOOTH])
def test_doing_what_the_remedies_say_clears_the_leftovers(design):
    parts, rule = random_lot(120, 0, (0.002, 0.002)), PairRule.of(design)
    matching, by_serial = match(parts, rule), {part.measurement.serial: part for part in parts}
    to_make, to_grind = rotors_to_make(design, matching), regrinds(design, matching)
    assert {wanted.rotor for wanted in to_make} == {"inner", "outer"}
    assert to_grind
    for wanted in to_make:
        new = good("new", wanted.rotor, wanted.pi_min, wanted.pi_max, uncertainty=0.002)
        assert all(judge_pair(rule, new, by_serial[mate]).conforms for mate in wanted.mates)
    for regrind in to_grind:
        ground = design.rotors.resized("inner.tooth_radius", -regrind.metal)
        after = (pi - (ground.gap - design.rotors.gap) for pi in regrind.rotor.pi)
        new = good("new", "inner", *after, uncertainty=0.002)
        verdict = judge_pair(rule, new, by_serial[regrind.mate])
        assert verdict.conforms
        assert verdict.pair.off_centre(rule.window) == approx(0, abs=1e-3)
    assert len({regrind.mate for regrind in to_grind}) == len(to_grind)


def limited(design):
    def about_nominal(kind):
        nominal = design.rotors.nominal_pi(kind)
        return replace(design.of(kind), limits=Limits(nominal - 0.03, nominal + 0.03))

    return replace(design, inner=about_nominal("inner"), outer=about_nominal("outer"))


@pytest.mark.parametrize(("kind", "excess"), [("inner", 0.05), ("outer", -0.05)])
def test_a_rework_is_ground_back_to_nominal(kind, excess):
    design = limited(PLAIN)
    part = judge(design, measured("A", kind, design.rotors.nominal_pi(kind) + excess))
    (regrind,) = regrinds(design, match([part], PairRule.of(design)))
    assert (regrind.change, regrind.metal) == approx((-excess, 0.05 / LAYER), rel=1e-3)


def test_a_rework_is_not_ground_to_a_nominal_size_that_binds():
    design = limited(replace(FAT_TOOTH, rotors=FAT_TOOTH.rotors.with_gap(0.03)))
    part = judge(design, measured("A", "inner", design.rotors.pi0 + 0.02))
    (regrind,) = regrinds(design, match([part], PairRule.of(design)))
    assert -0.02 - regrind.change == approx((0.0381 + 0.07) / 2, abs=1e-4)


def test_no_regrind_is_ordered_for_a_rotor_in_doubt_or_set_aside():
    design = limited(PLAIN)
    rule, nominal = PairRule.of(design), design.rotors.nominal_pi("inner")
    full, mate = measured("A", "inner", nominal + 0.025), good("B", "outer", nominal + 0.03)

    def ordered(part, **options):
        return len(regrinds(design, match([part, mate], rule, MatchOptions(**options))))

    assert ordered(JudgedPart(full, "accept")) == 1
    full = measured("A", "inner", nominal + 0.06)
    assert ordered(judge(design, full)) == 1
    for verdict in ("uncertain", "reject", "incomplete"):
        assert ordered(JudgedPart(full, verdict, ("why",))) == 0
    assert ordered(JudgedPart(replace(full, hold_reason="drift"), "rework", ("full",))) == 0
    assert ordered(JudgedPart(full, "rework", ("full",)), excluded=["A"]) == 0
    assert ordered(JudgedPart(full, "accept"), excluded=["A"]) == 0
    lean = measured("A", "inner", nominal - 0.05)
    assert ordered(JudgedPart(lean, "rework", ("form",))) == 0


def test_the_remedies_give_rotors_that_are_accepted():
    design, ground, made = limited(PLAIN), 0, 0
    rule, random = PairRule.of(design), np.random.default_rng(0)
    for offset, outer_offset, form in random.uniform(
        (-0.03, -0.03, 0), (0.07, 0.03, 0.05), (150, 3)
    ):
        middle = design.rotors.nominal_pi("inner") + offset
        inner = measured("A", "inner", middle - form / 2, middle + form / 2, uncertainty=0.003)
        outer = measured("B", "outer", design.rotors.pi0 + outer_offset, uncertainty=0.003)
        matching = match([judge(design, inner), judge(design, outer)], rule)
        for regrind in regrinds(design, matching):
            after = judge(design, replace(inner, pi=tuple(pi + regrind.change for pi in inner.pi)))
            assert after.verdict == "accept"
            assert not regrind.mate or judge_pair(rule, after, judge(design, outer)).conforms
            ground += 1
        for wanted in rotors_to_make(design, matching):
            new = measured("C", wanted.rotor, wanted.pi_min, wanted.pi_max, uncertainty=0.003)
            assert judge(design, new).verdict == "accept"
            made += 1
    assert min(ground, made) > 10


def test_no_regrind_is_ordered_that_would_break_a_limit_or_still_not_fit():
    inner_pi, outer_pi = map(PLAIN.rotors.nominal_pi, ("inner", "outer"))

    def ordered(design, inner, outer):
        parts = [good("A", "inner", *inner), good("B", "outer", outer)]
        return len(regrinds(design, match(parts, PairRule.of(design))))

    assert ordered(limited(PLAIN), [inner_pi + 0.02], outer_pi - 0.029) == 1
    assert ordered(limited(PLAIN), [inner_pi + 0.02], outer_pi - 0.032) == 0
    assert ordered(PLAIN, [inner_pi, inner_pi + 0.044], outer_pi) == 1
    assert ordered(PLAIN, [inner_pi, inner_pi + 0.051], outer_pi) == 0
    off_nominal = replace(PLAIN.inner, limits=Limits(pi_max=inner_pi - 0.01))
    design = replace(PLAIN, inner=off_nominal)
    rotor = measured("A", "inner", inner_pi, inner_pi + 0.01, uncertainty=0.003)
    (regrind,) = regrinds(design, match([judge(design, rotor)], PairRule.of(design)))
    assert regrind.change == approx(-0.023)
