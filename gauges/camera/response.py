"""How the stored values of an image follow the light: its gamma, or its curve."""

import math
import struct
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from metrology.arrays import Floats
from metrology.message import Message

Curve = Callable[[Floats], Floats]


@dataclass(frozen=True, eq=False)
class Response:
    """`curve` turns a stored value into linear light, both from 0 to 1. `note` says why.

    A response is `fixed` where the user gave it, so that nothing may replace it.
    """

    curve: Curve
    note: str
    fixed: bool = False

    @property
    def gamma(self) -> float:
        """The power that gives the same light at mid grey."""
        return math.log(float(self.curve(np.array([0.5]))[0])) / math.log(0.5)

    def table(self, depth: np.dtype[Any]) -> Floats:
        """The light for each value that a whole number of this type can hold."""
        return self.curve(np.linspace(0, 1, np.iinfo(depth).max + 1, dtype=np.float64))


def srgb(code: Floats) -> Floats:
    """The curve of IEC 61966-2-1."""
    return np.where(code <= 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


def power(gamma: float) -> Curve:
    """The curve light = value^gamma."""
    return lambda code: code**gamma


def response_of(kind: str, tags: Mapping[str, Any], gamma: float | None) -> Response:
    """The response of a file of this `kind`: as given, as its tags say, or as is usual for it."""
    if gamma is not None:
        return Response(power(gamma), Message("gamma {gamma:g}, as given", gamma=gamma), fixed=True)
    if curve := icc_curve(tags.get("icc_profile")):
        about = Response(curve, "").gamma
        note = Message("the curve of the file's ICC profile, near gamma {gamma:.2f}", gamma=about)
        return Response(curve, note)
    if kind == "JPEG" or "srgb" in tags:
        return Response(
            srgb, Message("assumed gamma-encoded (sRGB), as a JPEG or sRGB-tagged file")
        )
    if 0.2 < tags.get("gamma", 1) < 0.95:
        gamma = 1 / tags["gamma"]
        note = Message("assumed gamma {gamma:.2f}, from the file's tag", gamma=gamma)
        return Response(power(gamma), note)
    return Response(power(1), Message("assumed linear in light (gamma 1)"))


def icc_curve(profile: object) -> Curve | None:
    """The grey or the green tone curve of an ICC profile; None if it has no sound one.

    The layout is that of ICC.1:2022: a table of tags at byte 128, and the types `curv` and `para`.
    """
    if not isinstance(profile, bytes):
        return None
    try:
        count = min(struct.unpack_from(">I", profile, 128)[0], 200)
        tags = dict(struct.unpack_from(">4sI", profile, 132 + 12 * n) for n in range(count))
        at = tags.get(b"kTRC") or tags[b"gTRC"]
        curve = {b"curv": _listed_curve, b"para": _formula_curve}[profile[at : at + 4]](profile, at)
    except (struct.error, KeyError, IndexError, ValueError):
        return None
    with np.errstate(all="ignore"):
        light = curve(np.linspace(0, 1, 257, dtype=np.float64))
        sound = np.all(np.diff(light) >= -1e-4) and light[0] >= 0 and 0.5 < light[-1] < 1.1
    return curve if sound and 0.02 < light[128] < 0.9 else None


def _listed_curve(profile: bytes, at: int) -> Curve:
    count = struct.unpack_from(">I", profile, at + 8)[0]
    values = np.frombuffer(profile, ">u2", count, at + 12)
    if count < 2:
        return power(float(values[0]) / 256 if count else 1)
    return lambda code: np.interp(code, np.linspace(0, 1, count), values / 65535)


def _formula_curve(profile: bytes, at: int) -> Curve:
    """Y = (aX + b)^g + e from X = d on, and cX + f below it. The simpler types leave terms out."""
    kind = struct.unpack_from(">H", profile, at + 8)[0]
    given = [v / 65536 for v in struct.unpack_from(f">{(1, 3, 4, 5, 7)[kind]}i", profile, at + 12)]
    g, a, b, c, d, e, f = given + [1.0, 1.0, 0, 0, 0, 0, 0][len(given) :]
    if kind == 2:
        c, e = 0.0, c
    return lambda code: np.where(code >= d, np.maximum(a * code + b, 0) ** g + e, c * code + f)
