"""A backlit image of a rotor as a measurement, with its uncertainty and its doubts."""

import math

import numpy as np

from gauges.camera import edge_check
from gauges.camera.calibration import UNSTATED_SCALE, Calibration, Master, MasterView
from gauges.camera.gamma import GammaCheck
from gauges.camera.image import Picture
from gauges.camera.view import CameraView, view_rotor, with_response
from gauges.cmm.surveyed import Surveyed, fit_term
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.uncertainty import (
    COVERAGE,
    UNKNOWN,
    Term,
    rectangular,
)
from metrology.message import Message
from metrology.outline.findings import EdgeShift, Findings
from metrology.outline.survey import Survey

_OTHER_DESIGN = 0.03  # a master whose П differs by this part belongs to another design
_EDGE_BIAS = 0.1  # px: how far optics may put an edge from the metal, where no master shows it
_EDGE_DRIFT = 0.01  # px, standard: what is left of that after a master
_SAMPLING = 0.015  # px of П, standard: the pixel grid's own error, found on noise-free images
_USUAL_BIAS = 0.3  # px
_STEEPER = 0.85  # of the master's blur


def measure_picture(
    picture: Picture, design: RotorDesign, calibration: Calibration, rotor: Rotor | None
) -> Surveyed:
    """Measure the rotor in a picture, against the calibration's master if it has one."""
    view = view_rotor(picture, design, calibration, rotor)
    master = calibration.masters.get(view.rotor.form.rotor)
    if master and abs(master.pi / design.rotors.pi0 - 1) > _OTHER_DESIGN:
        master = None
    looks = master.view if master else None
    gamma = GammaCheck(view.samples, view.shape, picture.response, looks)
    if correction := gamma.correction():
        response, by_gamma = correction
        view = with_response(view, response, design, calibration)
    else:
        by_gamma = gamma.shift()
    findings = Findings(design.rotors.layer_gain, view.seen.pixel)
    findings.notes.append(view.seen.picture.response.note)
    if master:
        _add_master(findings, master, view, gamma, by_gamma)
        findings.notes += _other_master_note(design, view.rotor.form.rotor, master)
    else:
        if calibration.masters:
            findings.notes.append(
                Message("the calibration has no master for this rotor, so the edge bias stays")
            )
        _add_edge_bias(findings, view, by_gamma)
    try:
        result = view.survey(master.bias if master else 0.0)
    except InputError as error:
        # Bad light can make a sound tooth look broken or dirty, so it is named first.
        raise InputError(
            *(Message("{cause}.", cause=c) for c in findings.doubts), *error.problems
        ) from None
    _add_scale(findings, design, calibration, master, view, result)
    findings.add_perspective(result, view.rotor.pose, master.bias if master else 0.0)
    if calibration.residual:
        basis = Message("misfit of the target")
        findings.terms.append(Term(Message("distortion"), calibration.residual, basis, UNKNOWN))
    # A surface is half as far from the centre as П is long, so no term moves it by more than this.
    surface = math.hypot(*(term.standard for term in findings.terms)) / 2
    findings.terms.append(fit_term(math.hypot(result.noise, _SAMPLING * view.seen.pixel)))
    return Surveyed(result, findings, surface)


def _add_scale(
    findings: Findings,
    design: RotorDesign,
    calibration: Calibration,
    master: Master | None,
    view: CameraView,
    result: Survey,
) -> None:
    # Against a master the camera is a comparator, and the scale acts on the difference alone.
    compared = master is not None
    if master and master.view and master.view.image_size != view.seen.picture.size:
        compared = False
        findings.add_other_size(view.seen.picture.size, master.view.image_size, result.form)
    span = result.form.scale_gain
    if master and compared:
        span = float(np.abs(result.pi - master.pi).max())
    stated = calibration.scale_uncertainty
    if stated is None:
        relative, basis = UNSTATED_SCALE, Message("not stated: 0.1 % assumed, k = 2")
    else:
        relative, basis = stated, Message("stated, k = 2")
    findings.terms.insert(0, Term(Message("scale"), relative / COVERAGE * span, basis))
    if stated is None and not compared:
        findings.add_unknown_scale(design.of(result.form.rotor).limits)


def _add_master(
    findings: Findings, master: Master, view: CameraView, gamma: GammaCheck, by_gamma: EdgeShift
) -> None:
    drift = _EDGE_DRIFT * findings.per_pixel
    findings.terms += [
        Term(Message("master"), master.uncertainty, Message("its certificate and its image")),
        Term(Message("edge bias"), drift, Message("left after the master")),
    ]
    if master.view is None:
        _add_old_master(findings, master.bias / view.seen.pixel, view, gamma, by_gamma)
        return
    edge = master.view.edge
    shift = _or_flat(edge_check.shift_by_shape(view.shape, edge), view, master.view)
    findings.add_larger(shift, by_gamma)
    findings.add_shift(
        Message("focus"), edge_check.shift_by_focus(view.shape, edge, master.bias / view.seen.pixel)
    )
    if (images := master.view.images) > 1:
        basis = Message("{n} images of the master, reseated", n=images)
        findings.terms.append(
            Term(Message("reseating"), master.view.reseating, basis, UNKNOWN, images - 1)
        )


def _other_master_note(design: RotorDesign, rotor: Rotor, master: Master) -> list[str]:
    stated = design.of(rotor).gauge.master_pi
    if stated is None or abs(stated - master.pi) <= master.uncertainty:
        return []
    return [
        Message(
            "the camera was calibrated on a master with П {pi:.4f}, and the design states "
            "{stated:.4f}. If that is the same master, calibrate again",
            pi=master.pi,
            stated=stated,
        )
    ]


def _add_old_master(
    findings: Findings, bias: float, view: CameraView, gamma: GammaCheck, by_gamma: EdgeShift
) -> None:
    """Compare with a master of which only the edge `bias`, in pixels, was kept.

    A small bias means that its edges were symmetric. A large one is mostly a gamma that was not
    undone, and then the part's edges must show the same.
    """
    findings.notes.append(
        Message(
            "this calibration does not hold the master's edge profile, so the edges were only "
            "checked for symmetry. Calibrate again to compare them"
        )
    )
    by_shape = _or_flat(edge_check.shift_by_shape(view.shape, None), view, None)
    if abs(bias) < _USUAL_BIAS:
        findings.add_larger(by_shape, by_gamma)
        return
    cause = Message(
        "the edges may differ from the master's, and this calibration does not hold the master's "
        "edge profile. Calibrate again"
    )
    pixels = None if by_shape.uneven else gamma.unexplained(bias)
    if pixels is None:
        pixels = max(by_shape.pixels, by_gamma.pixels) + abs(bias)
    findings.add_shift(Message("edge profile"), EdgeShift(pixels, cause, by_shape.uneven))


def _add_edge_bias(findings: Findings, view: CameraView, by_gamma: EdgeShift) -> None:
    basis = Message("no master: ±{bias:.2f} px, rectangular", bias=_EDGE_BIAS)
    findings.terms.append(
        Term(Message("edge bias"), rectangular(_EDGE_BIAS * findings.per_pixel), basis)
    )
    shift = _or_flat(edge_check.shift_by_shape(view.shape, None), view, None)
    findings.add_larger(shift, by_gamma)


def _or_flat(shift: EdgeShift, view: CameraView, master: MasterView | None) -> EdgeShift:
    """An edge that is clipped on both sides is symmetric, wherever the clipping has moved it."""
    if view.samples.has_two_levels:
        cause = Message(
            "the image is only black and white, so a threshold has placed its edges. Save it in "
            "grey levels"
        )
        return EdgeShift(max(shift.pixels, master.edge.blur if master else 1.0), cause)
    level = view.samples.clipped_at
    if level is None or master is None or view.shape.blur > _STEEPER * master.edge.blur:
        return shift
    if edge_check.same_contrast(view.shape, master.edge):
        return shift  # it is only in sharper focus
    cause = Message(
        "the edges are clipped at the level {level}, and steeper than the master's. Use the "
        "exposure and the contrast of the master",
        level=level,
    )
    return EdgeShift(max(shift.pixels, math.sqrt(master.edge.blur**2 - view.shape.blur**2)), cause)
