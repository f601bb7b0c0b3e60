"""From a sheet of micrometer readings to an estimate of П for each rotor."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from statistics import fmean

import numpy as np

from gauges.comparator.comparator import Comparator
from gauges.tables.readers.group_by_serial import Rotors
from gauges.tables.values.labelled_values import LabelledValues
from metrology.arrays import Floats, Ints
from metrology.design import RotorDesign
from metrology.geometry.hand_sizes import ABSURD_SHARE, HAND_SIZES
from metrology.geometry.rotor_set import ROTORS
from metrology.measurement.estimate import all_hand_sizes, estimate
from metrology.measurement.measurement import Measurement
from metrology.message import Message

HAND_NAMES = tuple(name for kind in ROTORS for name in HAND_SIZES[kind])
_CORRECTED = Message("corrected to 20 °C, taking the instrument to be at 20 °C")
_CORRECTED_BOTH = Message("corrected to 20 °C")


def size_of_each(records: LabelledValues) -> Ints:
    """Return each value's size, as an index into HAND_NAMES."""
    sizes = np.zeros(len(records.values), np.intp)
    for index, body in enumerate(records.bodies):
        own = records.tables == index
        by_column = np.array([HAND_NAMES.index(column.size) for column in body.values])
        sizes[own] = by_column[records.columns[own]]
    return sizes


def check_sizes(records: LabelledValues, design: RotorDesign, sizes: Ints, kinds: Ints) -> None:
    """Complain of a size that the rotor does not have, or that is nothing like the design's."""
    records.complain(
        (kinds >= 0) & (kinds != sizes // 2),
        lambda n: Message(
            "an {rotor} rotor has no size {size}. Check the rotor and the column.",
            rotor=ROTORS[kinds[n]],
            size=HAND_NAMES[sizes[n]],
        ),
    )
    nominal = np.take([size.nominal for size in all_hand_sizes(design)], sizes)
    records.complain(
        np.abs(records.values - nominal) > ABSURD_SHARE * nominal,
        lambda n: Message(
            "{size}: {value:g} mm is far from this design's {nominal:.3f} mm. Give the size "
            "itself, and check the design and the unit.",
            size=HAND_NAMES[sizes[n]],
            value=float(records.values[n]),
            nominal=float(nominal[n]),
        ),
    )


def estimates(
    rotors: Rotors, design: RotorDesign, sizes: Ints, celsius: list[Floats], notes: list[str]
) -> Iterator[Measurement]:
    """Yield each rotor's estimate. `celsius` has the temperatures of rotor and instrument."""
    records = rotors.records
    # Where a column numbers the positions, the repeats of one position count as one reading.
    places: list[dict[int, dict[int, list[float]]]] = [
        defaultdict(lambda: defaultdict(list)) for _ in rotors.serials
    ]
    each = zip(rotors.owner, sizes, records.label("position"), records.values, strict=True)
    for n, (owner, size, position, value) in enumerate(each):
        places[owner][size][position or -n].append(float(value))
    labels = zip(rotors.lots(), rotors.operators(), rotors.times(notes), strict=True)
    for n, (lot, operator, time) in enumerate(labels):
        readings = {
            HAND_NAMES[size]: [one for own in by_place.values() for one in _averaged(own, design)]
            for size, by_place in sorted(places[n].items())
        }
        first = int(rotors.first[n])
        one = estimate(design, ROTORS[sizes[first] // 2], rotors.serials[n], readings)
        one = replace(one, source=records.place, lot=lot, operator=operator, time=time)
        yield _at_20(one, design, float(celsius[0][first]), float(celsius[1][first]))


def _averaged(repeats: list[float], design: RotorDesign) -> list[float]:
    """Repeats that are far apart stay as they are, so that their mean cannot hide a slip."""
    is_close = max(repeats) - min(repeats) <= design.gap.width
    return [round(length, 7) for length in ([fmean(repeats)] if is_close else repeats)]


def _at_20(
    one: Measurement, design: RotorDesign, of_rotor: float, of_instrument: float
) -> Measurement:
    """A steel micrometer grows as a gauge's master does, so the correction is the same."""
    if np.isnan(of_rotor):
        return one
    is_assumed = bool(np.isnan(of_instrument))
    gauge = Comparator(design, one.rotor)
    added = gauge.to_20(one.pi_mean, of_rotor, None if is_assumed else of_instrument)
    return replace(
        one,
        pi=(one.pi_mean + added, *one.pi[1:]),
        temperature_correction=added,
        notes=(*one.notes, _CORRECTED if is_assumed else _CORRECTED_BOTH),
    )
