"""What an outline shows: figures for each tooth, and the annotated sketch."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from metrology.geometry.contours import rotor_contour
from metrology.message import Message
from metrology.outline.flaws import Flaw
from metrology.outline.survey import Survey
from reports.document.content import Colour, Series, Sketch, Table, curve, um

_MOST_MARKS = 200


def survey_json(survey: Survey) -> dict[str, Any]:
    """The `outline` of a part in the JSON. Teeth count from 1; x and y are in the rotor's frame."""
    teeth = zip(
        survey.centres.tolist(), survey.radii.tolist(), survey.pitch_errors.tolist(), strict=True
    )
    return {
        "teeth": [{"x": c.real, "y": c.imag, "radius": r, "pitch_error": p} for c, r, p in teeth],
        "runout": survey.runout,
        "skew": survey.skew.tolist(),
        "profile_deviation": survey.profile_deviation,
        "flaws": [
            {
                "kind": flaw.kind,
                "tooth": flaw.tooth + 1,
                "x": flaw.place.real,
                "y": flaw.place.imag,
                "z": flaw.z,
                "size": flaw.size,
                "working": flaw.working,
                "left_out": flaw.left_out,
            }
            for flaw in survey.flaws
        ],
        "heights": [{"z": height.z, "pi": height.pi.tolist()} for height in survey.heights],
        "taper": survey.taper if survey.heights else None,
    }


def survey_table(surveys: Mapping[str, Survey]) -> Table:
    """One row for each outline, by its serial."""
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
    """The rotor, turned as it lay, with its deviation magnified and a ring round each flaw."""
    form, turn = survey.form, survey.turn
    roller = form.rotors.outer.roller_radius
    factor = _magnification(max(map(abs, survey.profile_deviation)), 0.35 * roller)
    nominal, magnified = Message("nominal"), Message("deviation × {factor}", factor=factor)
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
            curve(turn * (feet + factor * deviation * form.nearest(feet).normal), "red", magnified)
        )
    contacts = turn * form.contacts.point
    others, first = contacts[1:].ravel(), contacts[0]
    series.append(Series("points", others.real, others.imag, "blue", Message("contacts")))
    series.append(
        Series("points", first.real, first.imag, "orange", Message("contacts of position 1"))
    )
    series += [_flaw_mark(survey, flaw) for flaw in survey.flaws[:_MOST_MARKS]]
    behind = form.apex + (-0.9 if form.rotor == "inner" else 0.9) * roller
    places = (turn * behind * form.turns).tolist()
    return Sketch(serial, series, [(at.real, at.imag, str(n)) for n, at in enumerate(places, 1)])


def _flaw_mark(survey: Survey, flaw: Flaw) -> Series:
    """A ring that holds the whole stretch."""
    colour: Colour = "purple"
    label = Message("raised, left out of П") if flaw.left_out else Message("raised")
    if flaw.kind == "hollow":
        colour, label = "green", Message("metal missing")
    elif flaw.kind == "unseen":
        colour, label = "black", Message("not seen")
    length = flaw.chords[1] - flaw.chords[0]
    radius = max(0.7 * length, 0.15 * survey.form.rotors.outer.roller_radius)
    ring = flaw.place + radius * np.exp(2j * np.pi * np.arange(24) / 24)
    return curve(survey.turn * ring, colour, label, closed=True)
