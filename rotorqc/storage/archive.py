"""Copies of the records: a backup that opens as a database, and an export that needs none.

Rows go from the database to the file a few at a time, so memory does not grow with the years.
"""

import codecs
import json
import sqlite3
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from gauges.files.write_spreadsheet import to_csv
from metrology.errors import InputError
from rotorqc.storage.database import Database
from rotorqc.storage.histories import COUNTS
from rotorqc.storage.schema import REVISION, metadata, passes, results, rotors

_PRIVATE = ("users", "secrets", "desks", "entries", "holders", "settings", "reviews")
_ROWS_AT_ONCE = 2000
_OF_COMPLETE_IMPORTS = {
    passes: COUNTS,
    results: sa.exists().where(passes.c.id == results.c.pass_id, COUNTS),
    rotors: sa.exists().where(passes.c.rotor_id == rotors.c.id, COUNTS),
}


def _rows(connection: sa.Connection, table: sa.Table, *only: Any) -> Iterator[Sequence[Any]]:
    query = table.select().where(*only).order_by(*table.primary_key)
    return connection.execute(query.execution_options(yield_per=_ROWS_AT_ONCE)).partitions()


def copy(source: Database, target: Database) -> None:
    """Copy one moment of the source into an empty target of the same revision, all or nothing."""
    occupied = InputError(f"{target.name}: this database has records already. Name a new one.")
    if target.revision != source.revision:
        raise occupied
    with source.reading() as origin, target.writing() as into:
        ours = sa.MetaData()
        ours.reflect(into, only=lambda name, _: name in metadata.tables)
        for table in ours.sorted_tables:
            if into.scalar(sa.select(sa.func.count()).select_from(table)):
                raise occupied
            for rows in _rows(origin, table):
                into.execute(table.insert(), [row._asdict() for row in rows])
            if "id" in table.c and not target.is_sqlite:
                sequence = sa.func.pg_get_serial_sequence(table.name, "id")
                into.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))


def backup(source: Database, path: Path) -> None:
    """Write the records as a new SQLite file of their own revision, whichever kind they are."""
    if source.path is None:
        target = Database(str(path), create=True)
        try:
            target.upgrade(source.revision or REVISION)
            copy(source, target)
        finally:
            target.engine.dispose()
        return
    with source.reading():  # which refuses a file that has been moved or converted
        pass
    try:
        with closing(source.engine.raw_connection()) as connection:
            connection.cursor().execute("VACUUM INTO ?", (str(path),))
        with closing(sqlite3.connect(path)) as written:
            written.execute("PRAGMA journal_mode = WAL")  # in case a station is started on it
    except sqlite3.Error as error:
        raise OSError(0, str(error)) from None


def export(source: Database, path: Path) -> None:
    """Write a zip of every table of records as CSV, and of all of them as exact JSON."""
    tables = {
        table: _OF_COMPLETE_IMPORTS.get(table, sa.true())
        for table in metadata.sorted_tables
        if table.name not in _PRIVATE
    }
    with source.reading() as connection, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as zipped:
        for table, only in tables.items():
            with zipped.open(f"{table.name}.csv", "w", force_zip64=True) as file:
                file.write(to_csv([table.c.keys()]))
                for rows in _rows(connection, table, only):
                    file.write(to_csv(rows).removeprefix(codecs.BOM_UTF8))
        with zipped.open("records.json", "w", force_zip64=True) as file:
            file.write(f'{{"revision": "{REVISION}"'.encode())
            for table, only in tables.items():
                file.write(f', "{table.name}": ['.encode())
                for count, rows in enumerate(_rows(connection, table, only)):
                    text = json.dumps([row._asdict() for row in rows], ensure_ascii=False)
                    file.write(f"{', ' if count else ''}{text[1:-1]}".encode())
                file.write(b"]")
            file.write(b"}")
