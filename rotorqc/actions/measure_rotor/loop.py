"""The inspector's loop: zero, serial, positions, verdict. Each entry is one transaction."""

from collections.abc import Callable, Mapping

from gauges.comparator.wedge import unit_problem
from gauges.patented.surfaces import LARGEST_READING
from metrology.design import EPSILON
from metrology.errors import InputError
from metrology.message import Message
from rotorqc.actions.import_files import Import
from rotorqc.actions.measure_rotor import alarms, master, readings, scanning, sizes
from rotorqc.actions.measure_rotor.entry import GAUGE_TAKEN, MOVED_ON, NOT_SET_UP, NOT_WANTED, Entry
from rotorqc.actions.measure_rotor.session import GaugeSession, Step, Stopped, sizes_read
from rotorqc.actions.measure_rotor.set_up import set_up
from rotorqc.storage.screens import add_token

# Putting the master in place of a rotor takes this many times as long as turning the rotor.
_EXCHANGE_TIME = 3


class Stale(InputError):
    """The page that sent the entry showed an earlier set-up."""


def act(session: GaugeSession, token: str, fields: Mapping[str, str]) -> Stopped | None:
    """Carry out one entry, unless its token shows that this was done already.

    A refusal that changes the session is returned, so that the transaction can end well. Any other
    is raised.
    """
    plant, state = session.records.plant, session.state
    plant.require("measure")
    if not add_token(session.ledger, token):
        return None
    session.tell(None)
    state.operator = plant.user.name if plant.user else state.operator
    refusal = None
    try:
        if fields.get("action") == "setup":
            set_up(session, fields)
        else:
            _carry_out(session, fields)
    except Stopped as error:
        session.tell(error.problems[0], alarm=True)
        refusal = error
    session.save()
    return refusal


def _carry_out(session: GaugeSession, fields: Mapping[str, str]) -> None:
    state, action = session.state, fields.get("action", "")
    if state.design_id is None:
        raise InputError(NOT_SET_UP)
    if session.is_displaced:
        raise InputError(GAUGE_TAKEN)
    if fields.get("setup") not in (None, str(state.setup)):
        raise Stale(
            Message(
                "That entry was not taken: the rotor, design or lot was changed in another tab. "
                "Check the top of this page, then press Esc."
            )
        )
    step = session.step()
    is_entry = action in ("enter", "indicator")
    if (is_entry or action == "undo") and fields.get("place") not in (None, session.place(step)):
        raise InputError(MOVED_ON)
    questioned, state.questioned = state.questioned, None
    if is_entry:
        _enter(session, step, Entry.of(fields, from_indicator=action == "indicator"))
    elif action == "confirm" and questioned and step == "serial":
        scanning.begin(session, questioned)
    elif action == "confirm" and questioned and step == "size":
        sizes.take_reading(session, float(questioned))
    elif action == "alarm":
        alarms.answer_alarm(session, fields)
    elif action in _COMMANDS and not (state.by_hand and action in ("master", "zero")):
        _COMMANDS[action](session)
        state.just_finished = False
    else:
        raise InputError(NOT_WANTED)


def _enter(session: GaugeSession, step: Step, entry: Entry) -> None:
    state = session.state
    shown = entry.in_mm(session.unit)
    if step == "held" and entry.text in ("", state.serial):
        state.asked = None
    elif step in ("setup", "held"):
        raise InputError(NOT_WANTED)
    elif step == "size" and state.just_finished and _is_surplus(session, entry, shown):
        _doubt_for_surplus(session, entry, shown or 0.0)
    elif step == "size":
        _refuse_if_too_soon(session, entry, session.workplace.least_interval)
        sizes.take_entry(session, entry)
    elif step in ("serial", "reason") or _may_skip_check(session, step, entry, shown):
        _enter_text(session, step, entry, shown)
    elif shown is None and (entry.text or not session.simulated):
        # It is likely the next rotor's serial, whose readings would follow and land here.
        session.stop(entry.not_a_reading)
    else:
        if shown is not None:
            _check_reading(session, step, entry, shown)
        if step == "reading":
            readings.take_reading(session, shown)
        else:
            master.take_reading(session, shown, entry)


def _may_skip_check(session: GaugeSession, step: Step, entry: Entry, shown: float | None) -> bool:
    """A routine check that fell due during an outage could not be seen. It waits for the queue."""
    is_routine = step == "check" and not (session.state.asked or session.master_wanted())
    return is_routine and entry.late and bool(entry.text) and not _is_near_zero(session, shown)


def _is_near_zero(session: GaugeSession, shown: float | None) -> bool:
    zero = 0.0 if session.state.by_hand else session.last_check.zero
    return shown is not None and abs(shown - zero) <= LARGEST_READING + EPSILON


def _enter_text(session: GaugeSession, step: Step, entry: Entry, shown: float | None) -> None:
    if not _is_near_zero(session, shown) and sizes.is_stray_size(session, entry):
        session.state.questioned = entry.text if entry.text.isdigit() and step == "serial" else None
        raise Stopped(Message("That size was not taken, because none is due. Scan a serial."))
    if not (entry.from_indicator or _is_near_zero(session, shown)):
        (scanning.give_reason if step == "reason" else scanning.scan)(session, entry)
        return
    if shown is None or not session.state.just_finished:
        raise InputError(NOT_WANTED)
    _doubt_for_surplus(session, entry, shown)


def _is_surplus(session: GaugeSession, entry: Entry, shown: float | None) -> bool:
    return _is_near_zero(session, shown) and not sizes.can_be_due(session, entry)


def _doubt_for_surplus(session: GaugeSession, entry: Entry, shown: float) -> None:
    _refuse_if_too_soon(session, entry, session.workplace.least_interval)
    readings.add_surplus(session, shown - session.last_check.zero)
    raise Stopped(
        Message(
            "One reading too many. {serial} is in doubt: scan it and measure it again.",
            serial=session.state.serial,
        )
    )


def _refuse_if_too_soon(session: GaugeSession, entry: Entry, least_interval: float) -> None:
    before, session.state.last_reading_at = session.state.last_reading_at, entry.at
    if entry.at is not None and before is not None and abs(entry.at - before) < least_interval:
        raise TooSoon(
            Message(
                "That reading came {seconds:.1f} s after the last one, and was not taken. Was the "
                "button pressed twice?",
                seconds=abs(entry.at - before),
            )
        )


class TooSoon(Stopped):
    """A double trigger. The entries after it are still in their places."""


def _check_reading(session: GaugeSession, step: Step, entry: Entry, shown: float) -> None:
    """Stop where a number cannot be the reading that is due."""
    state = session.state
    problem: str | None = None
    is_exchange = step == "check" and state.just_finished
    _refuse_if_too_soon(
        session, entry, session.workplace.least_interval * (_EXCHANGE_TIME if is_exchange else 1)
    )
    if step == "zero":
        if abs(shown) > LARGEST_READING and scanning.is_serial(session, entry.text):
            problem = Message(
                "{text} is a serial, and was not taken. Read the master.", text=entry.text
            )
    elif not _is_near_zero(session, shown):
        problem = Message(
            "{text} is over 1 mm from the master, and was not taken. If it is a reading, seat the "
            "part and check the indicator's unit.",
            text=entry.text,
        )
    if entry.shown and not problem:
        resolution = session.design.of(state.kind).gauge.indicator_resolution
        decimals = None if step == "zero" else state.zero_decimals
        problem = unit_problem(entry.shown, session.unit, resolution, decimals)
    if problem:
        session.stop(problem)
        raise Stopped(problem)


def _undo(session: GaugeSession) -> None:
    if session.state.fresh_checks:
        master.take_back(session)
    elif not (session.state.asked in (None, "held") and readings.call_off(session)):
        has_sizes = session.state.by_hand or sizes_read(session.rotor())
        (sizes.take_back if has_sizes else readings.take_back_reading)(session)


def _cancel(session: GaugeSession) -> None:
    state = session.state
    if state.asked in (None, "held") and not readings.call_off(session):
        readings.forget_if_unread(session)
        state.serial = None
    state.asked = None


def _ask_for_set_up(session: GaugeSession) -> None:
    session.state.asked = "setup"


_COMMANDS: dict[str, Callable[[GaugeSession], None]] = {
    "undo": _undo,
    "cancel": _cancel,
    "remeasure": scanning.ask_for_reason,
    "next": sizes.go_to_next_size,
    "master": master.ask_for_check,
    "zero": master.ask_for_zero,
    "change": _ask_for_set_up,
}


def show_stored_file(session: GaugeSession, setup: int, plan: Import, notice: str) -> None:
    """Show a file that was stored. One rotor's verdict is shown, if the screen has not moved on."""
    state, parts = session.state, plan.lot.parts
    if len(parts) == 1 and state.setup == setup and session.step() == "serial":
        state.serial, state.just_finished = parts[0].measurement.serial, False
    session.tell(notice)
    session.save()
