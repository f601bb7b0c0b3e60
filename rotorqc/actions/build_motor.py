"""The assembler's bench: scanning two rotors, Go or Stop, and recording the motor."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from metrology.errors import InputError
from metrology.history.assembly import Decision, judge_at_bench
from metrology.history.motor import Motor
from metrology.history.standing import Standing
from metrology.matching.pair import PairRule
from metrology.measurement.serials import in_other_layout, layout_warning
from metrology.message import Message, listed
from metrology.names import checked_reason, text_problem
from rotorqc.actions.motors import read_motor
from rotorqc.actions.orders import as_ordered, reserving_line, stock_of_order
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock, design_of
from rotorqc.storage.ledger import Row
from rotorqc.storage.motors import has_motor_like, motors_of_stock
from rotorqc.storage.rotors import update_rotor


@dataclass(frozen=True)
class ScannedPair:
    """Two rotors, the order's line that holds both, and whether they may be built.

    `stock` has the design by which they were judged.
    """

    stock: StoredStock
    inner: Standing
    outer: Standing
    line: Row | None
    decision: Decision


def stock_with(records: Records, serials: Sequence[str], design_name: str | None) -> StoredStock:
    """Return the stock that has the scanned rotors.

    Its design is the one that they were measured under, as that is in force. The assembler
    names a design only if that does not tell.
    """
    every = [
        StoredStock(records, design, simulated)
        for name, design in records.designs.items()
        for simulated in (False, True)
        if design_name in (None, "", name)
    ]
    stocks = every
    for serial in serials:
        if not any(stock.find(serial) for stock in every):
            if any(stock.find(in_other_layout(serial)) for stock in stocks):
                raise InputError(layout_warning(serial))
            raise InputError(Message("No rotor has the serial {serial}.", serial=serial))
        stocks = [stock for stock in stocks if stock.find(serial)]
    stocks = [stock for stock in stocks if not stock.simulated] or stocks
    if not stocks:
        raise InputError(Message("These two rotors are of different designs."))
    if not design_name and len({stock.key for stock in stocks}) == 1:
        rotors, first = list(stocks[0].by_serial(serials).values()), stocks[0]
        own = dict.fromkeys(design_of(records, first.key, rotor.history) for rotor in rotors)
        stocks = [replace(first, design=design) for design in own]
        if reserving_line(records, *rotors):
            return stocks[0]  # the order's design will judge them
    if len(stocks) > 1 and len(serials) > 1:
        names = listed([stock.design.name for stock in stocks], 5)
        raise InputError(
            Message("Several designs have these serials: {names}. Choose the design.", names=names)
        )
    return stocks[0]


def scan_first(stock: StoredStock, serial: str) -> tuple[Standing, str | None]:
    """Return a rotor as it stands, and the serial of the mate that an order has for it."""
    rotor = stock.require(serial)
    if (line := reserving_line(stock.records, rotor)) is None:
        return rotor, None
    pair = as_ordered(line)[0]
    mate = pair.outer if rotor.history.kind == "inner" else pair.inner
    return stock_of_order(stock.records, line.order_id).require(serial), mate.serial


def scan_pair(stock: StoredStock, serials: Sequence[str]) -> ScannedPair:
    """Judge two rotors as they stand now. An ordered pair is judged by its order's design."""
    inner, outer = stock.inner_and_outer(serials)
    if line := reserving_line(stock.records, inner, outer):
        stock = stock_of_order(stock.records, line.order_id)
        inner, outer = stock.inner_and_outer(serials)
    grade = line.roller_grade if line else None
    decision = judge_at_bench(PairRule.of(stock.design), inner, outer, grade)
    return ScannedPair(stock, inner, outer, line, decision)


def build_motor(
    stock: StoredStock,
    serials: tuple[str, str],
    *,
    serial: str | None = None,
    reason: str | None = None,
    roller_grade: float | None = None,
) -> Motor:
    """Record a motor. A pair that fits but was not ordered so needs a `reason`.

    `roller_grade` is the grade that the assembler was told to fit. Without it, only an order's
    line may change the rollers: nobody has said that they were changed.
    """
    operator, ledger = stock.records.plant.signer("assemble"), stock.ledger
    scanned = scan_pair(stock, serials)
    decision, inner, outer = scanned.decision, scanned.inner, scanned.outer
    cause = None if decision.answer == "question" and reason else decision.cause
    if roller_grade is None:
        roller_grade = scanned.line.roller_grade if scanned.line else 0.0
    if decision.pair and not cause and decision.pair.roller_grade != roller_grade:
        cause = Message(
            "they need rollers of grade {grade:+g} µm; scan them on the assembly page",
            grade=1000 * decision.pair.roller_grade,
        )
    if cause or not (inner.current and outer.current):
        raise InputError(
            Message(
                "{inner} and {outer} cannot be built: {cause}.",
                inner=inner.history.serial,
                outer=outer.history.serial,
                cause=cause,
            )
        )
    number = ledger.add(
        "motors",
        inner_id=inner.history.number,
        outer_id=outer.history.number,
        inner_result_id=inner.current.result,
        outer_result_id=outer.current.result,
        design_id=ledger.design_id(scanned.stock.design),
        operator=operator,
        serial=serial and _checked_serial(stock, serial),
        roller_grade=roller_grade,
        line_id=scanned.line and scanned.line.id,
        reason=reason and checked_reason(reason),
    )
    for rotor in (inner, outer):
        update_rotor(ledger, rotor.history.number, built=True)
    return read_motor(stock.records, number)


def _checked_serial(stock: StoredStock, serial: str) -> str:
    ledger = stock.ledger
    if problem := text_problem(serial):
        raise InputError(Message("The motor's serial {problem}.", problem=problem))
    if stock.find(serial):
        raise InputError(Message("{serial} is a rotor. Give the motor's serial.", serial=serial))
    if has_motor_like(ledger, in_other_layout(serial)) and not has_motor_like(ledger, serial):
        raise InputError(layout_warning(serial))
    if motors_of_stock(ledger, stock.key, serial=serial):
        raise InputError(Message("A motor has the serial {serial} already.", serial=serial))
    return serial
