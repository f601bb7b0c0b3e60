"""Measuring with a micrometer at the station, and the motor that follows."""

import pytest

from rotorqc.design_file import load_design
from tests.synthetic.station import SETUP, Inspector, pdf_text, post, standing

DESIGN = load_design("prg22-9-10")
TIPS, PINS = ["70.635", "70.637", "70.634"], ["78.827", "78.829", "78.826"]


@pytest.fixture
def hand(client):
    made = Inspector(client)
    assert made.act("setup", **SETUP, method="hand")["step"] == "serial"
    return made


def measure_a_set(hand, n):
    hand.act("setup", **SETUP, method="hand")
    assert hand.type(f"I{n}", *TIPS * 3, *PINS * 3)["step"] == "serial"
    hand.act("setup", **SETUP | {"kind": "outer"}, method="hand")
    hand.type(f"O{n}", "64.980", "64.981", "64.979", "64.980", "64.981", "14", "14,001")
    assert hand.act("next")["step"] == "serial"


def test_any_number_of_readings_and_taking_them_back(hand, store):
    def sizes():
        return standing(store, DESIGN, "A").part.measurement.sizes

    assert "Over tips: reading 1 of 9" in hand.type("A")["html"]
    hand.act("next", status=422)
    hand.type(*TIPS[:2])
    assert "Over pins: reading 1 of 9" in hand.act("next")["html"]
    assert standing(store, DESIGN, "A").verdict == "incomplete"
    assert "Over tips: reading 3 of 9" in hand.act("undo")["html"]
    hand.act("undo")
    hand.act("cancel")
    assert "Over tips: reading 2 of 9" in hand.type("A")["html"]
    assert "F3" in hand.type("78.827", status=422)["error"]
    hand.act("next")
    hand.type("3.1034 in")
    assert "an estimate" in hand.act("next")["html"]
    assert sizes() == {"over_tips": (70.635,), "over_pins": (pytest.approx(78.8264, abs=1e-4),)}
    assert standing(store, DESIGN, "A").verdict == "measured"
    hand.act("master", status=422)
    assert "already stored" in hand.type("A")["html"]


def test_slips_are_not_taken(hand, store):
    hand.type("A")
    assert "thimble" in hand.type("71.135", status=422)["error"]
    assert "reading 2 of 9" in hand.type("70.635")["html"]
    hand.act("confirm", status=422)
    assert hand.type("B")["step"] == "held"
    hand.type("")
    hand.act("next")
    assert "wrong pin" in hand.type("79.950", status=422)["error"]
    hand.act("confirm")
    hand.act("next")
    assert standing(store, DESIGN, "A").verdict == "uncertain"
    assert "none is due" in hand.type("78.827", status=422)["error"]
    assert hand.type("78")["step"] == "size"  # a serial
    hand.act("setup", **SETUP | {"kind": "outer"}, method="hand")
    hand.type("14", status=422)  # more likely one roller too many
    assert hand.act("confirm")["serial"] == "14"


def test_a_micrometers_cable_and_the_simulated_one(hand, store):
    hand.type("A")
    assert "reading 2 of 9" in hand.act("indicator", text="70.635000", shown="70.635 mm")["html"]
    hand.act("setup", **SETUP | {"input": "simulated"}, method="hand")
    assert "SIMULATED: made" in hand.type("S", *[""] * 18)["html"]


@pytest.mark.parametrize(
    ("gap", "conforms"), [("0.02", True), ("0.07", True), ("0.01", False), ("0.08", False)]
)
def test_a_certificate_conforms_only_after_feelers(hand, client, run, db, gap, conforms):
    measure_a_set(hand, 1)
    order = post(client, "/orders", query="")["order"]
    assert "an estimate" in client.get(f"/orders/{order}").text
    built = post(client, "/motors", inner="I1", outer="O1", serial="M1")
    assert "Check the gap with feelers" in built["html"]
    assert "needs a check with feelers" in client.get("/motors/1").text
    assert "Does not conform" in pdf_text(client.get("/motors/1/certificate.pdf").data)
    post(client, "/motors/1/gap", gap=gap)
    narrow = ("certificate", "prg22-9-10", "--db", db, "--serial", "I1", "--serial", "O1")
    assert not run.json(*narrow, "--window", 0.03, 0.06)["conforms"]
    assert (
        "Conforms: feelers" in pdf_text(client.get("/motors/1/certificate.pdf").data)
    ) == conforms


def test_each_way_of_measuring_has_its_own_bias(hand, client):
    measure_a_set(hand, 1)
    for kind, count in (("inner", 9), ("outer", 10)):
        hand.start(kind=kind)
        hand.measure(f"G-{kind}", 0.0, count)
        hand.check("0.000")
    for number, (inner, outer, gap) in enumerate(
        [("I1", "O1", "0.06"), ("G-inner", "G-outer", "0.04")], 1
    ):
        post(client, "/motors", inner=inner, outer=outer)
        post(client, f"/motors/{number}/gap", gap=gap)
    by_gauge, by_hand = client.get("/motors").text.split("Measured: by hand")
    assert 'class="bias">-5.7' in by_gauge
    assert 'class="bias">14.' in by_hand


def test_the_checklist_is_for_a_new_plant(client, app):
    html = Inspector(client).view()["html"]
    assert (
        html.index("first-steps") < html.index('<details id="examples"') < html.index('id="setup"')
    )
    assert "<details id=" not in Inspector(app(DESIGN).test_client()).view()["html"]
    measure_a_set(hand := Inspector(client), 1)
    post(client, "/motors", inner="I1", outer="O1")
    assert "first-steps" not in hand.act("change")["html"]


@pytest.mark.parametrize("name", ["PRG-22 9/10", "Trochoid 6/7"])
def test_the_form_shows_a_stored_design_by_its_diameters(client, name):
    html = client.get("/set-up/design", query_string={"name": name}).text
    assert 'name="outer.pitch_radius" value=""' in html
    assert 'name="inner.tip_diameter" value=""' not in html
