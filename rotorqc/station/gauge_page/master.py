"""Reading the master: the zero, the checks, and taking one back."""

from gauges.comparator.comparator import LARGEST_READING
from metrology.errors import InputError
from metrology.history.master_log import Outcome, outcome_of
from metrology.message import Message, listed
from rotorqc.records.corrections import take_back_check
from rotorqc.records.histories import master_check
from rotorqc.records.ledger import now
from rotorqc.records.schema import checks, passes
from rotorqc.station.gauge_page import rotors
from rotorqc.station.gauge_page.desk import GaugeSession
from rotorqc.station.gauge_page.entry import Entry

_MOST_NAMED = 200


def ask_for_check(desk: GaugeSession) -> None:
    """Ask for the master now, before a check is due."""
    desk.state.asked = None if desk.master_wanted() else "check"


def ask_for_zero(desk: GaugeSession) -> None:
    """For an indicator that was knocked or replaced. Esc calls it off."""
    desk.state.asked = "zero"
    if desk.unchecked:
        desk.tell(
            Message(
                "A new zero puts the rotors since the last check in doubt ({n}). If the master "
                "can still be read, press F8 instead.",
                n=len(desk.unchecked),
            ),
            alarm=True,
        )


def take_reading(desk: GaugeSession, shown: float | None, entry: Entry) -> None:
    """Store a reading of the master. `shown` is in mm, and None from the simulated indicator."""
    state = desk.state
    outcome: Outcome = "zero"
    if state.asked == "zero" or desk.master_wanted() == "zero":
        shown = zero = shown or 0.0
        state.zero_decimals = entry.shown.decimals if entry.shown else None
    else:
        zero = desk.last_check.zero
        shown = zero if shown is None else shown
        limit = desk.rules.drift_limit or desk.design.drift_limit
        outcome = outcome_of(master_check(desk.last_check), shown, limit)
    if outcome == "off" and state.just_finished:
        rotors.doubt_if_surplus(desk, shown - zero)
    _tell(desk, outcome, shown, zero)
    check_id = desk.ledger.add(
        checks,
        desk=state.log,
        gauge=desk.gauge_name,
        design_id=state.design_id,
        kind=state.kind,
        recorded=now(),
        operator=state.operator,
        shown=shown,
        zero=zero,
        outcome=outcome,
        simulated=desk.simulated,
    )
    state.fresh_checks.append(check_id)
    state.asked, state.needs_zero, state.just_finished = None, False, False


def _tell(desk: GaugeSession, outcome: Outcome, shown: float, zero: float) -> None:
    drift = 1000 * (shown - zero)
    if outcome == "good":
        desk.tell(Message("The master reads true ({drift:+.1f} µm).", drift=drift))
    elif outcome == "off":
        notice = Message(
            "The master reads {drift:+.1f} µm, which is outside the limit. Clean it, seat it and "
            "read it again. Until then these are in doubt: {serials}",
            drift=drift,
            serials=listed(_unchecked(desk, flag=False), _MOST_NAMED),
        )
        desk.tell(notice, alarm=True)
    elif outcome == "drifted":
        notice = Message(
            "The master has drifted by {drift:+.1f} µm. Flagged, to be measured again: {serials}",
            drift=drift,
            serials=listed(_unchecked(desk, flag=True), _MOST_NAMED),
        )
        desk.tell(notice, alarm=True)
    elif desk.unchecked and not desk.log[0].simulated:
        serials = listed(_unchecked(desk, flag=True), _MOST_NAMED)
        desk.tell(Message("Flagged, to be measured again: {serials}", serials=serials), alarm=True)
    elif abs(zero) > LARGEST_READING:
        notice = Message(
            "The master shows {shown:g} mm, not zero. If that was a mistake, press F2.", shown=zero
        )
        desk.tell(notice, alarm=True)


def _unchecked(desk: GaugeSession, *, flag: bool) -> list[str]:
    """The serials of the rotors since the last good check. With `flag`, the desk remembers them."""
    rows = desk.ledger.rows(passes.select().where(passes.c.id.in_(desk.unchecked)))
    found = desk.stock.by_id(row.rotor_id for row in rows)
    names = []
    for rotor in (found[n] for n in sorted(found) if found[n].place != "void"):
        serial = rotor.history.serial
        names.append(Message("{serial} (in a motor!)", serial=serial) if rotor.build else serial)
        if flag and not rotor.build and serial not in desk.state.flagged:
            desk.state.flagged.append(serial)
    return names


def take_back(desk: GaugeSession) -> None:
    """Take back the last reading of the master, which is then asked for again."""
    state = desk.state
    check = desk.ledger.row(checks.select().where(checks.c.id == state.fresh_checks.pop()))
    if check is None:
        raise InputError(Message("There is no reading to take back."))
    take_back_check(desk.ledger, check.id, state.operator, "taken back at the gauge")
    if check.outcome == "zero":
        state.needs_zero = not state.fresh_checks
    state.asked = None if check.outcome == "zero" else "check"
    desk.tell(Message("The reading of the master is taken back."))
