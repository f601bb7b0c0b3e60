"""Built motors: recording one, taking it apart, and what is now known of it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import sqlalchemy as sa

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.history.assembly import Decision, judge_at_bench
from metrology.history.certificate import Whereabouts
from metrology.history.motor import Motor
from metrology.history.standing import Standing, standing
from metrology.history.today import may_have_changed
from metrology.history.work_order import Signature, WorkOrder
from metrology.matching.pair import PairRule
from metrology.measurement.serials import in_other_layout, layout_warning
from metrology.message import Message, listed
from metrology.names import checked_name, checked_reason, text_problem
from rotorqc.records.codec import local_time
from rotorqc.records.histories import CHECKS, LAST_FEELER_GAP, TAKEN_APART, histories_by_id
from rotorqc.records.ledger import SET_ASIDE, Ledger, Row, corrected, now, same_prefix
from rotorqc.records.orders import Todays, line_of, read_order, signature_of
from rotorqc.records.schema import (
    checks,
    designs,
    feeler_gaps,
    motors,
    order_lines,
    passes,
    readings,
    results,
    rotors,
)
from rotorqc.records.stock import SIMULATED_KEY, StoredStock, with_width_of

_LARGEST_FEELER_GAP = 1.0  # mm: a larger figure is in µm, or is a serial
_inner, _outer = rotors.alias("inner_rotor"), rotors.alias("outer_rotor")
_MOTORS = sa.select(
    motors,
    _inner.c.family.label("inner_family"),
    _outer.c.family.label("outer_family"),
    order_lines.c.order_id,
    LAST_FEELER_GAP.label("feeler_gap"),
    TAKEN_APART.label("taken_apart"),
).select_from(
    motors.join(_inner, _inner.c.id == motors.c.inner_id)
    .join(_outer, _outer.c.id == motors.c.outer_id)
    .outerjoin(order_lines, order_lines.c.id == motors.c.line_id)
)


@dataclass(frozen=True)
class ScannedPair:
    """Two scanned rotors, the order's line that holds both, and whether they may be built."""

    inner: Standing
    outer: Standing
    line: Row | None
    decision: Decision


def at_bench(stock: StoredStock, serials: tuple[str, str]) -> ScannedPair:
    """Judge two rotors, given in either order, as they stand at this moment."""
    inner, outer = sorted(map(stock.require, serials), key=lambda rotor: rotor.history.kind)
    line = line_of(stock.ledger, inner, outer)
    grade = line.roller_grade if line else None
    return ScannedPair(
        inner, outer, line, judge_at_bench(PairRule.of(stock.design), inner, outer, grade)
    )


def build_motor(
    stock: StoredStock,
    serials: tuple[str, str],
    operator: str,
    *,
    serial: str | None = None,
    reason: str | None = None,
    roller_grade: float | None = None,
) -> Motor:
    """Record a motor. A pair that fits but was not ordered so needs a `reason`.

    `roller_grade` is the grade that the assembler was told to fit. Without it, only an order's
    line may change the rollers: nobody has said that they were changed.
    """
    ledger, bench = stock.ledger, at_bench(stock, serials)
    pair, inner, outer = bench.decision.pair, bench.inner, bench.outer
    cause = None if bench.decision.answer == "question" and reason else bench.decision.cause
    if roller_grade is None:
        roller_grade = bench.line.roller_grade if bench.line else 0.0
    if pair and not cause and pair.roller_grade != roller_grade:
        cause = Message(
            "they need rollers of grade {grade:+g} µm; scan them on the assembly page",
            grade=1000 * pair.roller_grade,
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
        motors,
        inner_id=inner.history.number,
        outer_id=outer.history.number,
        inner_result_id=inner.current.result,
        outer_result_id=outer.current.result,
        design_id=ledger.design_id(stock.design),
        recorded=now(),
        operator=checked_name(operator),
        serial=serial and _checked_serial(stock, serial),
        roller_grade=roller_grade,
        line_id=bench.line and bench.line.id,
        reason=reason and checked_reason(reason),
    )
    for rotor in (inner, outer):
        ledger.update_rotor(rotor.history.number, built=True)
    return read_motor(ledger, number)


def _checked_serial(stock: StoredStock, serial: str) -> str:
    if problem := text_problem(serial):
        raise InputError(Message("The motor's serial {problem}.", problem=problem))
    if stock.find(serial):
        raise InputError(Message("{serial} is a rotor. Give the motor's serial.", serial=serial))
    if _has_motor_like(stock.ledger, in_other_layout(serial)) and not _has_motor_like(
        stock.ledger, serial
    ):
        raise InputError(layout_warning(serial))
    same = _MOTORS.where(motors.c.serial == serial, ~TAKEN_APART, _inner.c.family == stock.key)
    if stock.ledger.row(same):
        raise InputError(Message("A motor has the serial {serial} already.", serial=serial))
    return serial


def _has_motor_like(ledger: Ledger, serial: str) -> bool:
    return (
        ledger.row(motors.select().where(same_prefix(motors.c.serial, serial)).limit(1)) is not None
    )


def take_apart(ledger: Ledger, motor: Motor, operator: str, reason: str) -> None:
    """Record that a motor was taken apart, or was never built. Its rotors return to the stock."""
    if motor.taken_apart:
        raise InputError(Message("The motor {name} is already taken apart.", name=motor.name))
    ledger.add_correction(
        "take-apart", motor.number, checked_name(operator), checked_reason(reason)
    )
    for rotor in (motor.inner, motor.outer):
        ledger.update_rotor(rotor.history.number, built=False)


def add_feeler_gap(
    ledger: Ledger, motor: Motor, gap: float | None, operator: str, reason: str
) -> None:
    """Record the gap, in mm, that feeler gauges found. To replace an earlier one takes a reason."""
    if gap is None or not 0 <= gap < _LARGEST_FEELER_GAP:
        raise InputError(Message("Give the gap in mm, such as 0.04."))
    if motor.feeler_gap is not None and not reason:
        raise InputError(
            Message("This motor has a gap already. Correct it on the motor's page, with a reason.")
        )
    by, why = checked_name(operator), reason and checked_reason(reason)
    ledger.add(feeler_gaps, motor_id=motor.number, gap=gap, recorded=now(), operator=by, reason=why)


def feeler_gaps_of(ledger: Ledger, motor: Motor) -> Sequence[Row]:
    """Every gap that was entered for a motor. The last one counts."""
    query = feeler_gaps.select().where(feeler_gaps.c.motor_id == motor.number)
    return ledger.rows(query.order_by(feeler_gaps.c.id))


def read_motors(
    ledger: Ledger,
    which: sa.ColumnElement[bool],
    todays: Todays | None = None,
    most: int | None = None,
) -> list[Motor]:
    """The motors that meet a condition, the latest first."""
    rows = ledger.rows(_MOTORS.where(which).order_by(motors.c.id.desc()).limit(most))
    histories = histories_by_id(ledger, {n for row in rows for n in (row.inner_id, row.outer_id)})
    stocks: dict[tuple[int, str], tuple[StoredStock, PairRule]] = {}
    found = []
    for row in rows:
        key = row.design_id, row.inner_family
        if key not in stocks:
            design = _with_todays_gauges(
                with_width_of(row.inner_family, ledger.design(row.design_id)), todays
            )
            stocks[key] = (
                StoredStock(ledger, design, SIMULATED_KEY in row.inner_family),
                PairRule.of(design),
            )
        stock, rule = stocks[key]
        inner, outer = (standing(stock.today, histories[n]) for n in (row.inner_id, row.outer_id))
        motor = Motor(
            number=row.id,
            serial=row.serial,
            design=stock.design,
            inner=inner,
            outer=outer,
            roller_grade=row.roller_grade,
            rule=rule,
            mixed_widths=row.inner_family.split(SET_ASIDE)[0]
            != row.outer_family.split(SET_ASIDE)[0],
            built=Signature(row.operator, local_time(row.recorded), row.reason or ""),
            order=row.order_id,
            feeler_gap=row.feeler_gap,
            taken_apart=signature_of(ledger, "take-apart", row.id) if row.taken_apart else None,
        )
        found.append(motor)
    return found


def _with_todays_gauges(design: RotorDesign, todays: Todays | None) -> RotorDesign:
    today = todays(design) if todays else design
    return replace(
        design,
        inner=replace(design.inner, gauge=today.inner.gauge),
        outer=replace(design.outer, gauge=today.outer.gauge),
    )


def read_motor(ledger: Ledger, number: int, todays: Todays | None = None) -> Motor:
    """The motor with this number. Raises InputError if there is none."""
    for motor in read_motors(ledger, motors.c.id == number, todays):
        return motor
    raise InputError(Message("There is no such motor. Check its serial."))


def find_motor(stock: StoredStock, serial: str) -> Motor:
    """The motor of a stock that has this serial, or holds the rotor with this serial."""
    rotor = stock.find(serial)
    which: sa.ColumnElement[bool] = (motors.c.serial == serial) & in_stock(stock)
    if rotor:
        which = with_rotor_in([rotor.history.number])
    for motor in read_motors(stock.ledger, which & ~TAKEN_APART, lambda _: stock.design):
        return motor
    raise InputError(Message("{serial} is neither a motor nor a rotor in one.", serial=serial))


def whereabouts(stock: StoredStock, serials: Sequence[str]) -> Whereabouts:
    """Whether these rotors are in a motor, or in a line of an order."""
    found = list(stock.by_serial(serials).values())
    line = line_of(stock.ledger, found[0], found[1]) if len(found) == 2 else None
    built = [rotor.history.serial for rotor in found if rotor.build]
    numbers = [rotor.build.motor for rotor in found if rotor.build]
    motor = None
    if len(numbers) == 2 and numbers[0] == numbers[1]:
        motor = read_motor(stock.ledger, numbers[0], lambda _: stock.design)
    return Whereabouts(motor, line.roller_grade if line else None, built)


def in_stock(stock: StoredStock) -> sa.ColumnElement[bool]:
    """The condition for `read_motors` that a motor was built from this stock."""
    return (_inner.c.family == stock.key) | (_outer.c.family == stock.key)


def with_rotor_in(ids: Sequence[int] | sa.Select[tuple[int]]) -> sa.ColumnElement[bool]:
    """The condition for `read_motors` that a motor has one of these rotors."""
    return motors.c.inner_id.in_(ids) | motors.c.outer_id.in_(ids)


def motors_in_doubt(stock: StoredStock) -> list[Motor]:
    """The motors of a stock that would not be built on what is known today.

    Only those that something has happened to are judged again, so that years of good motors cost
    little.
    """
    changed = sa.or_(
        _inner.c.family != _outer.c.family,
        _inner.c.result_id != motors.c.inner_result_id,
        _outer.c.result_id != motors.c.outer_result_id,
        corrected("hold", motors.c.inner_id),
        corrected("hold", motors.c.outer_id),
        with_rotor_in(sa.select(passes.c.rotor_id).where(corrected("surplus", passes.c.id))),
        with_rotor_in(_before_a_bad_check()),
        _on_changed_designs(stock),
        motors.c.id.in_(_with_odd_feeler_gap(stock)),
    )
    found = read_motors(
        stock.ledger, in_stock(stock) & ~TAKEN_APART & changed, lambda _: stock.design
    )
    return [motor for motor in found if motor.in_doubt]


def _with_odd_feeler_gap(stock: StoredStock) -> sa.Select[tuple[int]]:
    """Motors with a gap by feelers that is not well inside today's window."""
    window = PairRule.of(stock.design).window
    well_inside = feeler_gaps.c.gap.between(
        window.min + window.width / 5, window.max - window.width / 5
    )
    return sa.select(feeler_gaps.c.motor_id).where(~well_inside)


def _before_a_bad_check() -> sa.Select[tuple[int]]:
    """The rotors with a reading after which the master's next reading was anything but good."""
    log = CHECKS.subquery()
    is_bad = sa.case(((log.c.outcome != "good") | log.c.taken_back, 1), else_=0)
    next_is_bad = sa.func.lead(is_bad).over(partition_by=log.c.desk, order_by=log.c.id)
    marked = sa.select(log.c.id, next_is_bad.label("bad")).subquery()
    doubtful = sa.select(marked.c.id).where(marked.c.bad == 1)
    return sa.select(passes.c.rotor_id).join(readings).where(readings.c.check_id.in_(doubtful))


def _on_changed_designs(stock: StoredStock) -> sa.ColumnElement[bool]:
    """Motors that were measured with other gauge figures than today's, or built in a window that
    reaches below the least turning gap."""
    ledger = stock.ledger
    regauged, binding = [], []
    for (design_id,) in ledger.rows(sa.select(designs.c.id)):
        design = ledger.design(design_id)
        if design.rotors != stock.design.rotors:
            continue
        if PairRule.of(design).window != design.gap:
            binding.append(design_id)
        if any(may_have_changed(stock.today, design, kind) for kind in ROTORS):
            regauged.append(design_id)
    measured_so = sa.select(results.c.id).join(passes).where(passes.c.design_id.in_(regauged))
    return sa.or_(
        motors.c.design_id.in_(binding),
        motors.c.inner_result_id.in_(measured_so),
        motors.c.outer_result_id.in_(measured_so),
    )


def order_with_doubts(ledger: Ledger, number: int, todays: Todays | None = None) -> WorkOrder:
    """An order in which a built line also has a cause, if its motor is now in doubt."""
    order = read_order(ledger, number, todays)
    built = read_motors(ledger, order_lines.c.order_id == number, todays)
    causes = {motor.number: motor.decision.cause for motor in built if motor.in_doubt}
    lines = (replace(line, cause=causes.get(line.motor or 0, line.cause)) for line in order.lines)
    return replace(order, lines=tuple(lines))


def notes_on_doubt(stock: StoredStock, among: Collection[int] | None = None) -> list[str]:
    """A note that names the stock's motors in doubt, or those `among` these, if there are any."""
    found = motors_in_doubt(stock) if stock.ledger.last_id(motors) else []
    if not (found := [motor for motor in found if among is None or motor.number in among]):
        return []
    names = [f"{m.name} ({m.inner.history.serial} + {m.outer.history.serial})" for m in found]
    return [Message("Motors in doubt: {names}", names=listed(names, 20))]


def rotors_on_check(ledger: Ledger, check: Row) -> list[int]:
    """The rotors that rest on a reading of the master: those read just before it or just after."""
    decisive = (checks.c.outcome != "off") & ~corrected("take-back", checks.c.id)
    in_log = checks.c.desk == check.desk
    before = sa.select(sa.func.max(checks.c.id)).where(in_log, checks.c.id < check.id, decisive)
    first = ledger.connection.scalar(before) or check.id
    near = sa.select(checks.c.id).where(in_log, checks.c.id.between(first, check.id))
    if check.outcome == "zero":  # every rotor until the next zero was compared with it
        later = sa.select(sa.func.min(checks.c.id)).where(in_log, checks.c.id > check.id)
        end = ledger.connection.scalar(later.where(checks.c.outcome == "zero"))
        near = sa.select(checks.c.id).where(in_log, checks.c.id >= first)
        near = near.where(checks.c.id < end) if end else near
    query = sa.select(passes.c.rotor_id).distinct().join(readings)
    return sorted(row[0] for row in ledger.rows(query.where(readings.c.check_id.in_(near))))
