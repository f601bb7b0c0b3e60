"""The routes of the inspector's page."""

import re

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator.indicators.indicator import Event
from gauges.files.units import MM_PER_UNIT
from metrology.errors import InputError
from metrology.message import Message
from rotorqc.records.importing import store_import
from rotorqc.station import dropped_files
from rotorqc.station.context import body, records, require, station, translator
from rotorqc.station.gauge_page.desk import GaugeSession
from rotorqc.station.gauge_page.loop import Stale, TooSoon, act
from rotorqc.station.gauge_page.screen import screen

inspector = flask.Blueprint("inspector", __name__)
_NAME = re.compile(r"[\w-]{1,64}", re.ASCII)


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        flask.abort(400)
    return name


@inspector.get("/")
def page() -> str:
    """The frame of the page. Its script asks for the desk."""
    return flask.render_template("inspector.html")


@inspector.get("/desk/<name>")
def view(name: str) -> ResponseReturnValue:
    """What a desk shows now."""
    with records() as ledger:
        return screen(GaugeSession(ledger, _checked(name), station()))


@inspector.post("/desk/<name>")
def enter(name: str) -> ResponseReturnValue:
    """The answer is the acknowledgement: it is sent only after the commit."""
    require("measure")
    fields, t = body(), translator()
    token = f"{_checked(name)}/{_checked(fields.get('token', ''))}"
    try:
        with records(writing=True) as ledger:
            refusal = act(GaugeSession(ledger, name, station()), token, fields, flask.g.user)
    except Stale as error:
        return {"error": t.say(error.problems[0]), "stale": True}, 422
    if refusal is None:
        return view(name)
    # The desk shows the same words as its notice.
    harmless = isinstance(refusal, TooSoon)
    return {"error": t.say(refusal.problems[0]), "noticed": True, "harmless": harmless}, 422


@inspector.post("/desk/<name>/file")
def drop(name: str) -> ResponseReturnValue:
    """Store a file's rotors. With `preview`, only show how the file was understood."""
    require("measure", "plan")
    with records() as ledger:
        desk = GaugeSession(ledger, _checked(name), station())
        if desk.state.design_id is None:
            raise InputError(Message("Choose the design and the lot first."))
        state, design = desk.state, desk.design
    plan = dropped_files.plan_dropped_file(
        design,
        simulated=desk.simulated,
        operator=flask.g.user or state.operator,
        kind=state.kind,
        lot=state.lot,
        gauge=state.gauge,
    )
    if dropped_files.wants_preview():
        return dropped_files.preview(plan)
    store_import(station().store, plan)
    with records(writing=True) as ledger:
        desk = GaugeSession(ledger, name, station())
        if len(plan.lot.parts) == 1 and desk.state.setup == state.setup and desk.step() == "serial":
            desk.state.serial, desk.state.just_finished = (
                plan.lot.parts[0].measurement.serial,
                False,
            )
        desk.tell(dropped_files.summary(plan))
        desk.save()
    return view(name)


def _event(event: Event, unit: str) -> dict[str, object]:
    """`reading` is in mm, and None for the cancel button."""
    if (shown := event.shown) is None:
        return {"number": event.number, "reading": None}
    return {
        "number": event.number,
        "reading": f"{shown.value * MM_PER_UNIT[shown.unit or unit]:.6f}",
        "shown": f"{shown.value:#.{shown.decimals}f} {shown.unit or ''}".strip(),
        "at": event.at,
    }


@inspector.get("/indicator")
def listen() -> ResponseReturnValue:
    """What a gauge's serial indicator has said since event `after`. It waits a little for news."""
    arguments, t = flask.request.args, translator()
    indicator = station().open_indicator(arguments.get("gauge", ""))
    if indicator is None:
        fault = t("this computer has no serial indicator for this gauge")
        return {"fault": fault, "events": [], "run": "", "latest": 0}
    # A page that has just opened starts from now: an older value was not taken for this rotor.
    same_run = arguments.get("run") == indicator.run
    after = arguments.get("after", 0, type=int) if same_run else indicator.latest
    events = indicator.after(after, 1.0 if same_run else 0)
    return {
        "run": indicator.run,
        "latest": events[-1].number if events else after,
        "fault": indicator.fault and t.say(indicator.fault),
        "events": [_event(event, station().rules.unit) for event in events if event.fault is None],
    }


@inspector.post("/indicator")
def ask() -> ResponseReturnValue:
    """Ask a gauge's serial indicator for a reading. It comes as an event."""
    require("measure")
    if indicator := station().open_indicator(flask.request.args.get("gauge", "")):
        indicator.request()
    return {}
