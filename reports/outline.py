"""What an outline shows: figures for each tooth, and the annotated sketch."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from metrology.geometry.contours import rotor_contour
from metrology.message import Message
from metrology.outline.survey import Survey
from reports.content import Series, Sketch, Table, curve, um


def survey_json(survey: Survey) -> dict[str, Any]:
    teeth = zip(
        survey.centres.tolist(), survey.radii.tolist(), survey.pitch_errors.tolist(), strict=True
    )
    return {
        "teeth": [{"x": c.real, "y": c.imag, "radius": r, "pitch_error": p} for c, r, p in teeth],
        "runout": survey.runout,
        "skew": survey.skew.tolist(),
        "profile_deviation": survey.profile_deviation,
    }


def survey_table(surveys: Mapping[str, Survey]) -> Table:
    header = [Message("Serial"), Message("Tooth radius"), Message("Pitch error, µm")]
    header += [Message("Runout, µm"), Message("Skew, µm"), Message("Profile deviation, µm")]
    rows = [
        [
            serial,
            f"{survey.radii.min():.4f} … {survey.radii.max():.4f}",
            um(float(np.abs(survey.pitch_errors).max())),
            um(survey.runout),
            um(float(np.abs(survey.skew).max())),
            " … ".join(map(um, survey.profile_deviation)),
        ]
        for serial, survey in surveys.items()
    ]
    return Table(header, rows, "lrrrrr")


def _magnification(largest: float, room: float) -> int:
    """The round factor, 1000 at most, that draws a deviation of `largest` within `room`."""
    most = min(max(room / max(largest, 1e-9), 1), 1000)
    power = 10 ** math.floor(math.log10(most))
    return int(max(n * power for n in (1, 2, 5) if n * power <= most))


def survey_sketch(serial: str, survey: Survey) -> Sketch:
    """In the rotor's own frame, turned as it lay."""
    form, turn = survey.form, survey.turn
    roller = form.rotors.outer.roller_radius
    factor = _magnification(max(map(abs, survey.profile_deviation)), 0.35 * roller)
    nominal, found = Message("nominal"), Message("deviation × {factor}", factor=factor)
    series = [
        curve(
            turn * rotor_contour(form.rotors, form.rotor).points(roller / 8),
            "grey",
            nominal,
            closed=True,
        )
    ]
    for feet, deviation in zip(survey.trace, survey.deviation, strict=True):
        series.append(
            curve(turn * (feet + factor * deviation * form.nearest(feet).normal), "red", found)
        )
    contacts = turn * form.contacts.point
    others, first = contacts[1:].ravel(), contacts[0]
    series.append(Series("points", others.real, others.imag, "blue", Message("contacts")))
    series.append(
        Series("points", first.real, first.imag, "orange", Message("those of position 1"))
    )
    behind = form.apex + (-0.9 if form.rotor == "inner" else 0.9) * roller
    places = (turn * behind * form.turns).tolist()
    return Sketch(serial, series, [(at.real, at.imag, str(n)) for n, at in enumerate(places, 1)])
