"""A sheet for each made part of a gauge."""

import math
from collections import defaultdict

from gauges.drawings import views
from gauges.drawings.drafting import LANE, Drafting
from gauges.drawings.sheet import Listing, Sheet
from gauges.drawings.views import TO_SHEET
from gauges.patented.frame import FACE_HEIGHT, HARDENED, Frame, Piece
from gauges.patented.tolerances import ErrorBudget
from metrology.geometry.contours import arc_centre

GENERAL = "Sizes without a tolerance: ISO 2768-mK. Other faces Ra 1.6. Break sharp edges 0.2."


def _number(length: float) -> str:
    return f"{round(length, 3) + 0:g}"


def plus_minus(budget: ErrorBudget, feature: str) -> str:
    tolerance = budget.features[feature].tolerance
    return f"±{round(60 * tolerance)}'" if feature == "angle" else f"±{tolerance:g}"


def dimension_head(d: Drafting, frame: Frame, budget: ErrorBudget) -> None:
    """The included angle, or the radius of the half-cylinder."""
    surfaces, inner = frame.parts.surfaces, frame.parts.inner
    lower, upper = sorted((surfaces.contacts()[:2] * TO_SHEET).tolist(), key=lambda p: p.imag)
    if "angle" in budget.features:
        apex = upper.real + upper.imag / math.tan(surfaces.included_angle / 2)
        _, start, _, end = frame.parts.head.bounds()
        text = f"<> {plus_minus(budget, 'angle')}"
        least = 27 / surfaces.included_angle  # a radius at which the text fits between the arrows
        if inner:
            for contact in (upper, lower) if "face radius" in budget.features else ():
                tangent = 2 * (apex - contact) / abs(apex - contact)
                d.line(contact - tangent, contact + tangent)
            clear_of_base = apex - frame.parts.base.bounds()[3] - 8
            d.angular(apex, upper, lower, max(apex - start + 12, min(least, clear_of_base)), text)
        else:
            d.line(upper, apex, lower)
            d.angular(
                apex,
                apex + (apex - upper) / 9,
                apex + (apex - lower) / 9,
                max(end - apex + 12, least),
                text,
            )
    else:
        on = surfaces.face_radius * complex(0.8, -0.6)
        d.radius(0, on, 20, f"<> {plus_minus(budget, 'face radius')}")


def dimension_base(d: Drafting, frame: Frame, budget: ErrorBudget, out: float) -> None:
    """The text stands `out` to the left of the arc."""
    surfaces = frame.parts.surfaces
    centre, radius = complex(surfaces.circles().centre[2]) * TO_SHEET, surfaces.base_radius
    aside = 0.45 * frame.parts.base.bounds()[2]
    on = centre - complex(math.sqrt(radius**2 - aside**2), aside)
    d.radius(centre, on, out, f"<> {plus_minus(budget, 'base radius')}")


def _hole_table(piece: Piece) -> Listing:
    start, places = piece.plan.bounds()[1], defaultdict(list)
    for hole in piece.holes:
        places[round(hole.at.imag - start, 3), hole.callout].append((hole.at * TO_SHEET).imag)
    rows = [
        [
            str(len(ys)),
            _number(x),
            f"±{_number(abs(ys[0]))}"
            if len(ys) == 2 and abs(sum(ys)) < 1e-6
            else " and ".join(map(_number, ys)),
            callout,
        ]
        for (x, callout), ys in sorted(places.items())
    ]
    return Listing((18, 27, 30, 105), [["Holes", "X", "Y", "Size"], *rows])


def _contour_table(piece: Piece) -> Listing:
    start, rows = piece.plan.bounds()[1], list[list[str]]()
    for first, second, bulge in piece.plan.pieces():
        if first.real > 0:
            edge = (
                f"arc R{_number(abs(first - arc_centre(first, second, bulge)))}"
                if bulge
                else "line"
            )
            rows.append(
                [str(len(rows) + 1), _number(first.imag - start), f"±{_number(first.real)}", edge]
            )
    rows[-1][3] += ", across the axis"
    return Listing((18, 27, 30, 105), [["Corner", "X", "Y", "Edge to the next corner"], *rows])


def _features(piece: Piece) -> tuple[dict[float, float], dict[float, float]]:
    """What to dimension: each X with the Y of its feature, and each ± Y with its X.

    A part with many holes leaves them to its table, and a master's outline is no feature.
    """
    holes = [hole.at * TO_SHEET for hole in piece.holes] if len(piece.holes) < 6 else []
    stations = {at.real: at.imag for at in holes}
    across = {abs(at.imag): at.real for at in holes if at.conjugate() in holes}
    for window in piece.windows if piece.holes else ():
        _, first, half, last = window.bounds()
        stations |= {first: -half, last: -half}
        across[half] = last
    return stations, across


def two_views(piece: Piece, *, widths_left: bool = False) -> Drafting:
    """The section above the plan, with the overall sizes and the places of holes and openings."""
    d = Drafting()
    left, start, right, end = piece.plan.bounds()
    views.plan(d, piece)
    views.axis(d, start, end)
    level = -left + 24 - piece.z[0]
    views.section(d, piece, level)
    edge, out = (start, -1) if widths_left else (end, 1)
    low, high = (complex(edge, level + z) for z in piece.z)
    d.linear(low, high, edge + out * 10, upright=True)
    d.text("Section on the axis", complex(start, high.imag + 14))
    stations, across = _features(piece)
    corners = (piece.plan.points(0.5) * TO_SHEET).tolist()
    datum, far = (min(corners, key=lambda p: (round(side * p.real, 2), p.imag)) for side in (1, -1))
    marks = [complex(x, stations[x]) for x in sorted(stations)] + [complex(end, far.imag)]
    for n, mark in enumerate(marks):
        d.linear(complex(start, datum.imag), mark, -right - 12 - LANE * n)
    spans = [(complex(across[y], -y), complex(across[y], y)) for y in sorted(across) if y > 4]
    widest = [
        complex(min(corners, key=lambda p: (round(side * p.imag, 2), -out * p.real)).real, y)
        for side, y in ((1, -right), (-1, -left))
    ]
    for n, span in enumerate([*spans, (widest[0], widest[1])]):
        d.linear(*span, edge + out * (10 + LANE * n), upright=True)
    if piece.end_view:
        _end_view(d, piece, complex(end + 34 + right, level))
    return d


def _end_view(d: Drafting, piece: Piece, origin: complex) -> None:
    [contour] = (view.moved(1, origin) for view in piece.end_view)
    left, bottom, right, top = contour.bounds()
    d.contour(contour)
    d.line(complex(origin.real, bottom - 3), complex(origin.real, top + 3), layer="CENTRE")
    d.text("End view", complex(left, top + 20))
    start, end, low, high = piece.cuts[0]
    if high < piece.z[1]:  # a bore
        centre = origin + 0.5j * (low + high)
        d.linear(complex(right, bottom), complex(right, centre.imag), right + 10, upright=True)
        d.linear(centre - (high - low) / 2, centre + (high - low) / 2, top + 8, text="Ø<> H7")
        d.linear(complex(left, bottom), complex(origin.real, bottom), bottom - 9)
    else:
        first, second = sorted(
            (p for p in contour.vertices.tolist() if abs(p.imag - origin.imag - low) < 1e-6),
            key=lambda p: p.real,
        )
        d.linear(first, second, top + 8, text="<> H6")
        for wall in (first.real - origin.real, second.real - origin.real):  # also seen in the plan
            d.line(complex(start, wall), complex(end, wall), layer="VISIBLE")
        d.linear(second, complex(second.real, top), right + 10, upright=True, text="<> +0.01")


def _enlarged(d: Drafting, piece: Piece) -> None:
    """Beneath the views, for a head too small to read at 1:1."""
    low, (_, start, right, _) = d.extent()[0], piece.plan.bounds()
    origin = low + complex(-4 * start, -4 * right - 12)
    d.text("Enlarged 4:1, for the shape only", low - 7j)
    d.contour(piece.plan.moved(4 * TO_SHEET, origin), "THIN")


def detail(name: str, piece: Piece, frame: Frame, budget: ErrorBudget, item: int) -> Sheet:
    """Items 1 and 2, the head and the base, are the working parts."""
    inner, notes = frame.parts.inner, [GENERAL, *piece.notes]
    d = two_views(piece, widths_left=(item, inner) in ((1, False), (2, True)))
    tables = [_hole_table(piece)]
    if piece.material == HARDENED:
        notes.append(
            "Drill and tap first. Wire-cut or jig-grind the H7 holes after hardening, each "
            "within 0.005 of its place."
        )
    if item <= 2:
        if item == 1:
            dimension_head(d, frame, budget)
        else:
            dimension_base(d, frame, budget, -17 if inner else 20)
        contact = max(
            (frame.parts.surfaces.contacts()[2 * item - 2 : 2 * item] * TO_SHEET).tolist(),
            key=lambda p: p.imag,
        )
        d.roughness(contact, complex(contact.real + 3, piece.plan.bounds()[2] + 8), "Ra 0.1")
        tables.append(_contour_table(piece))
        if item == 1 and piece.plan.bounds()[2] < 9:
            _enlarged(d, piece)
        notes += [
            f"After hardening, wire-cut the contour from {name}-edm.dxf and lap the working faces.",
            "Working faces: form within 0.002, square to the foot within 0.002 over "
            f"{FACE_HEIGHT:g}.",
            "The tolerances come from the error budget on the assembly drawing.",
        ]
        if item == 1 and {"angle", "face radius"} <= budget.features.keys():
            radius = _number(abs(frame.parts.surfaces.face_radius))
            notes.append(
                f"The working faces are arcs of R{radius} {plus_minus(budget, 'face radius')}, "
                "copied from "
                "the mating rotor, as flat ones would misread. The angle is between their "
                "tangents at the contacts."
            )
    notes.append(
        "In the tables X runs from the left end, and Y upwards from the centre line of the plan."
    )
    return Sheet(
        name,
        f"{piece.name}, item {item} of the {frame.parts.surfaces.rotor}-rotor gauge",
        piece.material,
        d,
        notes,
        tables,
    )
