"""П at each position of one rotor, whatever instrument it came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from statistics import fmean

from metrology.geometry.rotor_set import Rotor
from metrology.measurement.uncertainty import Budget
from metrology.message import Message

NOT_TURNED = Message("every position gave the same reading; check that the rotor was turned")


@dataclass(frozen=True, slots=True, kw_only=True)
class Measurement:
    """`pi` is in mm at 20 °C, with None for a position not measured; at least one was.

    `spread` is the range of the repeats at each position, empty where nothing was repeated.
    `notes` say what was assumed. `time` is the local time of the last reading, without a zone.
    `hold_reason` says why this measurement cannot accept the rotor, whatever its values are.
    `on_master` is True where П was found from a comparator's master, and so moves with its П.
    `temperature_correction` is the mean of what was added to П to bring it to 20 °C. `roller_grade`
    is that of the rollers which a ring has now: 0 for its first ones, and NaN if it is not known.

    `sizes` has the readings of other lengths, in mm, by name. An `estimated` rotor was measured by
    hand, and `pi` holds one value, its mean П; a None follows it while a size is missing.
    `form_allowance` is a form error that the readings do not show, and that pairing allows for.

    Only an outline shows the last three. `damage` names gross damage and its place, which rejects
    the rotor. `profile_deviation` is the greatest distance, in mm and to either side, of a working
    surface from the design's profile. `profile_uncertainty` is the expanded uncertainty of that.
    """

    serial: str
    rotor: Rotor
    pi: tuple[float | None, ...]
    budget: Budget
    spread: tuple[float | None, ...] = ()
    source: str = ""
    lot: str | None = None
    operator: str | None = None
    time: datetime | None = None
    notes: tuple[str, ...] = ()
    hold_reason: str | None = None
    on_master: bool = False
    temperature_correction: float = 0.0
    roller_grade: float = 0.0
    sizes: Mapping[str, tuple[float, ...]] = field(default_factory=dict, hash=False)
    estimated: bool = False
    form_allowance: float = 0.0
    damage: str | None = None
    profile_deviation: float | None = None
    profile_uncertainty: float = 0.0
    # The least and the greatest П. They are stored, because matching asks for them many times.
    pi_min: float = field(init=False, repr=False, compare=False)
    pi_max: float = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        values = [value for value in self.pi if value is not None]
        object.__setattr__(self, "pi_min", min(values))
        object.__setattr__(self, "pi_max", max(values))

    @property
    def pi_mean(self) -> float:
        """The mean П of the positions that were measured."""
        return fmean(value for value in self.pi if value is not None)

    @property
    def form_error(self) -> float:
        """The greatest П minus the least."""
        return self.pi_max - self.pi_min

    @property
    def known_form_error(self) -> float | None:
        """The form error, or None for an estimate, which cannot show it."""
        return None if self.estimated else self.form_error

    @property
    def is_flat(self) -> bool:
        """Whether every position gave the very same П, as if the rotor had not been turned."""
        return self.pi_min == self.pi_max and not self.estimated and None not in self.pi

    @property
    def is_suspect(self) -> bool:
        """Whether it is flat, and either a station saw that or the rotors of its lot are not."""
        return self.is_flat and (self.form_allowance > 0 or NOT_TURNED in self.notes)

    @property
    def low(self) -> float:
        """The least П that pairing allows for."""
        return self.pi_min - self.form_allowance / 2

    @property
    def high(self) -> float:
        """The greatest П that pairing allows for."""
        return self.pi_max + self.form_allowance / 2

    @property
    def uncertainty(self) -> float:
        """The expanded uncertainty U of П. It is zero where nothing states one."""
        return self.budget.expanded
