"""Everything that a toolroom needs to make one gauge."""

import hashlib
from dataclasses import dataclass

from gauges.patented.layout import Layout
from gauges.patented.mechanism import Mechanism
from gauges.patented.shapes import GaugePart, X, Z
from gauges.patented.surfaces import Base
from gauges.patented.working_parts import GAUGE_NAMES
from metrology.design import RotorDesign
from metrology.geometry.contours import rotor_contour
from metrology.geometry.rotor_set import Rotor
from metrology.message import Message
from reports.toolroom.drawings import faces
from reports.toolroom.drawings.assembly import assembly
from reports.toolroom.drawings.details import PartViews, dimension, part_sheet
from reports.toolroom.drawings.drafting import Drafting, Say
from reports.toolroom.drawings.masters import balance_piece_sheet, master_sheet
from reports.toolroom.drawings.sheet import Sheet, Titles

_CONTACTS = {"head": range(2), "base": range(2, 4)}


@dataclass(frozen=True)
class Package:
    """`contours` are bare drawings for wire EDM, by the stem of their file."""

    number: str
    mechanism: Mechanism
    sheets: list[Sheet]
    contours: dict[str, Drafting]

    def dxf_files(self) -> dict[str, bytes]:
        """Return the sheets and the contours as DXF files, by file name."""
        drawings = {sheet.name: sheet.drawing for sheet in self.sheets} | self.contours
        return {f"{name}.dxf": drawing.to_bytes() for name, drawing in drawings.items()}


def drawing_number(design: RotorDesign, rotor: Rotor, base: Base) -> str:
    """Return a number such as RQ-1A2B3C4D-IP. It changes with the design's name and sizes.

    The last letters stand for the inner or outer gauge, and for the patent or concentric base.
    """
    rotors = design.rotors
    facts = (design.name, rotors.inner.teeth, sorted(rotors.sizes().items()), design.width)
    code = hashlib.sha256(repr(facts).encode()).hexdigest()[:8]
    return f"RQ-{code}-{rotor[0]}{base[0]}".upper()


def _detail(name: str, item: int, part: GaugePart, layout: Layout, say: Say) -> Sheet:
    views, tables = PartViews.of(part, say), []
    views.draw()
    # The dimensions keep away from the working face.
    dimension(views, widths_right=part.key == ("head" if layout.working.inner else "base"))
    views.draw_marks()
    if which := _CONTACTS.get(part.key):
        (faces.dimension_head if part.key == "head" else faces.dimension_base)(views.plan, layout)
        faces.mark_contacts(views.plan, layout, which)
        tables.append(faces.contact_table(layout, which, views.origin[X]))
    title = Message(
        "{name}. {gauge}, item {item}", name=part.name, gauge=GAUGE_NAMES[layout.rotor], item=item
    )
    sheet = part_sheet(name, title, views, tables)
    if part.key == "head":
        sheet.notes[:0] = faces.face_notes(layout)
    return sheet


def _edm(part: GaugePart) -> Drafting:
    """The outline and the holes, at 1:1, in the coordinates of the part's tables.

    What is on the layer HOLES is wire-cut. What is on DRILLED is made before hardening.
    """
    d, shift = Drafting(), -part.bounds[X][0]
    d.polyline(part.prisms[0].outline.moved(1, shift), "WORKING")
    for slot in (cut for cut in part.cuts if cut.axis == Z and cut.bounds[Z] == part.bounds[Z]):
        d.polyline(slot.outline.moved(1, shift), "HOLES")
    for hole in (hole for hole in part.holes if hole.axis == Z):
        d.circle(hole.at + shift, hole.diameter / 2, "HOLES" if hole.precise else "DRILLED")
    return d


def package(
    design: RotorDesign, rotor: Rotor, base: Base, say: Say = str, language: str = "en"
) -> Package:
    """The sheets of one gauge. `say` translates into the `language` that the title blocks name."""
    layout = Layout.of(design, rotor, base)
    mechanism = Mechanism.of(layout)
    outline = Drafting()
    outline.polyline(rotor_contour(design.rotors, rotor), "WORKING")
    sheets, contours = [assembly(mechanism, say)], {f"{rotor}-rotor": outline}
    for item in mechanism.items():
        part = item.parts[0]
        if part.stem:
            name = f"{rotor}-{item.number}-{part.stem}"
            sheets.append(_detail(name, item.number, part, layout, say))
            if part.key in _CONTACTS:
                contours[f"{name}-edm"] = _edm(part)
    sheets += [balance_piece_sheet(layout, piece, say) for piece in mechanism.rotors[1:]]
    sheets.append(master_sheet(layout, mechanism.rotors[0], say))
    titles = Titles(drawing_number(design, rotor, base), design.name, language, len(sheets))
    for number, sheet in enumerate(sheets, 1):
        sheet.finish(titles, number)
    return Package(titles.number, mechanism, sheets, contours)
