"""Built motors: what is now known of one, its gap by feelers, and taking it apart."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from metrology.errors import InputError
from metrology.history.events import Signature
from metrology.history.motor import Motor
from metrology.matching.pair import PairRule
from metrology.message import Message
from metrology.names import checked_reason
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.clock import local_time
from rotorqc.storage import motors as stored
from rotorqc.storage.histories import histories_by_id
from rotorqc.storage.ledger import Row
from rotorqc.storage.rotors import last_result, update_rotor
from rotorqc.storage.stock_keys import SET_ASIDE, SIMULATED_KEY, with_width_of

_LARGEST_FEELER_GAP = 1.0  # mm: a larger figure is in µm, or is a serial


def judge_motors(records: Records, rows: Sequence[Row]) -> list[Motor]:
    """Return the motors of these rows, each with its rotors as they stand now."""
    ledger = records.ledger
    histories = histories_by_id(ledger, {n for row in rows for n in (row.inner_id, row.outer_id)})
    stocks = {
        key: stock_of_motors(records, *key) for key in {(r.design_id, r.inner_key) for r in rows}
    }
    rules = {key: PairRule.of(stock.design) for key, stock in stocks.items()}
    motors = []
    for row in rows:
        stock = stocks[row.design_id, row.inner_key]
        motor = Motor(
            number=row.id,
            serial=row.serial,
            design=stock.design,
            inner=stock.judge(histories[row.inner_id]),
            outer=stock.judge(histories[row.outer_id]),
            roller_grade=row.roller_grade,
            rule=rules[row.design_id, row.inner_key],
            mixed_widths=row.inner_key.split(SET_ASIDE)[0] != row.outer_key.split(SET_ASIDE)[0],
            built=Signature(row.operator, local_time(row.recorded), row.reason or ""),
            order=row.order_id,
            feeler_gap=row.feeler_gap,
            taken_apart=ledger.signature_of("take-apart", row.id) if row.taken_apart else None,
        )
        motors.append(motor)
    return motors


def stock_of_motors(records: Records, design_id: int, key: str) -> StoredStock:
    """A motor is judged by the limits of its day, with what is known today of the gauges."""
    then = with_width_of(key, records.ledger.design(design_id))
    today = records.in_force_for_motor(then)
    inner = replace(then.inner, gauge=today.inner.gauge)
    outer = replace(then.outer, gauge=today.outer.gauge)
    hand = replace(today.hand, inner_form=then.hand.inner_form, outer_form=then.hand.outer_form)
    return StoredStock(
        records, replace(then, inner=inner, outer=outer, hand=hand), SIMULATED_KEY in key
    )


def read_motors(records: Records, numbers: Collection[int]) -> list[Motor]:
    """Return the motors with these numbers, the latest first."""
    return judge_motors(records, stored.motors_by_number(records.ledger, numbers))


def read_motor(records: Records, number: int) -> Motor:
    """Return the motor with this number. Raises InputError if there is none."""
    for motor in read_motors(records, [number]):
        return motor
    raise InputError(Message("There is no such motor. Check its serial."))


def find_motor(stock: StoredStock, serial: str) -> Motor:
    """Return the motor of a stock that has this serial, or holds the rotor with this serial."""
    if rotor := stock.find(serial):
        numbers = [rotor.build.motor] if rotor.build else []
    else:
        numbers = [row.id for row in stored.motors_of_stock(stock.ledger, stock.key, serial=serial)]
    for motor in read_motors(stock.records, numbers):
        return motor
    raise InputError(Message("{serial} is neither a motor nor a rotor in one.", serial=serial))


def latest_motors(stock: StoredStock, most: int, *, with_feeler_gap: bool = False) -> list[Motor]:
    """Return a stock's latest motors, or the latest that are together and have a gap by feelers."""
    rows = stored.motors_of_stock(
        stock.ledger,
        stock.key,
        with_feeler_gap=with_feeler_gap,
        together=with_feeler_gap,
        most=most,
    )
    return judge_motors(stock.records, rows)


def take_apart(records: Records, number: int, reason: str) -> None:
    """Record that a motor was taken apart, or was never built. Its rotors return to the stock."""
    operator, motor = records.plant.signer("manage"), read_motor(records, number)
    if motor.taken_apart:
        raise InputError(Message("The motor {name} is already taken apart.", name=motor.name))
    reason, ledger = checked_reason(reason), records.ledger
    ledger.add_correction("take-apart", motor.number, operator, reason, last_result(ledger))
    for rotor in (motor.inner, motor.outer):
        update_rotor(records.ledger, rotor.history.number, built=False)


def add_feeler_gap(records: Records, number: int, gap: float | None, reason: str) -> Motor:
    """Record the gap, in mm, that feelers found. To replace an earlier one takes a reason."""
    operator, motor = records.plant.signer("assemble"), read_motor(records, number)
    if gap is None or not 0 <= gap < _LARGEST_FEELER_GAP:
        raise InputError(Message("Give the gap in mm, such as 0.04."))
    if motor.feeler_gap is not None and not reason:
        raise InputError(
            Message("This motor has a gap already. Correct it on the motor's page, with a reason.")
        )
    reason = reason and checked_reason(reason)
    records.ledger.add("feeler_gaps", motor_id=number, gap=gap, operator=operator, reason=reason)
    return read_motor(records, number)


def feeler_gaps(records: Records, motor: Motor) -> Sequence[Row]:
    """Return every gap that was entered for a motor. The last one counts."""
    return stored.feeler_gaps_of(records.ledger, motor.number)
