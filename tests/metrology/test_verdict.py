import pytest

from metrology.verdict import judge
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


def test_no_limits_is_no_pass():
    plain = design_of(PRG_9.toml())
    assert judge(plain, measured("A", "inner", 65.74)).verdict == "measured"
    assert judge(plain, measured("A", "inner", 65.74, doubt="drift")).verdict == "uncertain"
