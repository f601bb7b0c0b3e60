"""A type-1 or an R&R study, led reading by reading, whose result goes into the gauge's budget."""

import re
import secrets
from dataclasses import dataclass

import flask
import numpy as np
from flask.typing import ResponseReturnValue

from gauges.comparator.comparator import LARGEST_READING
from gauges.comparator.wedge import unit_problem
from gauges.files.units import MM_PER_UNIT
from metrology.errors import InputError
from metrology.history.study_plan import StudyPlan
from metrology.message import Message
from metrology.statistics.gauge_studies import type1
from metrology.statistics.rr import POOL_ABOVE, by_anova, by_ranges, crossed
from reports.document.content import Document
from reports.studies.gauge import type1_study
from reports.studies.rr import rr_study
from rotorqc.designs import with_study_figures
from rotorqc.records.gauges import RegisteredGauge, registered_gauges
from rotorqc.records.holders import is_taken, take_over
from rotorqc.records.ledger import Ledger
from rotorqc.records.studies import Study, add_study_reading, begin_study, read_study
from rotorqc.station.context import (
    body,
    design_named,
    download,
    gauge_log,
    records,
    require,
    signer,
    station,
    typed_text,
)
from rotorqc.station.gauge_page.desk import log_end, unchecked_passes
from rotorqc.station.gauge_page.entry import Entry
from rotorqc.station.pages.designs import put_in_force

studies = flask.Blueprint("studies", __name__, url_prefix="/set-up/studies")


def _gauge(ledger: Ledger, name: str) -> RegisteredGauge:
    return registered_gauges(ledger).get(name) or flask.abort(404)


def _names(text: str) -> tuple[str, ...]:
    return tuple(typed_text(name) for name in re.split("[,;]", text) if name.strip())


@studies.post("")
def begin() -> ResponseReturnValue:
    """Plan a study of a registered gauge."""
    require("measure")
    fields = body()
    operator, trials, seed = signer(fields), fields.get("trials", ""), secrets.randbits(32)
    count = int(trials) if re.fullmatch("[0-9]{1,3}", trials) else 0
    with records(writing=True) as ledger:
        gauge = _gauge(ledger, fields.get("gauge", ""))
        plan = StudyPlan("type1", (gauge.master,), (operator,), count, seed)
        if fields.get("type") == "rr":
            parts, operators = _names(fields.get("parts", "")), _names(fields.get("operators", ""))
            plan = StudyPlan("rr", parts, operators, count, seed)
        design = gauge.applied_to(design_named(gauge.design))
        number = begin_study(ledger, design, gauge.kind, gauge.name, plan, operator)
    return {"go": flask.url_for(".page", number=number)}


@dataclass(frozen=True)
class _Outcome:
    """A complete study's report, and its standard deviations by their keys in the design."""

    report: Document
    figures: dict[str, float]


def _outcome(study: Study) -> _Outcome:
    """Raises InputError where the readings allow no result, as when they are all the same."""
    design, turns = study.design, study.plan.turns
    master, limits = design.master_pi(study.kind), design.of(study.kind).limits.on_pi
    values = master + design.rotors.gain * np.array(study.readings)
    tolerance = limits[1] - limits[0] if len(limits) == 2 else design.gap.width
    if study.plan.type == "type1":
        found = type1(values, master, tolerance)
        report = type1_study(found, values, master, tolerance).document
        return _Outcome(report, {"repeatability": found.deviation})
    table = crossed([turn.part for turn in turns], [turn.operator for turn in turns], values)
    anova = by_anova(table.values, POOL_ABOVE)
    report = rr_study(table, anova, by_ranges(table.values), "anova", tolerance).document
    sigmas = anova.components
    return _Outcome(
        report, {"repeatability": sigmas.repeatability, "reproducibility": sigmas.reproducibility}
    )


@studies.get("/<number:number>")
def page(number: int) -> str:
    """The next reading to take, or the result of a complete study."""
    with records() as ledger:
        study = read_study(ledger, number)
        gauge = _gauge(ledger, study.gauge)
    if study.next_turn:
        has_serial = bool(gauge.indicator and station().indicator_settings(gauge))
        return flask.render_template("study.html", study=study, has_serial=has_serial)
    try:
        return flask.render_template("study_result.html", study=study, outcome=_outcome(study))
    except InputError as error:
        return flask.render_template("study_result.html", study=study, problems=error.problems)


@studies.get("/<number:number>/report.pdf")
def report(number: int) -> flask.Response:
    """A complete study as a PDF."""
    with records() as ledger:
        study = read_study(ledger, number)
    if study.next_turn:
        flask.abort(404)
    return download(f"study-{number}.pdf", _outcome(study).report)


@studies.post("/<number:number>")
def enter(number: int) -> ResponseReturnValue:
    """`action` is start, enter, indicator or undo. `taken` is the count that the page shows."""
    require("measure")
    fields, screen = body(), f"study {number}"
    action = fields.get("action")
    with records(writing=True) as ledger:
        study = read_study(ledger, number)
        gauge = _gauge(ledger, study.gauge)
        claims = station().claims(gauge.kind, gauge.name, gauge, serial=gauge.indicator is not None)
        if action == "start":
            if unchecked_passes(ledger, log_end(ledger, gauge_log(gauge.kind, gauge.name))):
                raise InputError(
                    Message(
                        "Check the master first (F8), so that the rotors just measured are proved."
                    )
                )
            take_over(ledger, claims, screen)
        elif is_taken(ledger, claims, screen):
            raise InputError(
                Message("That entry was not taken: another screen is using this gauge.")
            )
        elif fields.get("taken") != str(len(study.readings)):
            raise InputError(
                Message(
                    "That entry was not taken, because the station has moved on. Follow the prompt."
                )
            )
        else:
            entry = Entry.of(fields, from_indicator=action == "indicator")
            add_study_reading(
                ledger, study, None if action == "undo" else _reading(study, gauge, entry)
            )
        study = read_study(ledger, number)
    html = study.next_turn and flask.render_template("study_turn.html", study=study)
    return {"taken": str(len(study.readings)), "html": html}


def _reading(study: Study, gauge: RegisteredGauge, entry: Entry) -> float:
    if entry.shown is None:
        raise InputError(
            Message(
                "{text} is not a reading, and was not taken. A reading looks like 0.004.",
                text=repr(entry.text[:30]),
            )
        )
    step = study.design.of(study.kind).gauge.indicator_resolution
    if problem := unit_problem(entry.shown, gauge.unit, step, None):
        raise InputError(problem)
    reading = entry.shown.value * MM_PER_UNIT[entry.shown.unit or gauge.unit]
    if abs(reading) > LARGEST_READING:
        raise InputError(
            Message("{text} is over 1 mm. Zero the indicator on the master.", text=entry.text)
        )
    return reading


@studies.post("/<number:number>/budget")
def write_into_budget(number: int) -> ResponseReturnValue:
    """Save a revision of the design with the study's standard deviations."""
    require("manage")
    fields = body()
    with records() as ledger:
        study = read_study(ledger, number)
    if study.next_turn:
        flask.abort(404)
    figures, design = _outcome(study).figures, design_named(study.design.name)
    reason = f"{study.gauge}: {study.plan.type} study {number}"
    with records(writing=True) as ledger:
        put_in_force(
            ledger, with_study_figures(design, study.kind, figures), signer(fields), reason
        )
    return {"go": flask.url_for("set_up.page", saved=design.name)}
