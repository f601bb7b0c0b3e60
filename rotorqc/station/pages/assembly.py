"""The assembler's page, and the pages of built motors."""

import flask
from flask.typing import ResponseReturnValue

from gauges.files.numbers import number
from gauges.files.text import clean
from metrology.history.feelers import feeler_bias
from reports.inspection.certificate import certificate_document
from reports.inspection.stock_plots import feelers_plot
from rotorqc.actions import motors
from rotorqc.actions.build_motor import build_motor, scan_first, scan_pair, stock_with
from rotorqc.actions.certificates import certify_motor
from rotorqc.actions.measure_rotor.entry import typed_text
from rotorqc.actions.motors_in_doubt import motors_in_doubt
from rotorqc.actions.stock import chosen_stock
from rotorqc.station.context import (
    body,
    download,
    plant,
    requested_stock,
    stock_choice,
    transaction,
    translator,
)
from rotorqc.station.reviewing import progress_page

assembly = flask.Blueprint("assembly", __name__)
_LATEST_MOTORS = 50
_MOST_FEELER_GAPS = 500


@assembly.get("/assembly")
def page() -> str:
    """The assembler's screen."""
    return flask.render_template("assembly.html")


@assembly.get("/assembly/pair")
def scan() -> ResponseReturnValue:
    """Go, stop or question for the one or two rotors that were scanned. Nothing is stored."""
    serials = [typed_text(serial) for serial in flask.request.args.getlist("serial")[:2]]
    if not serials:
        flask.abort(400)
    with transaction() as records:
        stock = stock_with(records, serials, flask.request.args.get("design"))
        if len(serials) == 1:
            rotor, mate = scan_first(stock, serials[0])
            html = flask.render_template("bench.html", first=rotor, ordered=mate)
            return {"answer": "first" if rotor.can_be_built else "stop", "html": html}
        bench = scan_pair(stock, serials)
    pair = bench.decision.pair
    return {
        "answer": bench.decision.answer,
        "html": flask.render_template("bench.html", bench=bench, stock=bench.stock),
        "build": {
            "design": stock.design.name,
            "simulated": "1" if stock.simulated else "",
            "inner": bench.inner.history.serial,
            "outer": bench.outer.history.serial,
            "roller_grade": repr(pair.roller_grade if pair else 0.0),
        },
    }


@assembly.post("/motors")
def build() -> ResponseReturnValue:
    """Record that two rotors were built into a motor."""
    fields = body()
    plant().require("assemble")  # before the form is read
    serials = typed_text(fields.get("inner", "")), typed_text(fields.get("outer", ""))
    with transaction(fields) as records:
        if fields.get("design", "") in ("", *records.designs):
            stock = chosen_stock(records, stock_choice(fields))
        else:  # the rotors' own design, which came from a command's design file
            stock = stock_with(records, serials, None)
            if stock.design.name != fields["design"]:
                flask.abort(404)
        motor = build_motor(
            stock,
            serials,
            serial=clean(fields.get("serial", "")) or None,
            reason=clean(fields.get("reason", "")) or None,
            roller_grade=number(fields.get("roller_grade", "")),
        )
    inner, outer = motor.inner.history.serial, motor.outer.history.serial
    return {
        "message": translator()("Built: {inner} + {outer}", inner=inner, outer=outer),
        "motor": motor.number,
        "html": flask.render_template("bench.html", motor=motor),
    }


@assembly.get("/motors")
def index() -> ResponseReturnValue:
    """A stock's motors in doubt, its latest ones, and its feeler gaps against the predictions."""
    with requested_stock() as stock:
        if page := progress_page(stock):
            return page
        doubted, start = motors_in_doubt(stock), max(flask.request.args.get("from", 0, type=int), 0)
        in_doubt = motors.read_motors(stock.records, doubted[start : start + _LATEST_MOTORS])
        latest = motors.latest_motors(stock, _LATEST_MOTORS)
        with_gap = motors.latest_motors(stock, _MOST_FEELER_GAPS, with_feeler_gap=True)
    gaps: dict[str, tuple[list[float], list[float]]] = {}
    for motor in with_gap:
        if pair := motor.decision.pair:
            predicted, measured = gaps.setdefault(motor.way_of_measuring, ([], []))
            predicted.append((pair.gap_min + pair.gap_max) / 2)
            measured.append(motor.feeler_gap or 0.0)
    return flask.render_template(
        "motors.html",
        design=stock.design,
        in_doubt=in_doubt,
        starts=range(0, len(doubted), _LATEST_MOTORS),
        latest=latest,
        feelers={way: (feeler_bias(*both), feelers_plot(*both)) for way, both in gaps.items()},
    )


@assembly.get("/motors/<number:motor_id>")
def show(motor_id: int) -> str:
    """One motor, with its rotors as they stand now."""
    with transaction() as records:
        motor = motors.read_motor(records, motor_id)
        return flask.render_template(
            "motor.html", motor=motor, gaps=motors.feeler_gaps(records, motor)
        )


@assembly.get("/motors/<number:motor_id>/certificate.pdf")
def certificate(motor_id: int) -> flask.Response:
    """A motor's certificate, with all that is known today."""
    with transaction() as records:
        document = certificate_document(certify_motor(records, motor_id))
    return download("pair-certificate.pdf", document)


@assembly.post("/motors/<number:motor_id>/gap")
def feeler_gap(motor_id: int) -> ResponseReturnValue:
    """Record the gap that feelers found in a motor."""
    fields = body()
    gap, reason = number(fields.get("gap", "")), clean(fields.get("reason", ""))
    with transaction(fields) as records:
        motor = motors.add_feeler_gap(records, motor_id, gap, reason)
    return {"html": flask.render_template("bench.html", motor=motor)}


@assembly.post("/motors/<number:motor_id>/take-apart")
def take_apart(motor_id: int) -> ResponseReturnValue:
    """Record that a motor was taken apart."""
    fields = body()
    with transaction(fields) as records:
        motors.take_apart(records, motor_id, fields.get("reason", ""))
    return {}
