"""How far an image's edges may lie from the metal, judged by their shape against the master's."""

import math

import numpy as np

from gauges.camera.calibration import EdgeShape
from metrology.message import Message
from metrology.outline.findings import EdgeShift

# A wrong gamma, clipping or a shadow moves an edge by up to this many times the skew that it
# causes. The figure is from simulated images: see benchmarks/hard_images.py.
_SHIFT_PER_SKEW = 15.0
_SHIFT_PER_BLUR = 0.08  # assumed: a real lens moves an edge a little when the focus changes
_SKEW_FLOOR = 0.0006  # of the blur, standard: vignetting and the pixel grid leave this much
_LARGEST_SHIFT = 1.5  # times the blur: the true edge cannot lie outside the step
_KURTOSIS_FLOOR = 0.015
_KURTOSIS_PER_ROUNDING = 7.0  # found on images without noise
_WIDER = 1.03  # an edge is wider than the master's from this ratio on
_WIDER_IF_SKEWED = 1.005  # the same for an edge that has a skew as well
_SAME_LEVELS = 0.25  # the part by which two levels may differ, and count as the same


NO_SHIFT = EdgeShift(0.0, "")


def _beyond(difference: float, noise: float) -> float:
    """What is left of a difference when the part that noise may explain is taken out."""
    return math.sqrt(max(difference**2 - noise**2, 0))


def _rounding(shape: EdgeShape, master: EdgeShape | None) -> float:
    """The skew that rounding may leave between two images. Equal levels are rounded alike."""
    if master is None:
        return shape.rounding
    same = (shape.dark, shape.bright) == (master.dark, master.bright)
    return 0 if same else shape.rounding + master.rounding


def asymmetry_noise(shape: EdgeShape, master: EdgeShape | None) -> tuple[float, float]:
    """The standard uncertainties of the skew and of the tail, less those of the master."""
    floor = math.hypot(_SKEW_FLOOR * shape.blur, 0.45 * _rounding(shape, master))
    return (
        math.hypot(shape.skew_noise, master.skew_noise if master else 0, floor),
        math.hypot(shape.tail_noise, master.tail_noise if master else 0, floor),
    )


def _skew_difference(shape: EdgeShape, master: EdgeShape | None) -> float:
    """The signed skew beyond the master's, or beyond none, that is more than noise."""
    difference = shape.skew - (master.skew if master else 0)
    return math.copysign(_beyond(difference, 3 * asymmetry_noise(shape, master)[0]), difference)


def _one_sided(shape: EdgeShape, master: EdgeShape | None) -> float:
    """The largest difference, beyond noise, between the skew of one direction and that of all."""
    own = np.array(shape.skews) - shape.skew
    noise = np.array(shape.skews_noise)
    if master:
        own -= np.array(master.skews) - master.skew
        noise = np.hypot(noise, master.skews_noise)
    allowed = 4 * noise + 4 * _SKEW_FLOOR * shape.blur + shape.rounding
    return max(map(_beyond, own.tolist(), allowed.tolist()))


def _second_step(shape: EdgeShape, master: EdgeShape, skew: float) -> float:
    """The shift, if the edge is wider than the master's because it has a second step beside it.

    A flank that is partly lit adds a step of the height w at the distance d. That moves the edge by
    w d, and adds w (1 − w) d² to the variance v and v d (1 − 2w) to the third cumulant. At w = ½
    only the fourth cumulant, −2 v², tells it from a change of focus. The metal may end at either
    step: a shadow lies outside it, and a reflection inside. So the farther step counts.
    """
    if shape.blur < (_WIDER_IF_SKEWED if skew else _WIDER) * master.blur:
        return 0.0
    variance = shape.blur**2 - master.blur**2
    fourth = shape.kurtosis * shape.blur**4 - min(master.kurtosis, 0) * master.blur**4
    noise = 3 * math.hypot(shape.kurtosis_noise, master.kurtosis_noise) + _KURTOSIS_FLOOR
    noise += _KURTOSIS_PER_ROUNDING * _rounding(shape, master) / shape.blur
    flatter = fourth < -noise * shape.blur**4 and shape.overshoot < 0.02
    if not (flatter or skew):
        return 0.0
    lean = 6 * abs(skew) * shape.blur**2 / variance
    shift = (math.sqrt(lean**2 + 4 * variance) + lean) / 2
    # A small skew beside a large change of focus is not a second step: that would be flatter.
    return min(shift, max(4 * _SHIFT_PER_SKEW * abs(skew), 1.2 * flatter * abs(fourth / 2) ** 0.25))


def shift_by_shape(shape: EdgeShape, master: EdgeShape | None) -> EdgeShift:
    """The shift that the shape of the edges allows. Without a master they should be symmetric."""
    skew, one_sided = _skew_difference(shape, master), _one_sided(shape, master)
    pixels = _SHIFT_PER_SKEW * (abs(skew) + one_sided)
    if master:
        pixels = max(pixels, _second_step(shape, master, skew))
    if not pixels:
        return NO_SHIFT
    pixels = min(pixels, _LARGEST_SHIFT * max(shape.blur, master.blur if master else 1))
    uneven = one_sided > 0.3 * abs(skew)
    if uneven:
        cause = Message(
            "the edges differ from one side of the rotor to the other, as under a shadow, side "
            "light or glare. Light the rotor from behind only"
        )
    elif shape.overshoot > 0.02 + (master.overshoot if master else 0):
        cause = Message("the image is sharpened, which moves its edges. Switch sharpening off")
    elif master is None:
        cause = Message(
            "the edges are lopsided, as under a wrong gamma or clipped levels. Check --gamma and "
            "the exposure"
        )
    elif not same_contrast(shape, master):
        cause = Message(
            "the edges and the levels are not like the master's, as under another gamma or "
            "clipped levels. Use the camera settings of the master"
        )
    else:
        cause = Message(
            "the edges are not like the master's, as when a flank is dull or reflects light, or "
            "the focus has changed. Check the light and the focus"
        )
    return EdgeShift(pixels, cause, uneven)


def shift_by_focus(shape: EdgeShape, master: EdgeShape, bias: float) -> EdgeShift:
    """The shift of an edge that is sharper or softer than the master's.

    The master's own `bias`, in pixels, may grow and shrink with the blur.
    """
    cause = Message(
        "the blur is {blur:.2f} px, and the master's was {master:.2f} px",
        blur=shape.blur,
        master=master.blur,
    )
    return EdgeShift(
        (_SHIFT_PER_BLUR + abs(bias) / master.blur) * abs(shape.blur - master.blur), cause
    )


def same_contrast(shape: EdgeShape, master: EdgeShape) -> bool:
    """Whether dark is the same part of bright. Exposure keeps that, and a gamma does not."""
    own, masters = (one.dark / max(one.bright, 1e-9) for one in (shape, master))
    return abs(own - masters) <= _SAME_LEVELS * masters + 0.003
