"""Choosing a roller for each pocket of some rings."""

from collections.abc import Sequence
from dataclasses import replace

from metrology.errors import InputError
from metrology.lot import Lot
from metrology.matching.reroller import obstacle_to_rerolling, rerolling
from metrology.message import Message
from reports.document.content import Result
from reports.planning.reroller import reroller_result


def reroll(lot: Lot, serials: Sequence[str] = ()) -> Result:
    """Give the grades for the outer rotors with these serials, or for all. Nothing is stored."""
    if not lot.design.roller_grades:
        raise InputError(
            Message(
                "The design lists no roller grades. Add those that you keep, such as "
                "roller_grades = [-0.004, -0.002, 0.002, 0.004] under [outer]."
            )
        )
    rings = {part.measurement.serial: part for part in lot.of("outer")}
    if unknown := [serial for serial in serials if serial not in rings]:
        raise InputError(
            Message("{serial}: no such outer rotor here. Check the serial.", serial=unknown[0])
        )
    if not rings:
        raise InputError(Message("There is no outer rotor here. Add the file of the outer rotors."))
    parts = [rings[serial] for serial in dict.fromkeys(serials or rings)]
    obstacles = {part.measurement.serial: obstacle_to_rerolling(part.measurement) for part in parts}
    chosen = [
        rerolling(lot.design, rings[serial].measurement)
        for serial, why in obstacles.items()
        if not why
    ]
    left_out = {serial: why for serial, why in obstacles.items() if why}
    return reroller_result(replace(lot, parts=parts), chosen, left_out)
