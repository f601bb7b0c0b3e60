"""The sheets of the setting master and of the test piece."""

from gauges.patented.layout import Layout
from gauges.patented.master import MASTER_UNCERTAINTY, definition, formula, master_contacts
from gauges.patented.shapes import GaugePart
from metrology.message import Message
from reports.toolroom.drawings.details import GENERAL, PartViews, dimension
from reports.toolroom.drawings.drafting import Say
from reports.toolroom.drawings.sheet import Listing, Sheet, number


def _views(layout: Layout, part: GaugePart, say: Say) -> PartViews:
    """The plan and the section, with the contacts of position 1 and the mark on the top face."""
    views, centre = PartViews.of(part, say), layout.rotor_centre
    plan, radius = views.plan, layout.rotor_radius
    plan.draw([part])
    views.front.draw([part])
    plan.centre_line(centre - radius, centre + radius)
    plan.centre_line(complex(centre, -radius), complex(centre, radius))
    dimension(views)
    views.draw_marks()
    for contact in master_contacts(layout.rotors, layout.rotor):
        views.d.circle(plan.at(centre + contact.point), 0.4, "WORKING")
        views.d.label(contact.name, plan.at(centre + contact.point), contact.normal)
    mark = plan.at(centre + (0.8 * radius if layout.working.inner else radius - 2))
    views.d.triangle(mark + 1.5, mark - 1.5 + 1.2j, mark - 1.5 - 1.2j)
    return views


def _sizes(layout: Layout) -> Listing:
    rotors = layout.rotors
    sizes = rotors.inner.drawing_sizes()
    if not layout.working.inner:
        sizes = {key: size for key, size in rotors.sizes().items() if key.startswith("outer.")}
    rows = [[f"{layout.rotor}.teeth", str(rotors.positions(layout.rotor))]]
    rows += [[key, number(size, 4)] for key, size in sizes.items()]
    return Listing((130, 50), [[Message("Key in the design file"), Message("Size")], *rows])


def _making(layout: Layout) -> list[str]:
    """Return the notes on making the master or the test piece, which share one outline."""
    notes: list[str] = [
        Message(
            "Harden and age. Wire-cut the outline from {name}, then jig-grind and lap the teeth to "
            "Ra 0.05. The frames hold on every tooth. Engrave the triangle on the top face: it "
            "marks position 1.",
            name=f"{layout.rotor}-rotor.dxf",
        )
    ]
    if layout.working.inner and layout.rotors.inner.root_works:
        return [*notes, Message("The whole outline works, roots included.")]
    return [*notes, Message("The roots are clearance only.")]


def master_sheet(layout: Layout, part: GaugePart, say: Say) -> Sheet:
    """Return the master's sheet. It defines П, so that a laboratory needs nothing else."""
    rotors, rotor = layout.rotors, layout.rotor
    header = [Message("Contact"), "X", "Y", Message("Normal X"), Message("Normal Y")]
    contacts = [
        [c.name, *(number(value, 4) for value in (c.point.real, c.point.imag))]
        + [number(value, 5) for value in (c.normal.real, c.normal.imag)]
        for c in master_contacts(rotors, rotor)
    ]
    low, main, high = layout.heights.certified
    notes = [
        *_making(layout),
        definition(rotors, rotor),
        Message(
            "In the table, X and Y start at the centre, and +X points at the triangle. The "
            "normals point out of the metal."
        ),
        formula(rotors, rotor),
        Message(
            "Have it measured at {low:g}, {main:g} and {high:g} above datum A, as {name} "
            "describes, to U = {most:g} or better. Engrave the П found at {main:g}.",
            low=low,
            main=main,
            high=high,
            name=f"{rotor}-master-procedure.pdf",
            most=MASTER_UNCERTAINTY,
        ),
        GENERAL,
    ]
    return Sheet(
        f"{rotor}-master",
        Message("Setting master, П = {pi:.4f}", pi=rotors.nominal_pi(rotor)),
        Message("Part drawing"),
        part.specification,
        _views(layout, part, say).d,
        notes,
        [_sizes(layout), Listing((28, 38, 38, 38, 38), [header, *contacts])],
    )


def balance_piece_sheet(layout: Layout, part: GaugePart, say: Say) -> Sheet:
    """The sheet of the test piece, which compares c with d."""
    purpose = Message(
        "This piece sets the base: it touches at c alone, and turned over at d alone. It needs no "
        "certificate. Never zero the gauge on it."
    )
    return Sheet(
        f"{layout.rotor}-test-piece",
        part.name,
        Message("Part drawing"),
        part.specification,
        _views(layout, part, say).d,
        [purpose, *_making(layout), *part.notes, GENERAL],
        [_sizes(layout)],
    )
