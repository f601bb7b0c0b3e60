"""The sheet of a setting master: the nominal rotor, made to gauge quality."""

import cmath

from gauges.drawings.details import GENERAL, two_views
from gauges.drawings.sheet import Listing, Sheet
from gauges.drawings.views import TO_SHEET
from gauges.patented.frame import FACE_HEIGHT, HARDENED, Frame, Piece
from gauges.patented.surfaces import has_round_teeth
from metrology.design import Design
from metrology.geometry.contours import Contour, rim_radius


def master(design: Design, frame: Frame) -> Sheet:
    rotors, rotor, loaded = design.rotors, frame.parts.surfaces.rotor, frame.parts.loaded
    outline, nominal = loaded.contour.moved(1, -loaded.centre), rotors.nominal_pi(rotor)
    if loaded.inner:
        piece = Piece("", HARDENED, outline, (0, FACE_HEIGHT), [])
        pitch, radius, first = rotors.pivot_radius, rotors.seat_radius, 1 + 0j
    else:
        piece = Piece(
            "", HARDENED, Contour.circle(0, rim_radius(rotors)), (0, FACE_HEIGHT), [], [outline]
        )
        pitch, radius = rotors.outer.pitch_radius, rotors.outer.roller_radius
        first = cmath.rect(1, -rotors.outer.half_pitch)
    d = two_views(piece)
    reach = piece.plan.bounds()[2]
    d.line(-1j * (reach + 3), 1j * (reach + 3), layer="CENTRE")
    if not loaded.inner or has_round_teeth(rotors):
        count = rotors.positions(rotor)
        tooth = first * cmath.rect(1, cmath.tau / count * round(0.58 * count))
        facing = tooth if loaded.inner else -tooth
        d.circle(0, pitch, "CENTRE")
        d.radius(
            pitch * tooth, pitch * tooth + radius * facing, 17 if loaded.inner else 12, "<> ±0.002"
        )
        d.radius(0, pitch * cmath.rect(1, 2.7), reach - pitch + 18, "<> ±0.002")
    else:
        tip = cmath.rect(
            rotors.inner.tip_radius, cmath.tau / rotors.inner.teeth * (rotors.inner.teeth // 2 + 1)
        )
        d.radius(0, tip, 30, "<> ±0.002")
    for label, contact in zip(
        "ab",
        ((frame.parts.surfaces.contacts()[:2] - loaded.centre) * TO_SHEET).tolist(),
        strict=True,
    ):
        d.circle(contact, 0.4, "WORKING")
        d.text(
            label,
            contact + complex(-3 if loaded.inner else 1.5, 3.5 if contact.imag > 0 else -3.5),
            align="centre",
        )
    sizes = {
        key: value
        for key, value in rotors.sizes().items()
        if key.startswith(rotor) or (not has_round_teeth(rotors) and loaded.inner)
    }
    rows = [["Size", "mm"], ["teeth, evenly spaced", str(rotors.positions(rotor))]]
    rows += [
        [key.replace(".", ": ").replace("_", " "), f"{value:g}"] for key, value in sizes.items()
    ]
    notes = [
        GENERAL,
        f"Harden and age, wire-cut the outline from {rotor}-rotor.dxf, and lap the teeth: profile "
        "within 0.004, square within 0.002, Ra 0.1.",
        "The roots are clearance only."
        if has_round_teeth(rotors) or not loaded.inner
        else "The whole outline works, roots included.",
        f"As drawn, П = {nominal:.4f}. Position 1 is at the contacts a and b: mark it on the top "
        "face.",
        "Have П at position 1 measured at 20 °C to U = 0.001 or better, with the two far gaps "
        "equal within 0.002. Engrave that П, and state it as master_pi in the design file.",
    ]
    tables = [Listing((130, 50), [*rows, ["П", f"{nominal:.4f}"]])]
    return Sheet(
        f"{rotor}-master",
        f"Setting master, {rotor} rotor, П = {nominal:.4f}",
        HARDENED,
        d,
        notes,
        tables,
    )
