"""One-page certificates of a rotor and of a pair."""

from dataclasses import asdict, replace
from typing import Any

from metrology.design import RotorDesign
from metrology.history.certificate import (
    Certificate,
    PairCertificate,
    RotorCertificate,
    certificate_number,
)
from metrology.history.motor import Motor
from metrology.lot import Lot
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message, joined, led_by
from reports.design.figures import limits_table, sizes_table
from reports.document.content import (
    QC_SIGNATURES,
    Banner,
    Block,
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
from reports.inspection.lot import (
    DECISION_RULE,
    budget_table,
    gauges_table,
    part_json,
    rotors_table,
    size_facts,
    verdict_banner,
)
from reports.inspection.lot_plots import polar_plots
from reports.inspection.pairs import end_clearance_text, grade_text, pair_json

_PER_ROW = 10


def certificate_json(certificate: Certificate) -> dict[str, Any]:
    """Whether it conforms, the reasons if it does not, and the figures behind that."""
    common = {"design": certificate.design.name, "conforms": certificate.conforms}
    if isinstance(certificate, RotorCertificate):
        part = certificate.part
        return common | {
            "reasons": part.reasons,
            "parts": [part_json(part)],
            "notes": certificate.notes,
        }
    return common | {
        "reasons": [certificate.cause] if certificate.cause else [],
        "parts": [part_json(certificate.inner), part_json(certificate.outer)],
        **pair_json(certificate.pair),
        "window": asdict(certificate.window),
        "motor": certificate.motor and certificate.motor.name,
        "notes": certificate.notes,
    }


def certificate_document(certificate: Certificate) -> Document:
    """One page, which starts with the conclusion."""
    if isinstance(certificate, RotorCertificate):
        return _of_rotor(certificate)
    return _of_pair(certificate)


def _page(title: str, serials: str, certificate: Certificate) -> Document:
    return Document(
        title,
        f"{serials} · {certificate.design.name}",
        inputs=certificate.inputs,
        letterhead=Letterhead(),
        number=certificate_number(certificate),
        one_page=True,
    )


def _by_position(design: RotorDesign, part: JudgedPart) -> list[Block]:
    pi, rows = part.measurement.pi, []
    for start in range(0, len(pi), _PER_ROW):
        some = [mm(value) for value in pi[start : start + _PER_ROW]]
        rows.append([f"{start + 1}–{start + len(some)}", *some, *[""] * (_PER_ROW - len(some))])
    return [
        Table([Message("Positions"), "П", *[""] * (_PER_ROW - 1)], rows, "l" + "r" * _PER_ROW),
        Figures(polar_plots(design, [part]), columns=4 if len(rows) > 2 else 3),
    ]


def _of_rotor(certificate: RotorCertificate) -> Document:
    design, part, m = certificate.design, certificate.part, certificate.part.measurement
    document = _page(Message("Rotor certificate"), m.serial, certificate)
    banner = verdict_banner(part)
    pi = (Message("П, mm"), f"{mm(m.pi_min)} … {mm(m.pi_max)}")
    facts = [
        (Message("Rotor"), ROTOR_WORDS[m.rotor]),
        (Message("Lot"), m.lot),
        (Message("Measured by"), m.operator),
        (Message("Measured"), m.time and f"{m.time:%Y-%m-%d %H:%M}"),
        (Message("Estimated mean П, mm"), mm(m.pi_mean)) if m.estimated else pi,
        (Message("Form, µm"), um(m.known_form_error)),
        *size_facts(m),
        (Message("Reasons"), joined(part.reasons)),
        (Message("Notes"), joined([*part.notes, *certificate.notes])),
        (Message("Decision rule"), DECISION_RULE),
    ]
    document.add(
        replace(banner, text=led_by(banner.text, part.reasons[0])) if m.estimated else banner,
        Facts([(name, value) for name, value in facts if value]),
        limits_table(design, [m.rotor], masters=False),
        *sizes_table(design, [m.rotor]),
        *gauges_table(certificate.gauges),
        *([] if m.estimated else _by_position(design, part)),
        *([budget_table(m.budget)] if m.budget.terms else []),
        QC_SIGNATURES,
    )
    return document


def _motor_facts(motor: Motor) -> list[tuple[str, str]]:
    return [
        (Message("Motor"), motor.name),
        (Message("Built"), f"{motor.built.at:%Y-%m-%d %H:%M} · {motor.built.by}"),
        (Message("Work order"), str(motor.order or "")),
        (
            Message("Gap by feelers, mm"),
            "" if motor.feeler_gap is None else mm(motor.feeler_gap, 3),
        ),
    ]


def _of_pair(certificate: PairCertificate) -> Document:
    design, pair, motor = certificate.design, certificate.pair, certificate.motor
    parts = certificate.inner, certificate.outer
    serials = f"{pair.inner.serial} + {pair.outer.serial}"
    document = _page(Message("Pair certificate"), serials, certificate)
    if certificate.cause:
        document.add(Banner(led_by(Message("Does not conform"), certificate.cause), "red"))
    elif pair.estimated:
        text = Message("Conforms: feelers found the gap in the window. П is an estimate.")
        document.add(Banner(text, "green"))
    elif pair.roller_grade:
        text = Message(
            "Conforms with rollers of grade {grade}", grade=grade_text(pair.roller_grade)
        )
        document.add(Banner(text, "green"))
    else:
        document.add(
            Banner(Message("Conforms: the gap is in the window at every position"), "green")
        )
    facts = [
        *(_motor_facts(motor) if motor else []),
        (Message("Predicted gap, mm"), f"{mm(pair.gap_min)} … {mm(pair.gap_max)}"),
        (Message("Guard band, µm"), um(pair.guard_band)),
        (Message("Gap window, mm"), str(certificate.window)),
        (Message("End clearance, mm"), end_clearance_text(pair)),
        (Message("Its limits, mm"), str(design.end_clearance or "")),
        (
            Message("Rollers"),
            grade_text(pair.roller_grade) if design.roller_grades or pair.roller_grade else "",
        ),
        (Message("Decision rule"), DECISION_RULE),
    ]
    document.add(
        Facts([(name, value) for name, value in facts if value]),
        rotors_table(parts),
        limits_table(design, masters=False),
        *sizes_table(design),
        *gauges_table(certificate.gauges),
        Figures(polar_plots(design, parts), columns=3),
    )
    if notes := [*Lot(design, list(parts)).remarks(), *certificate.notes]:
        document.add(Heading(Message("Notes")), *map(Text, notes))
    document.add(QC_SIGNATURES)
    return document
