"""Certificates of stored rotors, pairs and motors."""

from collections.abc import Sequence
from dataclasses import replace

from metrology.design import Window
from metrology.history.certificate import Certificate, Whereabouts, certify
from metrology.history.lots import lot_of
from metrology.history.standing import Standing
from metrology.message import Message
from rotorqc.actions.motors import read_motor
from rotorqc.actions.orders import reserving_line, stock_of_order
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.design_file import differences


def certify_stored(
    stock: StoredStock, serials: Sequence[str], window: Window | None = None
) -> Certificate:
    """Certify one rotor or two. A built or an ordered pair is judged by its own design."""
    records, notes = stock.records, list(stock.notes)
    rotors = list(stock.by_serial(serials).values())
    motors = [rotor.build.motor for rotor in rotors if rotor.build]
    if len(motors) == 2 and motors[0] == motors[1]:
        certificate = certify_motor(records, motors[0], window)
        return replace(certificate, notes=[*notes, *certificate.notes])
    if line := reserving_line(records, *rotors) if len(rotors) == 2 else None:
        ordered = stock_of_order(records, line.order_id)
        if changes := differences(stock.design, ordered.design):
            note = Message(
                "This pair is in work order {number}, and is judged by that order's design. From "
                "the design that was given to the order's: {changes}.",
                number=line.order_id,
                changes=changes,
            )
            notes.append(note)
        stock = replace(stock, design=ordered.design)
        rotors = [stock.judge(rotor.history) for rotor in rotors]
    built = [rotor.history.serial for rotor in rotors if rotor.build]
    where = Whereabouts(None, line.roller_grade if line else None, built)
    return certify(stock.lot(rotors), serials, where, window, notes)


def certify_rotor(stock: StoredStock, rotor: Standing) -> Certificate:
    """Certify a rotor that was found by its number. It may be void."""
    return certify(stock.lot([rotor]), [rotor.history.serial])


def certify_motor(records: Records, number: int, window: Window | None = None) -> Certificate:
    """Certify a motor by the limits of its day, with all that is now known of its rotors."""
    motor = read_motor(records, number)
    rotors, notes = (motor.inner, motor.outer), []
    if changes := differences(motor.design, records.in_force_for_motor(motor.design)):
        note = Message(
            "The motor is judged by the limits of the day on which it was built. The design has "
            "changed since: {changes}.",
            changes=changes,
        )
        notes.append(note)
    serials = [rotor.history.serial for rotor in rotors]
    return certify(lot_of(motor.design, rotors), serials, Whereabouts(motor), window, notes)
