"""The rows of built motors. Each function that returns several has the latest first."""

from collections.abc import Collection, Sequence
from itertools import islice

import sqlalchemy as sa

from rotorqc.storage.histories import LAST_FEELER_GAP, TAKEN_APART
from rotorqc.storage.ledger import Ledger, Row, in_steps
from rotorqc.storage.rotors import same_prefix
from rotorqc.storage.schema import feeler_gaps, motors, order_lines, rotors
from rotorqc.storage.search import MOST_FOUND, names_holding

_inner, _outer = rotors.alias("inner_rotor"), rotors.alias("outer_rotor")
_MOTORS = (
    sa.select(
        motors,
        _inner.c.family.label("inner_key"),
        _outer.c.family.label("outer_key"),
        order_lines.c.order_id,
        LAST_FEELER_GAP.label("feeler_gap"),
        TAKEN_APART.label("taken_apart"),
    )
    .select_from(
        motors.join(_inner, _inner.c.id == motors.c.inner_id)
        .join(_outer, _outer.c.id == motors.c.outer_id)
        .outerjoin(order_lines, order_lines.c.id == motors.c.line_id)
    )
    .order_by(motors.c.id.desc())
)


def motors_by_number(ledger: Ledger, numbers: Collection[int]) -> list[Row]:
    """Return the motors with these numbers."""
    steps = in_steps(sorted(numbers, reverse=True))
    return [row for some in steps for row in ledger.rows(_MOTORS.where(motors.c.id.in_(some)))]


def motors_of_stock(
    ledger: Ledger,
    key: str,
    *,
    serial: str | None = None,
    with_feeler_gap: bool = False,
    together: bool = True,
    most: int | None = None,
) -> Sequence[Row]:
    """Return a stock's motors. With `together`, leave out those that were taken apart."""
    query = _MOTORS.where((_inner.c.family == key) | (_outer.c.family == key))
    if serial is not None:
        query = query.where(motors.c.serial == serial)
    if with_feeler_gap:
        query = query.where(sa.exists().where(feeler_gaps.c.motor_id == motors.c.id))
    return ledger.rows((query.where(~TAKEN_APART) if together else query).limit(most))


def motors_named(ledger: Ledger, text: str) -> Sequence[Row]:
    """Return the motors whose serial holds the text, or whose number is the text."""
    digits = text.lstrip("№#")
    number = int(digits) if digits.isascii() and digits.isdigit() and len(digits) < 10 else 0
    alike = islice(names_holding(ledger, motors.c.serial, text), MOST_FOUND)
    return motors_by_number(ledger, {number, *(motor for motor, _ in alike)})


def has_motor_like(ledger: Ledger, serial: str) -> bool:
    """Return whether a motor's serial begins with the same letters as this one."""
    return bool(ledger.row(motors.select().where(same_prefix(motors.c.serial, serial)).limit(1)))


def feeler_gaps_of(ledger: Ledger, motor: int) -> Sequence[Row]:
    """Return every gap that was entered for a motor, in order. The last one counts."""
    query = feeler_gaps.select().where(feeler_gaps.c.motor_id == motor)
    return ledger.rows(query.order_by(feeler_gaps.c.id))
