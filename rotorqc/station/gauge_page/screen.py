"""What the inspector's screen shows."""

from datetime import date, timedelta
from typing import Any

import flask

from gauges.comparator.comparator import design_groups
from metrology.geometry.hand_sizes import HandSize
from metrology.history.permitted import obstacle_to_measuring
from metrology.history.standing import Standing
from metrology.matching.fit import Stock
from reports.design.hand_pictures import hand_sketch
from reports.inspection.hand_instruction import how_to_take
from rotorqc.actions.first_steps import first_steps
from rotorqc.actions.gauges import all_gauges
from rotorqc.actions.lots import nearest_mate
from rotorqc.actions.measure_rotor.alarms import charted_sizes, open_alarm
from rotorqc.actions.measure_rotor.session import GaugeSession, Step, sizes_read
from rotorqc.station.context import designs
from rotorqc.station.gauge_page.drawing import lot_plot, positions_plot, rotor_drawing

_WARN_OF_DUE_DATE = timedelta(days=30)


def screen(session: GaugeSession) -> dict[str, Any]:
    """The answer to the page: its HTML, and what its script needs to know."""
    step, state = session.step(), session.state
    if step == "setup":
        html = _set_up_form(session)
    else:
        html = flask.render_template("desk.html", **_measuring(session, step))
    return {
        "step": step,
        "place": session.place(step),
        "setup": str(state.setup),
        "input": state.input,
        "gauge": state.gauge,
        "by_hand": state.by_hand,
        "serial": state.serial,
        "html": html,
    }


def _set_up_form(session: GaugeSession) -> str:
    gauges = {name: g for name, g in all_gauges(session.records).items() if not g.retired}
    chosen = gauges.get(flask.request.args.get("gauge", ""))
    serial = [
        gauge for gauge in [None, *gauges.values()] if session.workplace.indicator_settings(gauge)
    ]
    return flask.render_template(
        "desk_set_up.html",
        state=session.state,
        design=session.design if session.state.design_id else None,
        displaced=session.is_displaced,
        gauges=gauges,
        chosen=chosen,
        steps=first_steps(session.records),
        has_serial=chosen in serial if chosen else bool(serial),
    )


def _measuring(session: GaugeSession, step: Step) -> dict[str, Any]:
    state, design, gauge, rotor = (
        session.state,
        session.stock.design,
        session.gauge,
        session.rotor(),
    )
    today = designs().get(design.name)
    recent = session.stock.by_id(state.recent)
    measurement = rotor.part.measurement if rotor and rotor.part else None
    is_judged = bool(measurement) and not session.is_open(rotor)
    by_position = None if measurement and measurement.estimated else measurement
    shown = {
        "step": step,
        "state": state,
        "at_gauge": session,
        "design": design,
        "notice": session.notice,
        "alarm": open_alarm(session),
        "outdated": (today and gauge.applied_to(today) if gauge else today) != session.design,
        "due_soon": gauge and gauge.due - date.today() <= _WARN_OF_DUE_DATE,
        "second_check": session.master_wanted() == "check",
        "rotor": rotor,
        "is_judged": is_judged,
        "sizes": sizes_read(rotor),
        "size": session.next_size(rotor) if rotor and not is_judged else None,
        "taken": [] if is_judged else session.taken(rotor),
        "drawing": rotor_drawing(design, state.kind),
        "plot": positions_plot(design, rotor.history.kind if rotor else state.kind, by_position),
        "recent": [recent[number] for number in state.recent if number in recent],
        "flagged": _still_flagged(session) if step == "serial" else [],
        "chart": lot_plot(design, state.kind, state.lot, charted_sizes(session)),
    }
    if state.by_hand:
        shown |= _hand_picture(session, None if is_judged else rotor)
    return shown | (_group_and_mate(session, rotor) if rotor and is_judged else {})


def _hand_picture(session: GaugeSession, rotor: Standing | None) -> dict[str, Any]:
    """Return where the anvils and the pin go for the next reading."""
    size = (session.next_size(rotor) if rotor else None) or session.sizes[0]
    if not isinstance(size, HandSize):
        return {}
    position = len(sizes_read(rotor).get(size.name, ()))
    return {
        "sketch": hand_sketch(session.design, session.state.kind, size, position),
        "how": how_to_take(session.design, size),
    }


def _still_flagged(session: GaugeSession) -> list[str]:
    """A flagged rotor may since have been measured elsewhere, scrapped, or proved after all."""
    rotors = session.stock.by_serial(session.state.flagged).values()
    return [r.history.serial for r in rotors if r.measure_again and not obstacle_to_measuring(r)]


def _group_and_mate(session: GaugeSession, rotor: Standing) -> dict[str, Any]:
    if not (rotor.is_free and rotor.part):
        return {}
    m, groups = rotor.part.measurement, design_groups(session.stock.design)
    group = int(groups.sort(m.rotor, Stock.of([m]))[0]) if groups else -1
    return {
        "group": groups.names[group] if groups and group >= 0 else None,
        "mate": nearest_mate(session.stock, m),
    }
