"""The contact as the mate finds it: it rides on a burr and bridges a nick.

With r(c) the metal beyond a tooth's fit at the chord c, the mate rests at

    m = max over c of [ r(c) − b (c − c0)² ]

where c0 is the nominal contact and b (c − c0)² is how far the mate curves away from the tooth.
This is the dilation of a profile by a disc, as in ISO 16610-41. Noise would lift that maximum, so
r is first averaged, but over no more points than leave the result unchanged within the noise.
"""

import math
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.outline.flanks import CONTACT_ZONE, Tooth, moving_mean

_SEARCH = np.linspace(-2 * CONTACT_ZONE, 2 * CONTACT_ZONE, 481)  # parts of the seat chord
_NEGLIGIBLE_MM = 1e-4
_SIGNIFICANT = 4.0  # standard deviations by which a finer result must differ to show a feature
_SAME = 1.5  # standard deviations within which two results agree, once a feature has shown


@dataclass(frozen=True)
class Noise:
    """A mean of `count` neighbouring points has this standard deviation, in mm."""

    count: int
    standard: float

    def of_mean(self, count: int) -> float:
        """The standard deviation of a mean of another number of points."""
        return self.standard * math.sqrt(self.count / count)


def metal_at_contact(
    tooth: Tooth, contact: float, bend: float, seat_chord: float, finest: int, noise: Noise
) -> tuple[float, float]:
    """The metal m that the mate feels at the chord `contact`, and its standard uncertainty.

    `bend` is b, in 1/mm. No fewer than `finest` points are averaged.
    """
    away = _SEARCH * seat_chord
    chords, drop = contact + away, bend * away**2
    counts = [max(int(np.sum(np.abs(tooth.chord - contact) < CONTACT_ZONE * seat_chord)), finest)]
    while counts[-1] > finest:
        counts.append(max(counts[-1] // 2, finest))
    results = []
    for count in counts:
        chord, residual = moving_mean(tooth.chord, count), moving_mean(tooth.residual, count)
        results.append(float(np.max(np.interp(chords, chord, residual) - drop)))
    errors = [noise.of_mean(count) for count in counts]

    def agrees_with_finer(n: int, factor: float) -> bool:
        finer = zip(results[n + 1 :], errors[n + 1 :], strict=True)
        return all(abs(results[n] - m) <= factor * u + _NEGLIGIBLE_MM for m, u in finer)

    if agrees_with_finer(0, _SIGNIFICANT):
        return results[0], errors[0]
    chosen = next(n for n in range(1, len(counts)) if agrees_with_finer(n, _SAME))
    if counts[chosen] > 1:
        return results[chosen], errors[min(chosen + 1, len(counts) - 1)]
    # The feature is as fine as the scan. A corner or a curve between the points comes nearer to
    # it than straight lines do, and the difference shows how much is not known.
    distinct = np.append(True, np.diff(tooth.chord) > 0.2 * tooth.spacing)
    chord, residual = tooth.chord[distinct], tooth.residual[distinct]
    best = max(
        float(np.max(_curve_through(chords, chord, residual) - drop)),
        float(np.max(np.interp(chords, *_with_corners(chord, residual)) - drop)),
    )
    return best, math.hypot(errors[-1], (best - results[-1]) / 2)


def _curve_through(chords: Floats, chord: Floats, residual: Floats) -> Floats:
    """Akima's interpolation, which does not swing beside a step as a spline does."""
    from scipy.interpolate import Akima1DInterpolator

    return np.asarray(Akima1DInterpolator(chord, residual)(np.clip(chords, chord[0], chord[-1])))


def _with_corners(chord: Floats, residual: Floats) -> tuple[Floats, Floats]:
    """The points, and the corners that lie between two of them, such as the edge of a ground flat.

    A corner is where the lines from both sides cross, if both sides are nearly straight.
    """
    slope = np.diff(residual) / np.diff(chord)
    turn = -np.diff(slope)  # at each point but the ends; positive where the metal is convex
    first, second = turn[1:-2], turn[2:-1]
    straight = np.maximum(np.abs(turn[:-3]), np.abs(turn[3:])) < 0.3 * (first + second)
    at = 2 + np.flatnonzero(straight & (first > 0) & (second > 0))
    along = np.diff(chord)[at] * turn[at] / (turn[at - 1] + turn[at])
    return (
        np.insert(chord, at + 1, chord[at] + along),
        np.insert(residual, at + 1, residual[at] + slope[at - 1] * along),
    )
