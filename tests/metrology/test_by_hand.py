"""П from hand sizes, against method.md §11 and against rotors of independent geometry."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from metrology.geometry.hand_sizes import hand_model, one_size_pin
from metrology.matching.pair import PairRule
from metrology.matching.pairing import match
from metrology.measurement.estimate import estimate
from metrology.measurement.verdict import judge
from tests.synthetic import by_hand, hand_trials, rotors
from tests.synthetic.parts import design_of, rotor_set, valid_sets
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6

PLAIN = design_of(PRG_9.toml())
LIMITED = design_of(PRG_9.toml(inner="pi_min = 65.72\npi_max = 65.76\nform_max = 0.01"))


def inner(design=PLAIN, tips=0.0, pins=0.0, count=9):
    readings = {"over_tips": [70.6355 + tips] * count, "over_pins": [78.8272 + pins] * count}
    return judge(design, estimate(design, "inner", "I", readings))


def outer(design=PLAIN, between=0.0):
    readings = {"between_rollers": [64.98 + between] * 5, "roller_diameter": [14.0] * 10}
    return judge(design, estimate(design, "outer", "O", readings))


@pytest.mark.parametrize(
    ("sizes", "nominal", "slopes"),
    [
        (PRG_9, [70.6355, 78.8272, 64.98, 14], [-0.328, 1.734, 1.379, -0.554]),
        (PRG_15, [87.07, 93.4221, 82.57, 11], [-0.174, 1.386, 1.203, -0.516]),
        (ROUND_6, [64.294, 79.3017, 54.1948, 16], [0.623, 1.187, 1.784, -0.601]),
    ],
)
def test_the_published_sizes_and_slopes(sizes, nominal, slopes):
    models = [hand_model(rotor_set(sizes), kind, 2 * sizes.r2) for kind in ("inner", "outer")]
    assert [size.nominal for m in models for size in m.sizes] == pytest.approx(nominal, abs=6e-5)
    assert [slope for m in models for slope in m.slopes] == pytest.approx(slopes, abs=6e-4)


@given(
    st.sampled_from([PRG_9, PRG_15, ROUND_6]),
    st.floats(-0.04, 0.04),
    st.floats(-0.04, 0.04),
    st.sampled_from([1, 1.2]),
)
def test_a_rotor_without_form_error_gives_its_own_pi(sizes, pitch, radius, pin_share):
    pin = 2 * sizes.r2 * pin_share
    design = design_of(sizes.toml(more=f"[hand]\npin_diameter = {pin}"))
    teeth = rotors.circles(sizes.z1, sizes.R1 + pitch, sizes.r1 + radius)
    ring = rotors.circles(sizes.z1 + 1, sizes.R2 + pitch, sizes.r2 + radius)
    for kind, part, readings in (
        ("inner", teeth, by_hand.of_teeth(teeth, pin)),
        ("outer", ring, by_hand.of_rollers(ring)),
    ):
        found = estimate(design, kind, "", readings)
        assert found.pi_mean == pytest.approx(rotors.true_pi(sizes, kind, part)[0], abs=3e-4)
        assert found.hold_reason is None


@given(valid_sets())
def test_every_set_has_hand_sizes(rotors_of_any_form):
    for kind in ("inner", "outer"):
        model = hand_model(rotors_of_any_form, kind, 2 * rotors_of_any_form.outer.roller_radius)
        assert model.pi(np.zeros(2)) == rotors_of_any_form.nominal_pi(kind)
        assert 0.3 < max(model.slopes) < 4


@pytest.mark.parametrize("name", hand_trials.DESIGNS)
def test_the_uncertainty_covers_rotors_of_independent_geometry(name):
    errors, uncertainties = hand_trials.trial(name, 100, every=True)
    assert np.mean(np.abs(errors) <= uncertainties) >= 0.95
    assert uncertainties.mean() < 0.007


def test_the_budget_of_one_reading_of_each_size():
    """By hand: the slopes give 1.765; σ = 12.5/√8 µm; 8 of 9 positions are not read."""
    terms = {term.name: 1000 * term.standard for term in inner(count=1).measurement.budget.terms}
    expected = {
        "hand instrument": 1.765,
        "repeatability": 1.765,
        "positions not read": 1.765 * 4.419 * (8 / 9) ** 0.5,
        "bias of the estimate": 4.419 / np.pi**0.5,
    }
    assert terms == pytest.approx(expected, abs=0.02)
    by_count = [inner(count=count).measurement.uncertainty for count in (1, 3, 8, 9)]
    assert by_count == sorted(by_count, reverse=True)


@pytest.mark.parametrize("sign", [-1, 1])
def test_an_estimate_is_never_accepted_but_can_fail(sign):
    """U is 4.5 µm, and 1 µm over pins is 1.734 µm of П."""
    verdicts = [inner(LIMITED, pins=sign * off / 1.734).verdict for off in (0.014, 0.017, 0.026)]
    assert verdicts == ["measured", "uncertain", "rework" if sign > 0 else "reject"]


@pytest.mark.parametrize("sign", [-1, 1])
@pytest.mark.parametrize("design", [PLAIN, LIMITED])
def test_a_slip_or_a_wrong_pin_neither_passes_nor_scraps(design, sign):
    for slipped in (
        inner(design, tips=sign * 0.5),
        inner(design, pins=sign * 0.5),
        outer(design, sign * 0.5),
    ):
        assert slipped.verdict == "uncertain"
        assert "thimble" in slipped.reasons[0]
    wrong = by_hand.of_teeth(rotors.made(PRG_9, "inner"), 14 + sign * 0.1)
    part = judge(design, estimate(design, "inner", "I", wrong))
    assert (part.verdict, "pin is 14 mm" in part.reasons[0]) == ("uncertain", True)
    mistyped = {"over_tips": [70.635] * 8 + [70.635 + sign * 0.1], "over_pins": [78.827]}
    assert "differ by 100" in judge(design, estimate(design, "inner", "I", mistyped)).reasons[0]
    assert inner(tips=sign * 0.24, pins=sign * 0.24).verdict == "measured"


@pytest.mark.parametrize("sizes", [PRG_9, ROUND_6])
def test_the_named_pin_makes_one_size_enough(sizes):
    pin = one_size_pin(rotor_set(sizes))
    design = design_of(sizes.toml(more=f"[hand]\npin_diameter = {pin}"))
    teeth = rotors.circles(sizes.z1, sizes.R1 + 0.03, sizes.r1 - 0.01)
    alone = {"over_pins": by_hand.of_teeth(teeth, pin)["over_pins"]}
    part = judge(design, estimate(design, "inner", "I", alone))
    assert part.verdict == "measured"
    assert part.measurement.pi_mean == pytest.approx(
        rotors.true_pi(sizes, "inner", teeth)[0], abs=5e-4
    )
    assert (
        judge(PLAIN, estimate(PLAIN, "inner", "I", {"over_pins": [78.83]})).verdict == "incomplete"
    )


@pytest.mark.parametrize(("form", "pairs"), [(0.016, 1), (0.019, 0)])
def test_matching_allows_for_the_stated_form(form, pairs):
    """The gap is 0.0457, and the guard band about 7 µm: that leaves 17.5 µm to each side."""
    design = design_of(PRG_9.toml(more=f"[hand]\ninner_form = {form}\nouter_form = {form}"))
    found = match([inner(design), outer(design)], PairRule.of(design)).pairs
    assert [pair.gap_max - pair.gap_min for pair in found] == pytest.approx([2 * form] * pairs)
    assert any("states no form error" in note for note in inner().notes)
