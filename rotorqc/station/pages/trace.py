"""Search, a rotor's history with its corrections, a lot, and a check of the master."""

import flask
from flask.typing import ResponseReturnValue

from metrology.history.master_log import OUTCOME_WORDS
from metrology.message import Message
from reports.inspection.certificate import certificate_document
from reports.inspection.lot import lot_overview
from rotorqc.actions import search as finding
from rotorqc.actions.certificates import certify_motor, certify_rotor
from rotorqc.actions.corrections import (
    RIGHT_TO_CORRECT,
    correct_rotor,
    possible_corrections,
    take_back_check,
)
from rotorqc.actions.lots import alarms_of
from rotorqc.actions.measure_rotor.entry import typed_text
from rotorqc.station.context import body, download, plant, requested_stock, transaction
from rotorqc.station.pages.downloads import requested_lot

tracing = flask.Blueprint("trace", __name__)

_LABELS = {
    "hold": Message("Hold"),
    "release": Message("Release"),
    "scrap": Message("Scrap"),
    "void": Message("Make void"),
}


def _asked(key: str) -> str:
    return typed_text(flask.request.args.get(key, ""))


@tracing.get("/search")
def search() -> ResponseReturnValue:
    """Rotors, motors, orders and lots by a part of their name. A single one is opened."""
    with transaction() as records:
        hits = finding.search_records(records, _asked("q"))
    addresses = [
        *(flask.url_for(".history", serial=one.rotor.history.serial) for one in hits.rotors),
        *(flask.url_for("assembly.show", motor_id=motor.number) for motor in hits.motors),
        *(flask.url_for("orders.show", number=order.id) for order in hits.orders),
    ]
    if len(addresses) == 1 and not hits.lots:
        return flask.redirect(addresses[0])
    return flask.render_template("search.html", text=_asked("q"), **vars(hits))


@tracing.get("/history")
def history() -> str:
    """All that is recorded of each rotor with this serial."""
    with transaction() as records:
        entries = [
            {
                "stock": one.stock,
                "rotor": one.rotor,
                "measurings": finding.measurings_of(records, one.rotor),
                "motors": finding.motors_of(records, [one]),
                "actions": possible_corrections(records.plant, one.rotor),
            }
            for one in finding.rotors_with_serial(records, _asked("serial"))
        ]
    return flask.render_template(
        "history.html", entries=entries, labels=_LABELS, outcomes=OUTCOME_WORDS
    )


@tracing.post("/rotors/<number:rotor_id>")
def correct(rotor_id: int) -> ResponseReturnValue:
    """Hold, release, scrap or void a rotor."""
    fields = body()
    action = next((a for a in RIGHT_TO_CORRECT if a == fields.get("action")), None)
    if action is None:
        flask.abort(400)
    plant().require(RIGHT_TO_CORRECT[action])  # before the rotor is looked up
    with transaction(fields) as records:
        [one] = finding.rotors_by_id(records, [rotor_id]) or flask.abort(404)
        correct_rotor(one.stock, one.rotor, action, fields.get("reason", ""))
    return {}


@tracing.get("/download/<any(rotor, pair):kind>-certificate.pdf")
def certificate(kind: str) -> flask.Response:
    """The certificate of a rotor, or of the motor that it is in."""
    wanted = flask.request.args.get("id", type=int)
    with transaction() as records:
        located = finding.rotors_with_serial(records, _asked("serial"))
        located = [one for one in located if wanted in (None, one.rotor.history.number)]
        # Without an id, it is the rotor that was stored first, unless that one is void.
        located.sort(key=lambda one: (one.rotor.place == "void", one.rotor.history.number))
        chosen = located[0] if located else flask.abort(404)
        if kind == "pair" and chosen.rotor.build:
            stated = certify_motor(records, chosen.rotor.build.motor)
        elif kind == "rotor" and chosen.rotor.part:
            stated = certify_rotor(chosen.stock, chosen.rotor)
        else:
            flask.abort(404)
    return download(f"{kind}-certificate.pdf", certificate_document(stated))


@tracing.get("/lot")
def lot() -> str:
    """A lot's verdicts, its control charts and capability, and the alarms that were answered."""
    rotors = requested_lot(built=True)
    with requested_stock() as stock:
        alarms = alarms_of(stock, flask.request.args.get("lot"))
    return flask.render_template("lot.html", lot=rotors, blocks=lot_overview(rotors), alarms=alarms)


@tracing.get("/checks")
def check_list() -> str:
    """The latest readings of the masters, of one gauge or of all."""
    with transaction() as records:
        checks = finding.latest_checks(records, flask.request.args.get("gauge") and _asked("gauge"))
    return flask.render_template("checks.html", checks=checks, outcomes=OUTCOME_WORDS)


@tracing.get("/checks/<number:check_id>")
def check(check_id: int) -> str:
    """One reading of a master, with every rotor and motor that was measured against it."""
    with transaction() as records:
        record = finding.read_check(records, check_id) or flask.abort(404)
    return flask.render_template("check.html", outcomes=OUTCOME_WORDS, **vars(record))


@tracing.post("/checks/<number:check_id>/take-back")
def take_back(check_id: int) -> ResponseReturnValue:
    """Record that a reading of the master proves nothing."""
    fields = body()
    with transaction(fields) as records:
        take_back_check(records, check_id, fields.get("reason", ""))
    return {}
