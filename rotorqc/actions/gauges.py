"""Registering gauges, and finding the master that readings rest on."""

from collections.abc import Collection
from dataclasses import replace
from datetime import date

from gauges.comparator.registered import RegisteredGauge
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.history.permitted import obstacle_to_using_master
from metrology.message import Message, listed
from metrology.names import text_problem
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.gauges import add_gauge, registered_gauges
from rotorqc.storage.stock_keys import stock_key

_MASTER_WITHIN = 1.0  # mm of the nominal П: no indicator reaches further


def all_gauges(records: Records) -> dict[str, RegisteredGauge]:
    """Return every gauge by its name, the retired ones too."""
    return registered_gauges(records.ledger)


def gauges_in_use(stock: StoredStock, kind: Rotor | None = None) -> list[RegisteredGauge]:
    """Return the gauges that are not retired, for this stock and for one kind of rotor or both."""
    return [
        gauge
        for gauge in all_gauges(stock.records).values()
        if gauge.stock_key == stock.key and kind in (None, gauge.kind) and not gauge.retired
    ]


def choose_a_gauge(gauges: list[RegisteredGauge]) -> str:
    """Return the refusal of readings that do not say which master they rest on."""
    names = listed([gauge.name for gauge in gauges], 10)
    return Message("Choose the gauge, so that the right master is used: {names}", names=names)


def master_in_force(
    stock: StoredStock, kind: Rotor, chosen: Collection[str]
) -> tuple[RegisteredGauge | None, str | None]:
    """Return the gauge that new readings rest on, and the reason if they may not be taken.

    `chosen` are the names of the gauges that the user gave. None need be given where all the gauges
    of this kind share one master. Where no gauge is registered, the design's master is used.
    """
    gauges = gauges_in_use(stock, kind)
    gauges = [gauge for gauge in gauges if gauge.name in chosen] or gauges
    if not gauges:
        return None, None
    if len({gauge.master for gauge in gauges}) > 1:
        return None, choose_a_gauge(gauges)
    gauge = max(gauges, key=lambda one: one.due)
    gauge = replace(gauge, master_pi=stock.today.masters[kind, gauge.master])
    return gauge, obstacle_to_using_master(gauge.master, gauge.due, date.today())


def save_gauge(
    records: Records, gauge: RegisteredGauge, design: RotorDesign, *, is_new: bool
) -> None:
    """Register a gauge for a design, or describe a registered one anew."""
    operator, others = records.plant.signer("manage"), all_gauges(records)
    if is_new and gauge.name in others:
        raise InputError(Message("A gauge has this name already. Choose another name."))
    texts = {
        Message("Gauge"): gauge.name,
        Message("Master"): gauge.master,
        Message("Certificate"): gauge.certificate,
    }
    for label, text in texts.items():
        if problem := text_problem(text):
            raise InputError(
                Message("The field “{label}” {problem}.", label=label, problem=problem)
            )
    nominal = design.rotors.nominal_pi(gauge.kind)
    if abs(gauge.master_pi - nominal) > _MASTER_WITHIN:
        raise InputError(
            Message(
                "The master's П is far from the nominal {nominal:.4f} mm. Give П itself, from "
                "the master's certificate.",
                nominal=nominal,
            )
        )
    if gauge.indicator:
        gauge = replace(gauge, indicator=gauge.indicator.completed())
    for other in others.values():
        if other.name != gauge.name and not (other.retired or gauge.retired):
            _check_against(gauge, other)
    add_gauge(records.ledger, replace(gauge, stock_key=stock_key(design)), operator)


def _check_against(gauge: RegisteredGauge, other: RegisteredGauge) -> None:
    if gauge.master == other.master and (gauge.kind, gauge.design) != (other.kind, other.design):
        raise InputError(
            Message(
                "The gauge {other} has a master of this name for another rotor. Give each master "
                "a name of its own.",
                other=other.name,
            )
        )
    mine, theirs = gauge.indicator, other.indicator
    if not (mine and theirs and (gauge.computer, mine.port) == (other.computer, theirs.port)):
        return
    same_line = (mine.dialect, mine.baud, mine.framing) == (
        theirs.dialect,
        theirs.baud,
        theirs.framing,
    )
    if mine.channel == theirs.channel or not same_line:
        raise InputError(
            Message(
                "The gauge {other} uses this port. Choose another port, or another channel with "
                "the same dialect, baud rate and framing.",
                other=other.name,
            )
        )
