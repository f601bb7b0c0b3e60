"""Finding things in the records, and following a rotor back to its readings and its master."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa

from metrology.history.events import Measuring
from metrology.history.standing import Standing, standing
from metrology.measurement.serials import in_other_layout
from metrology.measurement.verdict import JudgedPart, judge
from rotorqc.records.histories import CHECKS, COUNTS, histories_by_id
from rotorqc.records.ledger import Ledger, Row
from rotorqc.records.orders import Todays
from rotorqc.records.schema import checks, motors, passes, readings, rotors
from rotorqc.records.stock import SIMULATED_KEY, StoredStock, with_width_of

MOST_FOUND = 50


@dataclass(frozen=True)
class Located:
    """A rotor, with the stock that it belongs to, or did."""

    stock: StoredStock
    rotor: Standing


def locate(
    ledger: Ledger, which: sa.ColumnElement[bool], todays: Todays, most: int | None = None
) -> list[Located]:
    """The rotors that meet a condition on `rotors`, the latest first, each under its own design."""
    query = sa.select(rotors.c.id, rotors.c.family).where(which).order_by(rotors.c.id.desc())
    rows = ledger.rows(query.limit(most))
    histories = histories_by_id(ledger, [row.id for row in rows])
    stocks: dict[tuple[int, str], StoredStock] = {}
    found = []
    for row in (row for row in rows if row.id in histories):
        design = histories[row.id].passes[-1].design
        key = id(design), row.family
        if key not in stocks:
            stocks[key] = StoredStock(
                ledger, todays(with_width_of(row.family, design)), SIMULATED_KEY in row.family
            )
        found.append(Located(stocks[key], standing(stocks[key].today, histories[row.id])))
    return found


@dataclass(frozen=True)
class PassRecord:
    """A pass with its rows. `part` is its result alone, by the design as it then was."""

    one: Measuring
    row: Row
    part: JudgedPart | None
    readings: Sequence[Row]
    checks: Sequence[Row]


def pass_records(ledger: Ledger, rotor: Standing) -> list[PassRecord]:
    """A rotor's passes, the latest first, with the readings of the master before and after each."""
    found = []
    for one in reversed(rotor.history.passes):
        taken = ledger.rows(
            readings.select().where(readings.c.pass_id == one.number).order_by(readings.c.id)
        )
        around = {row.check_id for row in taken}
        around |= {check.number for later in one.later_checks for check in later}
        found.append(
            PassRecord(
                one,
                ledger.row(passes.select().where(passes.c.id == one.number)),
                judge(one.design, one.measurement) if one.measurement else None,
                taken,
                ledger.rows(CHECKS.where(checks.c.id.in_(around)).order_by(checks.c.id)),
            )
        )
    return found


def containing(column: sa.ColumnElement[str], text: str) -> sa.ColumnElement[bool]:
    """The condition that a column holds a text, in any case and either keyboard layout."""
    spellings = {text, text.upper(), text.lower(), in_other_layout(text).upper()}
    return sa.or_(*(column.icontains(spelling, autoescape=True) for spelling in spellings))


def motors_named(text: str) -> sa.ColumnElement[bool]:
    """The condition that a motor's serial holds the text, or that the text is its number."""
    digits = text.lstrip("№#")
    is_number = digits.isascii() and digits.isdigit() and len(digits) < 10
    return containing(motors.c.serial, text) | (motors.c.id == (int(digits) if is_number else 0))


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
