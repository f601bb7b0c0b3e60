"""A list of pairs as JSON, as spreadsheet rows and as printed tables."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from gauges.files.write_spreadsheet import CellValue
from metrology.matching.pair import RotorPair
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message, counted
from reports.document.content import Banner, Barcode, Block, Cell, Heading, Table, Text, TickBox, mm

_MOST_NOTES_IN_A_CELL = 50  # a spreadsheet's cell holds 32,767 characters


def pair_json(pair: RotorPair) -> dict[str, Any]:
    """One pair. Its gaps are those after any change of rollers."""
    least, greatest = pair.end_clearance or (None, None)
    return {
        "inner": pair.inner.serial,
        "outer": pair.outer.serial,
        "gap_min": pair.gap_min,
        "gap_max": pair.gap_max,
        "guard_band": pair.guard_band,
        "roller_grade": pair.roller_grade,
        "estimated": pair.estimated,
        "end_clearance_min": least,
        "end_clearance_max": greatest,
    }


def end_clearance_text(pair: RotorPair) -> str:
    """A pair's end clearance in mm, or nothing if its widths were not measured."""
    return " … ".join(dict.fromkeys(mm(end, 3) for end in pair.end_clearance or ()))


def grade_text(roller_grade: float) -> str:
    """A grade as the assembler reads it."""
    if not roller_grade:
        return Message("as fitted")
    return Message("{grade:+g} µm", grade=roller_grade * 1000)


def roller_sets(pairs: Iterable[RotorPair]) -> dict[float, int]:
    """The number of sets to draw of each grade, by rising grade. One set fills one outer rotor."""
    return dict(sorted(Counter(pair.roller_grade for pair in pairs if pair.roller_grade).items()))


def roller_sets_json(pairs: Iterable[RotorPair]) -> list[dict[str, Any]]:
    """The sets to draw, each with `roller_grade` and `sets`."""
    return [{"roller_grade": grade, "sets": sets} for grade, sets in roller_sets(pairs).items()]


def roller_set_rows(pairs: Iterable[RotorPair]) -> list[list[CellValue]]:
    """The sets to draw, as spreadsheet rows under a header."""
    rows: list[list[CellValue]] = [[grade, sets] for grade, sets in roller_sets(pairs).items()]
    return [["roller_grade", "sets"], *rows]


def roller_set_blocks(pairs: Iterable[RotorPair], rollers_in_a_set: int) -> list[Block]:
    """The sets to draw from the store, with their total. It is empty where no rollers change."""
    sets = roller_sets(pairs)
    if not sets:
        return []
    counts = [(grade_text(grade), count) for grade, count in sets.items()]
    counts.append((Message("All grades"), sum(sets.values())))
    return [
        Heading(Message("Roller sets to draw")),
        Table(
            [Message("Grade"), Message("Sets"), Message("Rollers")],
            [[name, str(count), str(count * rollers_in_a_set)] for name, count in counts],
            "lrr",
        ),
        Text(
            Message(
                "A grade is the diameter of the new rollers minus that of the fitted ones. Change "
                "all the rollers of the outer rotor. The gaps listed are those after the change."
            )
        ),
    ]


def first_notes(notes: Sequence[str], most: int) -> list[str]:
    """Return the first `most` notes, and then one that counts those left out."""
    if len(notes) <= most:
        return list(notes)
    rest = counted(
        "… and {n} more note, which --json lists.",
        "… and {n} more notes, which --json lists.",
        n=len(notes) - most,
    )
    return [*notes[:most], rest]


def notes_cell(notes: Iterable[str]) -> str | None:
    """Notes as the text of one cell, each said once."""
    return "; ".join(first_notes(list(dict.fromkeys(notes)), _MOST_NOTES_IN_A_CELL)) or None


def with_general_notes(rows: list[list[CellValue]], notes: Sequence[str]) -> list[list[CellValue]]:
    """Add the column `general_notes`. Its first cell holds the notes on the whole table."""
    column = ["general_notes", notes_cell(notes), *[None] * len(rows)]
    return [[*row, cell] for row, cell in zip(rows, column, strict=False)]


def pair_rows(
    pairs: Sequence[RotorPair], parts: Iterable[JudgedPart], notes: Sequence[str] = ()
) -> list[list[CellValue]]:
    """Spreadsheet rows under a header.

    `parts` must hold the rotors of the pairs. Each row carries the reasons and notes of its two
    rotors. `notes` concern the whole list.
    """
    said = {part.measurement.serial: (*part.reasons, *part.notes) for part in parts}
    rows: list[list[CellValue]] = [
        ["inner", "outer", "gap_min", "gap_max", "guard_band", "roller_grade", "notes"]
    ]
    for pair in pairs:
        inner, outer = pair.inner.serial, pair.outer.serial
        lengths = (round(length, 5) for length in (pair.gap_min, pair.gap_max, pair.guard_band))
        remarks = notes_cell(said[inner] + said[outer])
        rows.append([inner, outer, *lengths, pair.roller_grade, remarks])
    rows = with_general_notes(rows, notes)
    if any(pair.end_clearance for pair in pairs):
        rows[0] += ["end_clearance_min", "end_clearance_max"]
        for row, pair in zip(rows[1:], pairs, strict=True):
            row += [round(end, 5) for end in pair.end_clearance or ()]
    return rows


def pairs_table(
    pairs: Sequence[RotorPair], *, printed: bool, numbers: Sequence[int] | None = None
) -> Table:
    """The pairs, numbered from 1 or by `numbers`. For print it has barcodes and tick boxes.

    The column of rollers is there only where some pair needs a change.
    """
    graded = any(pair.roller_grade for pair in pairs)
    columns = [("№", "r"), (Message("Inner rotor"), "l"), (Message("Outer rotor"), "l")]
    if graded:
        columns.append((Message("Rollers"), "l"))
    columns += [(Message("Gap min"), "r"), (Message("Gap max"), "r")]
    if has_ends := any(pair.end_clearance for pair in pairs):
        columns.append((Message("End clearance"), "r"))
    if estimated := any(pair.estimated for pair in pairs):
        columns.append((Message("Gap is"), "l"))
    if printed:
        columns.append((Message("Built"), "l"))
    rows = []
    for number, pair in zip(numbers or range(1, len(pairs) + 1), pairs, strict=True):
        row: list[Cell] = [str(number)]
        for rotor in (pair.inner, pair.outer):
            row.append(Barcode(rotor.serial) if printed else rotor.serial)
        if graded:
            rollers = grade_text(pair.roller_grade)
            row.append(Banner(rollers, "orange") if pair.roller_grade else rollers)
        row += [mm(pair.gap_min), mm(pair.gap_max)]
        if has_ends:
            row.append(end_clearance_text(pair))
        if estimated:
            row.append(Message("an estimate") if pair.estimated else Message("measured"))
        if printed:
            row.append(TickBox())
        rows.append(row)
    return Table([title for title, _ in columns], rows, "".join(side for _, side in columns))
