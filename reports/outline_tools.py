"""Reports of a calibration and of an identified rotor."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from gauges.optical.calibration import Calibration
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.trochoid import Trochoid
from metrology.lot import Fingerprint
from metrology.message import Message, led_by
from metrology.outline.identify import Identity
from reports.content import Document, Facts, Figures, Plot, Series, Text, mm, um
from reports.language import ROTOR_WORDS


def calibration_json(calibration: Calibration, rms: float | None) -> dict[str, Any]:
    covered = np.array(calibration.covered or (0, 0)).reshape(-1, 2).mean(axis=0)
    return {
        "pixel_size": calibration.pixel_size(complex(*covered)),
        "distortion": calibration.distortion,
        "rms_px": rms,
        "residual": calibration.residual,
        "scale_uncertainty": calibration.scale_uncertainty,
        "masters": {rotor: asdict(master) for rotor, master in calibration.masters.items()},
    }


def calibration_document(found: Mapping[str, Any]) -> Document:
    facts = [
        (
            Message("Pixel across and down, mm"),
            " × ".join(mm(size, 6) for size in found["pixel_size"]),
        ),
        (Message("Radial distortion"), ", ".join(f"{k:+.4f}" for k in found["distortion"]) or "—"),
        (Message("Misfit of the target, rms px"), mm(found["rms_px"], 3)),
        (Message("Misfit in the measuring plane, µm"), um(found["residual"])),
    ]
    facts += [
        (
            Message("Edge bias on the master ({rotor}), µm", rotor=ROTOR_WORDS[rotor]),
            um(master["bias"]),
        )
        for rotor, master in found["masters"].items()
    ]
    document = Document(Message("Calibration"), blocks=[Facts(facts)])
    if found["scale_uncertainty"] is None and len(found["masters"]) < 2:
        warning = Message(
            "No rotor is accepted on this calibration without a master of its kind, or "
            "--scale-uncertainty."
        )
        document.add(
            Text(
                led_by(
                    ", ".join(sorted({"inner", "outer"} - found["masters"].keys())),
                    warning,
                )
            )
        )
    return document


def identity_json(identity: Identity) -> dict[str, Any]:
    shape, sizes = identity.shape, {}
    if isinstance(shape, Trochoid):
        sizes = asdict(shape.generator) | {"teeth": shape.teeth, "eccentricity": shape.eccentricity}
    return {
        "rotor": identity.rotor,
        "profile": {Trochoid: "trochoid", Arcs: "arcs", Ring: "rollers"}[type(shape)],
        **(sizes or asdict(shape)),
        "residual_rms": identity.rms,
        "residual_max": float(np.abs(identity.residuals).max()),
        "points": len(identity.points),
    }


def identity_document(identity: Identity, source: Fingerprint) -> Document:
    facts = [
        (key, mm(v) if isinstance(v, float) else str(v))
        for key, v in identity_json(identity).items()
    ]
    some = slice(None, None, len(identity.points) // 800 + 1)
    angles = np.degrees(np.angle(identity.points[some]))
    residuals = Series("points", angles, 1000 * identity.residuals[some])
    plot = Plot(
        Message("Residuals"), Message("Angle, °"), Message("Metal beyond the fit, µm"), [residuals]
    )
    note = Message(
        "These are the sizes of this one part, its wear and clearance included. If the kind of "
        "rotor is wrong, give --rotor."
    )
    return Document(
        Message("Identification"),
        source.name,
        [Facts(facts), Text(note), Figures([plot], 1)],
        [source],
    )
