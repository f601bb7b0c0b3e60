"""No file talks the records round. The inner limits are the master's П ± 0.04."""

import re
import time

import pytest

from rotorqc.actions import motors_in_doubt as review
from rotorqc.actions.motors import read_motors
from rotorqc.storage import imports
from tests.synthetic.doors import DESIGN, readings
from tests.synthetic.parts import long_table
from tests.synthetic.station import Inspector, pdf_text, stock_of

GOOD = [0.004, 0.006, 0.003, 0.007, 0.005, 0.002, 0.008, 0.004, 0.006]
LEAN, FULL, OTHER = ([value + shift for value in GOOD] for shift in (-0.06, 0.06, 0.002))
sqlite_only = pytest.mark.parametrize("db", ["sqlite"], indirect=True)


def sheet(values, title="", column="reading", **more):
    rotors = {(serial, "inner"): row for serial, row in {"I1": values, **more}.items()}
    return f"{title}\n" * bool(title) + long_table(rotors, column)


def in_lot(name, table):
    return f"Lot: {name}\n{table}"


def measure(pages, values, serial="I1", **set_up):
    inspector = Inspector(pages.client)
    inspector.start(**set_up)
    inspector.type(serial, *map("{:.3f}".format, values))
    return inspector


@sqlite_only
@pytest.mark.parametrize(
    ("again", "verdict"),
    [
        (sheet(GOOD, "Date: 2099-03-02", I2=GOOD), "reject"),
        (sheet([0.005, *GOOD[1:]], "Date: 2026-03-02"), "reject"),
        (sheet([1000 * value for value in GOOD], column="reading [µm]"), "reject"),
        (sheet([f"{value / 25.4:.5f}" for value in GOOD], column="reading [in]"), "reject"),
        (sheet(GOOD, "Temperature: 26 °C"), "reject"),
        (sheet([65.74 + value for value in OTHER], column="pi"), "uncertain"),
        (sheet(OTHER, "Date: 2099-03-02 10:40"), "uncertain"),
    ],
)
def test_a_sheet_that_comes_again_does_not_lift_a_reject(commands, pages, again, verdict):
    commands.take(sheet(GOOD, "Date: 2026-03-01"))
    pages.take(sheet(LEAN))
    shown = commands.json("inspect", commands.write("again.csv", again))
    assert (shown["parts"][0]["verdict"], pages.verdict("I1")) == (verdict, verdict)
    assert "--remeasured" in str(shown["notes"])
    assert commands.take(again, "--remeasured")["I1"] == "accept"


def test_each_way_in_which_a_person_lifts_a_reject(commands, pages):
    commands.take(sheet(LEAN, I2=LEAN))
    pages.take(sheet(GOOD, I2=GOOD))
    assert commands.verdicts() == {"I1": "uncertain", "I2": "uncertain"}
    assert (
        "accept" in pages.take(sheet(GOOD), preview="", remeasured="on")["preview"].split("I1")[-1]
    )
    pages.take(sheet(GOOD), remeasured="on")
    assert "measured again, as QM 1 says" in pages.get("/history", serial="I1").text
    inspector = Inspector(pages.client)
    inspector.start()
    inspector.type("I2")
    inspector.act("remeasure")
    inspector.type("it was dirty", *map(str, GOOD))
    assert commands.verdicts() == {"I1": "accept", "I2": "accept"}
    assert "--remeasured goes with" in commands.refusal("inspect", "--remeasured")


@sqlite_only
def test_readings_that_a_drift_put_in_doubt_stay_so_in_a_file(commands, pages):
    measure(pages, GOOD).check("0.009", "0.009")
    assert commands.take(sheet(GOOD, "Date: 2099-01-01")) == {"I1": "uncertain"}
    assert commands.take(sheet(OTHER)) == {"I1": "accept"}


@sqlite_only
def test_an_old_row_stays_on_its_master_and_under_a_regrind(commands, pages):
    pages.register(65.780)
    pages.take(sheet(GOOD, I2=GOOD))
    pages.take(sheet(LEAN).replace("I1", "I2"))
    pages.register(65.740, master="Another", certificate="C2")
    pages.take(sheet(GOOD, I2=GOOD, I3=GOOD))
    assert commands.verdicts() == {"I1": "rework", "I2": "accept", "I3": "accept"}
    for serial, certificate in (("I1", "C1"), ("I3", "C2")):
        data = pages.get("/download/rotor-certificate.pdf", serial=serial).data
        assert re.findall(r"\bC[12]\b", pdf_text(data)) == [certificate]


@sqlite_only
def test_an_export_is_no_new_measuring_after_a_master_is_corrected(commands, pages, tmp_path):
    pages.register(65.740)
    pages.take(sheet(GOOD))
    pages.register(65.750)
    commands.json("inspect", "--out", tmp_path / "export.csv")
    pages.register(65.780)
    commands.json("inspect", tmp_path / "export.csv")
    assert commands.verdicts() == {"I1": "rework"}
    pages.register(65.750)
    pages.take(sheet(FULL))
    commands.json("inspect", tmp_path / "export.csv")
    assert commands.verdicts() == {"I1": "rework"}


@sqlite_only
def test_only_its_own_masters_correction_makes_other_pi_an_old_measuring(commands, pages):
    pages.register(65.740)
    pages.register(65.780, "G2")
    commands.take(sheet(GOOD, I2=GOOD), "--gauge", "G1")
    assert commands.take(sheet([65.78 + value for value in GOOD], column="pi")) == {"I1": "rework"}
    pages.register(65.750)
    commands.take(sheet(FULL).replace("I1", "I2"), "--gauge", "G1")
    exported = sheet([65.75 + value for value in (0.005, *GOOD[1:])], column="pi")
    assert commands.take(exported.replace("I1", "I2")) == {"I2": "rework"}


@sqlite_only
def test_a_files_own_uncertainty_counts_and_an_exports_is_not_added_twice(
    commands, pages, tmp_path
):
    commands.take(sheet(GOOD, I2=GOOD))
    pages.register(65.745)
    before = commands.json("inspect", "--out", tmp_path / "export.csv")["parts"]
    assert commands.json("inspect", tmp_path / "export.csv")["parts"] == before
    pages.revise(**{"gauge_inner.repeatability": 0.0006})
    rows = "".join(f"I1,inner,{n},{value},0.05\n" for n, value in enumerate(GOOD, 1))
    assert commands.take(f"serial,rotor,position,reading,uncertainty\n{rows}") == {
        "I1": "uncertain"
    }


@sqlite_only
def test_old_rows_that_are_called_new_are_named(commands, write):
    commands.take(sheet(GOOD, I2=LEAN))
    notes = commands.json("inspect", write("t.csv", sheet(GOOD, I2=GOOD)), "--remeasured")["notes"]
    assert [note[-4:] for note in notes if note.startswith("Check these")] == [": I1"]


@sqlite_only
def test_a_ring_whose_rollers_were_never_changed_gets_no_other_grade(commands, pages):
    pages.revise(outer_roller_grades="-0.004; 0.004")
    commands.take(readings(I0=0.0, O1=0.028, O2=-0.03))
    pages.build("I0", "O1", roller_grade="0.004")
    pages.take_apart("I0")
    assert commands.take(readings(O1=0.029))["O1"] == "accept"
    assert (commands.pairs(), pages.scan("I0", "O1")["answer"]) == ({("I0", "O2")}, "stop")
    commands.take(readings(I1=0.029))
    assert commands.pairs() == {("I0", "O2"), ("I1", "O1")}


def test_a_rotor_keeps_its_lot(commands, pages, store):
    commands.take(in_lot("L1", sheet(FULL, I2=FULL, I3=FULL)))
    commands.take(sheet(GOOD))
    other_lot = commands.write("t.csv", in_lot("L2", sheet(GOOD).replace("I1", "I2")))
    assert "I2 (L1)" in commands.refusal("inspect", other_lot)
    commands.json("inspect", other_lot, "--remeasured")
    inspector = Inspector(pages.client)
    inspector.start(lot="L3")
    assert "stored in lot L1" in inspector.type("I3")["html"]
    pages.take(sheet(GOOD), path="/desk/desk/file")  # old readings, and the sheet names no lot
    assert "another lot" in pages.take(sheet(OTHER), 422, path="/desk/desk/file")["error"]
    inspector.type("I3")
    inspector.act("remeasure")
    inspector.type("it was reground", *map(str, GOOD))
    parts = commands.json("inspect", "--lot", "L1")["parts"]
    assert [(part["verdict"], part["lot"]) for part in parts] == [("accept", "L1")] * 3
    assert "The lots here are: L1" in commands.refusal("inspect", "--lot", "L2")


@sqlite_only
@pytest.mark.parametrize("failing", [{"I1": 0.06}, {"I1": 0.03}, {"O1": 0.03}])
def test_a_file_puts_a_motor_in_doubt_and_never_takes_it_out(commands, pages, failing):
    """With 0.03 both rotors are good, and the gap is outside the window."""
    commands.take(in_lot("2025", readings(I1=0.0, O1=0.0)))
    motor = pages.build("I1", "O1", serial="M1")["motor"]
    commands.take(readings(**failing))
    next_year = readings(I1=0.002, O1=0.002)
    assert "another lot" in pages.take(in_lot("2026", next_year), 422)["error"]
    for more in ((), ("--remeasured",)):
        commands.take(next_year, *more)
        assert (pages.in_doubt(), commands.certificate("I1", "O1")["conforms"]) == ({"M1"}, False)
    assert not pages.conforms(motor)


@sqlite_only
@pytest.mark.parametrize(
    ("inner", "grade"), [(-0.0125, None), (0.0, 0.0), (0.036, 0.002), (0.055, -0.004)]
)
def test_a_ring_remembers_its_rollers(commands, pages, inner, grade):
    """Rollers 1 µm larger close the gap by 3.87 µm (method §9), so +4 µm takes 0.0155 off П."""
    pages.revise(outer_roller_grades=f"{grade or 0.004}; 0.004", inner_pi_max=65.8)
    commands.take(readings(I0=0.0, O1=0.028))
    pages.build("I0", "O1", roller_grade="0.004")
    pages.take_apart("I0")
    pages.correct("I0", "scrap")
    commands.take(readings(I1=inner, O1=0.0125))
    pairs = commands.json("match")["pairs"]
    assert [pair["roller_grade"] for pair in pairs] == ([] if grade is None else [grade])
    assert pages.scan("I1", "O1")["answer"] == ("stop" if grade is None else "go")
    certificate = commands.certificate("I1", "O1")
    first, second = (part["pi_max"] for part in certificate["parts"])
    change = 3.87 * (0.004 - grade) if grade else 0.0
    assert certificate["gap_max"] == pytest.approx(second - first + 0.001 + change, abs=3e-4)
    assert [pair["gap_max"] for pair in pairs] in ([], [certificate["gap_max"]])


@sqlite_only
def test_a_certificate_keeps_its_number_at_both_doors(commands, pages, tmp_path):
    def number(data):
        return re.search(r"Report number (\S+)", pdf_text(data))[1]

    commands.take(readings(I1=0.0, O1=0.0, I2=0.0, O2=0.0))
    for n in "12":
        pages.build(f"I{n}", f"O{n}")
    commands.json("certificate", "--serial=I1", "--serial=O1", "--pdf", tmp_path / "c.pdf")
    printed = [number(pages.get(f"/motors/{n}/certificate.pdf").data) for n in (1, 1, 2)]
    assert printed[0] == printed[1] == number((tmp_path / "c.pdf").read_bytes()) != printed[2]


def test_a_kept_review_agrees_with_judging_every_motor(commands, pages, store, monkeypatch):
    monkeypatch.setattr(review, "_KEPT_FROM", 1)
    pages.register(65.740)
    commands.take(readings(**{f"O{n}": 0.0 for n in range(1, 10)}))
    commands.take(readings(**{f"I{n}": 0.0 for n in range(1, 7)}, I9=0.019))
    inspector = measure(pages, GOOD, "I7", gauge="G1")
    inspector.check("0.000")
    inspector.type("I8", *map(str, GOOD))
    for n in range(1, 10):
        pages.build(f"I{n}", f"O{n}")

    def cut_off_import():
        with monkeypatch.context() as patch:
            patch.setattr(imports._Writer, "complete", lambda *_: None)
            commands.take(readings(I4=0.06))

    def complete_it():
        with store.writing() as connection:
            connection.exec_driver_sql("UPDATE imports SET complete = true")

    for step, expected in (
        (lambda: None, set()),
        (lambda: pages.correct("O1", "hold"), {1}),
        (lambda: pages.correct("O1", "release"), set()),
        (lambda: pages.post("/motors/2/gap", gap="0.09"), {2}),
        (lambda: pages.take_apart("I2"), set()),
        (lambda: commands.take(readings(I3=0.06)), {3}),
        (cut_off_import, {3}),
        (complete_it, {3, 4}),
        (lambda: inspector.type("0.004", status=422), {3, 4, 8}),  # one reading too many
        (lambda: inspector.check("0.009"), {3, 4, 8}),
        (lambda: pages.post("/checks/2/take-back", reason="x"), {3, 4, 7, 8}),
        (lambda: inspector.type("0.000"), {3, 4, 8}),
        (lambda: pages.register(65.743), {3, 4, 8, 9}),
        (lambda: pages.register(65.740), {3, 4, 8}),
        (lambda: pages.revise(**{"gauge_inner.uncertainty": 0.007}), {3, 4, 8, 9}),
    ):
        step()
        with stock_of(store, DESIGN) as stock:
            every = {
                motor.number for motor in read_motors(stock.records, range(10)) if motor.in_doubt
            }
            assert set(review.motors_in_doubt(stock)) == every == expected
        with stock_of(store, DESIGN) as stock:
            assert review.Review(stock).touched == set()


@sqlite_only
def test_judging_many_motors_shows_its_progress(commands, pages, monkeypatch, run, db):
    for module in ("actions.motors_in_doubt", "station.reviewing"):
        monkeypatch.setattr(f"rotorqc.{module}.MANY_MOTORS", 2)
    monkeypatch.setattr(review, "_KEPT_FROM", 1)
    pages.register(65.740)
    commands.take(readings(**{f"{kind}{n}": 0.0 for kind in "IO" for n in range(3)}))
    for n in range(3):
        pages.build(f"I{n}", f"O{n}")
    said = [run("inspect", "prg22-9-10", "--db", db).stderr for _ in range(2)]
    assert ("2 of 3" in said[0], said[1]) == (True, "")
    pages.register(65.770)
    assert "0 of 3" in pages.get("/motors").text
    for _ in range(200):
        if "Refresh" not in pages.get("/motors").headers:
            break
        time.sleep(0.05)
    assert pages.in_doubt() == {"№1", "№2", "№3"}


def test_search_finds_any_part_of_a_name_also_of_new_rotors(commands, pages):
    def hits(text):
        shown = pages.client.get("/search", query_string={"q": text}, follow_redirects=True).text
        return {
            name for name in ("I-100", "I-210", "Ротор-7", "M-10", "Lot-x10") if f">{name}" in shown
        }

    commands.take(in_lot("Lot-x10", readings(**{"I-100": 0.0, "O1": 0.0})))
    assert hits("10") == {"I-100", "Lot-x10"}
    commands.take(readings(**{"I-210": 0.0, "Ротор-7": 0.0}))
    pages.build("I-210", "O1", serial="M-10")
    assert hits("10") == {"I-100", "I-210", "M-10", "Lot-x10"}
    assert (hits("рОтО"), hits("ш-2"), hits("0I")) == ({"Ротор-7"}, {"I-210", "M-10"}, set())
