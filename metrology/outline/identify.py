"""The sizes of a rotor that has no drawing."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.geometry.trochoid import Trochoid
from metrology.outline.fitting import fit_circle
from metrology.outline.lobes import Lobes, lobes_of

Shape = Arcs | Trochoid | Ring
_CROWN = 0.45  # the part of a round tooth's height that is surely on its circle
_MOST_POINTS = 3000


@dataclass(frozen=True, eq=False)
class Identity:
    """The shape that fits best, the points used in its frame, and the metal beyond it at each."""

    shape: Shape
    points: Points
    residuals: Floats

    @property
    def rotor(self) -> Rotor:
        return "outer" if isinstance(self.shape, Ring) else "inner"

    @property
    def rms(self) -> float:
        return float(np.sqrt(np.mean(self.residuals**2)))


def identify_among(
    figures: Sequence[Points], rotor: Rotor | None, roller_radius: float | None
) -> Identity:
    """Identify the largest toothed figure that can be; a spline or a square housing cannot."""
    toothed = [(points, lobes) for points in figures if (lobes := lobes_of(points))]
    problem = InputError("no toothed outline was found. Check that this is a whole rotor.")
    for points, lobes in sorted(toothed, key=lambda figure: -figure[1].greatest_radius)[:4]:
        try:
            return _identify(points, lobes, rotor, roller_radius)
        except InputError as error:
            problem = error
    raise problem


def _identify(
    points: Points, lobes: Lobes, rotor: Rotor | None, roller_radius: float | None
) -> Identity:
    """Fit round teeth, a trochoid or a ring of rollers. Without `rotor`, an outline whose crests
    are teeth is an inner rotor, and one whose crests follow a bore is an outer."""
    points = points[:: len(points) // _MOST_POINTS + 1] - lobes.centre
    count, depth = lobes.count, lobes.greatest_radius - lobes.least_radius
    height = (np.abs(points) - lobes.least_radius) / depth
    points = points * np.exp(-1j * lobes.crest)
    if rotor is None:
        crests = points[height > 0.93]
        rotor = (
            "inner"
            if len(crests) < 0.3 * len(points)
            and _circle(crests, count)[1] < 0.6 * lobes.greatest_radius
            else "outer"
        )
    if rotor == "outer":
        crown = points[height < _CROWN] * np.exp(1j * np.pi / count)
        return _plausible(_fit(crown, lambda v: Ring(count, *v), _circle(crown, count)), depth)
    crown = points[height > 1 - _CROWN]
    round_teeth = _fit(crown, lambda v: Arcs(count, *v), _circle(crown, count))
    mean = lobes.least_radius + depth / 2

    def trochoid(sizes: list[float]) -> Trochoid:
        roller = roller_radius or sizes[2]
        return Trochoid(Ring(count + 1, sizes[0] + roller, roller), sizes[1])

    start = [mean, depth / 2] + ([] if roller_radius else [mean * math.sin(math.pi / count) / 2])
    true_curve = _fit(points, trochoid, start)
    return _plausible(
        true_curve
        if _can_be_made(true_curve.shape) and true_curve.rms < 1.5 * round_teeth.rms + 1e-3
        else round_teeth,
        depth,
    )


def _can_be_made(shape: Shape) -> bool:
    """A trochoid with free sizes also fits a square housing, with rollers of some metres."""
    try:
        if isinstance(shape, Trochoid):
            RotorSet(shape, shape.generator).check()
    except InputError:
        return False
    return True


def _circle(points: Points, count: int) -> list[float]:
    """Pitch radius and radius of the circle through all the teeth, turned onto the first."""
    if len(points) < 2 * count:
        raise InputError("too few points lie on the teeth. Take at least ten on each.")
    pitch = 2 * np.pi / count
    centre, radius = fit_circle(points * np.exp(-1j * pitch * np.round(np.angle(points) / pitch)))
    return [abs(centre), radius]


def _fit(points: Points, shape: Callable[[list[float]], Shape], start: list[float]) -> Identity:
    from scipy.optimize import least_squares

    def placed(v: Floats) -> Points:
        return np.asarray((points - complex(v[0], v[1])) * np.exp(-1j * v[2]))

    def residuals(v: Floats) -> Floats:
        return np.nan_to_num(shape(v[3:].tolist()).nearest(placed(v)).distance(placed(v)), nan=1.0)

    best = np.array([0, 0, 0, *start])
    for scale in (0.1, 0.01):  # mm: beyond this a point counts less and less, as dirt or damage
        best = least_squares(residuals, best, loss="soft_l1", f_scale=scale, max_nfev=40).x
    left = residuals(best)
    kept = np.abs(left) <= max(8 * float(np.median(np.abs(left))), 0.02)
    return Identity(shape(best[3:].tolist()), placed(best)[kept], left[kept])


def _plausible(identity: Identity, depth: float) -> Identity:
    shape = identity.shape
    flat = isinstance(shape, Arcs) and shape.tooth_radius > 0.6 * shape.tip_radius
    if identity.rms > 0.015 * depth or flat:
        raise InputError(
            f"the outline is neither round teeth, a trochoid nor rollers: the best of them misses "
            f"it by {identity.rms:.3f} mm rms. Check the part, --rotor and --roller-radius."
        )
    return identity


def complete(
    shape: Shape,
    gap: float,
    *,
    roller_radius: float | None,
    tooth_radius: float | None,
    eccentricity: float | None,
) -> RotorSet:
    """The identified rotor with a mate that leaves `gap`, from the one size that it cannot tell."""
    if isinstance(shape, Trochoid):
        rotors, lever = RotorSet(shape, shape.generator), None
    elif isinstance(shape, Arcs):
        if roller_radius is None:
            raise InputError(
                "round teeth do not tell the size of their rollers. Give --roller-radius."
            )
        rotors, lever = _ring_for(shape, roller_radius), "outer.pitch_radius"
    elif tooth_radius is not None:
        Arcs(shape.teeth - 1, shape.pitch_radius / 2, tooth_radius).check_seats(shape)
        rotors = RotorSet(Arcs(shape.teeth - 1, 0, tooth_radius).ideal(shape), shape)
        lever = "inner.pitch_radius"
    elif eccentricity is not None:
        rotors, lever = RotorSet(Trochoid(shape, eccentricity), shape), "inner.offset"
    else:
        raise InputError(
            "an outer rotor does not tell its mate's teeth. Give --tooth-radius for round ones, or "
            "--eccentricity for a trochoid."
        )
    rotors.check()
    return rotors.with_gap(gap, lever) if lever else rotors


def _ring_for(teeth: Arcs, roller_radius: float) -> RotorSet:
    """Of the rings in which the teeth seat, the one nearest to no gap."""
    count = teeth.teeth + 1
    widest = (teeth.tooth_radius + roller_radius) / math.sin(math.pi / count)
    radii = np.linspace(teeth.pitch_radius, widest, 400, endpoint=False).tolist()
    tried = [
        RotorSet(teeth, Ring(count, radius, roller_radius)) for radius in radii if radius < widest
    ]
    best = min((r for r in tried if r.eccentricity > 0), key=lambda r: abs(r.gap), default=None)
    if best is None or abs(best.gap) > 0.1 * roller_radius:
        raise InputError(
            f"no ring of {roller_radius:g} mm rollers meshes with these teeth. Check "
            "--roller-radius."
        )
    return best
