"""From a comparator's readings to П, with its uncertainty budget."""

import math
from collections.abc import Sequence
from datetime import datetime

from gauges.patented.budget import added_error, promised_error
from gauges.patented.simulation import PROVED_SIZE, method_error
from gauges.patented.surfaces import LARGEST_READING as LARGEST_READING
from metrology.design import REFERENCE_TEMPERATURE, RotorDesign
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.matching.groups import Groups, standard_groups
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import (
    COVERAGE,
    INDEPENDENT,
    UNKNOWN,
    Budget,
    Term,
    rectangular,
)
from metrology.message import Message

TEMPERATURES = (0, 50)  # °C: a rotor outside this range is a slip of the pen or of the unit
_EXPANSION_KNOWN_TO = 0.1  # of its value
_WIDEST_REPEATS = 0.2  # of the gap window: repeats further apart than this get a note
_STEP = 1e-5  # mm: figures are rounded up to this, so that a large lot shares few budgets

_CORRECTED = Message("corrected to 20 °C")
_MASTER_ASSUMED = Message("corrected to 20 °C, taking the master to be at 20 °C")


class Comparator:
    """One gauge, zeroed on its master."""

    def __init__(self, design: RotorDesign, rotor: Rotor) -> None:
        self.design, self.rotor = design, rotor
        self.master_pi = design.master_pi(rotor)
        self._gauge = design.of(rotor).gauge
        self._gain = design.rotors.gain
        self._stated = tuple(self._stated_terms())
        self._budgets: dict[tuple[int, int, float, float | None, float], Budget] = {}

    def pi(self, reading: float) -> float:
        """П = П of the master + cos φ × reading, in mm."""
        return self.master_pi + self._gain * reading

    def to_20(self, pi: float, rotor_celsius: float, master_celsius: float | None = None) -> float:
        """What to add to П: a warm rotor reads long, and a warm master makes it read short."""
        master = REFERENCE_TEMPERATURE if master_celsius is None else master_celsius
        expansion = self.design.of(self.rotor).expansion
        grown = self.master_pi * expansion * (master - REFERENCE_TEMPERATURE)
        return (pi + grown) / (1 + expansion * (rotor_celsius - REFERENCE_TEMPERATURE)) - pi

    def measurement(
        self,
        serial: str,
        values: Sequence[Sequence[float]],
        *,
        from_readings: bool = True,
        correction: float | None = None,
        master_assumed: bool = False,
        source: str = "",
        lot: str | None = None,
        operator: str | None = None,
        time: datetime | None = None,
    ) -> Measurement:
        """One rotor's П and its uncertainty.

        `values` holds the repeats of П at each position, already at 20 °C. `from_readings` is
        false where П was measured in some other way, so that this gauge's own error is left out.
        """
        pi = tuple([sum(taken) / len(taken) if taken else None for taken in values])
        counts = [len(taken) for taken in values if taken]
        spread: tuple[float | None, ...] = ()
        scatter = 0.0
        if freedom := sum(counts) - len(counts):
            spread = tuple(max(taken) - min(taken) if len(taken) > 1 else None for taken in values)
            squares = (
                (value - (mean or 0)) ** 2
                for taken, mean in zip(values, pi, strict=True)
                for value in taken
            )
            scatter = math.sqrt(sum(squares) / freedom)
        distance = None
        if from_readings and (self._stated or self._gauge.as_built_error is not None):
            farthest = max(abs(value - self.master_pi) for value in pi if value is not None)
            distance = max(round(farthest, 3), 2 * PROVED_SIZE)
        key = (min(counts), freedom, _rounded_up(scatter), distance, _rounded_up(correction or 0))
        if key not in self._budgets:
            self._budgets[key] = Budget(tuple(self._terms(*key)))
        notes: tuple[str, ...] = (
            () if correction is None else (_MASTER_ASSUMED if master_assumed else _CORRECTED,)
        )
        if (
            widest := max(filter(None, spread), default=0)
        ) > _WIDEST_REPEATS * self.design.gap.width:
            notes += (
                Message(
                    "its repeats differ by {spread:.1f} µm and were averaged; if it was "
                    "reworked, keep only the last",
                    spread=1000 * widest,
                ),
            )
        return Measurement(
            serial=serial,
            rotor=self.rotor,
            pi=pi,
            budget=self._budgets[key],
            spread=spread,
            source=source,
            lot=lot,
            operator=operator,
            time=time,
            notes=notes,
            on_master=from_readings,
        )

    def _stated_terms(self) -> list[Term]:
        gauge = self._gauge
        per_kelvin = self.master_pi * self.design.of(self.rotor).expansion
        expanded, limit = Message("stated, k = 2"), Message("stated limit, rectangular")
        deviation = Message("stated standard deviation")
        table = (
            (Message("gauge, overall"), gauge.uncertainty, 1 / COVERAGE, expanded, UNKNOWN),
            (Message("master"), gauge.master_uncertainty, 1 / COVERAGE, expanded, 0.0),
            (Message("indicator"), gauge.indicator_error, rectangular(self._gain), limit, UNKNOWN),
            (
                Message("resolution"),
                gauge.indicator_resolution,
                rectangular(self._gain / 2) * math.sqrt(2),
                Message("half a step, rectangular, at the zero and at the reading"),
                UNKNOWN,
            ),
            (Message("repeatability"), gauge.repeatability, 1.0, deviation, INDEPENDENT),
            (Message("reproducibility"), gauge.reproducibility, 1.0, deviation, 0.0),
            (
                Message("temperature"),
                gauge.temperature_uncertainty,
                rectangular(per_kelvin),
                limit,
                0.0,
            ),
        )
        return [
            Term(name, value * factor, basis, in_form)
            for name, value, factor, basis, in_form in table
            if value is not None
        ]

    def _terms(
        self, repeats: int, freedom: int, scatter: float, distance: float | None, correction: float
    ) -> list[Term]:
        terms = list(self._stated)
        known = self._gauge.repeatability or 0.0
        if scatter > known or (known and repeats > 1):
            terms = [term for term in terms if term.name != "repeatability"]
            basis = Message("the larger of stated and observed, for a mean of {n}", n=repeats)
            standard = max(scatter, known) / math.sqrt(repeats)
            terms.append(
                Term(
                    Message("repeatability"),
                    standard,
                    basis,
                    INDEPENDENT,
                    freedom if scatter > known else None,
                )
            )
        if correction and (self._stated or distance is not None):
            standard = rectangular(_EXPANSION_KNOWN_TO * correction)
            basis = Message("a tenth of the correction, rectangular")
            terms.append(Term(Message("expansion coefficient"), standard, basis))
        if distance is not None:
            terms += self._gauge_terms(distance)
        return terms

    def _gauge_terms(self, distance: float) -> list[Term]:
        """The gauge's own error, on a rotor whose П is `distance` from the master's."""
        rotors, rotor = self.design.rotors, self.rotor
        if self._gauge.as_built_error is not None:
            name, error = Message("gauge, as built"), self._gauge.as_built_error
            basis = Message("stated limit, larger far from the master, rectangular")
        elif self._gauge.uncertainty is None:
            name, error = Message("gauge, as drawn"), promised_error(rotors, rotor)
            basis = Message("limit of the drawings, larger far from the master, rectangular")
        else:
            # The overall uncertainty covers the gauge near its master.
            error = method_error(rotors, rotor, distance) - method_error(rotors, rotor, 0)
            basis = Message("simulated error of the gauge this far from its master, rectangular")
            return [Term(Message("method"), rectangular(error), basis, UNKNOWN)] if error else []
        error += added_error(rotors, rotor, distance)
        return [Term(name, rectangular(error), basis, UNKNOWN)]


def gauge_uncertainties(design: RotorDesign) -> tuple[float, float]:
    """Return the U, in mm, of one reading near the master on the inner and on the outer gauge."""
    inner, outer = (
        Comparator(design, rotor).measurement("", [[design.master_pi(rotor)]]).uncertainty
        for rotor in ROTORS
    )
    return inner, outer


def design_groups(design: RotorDesign) -> Groups | None:
    """The standard size groups, with the guard band of one reading of a rotor near the master."""
    return standard_groups(design, gauge_uncertainties(design))


def _rounded_up(length: float) -> float:
    return math.ceil(length / _STEP - 1e-6) * _STEP
