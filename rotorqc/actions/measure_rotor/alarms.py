"""The live control chart of the lot in hand, and its alarms."""

import json
from collections.abc import Mapping

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message
from metrology.names import checked_reason
from metrology.statistics.charts import TREND_BASELINE, trend
from rotorqc.actions.measure_rotor.session import GaugeSession
from rotorqc.storage.codec import pack_phrase, unpack_phrase
from rotorqc.storage.rotors import ends_of_lot

_SHOWN = 40  # the latest rotors of the lot


def charted_sizes(session: GaugeSession) -> Floats:
    """Return the mean П of the lot's first rotors, which set the limits, and of its latest."""
    state, key = session.state, session.stock.key
    return np.array(ends_of_lot(session.ledger, key, state.kind, state.lot, TREND_BASELINE, _SHOWN))


def watch(session: GaugeSession, result: int) -> None:
    """Raise an alarm if the rotor just finished completes a pattern that was not there before."""
    state, pattern = session.state, pack_phrase(trend(charted_sizes(session)))
    if pattern and pattern != state.pattern and not state.alarm:
        state.alarm = [result, pattern]
    state.pattern = pattern


def open_alarm(session: GaugeSession) -> str | None:
    """Return the pattern of the alarm that waits for an answer, if there is one."""
    return unpack_phrase(session.state.alarm[1]) if session.state.alarm else None


def answer_alarm(session: GaugeSession, fields: Mapping[str, str]) -> None:
    """Record the cause of the alarm and what was done about it."""
    state = session.state
    if not state.alarm:
        raise InputError(Message("There is no alarm to answer."))
    session.ledger.add(
        "alarms",
        family=session.stock.key,
        kind=state.kind,
        lot=state.lot,
        result_id=state.alarm[0],
        pattern=json.dumps(state.alarm[1]),
        cause=checked_reason(fields.get("cause", "")),
        action=checked_reason(fields.get("remedy", "")),
        operator=state.operator,
    )
    state.alarm = None
