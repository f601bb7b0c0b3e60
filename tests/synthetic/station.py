"""Driving a station: in the test's own process, or as the real command."""

import io
import json
import re
import subprocess
import sys
import urllib.request
import uuid
from contextlib import contextmanager
from pathlib import Path

from pypdf import PdfReader

from rotorqc.actions.lots import stored_lot
from rotorqc.actions.plant import Plant
from rotorqc.actions.stock import StockChoice, chosen_stock
from rotorqc.station.app import create_app
from rotorqc.station.context import Station

QUIET_BROWSER = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
HEADERS = {"X-Rotorqc": "1", "Content-Type": "application/json"}
SETUP = {
    "design": "PRG-22 9/10",
    "kind": "inner",
    "lot": "L1",
    "operator": "QC 1",
    "input": "keyboard",
}


class Inspector:
    def __init__(self, client, desk="desk"):
        self.client, self.url = client, f"/desk/{desk}"

    def act(self, action, status=200, **fields):
        response = self.client.post(
            self.url, json={"token": uuid.uuid4().hex, "action": action, **fields}, headers=HEADERS
        )
        assert response.status_code == status, response.text
        return response.json

    def start(self, **changes):
        self.act("setup", **SETUP | changes)
        return self.type("0.000")

    def type(self, *texts, status=200):
        return [self.act("enter", status, text=text) for text in texts][-1]

    def measure(self, serial, reading, positions=9):
        return self.type(serial, *[f"{reading:.4f}"] * positions)

    def check(self, *readings):
        self.act("master")
        return self.type(*readings)

    def view(self):
        return self.client.get(self.url).json


def post(client, path, status=200, **fields):
    response = client.post(path, json={"operator": "QM 1", **fields}, headers=HEADERS)
    assert response.status_code == status, response.text
    return response.json


@contextmanager
def stock_of(store, design, by=None):
    """A design's stock in an open database. With the name `by`, it can be written."""
    with Plant(store, {design.name: design}, operator=by).records(writing=bool(by)) as records:
        yield chosen_stock(records, StockChoice(design))


def lot(store, design, built=False):
    with stock_of(store, design) as stock:
        return stored_lot(stock, built=built)


def station_app(store, *designs, **options):
    return create_app(Station(Plant(store, {d.name: d for d in designs}), **options))


def verdicts(store, design):
    """Every stored rotor's verdict, by its serial."""
    return {part.measurement.serial: part.verdict for part in lot(store, design, built=True).parts}


def standing(store, design, serial):
    with stock_of(store, design) as stock:
        return stock.require(serial)


def pdf_text(data):
    return " ".join(
        " ".join(page.extract_text() for page in PdfReader(io.BytesIO(data)).pages).split()
    )


class Server:
    """`rotorqc station` on a free port of the loopback address."""

    def __init__(self, *options):
        self.options, self.port = list(map(str, options)), 0
        self.start()

    def start(self):
        command = [
            sys.executable,
            "-m",
            "rotorqc",
            "station",
            "--port",
            str(self.port),
            *self.options,
        ]
        self.process = subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, cwd=Path(__file__).parents[2]
        )
        self.port = int(re.search(r":(\d+)/ ", self.process.stdout.readline())[1])
        self.url = f"http://127.0.0.1:{self.port}"

    def stop(self):
        """As a service manager does."""
        self.process.terminate()
        self.process.communicate(timeout=60)
        assert self.process.returncode == 0

    def kill(self):
        self.process.kill()
        self.process.communicate()

    def get(self, path):
        return self._call(urllib.request.Request(self.url + path, None, HEADERS))

    def post(self, path, fields):
        return self._call(
            urllib.request.Request(self.url + path, json.dumps(fields).encode(), HEADERS)
        )

    def _call(self, request):
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=20
        ) as response:
            return json.load(response)
