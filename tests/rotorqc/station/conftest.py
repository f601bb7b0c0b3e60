import pytest

from rotorqc.designs import bundled_designs, load_design
from rotorqc.records.store import open_store
from rotorqc.station.app import create_app
from rotorqc.station.context import Station
from tests.synthetic.station import Inspector


@pytest.fixture
def store(db):
    with open_store(db, create=True) as opened:
        yield opened


@pytest.fixture
def app(store):
    def make(*designs, **options):
        designs = designs or map(load_design, bundled_designs())
        made = create_app(Station(store, {design.name: design for design in designs}, **options))
        made.testing = True
        return made

    return make


@pytest.fixture
def client(app):
    return app().test_client()


@pytest.fixture
def inspector(client):
    """At the inner gauge of the 9/10 set, with the master zeroed."""
    made = Inspector(client)
    made.start()
    return made
