import json
import sqlite3
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import samples
from metrology.errors import InputError
from rotorqc.designs import load_design
from rotorqc.records.history import histories
from rotorqc.records.schema import VERSION_TABLE, metadata
from rotorqc.records.store import open_store
from tests.synthetic.parts import long_table

LOT = samples.FOLDER / "readings" / "lot.csv"
DESIGN = load_design("prg22-9-10")


def counts(db):
    with open_store(db, create=False) as store, store.reading() as connection:
        return {
            name: connection.scalar(sa.select(sa.func.count()).select_from(table))
            for name, table in metadata.tables.items()
        }


def test_the_migrations_make_the_schema(db):
    with open_store(db, create=True) as store, store.reading() as connection:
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
    with open_store(db, create=False) as store:
        [history] = histories(store, "A")
        assert [(p.part.verdict, bool(p.row.reason)) for p in history.passes] == [
            ("rework", False),
            ("accept", True),
        ]
        assert histories(store, "B") == []
        for statement in ("UPDATE results SET verdict = 'accept'", "DELETE FROM results"):
            with pytest.raises(InputError, match="append-only"), store.writing() as connection:
                connection.exec_driver_sql(statement)


def test_a_rotor_goes_into_one_motor_however_many_planners_click(run, db, write):
    table = write(
        "t.csv",
        long_table({("I", "inner"): [0] * 9} | {(f"O{n}", "outer"): [0] * 10 for n in range(8)}),
    )
    run("inspect", "prg22-9-10", table, "--db", db)

    def build(n):
        with open_store(db, create=False) as store:
            try:
                return store.build(DESIGN, ("I", f"O{n}"), "planner") and "built"
            except InputError as error:
                return str(error)

    with ThreadPoolExecutor(8) as pool:
        outcomes = sorted(pool.map(build, range(8)))
    assert outcomes == ["I is already in a motor. Refresh the pick list."] * 7 + ["built"]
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


def test_a_database_of_revision_0001_opens_whole(run, tmp_path):
    path = tmp_path / "old.db"
    sqlite3.connect(path).executescript(
        (Path(__file__).parent / "records-0001.sql").read_text("utf-8")
    ).connection.close()
    parts = run.json("inspect", "prg22-9-10", "--db", path)["parts"]
    assert [(p["serial"], p["verdict"], round(p["pi_max"], 4)) for p in parts] == [
        ("I1", "accept", 65.741),
        ("O1", "accept", 65.7857),
    ]
    with open_store(str(path), create=False) as store:
        [history] = histories(store, "I1")
    assert (len(history.passes[0].readings), history.built.outer.measurement.serial) == (9, "O1")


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
    verdict, notes = imported("2026-01-01", 0.001)
    assert (verdict, "later measurement" in notes) == ("rework", True)
