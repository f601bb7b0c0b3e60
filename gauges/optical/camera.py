"""A backlit image of a rotor as a measurement."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import cv2
import numpy as np

from gauges.optical.calibration import UNSTATED_SCALE, Calibration, Master
from gauges.optical.edges import Edge, refine
from gauges.optical.image import Picture
from gauges.optical.silhouette import find_outline
from gauges.outlines.surveyed import Surveyed, fit_term
from metrology.arrays import Points
from metrology.design import Design, Limits
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.message import Message
from metrology.outline.recognise import recognise
from metrology.outline.survey import Survey, survey
from metrology.uncertainty import COVERAGE, UNKNOWN, Term, rectangular

_WORST_BLUR = 4.0  # px, σ
_BLUR_THAT_MATTERS = 1e-3  # of П0; below it, a blur of many pixels only means small pixels
_LARGEST_PIXEL = 2.5  # gap windows: there, a fifth of a pixel is half the window
_LEAST_TOOTH = 20  # px of roller radius
_EDGE_BIAS = 0.1  # px: how far optics may put an edge from the metal, where no master shows it
_PER_LOPSIDED = 4.0  # a wrong gamma moves an edge by about this times its lopsidedness
_EDGE_DRIFT = 0.01  # px, standard: what is left of that after a master
_SAMPLING = 0.015  # px of П, standard: the pixel grid's own error, found on noise-free images
_OUTSIDE_TARGET = 0.1  # of the rotor's width


@dataclass(frozen=True, eq=False)
class Sighting:
    """A rotor's edge in millimetres, and the size of a pixel there."""

    edge: Edge
    points: Points
    pixel: float


def sight(picture: Picture, calibration: Calibration, counts: Collection[int] = ()) -> Sighting:
    edge = refine(picture, *find_outline(picture, counts))
    if edge.clipped > 0.25 and abs(edge.lopsided) > 0.05 * edge.blur + 0.02:
        raise InputError(
            Message(
                "the image is saturated: the bright side of the edge is clipped, which moves the "
                "edge. Shorten the exposure until the backlight is under 90 % of white."
            )
        )
    if len(edge.points) < 100:
        raise _out_of_focus(edge)
    _check_setup(picture, calibration, edge.points)
    pixel = float(np.mean(calibration.pixel_size(complex(edge.points.mean()))))
    return Sighting(edge, calibration.to_mm(edge.points), pixel)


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
    if calibration.image_size and (calibration.image_size, calibration.orientation) != (
        picture.size,
        picture.orientation,
    ):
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


def measure_picture(
    picture: Picture, design: Design, calibration: Calibration, rotor: Rotor | None
) -> Surveyed:
    seen = sight(picture, calibration, [design.rotors.positions(kind) for kind in ROTORS])
    rotors, edge = design.rotors, seen.edge
    if edge.blur > _WORST_BLUR and edge.blur * seen.pixel > _BLUR_THAT_MATTERS * rotors.pi0:
        raise _out_of_focus(edge)
    found = recognise(rotors, [seen.points], rotor)
    largest = min(_LARGEST_PIXEL * design.gap.width, rotors.outer.roller_radius / _LEAST_TOOTH)
    if seen.pixel > largest:
        raise InputError(
            Message(
                "too few pixels for the tolerance: a pixel is {pixel:.3f} mm, and this design "
                "needs "
                "{largest:.3f} mm or less. Move closer, or scan finer.",
                pixel=seen.pixel,
                largest=largest,
            )
        )
    master, notes = calibration.masters.get(found.form.rotor), [picture.gamma_note]
    if master and abs(master.pi / rotors.pi0 - 1) > 0.03:
        master = None
    if calibration.masters and not master:
        notes.append(
            Message("the calibration has no master for this rotor, so the edge bias stays")
        )
    result = survey(
        found.form,
        found.pose,
        seen.points,
        standoff=master.bias if master else 0.0,
        blur=edge.blur * seen.pixel,
    )
    if not master and _PER_LOPSIDED * abs(edge.lopsided) > 2 * _EDGE_BIAS:
        notes.append(
            Message(
                "the edges are lopsided, as under a wrong gamma or clipped levels: check --gamma "
                "and the exposure"
            )
        )
    doubt = None
    if calibration.scale_uncertainty is None and not master:
        notes.append(
            Message("the image's scale is not calibrated, or its uncertainty is not stated")
        )
        doubt = notes[-1] if design.of(found.form.rotor).limits != Limits() else None
    return Surveyed(result, _terms(result, seen, calibration, master), notes, doubt)


def _terms(
    result: Survey, seen: Sighting, calibration: Calibration, master: Master | None
) -> list[Term]:
    layer, edge = result.form.rotors.layer_gain * seen.pixel, seen.edge
    stated = calibration.scale_uncertainty
    relative = (UNSTATED_SCALE if stated is None else stated) / COVERAGE
    basis = (
        Message("not stated: 0.1 % assumed, k = 2") if stated is None else Message("stated, k = 2")
    )
    # Against a master the camera is a comparator, and the scale acts on the difference alone.
    span = float(np.abs(result.pi - (master.pi if master else 0)).max())
    terms = [Term(Message("scale"), relative * span, basis)]
    if master:
        terms.append(
            Term(Message("master"), master.uncertainty, Message("its certificate and its image"))
        )
        terms.append(
            Term(Message("edge bias"), _EDGE_DRIFT * layer, Message("left after the master"))
        )
    else:
        bias = max(
            _EDGE_BIAS, _PER_LOPSIDED * abs(edge.lopsided), 0.15 * edge.blur * (edge.clipped > 0.25)
        )
        basis = Message("no master: ±{bias:.2f} px, rectangular", bias=bias)
        terms.append(Term(Message("edge bias"), rectangular(bias * layer), basis))
    if calibration.residual:
        terms.append(
            Term(
                Message("distortion"),
                calibration.residual,
                Message("misfit of the target"),
                UNKNOWN,
            )
        )
    # Neighbouring edge points share pixels, so there are fewer independent ones than were counted.
    fit = float(np.hypot(1.3 * result.noise, _SAMPLING * seen.pixel))
    return [*terms, fit_term(fit)]


def with_master(picture: Picture, design: Design, calibration: Calibration) -> Calibration:
    """Add the edge bias that makes a master's mean П come out as the design states."""
    result = measure_picture(picture, design, replace(calibration, masters={}), None).survey
    rotor, gauge = result.form.rotor, design.of(result.form.rotor).gauge
    pi = gauge.master_pi
    stated = gauge.uncertainty if gauge.master_uncertainty is None else gauge.master_uncertainty
    if pi is None or stated is None:
        raise InputError(
            f"the {rotor} master needs its П and its uncertainty. "
            f"State master_pi and master_uncertainty under [gauge.{rotor}] in the design."
        )
    outward = 1 if rotor == "inner" else -1
    bias = outward * (float(result.pi.mean()) - pi) / design.rotors.layer_gain
    pixel = calibration.pixel_size(complex(*picture.size) / 2)[0]
    if abs(bias) > 1.5 * pixel:
        raise InputError(
            f"the master measures {result.pi.mean():.4f}, not {pi:.4f}: too far for an edge bias. "
            "Check its П, the target's pitch, and that the target lay at the height of the "
            "rotor's top."
        )
    # One П is certified and the image has many, so the master's form error counts as uncertainty.
    spread = float(np.std(result.pi))
    master = Master(pi, bias, float(np.hypot(stated / COVERAGE, spread)))
    return replace(calibration, masters={**calibration.masters, rotor: master})
