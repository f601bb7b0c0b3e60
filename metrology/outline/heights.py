"""One rotor from the outlines at several heights of a scan."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from metrology.arrays import Floats
from metrology.outline.nominal_shape import NominalShape, Pose
from metrology.outline.survey import Height, Survey


def numbered_like(form: NominalShape, pose: Pose, first: Pose) -> Pose:
    """The same pose, with tooth 1 where `first` has it."""
    turns = pose.turn * form.turns
    return replace(pose, turn=complex(turns[np.abs(turns - first.turn).argmin()]))


def stack(surveys: Mapping[float, Survey]) -> Survey:
    """The survey of the height with the most metal, with what the other heights add to it."""
    ordered = sorted(surveys.items())
    fullest = max(surveys.values(), key=lambda survey: float(np.max(_metal(survey) * survey.pi)))
    return replace(
        fullest,
        noise=max(survey.noise for survey in surveys.values()),
        notes=tuple(dict.fromkeys(note for _, survey in ordered for note in survey.notes)),
        flaws=tuple(replace(flaw, z=z) for z, survey in ordered for flaw in survey.flaws),
        heights=tuple(Height(z, survey.pi, survey.profile_deviation) for z, survey in ordered),
    )


def pi_to_judge(survey: Survey) -> Floats:
    """One П for each position, with the least and the greatest of all heights among them.

    A position takes the height with the most metal, which is what its mate touches. The
    position with the least metal at any height takes that height instead, so that both limits
    and the form error are judged on the whole width of the rotor.
    """
    if not survey.heights:
        return survey.pi
    metal = _metal(survey) * np.array([height.pi for height in survey.heights])
    most, least = metal.max(axis=0), metal.min(axis=0)
    thinnest = int(least.argmin())
    if thinnest == most.argmax():
        # One position holds both extremes. The nearest other value makes room for the second.
        others = np.delete(np.arange(len(most)), thinnest)
        most[others[least[others].argmin()]] = least[thinnest]
    else:
        most[thinnest] = least[thinnest]
    return np.asarray(_metal(survey) * most)


def _metal(survey: Survey) -> int:
    """The sign with which more metal changes П."""
    return 1 if survey.form.rotor == "inner" else -1
