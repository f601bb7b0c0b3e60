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

from rotorqc.cli import cli
from tests.synthetic.rotors import PRG_9

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")
gc.set_threshold(100_000)  # as the command does


def pytest_configure():
    """The test processes share the cores, so each keeps its linear algebra to one thread."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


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
