"""An example plant to look around in. Its history is played through the station's own routes."""

import random
from datetime import date, timedelta
from itertools import count
from typing import Any

import samples
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS
from rotorqc.actions.lots import nearest_mate
from rotorqc.actions.orders import read_order
from rotorqc.actions.stock import StoredStock
from rotorqc.station.app import create_app
from rotorqc.station.context import Station

_HEADERS = {"X-Rotorqc": "1"}
_SEED = 7


class _Plant:
    def __init__(self, station: Station, design: RotorDesign) -> None:
        self.client = create_app(station).test_client()
        self.records, self.design = station.plant.records, design
        self.chance, self.tokens = random.Random(_SEED), count()

    def post(self, path: str, **fields: str) -> dict[str, Any]:
        fields = {"design": self.design.name, "operator": "Demo", **fields}
        return self.answer(self.client.post(path, json=fields, headers=_HEADERS))

    def answer(self, response: Any) -> dict[str, Any]:
        if response.status_code != 200:
            raise RuntimeError(f"the demo was refused: {response.text}")
        answer: dict[str, Any] = response.json
        return answer

    def act(self, action: str, **fields: str) -> None:
        self.post("/desk/demo", token=str(next(self.tokens)), action=action, **fields)

    def measure(self, serial: str, size: float) -> None:
        self.act("enter", text=serial)
        for _ in range(self.design.rotors.inner.teeth):
            self.act("enter", text=f"{self.chance.gauss(size, 0.0015):.3f}")

    def check(self, *readings: str) -> None:
        self.act("master")
        for reading in readings:
            self.act("enter", text=reading)


def fill(station: Station) -> None:
    """Two gauges, a lot, an order in work with a stopped line, and a motor in doubt."""
    design = next(iter(station.plant.offered.values()))
    plant = _Plant(station, design)
    plant.post("/set-up/company", company="Demo plant (example data)")
    for number, kind in enumerate(ROTORS, 1):
        plant.post(
            "/set-up/gauges",
            name=f"Gauge {number}",
            kind=kind,
            master=f"Master {number}",
            master_pi=f"{design.master_pi(kind):.5f}",
            certificate=f"DEMO-C{number}",
            due=(date.today() + timedelta(days=300)).isoformat(),
            unit="mm",
        )
    table = (samples.FOLDER / "readings" / "lot.csv").read_bytes()
    query = {"name": "lot.csv", "design": design.name, "operator": "Demo"}
    plant.answer(
        plant.client.post("/planner/file", query_string=query, data=table, headers=_HEADERS)
    )
    _order_in_work(plant)
    _shift_with_a_drift(plant)


def _order_in_work(plant: _Plant) -> None:
    number = plant.post("/orders", query="motors=12")["order"]
    with plant.records() as records:
        pairs = [line.pair for line in read_order(records, number).lines]
        dropped = StoredStock(records, plant.design).require(pairs[6].inner.serial).history.number
    for n, pair in enumerate(pairs[:6], 1):
        built = plant.post(
            "/motors", inner=pair.inner.serial, outer=pair.outer.serial, serial=f"M-{n:03d}"
        )
        gap = plant.chance.gauss((pair.gap_min + pair.gap_max) / 2, 0.004)
        plant.post(f"/motors/{built['motor']}/gap", gap=f"{gap:.2f}")
    plant.post(f"/rotors/{dropped}", action="hold", reason="It fell from the bench")


def _shift_with_a_drift(plant: _Plant) -> None:
    plant.act("setup", kind="inner", lot="DEMO-2", gauge="Gauge 1", input="keyboard", shift="A")
    plant.act("enter", text="0.000")
    for serial, size in (("I-101", 0.004), ("I-102", 0.052)):
        plant.measure(serial, size)
    plant.check("0.001")
    plant.measure("I-103", -0.003)
    with plant.records() as records:
        stock = StoredStock(records, plant.design)
        part = stock.require("I-103").part
        pair = part and nearest_mate(stock, part.measurement)
    if pair:
        plant.post("/motors", inner="I-103", outer=pair.outer.serial, serial="M-007")
    plant.check("0.006", "0.006")
