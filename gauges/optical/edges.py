"""The edge to a fraction of a pixel: where the light is halfway between its two sides."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from gauges.optical.image import Picture
from metrology.arrays import Floats, Points

_MOST_PROFILES = 7000
_SAMPLING_BLUR = 1 / 6  # px²: what interpolation adds to the variance of the blur


@dataclass(frozen=True, eq=False)
class Edge:
    """In pixels. `lopsided` is how much longer the edge's dark half is than its bright half: zero
    for linear light, and a sign of clipping or of a wrong gamma otherwise."""

    points: Points
    blur: float
    lopsided: float
    clipped: float


def refine(picture: Picture, rough: Points, slack: int) -> Edge:
    """`rough` is a closed boundary in order, right to about `slack` pixels."""
    centres, normals = _stations(rough, 1500)
    offsets: Floats = np.arange(-16.0 - slack, 16.5 + slack, dtype=np.float64)
    profiles = picture.sample(centres[:, None] + normals[:, None] * offsets)
    side = 1 if np.median(profiles[:, -1] - profiles[:, 0]) > 0 else -1
    level = _normalised(profiles[:, ::side], 3)
    shift = _crossing(level, offsets, 2.0 + slack / 2)
    blur = _shape(level, offsets, shift)[0]
    centres, normals = _stations(
        centres + side * normals * median_filter(shift, 5, mode="wrap"), _MOST_PROFILES
    )
    normals = side * normals
    step = min(max(blur / 2, 0.5), 2.0)
    count = int(np.ceil((3.2 * blur + 1.5) / step)) + 3
    offsets = np.linspace(-count * step, count * step, 2 * count + 1)
    level = _normalised(picture.sample(centres[:, None] + normals[:, None] * offsets), 3)
    shift = _crossing(level, offsets, max(blur, 0.8))
    found = np.abs(shift) < offsets[-1] / 2
    if found.sum() > 100:
        blur, lopsided = _shape(level[found], offsets, shift[found])
    else:
        lopsided = 0.0
    return Edge(
        points=(centres + normals * shift)[found],
        blur=float(np.sqrt(max(blur**2 - _SAMPLING_BLUR, 0.05))),
        lopsided=lopsided,
        clipped=picture.clipped_share(centres + normals * offsets[-1]),
    )


def _stations(loop: Points, most: int) -> tuple[Points, Points]:
    """Points at even steps of a pixel or more round a loop, with unit normals."""
    closed = np.append(loop, loop[0])
    length = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    along = np.linspace(0, length[-1], min(most, int(length[-1])), endpoint=False)
    x, y = (np.interp(along, length, part) for part in (closed.real, closed.imag))
    dx, dy = (gaussian_filter1d(part, 3, order=1, mode="wrap") for part in (x, y))
    return x + 1j * y, np.exp(1j * np.angle(dy - 1j * dx))


def _normalised(profiles: Floats, ends: int) -> Floats:
    """0 on the dark side and 1 on the bright, by levels that follow the light but not the dust."""
    dark, bright = (
        gaussian_filter1d(median_filter(part.mean(axis=1), 41, mode="wrap"), 8, mode="wrap")[
            :, None
        ]
        for part in (profiles[:, :ends], profiles[:, -ends:])
    )
    return np.asarray((profiles - dark) / np.maximum(bright - dark, 1e-6))


def _crossing(level: Floats, offsets: Floats, width: float) -> Floats:
    """Solve Σ w(t − shift) (level − ½) = 0 with a Gaussian w, which uses the whole edge."""
    shift = np.zeros(len(level))
    for _ in range(5):
        away = (offsets - shift[:, None]) / width
        weighted = np.exp(-0.5 * away**2) * (level - 0.5)
        slope = np.maximum((weighted * away).sum(axis=1) / width, 0.2 / (offsets[1] - offsets[0]))
        shift = shift - np.clip(weighted.sum(axis=1) / slope, -width, width)
    return shift


def _shape(level: Floats, offsets: Floats, shift: Floats) -> tuple[float, float]:
    """The blur (σ) and the lopsidedness of the median edge, from its 10, 50 and 90 % points."""
    some = slice(None, None, len(level) // 300 + 1)
    fine = np.linspace(offsets[0], offsets[-1], 8 * len(offsets))
    aligned = [
        np.interp(fine, offsets - at, row) for row, at in zip(level[some], shift[some], strict=True)
    ]
    low, middle, high = np.interp(
        (0.1, 0.5, 0.9), np.maximum.accumulate(np.median(aligned, axis=0)), fine
    )
    return float(high - low) / 2.563, float(2 * middle - low - high)
