"""The measured points, sorted onto the teeth, with the nominal shape fitted to each tooth."""

import math
from dataclasses import dataclass, replace

import numpy as np

from metrology.arrays import Bools, Floats, Points
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.fitting import robust_spread
from metrology.outline.nominal_shape import NominalShape, Pose

# Lengths along a tooth are given as parts of the chord from its apex to the seat contact.
CONTACT_ZONE = 0.17  # half of the longest stretch that is averaged at a contact
_NEAR_SURFACE = 0.1  # a point that is further from the surface takes no part in the fit
_FORM_FLOOR_MM = 0.002  # the fit treats no smaller deviation as an outlier
_ROOT_FLOOR_MM = 2e-4  # a smaller rise is not taken for the start of the root
_ENOUGH_FOR_OUTLIERS = 10  # points on a tooth
_MOST_POINTS = 2000  # on a tooth; a denser scan is averaged down to this


@dataclass(frozen=True, eq=False)
class Tooth:
    """One tooth or roller: the nominal shape, moved by `shift` and grown by `layer`, fits it.

    The points are in order along the surface. `chord` is the signed distance of each from the
    apex, and `residual` is the metal that it shows beyond the fit. All lengths are in mm.
    """

    shift: complex
    layer: float
    points: Points
    chord: Floats
    residual: Floats

    @property
    def spacing(self) -> float:
        """The usual step of the chord from one point to the next."""
        return max(float(np.percentile(np.diff(self.chord), 60)), 1e-6)

    def only(self, kept: Bools) -> "Tooth":
        """The same tooth with some of its points."""
        return replace(
            self, points=self.points[kept], chord=self.chord[kept], residual=self.residual[kept]
        )


def moving_mean(values: Floats, count: int) -> Floats:
    """The mean of each run of `count` neighbours. The result is shorter by `count` − 1."""
    count = min(count, len(values))
    total = np.append(0, np.cumsum(values))
    return np.asarray((total[count:] - total[:-count]) / count)


def noise_of_means(teeth: list[Tooth], count: int) -> float:
    """The standard deviation of a mean of `count` neighbours, from the steps between such means."""
    means = [moving_mean(tooth.residual, count) for tooth in teeth]
    steps = np.concatenate([mean[count:] - mean[:-count] for mean in means])
    return robust_spread(steps) / math.sqrt(2)


def fit_teeth(
    form: NominalShape, pose: Pose, points: Points, standoff: float, blur: float
) -> tuple[list[Tooth], Points]:
    """The fitted teeth, and the points that lie on none of them, in the rotor's own frame.

    Blur (σ, mm) draws an edge in by σ²/2 times its curvature. That is put back here.
    """
    local = (points - pose.centre) / pose.turn
    # Points are sorted onto the teeth at the design's size, and then measured at their true size.
    surface = form.nearest(local / pose.scale)
    number, chord = form.locate(surface.point)
    metal = surface.distance(local / pose.scale) - pose.layer - standoff
    local = local + blur**2 / 2 * surface.curvature * surface.normal
    on_tooth = form.has_working_roots | (np.abs(chord) < (1 + CONTACT_ZONE) * form.seat_chord)
    near = np.abs(metal) < _NEAR_SURFACE * form.seat_chord
    teeth = []
    for n in range(form.count):
        own = np.flatnonzero(on_tooth & (number == n))
        own = own[np.argsort(chord[own])]
        working = near[own] & (np.abs(chord[own]) <= form.seat_chord)
        if working.sum() < 4 or np.ptp(chord[own][working]) < form.seat_chord:
            raise InputError(
                Message(
                    "tooth {n} is missing, broken or barely covered. Each tooth needs at least "
                    "six points spread over both flanks.",
                    n=n + 1,
                )
            )
        weight = np.zeros(len(own))
        weight[working] = _weights(surface.normal[own][working], metal[own][working])
        kept = near[own] | _in_gaps(chord[own], near[own])
        teeth.append(_fit_tooth(form, local[own][kept], chord[own][kept], weight[kept]))
    return _without_roots(form, teeth), local[~on_tooth]


def _in_gaps(chord: Floats, near: Bools) -> Bools:
    """The points that have no point of the surface beside them.

    Such a point is the surface itself, far out of place. Other far points belong to a bore.
    """
    seen = chord[near]
    after = np.clip(np.searchsorted(seen, chord), 1, len(seen) - 1)
    between = (chord > seen[0]) & (chord < seen[-1])
    return np.asarray(between & (seen[after] - seen[after - 1] > 1.8 * np.median(np.diff(seen))))


def _weights(normal: Points, metal: Floats) -> Floats:
    """Weights under which a tooth's fit follows most of its points, and ignores damage and dirt."""
    if len(metal) < _ENOUGH_FOR_OUTLIERS:
        return np.ones(len(metal))
    slopes = np.c_[normal.real, normal.imag, np.ones(len(metal))]
    left = metal - np.median(metal)
    for _ in range(8):
        spread = max(robust_spread(left), _FORM_FLOOR_MM)
        weight = 1 / (1 + (left / (4 * spread)) ** 2) ** 2
        left = metal - slopes @ _solve(slopes, metal, weight)
    return np.asarray(weight)


def _solve(slopes: Floats, values: Floats, weight: Floats) -> Floats:
    weighted = slopes.T * weight
    return np.asarray(np.linalg.lstsq(weighted @ slopes, weighted @ values)[0], dtype=np.float64)


def _fit_tooth(form: NominalShape, points: Points, chord: Floats, weight: Floats) -> Tooth:
    """Gauss–Newton on Σ weight (distance(p − shift) − layer)²."""
    shift = 0j
    for _ in range(20):
        surface = form.nearest(points - shift)
        distance = surface.distance(points - shift)
        slopes = np.c_[surface.normal.real, surface.normal.imag, np.ones(len(points))]
        step = _solve(slopes, distance, weight)
        shift += complex(*step[:2])
        if np.hypot(*step[:2]) < 1e-4:  # the next step would be about the square of this one
            break
    residual = distance - slopes @ step
    if (size := len(points) // _MOST_POINTS + 1) > 1:
        whole = len(points) // size * size
        points, chord, residual = (
            values[:whole].reshape(-1, size).mean(axis=1) for values in (points, chord, residual)
        )
    return Tooth(shift, float(step[2]), points, chord, residual)


def _without_roots(form: NominalShape, teeth: list[Tooth]) -> list[Tooth]:
    """Cut the flanks off past the seat contact, where all of them start to swell into the root."""
    chord = np.abs(np.concatenate([tooth.chord for tooth in teeth])) / form.seat_chord
    residual = np.concatenate([tooth.residual for tooth in teeth])
    before = residual[(chord > 1 - CONTACT_ZONE / 2) & (chord <= 1)]
    level = float(np.median(before)) if before.size else 0.0
    spread, step = robust_spread(before - level), CONTACT_ZONE / 6
    floor = _FORM_FLOOR_MM if form.has_working_roots else _ROOT_FLOOR_MM
    for start in 1 + step * np.arange(6):
        within = residual[(chord > start) & (chord <= start + step)]
        if not within.size:
            continue
        if np.median(within) - level > max(floor, 4 * spread / math.sqrt(within.size)):
            end = max(1, float(start) - step) * form.seat_chord
            return [tooth.only(np.abs(tooth.chord) <= end) for tooth in teeth]
    return teeth
