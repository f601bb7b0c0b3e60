"""Further sizes, the end clearance and suspect rotors on the station's pages."""

import re
from html import unescape

import pytest

import samples
from rotorqc.design_file import load_design
from tests.rotorqc.test_further_sizes import BORE, ENDS
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import HEADERS, Inspector, pdf_text, post, standing

DESIGN = design_of(PRG_9.toml(outer="roller_tolerance = 0.001", more=ENDS + BORE))


@pytest.fixture
def client(app):
    return app(DESIGN).test_client()


@pytest.fixture
def inspector(client):
    made = Inspector(client)
    made.start(design=DESIGN.name)
    return made


def test_the_station_asks_for_each_size(inspector, store):
    assert "“bore”" in inspector.measure("I1", 0.001)["html"]
    assert standing(store, DESIGN, "I1").verdict == "incomplete"
    inspector.act("next", status=422)
    assert "“width”" in inspector.type("25.01")["html"]
    assert inspector.type("1002")["step"] == "held"
    assert 'class="reject"' in inspector.type("", "19,2")["html"]
    inspector.act("undo")
    inspector.act("cancel")
    inspector.type("I1")
    assert 'class="accept"' in inspector.type("19.98")["html"]
    inspector.type("19.98", status=422)
    assert "Position 9" in [inspector.act("undo") for _ in range(3)][-1]["html"]
    inspector.type("0.001")
    assert "One reading too many" in inspector.type("0.002", status=422)["error"]


def test_the_assembler_is_stopped_by_the_width_and_sees_a_suspect_rotor(inspector, client):
    for n in (1, 2, 3):
        inspector.type(f"I{n}", *["0.003"] * 4, *["-0.006"] * 5, "25.01", "19.98")
    inspector.type("flat", *["0.000"] * 9, "25.01", "19.98")
    inspector.check("0.000")
    inspector.start(design=DESIGN.name, kind="outer")
    for serial, width in (("wide", "20.025"), ("O1", "20.01")):
        html = inspector.type(serial, "0.001", *["0.000"] * 9, width)["html"]
    assert "Best mate: I" in html

    def scan(*serials):
        return client.get("/assembly/pair", query_string={"serial": serials}).json

    assert (scan("I1", "wide")["answer"], "end clearance" in scan("I1", "wide")["html"]) == (
        "stop",
        True,
    )
    assert "check that the rotor was turned" not in scan("I1", "O1")["html"]
    assert "flat: every position gave the same reading" in scan("flat", "O1")["html"]
    assert "0.0413 … 0.0511" in scan("flat", "O1")["html"]  # 0.0457 ± half of 9 × 0.988 µm
    post(client, "/motors", status=422, inner="I1", outer="wide")
    post(client, "/orders", query="")
    assert ">flat<" not in client.get("/orders/1").text
    post(client, "/orders/1/cancel", reason="to build the flat one")
    assert "0.0413 … 0.0511" in post(client, "/motors", inner="flat", outer="O1")["html"]
    assert "same П all round" in pdf_text(client.get("/motors/1/certificate.pdf").data)
    assert "Inner rotors: bore" in client.get("/lot").text


def test_the_form_keeps_the_sizes_and_takes_a_new_one(client):
    html = client.get("/set-up/design", query_string={"name": DESIGN.name}).text
    fields = {
        key: unescape(text) for key, text in re.findall(r'name="([\w.]+)" value="([^"]*)"', html)
    }
    fields |= {"inner.profile": "arcs", "reason": "one more size"}
    assert "Nothing has changed" in post(client, "/set-up/design", status=422, **fields)["error"]
    post(
        client, "/set-up/design", **fields | {"outer.size1.name": "rim", "outer.size1.max": "108,1"}
    )
    text = client.get("/set-up/design.toml", query_string={"name": DESIGN.name}).text
    assert "[outer.sizes.rim]\nmax = 108.1" in text


def test_the_planner_gets_the_advice_and_the_rollers(app):
    client = app(load_design(samples.FOLDER / "rough" / "design.toml")).test_client()
    table = (samples.FOLDER / "rough" / "lot.csv").read_bytes()
    client.post("/planner/file?name=lot.csv&operator=P", data=table, headers=HEADERS)
    html = client.get("/planner").text
    assert all(text in html for text in ("Form limits the yield", "Largest gap", "reroller.pdf"))
    assert "new rollers" in pdf_text(client.get("/download/reroller.pdf").data)
    assert "Largest gap" in pdf_text(client.get("/download/pick-list.pdf").data)
