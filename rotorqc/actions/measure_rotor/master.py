"""Reading the master: the zero, the checks, and taking one back."""

from gauges.patented.surfaces import LARGEST_READING
from metrology.history.master_log import Outcome, outcome_of
from metrology.message import Message, listed
from rotorqc.actions.corrections import take_back_check
from rotorqc.actions.measure_rotor import readings
from rotorqc.actions.measure_rotor.entry import Entry
from rotorqc.actions.measure_rotor.session import GaugeSession
from rotorqc.storage.checks import master_check

_MOST_NAMED = 200


def ask_for_check(session: GaugeSession) -> None:
    """Ask for the master now, before a check is due."""
    session.state.asked = None if session.master_wanted() else "check"


def ask_for_zero(session: GaugeSession) -> None:
    """For an indicator that was knocked or replaced. Esc calls it off."""
    session.state.asked = "zero"
    if session.unchecked:
        session.tell(
            Message(
                "A new zero puts the rotors since the last check in doubt ({n}). If the master "
                "can still be read, press F8 instead.",
                n=len(session.unchecked),
            ),
            alarm=True,
        )


def take_reading(session: GaugeSession, shown: float | None, entry: Entry) -> None:
    """Store a reading of the master. `shown` is in mm, and None from the simulated indicator."""
    state = session.state
    outcome: Outcome = "zero"
    if state.asked == "zero" or session.master_wanted() == "zero":
        shown = zero = shown or 0.0
        state.zero_decimals = entry.shown.decimals if entry.shown else None
    else:
        zero = session.last_check.zero
        shown = zero if shown is None else shown
        limit = session.workplace.drift_limit or session.design.drift_limit
        outcome = outcome_of(master_check(session.last_check), shown, limit)
    if outcome == "off" and state.just_finished:
        readings.doubt_if_surplus(session, shown - zero)
    _tell(session, outcome, shown, zero)
    check_id = session.ledger.add(
        "checks",
        desk=state.log,
        gauge=session.gauge_name,
        design_id=state.design_id,
        kind=state.kind,
        operator=state.operator,
        shown=shown,
        zero=zero,
        outcome=outcome,
        simulated=session.simulated,
    )
    state.fresh_checks.append(check_id)
    state.asked, state.needs_zero, state.just_finished = None, False, False


def _tell(session: GaugeSession, outcome: Outcome, shown: float, zero: float) -> None:
    drift = 1000 * (shown - zero)
    if outcome == "good":
        session.tell(Message("The master reads true ({drift:+.1f} µm).", drift=drift))
    elif outcome == "off":
        notice = Message(
            "The master reads {drift:+.1f} µm, which is outside the limit. Clean it, seat it and "
            "read it again. Until then these are in doubt: {serials}",
            drift=drift,
            serials=listed(_unchecked(session, flag=False), _MOST_NAMED),
        )
        session.tell(notice, alarm=True)
    elif outcome == "drifted":
        notice = Message(
            "The master has drifted by {drift:+.1f} µm. Flagged, to be measured again: {serials}",
            drift=drift,
            serials=listed(_unchecked(session, flag=True), _MOST_NAMED),
        )
        session.tell(notice, alarm=True)
    elif session.unchecked and not session.log[0].simulated:
        serials = listed(_unchecked(session, flag=True), _MOST_NAMED)
        session.tell(
            Message("Flagged, to be measured again: {serials}", serials=serials), alarm=True
        )
    elif abs(zero) > LARGEST_READING:
        notice = Message(
            "The master shows {shown:g} mm, not zero. If that was a mistake, press F2.", shown=zero
        )
        session.tell(notice, alarm=True)


def _unchecked(session: GaugeSession, *, flag: bool) -> list[str]:
    """The serials since the last good check. With `flag`, the session remembers them."""
    rotors = session.stock.by_id(session.unchecked.values())
    names = []
    for rotor in (rotors[n] for n in sorted(rotors) if rotors[n].place != "void"):
        serial = rotor.history.serial
        names.append(Message("{serial} (in a motor!)", serial=serial) if rotor.build else serial)
        if flag and not rotor.build and serial not in session.state.flagged:
            session.state.flagged.append(serial)
    return names


def take_back(session: GaugeSession) -> None:
    """Take back the last reading of the master, which is then asked for again."""
    state = session.state
    check = take_back_check(
        session.records, state.fresh_checks.pop(), "taken back at the gauge", fresh=True
    )
    if check.outcome == "zero":
        state.needs_zero = not state.fresh_checks
    state.asked = None if check.outcome == "zero" else "check"
    session.tell(Message("The reading of the master is taken back."))
