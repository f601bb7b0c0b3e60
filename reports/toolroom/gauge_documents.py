"""The inspector's instruction, and the acceptance sheet of a finished gauge."""

from gauges.patented.budget import (
    INDICATOR_OFFSET,
    LAND_HEIGHT_TOLERANCE,
    TEST_RESOLUTION,
    Feature,
)
from gauges.patented.layout import Layout
from gauges.patented.shortfalls import shortfalls
from gauges.patented.working_parts import GAUGE_NAMES
from metrology.design import RotorDesign
from metrology.geometry.contours import Contour
from metrology.message import Message
from reports.design.figures import limits_table
from reports.document.content import (
    Cell,
    Document,
    Facts,
    Figures,
    Heading,
    Series,
    Signatures,
    Sketch,
    Table,
    Text,
    TickBox,
    curve,
)
from reports.toolroom.drawings.faces import FEATURE_NAMES, factor_text, fixed_terms, tolerance_text

_BLANK = "________"
_CMM, _STYLUS = Message("CMM"), Message("stylus trace")
_INSTRUMENTS: dict[Feature, str] = {
    "angle": _CMM,
    "face centre": _CMM,
    "face radius": _CMM,
    "base radius": _CMM,
    "stop pin": _CMM,
    "alignment": _CMM,
    "balance": Message("test piece, 5 times each way up"),
    "face form": _STYLUS,
    "base form": _STYLUS,
    "master squareness": Message("form tester"),
    "master faces": Message("optical flat"),
    "rests": Message("optical flat"),
    "run-out": Message("probe on a gauge block fixed to the head"),
}


def _sketch(layout: Layout) -> Sketch:
    step, contacts = layout.working.loaded.size / 10, layout.contacts[:4]
    pin = Contour.circle(complex(layout.centres[4]), layout.working.pin[1] / 2)
    series = [
        curve(layout.rotor_outline.points(step), "grey", Message("Rotor"), closed=True),
        curve(layout.head.outline.points(step), "blue", Message("Head"), closed=True),
        curve(layout.base.outline.points(step), "green", Message("Base"), closed=True),
        curve(pin.points(step / 3), "orange", Message("Stop pin"), closed=True),
        Series("points", contacts.real, contacts.imag, "red", Message("contacts")),
    ]
    return Sketch(GAUGE_NAMES[layout.rotor], series)


def instruction(design: RotorDesign, layouts: list[Layout]) -> Document:
    """One page for both gauges."""
    heights = layouts[0].heights
    steps: list[tuple[str, str]] = [
        (
            Message("1. Zero"),
            Message(
                "Wipe the faces. Let the master, the rotors and the gauge reach one temperature. "
                "Load the master with its mark towards the head, and zero the indicator."
            ),
        ),
        (
            Message("2. Load"),
            Message(
                "Open the slide by its handle until the latch drops. Lay the rotor on the plate "
                "with tooth 1 towards the head. For an outer rotor, the head goes between rollers "
                "1 and 2. Hold the handle, press the tail of the latch, and close gently."
            ),
        ),
        (
            Message("3. Rock"),
            Message(
                "Rock the rotor a little so that it settles, and bring it lightly against the "
                "stop pin. Take your hand away."
            ),
        ),
        (
            Message("4. Read"),
            Message(
                "Record the reading with its sign: plus is a longer span. П = П of the master + "
                "{gain:.5f} × reading.",
                gain=design.rotors.gain,
            ),
        ),
        (
            Message("5. Index"),
            Message(
                "Latch the slide open. Slide the rotor off the base and the pin, and turn it "
                "clockwise to the next tooth or pocket. Do not lift it. Take all {inner} positions "
                "of an inner rotor, or {outer} of an outer one.",
                inner=design.rotors.inner.teeth,
                outer=design.rotors.outer.teeth,
            ),
        ),
        (
            Message("6. Check"),
            Message(
                "Read the master again after 20 rotors or an hour. If it has moved by more than "
                "{drift:.1f} µm, zero again and remeasure the rotors since the last check.",
                drift=1000 * design.drift_limit,
            ),
        ),
    ]
    if heights.riser:
        taper = Message(
            "The gauge touches a rotor {main:g} mm above its lower face. To see taper, latch the "
            "slide open and lay the riser on the plate: it then touches at {second:g} mm. Zero on "
            "the master each time you put the riser on or take it off.",
            main=heights.main,
            second=heights.second,
        )
        steps.append((Message("Taper"), taper))
    document = Document(Message("Operating instruction"), design.name)
    document.add(Figures([_sketch(layout) for layout in layouts]), Facts(steps))
    document.add(*(Text(text) for layout in layouts for text in shortfalls(layout)))
    document.add(limits_table(design))
    return document


def _function_checks(layout: Layout) -> Table:
    checks: list[str] = [
        Message("The slide runs from stop to stop and touches nothing, also with the riser on."),
        Message(
            "The middle of each land is {height:g} ±{tolerance:g} above the rests.",
            height=layout.heights.main,
            tolerance=LAND_HEIGHT_TOLERANCE,
        ),
        Message(
            "The indicator's axis is within {offset:g} of the line of measurement. A longer span "
            "reads plus.",
            offset=INDICATOR_OFFSET,
        ),
        Message(
            "The spring pulls with {force:g} N ±10 %, and seats the master without help.",
            force=layout.spring_force,
        ),
    ]
    if layout.has_latch:
        checks.append(Message("The latch drops by itself, and holds the slide open."))
    rows: list[list[Cell]] = [[check, TickBox()] for check in checks]
    return Table([Message("What to check"), Message("Passed")], rows, "ll")


def _error_table(layout: Layout) -> Table:
    budget = layout.budget
    header = [
        Message("Error of П from"),
        Message("Measure with"),
        Message("Tolerance"),
        Message("Found"),
        Message("Factor"),
        Message("µm"),
    ]
    rows = [
        [
            FEATURE_NAMES[name],
            _INSTRUMENTS[name],
            tolerance_text(budget, name),
            _BLANK,
            factor_text(budget, name),
            _BLANK,
        ]
        for name in budget.features
    ]
    rows += [[name, "", "", "", "", f"{1000 * error:.2f}"] for name, error in fixed_terms(budget)]
    total = Message("Sum. The drawing allows {total:.2f} µm.", total=1000 * budget.total)
    return Table(header, [*rows, [total, "", "", "", "", _BLANK]], "llrrrr")


def acceptance(layout: Layout, subject: str) -> Document:
    """A form to fill in. Its results are the figures that the design file states for the gauge."""
    title = Message("{gauge}: acceptance", gauge=GAUGE_NAMES[layout.rotor])
    results = [
        ("as_built_error", Message("The sum above, divided by 1000.")),
        (
            "repeatability",
            Message("The standard deviation of 25 readings of the master, loaded anew each time."),
        ),
        ("indicator_error", Message("The largest error on the indicator's certificate.")),
        ("indicator_resolution", Message("One step of the indicator that stays on the gauge.")),
        ("master_pi", Message("From the master's certificate.")),
        ("master_uncertainty", Message("From the master's certificate.")),
    ]
    how = Message(
        "Work at 20 ±0.5 °C, with an indicator that reads to {step:g} mm. Under Found, write the "
        "size of the fault plus the uncertainty of its measurement, in µm or in minutes of angle. "
        "Multiply it by the factor. If the sum is more than the drawing allows, correct the gauge, "
        "or accept a larger uncertainty for every rotor.",
        step=TEST_RESOLUTION,
    )
    document = Document(title, subject)
    document.add(
        Facts(
            [(Message("Number of the gauge"), _BLANK), (Message("Number of the master"), _BLANK)]
        ),
        Heading(Message("Checks of the mechanism")),
        _function_checks(layout),
        Heading(Message("Error as built")),
        Text(how),
        _error_table(layout),
        Heading(Message("For {table} in the design file, in mm", table=f"[gauge.{layout.rotor}]")),
        Table(
            [Message("Key in the design file"), Message("Value"), Message("Source")],
            [[key, _BLANK, source] for key, source in results],
            "lll",
        ),
        Signatures([Message("Toolmaker"), Message("Quality manager")]),
    )
    return document
