"""The shape of the step from dark to bright, which shows whether its middle can be trusted.

Any blur that is the same to both sides leaves the halfway level on the true edge. A wrong gamma,
clipping, a shadow and a lit flank do not, and they also make the step lopsided. The step is fitted
with a Gram–Charlier series in u = t/σ, where t is the distance from the edge towards the light:

    level = Φ(u) − φ(u) [c1 + c2 u + c3 (u² − 1) + c4 (u³ − 3u) + c5 (u⁴ − 3u² + ¾)]

c3 σ is the skew: how far the mean of the blur lies beyond its median. 24 c4 is its kurtosis. c5 σ
is the tail, a second measure of lopsidedness; its term is chosen so that it leaves c3 as it is.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from gauges.camera.calibration import DIRECTIONS, EdgeShape
from gauges.camera.edges import Edge
from gauges.camera.image import Picture, Pixels
from gauges.camera.response import Curve
from metrology.arrays import Bools, Floats, Ints

_ODD_PROFILE = 3.0  # times the usual misfit of its direction: dust, or a corner
_FEWEST_PROFILES = 20  # in one direction
_CLIPPED_KNEE = 2.0  # σ: an edge that is not clipped needs over 2.4 σ to reach its last value
_MOST_SAMPLES = 60_000
BLACK = 99.0  # stands for the contrast of an image whose dark level is zero


@dataclass(frozen=True, eq=False)
class EdgeSamples:
    """Whole pixels across an edge, a row for each place: their stored values and their distances.

    No value is interpolated, so any response can be tried on them.
    """

    grey: Pixels
    brightest: Pixels  # of the channels
    distance: Floats
    direction: Ints
    blur: float

    @classmethod
    def across(cls, picture: Picture, edge: Edge, used: Bools) -> "EdgeSamples":
        """The pixels across the `used` points of an edge."""
        half = int(np.ceil(edge.half_span)) + 1
        offsets = np.arange(-half, half + 1)
        some = slice(None, None, int(used.sum()) * len(offsets) // _MOST_SAMPLES + 1)
        points, normals = edge.points[used][some, None], edge.normals[used][some, None]
        pixels = points + normals * offsets
        width, height = picture.size
        column = np.clip(pixels.real.round(), 0, width - 1).astype(np.intp)
        row = np.clip(pixels.imag.round(), 0, height - 1).astype(np.intp)
        channels = picture.channels[row, column]
        turn = np.angle(normals[:, 0]) / (2 * np.pi)
        return cls(
            grey=picture.grey[row, column],
            brightest=channels.max(axis=2) if channels.ndim == 3 else channels,
            distance=((column + 1j * row - points) * normals.conj()).real,
            direction=np.round(turn * DIRECTIONS).astype(np.intp) % DIRECTIONS,
            blur=edge.blur,
        )

    @property
    def has_two_levels(self) -> bool:
        """Whether the image is black and white, with no greys across its edges."""
        low, high = np.percentile(self.grey, (10, 90))
        between = (self.grey > low + 0.1 * (high - low)) & (self.grey < high - 0.1 * (high - low))
        return bool(between.sum() < 0.1 * len(self.grey))

    @property
    def clipped_at(self) -> int | None:
        """The stored value at which the bright side stops short, if it does. Any value may be."""
        top = int(np.percentile(self.brightest[:, -2:], 75))
        if np.mean(self.brightest[:, -2:] == top) < 0.25 or np.mean(self.brightest > top) > 0.02:
            return None
        rows = np.all(self.brightest[:, -2:] == top, axis=1)
        near = (self.distance[rows] > 0) & (self.distance[rows] < 4 * self.blur)
        below = np.mean(self.brightest[rows][near] < top) if near.any() else 1
        return top if 4 * below < _CLIPPED_KNEE else None

    def _rounding(self, light: Pixels) -> float:
        """How far the rounding of the two levels may go, as a part of the step between them.

        Noise of half a stored value or more averages the rounding away.
        """
        sides = self.grey[:, :2], self.grey[:, -2:]
        dark, bright = (int(np.median(side)) for side in sides)
        steps = np.diff(light)[[min(dark, len(light) - 2), max(bright - 1, 0)]]
        flat = [_is_flat(side) for side in sides]
        return float(steps @ flat) / 2 / max(float(light[bright] - light[dark]), 1e-9)

    def mean_profile(self) -> "MeanProfile":
        """The mean of the profiles, each scaled to the usual bright level."""
        bright = np.maximum(self.grey[:, -2:].mean(axis=1), 1)
        full = np.iinfo(self.grey.dtype).max
        values = self.grey * (np.median(bright) / bright / full)[:, None]
        # Dust beside the edge darkens the bright side.
        usual = (
            values[:, -4:].min(axis=1) > (np.median(values[:, 0]) + np.median(values[:, -1])) / 2
        )
        usual = usual if usual.any() else ~usual
        values, distance = values[usual], self.distance[usual].ravel()
        bins = ((distance - distance.min()) / (0.2 * self.blur)).astype(np.intp)
        count = np.bincount(bins)
        filled = count > 0
        distances, means = (
            np.bincount(bins, weights)[filled] / count[filled]
            for weights in (distance, values.ravel())
        )
        levels = float(values[:, :2].mean()), float(values[:, -2:].mean())
        rounding = 0.55 if _is_flat(self.grey[:, :2]) else 0.25
        return MeanProfile(distances, means, count[filled], levels, rounding, full, self.blur)

    def shape(self, light: Pixels) -> EdgeShape:
        """The shape of the step, where `light` is the light for each stored value."""
        values = light[self.grey]
        dark, bright = values[:, :2].mean(axis=1), values[:, -2:].mean(axis=1)
        step = bright - dark
        level = (values - dark[:, None]) / np.maximum(step, 0.5 * np.median(step) + 1e-9)[:, None]
        some = slice(None, None, len(level) // 400 + 1)
        middle, blur = _middle_and_blur(self.distance[some].ravel(), level[some].ravel(), self.blur)
        terms, rest = _series((self.distance - middle) / blur, level)
        matrices, vectors = terms.swapaxes(1, 2) @ terms, np.einsum("rsk,rs->rk", terms, rest)
        rough = _solve(matrices, vectors)[0]
        misfit = np.sqrt(np.mean((rest - terms @ rough) ** 2, axis=1))
        kept = np.zeros(len(level), dtype=bool)
        skews, noises = [], []
        for direction in range(DIRECTIONS):
            own = self.direction == direction
            if own.sum() < _FEWEST_PROFILES:
                skews.append(0.0)
                noises.append(1.0)  # nothing is known
                continue
            own &= misfit <= _ODD_PROFILE * np.median(misfit[own]) + 0.002
            kept |= own
            fitted, noise = _solve(matrices[own], vectors[own])
            skews.append(float(fitted[2]) * blur)
            noises.append(float(noise[2]) * blur)
        kept = kept if kept.any() else ~kept
        fitted, noise = _solve(matrices[kept], vectors[kept])
        return EdgeShape(
            dark=float(np.median(dark)),
            bright=float(np.median(bright)),
            blur=blur * float(1 + fitted[1]),
            skew=float(fitted[2]) * blur,
            skew_noise=float(noise[2]) * blur,
            tail=float(fitted[4]) * blur,
            tail_noise=float(noise[4]) * blur,
            rounding=blur * self._rounding(light),
            skews=tuple(skews),
            skews_noise=tuple(noises),
            kurtosis=24 * float(fitted[3]),
            kurtosis_noise=24 * float(noise[3]),
            overshoot=max(float(np.median(level[kept], axis=0).max()) - 1, 0.0),
        )


@dataclass(frozen=True)
class StepFit:
    """The place of a step, and its figures as in `EdgeShape`."""

    middle: float
    blur: float
    kurtosis: float
    skew: float
    tail: float


@dataclass(frozen=True, eq=False)
class MeanProfile:
    """The stored value, from 0 to 1, by distance from the edge, as a mean of `count` pixels each.

    `levels` are the values far to the dark and the bright side, good to ± `rounding` steps of
    the `full` number that the file can store.
    """

    distance: Floats
    values: Floats
    count: Ints
    levels: tuple[float, float]
    rounding: float
    full: int
    blur: float

    def fit(self, curve: Curve) -> StepFit:
        """The step as it would be under this response."""
        dark, bright = curve(np.array(self.levels))
        level = (curve(self.values) - dark) / max(bright - dark, 1e-9)
        weight = np.sqrt(self.count)
        middle, blur = _middle_and_blur(self.distance, level, self.blur, weight)
        terms, rest = _series((self.distance - middle) / blur, level)
        fitted = np.linalg.lstsq(terms * weight[:, None], rest * weight)[0].tolist()
        return StepFit(
            middle, blur * (1 + fitted[1]), 24 * fitted[3], fitted[2] * blur, fitted[4] * blur
        )

    def contrast(self, curve: Curve) -> tuple[float, float]:
        """The least and the most that ln(bright/dark) may be under this response.

        A change of exposure leaves it as it is, and a gamma multiplies it.
        """
        (dark, bright), error = self.levels, self.rounding / self.full
        light = curve(np.array([dark + error, max(dark - error, 0), bright]))
        least, most = np.log(light[2] / np.maximum(light[:2], 1e-30)).tolist()
        # Noise that is cut off at zero lifts a black level by about one stored value.
        return least, BLACK if dark < max(2 / self.full, bright / 200) else most


def _is_flat(pairs: Pixels) -> bool:
    """Whether neighbouring pixels mostly have one value, as they do without noise."""
    return bool(np.mean(pairs[:, 0] == pairs[:, 1]) > 0.6)


def _series(u: Floats, level: Floats) -> tuple[Floats, Floats]:
    """The five terms of the series at each sample, and what they have to explain."""
    bell = -np.exp(-0.5 * u**2) / np.sqrt(2 * np.pi)
    square = u * u
    shapes = (1, u, square - 1, u * (square - 3), square * (square - 3) + 0.75)
    return np.stack([bell * shape for shape in shapes], axis=-1), level - ndtr(u)


def _middle_and_blur(
    distance: Floats, level: Floats, blur: float, weight: Floats | float = 1.0
) -> tuple[float, float]:
    """Return the place and the σ of the Gaussian step that fits the samples best."""
    middle = 0.0
    for _ in range(3):
        terms, rest = _series((distance - middle) / blur, level)
        step = np.linalg.lstsq((terms[:, :2].T * weight).T, rest * weight)[0]
        move, widen = np.clip(step, -0.5, 0.5).tolist()
        middle, blur = middle + move * blur, max(blur * (1 + widen), 0.2)
    return middle, blur


def _solve(matrices: Floats, vectors: Floats) -> tuple[Floats, Floats]:
    """c1 to c5 from the normal equations of many profiles, and their standard uncertainties.

    Those come from the scatter between runs of neighbouring profiles, which share pixels.
    """
    inverse = np.linalg.pinv(matrices.sum(axis=0))
    fitted = inverse @ vectors.sum(axis=0)
    pulls = (vectors - matrices @ fitted) @ inverse
    runs = np.add.reduceat(pulls, np.arange(0, len(pulls), 8))
    # Steps between the runs leave out what changes slowly along the edge, which is no noise.
    return fitted, np.sqrt(np.sum(np.diff(runs, axis=0) ** 2, axis=0) / 2)
