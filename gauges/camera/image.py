"""An image file as one channel of light, upright."""

import io
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import BmpImagePlugin, JpegImagePlugin, PngImagePlugin, TiffImagePlugin

from gauges.camera.response import Response, response_of
from gauges.files.source import Source
from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.message import Message

MOST_MEGAPIXELS = 400
Pixels = NDArray[Any]
# Pillow reads the header alone; these classes skip its own, lower, limit on size.
_FORMATS: dict[bytes, Any] = {
    b"\x89PNG": PngImagePlugin.PngImageFile,
    b"\xff\xd8\xff": JpegImagePlugin.JpegImageFile,
    b"II*\0": TiffImagePlugin.TiffImageFile,
    b"MM\0*": TiffImagePlugin.TiffImageFile,
    b"BM": BmpImagePlugin.BmpImageFile,
}
_ORIENTATION = 0x0112


@dataclass(frozen=True, eq=False)
class Picture:
    """The stored values of an image, as `grey` and in their `channels`, and what they mean.

    Points are x + iy, in pixels, with y downwards and whole numbers at the pixels' centres.
    """

    grey: Pixels
    channels: Pixels
    response: Response
    orientation: int

    @property
    def size(self) -> tuple[int, int]:
        """Return the width and the height of the picture, in pixels."""
        return self.grey.shape[1], self.grey.shape[0]

    @cached_property
    def light(self) -> NDArray[np.float32]:
        """For each stored value, the linear light that it stands for, from 0 to 1."""
        return self.response.table(self.grey.dtype).astype(np.float32)

    def sample(self, points: Points) -> Floats:
        """Linear light at any points, interpolated; the border is repeated outwards."""
        width, height = self.size
        x, y = np.clip(points.real, 0, width - 1.001), np.clip(points.imag, 0, height - 1.001)
        column, row = x.astype(np.intp), y.astype(np.intp)
        flat, at = self.grey.ravel(), row * width + column
        a, b, c, d = (self.light[flat[at + step]] for step in (0, 1, width, width + 1))
        upper, lower = a + (b - a) * (x - column), c + (d - c) * (x - column)
        return np.asarray(upper + (lower - upper) * (y - row))

    def reduced(self, longest: int) -> tuple[Pixels, int]:
        """Stored values, averaged over squares of a whole number of pixels, and that number."""
        width, height = self.size
        factor = min(-(-max(width, height) // longest), width // 8, height // 8)
        size = (width // factor, height // factor)
        whole = self.grey[: size[1] * factor, : size[0] * factor]
        return cv2.resize(whole, size, interpolation=cv2.INTER_AREA), factor


def read_picture(source: Source, gamma: float | None = None) -> Picture:
    """Decode an image. `gamma` replaces what the file says of its own response to light."""
    header = _header(source.data)
    if header.width * header.height > MOST_MEGAPIXELS * 1e6:
        raise InputError(
            Message(
                "the image has {megapixels:.0f} megapixels, over the limit of {limit}. Crop it "
                "to the rotor.",
                megapixels=header.width * header.height / 1e6,
                limit=MOST_MEGAPIXELS,
            )
        )
    if min(header.size) < 64:
        raise InputError(Message("too few pixels: this is a thumbnail. Use the full image."))
    pixels = _decode(source.data, header.format)
    # Pillow would decode a whole PNG to look for a tag that its header lacks.
    tagged = header.format != "PNG" or "exif" in header.info
    with warnings.catch_warnings(action="ignore"):
        orientation = header.getexif().get(_ORIENTATION, 1) if tagged else 1
    orientation = orientation if orientation in range(1, 9) else 1
    if header.format != "TIFF":  # OpenCV turns a TIFF itself
        pixels = _upright(pixels, orientation)
    response = response_of(header.format, header.info, gamma)
    if pixels.ndim == 3 and pixels.shape[2] == 4 and pixels[..., 3].min() < pixels[..., 3].max():
        grey = _over_backdrop(pixels, response.table(pixels.dtype))
        linear = replace(response, curve=lambda code: code, fixed=True)
        return Picture(grey, grey, linear, orientation)
    channels = pixels[..., :3] if pixels.ndim == 3 else pixels
    grey = cv2.cvtColor(pixels, cv2.COLOR_BGR2GRAY) if pixels.ndim == 3 else pixels
    return Picture(np.ascontiguousarray(grey), channels, response, orientation)


def _damaged() -> InputError:
    return InputError(Message("the image file is truncated or damaged. Copy or take it again."))


def _header(data: bytes) -> Any:
    reader = next((reader for mark, reader in _FORMATS.items() if data.startswith(mark)), None)
    if reader is None:
        raise InputError(Message("this is not a PNG, JPEG, TIFF or BMP image. Save it as PNG."))
    try:
        with warnings.catch_warnings(action="ignore"):
            return reader(io.BytesIO(data))
    except Exception:  # each of Pillow's parsers has exceptions of its own
        raise _damaged() from None


def _decode(data: bytes, kind: str) -> Pixels:
    if (kind == "JPEG" and not _jpeg_is_whole(data)) or (kind == "PNG" and data.rfind(b"IEND") < 0):
        raise _damaged()
    cv2.utils.logging.setLogLevel(cv2.utils.logging.LOG_LEVEL_SILENT)
    try:
        pixels = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_UNCHANGED)
    except cv2.error:
        pixels = None
    if pixels is None:
        raise _damaged()
    if pixels.dtype not in (np.uint8, np.uint16) or pixels.shape[2:] not in ((), (3,), (4,)):
        raise InputError(
            Message("the image is not 8 or 16 bits of grey or colour. Save it as PNG.")
        )
    return pixels


def _jpeg_is_whole(data: bytes) -> bool:
    """A decoder fills a cut JPEG with grey. Look for the end mark past any thumbnail."""
    at = 2
    while data[at : at + 1] == b"\xff" and data[at + 1 : at + 2] != b"\xda":
        at += 1 if data[at + 1 : at + 2] == b"\xff" else 2 + int.from_bytes(data[at + 2 : at + 4])
    return data.find(b"\xff\xd9", at) > 0


def _upright(pixels: Pixels, orientation: int) -> Pixels:
    if orientation > 4:
        pixels = pixels.swapaxes(0, 1)
    rows = -1 if orientation in (3, 4, 7, 8) else 1
    columns = -1 if orientation in (2, 3, 6, 7) else 1
    return np.ascontiguousarray(pixels[::rows, ::columns])


def _over_backdrop(pixels: Pixels, light: Floats) -> Pixels:
    """Where the image is transparent, put the backdrop that contrasts with the rest."""
    colour = light.astype(np.float32)[cv2.cvtColor(pixels, cv2.COLOR_BGRA2GRAY).astype(np.uint16)]
    cover = pixels[..., 3].astype(np.float32) / (len(light) - 1)
    opaque = cover > 0.5
    drawn = colour[opaque] if opaque.any() else colour
    # An opaque backlight beside a transparent margin is continued, not contrasted.
    low, high = np.percentile(drawn[::17], (5, 95))
    backdrop = high if high - low > 0.3 else float(high < 0.5)
    return np.asarray((colour * cover + backdrop * (1 - cover)) * 60000, dtype=np.uint16)
