"""Which of a file's outlines is a rotor of this design, or why none is."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.message import Message
from metrology.outline.lobes import lobes_of
from metrology.outline.nominal_shape import NominalShape, Pose, align
from metrology.outline.problems import CheckSetting, WrongSize

_LARGEST_MISFIT = 0.012  # of the roller radius
_LARGEST_LAYER = 0.065  # of the roller radius
LARGEST_SCALE_ERROR = 0.02


@dataclass(frozen=True, eq=False)
class Recognised:
    """The points of a rotor's outline, the shape that they have, and where it lies."""

    points: Points
    form: NominalShape
    pose: Pose


def recognise(
    rotors: RotorSet, outlines: Sequence[Points], rotor: Rotor | None = None, standoff: float = 0.0
) -> Recognised:
    """The tooth count tells inner from outer; `rotor` chooses where a file has both."""
    alike = _with_design_shape(rotors, outlines, standoff)
    wanted = [one for one in alike if rotor in (None, one.form.rotor)]
    if not wanted:
        if rotor == "outer":
            problem = Message("this is an inner rotor, but an outer rotor was asked for.")
        else:
            problem = Message("this is an outer rotor, but an inner rotor was asked for.")
        raise CheckSetting(problem, "rotor")
    sized = [one for one in wanted if abs(one.pose.scale - 1) <= LARGEST_SCALE_ERROR]
    if not sized:
        scale = wanted[0].pose.scale
        problem = Message(
            "the size is far from the design's: {scale:.4g} times it. Is the scale wrong?",
            scale=scale,
        )
        raise WrongSize(problem, wanted[0].form.rotor, scale)
    if len({one.form.rotor for one in sized}) > 1:
        raise CheckSetting(
            Message("two parts were found, an inner and an outer rotor. Keep one, or choose one."),
            "rotor",
        )
    if len(sized) > 1:
        raise InputError(Message("two parts were found. Keep one of them in the file."))
    if abs(sized[0].pose.layer) > _LARGEST_LAYER * rotors.outer.roller_radius:
        problem = Message(
            "the size is far from the design's: each tooth's radius differs by {layer:+.2f} mm. "
            "Check the design.",
            layer=sized[0].pose.layer,
        )
        raise CheckSetting(problem, "probe_radius")
    return sized[0]


def _with_design_shape(
    rotors: RotorSet, outlines: Sequence[Points], standoff: float
) -> list[Recognised]:
    """The outlines that have the shape of either rotor, at any size. There is at least one."""
    toothed = [(points, lobes) for points in outlines if (lobes := lobes_of(points))]
    if not toothed:
        raise InputError(
            Message(
                "no toothed outline was found. It must be a whole rotor, without gaps, with six "
                "points or more on each tooth."
            )
        )
    forms = {rotors.positions(kind): NominalShape(rotors, kind) for kind in ROTORS}
    roller, alike = rotors.outer.roller_radius, []
    for points, lobes in toothed:
        if form := forms.get(lobes.count):
            pose = align(form, points, lobes, standoff)
            if pose.misfit < _LARGEST_MISFIT * roller and abs(pose.layer) < roller / 2:
                alike.append(Recognised(points, form, pose))
    if alike:
        return alike
    count = max((lobes for _, lobes in toothed), key=lambda lobes: lobes.greatest_radius).count
    if count == rotors.inner.teeth:
        raise InputError(
            Message(
                "the {count} teeth do not have this design's shape. Check the part and the design.",
                count=count,
            )
        )
    raise InputError(
        Message(
            "wrong tooth count or wrong part: it has {count} teeth, and is neither this design's "
            "inner rotor ({inner} teeth) nor its outer ({outer} rollers). Check the part and the "
            "design.",
            count=count,
            inner=rotors.inner.teeth,
            outer=rotors.outer.teeth,
        )
    )
