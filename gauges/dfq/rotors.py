"""The rotors in a DFQ file, as a table for the reader of readings."""

from collections.abc import Mapping, Sequence

from gauges.dfq.content import Characteristic, DfqValue
from gauges.files.cell_marks import FileRow
from gauges.files.split_cells import Grid
from gauges.files.text import fold
from gauges.tables.words import any_key_named, rotor_mentioned, words_of
from metrology.errors import InputError
from metrology.message import Message, counted, listed

_HEADER = (
    *("serial", "position", "value", "unit", "lot", "operator", "time", "verdict", "reasons"),
    *("uncertainty", "rotor"),
)


def rotor_table(
    file: str,
    characteristics: Mapping[int, Characteristic],
    unit: str | None,
    sizes: Sequence[str] = (),
) -> tuple[Grid, list[str]]:
    """A row for each value of a characteristic that is named as a position; and notes.

    `unit` is for characteristics that state none. One that is named after one of the further
    `sizes` gets a column.
    """
    named = {
        n: size
        for n, c in characteristics.items()
        for size in sizes
        if fold(size) in map(fold, c.names)
    }
    positions = {
        n: at for n, c in characteristics.items() if n not in named and (at := _position(c))
    }
    if not positions:
        raise InputError(
            Message(
                "{file}: no characteristic is named as a position, such as PI1 or Tooth 1. Rename "
                "them; for other sizes use rotorqc study.",
                file=file,
            )
        )
    rows: list[FileRow] = []
    invalid = 0
    for n, position in positions.items():
        characteristic = characteristics[n]
        rotor = rotor_of(characteristic)
        invalid += sum(value.is_invalid for value in characteristic.values)
        rows += [
            (
                value.line,
                [
                    value.serial or "",
                    str(position),
                    *_cells(value, characteristic.unit or unit),
                    rotor,
                ],
            )
            for value in characteristic.values
            if value.value is not None
        ]
    if nameless := [line for line, cells in rows if not cells[0]]:
        raise InputError(
            Message(
                "{file}, line {line}: this value has no serial (K0014). Export the serials too.",
                file=file,
                line=min(nameless),
            )
        )
    rows.sort(key=lambda row: row[0])
    header = list(_HEADER if any(cells[-1] for _, cells in rows) else _HEADER[:-1])
    if all(_is_ours(characteristics[n]) for n in positions):
        header[header.index("value")] = "pi"
    columns = list(dict.fromkeys(named.values()))
    rows = [(line, cells[: len(header)]) for line, cells in rows]
    for n, size in named.items():
        before = [""] * (len(header) - 1 + columns.index(size))
        rows += [
            (
                value.line,
                [
                    value.serial or "",
                    *before,
                    f"{value.value!r} {characteristics[n].unit or unit or 'mm'}",
                ],
            )
            for value in characteristics[n].values
            if value.value is not None
        ]
    header += columns
    notes = [invalid_note(invalid)] if invalid else []
    if others := [
        " ".join(c.names) for n, c in characteristics.items() if n not in (*positions, *named)
    ]:
        names = listed(list(dict.fromkeys(others)), 20)
        notes.append(Message("{file}: characteristics not used: {names}", file=file, names=names))
    return Grid(file, [(0, header), *rows].__iter__), notes


def invalid_note(count: int) -> str:
    """The note on values that their attribute forbids using."""
    return counted(
        "{n} value is marked as not valid (K0002), and is left out.",
        "{n} values are marked as not valid (K0002), and are left out.",
        n=count,
    )


def _position(characteristic: Characteristic) -> int | None:
    """A bare number in K2001 only counts the characteristics, so a word must go with it."""
    for words in map(words_of, characteristic.names):
        keys = ("position", "pi", "reading")
        if words.number and any(any_key_named(word, keys) for word in words.name.split()):
            return words.number
    return None


def _is_ours(characteristic: Characteristic) -> bool:
    return characteristic.fields.get("K2002", "").startswith("Complex parameter, position")


def rotor_of(characteristic: Characteristic) -> str:
    """`inner` or `outer`, if a name of the characteristic or of its part says so; else empty."""
    names = [*characteristic.names, *(characteristic.part.get(k, "") for k in ("K1001", "K1002"))]
    # The design's name may have either word in it; our own file has the rotor's kind last.
    texts = [*(name.rpartition(" ")[2] for name in names), *names]
    return next(filter(None, (rotor_mentioned(fold(text)) for text in texts)), "")


def _cells(value: DfqValue, unit: str | None) -> list[str]:
    remarks = value.remarks
    return [
        repr(value.value),
        unit or "mm",
        value.batch or "",
        value.operator or "",
        value.time.isoformat() if value.time else "",
        remarks.get("verdict", ""),
        remarks.get("notes", "") if remarks else value.fields.get("K0009", ""),
        remarks.get("U", ""),
    ]
