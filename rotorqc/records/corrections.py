"""Putting mistakes right. Each correction is a further record, with who made it, when and why."""

from metrology.errors import InputError
from metrology.message import Message
from metrology.names import checked_name, checked_reason
from metrology.records.history import Action
from metrology.records.permitted import obstacle_to_correcting
from metrology.records.standing import Standing
from rotorqc.records.histories import CHECKS
from rotorqc.records.ledger import Ledger
from rotorqc.records.schema import checks, readings
from rotorqc.records.stock import StoredStock


def correct_rotor(
    stock: StoredStock, rotor: Standing, action: Action, operator: str, reason: str
) -> Standing:
    """Hold, release, scrap or void a rotor, and return how it then stands."""
    if obstacle := obstacle_to_correcting(rotor, action):
        raise InputError(obstacle)
    number = rotor.history.number
    stock.ledger.add_correction(action, number, checked_name(operator), checked_reason(reason))
    if action == "void":
        stock.ledger.set_aside(number, stock.key)
    return stock.by_id([number])[number]


def take_back_check(ledger: Ledger, check_id: int, operator: str, reason: str) -> None:
    """Record that a reading of the master was a mistake, and proves nothing."""
    check = ledger.row(CHECKS.where(checks.c.id == check_id))
    if check is None or check.taken_back:
        raise InputError(Message("There is no such check, or it is already taken back."))
    if check.outcome == "zero":
        later = ledger.rows(CHECKS.where(checks.c.desk == check.desk, checks.c.id > check_id))
        is_used = ledger.row(readings.select().where(readings.c.check_id == check_id))
        if is_used or any(not one.taken_back for one in later):
            raise InputError(
                Message("Readings rest on this zero, so it cannot be taken back. Check the master.")
            )
    ledger.add_correction("take-back", check_id, checked_name(operator), checked_reason(reason))
