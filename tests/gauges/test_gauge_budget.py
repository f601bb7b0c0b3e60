"""The error budget against closed forms, and against gauges that are built with every fault."""

import math

import numpy as np
import pytest
from pytest import approx

from gauges.patented.budget import promised_error
from gauges.patented.layout import Layout
from gauges.patented.master import master_contacts, seat_factor
from gauges.patented.simulation import rocking_error, working_surfaces
from rotorqc.design_file import load_design
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of, rotor_set
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, Sizes

SIZES = {f"{s.z1} × {k}": s.scaled(k) for s in (PRG_9, PRG_15) for k in (1, 0.5, 2)}
FIVE_TEETH = Sizes(5, 25.6, 11.4, 43, 12)
each_rotor = pytest.mark.parametrize("rotor", ["inner", "outer"])


def layout_of(sizes, rotor, base="patent"):
    return Layout.of(design_of(sizes.toml()), rotor, base)


@pytest.mark.parametrize("name", [*SIZES, "round-6-7", "trochoid-6-7"])
def test_the_budget_is_at_most_two_and_a_half_microns_with_either_base(run, write, name):
    design = write("d.toml", SIZES[name].toml(window=(0.02, 0.3))) if name in SIZES else name
    for base in ("patent", "concentric"):
        found = run.json("gauge", design, "--base", base)
        for rotor in ("inner", "outer"):
            assert found[f"{rotor}_{base}_method_error"] <= 0.001
            assert 0.001 < found[f"{rotor}_error_budget"] <= 0.0025
            assert promised_error(load_design(design).rotors, rotor) == 0.0025


def test_the_factors_of_the_inner_gauge_agree_with_closed_forms():
    factors = {k: a.factor for k, a in layout_of(PRG_9, "inner").budget.features.items()}
    delta, gain = math.acos(39.49 * math.sin(math.pi / 10) / 13), 0.987936
    slope = math.tan(math.asin(29.77 * math.sin(math.pi / 9) / 59.54))  # of the base at c
    assert factors["face form"] == approx(gain / math.sin(delta))
    assert factors["base form"] == approx(2 * gain * math.hypot(1, slope))
    assert factors["run-out"] == approx(gain * slope, rel=0.02)
    assert factors["balance"] == approx(gain)
    per_radian = gain * 0.022 * math.cos(delta) / math.sin(delta) ** 2
    assert 1 <= factors["angle"] / math.radians(per_radian) < 1.1
    on_all_contacts = gain / math.sin(delta) + gain * math.hypot(1, slope)
    assert factors["master squareness"] == approx(3 * on_all_contacts * 0.6 / 10)


def test_a_wrong_radius_of_the_half_cylinder_changes_its_seat_angle():
    """The seat's depth is √(s² − h²), so its slope by s changes by h²/depth³ for each mm of s."""
    half_chord = 39.49 * math.sin(math.pi / 10)
    by_roller_radius = 0.987936 * 0.022 * half_chord**2 / (13**2 - half_chord**2) ** 1.5
    factor = layout_of(PRG_9, "outer").budget.features["face radius"].factor
    assert 2 < factor / by_roller_radius < 2.6  # the rollers' places do about as much again


def travel(gauge, teeth, far):
    """Close circles (centres, radii) at a, b, `far` and the pin, by Gauss and Newton."""
    used = [0, 1, far, 4]
    reach = gauge[1][used] + teeth[1][used]

    def gaps(x, y, turn, slide):
        centres = teeth[0][used] * np.exp(1j * turn) + complex(x, y)
        return np.abs(centres - gauge[0][used] - slide * np.array([1, 1, 0, 0])) - np.abs(reach)

    state = np.zeros(4)
    slopes = np.array([gaps(*step) - gaps(*state) for step in 1e-3 * np.eye(4)]).T / 1e-3
    for _ in range(6):
        state -= np.linalg.solve(slopes, gaps(*state))
    return state[3]


def teeth_in(layout, sizes, part):
    """The rotor's circles at a, b, c, d and the pin, in the gauge's axes."""
    z, inner = sizes.z1, layout.working.inner
    c, d = (z // 2, (z + 1) // 2) if inner else ((z + 2) // 2, (z + 1) // 2 + 1)
    used, turn = [0, 0 if inner else 1, c, d, c], 1 if inner else np.exp(-1j * np.pi / (z + 1))
    return part.centres[used] * turn + layout.rotor_centre, part.radii[used]


def faulty_gauge(layout, nominal, random):
    """Each size at one of its limits, and the base then set as the assembly sheet says."""
    budget, centres, radii = (
        layout.budget,
        layout.centres.copy(),
        layout.working.surfaces.radii.copy(),
    )

    def off(name, count=1):
        return (
            random.choice([-1, 1], count) * budget.tolerance(name) if name in budget.features else 0
        )

    arms = centres[:2] - layout.contacts[:2]
    centres[:2] += arms * (np.exp(1j * np.radians(off("angle", 2))) - 1)
    centres[:2] += off("face centre", 2) + 1j * off("face centre", 2)
    radii[:2] += off("face radius", 1 if abs(centres[0] - centres[1]) < 1e-6 else 2)
    larger = off("base radius")
    radii[2:4] += larger * np.sign(radii[2])
    centres[2:4] += larger + 1j * off("alignment")
    centres[4:] += off("stop pin") + 1j * off("stop pin")

    def imbalance(shift):
        gauge = (centres + 1j * shift * np.array([0, 0, 1, 1, 0]), radii)
        return travel(gauge, nominal, 2) - travel(gauge, nominal, 3)

    if "balance" in budget.features:
        wanted = off("balance")
        for _ in range(2):
            centres[2:4] += 0.01j * (wanted - imbalance(0)) / (imbalance(0.01) - imbalance(0))
    return centres, radii


@pytest.mark.parametrize("sizes", [PRG_9, PRG_9.scaled(0.5), PRG_15, ROUND_6], ids=str)
@each_rotor
def test_gauges_built_at_their_limits_stay_within_the_budget(sizes, rotor):
    layout, random = layout_of(sizes, rotor), np.random.default_rng(1)
    nominal, budget = made.made(sizes, rotor), layout.budget
    fuller = max if rotor == "inner" else min

    def rotor_off_by(size):
        out, aside, larger = random.choice([-size, size], (3, len(nominal.radii)))
        centres = nominal.centres * (1 + (out + 1j * aside) / np.abs(nominal.centres))
        part = made.Circles(centres, nominal.radii + larger, nominal.wear)
        return teeth_in(layout, sizes, part), made.true_pi(sizes, rotor, part)[0]

    def error(gauge, teeth, pi):
        return layout.rotors.gain * fuller(travel(gauge, teeth, far) for far in (2, 3)) - pi

    parts, errors = [rotor_off_by(0.02) for _ in range(25)], []
    for _ in range(12):
        gauge = faulty_gauge(layout, teeth_in(layout, sizes, nominal), random)
        zero = error(gauge, *rotor_off_by(0.001))
        errors += [abs(error(gauge, *part) - zero) for part in parts]
    not_simulated = (
        "face form",
        "base form",
        "master squareness",
        "master faces",
        "rests",
        "run-out",
    )
    allowed = budget.method + sum(
        a.error for k, a in budget.features.items() if k not in not_simulated
    )
    assert 0.4 * allowed < max(errors) <= allowed


def test_rocking_error_follows_the_offset_of_the_base():
    rotors, aside = rotor_set(PRG_9), 29.77 * math.sin(math.pi / 9)
    slope = aside / math.sqrt(59.54**2 - aside**2)
    expected = (65.54 - 64.63545) / math.cos(math.pi / 18) * slope * math.radians(1) * rotors.gain
    patent, concentric = (working_surfaces(rotors, "inner", b)[0] for b in ("patent", "concentric"))
    assert rocking_error(patent) == approx(expected, rel=0.08)
    assert rocking_error(concentric) < 1e-8


def test_a_gauge_that_misses_the_limit_says_so_and_its_own_figure_is_used(run, write):
    sizes = Sizes(5, made.zero_gap_pitch_radius(FIVE_TEETH) - 0.02, 11.4, 43, 12)
    design = write("five.toml", sizes.toml())
    found = run.json("gauge", design)
    assert found["inner_error_budget"] > 0.003
    assert "over the limit of 2.5 µm" in found["warnings"][0]
    assert promised_error(load_design(design).rotors, "inner") == found["inner_error_budget"]


@pytest.mark.parametrize(("top", "warned"), [(0.044, 2), (0.046, 0)])
def test_a_window_under_ten_budgets_gets_a_warning(run, write, top, warned):
    found = run.json("gauge", write("d.toml", PRG_9.toml(window=(0.02, top))))
    assert ["tenth of the gap window" in text for text in found["warnings"]] == [True] * warned


@pytest.mark.parametrize("sizes", [PRG_9, PRG_15, ROUND_6], ids=str)
@each_rotor
def test_the_formula_on_the_masters_sheet_gives_pi(sizes, rotor):
    """A laboratory aligns the master as the sheet says, and probes at the printed points."""
    rotors, random = rotor_set(sizes), np.random.default_rng(2)
    contacts, z, sign = master_contacts(rotors, rotor), sizes.z1, 1 if rotor == "inner" else -1
    used = [0, 0, z // 2, (z + 1) // 2] if sign > 0 else [0, 1, (z + 2) // 2, (z + 1) // 2 + 1]
    turn = 1 if sign > 0 else np.exp(-1j * np.pi / (z + 1))
    for _ in range(10):
        part = made.made(sizes, rotor, random, 0.002)
        centres = part.centres[used] * turn
        centres -= 1j * centres[2:].mean().imag
        for _ in range(3):
            metal = [
                part.radii[n] - abs(c.point - at)
                for c, n, at in zip(contacts, used, centres, strict=False)
            ]
            aside = (metal[0] - metal[1]) / (contacts[1].normal.imag - contacts[0].normal.imag)
            far = centres[2:].mean()
            centres = far + (centres - far) * np.exp(1j * aside / (centres[:2].mean() - far).real)
        pi = rotors.nominal_pi(rotor) + sign * (
            seat_factor(rotors, rotor) * sum(metal[:2]) + max(metal[2:])
        )
        assert pi == approx(made.true_pi(sizes, rotor, part)[0], abs=5e-5)
