"""Copies of the records: a backup that opens as a database, and an export that needs none."""

import io
import json
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import sqlalchemy as sa

from gauges.files.write_spreadsheet import to_csv
from metrology.errors import InputError
from rotorqc.storage.database import Database, open_database
from rotorqc.storage.histories import COUNTS
from rotorqc.storage.schema import REVISION, metadata, passes, results, rotors

_PRIVATE = ("users", "secrets", "desks", "entries", "holders", "settings")


def copy(source: Database, target: Database) -> None:
    """One moment of the source into an empty target, all or nothing."""
    with source.reading() as origin, target.writing() as into:
        for table in metadata.sorted_tables:
            if into.scalar(sa.select(sa.func.count()).select_from(table)):
                raise InputError(
                    f"{target.name}: this database has records already. Name a new one."
                )
            for rows in (
                origin.execute(table.select().order_by(*table.primary_key))
                .mappings()
                .partitions(5000)
            ):
                into.execute(table.insert(), [dict(row) for row in rows])
            if "id" in table.c and not target.is_sqlite:
                sequence = sa.func.pg_get_serial_sequence(table.name, "id")
                into.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))


@contextmanager
def open_backup(path: Path) -> Iterator[Database]:
    """Open a copy of a backup. So it may lie on read-only media, and no migration changes it."""
    with tempfile.TemporaryDirectory() as folder:
        copied = Path(folder) / "backup.db"
        try:
            shutil.copyfile(path, copied)
            if (log := Path(f"{path}-wal")).exists():
                shutil.copyfile(log, f"{copied}-wal")
        except OSError as error:
            raise InputError(
                f"{path}: cannot be read ({error.strerror}). Check the name and folder."
            ) from None
        try:
            if not copied.stat().st_size:
                raise InputError(f"{path}: the file is empty. Choose another backup.")
            database = Database(str(copied), create=False)
        except InputError as error:
            problems = (problem.replace(str(copied), str(path)) for problem in error.problems)
            raise InputError(*problems) from None
        try:
            yield database
        finally:
            database.engine.dispose()


def backup(source: Database) -> bytes:
    """An SQLite file, whichever kind the source is."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "backup.db"
        with open_database(str(path), create=True) as target:
            copy(source, target)
        return path.read_bytes()


def export(source: Database) -> bytes:
    """A zip of every table of records as CSV, and of all of them as exact JSON."""
    complete = sa.select(passes.c.id).where(COUNTS)
    only = {  # without what an unfinished import has left
        passes: COUNTS,
        results: results.c.pass_id.in_(complete),
        rotors: rotors.c.id.in_(complete.with_only_columns(passes.c.rotor_id)),
    }
    with source.reading() as connection:
        tables = {
            table: connection.execute(
                table.select().where(only.get(table, sa.true())).order_by(table.c.id)
            ).all()
            for table in metadata.sorted_tables
            if table.name not in _PRIVATE
        }
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for table, rows in tables.items():
            archive.writestr(f"{table.name}.csv", to_csv([table.c.keys(), *rows]))
        whole = {table.name: [row._asdict() for row in rows] for table, rows in tables.items()}
        archive.writestr(
            "records.json", json.dumps({"revision": REVISION, **whole}, ensure_ascii=False)
        )
    return output.getvalue()
