"""A lot of judged rotors, as JSON and as the QC report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from metrology.design import Design
from metrology.geometry.rotor_set import ROTORS
from metrology.lot import Lot
from metrology.message import Message, joined, led_by, listed
from metrology.outline.survey import Survey
from metrology.uncertainty import Budget
from metrology.verdict import VERDICT_WORDS, VERDICTS, Part
from reports.content import (
    QC_SIGNATURES,
    VERDICT_COLOURS,
    Banner,
    Block,
    Document,
    Facts,
    Figures,
    Heading,
    Plot,
    Polar,
    Rule,
    Table,
    Text,
    histogram,
    mm,
    um,
)
from reports.design import limits_table
from reports.language import ROTOR_WORDS
from reports.outline import survey_json, survey_sketch, survey_table
from reports.studies.process import lot_capability

ROTOR_TITLES = {"inner": Message("Inner rotors"), "outer": Message("Outer rotors")}
DECISION_RULE = Message(
    "ISO 14253-1: a rotor is accepted only when П and its form error are inside every limit by "
    "more "
    "than the expanded uncertainty U (k = 2), and refused only when outside by more than U. "
    "Between the two it is uncertain."
)
_MOST_NOTES = 12


def part_json(part: Part, survey: Survey | None = None) -> dict[str, Any]:
    m = part.measurement
    return {
        "serial": m.serial,
        "rotor": m.rotor,
        "pi": m.pi,
        "pi_min": m.pi_min,
        "pi_max": m.pi_max,
        "form_error": m.form_error,
        "uncertainty": m.uncertainty,
        "uncertainty_stated": bool(m.budget.terms),
        "verdict": part.verdict,
        "reasons": part.reasons,
        "spread": m.spread or None,
        "budget": [
            {"term": t.name, "standard": t.standard, "basis": t.basis} for t in m.budget.terms
        ],
        "notes": part.notes,
        "lot": m.lot,
        "operator": m.operator,
        "time": m.time and m.time.isoformat(),
        "outline": survey and survey_json(survey),
    }


def lot_json(lot: Lot) -> dict[str, Any]:
    counts = Counter(part.verdict for part in lot.parts)
    return {
        "design": lot.design.name,
        "parts": [part_json(part, lot.surveys.get(part.measurement.serial)) for part in lot.parts],
        "counts": {verdict: counts[verdict] for verdict in VERDICTS},
        "notes": lot.remarks(),
        "refused": lot.refused,
    }


def verdict_banner(part: Part) -> Banner:
    return Banner(VERDICT_WORDS[part.verdict], VERDICT_COLOURS[part.verdict])


def rotors_table(parts: Sequence[Part]) -> Table:
    header = [Message("Serial"), Message("Rotor"), Message("П min"), Message("П max")]
    header += [Message("Form, µm"), Message("U, µm"), Message("Verdict"), Message("Reasons")]
    rows = [
        (
            m.serial,
            ROTOR_WORDS[m.rotor],
            mm(m.pi_min),
            mm(m.pi_max),
            um(m.form_error),
            um(m.uncertainty if m.budget.terms else None),
            verdict_banner(part),
            "" if part.verdict == "measured" else joined(part.reasons),
        )
        for part in parts
        for m in [part.measurement]
    ]
    return Table(header, rows, "llrrrrll")


def _counts_table(lot: Lot) -> Table:
    rows = []
    for rotor in ROTORS:
        counts = Counter(part.verdict for part in lot.of(rotor))
        rows.append([ROTOR_TITLES[rotor], str(counts.total()), *(str(counts[v]) for v in VERDICTS)])
    return Table(["", Message("all"), *VERDICT_WORDS.values()], rows, "l" + "r" * 7)


def budget_table(budget: Budget) -> Table:
    rows = [[term.name, f"{term.standard * 1000:.2f}", term.basis] for term in budget.terms]
    rows.append(
        [Message("expanded, U"), f"{budget.expanded * 1000:.2f}", f"k = {budget.coverage:.3g}"]
    )
    return Table([Message("Source"), Message("u, µm"), Message("Basis")], rows, "lrl")


def _budgets(lot: Lot) -> Iterator[Block]:
    for rotor in ROTORS:
        stated = [part.measurement for part in lot.of(rotor) if part.measurement.budget.terms]
        if largest := max(stated, key=lambda m: m.uncertainty, default=None):
            yield Heading(
                Message(
                    "{rotors}: the largest uncertainty budget, that of {serial}",
                    rotors=ROTOR_TITLES[rotor],
                    serial=largest.serial,
                )
            )
            yield budget_table(largest.budget)


def remark_blocks(lot: Lot) -> list[Block]:
    remarks = lot.remarks()
    if len(remarks) > _MOST_NOTES:
        remarks[_MOST_NOTES:] = [
            Message("… and {n} more notes, which --json lists.", n=len(remarks) - _MOST_NOTES)
        ]
    return [Text(remark) for remark in remarks]


def lot_summary(lot: Lot, *, budget: bool = False, positions: bool = False) -> Document:
    """For the terminal, with the counts last, where the eye is when a long table ends."""
    document = Document(Message("Inspection"), lot.design.name)
    document.add(rotors_table(lot.parts))
    if positions:
        document.add(
            Facts([(p.measurement.serial, " ".join(map(mm, p.measurement.pi))) for p in lot.parts])
        )
    if surveyed := _surveyed(lot):
        document.add(survey_table(surveyed))
    document.add(*(_budgets(lot) if budget else ()), *remark_blocks(lot), _counts_table(lot))
    return document


def _surveyed(lot: Lot) -> dict[str, Survey]:
    serials = (part.measurement.serial for part in lot.parts)
    return {serial: lot.surveys[serial] for serial in serials if serial in lot.surveys}


def polar_plot(design: Design, part: Part) -> Polar:
    m, limits = part.measurement, design.of(part.measurement.rotor).limits
    title = led_by(m.serial, VERDICT_WORDS[part.verdict])
    return Polar(title, m.pi, limits.on_pi, VERDICT_COLOURS[part.verdict])


def _histograms(lot: Lot) -> list[Plot]:
    sizes, forms = [], []
    for rotor in ROTORS:
        measured, limits = [part.measurement for part in lot.of(rotor)], lot.design.of(rotor).limits
        if not measured:
            continue
        rules = [Rule("x", at, Message("limit")) for at in limits.on_pi]
        values = [pi for m in measured for pi in m.pi if pi is not None]
        sizes.append(
            Plot(
                ROTOR_TITLES[rotor],
                Message("П, mm"),
                Message("positions"),
                [histogram(values)],
                rules,
            )
        )
        rules = (
            [] if limits.form_max is None else [Rule("x", 1000 * limits.form_max, Message("limit"))]
        )
        bars = histogram([1000 * m.form_error for m in measured])
        forms.append(
            Plot(ROTOR_TITLES[rotor], Message("Form, µm"), Message("rotors"), [bars], rules)
        )
    return sizes + forms


def lot_report(lot: Lot) -> Document:
    measured = [part.measurement for part in lot.parts]
    times = sorted(m.time for m in measured if m.time)
    gauges = [name for rotor in ROTORS if (name := lot.design.of(rotor).gauge.name)]
    document = Document(Message("Rotor quality report"), lot.design.name, inputs=lot.inputs)
    facts = [
        (Message("Lot"), listed(sorted({m.lot for m in measured if m.lot}), 12)),
        (Message("Measured by"), listed(sorted({m.operator for m in measured if m.operator}), 12)),
        (Message("Measured"), f"{times[0]:%Y-%m-%d} … {times[-1]:%Y-%m-%d}" if times else "—"),
        (Message("Gauges"), listed(gauges, 2)),
        (Message("Gap window, mm"), str(lot.design.gap)),
        (Message("Decision rule"), DECISION_RULE),
    ]
    document.add(
        Facts(facts), limits_table(lot.design), Heading(Message("Verdicts")), _counts_table(lot)
    )
    if lot.refused:
        document.add(Heading(Message("Refused, and not in this report")), *map(Text, lot.refused))
    document.add(
        Figures(_histograms(lot)), *remark_blocks(lot), *lot_capability(lot.design, measured)
    )
    document.add(*_budgets(lot), Heading(Message("Rotors")), rotors_table(lot.parts))
    if failed := [polar_plot(lot.design, part) for part in lot.parts if not part.usable]:
        document.add(Heading(Message("Rotors not accepted: П by position, with the limits dashed")))
        document.add(Figures(failed, columns=4))
    if surveyed := _surveyed(lot):
        document.add(Heading(Message("Outlines")), survey_table(surveyed))
        document.add(
            Figures([survey_sketch(serial, survey) for serial, survey in surveyed.items()])
        )
    document.add(QC_SIGNATURES)
    return document
