"""The readings of masters. Those of one gauge follow one another in its log."""

from bisect import bisect_right
from collections.abc import Collection, Sequence

import sqlalchemy as sa

from metrology.history.master_log import MasterCheck
from rotorqc.storage.ledger import Ledger, Row, corrected
from rotorqc.storage.schema import checks, passes, readings

_TAKEN_BACK = corrected("take-back", checks.c.id)
_CHECKS = sa.select(checks, _TAKEN_BACK.label("taken_back"))
_IN_LOG = checks.c.desk == sa.bindparam("log")
# A query may end at such a check, because it leaves no question open.
_DECISIVE = sa.select(checks.c.id).where(_IN_LOG, checks.c.outcome != "off", ~_TAKEN_BACK)
_LAST_DECISIVE = _DECISIVE.order_by(checks.c.id.desc()).limit(1).correlate(None)
_NEXT_DECISIVE = (
    _DECISIVE.where(checks.c.id > sa.bindparam("last")).order_by(checks.c.id).limit(1)
).correlate(None)
_LOG = _CHECKS.where(_IN_LOG).order_by(checks.c.id)
_LOG_END = _LOG.where(checks.c.id >= _LAST_DECISIVE.scalar_subquery())
_CHECKS_AFTER = _LOG.where(
    checks.c.id > sa.bindparam("first"),
    checks.c.id <= sa.func.coalesce(_NEXT_DECISIVE.scalar_subquery(), checks.c.id),
)
_MEASURED_AFTER = (
    sa.select(passes.c.id, passes.c.rotor_id)
    .distinct()
    .join(readings)
    .where(readings.c.check_id.in_(sa.bindparam("checks", expanding=True)))
)


def master_check(row: Row) -> MasterCheck:
    """Convert a row that a function of this module has returned."""
    taken_back = bool(row.taken_back)
    return MasterCheck(row.id, row.outcome, row.shown, row.zero, taken_back, row.simulated)


def checks_by_id(ledger: Ledger, ids: Collection[int]) -> Sequence[Row]:
    """Return these checks in the order taken."""
    return ledger.rows(_CHECKS.where(checks.c.id.in_(ids)).order_by(checks.c.id))


def latest_checks(ledger: Ledger, gauge: str | None, most: int) -> Sequence[Row]:
    """Return the latest checks of one gauge, or of all."""
    query = _CHECKS.where(checks.c.gauge == gauge) if gauge else _CHECKS
    return ledger.rows(query.order_by(checks.c.id.desc()).limit(most))


def log_end(ledger: Ledger, log: str) -> Sequence[Row]:
    """Return a gauge's readings of the master, from the last one that settled anything."""
    return ledger.rows(_LOG_END, log=log)


def checks_after(ledger: Ledger, log: str, ids: Collection[int]) -> dict[int, list[MasterCheck]]:
    """For each of these checks of one gauge, the later ones up to the first that settles it."""
    rows = ledger.rows(_CHECKS_AFTER, log=log, first=min(ids), last=max(ids))
    after = list(map(master_check, rows))
    numbers, later = [check.number for check in after], {}
    for check_id in ids:
        start = end = bisect_right(numbers, check_id)
        while end < len(after) and (after[end].taken_back or after[end].outcome == "off"):
            end += 1
        later[check_id] = after[start : end + 1]
    return later


def measured_after(ledger: Ledger, some_checks: Sequence[Row]) -> dict[int, int]:
    """Return each measuring with a reading straight after one of these checks, with its rotor."""
    rows = ledger.rows(_MEASURED_AFTER, checks=[row.id for row in some_checks])
    return {row.id: row.rotor_id for row in rows}


def rotors_between(ledger: Ledger, log: str, first: int, last: int | None) -> list[int]:
    """Return the rotors that one gauge read from just before a check until just after another.

    Without `last`, return all that it has read since.
    """
    before = ledger.column(_LAST_DECISIVE.where(checks.c.id < first), log=log)
    query = sa.select(passes.c.rotor_id).distinct().select_from(passes.join(readings).join(checks))
    query = query.where(_IN_LOG, checks.c.id >= min(before, default=first))
    return ledger.column(query.where(checks.c.id <= last) if last else query, log=log)


def rotors_on_check(ledger: Ledger, check: Row) -> list[int]:
    """Return the rotors that were read just before a reading of the master, or just after it."""
    last = check.id
    if check.outcome == "zero":  # every rotor until the next zero was compared with this one
        zeros = _LOG.where(checks.c.id > check.id, checks.c.outcome == "zero")
        next_zero = ledger.row(zeros.limit(1), log=check.desk)
        last = next_zero and next_zero.id - 1
    return rotors_between(ledger, check.desk, check.id, last)
