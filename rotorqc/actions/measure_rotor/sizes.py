"""Taking the readings of a rotor's hand sizes and further sizes, and taking them back."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from gauges.comparator.indicators.simulated import simulated_size
from gauges.comparator.wedge import typed_size
from metrology.errors import InputError
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS, HandSize
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.measurement.estimate import estimate, needed_sizes, slip_in
from metrology.message import Message
from rotorqc.actions.measure_rotor import readings
from rotorqc.actions.measure_rotor.entry import NOT_WANTED, Entry
from rotorqc.actions.measure_rotor.session import GaugeSession, Stopped, sizes_read
from rotorqc.actions.stock import SIMULATED

_SIMULATED_SIZE = 20.0  # mm, for a size of which the design says nothing


def size_in(session: GaugeSession, entry: Entry) -> float | None:
    """Return the length in an entry, in mm, or None if it holds none."""
    return typed_size(entry.text, "mm" if entry.from_indicator else session.unit)


def is_stray_size(session: GaugeSession, entry: Entry) -> bool:
    """Whether an entry is a reading of one of the sizes. Such an entry must not become a serial."""
    length = size_in(session, entry)
    if length is None or entry.text.isdigit():
        return any(length == size.nominal for size in session.sizes if size.nominal)
    return any(not size.is_absurd(length) for size in session.sizes)


def can_be_due(session: GaugeSession, entry: Entry) -> bool:
    """Whether an entry can be a reading of the size that is due."""
    size, length = session.next_size(session.rotor()), size_in(session, entry)
    if size is None or length is None or (entry.from_indicator and not session.state.by_hand):
        return False
    # Without a nominal size to go by, a whole number is more likely a serial.
    return not (size.is_absurd(length) or (size.nominal is None and entry.text.isdigit()))


def take_entry(session: GaugeSession, entry: Entry) -> None:
    """Store the next reading. One that looks like a slip waits for the inspector's yes."""
    rotor = readings.in_gauge(session)[0]
    size, length = session.next_size(rotor), size_in(session, entry)
    if size is None:
        raise InputError(NOT_WANTED)
    if session.simulated and not entry.text:
        count = len(sizes_read(rotor).get(size.name, ()))
        nominal = size.nominal or session.design.width or _SIMULATED_SIZE
        take_reading(session, simulated_size(nominal, f"{rotor.history.serial} {size.name}", count))
    elif length is None or not can_be_due(session, entry):
        # It is likely the next rotor's serial, whose readings would follow and land here.
        session.stop(
            Message(
                "{text} was not taken. This size is due, as its whole length: {size}",
                text=repr(entry.text[:30]),
                size=HAND_SIZE_WORDS.get(size.name, size.name),
            )
        )
    elif isinstance(size, HandSize) and (slip := slip_in(size, length)):
        session.state.questioned = f"{length:.4f}"
        if any(
            isinstance(other, HandSize) and not slip_in(other, length) for other in session.sizes
        ):
            raise Stopped(
                Message(
                    "Not taken, because it looks like the other size. F3 goes on to the next size."
                )
            )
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
    kind = session.state.kind
    needed = (*needed_sizes(session.design, kind), *session.design.of(kind).sizes)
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
    state.just_finished = False
    if not state.by_hand and rotor.current and rotor.current.measurement:
        measurement = replace(rotor.current.measurement, sizes=read)
    elif read:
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
