"""The live control chart of the lot in hand, and its alarms."""

import json
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import sqlalchemy as sa

from metrology.errors import InputError
from metrology.message import Message
from metrology.names import checked_reason
from metrology.statistics.charts import TREND_BASELINE, trend
from reports.document.content import Plot, Rule, Series
from reports.inspection.stock_plots import individuals_plot
from rotorqc.records.codec import pack_phrase
from rotorqc.records.ledger import now
from rotorqc.records.schema import alarms, rotors
from rotorqc.station.gauge_page.desk import GaugeSession

_SHOWN = 40  # the latest rotors of the lot
_OF_LOT = sa.select(rotors.c.result_id, rotors.c.middle).where(
    rotors.c.family == sa.bindparam("key"),
    rotors.c.kind == sa.bindparam("rotor"),
    rotors.c.lot == sa.bindparam("name"),
    rotors.c.middle.is_not(None),
)
_ENDS = (
    _OF_LOT.order_by(rotors.c.result_id).limit(TREND_BASELINE),
    _OF_LOT.order_by(rotors.c.result_id.desc()).limit(_SHOWN),
)


def _sizes(desk: GaugeSession) -> list[float]:
    """The mid П of the lot's first rotors, which set the limits, and then of its latest."""
    values = {"key": desk.stock.key, "rotor": desk.state.kind, "name": desk.state.lot}
    sizes = {row.result_id: row.middle for end in _ENDS for row in desk.ledger.rows(end, **values)}
    return [sizes[result] for result in sorted(sizes)]


def watch(desk: GaugeSession, rotor_id: int) -> None:
    """Raise an alarm if the rotor just finished completes a pattern that was not there before."""
    state, pattern = desk.state, pack_phrase(trend(np.array(_sizes(desk))))
    if pattern and pattern != state.pattern and not state.alarm:
        result = sa.select(rotors.c.result_id).where(rotors.c.id == rotor_id)
        state.alarm = [desk.ledger.connection.scalar(result), pattern]
    state.pattern = pattern


def answer_alarm(desk: GaugeSession, fields: Mapping[str, str]) -> None:
    """Record the cause of the alarm and what was done about it."""
    state = desk.state
    if not state.alarm:
        raise InputError(Message("There is no alarm to answer."))
    desk.ledger.add(
        alarms,
        family=desk.stock.key,
        kind=state.kind,
        lot=state.lot,
        result_id=state.alarm[0],
        pattern=json.dumps(state.alarm[1]),
        cause=checked_reason(fields.get("cause", "")),
        action=checked_reason(fields.get("remedy", "")),
        recorded=now(),
        operator=state.operator,
    )
    state.alarm = None


def lot_plot(desk: GaugeSession) -> Plot:
    """The lot's latest rotors. Control limits appear once the lot has enough rotors to set them."""
    sizes = np.array(_sizes(desk))
    title = Message("Lot {lot}: mid П of its first and its latest rotors", lot=desk.state.lot)
    x = np.arange(1.0, len(sizes) + 1)
    plot = Plot(title, "", "", [Series("line", x, sizes), Series("points", x, sizes)])
    if len(sizes) >= TREND_BASELINE:
        plot = individuals_plot(title, sizes, baseline=TREND_BASELINE) or plot
    limits = desk.stock.design.of(desk.state.kind).limits
    rules = [*plot.rules, *(Rule("y", at, Message("limit")) for at in limits.on_pi)]
    if not limits.on_pi:
        rules.append(
            Rule(
                "y",
                desk.stock.design.rotors.nominal_pi(desk.state.kind),
                Message("nominal"),
                "black",
            )
        )
    return replace(plot, x_label="", y_label="", rules=rules)
