"""The stored designs, and those of them that were put in force."""

from collections.abc import Sequence

import sqlalchemy as sa

from metrology.design import RotorDesign
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import designs, revisions

_REVISIONS = sa.select(revisions, designs.c.text).join(designs).order_by(revisions.c.id)


def all_revisions(ledger: Ledger) -> Sequence[Row]:
    """Return the revisions of every design, in the order saved."""
    return ledger.rows(_REVISIONS)


def stored_designs(ledger: Ledger) -> dict[int, RotorDesign]:
    """Return every design that any record names, by its id, the latest first."""
    ids = ledger.column(sa.select(designs.c.id).order_by(designs.c.id.desc()))
    return {design_id: ledger.design(design_id) for design_id in ids}
