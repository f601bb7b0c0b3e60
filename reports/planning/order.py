"""A work order as JSON, on the terminal, on paper and as a spreadsheet."""

from typing import Any

from gauges.files.write_spreadsheet import CellValue, to_file
from metrology.history.work_order import LINE_WORDS, Line, WorkOrder
from metrology.matching.pair import PairRule, RotorPair
from metrology.message import Message, led_by
from reports.document.content import (
    Banner,
    Block,
    Document,
    Facts,
    Heading,
    Signatures,
    Table,
    Text,
)
from reports.inspection.pairs import (
    grade_text,
    pair_json,
    pair_rows,
    pairs_table,
    roller_set_blocks,
    roller_sets_json,
)


def order_json(order: WorkOrder) -> dict[str, Any]:
    """`pairs` are as `match` gives them, each with its line's number and state."""
    return {
        "order": order.number,
        "design": order.design.name,
        "issued": order.issued.at.isoformat(),
        "by": order.issued.by,
        "cancelled": order.cancelled is not None,
        "pairs": [
            pair_json(line.pair)
            | {
                "line": line.number,
                "state": line.state,
                "problem": line.cause,
                "replacement": line.replacement and pair_json(line.replacement),
            }
            for line in order.lines
        ],
        "roller_sets": roller_sets_json(line.pair for line in order.lines),
        "notes": _notes(order),
    }


def _notes(order: WorkOrder) -> list[str]:
    """The order's own notes, then each different note on its rotors."""
    on_rotors = (note for line in order.lines for part in line.parts for note in part.notes)
    return list(dict.fromkeys([*order.notes, *on_rotors]))


def offer_text(pair: RotorPair | None) -> str:
    """A replacement in words."""
    if pair is None:
        return Message("none in the free stock")
    both = f"{pair.inner.serial} + {pair.outer.serial}"
    return led_by(both, grade_text(pair.roller_grade)) if pair.roller_grade else both


def _warnings(order: WorkOrder) -> list[Block]:
    if order.cancelled:
        text = Message(
            "Cancelled by {by} on {day}: {reason}",
            by=order.cancelled.by,
            day=f"{order.cancelled.at:%Y-%m-%d %H:%M}",
            reason=order.cancelled.reason,
        )
        return [Banner(text, "red")]
    if not order.stopped:
        return []
    rows = [
        [str(line.number), line.cause or "", offer_text(line.replacement)] for line in order.stopped
    ]
    return [
        Banner(Message("Do not build these lines"), "red"),
        Table(["№", Message("Reason"), Message("Replacement on offer")], rows, "rll"),
    ]


def _document(order: WorkOrder, pairs: Table) -> Document:
    facts = [
        (Message("Issued"), f"{order.issued.at:%Y-%m-%d %H:%M}"),
        (Message("Planner"), order.issued.by),
        (Message("Motors"), str(len(order.lines))),
        (Message("Gap window, mm"), str(PairRule.of(order.design).window)),
    ]
    title = Message("Work order {number}", number=order.number)
    document = Document(title, order.design.name, issued=order.changed)
    document.add(*_warnings(order), Facts(facts))
    if notes := _notes(order):
        document.add(Heading(Message("Notes")), *map(Text, notes))
    rollers = order.design.rotors.outer.teeth
    document.add(*roller_set_blocks([line.pair for line in order.lines], rollers))
    document.add(Heading(Message("Pairs")), pairs)
    return document


def _pairs(order: WorkOrder, *, printed: bool) -> Table:
    numbers = [line.number for line in order.lines]
    return pairs_table([line.pair for line in order.lines], printed=printed, numbers=numbers)


def _with_column(table: Table, title: str, cells: list[str | Banner]) -> Table:
    rows = [[*row, cell] for row, cell in zip(table.rows, cells, strict=True)]
    return Table([*table.header, title], rows, table.align + "l")


def _state(line: Line) -> str | Banner:
    word = LINE_WORDS[line.state]
    return Banner(word, "red") if line.state == "stopped" else word


def order_summary(order: WorkOrder) -> Document:
    """For the terminal, with the state of each line."""
    states = [_state(line) for line in order.lines]
    return _document(order, _with_column(_pairs(order, printed=False), Message("State"), states))


def order_printout(order: WorkOrder) -> Document:
    """For the assembler. It is the same every time, until a line is stopped or changed."""
    table = _pairs(order, printed=True)
    if order.stopped:
        stops = [_state(line) if line.state == "stopped" else "" for line in order.lines]
        table = _with_column(table, "", stops)
    document = _document(order, table)
    document.add(Signatures([Message("Planner"), Message("Assembler")]))
    return document


def order_sheet(order: WorkOrder, suffix: str) -> bytes:
    """The lines as .csv or .xlsx."""
    parts = [part for line in order.lines for part in line.parts]
    header, *rows = pair_rows([line.pair for line in order.lines], parts, order.notes)
    table: list[list[CellValue]] = [["order", "line", "state", "problem", *header]]
    for line, row in zip(order.lines, rows, strict=True):
        table.append([order.number, line.number, line.state, line.cause, *row])
    return to_file(table, suffix, f"Order {order.number}")
