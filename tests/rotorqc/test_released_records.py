"""Databases that revision 0001 wrote. Both dumps are from that release's own code.

In the shift, one design 20 mm wide and one 40 mm wide shared a stock. A and B were measured before
the master drifted, and C was half measured when the station stopped.
"""

import sqlite3
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from rotorqc.actions.motors import motors_in_doubt
from rotorqc.storage.database import open_database
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import Inspector, lot, post, station_app, stock_of, verdicts

TABLES = (
    "designs",
    "rotors",
    "passes",
    "checks",
    "readings",
    "results",
    "motors",
    "desks",
    "users",
)
NARROW, BROAD = (
    design_of(PRG_9.toml(inner=f"width = {width}\npi_min = 65.7\npi_max = 65.78"))
    for width in (20, 40)
)


def load(dump, path):
    script = (Path(__file__).parent / dump).read_text("utf-8")
    sqlite3.connect(path).executescript(script).connection.close()
    return path


@pytest.fixture
def shift(db, tmp_path):
    if "://" not in db:
        return str(load("records-0001-shift.sql", db))
    source = sa.create_engine(f"sqlite:///{load('records-0001-shift.sql', tmp_path / 'dump.db')}")
    target, config = sa.create_engine(db.replace("postgresql", "postgresql+psycopg")), Config()
    config.set_main_option("script_location", "rotorqc.storage:migrations")
    with source.connect() as origin, target.begin() as into:
        config.attributes["connection"] = into
        command.upgrade(config, "0001")
        for table in (sa.Table(name, sa.MetaData(), autoload_with=origin) for name in TABLES):
            into.execute(table.insert(), list(origin.execute(table.select()).mappings()))
            if "id" in table.c:
                into.exec_driver_sql(
                    f"SELECT setval('{table.name}_id_seq', max(id)) FROM {table.name}"
                )
    source.dispose()
    target.dispose()
    return db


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
            [motor] = motors_in_doubt(stock)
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
