"""Work orders: numbered lists of pairs, whose rotors are reserved until they are built."""

from collections.abc import Sequence
from dataclasses import replace

from metrology.design import WIDTH
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.history.assembly import judge_as_pair, judge_line
from metrology.history.events import Signature
from metrology.history.standing import Standing
from metrology.history.work_order import Line, LineState, WorkOrder, replacements
from metrology.matching.pair import PairRule, RotorPair
from metrology.matching.pairing import MatchOptions, match, pair_notes
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import COVERAGE, Budget, Term
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message
from metrology.names import checked_reason
from rotorqc.actions.motors import read_motors
from rotorqc.actions.plant import Plant, Records
from rotorqc.actions.stock import SIMULATED, StockChoice, StoredStock, chosen_stock
from rotorqc.clock import local_time
from rotorqc.storage import orders as stored
from rotorqc.storage.ledger import Row
from rotorqc.storage.stock_keys import SIMULATED_KEY


def create_order(plant: Plant, choice: StockChoice, options: MatchOptions) -> int:
    """Match the free stock, reserve the pairs, and return the order's number.

    The matching holds no lock. If another planner or an assembler has taken one of its rotors
    meanwhile, it is done again.
    """
    operator = plant.signer("plan")
    while True:
        with plant.records() as records:
            stock, mark = chosen_stock(records, choice), stored.last_taken(records.ledger)
            free = {r.history.serial: r for r in stock.standings() if r.place == "stock"}
            remarks = [*stock.notes, *stock.notes_on_other_sizes()]
        rule = PairRule.of(stock.design)
        if rule.problem:
            raise InputError(rule.problem)
        pairs = match([rotor.part for rotor in free.values() if rotor.part], rule, options).pairs
        if not pairs:
            problem = Message("No pair can be made from the free stock, so no order was made.")
            raise InputError(problem, *remarks)
        notes: list[str] = [SIMULATED] if stock.simulated else []
        notes += [*stock.notes, *rule.notes, *pair_notes(rule, pairs)]
        if options.motors and len(pairs) < options.motors:
            notes.append(
                Message(
                    "Motors asked for: {asked}. The free stock allowed only {made}.",
                    asked=options.motors,
                    made=len(pairs),
                )
            )
        lines = [
            _new_line(line, pair, free[pair.inner.serial], free[pair.outer.serial])
            for line, pair in enumerate(pairs, 1)
        ]
        with plant.records(writing=True) as records:
            ledger = records.ledger
            taken = stored.taken_since(ledger, mark)
            if not any(line.inner_id in taken or line.outer_id in taken for line in lines):
                design_id = ledger.design_id(stock.design)
                number = stored.add_order(ledger, stock.key, design_id, operator, notes)
                stored.add_lines(ledger, number, lines, operator)
                return number


def _new_line(line: int, pair: RotorPair, inner: Standing, outer: Standing) -> stored.NewLine:
    rotors = [
        stored.OrderedRotor(
            m.serial, m.low, m.high, m.uncertainty, part.notes, m.estimated, m.sizes.get(WIDTH, ())
        )
        for m, part in ((pair.inner, inner.part), (pair.outer, outer.part))
        if part
    ]
    ids = inner.history.number, outer.history.number
    return stored.NewLine(
        line, *ids, pair.roller_grade, (pair.gap_change, pair.roller_spread), rotors
    )


def as_ordered(line: Row) -> tuple[RotorPair, tuple[JudgedPart, ...]]:
    """Return the pair of a line, and its two rotors, as they were ordered."""
    rotors, of_rollers = stored.ordered_rotors(line)
    parts = []
    for kind, rotor in zip(ROTORS, rotors, strict=True):
        measurement = Measurement(
            serial=rotor.serial,
            rotor=kind,
            pi=(rotor.pi_min, rotor.pi_max),
            budget=Budget((Term("", rotor.uncertainty / COVERAGE, ""),)),
            sizes={WIDTH: tuple(rotor.widths)},
            estimated=rotor.estimated,
        )
        parts.append(JudgedPart(measurement, "accept", (), tuple(rotor.notes)))
    pair = RotorPair(parts[0].measurement, parts[1].measurement, line.roller_grade, *of_rollers)
    return pair, tuple(parts)


def _order_row(records: Records, number: int) -> Row:
    if row := stored.order_row(records.ledger, number):
        return row
    raise InputError(Message("There is no order {number}. Check the number.", number=number))


def stock_of_order(records: Records, number: int) -> StoredStock:
    """Return an order's stock under its own design: the revision in force, if that has any.

    The designs that a door was given play no part, so every door judges the order alike.
    """
    order = _order_row(records, number)
    design = records.ledger.design(order.design_id)
    return chosen_stock(records, StockChoice(design, order.family.endswith(SIMULATED_KEY)))


def reserving_line(records: Records, *rotors: Standing) -> Row | None:
    """Return the open line of an order that holds each of these rotors, if there is one."""
    reservation = rotors[0].reservation
    if reservation is None or any(rotor.reservation != reservation for rotor in rotors):
        return None
    return stored.line_rows(records.ledger, reservation.order, reservation.line)[-1]


def read_order(records: Records, number: int) -> WorkOrder:
    """Return an order with each line as it stands now, and replacements for the stopped lines."""
    ledger, order = records.ledger, _order_row(records, number)
    stock, cancelled = stock_of_order(records, number), ledger.signature_of("cancel", number)
    every_row = stored.line_rows(ledger, number)
    rows = list({row.line: row for row in every_row}.values())
    waiting = [] if cancelled else [row for row in rows if row.motor is None]
    rotors = stock.by_id(n for row in waiting for n in (row.inner_id, row.outer_id))
    built = read_motors(records, [row.motor for row in rows if row.motor])
    causes = {motor.number: motor.decision.cause for motor in built if motor.in_doubt}
    rule, lines, stopped = PairRule.of(stock.design), [], {}
    for row in rows:
        state: LineState = "cancelled" if cancelled else "open"
        cause = causes.get(row.motor)
        if row.motor:
            state = "taken-apart" if row.taken_apart else "built"
        elif not cancelled:
            both = rotors[row.inner_id], rotors[row.outer_id]
            if cause := judge_line(rule, *both, row.roller_grade).cause:
                state, stopped[row.line] = "stopped", both
        lines.append(Line(row.line, *as_ordered(row), state, cause, row.motor))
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
        notes=(*stored.notes_of(order), *_changes(every_row)),
        lines=tuple(lines),
        cancelled=cancelled,
    )


def _changes(rows: Sequence[Row]) -> list[str]:
    """A note on each line that was given other rotors, so that an older printout is recognised."""
    before: dict[int, Row] = {}
    notes: list[str] = []
    for row in rows:
        if row.line in before:
            old = as_ordered(before[row.line])[0]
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


def list_orders(records: Records, most: int, stock: StoredStock | None = None) -> dict[Row, str]:
    """Return the latest orders, of all stocks or of one, each with the name of its design."""
    rows = stored.latest_orders(records.ledger, stock.key if stock else None, most)
    return {row: records.ledger.design(row.design_id).name for row in rows}


def replace_line(records: Records, number: int, line: int, serials: tuple[str, str]) -> None:
    """Give a line that is not built two other rotors, or one. The other lines stay as they are."""
    operator, ledger = records.plant.signer("plan"), records.ledger
    stock, rows = stock_of_order(records, number), stored.line_rows(ledger, number, line)
    if not rows or rows[-1].motor or ledger.signature_of("cancel", number):
        raise InputError(Message("This line is built or cancelled, and cannot be changed."))
    inner, outer = stock.inner_and_outer(serials)
    for rotor in (inner, outer):
        is_its_own = rotor.history.number in (rows[-1].inner_id, rows[-1].outer_id)
        if rotor.place != "stock" and not (is_its_own and not rotor.build):
            raise InputError(
                Message(
                    "{serial} is no longer free. Open the order again.", serial=rotor.history.serial
                )
            )
    decision = judge_as_pair(PairRule.of(stock.design), inner, outer, None)
    if decision.cause or decision.pair is None:
        raise InputError(Message("These rotors cannot be paired: {cause}.", cause=decision.cause))
    stored.add_lines(ledger, number, [_new_line(line, decision.pair, inner, outer)], operator)


def take_replacements(plant: Plant, number: int) -> None:
    """Give each stopped line the replacement that is on offer for it."""
    plant.require("plan")
    with plant.records() as records:
        stopped = read_order(records, number).stopped
    if not (offers := {line.number: line.replacement for line in stopped if line.replacement}):
        raise InputError(
            Message(
                "order {number} has no stopped line with a replacement on offer.", number=number
            )
        )
    with plant.records(writing=True) as records:
        for line, pair in offers.items():
            replace_line(records, number, line, (pair.inner.serial, pair.outer.serial))


def cancel_order(records: Records, number: int, reason: str) -> None:
    """Free the rotors that are not yet built. The motors that are built stay."""
    operator = records.plant.signer("plan")
    _order_row(records, number)
    if records.ledger.signature_of("cancel", number):
        raise InputError(Message("Order {number} is already cancelled.", number=number))
    records.ledger.add_correction("cancel", number, operator, checked_reason(reason))
