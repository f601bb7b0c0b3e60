"""A roller for each pocket: the grades for some rings, with a picture of each for the bench."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from metrology.design import RotorDesign
from metrology.geometry.contours import Contour, rim_radius
from metrology.lot import Lot
from metrology.matching.reroller import Rerolling
from metrology.message import Message, led_by
from reports.document.content import Document, Figures, Result, Sketch, Table, Text, curve, mm, um
from reports.inspection.lot import remark_blocks
from reports.inspection.pairs import grade_text

_HOW = (
    Message(
        "A grade is the new roller's diameter minus that of the ring's first rollers. Position 1 "
        "lies between rollers 1 and 2, and the numbers run as the ring was turned in the gauge."
    ),
    Message(
        "This is a rework. The form error after it is calculated, so measure the ring again, and "
        "say that you did: that result counts. Mark the ring, because its rollers now differ."
    ),
)


def _sketch(design: RotorDesign, one: Rerolling) -> Sketch:
    """Return the ring with each roller's number, and the grade of those that are changed."""
    ring, rim = design.rotors.outer, rim_radius(design.rotors)
    series, labels = [curve(Contour.circle(0, rim).points(rim / 30), "grey", closed=True)], []
    for n, (centre, grade) in enumerate(zip(ring.centres().tolist(), one.grades, strict=True), 1):
        is_new = grade != one.ring.roller_grade
        points = Contour.circle(centre, ring.roller_radius).points(ring.roller_radius / 8)
        series.append(curve(points, "orange" if is_new else "grey", closed=True))
        inside = centre * (1 - 1.7 * ring.roller_radius / ring.pitch_radius)
        labels.append((inside.real, inside.imag, str(n)))
        labels += [(centre.real, centre.imag, f"{1000 * grade:+g}")] * is_new
    first = np.exp(1j * ring.half_pitch) * np.array([ring.pitch_radius, 1.08 * rim])
    series.append(curve(first, "blue", Message("position 1")))
    return Sketch(Message("{serial}: new rollers, µm", serial=one.ring.serial), series, labels)


def reroller_result(lot: Lot, chosen: Sequence[Rerolling], left_out: dict[str, str]) -> Result:
    """Return the grades of each ring. `left_out` has the reason for each ring that gets none."""
    rows = [
        [
            one.ring.serial,
            " ".join(
                f"{1000 * grade:+g}" if grade != one.ring.roller_grade else "·"
                for grade in one.grades
            ),
            um(one.ring.form_error),
            um(one.form_error_after),
            f"{mm(min(one.pi_after))} … {mm(max(one.pi_after))}",
        ]
        for one in chosen
    ]
    header = [Message("Serial"), Message("Grades from roller 1 on, µm"), Message("Form, µm")]
    header += [Message("Form after, µm"), Message("П after")]
    to_draw = Counter(g for one in chosen for g in one.grades if g != one.ring.roller_grade)
    notes = [*_HOW, *(led_by(serial, reason) for serial, reason in left_out.items())]
    document = Document(Message("A roller for each pocket"), lot.design.name, inputs=lot.inputs)
    document.add(*map(Text, notes), Table(header, rows, "llrrr"))
    if to_draw:
        counts = [[grade_text(grade), str(count)] for grade, count in sorted(to_draw.items())]
        document.add(Table([Message("Grade"), Message("Rollers")], counts, "lr"))
        document.add(
            Figures([_sketch(lot.design, one) for one in chosen if one.changes], columns=3)
        )
    document.add(*remark_blocks(lot))
    figures = {
        "rotors": [
            {
                "serial": one.ring.serial,
                "grades": one.grades,
                "form_error": one.ring.form_error,
                "form_error_after": one.form_error_after,
                "pi_after": one.pi_after,
            }
            for one in chosen
        ],
        "left_out": [{"serial": serial, "reason": reason} for serial, reason in left_out.items()],
        "notes": [*_HOW, *lot.remarks()],
    }
    return Result(figures, document)
