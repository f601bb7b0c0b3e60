"""The numbers from which the page's templates draw a rotor and a plot of П."""

from functools import lru_cache
from typing import Any

import numpy as np

from metrology.design import Design
from metrology.geometry.contours import rim_radius
from metrology.geometry.rotor_set import Rotor
from metrology.measurement import Measurement
from metrology.outline.form import Form
from reports.svg import rotor_path


@lru_cache(maxsize=16)
def rotor_drawing(design: Design, rotor: Rotor) -> dict[str, Any]:
    """Each position's label and contacts, with y downwards as SVG has it."""
    rotors, form = design.rotors, Form(design.rotors, rotor)
    if rotor == "inner":
        reach, labels = 1.06 * form.apex, 0.8 * form.apex * form.turns
    else:
        reach, labels = (
            rim_radius(rotors) + 1,
            0.85 * form.apex * form.turns * np.exp(1j * rotors.outer.half_pitch),
        )
    return {
        "path": rotor_path(rotors, rotor),
        "reach": reach,
        "dot": min(reach / 9, 2.2 * reach / form.count),
        "labels": labels.conj().tolist(),
        "contacts": form.contacts.point.conj().tolist(),
    }


def pi_plot(design: Design, measurement: Measurement) -> dict[str, Any]:
    """In a box of 400 × 190."""
    limits = design.of(measurement.rotor).limits
    marks = limits.on_pi or [design.rotors.nominal_pi(measurement.rotor)]
    low, high = min(measurement.pi_min, *marks), max(measurement.pi_max, *marks)
    low, high = low - design.gap.width / 10, high + design.gap.width / 10

    def y(pi: float) -> float:
        return round(165 - 160 * (pi - low) / (high - low), 1)

    step = 325 / len(measurement.pi)
    points = [
        (n, round(60 + step * (n - 0.5), 1), y(pi))
        for n, pi in enumerate(measurement.pi, 1)
        if pi is not None
    ]
    return {"points": points, "marks": [(mark, y(mark)) for mark in marks]}
