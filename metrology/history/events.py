"""The events of one rotor. They are facts: nothing here is a verdict."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.history.master_log import MasterCheck
from metrology.lot import Fingerprint
from metrology.measurement.measurement import Measurement

Action = Literal["hold", "release", "scrap", "void"]


@dataclass(frozen=True, slots=True, kw_only=True)
class Measuring:
    """One measuring of a rotor, at a station or in a file.

    `measurement` is None until the first reading, and `result` numbers it in the records.
    `design` is the design as it then was. `measured` is the time of measuring, if that is known.
    `postdated` says that this time lay in the future when it was stored, so that it is a mistake.
    `later_checks` has an entry for each reading of the master that this pass rests on: the
    readings of the master that followed. `surplus` is a reading that came after the last position.
    """

    number: int
    result: int
    design: RotorDesign
    measurement: Measurement | None
    measured: datetime | None = None
    postdated: bool = False
    file: Fingerprint | None = None
    outline: bool = False
    certificate: str | None = None  # of the master
    later_checks: tuple[tuple[MasterCheck, ...], ...] = ()
    called_off: bool = False
    surplus: float | None = None


@dataclass(frozen=True)
class Signature:
    """Who did something, when, and perhaps why."""

    by: str
    at: datetime
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Correction:
    """What a person did to a rotor, when, and why."""

    action: Action
    reason: str
    by: str
    at: datetime


@dataclass(frozen=True, slots=True)
class Reservation:
    """A line of a work order took the rotor.

    It has `ended` when the line was built or given other rotors, or the order was cancelled.
    """

    order: int
    line: int
    ended: bool = False


@dataclass(frozen=True, slots=True)
class Build:
    """The rotor went into a motor, on the measurement numbered `result`."""

    motor: int
    result: int
    roller_grade: float = 0.0
    taken_apart: bool = False
    feeler_gap: float | None = None


@dataclass(frozen=True, slots=True)
class History:
    """Everything that is recorded of one rotor. Each kind of event is in the order recorded."""

    number: int
    serial: str
    kind: Rotor
    measurings: tuple[Measuring, ...] = ()
    corrections: tuple[Correction, ...] = ()
    reservations: tuple[Reservation, ...] = ()
    builds: tuple[Build, ...] = ()
