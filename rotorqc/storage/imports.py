"""Writing the rotors of an import: all of them or none.

A large import is written in short transactions, so that no inspector waits for it. Its measurings
count only from the last transaction on, which marks the import complete.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sqlalchemy as sa

from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
from metrology.message import Message
from rotorqc.clock import now
from rotorqc.storage import codec
from rotorqc.storage.database import Database
from rotorqc.storage.histories import histories_by_id
from rotorqc.storage.ledger import Ledger, in_steps
from rotorqc.storage.rotors import (
    GAUGE_COLUMNS,
    SEARCH_COLUMNS,
    gauge_values,
    search_values,
    set_aside,
)
from rotorqc.storage.schema import corrections, imports, passes, results, rotors
from rotorqc.storage.stock_keys import SET_ASIDE, stock_key

_STEP = 500  # rotors in one transaction, which then takes about as long as an inspector's entry


@dataclass(frozen=True, slots=True)
class NewMeasurement:
    """A measurement to store. For a rotor that the records know, `counts` is the measurement that
    will count afterwards."""

    measurement: Measurement
    verdict: str
    counts: Measurement | None = None


@dataclass(frozen=True)
class ImportRows:
    """What an import stores. `given` is the lot as its files gave it.

    `certificates` are those of the masters. `remeasured_by` is the person who says that the stored
    rotors were measured again, if anyone does.
    """

    given: Lot
    simulated: bool
    operator: str | None
    certificates: Mapping[Rotor, str]
    remeasured_by: str | None
    entries: list[NewMeasurement]


def write_import(database: Database, plan: ImportRows) -> None:
    """Store the rows. If this fails or is stopped, none of it counts."""
    if not plan.entries:
        return
    with database.reading() as connection:
        writer = _Writer(plan, Ledger(connection))
    *early, last = (plan.entries[n : n + _STEP] for n in range(0, len(plan.entries), _STEP))
    for entries in early:
        packed = writer.packed(entries)  # outside the lock, which leaves a gap for other writers
        with database.writing() as connection:
            writer.write(Ledger(connection), entries, packed)
    packed = writer.packed(last)
    with database.writing() as connection:
        ledger = Ledger(connection)
        writer.write(ledger, last, packed)
        writer.complete(ledger)
    for start in range(0, len(writer.measured_again), _STEP):
        with database.writing() as connection:
            connection.execute(_UPDATE_SEARCH, writer.measured_again[start : start + _STEP])


_UPDATE_SEARCH = rotors.update().where(
    rotors.c.id == sa.bindparam("rotor_id"), rotors.c.result_id < sa.bindparam("newer_than")
)
_ROTORS_AFTER = sa.select(*rotors.c["serial", "id", "kind", "family"]).where(
    rotors.c.id > sa.bindparam("last")
)
_ROTOR_COLUMNS = ("id", "serial", "family", "kind", "built", *SEARCH_COLUMNS)
_PASS_COLUMNS = (
    *("id", "rotor_id", "operator", "lot", "outline", "source", "sha256", "reason"),
    *("design_id", "import_id", "recorded", "simulated", *GAUGE_COLUMNS, "certificate"),
)
_CORRECTION_COLUMNS = ("action", "subject", "recorded", "operator", "reason")
_RESULT_COLUMNS = ("id", "pass_id", "recorded", "verdict", "measurement", "budget_id")


class _Writer:
    """Writes one import, step by step. Rows are tuples, since dictionaries take twice as long."""

    def __init__(self, plan: ImportRows, ledger: Ledger) -> None:
        self.plan = plan
        self.key = stock_key(plan.given.design, plan.simulated)
        self.recorded = now()
        self.import_id = 0
        self.pass_ends: dict[Rotor | None, tuple[Any, ...]] = {}  # by kind; None without a gauge
        self.budget_ids: dict[int, int] = {}  # by the identity of the budget, which a lot shares
        self.measured_again: list[dict[str, Any]] = []
        self.last_rotor = ledger.last_id(rotors)
        in_stock = sa.select(*rotors.c["serial", "id", "kind"]).where(rotors.c.family == self.key)
        self.rows: dict[str, tuple[int, Rotor]] = {
            serial: (number, kind)
            for some in in_steps([entry.measurement.serial for entry in plan.entries])
            for serial, number, kind in ledger.rows(in_stock.where(rotors.c.serial.in_(some)))
        }

    def packed(self, entries: Sequence[NewMeasurement]) -> list[str]:
        measurements = (entry.measurement for entry in entries)
        if operator := self.plan.operator:
            measurements = (
                m if m.operator else replace(m, operator=operator) for m in measurements
            )
        return list(map(codec.pack, measurements))

    def _begin(self, ledger: Ledger) -> None:
        design = self.plan.given.design
        self.import_id = ledger.add("imports", recorded=self.recorded, complete=False)
        common = (ledger.design_id(design), self.import_id, self.recorded, self.plan.simulated)
        self.pass_ends = {
            kind: (*common, *gauge_values(design, kind), self.plan.certificates.get(kind))
            for kind in ROTORS
        }
        self.pass_ends[None] = (*common, *[None] * len(GAUGE_COLUMNS), None)

    def write(self, ledger: Ledger, entries: Sequence[NewMeasurement], packed: list[str]) -> None:
        if not self.import_id:
            self._begin(ledger)
        for row in ledger.rows(_ROTORS_AFTER, last=self.last_rotor):  # added by others meanwhile
            if row.family == self.key:
                self.rows[row.serial] = row.id, row.kind
        self.last_rotor, pass_id, result_id = map(ledger.last_id, (rotors, passes, results))
        new_rotors, new_passes, new_results, confirmed = [], [], [], []
        for entry, text in zip(entries, packed, strict=True):
            m = entry.measurement
            pass_id, result_id = pass_id + 1, result_id + 1
            rotor_id, search = (
                self._rotor_id(ledger, m),
                search_values(result_id, entry.counts or m),
            )
            if rotor_id is None:
                rotor_id = self.last_rotor = self.last_rotor + 1
                new_rotors.append((rotor_id, m.serial, self.key, m.rotor, False, *search))
            else:
                columns = dict(zip(SEARCH_COLUMNS, search, strict=True))
                self.measured_again.append(
                    {"rotor_id": rotor_id, "newer_than": result_id, **columns}
                )
            if entry.counts and (by := self.plan.remeasured_by):
                confirmed.append(("remeasured", pass_id, self.recorded, by, "measured again"))
            if id(m.budget) not in self.budget_ids:
                self.budget_ids[id(m.budget)] = ledger.budget_id(m.budget)
            new_passes.append(self._pass(entry, pass_id, rotor_id))
            budget_id = self.budget_ids[id(m.budget)]
            new_results.append((result_id, pass_id, self.recorded, entry.verdict, text, budget_id))
        ledger.add_many(rotors, _ROTOR_COLUMNS, new_rotors)
        ledger.add_many(passes, _PASS_COLUMNS, new_passes)
        ledger.add_many(results, _RESULT_COLUMNS, new_results)
        ledger.add_many(corrections, _CORRECTION_COLUMNS, confirmed)

    def _rotor_id(self, ledger: Ledger, m: Measurement) -> int | None:
        """The id of the rotor's row, if it has one."""
        number, kind = self.rows.get(m.serial, (None, m.rotor))
        if number is None or kind == m.rotor:
            return number
        if histories_by_id(ledger, [number]):
            raise _changed_meanwhile(m.serial)
        set_aside(ledger, number, self.key)  # it has no history: an unfinished import left it
        return None

    def _pass(self, entry: NewMeasurement, pass_id: int, rotor_id: int) -> tuple[Any, ...]:
        m, lot = entry.measurement, self.plan.given
        file, is_outline = lot.origins[m.serial], m.serial in lot.surveys
        by = entry.counts and self.plan.remeasured_by
        reason = f"measured again, as {by} says" if by else None
        own = (m.operator or self.plan.operator, m.lot, is_outline, file.name, file.sha256, reason)
        return (
            pass_id,
            rotor_id,
            *own,
            *self.pass_ends[None if is_outline or m.estimated else m.rotor],
        )

    def complete(self, ledger: Ledger) -> None:
        made_void = sa.select(rotors.c.serial).where(
            rotors.c.family.startswith(self.key + SET_ASIDE),
            sa.exists().where(
                passes.c.rotor_id == rotors.c.id, passes.c.import_id == self.import_id
            ),
        )
        if clash := ledger.row(made_void):
            raise _changed_meanwhile(clash.serial)
        done = imports.update().where(imports.c.id == self.import_id)
        ledger.connection.execute(done, {"complete": True})


def _changed_meanwhile(serial: str) -> InputError:
    return InputError(
        Message(
            "{serial} was changed at a station during the import, so nothing was stored. "
            "Import the file again.",
            serial=serial,
        )
    )
