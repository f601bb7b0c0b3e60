"""The pages of work orders."""

from urllib.parse import parse_qsl

import flask
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from gauges.files.text import clean
from reports.planning.order import offer_text, order_printout, order_sheet
from rotorqc.records.motors import order_with_doubts
from rotorqc.records.orders import cancel_order, create_order, list_orders, replace_line
from rotorqc.station.context import (
    body,
    design_named,
    download,
    records,
    require,
    signer,
    station,
    todays,
)
from rotorqc.station.pages.planner import match_options

orders = flask.Blueprint("orders", __name__)
_MOST_ORDERS = 200
_LINES_ON_A_PAGE = 200


@orders.get("/orders")
def index() -> str:
    """The latest orders of every design."""
    with records() as ledger:
        rows = list_orders(ledger, None, _MOST_ORDERS)
        names = {row.id: ledger.design(row.design_id).name for row in rows}
    return flask.render_template("orders.html", orders=rows, design_names=names)


@orders.post("/orders")
def new() -> ResponseReturnValue:
    """`query` holds the planner's choices, as in the address of the planner's page."""
    require("plan")
    fields = body()
    said = MultiDict(parse_qsl(fields.get("query", "")))
    design, simulated = design_named(said.get("design")), bool(said.get("simulated"))
    number = create_order(
        station().store, design, match_options(said), signer(fields), simulated=simulated
    )
    return {"order": number, "go": flask.url_for(".show", number=number)}


@orders.get("/orders/<number:number>")
def show(number: int) -> str:
    """One order, with its stopped lines first."""
    with records() as ledger:
        order = order_with_doubts(ledger, number, todays)
    start = max(flask.request.args.get("from", 0, type=int), 0)
    return flask.render_template(
        "order.html", order=order, start=start, step=_LINES_ON_A_PAGE, offer_text=offer_text
    )


@orders.get("/orders/<number:number>/order.<any(pdf, xlsx, csv):kind>")
def file(number: int, kind: str) -> flask.Response:
    """One order, for print or for a spreadsheet."""
    with records() as ledger:
        order = order_with_doubts(ledger, number, todays)
    content = order_printout(order) if kind == "pdf" else order_sheet(order, f".{kind}")
    return download(f"order-{number}.{kind}", content)


@orders.post("/orders/<number:number>/lines/<number:line>")
def replace(number: int, line: int) -> ResponseReturnValue:
    """Give a stopped line the rotors that were offered."""
    require("plan")
    fields = body()
    serials = clean(fields.get("inner", "")), clean(fields.get("outer", ""))
    with records(writing=True) as ledger:
        replace_line(ledger, number, line, serials, signer(fields), todays)
    return {}


@orders.post("/orders/<number:number>/cancel")
def cancel(number: int) -> ResponseReturnValue:
    """Cancel an order, and free the rotors that are not yet built."""
    require("plan")
    fields = body()
    with records(writing=True) as ledger:
        cancel_order(ledger, number, signer(fields), fields.get("reason", ""))
    return {}
