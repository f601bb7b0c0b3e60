"""From the checked values of a sheet to a measurement for each rotor."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gauges.comparator.comparator import Comparator
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.rows.row_labels import filled_down
from metrology.arrays import Bools, Floats, Ints
from metrology.measurement.measurement import Measurement
from metrology.measurement.plausibility import correction_decides
from metrology.message import Message

_NO_TEMPERATURE = Message("it has no temperature, though other rotors do, and is not corrected")


@dataclass(frozen=True)
class Checked:
    """An entry for each value: its rotor's kind as an index into ROTORS, its position from 0, its
    П in mm as measured, and whether the table gave П itself. Temperatures are in °C, or NaN."""

    kinds: Ints
    positions: Ints
    pi: Floats
    is_pi: Bools
    rotor_celsius: Floats
    master_celsius: Floats


def measurements(
    rotors: Rotors, checked: Checked, gauges: Sequence[Comparator], notes: list[str]
) -> Iterator[Measurement]:
    """Each rotor's measurement, at 20 °C. `gauges` are in the order of ROTORS."""
    order = np.argsort(
        rotors.owner * (checked.positions.max() + 1) + checked.positions, kind="stable"
    )
    sizes = np.bincount(rotors.owner)
    starts, kinds = np.cumsum(sizes) - sizes, checked.kinds[rotors.first]
    from_readings = np.logical_or.reduceat(~checked.is_pi[order], starts)
    # A plain rotor has one value at each position, and no temperature. Its budget depends only on
    # how far it is from the master, so a large lot needs few budgets.
    in_place = checked.positions[order] == np.arange(len(order)) - np.repeat(starts, sizes)
    counts = np.take([gauge.design.rotors.positions(gauge.rotor) for gauge in gauges], kinds)
    is_plain = np.logical_and.reduceat(in_place, starts) & (sizes == counts)
    is_plain &= np.isnan(checked.rotor_celsius).all()
    distances = np.abs(checked.pi - np.take([gauge.master_pi for gauge in gauges], checked.kinds))
    distances = np.where(from_readings, np.maximum.reduceat(distances[order], starts), -1)
    values, source = tuple(checked.pi[order].tolist()), rotors.records.place
    heated = filled_down(np.arange(len(order), dtype=np.int32), np.isnan(checked.rotor_celsius))
    plain: dict[tuple[int, float], Measurement] = {}
    columns = (starts, starts + sizes, kinds, distances, is_plain)
    labels = (rotors.serials, rotors.lots(), rotors.operators(), rotors.times(notes))
    each = zip(*labels, *(column.tolist() for column in columns), strict=True)
    for serial, lot, operator, time, start, end, kind, distance, rotor_is_plain in each:
        if rotor_is_plain and (like := plain.get((kind, distance))):
            yield Measurement(
                serial=serial,
                rotor=like.rotor,
                pi=values[start:end],
                budget=like.budget,
                source=source,
                lot=lot,
                operator=operator,
                time=time,
                notes=like.notes,
                on_master=like.on_master,
            )
            continue
        repeats, correction, master_assumed = _corrected(gauges[kind], checked, order[start:end])
        measurement = gauges[kind].measurement(
            serial,
            repeats,
            from_readings=distance >= 0,
            correction=correction,
            master_assumed=master_assumed,
            source=source,
            lot=lot,
            operator=operator,
            time=time,
        )
        if correction:
            added = np.concatenate(repeats).mean() - checked.pi[order[start:end]].mean()
            measurement = replace(measurement, temperature_correction=float(added))
        above = int(heated[order[start]])
        if rotor_is_plain:
            plain[kind, distance] = measurement
        elif correction is None and not math.isnan(checked.rotor_celsius[above]):
            measurement = _without_temperature(measurement, gauges[kind], checked, above)
        yield measurement


def _corrected(
    gauge: Comparator, checked: Checked, own: Ints
) -> tuple[list[list[float]], float | None, bool]:
    """Return the repeats of П at each position at 20 °C, the largest correction among them, and
    whether the master's temperature was assumed."""
    repeats: list[list[float]] = [[] for _ in range(gauge.design.rotors.positions(gauge.rotor))]
    largest, master_assumed = None, False
    arrays = (checked.positions, checked.pi, checked.rotor_celsius, checked.master_celsius)
    for position, pi, of_rotor, of_master in zip(*(a[own].tolist() for a in arrays), strict=True):
        correction = 0.0
        if not math.isnan(of_rotor):
            correction = gauge.to_20(pi, of_rotor, None if math.isnan(of_master) else of_master)
            largest = max(largest or 0, abs(correction))
            master_assumed |= math.isnan(of_master)
        repeats[position].append(pi + correction)
    return repeats, largest, master_assumed


def _without_temperature(
    measurement: Measurement, gauge: Comparator, checked: Checked, above: int
) -> Measurement:
    """Add a note or a hold reason: an empty temperature may mean that of the value `above`."""
    of_rotor, of_master = float(checked.rotor_celsius[above]), float(checked.master_celsius[above])
    shift = gauge.to_20(measurement.pi_mean, of_rotor, None if math.isnan(of_master) else of_master)
    if correction_decides(gauge.design, measurement, shift):
        return replace(measurement, hold_reason=_NO_TEMPERATURE)
    return replace(measurement, notes=(*measurement.notes, _NO_TEMPERATURE))
