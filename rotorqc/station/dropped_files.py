"""A file that is dropped on a page: how it was understood, and storing it on a yes."""

from collections import Counter
from dataclasses import replace
from pathlib import PureWindowsPath

import flask

from gauges.comparator.registered import RegisteredGauge
from gauges.files.source import Source
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.measurement.verdict import VERDICT_WORDS
from metrology.message import counted, joined, led_by
from reports.inspection.lot import gauges_table
from rotorqc.actions.import_files import Import, ImportOptions, plan_import
from rotorqc.actions.measure_rotor.entry import typed_text
from rotorqc.actions.measure_rotor.session import State
from rotorqc.actions.plant import Plant
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.actions.stock import StockChoice
from rotorqc.station.context import (
    station,
)

_UNITS = ("mm", "um", "in")
_MOST_PROBLEMS = 8


def plan_dropped_file(
    plant: Plant,
    choice: StockChoice,
    state: State | None = None,
    gauge: RegisteredGauge | None = None,
) -> Import:
    """Read the request's file. At a gauge, its kind, lot and master serve if none is named."""
    request = flask.request

    def read(design: RotorDesign) -> Lot:
        name = typed_text(PureWindowsPath(request.args.get("name", "")).name[-64:])
        settings = _settings(state.kind if state else None)
        lot = read_lot(design, [Source(name, request.get_data())], settings)
        if lot.refused:
            raise InputError(*lot.refused[:_MOST_PROBLEMS])
        return lot

    gauges = [name for name in request.args.getlist("gauge") if name]
    if gauge and not gauges:
        gauges = [gauge.name]
    by = plant.user.name if plant.user else plant.operator
    remeasured_by = by if request.args.get("remeasured") else None
    options = ImportOptions(gauges, state.lot if state else None, remeasured_by, state is not None)
    return plan_import(plant, choice, read, options)


def _settings(kind: Rotor | None) -> Settings:
    """The station's settings, with what the user has said of this file."""
    said, settings = flask.request.args, replace(station().settings, usual_rotor=kind)
    if rotor := next((rotor for rotor in ROTORS if rotor == said.get("rotor")), None):
        settings = replace(settings, rotor=rotor)
    if said.get("unit") in _UNITS:
        settings = replace(settings, unit=said["unit"])
    if (row := said.get("header_row", type=int)) is not None:
        settings = replace(settings, header_row=row)
    if said.get("columns"):
        settings = replace(settings, columns=said["columns"])
    if said.get("sheet"):
        settings = replace(settings, sheet=said["sheet"])
    return settings


def wants_preview() -> bool:
    """Whether the request asks only how the file is understood."""
    return "preview" in flask.request.args


def preview(plan: Import) -> dict[str, str]:
    """What storing the file would do, for the user's yes or no."""
    counts = Counter((part.measurement.rotor, part.verdict) for part in plan.lot.parts)
    return {
        "preview": flask.render_template(
            "preview.html", plan=plan, counts=counts, gauges=gauges_table(plan.lot.gauges_used())
        )
    }


def summary(plan: Import) -> str:
    """One sentence on a file that was stored."""
    counts = Counter(part.verdict for part in plan.lot.parts)
    verdicts = [led_by(VERDICT_WORDS[verdict], str(n)) for verdict, n in counts.items()]
    remarks = [*plan.notes, *plan.lot.remarks()]
    if len(remarks) > 6:
        remarks[6:] = [counted("{n} more note", "{n} more notes", n=len(remarks) - 6)]
    return led_by(plan.rows.given.inputs[0].name, joined([*verdicts, *remarks]))
