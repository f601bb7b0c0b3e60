"""The assembler's page, and the pages of built motors."""

import flask
import sqlalchemy as sa
from flask.typing import ResponseReturnValue

from gauges.files.numbers import number
from gauges.files.text import clean
from metrology.errors import InputError
from metrology.history.certificate import certify_motor
from metrology.history.feelers import feeler_bias
from metrology.measurement.serials import in_other_layout, layout_warning
from metrology.message import Message, listed
from reports.inspection.certificate import certificate_document
from reports.inspection.stock_plots import feelers_plot
from rotorqc.records import motors
from rotorqc.records.histories import TAKEN_APART
from rotorqc.records.ledger import Ledger
from rotorqc.records.orders import mate_in_order
from rotorqc.records.schema import feeler_gaps
from rotorqc.records.schema import motors as motors_table
from rotorqc.records.stock import StoredStock
from rotorqc.station.context import (
    body,
    chosen_stock,
    designs,
    download,
    records,
    require,
    signer,
    todays,
    translator,
    typed_text,
)

assembly = flask.Blueprint("assembly", __name__)
_LATEST_MOTORS = 50
_MOST_FEELER_GAPS = 500


@assembly.get("/assembly")
def page() -> str:
    """The assembler's screen."""
    return flask.render_template("assembly.html")


def _stock_with(ledger: Ledger, serials: list[str]) -> StoredStock:
    """The stock that has the scanned rotors. The assembler names a design only if two have them."""
    chosen = flask.request.args.get("design")
    stocks = {
        stock.key: stock
        for name, design in reversed(designs().items())
        for stock in (StoredStock(ledger, design), StoredStock(ledger, design, simulated=True))
        if chosen in (None, "", name)
    }
    found = list(stocks.values())
    for serial in serials:
        if not any(stock.find(serial) for stock in stocks.values()):
            if any(stock.find(in_other_layout(serial)) for stock in found):
                raise InputError(layout_warning(serial))
            raise InputError(Message("No rotor has the serial {serial}.", serial=serial))
        found = [stock for stock in found if stock.find(serial)]
    found = [stock for stock in found if not stock.simulated] or found
    if not found:
        raise InputError(Message("These two rotors are of different designs."))
    if len(found) > 1 and len(serials) > 1:
        names = listed([stock.design.name for stock in found], 5)
        raise InputError(
            Message("Several designs have these serials: {names}. Choose the design.", names=names)
        )
    return found[0]


@assembly.get("/assembly/pair")
def pair() -> ResponseReturnValue:
    """Go, stop or question for the one or two rotors that were scanned. Nothing is stored."""
    serials = [typed_text(serial) for serial in flask.request.args.getlist("serial")[:2]]
    if not serials:
        flask.abort(400)
    with records() as ledger:
        stock = _stock_with(ledger, serials)
        if len(serials) == 1:
            rotor = stock.require(serials[0])
            html = flask.render_template(
                "bench.html", first=rotor, ordered=mate_in_order(ledger, rotor)
            )
            return {"answer": "first" if rotor.can_be_built else "stop", "html": html}
        bench = motors.at_bench(stock, (serials[0], serials[1]))
    found = bench.decision.pair
    return {
        "answer": bench.decision.answer,
        "html": flask.render_template("bench.html", bench=bench, stock=stock),
        "build": {
            "design": stock.design.name,
            "simulated": "1" if stock.simulated else "",
            "inner": bench.inner.history.serial,
            "outer": bench.outer.history.serial,
            "roller_grade": repr(found.roller_grade if found else 0.0),
        },
    }


@assembly.post("/motors")
def build() -> ResponseReturnValue:
    """Record that two rotors were built into a motor."""
    require("assemble")
    fields = body()
    operator = signer(fields)
    serials = typed_text(fields.get("inner", "")), typed_text(fields.get("outer", ""))
    with records(writing=True) as ledger:
        motor = motors.build_motor(
            chosen_stock(ledger, fields),
            serials,
            operator,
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
def index() -> str:
    """A stock's motors in doubt, its latest ones, and its feeler gaps against the predictions."""
    with records() as ledger:
        stock = chosen_stock(ledger, flask.request.args)
        of_stock = motors.in_stock(stock)
        in_doubt = motors.motors_in_doubt(stock)
        latest = motors.read_motors(ledger, of_stock, todays, _LATEST_MOTORS)
        has_gap = motors_table.c.id.in_(sa.select(feeler_gaps.c.motor_id)) & ~TAKEN_APART
        with_gap = motors.read_motors(ledger, of_stock & has_gap, todays, _MOST_FEELER_GAPS)
    gaps = [
        ((found.gap_min + found.gap_max) / 2, motor.feeler_gap or 0.0)
        for motor in with_gap
        if (found := motor.decision.pair)
    ]
    predicted, measured = [gap[0] for gap in gaps], [gap[1] for gap in gaps]
    return flask.render_template(
        "motors.html",
        design=stock.design,
        in_doubt=in_doubt,
        latest=latest,
        bias=gaps and feeler_bias(predicted, measured),
        plot=gaps and feelers_plot(predicted, measured),
    )


@assembly.get("/motors/<number:motor_id>")
def show(motor_id: int) -> str:
    """One motor, with its rotors as they stand now."""
    with records() as ledger:
        motor = motors.read_motor(ledger, motor_id, todays)
        return flask.render_template(
            "motor.html", motor=motor, gaps=motors.feeler_gaps_of(ledger, motor)
        )


@assembly.get("/motors/<number:motor_id>/certificate.pdf")
def certificate(motor_id: int) -> flask.Response:
    """A motor's certificate, with all that is known today."""
    with records() as ledger:
        motor = motors.read_motor(ledger, motor_id, todays)
    return download("pair-certificate.pdf", certificate_document(certify_motor(motor)))


@assembly.post("/motors/<number:motor_id>/gap")
def feeler_gap(motor_id: int) -> ResponseReturnValue:
    """Record the gap that feelers found in a motor."""
    require("assemble")
    fields = body()
    with records(writing=True) as ledger:
        motor = motors.read_motor(ledger, motor_id, todays)
        motors.add_feeler_gap(
            ledger,
            motor,
            number(fields.get("gap", "")),
            signer(fields),
            clean(fields.get("reason", "")),
        )
        motor = motors.read_motor(ledger, motor_id, todays)
    return {"html": flask.render_template("bench.html", motor=motor)}


@assembly.post("/motors/<number:motor_id>/take-apart")
def take_apart(motor_id: int) -> ResponseReturnValue:
    """Record that a motor was taken apart."""
    require("manage")
    fields = body()
    with records(writing=True) as ledger:
        motor = motors.read_motor(ledger, motor_id, todays)
        motors.take_apart(ledger, motor, signer(fields), fields.get("reason", ""))
    return {}
