"""Designs that were saved on the page, revision by revision."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from metrology.design import RotorDesign
from metrology.names import checked_name, checked_reason
from rotorqc.records.ledger import Ledger, Row, now
from rotorqc.records.schema import designs, revisions

_LATEST = (
    sa.select(revisions.c.name, revisions.c.design_id)
    .where(revisions.c.id.in_(sa.select(sa.func.max(revisions.c.id)).group_by(revisions.c.name)))
    .order_by(revisions.c.id.desc())
)
FROM_FILE = "design file"


def saved_designs(ledger: Ledger) -> dict[str, RotorDesign]:
    """The latest revision of each design by its name, the one saved last first."""
    return {row.name: ledger.design(row.design_id) for row in ledger.rows(_LATEST)}


def revisions_of(ledger: Ledger, name: str) -> Sequence[Row]:
    """A design's revisions in the order saved. The first is revision 1."""
    query = sa.select(revisions, designs.c.text).join(designs).where(revisions.c.name == name)
    return ledger.rows(query.order_by(revisions.c.id))


def save_revision(ledger: Ledger, design: RotorDesign, operator: str, reason: str) -> int:
    """Put a design in force, and return the number of its revision."""
    ledger.add(
        revisions,
        name=design.name,
        design_id=ledger.design_id(design),
        recorded=now(),
        operator=checked_name(operator),
        reason=checked_reason(reason),
    )
    return len(revisions_of(ledger, design.name))


def follow_files(ledger: Ledger, from_files: Iterable[RotorDesign]) -> None:
    """A design file that was edited after a revision was saved becomes the next revision."""
    for design in from_files:
        saved = revisions_of(ledger, design.name)
        seen = [row for row in saved if row.operator == FROM_FILE]
        if saved and not (seen and ledger.design(seen[-1].design_id) == design):
            save_revision(ledger, design, FROM_FILE, "--design")
