"""Choosing round teeth for a given outer rotor, and new sizes for a worn set."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.arcs import Arcs
from metrology.geometry.rotor_set import RotorSet
from metrology.measurement import Measurement
from metrology.mesh.floating import worn_to
from metrology.mesh.rolling import rolling


@dataclass(frozen=True)
class Candidate:
    """`rotors` is the set at zero gap, None where it cannot be made. `binds` is judged at the
    middle of the design's window, since hardly any arcs turn with no gap at all."""

    teeth: int
    tooth_radius: float
    rotors: RotorSet | None = None
    binds: bool | None = None


def sweep(design: Design, counts: Iterable[int], radii: list[float]) -> Iterator[Candidate]:
    for teeth in counts:
        ring = replace(design.rotors.outer, teeth=teeth + 1)
        for radius in radii:
            try:
                arcs = Arcs(teeth, 0, radius)
                arcs.check_seats(ring)
                rotors = RotorSet(arcs.ideal(ring), ring)
                rotors.check()
                yield Candidate(
                    teeth, radius, rotors, rolling(worn_to(rotors, design.gap.centre)).binds
                )
            except InputError:
                yield Candidate(teeth, radius)


@dataclass(frozen=True)
class Repair:
    """`rotors` is the repaired set, with its gap in the middle of the window. `roller_range` holds
    the radii that put it at the window's two ends."""

    metal: float
    rotors: RotorSet
    roller_range: tuple[float, float]
    binds: bool


def repair(
    design: Design,
    inner: Measurement,
    outer: Measurement,
    allowance: float,
    worn_roller_radius: float | None = None,
    deepest_wear: float = 0.0,
) -> Repair:
    """Regrind the inner rotor all round to `allowance` under its leanest place; fit new rollers.

    Without `worn_roller_radius`, all of the outer rotor's departure from nominal is taken as wear
    of its rollers, which the new ones remove. With it, the rest is put down to the pitch radius.
    """
    nominal = design.rotors
    key, sign = (
        ("inner.tooth_radius", -1)
        if "inner.tooth_radius" in nominal.sizes()
        else ("inner.offset", 1)
    )
    leanest = nominal.with_gap(nominal.pi0 - inner.pi_min, key)
    already = sign * (leanest.sizes()[key] - nominal.sizes()[key])
    ring = nominal.outer
    if worn_roller_radius is not None:
        worn = RotorSet(nominal.ideal.inner, replace(ring, roller_radius=worn_roller_radius))
        pitch = worn.with_gap(outer.pi_mean - nominal.pi0, "outer.pitch_radius").outer.pitch_radius
        ring = replace(ring, pitch_radius=pitch)
    metal = max(already, deepest_wear) + allowance
    reground = RotorSet(nominal.inner.resized(key.partition(".")[2], sign * metal), ring)
    # Rollers that grow by what the teeth lose keep the seat, and are a safe start.
    start = reground.resized("outer.roller_radius", metal)
    least, chosen, most = (
        start.with_gap(gap, "outer.roller_radius")
        for gap in (design.gap.max, design.gap.centre, design.gap.min)
    )
    chosen.outer.check()
    return Repair(
        metal, chosen, (least.outer.roller_radius, most.outer.roller_radius), rolling(chosen).binds
    )
