"""Writing a lot as DFQ."""

from collections.abc import Iterator, Sequence

from gauges.files.write_spreadsheet import CellValue
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import JudgedPart

_Fields = dict[str, CellValue]
_BATCH_LENGTH, _SERIAL_LENGTH, _TEXT_LENGTH = 14, 40, 255  # of K0006, K0014 and any text
_SHORTEST_PHRASE = 9  # room for the word SIMULATED


def to_dfq(lot: Lot) -> bytes:
    """One part for each kind of rotor: П by position, the form error, any estimate, and the sizes.

    No key addresses `/0`, and each part's values follow it, because other readers need that.
    """
    lines: list[str] = []
    count = 0
    for number, rotor in enumerate((rotor for rotor in ROTORS if lot.of(rotor)), 1):
        part_fields: _Fields = {
            "K1001": f"{lot.design.name[:24]} {rotor}",
            "K1002": f"{lot.design.name[:66]}, {rotor} rotor",
            "K1900": _fitted(lot.notes, _TEXT_LENGTH) or None,
        }
        lines += _lines(number, part_fields)
        by_hand = any(part.measurement.estimated for part in lot.of(rotor))
        described = list(_characteristics(lot.design, rotor, by_hand))
        for n, fields in enumerate(described, count + 1):
            lines += _lines(n, fields)
        for part in lot.of(rotor):
            remarks = _remarks(part)
            for n, value in _values(lot.design, part, by_hand):
                lines += _lines(count + n, _fields(value, part.measurement, remarks))
        count += len(described)
    text = "".join(f"{line}\r\n" for line in (f"K0100 {count}", *lines))
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _lines(n: int, fields: _Fields) -> list[str]:
    return [
        f"{key}/{n} {value:.6f}" if isinstance(value, float) else f"{key}/{n} {value}"
        for key, value in fields.items()
        if value is not None
    ]


def _characteristics(design: RotorDesign, rotor: Rotor, by_hand: bool) -> Iterator[_Fields]:
    limits, nominal = design.of(rotor).limits, design.rotors.nominal_pi(rotor)
    common: _Fields = {"K2004": 0, "K2022": 4, "K2142": "mm"}
    for n in range(1, design.rotors.positions(rotor) + 1):
        yield {
            "K2001": f"PI{n}",
            "K2002": f"Complex parameter, position {n}",
            "K2101": nominal,
            **common,
            **_limits(limits.pi_min, limits.pi_max),
        }
    yield {
        "K2001": "FORM",
        "K2002": "Form error",
        "K2101": 0.0,
        **common,
        "K2110": 0.0,
        "K2111": limits.form_max,
        "K2120": 2,  # zero is a natural boundary
        "K2121": int(limits.form_max is not None),
    }
    if by_hand:
        names: _Fields = {"K2001": "ESTIMATE", "K2002": "Mean complex parameter, from hand sizes"}
        yield {**names, "K2101": nominal, **common, **_limits(limits.pi_min, limits.pi_max)}
    for size in design.of(rotor).sizes:
        yield {"K2001": size.name, "K2101": size.nominal, **common, **_limits(size.min, size.max)}


def _limits(least: float | None, greatest: float | None) -> _Fields:
    return {
        "K2110": least,
        "K2111": greatest,
        "K2120": int(least is not None),
        "K2121": int(greatest is not None),
    }


def _values(
    design: RotorDesign, part: JudgedPart, by_hand: bool
) -> Iterator[tuple[int, float | None]]:
    """Yield each value with the number of its characteristic. A size may have several."""
    measured = part.measurement
    is_whole, count = None not in measured.pi, design.rotors.positions(measured.rotor)
    values = [*((None,) * count if measured.estimated else measured.pi)]
    values.append(measured.known_form_error if is_whole else None)
    if by_hand:
        values.append(measured.pi_mean if is_whole and measured.estimated else None)
    yield from enumerate(values, 1)
    for n, size in enumerate(design.of(measured.rotor).sizes, len(values) + 1):
        yield from ((n, value) for value in measured.sizes.get(size.name) or (None,))


def _fields(value: float | None, measured: Measurement, remarks: str) -> _Fields:
    return {
        "K0001": 0.0 if value is None else value,
        "K0002": 255 if value is None else 0,
        "K0004": f"{measured.time:%d.%m.%Y/%H:%M:%S}" if measured.time else None,
        "K0006": measured.lot and f"#{measured.lot}"[:_BATCH_LENGTH],
        "K0009": remarks,
        "K0014": measured.serial[:_SERIAL_LENGTH],
    }


def _remarks(part: JudgedPart) -> str:
    """The text of a value: the verdict, what it rests on, and whatever its own key cannot hold."""
    measured = part.measurement
    fields = {"verdict": part.verdict, "U": f"{measured.uncertainty:.6f}"}
    if len(measured.serial) > _SERIAL_LENGTH:
        fields["serial"] = measured.serial
    if measured.lot and len(measured.lot) >= _BATCH_LENGTH:
        fields["lot"] = measured.lot
    if measured.operator:
        fields["operator"] = measured.operator[:30]
    text = " | ".join(f"{name}={_escaped(value)}" for name, value in fields.items())
    if phrases := [*part.notes, *part.reasons]:
        text += " | notes="
        text += _fitted([_escaped(phrase) for phrase in phrases], _TEXT_LENGTH - len(text))
    return text


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("|", "%7C")


def _fitted(phrases: Sequence[str], room: int) -> str:
    """The phrases on one line. The longest are cut first, so that the start of each one stays."""
    phrases = [" ".join(phrase.replace("П", "Pi").replace("µ", "u").split()) for phrase in phrases]
    most = max(map(len, phrases), default=0)
    while most > _SHORTEST_PHRASE and sum(min(len(p), most) + 2 for p in phrases) - 2 > room:
        most -= 1
    return "; ".join(phrase[:most] for phrase in phrases)[: max(room, _SHORTEST_PHRASE)]
