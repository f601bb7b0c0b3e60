import pytest

from rotorqc.design_file import bundled_designs, load_design
from rotorqc.storage.opening import open_database
from tests.synthetic.doors import Commands, Pages
from tests.synthetic.station import Inspector, station_app


@pytest.fixture
def store(db):
    with open_database(db, create=True) as opened:
        yield opened


@pytest.fixture
def app(store):
    def make(*designs, **options):
        designs = designs or map(load_design, bundled_designs())
        made = station_app(store, *designs, **options)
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


@pytest.fixture
def commands(run, write, db):
    return Commands(run, write, db)


@pytest.fixture
def pages(store):
    return Pages(store)
