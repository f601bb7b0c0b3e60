"""Storing the rotors of files: first what that would do, then all of it or none."""

from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.history.events import History, Measuring
from metrology.history.latest_measuring import is_new, is_postdated, is_read_again
from metrology.lot import GaugeUsed, Lot
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart
from metrology.message import MOST_NAMED, Message, joined, listed
from rotorqc.actions.gauges import gauges_in_use, master_in_force
from rotorqc.actions.plant import Plant, Records
from rotorqc.actions.roles import Right
from rotorqc.actions.serials import check_new_serials, require_kind
from rotorqc.actions.stock import SIMULATED, StockChoice, StoredStock, chosen_stock
from rotorqc.storage.histories import histories_by_id, histories_by_serial
from rotorqc.storage.imports import ImportRows, NewMeasurement, write_import
from rotorqc.storage.rotors import void_rotors

_NOT_STORED = 2**62  # stands for the numbers of a measuring that has none yet


@dataclass
class Import:
    """What storing some files would do.

    `lot` has each of their rotors as it will then stand, and `histories` the new history of each
    that the records know. `notes` say what is added, replaced or passed over.
    """

    choice: StockChoice
    rows: ImportRows
    lot: Lot
    notes: list[str] = field(default_factory=list)
    histories: dict[int, History] = field(default_factory=dict)

    def stock_after(self, records: Records) -> StoredStock:
        """Return the stock as it will be once the files are stored."""
        stock = chosen_stock(replace(records, pending=self.histories), self.choice)
        known = {history.serial for history in self.histories.values()}
        new = [part for part in self.lot.parts if part.measurement.serial not in known]
        notes = [note for note in self.lot.notes if note not in stock.notes]
        return replace(stock, added=replace(self.lot, parts=new, notes=notes))


def plan_import(
    plant: Plant,
    choice: StockChoice,
    read: Callable[[RotorDesign], Lot],
    gauges: Collection[str] = (),
    *,
    at_gauge: bool = False,
) -> Import:
    """Read files on the design and the masters in force, and compare them with the records.

    `read` reads the files with a design, and `gauges` are those that the user named.
    """
    right: Right = "import at gauge" if at_gauge else "import"
    operator = plant.signer(right) if plant.user or plant.operator is not None else None
    with plant.records() as records:
        design, obstacles = with_masters(chosen_stock(records, choice), gauges)
    lot = read(design)  # outside a transaction, because images take long
    with plant.records() as records:
        plan = _compare(chosen_stock(records, choice), choice, lot, operator)
    for entry in plan.rows.entries:
        if entry.measurement.on_master and (obstacle := obstacles.get(entry.measurement.rotor)):
            raise InputError(obstacle)
    return plan


def store_import(plant: Plant, plan: Import) -> None:
    """Carry out a plan. If this fails or is stopped, none of it counts."""
    write_import(plant.database, plan.rows)


def with_masters(
    stock: StoredStock, gauges: Collection[str]
) -> tuple[RotorDesign, dict[Rotor, str | None]]:
    """Return the design with the masters in force, and for each kind any obstacle to its use."""
    in_use = [gauge.name for gauge in gauges_in_use(stock)]
    if unknown := [name for name in gauges if name not in in_use]:
        raise InputError(
            Message(
                "{name} is not a gauge in use for this design. Those in use: {names}",
                name=unknown[0],
                names=listed(in_use, MOST_NAMED),
            )
        )
    design, obstacles = stock.design, {}
    for kind in ROTORS:
        gauge, obstacles[kind] = master_in_force(stock, kind, gauges)
        design = gauge.applied_to(design) if gauge else design
    return design, obstacles


def _compare(stock: StoredStock, choice: StockChoice, lot: Lot, operator: str | None) -> Import:
    rows = ImportRows(lot, stock.simulated, operator, [])
    plan = Import(choice, rows, replace(lot, parts=[], notes=[*stock.notes, *lot.notes]))
    serials = [part.measurement.serial for part in lot.parts]
    known = histories_by_serial(stock.ledger, stock.key, serials)
    void: dict[str, list[History]] = defaultdict(list)
    for history in histories_by_id(stock.ledger, void_rotors(stock.ledger, stock.key)).values():
        void[history.serial].append(history)
    new = {p.measurement.serial: p for p in lot.parts if p.measurement.serial not in known}
    check_new_serials(stock, list(new))
    taken = _taken_under_other_sizes(stock, lot, new)
    remarks: dict[str, list[str]] = defaultdict(list)
    used = {kind: GaugeUsed.of(lot.design, kind) for kind in ROTORS}
    plan.lot.gauges = {}
    for part in map(_marked_simulated, lot.parts) if stock.simulated else lot.parts:
        serial = part.measurement.serial
        if serial in taken:
            remarks["taken"].append(serial)
        elif serial in void and _was_made_void(void[serial], known.get(serial), lot, part):
            remarks["void"].append(serial)
        elif serial in known:
            _plan_known(plan, stock, known[serial], part, remarks)
        else:
            rows.entries.append(NewMeasurement(part.measurement, part.verdict))
            plan.lot.parts.append(part)
            plan.lot.gauges[serial] = used[part.measurement.rotor]
    older = set(remarks["older"])
    plan.lot.surveys = {serial: s for serial, s in lot.surveys.items() if serial not in older}
    plan.lot.origins = {serial: o for serial, o in lot.origins.items() if serial not in older}
    if lot.parts:
        plan.notes = _notes(plan, remarks)
    return plan


def _marked_simulated(part: JudgedPart) -> JudgedPart:
    measurement = replace(part.measurement, notes=(*part.measurement.notes, SIMULATED))
    return replace(part, measurement=measurement, notes=(*part.notes, SIMULATED))


def _has_had(history: History, incoming: Measuring) -> bool:
    """Return whether this measurement of a file is one that the rotor has had."""
    return (
        incoming.measurement is not None
        and history.kind == incoming.measurement.rotor
        and any(is_read_again(one, incoming) for one in history.measurings)
    )


def _taken_under_other_sizes(stock: StoredStock, lot: Lot, new: dict[str, JudgedPart]) -> set[str]:
    """The serials whose measurement is stored under other sizes, for a rotor that is not free."""
    return {
        serial
        for other in stock.of_other_sizes()
        for serial, rotor in other.by_serial(list(new)).items()
        if (rotor.blocked or rotor.place != "stock")
        and _has_had(rotor.history, _measuring_of(lot, new[serial]))
    }


def _was_made_void(
    void: Sequence[History], since: History | None, lot: Lot, part: JudgedPart
) -> bool:
    """Importing the same readings again must not bring back a mistake.

    `since` is the rotor that has had the serial since then. The readings may be its own as well.
    """
    incoming = _measuring_of(lot, part)
    return any(_has_had(old, incoming) for old in void) and not (
        since and _has_had(since, incoming)
    )


def _measuring_of(lot: Lot, part: JudgedPart) -> Measuring:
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
    m, incoming = part.measurement, _measuring_of(plan.rows.given, part)
    require_kind(history, m.rotor)
    before = after = stock.judge(history)
    if is_new(history.measurings, incoming, usable=part.usable):
        after = stock.judge(replace(history, measurings=(*history.measurings, incoming)))
        plan.rows.entries.append(NewMeasurement(m, part.verdict, True, after.current is incoming))
    if after.current is incoming:
        was = VERDICT_WORDS[before.verdict]
        remarks["replaced"].append(
            Message("{serial} (was {verdict})", serial=m.serial, verdict=was)
        )
    elif after.part is None or after.part.measurement.pi != m.pi:
        remarks["older"].append(m.serial)
    plan.histories[history.number] = after.history
    if after.part and (one := after.current):
        plan.lot.parts.append(after.part)
        plan.lot.gauges[m.serial] = GaugeUsed.of(one.design, m.rotor, one.certificate)


def _notes(plan: Import, remarks: dict[str, list[str]]) -> list[str]:
    notes: list[str] = [
        Message(
            "{added} of {count} rotors are new to the records.",
            added=len(plan.rows.entries),
            count=len(plan.rows.given.parts),
        )
    ]
    if replaced := remarks["replaced"]:
        serials = joined(replaced[:MOST_NAMED])
        if len(replaced) > MOST_NAMED:
            serials = Message("{names} and {n} more", names=serials, n=len(replaced) - MOST_NAMED)
        notes.append(Message("Replaced by these measurements: {serials}", serials=serials))
    if remarks["older"]:
        notes.append(
            Message(
                "The records hold a later measurement, which stands: {serials}",
                serials=listed(remarks["older"], MOST_NAMED),
            )
        )
    if remarks["taken"]:
        notes.append(
            Message(
                "These rotors are held, scrapped, reserved or built under other sizes of the "
                "design, and are left out: {serials}",
                serials=listed(remarks["taken"], MOST_NAMED),
            )
        )
    if remarks["void"]:
        notes.append(
            Message(
                "These rotors of this file were made void, and are left out: {serials}",
                serials=listed(remarks["void"], MOST_NAMED),
            )
        )
    return notes
