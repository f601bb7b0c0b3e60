"""Taking a rotor's readings, and taking them back."""

import time
from dataclasses import replace
from datetime import datetime

from gauges.comparator.comparator import Comparator
from gauges.comparator.indicators.simulated import simulated_reading
from metrology.errors import InputError
from metrology.history.events import Measuring
from metrology.history.latest_measuring import in_turn
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.measurement.measurement import NOT_TURNED, Measurement
from metrology.measurement.verdict import judge
from metrology.message import Message
from rotorqc.actions.corrections import correct_rotor
from rotorqc.actions.measure_rotor import alarms
from rotorqc.actions.measure_rotor.session import GaugeSession
from rotorqc.actions.stock import SIMULATED
from rotorqc.storage.rotors import add_result, index_rotor, measuring_row, readings_of

_RECENT = 6  # rotors that the screen lists
_NEW_SHIFT_S = 6 * 3600  # after so long without a rotor, the count starts again


def in_gauge(session: GaugeSession) -> tuple[Standing, Measuring]:
    """Return the rotor that is being measured, with its current measuring."""
    rotor = session.rotor()
    if rotor is None or rotor.current is None:
        raise InputError(Message("There is no reading to take back."))
    return rotor, rotor.current


def take_reading(session: GaugeSession, shown: float | None) -> None:
    """Store the next position. `shown` is in mm, and None from the simulated indicator."""
    state = session.state
    rotor, one = in_gauge(session)
    taken = session.taken(rotor)
    if shown is None:
        reading = simulated_reading(session.design, state.kind, rotor.history.serial, len(taken))
    else:
        reading = round(shown - session.last_check.zero, 9)
    taken.append(reading)
    result = _record(session, rotor, one, taken, position=len(taken), reading=reading)
    state.fresh_checks = []
    state.just_finished = len(taken) == session.design.rotors.positions(state.kind)
    if state.just_finished:
        finish(session, rotor, result)


def finish(session: GaugeSession, rotor: Standing, result: int) -> None:
    """Count a rotor whose last reading is the result with this id, and watch its lot."""
    state, rotor_id = session.state, rotor.history.number
    alarms.watch(session, result)
    if time.time() - state.last_rotor_at > _NEW_SHIFT_S:
        state.count, state.recent = 0, []
    if rotor_id not in state.recent:
        state.count += 1
    state.recent = [rotor_id, *(n for n in state.recent if n != rotor_id)][:_RECENT]
    state.last_rotor_at = time.time()


def take_back_reading(session: GaugeSession) -> None:
    """Take back the rotor's last reading, if no check of the master has followed it."""
    rotor, one = in_gauge(session)
    if obstacle := obstacle_to_measuring(rotor):
        raise InputError(obstacle)
    taken = session.taken(rotor)
    if not taken or not session.is_ours(rotor) or session.master_wanted():
        raise InputError(Message("There is no reading to take back."))
    if rotor.measure_again:
        raise InputError(Message("This rotor is in doubt. Scan it and measure it again."))
    if one.number not in session.unchecked:
        raise InputError(
            Message("This rotor was read before the last master check. F4 measures it again.")
        )
    session.state.asked = None
    _record(session, rotor, one, taken[:-1], position=len(taken), reading=None)


def _measurement(
    session: GaugeSession, serial: str, taken: list[float], lot: str | None
) -> Measurement:
    state = session.state
    gauge, count = (
        Comparator(session.design, state.kind),
        session.design.rotors.positions(state.kind),
    )
    values = [[gauge.pi(value)] for value in taken] + [[]] * (count - len(taken))
    moment = datetime.now().replace(microsecond=0)
    measurement = gauge.measurement(serial, values, lot=lot, operator=state.operator, time=moment)
    notes = [SIMULATED] if session.simulated else []
    if measurement.is_flat:
        notes.append(NOT_TURNED)
    return replace(measurement, notes=tuple(notes))


def _record(
    session: GaugeSession,
    rotor: Standing,
    one: Measuring,
    taken: list[float],
    *,
    position: int,
    reading: float | None,
) -> int:
    """Store a reading, or with None its taking back, and return the id of the new result."""
    ledger = session.ledger
    ledger.add(
        "readings",
        pass_id=one.number,
        check_id=session.last_check.id,
        position=position,
        reading=reading,
        operator=session.state.operator,
        reason="taken back by the inspector" if reading is None else None,
    )
    serial, lot = rotor.history.serial, lot_in_gauge(session)
    return store_result(session, _measurement(session, serial, taken, lot) if taken else None)


def lot_in_gauge(session: GaugeSession) -> str | None:
    """Return the lot in which the current measuring was begun."""
    lot: str | None = measuring_row(session.ledger, in_gauge(session)[1].number).lot
    return lot


def store_result(session: GaugeSession, measurement: Measurement | None) -> int:
    """Store what the current measuring has found so far, and return the id of that result."""
    rotor, one = in_gauge(session)
    verdict = judge(session.design, measurement).verdict if measurement else "incomplete"
    return add_result(session.ledger, rotor.history.number, one.number, measurement, verdict)


def call_off(session: GaugeSession) -> bool:
    """Call off a new measuring that has no reading yet. Return whether there was one."""
    rotor = session.rotor()
    if rotor is None or rotor.part or not session.is_open(rotor):
        return False
    *earlier, new = (versions[-1] for versions in in_turn(rotor.history.measurings))
    if not earlier:
        return False
    session.ledger.add_correction(
        "call-off", new.number, session.state.operator, "before any reading"
    )
    before = earlier[-1]
    index_rotor(session.ledger, rotor.history.number, before.result, before.measurement)
    session.state.asked = None
    return True


def forget_if_unread(session: GaugeSession) -> None:
    """A serial that is left before any reading was a slip. It must not stay in the stock."""
    rotor = session.rotor()
    if (
        not (rotor and rotor.current and session.is_open(rotor))
        or rotor.blocked
        or len(rotor.history.measurings) > 1
    ):
        return
    if rotor.part is None and not readings_of(session.ledger, rotor.current.number):
        correct_rotor(session.stock, rotor, "void", "left before any reading")


def add_surplus(session: GaugeSession, reading: float) -> None:
    """Record that a further reading followed the rotor that was just finished."""
    _, one = in_gauge(session)
    state = session.state
    session.ledger.add_correction(
        "surplus", one.number, state.operator, "one reading too many", reading
    )
    state.just_finished = False
    if state.serial and state.serial not in state.flagged:
        state.flagged.append(state.serial)


def doubt_if_surplus(session: GaugeSession, reading: float) -> None:
    """A bad reading of the master, straight after a rotor, may be that rotor's last tooth.

    That matters if the rotor would fail with it.
    """
    rotor = session.rotor()
    if rotor and rotor.part and rotor.part.usable:
        taken = [*session.taken(rotor)[1:], reading]
        if not judge(
            session.stock.design, _measurement(session, rotor.history.serial, taken, None)
        ).usable:
            add_surplus(session, reading)
