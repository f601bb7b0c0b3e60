"""Choosing round teeth for a given outer rotor."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.turning import least_turning_gap


@dataclass(frozen=True)
class Candidate:
    """One count and radius of teeth. Where such a set cannot be made, the rest is None.

    `rotors` is the set at zero gap. It `binds` if it does not turn at the middle of the design's
    window, and `narrows_window` if it does not turn at the start of it.
    """

    teeth: int
    tooth_radius: float
    rotors: RotorSet | None = None
    least_turning_gap: float | None = None
    binds: bool | None = None
    narrows_window: bool | None = None


def sweep(design: RotorDesign, counts: Iterable[int], radii: Sequence[float]) -> list[Candidate]:
    """Try each count of teeth with each tooth radius, in mm, on the design's R2 and r2."""
    rings = (replace(design.rotors.outer, teeth=teeth + 1) for teeth in counts)
    return [_candidate(design, ring, radius) for ring in rings for radius in radii]


def _candidate(design: RotorDesign, ring: Ring, radius: float) -> Candidate:
    teeth = Arcs(ring.teeth - 1, 0, radius)
    try:
        teeth.check_seats(ring)
        rotors = RotorSet(teeth.ideal(ring), ring)
        rotors.check()
    except InputError:
        return Candidate(teeth.teeth, radius)
    least = least_turning_gap(rotors)
    return Candidate(
        teeth.teeth,
        radius,
        rotors,
        least,
        binds=least > design.gap.centre,
        narrows_window=least > design.gap.min,
    )
