"""Who may sign in to a station on a network."""

import secrets as random

import sqlalchemy as sa
from werkzeug.security import generate_password_hash

from metrology.errors import InputError
from metrology.names import text_problem
from rotorqc.records.database import Database
from rotorqc.records.schema import secrets, users

_SHORTEST_PASSWORD = 8


def set_user(database: Database, name: str, password: str | None) -> None:
    """Add a user or change the password; None removes the user."""
    if problem := text_problem(name):
        raise InputError(f"the name {problem}.")
    if password is not None and len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"the password is too short. Use {_SHORTEST_PASSWORD} characters or more.")
    with database.writing() as connection:
        removed = connection.execute(users.delete().where(users.c.name == name)).rowcount
        if password is not None:
            connection.execute(
                users.insert(), {"name": name, "password_hash": generate_password_hash(password)}
            )
        elif not removed:
            raise InputError(f"{name}: there is no such user. Check the name.")


def password_hashes(database: Database) -> dict[str, str]:
    with database.reading() as connection:
        return {row.name: row.password_hash for row in connection.execute(users.select())}


def signing_key(database: Database) -> str:
    """Stored, so that a restart of the station signs nobody out."""
    with database.writing() as connection:
        key = connection.scalar(sa.select(secrets.c.value).where(secrets.c.name == "signing"))
        if key is None:
            key = random.token_hex(32)
            connection.execute(secrets.insert(), {"name": "signing", "value": key})
        return str(key)
