import gc
import json
import os
import shutil
import uuid
from pathlib import Path

import pytest
import sqlalchemy as sa
from click.testing import CliRunner
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from rotorqc.cli import cli
from tests.synthetic.rotors import PRG_9

THOROUGH = 15  # times as many examples

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
settings.register_profile(
    "thorough", settings.default, max_examples=THOROUGH * settings.default.max_examples
)
# Hypothesis also draws the constants of every source module that is loaded, so the examples would
# depend on which other tests were collected. It has no setting for that. test_examples.py fails
# if a new version gets round this line.
providers._get_local_constants = lambda: providers._local_constants
gc.set_threshold(100_000)  # as the command does


def pytest_configure():
    """The test processes share the cores, so each keeps its linear algebra to one thread."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(config, items):
    """Under the thorough profile, a test that sets its own number of examples draws more too."""
    if config.getoption("hypothesis_profile") != "thorough":
        return
    functions = {(item.function, "_hypothesis_internal_use_settings") for item in items}
    state_machines = {(item.cls, "settings") for item in items}
    for test, name in functions | state_machines:
        own = getattr(test, name, None)
        if isinstance(own, settings) and own.max_examples != settings.default.max_examples:
            setattr(test, name, settings(own, max_examples=THOROUGH * own.max_examples))


def unavailable(reason):
    """A user's machine may lack something. CI may not."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        unavailable("the reference data are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def program():
    return lambda name: shutil.which(name) or unavailable(f"{name} is not installed")


@pytest.fixture(params=["sqlite", "postgresql"])
def db(request, tmp_path):
    """An empty database of each kind."""
    if request.param == "sqlite":
        yield str(tmp_path / "records.db")
        return
    server = os.environ.get("ROTORQC_TEST_POSTGRES") or unavailable(
        "ROTORQC_TEST_POSTGRES names no server"
    )
    url, name = sa.make_url(server), f"test_{uuid.uuid4().hex}"
    admin = sa.create_engine(url.set(drivername="postgresql+psycopg"), isolation_level="AUTOCOMMIT")
    with admin.connect() as connection:
        connection.exec_driver_sql(f"CREATE DATABASE {name}")
        yield url.set(database=name).render_as_string(hide_password=False)
        connection.exec_driver_sql(f"DROP DATABASE {name} WITH (FORCE)")
    admin.dispose()


class Command:
    def __call__(self, *arguments, status=0, stdin=None):
        result = CliRunner().invoke(
            cli, list(map(str, arguments)), input=stdin, catch_exceptions=False
        )
        assert result.exit_code == status, result.output
        return result

    def json(self, *arguments, status=0):
        return json.loads(self(*arguments, "--json", status=status).stdout)

    def refusal(self, *arguments):
        return self(*arguments, status=2).stderr


@pytest.fixture
def run():
    return Command()


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def plain_design(write):
    """The 9/10 set with no limits and no stated uncertainty."""
    return write("plain.toml", PRG_9.toml())
