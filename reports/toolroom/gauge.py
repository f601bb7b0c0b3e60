"""The gauges' figures, and the files for the toolroom and the inspector."""

import math
from dataclasses import dataclass
from typing import Any

from gauges.patented.budget import error_budget
from gauges.patented.layout import Heights, Layout
from gauges.patented.shortfalls import shortfalls, window_shortfalls
from gauges.patented.simulation import rocking_error, trial, working_surfaces
from gauges.patented.surfaces import BASES, FLAT, Base
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.message import Message
from reports.document.content import Document, Facts, Result, Table, Text, mm
from reports.document.language import ROTOR_WORDS, Translator

_BASE_WORDS = {"patent": Message("patent"), "concentric": Message("concentric")}


@dataclass(frozen=True)
class _Figures:
    """The figures of one gauge with one base, in mm. They hold even if it cannot be built."""

    radius: float
    rocking_error: float
    method_error: float
    budget: float
    warnings: list[str]

    @classmethod
    def of(cls, design: RotorDesign, rotor: Rotor, base: Base) -> "_Figures":
        try:
            layout = Layout.of(design, rotor, base)
            surfaces, budget, warnings = layout.working.surfaces, layout.budget, shortfalls(layout)
            warnings += window_shortfalls(layout, design.gap)
        except InputError as error:
            surfaces = working_surfaces(design.rotors, rotor, base)[0]
            budget, warnings = error_budget(surfaces), list(error.problems)
        method = trial(surfaces).worst()
        return cls(surfaces.base_radius, rocking_error(surfaces), method, budget.total, warnings)


def gauge_result(design: RotorDesign, base: Base) -> Result:
    """The angle, radii and errors of both gauges. The other base is shown for comparison."""
    rotors, heights = design.rotors, Heights.of(design)
    surfaces = working_surfaces(rotors, "inner", base)[0]
    angle, flat = math.degrees(2 * rotors.seat_angle), surfaces.face_radius == FLAT
    keys: dict[str, Any] = {
        "base": base,
        "prism_angle_deg": angle,
        "prism_faces": "flat" if flat else "crowned",
        "gain": rotors.gain,
        "contact_height": heights.main,
        "width_assumed": heights.width_is_assumed,
    }
    rows, warnings = [], list[str]()
    for rotor in ROTORS:
        for kind in BASES:
            figures = _Figures.of(design, rotor, kind)
            keys[f"{rotor}_{kind}_radius"] = figures.radius
            keys[f"{rotor}_{kind}_rocking_error_per_deg"] = figures.rocking_error
            keys[f"{rotor}_{kind}_method_error"] = figures.method_error
            name: str = _BASE_WORDS[kind]
            if kind == base:
                keys[f"{rotor}_base_radius"] = figures.radius
                keys[f"{rotor}_error_budget"] = figures.budget
                name = Message("{base} (chosen)", base=name)
                warnings += figures.warnings
            errors = (figures.rocking_error, figures.method_error, figures.budget)
            microns = [f"{1000 * error:.2f}" for error in errors]
            rows.append([ROTOR_WORDS[rotor], name, mm(figures.radius), *microns])
    facts = [
        (Message("Prism angle α"), f"{angle:.4f}°"),
        (Message("Prism faces"), Message("flat") if flat else Message("crowned like the rollers")),
        (Message("Gain, cos φ"), mm(rotors.gain, 6)),
        (Message("Height of the contacts"), f"{heights.main:g}"),
    ]
    header = [
        Message("Gauge"),
        Message("Base"),
        Message("Base radius"),
        Message("Rocking, µm/°"),
        Message("Method, µm"),
        Message("Budget, µm"),
    ]
    document = Document(
        Message("Gauges"), design.name, [Facts(facts), Table(header, rows, "llrrrr")]
    )
    if heights.width_is_assumed:
        assumed = Message(
            "The design states no width, so the gauges are drawn for rotors {width:g} mm wide. "
            "State inner.width before you order them.",
            width=heights.rotor_width,
        )
        document.add(Text(assumed))
    if not surfaces.patent_applies:
        concentric = Message(
            "The patents' base radii are for round teeth. Here both bases are concentric."
        )
        document.add(Text(concentric))
    return Result(keys, document).warn(*warnings)


def gauge_files(design: RotorDesign, base: Base, language: str = "en") -> dict[str, bytes]:
    """The drawings and documents, by file name. Raises InputError if a gauge cannot be built."""
    from reports.render.pdf.document import render
    from reports.toolroom.drawings.package import package
    from reports.toolroom.drawings.to_pdf import render_sheets
    from reports.toolroom.gauge_documents import acceptance, instruction
    from reports.toolroom.master_procedure import procedure

    layouts = [Layout.of(design, rotor, base) for rotor in ROTORS]
    files = {"instruction.pdf": render(instruction(design, layouts), language)}
    for rotor, layout in zip(ROTORS, layouts, strict=True):
        drawn = package(design, rotor, base, Translator(language).say, language)
        subject = f"{design.name} · {drawn.number}"
        files[f"{rotor}-gauge.pdf"] = render_sheets(drawn.sheets)
        files |= drawn.dxf_files()
        files[f"{rotor}-acceptance.pdf"] = render(acceptance(layout, subject), language)
        files[f"{rotor}-master-procedure.pdf"] = render(procedure(layout, subject), language)
    return files


def step_files(design: RotorDesign, base: Base) -> dict[str, bytes]:
    """Both assemblies as STEP, by file name. Raises ImportError without build123d."""
    from gauges.patented.mechanism import Mechanism
    from gauges.patented.solids import step_file
    from reports.toolroom.drawings.package import drawing_number

    return {
        f"{rotor}-gauge.step": step_file(
            Mechanism.of(Layout.of(design, rotor, base)), drawing_number(design, rotor, base)
        )
        for rotor in ROTORS
    }
