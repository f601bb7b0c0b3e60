"""Indicators on pseudo-terminals."""

import ctypes
import errno
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
import serial

from gauges.comparator.indicators.line import Lines
from gauges.comparator.indicators.settings import IndicatorSettings
from gauges.comparator.indicators.shown import Shown
from metrology.errors import InputError
from metrology.message import Message
from tests.synthetic.cable import Cable, until


class Bench:
    """Cables and the lines that listen to them."""

    def __init__(self, folder):
        self.folder, self.cables, self.lines = folder, [], Lines(timeout_s=30)

    def cable(self):
        self.cables.append(Cable(self.folder, f"tty{len(self.cables)}"))
        return self.cables[-1]

    def connect(self, cable, dialect, **options):
        indicator = self.lines.indicator(IndicatorSettings(dialect, str(cable.port), **options))
        until(lambda: indicator.fault is None)
        return indicator


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.lines.close()
    for cable in bench.cables:
        cable.pull()


def events(indicator, count):
    """Wait for `count` events. Return each as its value, its fault or "cancel"."""
    until(lambda: indicator.latest >= count)
    return [e.shown.value if e.shown else e.fault or "cancel" for e in indicator.after(0, 0)]


@pytest.mark.parametrize(
    ("dialect", "options", "request_", "line", "unit"),
    [
        ("mux10", {"channel": 2}, b"2\r", "02A-0000.012\r", "mm"),
        ("sylvac", {}, b"?\r", "SY233\r-000.012<\r", None),
        ("mahr", {}, b"?\r", "1 -000.012 um;2 +005.00 mm\r", "um"),
        ("mahr", {"channel": 3}, b"M3?\r", "1 +012:30:00 dms;3 -000.012 mm\r", "mm"),
        ("plain", {"request": r"R\r\n"}, b"R\r\n", "-0.012, IN\r\n", "in"),
    ],
)
def test_by_request_and_by_button(bench, dialect, options, request_, line, unit):
    cable, start = bench.cable(), time.time()
    indicator = bench.connect(cable, dialect, **options)
    indicator.request()
    assert cable.heard() == request_
    cable.send(line[:4])
    time.sleep(0.06)
    cable.send(line[4:] + line)
    assert events(indicator, 2) == [-0.012, -0.012]
    [event] = indicator.after(1, 0)
    assert (event.number, event.shown) == (2, Shown(-0.012, 3, unit))
    assert start < event.at <= time.time()


def test_two_gauges_on_two_ports(bench):
    first, second = bench.cable(), bench.cable()
    inner, outer = bench.connect(first, "mux10"), bench.connect(second, "sylvac")
    first.send("01A+0000")
    second.send("-000.002\r")
    first.send(".001\r")
    assert (events(inner, 1), events(outer, 1)) == ([0.001], [-0.002])


def test_each_radio_channel_gets_its_own_values_states_and_cancels(bench):
    cable = bench.cable()
    inner, outer = (bench.connect(cable, "u-wave", channel=n) for n in (1, 2))
    cable.send("DT10002-0000000.002M\rDT10001+0000000.001M\r")
    cable.send("ST10001999999999999\rST10002999999999900\rDT10003+0000000.003M\r")
    stranger = "channel 3 sent a reading, but no gauge uses that channel"
    assert events(inner, 3) == [0.001, "cancel", stranger]
    assert events(outer, 3) == [-0.002, "the transmitter's battery is low", stranger]
    inner.request()
    assert not inner.can_request and "own button" in inner.fault


def test_requests_on_one_port_take_turns(bench):
    cable = bench.cable()
    inner, outer = (bench.connect(cable, "mux10", channel=n) for n in (1, 2))
    inner.request()
    outer.request()
    assert cable.heard() == b"1\r"
    cable.send("03A+0000.003\r")
    assert cable.is_silent(0.15)
    cable.send("911\r")
    assert cable.heard() == b"2\r"
    cable.send("02A+0000.002\r")
    until(lambda: outer.fault is None)
    assert events(outer, 1)[-1] == 0.002
    assert events(inner, 2)[-1] == "the indicator reports the error 911"


def test_a_line_with_two_gauges_features_goes_only_to_the_one_that_asked(bench):
    cable, line = bench.cable(), "1 +000.001 mm;2 +000.002 mm\r"
    inner, outer = (bench.connect(cable, "mahr", channel=n) for n in (1, 2))
    inner.request()
    cable.heard()
    cable.send(line + line)  # The answer, and then the foot switch.
    [value, unclear] = events(inner, 2)
    assert value == 0.001 and "which one" in unclear
    assert events(outer, 1) == [unclear]


def test_a_bare_number_on_a_shared_port_needs_a_request_of_its_own(bench):
    cable = bench.cable()
    inner = bench.connect(cable, "plain", channel=1, request=r"R1\r")
    outer = bench.connect(cable, "plain", channel=2, request=r"R2\r")
    outer.request()
    cable.heard()
    cable.send("0.002\r0.009\r001, 0.0010, NRM, 01\r")
    [unclear, value] = events(inner, 2)
    assert value == 0.001 and events(outer, 2) == [0.002, unclear]
    twin = bench.connect(cable, "plain", channel=3, request=r"R2\r")
    twin.request()
    cable.heard()
    cable.send("0.002\r")
    assert "same request" in events(twin, 1)[0]


def test_a_late_answer_goes_to_no_gauge(bench):
    bench.lines, cable = Lines(timeout_s=1), bench.cable()
    inner = bench.connect(cable, "plain", channel=1, request=r"R1\r")
    outer = bench.connect(cable, "plain", channel=2, request=r"R2\r")
    inner.request()
    outer.request()
    assert cable.heard() == b"R1\r"
    [silence] = inner.after(0, 10)
    cable.send("0.001\r")
    assert cable.heard() == b"R2\r"
    cable.send("0.002\r")
    assert events(outer, 1) == [0.002]
    assert "does not answer" in silence.fault and inner.latest == 1


def test_a_line_without_an_end_is_a_fault(bench):
    bench.lines, cable = Lines(timeout_s=0.4), bench.cable()
    indicator = bench.connect(cable, "plain")
    cable.send("-0.01")
    events(indicator, 1)
    cable.send("x" * 300 + "0.012\r")
    assert all("not a reading" in fault for fault in events(indicator, 2))


def test_a_line_under_way_when_the_port_opens_is_no_reading(bench, monkeypatch):
    cable, real_open = bench.cable(), serial.Serial.open

    def open_after_the_minus_sign(device):
        real_open(device)
        cable.send("0.0")

    monkeypatch.setattr(serial.Serial, "open", open_after_the_minus_sign)
    indicator = bench.connect(cable, "plain")
    cable.send("12\r-0.012\r")
    [cut, whole] = events(indicator, 2)
    assert "not a reading" in cut and whole == -0.012


def test_a_pulled_cable_reconnects_and_forgets_requests(bench):
    cable = bench.cable()
    indicator = bench.connect(cable, "mux10")
    cable.pull()
    until(lambda: "is missing" in (indicator.fault or ""))
    indicator.request()
    cable.plug()
    until(lambda: indicator.fault is None)
    assert cable.is_silent(0.1)
    before = indicator.latest
    cable.send("01A+0000.001\r")
    assert indicator.after(before, 10)[0].shown.value == 0.001


def test_a_busy_port_is_called_busy_until_it_is_given_up(bench):
    cable, other_program = bench.cable(), Lines()
    settings = IndicatorSettings("sylvac", str(cable.port))
    holder = other_program.indicator(settings)
    until(lambda: holder.fault is None)
    indicator = bench.lines.indicator(settings)
    until(lambda: "is busy" in indicator.fault)
    other_program.keep_only([])
    until(lambda: indicator.fault is None)
    assert "no longer in use" in holder.fault


@pytest.mark.parametrize(
    ("error", "cause"),
    [
        ((errno.EACCES, "could not open port"), "not allowed"),
        ((errno.EBUSY, "could not open port"), "is busy"),
        # These two are as pyserial words them on Windows.
        (["could not open port 'COM3': PermissionError(13, 'Отказано', None, 5)"], "is busy"),
        (["could not open port 'COM3': FileNotFoundError(2, 'Не удается', None, 2)"], "is missing"),
    ],
)
def test_why_a_port_does_not_open(bench, monkeypatch, error, cause):
    def refuse(device):
        raise serial.SerialException(*error)

    monkeypatch.setattr(serial.Serial, "open", refuse)
    indicator = bench.lines.indicator(IndicatorSettings("mux10", "COM3"))
    until(lambda: cause in indicator.fault)


def test_a_file_is_not_a_port_and_is_not_changed(bench, write):
    pytest.importorskip("termios", reason="this system names its ports COM1, COM2, …")
    path = write("notes.txt", "kept")
    indicator = bench.lines.indicator(IndicatorSettings("mux10", str(path)))
    until(lambda: "does not work as a serial port" in indicator.fault)
    indicator.request()
    assert path.read_text() == "kept"


def test_baud_and_framing_reach_the_port_and_parity_is_checked(bench):
    termios, cable = pytest.importorskip("termios"), bench.cable()
    attributes = termios.tcgetattr(cable.theirs)
    attributes[0] |= termios.IGNPAR  # Another program may leave this set. It drops a bad digit.
    termios.tcsetattr(cable.theirs, termios.TCSANOW, attributes)
    bench.connect(cable, "plain", baud=2400, framing="7o2")
    input_flags, _, control_flags, _, speed, *_ = termios.tcgetattr(cable.theirs)
    assert input_flags & (termios.INPCK | termios.IGNPAR) == termios.INPCK
    assert speed == termios.B2400
    assert control_flags & termios.CSTOPB and control_flags & termios.PARODD


def test_on_windows_the_driver_is_told_to_mark_a_parity_error(bench, monkeypatch):
    class State(ctypes.Structure):  # The part of Windows' DCB structure that matters here.
        _fields_ = (
            ("BaudRate", ctypes.c_uint32),
            ("fParity", ctypes.c_uint32, 1),
            ("fErrorChar", ctypes.c_uint32, 1),
            ("ErrorChar", ctypes.c_char),
        )

    def get_state(handle, pointer):
        pointer._obj.BaudRate, pointer._obj.ErrorChar = 4800, b"7"
        return True

    states = []
    windows = SimpleNamespace(
        DCB=State, GetCommState=get_state, SetCommState=lambda _, new: states.append(new._obj)
    )
    monkeypatch.setattr(serial, "win32", windows, raising=False)
    monkeypatch.setattr(serial.Serial, "_port_handle", 1, raising=False)
    monkeypatch.setattr(
        "gauges.comparator.indicators.device.sys", SimpleNamespace(platform="win32")
    )
    bench.connect(bench.cable(), "sylvac")
    [state] = states
    assert (state.BaudRate, state.fParity, state.fErrorChar, state.ErrorChar) == (4800, 1, 1, b"\0")


@pytest.fixture
def signals(monkeypatch):
    """The levels given to DTR and RTS, with their times. A pseudo-terminal has no such wires."""
    levels = {"dtr": [], "rts": []}
    for name, log in levels.items():

        def record(device, name=name, log=log):
            log.append((getattr(device, name), time.monotonic()))

        monkeypatch.setattr(serial.Serial, f"_update_{name}_state", record)
    return levels


def test_sylvacs_duplex_cable_has_dtr_high_and_rts_low(bench, signals):
    bench.connect(bench.cable(), "sylvac")
    assert [level for level, _ in signals["dtr"] + signals["rts"]] == [True, False]


def test_sylvacs_simplex_cable_has_rts_high_and_is_asked_by_a_pause_of_dtr(bench, signals):
    cable = bench.cable()
    indicator = bench.connect(cable, "sylvac-simplex")
    indicator.request()
    until(lambda: len(signals["dtr"]) == 3)
    levels, times = zip(*signals["dtr"], strict=True)
    assert levels == (True, False, True) and times[2] - times[1] > 0.109
    assert [level for level, _ in signals["rts"]] == [True] and cable.is_silent(0)
    cable.send("+000.012\r")
    assert events(indicator, 1) == [0.012]


def test_a_port_is_opened_once_and_refuses_other_line_settings(bench):
    cable = bench.cable()
    port = str(cable.port)
    same = [IndicatorSettings("mux10", port), IndicatorSettings("mux10", port, 1, 9600, "8n1", "")]
    with ThreadPoolExecutor(8) as pool:
        [first] = set(pool.map(bench.lines.indicator, same * 8))
    for other in ({"baud": 4800, "channel": 2}, {"framing": "7E2"}, {"request": "R"}):
        with pytest.raises(InputError, match="already open"):
            bench.lines.indicator(IndicatorSettings("mux10", port, **other))
    second = bench.connect(cable, "mux10", channel=2)
    bench.lines.keep_only(iter([same[1], IndicatorSettings("unknown", port)]))
    cable.send("02A+0000.002\r01A+0000.001\r")
    [stranger, value] = events(first, 2)
    assert "no gauge uses" in stranger and value == 0.001
    assert events(second, 1) == ["this indicator is no longer in use"]


@pytest.mark.parametrize("port", ["COM3", "com12", r"\\.\COM12", "/dev/serial/by-path/pci-0:1.0"])
def test_local_devices_are_ports(port):
    assert IndicatorSettings("plain", port).completed().port in (port, "COM12")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        *(
            ({"port": port}, "not a serial port")
            for port in ("", "loop://", "socket://pc.invalid:1", r"\\pc\COM1", "//pc/a", "COM3\n")
        ),
        ({"dialect": "Mitutoyo"}, "not a known dialect"),
        ({"dialect": "mux10", "channel": 10}, "no channel 10"),
        ({"dialect": "sylvac", "channel": 2}, "no channel 2"),
        ({"dialect": "u-wave", "request": "R"}, "Leave the request empty"),
        ({"baud": 0}, "baud rate"),
        ({"framing": "8X1"}, "not a framing"),
        *(({"request": text}, "A request has") for text in ("К", r"R\x0d", "R\r", "R" * 41)),
    ],
)
def test_wrong_settings_are_refused_in_words_that_can_be_translated(change, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        IndicatorSettings(**{"dialect": "plain", "port": "COM3", **change}).check()
    assert all(isinstance(problem, Message) for problem in refusal.value.problems)
