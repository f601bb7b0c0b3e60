"""The working faces on a sheet: their angle and radii, contacts, and the tolerances' wording."""

import math

from gauges.patented.budget import (
    FORM_LENGTH,
    INDICATOR_OFFSET,
    MASTER_PROFILE,
    SQUARENESS_LENGTH,
    TEST_RESOLUTION,
    ErrorBudget,
    Feature,
)
from gauges.patented.layout import Layout
from gauges.patented.simulation import PROVED_SIZE
from gauges.patented.surfaces import FLAT
from metrology.message import Message
from reports.toolroom.drawings.sheet import Listing, number
from reports.toolroom.drawings.views import Placed

FEATURE_NAMES: dict[Feature, str] = {
    "angle": Message("Angle of each face of item 1 to the travel"),
    "face centre": Message("Centre of each face of item 1, in X and in Y"),
    "face radius": Message("Radius of the faces of item 1"),
    "base radius": Message("Radius of the base"),
    "stop pin": Message("Place of the stop pin, in X and in Y"),
    "alignment": Message("Centre of the base, off the axis"),
    "balance": Message("Reading on c alone minus reading on d alone"),
    "face form": Message("Form of the faces of item 1"),
    "base form": Message("Form of the base, and of the master at c and d"),
    "master squareness": Message("Squareness of the master and of any test piece"),
    "master faces": Message("End faces of the master and of any test piece"),
    "rests": Message("Flatness of the rests"),
    "run-out": Message("Sideways run-out of the head"),
}
_WITHIN = {
    "face form": FORM_LENGTH,
    "base form": FORM_LENGTH,
    "run-out": FORM_LENGTH,
    "master squareness": SQUARENESS_LENGTH,
}


def tolerance_text(budget: ErrorBudget, feature: Feature) -> str:
    """A tolerance as the sheets print it."""
    tolerance = budget.tolerance(feature)
    if feature == "angle":
        return f"±{round(60 * tolerance)}'"
    if feature in _WITHIN:
        return f"{tolerance:g}/{_WITHIN[feature]:g}"
    return f"{tolerance:g}" if feature in ("rests", "master faces") else f"±{tolerance:g}"


def factor_text(budget: ErrorBudget, feature: Feature) -> str:
    """The error of П in µm, for each µm of a fault, or for each minute of an angle."""
    factor = budget.features[feature].factor
    return f"{factor * 1000 / 60 if feature == 'angle' else factor:.4f}"


def fixed_terms(budget: ErrorBudget) -> list[tuple[str, float]]:
    """The terms of the budget that no tolerance changes, in mm."""
    terms: list[tuple[str, float]] = [
        (
            Message(
                "The method: rotor off by {size:g}, master by {master:g}",
                size=PROVED_SIZE,
                master=MASTER_PROFILE / 2,
            ),
            budget.method,
        ),
        (
            Message("Indicator's axis, within {offset:g} of the line", offset=INDICATOR_OFFSET),
            budget.indicator_line,
        ),
    ]
    if budget.balance_test:
        name = Message("The test of c against d, read to {step:g}", step=TEST_RESOLUTION)
        terms.append((name, budget.balance_test))
    return terms


def budget_table(budget: ErrorBudget) -> Listing:
    """Each error is a tolerance times its factor, so that a reader can check it."""
    rows = [[Message("Error of П from"), Message("Tolerance"), Message("Factor"), Message("µm")]]
    body = [[name, "", "", f"{1000 * error:.2f}"] for name, error in fixed_terms(budget)]
    body += [
        [
            FEATURE_NAMES[name],
            tolerance_text(budget, name),
            factor_text(budget, name),
            f"{1000 * allowance.error:.2f}",
        ]
        for name, allowance in budget.features.items()
    ]
    body.append([Message("All together, in the worst case"), "", "", f"{1000 * budget.total:.2f}"])
    return Listing((117, 28, 21, 14), [*rows, *body])


def dimension_head(plan: Placed, layout: Layout) -> None:
    """The prism's angle, or the radius of round faces."""
    d, surfaces = plan.d, layout.working.surfaces
    lower, upper = sorted(layout.contacts[:2].tolist(), key=lambda at: at.imag)
    if surfaces.face_radius == FLAT:
        apex = plan.at(upper.real + upper.imag / math.tan(surfaces.included_angle / 2))
        horns = plan.at(layout.head.outline.bounds()[0])
        radius = abs(apex - horns) + 8
        both_faces = f"<> ±{round(120 * layout.budget.tolerance('angle'))}'"
        d.angular(apex, plan.at(upper), plan.at(lower), radius, both_faces)
        return
    centre = complex(layout.centres[int(layout.contacts[1].imag < 0)])
    out = math.copysign(16, surfaces.face_radius)
    text = f"<> {tolerance_text(layout.budget, 'face radius')}"
    d.radius(plan.at(centre), plan.at(lower), out, text)


def dimension_base(plan: Placed, layout: Layout) -> None:
    """The base's radius, with its text on the rotor's side."""
    centre, radius = complex(layout.centres[2]), layout.working.surfaces.base_radius
    aside = 0.3 * layout.base.outline.bounds()[3]
    if layout.working.inner and layout.working.surfaces.face_radius != FLAT:
        aside = -aside  # the radius of the head's face takes the lower side
    on = centre - complex(math.sqrt(radius**2 - aside**2), aside)
    text = f"<> {tolerance_text(layout.budget, 'base radius')}"
    plan.d.radius(plan.at(centre), plan.at(on), -16 * layout.opens, text)


def mark_contacts(plan: Placed, layout: Layout, which: range) -> None:
    """A dot and a letter at some of a, b, c and d."""
    for n, name in _named(layout, which):
        at = plan.at(complex(layout.contacts[n]))
        toward_rotor = (-1 if n < 2 else 1) * layout.opens
        side = 1 if layout.contacts[n].imag > -1e-6 else -1
        plan.d.circle(at, 0.4, "WORKING")
        plan.d.label(name, at, complex(toward_rotor, 0.5 * side * (-layout.opens if n < 2 else 1)))


def _named(layout: Layout, which: range) -> list[tuple[int, str]]:
    names = (
        ("a", "b", "c", "d") if layout.working.surfaces.has_two_far_contacts else ("a", "b", "c")
    )
    return [(n, name) for n, name in enumerate(names) if n in which]


def contact_table(layout: Layout, which: range, left: float) -> Listing:
    """The contacts on the nominal rotor and the centres of the faces, with X from `left`."""
    rows: list[list[str]] = [
        [Message("Contact"), "X", "Y", Message("Centre X"), Message("Centre Y"), Message("Radius")]
    ]
    for n, name in _named(layout, which):
        at, centre = layout.contacts[n] - left, layout.centres[n] - left
        radius = abs(layout.working.surfaces.radii[n])
        face = [number(value, 4) for value in (centre.real, centre.imag, radius)]
        if radius == FLAT:
            face = ["", "", Message("flat")]
        rows.append([name, number(at.real, 4), number(at.imag, 4), *face])
    return Listing((24, 28, 28, 34, 34, 32), rows)


def face_notes(layout: Layout) -> list[str]:
    """The tolerance of the head's faces that no dimension shows."""
    budget = layout.budget
    if "angle" in budget.features:
        return [
            Message(
                "Each face lies at half of the angle, within {tolerance}, to the line through the "
                "datum holes B and C.",
                tolerance=tolerance_text(budget, "angle"),
            )
        ]
    if "face centre" in budget.features:
        return [
            Message(
                "The centre of each face lies within {tolerance} of its place in the table, from "
                "the datum holes B and C.",
                tolerance=tolerance_text(budget, "face centre"),
            )
        ]
    return []
