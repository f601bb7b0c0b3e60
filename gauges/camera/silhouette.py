"""Finding the part in a picture, to about a pixel of a reduced copy."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import combinations

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from gauges.camera.image import Picture, Pixels
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message
from metrology.outline.lobes import lobes_of

_LONGEST = 900  # pixels of the reduced copy
_LEAST_PART = 0.003  # of the picture's area; anything smaller is dirt
_LEAST_CHAMBER = 0.0003  # likewise
_MOST_LOOPS = 80
_NOT_BACKLIT = Message(
    "the image is not a clean silhouette: it has front light or an uneven background, or is far "
    "out of focus. Light the rotor evenly from behind, and shade it from other light."
)


@dataclass(frozen=True, eq=False)
class Silhouette:
    """A toothed boundary in order, in pixels, found on a copy reduced `factor` times.

    `likely_rotor` is the kind of rotor that a backlight would show so, where the picture tells.
    """

    outline: Points
    factor: int
    likely_rotor: Rotor | None
    light: Pixels  # the reduced copy
    bright: Pixels  # 1 where that is bright

    def lighting_problems(self) -> list[str]:
        """What is wrong with the light, to explain an outline that is no rotor's."""
        return [] if _is_silhouette(self.light, self.bright) else [_NOT_BACKLIT]


def find_outline(picture: Picture, counts: Collection[int] = ()) -> Silhouette:
    """Find the part's toothed boundary, or refuse the picture with the cause.

    It may be dark on bright or bright on dark, and the rim of a body or of a hole. Of boundaries
    within one another (a housing, the teeth, a spline), one with a count in `counts` is preferred.
    """
    small, factor = picture.reduced(_LONGEST)
    light = cv2.GaussianBlur(picture.light[small], (0, 0), 1.0)
    bright = _bright(light)
    closed = sorted(_closed_loops(bright), key=lambda loop: -_area(loop))[:_MOST_LOOPS]
    loops = [loop for loop in closed if _area(loop) > _LEAST_PART * bright.size]
    toothed = [(loop, lobes.count) for loop in loops if (lobes := lobes_of(loop))]
    wanted = [loop for loop, count in toothed if count in counts]
    if _is_assembled(closed, toothed):
        raise InputError(
            Message(
                "this is an assembled pair: an inner rotor lies in an outer one. Take them apart, "
                "and lay one rotor on the glass at a time."
            )
        )
    if not toothed:
        raise _nothing(light, bright, loops)
    outline = wanted[0] if wanted else toothed[0][0]
    others = [loop for loop, _ in toothed if loop is not outline and not _holds(loop, outline)]
    if any(
        _area(loop) > (0.6 if _holds(outline, loop) else 0.1) * _area(outline) for loop in others
    ):
        raise InputError(
            Message("two parts are in view, or more. Lay one rotor on the glass at a time.")
        )
    if counts and not wanted and _border_changes(bright) and _area(outline) < 0.15 * bright.size:
        raise _nothing(light, bright, loops)  # all that is whole is a spline, or a stain
    x, y = (gaussian_filter1d(part, 1.5, mode="wrap") for part in (outline.real, outline.imag))
    return Silhouette(
        (x + 1j * y + (0.5 + 0.5j)) * factor - (0.5 + 0.5j),
        factor,
        _likely_rotor(outline, loops),
        light,
        bright,
    )


def _likely_rotor(outline: Points, loops: list[Points]) -> Rotor | None:
    """An outer rotor is a bright hole within a rim. An inner one is a free, dark body."""
    bright_inside = cv2.contourArea(polygon(outline), oriented=True) < 0
    within_rim = any(_holds(loop, outline) for loop in loops if loop is not outline)
    if bright_inside != within_rim:
        return None
    return "outer" if within_rim else "inner"


def _is_assembled(loops: list[Points], toothed: list[tuple[Points, int]]) -> bool:
    """Whether one rotor lies in the other. Where they touch, only their chambers are seen."""
    for (ring, rollers), (body, teeth) in combinations(toothed[:3], 2):
        if rollers == teeth + 1 and _holds(ring, body) and _area(body) > 0.5 * _area(ring):
            return True
    if not loops:
        return False
    rim, centre = loops[0], np.array([loops[0].mean()])
    if any(
        teeth > 4 and _holds(loop, centre) and _area(loop) > 0.3 * _area(rim)
        for loop, teeth in toothed
    ):
        return False  # a whole toothed outline is in view
    # A chamber is longer than a bolt hole of its area: a circle has 4π A = L², at 1.1 px a step.
    chambers = [
        loop - centre
        for loop in loops[1:]
        if _holds(rim, loop)
        and not _holds(loop, centre)
        and (1.1 * len(loop)) ** 2 > 1.4 * 4 * np.pi * _area(loop)
    ]
    if not chambers:
        return False
    around = np.concatenate(chambers)
    sectors = np.unique(np.floor(np.angle(around) * 18 / np.pi))
    return bool(len(sectors) > 18 and np.abs(around).min() > 0.3 * np.abs(around).max())


def _bright(light: Pixels) -> Pixels:
    """Otsu's threshold, after dividing by a smooth surface fitted to the bright side."""
    low, high = np.percentile(light[::4, ::4], (0.2, 99))
    if high < 1.3 * low + 1e-4:
        raise InputError(
            Message("no part was found: the image has no contrast. Check the backlight.")
        )
    y, x = (np.linspace(-1, 1, n, dtype=np.float32) for n in light.shape)
    powers = [(i, j) for i in range(3) for j in range(3 - i)]
    level = light / high
    for _ in range(3):
        scaled = np.clip(level * 200, 0, 255).astype(np.uint8)
        bright = cv2.threshold(scaled, 0, 1, cv2.THRESH_BINARY | cv2.THRESH_OTSU)[1]
        rows, columns = (8 * index for index in np.nonzero(bright[::8, ::8]))
        if len(rows) < 50:
            break
        terms = np.array([y[rows] ** i * x[columns] ** j for i, j in powers]).T
        fitted = np.linalg.lstsq(terms, light[rows, columns])[0]
        field = sum(c * np.outer(y**i, x**j) for c, (i, j) in zip(fitted, powers, strict=True))
        level = light / np.clip(field, 0.35 * high, 1.2 * high)
    return np.asarray(bright)


def _closed_loops(bright: Pixels) -> list[Points]:
    """Boundaries between dark and bright that stay clear of the picture's border."""
    height, width = bright.shape
    loops = []
    for contour in cv2.findContours(bright, cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)[0]:
        x, y = contour[:, 0].T
        inside = x.min() > 0 and y.min() > 0 and x.max() < width - 1 and y.max() < height - 1
        if inside and cv2.contourArea(contour) > _LEAST_CHAMBER * bright.size:
            loops.append(x + 1j * y)
    return loops


def polygon(points: Points) -> Pixels:
    """Points as OpenCV takes them."""
    return np.asarray(np.c_[points.real, points.imag].astype(np.float32))


def _area(loop: Points) -> float:
    return cv2.contourArea(polygon(loop))


def _holds(outer: Points, inner: Points) -> bool:
    return cv2.pointPolygonTest(polygon(outer), (inner[0].real, inner[0].imag), False) > 0


def _border_changes(bright: Pixels) -> bool:
    border = np.concatenate([bright[0], bright[-1], bright[:, 0], bright[:, -1]])
    return bool(border.min() != border.max())


def _is_silhouette(light: Pixels, bright: Pixels) -> bool:
    """Whether the picture has one dark and one bright level, with sharp steps between them."""
    square = np.ones((7, 7), np.uint8)
    sides = [light[cv2.erode(side, square) > 0] for side in (1 - bright, bright)]
    if min(map(len, sides)) < 100 or sum(map(len, sides)) < 0.8 * light.size:
        return False
    (_, dark, darkest), (dimmest, usual, _) = (np.percentile(v[::7], (2, 50, 98)) for v in sides)
    steps = cv2.morphologyEx(light, cv2.MORPH_GRADIENT, square)[cv2.Canny(bright, 1, 1) > 0]
    sharp = np.mean(steps > 0.3 * (usual - dark)) > 0.85
    return bool(sharp and darkest - dark < 0.2 * (usual - dark) < 0.5 * (dimmest - dark))


def _nothing(light: Pixels, bright: Pixels, loops: list[Points]) -> InputError:
    """The refusal of a picture in which no whole rotor was found."""
    causes = []
    sides = cv2.minAreaRect(polygon(loops[0]))[1] if loops else (1, 1)
    if max(sides) > 1.4 * min(sides) and not _border_changes(bright):
        causes.append(
            Message(
                "the shape is not one rotor: two parts that touch? Lay one rotor on the glass at "
                "a time."
            )
        )
    if not _is_silhouette(light, bright):
        causes.append(_NOT_BACKLIT)
    elif _border_changes(bright):
        causes.append(
            Message(
                "the part is cut off by the edge of the image. Move it to the middle, with a "
                "margin all round."
            )
        )
    unknown = Message(
        "no toothed part was found. Check that a whole rotor is in view, and in focus."
    )
    return InputError(*causes or [unknown])
