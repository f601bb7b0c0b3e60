"""Copies of all the records. A backup holds the users, so only a quality manager gets one."""

from pathlib import Path

from rotorqc.actions.plant import Plant
from rotorqc.storage import archive
from rotorqc.storage.opening import open_database


def back_up(plant: Plant, path: Path) -> None:
    """Write the records as a new SQLite file."""
    plant.require("manage")
    archive.backup(plant.database, path)


def export(plant: Plant, path: Path) -> None:
    """Write the records as a zip of CSV and JSON files."""
    plant.require("manage")
    archive.export(plant.database, path)


def restore(backup: Path, place: str) -> str:
    """Copy a backup into a new, empty database, and return that database's name."""
    with (
        open_database(str(backup), create=False, as_copy=True) as source,
        open_database(place, create=True, convert=False) as target,
    ):
        archive.copy(source, target)
        return target.name
