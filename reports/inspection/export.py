"""A lot's results for other programs: xlsx, CSV and Q-DAS DFQ."""

from collections.abc import Iterator
from itertools import zip_longest

from gauges.dfq.writing import to_dfq
from gauges.files.write_spreadsheet import CellValue, to_file
from metrology.design import REFERENCE_TEMPERATURE, RotorDesign
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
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
    for heading, cells in _size_columns(lot):
        for row, cell in zip(rows, [heading, *map(_rounded, cells)], strict=True):
            row.append(cell)
    return to_file(rows, suffix, "Rotors")


def _size_columns(lot: Lot) -> Iterator[tuple[str, list[float | None]]]:
    """Yield the heading and the cells of each estimate, and of each reading of a size."""
    measured = [part.measurement for part in lot.parts]
    if any(m.estimated and m.temperature_correction for m in measured):
        yield "temperature", [_temperature(lot.design, m) for m in measured]
    if any(m.estimated for m in measured):
        yield "estimated_pi_mean", [m.pi_mean if m.estimated else None for m in measured]
    for name in dict.fromkeys(name for m in measured for name in m.sizes):
        readings = list(zip_longest(*(_as_read(m, name) for m in measured)))
        for n, cells in enumerate(readings, 1):
            yield f"{name}_{n}" if len(readings) > 1 else name, list(cells)


def _as_read(m: Measurement, name: str) -> list[float]:
    """A row with a temperature has all its sizes at that temperature, as its hand sizes are."""
    is_corrected = m.estimated and name not in HAND_SIZE_WORDS
    growth = -m.temperature_correction / m.pi_mean if is_corrected else 0.0
    return [length * (1 + growth) for length in m.sizes.get(name, ())]


def _temperature(design: RotorDesign, m: Measurement) -> float | None:
    """Return the °C at which the hand sizes give this П again, with an instrument at 20 °C."""
    if not (m.estimated and m.temperature_correction):
        return None
    growth = -m.temperature_correction / m.pi_mean
    return round(REFERENCE_TEMPERATURE + growth / design.of(m.rotor).expansion, 2)


def _row(part: JudgedPart, count: int) -> list[CellValue]:
    measured = part.measurement
    by_position = () if measured.estimated else measured.pi
    row: list[CellValue] = [
        measured.serial,
        measured.rotor,
        measured.lot,
        measured.operator,
        measured.time.isoformat() if measured.time else None,
        part.verdict,
        measured.pi_min,
        measured.pi_max,
        measured.known_form_error,
        measured.uncertainty,
        "; ".join(part.reasons),
        *by_position,
        *[None] * (count - len(by_position)),
        "; ".join(part.notes),
        None,
    ]
    return list(map(_rounded, row))


def _rounded(value: CellValue) -> CellValue:
    return round(value, _DECIMALS) if isinstance(value, float) else value
