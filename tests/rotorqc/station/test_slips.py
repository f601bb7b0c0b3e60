"""The slips that people make at a gauge. None may pass a bad rotor, and each can be put right."""

from datetime import date, timedelta

import pytest

from gauges.comparator.indicators.settings import IndicatorSettings
from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.design_file import design_source, load_design
from tests.synthetic.parts import design_of
from tests.synthetic.station import (
    HEADERS,
    SETUP,
    Inspector,
    lot,
    pdf_text,
    post,
    standing,
    verdicts,
)

DESIGN = load_design("prg22-9-10")
PATTERNS = design_of(
    design_source("prg22-9-10")
    .data.decode()
    .replace("[inner]", '[inner]\nserial_pattern = "I-###|24.1##"')
    .replace("[outer]", '[outer]\nserial_pattern = "O-###"')
)
GAUGE = {
    "name": "G1",
    "design": DESIGN.name,
    "kind": "inner",
    "master": "M1",
    "master_pi": "65.75",
    "certificate": "C-17",
    "due": (date.today() + timedelta(days=100)).isoformat(),
    "unit": "mm",
}


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "records.db")


def timed(inspector, text, at, status=200, **more):
    return inspector.act("enter", status, text=text, at=str(at), **more)


@pytest.mark.parametrize(("pause", "status"), [(0.69, 422), (0.71, 200)])
def test_a_reading_that_follows_too_soon_is_not_taken(inspector, pause, status):
    timed(inspector, "A", 100)
    timed(inspector, "0.001", 100.1)
    timed(inspector, "0.001", 100.1 + pause, status)
    assert f"Position {2 if status == 422 else 3} of 9" in inspector.view()["html"]


def test_a_double_trigger_does_not_hide_the_bad_ninth_tooth(inspector, store):
    inspector.type("A")
    for n in range(8):
        timed(inspector, "0.001", 2 * n)
    assert timed(inspector, "0.001", 14.2, 422)["harmless"]
    timed(inspector, "-0.060", 16)
    timed(inspector, "-0.060", 16.2, 422)
    assert verdicts(store, DESIGN) == {"A": "reject"}


def test_a_surplus_reading_puts_the_rotor_in_doubt_until_it_is_measured_again(inspector, store):
    assert "the same reading" in inspector.measure("A", 0.001)["html"]
    assert "One reading too many" in inspector.type("0.060", status=422)["error"]
    assert verdicts(store, DESIGN) == {"A": "uncertain"}
    assert "in doubt" in inspector.act("undo", 422)["error"]
    shown = inspector.type("A", "0.002", *["0.001"] * 8)["html"]
    assert (verdicts(store, DESIGN), "the same reading" in shown) == ({"A": "accept"}, False)


def test_a_stray_reading_does_not_touch_a_rotor_that_was_only_looked_up(inspector, store):
    assert "not wanted" in inspector.type("0.012", status=422)["error"]
    inspector.measure("A", 0)
    inspector.type("A")
    inspector.type("0.001", status=422)
    assert verdicts(store, DESIGN) == {"A": "accept"}


def test_an_outer_rotor_at_the_inner_gauge_is_not_accepted(inspector, store):
    inspector.measure("O-001", 0)
    inspector.type("0.000", status=422)
    assert verdicts(store, DESIGN) == {"O-001": "uncertain"}


@pytest.mark.parametrize(("stray", "verdict"), [("0.060", "uncertain"), ("0.005", "accept")])
def test_a_surplus_reading_at_the_routine_check(app, store, stray, verdict):
    inspector = Inspector(app(workplace=Workplace(check_every=2)).test_client())
    inspector.start()
    inspector.measure("A", 0)
    inspector.measure("B", 0)
    inspector.type(stray, "0.000")
    assert verdicts(store, DESIGN) == {"A": "accept", "B": verdict}


def test_a_quick_trigger_after_the_last_tooth_is_no_check_of_the_master(app, store):
    inspector = Inspector(app(workplace=Workplace(check_every=1)).test_client())
    inspector.start()
    inspector.type("A", *["0.000"] * 8)
    timed(inspector, "0.000", 10)
    timed(inspector, "0.000", 11.5, 422)
    assert standing(store, DESIGN, "A").unproved
    timed(inspector, "0.000", 15)
    assert not standing(store, DESIGN, "A").unproved


@pytest.mark.parametrize(
    ("drift", "verdict"),
    [("0.002", "accept"), ("-0.002", "accept"), ("0.003", "uncertain"), ("-0.003", "uncertain")],
)
def test_the_drift_limit_holds_on_both_sides(inspector, store, drift, verdict):
    inspector.measure("A", 0)
    inspector.check(drift)
    assert verdicts(store, DESIGN) == {"A": verdict}


def test_one_stray_check_asks_for_a_second_and_condemns_nothing(inspector, store):
    inspector.measure("A", 0)
    assert "once more" in inspector.check("0.030")["html"]
    assert inspector.act("cancel")["step"] == "check"
    assert verdicts(store, DESIGN) == {"A": "uncertain"}
    assert inspector.type("0.001")["step"] == "serial"
    assert verdicts(store, DESIGN) == {"A": "accept"}


def test_a_serial_at_the_check_prompt_is_no_drift(inspector, store):
    inspector.measure("A", 0)
    inspector.act("master")
    assert "over 1 mm" in inspector.type("24.121", status=422)["error"]
    inspector.type("0.000", status=422)  # the first tooth of that rotor
    assert inspector.view()["step"] == "held"
    assert standing(store, DESIGN, "A").unproved


def test_a_check_can_be_taken_back(inspector, store, client):
    inspector.measure("A", 0)
    inspector.check("0.000")
    assert inspector.act("undo")["step"] == "check"
    assert standing(store, DESIGN, "A").unproved
    inspector.type("0.010", "0.010")
    assert [inspector.act("undo")["step"] for _ in range(2)] == ["check", "check"]
    assert verdicts(store, DESIGN) == {"A": "uncertain"}  # until a good check follows
    inspector.type("0.000")
    assert verdicts(store, DESIGN) == {"A": "accept"}
    inspector.measure("B", 0)
    post(client, "/checks/5/take-back", reason="no master was loaded")
    inspector.check("0.010", "0.010")
    assert verdicts(store, DESIGN) == {"A": "uncertain", "B": "uncertain"}
    assert "rest on this zero" in post(client, "/checks/1/take-back", 422, reason="x")["error"]


def test_a_new_zero_without_a_check_puts_the_rotors_in_doubt(inspector, store):
    inspector.measure("A", 0)
    assert "puts the rotors" in inspector.act("zero")["html"]
    assert inspector.act("cancel")["step"] == "serial"
    inspector.act("zero")
    inspector.type("0.000")
    assert verdicts(store, DESIGN) == {"A": "uncertain"}
    assert inspector.act("undo")["step"] == "zero"


def test_calling_off_a_new_measurement_does_not_undo_a_drift(inspector, store):
    inspector.measure("A", 0)
    inspector.measure("B", 0)
    inspector.act("remeasure")
    inspector.type("looked odd")
    inspector.check("0.010", "0.010")
    inspector.act("cancel")
    assert verdicts(store, DESIGN) == {"A": "uncertain", "B": "uncertain"}


def test_drifted_readings_fail_no_rotor_and_order_no_regrind(inspector, store, run, db):
    inspector.measure("full", 0.060)
    inspector.measure("lean", -0.060)
    assert verdicts(store, DESIGN) == {"full": "rework", "lean": "reject"}
    assert len(run.json("match", "prg22-9-10", "--db", db)["regrind"]) == 1
    inspector.check("0.010", "0.010")
    assert verdicts(store, DESIGN) == {"full": "uncertain", "lean": "uncertain"}
    assert run.json("match", "prg22-9-10", "--db", db)["regrind"] == []


def test_a_motor_built_before_a_failed_check_is_in_doubt(inspector, client, run, db):
    outer = Inspector(client, "outer")
    outer.start(kind="outer")
    outer.measure("O1", 0, 10)
    inspector.measure("I1", 0)
    post(client, "/motors", inner="I1", outer="O1", serial="M-1")
    assert "in a motor" in inspector.act("undo", 422)["error"]
    assert "in a motor" in inspector.act("remeasure", 422)["error"]
    certificate = ("certificate", "prg22-9-10", "--db", db, "--serial", "I1", "--serial", "O1")
    assert run.json(*certificate)["conforms"] is True
    assert "Motors in doubt: 0" in client.get("/motors").text
    assert "I1 (in a motor!)" in inspector.check("-0.010", "-0.010")["html"]
    assert run.json(*certificate)["conforms"] is False
    printed = pdf_text(client.get("/download/pair-certificate.pdf?serial=O1").data)
    assert all(text in printed for text in ("Does not conform", "drifted by -10.0", "M-1"))
    assert "Motors in doubt: 1" in client.get("/motors").text
    assert (
        "Motors in doubt: M-1 (I1 + O1)" in run.json("inspect", "prg22-9-10", "--db", db)["notes"]
    )
    for check in (1, 3, 4):  # the zero, and both bad readings
        assert "M-1" in client.get(f"/checks/{check}").text
    assert "/checks/4" in client.get("/history?serial=I1").text


@pytest.mark.parametrize("text", ["0.00355", "0.0035", "0.00000"])
def test_an_indicator_switched_to_inches_stops_the_station(inspector, text):
    assert "Unit: <b>mm</b>" in inspector.type("A")["html"]
    assert "inches" in inspector.type(text, status=422)["error"]
    assert inspector.view()["step"] == "held"


def test_readings_in_inches_are_scaled(app, store):
    inspector = Inspector(app(workplace=Workplace(unit="in")).test_client())
    inspector.act("setup", **SETUP)
    inspector.type("0.00000", "A", *["0.00355"] * 9)
    assert standing(store, DESIGN, "A").part.measurement.pi_max == pytest.approx(
        65.740014 + 0.987936 * 0.00355 * 25.4, abs=1e-5
    )
    inspector.type("B")
    assert "switched to mm" in inspector.type("0.001", status=422)["error"]


def test_a_wedge_may_send_its_unit_in_any_layout(inspector, store):
    inspector.type("A", "0ю010", "10 µm", "+0.010mm", "0.010 ьь", "0.000394 in", *["0,010"] * 4)
    m = standing(store, DESIGN, "A").part.measurement
    assert (m.pi_min, m.pi_max) == pytest.approx([65.740014 + 0.00988] * 2, abs=2e-5)


def test_a_serial_in_the_ukrainian_layout_is_questioned(inspector, store):
    assert "looks like I-099" in timed(inspector, "Ш-099", 1, 422)["error"]
    inspector.measure("I-100", 0)
    for serial in ("Ш-100", "Ш-101"):
        assert "keyboard layout" in inspector.type(serial, status=422)["error"]
    inspector.type("0.001", status=422)  # its readings land nowhere
    assert verdicts(store, DESIGN) == {"I-100": "accept"}
    timed(inspector, "Р-1", 50, 422)
    assert inspector.act("confirm")["step"] == "reading"
    inspector.type(*["0.000"] * 9)
    assert timed(inspector, "Р-2", 90)["step"] == "reading"


@pytest.mark.parametrize("slip", ["24.102", "I-002", "1", "nan"])
def test_a_serial_where_a_reading_is_due_stops_the_station(inspector, store, client, slip):
    inspector.type("24.101", *["0.001"] * 8)
    client.post("/desk/desk", json={"token": "t", "action": "enter", "text": slip}, headers=HEADERS)
    inspector.type("0.001", status=422)
    assert verdicts(store, DESIGN) == {"24.101": "incomplete"}
    assert "Position 9 of 9" in inspector.type("")["html"]


def test_serial_patterns(app):
    inspector = Inspector(app(PATTERNS).test_client())
    inspector.act("setup", **SETUP)
    assert "is a serial" in inspector.type("24.101", status=422)["error"]
    inspector.type("", "0.000")
    for serial, cause in (("O-001", "other kind"), ("I-01", "pattern"), ("Ш-001", "layout")):
        assert cause in inspector.type(serial, status=422)["error"]
    inspector.act("confirm", 422)
    assert inspector.type("I-001")["step"] == "reading"


def test_a_stale_tab_stores_nothing(inspector, store):
    stale = inspector.view()
    inspector.start(kind="outer")
    refusal = inspector.act("enter", 422, text="I-1", place=stale["place"], setup=stale["setup"])
    assert refusal["stale"]
    assert lot(store, DESIGN).notes == []


def test_a_routine_check_waits_for_entries_that_sat_through_an_outage(app):
    inspector = Inspector(app(workplace=Workplace(check_every=1)).test_client())
    inspector.start()
    inspector.measure("A", 0)
    assert inspector.act("enter", text="B", late="1")["step"] == "reading"
    inspector.type(*["0.000"] * 9)
    assert inspector.type("C")["step"] == "held"


def test_the_master_is_asked_for_by_time(app):
    assert (
        Inspector(app(workplace=Workplace(check_minutes=0)).test_client()).start()["step"]
        == "check"
    )


def test_only_one_screen_takes_a_serial_indicators_reading(app):
    client = app(workplace=Workplace(indicator=IndicatorSettings("mux10", "COM9"))).test_client()
    first, second = Inspector(client, "first"), Inspector(client, "second")
    for screen in (first, second):
        screen.start(input="serial")
    assert "another screen" in first.act("indicator", 422, text="0.001")["error"]
    assert (first.view()["step"], second.view()["step"]) == ("setup", "serial")


def test_a_gauge_keeps_its_master_and_its_checks_whichever_screen_uses_it(client, store):
    post(client, "/set-up/gauges", **GAUGE)
    first, second = Inspector(client, "first"), Inspector(client, "second")
    assert "is for" in first.act("setup", 422, **SETUP | {"gauge": "G1", "kind": "outer"})["error"]
    first.start(gauge="G1")
    first.measure("A", 0)
    assert standing(store, DESIGN, "A").part.measurement.pi_max == pytest.approx(65.75)
    assert "C-17" in client.get("/history?serial=A").text
    assert second.act("setup", **SETUP | {"gauge": "G1"})["step"] == "check"
    first.type("B", status=422)
    post(client, "/set-up/gauges", **GAUGE | {"master_pi": "65.79", "editing": "1"})
    rotor = standing(store, DESIGN, "A")
    assert (rotor.verdict, "corrected from 65.7500 to 65.7900" in rotor.part.notes[-1]) == (
        "rework",
        True,
    )
    second.type("0.005", "0.005")
    assert verdicts(store, DESIGN) == {"A": "uncertain"}


@pytest.mark.parametrize(("days", "status"), [(0, 200), (-1, 422)])
def test_a_master_past_its_due_date_measures_nothing(client, days, status):
    post(
        client,
        "/set-up/gauges",
        **GAUGE | {"due": (date.today() + timedelta(days=days)).isoformat()},
    )
    inspector = Inspector(client)
    assert "is valid until" in inspector.start(gauge="G1")["html"]
    inspector.type("A", status=status)


@pytest.mark.parametrize(
    ("change", "status"),
    [({"master": "M2"}, 422), ({"retired": "1"}, 422), ({"certificate": "C2"}, 200)],
)
def test_an_open_screen_does_not_go_on_with_a_replaced_master(client, change, status):
    post(client, "/set-up/gauges", **GAUGE)
    inspector = Inspector(client)
    inspector.start(gauge="G1")
    post(client, "/set-up/gauges", **GAUGE | change | {"editing": "1"})
    inspector.type("A", status=status)
    if "master" in change:
        inspector.start(gauge="G1")
        assert inspector.type("A")["step"] == "reading"


def test_an_alarm_stays_until_it_has_a_cause_and_an_action(app):
    client = app(workplace=Workplace(check_every=99)).test_client()
    inspector = Inspector(client)
    inspector.start(design="Trochoid 6/7")
    sizes = [0, 0.004, -0.004, 0.002, -0.002] * 4 + [-0.001, 0, 0.001, 0.002, 0.003, 0]
    shown = [inspector.measure(f"S{n}", size, 6)["html"] for n, size in enumerate(sizes)]
    assert ["six in a row" in html for html in shown[-3:]] == [False, True, True]
    inspector.act("alarm", 422, cause="worn wheel", remedy="")
    assert (
        "six in a row"
        not in inspector.act("alarm", cause="worn wheel", remedy="dressed it")["html"]
    )
    page = client.get("/lot?design=Trochoid 6/7&lot=L1").text
    assert all(text in page for text in ("worn wheel", "dressed it", "Cpk", "control limit"))


def test_corrections_on_the_page(inspector, client, store):
    inspector.measure("A", 0)

    def correct(action, status=200, reason="found a scratch"):
        post(client, "/rotors/1", status, action=action, reason=reason)
        return verdicts(store, DESIGN).get("A")

    assert correct("hold", 422, reason=" ") == "accept"
    assert correct("release", 422) == "accept"
    assert correct("hold") == "uncertain"
    assert correct("void", 422) == "uncertain"
    inspector.act("remeasure")
    assert "put on hold by QM 1" in inspector.measure("once more", 0)["html"]
    assert correct("scrap") == "reject"
    assert "scrapped" in inspector.act("remeasure", 422)["error"]
    assert correct("release") == "accept"
    assert correct("void") is None
    inspector.check("0.000")
    inspector.start(kind="outer")
    inspector.measure("A", 0, 10)
    assert verdicts(store, DESIGN) == {"A": "accept"}
    assert client.get("/history?serial=A").text.count("QM 1: found a scratch") == 4


def test_a_registered_master_is_never_replaced_by_the_nominal_one(client, inspector, store):
    """The master is 0.03 over nominal, so a reading of +0.025 is past the limit."""
    inspector.measure("before", 0.025)
    inspector.check("0.000")
    post(client, "/set-up/gauges", **GAUGE | {"master_pi": "65.77"})
    assert "Choose the gauge" in inspector.act("setup", 422, **SETUP)["error"]

    def drop(query=""):
        table = "serial,rotor,1,2,3,4,5,6,7,8,9\nfile,inner" + ",0.025" * 9
        return client.post(
            f"/planner/file?name=t.csv&operator=P{query}", data=table, headers=HEADERS
        ).json

    assert "65.7700" in drop("&preview")["preview"]
    post(client, "/set-up/gauges", **GAUGE | {"name": "G2", "master": "M2"})
    assert "G1, G2" in drop()["error"]
    drop("&gauge=G1")
    assert verdicts(store, DESIGN) == {"before": "uncertain", "file": "rework"}
    printed = pdf_text(client.get("/download/rotor-certificate.pdf?serial=file").data)
    assert ("G1 M1 65.7700" in printed, "(nominal" in printed) == (True, False)


def test_the_next_rotors_serial_is_no_reason_to_measure_this_one_again(inspector, store):
    inspector.measure("I-5", 0.06)
    inspector.act("remeasure")
    inspector.type("I-51", "0.000", status=422)
    assert verdicts(store, DESIGN) == {"I-5": "rework"}


def test_a_mistyped_serial_that_is_left_at_once_is_forgotten(inspector, store):
    inspector.type("I6")
    inspector.act("cancel")
    inspector.type("I-6", "0.000")
    inspector.act("cancel")
    assert ("I6" in str(lot(store, DESIGN).notes), verdicts(store, DESIGN)) == (
        False,
        {"I-6": "incomplete"},
    )


def test_a_lots_report_names_no_other_lots_rotors(inspector, client):
    inspector.measure("ours", 0)
    inspector.act("setup", **SETUP | {"lot": "L2"})
    inspector.measure("theirs", 0)
    printed = pdf_text(client.get("/download/report.pdf?lot=L1").data)
    assert ("yet followed: ours" in printed, "theirs" in printed) == (True, False)
    assert "L1, L2" in client.get("/lot?lot=L3").text
