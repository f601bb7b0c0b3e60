"""From pixels to millimetres, and the file that holds it."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from gauges.files import PathLike, Source, read_source
from gauges.text import decode
from metrology.arrays import Points
from metrology.errors import InputError

_KIND, _FORMAT = "rotorqc calibration", 1
# What a scale is taken to be good to, expanded, when nothing states it: a printed target or a rule.
UNSTATED_SCALE = 1e-3


@dataclass(frozen=True)
class Master:
    """Edges were found `bias` mm outside the metal of a master whose П is known."""

    pi: float
    bias: float
    uncertainty: float  # of П, standard


@dataclass(frozen=True)
class Calibration:
    """A pixel p goes to q = d (1 + k1 |d|² + k2 |d|⁴ + …), with d = (p − centre)/radius, and q
    through the `homography` to millimetres, x to the right and y up.

    `scale_uncertainty` is relative and expanded, None where nobody stated it. `residual` is the rms
    misfit of the target in mm, and `covered` is the polygon of pixels that the target spanned.
    """

    homography: tuple[float, ...]
    centre: tuple[float, ...] = (0.0, 0.0)
    radius: float = 1.0
    distortion: tuple[float, ...] = ()
    scale_uncertainty: float | None = None
    residual: float = 0.0
    image_size: tuple[int, ...] = ()
    orientation: int = 1
    covered: tuple[float, ...] = ()
    masters: dict[str, Master] = field(default_factory=dict)

    @classmethod
    def of_pixel_size(cls, size: float, scale_uncertainty: float | None = None) -> "Calibration":
        return cls((size, 0, 0, 0, -size, 0, 0, 0, 1), scale_uncertainty=scale_uncertainty)

    def straightened(self, pixels: Points) -> Points:
        d = (pixels - complex(*self.centre)) / self.radius
        return np.asarray(
            d * np.polynomial.polynomial.polyval(np.abs(d) ** 2, (1, *self.distortion))
        )

    def to_mm(self, pixels: Points) -> Points:
        return project(np.reshape(self.homography, (3, 3)), self.straightened(pixels))

    def to_pixels(self, points: Points, near: complex) -> Points:
        """The inverse, by Newton's method from a pixel that is `near` the points."""
        pixels = np.full(points.shape, near)
        for _ in range(12):
            here = self.to_mm(pixels)
            across, down = self.to_mm(pixels + 1) - here, self.to_mm(pixels + 1j) - here
            miss, area = points - here, (across.conj() * down).imag
            pixels = pixels + ((miss.conj() * down).imag + 1j * (across.conj() * miss).imag) / area
        return pixels

    def pixel_size(self, at: complex) -> tuple[float, float]:
        """Millimetres for a pixel across and down."""
        here, across, down = self.to_mm(at + np.array([0, 1, 1j]))
        return float(abs(across - here)), float(abs(down - here))

    def to_json(self) -> bytes:
        return (
            json.dumps({"kind": _KIND, "format": _FORMAT, **asdict(self)}, indent=2).encode()
            + b"\n"
        )


def project(matrix: Any, points: Points) -> Points:
    x, y, w = (row[0] * points.real + row[1] * points.imag + row[2] for row in matrix)
    return np.asarray((x + 1j * y) / w)


def choose_scale(
    path: PathLike | None, pixel_size: float | None, scale_uncertainty: float | None
) -> Calibration | None:
    """The calibration that a user names, by its file or by the size of a pixel."""
    if path is not None and pixel_size is not None:
        raise InputError("--calibration and --pixel-size are two scales. Give one.")
    if pixel_size is not None:
        if not 0 < pixel_size < math.inf:
            raise InputError(f"--pixel-size: {pixel_size} is not a size. Give it in mm.")
        return Calibration.of_pixel_size(pixel_size, scale_uncertainty)
    if scale_uncertainty is not None:
        raise InputError("--scale-uncertainty belongs to --pixel-size. Give both, or neither.")
    return None if path is None else read_calibration(read_source(path, limit_mb=1))


def read_calibration(source: Source) -> Calibration:
    try:
        stored = json.loads(decode(source))
        if stored.pop("kind") != _KIND:
            raise ValueError
        if (version := stored.pop("format")) == _FORMAT:
            return _checked(stored)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            f"{source.name}: not a calibration, or a damaged one. Make it again with rotorqc "
            "calibrate."
        ) from None
    raise InputError(
        f"{source.name}: format {version!r} is not {_FORMAT}, which this release reads. Upgrade "
        "rotorqc."
    )


def _checked(stored: dict[str, Any]) -> Calibration:
    def finite(value: Any) -> float:
        if isinstance(value, str) or not math.isfinite(value):
            raise ValueError
        return float(value)

    masters = {
        rotor: Master(**{key: finite(value) for key, value in master.items()})
        for rotor, master in stored.pop("masters").items()
    }
    values: dict[str, Any] = {
        key: tuple(map(finite, value))
        if isinstance(value, list)
        else None
        if value is None
        else finite(value)
        for key, value in stored.items()
    }
    values |= {
        "image_size": tuple(map(int, values["image_size"])),
        "orientation": int(values["orientation"]),
    }
    found = Calibration(**values, masters=masters)
    sound = (
        len(found.centre) == 2
        and len(found.image_size) in (0, 2)
        and len(found.covered) % 2 == 0
        and found.radius > 0
        and min(found.residual, found.scale_uncertainty or 0) >= 0
        and np.linalg.det(np.reshape(found.homography, (3, 3))) != 0
    )
    if not sound:
        raise ValueError
    found.pixel_size(0)
    return found
