"""Two measured rotors put together, every tooth in every pocket."""

from dataclasses import dataclass

from metrology.arrays import Floats
from metrology.geometry.contacts import Rollers, Teeth, far_gaps


@dataclass(frozen=True, eq=False)
class Assembly:
    """The gap with tooth k seated in pocket j: exactly, and as П2[j] − П1[k]. Shape (z1, z2)."""

    exact: Floats
    predicted: Floats


def assemble(teeth: Teeth, inner_pi: Floats, rollers: Rollers, outer_pi: Floats) -> Assembly:
    return Assembly(far_gaps(teeth[:, None], rollers).min(axis=-1), outer_pi - inner_pi[:, None])
