"""Who may sign in to a station on a network."""

import secrets

from werkzeug.security import generate_password_hash

from metrology.errors import InputError
from metrology.message import Message
from metrology.names import text_problem
from rotorqc.actions.plant import Plant
from rotorqc.actions.roles import MANAGER, ROLE_WORDS, User
from rotorqc.storage.users import user_rows

_SHORTEST_PASSWORD = 8
_OWN_RIGHTS = Message("You cannot take your own rights away. Another manager can.")


def all_users(plant: Plant) -> dict[str, User]:
    """Return every user, by name. One without a role is a quality manager."""
    with plant.records() as records:
        rows = user_rows(records.ledger)
    return {row.name: User(row.name, row.role or MANAGER, row.password_hash) for row in rows}


def set_user(plant: Plant, name: str, password: str | None, role: str | None = None) -> None:
    """Add a user, or change the password or the role. What is None stays as it is."""
    plant.require("manage")
    if plant.user and plant.user.name == name and role not in (None, MANAGER):
        raise InputError(_OWN_RIGHTS)
    if problem := text_problem(name):
        raise InputError(Message("The name {problem}.", problem=problem))
    if role is not None and role not in ROLE_WORDS:
        raise InputError(Message("Choose one of the roles."))
    with plant.records(writing=True) as records:
        known = records.ledger.named("users", name)
        if known and password is None:
            password_hash = known.password_hash
        elif password and len(password) >= _SHORTEST_PASSWORD:
            password_hash = generate_password_hash(password)
        else:
            raise InputError(
                Message(
                    "The password is too short. Use {n} characters or more.", n=_SHORTEST_PASSWORD
                )
            )
        role = role or (known and known.role)
        records.ledger.put("users", name, password_hash=password_hash, role=role)


def remove_user(plant: Plant, name: str) -> None:
    """Remove a user, which also ends that user's sign-ins."""
    plant.require("manage")
    if plant.user and plant.user.name == name:
        raise InputError(_OWN_RIGHTS)
    with plant.records(writing=True) as records:
        if not records.ledger.named("users", name):
            raise InputError(Message("There is no user {name}. Check the name.", name=name))
        records.ledger.put("users", name)


def signing_key(plant: Plant) -> str:
    """Return the key that signs cookies. It is stored, so that a restart signs nobody out."""
    with plant.records(writing=True) as records:
        if row := records.ledger.named("secrets", "signing"):
            return str(row.value)
        records.ledger.put("secrets", "signing", value=(key := secrets.token_hex(32)))
        return key
