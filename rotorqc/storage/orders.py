"""The rows of work orders and of their lines."""

import json
from collections.abc import Sequence
from typing import NamedTuple

import sqlalchemy as sa

from rotorqc.clock import now
from rotorqc.storage.codec import pack_phrase, unpack_phrase
from rotorqc.storage.histories import TAKEN_APART
from rotorqc.storage.ledger import Ledger, Row, corrected
from rotorqc.storage.schema import motors, order_lines, orders
from rotorqc.storage.stock_keys import SIMULATED_KEY

_LARGEST_NUMBER = 2**31 - 1
_OF_ORDER = order_lines.c.order_id == orders.c.id
_ORDERS = sa.select(
    orders,
    sa.select(sa.func.max(order_lines.c.line)).where(_OF_ORDER).scalar_subquery().label("lines"),
    sa.select(sa.func.count())
    .select_from(order_lines.join(motors))
    .where(_OF_ORDER)
    .scalar_subquery()
    .label("built"),
    corrected("cancel", orders.c.id).label("cancelled"),
    orders.c.family.endswith(SIMULATED_KEY).label("simulated"),
).order_by(orders.c.id.desc())
_LINES = (
    sa.select(order_lines, motors.c.id.label("motor"), TAKEN_APART.label("taken_apart"))
    .outerjoin(motors, motors.c.line_id == order_lines.c.id)
    .where(order_lines.c.order_id == sa.bindparam("number"))
    .order_by(order_lines.c.id)
)


class OrderedRotor(NamedTuple):
    """A rotor as it was when it was ordered, so that the order always prints the same."""

    serial: str
    pi_min: float
    pi_max: float
    uncertainty: float
    notes: Sequence[str]
    estimated: bool = False
    widths: Sequence[float] = ()


class NewLine(NamedTuple):
    """A line to store. `of_rollers` is what its grade adds to each gap and to the guard band."""

    line: int
    inner_id: int
    outer_id: int
    roller_grade: float
    of_rollers: tuple[float, float]
    rotors: Sequence[OrderedRotor]


def add_order(ledger: Ledger, key: str, design_id: int, operator: str, notes: list[str]) -> int:
    """Store an order without its lines, and return its number."""
    packed = json.dumps(list(map(pack_phrase, notes)))
    return ledger.add("orders", family=key, design_id=design_id, operator=operator, notes=packed)


def notes_of(order: Row) -> list[str]:
    """Return the notes that an order was made with."""
    return list(map(unpack_phrase, json.loads(order.notes)))


def add_lines(ledger: Ledger, order: int, lines: Sequence[NewLine], operator: str) -> None:
    """Append lines to an order. A line whose number it has already takes that one's place."""
    rows = []
    for new in lines:
        rotors = [
            [*rotor[:4], list(map(pack_phrase, rotor.notes)), *rotor[5:]] for rotor in new.rotors
        ]
        pair = json.dumps([*rotors, *new.of_rollers], ensure_ascii=False)
        rows.append((order, *new[:4], pair, now(), operator))
    columns = ("order_id", *NewLine._fields[:4], "pair", "recorded", "operator")
    ledger.add_many(order_lines, columns, rows)


def ordered_rotors(line: Row) -> tuple[list[OrderedRotor], list[float]]:
    """Return the inner and the outer rotor of a line, and as much as it has of `of_rollers`."""
    stored = json.loads(line.pair)
    rotors = [
        OrderedRotor(*one)._replace(notes=tuple(map(unpack_phrase, one[4]))) for one in stored[:2]
    ]
    return rotors, stored[2:]


def order_row(ledger: Ledger, number: int) -> Row | None:
    """Return the order with this number, if there is one."""
    if not 0 < number <= _LARGEST_NUMBER:
        return None
    return ledger.row(orders.select().where(orders.c.id == number))


def line_rows(ledger: Ledger, number: int, line: int | None = None) -> Sequence[Row]:
    """Return the rows of an order's lines, or of one line. A line's last row is in force."""
    query = _LINES if line is None else _LINES.where(order_lines.c.line == line)
    return ledger.rows(query, number=number)


def latest_orders(ledger: Ledger, key: str | None, most: int) -> Sequence[Row]:
    """Return the latest orders, of one stock or of all, with their counts of lines and motors."""
    query = _ORDERS.where(orders.c.family == key) if key else _ORDERS
    return ledger.rows(query.limit(most))


def orders_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """Return the order whose number is this text, as `latest_orders` would."""
    return ledger.rows(_ORDERS.where(sa.cast(orders.c.id, sa.Text) == text.lstrip("№#")))


def last_taken(ledger: Ledger) -> dict[sa.Table, int]:
    """Return a mark of the present moment, for `taken_since`."""
    return {table: ledger.last_id(table) for table in (order_lines, motors)}


def taken_since(ledger: Ledger, mark: dict[sa.Table, int]) -> set[int]:
    """Return the ids of the rotors that were reserved or built after the mark."""
    queries = (
        sa.select(table.c.inner_id, table.c.outer_id).where(table.c.id > last)
        for table, last in mark.items()
    )
    return {rotor_id for query in queries for row in ledger.rows(query) for rotor_id in row}
