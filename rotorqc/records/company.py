"""The company's name and logo, as the station prints them on reports."""

import base64

from reports.document.content import Letterhead
from rotorqc.records.ledger import Ledger
from rotorqc.records.schema import settings


def company_letterhead(ledger: Ledger) -> Letterhead:
    """A letterhead with the company's name and logo, and no other field."""
    stored = {row.name: row.value for row in ledger.rows(settings.select())}
    return Letterhead(stored.get("company", ""), base64.b64decode(stored.get("logo", "")) or None)


def set_company(ledger: Ledger, name: str) -> None:
    """An empty name removes it from the reports."""
    _set(ledger, "company", name)


def set_logo(ledger: Ledger, picture: bytes) -> None:
    """An empty picture removes the logo."""
    _set(ledger, "logo", base64.b64encode(picture).decode())


def _set(ledger: Ledger, name: str, value: str) -> None:
    ledger.connection.execute(settings.delete().where(settings.c.name == name))
    ledger.connection.execute(settings.insert(), {"name": name, "value": value})
