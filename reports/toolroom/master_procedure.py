"""The procedure for measuring a setting master."""

from gauges.patented.layout import Layout
from gauges.patented.master import MASTER_UNCERTAINTY, definition, formula, master_contacts
from metrology.message import Message
from reports.document.content import (
    Document,
    Facts,
    Figures,
    Heading,
    Series,
    Sketch,
    Table,
    Text,
    curve,
    mm,
)
from reports.document.language import ROTOR_WORDS


def _sketch(layout: Layout) -> Sketch:
    contacts, size = master_contacts(layout.rotors, layout.rotor), layout.working.loaded.size
    outline = layout.rotor_outline.points(size / 10) - layout.rotor_centre
    reach = float(outline.real.max()) + size
    x, y = [c.point.real for c in contacts], [c.point.imag for c in contacts]
    series = [
        curve(outline, "grey", closed=True),
        Series("line", [reach, 0, 0], [0, 0, reach], "blue"),
        Series("points", x, y, "red"),
    ]
    beside = [(c.point + 0.6 * size * c.normal, c.name) for c in contacts]
    labels = [(at.real, at.imag, name) for at, name in beside]
    return Sketch("", series, [*labels, (reach + size / 2, 0, "X"), (0, reach + size / 3, "Y")])


def procedure(layout: Layout, subject: str) -> Document:
    """What a measuring laboratory needs to certify the master of one gauge."""
    rotors, rotor = layout.rotors, layout.rotor
    low, main, high = layout.heights.certified
    header = [Message("Contact"), "X", "Y", Message("Normal X"), Message("Normal Y")]
    rows = [
        [c.name, mm(c.point.real), mm(c.point.imag), mm(c.normal.real, 5), mm(c.normal.imag, 5)]
        for c in master_contacts(rotors, rotor)
    ]
    base = (
        ""
        if layout.has_patent_base or not layout.working.surfaces.patent_applies
        else " --base concentric"
    )
    steps = [
        (
            Message("1. Prepare"),
            Message("Clean the master, and let it reach 20 ±0.2 °C. Lay it with its mark upwards."),
        ),
        (
            Message("2. Align"),
            Message(
                "Z = 0 is the lower face. The origin is the centre of the teeth. +X points at the "
                "mark, through the middle of position 1."
            ),
        ),
        (
            Message("3. Scan"),
            Message(
                "Scan the whole outline at Z = {low:g}, {main:g} and {high:g}, with points no more "
                "than 0.1 mm apart. The gauge touches at Z = {main:g}.",
                low=low,
                main=main,
                high=high,
            ),
        ),
        (
            Message("4. Export"),
            Message(
                "Save all the points in one file, with the columns x, y and z. State the expanded "
                "uncertainty of П: it should be {most:g} mm or less.",
                most=MASTER_UNCERTAINTY,
            ),
        ),
        (
            Message("5. Certify"),
            f"rotorqc master DESIGN SCAN{base} --cmm-uncertainty U --pdf master.pdf",
        ),
        (
            Message("6. Record"),
            Message(
                "Engrave П on the top face, and copy the certificate's two lines into the design "
                "file. Certify the master again every year, and after any damage."
            ),
        ),
    ]
    title = Message("How to measure the master: {rotor} rotor", rotor=ROTOR_WORDS[rotor])
    document = Document(title, subject)
    document.add(
        Heading(Message("Definition")),
        Text(definition(rotors, rotor)),
        Figures([_sketch(layout)]),
        Table(header, rows, "lrrrr"),
        Text(formula(rotors, rotor)),
        Heading(Message("Steps")),
        Facts(steps),
    )
    return document
