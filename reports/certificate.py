"""One-page certificates of a rotor and of a pair."""

from collections.abc import Sequence

from metrology.design import Design
from metrology.errors import InputError
from metrology.lot import Fingerprint, Lot
from metrology.matching.pair import Pair
from metrology.message import Message, joined
from metrology.verdict import Part
from reports.content import QC_SIGNATURES, Banner, Document, Facts, Figures, Table, Text, mm, um
from reports.design import limits_table
from reports.language import ROTOR_WORDS
from reports.lot import DECISION_RULE, budget_table, polar_plot, rotors_table, verdict_banner

_PER_ROW = 10


def certificate_of(lot: Lot, serials: Sequence[str]) -> Document:
    known = {part.measurement.serial: part for part in lot.parts}
    if missing := [serial for serial in serials if serial not in known]:
        raise InputError(
            *(f"{serial}: no such rotor here. Check the serial." for serial in missing)
        )
    parts = sorted((known[serial] for serial in serials), key=lambda part: part.measurement.rotor)
    inputs = list(dict.fromkeys(lot.origins[serial] for serial in serials if serial in lot.origins))
    if len(parts) == 1:
        return rotor_certificate(lot.design, parts[0], inputs)
    if [part.measurement.rotor for part in parts] != ["inner", "outer"]:
        raise InputError("a pair is one inner and one outer rotor. Check the serials.")
    return pair_certificate(lot.design, parts[0], parts[1], inputs)


def rotor_certificate(design: Design, part: Part, inputs: Sequence[Fingerprint] = ()) -> Document:
    m = part.measurement
    document = Document(Message("Rotor certificate"), f"{m.serial} · {design.name}", inputs=inputs)
    facts = [
        (Message("Rotor"), ROTOR_WORDS[m.rotor]),
        (Message("Lot"), m.lot),
        (Message("Measured by"), m.operator),
        (Message("Measured"), m.time and f"{m.time:%Y-%m-%d %H:%M}"),
        (Message("П, mm"), f"{mm(m.pi_min)} … {mm(m.pi_max)}"),
        (Message("Form, µm"), um(m.form_error)),
        (Message("Reasons"), joined(part.reasons)),
        (Message("Notes"), joined(part.notes)),
        (Message("Decision rule"), DECISION_RULE),
    ]
    rows = []
    for start in range(0, len(m.pi), _PER_ROW):
        some = [mm(pi) for pi in m.pi[start : start + _PER_ROW]]
        rows.append([f"{start + 1}–{start + len(some)}", *some, *[""] * (_PER_ROW - len(some))])
    document.add(
        verdict_banner(part),
        Facts([(name, value) for name, value in facts if value]),
        limits_table(design),
        Table([Message("Positions"), "П", *[""] * (_PER_ROW - 1)], rows, "l" + "r" * _PER_ROW),
        Figures([polar_plot(design, part)], columns=4 if len(rows) > 2 else 3),
        *([budget_table(m.budget)] if m.budget.terms else []),
        QC_SIGNATURES,
    )
    return document


def pair_certificate(
    design: Design, inner: Part, outer: Part, inputs: Sequence[Fingerprint] = ()
) -> Document:
    pair = Pair(inner.measurement, outer.measurement)
    subject = f"{pair.inner.serial} + {pair.outer.serial} · {design.name}"
    document = Document(Message("Pair certificate"), subject, inputs=inputs)
    if not (inner.usable and outer.usable):
        verdict = Banner(Message("Does not conform: a rotor is not accepted"), "red")
    elif pair.fits(design.gap):
        verdict = Banner(Message("The gap is in the window at every position"), "green")
    else:
        verdict = Banner(
            Message("Does not conform: the gap, less the guard band, leaves the window"), "red"
        )
    document.add(
        verdict,
        Facts(
            [
                (Message("Predicted gap, mm"), f"{mm(pair.gap_min)} … {mm(pair.gap_max)}"),
                (Message("Guard band, µm"), um(pair.guard_band)),
                (Message("Gap window, mm"), str(design.gap)),
                (Message("Decision rule"), DECISION_RULE),
            ]
        ),
        rotors_table([inner, outer]),
        limits_table(design),
        Figures([polar_plot(design, inner), polar_plot(design, outer)], columns=3),
        *map(Text, dict.fromkeys(inner.notes + outer.notes)),
        QC_SIGNATURES,
    )
    return document
