"""Finding the part in a picture, to about a pixel of a reduced copy."""

from collections.abc import Collection

import cv2
import numpy as np
from scipy.ndimage import gaussian_filter1d

from gauges.optical.image import Picture, Pixels
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.message import Message
from metrology.outline.lobes import lobes_of

_LONGEST = 900  # pixels of the reduced copy
_LEAST_PART = 0.003  # of the picture's area; anything smaller is dirt


def find_outline(picture: Picture, counts: Collection[int] = ()) -> tuple[Points, int]:
    """The part's toothed boundary in order, and the reduction at which it was found.

    It may be dark on bright or bright on dark, and the rim of a body or of a hole. Of boundaries
    within one another (a housing, the teeth, a spline), one with a count in `counts` is preferred.
    """
    small, factor = picture.reduced(_LONGEST)
    bright = _bright(picture.light[small])
    loops = sorted(_closed_loops(bright), key=lambda loop: -_area(loop))
    toothed = [(loop, lobes.count) for loop in loops if (lobes := lobes_of(loop))]
    if not toothed:
        raise _nothing(bright, loops)
    largest = toothed[0][0]
    wanted = [loop for loop, count in toothed if count in counts]
    outline = wanted[0] if wanted else largest
    others = [loop for loop, _ in toothed if loop is not outline and not _holds(loop, outline)]
    if any(
        _area(loop) > (0.6 if _holds(outline, loop) else 0.1) * _area(outline) for loop in others
    ):
        raise InputError(
            Message("two parts are in view, or more. Lay one rotor on the glass at a time.")
        )
    if counts and not wanted and _border_changes(bright) and _area(outline) < 0.15 * bright.size:
        raise _cut_off()  # all that is whole is its spline
    x, y = (gaussian_filter1d(part, 1.5, mode="wrap") for part in (outline.real, outline.imag))
    return (x + 1j * y + (0.5 + 0.5j)) * factor - (0.5 + 0.5j), factor


def _bright(light: Pixels) -> Pixels:
    """Otsu's threshold, after dividing by a smooth surface fitted to the bright side."""
    light = cv2.GaussianBlur(light, (0, 0), 1.0)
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
        if inside and cv2.contourArea(contour) > _LEAST_PART * bright.size:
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


def _cut_off() -> InputError:
    return InputError(
        Message(
            "the part is cut off by the edge of the image. Move it to the middle, with a margin "
            "all round."
        )
    )


def _nothing(bright: Pixels, loops: list[Points]) -> InputError:
    if _border_changes(bright):
        return _cut_off()
    sides = cv2.minAreaRect(polygon(loops[0]))[1] if loops else (1, 1)
    if max(sides) > 1.4 * min(sides):
        return InputError(
            Message(
                "the shape is not one rotor: two parts that touch? Lay one rotor on the glass at "
                "a time."
            )
        )
    return InputError(
        Message("no toothed part was found. Check that a whole rotor is in view, and in focus.")
    )
