"""Databases that revisions 0001 and 0002 wrote. Each dump is from its release's own code.

In the shift of 0001, one design 20 mm wide and one 40 mm wide shared a stock. A and B were measured
before the master drifted, and C was half measured when the station stopped.

In 0002, `older` got a file dated before its measurement, `reground` went from rework to accept in
another lot, and a file alone lifted the reject of `lifted`. O2 was given rollers of +4 µm twice.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from rotorqc.actions.motors import read_motors
from rotorqc.actions.motors_in_doubt import motors_in_doubt
from rotorqc.storage.opening import open_database
from rotorqc.storage.schema import VERSION_TABLE, metadata
from tests.synthetic.doors import Commands, readings
from tests.synthetic.parts import design_of, long_table
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import Inspector, lot, post, station_app, stock_of, verdicts

NARROW, BROAD = (
    design_of(PRG_9.toml(inner=f"width = {width}\npi_min = 65.7\npi_max = 65.78"))
    for width in (20, 40)
)


def load(dump, path):
    script = (Path(__file__).parent / dump).read_text("utf-8")
    sqlite3.connect(path).executescript(script).connection.close()
    return path


def released(dump, revision, db, tmp_path):
    if "://" not in db:
        return str(load(dump, db))
    source = sa.create_engine(f"sqlite:///{load(dump, tmp_path / 'dump.db')}")
    target, config = plain_engine(db), Config()
    config.set_main_option("script_location", "rotorqc.storage:migrations")
    with source.connect() as origin, target.begin() as into:
        config.attributes["connection"] = into
        command.upgrade(config, revision)
        (tables := sa.MetaData()).reflect(origin, only=lambda name, _: name != VERSION_TABLE)
        for table in tables.sorted_tables:
            if rows := list(origin.execute(table.select()).mappings()):
                into.execute(table.insert(), rows)
            if "id" in table.c:
                into.exec_driver_sql(
                    f"SELECT setval('{table.name}_id_seq', max(id)) FROM {table.name}"
                )
    return db


def plain_engine(db):
    """A connection such as a released program makes."""
    url = db.replace("postgresql", "postgresql+psycopg") if "://" in db else f"sqlite:///{db}"
    return sa.create_engine(url, poolclass=sa.NullPool)


def content(db):
    with plain_engine(str(db)).connect() as connection:
        (tables := sa.MetaData()).reflect(connection)
        return {
            name: set(connection.execute(table.select()).all())
            for name, table in tables.tables.items()
        }


@pytest.fixture(autouse=True)
def folder_for_backups(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def shift(db, tmp_path):
    return released("records-0001-shift.sql", "0001", db, tmp_path)


@pytest.fixture
def second(db, tmp_path):
    return released("records-0002.sql", "0002", db, tmp_path)


def test_a_motor_and_its_rotors_open_whole(run, tmp_path):
    path = load("records-0001.sql", tmp_path / "old.db")
    parts = run.json("inspect", "prg22-9-10", "--db", path)["parts"]
    assert [(p["serial"], p["verdict"], round(p["pi_max"], 4)) for p in parts] == [
        ("I1", "accept", 65.741),
        ("O1", "accept", 65.7857),
    ]
    pair = run.json("certificate", "prg22-9-10", "--db", path, "--serial", "I1", "--serial", "O1")
    assert (pair["conforms"], pair["motor"]) == (True, "№1")


def test_each_width_gets_its_own_stock(shift):
    with open_database(shift, create=False) as store:
        sizes = [
            {
                p.measurement.serial: p.measurement.pi_max
                for p in lot(store, design, built=True).parts
            }
            for design in (NARROW, BROAD)
        ]
        assert [sorted(found) for found in sizes] == [
            ["A", "B", "C", "I-20", "twice"],
            ["O-40", "twice"],
        ]
        assert [found["twice"] for found in sizes] == pytest.approx([65.7499, 65.7598], abs=1e-4)
        with stock_of(store, NARROW) as stock:
            [motor] = read_motors(stock.records, motors_in_doubt(stock))
        assert "different widths" in motor.decision.cause
        with pytest.raises(Exception, match="append-only"), store.writing() as connection:
            connection.exec_driver_sql("UPDATE passes SET lot = 'x'")


def test_the_shift_goes_on_where_it_stopped(shift):
    with open_database(shift, create=False) as store:
        client = station_app(store, NARROW, host="0.0.0.0").test_client()
        post(client, "/sign-in", name="qc", password="long enough")
        assert 'id="verdict" class="accept"' in Inspector(client).type(*["0.001"] * 7)["html"]
        found = verdicts(store, NARROW)
        assert [found[serial] for serial in "ABC"] == ["uncertain", "uncertain", "accept"]
        post(client, "/motors/1/take-apart", reason="wrong width")  # a user of old has every right


def test_an_old_backup_restores_and_is_not_changed(run, db, tmp_path):
    """Read-only media allow no change to the file, and no new file beside it."""
    (folder := tmp_path / "media").mkdir()
    backup = load("records-0001.sql", folder / "backup.db")
    sqlite3.connect(backup).execute("PRAGMA journal_mode = WAL").connection.close()
    backup.chmod(0o444)
    folder.chmod(0o555)
    before = backup.read_bytes(), folder.stat().st_mtime_ns
    run("records", "restore", backup, "--db", db)
    assert (backup.read_bytes(), folder.stat().st_mtime_ns) == before
    folder.chmod(0o755)
    assert len(run.json("inspect", "prg22-9-10", "--db", db)["parts"]) == 2


def test_the_second_format_opens_whole(second, run, write):
    before, commands = content(second), Commands(run, write, second)
    assert commands.verdicts() == {
        **dict.fromkeys(("I1", "O1", "I2", "O2", "I3", "older", "reground", "A"), "accept"),
        **{"lifted": "uncertain", "held": "uncertain", "B": "incomplete"},
    }
    after = content(second)
    changed = {name for name, rows in before.items() if not rows <= after[name]}
    assert changed == {VERSION_TABLE, "rotors"}  # of rotors, only the columns for finding them
    assert len(commands.json("inspect", "--lot", "L1")["parts"]) == 11
    assert commands.lines(1) == [("I1", "O1", "built")]
    assert (commands.certificate("I1", "O1")["conforms"], commands.in_doubt()) == (True, {"M-3"})
    assert commands.take(long_table({("older", "inner"): [0.061, 0.06] * 4 + [0.061]})) == {
        "older": "accept"
    }
    with open_database(second, create=False) as store:
        client = station_app(store, host="0.0.0.0").test_client()
        post(client, "/sign-in", name="qc", password="long enough")
        assert "Type-1 study 1" in client.get("/set-up").text


@pytest.mark.parametrize("records", ["shift", "second"])
def test_a_conversion_backs_up_first_and_says_so(db, request, records, run, tmp_path):
    before = content(request.getfixturevalue(records))
    run("records", "backup", "--db", db, "--out", "own.db")
    assert content("own.db") == content(db) == before  # a backup converts nothing
    said = run("records", "export", "--db", db, "--out", "all.zip").stderr
    [backup] = tmp_path.glob("*-before-upgrade-*.db")
    assert (str(backup) in said, content(backup)) == (True, before)
    assert run("records", "export", "--db", db, "--out", "all.zip").stderr == ""


def test_without_a_backup_nothing_is_converted(second, run, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("rotorqc.storage.opening.backup", full_disk)
    before = content(second)
    assert "no backup could be made" in run.refusal("inspect", "prg22-9-10", "--db", second)
    assert content(second) == before


def test_a_released_program_can_write_nothing_after_the_conversion(second, run):
    run("inspect", "prg22-9-10", "--db", second)
    tables = sorted(set(metadata.tables) - {"reviews"})
    statements = [f"INSERT INTO {name} SELECT * FROM {name}" for name in tables]
    for statement in (*statements, "UPDATE rotors SET built = true", "DELETE FROM desks"):
        with pytest.raises(sa.exc.DBAPIError, match="upgrade"), plain_engine(second).begin() as old:
            old.exec_driver_sql(statement)


def test_a_running_program_stops_when_a_newer_one_converts(db):
    with open_database(db, create=True) as store:
        client = station_app(store, NARROW).test_client()
        with plain_engine(db).begin() as newer:
            newer.exec_driver_sql(f"UPDATE {VERSION_TABLE} SET version_num = '9999'")
        response = client.get("/history?serial=A", headers={"X-Rotorqc": "1"})
        assert (response.status_code, "upgrade it" in response.json["error"]) == (503, True)


@pytest.mark.parametrize("in_use", [False, True])
@pytest.mark.parametrize("converted", [False, True])
def test_a_database_in_a_read_only_folder(run, write, tmp_path, monkeypatch, converted, in_use):
    """The administrator may write anywhere, so the answer of the system is replaced."""
    (folder := tmp_path / "media").mkdir()
    path = load("records-0002.sql", folder / "records.db")
    commands = Commands(run, write, path)
    if converted:
        commands.verdicts()
    with closing(sqlite3.connect(path)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("SELECT * FROM rotors").fetchall() if in_use else other.close()
        before = sorted(folder.iterdir()), path.read_bytes()
        monkeypatch.setattr(
            "os.access", lambda place, _: folder not in (place, *Path(place).parents)
        )
        assert commands.verdicts()["I1"] == "accept"
        run("records", "backup", "--db", path, "--out", "copy.db")
        assert len(content("copy.db")["motors"]) == 3
        assert "read-only" in commands.refusal("inspect", write("t.csv", readings(I9=0.0)))
        assert (sorted(folder.iterdir()), path.read_bytes()) == before


@pytest.mark.parametrize("db", ["postgresql"], indirect=True)
def test_postgresql_without_an_encoding_or_without_the_right_to_make_tables(db, run, write):
    url, admin = sa.make_url(db), plain_engine(db).execution_options(isolation_level="AUTOCOMMIT")
    name = f"{url.database}_other"
    with admin.connect() as connection:
        connection.exec_driver_sql(
            f"CREATE DATABASE {name} ENCODING 'SQL_ASCII' TEMPLATE template0"
        )
        connection.exec_driver_sql(f"CREATE ROLE {name} LOGIN PASSWORD 'x'")
        connection.exec_driver_sql("REVOKE CREATE ON SCHEMA public FROM PUBLIC")
        try:
            ascii_only = Commands(run, write, url.set(database=name).render_as_string(False))
            ascii_only.take(readings(**{"Ж-7": 0.0}))
            assert ascii_only.verdicts() == {"Ж-7": "accept"}
            guest = url.set(username=name, password="x").render_as_string(False)
            assert "OWNER TO" in Commands(run, write, guest).refusal("inspect")
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
            connection.exec_driver_sql(f"DROP ROLE {name}")
