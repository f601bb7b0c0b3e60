"""A lot's results for other programs: xlsx, CSV and Q-DAS DFQ."""

from collections.abc import Iterator

from gauges.tables.spreadsheet import Value, to_file
from metrology.design import Design
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.verdict import Part
from reports.lot import part_json

_COLUMNS = (
    "serial",
    "rotor",
    "lot",
    "operator",
    "time",
    "verdict",
    "pi_min",
    "pi_max",
    "form_error",
    "uncertainty",
)


def export_lot(lot: Lot, suffix: str) -> bytes:
    if suffix == ".dfq":
        return to_dfq(lot)
    positions = range(1, lot.design.rotors.outer.teeth + 1)
    rows: list[list[Value]] = [[*_COLUMNS, "reasons", *(f"pi_{n}" for n in positions)]]
    for part in lot.parts:
        found = part_json(part)
        row = [*(found[key] for key in _COLUMNS), "; ".join(part.reasons), *found["pi"]]
        rows.append([round(value, 6) if isinstance(value, float) else value for value in row])
    return to_file(rows, suffix, "Rotors")


def to_dfq(lot: Lot) -> bytes:
    """One part for each kind of rotor: П at each position, then the form error.

    No key addresses `/0`, and each part's values follow it, since readers in the wild need that.
    """
    lines: list[str] = []
    count = 0
    for number, rotor in enumerate((rotor for rotor in ROTORS if lot.of(rotor)), 1):
        lines += [
            f"K1001/{number} {lot.design.name[:24]} {rotor}",
            f"K1002/{number} {lot.design.name[:66]}, {rotor} rotor",
        ]
        described = list(_characteristics(lot.design, rotor))
        for n, fields in enumerate(described, count + 1):
            lines += _lines(n, fields)
        for part in lot.of(rotor):
            for n, fields in enumerate(_values(part), count + 1):
                lines += _lines(n, fields)
        count += len(described)
    text = "".join(f"{line}\r\n" for line in (f"K0100 {count}", *lines))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _lines(n: int, fields: dict[str, Value]) -> list[str]:
    return [
        f"{key}/{n} {value:.6f}" if isinstance(value, float) else f"{key}/{n} {value}"
        for key, value in fields.items()
        if value is not None
    ]


def _characteristics(design: Design, rotor: Rotor) -> Iterator[dict[str, Value]]:
    limits, nominal = design.of(rotor).limits, design.rotors.nominal_pi(rotor)
    common: dict[str, Value] = {"K2004": 0, "K2022": 4, "K2142": "mm"}
    for n in range(1, design.rotors.positions(rotor) + 1):
        names: dict[str, Value] = {
            "K2001": f"PI{n}",
            "K2002": f"Complex parameter, position {n}",
            "K2101": nominal,
        }
        yield (
            names
            | common
            | {
                "K2110": limits.pi_min,
                "K2111": limits.pi_max,
                "K2120": int(limits.pi_min is not None),
                "K2121": int(limits.pi_max is not None),
            }
        )
    form: dict[str, Value] = {
        "K2001": "FORM",
        "K2002": "Form error",
        "K2101": 0.0,
        "K2110": 0.0,
        "K2120": 2,
    }
    yield form | common | {"K2111": limits.form_max, "K2121": int(limits.form_max is not None)}


def _values(part: Part) -> Iterator[dict[str, Value]]:
    m = part.measurement
    for value in (*m.pi, None if None in m.pi else m.form_error):
        yield {
            "K0001": 0.0 if value is None else value,
            "K0002": 255 if value is None else 0,
            "K0004": f"{m.time:%d.%m.%Y/%H:%M:%S}" if m.time else None,
            "K0006": m.lot and f"#{m.lot}",
            "K0014": m.serial,
        }
