"""The inspector's loop when all goes well, on both kinds of database."""

import http.client
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.design_file import load_design
from rotorqc.storage.opening import open_database
from rotorqc.storage.schema import readings
from tests.synthetic.station import (
    SETUP,
    Inspector,
    Server,
    lot,
    pdf_text,
    standing,
    verdicts,
)

DESIGN = load_design("prg22-9-10")


def stored(store):
    with store.reading() as connection:
        return [
            row.reading for row in connection.execute(readings.select().order_by(readings.c.id))
        ]


def test_the_loop_with_undo_and_remeasure(client, store):
    inspector = Inspector(client)
    inspector.start(kind="outer")
    inspector.measure("O1", 0.001, 10)
    inspector.act("setup", 422, **SETUP)
    inspector.check("0.001")
    inspector.act("setup", **SETUP, machine="Grinder 2", shift="B")
    assert "not zero" in inspector.type("1,500")["html"]
    assert "rework" in inspector.measure("I1", 1.56)["html"]
    assert "Position 9 of 9" in inspector.act("undo")["html"]
    inspector.act("remeasure")
    shown = inspector.measure("reground", 1.501)["html"]
    assert 'id="verdict" class="accept"' in shown
    assert "Best mate: O1, gap 0.046" in shown
    assert '<b id="group">5</b>' in shown
    assert '<b id="count">1</b>' in shown
    rotor = standing(store, DESIGN, "I1")
    assert len(rotor.history.measurings) == 2
    assert rotor.part.measurement.pi_max == pytest.approx(65.740014 + 0.000988, abs=1e-6)
    history = client.get("/history?serial=I1").text
    assert all(text in history for text in ("reground", "taken back", "Grinder 2", "QC 1"))
    assert "already stored" in inspector.type("I1")["html"]
    inspector.act("remeasure")
    inspector.type("by mistake")
    assert 'id="verdict" class="accept"' in inspector.act("undo")["html"]
    assert "Caps Lock" in inspector.type("i1", status=422)["error"]


def test_a_resent_reading_is_stored_once_and_another_screen_can_go_on(app, inspector, store):
    inspector.type("<b>A</b>")
    inspector.act("enter", 422, text="0.1", place="reading 1 5")
    for _ in range(3):
        shown = inspector.act("enter", token="same", text="0.004")["html"]
    assert stored(store) == [0.004]
    assert "&lt;b&gt;A" in shown
    other = Inspector(app().test_client(), "another")
    other.start()
    assert "Position 2 of 9" in other.type("<b>A</b>")["html"]


def test_drift_flags_the_rotors_since_the_last_good_check(app, store):
    inspector = Inspector(app(workplace=Workplace(check_every=2)).test_client())
    inspector.start()
    inspector.measure("A", 0)
    assert inspector.measure("B", 0)["step"] == "check"
    assert inspector.type("0.001")["step"] == "serial"
    inspector.measure("C", 0)
    inspector.measure("D", 0)
    shown = inspector.type("0.004", "0.004")
    assert (shown["step"], "again: C, D" in shown["html"]) == ("zero", True)
    assert verdicts(store, DESIGN) == {
        "A": "accept",
        "B": "accept",
        "C": "uncertain",
        "D": "uncertain",
    }
    assert "again: C, D" in inspector.type("0.000")["html"]
    inspector.act("remeasure")
    assert "not a reason" in inspector.type("C", status=422)["error"]
    inspector.act("cancel")
    assert "again: D<" in inspector.measure("C", 0)["html"]
    assert "yet followed: C" in lot(store, DESIGN).notes[0]


def test_simulated_rotors_are_marked_and_kept_apart(client, store):
    inspector = Inspector(client)
    inspector.start(input="simulated")
    assert "SIMULATED" in inspector.type("T1", *[""] * 9)["html"]
    assert lot(store, DESIGN).parts == []
    assert "SIMULATED" in pdf_text(client.get("/download/rotor-certificate.pdf?serial=T1").data)
    inspector.start(input="simulated", kind="outer")
    assert "zeroed again" not in client.get("/history?serial=T1").text


def test_eight_writers_lose_nothing(app, store):
    station = app()

    def work(n):
        inspector = Inspector(station.test_client(), f"desk{n}")
        inspector.start()
        inspector.measure(f"R{n}", n / 1000)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(work, range(8)))
    assert sorted(stored(store)) == [n / 1000 for n in range(8) for _ in range(9)]


def test_killing_the_server_loses_no_acknowledged_reading(tmp_path):
    """As the page does, an entry that got no answer is sent again under its token."""
    db, chance = str(tmp_path / "records.db"), random.Random(0)
    server = Server("--db", db, "--check-every", 1000, "--design", "prg22-9-10")
    server.post("/desk/d", {"token": "a", "action": "setup", **SETUP})
    server.post("/desk/d", {"token": "b", "action": "enter", "text": "0.000"})
    sent, acknowledged = 0, []
    try:
        for _ in range(12):
            server.get("/desk/d")  # so that the kill falls among entries, not in the start
            killer = threading.Timer(chance.uniform(0.05, 0.3), server.process.kill)
            killer.start()
            for _ in range(200):
                text = f"{sent % 997 / 1000:.3f}" if sent % 10 else f"S{sent}"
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
    with open_database(db, create=False) as store:
        assert len(acknowledged) > 5
        assert stored(store) in (acknowledged, [*acknowledged, sent % 997 / 1000])
