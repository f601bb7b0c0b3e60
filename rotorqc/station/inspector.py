"""The inspector's page."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

import flask
from flask.typing import ResponseReturnValue

from gauges.comparator import design_groups
from gauges.files import Source
from metrology.design import Design
from metrology.errors import InputError
from metrology.matching.fit import Stock
from metrology.message import Message, joined, led_by
from metrology.verdict import VERDICT_WORDS, Part, judge
from rotorqc.intake import read_lot
from rotorqc.records.codec import pack_phrase, unpack_phrase
from rotorqc.records.ledger import measurement_of
from rotorqc.station.context import body, station, translator
from rotorqc.station.desk import Desk
from rotorqc.station.drawing import pi_plot, rotor_drawing
from rotorqc.station.loop import Loop, typed_text

inspector = flask.Blueprint("inspector", __name__)
_NAME = re.compile(r"[\w-]{1,64}", re.ASCII)


def _checked(name: str) -> str:
    if not _NAME.fullmatch(name):
        flask.abort(400)
    return name


@inspector.get("/")
def page() -> str:
    return flask.render_template("inspector.html")


@inspector.get("/desk/<name>")
def view(name: str) -> ResponseReturnValue:
    here = station()
    with here.store.reading() as connection:
        desk = Desk(connection, _checked(name), here.rules)
        step, place, state = desk.step(), desk.place(), desk.state
        shown: dict[str, Any] = {
            "step": step,
            "state": state,
            "notice": unpack_phrase(state.notice),
        }
        if state.design_id:
            design, rotor = desk.design, desk.rotor()
            shown |= {
                "design": design,
                "rotor": rotor,
                "drawing": rotor_drawing(design, state.kind),
            }
            shown |= {
                "taken": desk.taken(rotor) if rotor else [],
                "since_check": len(desk.unchecked()),
            }
            shown["outdated"] = here.designs.get(design.name) != design
            if rotor and rotor.measurement and step not in ("reading", "held"):
                shown["part"] = judge(design, measurement_of(rotor))
    if "part" in shown:
        shown |= _about(design, shown["part"], desk.simulated, built=bool(rotor and rotor.built))
    return {
        "step": step,
        "place": place,
        "input": state.input,
        "html": flask.render_template("desk.html", **shown),
    }


def _about(design: Design, part: Part, simulated: bool, *, built: bool) -> dict[str, Any]:
    store, m, groups = station().store, part.measurement, design_groups(design)
    about: dict[str, Any] = {"plot": pi_plot(design, m), "trend": store.trend(design, m, simulated)}
    if part.usable and not built:
        group = int(groups.sort(m.rotor, Stock.of([m]))[0]) if groups else -1
        about |= {
            "group": groups.names[group] if groups and group >= 0 else None,
            "mate": store.best_mate(design, m, simulated),
        }
    return about


@inspector.post("/desk/<name>")
def enter(name: str) -> ResponseReturnValue:
    """The answer is the acknowledgement: it is sent only after the commit."""
    here, fields = station(), body()
    token = f"{_checked(name)}/{_checked(fields.get('token', ''))}"
    with here.store.writing() as connection:
        Loop(connection, name, here.rules).act(
            token, fields.get("action", ""), fields, here.designs, flask.g.user
        )
    return view(name)


@inspector.post("/desk/<name>/file")
def drop(name: str) -> ResponseReturnValue:
    here = station()
    with here.store.reading() as connection:
        desk = Desk(connection, _checked(name), here.rules)
        if desk.state.design_id is None:
            raise InputError(Message("Choose the design and the lot first."))
        design, state = desk.design, desk.state
    source = Source(
        typed_text(PureWindowsPath(flask.request.args.get("name", "")).name),
        flask.request.get_data(),
    )
    lot = read_lot(design, [source], replace(here.settings, usual_rotor=state.kind))
    if lot.refused:
        raise InputError(*lot.refused[:5])
    lot.parts = [
        replace(p, measurement=replace(p.measurement, lot=p.measurement.lot or state.lot))
        for p in lot.parts
    ]
    lot = here.store.add_lot(lot, simulated=desk.simulated, operator=flask.g.user or state.operator)
    counts = Counter(part.verdict for part in lot.parts)
    verdicts = [led_by(VERDICT_WORDS[v], str(n)) for v, n in counts.items()]
    notice = led_by(source.name, joined([*verdicts, *lot.remarks()[:6]]))
    with here.store.writing() as connection:
        desk = Desk(connection, name, here.rules)
        if (
            len(lot.parts) == 1
            and desk.step() != "reading"
            and desk.state.design_id == state.design_id
        ):
            desk.state.serial = lot.parts[0].measurement.serial
        desk.state.notice = pack_phrase(notice)
        desk.save()
    return view(name)


@inspector.get("/indicator")
def listen() -> ResponseReturnValue:
    """What the serial indicator has said since event `after`, waiting a little for it to speak."""
    indicator, arguments, t = station().indicator, flask.request.args, translator()
    if indicator is None:
        return {
            "fault": t("this station was started without --indicator"),
            "events": [],
            "run": "",
            "latest": 0,
        }
    # A page that has just opened starts from now: an older value was not taken for this rotor.
    same_run = arguments.get("run") == indicator.run
    after = arguments.get("after", 0, type=int) if same_run else indicator.latest
    events = indicator.after(after, 1.0 if same_run else 0)
    return {
        "run": indicator.run,
        "latest": events[-1].number if events else after,
        "fault": indicator.fault and t.say(indicator.fault),
        "events": [
            {
                "number": event.number,
                "reading": None if event.reading is None else f"{event.reading:.6f}",
            }
            for event in events
            if event.fault is None
        ],
    }


@inspector.post("/indicator")
def ask() -> ResponseReturnValue:
    if indicator := station().indicator:
        indicator.request()
    return {}
