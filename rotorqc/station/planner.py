"""The planner's page, a serial's history, and the downloads."""

import io
import zipfile
from collections import Counter

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator import design_groups
from gauges.tables.cells import clean
from metrology.design import Design
from metrology.errors import InputError
from metrology.lot import Lot
from metrology.matching.pair import PairRule
from metrology.matching.pairing import MatchOptions, match
from metrology.message import Message
from reports.export import export_lot
from reports.gauge import gauge_files
from reports.lot import lot_report
from reports.planning.groups import Sorting, sorting_document
from reports.planning.pick_list import Plan, order_text, pick_list, spreadsheets
from rotorqc.records.history import History, histories
from rotorqc.station.context import body, download, station, translator
from rotorqc.station.loop import typed_text

planner = flask.Blueprint("planner", __name__)
_MOST_ROWS = 500


def _design(name: str | None) -> Design:
    designs = station().designs
    if name and name not in designs:
        flask.abort(404)
    return designs[name] if name else next(iter(designs.values()))


def _stock(*, built: bool = False) -> Lot:
    arguments = flask.request.args
    return station().store.stock(
        _design(arguments.get("design")), built=built, simulated=bool(arguments.get("simulated"))
    )


def _plan() -> Plan:
    arguments, lot = flask.request.args, _stock()
    motors = arguments.get("motors", type=int)
    options = MatchOptions(motors if motors and motors > 0 else None, bool(arguments.get("oldest")))
    return Plan(lot, match(lot.parts, PairRule.of(lot.design), options))


@planner.get("/planner")
def page() -> str:
    plan = _plan()
    return flask.render_template(
        "planner.html",
        plan=plan,
        counts=Counter((part.measurement.rotor, part.verdict) for part in plan.lot.parts),
        orders=[order_text(order) for order in plan.orders],
        most=_MOST_ROWS,
        query={
            key: flask.request.args.get(key) for key in ("design", "simulated", "motors", "oldest")
        },
    )


@planner.post("/motors")
def build() -> ResponseReturnValue:
    fields = body()
    if not (operator := flask.g.user or clean(fields.get("operator", ""))):
        raise InputError(
            Message("Type your name first: a motor is recorded with who confirmed it.")
        )
    serials = typed_text(fields.get("inner", "")), typed_text(fields.get("outer", ""))
    pair = station().store.build(
        _design(fields.get("design")),
        serials,
        typed_text(operator),
        simulated=bool(fields.get("simulated")),
    )
    return {
        "message": translator()(
            "Built: {inner} + {outer}", inner=pair.inner.serial, outer=pair.outer.serial
        )
    }


@planner.get("/download/pick-list.<any(pdf, xlsx, csv):kind>")
def pick_list_file(kind: str) -> flask.Response:
    plan = _plan()
    return download(
        f"pick-list.{kind}",
        pick_list(plan) if kind == "pdf" else spreadsheets(plan, f".{kind}")[""],
    )


@planner.get("/download/report.<any(pdf, xlsx, dfq):kind>")
def report_file(kind: str) -> flask.Response:
    lot = _stock(built=True).only(flask.request.args.get("lot") or None, unnamed=False)
    if not lot.parts:
        raise InputError(Message("No rotors are stored for this design and lot."))
    return download(
        f"report.{kind}", lot_report(lot) if kind == "pdf" else export_lot(lot, f".{kind}")
    )


@planner.get("/download/groups.pdf")
def groups_file() -> flask.Response:
    lot = _stock()
    if (groups := design_groups(lot.design)) is None:
        raise InputError(Message("The guard bands leave no room for size groups."))
    return download("groups.pdf", sorting_document(Sorting(lot, groups), printed=True))


@planner.get("/download/gauges.zip")
def gauges_file() -> flask.Response:
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in gauge_files(
            _design(flask.request.args.get("design")), "patent", translator().language
        ).items():
            archive.writestr(name, data)
    return download("gauges.zip", output.getvalue())


def _histories() -> list[History]:
    serial = typed_text(flask.request.args.get("serial", ""))
    store = station().store
    if not (found := histories(store, serial) or histories(store, serial.upper())):
        raise InputError(Message("No rotor has the serial {serial}.", serial=serial))
    return found


@planner.get("/history")
def history() -> str:
    return flask.render_template("history.html", histories=_histories())


@planner.get("/download/<any(rotor, pair):kind>-certificate.pdf")
def certificate(kind: str) -> flask.Response:
    wanted = flask.request.args.get("id", type=int)
    found = next((history for history in _histories() if wanted in (None, history.rotor.id)), None)
    document = found and (
        found.certificate() if kind == "rotor" else found.built and found.built.certificate()
    )
    if not document:
        flask.abort(404)
    return download(f"{kind}-certificate.pdf", document)
