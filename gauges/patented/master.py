"""The setting master, and the test piece that compares c with d."""

import cmath
import math
from dataclasses import dataclass, replace

from gauges.patented.budget import FORM_LENGTH, MASTER_PROFILE, SQUARENESS_LENGTH
from gauges.patented.jaws import HARDENED
from gauges.patented.layout import FROM_GAUGE_FRAME, Layout
from gauges.patented.shapes import GaugePart, Mark, Prism, Z, cylinder
from gauges.patented.surfaces import posed
from metrology.geometry.contours import Contour
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.message import Message
from metrology.outline.master import MasterLimits

MASTER_UNCERTAINTY = 0.001  # the U that the master's sheet orders for its П
FLAT_DEPTH = 0.1  # taken off the test piece at d


@dataclass(frozen=True)
class Contact:
    """A point of the master in its own axes, and the unit normal out of the metal there.

    The origin is the master's centre. +X points at the middle of position 1: along tooth 1 of an
    inner master, and between rollers 1 and 2 of an outer one.
    """

    name: str
    point: complex
    normal: complex


def master_contacts(rotors: RotorSet, rotor: Rotor) -> list[Contact]:
    """The four points that define П at position 1: where the ideal mate touches the master.

    They are not the points at which a gauge's base touches. With an even number of teeth there
    is no d.
    """
    pose = posed(rotors, rotor)
    teeth = pose.seat_teeth.surface
    if rotor == "inner":
        points, normals = teeth.point, teeth.normal
    else:
        points, normals = teeth.point + pose.eccentricity, -teeth.normal
    names = "abcd" if rotors.inner.teeth % 2 else "abc"
    return [Contact(*row) for row in zip(names, points.tolist(), normals.tolist(), strict=False)]


def definition(rotors: RotorSet, rotor: Rotor) -> str:
    """Return the definition of this master's П, as a paragraph for its sheet."""
    if rotor == "inner":
        return Message(
            "П is {pi0:.4f} minus the gap that the master leaves in the ideal outer rotor. Tooth 1 "
            "is seated at a and b, and the smaller gap across the rotor counts. П is not the "
            "distance between the contacts.",
            pi0=rotors.pi0,
        )
    return Message(
        "П is {pi0:.4f} plus the gap that the ideal inner rotor leaves in the master. Its tooth is "
        "seated at a and b, and the smaller gap across the rotor counts. П is not the distance "
        "between the contacts.",
        pi0=rotors.pi0,
    )


def seat_factor(rotors: RotorSet, rotor: Rotor) -> float:
    """cos φ / (2 sin δ): what П gains for each mm of metal at a, and likewise at b."""
    return rotors.gain / (2 * math.sin(posed(rotors, rotor).seat_angle))


def formula(rotors: RotorSet, rotor: Rotor) -> str:
    """П from the deviations at the contacts, to first order."""
    sign = "+" if rotor == "inner" else "−"
    far = "max(c, d)" if rotors.inner.teeth % 2 else "c"
    seat = f"{seat_factor(rotors, rotor):.4f} × (a + b)"
    return Message(
        "{formula}. Each letter is the extra metal at that contact, along its normal. For this, "
        "lay the X axis through the middle of the far tooth or teeth, and so that a = b.",
        formula=f"П = {rotors.nominal_pi(rotor):.4f} {sign} {seat} {sign} {far}",
    )


def master_limits(layout: Layout) -> MasterLimits:
    """What a scan can check of the master's sheet.

    The limit of taper is the change of П if all the contacts leant by the whole squareness.
    """
    heights = layout.heights.certified
    lean = layout.budget.tolerance("master squareness") / SQUARENESS_LENGTH
    on_all_contacts = 2 * seat_factor(layout.rotors, layout.rotor) + 1
    return MasterLimits(
        heights, on_all_contacts * lean * (heights[2] - heights[0]), MASTER_PROFILE / 2
    )


def master(layout: Layout) -> GaugePart:
    """The nominal rotor in one piece, as it lies in the gauge at position 1."""
    return _rotor_like(layout, "master", Message("Master"))


def balance_piece(layout: Layout) -> GaugePart:
    """The nominal rotor with a flat at d, so that only c touches. Turned over, only d touches.

    The same metal is measured both times, so the piece needs no certificate.
    """
    piece = _rotor_like(layout, "test piece", Message("Test piece"))
    surfaces = layout.working.surfaces
    normal = complex(surfaces.rotor_at.normal[3]) * FROM_GAUGE_FRAME
    # Wide enough to run out on both sides of a tooth with this curvature.
    half = 1.5 * (2 * FLAT_DEPTH / abs(float(surfaces.rotor_at.curvature[3]))) ** 0.5
    point = complex(surfaces.rotor_at.point[3]) * FROM_GAUGE_FRAME
    flat = Contour.box(-FLAT_DEPTH, -half, 0.5, half).moved(normal, point)
    note = Message(
        "Grind a flat {depth:g} ±0.02 deep at d, across the normal, over the whole height.",
        depth=FLAT_DEPTH,
    )
    cut = Prism(Z, flat, piece.bounds[Z], plain=True)
    thickness = {(Z, layout.heights.master): "±0.02"}
    return replace(piece, cuts=[*piece.cuts, cut], notes=[note], tolerances=thickness)


def _rotor_like(layout: Layout, key: str, name: str) -> GaugePart:
    z, centre = (0, layout.heights.master), layout.rotor_centre
    outline = Prism(Z, layout.rotor_outline, z, plain=True)
    rim = cylinder(Z, complex(centre), 2 * layout.rotor_radius, z)
    prisms, cuts = ([outline], []) if layout.working.inner else ([rim], [outline])
    squareness = f"{layout.budget.tolerance('master squareness'):g}/{SQUARENESS_LENGTH:g}"
    form = f"{layout.budget.tolerance('base form'):g}/{FORM_LENGTH:g}"
    faces = f"{layout.budget.tolerance('master faces'):g}"
    a = max(layout.contacts[:2].tolist(), key=lambda at: at.imag)
    pitch = cmath.rect(1, cmath.tau / layout.rotors.positions(layout.rotor))
    reach = 0.5 * layout.rotor_radius if layout.working.inner else layout.rotor_radius - 1
    marks = [
        Mark("below front", complex(centre - reach), "A"),
        Mark("below front", complex(centre + reach), faces, "flatness"),
        Mark("above front", complex(centre + reach, z[1]), faces, "parallelism", "A"),
        Mark("above plan", centre + (a - centre) * pitch, squareness, "perpendicularity", "A"),
        Mark("above plan", centre + (a - centre) * pitch**2, f"{MASTER_PROFILE:g}", "surface", "A"),
        Mark("above plan", complex(layout.contacts[2]), form, "line"),
    ]
    return GaugePart(key, name, HARDENED, prisms, cuts, stem=key.replace(" ", "-"), marks=marks)
