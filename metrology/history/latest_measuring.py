"""Which of a rotor's stored measurings are one and the same, and which of them is the latest.

No date decides this, because a sheet's date may be the day of printing, and a clock may be wrong.
Readings that a rotor has had are that same measuring. Any others are a new one, and the latest.
"""

from collections.abc import Sequence
from dataclasses import replace

from metrology.design import ROUNDING
from metrology.history.events import History, Measuring
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import judge

# One measuring as it was first stored, and then as each later file corrected it.
Versions = list[Measuring]
_Values = Sequence[float | None]  # by position

# mm. A reading that was converted to inches with five decimals has moved by less than this.
_SAME_WITHIN = 2e-4
_MOST_CORRECTED = 2  # positions
_LEAST_EQUAL = 3  # positions; fewer may be equal by chance
# How much larger readings become if they are taken in a wrong unit, among µm, 0.001 in, mm and in.
_UNIT_RATIOS = (25.4, 1000 / 25.4, 1000.0, 25_400.0)


def in_turn(stored: Sequence[Measuring]) -> list[Versions]:
    """Return a rotor's separate measurings in order. The last version of the last one counts.

    A stored measuring that adds nothing is left out. All get the lot that was first named.
    """
    turns: list[Versions] = []
    for one in (one for one in stored if not one.called_off):
        earlier = None if one.is_confirmed else same_measuring(turns, one)
        version = earlier and _corrected(earlier, one)
        if earlier is None or (
            version and earlier is not turns[-1] and _now_fails(earlier, version)
        ):
            turns.insert(0 if one.set_back else len(turns), [one])
        elif version:
            earlier.append(version)
    if len(stored) > 1 and (lot := _first_lot(stored)):
        return [[_in_lot(one, lot) for one in versions] for versions in turns]
    return turns


def lot_of_rotor(history: History) -> str | None:
    """Return the lot that was first named for a rotor. It keeps that lot for life."""
    return _first_lot(history.measurings)


def _first_lot(stored: Sequence[Measuring]) -> str | None:
    return next(filter(None, (one.measurement.lot for one in stored if one.measurement)), None)


def without_later_correction(current: Measuring, today: Measurement, new: Measuring) -> Measuring:
    """Return a file's measuring as a copy of the `current` one, if it has the П of `today`.

    An export gives П after any correction of the master, and is still not a new measuring.
    """
    given, stored = new.measurement, current.measurement
    if given and stored and not given.on_master and _differing(today.pi, given.pi) == 0:
        return replace(new, measurement=replace(given, pi=stored.pi))
    return new


def same_measuring(turns: Sequence[Versions], new: Measuring) -> Versions | None:
    """Return the measuring whose readings are most like these, if any has the same readings."""
    alike = [
        (count, -turn)
        for turn, versions in enumerate(turns)
        for old in versions
        if (count := _corrections(old, new)) is not None
    ]
    if alike:
        return turns[-min(alike)[1]]
    same_file = (versions for versions in turns if any(_same_file(old, new) for old in versions))
    return next(same_file, None)


def _same_file(old: Measuring, new: Measuring) -> bool:
    return bool(old.file and new.file and old.file.sha256 == new.file.sha256)


def _corrections(old: Measuring, new: Measuring) -> int | None:
    """Return at how many positions `new` corrects the readings, or None if it has other ones."""
    before, after = old.measurement, new.measurement
    if before is None or after is None or len(before.pi) != len(after.pi):
        return None
    ways: list[tuple[_Values, _Values]] = [(before.pi, after.pi)]
    if before.on_master == after.on_master:
        first, second = _as_read(old, before), _as_read(new, after)
        ways += [(first, second), (before.pi, _on_master_of(old, new, after).pi)]
        if before.on_master:
            ways += [(_times(first, ratio), second) for ratio in _UNIT_RATIOS]
            ways += [(first, _times(second, ratio)) for ratio in _UNIT_RATIOS]
    return min((n for way in ways if (n := _differing(*way)) is not None), default=None)


def _as_read(one: Measuring, measurement: Measurement) -> _Values:
    """Return П as the instrument gave it: at its temperature, and counted from any master."""
    zero = one.design.master_pi(measurement.rotor) if measurement.on_master else 0.0
    offset = zero + measurement.temperature_correction
    return [None if pi is None else pi - offset for pi in measurement.pi]


def _times(values: _Values, factor: float) -> _Values:
    return [None if value is None else value * factor for value in values]


def _differing(old: _Values, new: _Values) -> int | None:
    """Return how many values `new` changes or fills in. None if too few are the same."""
    both = [abs(a - b) for a, b in zip(old, new, strict=True) if a is not None and b is not None]
    equal = sum(difference <= _SAME_WITHIN for difference in both)
    changed, filled = len(both) - equal, sum(value is not None for value in new) - len(both)
    is_copy = equal == sum(value is not None for value in old) and not filled
    is_alike = equal >= min(_LEAST_EQUAL, len(old) - 1) and changed <= min(
        _MOST_CORRECTED, equal - 1
    )
    return changed + filled if is_copy or is_alike else None


def _on_master_of(first: Measuring, new: Measuring, measurement: Measurement) -> Measurement:
    """Return a file's measurement as it is on the master that its readings were taken against."""
    if not (measurement.on_master and first.measurement and first.measurement.on_master):
        return measurement
    shift = first.design.master_pi(measurement.rotor) - new.design.master_pi(measurement.rotor)
    return replace(
        measurement, pi=tuple(None if pi is None else pi + shift for pi in measurement.pi)
    )


def _corrected(versions: Versions, new: Measuring) -> Measuring | None:
    """Return the version that a file makes of a measuring, or None if it adds nothing.

    The measuring keeps its time, its master and its doubts. Only the same file, read with other
    options, can show that a doubt about it was a mistake in the reading.
    """
    last = versions[-1]
    if last.measurement is None or new.measurement is None:
        return None
    kept, given = last.measurement, _on_master_of(last, new, new.measurement)
    doubts = kept.hold_reason or given.hold_reason, kept.damage or given.damage
    lot, is_copy = given.lot, any(_corrections(old, new) == 0 for old in versions)
    is_worse = _passes(last, kept) and not _passes(last, given)
    if is_copy and not (is_worse or _same_file(last, new)):
        given = kept
    if not all(_same_file(old, new) for old in versions):
        given = replace(given, hold_reason=doubts[0], damage=doubts[1])
    given = replace(given, time=kept.time, operator=kept.operator, lot=kept.lot or lot)
    if _says_the_same(kept, given):
        return None
    return replace(last, number=new.number, result=new.result, file=new.file, measurement=given)


def _says_the_same(old: Measurement, new: Measurement) -> bool:
    """A comparator's uncertainty comes from the design, so a change of it is no news of a file."""
    return (
        _differing(old.pi, new.pi) == 0
        and (old.lot, old.hold_reason, old.damage) == (new.lot, new.hold_reason, new.damage)
        and (old.on_master or abs(old.uncertainty - new.uncertainty) <= ROUNDING)
    )


def _passes(one: Measuring, measurement: Measurement | None) -> bool:
    return measurement is not None and judge(one.design, measurement).usable


def _now_fails(versions: Versions, corrected: Measuring) -> bool:
    """Old readings that passed and now fail may be new ones, and those can always fail a rotor."""
    last = versions[-1]
    return _passes(last, last.measurement) and not _passes(last, corrected.measurement)


def _in_lot(one: Measuring, lot: str) -> Measuring:
    if one.measurement is None or one.measurement.lot == lot:
        return one
    return replace(one, measurement=replace(one.measurement, lot=lot))
