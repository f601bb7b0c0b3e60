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
    `design` is the design as it then was. `remeasured` says that a person called a file's readings
    a new measuring. `set_back` marks one that an earlier release took as older by its date.
    `later_checks` has an entry for each reading of the master that it rests on: the
    readings of the master that followed. `surplus` is a reading that came after the last position.
    """

    number: int
    result: int
    design: RotorDesign
    measurement: Measurement | None
    remeasured: bool = False
    set_back: bool = False
    file: Fingerprint | None = None
    outline: bool = False
    certificate: str | None = None  # of the master
    later_checks: tuple[tuple[MasterCheck, ...], ...] = ()
    called_off: bool = False
    surplus: float | None = None

    @property
    def is_confirmed(self) -> bool:
        """Whether a person took it at a station, or said that the rotor was measured again."""
        return self.file is None or self.remeasured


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
    roller_grade: float = 0.0


@dataclass(frozen=True, slots=True)
class Build:
    """The rotor went into a motor, on the measurement numbered `result`.

    If the motor was taken apart, `last_result` is the number of the last result stored before that.
    """

    motor: int
    result: int
    roller_grade: float = 0.0
    taken_apart: bool = False
    feeler_gap: float | None = None
    last_result: int = 0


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
