"""Serials that seem new to a stock, but that the records know in another way."""

from collections.abc import Sequence
from dataclasses import replace

from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.history.events import History
from metrology.message import MOST_NAMED, Message, listed
from reports.document.language import ROTOR_WORDS
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.histories import histories_by_serial
from rotorqc.storage.rotors import serials_in_any_case


def require_kind(history: History, kind: Rotor) -> None:
    """Raise InputError if the serial is stored as the other kind of rotor."""
    if history.kind != kind:
        raise InputError(
            Message(
                "{serial} is stored as a rotor of the other kind ({kind}). Give each rotor a "
                "serial of its own, or make the stored one void if it was a mistake.",
                serial=history.serial,
                kind=ROTOR_WORDS[history.kind],
            )
        )


def check_new_serials(stock: StoredStock, serials: Sequence[str]) -> None:
    """Raise InputError if a serial that the stock does not have is most likely a stored rotor's."""
    if not serials:
        return
    if stock.design.width is not None:
        before = replace(stock, design=replace(stock.design, width=None))
        if stored := list(histories_by_serial(stock.ledger, before.key, serials)):
            raise InputError(
                Message(
                    "These rotors were stored before the design had a width: {serials}. Move them "
                    "to this design first, with: rotorqc records state-width",
                    serials=listed(stored, MOST_NAMED),
                )
            )
    twins = {one.casefold(): one for one in serials_in_any_case(stock.ledger, stock.key, serials)}
    new: dict[str, str] = {}
    for serial in serials:
        twin = new.setdefault(serial.casefold(), serial)
        stored_twin = twins.get(serial.casefold(), serial)
        if stored_twin != serial and stock.find(stored_twin):
            twin = stored_twin
        if twin != serial:
            raise InputError(
                Message(
                    "{serial} differs from {twin} only in case. Correct it, and check "
                    "Caps Lock. If it is another rotor, give it a serial of its own.",
                    serial=serial,
                    twin=twin,
                )
            )
