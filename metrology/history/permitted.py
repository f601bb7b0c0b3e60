"""What may be done to a rotor, or with a master. Each function gives the obstacle, or None."""

from datetime import date

from metrology.history.events import Action
from metrology.history.standing import Standing
from metrology.message import Message


def obstacle_to_measuring(rotor: Standing) -> str | None:
    """Why the rotor's readings may not be taken, or taken back."""
    serial = rotor.history.serial
    if rotor.place == "motor":
        return _in_a_motor(serial)
    if rotor.place == "scrapped":
        return Message("{serial} is scrapped. If that was a mistake, release it.", serial=serial)
    return None


def obstacle_to_correcting(rotor: Standing, action: Action) -> str | None:
    """Why the correction may not be made. A rotor in a motor can be held, which puts the motor in
    doubt. A held rotor cannot be made void, or measuring it again would lift the hold."""
    serial = rotor.history.serial
    if rotor.place == "void":
        return Message("{serial} is void. Measure the rotor again.", serial=serial)
    if action == "release":
        if rotor.blocked:
            return None
        return Message(
            "{serial} is neither on hold nor scrapped, so there is nothing to release. A verdict "
            "changes only by a new measurement.",
            serial=serial,
        )
    if action != "hold" and rotor.place == "motor":
        return _in_a_motor(serial)
    if rotor.place == "scrapped":
        return obstacle_to_measuring(rotor)
    if rotor.blocked and action != "scrap":
        return Message("{serial} is on hold. Release it first.", serial=serial)
    return None


def obstacle_to_using_master(master: str, valid_until: date, today: date) -> str | None:
    """Why no reading may rest on a master. `valid_until` is the last day of its certificate."""
    if today <= valid_until:
        return None
    return Message(
        "The certificate of master {master} ran out on {day}. Have it certified again, "
        "and enter the new date under Set-up.",
        master=master,
        day=valid_until.isoformat(),
    )


def _in_a_motor(serial: str) -> str:
    return Message("{serial} is in a motor. Take the motor apart first.", serial=serial)
