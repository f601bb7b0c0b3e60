"""Counting the teeth of an outline, with no design at hand."""

from dataclasses import dataclass

import numpy as np

from metrology.arrays import Points
from metrology.outline.fitting import fit_circle

_SAMPLES = 2048
_MOST = 200


@dataclass(frozen=True)
class Lobes:
    """`crest` is the direction of one of the outline's farthest points from its centre."""

    count: int
    centre: complex
    crest: float
    least_radius: float
    greatest_radius: float


def lobes_of(points: Points) -> Lobes | None:
    """The strongest wave in radius against angle; None for a circle or a shapeless outline.

    The points may come in any order and at any spacing.
    """
    if len(points) < 12 or not np.ptp(points.real) * np.ptp(points.imag):
        return None
    centre = fit_circle(points[:: len(points) // 500 + 1])[0]
    grid = np.arange(_SAMPLES) * 2 * np.pi / _SAMPLES
    for _ in range(4):
        radius = np.abs(points - centre)
        waves = np.fft.rfft(np.interp(grid, np.angle(points - centre), radius, period=2 * np.pi))
        waves /= _SAMPLES / 2
        centre += complex(waves[1].conjugate())
    strength = np.abs(waves[2:_MOST])
    if not strength.max() > 0:  # the points lie on a line, so no circle fits them
        return None
    count = 2 + int(strength.argmax())
    # Narrow pockets put as much into an overtone as into the tooth count itself.
    count = next(
        n for n in range(2, count + 1) if count % n == 0 and strength[n - 2] > 0.6 * strength.max()
    )
    tuned = np.sum(strength[count - 2 :: count] ** 2) / np.sum(strength**2)
    if count < 3 or strength.max() < 0.002 * radius.mean() or not tuned > 0.6:
        return None
    low, high = np.percentile(np.abs(points - centre), (1, 99))
    return Lobes(count, centre, -float(np.angle(waves[count])) / count, float(low), float(high))
