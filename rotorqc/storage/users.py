"""The people who may sign in."""

from collections.abc import Sequence

from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import users


def user_rows(ledger: Ledger) -> Sequence[Row]:
    """Return every user, in the order of their names."""
    return ledger.rows(users.select().order_by(users.c.name))
