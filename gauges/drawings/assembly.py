"""The assembly sheet of a gauge."""

import numpy as np

from gauges.drawings import views
from gauges.drawings.details import dimension_base, dimension_head, plus_minus
from gauges.drawings.drafting import Drafting
from gauges.drawings.sheet import Listing, Sheet
from gauges.drawings.views import TO_SHEET
from gauges.patented.frame import (
    FACE_HEIGHT,
    GUIDE_HEIGHT,
    PLATE,
    POST,
    POST_LENGTH,
    SLIDE_HEIGHT,
    SPRING_DEPTH,
    STEM,
    Frame,
)
from gauges.patented.simulation import PROVED_ERROR, PROVED_SIZE, rocking_error
from gauges.patented.tolerances import ErrorBudget
from metrology.design import Design
from metrology.geometry.contours import Contour, rim_radius

_DIAL = 28.0  # the radius of an ordinary indicator


def _spring(d: Drafting, frame: Frame, height: float, layer: str) -> complex:
    if frame.parts.inner:
        start, end = frame.slide_ends[1] - SPRING_DEPTH, frame.stop_ends[0]
    else:
        start, end = frame.stop_ends[1], frame.slide_ends[0] + SPRING_DEPTH
    coils = np.linspace(start, end, 17) + 1j * (height + 2.8 * (-1.0) ** np.arange(17))
    d.line(*coils.tolist(), layer=layer)
    return complex((start + end) / 2, height)


def _indicator(d: Drafting, frame: Frame, height: float) -> None:
    """Plunger and stem, which look the same in both views."""
    tip, stem = frame.post.imag + POST / 2, frame.clamp_start
    for start, end, half in (
        (tip, tip + 2, 3),
        (tip + 2, stem - 1, 2),
        (stem - 1, stem + 20, STEM / 2),
    ):
        d.contour(Contour.box(start, height - half, end, height + half), "THIN")


def _plan(d: Drafting, frame: Frame, budget: ErrorBudget) -> None:
    parts, pieces = frame.parts, frame.pieces()
    for piece, layer in zip(
        pieces,
        ("WORKING", "WORKING", "VISIBLE", "HIDDEN", "HIDDEN", "HIDDEN", "VISIBLE"),
        strict=True,
    ):
        views.plan(d, piece, layer)
    d.polyline(parts.loaded.contour.moved(TO_SHEET), "ROTOR")
    if not parts.inner:
        d.circle(parts.loaded.centre * TO_SHEET, rim_radius(parts.surfaces.rotors), "ROTOR")
    d.circle(parts.pin[0] * TO_SHEET, parts.pin[1] / 2, "WORKING")
    d.circle(frame.post * TO_SHEET, POST / 2)
    _spring(d, frame, 0, "HIDDEN")
    _indicator(d, frame, 0)
    d.circle(frame.clamp_start + 20 + _DIAL, _DIAL, "THIN")
    views.axis(d, frame.plate_ends[0], frame.clamp_start + 20 + 2 * _DIAL)
    contacts = (parts.surfaces.contacts()[:4] * TO_SHEET).tolist()
    single = abs(contacts[2] - contacts[3]) < 1e-6
    for n, label in enumerate(("a", "b", "c, d") if single else "abcd"):
        side = 1 if contacts[n].imag > -1e-6 else -1
        away = (-1 if parts.inner else 1) * (1 if n < 2 else -1)
        end = complex(contacts[n].real + 5 * away, side * (pieces[n // 2].plan.bounds()[2] + 9))
        d.line(contacts[n], end)
        d.circle(contacts[n], 0.4, "WORKING")
        d.text(label, end + 3j * side, 3.5, "centre")
    dimension_head(d, frame, budget)
    dimension_base(d, frame, budget, contacts[2].real - frame.plate_ends[0] + 18)


def _section(d: Drafting, frame: Frame, level: float) -> dict[int, complex]:
    """Returns where the balloons of the items that show here point."""
    pieces, parts, targets = frame.pieces(), frame.parts, {}
    for item, (piece, angle) in enumerate(zip(pieces, (0, 0, 90, 0, 90, 90, 0), strict=True), 1):
        views.section(d, piece, level, angle)
        _, start, _, end = piece.plan.bounds()
        x = {
            1: end - 0.6,
            2: start + 1,
            3: start + 2,
            4: start + 12,
            5: frame.post.imag - 14,
            6: end - 2,
        }.get(item, (start + end) / 2)
        targets[item] = complex(x, level + (piece.z[0] + 3 if item == 4 else piece.z[1] - 2))
    foot = level - PLATE - SLIDE_HEIGHT
    d.contour(
        Contour.box(
            frame.post.imag - POST / 2, foot, frame.post.imag + POST / 2, foot + POST_LENGTH
        )
    )
    _indicator(d, frame, level + FACE_HEIGHT / 2)
    body = frame.clamp_start + 20
    d.contour(Contour.box(body, level - 2, body + 2 * _DIAL, level + 20), "THIN")
    _, start, _, end = parts.loaded.contour.bounds()
    if not parts.inner:
        start, end = (
            parts.loaded.centre.imag + side * rim_radius(parts.surfaces.rotors) for side in (-1, 1)
        )
    d.contour(Contour.box(start, level, end, level + FACE_HEIGHT + 4), "ROTOR")
    return targets | {
        9: complex(frame.post.imag, foot + POST_LENGTH - 3),
        10: _spring(d, frame, foot + SLIDE_HEIGHT / 2, "VISIBLE"),
        11: complex(body + _DIAL, level + 15),
    }


def _budget_table(budget: ErrorBudget) -> Listing:
    rows = [["Error in П from", "Tolerance", "µm"]]
    rows.append(
        [f"the method, with every size off by {PROVED_SIZE:g}", "", f"{budget.method * 1000:.2f}"]
    )
    rows += [
        [f"the {name}", plus_minus(budget, name), f"{a.error * 1000:.2f}"]
        for name, a in budget.features.items()
    ]
    rows.append(["all together, worst case", "", f"{budget.total * 1000:.2f}"])
    return Listing(
        (115, 35, 30),
        [*rows, ["Budget: a tenth of the gap window", "", f"{budget.limit * 1000:.2f}"]],
    )


def assembly(design: Design, frame: Frame, budget: ErrorBudget) -> Sheet:
    d, parts, pieces = Drafting(), frame.parts, frame.pieces()
    surfaces, rotor = parts.surfaces, parts.surfaces.rotor
    _plan(d, frame, budget)
    low, high = d.extent()
    level = high.imag + 24 + PLATE + GUIDE_HEIGHT
    d.balloons(_section(d, frame, level), level + 46)
    apex = surfaces.circles().centre[2].imag - surfaces.base_radius
    d.linear(
        complex(frame.plate_ends[0], high.imag + 24),
        complex(pieces[3].plan.bounds()[3], high.imag + 24),
        high.imag + 14,
    )
    d.linear(complex(apex), complex(surfaces.contacts()[0] * TO_SHEET), high.imag + 6, text="(<>)")
    fixings = {
        8: parts.pin[0],
        12: parts.head_holes[0],
        13: parts.head_holes[1],
        14: parts.base_holes[1],
        15: frame.guide_screws[1],
        16: pieces[5].holes[0].at,
        17: frame.clamp_screws[1],
        18: pieces[6].holes[2].at,
        19: frame.guide_dowels[1],
    }
    d.balloons({item: at * TO_SHEET for item, at in fixings.items()}, low.imag - 12)
    listed = [(piece.name, 1, piece.material) for piece in pieces] + frame.bought()
    rows = [
        [str(item), name, str(count), what] for item, (name, count, what) in enumerate(listed, 1)
    ]
    notes = [
        f"The {rotor} rotor is shown in phantom, at position 1. It touches at a, b, c and d, and "
        "the stop pin (8) aims it.",
        f"П = П of the master + {design.rotors.gain:.5f} × reading. The nominal П is "
        f"{design.rotors.nominal_pi(rotor):.4f}.",
        f"The slide moves {-parts.travel[0]:g} to the left and {parts.travel[1]:g} to the right "
        "of the place shown; the post (9) stops it, and is its handle. The spring gives about 5 "
        "N.",
        f"Dowel the plate to the guide, and the {frame.head_name.lower()} (1) to the slide. Put "
        "in the master against the "
        "stop pin, bring the base (2) to it, and tighten.",
        "Alignment: the centre of the base's radius must lie on the centre line of item 1 within "
        f"{plus_minus(budget, 'alignment')}, slide play included. Check that on a CMM, then ream "
        "the plate "
        "from the base and dowel it.",
        f"Stop pin: {plus_minus(budget, 'stop pin')} each way from its place in the plate's "
        "table. Off the pin, a degree of rocking changes П by "
        f"{rocking_error(surfaces) * 1000:.1f} µm.",
        "Set the indicator to the middle of the slide's travel. It must read plus as the post "
        "moves right.",
        "The budget is simulated, for a gauge zeroed on its master, and leaves out the master "
        "and the indicator. Prove the gauge by a type-1 and an R&R study.",
    ]
    if budget.method > PROVED_ERROR:
        notes.append(
            f"For this design the method errs by {budget.method * 1000:.1f} µm, more than the "
            "usual 1 µm."
        )
    tables = [
        Listing((14, 56, 14, 96), [["Item", "Name", "Qty", "Material or standard"], *rows]),
        _budget_table(budget),
    ]
    return Sheet(
        f"{rotor}-gauge",
        f"Gauge for П of the {rotor} rotor",
        "see the parts list",
        d,
        notes,
        tables,
    )
