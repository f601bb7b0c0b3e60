"""The edge to a fraction of a pixel: where the light is halfway between its two sides."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, median_filter

from gauges.camera.image import Picture
from metrology.arrays import Bools, Floats, Points

_MOST_PROFILES = 7000
_SAMPLING_BLUR = 1 / 6  # px²: what interpolation adds to the variance of the blur
_FAR_SEARCH = 12  # times the usual search, for an edge that is not where it was expected
_PIXEL_BLUR = 0.29  # px: the σ of a pixel's own width


@dataclass(frozen=True, eq=False)
class Edge:
    """Points of an edge in order, with unit normals towards the bright side, in pixels.

    `blur` is the σ of the edge. The dark and bright levels were read `half_span` from it.
    """

    points: Points
    normals: Points
    blur: float
    half_span: float


def refine(picture: Picture, rough: Points, slack: int) -> Edge:
    """Find the edge near `rough`, a closed boundary in order that is right to `slack` pixels."""
    centres, normals = _stations(rough, 1500)
    offsets: Floats = np.arange(-16.0 - slack, 16.5 + slack, dtype=np.float64)
    profiles = picture.sample(centres[:, None] + normals[:, None] * offsets)
    side = 1 if np.median(profiles[:, -1] - profiles[:, 0]) > 0 else -1
    profiles = profiles[:, ::side]
    level = _normalised(profiles, *_levels(profiles))
    shift = _crossing(level, offsets, 2.0 + slack / 2)
    blur = _blur(level, offsets, shift)
    centres, normals = _stations(
        centres + side * normals * median_filter(shift, 5, mode="wrap"), _MOST_PROFILES
    )
    normals = side * normals
    step = min(max(blur / 2, 0.5), 2.0)
    count = int(np.ceil((3.2 * blur + 1.5) / step)) + 3
    offsets = np.linspace(-count * step, count * step, 2 * count + 1)
    profiles = picture.sample(centres[:, None] + normals[:, None] * offsets)
    dark, bright = _levels(profiles)
    level = _normalised(profiles, dark, bright)
    shift = _crossing(level, offsets, max(blur, 0.8))
    on_edge = (np.abs(shift) < offsets[-1] / 2) & _is_step(level, offsets, shift, blur)
    if on_edge.sum() > 100:
        blur = _blur(level[on_edge], offsets, shift[on_edge])
    if 0 < len(lost := np.flatnonzero(~on_edge)) < len(on_edge) / 4:
        # A chip or a lump that is too narrow for the rough boundary to follow.
        far = np.linspace(-1, 1, 2 * _FAR_SEARCH * count + 1) * _FAR_SEARCH * offsets[-1]
        profiles = picture.sample(centres[lost, None] + normals[lost, None] * far)
        shift[lost] = _nearest_rise(_normalised(profiles, dark[lost], bright[lost]), far)
        on_edge = ~np.isnan(shift)
    return Edge(
        points=(centres + normals * shift)[on_edge],
        normals=normals[on_edge],
        blur=max(float(np.sqrt(max(blur**2 - _SAMPLING_BLUR, 0))), _PIXEL_BLUR),
        half_span=float(offsets[-1]),
    )


def _stations(loop: Points, most: int) -> tuple[Points, Points]:
    """Points at even steps of a pixel or more round a loop, with unit normals."""
    closed = np.append(loop, loop[0])
    length = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    along = np.linspace(0, length[-1], min(most, int(length[-1])), endpoint=False)
    x, y = (np.interp(along, length, part) for part in (closed.real, closed.imag))
    dx, dy = (gaussian_filter1d(part, 3, order=1, mode="wrap") for part in (x, y))
    return x + 1j * y, np.exp(1j * np.angle(dy - 1j * dx))


def _levels(profiles: Floats) -> tuple[Floats, Floats]:
    """The dark and the bright level of each profile. They follow the light, but not the dust."""
    dark, bright = (
        gaussian_filter1d(median_filter(part.mean(axis=1), 41, mode="wrap"), 8, mode="wrap")
        for part in (profiles[:, :3], profiles[:, -3:])
    )
    return dark[:, None], bright[:, None]


def _normalised(profiles: Floats, dark: Floats, bright: Floats) -> Floats:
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


def _is_step(level: Floats, offsets: Floats, shift: Floats, blur: float) -> Bools:
    """Whether each profile is dark just before its crossing, and bright just after it."""
    before, after = (
        level[
            np.arange(len(level)),
            np.searchsorted(
                offsets[:-1], shift + side * 1.5 * blur - (offsets[1] - offsets[0]) / 2
            ),
        ]
        for side in (-1, 1)
    )
    return np.asarray((before < 0.45) & (after > 0.55))


def _nearest_rise(level: Floats, offsets: Floats) -> Floats:
    """Where each profile passes ½ on the way out of the dark, or into it; NaN if it never does."""
    middle, rows = len(offsets) // 2, np.arange(len(level))
    rises = (level[:, :-1] < 0.5) & (level[:, 1:] >= 0.5)
    outwards = np.arange(len(offsets) - 1) >= middle
    rises &= outwards == (level[:, middle, None] < 0.5)
    at = np.where(rises, np.abs(offsets[:-1]), np.inf).argmin(axis=1)
    low, high = level[rows, at], level[rows, at + 1]
    crossing = offsets[at] + (offsets[1] - offsets[0]) * (0.5 - low) / np.maximum(high - low, 1e-9)
    return np.asarray(np.where(rises.any(axis=1), crossing, np.nan))


def _blur(level: Floats, offsets: Floats, shift: Floats) -> float:
    """The σ of the median edge, from its 10 % and 90 % points, which lie 2.563 σ apart."""
    some = slice(None, None, len(level) // 200 + 1)
    fine = np.linspace(offsets[0], offsets[-1], 4 * len(offsets))
    aligned = [
        np.interp(fine, offsets - at, row) for row, at in zip(level[some], shift[some], strict=True)
    ]
    low, high = np.interp((0.1, 0.9), np.maximum.accumulate(np.median(aligned, axis=0)), fine)
    return float(high - low) / 2.563
