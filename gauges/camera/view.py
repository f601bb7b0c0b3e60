"""Seeing a rotor in a backlit image: its edge, which rotor it is, and how its edges look."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import cv2
import numpy as np

from gauges.camera.calibration import Calibration, EdgeShape
from gauges.camera.edge_check import shift_by_shape
from gauges.camera.edge_shape import EdgeSamples
from gauges.camera.edges import Edge, refine
from gauges.camera.image import Picture
from gauges.camera.response import Response
from gauges.camera.silhouette import Silhouette, find_outline
from metrology.arrays import Points
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.message import Message
from metrology.outline import perspective
from metrology.outline.flaws import Resolution
from metrology.outline.problems import CheckSetting, WrongSize
from metrology.outline.recognise import Recognised, recognise
from metrology.outline.survey import Survey, survey

_WORST_BLUR = 4.0  # px, σ
_BLUR_THAT_MATTERS = 1e-3  # of П0; below it, a blur of many pixels only means small pixels
_LARGEST_PIXEL = 2.5  # gap windows: there, a fifth of a pixel is half the window
_LEAST_TOOTH = 20  # px of roller radius
_OUTSIDE_TARGET = 0.1  # of the rotor's width
_WORST_CLIPPING = 0.15  # px that clipping may move an edge before the image is refused


@dataclass(frozen=True, eq=False)
class Sighting:
    """A rotor's edge in an image, its points in millimetres, and the size of a pixel there."""

    picture: Picture
    silhouette: Silhouette
    edge: Edge
    points: Points
    pixel: float


@dataclass(frozen=True, eq=False)
class CameraView:
    """A rotor that was recognised in an image, and the shape of its working edges."""

    seen: Sighting
    rotor: Recognised
    samples: EdgeSamples
    shape: EdgeShape

    def survey(self, bias: float) -> Survey:
        """Measure the rotor, whose edges lie `bias` mm outside its metal."""
        seen = self.seen
        resolution = Resolution(seen.pixel, seen.edge.blur * seen.pixel)
        form, pose = self.rotor.form, replace(self.rotor.pose, layer=self.rotor.pose.layer - bias)
        return survey(form, pose, seen.points, standoff=bias, resolution=resolution)


def sight(picture: Picture, calibration: Calibration, counts: Collection[int] = ()) -> Sighting:
    """Find the edge of the toothed part. One with a tooth count in `counts` is preferred."""
    return _sighting(picture, find_outline(picture, counts), calibration)


def _sighting(picture: Picture, silhouette: Silhouette, calibration: Calibration) -> Sighting:
    edge = refine(picture, silhouette.outline, silhouette.factor)
    if len(edge.points) < 100:
        raise _out_of_focus(edge)
    _check_setup(picture, calibration, edge.points)
    pixel = float(np.mean(calibration.pixel_size(complex(edge.points.mean()))))
    return Sighting(picture, silhouette, edge, calibration.to_mm(edge.points), pixel)


def _out_of_focus(edge: Edge) -> InputError:
    return InputError(
        Message(
            "the image is out of focus: its edges are blurred by {blur:.1f} px, over the limit of "
            "{limit:g}. Focus on the rotor's top face.",
            blur=edge.blur,
            limit=_WORST_BLUR,
        )
    )


def _check_setup(picture: Picture, calibration: Calibration, pixels: Points) -> None:
    calibrated = calibration.image_size, calibration.orientation
    if calibration.image_size and calibrated != (picture.size, picture.orientation):
        raise InputError(
            Message(
                "the image's size or EXIF rotation is not the calibration's ({width} × {height}). "
                "Use the camera as it was calibrated, with auto-rotation off.",
                width=calibration.image_size[0],
                height=calibration.image_size[1],
            )
        )
    if calibration.covered:
        hull = np.array(calibration.covered, dtype=np.float32).reshape(-1, 2)
        beyond = -min(cv2.pointPolygonTest(hull, (p.real, p.imag), True) for p in pixels[::20])
        if beyond > _OUTSIDE_TARGET * np.ptp(pixels.real):
            raise InputError(
                Message(
                    "the rotor lies outside the area that was calibrated. Move it, or use a "
                    "larger target."
                )
            )


def check_edges(seen: Sighting) -> list[str]:
    """Refuse a saturated image, and say what else may have moved the edges. It needs no design."""
    samples = EdgeSamples.across(seen.picture, seen.edge, np.ones(len(seen.points), dtype=bool))
    shape = samples.shape(seen.picture.light)
    _check_not_saturated(samples, shape)
    shift = shift_by_shape(shape, None)
    return [shift.cause] if shift.pixels > _WORST_CLIPPING else []


def _check_not_saturated(samples: EdgeSamples, shape: EdgeShape) -> None:
    level = None if samples.has_two_levels else samples.clipped_at
    if (
        level is not None
        and shape.skew < 0
        and shift_by_shape(shape, None).pixels > _WORST_CLIPPING
    ):
        raise InputError(
            Message(
                "the image is saturated: the bright side of the edge is clipped at the level "
                "{level}, which moves the edge. Shorten the exposure until the backlight is under "
                "90 % of that level.",
                level=level,
            )
        )


def view_rotor(
    picture: Picture, design: RotorDesign, calibration: Calibration, rotor: Rotor | None
) -> CameraView:
    """Find a rotor of this design in the picture, or refuse the picture with the cause."""
    seen = sight(picture, calibration, [design.rotors.positions(kind) for kind in ROTORS])
    return _view(seen, design, calibration, rotor)


def _view(
    seen: Sighting, design: RotorDesign, calibration: Calibration, rotor: Rotor | None
) -> CameraView:
    rotors, edge = design.rotors, seen.edge
    if edge.blur > _WORST_BLUR and edge.blur * seen.pixel > _BLUR_THAT_MATTERS * rotors.pi0:
        raise _out_of_focus(edge)
    try:
        recognised = recognise(rotors, [seen.points], rotor)
    except WrongSize as error:
        raise InputError(_why_wrong_size(error, seen.picture, calibration)) from None
    except CheckSetting:
        raise
    except InputError as error:
        raise InputError(*error.problems, *seen.silhouette.lighting_problems()) from None
    largest = min(_LARGEST_PIXEL * design.gap.width, rotors.outer.roller_radius / _LEAST_TOOTH)
    if seen.pixel > largest:
        raise InputError(
            Message(
                "too few pixels for the tolerance: a pixel is {pixel:.3f} mm, and this design "
                "needs {largest:.3f} mm or less. Move closer, or scan finer.",
                pixel=seen.pixel,
                largest=largest,
            )
        )
    form, pose = recognised.form, recognised.pose
    local = (seen.points - pose.centre) / (pose.turn * pose.scale)
    working = np.abs(form.locate(local)[1]) < 1.05 * form.seat_chord
    samples = EdgeSamples.across(seen.picture, edge, working)
    shape = samples.shape(seen.picture.light)
    _check_not_saturated(samples, shape)
    return CameraView(seen, recognised, samples, shape)


def _why_wrong_size(error: WrongSize, picture: Picture, calibration: Calibration) -> str:
    for master in calibration.masters.values():
        ratio = picture.size[0] / master.view.image_size[0] if master.view else 1
        if ratio != 1 and abs(ratio / error.scale - 1) < 0.01:
            return Message(
                "the image was resized: its size is {ratio:.3g} times that of the master's image. "
                "Use the image as the camera took it.",
                ratio=ratio,
            )
    return perspective.explain_size(error)


def with_response(
    view: CameraView, response: Response, design: RotorDesign, calibration: Calibration
) -> CameraView:
    """The same view, with the picture read under another response."""
    picture = replace(view.seen.picture, response=response)
    seen = _sighting(picture, view.seen.silhouette, calibration)
    return _view(seen, design, calibration, view.rotor.form.rotor)
