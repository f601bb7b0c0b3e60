"""Rotors that seem new to a stock, but that the records know under another serial or design."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import sqlalchemy as sa

from metrology.errors import InputError
from metrology.history.events import History, Measuring
from metrology.history.latest_measuring import is_read_again
from metrology.history.standing import standing
from metrology.message import Message, listed
from rotorqc.records.histories import histories_by_serial
from rotorqc.records.schema import rotors
from rotorqc.records.stock import StoredStock

_MOST_NAMED = 20


def refuse_stored_without_width(stock: StoredStock, serials: Sequence[str]) -> None:
    """After a width is added to a design, its stored rotors must be moved, not stored again."""
    if stock.design.width is None:
        return
    before = replace(stock, design=replace(stock.design, width=None))
    if found := list(histories_by_serial(stock.ledger, before.key, serials)):
        raise InputError(
            Message(
                "These rotors were stored before the design had a width: {serials}. Move them to "
                "this design first, with: rotorqc records state-width",
                serials=listed(found, _MOST_NAMED),
            )
        )


def refuse_other_case(stock: StoredStock, serials: Sequence[str]) -> None:
    """A new serial `i1` beside a stored `I1` is most likely the same rotor."""
    rows = stock.ledger.rows(sa.select(rotors.c.serial).where(rotors.c.family == stock.key))
    stored = {serial.casefold(): serial for (serial,) in rows}
    for serial in serials:
        twin = stored.get(serial.casefold(), serial)
        if twin != serial and stock.find(twin):
            raise InputError(
                Message(
                    "{serial} differs from the stored {twin} only in case. Correct it in the file, "
                    "or give the rotor a serial of its own.",
                    serial=serial,
                    twin=twin,
                )
            )


def has_had(history: History, incoming: Measuring) -> bool:
    """Whether this measurement of a file is one that the rotor has had."""
    return (
        incoming.measurement is not None
        and history.kind == incoming.measurement.rotor
        and any(is_read_again(one, incoming) for one in history.passes)
    )


def taken_under_other_sizes(
    stock: StoredStock, serials: Sequence[str], pass_of: Callable[[str], Measuring]
) -> set[str]:
    """The serials whose measurement is stored under other sizes, for a rotor that is not free."""
    taken = set()
    for other in stock.of_other_sizes():
        for serial, history in histories_by_serial(stock.ledger, other.key, serials).items():
            if has_had(history, pass_of(serial)):
                rotor = standing(other.today, history)
                if rotor.blocked or rotor.place != "stock":
                    taken.add(serial)
    return taken
