"""How one stored rotor stands."""

from collections.abc import Sequence

from metrology.history.standing import PLACE_WORDS, Standing
from metrology.measurement.verdict import VERDICT_WORDS
from metrology.message import Message, joined
from reports.document.content import Document, Facts, Result, Text


def standing_result(rotor: Standing, notes: Sequence[str]) -> Result:
    """The rotor's verdict and place, and the order that holds it."""
    serial, reasons = rotor.history.serial, rotor.part.reasons if rotor.part else ()
    order = rotor.reservation.order if rotor.reservation else None
    facts = [
        (Message("Verdict"), VERDICT_WORDS[rotor.verdict]),
        (Message("Reasons"), joined(reasons)),
        (Message("Place"), PLACE_WORDS[rotor.place]),
        (Message("Work order"), str(order or "")),
    ]
    figures = {
        "serial": serial,
        "verdict": rotor.verdict,
        "reasons": reasons,
        "place": rotor.place,
        "order": order,
        "notes": notes,
    }
    blocks = [Facts([(name, value) for name, value in facts if value])]
    return Result(figures, Document(Message("Rotor"), serial, [*blocks, *map(Text, notes)]))
