"""The routes of the inspector's page."""

import re

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator.indicators.indicator import Event
from gauges.files.units import MM_PER_UNIT
from metrology.errors import InputError
from rotorqc.actions.import_files import store_import
from rotorqc.actions.measure_rotor.entry import NOT_SET_UP
from rotorqc.actions.measure_rotor.loop import Stale, TooSoon, act, show_stored_file
from rotorqc.actions.measure_rotor.session import GaugeSession
from rotorqc.actions.stock import StockChoice
from rotorqc.station import dropped_files
from rotorqc.station.context import body, plant, station, transaction, translator
from rotorqc.station.gauge_page.screen import screen

inspector = flask.Blueprint("inspector", __name__)
_NAME = re.compile(r"[\w-]{1,64}", re.ASCII)


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        flask.abort(400)
    return name


@inspector.get("/")
def page() -> str:
    """The frame of the page. Its script asks for the session."""
    return flask.render_template("inspector.html")


@inspector.get("/desk/<name>")
def view(name: str) -> ResponseReturnValue:
    """What a session shows now."""
    with transaction() as records:
        return screen(GaugeSession(records, _checked(name), station().workplace))


@inspector.post("/desk/<name>")
def enter(name: str) -> ResponseReturnValue:
    """The answer is the acknowledgement: it is sent only after the commit."""
    fields, t = body(), translator()
    token = f"{_checked(name)}/{_checked(fields.get('token', ''))}"
    try:
        with transaction(fields) as records:
            refusal = act(GaugeSession(records, name, station().workplace), token, fields)
    except Stale as error:
        return {"error": t.say(error.problems[0]), "stale": True}, 422
    if refusal is None:
        return view(name)
    # The session shows the same words as its notice.
    harmless = isinstance(refusal, TooSoon)
    return {"error": t.say(refusal.problems[0]), "noticed": True, "harmless": harmless}, 422


@inspector.post("/desk/<name>/file")
def drop(name: str) -> ResponseReturnValue:
    """Store a file's rotors. With `preview`, only show how the file was understood."""
    plant().require("import at gauge")
    with transaction() as records:
        session = GaugeSession(records, _checked(name), station().workplace)
        if session.state.design_id is None:
            raise InputError(NOT_SET_UP)
        choice, gauge = StockChoice(session.stock.design, session.simulated), session.gauge
    plan = dropped_files.plan_dropped_file(session.records.plant, choice, session.state, gauge)
    if dropped_files.wants_preview():
        return dropped_files.preview(plan)
    store_import(plant(), plan)
    with transaction({}) as records:
        again = GaugeSession(records, name, station().workplace)
        show_stored_file(again, session.state.setup, plan, dropped_files.summary(plan))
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
        "events": [
            _event(event, station().workplace.unit) for event in events if event.fault is None
        ],
    }


@inspector.post("/indicator")
def ask() -> ResponseReturnValue:
    """Ask a gauge's serial indicator for a reading. It comes as an event."""
    plant().require("measure")
    if indicator := station().open_indicator(flask.request.args.get("gauge", "")):
        indicator.request()
    return {}
