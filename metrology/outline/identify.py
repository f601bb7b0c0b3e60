"""The sizes of a rotor that has no drawing."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Generic, Protocol, TypeVar

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.geometry.surface import Patches
from metrology.geometry.trochoid import Trochoid
from metrology.message import Message
from metrology.outline.fitting import fit_circle, robust_spread
from metrology.outline.lobes import Lobes, lobes_of
from metrology.outline.problems import CheckSetting

_CROWN = 0.45  # the part of a round tooth's height that is surely on its circle
_MOST_POINTS = 3000
# Limits of a fit, as parts of the height of the teeth.
_LARGEST_MISFIT = 0.015  # rms, with the scatter from tooth to tooth
_LARGEST_SHAPE_ERROR = 0.0012  # rms of what all the teeth have in common
_LEAST_KEPT = 0.8  # the share of the points that must lie on the fitted shape
_ON_SHAPE_MM = 0.02


@dataclass(frozen=True)
class Mate:
    """What a user knows of the other rotor, in mm."""

    roller_radius: float | None = None
    tooth_radius: float | None = None
    eccentricity: float | None = None


@dataclass(frozen=True, eq=False)
class Identity:
    """The shape that fits best, the points used in its frame, and the metal beyond it at each.

    `form` and `sizes` describe the shape in the words of a design file. `rotor_set(mate, gap)`
    gives it with a mate that leaves that gap. `share` is how much of the outline lies on it.
    """

    rotor: Rotor
    form: str
    teeth: int
    sizes: Mapping[str, float]
    points: Points
    residuals: Floats
    share: float
    rotor_set: Callable[[Mate, float], RotorSet]

    @property
    def rms(self) -> float:
        """The rms distance of the points from the shape."""
        return _rms(self.residuals)

    @property
    def largest_residual(self) -> float:
        """The greatest distance of a point from the shape."""
        return float(np.abs(self.residuals).max())


class _Shape(Protocol):
    def nearest(self, points: Points) -> Patches: ...


_S = TypeVar("_S", bound=_Shape)


@dataclass(frozen=True, eq=False)
class _Fit(Generic[_S]):
    shape: _S
    points: Points
    residuals: Floats
    kept: float
    share: float


def identify_among(
    figures: Sequence[Points], rotor: Rotor | None, roller_radius: float | None
) -> Identity:
    """Identify the largest toothed figure that is a rotor; a spline or a square housing is not.

    The hollows between the teeth of one rotor can pass for the teeth of the other kind. So without
    `rotor` both kinds are fitted, and the one that explains more of the outline is taken.
    """
    toothed = [(points, lobes) for points in figures if (lobes := lobes_of(points))]
    problems = []
    for points, lobes in sorted(toothed, key=lambda figure: -figure[1].greatest_radius)[:4]:
        points = (points[:: len(points) // _MOST_POINTS + 1] - lobes.centre) * np.exp(
            -1j * lobes.crest
        )
        fits = []
        for kind in (rotor,) if rotor else ROTORS:
            try:
                inner = kind == "inner"
                fits.append(
                    _inner(points, lobes, roller_radius) if inner else _outer(points, lobes)
                )
            except InputError as error:
                problems.append(error)
        if fits:
            return max(fits, key=lambda identity: identity.share)
    if problems:
        raise CheckSetting(problems[0].problems[0], "roller_radius" if roller_radius else "rotor")
    raise InputError(Message("no toothed outline was found. Check that this is a whole rotor."))


def _heights(points: Points, lobes: Lobes) -> Floats:
    """0 at the least radius of the outline, and 1 at its greatest."""
    return np.asarray((np.abs(points) - lobes.least_radius) / _depth(lobes))


def _depth(lobes: Lobes) -> float:
    return lobes.greatest_radius - lobes.least_radius


def _outer(points: Points, lobes: Lobes) -> Identity:
    count = lobes.count
    points = points * np.exp(1j * np.pi / count)
    crown = points[_heights(points, lobes) < _CROWN]
    fit = _fit(crown, points, lambda v: Ring(count, *v), _circle(crown, count))
    ring = fit.shape
    # A bore between narrow teeth fits circles too, but they are not the outside of rollers.
    possible = ring.roller_radius < min(
        ring.half_chord * 1.5, ring.pitch_radius - lobes.least_radius / 2
    )
    _check_fit(fit, lobes, possible)
    sizes = {"pitch_radius": ring.pitch_radius, "roller_radius": ring.roller_radius}
    return _identity("outer", "rollers", count, sizes, fit, partial(_with_inner, ring))


def _inner(points: Points, lobes: Lobes, roller_radius: float | None) -> Identity:
    """Round teeth, or a trochoid if that fits the whole outline as well as they fit its crowns."""
    count, depth = lobes.count, _depth(lobes)
    crown = points[_heights(points, lobes) > 1 - _CROWN]
    arcs = _fit(crown, points, lambda v: Arcs(count, *v), _circle(crown, count))

    def trochoid(sizes: list[float]) -> Trochoid:
        roller = roller_radius or sizes[2]
        return Trochoid(Ring(count + 1, sizes[0] + roller, roller), sizes[1])

    mean = lobes.least_radius + depth / 2
    start = [mean, depth / 2] + ([] if roller_radius else [mean * math.sin(math.pi / count) / 2])
    curve = _fit(points, points, trochoid, start)
    if _can_be_made(curve.shape) and _rms(curve.residuals) < 1.5 * _rms(arcs.residuals) + 1e-3:
        _check_fit(curve, lobes, possible=True)
        profile, ring = curve.shape, curve.shape.generator
        sizes = {
            "pitch_radius": ring.pitch_radius,
            "roller_radius": ring.roller_radius,
            "eccentricity": profile.eccentricity,
        }
        return _identity(
            "inner", profile.form, count, sizes, curve, lambda *_: RotorSet(profile, ring)
        )
    teeth = arcs.shape
    _check_fit(arcs, lobes, possible=teeth.tooth_radius < 0.6 * teeth.tip_radius)
    return _identity("inner", teeth.form, count, teeth.sizes(), arcs, partial(_with_outer, teeth))


def _identity(
    rotor: Rotor,
    form: str,
    teeth: int,
    sizes: Mapping[str, float],
    fit: _Fit[_S],
    rotor_set: Callable[[Mate, float], RotorSet],
) -> Identity:
    return Identity(rotor, form, teeth, sizes, fit.points, fit.residuals, fit.share, rotor_set)


def _rms(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _can_be_made(profile: Trochoid) -> bool:
    """A trochoid with free sizes also fits a square housing, with rollers of some metres."""
    try:
        RotorSet(profile, profile.generator).check()
    except InputError:
        return False
    return True


def _circle(points: Points, count: int) -> list[float]:
    """Pitch radius and radius of the circle through all the teeth, turned onto the first."""
    if len(points) < 2 * count:
        raise InputError(Message("too few points lie on the teeth. Take at least ten on each."))
    pitch = 2 * np.pi / count
    centre, radius = fit_circle(points * np.exp(-1j * pitch * np.round(np.angle(points) / pitch)))
    return [abs(centre), radius]


def _fit(
    points: Points, outline: Points, shape: Callable[[list[float]], _S], start: list[float]
) -> _Fit[_S]:
    """Fit place, turn and sizes to `points`, which are a part of the whole `outline`."""
    from scipy.optimize import least_squares

    def placed(v: Floats, some: Points) -> Points:
        return np.asarray((some - complex(v[0], v[1])) * np.exp(-1j * v[2]))

    def residuals(v: Floats, some: Points = points) -> Floats:
        moved = placed(v, some)
        return np.nan_to_num(shape(v[3:].tolist()).nearest(moved).distance(moved), nan=1.0)

    best = np.array([0, 0, 0, *start])
    for scale in (0.1, 0.01):  # mm: beyond this a point counts less and less, as dirt or damage
        best = least_squares(residuals, best, loss="soft_l1", f_scale=scale, max_nfev=40).x
    left = residuals(best)
    limit = max(5 * robust_spread(left), _ON_SHAPE_MM)
    kept = np.abs(left) <= limit
    # Each point stands for the outline up to its nearest neighbours in angle, however dense it is.
    ordered = outline[np.argsort(np.angle(outline))]
    lengths = np.abs(np.roll(ordered, 1) - np.roll(ordered, -1))
    lengths = np.minimum(lengths, np.percentile(lengths, 90))
    share = np.average(np.abs(residuals(best, ordered)) <= limit, weights=lengths)
    return _Fit(
        shape(best[3:].tolist()),
        placed(best, points)[kept],
        left[kept],
        float(kept.mean()),
        float(share),
    )


def _shape_error(fit: _Fit[_S], count: int) -> float:
    """The rms of the residual that all teeth have at the same place. Noise and wear average out."""
    folded = np.angle(fit.points**count / np.abs(fit.points) ** count)
    stretches = np.array_split(fit.residuals[np.argsort(folded)], min(24, len(folded) // 4))
    means = np.array([stretch.mean() for stretch in stretches])
    chance = np.mean([stretch.var() for stretch in stretches]) / min(count, len(stretches[0]))
    return math.sqrt(max(float(np.mean(means**2) - chance), 0))


def _check_fit(fit: _Fit[_S], lobes: Lobes, possible: bool) -> None:
    depth = _depth(lobes)
    if (
        not possible
        or fit.kept < _LEAST_KEPT
        or _rms(fit.residuals) > _LARGEST_MISFIT * depth
        or _shape_error(fit, lobes.count) > _LARGEST_SHAPE_ERROR * depth
    ):
        raise InputError(
            Message(
                "the fit is poor: the outline is neither round teeth, a trochoid nor rollers. The "
                "nearest of them misses it by {rms:.3f} mm rms. Check the part.",
                rms=_rms(fit.residuals),
            )
        )


def _with_inner(ring: Ring, mate: Mate, gap: float) -> RotorSet:
    if mate.tooth_radius is not None:
        teeth = Arcs(ring.teeth - 1, ring.pitch_radius / 2, mate.tooth_radius)
        teeth.check_seats(ring)
        rotors = RotorSet(teeth.ideal(ring), ring)
    elif mate.eccentricity is not None:
        rotors = RotorSet(Trochoid(ring, mate.eccentricity), ring)
    else:
        raise CheckSetting(Message("an outer rotor does not tell the teeth of its mate."), "mate")
    rotors.check()
    return rotors.with_gap(gap)


def _with_outer(teeth: Arcs, mate: Mate, gap: float) -> RotorSet:
    """Of the rings in which the teeth seat, take the one nearest to no gap, and open that."""
    if (roller := mate.roller_radius) is None:
        raise CheckSetting(
            Message("round teeth do not tell the size of their rollers."), "roller_radius"
        )
    count = teeth.teeth + 1
    widest = (teeth.tooth_radius + roller) / math.sin(math.pi / count)
    radii = np.linspace(teeth.pitch_radius, widest, 400, endpoint=False).tolist()
    tried = [RotorSet(teeth, Ring(count, radius, roller)) for radius in radii if radius < widest]
    best = min((r for r in tried if r.eccentricity > 0), key=lambda r: abs(r.gap), default=None)
    if best is None or abs(best.gap) > 0.1 * roller:
        raise CheckSetting(
            Message("no ring of {radius:g} mm rollers meshes with these teeth.", radius=roller),
            "roller_radius",
        )
    best.check()
    return best.with_gap(gap, "outer.pitch_radius")
