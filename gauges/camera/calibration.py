"""From pixels to millimetres, and the file that holds it."""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from gauges.files.encodings import decode
from gauges.files.source import PathLike, Source, read_source
from metrology.arrays import Points
from metrology.errors import InputError
from metrology.message import Message

_KIND = "rotorqc calibration"
_FORMATS = (1, 2)  # format 2 adds the `view` of each master
# What a scale is taken to be good to, expanded, when nothing states it: a printed target or a rule.
UNSTATED_SCALE = 1e-3
DIRECTIONS = 8  # in which the edges of an image are compared


@dataclass(frozen=True)
class EdgeShape:
    """The step from dark to bright; `edge_shape` defines its figures.

    `dark` and `bright` are linear light, from 0 to 1. Lengths are in pixels. `rounding` is the skew
    that whole stored values may leave in an image without noise.

    `skews` are those of the edges that face each of eight directions. Each `noise` is a standard
    uncertainty. `overshoot` is the part of the step by which sharpening lifts its bright side.
    """

    dark: float
    bright: float
    blur: float
    skew: float
    skew_noise: float
    tail: float
    tail_noise: float
    rounding: float
    skews: tuple[float, ...]
    skews_noise: tuple[float, ...]
    kurtosis: float
    kurtosis_noise: float
    overshoot: float


@dataclass(frozen=True)
class MasterView:
    """How the master looked, so that the image of each part can be compared with it.

    `contrast` is the least and the most that ln(bright/dark) may be.
    `reseating` is the standard deviation of П, in mm, between the master's `images`. It is zero
    for a single image.
    """

    edge: EdgeShape
    gamma: float
    contrast: tuple[float, ...]
    image_size: tuple[int, ...]
    images: int = 1
    reseating: float = 0.0


@dataclass(frozen=True)
class Master:
    """Edges were found `bias` mm outside the metal of a master whose П is known.

    `uncertainty` is the standard one of that П. A calibration of format 1 has no `view`.
    """

    pi: float
    bias: float
    uncertainty: float
    view: MasterView | None = None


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
        """Square pixels of `size` mm, and no distortion."""
        return cls((size, 0, 0, 0, -size, 0, 0, 0, 1), scale_uncertainty=scale_uncertainty)

    def straightened(self, pixels: Points) -> Points:
        """The points q: the pixels without the lens's distortion."""
        d = (pixels - complex(*self.centre)) / self.radius
        return np.asarray(
            d * np.polynomial.polynomial.polyval(np.abs(d) ** 2, (1, *self.distortion))
        )

    def to_mm(self, pixels: Points) -> Points:
        """Where the pixels lie in the measuring plane."""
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

    @property
    def usual_pixel_size(self) -> tuple[float, float]:
        """Return `pixel_size` in the middle of the area that was calibrated."""
        middle = np.array(self.covered or (0, 0)).reshape(-1, 2).mean(axis=0)
        return self.pixel_size(complex(*middle))

    def to_json(self) -> bytes:
        """The calibration's file, in the oldest format that can hold it."""
        stored = asdict(self)
        for master in stored["masters"].values():
            if master["view"] is None:
                del master["view"]
        version = 2 if any(master.view for master in self.masters.values()) else 1
        return json.dumps({"kind": _KIND, "format": version, **stored}, indent=2).encode() + b"\n"


def project(matrix: Any, points: Points) -> Points:
    """The points under a homography, given as a 3 × 3 matrix."""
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
    """Read a file that `Calibration.to_json` wrote, in this release or an earlier one."""
    try:
        stored = json.loads(decode(source))
        if stored.pop("kind") != _KIND:
            raise ValueError
        if (version := stored.pop("format")) in _FORMATS:
            return _calibration(stored)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError, OverflowError):
        raise InputError(
            Message(
                "{file}: this is not a calibration, or it is damaged. Make it again with rotorqc "
                "calibrate.",
                file=source.name,
            )
        ) from None
    raise InputError(
        Message(
            "{file}: this release cannot read a calibration of format {version}. Upgrade rotorqc.",
            file=source.name,
            version=repr(version),
        )
    )


def _numbers(stored: dict[str, Any], *lists: str) -> dict[str, Any]:
    """The entries as finite numbers. Those named in `lists` become tuples of such numbers."""

    def finite(value: Any) -> float:
        if isinstance(value, str) or not math.isfinite(value):
            raise ValueError
        return float(value)

    return {
        key: tuple(map(finite, value)) if key in lists else finite(value)
        for key, value in stored.items()
    }


def _master(stored: dict[str, Any]) -> Master:
    view = stored.pop("view", None)
    master = Master(**_numbers(stored))
    if view is None:
        return master
    edge = EdgeShape(**_numbers(view.pop("edge"), "skews", "skews_noise"))
    values = _numbers(view, "image_size", "contrast")
    values |= {"image_size": tuple(map(int, values["image_size"])), "images": int(values["images"])}
    view = MasterView(edge, **values)
    sound = (
        len(edge.skews) == len(edge.skews_noise) == DIRECTIONS
        and len(view.image_size) == len(view.contrast) == 2
        and min(edge.blur, view.gamma, view.images, *view.image_size) > 0
        and view.reseating >= 0
    )
    if not sound:
        raise ValueError
    return replace(master, view=view)


def _calibration(stored: dict[str, Any]) -> Calibration:
    masters = {rotor: _master(master) for rotor, master in stored.pop("masters").items()}
    if stored["scale_uncertainty"] is None:
        del stored["scale_uncertainty"]
    values = _numbers(stored, "homography", "centre", "distortion", "image_size", "covered")
    values |= {
        "image_size": tuple(map(int, values["image_size"])),
        "orientation": int(values["orientation"]),
    }
    calibration = Calibration(**values, masters=masters)
    sound = (
        len(calibration.centre) == 2
        and len(calibration.image_size) in (0, 2)
        and len(calibration.covered) % 2 == 0
        and calibration.radius > 0
        and min(calibration.residual, calibration.scale_uncertainty or 0) >= 0
        and np.linalg.det(np.reshape(calibration.homography, (3, 3))) != 0
    )
    if not sound:
        raise ValueError
    calibration.pixel_size(0)
    return calibration
