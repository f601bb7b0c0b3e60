"""The grammars. The example lines are those of the makers' manuals."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gauges.comparator.indicators.dialects import DIALECTS
from gauges.comparator.indicators.replies import Reply
from gauges.comparator.indicators.shown import Shown
from gauges.files.units import MM_PER_UNIT


@pytest.mark.parametrize(
    ("dialect", "line", "channel", "shown"),
    [
        ("mux10", "01A-001.2340", 1, Shown(-1.234, 4, None)),
        ("mux10", "01A+0000.123", 1, Shown(0.123, 3, "mm")),
        ("mux10", "03A+00.12345", 3, Shown(0.12345, 5, "in")),
        ("u-wave", "DT10002-0000000.001M", 2, Shown(-0.001, 3, "mm")),
        ("u-wave", "DT10012+000000.0010I", 12, Shown(0.001, 4, "in")),
        ("u-wave", "DT10002+0000000.0010", 2, Shown(0.001, 3, None)),
        ("u-wave", "ST10001999999999999", 1, None),
        ("sylvac", " 000.012", None, Shown(0.012, 3, None)),
        ("sylvac", "-000.012<", None, Shown(-0.012, 3, None)),
        ("sylvac-simplex", "+000.0120 =", None, Shown(0.012, 4, None)),
        ("mahr", "1 +000.12 mm >", 1, Shown(0.12, 2, "mm")),
        ("mahr", "2 -0012.5 um", 2, Shown(-12.5, 1, "um")),
        ("mahr", "3 +0.00050 inch", 3, Shown(0.0005, 5, "in")),
        ("plain", "0.012", None, Shown(0.012, 3, None)),
        ("plain", "-  0,012", None, Shown(-0.012, 3, None)),
        ("plain", "-.0005 IN", None, Shown(-0.0005, 4, "in")),
        ("plain", "+ 1.23450, MM", None, Shown(1.2345, 5, "mm")),
        ("plain", "12 µm", None, Shown(12, 0, "um")),
        ("plain", "12 µm".encode().decode("latin-1"), None, Shown(12, 0, "um")),
        ("plain", "002, -1.2340, NRM, 01", 1, Shown(-1.234, 4, None)),
    ],
)
def test_example_lines(dialect, line, channel, shown):
    assert DIALECTS[dialect].parse(line) == [Reply(channel, shown)]


@pytest.mark.parametrize("line", ["1 +0025.4 um", "1 +0.0254 mm", "1 +0.0010 inch"])
def test_one_length_in_each_of_mahrs_units(line):
    [reply] = DIALECTS["mahr"].parse(line)
    assert reply.shown.value * MM_PER_UNIT[reply.shown.unit] == approx(0.0254)


def test_an_angle_or_an_error_does_not_hide_the_next_feature():
    angle, error, length = DIALECTS["mahr"].parse("1 +012:30:00 dms;ERR6;3 -000.12 mm")
    assert (angle.channel, angle.shown, error.channel, error.shown) == (1, None, 2, None)
    assert "angle" in angle.fault and "ERR6" in error.fault
    assert length == Reply(3, Shown(-0.12, 2, "mm"))


def test_sylvacs_greeting_says_nothing():
    assert DIALECTS["sylvac"].parse("SY233.1") == []


@pytest.mark.parametrize(
    ("dialect", "line", "channel", "cause"),
    [
        ("mux10", "921", 2, "error 921"),
        ("u-wave", "ST10002999999999900", 2, "battery"),
        ("u-wave", "ST10002999999999901", 2, "does not answer"),
        ("u-wave", "ST10002999999999903", 2, "lost a reading"),
        ("u-wave", "ST10002999999999904", 2, "disconnected"),
        ("u-wave", "ST10002999999999905", 2, "no reading"),
        ("u-wave", "ST10002999999999951", 2, "error 51"),
        ("sylvac", "ERR3", None, "ERR3"),
        ("sylvac", "+000.0\x002", None, "damaged"),
        ("mahr", "ERR6", None, "ERR6"),
        ("mahr", "1 +012.500 deg", 1, "angle"),
        ("mahr", "1 +000.12 mm;1 +000.13 mm", None, "not a reading"),
        ("plain", "001, 0.0120, TIR, 02", 2, "TIR"),
        ("plain", "911", None, "not a reading"),
        ("plain", "01A+0000.123", None, "not a reading"),
        ("plain", "1 +000.12 mm", None, "not a reading"),
        ("plain", "0.012, 0.013", None, "not a reading"),
        ("plain", "1,234.5", None, "not a reading"),
        ("plain", "0.012 cm", None, "not a reading"),
        ("plain", "1e3", None, "not a reading"),
    ],
)
def test_a_fault_is_named_and_is_never_a_reading(dialect, line, channel, cause):
    [reply] = DIALECTS[dialect].parse(line)
    assert (reply.channel, reply.shown) == (channel, None)
    assert cause in reply.fault


# Each is a dialect, the layout of its line, and the unit of a value with 3 and with 5 decimals.
LAYOUTS = [
    ("mux10", "01A{:+09f}", "mm", "in"),
    ("u-wave", "DT10001{:+012f}M", "mm", "mm"),
    ("sylvac", "{:+09f}", None, None),
    ("sylvac-simplex", "{: 09f}>", None, None),
    ("mahr", "1 {:+09f} um =", "um", "um"),
    ("plain", "{:f} in", "in", "in"),
    ("plain", "007, {:f}, NRM, 01", None, None),
]
every_layout = pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: layout[0])
counts, decimal_places = st.integers(-99999, 99999), st.sampled_from([3, 5])


@every_layout
@given(count=counts, decimals=decimal_places)
def test_any_value_is_read_as_it_was_shown(layout, count, decimals):
    dialect, text, *units = layout
    [reply] = DIALECTS[dialect].parse(text.format(Decimal(count).scaleb(-decimals)))
    assert reply.shown == Shown(count / 10**decimals, decimals, units[decimals == 5])


@every_layout
@given(count=counts, data=st.data())
def test_a_line_with_a_parity_error_is_a_fault(layout, count, data):
    line = layout[1].format(Decimal(count).scaleb(-3))
    place = data.draw(st.integers(0, len(line) - 1))
    [reply] = DIALECTS[layout[0]].parse(line[:place] + "\0" + line[place + 1 :])
    assert reply.fault and not reply.shown


@pytest.mark.parametrize("layout", LAYOUTS[:5], ids=lambda layout: layout[0])
@given(count=counts, lost=st.integers(1, 7))
def test_a_makers_line_that_lost_its_start_is_a_fault(layout, count, lost):
    [reply] = DIALECTS[layout[0]].parse(layout[1].format(Decimal(count).scaleb(-3))[lost:])
    assert reply.fault and not reply.shown


@pytest.mark.parametrize("dialect", DIALECTS)
@given(line=st.text('0129+-., ;:<ADTSMIERmuinµÂâæÆ"\xb2\xa0', max_size=12))
def test_noise_never_raises_and_never_cancels(dialect, line):
    for reply in DIALECTS[dialect].parse(line):
        assert bool(reply.shown) != bool(reply.fault)
