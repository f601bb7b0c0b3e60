"""Putting mistakes right. Each correction is a further record, with who made it, when and why."""

from dataclasses import replace

from metrology.errors import InputError
from metrology.history.events import Action
from metrology.history.permitted import obstacle_to_correcting
from metrology.history.standing import Standing
from metrology.message import Message, listed
from metrology.names import checked_reason
from rotorqc.actions.plant import Plant, Records
from rotorqc.actions.roles import Right
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.checks import checks_by_id, log_end, measured_after
from rotorqc.storage.ledger import Row
from rotorqc.storage.rotors import give_width, move_stock, serials_in_any_case, set_aside

RIGHT_TO_CORRECT: dict[Action, Right] = {
    "hold": "hold",
    "release": "manage",
    "scrap": "manage",
    "void": "void",
}


def possible_corrections(plant: Plant, rotor: Standing) -> list[Action]:
    """Return the corrections that this person can make to the rotor as it stands."""
    allowed = (action for action, right in RIGHT_TO_CORRECT.items() if plant.may(right))
    return [action for action in allowed if not obstacle_to_correcting(rotor, action)]


def correct_rotor(stock: StoredStock, rotor: Standing, action: Action, reason: str) -> Standing:
    """Hold, release, scrap or void a rotor, and return how it then stands."""
    operator = stock.records.plant.signer(RIGHT_TO_CORRECT[action])
    if obstacle := obstacle_to_correcting(rotor, action):
        raise InputError(obstacle)
    number = rotor.history.number
    stock.ledger.add_correction(action, number, operator, checked_reason(reason))
    if action == "void":
        set_aside(stock.ledger, number, stock.key)
    return stock.by_id([number])[number]


def take_back_check(records: Records, check_id: int, reason: str, *, fresh: bool = False) -> Row:
    """Record that a reading of the master was a mistake and proves nothing, and return it.

    An inspector may take back a `fresh` reading, which no rotor has followed at that gauge. A drift
    that a second reading has confirmed is no slip, so only a quality manager takes that back.
    """
    ledger = records.ledger
    check = next(iter(checks_by_id(ledger, [check_id])), None)
    is_slip = fresh and check is not None and check.outcome != "drifted"
    operator = records.plant.signer("measure" if is_slip else "manage")
    if check is None or check.taken_back:
        raise InputError(Message("There is no such check, or it is already taken back."))
    if check.outcome == "zero":
        last = [row for row in log_end(ledger, check.desk) if not row.taken_back][-1]
        if last.id != check_id or measured_after(ledger, [check]):
            raise InputError(
                Message("Readings rest on this zero, so it cannot be taken back. Check the master.")
            )
    ledger.add_correction("take-back", check_id, operator, checked_reason(reason))
    return check


def state_width(stock: StoredStock, reason: str) -> int:
    """Record that the rotors stored without a width have this design's, and return their count.

    They move into this design's stock.
    """
    operator, width = stock.records.plant.signer("manage"), stock.design.width
    if width is None:
        raise InputError(Message("This design states no width. Add inner.width first."))
    before = StoredStock(stock.records, replace(stock.design, width=None))
    rotors = before.standings(built=True)
    if orders := sorted({str(rotor.reservation.order) for rotor in rotors if rotor.reservation}):
        raise InputError(
            Message(
                "Finish or cancel these work orders first: {numbers}", numbers=listed(orders, 10)
            )
        )
    serials = [rotor.history.serial for rotor in rotors]
    if twice := sorted(set(serials) & set(serials_in_any_case(stock.ledger, stock.key, serials))):
        raise InputError(
            Message(
                "These serials are stored both with and without the width: {serials}. Make one of "
                "each void first.",
                serials=listed(twice, 10),
            )
        )
    ids = [rotor.history.number for rotor in rotors]
    give_width(stock.ledger, ids, width, operator, checked_reason(reason))
    move_stock(stock.ledger, before.key, stock.key)
    return len(rotors)
