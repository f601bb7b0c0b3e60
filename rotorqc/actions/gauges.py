"""Registering gauges, and finding the master that readings rest on."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date

from gauges.comparator.registered import RegisteredGauge
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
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
        if stock.has_gauge(gauge) and kind in (None, gauge.kind) and not gauge.retired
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
        return None, _for_other_sizes(stock, kind)
    if len({gauge.master for gauge in gauges}) > 1:
        return None, choose_a_gauge(gauges)
    last = stock.masters[kind, gauges[0].master]  # which another gauge may have described
    gauge = replace(gauges[0], master_pi=last.master_pi, certificate=last.certificate, due=last.due)
    return gauge, obstacle_to_using_master(gauge.master, gauge.due, date.today())


def _for_other_sizes(stock: StoredStock, kind: Rotor) -> str | None:
    """A design that has a gauge must not fall back on its nominal master when a size changes."""
    for gauge in () if stock.simulated else all_gauges(stock.records).values():
        if (gauge.design, gauge.kind) == (stock.design.name, kind) and not gauge.retired:
            return Message(
                "The sizes of {design} have changed since the gauge {name} was registered. Check "
                "its master's П under Set-up, and save the gauge again.",
                design=gauge.design,
                name=gauge.name,
            )
    return None


@dataclass(frozen=True)
class Masters:
    """A design with the masters in force, their certificates, and any obstacle to their use."""

    design: RotorDesign
    certificates: dict[Rotor, str]
    obstacles: dict[Rotor, str]


def masters_in_force(stock: StoredStock, chosen: Collection[str]) -> Masters:
    """Return what readings of either kind in a file rest on. `chosen` are names of gauges."""
    in_use = [gauge.name for gauge in gauges_in_use(stock)]
    if unknown := [name for name in chosen if name not in in_use]:
        raise InputError(
            Message(
                "{name} is not a gauge in use for this design. Those in use: {names}",
                name=unknown[0],
                names=listed(in_use, 10),
            )
        )
    design, certificates, obstacles = stock.design, {}, {}
    for kind in ROTORS:
        gauge, obstacle = master_in_force(stock, kind, chosen)
        if gauge:
            design, certificates[kind] = gauge.applied_to(design), gauge.certificate
        if obstacle:
            obstacles[kind] = obstacle
    return Masters(design, certificates, obstacles)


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
