"""A year of 50,000 motors against 1,000, each with 2,000 rotors in stock.

It runs on SQLite, and on the PostgreSQL server in ROTORQC_TEST_POSTGRES if that names one.
"""

import os
import sqlite3
import time
import uuid
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from functools import partial
from itertools import count

import numpy as np
import sqlalchemy as sa

from benchmarks.process import rotorqc, timed
from benchmarks.station import DESIGN, client_of, ratio
from gauges.comparator.registered import RegisteredGauge
from gauges.files.source import Source, write_files
from rotorqc.actions.copies import back_up
from rotorqc.actions.gauges import save_gauge
from rotorqc.actions.import_files import plan_import, store_import
from rotorqc.actions.plant import Plant
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.actions.stock import StockChoice
from rotorqc.clock import now
from rotorqc.storage import schema
from rotorqc.storage.opening import open_database
from tests.synthetic.parts import long_table

MOTORS, IN_STOCK, IN_A_LOT = (1000, 50_000), 1000, 200  # the last two count pairs
ONE_IN_DOUBT_OF = 200
MORE_THAN_THE_STOCK = count(10_000)  # another number each time, so that no matching is reused


def register(plant, master_pi):
    gauge = RegisteredGauge(
        name="G1",
        design=DESIGN.name,
        kind="inner",
        master="M1",
        master_pi=master_pi,
        certificate="C1",
        due=date.max,
    )
    with plant.records(writing=True) as records:
        save_gauge(records, gauge, DESIGN, is_new=False)


def import_lot(plant, first):
    """A day's lot. Rotors with one number fit each other, and the stock is the same every time."""
    random = np.random.default_rng(first % IN_STOCK)
    rotors = {}
    for n in range(first, first + IN_A_LOT):
        size = random.uniform(-0.02, 0.02)
        for kind, positions in (("inner", 9), ("outer", 10)):
            rotors[f"{kind[0].upper()}-{n:06d}", kind] = random.normal(
                size, 0.001, positions
            ).round(3)
    text = f"Lot: L{first // IN_A_LOT:04d}\n{long_table(rotors)}"
    files = [Source(f"{first}.csv", text.encode())]
    plan = plan_import(plant, StockChoice(DESIGN), lambda d: read_lot(d, files, Settings()))
    store_import(plant, plan)


def fill(store, motors):
    """Rotors are imported as a plant would. The motors' rows are written directly, to save time.

    Each motor has a gap by feelers, and a few of those are outside the window.
    """
    plant = Plant(store, operator="QM")
    register(plant, 65.74)
    for first in range(0, motors + IN_STOCK, IN_A_LOT):
        import_lot(plant, first)
    with plant.records(writing=True) as records:
        ledger, signed = records.ledger, (now(), "A 1")
        rows = {row.serial: row for row in ledger.rows(schema.rotors.select())}
        pairs = [(rows[f"I-{n:06d}"], rows[f"O-{n:06d}"]) for n in range(motors)]
        design_id = ledger.design_id(DESIGN)
        ledger.add_many(
            schema.motors,
            (
                "id",
                "serial",
                "inner_id",
                "outer_id",
                "inner_result_id",
                "outer_result_id",
                "design_id",
                "roller_grade",
                "recorded",
                "operator",
            ),
            [
                (n, f"M-{n:06d}", a.id, b.id, a.result_id, b.result_id, design_id, 0.0, *signed)
                for n, (a, b) in enumerate(pairs, 1)
            ],
        )
        gaps = [
            (n, 0.05 if n % ONE_IN_DOUBT_OF else 0.08, "", *signed) for n in range(1, motors + 1)
        ]
        ledger.add_many(
            schema.feeler_gaps, ("motor_id", "gap", "reason", "recorded", "operator"), gaps
        )
        built = schema.rotors.update().where(schema.rotors.c.id <= 2 * motors)
        ledger.connection.execute(built, {"built": True})
        if not store.is_sqlite:
            ledger.connection.exec_driver_sql("ANALYZE")  # as the server does by itself in time


def when_ready(client, address):
    """Open a page, and wait for any work that it has begun."""
    while "Refresh" in (response := client.get(address)).headers or 'id="working"' in response.text:
        time.sleep(0.02)
    assert response.status_code in (200, 302), response.text


def matched_anew(client):
    when_ready(client, f"/planner?motors={next(MORE_THAN_THE_STOCK)}")


@contextmanager
def new_database(kind, folder):
    name = f"years_{uuid.uuid4().hex}"
    if kind == "SQLite":
        yield str(folder / f"{name}.db")
        return
    url = sa.make_url(os.environ["ROTORQC_TEST_POSTGRES"])
    admin = sa.create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")


def suite(folder):
    for kind in ("SQLite", "PostgreSQL")[: 1 + ("ROTORQC_TEST_POSTGRES" in os.environ)]:
        with ExitStack() as cleanup:
            places = [cleanup.enter_context(new_database(kind, folder)) for _ in MOTORS]
            stores = [cleanup.enter_context(open_database(place, create=True)) for place in places]
            for store, motors in zip(stores, MOTORS, strict=True):
                fill(store, motors)
            for what, figure, met in jobs(folder, places, stores):
                yield f"{kind}: {what}", figure, met


def jobs(folder, places, stores):
    clients = list(map(client_of, stores))
    for client in clients:
        when_ready(client, "/motors")
    pages = {
        "the planner's page, matched anew": matched_anew,
        "the planner's page, opened again": lambda client: when_ready(client, "/planner"),
        "the Motors page": lambda client: when_ready(client, "/motors"),
        "one lot's page": lambda client: when_ready(client, "/lot?lot=L0002"),
        "search for a serial": lambda client: when_ready(client, "/search?q=I-000412"),
        "search for a part of one": lambda client: when_ready(client, "/search?q=000412"),
    }
    for what, job in pages.items():
        times = [[timed(lambda c=c, job=job: job(c))[0] for c in clients] for _ in range(8)]
        few, many = np.median(times[1:], axis=0)
        yield ratio(what, many, few, 1.5)
    for command in (("certificate", "--serial=I-000412", "--serial=O-000412"), ("match",)):
        few, many = (
            rotorqc(*command, "prg22-9-10", "--json", "--db", db, repeats=3)[0] for db in places
        )
        yield ratio(f"{command[0]} --db", many, few, 1.5)
    few, many = (
        rotorqc("records", "export", "--db", db, "--out", folder / "all.zip")[1] for db in places
    )
    yield (
        "memory of an export (under 300 MB)",
        f"{many:.0f} MB, and {few:.0f} MB for 1,000",
        many < 300,
    )
    if stores[1].is_sqlite:
        with closing(sqlite3.connect(places[1])) as connection:
            vacuum = timed(lambda: connection.execute("VACUUM INTO ?", (str(folder / "v.db"),)))[0]
        backup = timed(lambda: write_files({folder / "b.db": partial(back_up, Plant(stores[1]))}))[
            0
        ]
        yield ratio("a backup / VACUUM INTO", backup, vacuum, 2)
        whole = rotorqc("records", "backup", "--db", places[1], "--out", folder / "c.db")[0]
        yield (
            "the same with the command's start",
            f"{whole / vacuum:.2f} ({1000 * whole:.0f} ms)",
            None,
        )
    register(Plant(stores[1], operator="QM"), 65.7405)
    seconds = timed(lambda: when_ready(clients[1], "/motors"))[0]
    yield "judging all 50,000 again after a change of their master", f"{seconds:.0f} s", None
