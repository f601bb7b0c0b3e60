"""A file that is dropped on a page: how it was understood, and storing it on a yes."""

from collections import Counter
from dataclasses import replace
from pathlib import PureWindowsPath

import flask

from gauges.files.source import Source
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement.verdict import VERDICT_WORDS
from metrology.message import counted, joined, led_by
from reports.inspection.lot import gauges_table
from rotorqc.intake import read_lot
from rotorqc.records.gauges import RegisteredGauge, choose_a_gauge, gauges_for
from rotorqc.records.importing import Import, plan_import
from rotorqc.records.stock import StoredStock
from rotorqc.settings import Settings
from rotorqc.station.context import records, station, typed_text

_UNITS = ("mm", "um", "in")
_MOST_PROBLEMS = 8


def plan_dropped_file(
    design: RotorDesign,
    *,
    simulated: bool,
    operator: str,
    kind: Rotor | None = None,
    lot: str = "",
    gauge: str = "",
) -> Import:
    """Read the request's file. `kind`, `lot` and `gauge` serve where nothing else names them."""
    request = flask.request
    name = typed_text(PureWindowsPath(request.args.get("name", "")).name[-64:])
    design, undecided = (
        (design, {}) if simulated else _with_masters(design, request.args.get("gauge") or gauge)
    )
    found = read_lot(design, [Source(name, request.get_data())], _settings(kind))
    if found.refused:
        raise InputError(*found.refused[:_MOST_PROBLEMS])
    for m in (part.measurement for part in found.parts):
        if m.on_master and m.rotor in undecided:
            raise choose_a_gauge(undecided[m.rotor])
    if lot:
        found.parts = [
            part
            if part.measurement.lot
            else replace(part, measurement=replace(part.measurement, lot=lot))
            for part in found.parts
        ]
    with records() as ledger:
        return plan_import(StoredStock(ledger, design, simulated), found, operator)


def _with_masters(
    design: RotorDesign, chosen: str
) -> tuple[RotorDesign, dict[Rotor, list[RegisteredGauge]]]:
    """The design with its registered masters, and the kinds that have several to choose from."""
    undecided = {}
    with records() as ledger:
        for kind in ROTORS:
            gauges = gauges_for(ledger, design, kind)
            gauges = [gauge for gauge in gauges if gauge.name == chosen] or gauges
            if len({gauge.master for gauge in gauges}) > 1:
                undecided[kind] = gauges
            elif gauges:
                design = gauges[0].applied_to(design)
    return design, undecided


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
    return led_by(plan.given.inputs[0].name, joined([*verdicts, *remarks]))
