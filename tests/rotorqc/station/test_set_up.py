"""The set-up pages, and the station's server on Windows as far as that can be simulated."""

import io
import mimetypes
import re
import socket
import sqlite3
from datetime import date

import numpy as np
import pytest
from PIL import Image
from pypdf import PdfReader

from rotorqc.actions.designs import follow_files
from rotorqc.actions.plant import Plant
from rotorqc.design_file import bundled_designs, design_values, load_design
from rotorqc.station import design_form
from rotorqc.station.app import bound_sockets
from tests.synthetic.parts import design_of
from tests.synthetic.station import HEADERS, SETUP, Inspector, pdf_text, post, verdicts

DESIGN = load_design("prg22-9-10")
FORM = {"inner.profile": "arcs"} | design_values(DESIGN)
GAUGE = {
    "name": "G1",
    "kind": "inner",
    "master": "M1",
    "master_pi": "65,74",
    "certificate": "C",
    "unit": "mm",
    "due": date.max.isoformat(),
}


@pytest.fixture
def db(tmp_path):
    return str(tmp_path / "records.db")


@pytest.mark.parametrize("name", bundled_designs())
def test_the_form_gives_back_the_design_that_it_shows(name):
    design = load_design(name)
    assert design_form.design_of({"inner.profile": "arcs"} | design_values(design)) == design


def test_the_form_names_each_problem_by_its_label_and_warns_of_binding(client):
    def preview(**changes):
        return post(client, "/set-up/design/preview?language=en", **FORM | changes)["html"]

    assert "without its diameters: Pitch radius: &#39;29.77 mm&#39; is not a number" in preview(
        **{"inner.pitch_radius": "29.77 mm"}
    )
    assert "falls between the rollers" in preview(**{"inner.tooth_radius": "5"})
    assert "binds below" in preview(**{"gap.min": "0"})
    grades = design_form.design_of(
        FORM | {"outer.roller_grades": "-0,002; 0,002, +0.004"}
    ).roller_grades
    assert grades == (-0.002, 0.002, 0.004)


def test_a_revision_is_in_force_at_once_and_the_old_one_is_kept(client, inspector, store):
    inspector.measure("A", 0.02)
    tighter = FORM | {"inner.pi_max": "65.75", "reason": "customer's request"}
    assert "name already" in post(client, "/set-up/design", 422, **tighter)["error"]
    post(client, "/set-up/design", **tighter, revision="0")
    assert (
        "since you opened"
        in post(client, "/set-up/design", 422, **FORM, revision="0", reason="x")["error"]
    )
    shown = inspector.view()["html"]
    assert ('id="verdict" class="rework"' in shown, "has changed" in shown) == (True, True)
    first, second = (
        design_of(client.get(f"/set-up/design.toml?revision={n}").text) for n in (1, 2)
    )
    assert (first, verdicts(store, second)) == (DESIGN, {"A": "rework"})
    assert (
        "another stock"
        in post(client, "/set-up/design/preview", **FORM | {"inner.pitch_radius": "29.76"})["html"]
    )
    edited = design_form.design_of(FORM | {"gap.max": "0.08"})
    for file, in_force in ((DESIGN, second), (edited, edited)):  # a restart with --design
        with Plant(store).records(writing=True) as records:
            follow_files(records, [file])
        with Plant(store).records() as records:
            assert records.designs[DESIGN.name] == in_force


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"name": "G1"}, "name already"),
        ({"master_pi": "0.002"}, "far from the nominal"),
        ({"due": "31.03.2027"}, "last day"),
        ({"kind": "outer", "master": "M1"}, "master of this name"),
        ({"dialect": "mux10", "port": "COM9"}, "uses this port"),
        ({"dialect": "mahr", "port": "COM9", "channel": "2"}, "uses this port"),
        ({"dialect": "plain", "port": "COM8", "baud": "fast"}, "whole number"),
    ],
)
def test_a_gauge_that_cannot_be_right_is_refused(client, changes, cause):
    post(client, "/set-up/gauges", **GAUGE, dialect="mux10", port="COM9")
    assert (
        cause
        in post(client, "/set-up/gauges", 422, **GAUGE | {"name": "G2", "master": "M2"} | changes)[
            "error"
        ]
    )


def test_an_rr_study_is_led_part_by_part_and_feeds_the_budget(client):
    """Each inspector's two trials differ by 2 µm and the inspectors agree. With the interaction
    pooled, the repeatability is √(20 × 1² / 14) µm, times the gain."""
    post(client, "/set-up/gauges", **GAUGE)
    inspector = Inspector(client)
    inspector.start(gauge="G1")
    inspector.measure("A", 0)
    plan = {"gauge": "G1", "type": "rr", "operators": "QC 1, QC 2", "trials": "2"}
    post(client, "/set-up/studies", 422, **plan, parts="P1, P2")
    address = post(client, "/set-up/studies", **plan, parts="P1, P2, P3, P4, P5")["go"]
    assert "Check the master first" in post(client, address, 422, action="start")["error"]
    inspector.check("0.000")
    answer, order = post(client, address, action="start"), []
    assert inspector.view()["step"] == "setup"
    while answer["html"]:
        order.append(int(re.search(r'"part">P(\d)', answer["html"])[1]))
        post(client, address, 422, action="enter", text="0.00355", taken=answer["taken"])
        reading = 0.01 * order[-1] + (0.002 if len(order) > 10 else 0)
        answer = post(client, address, action="enter", text=f"{reading:.3f}", taken=answer["taken"])
    assert np.sort(np.reshape(order, (4, 5))).tolist() == [[1, 2, 3, 4, 5]] * 4
    assert "Gauge R&R" in pdf_text(client.get(f"{address}/report.pdf").data)
    post(client, f"{address}/budget")
    gauge = design_of(client.get("/set-up/design.toml").text).inner.gauge
    assert (gauge.repeatability, gauge.reproducibility) == pytest.approx(
        (0.987936e-3 * (20 / 14) ** 0.5, 0), abs=5e-6
    )


def test_the_company_and_the_customer_head_a_report(client, inspector):
    inspector.measure("A", 0)
    post(client, "/set-up/company", company="<b>Завод</b> & Co")
    Image.new("RGB", (300, 100), "red").save(logo := io.BytesIO(), "JPEG")
    assert client.post("/set-up/logo", data=b"<svg/>", headers=HEADERS).status_code == 422
    client.post("/set-up/logo", data=logo.getvalue(), headers=HEADERS)
    report = client.get("/download/report.pdf?number=R-17&customer=Customer A&drawing=").data
    text = pdf_text(report)
    assert all(
        part in text for part in ("<b>Завод</b> & Co", "R-17", "Customer A", "Accepted: 1 of 1.")
    )
    assert ("Drawing" in text, "—" in text, len(PdfReader(io.BytesIO(report)).pages[0].images)) == (
        False,
        False,
        1,
    )


def test_users_and_a_backup_from_the_page(client, app, tmp_path):
    post(client, "/set-up/users", 422, name="qm", role="quality-manager", password="short")
    post(client, "/set-up/users", name="qm", role="quality-manager", password="long enough")
    remote = app(host="0.0.0.0").test_client()
    post(remote, "/sign-in", name="qm", password="long enough")
    assert (
        "your own rights" in post(remote, "/set-up/users", 422, name="qm", role="planner")["error"]
    )
    (copy := tmp_path / "copy.db").write_bytes(remote.get("/set-up/backup").data)
    connection = sqlite3.connect(copy)
    assert connection.execute("SELECT name, role FROM users").fetchall() == [
        ("qm", "quality-manager")
    ]
    connection.close()


def test_the_demo_never_opens_real_records(run, db):
    assert "Leave --db out" in run.refusal("station", "--demo", "--db", db)


def test_scripts_are_sent_as_scripts_whatever_the_registry_says(app):
    mimetypes.add_type("text/plain", ".js")
    assert app().test_client().get("/static/forms.js").mimetype == "text/javascript"


def test_on_windows_the_port_is_taken_exclusively(monkeypatch):
    """Another option of the socket stands in for the one that only Windows has."""
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    [one] = bound_sockets("127.0.0.1", 0)
    with one:
        options = [
            one.getsockopt(socket.SOL_SOCKET, name)
            for name in (socket.SO_KEEPALIVE, socket.SO_REUSEADDR)
        ]
        assert list(map(bool, options)) == [True, False]
        with pytest.raises(OSError):
            bound_sockets("127.0.0.1", one.getsockname()[1])


def test_a_master_does_not_follow_its_design_to_other_sizes(client):
    post(client, "/set-up/gauges", **GAUGE)
    post(
        client, "/set-up/design", **FORM | {"inner.pitch_radius": "29.76"}, revision="0", reason="x"
    )
    assert "have changed" in Inspector(client).act("setup", 422, **SETUP, gauge="G1")["error"]
    post(client, "/set-up/gauges", **GAUGE, editing="1")
    assert Inspector(client).start(gauge="G1")["step"] == "serial"


def test_stating_a_width_on_the_page_keeps_the_stock(client, inspector):
    inspector.measure("A", 0.02)
    wide = FORM | {"inner.width": "20", "inner.pi_max": "65.75"}
    post(client, "/set-up/design", **wide, revision="0", reason="for the gauge drawings")
    assert "too much metal" in client.get("/planner").text
    assert "too much metal" in client.get("/history?serial=A").text
