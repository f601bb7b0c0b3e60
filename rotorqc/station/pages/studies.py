"""The pages of a gauge study that is led reading by reading."""

import re

import flask
from flask.typing import ResponseReturnValue

from metrology.errors import InputError
from rotorqc.actions import guided_studies
from rotorqc.actions.gauges import all_gauges
from rotorqc.actions.measure_rotor.entry import Entry, typed_text
from rotorqc.actions.studies import run_stored
from rotorqc.station.context import body, design_named, download, plant, station, transaction

studies = flask.Blueprint("studies", __name__, url_prefix="/set-up/studies")


def _names(text: str) -> list[str]:
    return [typed_text(name) for name in re.split("[,;]", text) if name.strip()]


@studies.post("")
def begin() -> ResponseReturnValue:
    """Plan a study of a registered gauge."""
    plant().require("measure")  # before the form is read
    fields = body()
    trials = int(fields["trials"]) if re.fullmatch("[0-9]{1,3}", fields.get("trials", "")) else 0
    names = None
    if fields.get("type") == "rr":
        names = _names(fields.get("parts", "")), _names(fields.get("operators", ""))
    with transaction(fields) as records:
        gauge = all_gauges(records).get(fields.get("gauge", "")) or flask.abort(404)
        design = design_named(gauge.design)
        number = guided_studies.begin_study(records, gauge, design, trials, names)
    return {"go": flask.url_for(".page", number=number)}


@studies.get("/<number:number>")
def page(number: int) -> str:
    """The next reading to take, or the result of a complete study."""
    with transaction() as records:
        study = guided_studies.read_study(records, number)
        gauge = all_gauges(records)[study.gauge]
    if study.next_turn:
        has_serial = bool(gauge.indicator and station().workplace.indicator_settings(gauge))
        return flask.render_template("study.html", study=study, has_serial=has_serial)
    try:
        return flask.render_template("study_result.html", study=study, outcome=run_stored(study))
    except InputError as error:
        return flask.render_template("study_result.html", study=study, problems=error.problems)


@studies.get("/<number:number>/report.pdf")
def report(number: int) -> flask.Response:
    """A complete study as a PDF."""
    with transaction() as records:
        study = guided_studies.read_study(records, number)
    if study.next_turn:
        flask.abort(404)
    return download(f"study-{number}.pdf", run_stored(study).result.document)


@studies.post("/<number:number>")
def enter(number: int) -> ResponseReturnValue:
    """`action` is start, enter, indicator or undo. `taken` is the count that the page shows."""
    fields, workplace = body(), station().workplace
    action, taken = fields.get("action"), fields.get("taken", "")
    entry = None if action == "undo" else Entry.of(fields, from_indicator=action == "indicator")
    with transaction(fields) as records:
        if action == "start":
            guided_studies.take_gauge(records, workplace, number)
        else:
            guided_studies.add_study_reading(records, workplace, number, taken, entry)
        study = guided_studies.read_study(records, number)
    html = study.next_turn and flask.render_template("study_turn.html", study=study)
    return {"taken": str(len(study.readings)), "html": html}


@studies.post("/<number:number>/budget")
def write_into_budget(number: int) -> ResponseReturnValue:
    """Save a revision of the design with the study's standard deviations."""
    with transaction(body()) as records:
        study = guided_studies.write_into_budget(records, number)
    return {"go": flask.url_for("set_up.page", saved=study.design.name)}
