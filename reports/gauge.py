"""The gauges' figures, and the files for the toolroom and the inspector."""

import math
from collections.abc import Iterator
from typing import Any

from gauges.patented.simulation import PROVED_ERROR, rocking_error, trial, working_surfaces
from gauges.patented.surfaces import FLAT, Base, has_round_teeth
from gauges.patented.tolerances import error_budget
from gauges.patented.working_parts import WorkingParts, working_parts
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.contours import Contour
from metrology.geometry.rotor_set import ROTORS
from metrology.message import Message
from reports.content import (
    Block,
    Document,
    Facts,
    Figures,
    Result,
    Series,
    Sketch,
    Table,
    Text,
    curve,
    mm,
)
from reports.design import limits_table
from reports.language import ROTOR_WORDS

_BASES: tuple[Base, Base] = ("patent", "concentric")


def _obstacles(design: Design, base: Base) -> Iterator[str]:
    """Why drawings would be refused. The figures hold all the same."""
    for rotor in ROTORS:
        try:
            error_budget(working_parts(design.rotors, rotor, base).surfaces, design.gap)
        except InputError as error:
            yield from error.problems


def gauge_result(design: Design, base: Base) -> Result:
    rotors = design.rotors
    found: dict[str, Any] = {
        "base": base,
        "prism_angle_deg": math.degrees(2 * rotors.seat_angle),
        "gain": rotors.gain,
    }
    rows, warnings = [], list[str]()
    for rotor in ROTORS:
        for kind in _BASES:
            surfaces = working_surfaces(rotors, rotor, kind)[0]
            figures = {
                "radius": surfaces.base_radius,
                "rocking_error_per_deg": rocking_error(surfaces),
                "method_error": trial(surfaces).worst(),
            }
            found |= {f"{rotor}_{kind}_{key}": value for key, value in figures.items()}
            radius, rocking, error = figures.values()
            rows.append(
                [
                    ROTOR_WORDS[rotor],
                    kind + " *" * (kind == base),
                    mm(radius),
                    f"{rocking * 1000:.2f}",
                    f"{error * 1000:.2f}",
                ]
            )
        found[f"{rotor}_base_radius"] = found[f"{rotor}_{base}_radius"]
        if (error := found[f"{rotor}_{base}_method_error"]) > PROVED_ERROR:
            warnings.append(
                Message(
                    "For this design the {rotor} gauge errs by up to {error:.1f} µm, more than "
                    "the usual 1 µm.",
                    rotor=rotor,
                    error=error * 1000,
                )
            )
    warnings += _obstacles(design, base)
    flat = working_surfaces(rotors, "inner", base)[0].face_radius == FLAT
    found["prism_faces"] = "flat" if flat else "crowned"
    facts = [
        (Message("Prism angle α"), f"{found['prism_angle_deg']:.4f}°"),
        (Message("Prism faces"), Message("flat") if flat else Message("crowned like the rollers")),
        (Message("Gain, cos φ"), mm(rotors.gain, 6)),
    ]
    header = [
        Message("Gauge"),
        Message("Base"),
        Message("Base radius"),
        Message("Rocking, µm/°"),
        Message("Method error, µm"),
    ]
    document = Document(
        Message("Gauges"), design.name, [Facts(facts), Table(header, rows, "llrrr")]
    )
    if not has_round_teeth(rotors):
        document.add(
            Text(
                Message(
                    "The patents' base radii are for round teeth. Here both bases are concentric."
                )
            )
        )
    return Result(found, document).warn(*warnings)


def _sketch(parts: WorkingParts) -> Sketch:
    step, contacts = parts.loaded.size / 10, parts.surfaces.contacts()[:4] * -1j
    pin = Contour.circle(parts.pin[0], parts.pin[1] / 2)
    series = [
        curve(parts.loaded.contour.points(step) * -1j, "grey", Message("Rotor"), closed=True),
        curve(parts.head.points(step) * -1j, "blue", Message("slide"), closed=True),
        curve(parts.base.points(step) * -1j, "green", Message("Base"), closed=True),
        curve(pin.points(step / 3) * -1j, "orange", Message("stop pin"), closed=True),
        Series("points", contacts.real, contacts.imag, "red", Message("contacts")),
    ]
    title = Message("Inner-rotor gauge") if parts.inner else Message("Outer-rotor gauge")
    return Sketch(title, series)


def instruction(design: Design, both: list[WorkingParts]) -> Document:
    steps = [
        (
            Message("1. Zero"),
            Message(
                "Wipe the faces. Let the master, the rotors and the gauge reach one temperature. "
                "Load the master at its mark, as in steps 2 and 3, and zero the indicator."
            ),
        ),
        (
            Message("2. Load"),
            Message(
                "Draw the slide back by its post. Lay the rotor flat on the plate, with tooth 1 "
                "towards the prism; for an outer rotor, with the half-cylinder between rollers 1 "
                "and 2. Let the slide close gently."
            ),
        ),
        (
            Message("3. Rock"),
            Message(
                "Rock the rotor a little so that it settles, and bring it lightly against the "
                "stop pin. Take your hand away."
            ),
        ),
        (
            Message("4. Read"),
            Message(
                "Record the reading with its sign: plus is a longer span. П = П of the master + "
                "{gain:.5f} × reading.",
                gain=design.rotors.gain,
            ),
        ),
        (
            Message("5. Index"),
            Message(
                "Open the slide and bring in the next tooth or pocket; they are numbered "
                "counter-clockwise from above. Take all {inner} positions of an inner rotor, or "
                "{outer} of an outer.",
                inner=design.rotors.inner.teeth,
                outer=design.rotors.outer.teeth,
            ),
        ),
        (
            Message("6. Check"),
            Message(
                "Read the master again after 20 rotors or an hour. If it has moved by more than "
                "{drift:.1f} µm, zero again and remeasure the rotors since the last check.",
                drift=1000 * design.drift_limit,
            ),
        ),
    ]
    blocks: list[Block] = [
        Figures([_sketch(parts) for parts in both]),
        Facts(steps),
        limits_table(design),
    ]
    return Document(Message("Operating instruction"), design.name, blocks)


def gauge_files(design: Design, base: Base, language: str = "en") -> dict[str, bytes]:
    """By file name. Nothing is returned unless both gauges are proved."""
    from gauges.drawings.package import package
    from reports.pdf.document import render
    from reports.pdf.sheets import render_sheets

    packages = [package(design, rotor, base) for rotor in ROTORS]
    files = {
        "instruction.pdf": render(instruction(design, [p.frame.parts for p in packages]), language)
    }
    for rotor, made in zip(ROTORS, packages, strict=True):
        files |= {f"{rotor}-gauge.pdf": render_sheets(made.sheets), **made.dxf_files()}
    return files
