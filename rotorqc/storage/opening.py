"""Opening the records: converting those of an earlier release, and those in a read-only place."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from gauges.files.source import write_files
from metrology.errors import InputError
from metrology.message import Message
from rotorqc.storage.archive import backup
from rotorqc.storage.database import Database, sqlite_path
from rotorqc.storage.schema import REVISION

_READ_ONLY = Message(
    "the database or its folder is read-only, so nothing can be stored. Copy it to another folder."
)


@contextmanager
def open_database(
    place: str,
    *,
    create: bool,
    tell: Callable[[str], None] = lambda notice: None,
    convert: bool = True,
    as_copy: bool = False,
) -> Iterator[Database]:
    """Open the path of an SQLite file or a PostgreSQL URL. `tell` gets the news of a conversion.

    Without `convert`, old records stay as they are, and can only be backed up. With `as_copy`, or
    if the file cannot be written, a temporary copy is read, and the file itself is never changed.
    """
    with ExitStack() as cleanup:
        path, copy = sqlite_path(place), None
        if path and (as_copy or _is_read_only(path)):
            copy = _copy_of(path, Path(cleanup.enter_context(TemporaryDirectory())))
        database = Database(str(copy or place), create=create)
        cleanup.callback(database.engine.dispose)
        database.name = str(path) if copy else database.name
        database.look()
        if database.revision is None or (convert and database.revision != REVISION):
            database.upgrade(REVISION, None if copy else partial(_back_up_first, database, tell))
        database.refuses_writing = _READ_ONLY if copy else None
        yield database


def _is_read_only(path: Path) -> bool:
    return path.is_file() and not (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))


def _copy_of(path: Path, folder: Path) -> Path:
    """SQLite cannot read a file with a write-ahead log unless it may write beside it."""
    copy, log = folder / "copy.db", Path(f"{path}-wal")
    try:
        if not path.stat().st_size:
            raise InputError(f"{path}: the file is empty. Choose another backup.")
        if log.exists() and Path(f"{path}-shm").exists():  # another program may be writing to it
            with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as connection:
                connection.execute("VACUUM INTO ?", (str(copy),))
            return copy
        shutil.copyfile(path, copy)
        if log.exists():
            shutil.copyfile(log, f"{copy}-wal")
    except (OSError, sqlite3.Error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read ({cause}). Check the name and folder.") from None
    return copy


def _back_up_first(database: Database, tell: Callable[[str], None]) -> None:
    """The backup goes beside an SQLite file, and for PostgreSQL into the current folder."""
    beside = database.path or Path(database.engine.url.database or "records").absolute()
    path = beside.with_name(f"{beside.stem}-before-upgrade-{datetime.now():%Y-%m-%d-%H%M%S}.db")
    try:
        write_files({path: partial(backup, database)})
    except InputError as error:
        problem = Message(
            "{name}: these records are of an earlier version, and were not converted, because no "
            "backup could be made first.",
            name=database.name,
        )
        raise InputError(problem, *error.problems) from None
    tell(
        Message(
            "{name} is being converted for this version of rotorqc. A backup is in {path}. Earlier "
            "versions can no longer use the database, so upgrade every station.",
            name=database.name,
            path=str(path),
        )
    )
