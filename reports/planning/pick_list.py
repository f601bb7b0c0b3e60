"""The pick list, the leftovers, and what would clear them."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gauges.tables.spreadsheet import Value, to_csv, to_xlsx
from metrology.lot import Lot
from metrology.matching.pairing import Matching
from metrology.matching.remedies import Order, Regrind, orders, regrinds
from metrology.message import Message
from reports.content import (
    Banner,
    Barcode,
    Block,
    Cell,
    Document,
    Facts,
    Figures,
    Heading,
    Plot,
    Rule,
    Series,
    Signatures,
    Table,
    Text,
    TickBox,
    mm,
    um,
)
from reports.language import ROTOR_WORDS
from reports.lot import remark_blocks

_MOST_CHARTED = 1500


@dataclass(frozen=True)
class Plan:
    lot: Lot
    matching: Matching

    @cached_property
    def orders(self) -> list[Order]:
        return orders(self.lot.design, self.matching)

    @cached_property
    def regrinds(self) -> list[Regrind]:
        return regrinds(self.lot.design, self.matching)

    @cached_property
    def remedies(self) -> dict[str, str]:
        """For each leftover that has one, what would clear it. A regrind is the quicker way."""
        found: dict[str, str] = {}
        for order in self.orders:
            found |= dict.fromkeys(
                order.mates,
                Message(
                    "make a mate with П {low:.4f} … {high:.4f}", low=order.pi_min, high=order.pi_max
                ),
            )
        for regrind in self.regrinds:
            text = Message(
                "regrind by {metal:.1f} µm all round (П {change:+.4f})",
                metal=regrind.metal * 1000,
                change=regrind.change,
            )
            if regrind.mate:
                text = Message("{regrind} to fit {mate}", regrind=text, mate=regrind.mate)
            found[regrind.rotor.serial] = text
        return found


def order_text(order: Order) -> str:
    facts = {"n": len(order.mates), "low": order.pi_min, "high": order.pi_max}
    if len(order.mates) == 1:
        return Message(
            "Make one {rotor} rotor with П between {low:.4f} and {high:.4f}.",
            rotor=ROTOR_WORDS[order.rotor],
            **facts,
        )
    if order.rotor == "inner":
        return Message("Make {n} inner rotors with П between {low:.4f} and {high:.4f}.", **facts)
    return Message("Make {n} outer rotors with П between {low:.4f} and {high:.4f}.", **facts)


def plan_json(plan: Plan) -> dict[str, Any]:
    matching = plan.matching
    return {
        "design": plan.lot.design.name,
        "window": asdict(matching.window),
        "pairs": [
            {
                "inner": pair.inner.serial,
                "outer": pair.outer.serial,
                "gap_min": pair.gap_min,
                "gap_max": pair.gap_max,
                "guard_band": pair.guard_band,
            }
            for pair in matching.pairs
        ],
        "unmatched": [
            {
                "serial": m.serial,
                "rotor": m.rotor,
                "reason": left.reason,
                "remedy": plan.remedies.get(m.serial),
            }
            for left in matching.unmatched
            for m in [left.part.measurement]
        ],
        "possible": matching.possible,
        "rms": matching.rms,
        "centring": "optimal" if matching.optimal else "near-optimal",
        "make": [
            {"rotor": o.rotor, "count": len(o.mates), "pi_min": o.pi_min, "pi_max": o.pi_max}
            for o in plan.orders
        ],
        "regrind": [
            {"serial": r.rotor.serial, "pi_change": r.change, "metal": r.metal, "mate": r.mate}
            for r in plan.regrinds
        ],
        "notes": plan.lot.remarks(),
        "refused": plan.lot.refused,
    }


def spreadsheets(plan: Plan, suffix: str) -> dict[str, bytes]:
    """The files by what to add to the name's stem. CSV holds one table, so it takes two files."""
    result = plan_json(plan)

    def rows(key: str, *columns: str) -> list[list[Value]]:
        cells = ([entry[column] for column in columns] for entry in result[key])
        return [
            list(columns),
            *([round(v, 5) if isinstance(v, float) else v for v in row] for row in cells),
        ]

    pairs = rows("pairs", "inner", "outer", "gap_min", "gap_max", "guard_band")
    left = rows("unmatched", "serial", "rotor", "reason", "remedy")
    if suffix == ".csv":
        return {"": to_csv(pairs), "-leftovers": to_csv(left)}
    sheets = {
        "Pick list": pairs,
        "Leftovers": left,
        "Make": rows("make", "rotor", "count", "pi_min", "pi_max"),
        "Regrind": rows("regrind", "serial", "pi_change", "metal", "mate"),
    }
    return {"": to_xlsx(sheets)}


def _summary(plan: Plan) -> list[Block]:
    matching = plan.matching
    centring = Message("optimal") if matching.optimal else Message("near-optimal")
    facts = [
        (Message("Most that the stock allows"), str(matching.possible)),
        (Message("Gap window, mm"), str(matching.window)),
        (Message("Mid gap from the centre, rms µm"), um(matching.rms)),
        (Message("Centring"), centring),
    ]
    banner = Message(
        "Pairs: {pairs}. Left over: {left}.",
        pairs=len(matching.pairs),
        left=len(matching.unmatched),
    )
    return [Banner(banner, "blue"), Facts(facts)]


def _leftovers(plan: Plan) -> list[Block]:
    rows = [
        (m.serial, ROTOR_WORDS[m.rotor], left.reason, plan.remedies.get(m.serial, ""))
        for left in plan.matching.unmatched
        for m in [left.part.measurement]
    ]
    header = [
        Message("Serial"),
        Message("Rotor"),
        Message("Reason"),
        Message("What would clear it"),
    ]
    blocks: list[Block] = (
        [Heading(Message("Leftovers")), Table(header, rows, "llll")] if rows else []
    )
    if plan.orders:
        blocks += [
            Heading(Message("What to make next")),
            *(Text(order_text(o)) for o in plan.orders),
        ]
    return blocks


def _pairs(plan: Plan, *, printed: bool) -> Table:
    header = [
        "№",
        Message("Inner rotor"),
        Message("Outer rotor"),
        Message("Gap min"),
        Message("Gap max"),
    ]
    rows: list[list[Cell]] = []
    for n, pair in enumerate(plan.matching.pairs, 1):
        serials = [Barcode(m.serial) if printed else m.serial for m in (pair.inner, pair.outer)]
        rows.append([str(n), *serials, mm(pair.gap_min), mm(pair.gap_max), *[TickBox()] * printed])
    return Table(header + [Message("Built")] * printed, rows, "rllrr" + "l" * printed)


def plan_summary(plan: Plan) -> Document:
    blocks = [
        _pairs(plan, printed=False),
        *_leftovers(plan),
        *remark_blocks(plan.lot),
        *_summary(plan),
    ]
    return Document(Message("Pick list"), plan.lot.design.name, blocks)


def _chart(matching: Matching) -> Plot:
    gaps = np.array(sorted(((p.gap_min, p.gap_max) for p in matching.pairs), key=sum))
    shown = np.unique(np.linspace(0, len(gaps) - 1, _MOST_CHARTED).astype(int))
    spans = Series(
        "spans",
        shown + 1.0,
        gaps[shown, 0],
        top=gaps[shown, 1],
        label=Message("gap range of a pair"),
    )
    rules = [Rule("y", at, Message("window")) for at in (matching.window.min, matching.window.max)]
    return Plot(
        Message("Predicted gaps"),
        Message("pairs, by rising gap"),
        Message("Gap, mm"),
        [spans],
        rules,
    )


def pick_list(plan: Plan) -> Document:
    document = Document(Message("Pick list"), plan.lot.design.name, inputs=plan.lot.inputs)
    document.add(*_summary(plan), *remark_blocks(plan.lot), *map(Text, plan.lot.refused))
    if plan.matching.pairs:
        document.add(Figures([_chart(plan.matching)], columns=1), _pairs(plan, printed=True))
    document.add(*_leftovers(plan), Signatures([Message("Planner"), Message("Assembler")]))
    return document
