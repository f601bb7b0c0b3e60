import http.client
import io
import random
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from pypdf import PdfReader

import samples
from gauges.optical.calibration import Calibration
from rotorqc.designs import load_design
from rotorqc.records.history import histories
from rotorqc.records.schema import readings
from rotorqc.records.store import open_store
from rotorqc.settings import Settings
from rotorqc.station.desk import Rules
from tests.synthetic.station import HEADERS, SETUP, Inspector, Server

DESIGN = load_design("prg22-9-10")


def stored(store):
    with store.reading() as connection:
        return [
            row.reading for row in connection.execute(readings.select().order_by(readings.c.id))
        ]


def test_the_loop_with_undo_and_remeasure(app, store):
    inspector = Inspector(app().test_client())
    inspector.start(kind="outer")
    inspector.measure("O1", 0.001, 10)
    inspector.act("setup", 422, **SETUP)
    inspector.act("master")
    inspector.type("0.001")
    inspector.act("setup", **SETUP)
    inspector.type("1,500")  # an indicator that was not zeroed
    assert "rework" in inspector.measure("I1", 1.56)["html"]
    assert "Position 9 of 9" in inspector.act("undo")["html"]
    inspector.act("remeasure")
    shown = inspector.measure("reground", 1.501)["html"]
    assert "accept" in shown
    assert "Best mate: O1, gap 0.046" in shown
    assert '<b id="group">5</b>' in shown
    [history] = histories(store, "I1")
    assert [(p.row.reason, len(p.readings), p.row.operator) for p in history.passes] == [
        (None, 10, "QC 1"),
        ("reground", 9, "QC 1"),
    ]
    assert history.passes[1].part.measurement.pi_max == pytest.approx(
        65.740014 + 0.000988, abs=1e-6
    )
    assert "already stored" in inspector.type("I1")["html"]
    inspector.act("remeasure")
    inspector.type("by mistake")
    assert 'class="accept"' in inspector.act("undo")["html"]
    assert "Caps Lock" in inspector.type("i1", status=422)["error"]


def test_slips_are_refused_and_a_resent_reading_is_stored_once(app, store):
    inspector = Inspector(app().test_client())
    inspector.start()
    assert "not wanted" in inspector.type("0.012", status=422)["error"]
    inspector.type("<b>A</b>")
    inspector.type("1.5", status=422)
    for slip in ("I-002", "1", "nan"):
        assert inspector.type(slip)["step"] == "held"
        inspector.type("0.1", status=422)  # the next rotor's reading must not land on this one
        inspector.type("")
    inspector.act("enter", 422, text="0.1", place="reading 1 5")
    for _ in range(3):
        shown = inspector.act("enter", token="same", text="0.004")["html"]
    assert stored(store) == [0.004]
    assert "&lt;b&gt;A" in shown
    other = Inspector(app().test_client(), "another")
    other.start()
    assert "Position 2 of 9" in other.type("<b>A</b>")["html"]


def test_drift_flags_the_rotors_since_the_last_good_check(app, store):
    inspector = Inspector(app(rules=Rules(check_every=2)).test_client())
    inspector.start()
    inspector.measure("A", 0)
    assert inspector.measure("B", 0)["step"] == "check"
    assert inspector.type("0.001")["step"] == "serial"
    inspector.measure("C", 0)
    inspector.measure("D", 0)
    shown = inspector.type("0.004")
    assert (shown["step"], "again: C, D" in shown["html"]) == ("zero", True)
    assert [part.verdict for part in store.stock(DESIGN).parts] == [
        "accept",
        "accept",
        "uncertain",
        "uncertain",
    ]
    assert "again: C, D" in inspector.type("0.000")["html"]
    inspector.act("remeasure")
    assert "not a reason" in inspector.type("C", status=422)["error"]
    inspector.act("cancel")
    assert "again: D<" in inspector.measure("C", 0)["html"]
    assert "yet followed: C" in store.stock(DESIGN).notes[0]


def test_the_master_is_asked_for_by_time(app):
    assert Inspector(app(rules=Rules(check_minutes=0)).test_client()).start()["step"] == "check"


def test_a_trend_is_shown(app):
    inspector = Inspector(app(rules=Rules(check_every=99)).test_client())
    inspector.start(design="Trochoid 6/7")
    sizes = [0, 0.004, -0.004, 0.002, -0.002] * 4 + [-0.001, 0, 0.001, 0.002, 0.003]
    shown = [inspector.measure(f"S{n}", size, 6)["html"] for n, size in enumerate(sizes)]
    assert ["six in a row" in html for html in shown[-2:]] == [False, True]


def test_simulated_rotors_are_marked_and_kept_apart(app, store):
    inspector = Inspector(app().test_client())
    inspector.start(input="simulated")
    assert "SIMULATED" in inspector.type("T1", *[""] * 9)["html"]
    assert store.stock(DESIGN).parts == []
    certificate = inspector.client.get("/download/rotor-certificate.pdf?serial=T1").data
    assert "SIMULATED" in PdfReader(io.BytesIO(certificate)).pages[0].extract_text()


def test_dropped_files_the_planners_page_and_its_downloads(app):
    client = app(settings=Settings(calibration=Calibration.of_pixel_size(0.05, 2e-5))).test_client()
    Inspector(client).start(kind="outer")

    def drop(path):
        return client.post(
            f"/desk/desk/file?name={path.name}", data=path.read_bytes(), headers=HEADERS
        ).json

    assert "80 of 80 rotors are new" in drop(samples.FOLDER / "readings/lot.csv")["html"]
    assert "0 of 80" in drop(samples.FOLDER / "readings/lot.csv")["html"]
    assert 'id="verdict" class="accept"' in drop(samples.FOLDER / "images/O-photo.png")["html"]
    assert "README.md" in drop(samples.FOLDER / "README.md")["error"]
    assert "Pairs: 3." in client.get("/planner?motors=3&oldest=on").text
    refused = client.post(
        "/motors", json={"inner": "I-026", "outer": "O-001", "operator": "P"}, headers=HEADERS
    )
    assert "uncertain" in refused.json["error"]
    for name in ("pick-list.pdf", "pick-list.xlsx", "report.pdf", "report.dfq", "groups.pdf"):
        assert client.get(f"/download/{name}").data[:2] in (b"%P", b"PK", b"K0")
    assert (
        "outer-gauge.dxf"
        in zipfile.ZipFile(io.BytesIO(client.get("/download/gauges.zip").data)).namelist()
    )
    assert "Комплектувальна" in client.get("/planner?language=uk").text
    assert "Сертифікат ротора" in client.get("/history?serial=I-001").text


def test_eight_writers_lose_nothing(app, store):
    station = app()

    def work(n):
        inspector = Inspector(station.test_client(), f"desk{n}")
        inspector.start()
        for rotor in range(2):
            inspector.measure(f"{n}-{rotor}", n / 1000)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(8)))
    assert sorted(stored(store)) == [n / 1000 for n in range(8) for _ in range(18)]


def test_killing_the_server_50_times_loses_no_acknowledged_reading(tmp_path):
    """As the page does, an entry that got no answer is sent again under its token."""
    db, chance = str(tmp_path / "records.db"), random.Random(0)
    server = Server("--db", db, "--check-every", 1000)
    server.post("/desk/d", {"token": "a", "action": "setup", **SETUP})
    server.post("/desk/d", {"token": "b", "action": "enter", "text": "0.000"})
    sent, acknowledged = 0, []
    try:
        for _ in range(50):
            killer = threading.Timer(chance.uniform(0.02, 0.25), server.process.kill)
            killer.start()
            for _ in range(200):
                text = f"{sent / 1e5:.5f}" if sent % 10 else f"S{sent}"
                try:
                    server.post("/desk/d", {"token": str(sent), "action": "enter", "text": text})
                except (OSError, http.client.HTTPException) as error:
                    assert not hasattr(error, "code")
                    break
                acknowledged += [float(text)] if sent % 10 else []
                sent += 1
            killer.join()
            server.kill()
            server.start()
    finally:
        server.kill()
    with open_store(db, create=False) as store:
        assert len(acknowledged) > 20
        assert stored(store) in (acknowledged, [*acknowledged, float(f"{sent / 1e5:.5f}")])
