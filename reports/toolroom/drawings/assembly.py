"""The assembly sheet of a gauge."""

from dataclasses import replace

import numpy as np

from gauges.patented.budget import LAND_HEIGHT_TOLERANCE
from gauges.patented.layout import GUIDE_BOTTOM, Layout
from gauges.patented.mechanism import Item, Mechanism
from gauges.patented.shapes import GaugePart, X, Y, Z, other_axes
from gauges.patented.working_parts import GAUGE_NAMES
from metrology.geometry.contours import Contour
from metrology.message import Message
from reports.toolroom.drawings import faces, symbols
from reports.toolroom.drawings.drafting import Drafting, Say
from reports.toolroom.drawings.instructions import assembly_notes
from reports.toolroom.drawings.projection import FRONT, PLAN, View, look, project
from reports.toolroom.drawings.sheet import Listing, Sheet
from reports.toolroom.drawings.views import Placed

_BETWEEN_VIEWS = 38.0
_GRID = np.linspace(0.04, 0.95, 11)  # where a balloon's leader may end, across a part


def _plan(plan: Placed, mechanism: Mechanism, parts: list[GaugePart]) -> None:
    """Draw the plan at the origin of the file, so that its coordinates are the gauge's own."""
    d, layout = plan.d, mechanism.layout
    plan.draw(parts)
    d.contour(layout.head.outline, "WORKING")
    d.contour(layout.base.outline, "WORKING")
    d.circle(complex(layout.centres[4]), layout.working.pin[1] / 2, "WORKING")
    d.polyline(layout.rotor_outline, "ROTOR")
    if not layout.working.inner:
        d.circle(layout.rotor_centre, layout.rotor_radius, "ROTOR")
    faces.dimension_head(plan, layout)
    faces.dimension_base(plan, layout)
    faces.mark_contacts(plan, layout, range(4))
    start, end = layout.ends[0], mechanism.part("indicator").bounds[X][1]
    plan.centre_line(start, end)
    plan.cutting_line("A", start - 2, end + 2, 1j)
    half = layout.half_width
    d.linear(complex(start, -half), complex(start, half), start - 22, upright=True)


def _heights(section: Placed, layout: Layout, end: float) -> None:
    """The master in phantom, and the sizes that matter at assembly."""
    d, heights, start = section.d, layout.heights, layout.ends[0]
    left, right = (layout.rotor_centre + side * layout.rotor_radius for side in (-1, 1))
    if layout.working.inner:
        left, _, right, _ = layout.rotor_outline.bounds()
    d.contour(section.contour(Contour.box(left, 0, right, heights.master)), "ROTOR")
    section.centre_line(complex(start, heights.main), complex(end, heights.main))
    rests, bottom = section.at(start), section.at(complex(start, GUIDE_BOTTOM))
    text = f"<> ±{LAND_HEIGHT_TOLERANCE:g}"
    d.linear(rests, rests + 1j * heights.main, rests.real - 10, upright=True, text=text)
    d.linear(bottom, rests, rests.real - 18, upright=True, text="(<>)")
    far_end = section.at(complex(layout.ends[1], GUIDE_BOTTOM))
    d.linear(bottom, far_end, bottom.imag - 9, text="(<>)")


def _seen_at(view: Placed, parts: list[GaugePart], items: list[Item]) -> dict[int, complex]:
    """For each item that a view shows, a point on the sheet that is well inside it."""
    numbers = {(item.parts[0].name, item.parts[0].specification): item.number for item in items}
    wanted = [n for n, part in enumerate(parts) if (part.name, part.specification) in numbers]
    grids = np.zeros((len(wanted), len(_GRID) ** 2), dtype=complex)
    for grid, index in zip(grids, wanted, strict=True):
        x, y = (
            np.interp(_GRID, (0, 1), parts[index].bounds[n]) for n in other_axes(view.view.axis)
        )
        grid[:] = (x[:, None] + 1j * y).ravel()
    first, depth, _ = (each.reshape(grids.shape) for each in look(parts, view.view, grids.ravel()))
    border = np.pad(np.zeros((len(_GRID) - 2,) * 2, dtype=bool), 1, constant_values=True).ravel()
    targets: dict[int, complex] = {}
    for index, rays, met, at_depth in zip(wanted, grids, first, depth, strict=True):
        seen, in_the_cut = met == index, at_depth <= view.view.start
        if view.view.cut is not None and (parts[index].whole or np.any(seen & in_the_cut)):
            seen &= in_the_cut
        if seen.any():
            room = np.abs(rays[seen, None] - rays[~seen | border]).min(axis=1)
            number = numbers[parts[index].name, parts[index].specification]
            targets.setdefault(number, view.at(complex(rays[seen][room.argmax()])))
    return targets


def _hidden(plan: Placed, item: Item) -> complex:
    """Draw an item that no view shows as hidden lines in the plan, and return its middle."""
    (left, right), (front, back), _ = item.parts[0].bounds
    plan.d.edges(plan.edges(project(item.parts[:1], PLAN).visible), "HIDDEN")
    return plan.at(complex(left + right, front + back) / 2)


def _balloons(mechanism: Mechanism, views: list[tuple[Placed, list[GaugePart], float]]) -> None:
    """Each item gets a balloon in the first view that shows it. `views` gives each its row."""
    left = mechanism.items()
    for view, parts, row in views:
        targets = _seen_at(view, parts, left)
        if view.view == PLAN:
            targets |= {
                item.number: _hidden(view, item) for item in left if item.number not in targets
            }
        symbols.balloons(view.d, targets, row)
        left = [item for item in left if item.number not in targets]


def _parts_list(mechanism: Mechanism) -> Listing:
    header = [
        Message("Item"),
        Message("Name of the part"),
        Message("Qty"),
        Message("Material, or what to buy"),
    ]
    rows = [
        [str(item.number), item.parts[0].name, str(len(item.parts)), item.parts[0].specification]
        for item in mechanism.items()
    ]
    return Listing((13, 46, 15, 106), [header, *rows])


def assembly(mechanism: Mechanism, say: Say) -> Sheet:
    """A section on the axis, the plan, a view from the front, and three cross-sections."""
    d, layout = Drafting(say), mechanism.layout
    # The grooves would hide the rotor in the plan.
    smooth = [replace(part, grooves=[]) for part in mechanism.assembled]
    with_riser = [replace(part, grooves=[]) for part in mechanism.parts]
    end, top = mechanism.part("indicator").bounds[X][1], mechanism.part("indicator").bounds[Z][1]
    top = max(top, layout.heights.master)
    back = max(layout.half_width, layout.rotor_radius)
    front = min(-back, mechanism.part("handle").bounds[Y][0])

    plan = Placed(d, PLAN)
    _plan(plan, mechanism, smooth)
    section = Placed(d, View(Y, 1, 0), 1j * (back + _BETWEEN_VIEWS + 8 - GUIDE_BOTTOM))
    section.draw(smooth)
    _heights(section, layout, end)
    outside = Placed(d, FRONT, 1j * (front - _BETWEEN_VIEWS - 8 - top))
    outside.draw(with_riser)
    views = [(section, smooth, section.origin.imag + top + 10)]
    titles = [(section, "A–A"), (outside, Message("From the front, with any riser in place"))]
    pitch = (section.origin - outside.origin).imag / 2
    # The cross-sections pass through the adjuster, the head's screw and the handle.
    cuts = {"B": layout.base.dowels[0].real, "C": layout.head.screws[0].real, "D": layout.carriage}
    for n, (letter, x) in enumerate(cuts.items()):
        plan.cutting_line(letter, complex(x, front), complex(x, back), 1)
        origin = section.origin + end + _BETWEEN_VIEWS + back - 1j * n * pitch
        cross = Placed(d, View(X, 1, x), origin)
        cross.draw(mechanism.assembled)
        cross.centre_line(1j * GUIDE_BOTTOM, 1j * top)
        views.append((cross, mechanism.assembled, origin.imag + top + 10))
        titles.append((cross, f"{letter}–{letter}"))
    views += [(outside, with_riser, outside.origin.imag + top + 10), (plan, smooth, back + 20)]
    _balloons(mechanism, views)
    for view, title in titles:
        middle = 0 if view.view.axis == X else sum(layout.ends) / 2
        d.text(title, view.at(complex(middle, top + 20)), 4, "centre")
    return Sheet(
        f"{layout.rotor}-gauge",
        GAUGE_NAMES[layout.rotor],
        Message("Assembly drawing"),
        Message("see the parts list"),
        d,
        assembly_notes(mechanism),
        [_parts_list(mechanism), faces.budget_table(layout.budget)],
    )
