"""Taking a rotor's readings, and taking them back."""

import time
from dataclasses import replace
from datetime import datetime

import sqlalchemy as sa

from gauges.comparator.comparator import Comparator
from gauges.comparator.indicators.simulated import simulated_reading
from metrology.errors import InputError
from metrology.history.events import Measuring
from metrology.history.latest_measuring import current_in_turn
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import judge
from metrology.message import Message
from rotorqc.records.corrections import correct_rotor
from rotorqc.records.ledger import now
from rotorqc.records.schema import passes, readings
from rotorqc.records.stock import SIMULATED
from rotorqc.station.gauge_page import lot_chart
from rotorqc.station.gauge_page.desk import GaugeSession

_RECENT = 6  # rotors that the screen lists
_NEW_SHIFT_S = 6 * 3600  # after so long without a rotor, the count starts again
_IDENTICAL = Message("every position gave the same reading; check that the rotor was turned")


def _in_gauge(desk: GaugeSession) -> tuple[Standing, Measuring]:
    rotor = desk.rotor()
    if rotor is None or rotor.current is None:
        raise InputError(Message("There is no reading to take back."))
    return rotor, rotor.current


def take_reading(desk: GaugeSession, shown: float | None) -> None:
    """Store the next position. `shown` is in mm, and None from the simulated indicator."""
    state = desk.state
    rotor, one = _in_gauge(desk)
    taken = desk.taken(rotor)
    if shown is None:
        reading = simulated_reading(desk.design, state.kind, rotor.history.serial, len(taken))
    else:
        reading = round(shown - desk.last_check.zero, 9)
    taken.append(reading)
    _record(desk, rotor, one, taken, position=len(taken), reading=reading)
    state.fresh_checks = []
    state.just_finished = len(taken) == desk.design.rotors.positions(state.kind)
    if state.just_finished:
        _count(desk, rotor.history.number)
        lot_chart.watch(desk, rotor.history.number)


def _count(desk: GaugeSession, rotor_id: int) -> None:
    state = desk.state
    if time.time() - state.last_rotor_at > _NEW_SHIFT_S:
        state.count, state.recent = 0, []
    if rotor_id not in state.recent:
        state.count += 1
    state.recent = [rotor_id, *(n for n in state.recent if n != rotor_id)][:_RECENT]
    state.last_rotor_at = time.time()


def take_back_reading(desk: GaugeSession) -> None:
    """Take back the rotor's last reading, if no check of the master has followed it."""
    rotor, one = _in_gauge(desk)
    if obstacle := obstacle_to_measuring(rotor):
        raise InputError(obstacle)
    taken = desk.taken(rotor)
    if not taken or not desk.is_ours(rotor) or desk.master_wanted():
        raise InputError(Message("There is no reading to take back."))
    if rotor.measure_again:
        raise InputError(Message("This rotor is in doubt. Scan it and measure it again."))
    if one.number not in desk.unchecked:
        raise InputError(
            Message("This rotor was read before the last master check. F4 measures it again.")
        )
    desk.state.asked = None
    _record(desk, rotor, one, taken[:-1], position=len(taken), reading=None)


def _measurement(
    desk: GaugeSession, serial: str, taken: list[float], lot: str | None
) -> Measurement:
    state = desk.state
    gauge, count = Comparator(desk.design, state.kind), desk.design.rotors.positions(state.kind)
    values = [[gauge.pi(value)] for value in taken] + [[]] * (count - len(taken))
    moment = datetime.now().replace(microsecond=0)
    measurement = gauge.measurement(serial, values, lot=lot, operator=state.operator, time=moment)
    notes = [SIMULATED] if desk.simulated else []
    if len(taken) == count and len(set(taken)) == 1:
        notes.append(_IDENTICAL)
    return replace(measurement, notes=tuple(notes))


def _record(
    desk: GaugeSession,
    rotor: Standing,
    one: Measuring,
    taken: list[float],
    *,
    position: int,
    reading: float | None,
) -> None:
    ledger = desk.ledger
    ledger.add(
        readings,
        pass_id=one.number,
        check_id=desk.last_check.id,
        position=position,
        reading=reading,
        recorded=now(),
        operator=desk.state.operator,
        reason="taken back by the inspector" if reading is None else None,
    )
    lot = ledger.connection.scalar(sa.select(passes.c.lot).where(passes.c.id == one.number))
    measurement = _measurement(desk, rotor.history.serial, taken, lot) if taken else None
    ledger.add_result(rotor.history.number, one.number, desk.design, measurement)


def call_off(desk: GaugeSession) -> bool:
    """Call off a new pass that has no reading yet. Returns whether there was one to call off."""
    rotor = desk.rotor()
    if rotor is None or rotor.part or not desk.is_open(rotor):
        return False
    *earlier, new = current_in_turn(rotor.history.passes)
    if not earlier:
        return False
    desk.ledger.add_correction("call-off", new.number, desk.state.operator, "before any reading")
    before = earlier[-1]
    desk.ledger.index_rotor(rotor.history.number, before.result, before.measurement)
    desk.state.asked = None
    return True


def forget_if_unread(desk: GaugeSession) -> None:
    """A serial that is left before any reading was a slip. It must not stay in the stock."""
    rotor = desk.rotor()
    if (
        not (rotor and rotor.current and desk.is_open(rotor))
        or rotor.blocked
        or len(rotor.history.passes) > 1
    ):
        return
    if not desk.ledger.row(readings.select().where(readings.c.pass_id == rotor.current.number)):
        correct_rotor(desk.stock, rotor, "void", desk.state.operator, "left before any reading")


def add_surplus(desk: GaugeSession, reading: float) -> None:
    """Record that a further reading followed the rotor that was just finished."""
    _, one = _in_gauge(desk)
    state = desk.state
    desk.ledger.add_correction(
        "surplus", one.number, state.operator, "one reading too many", reading
    )
    state.just_finished = False
    if state.serial and state.serial not in state.flagged:
        state.flagged.append(state.serial)


def doubt_if_surplus(desk: GaugeSession, reading: float) -> None:
    """A bad reading of the master, straight after a rotor, may be that rotor's last tooth.

    That matters if the rotor would fail with it.
    """
    rotor = desk.rotor()
    if rotor and rotor.part and rotor.part.usable:
        taken = [*desk.taken(rotor)[1:], reading]
        if not judge(
            desk.stock.design, _measurement(desk, rotor.history.serial, taken, None)
        ).usable:
            add_surplus(desk, reading)
