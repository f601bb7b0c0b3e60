"""Where each screen at a gauge has got to, and which gauge or indicator it holds."""

from collections.abc import Sequence

import sqlalchemy as sa

from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import alarms, entries, holders


def take_over(ledger: Ledger, names: Sequence[str], screen: str) -> None:
    """Give these gauges and indicators to a screen, whoever had them."""
    for name in names:
        ledger.put("holders", name, desk=screen)


def is_taken(ledger: Ledger, names: Sequence[str], screen: str) -> bool:
    """Return whether another screen has taken one of these since this one did."""
    others = holders.select().where(holders.c.desk != screen, holders.c.name.in_(names))
    return bool(names and ledger.row(others))


def add_token(ledger: Ledger, token: str) -> bool:
    """Remember the token of an entry. Return False if it was known already."""
    if ledger.row(entries.select().where(entries.c.token == token)):
        return False
    ledger.connection.execute(entries.insert(), {"token": token})
    return True


def answered_alarms(ledger: Ledger, key: str, lot: str | None) -> Sequence[Row]:
    """Return the answered alarms of one lot or of a whole stock, the latest first."""
    query = alarms.select().where(alarms.c.family == key, alarms.c.lot == lot if lot else sa.true())
    return ledger.rows(query.order_by(alarms.c.id.desc()))
