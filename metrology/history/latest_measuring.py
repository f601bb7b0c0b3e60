"""Which of a rotor's stored measurings are one and the same, and which of them is the latest.

No date decides this, because a sheet's date may be the day of printing, and a clock may be wrong.
Readings that a rotor has had are that same measuring. Any others are a new one, and the latest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from metrology.design import ROUNDING
from metrology.geometry.hand_sizes import HAND_SIZES
from metrology.history.events import History, Measuring
from metrology.history.today import gauge_figures
from metrology.measurement.further_sizes import with_sizes
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import FROM_THE_FILE, Budget
from metrology.measurement.verdict import judge
from metrology.message import Message

# One measuring as it was first stored, and then as each later file corrected it.
Versions = list[Measuring]
_Values = Sequence[float | None]  # by position

# mm: more than rounding to 1 µm can move a reading, and less than one step of the usual indicator.
_SAME_WITHIN = 5.5e-4
_INCH_STEP = 0.00254  # mm: that of readings in inches with four decimals
_MOST_CORRECTED = 2  # positions
_LEAST_EQUAL = 3  # positions; fewer may be equal by chance
# How much larger readings become if they are taken in a wrong unit, among µm, 0.001 in, mm and in.
_UNIT_RATIOS = (25.4, 1000 / 25.4, 1000.0, 25_400.0)
_IN_TWO_WAYS = Message(
    "another file gives its readings with another unit or temperature; the guard band holds the "
    "difference until the rotor is measured again"
)


def in_turn(stored: Sequence[Measuring]) -> list[Versions]:
    """Return a rotor's separate measurings in order. The last version of the last one counts.

    A stored measuring that adds nothing is left out. All get the lot that was first named.
    """
    turns: list[Versions] = []
    for one in (one for one in stored if not one.called_off):
        earlier = None if one.is_confirmed else same_measuring(turns, one)
        version = _corrected(earlier, one) if earlier else None
        if earlier and version and earlier is not turns[-1]:
            # Old readings that passed and now fail may be new ones, and those can fail a rotor.
            now_fails = _passes(earlier[-1]) and not (_passes(version) or _passes(one))
            earlier = None if now_fails else earlier
        if earlier is None:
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


def without_later_correction(
    stored: Sequence[Measuring], master_values: Mapping[str | None, set[float]], new: Measuring
) -> Measuring:
    """Return a file's П as it was stored, if it is that after a correction of the master.

    An export gives П so, and is still no new measuring. `master_values` has every П that each
    master has had, by its name.
    """
    if (given := new.measurement) is None or given.on_master:
        return new
    alike = []
    for one in stored:
        if (old := one.measurement) and old.on_master and len(old.pi) == len(given.pi):
            then, name = one.design.master_pi(old.rotor), one.design.of(old.rotor).gauge.master
            for shift in {0.0, *(pi - then for pi in master_values.get(name, ()))}:
                if (count := _differing(_plus(old.pi, shift), given.pi)) is not None:
                    alike.append((count, abs(shift), shift))
    shift = min(alike)[2] if alike else 0.0
    return replace(new, measurement=replace(given, pi=_plus(given.pi, -shift)))


def same_measuring(turns: Sequence[Versions], new: Measuring) -> Versions | None:
    """Return the measuring whose readings are most like these, if any has the same readings.

    Of several that are equally like, it is the latest that came from a file.
    """
    alike = [
        (count, versions[0].file is None, -turn)
        for turn, versions in enumerate(turns)
        for old in versions
        if (count := _corrections(old, new)) is not None
    ]
    if alike:
        return turns[-min(alike)[2]]
    same_file = (versions for versions in turns if any(_same_file(old, new) for old in versions))
    return next(same_file, None)


def is_copy(stored: Sequence[Measuring], new: Measuring) -> bool:
    """Return whether a file repeats stored readings without any correction."""
    return any(_corrections(old, new) == 0 for old in stored)


def _same_file(old: Measuring, new: Measuring) -> bool:
    return bool(old.file and new.file and old.file.sha256 == new.file.sha256)


def _corrections(old: Measuring, new: Measuring) -> int | None:
    """Return at how many positions `new` corrects the readings, or None if it has other ones."""
    before, after = old.measurement, new.measurement
    if before is None or after is None or len(before.pi) != len(after.pi):
        return None
    if before.estimated or after.estimated:
        return 0 if _hand_readings(before) == _hand_readings(after) else None
    counts = [_differing(before.pi, after.pi)]
    if before.on_master == after.on_master:
        first, second = _as_read(old, before), _as_read(new, after)
        counts += [
            _differing(first, second),
            _differing(before.pi, _on_master_of(old, new, after).pi),
        ]
    if before.on_master and after.on_master:
        step = _INCH_STEP * old.design.rotors.gain
        for one, other in ((first, second), (second, first)):
            ways = [[value and step * round(value / step) for value in one]]
            ways += [[value and ratio * value for value in one] for ratio in _UNIT_RATIOS]
            pairs = ((way, other) if one is first else (other, way) for way in ways)
            counts += [_differing(earlier, later, ROUNDING) for earlier, later in pairs]
    return min((count for count in counts if count is not None), default=None)


def _hand_readings(measurement: Measurement) -> list[list[float]]:
    """Many rotors have the same estimate, so only the same readings show a copy."""
    readings = (measurement.sizes.get(name, ()) for name in HAND_SIZES[measurement.rotor])
    return [sorted(round(value, 4) for value in values) for values in readings]


def _as_read(one: Measuring, measurement: Measurement) -> _Values:
    """Return П as the instrument gave it: at its temperature, and counted from any master."""
    zero = one.design.master_pi(measurement.rotor) if measurement.on_master else 0.0
    return _plus(measurement.pi, -zero - measurement.temperature_correction)


def _plus(values: _Values, shift: float) -> tuple[float | None, ...]:
    return tuple(None if value is None else value + shift for value in values)


def _differences(old: _Values, new: _Values) -> list[float]:
    return [abs(a - b) for a, b in zip(old, new, strict=True) if a is not None and b is not None]


def _differing(old: _Values, new: _Values, within: float = _SAME_WITHIN) -> int | None:
    """Return how many values `new` changes or fills in. None if too few are the same."""
    both = _differences(old, new)
    equal = sum(difference <= within for difference in both)
    changed, filled = len(both) - equal, sum(value is not None for value in new) - len(both)
    is_alike = equal >= min(_LEAST_EQUAL, len(old) - 1) and changed <= min(
        _MOST_CORRECTED, equal - 1
    )
    return changed + filled if is_alike or not changed + filled else None


def _on_master_of(first: Measuring, new: Measuring, measurement: Measurement) -> Measurement:
    """Return a file's measurement as it is on the master that its readings were taken against."""
    if (old := first.measurement) is None:
        return measurement
    if old.on_master != measurement.on_master:
        return replace(measurement, on_master=old.on_master)
    shift = first.design.master_pi(old.rotor) - new.design.master_pi(old.rotor)
    return replace(measurement, pi=_plus(measurement.pi, shift if old.on_master else 0.0))


def _corrected(versions: Versions, new: Measuring) -> Measuring | None:
    """Return the version that a file makes of a measuring, or None if it adds nothing.

    The measuring keeps its time, its master and its doubts. Only the same file, read with other
    options, can show that a doubt about it was a mistake in the reading.
    """
    last = versions[-1]
    if last.measurement is None or new.measurement is None:
        return None
    kept, given = last.measurement, _on_master_of(last, new, new.measurement)
    if not all(_same_file(old, new) for old in versions):
        sized = with_sizes(kept, given.sizes)
        given = _from_another_file(versions, kept, new, given)
        notes = (*given.notes, *(note for note in sized.notes if note not in kept.notes))
        given = replace(given, sizes=sized.sizes, notes=notes)
    elif _differing(kept.pi, given.pi, ROUNDING) == 0:
        given = replace(given, budget=_wider_budget(last, kept, new, given))
    elif given.estimated:  # the same file gives another П with another pin, which must go with it
        last = replace(last, design=new.design)
    given = replace(given, time=kept.time, operator=kept.operator, lot=kept.lot or given.lot)
    if _says_the_same(kept, given):
        return None
    return replace(last, number=new.number, result=new.result, file=new.file, measurement=given)


def _from_another_file(
    versions: Versions, kept: Measurement, new: Measuring, given: Measurement
) -> Measurement:
    """Take a file's corrected cells, and anything worse that it says. Nothing else gets better.

    The same readings with another unit or temperature give another П, and either may be right.
    Then the guard band grows by the whole difference, which is safe in both cases.
    """
    known = [one.measurement for one in versions if one.measurement]
    counts = [_corrections(old, new) for old in versions]
    corrected = min((count for count in counts if count is not None), default=len(given.pi))
    distances = [
        (one.uncertainty, _distance(one, given, count))
        for one, count in zip(known, counts, strict=False)
        if count is not None
    ]
    # A copy leaves П as it is. A correction brings its own П, which must cover every earlier one.
    if not corrected:
        is_known = any(
            _differing(one.pi, given.pi, _INCH_STEP / 2) == 0
            and given.uncertainty <= one.uncertainty + ROUNDING
            for one in known
        )
        apart = 0.0 if is_known else _distance(kept, given, counts[-1] or 0)
        distances = [(max(known[0].uncertainty, given.uncertainty), apart)]
    needed = max((own + apart for own, apart in distances if apart > _INCH_STEP / 2), default=0.0)
    values, budget = given if corrected else kept, _wider_budget(versions[-1], kept, new, given)
    is_widened = _IN_TWO_WAYS in kept.notes
    if needed > budget.expanded + ROUNDING:
        term = Message("other unit or temperature"), Message("adds the difference of П to U")
        budget, is_widened = budget.widened_to(needed, *term), True
    profile = max(kept, given, key=lambda one: one.profile_deviation or 0.0)
    profile_reach = max(_profile_reach(kept), _profile_reach(given))
    return replace(
        values,
        budget=budget,
        notes=tuple(dict.fromkeys([*values.notes, *[_IN_TWO_WAYS] * is_widened])),
        lot=given.lot,
        hold_reason=kept.hold_reason or given.hold_reason,
        damage=kept.damage or given.damage,
        profile_deviation=profile.profile_deviation,
        profile_uncertainty=profile_reach - (profile.profile_deviation or 0.0),
    )


def _distance(old: Measurement, new: Measurement, corrected: int) -> float:
    """Return how far apart two versions put П, in mm, where no cell was corrected.

    In another unit the largest difference need not be a corrected cell, so every cell counts.
    """
    differences = sorted(_differences(old.pi, new.pi), reverse=True)
    uncorrected = max(differences[corrected:], default=0.0)
    by_temperature = abs(old.temperature_correction - new.temperature_correction)
    return uncorrected if uncorrected <= by_temperature + _SAME_WITHIN else differences[0]


def _profile_reach(measurement: Measurement) -> float:
    """Return the largest deviation of the profile that a measurement allows, in mm."""
    return (measurement.profile_deviation or 0.0) + measurement.profile_uncertainty


def _wider_budget(last: Measuring, kept: Measurement, new: Measuring, given: Measurement) -> Budget:
    """A larger uncertainty counts if the file states it. The design's is no news of a file.

    Nor is the part of an export's U that holds the change of a master without a name.
    """
    gauges = [one.design.of(kept.rotor).gauge for one in (last, new)]
    is_export = kept.on_master and not (new.measurement and new.measurement.on_master)
    if is_export and gauges[0].master is None:
        change = abs(new.design.master_pi(kept.rotor) - last.design.master_pi(kept.rotor))
        if given.uncertainty <= kept.uncertainty + change + _SAME_WITHIN:
            return kept.budget
    is_stated = new.outline or any(term.name == FROM_THE_FILE for term in given.budget.terms)
    is_the_files = is_stated or gauge_figures(gauges[0]) == gauge_figures(gauges[1])
    is_larger = given.uncertainty > kept.uncertainty + ROUNDING
    return given.budget if is_the_files and is_larger else kept.budget


def _says_the_same(old: Measurement, new: Measurement) -> bool:
    figures = ((m.uncertainty, m.profile_deviation or 0.0, _profile_reach(m)) for m in (old, new))
    return (
        _differing(old.pi, new.pi, ROUNDING) == 0
        and (old.lot, old.hold_reason, old.damage) == (new.lot, new.hold_reason, new.damage)
        and old.sizes == new.sizes
        and max(_differences(*figures)) <= ROUNDING
    )


def _passes(one: Measuring) -> bool:
    return one.measurement is not None and judge(one.design, one.measurement).usable


def _in_lot(one: Measuring, lot: str) -> Measuring:
    if one.measurement is None or one.measurement.lot == lot:
        return one
    return replace(one, measurement=replace(one.measurement, lot=lot))
