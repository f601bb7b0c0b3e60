"""Joining the readings of further sizes, such as the width, to a rotor's measurement of П."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.hand_sizes import HAND_SIZES
from metrology.measurement.measurement import Measurement
from metrology.message import Message

_TWO_READINGS = Message(
    "two files give different readings of a size; all of them count until it is measured again"
)


class SizeReading(NamedTuple):
    """One reading of a further size, in mm.

    `kind` is the kind of rotor, if its column is for one kind only. `warmth` is how much warmer
    the rotor was than the instrument, in K.
    """

    name: str
    kind: str | None
    length: float
    warmth: float


@dataclass
class SizesRead:
    """What one file says of one rotor's further sizes.

    `hold_reason` is a doubt that the file raises about the rotor. A sheet of sizes alone may also
    name the `rotor`'s kind and its `lot`.
    """

    readings: list[SizeReading] = field(default_factory=list)
    hold_reason: str | None = None
    rotor: str | None = None
    lot: str | None = None

    def added_to(self, design: RotorDesign, measurement: Measurement) -> Measurement:
        """Return the measurement with these sizes at 20 °C, as far as its kind has them.

        Raises InputError if the sizes are those of another rotor with the same serial.
        """
        lots = {self.lot, measurement.lot} - {None}
        if self.rotor not in (None, measurement.rotor) or len(lots) > 1:
            raise InputError(
                Message(
                    "{serial}: the sheet of its sizes gives another lot or kind of rotor than its "
                    "readings of П. Correct the sheet, or give each rotor its own serial.",
                    serial=measurement.serial,
                )
            )
        declared = {size.name for size in design.of(measurement.rotor).sizes}
        sizes, notes = dict[str, tuple[float, ...]](), dict.fromkeys(measurement.notes)
        for name, kind, length, warmth in self.readings:
            growth = 1 + design.of(measurement.rotor).expansion * warmth
            if name in declared and kind in (None, measurement.rotor):
                sizes[name] = tuple(
                    dict.fromkeys([*sizes.get(name, ()), round(length / growth, 6)])
                )
            elif kind in (None, measurement.rotor):
                notes[Message("the design has no size {size} for this rotor", size=name)] = None
        hold_reason = measurement.hold_reason or self.hold_reason
        return with_sizes(replace(measurement, notes=tuple(notes), hold_reason=hold_reason), sizes)


def with_sizes(measurement: Measurement, more: Mapping[str, tuple[float, ...]]) -> Measurement:
    """Return the measurement with more readings of its further sizes. None replaces another."""
    sizes, notes = dict(measurement.sizes), dict.fromkeys(measurement.notes)
    for name in (name for name in more if name not in HAND_SIZES[measurement.rotor]):
        known = {round(length, 6) for length in sizes.get(name, ())}
        if new := tuple(length for length in more[name] if round(length, 6) not in known):
            sizes[name] = sizes.get(name, ()) + new
            notes |= {_TWO_READINGS: None} if known else {}
    return replace(measurement, sizes=sizes, notes=tuple(notes))
