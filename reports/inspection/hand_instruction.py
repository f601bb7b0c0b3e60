"""The instruction for measuring by hand, on one page for the bench."""

from metrology.design import RotorDesign
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS, HandSize, one_size_pin
from metrology.geometry.rotor_set import ROTORS
from metrology.measurement.estimate import all_hand_sizes
from metrology.message import Message
from reports.design.hand_pictures import hand_sketches
from reports.document.content import Document, Figures, Table, Text, mm


def how_to_take(design: RotorDesign, size: HandSize) -> str:
    """Return the sentences that tell an inspector how to take one size."""
    pin = design.pin_diameter
    if len(size.pins) == 1:
        return Message(
            "Lay a pin of {pin:g} mm in a valley. Measure from the pin to the opposite tip, and "
            "take the largest reading.",
            pin=pin,
        )
    if size.pins:
        return Message(
            "Lay two pins of {pin:g} mm in opposite valleys. Measure over both, and take the "
            "largest reading.",
            pin=pin,
        )
    return {
        "over_tips": Message(
            "Measure over two teeth that are as far apart as can be. Turn the rotor a little "
            "between the anvils, and take the largest reading."
        ),
        "between_rollers": Message(
            "Set the bore gauge between two rollers that are as far apart as can be, so that it "
            "presses them into their pockets. Take the smallest reading."
        ),
        "roller_diameter": Message(
            "Take a roller out, measure it, and put it back into the same pocket."
        ),
    }[size.name]


def _one_size_text(design: RotorDesign) -> str:
    if (pin := one_size_pin(design.rotors)) is None:
        return Message("For this design no pin makes one size enough, so take both.")
    return Message(
        "With a pin of {pin:g} mm, the size over pins would be enough for an inner rotor, if that "
        "pin rests on the working surface. Enter such a pin in the design before you use it.",
        pin=pin,
    )


def hand_instruction(design: RotorDesign) -> Document:
    """Return the page: where the anvils and the pin go, and how often each size is read."""
    document = Document(Message("Measuring by hand"), design.name, one_page=True)
    rows = [
        [
            HAND_SIZE_WORDS[size.name],
            mm(size.nominal),
            str(size.positions),
            how_to_take(design, size),
        ]
        for size in all_hand_sizes(design)
    ]
    header = [Message("Size"), Message("Nominal"), Message("Readings"), Message("How to take it")]
    sentences = (
        Message(
            "Clean the rotor, let it reach the temperature of the instrument, and check the "
            "instrument on gauge blocks. After each reading, turn the rotor by one tooth or "
            "roller. Fewer readings are allowed, but they make the uncertainty larger and give "
            "fewer pairs."
        ),
        Message(
            "These sizes give an estimate of the mean П. They cannot show the form error, so check "
            "the gap of each motor with feelers."
        ),
        _one_size_text(design),
    )
    document.add(
        Figures([sketch for kind in ROTORS for sketch in hand_sketches(design, kind)]),
        Table(header, rows, "lrrl"),
        *map(Text, sentences),
    )
    return document
