"""Storing the rotors of files: first what it would do, then all of it or none.

A large import is written in short transactions, so that no inspector waits for it. Its passes
count only from the last transaction on, which marks the import complete.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.history.events import History, Measuring
from metrology.history.latest_measuring import is_new, is_postdated
from metrology.history.standing import Standing, standing
from metrology.lot import Lot
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart
from metrology.message import Message, joined, listed
from rotorqc.records import codec
from rotorqc.records.database import Database
from rotorqc.records.histories import histories_by_id, histories_by_serial
from rotorqc.records.ledger import (
    GAUGE_COLUMNS,
    SEARCH_COLUMNS,
    SET_ASIDE,
    Ledger,
    corrected,
    gauge_values,
    now,
    search_values,
)
from rotorqc.records.namesakes import (
    has_had,
    refuse_other_case,
    refuse_stored_without_width,
    taken_under_other_sizes,
)
from rotorqc.records.schema import imports, passes, results, rotors
from rotorqc.records.stock import SIMULATED, StoredStock, require_kind, stock_key

_STEP = 500  # rotors in one transaction, which then takes about as long as an inspector's entry
_MOST_NAMED = 20
_NOT_STORED = 2**62  # stands for the numbers of a pass that has none yet


@dataclass(frozen=True, slots=True)
class _Entry:
    """A measurement to store. It is `current` unless the records hold a later one."""

    part: JudgedPart
    is_known: bool = False
    is_current: bool = True


@dataclass
class Import:
    """What storing a lot would do.

    `lot` has each rotor as it will then stand, and `standings` that standing for each rotor that
    the records already know. `notes` say what is added, replaced or passed over.
    """

    lot: Lot
    given: Lot
    simulated: bool
    operator: str | None
    notes: list[str] = field(default_factory=list)
    entries: list[_Entry] = field(default_factory=list)
    standings: dict[str, Standing] = field(default_factory=dict)


def plan_import(stock: StoredStock | None, lot: Lot, operator: str | None = None) -> Import:
    """Compare a lot with the records, changing nothing. `stock` is None for a new database."""
    simulated = bool(stock and stock.simulated)
    plan = Import(replace(lot, parts=[], notes=list(lot.notes)), lot, simulated, operator)
    known, void = _stored(stock, lot) if stock else ({}, {})
    remarks: dict[str, list[str]] = {"replaced": [], "older": [], "void": [], "taken": []}
    taken = _check_new_serials(stock, lot, known) if stock else set()
    for part in map(_marked_simulated, lot.parts) if simulated else lot.parts:
        serial = part.measurement.serial
        if serial in taken:
            remarks["taken"].append(serial)
        elif serial in void and _was_made_void(
            void[serial], known.get(serial), _pass_of(lot, part)
        ):
            remarks["void"].append(serial)
        elif stock and serial in known:
            _plan_known(plan, stock, known[serial], part, remarks)
        else:
            plan.entries.append(_Entry(part))
            plan.lot.parts.append(part)
    older = set(remarks["older"])
    plan.lot.surveys = {serial: s for serial, s in lot.surveys.items() if serial not in older}
    plan.lot.origins = {serial: o for serial, o in lot.origins.items() if serial not in older}
    if lot.parts:
        plan.notes = _notes(plan, remarks)
    return plan


def _marked_simulated(part: JudgedPart) -> JudgedPart:
    measurement = replace(part.measurement, notes=(*part.measurement.notes, SIMULATED))
    return replace(part, measurement=measurement, notes=(*part.notes, SIMULATED))


def _stored(stock: StoredStock, lot: Lot) -> tuple[dict[str, History], dict[str, list[History]]]:
    """The lot's rotors that are in the stock, and the stock's void rotors, by serial."""
    ledger = stock.ledger
    if not ledger.last_id(rotors):
        return {}, {}
    serials = [part.measurement.serial for part in lot.parts]
    query = sa.select(rotors.c.id).where(
        rotors.c.family.startswith(stock.key + SET_ASIDE), corrected("void", rotors.c.id)
    )
    void: dict[str, list[History]] = {}
    for history in histories_by_id(ledger, [row.id for row in ledger.rows(query)]).values():
        void.setdefault(history.serial, []).append(history)
    return histories_by_serial(ledger, stock.key, serials), void


def _check_new_serials(stock: StoredStock, lot: Lot, known: dict[str, History]) -> set[str]:
    """Refuse new serials that are stored rotors'. Returns those that must be left out."""
    if not stock.ledger.last_id(rotors):
        return set()
    new = {p.measurement.serial: p for p in lot.parts if p.measurement.serial not in known}
    refuse_stored_without_width(stock, list(new))
    refuse_other_case(stock, list(new))
    return taken_under_other_sizes(stock, list(new), lambda serial: _pass_of(lot, new[serial]))


def _was_made_void(void: list[History], since: History | None, incoming: Measuring) -> bool:
    """Importing the same readings again must not bring back a mistake.

    `since` is the rotor that has had the serial since then. The readings may be its own as well.
    """
    return any(has_had(old, incoming) for old in void) and not (since and has_had(since, incoming))


def _pass_of(lot: Lot, part: JudgedPart) -> Measuring:
    """A file's measurement, as it would be stored."""
    m = part.measurement
    return Measuring(
        number=_NOT_STORED,
        result=_NOT_STORED,
        design=lot.design,
        measurement=m,
        measured=m.time,
        postdated=is_postdated(m.time, datetime.now()),
        file=lot.origins[m.serial],
        outline=m.serial in lot.surveys,
    )


def _plan_known(
    plan: Import,
    stock: StoredStock,
    history: History,
    part: JudgedPart,
    remarks: dict[str, list[str]],
) -> None:
    m, incoming = part.measurement, _pass_of(plan.given, part)
    require_kind(history, m.rotor)
    before = after = standing(stock.today, history)
    if is_new(history.passes, incoming, usable=part.usable):
        after = standing(stock.today, replace(history, passes=(*history.passes, incoming)))
        plan.entries.append(_Entry(part, is_known=True, is_current=after.current is incoming))
    if after.current is incoming:
        was = VERDICT_WORDS[before.verdict]
        remarks["replaced"].append(
            Message("{serial} (was {verdict})", serial=m.serial, verdict=was)
        )
    elif after.part is None or after.part.measurement.pi != m.pi:
        remarks["older"].append(m.serial)
    plan.standings[m.serial] = after
    if after.part:
        plan.lot.parts.append(after.part)


def _notes(plan: Import, remarks: dict[str, list[str]]) -> list[str]:
    notes: list[str] = [
        Message(
            "{added} of {count} rotors are new to the records.",
            added=len(plan.entries),
            count=len(plan.given.parts),
        )
    ]
    if replaced := remarks["replaced"]:
        serials = joined(replaced[:_MOST_NAMED])
        if len(replaced) > _MOST_NAMED:
            serials = Message("{names} and {n} more", names=serials, n=len(replaced) - _MOST_NAMED)
        notes.append(Message("Replaced by these measurements: {serials}", serials=serials))
    if remarks["older"]:
        notes.append(
            Message(
                "The records hold a later measurement, which stands: {serials}",
                serials=listed(remarks["older"], _MOST_NAMED),
            )
        )
    if remarks["taken"]:
        notes.append(
            Message(
                "These rotors are held, scrapped, reserved or built under other sizes of the "
                "design, and are left out: {serials}",
                serials=listed(remarks["taken"], _MOST_NAMED),
            )
        )
    if remarks["void"]:
        notes.append(
            Message(
                "These rotors of this file were made void, and are left out: {serials}",
                serials=listed(remarks["void"], _MOST_NAMED),
            )
        )
    return notes


def store_import(database: Database, plan: Import) -> None:
    """Carry out a plan. If this fails or is stopped, none of it counts."""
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
    *("design_id", "import_id", "recorded", "simulated", *GAUGE_COLUMNS),
)
_RESULT_COLUMNS = ("id", "pass_id", "recorded", "verdict", "measurement", "budget_id")


class _Writer:
    """Writes one import, step by step. Rows are tuples, since dictionaries take twice as long."""

    def __init__(self, plan: Import, ledger: Ledger) -> None:
        self.plan = plan
        self.key = stock_key(plan.given.design, plan.simulated)
        self.recorded = now()
        self.import_id = 0
        self.pass_ends: dict[Rotor | None, tuple[Any, ...]] = {}  # by kind; None for an outline
        self.budget_ids: dict[int, int] = {}  # by the identity of the budget, which a lot shares
        self.measured_again: list[dict[str, Any]] = []
        self.last_rotor = ledger.last_id(rotors)
        in_stock = sa.select(*rotors.c["serial", "id", "kind"]).where(rotors.c.family == self.key)
        self.rows: dict[str, tuple[int, Rotor]] = {
            serial: (number, kind) for serial, number, kind in ledger.rows(in_stock)
        }

    def packed(self, entries: Sequence[_Entry]) -> list[str]:
        measurements = (entry.part.measurement for entry in entries)
        if operator := self.plan.operator:
            measurements = (
                m if m.operator else replace(m, operator=operator) for m in measurements
            )
        return list(map(codec.pack, measurements))

    def _begin(self, ledger: Ledger) -> None:
        design = self.plan.given.design
        self.import_id = ledger.add(imports, recorded=self.recorded, complete=False)
        common = (ledger.design_id(design), self.import_id, self.recorded, self.plan.simulated)
        self.pass_ends = {kind: (*common, *gauge_values(design, kind)) for kind in ROTORS}
        self.pass_ends[None] = (*common, *[None] * len(GAUGE_COLUMNS))

    def write(self, ledger: Ledger, entries: Sequence[_Entry], packed: list[str]) -> None:
        if not self.import_id:
            self._begin(ledger)
        for row in ledger.rows(_ROTORS_AFTER, last=self.last_rotor):  # added by others meanwhile
            if row.family == self.key:
                self.rows[row.serial] = row.id, row.kind
        self.last_rotor, pass_id, result_id = map(ledger.last_id, (rotors, passes, results))
        new_rotors, new_passes, new_results = [], [], []
        for entry, text in zip(entries, packed, strict=True):
            m = entry.part.measurement
            pass_id, result_id = pass_id + 1, result_id + 1
            rotor_id, search = self._rotor_id(ledger, m), search_values(result_id, m)
            if rotor_id is None:
                rotor_id = self.last_rotor = self.last_rotor + 1
                new_rotors.append((rotor_id, m.serial, self.key, m.rotor, False, *search))
            elif entry.is_current:
                columns = dict(zip(SEARCH_COLUMNS, search, strict=True))
                self.measured_again.append(
                    {"rotor_id": rotor_id, "newer_than": result_id, **columns}
                )
            if id(m.budget) not in self.budget_ids:
                self.budget_ids[id(m.budget)] = ledger.budget_id(m.budget)
            new_passes.append(self._pass(entry, pass_id, rotor_id))
            budget_id = self.budget_ids[id(m.budget)]
            new_results.append(
                (result_id, pass_id, self.recorded, entry.part.verdict, text, budget_id)
            )
        ledger.add_many(rotors, _ROTOR_COLUMNS, new_rotors)
        ledger.add_many(passes, _PASS_COLUMNS, new_passes)
        ledger.add_many(results, _RESULT_COLUMNS, new_results)

    def _rotor_id(self, ledger: Ledger, m: Measurement) -> int | None:
        """The id of the rotor's row, if it has one."""
        number, kind = self.rows.get(m.serial, (None, m.rotor))
        if number is None or kind == m.rotor:
            return number
        for history in histories_by_id(ledger, [number]).values():
            require_kind(history, m.rotor)
        ledger.set_aside(number, self.key)  # it has no history: an unfinished import left it
        return None

    def _pass(self, entry: _Entry, pass_id: int, rotor_id: int) -> tuple[Any, ...]:
        m, lot = entry.part.measurement, self.plan.given
        file, is_outline = lot.origins[m.serial], m.serial in lot.surveys
        reason = f"measured again, in {file.name}" if entry.is_known else None
        own = (m.operator or self.plan.operator, m.lot, is_outline, file.name, file.sha256, reason)
        return (pass_id, rotor_id, *own, *self.pass_ends[None if is_outline else m.rotor])

    def complete(self, ledger: Ledger) -> None:
        set_aside = sa.select(rotors.c.serial).where(
            rotors.c.family.startswith(self.key + SET_ASIDE),
            sa.exists().where(
                passes.c.rotor_id == rotors.c.id, passes.c.import_id == self.import_id
            ),
        )
        if clash := ledger.row(set_aside):
            raise InputError(
                Message(
                    "{serial} was changed at a station during the import, so nothing was stored. "
                    "Import the file again.",
                    serial=clash.serial,
                )
            )
        done = imports.update().where(imports.c.id == self.import_id)
        ledger.connection.execute(done, {"complete": True})
