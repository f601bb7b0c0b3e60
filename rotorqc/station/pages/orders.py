"""The pages of work orders."""

from urllib.parse import parse_qsl

import flask
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from gauges.files.text import clean
from reports.planning.order import offer_text, order_printout, order_sheet
from rotorqc.actions.orders import cancel_order, create_order, list_orders, read_order, replace_line
from rotorqc.station.context import body, download, plant, stock_choice, transaction
from rotorqc.station.pages.planner import match_options

orders = flask.Blueprint("orders", __name__)
_MOST_ORDERS = 200
_LINES_ON_A_PAGE = 200


@orders.get("/orders")
def index() -> str:
    """The latest orders of every design."""
    with transaction() as records:
        latest = list_orders(records, _MOST_ORDERS)
    return flask.render_template("orders.html", orders=latest)


@orders.post("/orders")
def new() -> ResponseReturnValue:
    """`query` holds the planner's choices, as in the address of the planner's page."""
    fields = body()
    said = MultiDict(parse_qsl(fields.get("query", "")))
    number = create_order(plant(fields), stock_choice(said), match_options(said))
    return {"order": number, "go": flask.url_for(".show", number=number)}


@orders.get("/orders/<number:number>")
def show(number: int) -> str:
    """One order, with its stopped lines first."""
    with transaction() as records:
        order = read_order(records, number)
    start = max(flask.request.args.get("from", 0, type=int), 0)
    return flask.render_template(
        "order.html", order=order, start=start, step=_LINES_ON_A_PAGE, offer_text=offer_text
    )


@orders.get("/orders/<number:number>/order.<any(pdf, xlsx, csv):kind>")
def file(number: int, kind: str) -> flask.Response:
    """One order, for print or for a spreadsheet."""
    with transaction() as records:
        order = read_order(records, number)
    content = order_printout(order) if kind == "pdf" else order_sheet(order, f".{kind}")
    return download(f"order-{number}.{kind}", content)


@orders.post("/orders/<number:number>/lines/<number:line>")
def replace(number: int, line: int) -> ResponseReturnValue:
    """Give a stopped line the rotors that were offered."""
    fields = body()
    serials = clean(fields.get("inner", "")), clean(fields.get("outer", ""))
    with transaction(fields) as records:
        replace_line(records, number, line, serials)
    return {}


@orders.post("/orders/<number:number>/cancel")
def cancel(number: int) -> ResponseReturnValue:
    """Cancel an order, and free the rotors that are not yet built."""
    fields = body()
    with transaction(fields) as records:
        cancel_order(records, number, fields.get("reason", ""))
    return {}
