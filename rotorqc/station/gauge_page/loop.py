"""The inspector's loop: zero, serial, positions, verdict. Each entry is one transaction."""

from collections.abc import Callable, Mapping

import sqlalchemy as sa

from gauges.comparator.comparator import LARGEST_READING
from gauges.comparator.wedge import unit_problem
from gauges.files.units import MM_PER_UNIT
from metrology.design import EPSILON
from metrology.errors import InputError
from metrology.message import Message
from rotorqc.records.schema import entries
from rotorqc.station.gauge_page import lot_chart, master, rotors, serials
from rotorqc.station.gauge_page.desk import GaugeSession, Step, Stopped
from rotorqc.station.gauge_page.entry import Entry
from rotorqc.station.gauge_page.set_up import set_up

# Putting the master in place of a rotor takes this many times as long as turning the rotor.
_EXCHANGE_TIME = 3


class Stale(InputError):
    """The page that sent the entry showed an earlier set-up."""


def act(
    desk: GaugeSession, token: str, fields: Mapping[str, str], user: str | None
) -> Stopped | None:
    """Carry out one entry, unless its token shows that this was done already.

    A refusal that changes the desk is returned, so that the transaction can end well. Any other
    is raised.
    """
    connection, state = desk.ledger.connection, desk.state
    if connection.scalar(sa.select(entries.c.token).where(entries.c.token == token)):
        return None
    connection.execute(entries.insert(), {"token": token})
    desk.tell(None)
    state.operator = user or state.operator
    refusal = None
    try:
        if fields.get("action") == "setup":
            set_up(desk, fields, user)
        else:
            _carry_out(desk, fields)
    except Stopped as error:
        desk.tell(error.problems[0], alarm=True)
        refusal = error
    desk.save()
    return refusal


def _carry_out(desk: GaugeSession, fields: Mapping[str, str]) -> None:
    state, action = desk.state, fields.get("action", "")
    if state.design_id is None:
        raise InputError(Message("Choose the design and the lot first."))
    if desk.is_displaced:
        raise InputError(Message("That entry was not taken: another screen is using this gauge."))
    if fields.get("setup") not in (None, str(state.setup)):
        raise Stale(
            Message(
                "That entry was not taken: the rotor, design or lot was changed in another tab. "
                "Check the top of this page, then press Esc."
            )
        )
    step = desk.step()
    is_entry = action in ("enter", "indicator")
    if (is_entry or action == "undo") and fields.get("place") not in (None, desk.place(step)):
        raise InputError(
            Message(
                "That entry was not taken, because the station has moved on. Follow the prompt."
            )
        )
    questioned, state.questioned = state.questioned, None
    if is_entry:
        _enter(desk, step, Entry.of(fields, from_indicator=action == "indicator"))
    elif action == "confirm" and questioned and step == "serial":
        serials.begin(desk, questioned)
    elif action == "alarm":
        lot_chart.answer_alarm(desk, fields)
    elif action in _COMMANDS:
        _COMMANDS[action](desk)
        state.just_finished = False
    else:
        raise _not_wanted()


def _not_wanted() -> InputError:
    return InputError(
        Message("That entry is not wanted now, and was not taken. Follow the prompt.")
    )


def _enter(desk: GaugeSession, step: Step, entry: Entry) -> None:
    state = desk.state
    shown = None
    if entry.shown:
        shown = entry.shown.value * MM_PER_UNIT[entry.shown.unit or desk.unit]
    if step == "held" and entry.text in ("", state.serial):
        state.asked = None
    elif step in ("setup", "held"):
        raise _not_wanted()
    elif step in ("serial", "reason") or _may_skip_check(desk, step, entry, shown):
        _enter_text(desk, step, entry, shown)
    elif shown is None and (entry.text or not desk.simulated):
        # It is likely the next rotor's serial, whose readings would follow and land here.
        desk.stop(
            Message(
                "{text} is not a reading, and was not taken. A reading looks like 0.004.",
                text=repr(entry.text[:30]),
            )
        )
    else:
        if shown is not None:
            _check_reading(desk, step, entry, shown)
        if step == "reading":
            rotors.take_reading(desk, shown)
        else:
            master.take_reading(desk, shown, entry)


def _may_skip_check(desk: GaugeSession, step: Step, entry: Entry, shown: float | None) -> bool:
    """A routine check that fell due during an outage could not be seen. It waits for the queue."""
    is_routine = step == "check" and not (desk.state.asked or desk.master_wanted())
    return is_routine and entry.late and bool(entry.text) and not _is_near_zero(desk, shown)


def _is_near_zero(desk: GaugeSession, shown: float | None) -> bool:
    return shown is not None and abs(shown - desk.last_check.zero) <= LARGEST_READING + EPSILON


def _enter_text(desk: GaugeSession, step: Step, entry: Entry, shown: float | None) -> None:
    if not (entry.from_indicator or _is_near_zero(desk, shown)):
        (serials.give_reason if step == "reason" else serials.scan)(desk, entry)
        return
    if shown is None or not desk.state.just_finished:
        raise _not_wanted()
    _refuse_if_too_soon(desk, entry, desk.rules.least_interval)
    rotors.add_surplus(desk, shown - desk.last_check.zero)
    raise Stopped(
        Message(
            "One reading too many. {serial} is in doubt: scan it and measure it again.",
            serial=desk.state.serial,
        )
    )


def _refuse_if_too_soon(desk: GaugeSession, entry: Entry, least_interval: float) -> None:
    before, desk.state.last_reading_at = desk.state.last_reading_at, entry.at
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


def _check_reading(desk: GaugeSession, step: Step, entry: Entry, shown: float) -> None:
    """Stop where a number cannot be the reading that is due."""
    state = desk.state
    problem: str | None = None
    is_exchange = step == "check" and state.just_finished
    _refuse_if_too_soon(
        desk, entry, desk.rules.least_interval * (_EXCHANGE_TIME if is_exchange else 1)
    )
    if step == "zero":
        if abs(shown) > LARGEST_READING and serials.is_serial(desk, entry.text):
            problem = Message(
                "{text} is a serial, and was not taken. Read the master.", text=entry.text
            )
    elif not _is_near_zero(desk, shown):
        problem = Message(
            "{text} is over 1 mm from the master, and was not taken. If it is a reading, seat the "
            "part and check the indicator's unit.",
            text=entry.text,
        )
    if entry.shown and not problem:
        resolution = desk.design.of(state.kind).gauge.indicator_resolution
        decimals = None if step == "zero" else state.zero_decimals
        problem = unit_problem(entry.shown, desk.unit, resolution, decimals)
    if problem:
        desk.stop(problem)
        raise Stopped(problem)


def _undo(desk: GaugeSession) -> None:
    if desk.state.fresh_checks:
        master.take_back(desk)
    elif not (desk.state.asked in (None, "held") and rotors.call_off(desk)):
        rotors.take_back_reading(desk)


def _cancel(desk: GaugeSession) -> None:
    state = desk.state
    if state.asked in (None, "held") and not rotors.call_off(desk):
        rotors.forget_if_unread(desk)
        state.serial = None
    state.asked = None


def _ask_for_set_up(desk: GaugeSession) -> None:
    desk.state.asked = "setup"


_COMMANDS: dict[str, Callable[[GaugeSession], None]] = {
    "undo": _undo,
    "cancel": _cancel,
    "remeasure": serials.ask_for_reason,
    "master": master.ask_for_check,
    "zero": master.ask_for_zero,
    "change": _ask_for_set_up,
}
