"""The report of a virtual assembly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from metrology.design import Design
from metrology.lot import Fingerprint
from metrology.message import Message
from metrology.outline.assembly import Assembly
from reports.content import Document, Facts, Figures, Plot, Rule, Series, Text, mm


def assembly_json(design: Design, assembly: Assembly) -> dict[str, Any]:
    tooth, pocket = np.unravel_index(assembly.exact.argmin(), assembly.exact.shape)
    low, high = float(assembly.exact.min()), float(assembly.exact.max())
    return {
        "gap_min": low,
        "gap_max": high,
        "predicted_gap_min": float(assembly.predicted.min()),
        "predicted_gap_max": float(assembly.predicted.max()),
        "in_window": design.gap.min <= low and high <= design.gap.max,
        "tightest": {"tooth": int(tooth) + 1, "pocket": int(pocket) + 1},
        "gaps": assembly.exact.tolist(),
    }


def assembly_document(
    design: Design, assembly: Assembly, inputs: Sequence[Fingerprint]
) -> Document:
    found = assembly_json(design, assembly)
    facts = [
        (Message("Exact gap, mm"), f"{mm(found['gap_min'])} … {mm(found['gap_max'])}"),
        (
            Message("Gap, П2 − П1"),
            f"{mm(found['predicted_gap_min'])} … {mm(found['predicted_gap_max'])}",
        ),
        (Message("Tightest"), Message("tooth {tooth} in pocket {pocket}", **found["tightest"])),
        (Message("Gap window, mm"), str(design.gap)),
    ]
    points = Series("points", assembly.predicted.ravel(), assembly.exact.ravel())
    rules = [Rule("y", at, Message("window")) for at in (design.gap.min, design.gap.max)]
    plot = Plot(
        Message("Every tooth in every pocket"),
        Message("Gap, П2 − П1"),
        Message("Exact gap, mm"),
        [points],
        rules,
    )
    note = Text(Message("Neither range has a guard band; inspect gives each rotor's uncertainty."))
    return Document(
        Message("Virtual assembly"), design.name, [Facts(facts), note, Figures([plot], 1)], inputs
    )
