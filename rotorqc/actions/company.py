"""The company's name and logo, as the station prints them on reports."""

import base64

from reports.document.content import Letterhead
from rotorqc.actions.plant import Records


def company_letterhead(records: Records) -> Letterhead:
    """Return a letterhead with the company's name and logo, and no other field."""
    name, logo = (records.ledger.named("settings", key) for key in ("company", "logo"))
    return Letterhead(name.value if name else "", (logo and base64.b64decode(logo.value)) or None)


def set_company(records: Records, name: str) -> None:
    """Set the company's name. An empty name removes it from the reports."""
    records.plant.require("manage")
    records.ledger.put("settings", "company", value=name)


def set_logo(records: Records, picture: bytes) -> None:
    """Set the logo from a PNG or JPEG file. An empty file removes it."""
    from reports.render.pdf.letterhead import checked_logo

    records.plant.require("manage")
    logo = checked_logo(picture) if picture else b""
    records.ledger.put("settings", "logo", value=base64.b64encode(logo).decode())
