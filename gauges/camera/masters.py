"""Adding master rotors to a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from gauges.camera import edge_check
from gauges.camera.calibration import Calibration, EdgeShape, Master, MasterView
from gauges.camera.image import read_picture
from gauges.camera.view import view_rotor
from gauges.files.source import Source, named
from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.uncertainty import COVERAGE
from metrology.message import Message, led_by
from metrology.outline import perspective
from metrology.outline.condition import condition_of

_LARGEST_BIAS = 1.5  # px
_SAME_EDGES = 0.1  # px by which the edges of two images of one master may differ


@dataclass(frozen=True, eq=False)
class _Shot:
    """One image of a master. `pi` is what it measures without any correction."""

    source: Source
    rotor: Rotor
    pi: Floats
    view: MasterView
    warnings: tuple[str, ...]


def with_masters(
    calibration: Calibration,
    design: RotorDesign,
    images: Sequence[Source],
    gamma: float | None = None,
) -> tuple[Calibration, list[str]]:
    """The calibration with a master for each kind of rotor in the `images`, and some warnings.

    A master's edge bias makes its mean П come out as the design states. Several images of one
    master, lifted and laid down again between them, also give the scatter of that reseating.
    """
    shots: dict[Rotor, list[_Shot]] = {}
    for source in images:
        with named(source):
            shot = _shot(source, design, calibration, gamma)
            for earlier in shots.setdefault(shot.rotor, []):
                _check_alike(shot, earlier)
        shots[shot.rotor].append(shot)
    masters = {str(rotor): _master(design, own) for rotor, own in shots.items()}
    warnings: list[str] = [
        led_by(shot.source.name, warning)
        for own in shots.values()
        for shot in own
        for warning in shot.warnings
    ]
    return replace(calibration, masters=calibration.masters | masters), warnings


def _certificate(design: RotorDesign, rotor: Rotor) -> tuple[float, float]:
    """The master's П and its expanded uncertainty."""
    gauge = design.of(rotor).gauge
    stated = gauge.uncertainty if gauge.master_uncertainty is None else gauge.master_uncertainty
    if gauge.master_pi is None or stated is None:
        raise InputError(
            Message(
                "a master needs its П and its uncertainty. State master_pi and master_uncertainty "
                "under [gauge.{rotor}] in the design.",
                rotor=rotor,
            )
        )
    return gauge.master_pi, stated


def _shot(
    source: Source, design: RotorDesign, calibration: Calibration, gamma: float | None
) -> _Shot:
    picture = read_picture(source, gamma)
    view = view_rotor(picture, design, calibration, None)
    result = view.survey(0.0)
    rotor, condition = result.form.rotor, condition_of(result, design)
    pi = _certificate(design, rotor)[0]
    if problem := condition.damage or perspective.flank_doubt(result):
        raise InputError(Message("this image cannot serve as a master: {cause}.", cause=problem))
    if abs(result.pi.mean() - pi) > _LARGEST_BIAS * view.seen.pixel * design.rotors.layer_gain:
        cause = perspective.scale_doubt(result.form, view.rotor.pose, 0.0) or Message(
            "check its П, the target's pitch, and the height at which the target lay"
        )
        raise InputError(
            Message(
                "the master measures {measured:.4f}, not {pi:.4f}, which is too far for an edge "
                "bias: {cause}.",
                measured=result.pi.mean(),
                pi=pi,
                cause=cause,
            )
        )
    shift = edge_check.shift_by_shape(view.shape, None)
    warnings = (*condition.doubts, *([shift.cause] if shift.pixels > _SAME_EDGES else ()))
    contrast = view.samples.mean_profile().contrast(picture.response.curve)
    looks = MasterView(view.shape, picture.response.gamma, contrast, picture.size)
    return _Shot(source, rotor, result.pi, looks, warnings)


def _check_alike(shot: _Shot, earlier: _Shot) -> None:
    if np.array_equal(shot.pi, earlier.pi):
        raise InputError(
            Message(
                "this is the same image as {file}. Lift the master and lay it down again for each "
                "image.",
                file=earlier.source.name,
            )
        )
    shift = edge_check.shift_by_shape(shot.view.edge, earlier.view.edge)
    if shot.view.image_size != earlier.view.image_size or shift.pixels > _SAME_EDGES:
        raise InputError(
            Message(
                "the size or the edges of this image differ from those of {file}. Take all images "
                "of a master with the same light and camera settings.",
                file=earlier.source.name,
            )
        )


def _master(design: RotorDesign, shots: list[_Shot]) -> Master:
    rotor, count = shots[0].rotor, len(shots)
    pi, stated = _certificate(design, rotor)
    measured = np.array([shot.pi for shot in shots])
    outward = 1 if rotor == "inner" else -1
    bias = outward * (float(measured.mean()) - pi) / design.rotors.layer_gain
    # A verdict rests on the least and the greatest П, whichever way round the rotor lay.
    extremes = np.array([measured.min(axis=1), measured.max(axis=1)])
    reseating = float(np.sqrt(extremes.var(axis=1, ddof=1).mean())) if count > 1 else 0.0
    # One П is certified and the image has many, so the master's form error counts as uncertainty.
    form = float(np.sqrt(measured.var(axis=1).mean()))
    uncertainty = float(np.linalg.norm([stated / COVERAGE, form, reseating / np.sqrt(count)]))
    edge = _mean_shape([shot.view.edge for shot in shots])
    view = replace(shots[0].view, edge=edge, images=count, reseating=reseating)
    return Master(pi, bias, uncertainty, view)


def _mean_shape(shapes: list[EdgeShape]) -> EdgeShape:
    means: dict[str, Any] = {}
    for name in (field.name for field in fields(EdgeShape)):
        mean = np.mean([getattr(shape, name) for shape in shapes], axis=0)
        mean = mean / np.sqrt(len(shapes)) if name.endswith("noise") else mean
        means[name] = tuple(mean.tolist()) if mean.ndim else float(mean)
    return EdgeShape(**means)
