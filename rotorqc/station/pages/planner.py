"""The planner's page: the stock, the pairs that it makes, and what to make next."""

from collections import Counter
from dataclasses import dataclass
from functools import partial

import flask
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from gauges.files.text import clean
from metrology.errors import InputError
from metrology.matching.pairing import MatchOptions
from metrology.message import Message
from reports.document.content import Plot
from reports.inspection.stock_plots import overlaid_stocks
from reports.planning.plan import Plan, order_text
from rotorqc.actions.import_files import store_import
from rotorqc.actions.lots import stored_lot, version_of
from rotorqc.actions.orders import list_orders
from rotorqc.actions.plan_pairs import plan_pairs
from rotorqc.actions.plant import Plant
from rotorqc.actions.stock import StockChoice, StoredStock, chosen_stock
from rotorqc.station import dropped_files
from rotorqc.station.context import (
    plant,
    requested_stock,
    station,
    stock_choice,
)
from rotorqc.station.jobs import Job
from rotorqc.station.reviewing import progress_page

planner = flask.Blueprint("planner", __name__)
_MOST_ROWS = 100
_MATCHED_AT_ONCE = 600  # rotors; a larger stock is matched beside the page
_STEPS = (Message("Reading the stock"), Message("Pairing the rotors"), Message("Finding remedies"))


def match_options(said: MultiDict[str, str]) -> MatchOptions:
    """The planner's choices, from a page's query."""
    motors = said.get("motors", type=int)
    inner, outer, excluded = (
        [serial for serial in map(clean, said.getlist(key)) if serial]
        for key in ("lock_inner", "lock_outer", "exclude")
    )
    if len(inner) != len(outer):
        raise InputError(Message("To lock a pair, give both its inner and its outer rotor."))
    return MatchOptions(
        motors=motors if motors and motors > 0 else None,
        oldest_first=bool(said.get("oldest")),
        locked=tuple(dict.fromkeys(zip(inner, outer, strict=True))),
        excluded=tuple(dict.fromkeys(excluded)),
    )


@dataclass(frozen=True)
class Overview:
    """All that the page shows of a stock. It is made once, so that showing it again is quick."""

    plan: Plan
    counts: Counter[tuple[str, str]]
    lots: list[str]
    notes: list[str]
    plot: Plot | None
    to_make: list[str]
    yield_plot: Plot | None


def _overview(here: Plant, choice: StockChoice, options: MatchOptions, job: Job) -> Overview:
    job.steps.append(_STEPS[0])
    with here.records() as records:
        lot = stored_lot(chosen_stock(records, choice))
    job.steps.append(_STEPS[1])
    plan = plan_pairs(lot, options)
    job.steps.append(_STEPS[2])
    for leftover in plan.matching.unmatched[:_MOST_ROWS]:
        plan.remedy(leftover)
    return Overview(
        plan=plan,
        counts=Counter((part.measurement.rotor, part.verdict) for part in lot.parts),
        lots=sorted({part.measurement.lot for part in lot.parts if part.measurement.lot}),
        notes=[*plan.matching.notes, *lot.remarks()],
        plot=overlaid_stocks(lot, plan.matching.window),
        to_make=[order_text(order) for order in plan.orders],
        yield_plot=plan.yield_plot,
    )


def _job(stock: StoredStock, options: MatchOptions) -> tuple[Job, bool]:
    """The matching for this request, and whether the records have changed since it began."""
    choice, version = StockChoice(stock.design, stock.simulated), version_of(stock)
    work = partial(_overview, plant(), choice, options)
    if stock.size(_MATCHED_AT_ONCE + 1) <= _MATCHED_AT_ONCE:
        job = Job(version)
        job.run(work)
    else:
        job = station().jobs.get(
            (choice, options), version, work, again="again" in flask.request.args
        )
    return job, job.version != version


@planner.get("/planner")
def page() -> ResponseReturnValue:
    """The stock and its pairs, or the progress of finding them."""
    said = flask.request.args
    options = match_options(said)
    with requested_stock() as stock:
        if reviewing := progress_page(stock):
            return reviewing
        job, outdated = _job(stock, options)
        orders = list_orders(stock.records, 5, stock)
    named = {"design": stock.design.name, "simulated": said.get("simulated")}
    query = named | {
        "motors": options.motors,
        "oldest": said.get("oldest"),
        "lock_inner": [inner for inner, _ in options.locked],
        "lock_outer": [outer for _, outer in options.locked],
        "exclude": list(options.excluded),
    }
    html = flask.render_template(
        "planner.html",
        design=stock.design,
        job=job,
        done=job.done,
        steps=_STEPS,
        outdated=outdated,
        options=options,
        orders=orders,
        most=_MOST_ROWS,
        stock_query=named,
        query=query,
    )
    return html, 422 if job.error else 200


@planner.get("/planner/progress")
def progress() -> ResponseReturnValue:
    """How far the matching of a large stock has got."""
    with requested_stock() as stock:
        job, _ = _job(stock, match_options(flask.request.args))
    return {"done": job.done, "step": len(job.steps)}


@planner.post("/planner/file")
def drop() -> ResponseReturnValue:
    """Store a file's rotors. With `preview`, only show how the file was understood."""
    said = flask.request.args
    plan = dropped_files.plan_dropped_file(plant(said), stock_choice(said))
    if dropped_files.wants_preview():
        return dropped_files.preview(plan)
    store_import(plant(), plan)
    return {}
