"""Everything that a toolroom needs to make one gauge."""

from dataclasses import dataclass

from gauges.drawings.assembly import assembly
from gauges.drawings.details import detail
from gauges.drawings.drafting import Drafting
from gauges.drawings.masters import master
from gauges.drawings.sheet import Sheet
from gauges.drawings.views import TO_SHEET
from gauges.patented.frame import Frame
from gauges.patented.surfaces import Base
from gauges.patented.tolerances import ErrorBudget, error_budget
from gauges.patented.working_parts import working_parts
from metrology.design import Design
from metrology.geometry.contours import Contour, rotor_contour
from metrology.geometry.rotor_set import Rotor


@dataclass(frozen=True)
class Package:
    """`contours` are bare closed outlines, by the stem of their file."""

    frame: Frame
    budget: ErrorBudget
    sheets: list[Sheet]
    contours: dict[str, Contour]

    def dxf_files(self) -> dict[str, bytes]:
        drawings = {sheet.name: sheet.drawing for sheet in self.sheets}
        for name, contour in self.contours.items():
            drawings[name] = Drafting()
            drawings[name].polyline(contour, "WORKING")
        return {f"{name}.dxf": drawing.to_bytes() for name, drawing in drawings.items()}


def package(design: Design, rotor: Rotor, base: Base) -> Package:
    frame = Frame(working_parts(design.rotors, rotor, base))
    budget = error_budget(frame.parts.surfaces, design.gap)
    sheets, contours = (
        [assembly(design, frame, budget)],
        {f"{rotor}-rotor": rotor_contour(design.rotors, rotor)},
    )
    for item, piece in enumerate(frame.pieces(), 1):
        name = f"{rotor}-{item}-{piece.name.lower().replace(' ', '-')}"
        sheets.append(detail(name, piece, frame, budget, item))
        if item <= 2:
            contours[f"{name}-edm"] = piece.plan.moved(TO_SHEET, -piece.plan.bounds()[1])
    sheets.append(master(design, frame))
    for number, sheet in enumerate(sheets, 1):
        sheet.finish(design.name, number, len(sheets))
    return Package(frame, budget, sheets, contours)
