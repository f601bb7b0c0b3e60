"""Who may sign in to a station on a network, and what each may do."""

import secrets as random
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa
from werkzeug.security import generate_password_hash

from metrology.errors import InputError
from metrology.message import Message
from metrology.names import text_problem
from rotorqc.records.database import Database
from rotorqc.records.schema import secrets, users

_SHORTEST_PASSWORD = 8
Right = Literal["measure", "assemble", "hold", "void", "plan", "manage"]
MANAGER = "quality-manager"
ROLE_WORDS = {
    "inspector": Message("inspector"),
    "planner": Message("planner"),
    MANAGER: Message("quality manager"),
}
_RIGHTS: dict[str, tuple[Right, ...]] = {
    "inspector": ("measure", "assemble", "hold", "void"),
    "planner": ("plan", "assemble", "hold"),
}


@dataclass(frozen=True)
class User:
    name: str
    role: str
    password_hash: str

    def may(self, right: Right) -> bool:
        """Whether the user's role has this right."""
        return self.role == MANAGER or right in _RIGHTS.get(self.role, ())


def set_user(database: Database, name: str, password: str | None, role: str | None = None) -> None:
    """Add a user, or change the password or the role. What is None stays as it is.

    A new user without a role is a quality manager, who has every right.
    """
    if problem := text_problem(name):
        raise InputError(Message("The name {problem}.", problem=problem))
    if role is not None and role not in ROLE_WORDS:
        raise InputError(Message("Choose one of the roles."))
    with database.writing() as connection:
        known = connection.execute(users.select().where(users.c.name == name)).first()
        if (password is not None or not known) and len(password or "") < _SHORTEST_PASSWORD:
            raise InputError(
                Message(
                    "The password is too short. Use {n} characters or more.", n=_SHORTEST_PASSWORD
                )
            )
        columns = dict(known._mapping) if known else {"name": name}
        if password is not None:
            columns["password_hash"] = generate_password_hash(password)
        if role is not None:
            columns["role"] = role
        connection.execute(users.delete().where(users.c.name == name))
        connection.execute(users.insert(), columns)


def remove_user(database: Database, name: str) -> None:
    """Remove a user, which also ends that user's sign-ins."""
    with database.writing() as connection:
        if not connection.execute(users.delete().where(users.c.name == name)).rowcount:
            raise InputError(Message("There is no user {name}. Check the name.", name=name))


def all_users(database: Database) -> dict[str, User]:
    """Every user, by name."""
    with database.reading() as connection:
        rows = connection.execute(users.select().order_by(users.c.name))
        return {row.name: User(row.name, row.role or MANAGER, row.password_hash) for row in rows}


def signing_key(database: Database) -> str:
    """The key that signs cookies. It is stored, so that a restart signs nobody out."""
    with database.writing() as connection:
        key = connection.scalar(sa.select(secrets.c.value).where(secrets.c.name == "signing"))
        if key is None:
            key = random.token_hex(32)
            connection.execute(secrets.insert(), {"name": "signing", "value": key})
        return str(key)
