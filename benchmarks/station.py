import numpy as np

from benchmarks.process import timed
from gauges.files import Source
from rotorqc.designs import load_design
from rotorqc.intake import read_lot
from rotorqc.records.store import open_store
from rotorqc.settings import Settings
from rotorqc.station.app import create_app
from rotorqc.station.context import Station
from rotorqc.station.desk import Rules
from tests.synthetic.parts import long_table
from tests.synthetic.station import Inspector


def saving(folder):
    """Whole requests, the verdict and the search for a mate included, taken turn about."""
    design, sizes = (
        load_design("prg22-9-10"),
        np.random.default_rng(0).normal(0, 0.015, 100_000).round(4),
    )
    table = long_table(
        {(f"S{n}", ("inner", "outer")[n % 2]): [size] * (9 + n % 2) for n, size in enumerate(sizes)}
    )
    with (
        open_store(str(folder / "a.db"), create=True) as empty,
        open_store(str(folder / "b.db"), create=True) as full,
    ):
        seconds = timed(
            lambda: full.add_lot(read_lot(design, [Source("lot.csv", table.encode())], Settings()))
        )[0]
        yield "importing 100,000 rotors", f"{seconds:.0f} s", None
        stations = (
            Station(store, {design.name: design}, rules=Rules(check_every=999))
            for store in (empty, full)
        )
        inspectors, spent = (
            [Inspector(create_app(station).test_client()) for station in stations],
            np.zeros((41, 2)),
        )
        for inspector in inspectors:
            inspector.start()
        for n in range(41):
            spent[n] = [timed(lambda i=i, n=n: i.measure(f"N{n}", sizes[n]))[0] for i in inspectors]
    none, many = spent[1:].mean(axis=0)
    yield (
        "saving a reading: 100,000 rotors stored / none (at most 1.5)",
        f"{many / none:.2f} ({100 * many:.0f} ms)",
        bool(many <= 1.5 * none),
    )
