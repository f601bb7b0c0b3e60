"""Taking the readings of a rotor's sizes, such as those of a micrometer, and taking them back."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from gauges.comparator.indicators.simulated import simulated_size
from gauges.comparator.wedge import typed_size
from metrology.errors import InputError
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.measurement.estimate import estimate, is_absurd, needed_sizes, slip_in
from metrology.message import Message
from rotorqc.actions.measure_rotor import readings
from rotorqc.actions.measure_rotor.entry import NOT_WANTED, Entry
from rotorqc.actions.measure_rotor.session import GaugeSession, Stopped, sizes_read
from rotorqc.actions.stock import SIMULATED


def size_in(session: GaugeSession, entry: Entry) -> float | None:
    """Return the length in an entry, in mm, or None if it holds none."""
    return typed_size(entry.text, "mm" if entry.from_indicator else session.unit)


def is_stray_size(session: GaugeSession, entry: Entry) -> bool:
    """Whether an entry is a reading of one of the sizes. Such an entry must not become a serial."""
    length = size_in(session, entry)
    is_near = length is not None and any(not is_absurd(size, length) for size in session.sizes)
    return is_near and not entry.text.isdigit()


def take_entry(session: GaugeSession, entry: Entry) -> None:
    """Store the next reading. One that looks like a slip waits for the inspector's yes."""
    rotor = readings.in_gauge(session)[0]
    size, length = session.next_size(rotor), size_in(session, entry)
    if size is None:
        raise InputError(NOT_WANTED)
    if session.simulated and not entry.text:
        count = len(sizes_read(rotor).get(size.name, ()))
        length = simulated_size(size.nominal, f"{rotor.history.serial} {size.name}", count)
    if length is None or is_absurd(size, length):
        # It is likely the next rotor's serial, whose readings would follow and land here.
        session.stop(
            Message(
                "{text} is not the size that is due, and was not taken. That size is near "
                "{nominal:.3f} mm.",
                text=repr(entry.text[:30]),
                nominal=size.nominal,
            )
        )
    elif slip := slip_in(size, length):
        session.state.questioned = f"{length:.4f}"
        raise Stopped(Message("Not taken. {slip}, and read it again.", slip=slip))
    else:
        take_reading(session, length)


def take_reading(session: GaugeSession, length: float) -> None:
    """Store a reading, in mm, of the size that is due."""
    rotor = readings.in_gauge(session)[0]
    if size := session.next_size(rotor):
        before = sizes_read(rotor)
        _record(session, rotor, {**before, size.name: (*before.get(size.name, ()), length)})


def go_to_next_size(session: GaugeSession) -> None:
    """End a size before all its positions are read. A size that is needed must have a reading."""
    if session.step() != "size":
        raise InputError(NOT_WANTED)
    rotor = readings.in_gauge(session)[0]
    size, read = session.next_size(rotor), sizes_read(rotor)
    needed = needed_sizes(session.design, session.state.kind)
    if size is None or (size in needed and size.name not in read):
        raise InputError(Message("Take at least one reading of this size."))
    session.state.ended_sizes.append(size.name)
    if session.size_after(read) is None and rotor.current:
        readings.finish(session, rotor, rotor.current.result)


def take_back(session: GaugeSession) -> None:
    """Take back the last step: the ending of a size, or else the last reading."""
    rotor, state = readings.in_gauge(session)[0], session.state
    if obstacle := obstacle_to_measuring(rotor):
        raise InputError(obstacle)
    read = dict(sizes_read(rotor))
    is_fresh = session.is_open(rotor) or state.recent[:1] == [rotor.history.number]
    begun = [size.name for size in session.sizes if size.name in (*read, *state.ended_sizes)]
    if not (begun and is_fresh and session.is_ours(rotor)):
        raise InputError(Message("There is no reading to take back."))
    state.asked, last = None, begun[-1]
    if last in state.ended_sizes:
        state.ended_sizes.remove(last)
    else:
        read[last] = read[last][:-1]
        _record(session, rotor, {name: values for name, values in read.items() if values})


def _record(session: GaugeSession, rotor: Standing, read: Mapping[str, tuple[float, ...]]) -> None:
    """Each result holds all the readings so far, so the records keep every one that was taken."""
    state, measurement = session.state, None
    if read:
        found = estimate(session.design, state.kind, rotor.history.serial, read)
        measurement = replace(
            found,
            lot=readings.lot_in_gauge(session),
            operator=state.operator,
            time=datetime.now().replace(microsecond=0),
            notes=(*found.notes, *[SIMULATED] * session.simulated),
        )
    result = readings.store_result(session, measurement)
    if session.size_after(read) is None:
        readings.finish(session, rotor, result)
