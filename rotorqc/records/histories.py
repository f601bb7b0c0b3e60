"""Reading rotors' events from the tables."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args

import sqlalchemy as sa

from metrology.history.events import Action, Build, Correction, History, Measuring, Reservation
from metrology.history.latest_measuring import is_postdated
from metrology.history.master_log import MasterCheck
from metrology.lot import Fingerprint
from metrology.measurement.measurement import Measurement
from rotorqc.records import codec
from rotorqc.records.ledger import Ledger, Row, corrected
from rotorqc.records.schema import (
    checks,
    corrections,
    feeler_gaps,
    imports,
    motors,
    order_lines,
    passes,
    readings,
    results,
    rotors,
)

_MOST_IDS = 5000  # in one query; a database limits the number of parameters
_Choice = Literal["ids", "serials", "stock", "unbuilt"]
_IN_STOCK = rotors.c.family == sa.bindparam("key")
_CHOICES: dict[_Choice, sa.ColumnElement[bool]] = {
    "ids": rotors.c.id.in_(sa.bindparam("ids", expanding=True)),
    "serials": _IN_STOCK & rotors.c.serial.in_(sa.bindparam("serials", expanding=True)),
    "stock": _IN_STOCK,
    "unbuilt": _IN_STOCK & ~rotors.c.built,
}
# The passes that count: not those of an import that is unfinished.
COUNTS = passes.c.import_id.is_(None) | passes.c.import_id.in_(
    sa.select(imports.c.id).where(imports.c.complete)
)
CHECKS = sa.select(checks, corrected("take-back", checks.c.id).label("taken_back"))
TAKEN_APART = corrected("take-apart", motors.c.id)
LAST_FEELER_GAP = (
    sa.select(feeler_gaps.c.gap)
    .where(feeler_gaps.c.motor_id == motors.c.id)
    .order_by(feeler_gaps.c.id.desc())
    .limit(1)
    .scalar_subquery()
)
_later_line = order_lines.alias()
IS_REPLACED = sa.exists().where(
    _later_line.c.order_id == order_lines.c.order_id,
    _later_line.c.line == order_lines.c.line,
    _later_line.c.id > order_lines.c.id,
)


def histories_by_id(ledger: Ledger, ids: Collection[int]) -> dict[int, History]:
    """The rotors with these ids."""
    found = (_load(ledger, "ids", ids=some) for some in _in_steps(list(ids)))
    return {history.number: history for some in found for history in some}


def histories_by_serial(ledger: Ledger, key: str, serials: Sequence[str]) -> dict[str, History]:
    """Those of the serials that one stock has."""
    found = (_load(ledger, "serials", key=key, serials=some) for some in _in_steps(serials))
    return {history.serial: history for some in found for history in some}


def histories_in_stock(ledger: Ledger, key: str, *, built: bool) -> list[History]:
    """The rotors of one stock, in the order first stored. Those in motors only with `built`."""
    return _load(ledger, "stock" if built else "unbuilt", key=key)


def _in_steps(values: Sequence[Any]) -> Iterable[Sequence[Any]]:
    return (values[start : start + _MOST_IDS] for start in range(0, len(values), _MOST_IDS))


@dataclass(frozen=True)
class _Queries:
    passes: sa.Executable
    rests_on: sa.Executable
    on_rotors: sa.Executable
    on_passes: sa.Executable
    lines: sa.Executable
    motors: sa.Executable


@cache
def _queries(choice: _Choice) -> _Queries:
    """Built once, because building a query takes longer than running it for one rotor."""
    chosen, earlier = _CHOICES[choice], results.alias()
    last_result = sa.select(sa.func.max(earlier.c.id)).where(earlier.c.pass_id == passes.c.id)
    of_passes = rotors.join(passes)
    line_ended = (
        IS_REPLACED
        | corrected("cancel", order_lines.c.order_id)
        | sa.exists().where(motors.c.line_id == order_lines.c.id)
    )
    lines = sa.select(
        rotors.c.id, order_lines.c.order_id, order_lines.c.line, line_ended.label("ended")
    ).where(chosen)
    builds = sa.select(
        rotors.c.id,
        motors.c.id.label("motor"),
        motors.c.roller_grade,
        TAKEN_APART.label("taken_apart"),
        LAST_FEELER_GAP.label("feeler_gap"),
    ).where(chosen)
    return _Queries(
        passes=sa.select(
            *rotors.c["id", "serial", "kind"],
            *passes.c["design_id", "source", "sha256", "outline", "certificate"],
            *results.c["pass_id", "measurement", "budget_id", "recorded"],
            results.c.id.label("result_id"),
        )
        .select_from(
            of_passes.join(results, results.c.id == last_result.correlate(passes).scalar_subquery())
        )
        .where(chosen, COUNTS),
        rests_on=sa.select(readings.c.pass_id, readings.c.check_id, checks.c.desk)
        .distinct()
        .select_from(of_passes.join(readings).join(checks))
        .where(chosen),
        on_rotors=sa.select(corrections)
        .join(rotors, rotors.c.id == corrections.c.subject)
        .where(chosen, corrections.c.action.in_(get_args(Action)))
        .order_by(corrections.c.id),
        on_passes=sa.select(corrections)
        .select_from(of_passes.join(corrections, corrections.c.subject == passes.c.id))
        .where(chosen, corrections.c.action.in_(("call-off", "surplus"))),
        lines=sa.union_all(
            lines.join(order_lines, order_lines.c.inner_id == rotors.c.id),
            lines.join(order_lines, order_lines.c.outer_id == rotors.c.id),
        ),
        motors=sa.union_all(
            *(
                builds.add_columns(motors.c[f"{kind}_result_id"].label("result")).join(
                    motors, motors.c[f"{kind}_id"] == rotors.c.id
                )
                for kind in ("inner", "outer")
            )
        ),
    )


def _load(ledger: Ledger, choice: _Choice, **values: Any) -> list[History]:
    queries = _queries(choice)
    rows = sorted(ledger.rows(queries.passes, **values), key=lambda row: (row[0], row[-1]))
    if not rows:
        return []
    later_checks = _later_checks(ledger, ledger.rows(queries.rests_on, **values))
    marks = {
        (row.action, row.subject): row.value for row in ledger.rows(queries.on_passes, **values)
    }
    made: dict[int, tuple[Correction, ...]] = defaultdict(tuple)
    for row in ledger.rows(queries.on_rotors, **values):
        at = codec.local_time(row.recorded)
        made[row.subject] += (Correction(row.action, row.reason, row.operator, at),)
    reserved: dict[int, tuple[Reservation, ...]] = defaultdict(tuple)
    for rotor_id, order, line, ended in sorted(map(tuple, ledger.rows(queries.lines, **values))):
        reserved[rotor_id] += (Reservation(order, line, bool(ended)),)
    built: dict[int, tuple[Build, ...]] = defaultdict(tuple)
    for row in sorted(ledger.rows(queries.motors, **values), key=lambda row: row.motor):
        built[row.id] += (
            Build(row.motor, row.result, row.roller_grade, bool(row.taken_apart), row.feeler_gap),
        )
    passes_of: dict[tuple[Any, ...], tuple[Measuring, ...]] = defaultdict(tuple)
    for row in rows:
        passes_of[row[:3]] += (_pass(ledger, row, later_checks, marks),)
    return [
        History(n, serial, kind, found, made.get(n, ()), reserved.get(n, ()), built.get(n, ()))
        for (n, serial, kind), found in passes_of.items()
    ]


def _pass(
    ledger: Ledger,
    row: Row,
    later_checks: dict[int, tuple[tuple[MasterCheck, ...], ...]],
    marks: dict[tuple[str, int], float | None],
) -> Measuring:
    _, serial, kind, design_id, source, sha256, outline, certificate = row[:8]
    number, stored, budget_id, at, result = row[8:]
    measurement, measured = None, None
    if stored:
        budget = ledger.budget(budget_id) if budget_id else None
        measurement = codec.unpack(serial, kind, stored, budget, source=source, outline=outline)
        measured = measurement.time
        measurement = with_a_time(measurement, at)
    return Measuring(
        number=number,
        result=result,
        design=ledger.design(design_id),
        measurement=measurement,
        measured=measured,
        postdated=measured is not None and is_postdated(measured, codec.local_time(at)),
        file=Fingerprint(source, sha256) if sha256 else None,
        outline=outline,
        certificate=certificate,
        later_checks=later_checks.get(number, ()),
        called_off=("call-off", number) in marks,
        surplus=marks.get(("surplus", number)),
    )


def with_a_time(measurement: Measurement, recorded: str) -> Measurement:
    """A measurement that came with no time takes that of its record, to tell its age."""
    return (
        measurement if measurement.time else replace(measurement, time=codec.local_time(recorded))
    )


def master_check(row: Row) -> MasterCheck:
    """A row of `CHECKS`."""
    return MasterCheck(row.id, row.outcome, row.shown, row.zero, bool(row.taken_back))


_NEXT_DECISIVE = sa.select(sa.func.min(checks.c.id)).where(
    checks.c.desk == sa.bindparam("log"),
    checks.c.id > sa.bindparam("last"),
    checks.c.outcome != "off",
    ~corrected("take-back", checks.c.id),
)
_CHECKS_AFTER = CHECKS.where(
    checks.c.desk == sa.bindparam("log"),
    checks.c.id > sa.bindparam("first"),
    checks.c.id <= sa.func.coalesce(_NEXT_DECISIVE.correlate(None).scalar_subquery(), checks.c.id),
).order_by(checks.c.id)


def checks_after(ledger: Ledger, log: str, ids: Collection[int]) -> dict[int, list[MasterCheck]]:
    """For each of these checks of one gauge, the later ones up to the first that settles it."""
    rows = ledger.rows(_CHECKS_AFTER, log=log, first=min(ids), last=max(ids))
    # A simulated indicator cannot drift, so its new zero proves as much as a check.
    found = [
        replace(master_check(row), outcome="good")
        if row.simulated and row.outcome == "zero"
        else master_check(row)
        for row in rows
    ]
    numbers, later = [check.number for check in found], {}
    for check_id in ids:
        start = end = bisect_right(numbers, check_id)
        while end < len(found) and (found[end].taken_back or found[end].outcome == "off"):
            end += 1
        later[check_id] = found[start : end + 1]
    return later


def _later_checks(
    ledger: Ledger, rests_on: Sequence[Row]
) -> dict[int, tuple[tuple[MasterCheck, ...], ...]]:
    by_log: dict[str, set[int]] = defaultdict(set)
    for _, check_id, log in rests_on:
        by_log[log].add(check_id)
    later: dict[int, list[MasterCheck]] = {}
    for log, ids in by_log.items():
        later |= checks_after(ledger, log, ids)
    of_pass: dict[int, tuple[tuple[MasterCheck, ...], ...]] = defaultdict(tuple)
    for pass_id, check_id, _ in sorted(map(tuple, rests_on)):
        of_pass[pass_id] += (tuple(later[check_id]),)
    return of_pass
