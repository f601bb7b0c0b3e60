"""Finding rotors and lots by a part of their name, and telling whether the records have changed."""

from collections.abc import Collection, Sequence

import sqlalchemy as sa

from metrology.measurement.serials import in_other_layout
from rotorqc.storage.histories import COUNTS
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import imports, metadata, passes, rotors

MOST_FOUND = 50

_ROTORS = sa.select(rotors.c.id, rotors.c.family.label("stock_key")).order_by(rotors.c.id.desc())
_CHANGING = ("results", "checks", "corrections", "order_lines", "motors", "gauges")
_VERSION = sa.select(
    *(sa.select(sa.func.max(metadata.tables[name].c.id)).scalar_subquery() for name in _CHANGING),
    sa.select(sa.func.count()).where(imports.c.complete).scalar_subquery(),
)


def containing(column: sa.ColumnElement[str], text: str) -> sa.ColumnElement[bool]:
    """The condition that a column holds a text, in any case and either keyboard layout."""
    spellings = {text, text.upper(), text.lower(), in_other_layout(text).upper()}
    return sa.or_(*(column.icontains(spelling, autoescape=True) for spelling in spellings))


def rotors_by_id(ledger: Ledger, ids: Collection[int]) -> Sequence[Row]:
    """Return the `id` and the `stock_key` of these rotors, the latest first."""
    return ledger.rows(_ROTORS.where(rotors.c.id.in_(ids)))


def rotors_with_serial(ledger: Ledger, serial: str) -> Sequence[Row]:
    """Return the same for the rotors of every stock that have this serial."""
    return ledger.rows(_ROTORS.where(rotors.c.serial == serial))


def rotors_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """Return the rotors with this serial, and then some whose serial holds it."""
    alike = _ROTORS.where(containing(rotors.c.serial, text), rotors.c.serial != text)
    return [*rotors_with_serial(ledger, text), *ledger.rows(alike.limit(MOST_FOUND))]


def lots_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """The lots whose name holds the text, with `lot`, `design_id`, `simulated` and `rotors`."""
    query = (
        sa.select(
            passes.c.lot,
            sa.func.max(passes.c.design_id).label("design_id"),
            passes.c.simulated,
            sa.func.count(passes.c.rotor_id.distinct()).label("rotors"),
        )
        .join(rotors)
        .where(containing(passes.c.lot, text), COUNTS, ~rotors.c.family.contains(" "))
        .group_by(passes.c.lot, rotors.c.family, passes.c.simulated)
    )
    return ledger.rows(query.order_by(passes.c.lot).limit(MOST_FOUND))


def records_version(ledger: Ledger) -> tuple[int, ...]:
    """Return a value that changes with every record that may change how a rotor stands."""
    return tuple(ledger.rows(_VERSION)[0])
