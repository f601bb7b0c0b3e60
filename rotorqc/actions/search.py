"""Finding things in the records, and following a rotor back to its readings and its master."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.history.events import Measuring, Signature
from metrology.history.motor import Motor
from metrology.history.standing import Standing
from metrology.measurement.verdict import JudgedPart, judge
from metrology.message import Message
from rotorqc.actions.motors import judge_motors, read_motors
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock, design_of
from rotorqc.storage import checks, search
from rotorqc.storage.histories import histories_by_id
from rotorqc.storage.ledger import Row
from rotorqc.storage.motors import motors_named
from rotorqc.storage.orders import orders_named
from rotorqc.storage.rotors import measuring_row, readings_of
from rotorqc.storage.stock_keys import SIMULATED_KEY

_MOST_CHECKS = 200


@dataclass(frozen=True)
class Located:
    """A rotor, with the stock that it belongs to, or did."""

    stock: StoredStock
    rotor: Standing


def _locate(records: Records, rows: Sequence[Row]) -> list[Located]:
    """Judge each rotor by the design that it was last measured under, as that is in force."""
    histories = histories_by_id(records.ledger, [row.id for row in rows])
    stocks: dict[tuple[int, str], StoredStock] = {}
    located = []
    for row in (row for row in rows if row.id in histories):
        if (key := (id(histories[row.id].measurings[-1].design), row.stock_key)) not in stocks:
            design = design_of(records, row.stock_key, histories[row.id])
            stocks[key] = StoredStock(records, design, SIMULATED_KEY in row.stock_key)
        located.append(Located(stocks[key], stocks[key].judge(histories[row.id])))
    return located


def rotors_by_id(records: Records, ids: Sequence[int]) -> list[Located]:
    """Return these rotors, the latest first."""
    return _locate(records, search.rotors_by_id(records.ledger, ids))


def rotors_with_serial(records: Records, serial: str) -> list[Located]:
    """Return the rotors of every stock that have this serial, as it is or in capitals."""
    for spelling in (serial, serial.upper()):
        if located := _locate(records, search.rotors_with_serial(records.ledger, spelling)):
            return located
    raise InputError(Message("No rotor has the serial {serial}.", serial=serial))


def motors_of(records: Records, located: Sequence[Located]) -> list[Motor]:
    """Return the motors that these rotors are in, or have been in."""
    return read_motors(records, {b.motor for one in located for b in one.rotor.history.builds})


@dataclass(frozen=True)
class SearchResult:
    """What has a text in its name. A list of `most` entries may have been cut short."""

    rotors: list[Located]
    motors: list[Motor]
    orders: Sequence[Row]
    lots: list[tuple[Row, RotorDesign]]
    most: int = search.MOST_FOUND


def search_records(records: Records, text: str) -> SearchResult:
    """Find rotors, motors, orders and lots by a part of their name."""
    ledger = records.ledger
    return SearchResult(
        _locate(records, search.rotors_named(ledger, text)),
        judge_motors(records, motors_named(ledger, text)),
        orders_named(ledger, text),
        [(row, ledger.design(row.design_id)) for row in search.lots_named(ledger, text)],
    )


@dataclass(frozen=True)
class MeasuringRecord:
    """A measuring with its rows. `part` is its result alone, by the design as it then was."""

    one: Measuring
    row: Row
    part: JudgedPart | None
    readings: Sequence[Row]
    checks: Sequence[Row]


def measurings_of(records: Records, rotor: Standing) -> list[MeasuringRecord]:
    """Return a rotor's measurings, the latest first, with the checks before and after each."""
    ledger, entries = records.ledger, []
    for one in reversed(rotor.history.measurings):
        readings = readings_of(ledger, one.number)
        around = {row.check_id for row in readings}
        around |= {check.number for later in one.later_checks for check in later}
        part = judge(one.design, one.measurement) if one.measurement else None
        row = measuring_row(ledger, one.number)
        entries.append(
            MeasuringRecord(one, row, part, readings, checks.checks_by_id(ledger, around))
        )
    return entries


def latest_checks(records: Records, gauge: str | None) -> Sequence[Row]:
    """Return the latest readings of the masters, of one gauge or of all."""
    return checks.latest_checks(records.ledger, gauge, _MOST_CHECKS)


@dataclass(frozen=True)
class CheckRecord:
    """A reading of a master, with the rotors that were measured against it and their motors."""

    check: Row
    design: RotorDesign
    taken_back: Signature | None
    rotors: list[Located]
    motors: list[Motor]


def read_check(records: Records, check_id: int) -> CheckRecord | None:
    """Return the reading of a master that has this number, if there is one."""
    ledger = records.ledger
    for row in checks.checks_by_id(ledger, [check_id]):
        rotors = rotors_by_id(records, checks.rotors_on_check(ledger, row))
        design, taken_back = ledger.design(row.design_id), ledger.signature_of("take-back", row.id)
        return CheckRecord(row, design, taken_back, rotors, motors_of(records, rotors))
    return None
