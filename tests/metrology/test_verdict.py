from dataclasses import replace

import pytest
from GTC import ureal
from GTC.reporting import k_factor

from metrology.history.certificate import certify
from metrology.lot import Lot
from metrology.measurement.uncertainty import COMMON, INDEPENDENT, UNKNOWN, Budget, Term
from metrology.measurement.verdict import judge, judge_positions
from reports.inspection.certificate import certificate_document
from tests.synthetic.parts import design_of, measured
from tests.synthetic.rotors import PRG_9

LIMITS = "pi_min = 65.70\npi_max = 65.78\nform_max = 0.02"
DESIGN = design_of(PRG_9.toml(inner=LIMITS, outer=LIMITS))


@pytest.mark.parametrize(
    ("rotor", "pi", "uncertainty", "verdict"),
    [
        ("inner", (65.74, 65.745), 0.002, "accept"),
        ("inner", (65.778, 65.77), 0.002, "accept"),
        ("inner", (65.7781, 65.77), 0.002, "uncertain"),
        ("inner", (65.782, 65.775), 0.002, "uncertain"),
        ("inner", (65.7821, 65.775), 0.002, "rework"),
        ("inner", (65.69, 65.70), 0.002, "reject"),
        ("outer", (65.69, 65.70), 0.002, "rework"),
        ("outer", (65.79, 65.78), 0.002, "reject"),
        ("inner", (65.78, 65.76), 0.0, "accept"),
        ("inner", (65.73, 65.749), 0.002, "uncertain"),
        ("inner", (65.73, 65.76), 0.002, "reject"),
        ("inner", (65.80, 65.83), 0.002, "rework"),
        ("inner", (65.69, 65.79), 0.002, "reject"),
        ("inner", (65.74, None), 0.002, "incomplete"),
    ],
)
def test_iso_14253_1(rotor, pi, uncertainty, verdict):
    part = judge(DESIGN, measured("A", rotor, *pi, uncertainty=uncertainty))
    assert part.verdict == verdict
    assert bool(part.reasons) == (verdict != "accept")


def test_the_missing_positions_are_named():
    reasons = judge(DESIGN, measured("A", "inner", None, 65.74, None)).reasons
    assert reasons == ("positions not measured: 1, 3",)


def test_no_limits_is_no_pass():
    plain = design_of(PRG_9.toml())
    assert judge(plain, measured("A", "inner", 65.74)).verdict == "measured"
    assert judge(plain, measured("A", "inner", 65.74, hold_reason="drift")).verdict == "uncertain"


@pytest.mark.parametrize(
    ("deviation", "verdict"),
    [(0.008, "accept"), (0.0081, "uncertain"), (0.012, "uncertain"), (0.0121, "reject")],
)
def test_the_profile_limit(deviation, verdict):
    design = design_of(PRG_9.toml(inner="profile_max = 0.01"))
    outline = measured("A", "inner", 65.74, profile_deviation=deviation, profile_uncertainty=0.002)
    assert judge(design, outline).verdict == verdict
    from_readings = judge(design, measured("A", "inner", 65.74, uncertainty=0.002))
    assert (from_readings.verdict, "not checked" in from_readings.notes[0]) == ("measured", True)


def test_gross_damage_rejects_without_any_limit():
    assert (
        judge(design_of(PRG_9.toml()), measured("A", "inner", 65.74, damage="a chip")).verdict
        == "reject"
    )


@pytest.mark.parametrize(
    ("form", "verdict"),
    [(0.018, "accept"), (0.0181, "uncertain"), (0.022, "uncertain"), (0.0221, "reject")],
)
def test_both_sides_of_the_form_limit(form, verdict):
    assert (
        judge(DESIGN, measured("A", "inner", 65.73, 65.73 + form, uncertainty=0.002)).verdict
        == verdict
    )


@pytest.mark.parametrize(
    ("rotor", "pi", "verdict"),
    [
        ("inner", (65.781, 65.81), "rework"),
        ("inner", (65.78, 65.81), "reject"),
        ("outer", (65.67, 65.699), "rework"),
        ("outer", (65.67, 65.70), "reject"),
    ],
)
def test_a_bad_form_is_reworked_only_where_every_position_has_metal_to_spare(rotor, pi, verdict):
    assert judge(DESIGN, measured("A", rotor, *pi)).verdict == verdict


def test_each_position_against_the_limits():
    values = (65.6979, 65.698, 65.7019, 65.702, 65.778, 65.7781, 65.782, 65.7821, None)
    rotor = measured("A", "inner", *values, uncertainty=0.002)
    expected = ["under", "near", "near", "inside", "inside", "near", "near", "over", None]
    assert judge_positions(DESIGN, rotor) == expected
    assert judge_positions(design_of(PRG_9.toml()), rotor)[0] == "unlimited"
    reasons = judge(DESIGN, measured("A", "inner", 65.775, 65.79, uncertainty=0.002)).reasons
    assert reasons == ("too much metal: П 65.7900 at position 2 is 10.0 µm past the limit 65.7800",)


@pytest.mark.parametrize(
    ("serial", "verdict", "notes"),
    [("I-1", "accept", 0), ("O-1", "uncertain", 0), ("X", "accept", 1)],
)
def test_a_serial_of_the_other_kind_is_in_doubt_in_a_file_too(serial, verdict, notes):
    design = design_of(
        PRG_9.toml(inner=LIMITS + '\nserial_pattern = "I-#"', outer='serial_pattern = "O-#"')
    )
    part = judge(design, measured(serial, "inner", 65.74, uncertainty=0.002))
    assert (part.verdict, len(part.notes)) == (verdict, notes)


@pytest.mark.parametrize(
    ("inner", "outer", "serial", "verdict", "notes"),
    [
        ("I-#", None, "X", "accept", 1),
        ("I-#", None, "I-1", "accept", 0),
        (None, "O-#", "O-1", "uncertain", 0),
        (None, "O-#", "X", "accept", 0),
        ("R-#", "R-#", "R-1", "accept", 0),
    ],
)
def test_a_pattern_for_one_kind_or_the_same_for_both(inner, outer, serial, verdict, notes):
    lines = [f'\nserial_pattern = "{pattern}"' if pattern else "" for pattern in (inner, outer)]
    design = design_of(PRG_9.toml(inner=LIMITS + lines[0], outer=lines[1]))
    part = judge(design, measured(serial, "inner", 65.74, uncertainty=0.002))
    assert (part.verdict, len(part.notes)) == (verdict, notes)


@pytest.mark.parametrize("rotor", ["inner", "outer"])
@pytest.mark.parametrize(("form", "verdict"), [(0.019, "accept"), (0.021, "reject")])
def test_a_form_limit_is_enough_for_a_verdict(rotor, form, verdict):
    design = design_of(PRG_9.toml(**{rotor: "form_max = 0.02"}))
    assert judge(design, measured("A", rotor, 65.74, 65.74 + form)).verdict == verdict


def test_a_profile_that_was_seen_needs_no_note_and_no_limit():
    outline = measured("A", "inner", 65.74, uncertainty=0.002, profile_deviation=0.005)
    for limits in (LIMITS, "profile_max = 0.01"):
        part = judge(design_of(PRG_9.toml(inner=limits)), outline)
        assert (part.verdict, part.notes) == ("accept", ())


@pytest.mark.parametrize(
    ("names", "note"),
    [
        ([], "no uncertainty is stated"),
        (["repeatability"], "repeatability alone"),
        (["master"], ""),
        (["repeatability", "master"], ""),
    ],
)
def test_a_thin_budget_is_noted(names, note):
    budget = Budget(tuple(Term(name, 0.0005, "") for name in names))
    notes = judge(DESIGN, replace(measured("A", "inner", 65.74), budget=budget)).notes
    assert len(notes) == bool(note)
    assert note in "".join(notes)


def test_what_is_common_to_two_positions_cancels_in_the_form_error():
    common, first, second = ureal(0, 0.003), ureal(0, 0.001), ureal(0, 0.001)
    budget = Budget((Term("a", 0.003, "", COMMON), Term("b", 0.001, "", INDEPENDENT)))
    assert budget.expanded_form == pytest.approx(2 * ((common + first) - (common + second)).u)
    assert Budget((Term("lump", 0.001, "", UNKNOWN),)).expanded_form == pytest.approx(0.002)


@pytest.mark.parametrize("freedom", [1, 2, 9, 50])
def test_the_coverage_factor_follows_the_effective_degrees_of_freedom(freedom):
    budget = Budget((Term("a", 0.001, "", 0.0), Term("b", 0.0015, "", 2.0, freedom)))
    total = ureal(0, 0.001) + ureal(0, 0.0015, freedom)
    assert budget.expanded == pytest.approx(k_factor(total.df, 95.45) * total.u, rel=1e-4)
    assert budget.expanded_form == pytest.approx(k_factor(freedom, 95.45) * 0.003, rel=1e-4)


@pytest.mark.parametrize(
    ("inner", "outer", "conforms"),
    [
        (65.74, 65.77, True),
        (65.76, 65.77, False),
        (65.705, 65.778, False),
        (65.69, 65.73, False),
        (65.75, 65.79, False),
    ],
)
def test_a_pair_conforms_only_in_the_window_and_with_two_accepted_rotors(inner, outer, conforms):
    parts = [
        judge(DESIGN, measured("I", "inner", inner)),
        judge(DESIGN, measured("O", "outer", outer)),
    ]
    certificate = certify(Lot(DESIGN, parts), ["O", "I"])
    assert (certificate.conforms, certificate.inner, certificate.outer) == (conforms, *parts)
    assert certificate_document(certificate).blocks[0].text.startswith("Conforms") is conforms
    assert certify(Lot(DESIGN, parts), ["I"]).conforms is (inner != 65.69)
