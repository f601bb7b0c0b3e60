"""What the inspector's screen shows."""

from datetime import date, timedelta
from typing import Any

import flask

from gauges.comparator.comparator import design_groups
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.matching.fit import Stock
from rotorqc.records.codec import unpack_phrase
from rotorqc.records.gauges import registered_gauges
from rotorqc.records.mates import nearest_mate
from rotorqc.station.context import designs
from rotorqc.station.gauge_page.desk import GaugeSession, Step
from rotorqc.station.gauge_page.drawing import positions_plot, rotor_drawing
from rotorqc.station.gauge_page.lot_chart import lot_plot

_WARN_OF_DUE_DATE = timedelta(days=30)


def screen(desk: GaugeSession) -> dict[str, Any]:
    """The answer to the page: its HTML, and what its script needs to know."""
    step, state = desk.step(), desk.state
    if step == "setup":
        html = _set_up_form(desk)
    else:
        html = flask.render_template("desk.html", **_measuring(desk, step))
    return {
        "step": step,
        "place": desk.place(step),
        "setup": str(state.setup),
        "input": state.input,
        "gauge": state.gauge,
        "serial": state.serial,
        "html": html,
    }


def _set_up_form(desk: GaugeSession) -> str:
    gauges = {name: g for name, g in registered_gauges(desk.ledger).items() if not g.retired}
    chosen = gauges.get(flask.request.args.get("gauge", ""))
    serial = [gauge for gauge in [None, *gauges.values()] if desk.station.indicator_settings(gauge)]
    return flask.render_template(
        "desk_set_up.html",
        state=desk.state,
        design=desk.design if desk.state.design_id else None,
        displaced=desk.is_displaced,
        gauges=gauges,
        chosen=chosen,
        has_serial=chosen in serial if chosen else bool(serial),
    )


def _measuring(desk: GaugeSession, step: Step) -> dict[str, Any]:
    state, design, gauge, rotor = desk.state, desk.stock.design, desk.gauge, desk.rotor()
    today = designs().get(design.name)
    recent = desk.stock.by_id(state.recent)
    measurement = rotor.part.measurement if rotor and rotor.part else None
    is_judged = bool(measurement) and not desk.is_open(rotor)
    shown = {
        "step": step,
        "state": state,
        "desk": desk,
        "design": design,
        "notice": unpack_phrase(state.notice),
        "alarm": state.alarm and unpack_phrase(state.alarm[1]),
        "outdated": (today and gauge.applied_to(today) if gauge else today) != desk.design,
        "due_soon": gauge and gauge.due - date.today() <= _WARN_OF_DUE_DATE,
        "second_check": desk.master_wanted() == "check",
        "rotor": rotor,
        "is_judged": is_judged,
        "taken": [] if is_judged else desk.taken(rotor),
        "drawing": rotor_drawing(design, state.kind),
        "plot": positions_plot(design, rotor.history.kind if rotor else state.kind, measurement),
        "recent": [recent[number] for number in state.recent if number in recent],
        "flagged": _still_flagged(desk) if step == "serial" else [],
        "chart": lot_plot(desk),
    }
    return shown | (_group_and_mate(desk, rotor) if rotor and is_judged else {})


def _still_flagged(desk: GaugeSession) -> list[str]:
    """A flagged rotor may since have been measured elsewhere, scrapped, or proved after all."""
    found = desk.stock.by_serial(desk.state.flagged).values()
    return [r.history.serial for r in found if r.measure_again and not obstacle_to_measuring(r)]


def _group_and_mate(desk: GaugeSession, rotor: Standing) -> dict[str, Any]:
    if not (rotor.is_free and rotor.part):
        return {}
    m, groups = rotor.part.measurement, design_groups(desk.stock.design)
    group = int(groups.sort(m.rotor, Stock.of([m]))[0]) if groups else -1
    return {
        "group": groups.names[group] if groups and group >= 0 else None,
        "mate": nearest_mate(desk.stock, m),
    }
