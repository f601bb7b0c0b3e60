"""The head and the base: the two parts that touch the rotor."""

import cmath
import math

from gauges.patented.budget import FORM_LENGTH, LAND, SQUARENESS_LENGTH
from gauges.patented.hardware import Hardware
from gauges.patented.layout import SLIDE_TOP, Layout
from gauges.patented.shapes import GaugePart, Mark, Prism, Y, Z, box
from gauges.patented.surfaces import FLAT
from gauges.patented.working_parts import BASE_ADJUSTMENT
from metrology.geometry.contours import Contour, arc_centre
from metrology.message import Message

HARDENED = Message("90MnCrV8 (1.2842), 60–62 HRC, aged")
RELIEF = 0.2  # a working face is set back by this above and below its land
LEAN = 0.005  # of a working face, over SQUARENESS_LENGTH


def head(layout: Layout, hardware: Hardware) -> GaugePart:
    """The prism or the half-cylinder. It overhangs its foot, so the riser can lie under it."""
    surfaces, height = layout.working.surfaces, layout.heights.main
    if layout.working.inner:
        stem, name = "prism", Message("Prism")
    elif surfaces.faces_are_one_arc:
        stem, name = "half-cylinder", Message("Half-cylinder")
    else:
        stem, name = "tooth-gauge", Message("Tooth gauge")
    (start, end), half = layout.foot
    upper = Prism(Z, layout.head.outline, (height - 1.5, layout.head_top))
    foot = box((start, end), (-half, half), (SLIDE_TOP, upper.span[0]))
    contacts = layout.contacts[:2].tolist()
    form = layout.budget.tolerance("face form")
    first, second = (at + 0.5j * layout.working.screw for at in layout.head.dowels)
    marks = [
        Mark("below front", complex(start + 0.3, SLIDE_TOP), "A"),
        Mark("below front", complex(end - 0.3, SLIDE_TOP), "0.002", "flatness"),
        Mark("above plan", first, "B"),
        Mark("above plan", second, "C"),
        *_face_marks(max(contacts, key=lambda at: at.imag), form),
    ]
    notes = _face_notes()
    if surfaces.face_radius != FLAT and not surfaces.faces_are_one_arc:
        notes.append(
            Message(
                "The working faces are arcs copied from the mating rotor, because flat faces "
                "would misread. The patents do not have this."
            )
        )
    return GaugePart(
        "head",
        name,
        HARDENED,
        [upper, foot],
        [*_reliefs(upper, contacts, height), _lead_in(upper, contacts[0], -layout.opens, height)],
        hardware.holes["head"],
        stem=stem,
        outline=upper,
        tolerances={(Y, half): "±0.05", **_land_tolerances(height)},
        marks=marks,
        notes=notes,
        moves=True,
    )


def base(layout: Layout, hardware: Hardware) -> GaugePart:
    """Return the base. Its two slots fit the plate's dowels, and let it move sideways."""
    size, height = layout.working.screw, layout.heights.main
    block = Prism(Z, layout.base.outline, (0, layout.base_top))
    contacts = layout.contacts[2:4].tolist()
    slots = []
    for at in layout.base.dowels:
        low, high = (at + 1j * side * (BASE_ADJUSTMENT + 0.1) for side in (-1, 1))
        slot = Contour.of(
            (low - size / 2, 1.0), low + size / 2, (high + size / 2, 1.0), high - size / 2
        )
        slots.append(Prism(Z, slot, block.span, plain=True))
    dowel = max(layout.base.dowels, key=lambda at: at.imag)
    marks = [
        Mark("below front", complex(dowel.real - size, 0), "A"),
        Mark("below front", complex(dowel.real + size / 2, 0), "0.002", "flatness"),
        Mark("above plan", dowel - layout.opens * size / 2, "B"),
        *_face_marks(max(contacts, key=lambda at: at.imag), layout.budget.tolerance("base form")),
    ]
    slot_note = Message(
        "The two slots are {width:g} F7 wide and {length:g} long, through, at X = {x:.3f} ±0.005 "
        "and Y = ±{y:g}. Together they are datum B.",
        width=size,
        length=size + 2 * (BASE_ADJUSTMENT + 0.1),
        x=dowel.real - block.bounds[0][0],
        y=dowel.imag,
    )
    inner = layout.working.inner
    return GaugePart(
        "base",
        Message("Concave base") if inner else Message("Convex base"),
        HARDENED,
        [block],
        [
            *slots,
            *_reliefs(block, contacts, height),
            _lead_in(block, contacts[0], layout.opens, height),
        ],
        hardware.holes["base"],
        stem="concave-base" if inner else "convex-base",
        outline=block,
        tolerances=_land_tolerances(height),
        marks=marks,
        notes=[*_face_notes(), slot_note],
    )


def _land_tolerances(height: float) -> dict[tuple[int, float], str]:
    return {(Z, height - LAND / 2): "±0.02", (Z, height + LAND / 2): "±0.02"}


def _face_marks(contact: complex, form: float) -> list[Mark]:
    return [
        Mark("above plan", contact, f"{form:g}/{FORM_LENGTH:g}", "line"),
        Mark("above plan", contact, f"{LEAN:g}/{SQUARENESS_LENGTH:g}", "perpendicularity", "A"),
    ]


def _face_notes() -> list[str]:
    return [
        Message(
            "Drill and tap first. After hardening, wire-cut the outline and the close holes from "
            "the EDM file in one setting. Leave stock for lapping on the working faces."
        ),
        Message(
            "Grind each working face back by {relief:g} above and below its land, which is "
            "{land:g} high. Grind the lead-in. Lap the lands to Ra 0.025.",
            relief=RELIEF,
            land=LAND,
        ),
        Message(
            "The frames hold on each land. The form is held in any {length:g} mm within 1 mm of a "
            "contact, as waviness on a stylus trace.",
            length=FORM_LENGTH,
        ),
    ]


def _reliefs(block: Prism, contacts: list[complex], height: float) -> list[Prism]:
    """A thin strip along each working face, above and below the land."""
    strips = [
        _strip(*piece)
        for piece in block.outline.pieces()
        if any(_lies_on(contact, *piece) for contact in contacts)
    ]
    spans = ((block.span[0], height - LAND / 2), (height + LAND / 2, block.span[1]))
    return [Prism(Z, strip, span, plain=True) for strip in strips for span in spans]


def _lies_on(point: complex, start: complex, end: complex, bulge: float) -> bool:
    if not bulge:
        return abs(point - start) + abs(end - point) - abs(end - start) < 1e-7
    centre = arc_centre(start, end, bulge)
    turn = math.copysign(1, bulge) * cmath.phase((point - centre) / (start - centre)) % math.tau
    return abs(abs(point - centre) - abs(start - centre)) < 1e-6 and turn < abs(
        4 * math.atan(bulge)
    )


def _strip(start: complex, end: complex, bulge: float) -> Contour:
    """All that is within RELIEF of an edge, and a little past its ends."""
    past = 1.5 * RELIEF
    if not bulge:
        along = (end - start) / abs(end - start)
        first, last, across = start - past * along, end + past * along, 1j * RELIEF * along
        return Contour.of(first - across, last - across, last + across, first + across)
    centre = arc_centre(start, end, bulge)
    radius = abs(start - centre)
    extra = math.copysign(past / radius, bulge)
    sweep = 4 * math.atan(bulge) + 2 * extra
    first = (start - centre) / radius * cmath.exp(-1j * extra)
    last = first * cmath.exp(1j * sweep)
    return Contour.of(
        (centre + first * (radius + RELIEF), math.tan(sweep / 4)),
        centre + last * (radius + RELIEF),
        (centre + last * (radius - RELIEF), -math.tan(sweep / 4)),
        centre + first * (radius - RELIEF),
    )


def _lead_in(block: Prism, contact: complex, facing: int, height: float) -> Prism:
    """A ramp on the top edge that faces the rotor. It guides a rotor that is put in from above."""
    front, top = block.bounds[0][facing > 0], block.span[1]
    back = front - facing * math.ceil(2 * (abs(front - contact.real) + 1)) / 2
    low = complex(front, height + LAND)
    beyond = (low + facing, complex(front + facing, top + 1), complex(back, top + 1))
    ramp = Contour.of(complex(back, top), low, *beyond)
    return Prism(Y, ramp, (block.bounds[1][0] - 1, block.bounds[1][1] + 1))
