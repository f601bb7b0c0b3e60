"""A design: the geometry of a rotor set, its limits, and the gauges that check it."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

from metrology.geometry.hand_sizes import ABSURD_SHARE
from metrology.geometry.rotor_set import Rotor, RotorSet

REFERENCE_TEMPERATURE = 20.0  # °C, ISO 1
# Lengths are compared to this, so that binary rounding cannot move a value across a limit.
EPSILON = 1e-9
ROUNDING = 5e-5  # mm: П is printed to 0.1 µm, so a smaller difference is only rounding
WIDTH = "width"  # the name of the further size that sets the end clearance
_LEAST_LENGTH = 1.0  # mm: a smaller figure is a deviation, and no length of a rotor
_LARGE_SIZE = 10.0  # mm: a smaller size, such as a chamfer, may be far under its only limit
_ABSURD_RATIO = 8  # to a single limit; a slipped decimal point or inches differ by more
_ABSURD_TOLERANCES = 20  # a small size, such as a run-out, can be many tolerances off
_DRIFT_SHARE = 1 / 25  # of the gap window: 2 µm of the usual 50, which is about a gauge's U


@dataclass(frozen=True)
class Limits:
    """What a rotor must meet at every position. None is no limit."""

    pi_min: float | None = None
    pi_max: float | None = None
    form_max: float | None = None
    profile_max: float | None = None

    @property
    def on_pi(self) -> list[float]:
        """Return the limits on П that are set, in mm, the lower one first."""
        return [limit for limit in (self.pi_min, self.pi_max) if limit is not None]


@dataclass(frozen=True)
class Window:
    """The gap that a pair must keep at every position, or its end clearance."""

    min: float
    max: float

    @property
    def centre(self) -> float:
        """The gap in the middle of the window."""
        return (self.min + self.max) / 2

    @property
    def width(self) -> float:
        """The greatest gap minus the least."""
        return self.max - self.min

    def __str__(self) -> str:
        return f"{self.min:g} … {self.max:g}"


@dataclass(frozen=True)
class Gauge:
    """What a design states of one comparator and its master; docs/design.md defines each."""

    name: str | None = None
    master: str | None = None
    master_pi: float | None = None
    uncertainty: float | None = None
    master_uncertainty: float | None = None
    indicator_error: float | None = None
    indicator_resolution: float | None = None
    repeatability: float | None = None
    reproducibility: float | None = None
    temperature_uncertainty: float | None = None
    as_built_error: float | None = None


@dataclass(frozen=True)
class FurtherSize:
    """A length that each rotor must have measured beside its П. Lengths are in mm.

    `rework` names the side of the limits on which the rotor has metal to spare, if that is known.
    """

    positions: ClassVar[int] = 1  # the readings that a station asks for

    name: str
    min: float | None = None
    max: float | None = None
    uncertainty: float | None = None
    rework: str | None = None

    @property
    def nominal(self) -> float | None:
        """The middle of the limits, if there are two."""
        return None if self.min is None or self.max is None else (self.min + self.max) / 2

    def is_absurd(self, reading: float) -> bool:
        """Whether a reading cannot be one of this size at all, as a deviation or inches cannot."""
        if self.min is None or self.max is None:
            return self._is_absurd_by_one_limit(reading)
        room = max(ABSURD_SHARE * abs(self.max), _ABSURD_TOLERANCES * (self.max - self.min))
        return not self.min - room <= reading <= self.max + room

    def _is_absurd_by_one_limit(self, reading: float) -> bool:
        limit = self.min or self.max or 0.0
        if self.name == WIDTH:
            return abs(reading - limit) > limit / 4 if limit else reading < _LEAST_LENGTH
        if limit <= 0:
            return False
        if limit >= _LARGE_SIZE:
            return not limit / _ABSURD_RATIO < reading < limit * _ABSURD_RATIO
        # A reading of a few thousandths of the limit is a size in mm that was taken for µm.
        is_tiny = limit >= _LEAST_LENGTH and 0 < reading <= limit * _ABSURD_RATIO / 1000
        return reading < 0 or is_tiny or reading > max(limit * _ABSURD_RATIO, _LEAST_LENGTH)


@dataclass(frozen=True)
class Specification:
    """Everything but the shape of one of the two rotors."""

    limits: Limits
    gauge: Gauge
    expansion: float  # 1/K
    working_temperature: float  # °C
    serial_pattern: str | None = None
    sizes: tuple[FurtherSize, ...] = ()

    @property
    def width(self) -> FurtherSize | None:
        """The further size that sets the end clearance, if it is declared."""
        return next((size for size in self.sizes if size.name == WIDTH), None)


@dataclass(frozen=True)
class HandMethod:
    """What a design states of measuring by hand; docs/design.md defines each."""

    pin_diameter: float | None = None
    uncertainty: float | None = None
    inner_form: float | None = None
    outer_form: float | None = None

    def form(self, rotor: Rotor) -> float | None:
        """Return the form error to allow for in a rotor that was measured by hand, in mm."""
        return self.inner_form if rotor == "inner" else self.outer_form


@dataclass(frozen=True)
class RotorDesign:
    """A rotor set with its limits and gauges. Lengths are in mm."""

    name: str
    rotors: RotorSet
    gap: Window
    inner: Specification
    outer: Specification
    width: float | None = None
    roller_grades: tuple[float, ...] = ()  # diameters in stock, minus that of the fitted rollers
    hand: HandMethod = HandMethod()
    roller_tolerance: float | None = None  # half the band of a grade's diameters
    end_clearance: Window | None = None  # the outer rotor's width minus the inner one's

    def of(self, rotor: Rotor) -> Specification:
        """The limits and the gauge of the inner or the outer rotor."""
        return self.inner if rotor == "inner" else self.outer

    def changed(self, rotor: Rotor, **changes: Any) -> "RotorDesign":
        """Return a copy with other values in the specification of one rotor."""
        spec = replace(self.of(rotor), **changes)
        return replace(self, inner=spec) if rotor == "inner" else replace(self, outer=spec)

    @property
    def drift_limit(self) -> float:
        """How far a master's reading may move between checks, unless a station sets its own."""
        return self.gap.width * _DRIFT_SHARE

    @property
    def pin_diameter(self) -> float:
        """The pin for the size over pins, in mm. Where none is stated, it is one of the rollers."""
        return self.hand.pin_diameter or 2 * self.rotors.outer.roller_radius

    def master_pi(self, rotor: Rotor) -> float:
        """The П of that rotor's master. Where none is stated, it is the nominal rotor's."""
        stated = self.of(rotor).gauge.master_pi
        return self.rotors.nominal_pi(rotor) if stated is None else stated
