"""What the figures of an image or a scan mean: a wider uncertainty, a note, or a held rotor.

An instrument measures the figures. Each limit beyond which they give `uncertain` stands here, in
`perspective` or in `nominal_points`. Those for the flaws of the rotor itself are in `condition`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from metrology.design import Limits
from metrology.measurement.uncertainty import COMMON, INDEPENDENT, UNKNOWN, Term, rectangular
from metrology.message import Message
from metrology.outline import perspective
from metrology.outline.nominal_shape import NominalShape, Pose
from metrology.outline.recognise import LARGEST_SCALE_ERROR
from metrology.outline.survey import Survey

_DOUBTFUL_SHIFT = 0.2  # px: an image whose edges may be further off is not to be trusted
_NOTED_SHIFT = _DOUBTFUL_SHIFT / 4  # px: a smaller shift shows only in the budget
_DOUBTFUL_DISTANCE_MM = 0.004  # between two lines of points; a probe's play stays below it
_SLIGHT_RESIZING = 1.5 * LARGEST_SCALE_ERROR  # after a greater one, no rotor would be recognised


@dataclass(frozen=True)
class EdgeShift:
    """The edges may lie up to `pixels` from where they should, for this `cause`.

    A shift is `uneven` where it differs round the rotor, and so counts in the form error.
    """

    pixels: float
    cause: str
    uneven: bool = False


@dataclass
class Findings:
    """What is known against one outline. Each of the `doubts` keeps the rotor from being accepted.

    `layer_gain` is the change of П for each mm of metal all round. `pixel` is an image's, in mm.
    """

    layer_gain: float
    pixel: float = 0.0
    terms: list[Term] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def per_pixel(self) -> float:
        """The change of П, in mm, for a pixel of metal all round."""
        return self.layer_gain * self.pixel

    def add_doubt(self, name: str, half_width: float, cause: str, in_form: float = COMMON) -> None:
        """Hold the rotor, with a term that keeps the doubt from ending in rework or in scrap."""
        self.terms.append(Term(name, rectangular(half_width), cause, in_form))
        self.doubts.append(cause)

    def add_shift(self, name: str, shift: EdgeShift) -> None:
        """Widen the uncertainty by a shift of the edges. A large shift also holds the rotor."""
        if not shift.pixels:
            return
        basis = Message(
            "±{pixels:.2f} px, rectangular: {cause}", pixels=shift.pixels, cause=shift.cause
        )
        standard = rectangular(shift.pixels * self.per_pixel)
        self.terms.append(Term(name, standard, basis, UNKNOWN if shift.uneven else COMMON))
        if shift.pixels > _DOUBTFUL_SHIFT:
            self.doubts.append(shift.cause)
        elif shift.pixels > _NOTED_SHIFT and shift.cause not in self.notes:
            self.notes.append(Message("the uncertainty was widened: {cause}", cause=shift.cause))

    def add_larger(self, by_shape: EdgeShift, by_gamma: EdgeShift) -> None:
        """Add only the larger of two shifts, because they rest on the same signs."""
        if by_shape.pixels > by_gamma.pixels or by_shape.uneven:
            larger = replace(by_shape, pixels=max(by_shape.pixels, by_gamma.pixels))
            self.add_shift(Message("edge profile"), larger)
        else:
            self.add_shift(Message("gamma"), by_gamma)

    def add_unknown_scale(self, limits: Limits) -> None:
        """Note that nothing proves the scale. That holds a rotor which has any limit to meet."""
        unknown = Message("the image's scale is not calibrated, or its uncertainty is not stated")
        self.notes.append(unknown)
        if limits != Limits():
            self.doubts.append(unknown)

    def add_other_size(self, own: Sequence[int], master: Sequence[int], form: NominalShape) -> None:
        """Judge an image whose width and height, in pixels, are not those of the master's.

        A crop keeps the scale. A slight resizing changes it, and would pass for the part's size.
        """
        (width, height), (own_width, own_height) = master, own
        sizes = Message(
            "the image has {own_width} × {own_height} pixels, and the master's had {width} × "
            "{height}",
            own_width=own_width,
            own_height=own_height,
            width=width,
            height=height,
        )
        ratio = own_width / width
        if abs(ratio - 1) < _SLIGHT_RESIZING and abs(ratio * height - own_height) <= 1:
            cause = Message("{sizes}, so it may have been resized. Use one image size", sizes=sizes)
            change = max(abs(ratio - 1), abs(own_height / height - 1))
            self.add_doubt(Message("image size"), change * form.scale_gain, cause)
        else:
            self.notes.append(Message("{sizes}; it was taken for a crop", sizes=sizes))

    def add_perspective(self, survey: Survey, pose: Pose, edge_bias: float) -> None:
        """Hold a rotor whose image shows the signs of an ordinary lens. `edge_bias` is in mm."""
        name = Message("perspective")
        if cause := perspective.scale_doubt(survey.form, pose, edge_bias):
            self.add_doubt(name, abs(pose.scale - 1) * survey.form.scale_gain, cause)
        if cause := perspective.flank_doubt(survey):
            self.add_doubt(name, float(np.ptp(survey.pi)), cause, INDEPENDENT)

    def add_two_lines(self, distance: float) -> None:
        """Judge points that lie on two lines, `distance` mm apart. Either may be the rotor."""
        cause = Message(
            "the points lie on two lines, {distance:.0f} µm apart, as when a file holds nominal "
            "and actual points, or two scans. Export the actual points of one scan",
            distance=1000 * distance,
        )
        standard = rectangular(distance * self.layer_gain)
        self.terms.append(Term(Message("two lines of points"), standard, cause, UNKNOWN))
        if distance > _DOUBTFUL_DISTANCE_MM:
            self.doubts.append(cause)
