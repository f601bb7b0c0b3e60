"""Choosing the design, the rotor, the lot and the gauge."""

from collections.abc import Mapping
from dataclasses import replace

from gauges.comparator.registered import RegisteredGauge
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.message import Message
from reports.document.language import ROTOR_WORDS
from rotorqc.actions.gauges import all_gauges, choose_a_gauge, gauges_in_use, master_in_force
from rotorqc.actions.measure_rotor.entry import CHECK_FIRST, NOT_SET_UP, typed_text
from rotorqc.actions.measure_rotor.session import GaugeSession, State
from rotorqc.actions.measure_rotor.workplace import gauge_log
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.checks import log_end, measured_after
from rotorqc.storage.screens import take_over

_INPUTS = ("keyboard", "serial", "simulated")


def set_up(session: GaugeSession, fields: Mapping[str, str]) -> None:
    """Start the session afresh. It takes the gauge over from any other screen."""
    designs, user = session.records.designs, session.records.plant.user
    kind = next((rotor for rotor in ROTORS if rotor == fields.get("kind")), None)
    if fields.get("design") not in designs or kind is None or fields.get("input") not in _INPUTS:
        raise InputError(NOT_SET_UP)
    optional = {
        key: typed_text(fields[key]) for key in ("gauge", "machine", "shift") if fields.get(key)
    }
    old, by_hand = session.state, fields.get("method") == "hand"
    new = State(
        kind=kind,
        lot=typed_text(fields.get("lot", "")),
        operator=user.name if user else typed_text(fields.get("operator", "")),
        input=fields["input"],
        by_hand=by_hand,
        gauge="" if by_hand else optional.get("gauge", ""),
        machine=optional.get("machine", ""),
        shift=optional.get("shift", ""),
        setup=old.setup + 1,
    )
    design, gauge = designs[fields["design"]], None
    if new.input != "simulated" and not by_hand:
        gauge = _chosen_gauge(StoredStock(session.records, design), new)
        design = gauge.applied_to(design) if gauge else design
    new.design_id = session.ledger.design_id(design)
    name = "" if new.input == "simulated" else new.gauge
    new.log = gauge_log(kind, name) if name else session.name
    new.claims = session.workplace.claims(kind, name, gauge, serial=new.input == "serial")
    _carry_master_over(session, new)
    if (old.operator, old.shift) == (new.operator, new.shift):
        new = replace(new, count=old.count, last_rotor_at=old.last_rotor_at)
    if (old.design_id, old.kind, old.input, old.lot) == (new.design_id, kind, new.input, new.lot):
        new = replace(new, recent=old.recent, pattern=old.pattern, alarm=old.alarm)
    take_over(session.ledger, new.claims, session.name)
    session.state = new


def _chosen_gauge(stock: StoredStock, new: State) -> RegisteredGauge | None:
    """Return the registered gauge that was named. Once a design has one, one must be named."""
    gauge, in_use = all_gauges(stock.records).get(new.gauge), gauges_in_use(stock, new.kind)
    in_force, obstacle = master_in_force(stock, new.kind, [new.gauge])
    if gauge in in_use:
        return in_force
    if gauge and gauge.retired:
        raise InputError(Message("The gauge {name} is retired. Choose another.", name=gauge.name))
    if gauge and (gauge.design, gauge.kind) != (stock.design.name, new.kind):
        raise InputError(
            Message(
                "The gauge {name} is for {design}, {kind}. Choose those, or another gauge.",
                name=gauge.name,
                design=gauge.design,
                kind=ROTOR_WORDS[gauge.kind],
            )
        )
    if problem := choose_a_gauge(in_use) if in_use else obstacle:
        raise InputError(problem)
    return None


def _carry_master_over(session: GaugeSession, new: State) -> None:
    """The zero holds if the gauge is the same. No rotor may be left without its closing check."""
    old = session.state
    same = ("design_id", "kind", "input", "by_hand", "log")
    if all(getattr(old, key) == getattr(new, key) for key in same) and not session.is_displaced:
        new.needs_zero, new.zero_decimals, new.flagged = (
            old.needs_zero,
            old.zero_decimals,
            old.flagged,
        )
        return
    if old.design_id and not (session.simulated or session.is_displaced) and session.unchecked:
        raise InputError(CHECK_FIRST)
    log = log_end(session.ledger, new.log)
    if (
        new.by_hand
        or new.input == "simulated"
        or not measured_after(session.ledger, log)
        or log[0].simulated
    ):
        new.needs_zero = True
        return
    # Another screen left rotors unchecked on this gauge. Its zero stays until they are proved.
    before, now = (session.ledger.design(n or 0) for n in (log[0].design_id, new.design_id))
    if before.rotors != now.rotors:
        raise InputError(
            Message(
                "Rotors of {design} still wait for a check of this gauge's master. Choose that "
                "design first, and check the master.",
                design=before.name,
            )
        )
    new.asked = "check"
