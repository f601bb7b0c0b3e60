"""The contents of a DFQ file."""

from collections.abc import Mapping

from gauges.dfq.content import Characteristic
from gauges.dfq.rotors import invalid_note
from gauges.files.write_spreadsheet import CellValue
from metrology.message import Message
from reports.document.content import Document, Result, Table, figure


def dfq_study(characteristics: Mapping[int, Characteristic]) -> Result:
    """A list of the characteristics, with every field in the JSON."""
    entries = [
        {
            "number": n,
            "part": c.part,
            "fields": c.fields,
            "lower": c.limit(upper=False),
            "upper": c.limit(upper=True),
            "values": [
                {"value": v.value, "time": v.time and v.time.isoformat(), "fields": v.fields}
                for v in c.values
            ],
        }
        for n, c in characteristics.items()
    ]
    rows = [
        [
            str(n),
            c.part.get("K1001", ""),
            " ".join(c.names),
            figure(c.limit(False), 7),
            figure(c.limit(True), 7),
            c.unit,
            str(len(c.values)),
        ]
        for n, c in characteristics.items()
    ]
    header = ["№", "K1001", "K2001, K2002", "K2110", "K2111", "K2142", Message("Values")]
    document = Document("Q-DAS DFQ", blocks=[Table(header, rows, "rllrrlr")])
    result = Result({"characteristics": entries}, document)
    invalid = sum(value.is_invalid for c in characteristics.values() for value in c.values)
    return result.warn(invalid_note(invalid)) if invalid else result.warn()


def dfq_rows(characteristics: Mapping[int, Characteristic]) -> list[list[CellValue]]:
    """A table with a row for each value."""
    rows: list[list[CellValue]] = [
        ["part", "characteristic", "value", "unit", "time", "lot", "serial", "notes"]
    ]
    return rows + [
        [
            c.part.get("K1001"),
            " ".join(c.names),
            v.value,
            c.unit or None,
            str(v.time) if v.time else None,
            v.batch,
            v.serial,
            v.fields.get("K0009"),
        ]
        for c in characteristics.values()
        for v in c.values
    ]
