"""Search, a rotor's history with its corrections, a lot, and a check of the master."""

import json
from typing import get_args

import flask
import sqlalchemy as sa
from flask.typing import ResponseReturnValue

from metrology.errors import InputError
from metrology.history.certificate import certify, certify_motor
from metrology.history.events import Action
from metrology.history.lots import lot_of
from metrology.history.master_log import OUTCOME_WORDS
from metrology.history.permitted import obstacle_to_correcting
from metrology.message import Message
from reports.inspection.certificate import certificate_document
from reports.inspection.lot import lot_overview
from rotorqc.records import motors, trace
from rotorqc.records.codec import unpack_phrase
from rotorqc.records.corrections import correct_rotor, take_back_check
from rotorqc.records.histories import CHECKS
from rotorqc.records.ledger import Ledger
from rotorqc.records.orders import list_orders, signature_of
from rotorqc.records.schema import alarms, checks, rotors
from rotorqc.records.stock import stock_key
from rotorqc.records.users import Right
from rotorqc.station.context import (
    body,
    download,
    may,
    records,
    require,
    signer,
    todays,
    typed_text,
)
from rotorqc.station.pages.downloads import requested_lot

tracing = flask.Blueprint("trace", __name__)
_ACTIONS: dict[Action, tuple[Right, str]] = {
    "hold": ("hold", Message("Hold")),
    "release": ("manage", Message("Release")),
    "scrap": ("manage", Message("Scrap")),
    "void": ("void", Message("Make void")),
}
_MOST_CHECKS = 200


@tracing.get("/search")
def search() -> ResponseReturnValue:
    """Rotors, motors, orders and lots by a part of their name. A single one is opened."""
    text = typed_text(flask.request.args.get("q", ""))
    with records() as ledger:
        found = trace.locate(ledger, rotors.c.serial == text, todays)
        alike = trace.containing(rotors.c.serial, text) & (rotors.c.serial != text)
        found += trace.locate(ledger, alike, todays, trace.MOST_FOUND)
        built = motors.read_motors(ledger, trace.motors_named(text), todays, trace.MOST_FOUND)
        orders = list_orders(ledger, None, 1, number=text.lstrip("№#"))
        lots = [(row, ledger.design(row.design_id)) for row in trace.lots_named(ledger, text)]
    if len(found) + len(built) + len(orders) + len(lots) == 1 and not lots:
        if found:
            return flask.redirect(flask.url_for(".history", serial=found[0].rotor.history.serial))
        if built:
            return flask.redirect(flask.url_for("assembly.show", motor_id=built[0].number))
        return flask.redirect(flask.url_for("orders.show", number=orders[0].id))
    return flask.render_template(
        "search.html",
        text=text,
        found=found,
        motors=built,
        orders=orders,
        lots=lots,
        most=trace.MOST_FOUND,
    )


def _rotors_with_serial(ledger: Ledger) -> list[trace.Located]:
    serial = typed_text(flask.request.args.get("serial", ""))
    for spelling in (serial, serial.upper()):
        if found := trace.locate(ledger, rotors.c.serial == spelling, todays):
            return found
    raise InputError(Message("No rotor has the serial {serial}.", serial=serial))


@tracing.get("/history")
def history() -> str:
    """All that is recorded of each rotor with this serial."""
    with records() as ledger:
        entries = [
            {
                "stock": one.stock,
                "rotor": one.rotor,
                "passes": trace.pass_records(ledger, one.rotor),
                "motors": motors.read_motors(
                    ledger, motors.with_rotor_in([one.rotor.history.number]), todays
                ),
                "actions": {
                    action: label
                    for action, (right, label) in _ACTIONS.items()
                    if may(right) and not obstacle_to_correcting(one.rotor, action)
                },
            }
            for one in _rotors_with_serial(ledger)
        ]
    labels = {action: label for action, (_, label) in _ACTIONS.items()}
    return flask.render_template(
        "history.html", entries=entries, labels=labels, outcomes=OUTCOME_WORDS
    )


@tracing.post("/rotors/<number:rotor_id>")
def correct(rotor_id: int) -> ResponseReturnValue:
    """Hold, release, scrap or void a rotor."""
    fields = body()
    action: Action | None = next((a for a in get_args(Action) if a == fields.get("action")), None)
    if action is None:
        flask.abort(400)
    require(_ACTIONS[action][0])
    with records(writing=True) as ledger:
        for one in trace.locate(ledger, rotors.c.id == rotor_id, todays):
            correct_rotor(one.stock, one.rotor, action, signer(fields), fields.get("reason", ""))
            return {}
    flask.abort(404)
    return None


@tracing.get("/download/<any(rotor, pair):kind>-certificate.pdf")
def certificate(kind: str) -> flask.Response:
    """The certificate of a rotor, or of the motor that it is in."""
    wanted = flask.request.args.get("id", type=int)
    with records() as ledger:
        found = [
            one for one in _rotors_with_serial(ledger) if wanted in (None, one.rotor.history.number)
        ]
        if not found:
            flask.abort(404)
        # Without an id, it is the rotor that was stored first, unless that one is void.
        chosen = min(found, key=lambda one: (one.rotor.place == "void", one.rotor.history.number))
        rotor = chosen.rotor
        if kind == "pair" and rotor.build:
            motor = motors.read_motor(ledger, rotor.build.motor, todays)
            document = certificate_document(certify_motor(motor))
        elif kind == "rotor" and rotor.part:
            document = certificate_document(
                certify(lot_of(chosen.stock.design, [rotor]), [rotor.history.serial])
            )
        else:
            flask.abort(404)
    return download(f"{kind}-certificate.pdf", document)


@tracing.get("/lot")
def lot() -> str:
    """A lot's verdicts, its control charts and capability, and the alarms that were answered."""
    found, said = requested_lot(built=True), flask.request.args
    key = stock_key(found.design, bool(said.get("simulated")))
    query = alarms.select().where(alarms.c.family == key).order_by(alarms.c.id.desc())
    with records() as ledger:
        answered = ledger.rows(
            query.where(alarms.c.lot == said["lot"] if said.get("lot") else sa.true())
        )
    return flask.render_template(
        "lot.html",
        lot=found,
        blocks=lot_overview(found),
        alarms=[(row, unpack_phrase(json.loads(row.pattern))) for row in answered],
    )


@tracing.get("/checks")
def check_list() -> str:
    """The latest readings of the masters, of one gauge or of all."""
    query = CHECKS.order_by(checks.c.id.desc()).limit(_MOST_CHECKS)
    if name := flask.request.args.get("gauge"):
        query = query.where(checks.c.gauge == typed_text(name))
    with records() as ledger:
        return flask.render_template(
            "checks.html", checks=ledger.rows(query), outcomes=OUTCOME_WORDS
        )


@tracing.get("/checks/<number:check_id>")
def check(check_id: int) -> str:
    """One reading of a master, with every rotor and motor that rests on it."""
    with records() as ledger:
        if (row := ledger.row(CHECKS.where(checks.c.id == check_id))) is None:
            flask.abort(404)
        resting = motors.rotors_on_check(ledger, row)
        return flask.render_template(
            "check.html",
            check=row,
            design=ledger.design(row.design_id),
            taken_back=signature_of(ledger, "take-back", check_id),
            found=trace.locate(ledger, rotors.c.id.in_(resting), todays),
            motors=motors.read_motors(ledger, motors.with_rotor_in(resting), todays),
            outcomes=OUTCOME_WORDS,
        )


@tracing.post("/checks/<number:check_id>/take-back")
def take_back(check_id: int) -> ResponseReturnValue:
    """Record that a reading of the master proves nothing."""
    require("manage")
    fields = body()
    with records(writing=True) as ledger:
        take_back_check(ledger, check_id, signer(fields), fields.get("reason", ""))
    return {}
