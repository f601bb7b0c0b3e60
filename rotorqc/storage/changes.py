"""Which motors the records have touched since a moment. Nothing here says what that means."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any

import sqlalchemy as sa

from metrology.geometry.rotor_set import Rotor
from rotorqc.storage.checks import checks_by_id, rotors_between
from rotorqc.storage.ledger import Ledger, in_steps
from rotorqc.storage.schema import (
    checks,
    corrections,
    feeler_gaps,
    gauges,
    imports,
    motors,
    order_lines,
    passes,
    results,
    revisions,
    rotors,
)

# The last id in each table that can change how a rotor or a motor stands.
Moment = dict[str, int]
_EVENTS = (results, checks, corrections, feeler_gaps, motors, order_lines, gauges, revisions)
_MOMENT = sa.select(
    *(sa.select(sa.func.max(table.c.id)).scalar_subquery() for table in _EVENTS),
    sa.select(sa.func.count()).where(imports.c.complete).scalar_subquery(),
)
_ON_MEASURINGS = ("call-off", "surplus", "remeasured", "set-back")


def present_moment(ledger: Ledger) -> Moment:
    """Return a value that changes with every record that may change a verdict or a pairing."""
    names = [*(table.name for table in _EVENTS), "complete imports"]
    return {name: value or 0 for name, value in zip(names, ledger.rows(_MOMENT)[0], strict=True)}


def unfinished_imports(ledger: Ledger) -> list[int]:
    """Return the imports whose rows are stored, but do not count yet."""
    return ledger.column(sa.select(imports.c.id).where(~imports.c.complete))


def _among(
    ledger: Ledger, wanted: sa.Column[Any], column: sa.Column[Any], values: Collection[Any]
) -> set[int]:
    steps = in_steps(list(values))
    return {n for some in steps for n in ledger.column(sa.select(wanted).where(column.in_(some)))}


def motors_with(ledger: Ledger, rotor_ids: Collection[int]) -> set[int]:
    """Return the motors that have one of these rotors, or have had."""
    sides = motors.c.inner_id, motors.c.outer_id
    return {number for side in sides for number in _among(ledger, motors.c.id, side, rotor_ids)}


def motors_touched(ledger: Ledger, since: Moment, finished_imports: Collection[int]) -> set[int]:
    """Return the motors that any record after a moment concerns, or concerns a rotor of."""

    def newer(table: sa.Table, *columns: str) -> Sequence[Any]:
        return ledger.rows(sa.select(*table.c[columns]).where(table.c.id > since[table.name]))

    subjects: dict[str, set[int]] = defaultdict(set)
    for action, subject in newer(corrections, "action", "subject"):
        subjects["measurings" if action in _ON_MEASURINGS else action].add(subject)
    numbers = subjects.pop("take-apart", set()) | {row.id for row in newer(motors, "id")}
    numbers |= {row.motor_id for row in newer(feeler_gaps, "motor_id")}
    measurings = subjects.pop("measurings", set()) | {r.pass_id for r in newer(results, "pass_id")}
    rotor_ids = _among(ledger, passes.c.rotor_id, passes.c.id, measurings)
    rotor_ids |= _among(ledger, passes.c.rotor_id, passes.c.import_id, finished_imports)
    by_log: dict[str, list[int]] = defaultdict(list)
    for check in (
        *newer(checks, "desk", "id"),
        *checks_by_id(ledger, subjects.pop("take-back", ())),
    ):
        by_log[check.desk].append(check.id)
    for log, ids in by_log.items():
        rotor_ids.update(rotors_between(ledger, log, min(ids), max(ids)))
    subjects.pop("cancel", None)  # of an order; all the other corrections are of rotors
    return numbers | motors_with(ledger, rotor_ids.union(*subjects.values()))


def motors_of_designs(ledger: Ledger, design_ids: Collection[int]) -> set[int]:
    """Return the motors that were built under these stored designs."""
    return _among(ledger, motors.c.id, motors.c.design_id, design_ids)


def motors_on_master(ledger: Ledger, key: str, kind: Rotor, master: str) -> set[int]:
    """Return a stock's motors with a rotor measured on this master, or on an unnamed one."""
    measured = (
        sa.select(rotors.c.id).join(passes).where(rotors.c.family == key, rotors.c.kind == kind)
    )
    measured = measured.where(sa.func.coalesce(passes.c.master, master) == master)
    return set(ledger.column(sa.select(motors.c.id).where(motors.c[f"{kind}_id"].in_(measured))))


def motors_in_stock(ledger: Ledger, key: str) -> set[int]:
    """Return every motor that has a rotor of this stock, or has had."""
    of_stock = sa.select(rotors.c.id).where(rotors.c.family == key)
    has_one = motors.c.inner_id.in_(of_stock) | motors.c.outer_id.in_(of_stock)
    return set(ledger.column(sa.select(motors.c.id).where(has_one)))


def motors_with_flat_rotors(ledger: Ledger, key: str) -> set[int]:
    """Return the motors of a stock with a rotor that a П gauge found the same all round."""
    flat = sa.select(rotors.c.id).join(results, results.c.id == rotors.c.result_id)
    flat = flat.join(passes, passes.c.id == results.c.pass_id).where(
        passes.c.master_pi.is_not(None)
    )
    return motors_with(
        ledger, ledger.column(flat.where(rotors.c.family == key, rotors.c.low == rotors.c.high))
    )
