"""The signs of an ordinary lens, which sees the flanks of a rotor as well as its top face.

With the top face at the distance D from the lens, the bottom face of a rotor of the width b looks
D/(D + b) as large, about the lens's axis. It shows wherever a flank faces that axis.
"""

import numpy as np

from metrology.message import Message
from metrology.outline.nominal_shape import NominalShape, Pose
from metrology.outline.problems import WrongSize
from metrology.outline.survey import Survey

_LEAST_SCALE_ERROR = 0.003  # below this, a true change of size and a change of scale look alike
_ONE_WAY = 0.6  # the least length of the mean of unit normals that face one way
_OWN_LAYER = 0.3  # of what the scale does to a roller's radius: a greater layer is the rotor's own
_FLANK_END = 1.08  # of the seat chord: a swelling that reaches so far is at the end of a flank
_SMALLEST_VIEW = 0.75  # of a bore: a rotor of 40 mm at 120 mm from the lens


def _bottom_edge(scale: float) -> str:
    return Message(
        "the whole outline, rollers included, is {percent:.1f} % too small. That is perspective: "
        "an ordinary lens sees the bottom edge of a bore. Use a telecentric lens, or calibrate at "
        "the height of the bottom face",
        percent=100 * (1 - scale),
    )


def explain_size(error: WrongSize) -> str:
    """The refusal of a size far from the design's, naming perspective where that may be why."""
    if error.rotor != "outer" or not _SMALLEST_VIEW < error.scale < 1:
        return error.problems[0]
    hint = Message(
        "It may be perspective: an ordinary lens sees the bottom edge of a bore. Use a "
        "telecentric lens."
    )
    return Message("{problem} {hint}", problem=error.problems[0], hint=hint)


def scale_doubt(form: NominalShape, pose: Pose, edge_bias: float) -> str | None:
    """The doubt about an outline that is an exact copy of the design at another scale.

    Machining moves the teeth or changes their radius. It does not change both in one proportion.
    """
    change = pose.scale - 1
    own_change = abs(change) * form.rotors.outer.roller_radius
    if abs(pose.layer - edge_bias) > _OWN_LAYER * own_change:
        return None
    if form.rotor == "outer" and change < -_LEAST_SCALE_ERROR / 2:
        return _bottom_edge(pose.scale)
    if abs(change) < _LEAST_SCALE_ERROR:
        return None
    return Message(
        "the whole outline, teeth included, is {scale:.4f} times the design's. The scale is "
        "wrong, or perspective changes it because the rotor is not at the calibrated height",
        scale=pose.scale,
    )


def flank_doubt(survey: Survey) -> str | None:
    """The doubt about flanks that swell towards their ends, all on the side that faces one way."""
    form = survey.form
    ends = [
        flaw
        for flaw in survey.flaws
        if flaw.kind == "raised"
        and not flaw.repeated
        and flaw.resolved
        and max(map(abs, flaw.chords)) > _FLANK_END * form.seat_chord
    ]
    if len(ends) < 2 or 2 * len(ends) < sum(flaw.kind == "raised" for flaw in survey.flaws):
        return None
    places = np.array([flaw.place for flaw in ends])
    if abs(form.nearest(places).normal.mean()) < _ONE_WAY:
        return None
    return Message(
        "the flanks that face one way look too full. That is perspective: an ordinary lens sees "
        "the flanks of a rotor that lies off its axis. Use a telecentric lens, or centre the rotor"
    )
