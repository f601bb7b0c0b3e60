import pytest
from hypothesis import given
from hypothesis import strategies as st

from gauges.comparator.indicators.shown import Shown
from gauges.comparator.wedge import typed_reading, unit_problem
from metrology.measurement.serials import in_other_layout, matches


@given(
    st.integers(-59_999, 59_999),
    st.sampled_from(".,ю"),
    st.sampled_from(["", "+", "+ "]),
    st.sampled_from([("", None), (" mm", "mm"), ("MM", "mm"), (" ьь", "mm"), ("µm", "um")]),
)
def test_a_reading_however_it_is_typed(microns, mark, plus, unit):
    whole, decimals = divmod(abs(microns), 1000)
    text = f"{'−' if microns < 0 else plus}{whole}{mark}{decimals:03d}{unit[0]}"
    assert typed_reading(text) == Shown(microns / 1000, 3, unit[1])


@pytest.mark.parametrize(
    "text",
    ["12", "I-0.5", "0.5A", "1.2.3", "1e-3", "nan", ".", "", "60.001", "-60.001", "2.4 in", "٣.٥"],
)
def test_what_is_no_reading(text):
    assert typed_reading(text) is None


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("-.004", Shown(-0.004, 3, None)),
        ("4 µm", Shown(4, 0, "um")),
        ("0", Shown(0, 0, None)),
        ("60.000", Shown(60, 3, None)),
    ],
)
def test_short_forms_of_a_reading(text, shown):
    assert typed_reading(text) == shown


@given(st.text(max_size=30))
def test_any_line_is_a_reading_or_is_not(text):
    shown = typed_reading(text)
    assert shown is None or any(sign.isdigit() for sign in text)


@pytest.mark.parametrize(
    ("text", "unit", "step", "zero_decimals", "fits"),
    [
        ("0.003", "mm", 0.001, 3, True),
        ("0.0030", "mm", 0.001, 3, True),
        ("-0.0035", "mm", 0.001, 4, False),
        ("0.0035", "mm", 0.0005, 4, True),
        ("0.0035", "mm", None, 3, False),
        ("0.0035", "mm", None, 4, True),
        ("0.0035", "mm", None, 1, True),
        ("0.00400", "mm", None, None, False),
        ("0.00400", "mm", 0.0001, 4, False),
        ("0.00355", "mm", 0.00001, 5, True),
        ("0.00355", "mm", 0.00005, 5, False),
        ("0.00352", "mm", 0.00004, 5, True),
        ("0.015", "mm", 0.01, 2, True),
        ("0.00355 in", "mm", 0.001, 3, True),
        ("0.0035", "in", 0.001, 5, True),
        ("0.004", "in", 0.001, 4, False),
        ("0.004", "in", 0.001, 3, True),
        ("0", "in", 0.001, 5, True),
    ],
)
def test_decimals_and_step_must_fit_the_gauge(text, unit, step, zero_decimals, fits):
    assert (unit_problem(typed_reading(text), unit, step, zero_decimals) is None) == fits


@given(st.text("ABCXYZabcxyz0123456789-/", max_size=12))
def test_the_two_layouts_are_each_others_twins(serial):
    assert in_other_layout(in_other_layout(serial)) == serial


def test_the_keys_of_the_ukrainian_layout():
    assert in_other_layout("QWERTYUIOP asdfghjkl zxcvbnm") == "ЙЦУКЕНГШЩЗ фівапролд ячсмить"


@pytest.mark.parametrize(
    ("pattern", "serial", "fits"),
    [
        ("I-##", "I-12", True),
        ("I-##", "I-123", False),
        ("I-##", "I-1A", False),
        ("##.###", "24x121", False),
        ("[A]?*", "[A]1", True),
        ("A# | B#", "B1", True),
        (None, "A", False),
    ],
)
def test_serial_patterns(pattern, serial, fits):
    assert matches(pattern, serial) == fits
