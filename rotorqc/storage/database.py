"""Opening a database, bringing its tables up to date, and transactions on it."""

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError, DBAPIError

from metrology.errors import InputError
from metrology.message import Message, led_by
from rotorqc.refusals import Unavailable
from rotorqc.storage.schema import REVISIONS, VERSION_TABLE, metadata

_LEAST_SQLITE = (3, 35)  # for RETURNING
_WRITERS_LOCK = 0x726F746F72  # any number that no other program on the server locks
# PostgreSQL ends a writer that has stalled, and the others wait a little longer than that.
STALLED_S = 8.0
_WAIT_S = 12.0
_POLL_MS = 2  # SQLite's own pauses grow to 100 ms, and would miss the gaps in a long import


def sqlite_path(place: str) -> Path | None:
    """Return the file that `place` names, or None if it names a PostgreSQL database."""
    url = _url(place)
    return Path(url.database or "") if url.drivername == "sqlite" else None


class Database:
    """An SQLite file or a PostgreSQL database, as it is. `open_database` also brings it up to date.

    `revision` is None while it is empty. If `refuses_writing` is set, it is the cause.
    """

    def __init__(self, place: str, *, create: bool) -> None:
        url, self.path = _url(place), sqlite_path(place)
        self.is_sqlite = self.path is not None
        self.name = str(self.path or url.set(query={}).render_as_string(hide_password=True))
        if self.path and not create and not self.path.is_file():
            raise InputError(
                Message(
                    "{name}: there is no such database. Check the name and folder.", name=self.name
                )
            )
        self.engine = _sqlite_engine(url) if self.is_sqlite else _postgres_engine(url)
        self.revision: str | None = None
        self.refuses_writing: str | None = None
        self._file: tuple[int, int] | None = None

    def look(self) -> None:
        """Find the revision. Raises InputError if this program cannot use the database."""
        with self.reading() as connection:
            self.revision = self._revision(connection)
        self._file = self._identity_of_file()

    def reading(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that sees one moment of the records."""
        return self._transaction(writing=False)

    def writing(self) -> AbstractContextManager[sa.Connection]:
        """A transaction that waits its turn. Writes take milliseconds and come at a person's pace,
        so one lock costs nothing, and both databases behave alike."""
        return self._transaction(writing=True)

    @contextmanager
    def _transaction(self, *, writing: bool, upgrading: bool = False) -> Iterator[sa.Connection]:
        # SQLite goes on writing to a file that was deleted under it, and all that would be lost.
        if self._file and self._file != self._identity_of_file():
            raise self._unavailable(
                Message(
                    "the database file was moved, deleted or replaced. Put it back, or restore "
                    "a backup, and start the station again."
                )
            )
        if writing and self.refuses_writing:
            raise self._unavailable(self.refuses_writing)
        try:
            with self.engine.begin() as connection:
                (_begin_sqlite if self.is_sqlite else _begin_postgres)(connection, writing)
                if self.revision and not upgrading and self.revision != _version(connection):
                    raise self._unavailable(
                        Message(
                            "a newer rotorqc has converted this database since this program "
                            "started. Stop this program, and upgrade it."
                        )
                    )
                yield connection
        except DBAPIError as error:
            raise self._unavailable(_fault(error.orig)) from None
        except sqlite3.Error as error:
            raise self._unavailable(_fault(error)) from None

    def _unavailable(self, problem: str) -> Unavailable:
        return Unavailable(led_by(self.name, problem))

    def _identity_of_file(self) -> tuple[int, int] | None:
        with suppress(OSError):
            if self.path:
                status = self.path.stat()
                return status.st_dev, status.st_ino
        return None

    def _revision(self, connection: sa.Connection) -> str | None:
        tables = set(sa.inspect(connection).get_table_names())
        if VERSION_TABLE in tables:
            if (revision := _version(connection)) not in REVISIONS:
                raise InputError(
                    f"{self.name}: a newer release wrote this database. Upgrade rotorqc."
                )
            return revision
        if tables if self.is_sqlite else tables & metadata.tables.keys():
            raise InputError(f"{self.name}: this database is another program's. Name a new one.")
        return None

    def upgrade(self, revision: str, before: Callable[[], None] | None = None) -> None:
        """Make the tables, or convert them, all or nothing.

        `before` is called before old records are converted, while nobody else can write.
        """
        from alembic import command
        from alembic.config import Config

        config = Config()
        config.set_main_option("script_location", "rotorqc.storage:migrations")
        with self._transaction(writing=True, upgrading=True) as connection:
            if not self.is_sqlite:  # a migration of many records may think for long
                connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = 0")
            self.revision = self._revision(connection)  # another program may have been quicker
            if before and self.revision not in (None, revision):
                before()
            config.attributes["connection"] = connection
            command.upgrade(config, revision)
        self.revision = revision


def _version(connection: sa.Connection) -> str:
    return str(connection.exec_driver_sql(f"SELECT version_num FROM {VERSION_TABLE}").scalar())


def _fault(error: BaseException | None) -> str:
    """What went wrong, in the words of the person who can put it right."""
    code = getattr(error, "sqlite_errorname", None) or getattr(error, "sqlstate", None) or ""
    if code in ("SQLITE_FULL", "53100"):
        return Message("the disk is full, and nothing more can be stored. Free some space on it.")
    if code.startswith(("SQLITE_BUSY", "55P03")):
        return Message(
            "another program has kept the database locked for too long. Close that program."
        )
    if code == "42501" and "schema" in str(error):
        return Message(
            "this user may not create tables here. From PostgreSQL 15 on, only the owner of a "
            "database may. Have the administrator run: ALTER DATABASE name OWNER TO user"
        )
    return Message(
        "the database cannot be used ({cause}). Check its name, its disk and its server.",
        cause=str(error).strip().partition("\n")[0],
    )


def _sqlite_engine(url: sa.URL) -> sa.Engine:
    if sqlite3.sqlite_version_info < _LEAST_SQLITE:
        raise InputError(
            f"this Python has SQLite {sqlite3.sqlite_version}, and the records need 3.35 or "
            "later. Install a newer Python."
        )
    engine = sa.create_engine(url, connect_args={"timeout": _WAIT_S}, max_overflow=30)
    sa.event.listen(engine, "connect", _set_up_sqlite)
    return engine


def _postgres_engine(url: sa.URL) -> sa.Engine:
    options = {
        "client_encoding": "utf8",  # otherwise an SQL_ASCII database gives bytes
        "connect_timeout": 10,
        "tcp_user_timeout": int(1000 * _WAIT_S),
        "keepalives_idle": 5,
        "keepalives_interval": 2,
    }
    try:
        return sa.create_engine(url, connect_args=options, pool_pre_ping=True, max_overflow=30)
    except ImportError:
        raise InputError(
            'PostgreSQL needs its driver. Install rotorqc with it: pip install ".[postgres]"'
        ) from None


def _begin_sqlite(connection: sa.Connection, writing: bool) -> None:
    driver: Any = connection.connection.driver_connection
    if not writing:
        driver.execute("BEGIN")
        return
    give_up = time.monotonic() + _WAIT_S
    driver.execute(f"PRAGMA busy_timeout = {_POLL_MS}")
    try:
        while not driver.in_transaction:
            try:
                driver.execute("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as error:
                is_busy = error.sqlite_errorname.startswith("SQLITE_BUSY")
                if not is_busy or time.monotonic() > give_up:
                    raise
    finally:
        driver.execute(f"PRAGMA busy_timeout = {int(1000 * _WAIT_S)}")


def _begin_postgres(connection: sa.Connection, writing: bool) -> None:
    if not writing:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        # The default suits a spinning disk, and reads all the years' rows to find a few hundred.
        connection.exec_driver_sql("SET LOCAL random_page_cost = 1.1")
        return
    connection.exec_driver_sql(
        "SELECT set_config('rotorqc.writer', 'yes', true), "  # see migration 0003
        f"set_config('lock_timeout', '{int(1000 * _WAIT_S)}', true), "
        f"set_config('idle_in_transaction_session_timeout', '{int(1000 * STALLED_S)}', true)"
    )
    connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITERS_LOCK})")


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
    # The tables let only a program write that has this function. See migration 0003.
    connection.create_function("upgrade_rotorqc_to_write_to_this_database", 0, lambda: None)
    connection.execute("PRAGMA trusted_schema = ON")
    # With a write-ahead log a long report holds up no inspector. Another program's file is left as
    # it is. FULL puts a commit on the disk before it is acknowledged.
    if not connection.execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
        with suppress(sqlite3.OperationalError):  # a second opener is setting it at this moment
            connection.execute("PRAGMA journal_mode = WAL")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA cache_size = -20000")  # KiB: the indexes of a large import fit
