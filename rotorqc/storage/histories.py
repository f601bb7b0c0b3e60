"""Reading rotors' events from the tables."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal, get_args

import sqlalchemy as sa

from metrology.history.events import Action, Build, Correction, History, Measuring, Reservation
from metrology.history.master_log import MasterCheck
from metrology.lot import Fingerprint
from metrology.measurement.measurement import Measurement
from rotorqc.clock import local_time
from rotorqc.storage import codec
from rotorqc.storage.checks import checks_after
from rotorqc.storage.ledger import Ledger, Row, corrected, in_steps
from rotorqc.storage.rotors import EITHER_KIND, UNBUILT
from rotorqc.storage.schema import (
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

_Choice = Literal["ids", "serials", "stock", "unbuilt", "lot"]
_IN_STOCK = rotors.c.family == sa.bindparam("key")
_CHOICES: dict[_Choice, sa.ColumnElement[bool]] = {
    "ids": rotors.c.id.in_(sa.bindparam("ids", expanding=True)),
    "serials": _IN_STOCK & rotors.c.serial.in_(sa.bindparam("serials", expanding=True)),
    "stock": _IN_STOCK,
    "unbuilt": _IN_STOCK & EITHER_KIND & UNBUILT,
    "lot": _IN_STOCK & (rotors.c.lot == sa.bindparam("name")),
}
# The passes that count: not those of an import that is unfinished.
COUNTS = passes.c.import_id.is_(None) | passes.c.import_id.in_(
    sa.select(imports.c.id).where(imports.c.complete)
)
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
    steps = (_load(ledger, "ids", ids=some) for some in in_steps(list(ids)))
    return {history.number: history for step in steps for history in step}


def histories_by_serial(ledger: Ledger, key: str, serials: Sequence[str]) -> dict[str, History]:
    """Those of the serials that one stock has."""
    steps = (_load(ledger, "serials", key=key, serials=some) for some in in_steps(serials))
    return {history.serial: history for step in steps for history in step}


def histories_in_stock(ledger: Ledger, key: str, *, built: bool) -> list[History]:
    """The rotors of one stock, in the order first stored. Those in motors only with `built`."""
    return _load(ledger, "stock" if built else "unbuilt", key=key)


def histories_in_lot(ledger: Ledger, key: str, name: str) -> list[History]:
    """The rotors of one lot of a stock, in the order first stored."""
    return _load(ledger, "lot", key=key, name=name)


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
        rotors.c.id,
        order_lines.c.order_id,
        order_lines.c.line,
        line_ended.label("ended"),
        order_lines.c.roller_grade,
    ).where(chosen)
    builds = sa.select(
        rotors.c.id,
        motors.c.id.label("motor"),
        motors.c.roller_grade,
        TAKEN_APART.label("taken_apart"),
        LAST_FEELER_GAP.label("feeler_gap"),
        sa.select(sa.func.max(corrections.c.value))
        .where(corrections.c.action == "take-apart", corrections.c.subject == motors.c.id)
        .scalar_subquery()
        .label("last_result"),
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
        .where(chosen, corrections.c.action.in_(("call-off", "surplus", "remeasured", "set-back"))),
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
        at = local_time(row.recorded)
        made[row.subject] += (Correction(row.action, row.reason, row.operator, at),)
    reserved: dict[int, tuple[Reservation, ...]] = defaultdict(tuple)
    for rotor_id, order, line, ended, grade in sorted(
        map(tuple, ledger.rows(queries.lines, **values))
    ):
        reserved[rotor_id] += (Reservation(order, line, bool(ended), grade),)
    built: dict[int, tuple[Build, ...]] = defaultdict(tuple)
    for row in sorted(ledger.rows(queries.motors, **values), key=lambda row: row.motor):
        apart = bool(row.taken_apart), row.feeler_gap, int(row.last_result or 0)
        built[row.id] += (Build(row.motor, row.result, row.roller_grade, *apart),)
    measurings_of: dict[tuple[Any, ...], tuple[Measuring, ...]] = defaultdict(tuple)
    for row in rows:
        measurings_of[row[:3]] += (_measuring(ledger, row, later_checks, marks),)
    return [
        History(n, serial, kind, taken, made.get(n, ()), reserved.get(n, ()), built.get(n, ()))
        for (n, serial, kind), taken in measurings_of.items()
    ]


def _measuring(
    ledger: Ledger,
    row: Row,
    later_checks: dict[int, tuple[tuple[MasterCheck, ...], ...]],
    marks: dict[tuple[str, int], float | None],
) -> Measuring:
    _, serial, kind, design_id, source, sha256, outline, certificate = row[:8]
    number, stored, budget_id, at, result = row[8:]
    measurement = None
    if stored:
        budget = ledger.budget(budget_id) if budget_id else None
        measurement = codec.unpack(serial, kind, stored, budget, source=source, outline=outline)
        measurement = _with_a_time(measurement, at)
    return Measuring(
        number=number,
        result=result,
        design=ledger.design(design_id),
        measurement=measurement,
        remeasured=("remeasured", number) in marks,
        set_back=("set-back", number) in marks,
        file=Fingerprint(source, sha256) if sha256 else None,
        outline=outline,
        certificate=certificate,
        later_checks=later_checks.get(number, ()),
        called_off=("call-off", number) in marks,
        surplus=marks.get(("surplus", number)),
    )


def _with_a_time(measurement: Measurement, recorded: str) -> Measurement:
    """A measurement that came with no time takes that of its record, to tell its age."""
    return measurement if measurement.time else replace(measurement, time=local_time(recorded))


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
