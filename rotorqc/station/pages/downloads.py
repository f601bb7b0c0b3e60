"""The reports and drawings of a stock, as files."""

import io
import zipfile

import flask

from gauges.comparator.comparator import design_groups
from metrology.errors import InputError
from metrology.lot import Lot
from metrology.message import Message
from reports.inspection.export import export_lot
from reports.inspection.hand_instruction import hand_instruction
from reports.inspection.lot import lot_report
from reports.planning.groups import Sorting, sorting_document
from reports.planning.pick_list import pick_list, spreadsheets
from reports.toolroom.gauge import gauge_files
from rotorqc.actions.lots import named_lot, stored_lot
from rotorqc.actions.plan_pairs import plan_pairs
from rotorqc.actions.reroll import reroll
from rotorqc.station.context import (
    design_named,
    download,
    requested_stock,
    translator,
)
from rotorqc.station.pages.planner import match_options

downloads = flask.Blueprint("downloads", __name__)


def requested_lot(*, built: bool = False) -> Lot:
    """The stock that the request names. With `built`, all its rotors, or those of one lot."""
    with requested_stock() as stock:
        name = flask.request.args.get("lot") or None
        lot = named_lot(stock, name) if built else stored_lot(stock)
    if built and not lot.parts:
        raise InputError(Message("No rotors are stored for this design and lot."), *lot.notes)
    return lot


@downloads.get("/download/pick-list.<any(pdf, xlsx, csv):kind>")
def pick_list_file(kind: str) -> flask.Response:
    """The pairs that the free stock makes now. It reserves nothing."""
    plan = plan_pairs(requested_lot(), match_options(flask.request.args))
    content = pick_list(plan) if kind == "pdf" else spreadsheets(plan, f".{kind}")[""]
    return download(f"pick-list.{kind}", content)


@downloads.get("/download/report.<any(pdf, xlsx, dfq):kind>")
def report_file(kind: str) -> flask.Response:
    """The quality report of a stock, or of one of its lots."""
    lot = requested_lot(built=True)
    content = lot_report(lot) if kind == "pdf" else export_lot(lot, f".{kind}")
    return download(f"report.{kind}", content)


@downloads.get("/download/groups.pdf")
def groups_file() -> flask.Response:
    """Labels for the bins of the design's own size groups."""
    lot = requested_lot()
    if (groups := design_groups(lot.design)) is None:
        raise InputError(
            Message(
                "The guard bands leave no room for size groups, or the design has an end clearance "
                "but not both limits of the inner width."
            )
        )
    return download("groups.pdf", sorting_document(Sorting(lot, groups), printed=True))


@downloads.get("/download/gauges.zip")
def gauges_file() -> flask.Response:
    """The drawings of both gauges, in one zip."""
    design, output = design_named(flask.request.args.get("design")), io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in gauge_files(design, "patent", translator().language).items():
            archive.writestr(name, data)
    return download("gauges.zip", output.getvalue())


@downloads.get("/download/readings.xlsx")
def template_file() -> flask.Response:
    """A blank workbook for readings."""
    from reports.inspection.template import template_workbook

    design = design_named(flask.request.args.get("design"))
    return download("readings.xlsx", template_workbook(design, translator().language))


@downloads.get("/download/hand-instruction.pdf")
def instruction_file() -> flask.Response:
    """The instruction for measuring by hand."""
    design = design_named(flask.request.args.get("design"))
    return download("hand-instruction.pdf", hand_instruction(design))


@downloads.get("/download/reroller.pdf")
def reroller_file() -> flask.Response:
    """A roller for each pocket of the rings for which the planner's page offers that."""
    plan = plan_pairs(requested_lot(), match_options(flask.request.args))
    if not (serials := [one.ring.serial for one in plan.rerollings]):
        raise InputError(Message("No ring of the free stock would gain by other rollers now."))
    return download("reroller.pdf", reroll(plan.lot, serials).document)
