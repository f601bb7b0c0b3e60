"""Finding rotors and lots by a part of their name."""

import heapq
import threading
from bisect import bisect_right
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, islice
from weakref import WeakKeyDictionary

import sqlalchemy as sa

from metrology.measurement.serials import in_other_layout
from rotorqc.storage.histories import COUNTS
from rotorqc.storage.ledger import Ledger, Row
from rotorqc.storage.schema import passes, rotors

MOST_FOUND = 50

_ROTORS = sa.select(rotors.c.id, rotors.c.family.label("stock_key")).order_by(rotors.c.id.desc())


class _Names:
    """The names in one column, kept in memory as one text with a line for each.

    No index of a database finds a part of a name, and a search of this text takes under a
    millisecond for a year's rotors. Names are never changed, so only new rows are read.
    """

    def __init__(self, column: sa.Column[str]) -> None:
        self.column, self.lock = column, threading.Lock()
        self.text, self.last_id = "", 0
        self.starts: list[int] = []
        self.rows: list[tuple[int, str]] = []

    def catch_up(self, ledger: Ledger) -> None:
        row_id = self.column.table.c.id
        with self.lock:
            last_id = ledger.column(sa.select(sa.func.max(row_id)))[0] or 0
            new = row_id.between(self.last_id + 1, last_id), self.column.is_not(None)
            rows = ledger.rows(sa.select(row_id, self.column).where(*new).order_by(row_id))
            # The rotors of a lot follow one another, and their lot is needed only once.
            if self.column is passes.c.lot:
                rows = list({name: (n, name) for n, name in rows}.values())
            lines = [f"{name.casefold()}\n" for _, name in rows]
            self.rows += map(tuple, rows)
            self.starts += list(accumulate(map(len, lines), initial=len(self.text)))[:-1]
            self.text += "".join(lines)
            self.last_id = max(self.last_id, last_id)

    def holding(self, part: str) -> Iterator[tuple[int, str]]:
        text = self.text
        end = len(text)
        while (place := text.rfind(part, 0, end)) >= 0:
            line = bisect_right(self.starts, place) - 1
            yield self.rows[line]
            end = self.starts[line]


_NAMES: WeakKeyDictionary[sa.Engine, dict[str, _Names]] = WeakKeyDictionary()


def names_holding(ledger: Ledger, column: sa.Column[str], text: str) -> Iterator[tuple[int, str]]:
    """Yield each id and name that holds a text, in any case and either keyboard layout.

    The latest come first.
    """
    of_database = _NAMES.setdefault(ledger.connection.engine, {})
    names = of_database.setdefault(str(column), _Names(column))
    names.catch_up(ledger)
    spellings = {text.casefold(), in_other_layout(text).casefold()}
    return heapq.merge(*map(names.holding, spellings), reverse=True)


def rotors_by_id(ledger: Ledger, ids: Collection[int]) -> Sequence[Row]:
    """Return the `id` and the `stock_key` of these rotors, the latest first."""
    return ledger.rows(_ROTORS.where(rotors.c.id.in_(ids)))


def rotors_with_serial(ledger: Ledger, serial: str) -> Sequence[Row]:
    """Return the same for the rotors of every stock that have this serial."""
    return ledger.rows(_ROTORS.where(rotors.c.serial == serial))


def rotors_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """Return the rotors with this serial, and then some whose serial holds it."""
    alike = (n for n, serial in names_holding(ledger, rotors.c.serial, text) if serial != text)
    return [
        *rotors_with_serial(ledger, text),
        *rotors_by_id(ledger, list(islice(alike, MOST_FOUND))),
    ]


def lots_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """The lots whose name holds the text, with `lot`, `design_id`, `simulated` and `rotors`."""
    names = sorted({name for _, name in names_holding(ledger, passes.c.lot, text)})[:MOST_FOUND]
    query = (
        sa.select(
            rotors.c.lot,
            sa.func.max(passes.c.design_id).label("design_id"),
            passes.c.simulated,
            sa.func.count(passes.c.rotor_id.distinct()).label("rotors"),
        )
        .join(passes)
        .where(rotors.c.lot.in_(names), COUNTS, ~rotors.c.family.contains(" "))
        .group_by(rotors.c.lot, rotors.c.family, passes.c.simulated)
    )
    return ledger.rows(query.order_by(rotors.c.lot).limit(MOST_FOUND))
