"""Opening a database, bringing its tables up to date, and transactions on it."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.records.schema import REVISION, VERSION_TABLE, metadata

_WRITERS_LOCK = 0x726F746F72  # any number that no other program on the server locks


class Unavailable(InputError):
    """The database did not take the transaction. Nothing was stored, and it may be tried again."""


class Database:
    def __init__(self, place: str, *, create: bool) -> None:
        url = _url(place)
        self.is_sqlite = url.drivername == "sqlite"
        self.path = Path(url.database or "") if self.is_sqlite else None
        self.name = str(self.path or url.set(query={}).render_as_string(hide_password=True))
        if self.path and not create and not self.path.is_file():
            raise InputError(f"{self.name}: there is no such database. Check the name and folder.")
        try:
            options = {"timeout": 60} if self.is_sqlite else {"connect_timeout": 10}
            self.engine = sa.create_engine(
                url, connect_args=options, pool_pre_ping=not self.is_sqlite, max_overflow=30
            )
        except ImportError:
            raise InputError(
                'PostgreSQL needs its driver. Install rotorqc with it: pip install ".[postgres]"'
            ) from None
        if self.is_sqlite:
            sa.event.listen(self.engine, "connect", _set_up_sqlite)
        try:
            self._migrate()
        except InputError:
            self.engine.dispose()
            raise

    @contextmanager
    def _transaction(self, sqlite: str, postgres: str) -> Iterator[sa.Connection]:
        try:
            with self.engine.begin() as connection:
                connection.exec_driver_sql(sqlite if self.is_sqlite else postgres)
                yield connection
        except DBAPIError as error:
            cause = str(error.orig).strip().partition("\n")[0]
            problem = Message(
                "the database cannot be used ({cause}). Check its name, its disk and its server.",
                cause=cause,
            )
            raise Unavailable(*InputError(problem).at(self.name).problems) from None

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that sees one moment of the records."""
        return self._transaction("BEGIN", "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that waits its turn. Writes take milliseconds and come at a person's pace,
        so one lock costs nothing, and both databases behave alike."""
        return self._transaction(
            "BEGIN IMMEDIATE", f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})"
        )

    def _revision(self, connection: sa.Connection) -> str | None:
        tables = set(sa.inspect(connection).get_table_names())
        if VERSION_TABLE in tables:
            return str(
                connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar()
            )
        if tables if self.is_sqlite else tables & metadata.tables.keys():
            raise InputError(f"{self.name}: this database is another program's. Name a new one.")
        return None

    def _migrate(self) -> None:
        with self.reading() as connection:
            if self._revision(connection) == REVISION:
                return
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        config = Config()
        config.set_main_option("script_location", "rotorqc.records:migrations")
        with self.writing() as connection:
            config.attributes["connection"] = connection
            try:
                command.upgrade(config, "head")
            except CommandError:
                raise InputError(
                    f"{self.name}: a newer release wrote this database. Upgrade rotorqc."
                ) from None


def _url(place: str) -> sa.URL:
    if "://" not in place:
        return sa.URL.create("sqlite", database=str(Path(place).absolute()))
    try:
        url = sa.make_url(place)
    except (ArgumentError, ValueError):
        url = sa.URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database:
        return _url(url.database)
    raise InputError("--db: give the path of a file, or postgresql://user:password@host/database.")


def _set_up_sqlite(connection: Any, _: Any) -> None:
    # The driver's own transactions leave out table changes and cannot be IMMEDIATE.
    connection.isolation_level = None
    # With a write-ahead log a long report holds up no inspector. Another program's file is left as
    # it is. FULL puts a commit on the disk before it is acknowledged.
    if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        with suppress(sqlite3.OperationalError):  # a second opener is setting it at this moment
            connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
