"""Which of a rotor's measurements is the latest, and whether a file brings a new one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta

from metrology.design import ROUNDING
from metrology.history.events import Measuring


def _has_no_hour(moment: datetime) -> bool:
    """A date without a time is read as midnight. It may mean any hour of that day."""
    return moment.time() == time.min


def is_postdated(measured: datetime | None, stored: datetime) -> bool:
    """Whether a file's time is later than that of storing it, by more than a wrong time zone."""
    return measured is not None and measured - stored > timedelta(days=1)


def is_surely_before(first: Measuring, second: Measuring) -> bool:
    """Whether their own times show that `first` was measured before `second`."""
    if first.measured is None or second.measured is None or second.postdated:
        return False
    if _has_no_hour(first.measured):
        return first.measured.date() < second.measured.date()
    return first.measured < second.measured


def may_be_before(new: Measuring, old: Measuring) -> bool:
    """Whether a file gives only the day on which the other measurement has an hour."""
    return (
        new.measured is not None
        and old.measured is not None
        and _has_no_hour(new.measured)
        and not _has_no_hour(old.measured)
        and new.measured.date() == old.measured.date()
    )


def is_dated_before_a_mistake(new: Measuring, old: Measuring) -> bool:
    """Whether `new` would be the older one, if the impossible date of `old` were believed."""
    return old.postdated and is_surely_before(new, replace(old, postdated=False))


def current_in_turn(measurings: Sequence[Measuring]) -> list[Measuring]:
    """The passes that became the rotor's current one, in turn. The last of them stands.

    A pass replaces the one before it, unless it was called off, or is from a file whose time
    shows it to be older than any of them.
    """
    chain: list[Measuring] = []
    for one in measurings:
        is_older = one.file is not None and any(is_surely_before(one, other) for other in chain)
        if not (one.called_off or is_older):
            chain.append(one)
    return chain


def last_measuring(chain: Sequence[Measuring]) -> Sequence[Measuring]:
    """The passes at the end of the chain that are one measuring, read from a file several times.

    What put the first of them in doubt holds for all, because the rotor was not measured again.
    """
    start = len(chain) - 1
    while start > 0 and is_read_again(chain[start - 1], chain[start]):
        start -= 1
    return chain[start:]


def is_read_again(before: Measuring, after: Measuring) -> bool:
    """Whether `after` is from the same file, or has the same readings and no later time."""
    if after.file is None:
        return False
    return after.file == before.file or (
        _same_readings(before, after) and not is_surely_before(before, after)
    )


def is_new(measurings: Sequence[Measuring], incoming: Measuring, *, usable: bool) -> bool:
    """Whether a file's measurement is to be stored. `usable` tells if it passes on its own.

    A file that is read again is new only where it gave the current measurement and now gives
    another, as after a correction of its unit or of the design. Another file with values that the
    rotor has had may be a copy. So it is new only where it is surely later, or where it fails a
    rotor that stands on other values.
    """
    chain = current_in_turn(measurings)
    if not chain:
        return True
    current = chain[-1]
    if any(one.file == incoming.file for one in measurings):
        return current.file == incoming.file and not _same_result(current, incoming)
    twins = [one for one in measurings if _same_readings(one, incoming)]
    if not twins or is_surely_before(current, incoming):
        return True
    if _same_values(current, incoming):
        return not usable and not _same_result(current, incoming)
    if _same_readings(current, incoming):  # the master's П has been corrected
        return True
    same_moment = any(incoming.measured and one.measured == incoming.measured for one in twins)
    return not usable and not (same_moment and is_surely_before(incoming, current))


def _same_readings(first: Measuring, second: Measuring) -> bool:
    """Whether two passes have the same П, or the same deviations from their masters."""
    if _same_values(first, second):
        return True
    a, b = first.measurement, second.measurement
    if not (a and b and a.on_master and b.on_master):
        return False
    shift = first.design.master_pi(a.rotor) - second.design.master_pi(b.rotor)
    return _same_values(first, second, shift)


def _same_values(first: Measuring, second: Measuring, shift: float = 0.0) -> bool:
    a, b = first.measurement, second.measurement
    if a is None or b is None or len(a.pi) != len(b.pi):
        return False
    return all(
        x is y if x is None or y is None else abs(x - y - shift) <= ROUNDING
        for x, y in zip(a.pi, b.pi, strict=True)
    )


def _same_result(first: Measuring, second: Measuring) -> bool:
    a, b = first.measurement, second.measurement
    return (
        a is not None
        and b is not None
        and _same_values(first, second)
        and abs(a.uncertainty - b.uncertainty) <= ROUNDING
        and (a.hold_reason, a.damage) == (b.hold_reason, b.damage)
    )
