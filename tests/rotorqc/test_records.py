import json
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import samples
from metrology.errors import InputError
from rotorqc.actions.build_motor import build_motor
from rotorqc.design_file import load_design
from rotorqc.refusals import Unavailable
from rotorqc.storage import database
from rotorqc.storage import imports as importing
from rotorqc.storage.opening import open_database
from rotorqc.storage.schema import VERSION_TABLE, metadata
from tests.synthetic.parts import long_table
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import standing, stock_of, verdicts

LOT = samples.FOLDER / "readings" / "lot.csv"
DESIGN = load_design("prg22-9-10")


def counts(db):
    with open_database(db, create=False) as store, store.reading() as connection:
        return {
            name: connection.scalar(sa.select(sa.func.count()).select_from(table))
            for name, table in metadata.tables.items()
        }


def test_the_migrations_make_the_schema(db):
    with open_database(db, create=True) as store, store.reading() as connection:
        assert (
            compare_metadata(
                MigrationContext.configure(connection, opts={"version_table": VERSION_TABLE}),
                metadata,
            )
            == []
        )


def test_stored_rotors_come_back_whole_and_a_second_import_adds_nothing(run, db, write):
    direct = run.json("inspect", "prg22-9-10", LOT, "--db", db)
    before = counts(db)
    run("inspect", "prg22-9-10", LOT, write("copy.csv", LOT.read_bytes() + b"\n"), "--db", db)
    assert counts(db) == before
    assert run.json("inspect", "prg22-9-10", "--db", db)["parts"] == direct["parts"]
    assert (
        run.json("match", "prg22-9-10", "--db", db)["pairs"]
        == run.json("match", "prg22-9-10", LOT)["pairs"]
    )
    study = ("study", "spc", "--design", "prg22-9-10", "--rotor", "inner")
    assert run.json(*study, "--db", db)["cpk"] == run.json(*study, LOT)["cpk"]


def test_a_correction_is_a_new_record_and_nothing_can_be_changed(run, db, write):
    first, second = (write(f"{n}.csv", long_table({("A", "inner"): [n / 100] * 9})) for n in (9, 1))
    for file in (first, second, first):
        run("inspect", "prg22-9-10", file, "--db", db)
    assert "other kind" in run.refusal(
        "inspect",
        "prg22-9-10",
        write("o.csv", long_table({("B", "inner"): [0], ("A", "outer"): [0]})),
        "--db",
        db,
    )
    with open_database(db, create=False) as store:
        assert len(standing(store, DESIGN, "A").history.measurings) == 2
        assert verdicts(store, DESIGN) == {"A": "accept"}
        changes = ["UPDATE results SET verdict = 'accept'", "DELETE FROM results"]
        if not store.is_sqlite:
            changes += ["TRUNCATE readings", "TRUNCATE corrections", "TRUNCATE rotors CASCADE"]
        for statement in changes:
            with pytest.raises(InputError, match="append-only"), store.writing() as connection:
                connection.exec_driver_sql(statement)


def test_a_rotor_goes_into_one_motor_however_many_planners_click(run, db, write):
    table = write(
        "t.csv",
        long_table({("I", "inner"): [0] * 9} | {(f"O{n}", "outer"): [0] * 10 for n in range(8)}),
    )
    run("inspect", "prg22-9-10", table, "--db", db)

    def build(n):
        with open_database(db, create=False) as store:
            try:
                with stock_of(store, DESIGN, "QC") as stock:
                    return build_motor(stock, ("I", f"O{n}")) and "built"
            except InputError as error:
                return str(error)

    with ThreadPoolExecutor(8) as pool:
        outcomes = sorted(pool.map(build, range(8)))
    assert [outcome.endswith("I is already in a motor.") for outcome in outcomes] == [True] * 7 + [
        False
    ]
    left = run.json("match", "prg22-9-10", "--db", db)
    assert (left["pairs"], len(left["unmatched"])) == ([], 7)


def test_backup_restore_and_export(run, db, tmp_path, write):
    source, copy = str(tmp_path / "source.db"), tmp_path / "copy.db"
    run("inspect", "prg22-9-10", LOT, "--db", source)
    run("records", "restore", source, "--db", db)
    run(
        "inspect", "prg22-9-10", write("t.csv", long_table({("new", "inner"): [0] * 9})), "--db", db
    )
    run("records", "backup", "--db", db, "--out", copy)
    assert counts(str(copy)) == counts(db)
    assert "records already" in run.refusal("records", "restore", copy, "--db", db)
    run("records", "export", "--db", db, "--out", tmp_path / "all.zip")
    with zipfile.ZipFile(tmp_path / "all.zip") as archive:
        assert len(json.loads(archive.read("records.json"))["rotors"]) == 81
        assert b"I-001" in archive.read("rotors.csv")


def test_a_wrong_database_is_refused_untouched(run, write, tmp_path):
    assert "no such database" in run.refusal("match", "prg22-9-10", "--db", tmp_path / "typo.db")
    assert "cannot be used" in run.refusal(
        "match", "prg22-9-10", "--db", write("text.db", "not a database " * 20)
    )
    for script, cause in (
        ("CREATE TABLE theirs (x)", "another program's"),
        (f"CREATE TABLE {VERSION_TABLE} AS SELECT '9999' version_num", "newer release"),
    ):
        path = tmp_path / f"{len(cause)}.db"
        sqlite3.connect(path).executescript(script).connection.close()
        before = path.read_bytes()
        assert cause in run.refusal("inspect", "prg22-9-10", LOT, "--db", path)
        assert path.read_bytes() == before


def test_an_import_shows_the_verdict_that_stands(run, db, write):
    def imported(time, value, *options):
        table = write(
            "t.csv", f"serial,rotor,time,1,2,3,4,5,6,7,8,9\nA,inner,{time}" + f",{value}" * 9
        )
        found = run.json("inspect", "prg22-9-10", table, "--db", db, *options)
        assert found["parts"] == run.json("inspect", "prg22-9-10", "--db", db)["parts"]
        return found["parts"][0]["verdict"], " ".join(found["notes"])

    assert imported("2026-06-01", 0.002)[0] == "accept"
    verdict, notes = imported("2026-06-01", 0.002, "--unit", "in")
    assert (verdict, "A (was accept)" in notes) == ("rework", True)
    verdict, notes = imported("2026-06-02", 0.002)
    assert (verdict, "have had these readings" in notes) == ("rework", True)


def wide(serial, value, time=""):
    return f"serial,rotor,time,1,2,3,4,5,6,7,8,9\n{serial},inner,{time}" + f",{value}" * 9


GOOD, BAD = 0.001, -0.06
LIMITS = "pi_min = 65.70\npi_max = 65.78"


def test_a_design_that_now_states_an_uncertainty_is_believed(run, write, tmp_path):
    db, table = tmp_path / "r.db", write("t.csv", wide("A", 0.039))
    before = write("a.toml", PRG_9.toml(inner=LIMITS))
    after = write("b.toml", PRG_9.toml(inner=LIMITS) + "[gauge.inner]\nuncertainty = 0.004\n")

    def verdict(design, *files):
        return run.json("inspect", design, *files, "--db", db)["parts"][0]["verdict"]

    assert [verdict(before, table), verdict(after), verdict(after, table), verdict(after)] == [
        "accept",
        *["uncertain"] * 3,
    ]
    assert "uncertain" in run.json("match", after, "--db", db)["unmatched"][0]["reason"]


@pytest.mark.parametrize("change", [0.02, -0.02])
@pytest.mark.parametrize(("then", "now"), [("M1", "M1"), (None, None), (None, "M1"), ("M1", "M2")])
def test_a_changed_master(run, write, tmp_path, then, now, change):
    def design(name, pi):
        master = f'master = "{name}"\n' if name else ""
        gauge = f"[gauge.inner]\nuncertainty = 0.002\nmaster_pi = {pi}\n{master}"
        return write(f"{pi}.toml", PRG_9.toml(inner=LIMITS) + gauge)

    db, table = tmp_path / "r.db", write("t.csv", wide("A", 0))
    run("inspect", design(then, 65.74), table, "--db", db)
    corrected = design(now, 65.74 + change)
    [part] = run.json("inspect", corrected, "--db", db)["parts"]
    expected = (65.74, 0.002, False)  # another master says nothing of this rotor
    if then is None:
        expected = (65.74, 0.022, True)
    elif then == now:
        expected = (65.74 + change, 0.002, True)
    assert (part["pi_max"], part["uncertainty"], "master" in str(part["notes"])) == pytest.approx(
        expected
    )
    assert run.json("inspect", corrected, table, "--db", db)["parts"] == [part]
    run("inspect", corrected, table, "--db", db, "--remeasured")
    [part] = run.json("inspect", corrected, "--db", db)["parts"]
    assert (part["pi_max"], part["uncertainty"]) == pytest.approx((65.74 + change, 0.002))


def test_a_changed_size_or_width_makes_another_stock_and_says_so(run, write, tmp_path):
    db = tmp_path / "r.db"
    narrow, broad = (write(f"{n}.toml", PRG_9.toml(inner=f"width = {n}")) for n in (20, 40))
    run("inspect", narrow, write("i.csv", long_table({("I", "inner"): [0] * 9})), "--db", db)
    found = run.json(
        "match", broad, write("o.csv", long_table({("O", "outer"): [0] * 10})), "--db", db
    )
    assert (found["pairs"], "inner.width 20.0 → 40.0" in str(found["notes"])) == ([], True)
    resized = write("r.toml", PRG_9.toml(inner="width = 20").replace("29.77", "29.76"))
    assert "inner.pitch_radius 29.77 → 29.76" in run.refusal("inspect", resized, "--db", db)


def test_a_command_that_ends_in_an_error_stores_nothing(run, write, tmp_path):
    db = tmp_path / "r.db"
    failing = [
        ("repair", "prg22-9-10", LOT),
        ("match", "prg22-9-10", LOT, "--exclude", "typo"),
        ("certificate", "prg22-9-10", LOT, "--serial", "typo", "--json"),
        ("inspect", "prg22-9-10", LOT, write("bad.csv", wide("X", "abc"))),
        ("inspect", "prg22-9-10", LOT, "--out", LOT / "impossible.csv"),
    ]
    for command in failing:
        run.refusal(*command, "--db", db)
        assert not db.exists()
    run("inspect", "prg22-9-10", write("t.csv", wide("A", 0)), "--db", db)
    before = counts(str(db))
    for command in failing:
        run.refusal(*command, "--db", db)
    assert counts(str(db)) == before


def test_an_import_that_is_cut_off_counts_for_nothing(run, db, write, monkeypatch, tmp_path):
    run("inspect", "prg22-9-10", write("t.csv", wide("I-001", BAD)), "--db", db)
    monkeypatch.setattr(importing, "_STEP", 10)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(importing._Writer, "complete", lambda *_: 1 / 0)
        run(
            "inspect",
            "prg22-9-10",
            write(
                "lot.csv",
                "\n".join(
                    [wide("I-001", GOOD), *(wide(f"N{n}", 0).split("\n")[1] for n in range(35))]
                ),
            ),
            "--db",
            db,
        )
    assert counts(db)["rotors"] > 20
    with open_database(db, create=False) as store:
        assert verdicts(store, DESIGN) == {"I-001": "reject"}
    run("records", "export", "--db", db, "--out", tmp_path / "all.zip")
    assert (
        len(json.loads(zipfile.ZipFile(tmp_path / "all.zip").read("records.json"))["rotors"]) == 1
    )
    again = write("o.csv", long_table({("N1", "outer"): [0] * 10, ("N2", "inner"): [0] * 9}))
    run("inspect", "prg22-9-10", again, "--db", db)
    assert len(run.json("match", "prg22-9-10", "--db", db)["pairs"]) == 1


def test_corrections_from_the_command_line(run, db, write):
    table = write("t.csv", long_table({("I", "inner"): [0] * 9, ("O", "outer"): [0] * 10}))
    run("inspect", "prg22-9-10", table, "--db", db)

    def after(action, serial="I"):
        run("records", action, "prg22-9-10", serial, "--db", db, "--reason", "a burr", "--by", "QM")
        return run.json("match", "prg22-9-10", table, "--db", db)

    assert "put on hold by QM" in after("hold")["unmatched"][0]["reason"]
    assert len(after("release")["pairs"]) == 1
    assert after("scrap")["pairs"] == []
    assert len(after("release")["pairs"]) == 1
    with open_database(db, create=False) as store, stock_of(store, DESIGN, "QC") as stock:
        build_motor(stock, ("I", "O"), serial="M1")
    assert "apart first" in run.refusal(
        "records", "scrap", "prg22-9-10", "I", "--db", db, "--reason", "x"
    )
    assert "Motors in doubt: M1" in str(after("hold")["notes"])
    assert after("release")["pairs"] == []
    assert len(after("take-apart", "M1")["pairs"]) == 1
    assert "made void" in str(after("void")["notes"])  # its file does not bring it back
    assert "not in this design's stock" in run.refusal(
        "records", "hold", "prg22-9-10", "I", "--db", db, "--reason", "x"
    )


def test_a_full_disk_is_named(tmp_path):
    with (
        open_database(str(tmp_path / "r.db"), create=True) as store,
        pytest.raises(Unavailable, match="disk is full"),
        store.writing() as connection,
    ):
        connection.exec_driver_sql("PRAGMA max_page_count = 1")
        connection.exec_driver_sql("INSERT INTO entries VALUES (hex(randomblob(100000)))")


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_a_stalled_writer_is_ended_and_the_others_go_on(db, monkeypatch):
    monkeypatch.setattr(database, "STALLED_S", 0.5)
    with (
        open_database(db, create=True) as store,
        pytest.raises(Unavailable),
        store.writing() as stalled,
    ):
        stalled.exec_driver_sql("INSERT INTO entries VALUES ('lost')")
        with store.writing() as other:
            other.exec_driver_sql("INSERT INTO entries VALUES ('kept')")
    with open_database(db, create=False) as store, store.reading() as connection:
        assert connection.exec_driver_sql("SELECT token FROM entries").all() == [("kept",)]


def test_a_writer_waits_no_longer_than_its_limit(db, monkeypatch):
    monkeypatch.setattr(database, "_WAIT_S", 0.3)
    with (
        open_database(db, create=True) as store,
        store.writing(),
        pytest.raises(Unavailable, match="locked for too long"),
        store.writing(),
    ):
        pass


def test_rotors_stored_without_a_width_can_be_given_one(run, write, db):
    plain, wide_design = (
        write("a.toml", PRG_9.toml()),
        write("b.toml", PRG_9.toml(inner="width = 20")),
    )
    run(
        "inspect",
        plain,
        write("t.csv", long_table({("I1", "inner"): [0] * 9, ("O1", "outer"): [0] * 10})),
        "--db",
        db,
    )
    assert "records state-width" in run.refusal("inspect", wide_design, "--db", db)
    command = ("records", "state-width", wide_design, "--db", db, "--reason", "from the drawing")
    run("order", "new", plain, "--db", db)
    assert "orders first: 1" in run.refusal(*command)
    run("order", "cancel", 1, "--db", db)
    assert "stock: 2" in run(*command).stdout
    assert [len(run.json("match", one, "--db", db)["pairs"]) for one in (plain, wide_design)] == [
        0,
        1,
    ]
