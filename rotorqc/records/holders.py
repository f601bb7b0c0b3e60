"""Which screen is using a gauge or a serial indicator. Only one can at a time."""

from collections.abc import Sequence

from rotorqc.records.ledger import Ledger
from rotorqc.records.schema import holders


def take_over(ledger: Ledger, names: Sequence[str], screen: str) -> None:
    """Give these gauges and indicators to a screen, whoever had them."""
    for name in names:
        ledger.connection.execute(holders.delete().where(holders.c.name == name))
        ledger.connection.execute(holders.insert(), {"name": name, "desk": screen})


def is_taken(ledger: Ledger, names: Sequence[str], screen: str) -> bool:
    """Whether another screen has taken one of these since this one did."""
    others = holders.select().where(holders.c.desk != screen, holders.c.name.in_(names))
    return bool(names and ledger.row(others))
