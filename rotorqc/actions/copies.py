"""Copies of all the records. A backup holds the users, so only a quality manager gets one."""

from pathlib import Path

from rotorqc.actions.plant import Plant, open_plant
from rotorqc.storage import archive


def back_up(plant: Plant) -> bytes:
    """Return the records as an SQLite file."""
    plant.require("manage")
    return archive.backup(plant.database)


def export(plant: Plant) -> bytes:
    """Return the records as a zip of CSV and JSON files."""
    plant.require("manage")
    return archive.export(plant.database)


def restore(backup: Path, place: str) -> str:
    """Copy a backup into a new, empty database, and return that database's name."""
    with archive.open_backup(backup) as source, open_plant(place, missing="create") as plant:
        archive.copy(source, plant.database)
        return plant.database.name
