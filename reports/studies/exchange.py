"""The contents of a DFQ file."""

from collections.abc import Mapping

from gauges.dfq import Characteristic
from gauges.tables.spreadsheet import Value
from metrology.message import Message
from reports.content import Document, Result, Table, figure


def dfq_study(found: Mapping[int, Characteristic]) -> Result:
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
        for n, c in found.items()
    ]
    rows = [
        [
            str(n),
            c.part.get("K1001", ""),
            " ".join(c.names),
            figure(c.limit(False), 7),
            figure(c.limit(True), 7),
            c.fields.get("K2142", ""),
            str(len(c.values)),
        ]
        for n, c in found.items()
    ]
    header = ["№", "K1001", "K2001, K2002", "K2110", "K2111", "K2142", Message("Values")]
    return Result(
        {"characteristics": entries}, Document("Q-DAS DFQ", blocks=[Table(header, rows, "rllrrlr")])
    )


def dfq_rows(found: Mapping[int, Characteristic]) -> list[list[Value]]:
    rows: list[list[Value]] = [["part", "characteristic", "value", "unit", "time", "lot", "serial"]]
    return rows + [
        [
            c.part.get("K1001"),
            " ".join(c.names),
            v.value,
            c.fields.get("K2142"),
            str(v.time) if v.time else None,
            v.batch,
            v.serial,
        ]
        for c in found.values()
        for v in c.values
    ]
