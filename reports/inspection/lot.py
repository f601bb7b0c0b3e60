"""A lot of judged rotors, as JSON and as the QC report."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from metrology.design import RotorDesign
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS, HAND_SIZES
from metrology.geometry.rotor_set import ROTORS
from metrology.lot import GaugeUsed, Lot
from metrology.matching.remedies import useful_rerolling
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget
from metrology.measurement.verdict import VERDICT_WORDS, VERDICTS, JudgedPart, Verdict
from metrology.message import Message, joined, listed
from metrology.outline.survey import Survey
from reports.design.figures import limits_table, sizes_table
from reports.document.content import (
    QC_SIGNATURES,
    VERDICT_COLOURS,
    Banner,
    Block,
    Cell,
    Colour,
    Document,
    Facts,
    Figures,
    Heading,
    Letterhead,
    Table,
    Text,
    mm,
    um,
)
from reports.document.language import ROTOR_WORDS
from reports.inspection.lot_plots import ROTOR_TITLES, polar_plots, size_plots
from reports.inspection.outline import survey_json, survey_sketch, survey_table
from reports.inspection.pairs import first_notes
from reports.inspection.stock_plots import individuals_plot
from reports.studies.process import lot_capability

DECISION_RULE = Message(
    "ISO 14253-1: a rotor is accepted only when П and its form error are inside every limit by "
    "more "
    "than the expanded uncertainty U (95 %), and refused only when outside by more than U. "
    "Between the two it is uncertain."
)
_MOST_NOTES = 30
_MOST_ON_FIRST_PAGE = 25  # rotors that need action
_ACTIONS: dict[Verdict, str] = {
    "rework": Message("Regrind it, then measure it again"),
    "reject": Message("Do not use it"),
    "uncertain": Message("Keep it back until the doubt is cleared"),
    "incomplete": Message("Finish measuring it"),
}


def part_json(part: JudgedPart, survey: Survey | None = None) -> dict[str, Any]:
    """One rotor, for a program. `survey` is what its outline showed."""
    m = part.measurement
    return {
        "serial": m.serial,
        "rotor": m.rotor,
        "pi": m.pi,
        "pi_min": m.pi_min,
        "pi_max": m.pi_max,
        "pi_mean": m.pi_mean,
        "form_error": m.known_form_error,
        "estimated": m.estimated,
        "hand_sizes": {name: m.sizes[name] for name in HAND_SIZES[m.rotor] if name in m.sizes},
        "sizes": {
            name: {"min": min(readings), "max": max(readings)}
            for name, readings in m.sizes.items()
            if name not in HAND_SIZES[m.rotor]
        },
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
    """The result of `inspect`, for a program."""
    counts = Counter(part.verdict for part in lot.parts)
    return {
        "design": lot.design.name,
        "parts": [part_json(part, lot.surveys.get(part.measurement.serial)) for part in lot.parts],
        "counts": {verdict: counts[verdict] for verdict in VERDICTS},
        "notes": lot.remarks(),
        "refused": lot.refused,
    }


def verdict_banner(part: JudgedPart) -> Banner:
    """A rotor's verdict in its colour."""
    return Banner(VERDICT_WORDS[part.verdict], VERDICT_COLOURS[part.verdict])


def rotors_table(parts: Sequence[JudgedPart]) -> Table:
    """A row for each rotor, with its figures, its verdict and the reasons."""
    header: list[str] = [Message("Serial"), Message("Rotor"), Message("П min"), Message("П max")]
    header += [Message("Form, µm"), Message("U, µm"), Message("Verdict"), Message("Reasons")]
    measured = [part.measurement for part in parts]
    names = list(dict.fromkeys(n for m in measured for n in m.sizes if n not in HAND_SIZE_WORDS))
    header[-2:-2] = names
    return Table(
        header, [_rotor_row(part, names) for part in parts], "llrrrr" + "r" * len(names) + "ll"
    )


def _rotor_row(part: JudgedPart, sizes: Sequence[str]) -> list[Cell]:
    m = part.measurement
    uncertainty = m.uncertainty if m.budget.terms else None
    reasons = "" if part.verdict == "measured" and not m.estimated else joined(part.reasons)
    figures = [mm(m.pi_min), mm(m.pi_max), um(m.known_form_error), um(uncertainty)]
    for readings in (m.sizes.get(name, ()) for name in sizes):
        ends = sorted({min(readings), max(readings)}) if readings else []
        figures.append(" … ".join(map(mm, ends)) or mm(None))
    return [m.serial, ROTOR_WORDS[m.rotor], *figures, verdict_banner(part), reasons]


def gauges_table(gauges: Sequence[GaugeUsed]) -> list[Block]:
    """The gauges and masters that rotors were measured with, or nothing if there are none."""
    rows = [
        [
            ROTOR_WORDS[gauge.kind],
            gauge.name or "",
            gauge.master or "",
            Message("{pi} (nominal, assumed)", pi=mm(gauge.master_pi))
            if gauge.is_nominal
            else mm(gauge.master_pi),
            gauge.certificate or "",
        ]
        for gauge in gauges
    ]
    header = [
        Message("Rotor"),
        Message("Gauge"),
        Message("Master"),
        Message("Master П"),
        Message("Certificate"),
    ]
    return [Table(header, rows, "lllll")] if rows else []


def _counts_table(lot: Lot) -> Table:
    rows = []
    for rotor in ROTORS:
        counts = Counter(part.verdict for part in lot.of(rotor))
        rows.append([ROTOR_TITLES[rotor], str(counts.total()), *(str(counts[v]) for v in VERDICTS)])
    return Table(["", Message("all"), *VERDICT_WORDS.values()], rows, "l" + "r" * 7)


def budget_table(budget: Budget) -> Table:
    """The terms of an uncertainty budget, and U."""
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
    """The lot's notes under a heading, or nothing if it has none."""
    remarks = first_notes(lot.remarks(), _MOST_NOTES)
    return [Heading(Message("Notes")), *map(Text, remarks)] if remarks else []


def lot_summary(lot: Lot, *, budget: bool = False, positions: bool = False) -> Document:
    """Return a lot's results for the terminal. The counts come last, below the long table."""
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


def size_facts(measurement: Measurement) -> list[tuple[str, str]]:
    """Return each size that was read beside or in place of П, with its readings."""
    return [
        (HAND_SIZE_WORDS.get(name, name), "  ".join(map(mm, readings)))
        for name, readings in measurement.sizes.items()
    ]


def _action(design: RotorDesign, part: JudgedPart) -> str:
    if useful_rerolling(design, part):
        return Message("Give it a roller for each pocket (reroller), then measure it again")
    return _ACTIONS[part.verdict]


def _conclusion(lot: Lot) -> list[Block]:
    """How many rotors passed, and what to do with each of the others."""
    counts = Counter(part.verdict for part in lot.parts)
    failed = [part for part in lot.parts if not part.usable]
    facts = {"accepted": counts["accept"], "all": len(lot.parts), "failed": len(failed)}
    if failed:
        banner = Banner(
            Message("Accepted: {accepted} of {all}. Need action: {failed}.", **facts), "orange"
        )
    else:
        colour: Colour = "blue" if counts["measured"] or lot.refused else "green"
        banner = Banner(Message("Accepted: {accepted} of {all}.", **facts), colour)
    blocks: list[Block] = [banner]
    by_hand = sum(part.usable and part.measurement.estimated for part in lot.parts)
    if by_hand:
        text = Message(
            "Estimated from hand sizes, and so measured but not accepted: {n}.", n=by_hand
        )
        blocks.append(Text(text))
    if unlimited := counts["measured"] - by_hand:
        text = Message("Measured, but the design sets no limits for them: {n}.", n=unlimited)
        blocks.append(Text(text))
    if lot.refused:
        blocks += [Heading(Message("Refused, and not in this report")), *map(Text, lot.refused)]
    if failed:
        rows = [
            (
                part.measurement.serial,
                verdict_banner(part),
                part.reasons[0],
                _action(lot.design, part),
            )
            for part in failed[:_MOST_ON_FIRST_PAGE]
        ]
        header = [Message("Serial"), Message("Verdict"), Message("Reason"), Message("What to do")]
        blocks += [Heading(Message("Rotors that need action")), Table(header, rows, "llll")]
    if (more := len(failed) - _MOST_ON_FIRST_PAGE) > 0:
        blocks.append(Text(Message("The table of all rotors has the other {n}.", n=more)))
    return [*blocks, Heading(Message("Verdicts")), _counts_table(lot)]


def _facts(lot: Lot) -> Facts:
    measured = [part.measurement for part in lot.parts]
    days = sorted({m.time.date().isoformat() for m in measured if m.time})
    names = {
        Message("Lot"): sorted({m.lot for m in measured if m.lot}),
        Message("Measured by"): sorted({m.operator for m in measured if m.operator}),
        Message("Measured"): [f"{days[0]} … {days[-1]}"] if len(days) > 1 else days,
    }
    rows: list[tuple[str, str]] = [
        (label, listed(some, 12)) for label, some in names.items() if some
    ]
    rows += [
        (Message("Gap window, mm"), str(lot.design.gap)),
        (Message("Decision rule"), DECISION_RULE),
    ]
    return Facts(rows)


def lot_overview(lot: Lot) -> list[Block]:
    """Return a page's blocks on a lot: the conclusion, the control charts and the capability."""
    in_order = sorted(
        (part.measurement for part in lot.parts), key=lambda m: m.time or datetime.min
    )
    charts = []
    for kind in ROTORS:
        means = [m.pi_mean for m in in_order if m.rotor == kind and None not in m.pi]
        if plot := individuals_plot(ROTOR_TITLES[kind], np.array(means)):
            charts.append(plot)
    blocks = _conclusion(lot)
    if charts:
        blocks += [Heading(Message("Control charts of the mean П")), Figures(charts)]
    return [
        *blocks,
        *lot_capability(lot.design, in_order),
        Figures(size_plots(lot)),
        *remark_blocks(lot),
    ]


def lot_report(lot: Lot) -> Document:
    """The quality report. It starts with the conclusion and the rotors that need action."""
    document = Document(
        Message("Rotor quality report"), lot.design.name, inputs=lot.inputs, letterhead=Letterhead()
    )
    document.add(
        *_conclusion(lot),
        Heading(Message("Inspection")),
        _facts(lot),
        limits_table(lot.design, masters=False),
        *sizes_table(lot.design),
        *gauges_table(lot.gauges_used()),
    )
    document.add(*remark_blocks(lot), Heading(Message("Sizes")), Figures(size_plots(lot)))
    document.add(*lot_capability(lot.design, [part.measurement for part in lot.parts]))
    document.add(*_budgets(lot), Heading(Message("Rotors")), rotors_table(lot.parts))
    if failed := polar_plots(lot.design, [part for part in lot.parts if not part.usable]):
        document.add(Heading(Message("Rotors not accepted: П by position, with the limits dashed")))
        document.add(Figures(failed, columns=4))
    if surveyed := _surveyed(lot):
        document.add(Heading(Message("Outlines")), survey_table(surveyed))
        document.add(
            Figures([survey_sketch(serial, survey) for serial, survey in surveyed.items()])
        )
    document.add(QC_SIGNATURES)
    return document
