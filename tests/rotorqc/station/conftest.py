import pytest

from rotorqc.designs import bundled_designs, load_design
from rotorqc.records.store import open_store
from rotorqc.station.app import create_app
from rotorqc.station.context import Station


@pytest.fixture
def store(db):
    with open_store(db, create=True) as opened:
        yield opened


@pytest.fixture
def app(store):
    def make(**options):
        made = create_app(
            Station(store, {d.name: d for d in map(load_design, bundled_designs())}, **options)
        )
        made.testing = True
        return made

    return make
