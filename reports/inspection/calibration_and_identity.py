"""Reports of a calibration and of an identified rotor."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gauges.camera.calibration import Calibration, Master
from metrology.lot import Fingerprint
from metrology.message import Message, led_by
from metrology.outline.identify import Identity
from reports.document.content import Document, Facts, Figures, Plot, Series, Text, mm, um
from reports.document.language import ROTOR_WORDS


def _reseating(master: Master) -> float | None:
    return master.view.reseating if master.view and master.view.images > 1 else None


def calibration_json(
    calibration: Calibration, rms: float | None, warnings: Sequence[str]
) -> dict[str, Any]:
    """`rms` is the misfit of the target in pixels; None where there was no target."""
    return {
        "pixel_size": calibration.usual_pixel_size,
        "distortion": calibration.distortion,
        "rms_px": rms,
        "residual": calibration.residual,
        "scale_uncertainty": calibration.scale_uncertainty,
        "masters": {
            rotor: {
                "pi": master.pi,
                "bias": master.bias,
                "uncertainty": master.uncertainty,
                "reseating": _reseating(master),
            }
            for rotor, master in calibration.masters.items()
        },
        "notes": list(warnings),
    }


def calibration_document(
    calibration: Calibration, rms: float | None, warnings: Sequence[str]
) -> Document:
    """Return the figures of a calibration as a document."""
    sizes = " × ".join(mm(size, 6) for size in calibration.usual_pixel_size)
    facts = [
        (Message("Pixel across and down, mm"), sizes),
        (
            Message("Radial distortion"),
            ", ".join(f"{k:+.4f}" for k in calibration.distortion) or "—",
        ),
        (Message("Misfit of the target, rms px"), mm(rms, 3)),
        (Message("Misfit in the measuring plane, µm"), um(calibration.residual)),
    ]
    for rotor, master in calibration.masters.items():
        kind, reseating = ROTOR_WORDS[rotor], _reseating(master)
        not_measured = Message("not measured; give several images of the master")
        facts += [
            (Message("Edge bias on the master ({rotor}), µm", rotor=kind), um(master.bias)),
            (
                Message("Scatter of reseating ({rotor}), µm", rotor=kind),
                not_measured if reseating is None else um(reseating),
            ),
        ]
    document = Document(Message("Calibration"), blocks=[Facts(facts), *map(Text, warnings)])
    warning = Message(
        "No rotor is accepted on this calibration without a master of its kind, or "
        "--scale-uncertainty."
    )
    if calibration.scale_uncertainty is None:
        bare = [word for rotor, word in ROTOR_WORDS.items() if rotor not in calibration.masters]
        document.add(*(Text(led_by(word, warning)) for word in bare))
    return document


def identity_json(identity: Identity, unit: str | None, notes: Sequence[str]) -> dict[str, Any]:
    """The sizes are in mm. `unit` is the one in which the file was read."""
    return {
        "rotor": identity.rotor,
        "profile": identity.form,
        "teeth": identity.teeth,
        **identity.sizes,
        "residual_rms": identity.rms,
        "residual_max": identity.largest_residual,
        "points": len(identity.points),
        "unit": unit,
        "notes": list(notes),
    }


def identity_document(
    identity: Identity, unit: str | None, notes: Sequence[str], source: Fingerprint
) -> Document:
    """The sizes under their keys in a design file, and the residuals round the rotor."""
    facts = [
        (Message("Rotor"), ROTOR_WORDS[identity.rotor]),
        ("profile", identity.form),
        ("teeth", str(identity.teeth)),
        *((key, Message("{size} mm", size=mm(size))) for key, size in identity.sizes.items()),
        (Message("Residual, rms, µm"), um(identity.rms)),
        (Message("Largest residual, µm"), um(identity.largest_residual)),
        (Message("Points fitted"), str(len(identity.points))),
        (Message("The file was read in the unit"), unit or Message("pixels")),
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
        [Facts(facts), *map(Text, notes), Text(note), Figures([plot], 1)],
        [source],
    )
