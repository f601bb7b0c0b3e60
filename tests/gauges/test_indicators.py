import time
from contextlib import contextmanager

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gauges.indicators.dialects import DIALECTS, Cancel, Fault, Value
from gauges.indicators.line import Indicator
from tests.synthetic.cable import Cable, until

LAYOUTS = {
    "mux10": "01A{:+09.4f}",
    "u-wave": "DT10001{:+012.3f}M",
    "sylvac": "{:+08.3f}",
    "mahr": "1 {:+08.3f} mm =",
}


@contextmanager
def connected(tmp_path, dialect, **options):
    cable = Cable(tmp_path)
    indicator = Indicator(DIALECTS[dialect], str(cable.port), **options)
    try:
        until(lambda: indicator.fault is None)
        yield cable, indicator
    finally:
        indicator.close()
        cable.pull()


@pytest.mark.parametrize(
    ("dialect", "line", "reply"),
    [
        ("mux10", "01A-001.2340", Value(-1.234, None, 1)),
        ("u-wave", "DT10002-0000000.001M", Value(-0.001, 1.0, 2)),
        ("u-wave", "DT10002+000000.0010I", Value(0.001, 25.4, 2)),
        ("u-wave", "ST10001999999999999", Cancel(1)),
        ("sylvac", " 000.012", Value(0.012)),
        ("sylvac", "SY233.1", None),
        ("mahr", "2 +005.00 mm;1 +000.12 mm <", Value(0.12, 1.0)),
    ],
)
def test_the_manuals_examples(dialect, line, reply):
    assert DIALECTS[dialect].parse(line, 1) == reply


@pytest.mark.parametrize(
    ("dialect", "line"),
    [
        ("mux10", "911"),
        ("u-wave", "ST10001999999999900"),
        ("sylvac", "ERR3"),
        ("mahr", "ERR6"),
        ("mahr", "1 ERR6;2 +001.00 mm"),
    ],
)
def test_an_error_is_never_a_reading(dialect, line):
    assert isinstance(DIALECTS[dialect].parse(line, 1), Fault)


@given(st.sampled_from(list(LAYOUTS)), st.integers(-9999, 9999), st.integers(1, 7))
def test_a_whole_line_is_read_and_one_that_lost_its_start_is_not(dialect, microns, lost):
    line, parse = LAYOUTS[dialect].format(microns / 1000), DIALECTS[dialect].parse
    assert parse(line, 1).number == microns / 1000
    assert isinstance(parse(line[lost:], 1), Fault)


@pytest.mark.parametrize(
    ("dialect", "request_"),
    [("mux10", b"1\r"), ("sylvac", b"?\r"), ("mahr", b"?\r"), ("u-wave", None)],
)
def test_by_request_and_by_button(tmp_path, dialect, request_):
    with connected(tmp_path, dialect) as (cable, indicator):
        if request_:
            indicator.request()
            assert cable.heard() == request_
        line = LAYOUTS[dialect].format(-0.012) + "\r"
        cable.send(line[:4])
        time.sleep(0.08)
        cable.send(line[4:])
        assert [event.reading for event in indicator.after(0, 5)] == [approx(-0.012)]


def test_silence_another_channel_and_a_pulled_cable_show_and_pass(tmp_path):
    with connected(tmp_path, "mux10", patience_s=0.2, scale=25.4) as (cable, indicator):
        indicator.request()
        until(lambda: "does not answer" in (indicator.fault or ""))
        time.sleep(0.2)
        cable.send("02A+000.0010\r")
        until(lambda: "channel 2" in indicator.fault)
        cable.pull()
        until(lambda: "no connection" in indicator.fault)
        cable.plug()
        until(lambda: indicator.fault is None)
        cable.send("01A+000.0010\r")
        until(lambda: indicator.latest == 4)
        assert [event.reading for event in indicator.after(0, 0)] == [
            None,
            None,
            None,
            approx(0.0254),
        ]
