"""Putting mistakes right. Each correction is a further record, with who made it, when and why."""

from dataclasses import replace

from metrology.errors import InputError
from metrology.history.events import Action
from metrology.history.permitted import obstacle_to_correcting
from metrology.history.standing import Standing
from metrology.message import Message, listed
from metrology.names import checked_name, checked_reason
from rotorqc.records.histories import CHECKS
from rotorqc.records.ledger import Ledger, corrected, now
from rotorqc.records.schema import checks, corrections, readings, rotors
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


def state_width(stock: StoredStock, operator: str, reason: str) -> int:
    """Record that the rotors stored without a width have this design's, and move them into its
    stock. Returns how many there were."""
    ledger, width = stock.ledger, stock.design.width
    if width is None:
        raise InputError(Message("This design states no width. Add inner.width first."))
    before = StoredStock(ledger, replace(stock.design, width=None))
    found = before.standings(built=True)
    if orders := sorted({str(rotor.reservation.order) for rotor in found if rotor.reservation}):
        raise InputError(
            Message(
                "Finish or cancel these work orders first: {numbers}", numbers=listed(orders, 10)
            )
        )
    here = {row.serial for row in ledger.rows(rotors.select().where(rotors.c.family == stock.key))}
    if twice := sorted(here & {rotor.history.serial for rotor in found}):
        raise InputError(
            Message(
                "These serials are stored both with and without the width: {serials}. Make one of "
                "each void first.",
                serials=listed(twice, 10),
            )
        )
    signed = (width, now(), checked_name(operator), checked_reason(reason))
    rows = [("width", rotor.history.number, *signed) for rotor in found]
    ledger.add_many(
        corrections, ("action", "subject", "value", "recorded", "operator", "reason"), rows
    )
    moving = rotors.update().where(rotors.c.family == before.key, corrected("width", rotors.c.id))
    ledger.connection.execute(moving, {"family": stock.key})
    return len(found)
