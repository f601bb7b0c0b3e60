"""The records at a plant's scale. Each figure is a ratio to a baseline of the same run."""

import subprocess
import sys
import time

import numpy as np

from benchmarks.process import rotorqc, timed
from gauges.files.source import Source
from rotorqc.actions.import_files import plan_import, store_import
from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.actions.plant import Plant
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.actions.stock import StockChoice
from rotorqc.design_file import load_design
from rotorqc.storage.opening import open_database
from tests.synthetic.parts import long_table
from tests.synthetic.station import Inspector, station_app

DESIGN = load_design("prg22-9-10")


def table(count, prefix="S"):
    random = np.random.default_rng(0)
    sizes = (random.normal(0, 0.015, (count, 1)) + random.normal(0, 0.002, (count, 10))).round(3)
    kinds = ("inner", "outer")
    return long_table(
        {(f"{prefix}{n}", kinds[n % 2]): row[: 9 + n % 2] for n, row in enumerate(sizes)}
    )


def fill(store, count):
    plant, file = Plant(store), Source("lot.csv", table(count).encode())
    plan = plan_import(plant, StockChoice(DESIGN), lambda d: read_lot(d, [file], Settings()))
    store_import(plant, plan)


def client_of(store):
    return station_app(store, DESIGN, workplace=Workplace(check_every=999)).test_client()


def ratio(what, figure, baseline, most):
    text = f"{figure / baseline:.2f} ({1000 * figure:.0f} ms)"
    return f"{what} (at most {most})", text, bool(figure <= most * baseline)


def saving(folder):
    """Whole requests, the verdict and the search for a mate included, taken in turns."""
    with (
        open_database(str(folder / "a.db"), create=True) as empty,
        open_database(str(folder / "b.db"), create=True) as full,
    ):
        fill(full, 100_000)
        inspectors = [Inspector(client_of(store)) for store in (empty, full)]
        for inspector in inspectors:
            inspector.start()
        spent = np.zeros((41, 2))
        for n in range(41):
            size = n * 7 % 20 / 1000
            spent[n] = [
                timed(lambda i=i, n=n, size=size: i.measure(f"N{n}", size))[0] for i in inspectors
            ]
    none, many = spent[1:].mean(axis=0) / 10
    yield ratio("saving a reading: 100,000 rotors stored / none", many, none, 1.5)


def at_scale(folder):
    """With 20,000 rotors of each kind."""
    (file := folder / "lot.csv").write_text(table(40_000))
    plain = rotorqc("inspect", "prg22-9-10", file, "--json", repeats=2)[0]
    stored = min(
        rotorqc("inspect", "prg22-9-10", file, "--json", "--db", folder / f"{n}.db")[0]
        for n in range(2)
    )
    yield ratio("inspect --db / inspect", stored, plain, 2)
    yield _entry_during_an_import(folder, file)
    yield from _opening_the_planners_page(folder)


def _entry_during_an_import(folder, file):
    def entries(inspector, name, go_on):
        spent = []
        while go_on(len(spent)):
            for text in (f"{name}{len(spent)}", *["0.001"] * 9):
                spent.append(timed(lambda text=text: inspector.type(text))[0])
                time.sleep(0.02)
        return spent

    with open_database(str(folder / "live.db"), create=True) as store:
        inspector = Inspector(client_of(store))
        inspector.start()
        idle = np.median(entries(inspector, "A", lambda count: count < 100))
        entries(inspector, "B", lambda count: count < 200)  # so that the control chart is loaded
        command = [
            sys.executable,
            "-m",
            "rotorqc",
            "inspect",
            "prg22-9-10",
            file,
            "--db",
            store.name,
        ]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as importing:
            worst = max(entries(inspector, "C", lambda _: importing.poll() is None))
    return ratio("the slowest entry during an import / an entry when idle", worst, idle, 20)


def _opening_the_planners_page(folder):
    with (
        open_database(str(folder / "small.db"), create=True) as small,
        open_database(str(folder / "0.db"), create=False) as large,
    ):
        fill(small, 100)
        baseline, client = client_of(small), client_of(large)
        client.get("/planner?simulated=1")  # compiles the templates
        usual = np.median([timed(lambda: baseline.get("/planner"))[0] for _ in range(9)])
        first = timed(lambda: client.get("/planner"))[0]
        while not client.get("/planner/progress").json["done"]:
            time.sleep(0.2)
        later = np.median([timed(lambda: client.get("/planner"))[0] for _ in range(9)])
    yield ratio("opening the planner's page, first time / with a stock of 100", first, usual, 5)
    yield ratio("opening it again, with the pairs / with a stock of 100", later, usual, 5)
