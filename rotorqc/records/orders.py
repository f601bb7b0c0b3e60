"""Work orders: numbered lists of pairs, whose rotors are reserved until they are built."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace

import sqlalchemy as sa

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.history.assembly import judge_as_pair, judge_line
from metrology.history.standing import Standing
from metrology.history.work_order import Line, LineState, Signature, WorkOrder, replacements
from metrology.matching.pair import PairRule, RotorPair
from metrology.matching.pairing import MatchOptions, grade_notes, match
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import COVERAGE, Budget, Term
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message
from metrology.names import checked_name, checked_reason
from rotorqc.records.codec import local_time, pack_phrase, unpack_phrase
from rotorqc.records.database import Database
from rotorqc.records.histories import IS_REPLACED, TAKEN_APART
from rotorqc.records.ledger import Ledger, Row, corrected, now
from rotorqc.records.schema import corrections, motors, order_lines, orders
from rotorqc.records.stock import SIMULATED, SIMULATED_KEY, StoredStock

_LARGEST_NUMBER = 2**31 - 1
# Gives today's version of a stored design. Without one, the stored design is used as it is.
Todays = Callable[[RotorDesign], RotorDesign]


def create_order(
    database: Database,
    design: RotorDesign,
    options: MatchOptions,
    operator: str,
    *,
    simulated: bool = False,
) -> int:
    """Match the free stock, reserve the pairs, and return the order's number.

    The matching holds no lock. If another planner or an assembler has taken one of its rotors
    meanwhile, it is done again.
    """
    operator, rule = checked_name(operator), PairRule.of(design)
    if rule.problem:
        raise InputError(rule.problem)
    while True:
        with database.reading() as connection:
            stock = StoredStock(Ledger(connection), design, simulated)
            seen = {table: stock.ledger.last_id(table) for table in (order_lines, motors)}
            found = {r.history.serial: r for r in stock.standings() if r.place == "stock"}
            other_sizes = stock.notes_on_other_sizes()
        matching = match([rotor.part for rotor in found.values() if rotor.part], rule, options)
        if not matching.pairs:
            raise InputError(
                Message("No pair can be made from the free stock, so no order was made."),
                *other_sizes,
            )
        notes: list[str] = [SIMULATED] if simulated else []
        notes += [*rule.notes, *grade_notes(matching.pairs)]
        if options.motors and len(matching.pairs) < options.motors:
            notes.append(
                Message(
                    "Motors asked for: {asked}. The free stock allowed only {made}.",
                    asked=options.motors,
                    made=len(matching.pairs),
                )
            )
        rows = [
            _line_row(pair, found[pair.inner.serial], found[pair.outer.serial], operator)
            for pair in matching.pairs
        ]
        with database.writing() as connection:
            ledger = Ledger(connection)
            taken = _taken_since(ledger, seen)
            if not any(row["inner_id"] in taken or row["outer_id"] in taken for row in rows):
                number = ledger.add(
                    orders,
                    family=stock.key,
                    design_id=ledger.design_id(design),
                    recorded=now(),
                    operator=operator,
                    notes=json.dumps(list(map(pack_phrase, notes))),
                )
                lines = [(number, line, *row.values()) for line, row in enumerate(rows, 1)]
                ledger.add_many(order_lines, ("order_id", "line", *rows[0]), lines)
                return number


def _taken_since(ledger: Ledger, seen: dict[sa.Table, int]) -> set[int]:
    queries = (
        sa.select(table.c.inner_id, table.c.outer_id).where(table.c.id > last)
        for table, last in seen.items()
    )
    return {rotor_id for query in queries for row in ledger.rows(query) for rotor_id in row}


def _line_row(
    pair: RotorPair, inner: Standing, outer: Standing, operator: str
) -> dict[str, object]:
    def frozen(m: Measurement, rotor: Standing) -> list[object]:
        notes = rotor.part.notes if rotor.part else ()
        return [m.serial, m.pi_min, m.pi_max, m.uncertainty, list(map(pack_phrase, notes))]

    stored = [frozen(pair.inner, inner), frozen(pair.outer, outer), pair.gap_change]
    return {
        "inner_id": inner.history.number,
        "outer_id": outer.history.number,
        "roller_grade": pair.roller_grade,
        "pair": json.dumps(stored, ensure_ascii=False),
        "recorded": now(),
        "operator": operator,
    }


def _ordered(row: Row) -> tuple[RotorPair, tuple[JudgedPart, ...]]:
    """The pair of a line, and its two rotors, as they were ordered."""
    *both, gap_change = json.loads(row.pair)
    parts = []
    for kind, (serial, low, high, uncertainty, notes) in zip(ROTORS, both, strict=True):
        budget = Budget((Term("", uncertainty / COVERAGE, ""),))
        measurement = Measurement(serial=serial, rotor=kind, pi=(low, high), budget=budget)
        parts.append(JudgedPart(measurement, "accept", (), tuple(map(unpack_phrase, notes))))
    pair = RotorPair(parts[0].measurement, parts[1].measurement, row.roller_grade, gap_change)
    return pair, tuple(parts)


def _order_row(ledger: Ledger, number: int) -> Row:
    row = 0 < number <= _LARGEST_NUMBER and ledger.row(orders.select().where(orders.c.id == number))
    if not row:
        raise InputError(Message("There is no order {number}. Check the number.", number=number))
    return row


def _stock_of(ledger: Ledger, order: Row, todays: Todays | None) -> StoredStock:
    design = ledger.design(order.design_id)
    simulated = order.family.endswith(SIMULATED_KEY)
    return StoredStock(ledger, todays(design) if todays else design, simulated)


def signature_of(ledger: Ledger, action: str, subject: int) -> Signature | None:
    """Who cancelled an order, took a motor apart or took a check back, if anyone did."""
    made = corrections.select().where(corrections.c.action == action)
    row = ledger.row(made.where(corrections.c.subject == subject))
    return row and Signature(row.operator, local_time(row.recorded), row.reason)


_LINES = (
    sa.select(
        order_lines,
        motors.c.id.label("motor"),
        TAKEN_APART.label("taken_apart"),
    )
    .outerjoin(motors, motors.c.line_id == order_lines.c.id)
    .where(order_lines.c.order_id == sa.bindparam("number"))
    .order_by(order_lines.c.id)
)


def read_order(ledger: Ledger, number: int, todays: Todays | None = None) -> WorkOrder:
    """An order with each line as it stands now, and replacements for the stopped lines."""
    order = _order_row(ledger, number)
    stock, cancelled = _stock_of(ledger, order, todays), signature_of(ledger, "cancel", number)
    every_row = ledger.rows(_LINES, number=number)
    rows = list({row.line: row for row in every_row}.values())
    waiting = [] if cancelled else [row for row in rows if row.motor is None]
    rotors = stock.by_id(n for row in waiting for n in (row.inner_id, row.outer_id))
    rule, lines, stopped = PairRule.of(stock.design), [], {}
    for row in rows:
        state: LineState = "cancelled" if cancelled else "open"
        cause = None
        if row.motor:
            state = "taken-apart" if row.taken_apart else "built"
        elif not cancelled:
            both = rotors[row.inner_id], rotors[row.outer_id]
            if cause := judge_line(rule, *both, row.roller_grade).cause:
                state, stopped[row.line] = "stopped", both
        lines.append(Line(row.line, *_ordered(row), state, cause, row.motor))
    if stopped:
        free = [rotor.part for rotor in stock.standings() if rotor.part and rotor.is_free]
        offers = replacements(rule, stopped, free)
        lines = [replace(line, replacement=offers.get(line.number)) for line in lines]
    return WorkOrder(
        number=number,
        design=ledger.design(order.design_id),
        simulated=stock.simulated,
        issued=Signature(order.operator, local_time(order.recorded)),
        changed=local_time(every_row[-1].recorded),
        notes=(*map(unpack_phrase, json.loads(order.notes)), *_changes(every_row)),
        lines=tuple(lines),
        cancelled=cancelled,
    )


def _changes(rows: Sequence[Row]) -> list[str]:
    """A note on each line that was given other rotors, so that an older printout is recognised."""
    before: dict[int, Row] = {}
    notes: list[str] = []
    for row in rows:
        if row.line in before:
            old = _ordered(before[row.line])[0]
            notes.append(
                Message(
                    "Line {line} was changed by {by} on {day}. It had {inner} + {outer}.",
                    line=row.line,
                    by=row.operator,
                    day=f"{local_time(row.recorded):%Y-%m-%d %H:%M}",
                    inner=old.inner.serial,
                    outer=old.outer.serial,
                )
            )
        before[row.line] = row
    return notes


def replace_line(
    ledger: Ledger,
    number: int,
    line: int,
    serials: tuple[str, str],
    operator: str,
    todays: Todays | None = None,
) -> None:
    """Give a line that is not built two other rotors, or one. The other lines stay as they are."""
    stock = _stock_of(ledger, _order_row(ledger, number), todays)
    row = {row.line: row for row in ledger.rows(_LINES, number=number)}.get(line)
    if row is None or row.motor or signature_of(ledger, "cancel", number):
        raise InputError(Message("This line is built or cancelled, and cannot be changed."))
    inner, outer = sorted(map(stock.require, serials), key=lambda rotor: rotor.history.kind)
    for rotor in (inner, outer):
        is_this_lines = rotor.history.number in (row.inner_id, row.outer_id) and not rotor.build
        if rotor.place != "stock" and not is_this_lines:
            raise InputError(
                Message(
                    "{serial} is no longer free. Open the order again.", serial=rotor.history.serial
                )
            )
    decision = judge_as_pair(PairRule.of(stock.design), inner, outer, None)
    if decision.cause or decision.pair is None:
        raise InputError(Message("These rotors cannot be paired: {cause}.", cause=decision.cause))
    values = _line_row(decision.pair, inner, outer, checked_name(operator))
    ledger.add(order_lines, order_id=number, line=line, **values)


def cancel_order(ledger: Ledger, number: int, operator: str, reason: str) -> None:
    """Free the rotors that are not yet built. The motors that are built stay."""
    _order_row(ledger, number)
    if signature_of(ledger, "cancel", number):
        raise InputError(Message("Order {number} is already cancelled.", number=number))
    ledger.add_correction("cancel", number, checked_name(operator), checked_reason(reason))


def _reserving_line(ledger: Ledger, rotor: Standing) -> Row | None:
    if rotor.reservation is None:
        return None
    of_line = (
        order_lines.c.order_id == rotor.reservation.order,
        order_lines.c.line == rotor.reservation.line,
    )
    return ledger.row(order_lines.select().where(*of_line, ~IS_REPLACED))


def line_of(ledger: Ledger, inner: Standing, outer: Standing) -> Row | None:
    """The open line that holds both rotors, if there is one."""
    return _reserving_line(ledger, inner) if inner.reservation == outer.reservation else None


def mate_in_order(ledger: Ledger, rotor: Standing) -> str | None:
    """The serial of the rotor that an order has reserved for this one."""
    if (line := _reserving_line(ledger, rotor)) is None:
        return None
    pair = _ordered(line)[0]
    return (pair.outer if rotor.history.kind == "inner" else pair.inner).serial


def list_orders(
    ledger: Ledger, key: str | None, most: int, number: str | None = None
) -> Sequence[Row]:
    """The latest orders with their counts of lines and motors. `key` and `number` narrow them."""
    of_order = order_lines.c.order_id == orders.c.id
    built = sa.select(sa.func.count()).select_from(order_lines.join(motors)).where(of_order)
    query = sa.select(
        orders,
        sa.select(sa.func.max(order_lines.c.line)).where(of_order).scalar_subquery().label("lines"),
        built.scalar_subquery().label("built"),
        corrected("cancel", orders.c.id).label("cancelled"),
    )
    if key is not None:
        query = query.where(orders.c.family == key)
    if number is not None:
        query = query.where(sa.cast(orders.c.id, sa.Text) == number)
    return ledger.rows(query.order_by(orders.c.id.desc()).limit(most))
