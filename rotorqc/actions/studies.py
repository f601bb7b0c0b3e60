"""Gauge studies. A table of values and the station's readings are evaluated in the same way."""

from dataclasses import dataclass

import numpy as np

from gauges.tables.readers.study_data import StudyData
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.history.study_plan import Study
from metrology.message import Message
from metrology.statistics.gauge_studies import type1
from metrology.statistics.rr import POOL_ABOVE, by_anova, by_ranges, crossed
from reports.document.content import Result
from reports.studies.gauge import type1_study
from reports.studies.rr import rr_study
from rotorqc.design_file import with_study_figures


@dataclass(frozen=True)
class StudyOutcome:
    """A study's report, and its standard deviations in mm under their keys in a design."""

    result: Result
    figures: dict[str, float]


def run_type1(data: StudyData, reference: float, tolerance: float) -> StudyOutcome:
    """Evaluate repeated readings of one master, whose true value is `reference`."""
    if len(set(data.labels.get("part", ()))) > 1:
        raise InputError(
            "the values are of several rotors. Keep the master's repeats in a lot of their own."
        )
    figures = type1(data.values, reference, tolerance)
    result = type1_study(figures, data.values, reference, tolerance)
    return StudyOutcome(result, {"repeatability": figures.deviation})


def run_rr(
    data: StudyData, tolerance: float | None, method: str = "anova", pool_above: float = POOL_ABOVE
) -> StudyOutcome:
    """Evaluate a crossed R&R study. `method` is "anova" or "range"."""
    table = crossed(data.label("part"), data.label("operator"), data.values)
    anova, ranged = by_anova(table.values, pool_above), by_ranges(table.values)
    chosen = anova.components if method == "anova" else ranged
    figures = {"repeatability": chosen.repeatability, "reproducibility": chosen.reproducibility}
    return StudyOutcome(rr_study(table, anova, ranged, method, tolerance), figures)


def run_stored(study: Study) -> StudyOutcome:
    """Evaluate a complete study of the station. Raises InputError if it allows no result."""
    design, turns = study.design, study.plan.turns
    master, limits = design.master_pi(study.kind), design.of(study.kind).limits.on_pi
    labels = {"part": [t.part for t in turns], "operator": [t.operator for t in turns]}
    data = StudyData(master + design.rotors.gain * np.array(study.readings), labels)
    tolerance = limits[1] - limits[0] if len(limits) == 2 else design.gap.width
    if study.plan.type == "type1":
        return run_type1(data, master, tolerance)
    return run_rr(data, tolerance)


def with_outcome(design: RotorDesign, kind: Rotor, outcome: StudyOutcome) -> RotorDesign:
    """Return the design with a study's standard deviations in the budget of one gauge."""
    if (largest := max(outcome.figures.values())) > design.gap.width:
        raise InputError(
            Message(
                "a standard deviation of {largest:.3g} mm is wider than the whole gap window. "
                "Check the unit of the values. For a file in µm, give --unit um.",
                largest=largest,
            )
        )
    return with_study_figures(design, kind, outcome.figures)
