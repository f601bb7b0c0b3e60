"""Which of a file's outlines is a rotor of this design, or why none is."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.message import Message
from metrology.outline.form import Form, Pose, align
from metrology.outline.lobes import lobes_of

_MISFIT = 0.012  # of the roller radius
_LAYER = 0.065  # likewise
_SCALE = 0.02


class WrongSize(InputError):
    """The shape is the design's, at `scale` times its size."""

    def __init__(self, problem: str, scale: float) -> None:
        super().__init__(problem)
        self.scale = scale


@dataclass(frozen=True, eq=False)
class Recognised:
    points: Points
    form: Form
    pose: Pose


def recognise(
    rotors: RotorSet, outlines: Sequence[Points], rotor: Rotor | None = None, standoff: float = 0.0
) -> Recognised:
    """The tooth count tells inner from outer; `rotor` chooses where a file has both."""
    toothed = [(points, lobes) for points in outlines if (lobes := lobes_of(points))]
    if not toothed:
        raise InputError(
            Message(
                "no toothed outline was found. It must be a whole rotor, without gaps, with six "
                "points or more on each tooth."
            )
        )
    forms = {rotors.positions(kind): Form(rotors, kind) for kind in ROTORS}
    tried = [
        Recognised(points, forms[lobes.count], align(forms[lobes.count], points, lobes, standoff))
        for points, lobes in toothed
        if lobes.count in forms
    ]
    roller = rotors.outer.roller_radius
    alike = [
        t for t in tried if t.pose.misfit < _MISFIT * roller and abs(t.pose.layer) < roller / 2
    ]
    if not alike:
        count = max((lobes for _, lobes in toothed), key=lambda lobes: lobes.greatest_radius).count
        facts = {"count": count, "inner": rotors.inner.teeth, "outer": rotors.outer.teeth}
        if count == rotors.inner.teeth:
            raise InputError(
                Message(
                    "the {count} teeth have not this design's shape. Check the part and the "
                    "design.",
                    count=count,
                )
            )
        raise InputError(
            Message(
                "wrong tooth count or wrong part: it has {count} teeth, and is neither this "
                "design's "
                "inner rotor ({inner} teeth) nor its outer ({outer} rollers). Check the part and "
                "the design.",
                **facts,
            )
        )
    wanted = [t for t in alike if rotor in (None, t.form.rotor)]
    if not wanted:
        raise InputError(
            f"this is an {alike[0].form.rotor} rotor, against --rotor. Leave --rotor out."
        )
    sized = [t for t in wanted if abs(t.pose.scale - 1) <= _SCALE]
    if len(sized) > 1:
        raise InputError(
            Message(
                "two parts were found. Keep one; --rotor chooses between an inner and an outer."
            )
        )
    pose = (sized or wanted)[0].pose
    if not sized:
        problem = Message(
            "the size is far from the design's: {scale:.4g} times it. Is the scale wrong?",
            scale=pose.scale,
        )
        raise WrongSize(problem, pose.scale)
    if abs(pose.layer) > _LAYER * roller:
        raise InputError(
            Message(
                "the size is far from the design's: each tooth's radius differs by {layer:+.2f} "
                "mm. "
                "Check the design; for the centres of a probe's ball, give --probe-radius.",
                layer=pose.layer,
            )
        )
    return sized[0]
