"""The pick list, the leftovers, and what would clear them."""

from dataclasses import asdict
from typing import Any

import numpy as np

from gauges.files.write_spreadsheet import CellValue, to_csv, to_xlsx
from metrology.matching.pairing import Pairing
from metrology.message import Message
from reports.document.content import (
    Banner,
    Block,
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
    um,
)
from reports.document.language import ROTOR_WORDS
from reports.inspection.lot import remark_blocks
from reports.inspection.pairs import (
    notes_cell,
    pair_json,
    pair_rows,
    pairs_table,
    roller_set_blocks,
    roller_set_rows,
    roller_sets,
    roller_sets_json,
    with_general_notes,
)
from reports.planning.plan import Plan, order_text

_MOST_CHARTED = 1500


def plan_json(plan: Plan) -> dict[str, Any]:
    """The whole plan, for a program."""
    matching = plan.matching
    return {
        "design": plan.lot.design.name,
        "window": asdict(matching.window),
        "pairs": [pair_json(pair) for pair in matching.pairs],
        "unmatched": [
            {
                "serial": leftover.part.measurement.serial,
                "rotor": leftover.part.measurement.rotor,
                "reason": leftover.reason,
                "remedy": plan.remedy(leftover),
            }
            for leftover in matching.unmatched
        ],
        "limited_by": plan.limit and plan.limit.cause,
        "advice": plan.advice and asdict(plan.advice),
        "possible": matching.possible,
        "remaining": matching.remaining,
        "count_proved": matching.count_proved,
        "rms": matching.rms,
        "centring": "optimal" if matching.optimal else "near-optimal",
        "roller_sets": roller_sets_json(matching.pairs),
        "make": [
            {
                "rotor": o.rotor,
                "count": len(o.mates),
                "pi_min": o.pi_min,
                "pi_max": o.pi_max,
                "widths": o.widths,
            }
            for o in plan.orders
        ],
        "regrind": [
            {"serial": r.rotor.serial, "pi_change": r.change, "metal": r.metal, "mate": r.mate}
            for r in plan.regrinds
        ],
        "reroller": [one.ring.serial for one in plan.rerollings],
        "notes": matching.notes + plan.lot.remarks(),
        "refused": plan.lot.refused,
    }


def spreadsheets(plan: Plan, suffix: str) -> dict[str, bytes]:
    """The files, by what to add to the stem of the name. A CSV file holds only one table."""
    lot, matching = plan.lot, plan.matching
    notes = [*plan.yield_texts, *matching.notes, *lot.notes, *lot.refused]
    pairs = pair_rows(matching.pairs, lot.parts, notes)
    left = with_general_notes(_leftover_rows(plan), notes)
    rollers = roller_set_rows(matching.pairs)
    if suffix == ".csv":
        files = {"": to_csv(pairs), "-leftovers": to_csv(left)}
        if matching.rule.roller_grades:
            files["-rollers"] = to_csv(rollers)
        return files
    sheets: dict[str, list[list[CellValue]]] = {"Pick list": pairs, "Leftovers": left}
    sheets["Make"] = [["rotor", "count", "pi_min", "pi_max"]]
    sheets["Make"][0] += ["width_min", "width_max"] if matching.rule.ends else []
    sheets["Make"] += [
        [o.rotor, len(o.mates), o.pi_min, o.pi_max, *(o.widths or ())] for o in plan.orders
    ]
    sheets["Regrind"] = _regrind_rows(plan)
    if matching.rule.roller_grades:
        sheets["Rollers"] = rollers
    return {"": to_xlsx(sheets)}


def _leftover_rows(plan: Plan) -> list[list[CellValue]]:
    rows: list[list[CellValue]] = [["serial", "rotor", "reason", "remedy", "notes"]]
    for leftover in plan.matching.unmatched:
        part, rotor = leftover.part, leftover.part.measurement
        not_yet_said = [reason for reason in part.reasons if reason not in leftover.reason]
        notes = notes_cell([*not_yet_said, *part.notes])
        rows.append([rotor.serial, rotor.rotor, leftover.reason, plan.remedy(leftover), notes])
    return rows


def _regrind_rows(plan: Plan) -> list[list[CellValue]]:
    notes = {part.measurement.serial: part.notes for part in plan.lot.parts}
    rows: list[list[CellValue]] = [["serial", "pi_change", "metal", "mate", "notes"]]
    for regrind in plan.regrinds:
        serial, lengths = regrind.rotor.serial, (round(regrind.change, 5), round(regrind.metal, 5))
        rows.append([serial, *lengths, regrind.mate, notes_cell(notes[serial])])
    return rows


def _summary(plan: Plan) -> list[Block]:
    matching = plan.matching
    if matching.rule.problem:
        return [Banner(matching.rule.problem, "red")]
    if matching.count_proved:
        facts = [(Message("Most that the stock allows"), str(matching.possible))]
    else:
        facts = [(Message("Most that were found (not proved)"), str(matching.possible))]
    if len(matching.pairs) < matching.possible:
        facts.append((Message("Motors that the rest can make"), str(matching.remaining)))
    if matching.rule.roller_grades:
        facts.append(
            (Message("Changes of rollers"), str(sum(roller_sets(matching.pairs).values())))
        )
    if matching.rule.ends:
        facts.append((Message("End clearance, mm"), str(matching.rule.ends.window)))
    facts += [
        (Message("Gap window, mm"), str(matching.window)),
        (Message("Mid gap from the centre, rms µm"), um(matching.rms)),
        (Message("Centring"), Message("optimal") if matching.optimal else Message("near-optimal")),
    ]
    banner = Message(
        "Pairs: {pairs}. Left over: {left}.",
        pairs=len(matching.pairs),
        left=len(matching.unmatched),
    )
    return [Banner(banner, "blue"), Facts(facts), *map(Text, [*plan.yield_texts, *matching.notes])]


def _roller_sets(plan: Plan) -> list[Block]:
    return roller_set_blocks(plan.matching.pairs, plan.lot.design.rotors.outer.teeth)


def _leftovers(plan: Plan) -> list[Block]:
    rows = []
    for leftover in plan.matching.unmatched:
        rotor, remedy = leftover.part.measurement, plan.remedy(leftover) or ""
        rows.append((rotor.serial, ROTOR_WORDS[rotor.rotor], leftover.reason, remedy))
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


def plan_summary(plan: Plan) -> Document:
    """Return the plan for the terminal. The counts come last, below the long table."""
    document = Document(Message("Pick list"), plan.lot.design.name)
    if plan.matching.pairs:
        document.add(pairs_table(plan.matching.pairs, printed=False), *_roller_sets(plan))
    document.add(*_leftovers(plan), *remark_blocks(plan.lot), *_summary(plan))
    return document


def _chart(matching: Pairing) -> Plot:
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
    """Return the pick list for print, with barcodes and tick boxes."""
    document = Document(Message("Pick list"), plan.lot.design.name, inputs=plan.lot.inputs)
    document.add(*_summary(plan), *([Figures([plan.yield_plot], 1)] if plan.yield_plot else []))
    document.add(*remark_blocks(plan.lot), *map(Text, plan.lot.refused))
    if plan.matching.pairs:
        document.add(Figures([_chart(plan.matching)], columns=1), *_roller_sets(plan))
        document.add(pairs_table(plan.matching.pairs, printed=True))
    document.add(*_leftovers(plan), Signatures([Message("Planner"), Message("Assembler")]))
    return document
