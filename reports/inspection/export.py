"""A lot's results for other programs: xlsx, CSV and Q-DAS DFQ."""

from gauges.dfq.writing import to_dfq
from gauges.files.write_spreadsheet import CellValue, to_file
from metrology.lot import Lot
from metrology.measurement.verdict import JudgedPart

_BEFORE_POSITIONS = (
    *("serial", "rotor", "lot", "operator", "time", "verdict"),
    *("pi_min", "pi_max", "form_error", "uncertainty", "reasons"),
)
_DECIMALS = 6
_LONGEST_CELL = 32_000  # characters; Excel holds little more


def export_lot(lot: Lot, suffix: str) -> bytes:
    """The file that `suffix` names. Each rotor keeps its verdict, its reasons and its notes.

    The notes on the whole lot stand in the first rotor's row of a table.
    """
    if suffix == ".dfq":
        return to_dfq(lot)
    count = lot.design.rotors.positions("outer")
    positions = [f"pi_{n}" for n in range(1, count + 1)]
    rows: list[list[CellValue]] = [[*_BEFORE_POSITIONS, *positions, "notes", "file_notes"]]
    rows += [_row(part, count) for part in lot.parts]
    if lot.notes and lot.parts:
        rows[1][-1] = "; ".join(lot.notes)[:_LONGEST_CELL]
    return to_file(rows, suffix, "Rotors")


def _row(part: JudgedPart, count: int) -> list[CellValue]:
    measured = part.measurement
    row: list[CellValue] = [
        measured.serial,
        measured.rotor,
        measured.lot,
        measured.operator,
        measured.time.isoformat() if measured.time else None,
        part.verdict,
        measured.pi_min,
        measured.pi_max,
        measured.form_error,
        measured.uncertainty,
        "; ".join(part.reasons),
        *measured.pi,
        *[None] * (count - len(measured.pi)),
        "; ".join(part.notes),
        None,
    ]
    return [round(value, _DECIMALS) if isinstance(value, float) else value for value in row]
