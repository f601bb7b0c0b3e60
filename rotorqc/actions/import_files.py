"""Storing the rotors of files: first what that would do, then all of it or none."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.history.events import History, Measuring
from metrology.history.latest_measuring import (
    in_turn,
    is_copy,
    lot_of_rotor,
    same_measuring,
    without_later_correction,
)
from metrology.history.standing import Standing
from metrology.lot import Fingerprint, GaugeUsed, Lot
from metrology.measurement.further_sizes import SizesRead, with_sizes
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart, judge
from metrology.message import MOST_NAMED, Message, led_by, listed
from rotorqc.actions.gauges import masters_in_force
from rotorqc.actions.plant import Plant, Records
from rotorqc.actions.roles import Right
from rotorqc.actions.serials import check_new_serials, require_kind
from rotorqc.actions.stock import SIMULATED, StockChoice, StoredStock, chosen_stock
from rotorqc.storage.histories import histories_by_id
from rotorqc.storage.imports import ImportRows, NewMeasurement, write_import
from rotorqc.storage.rotors import void_rotors

_NOT_STORED = 2**62  # stands for the numbers of a measuring that has none yet

_OLD_SIZES = Message(
    "These have been measured again since they had these sizes, which are left out"
)
_SIZES_AGAIN = Message(
    "Check these. They have the sizes that they had before they were measured again, as old rows "
    "of a running sheet do"
)
_OLD_OR_NEW = Message(
    "a sheet repeats a size that it had before it was measured again, and that may be a new reading"
)
_REMARKS = {
    "disagree": Message(
        "These were rejected before, so they are uncertain. If they were really measured again, "
        "import them alone, with --remeasured or the tick in the preview"
    ),
    "built": Message(
        "These are in motors already, so their readings can only put those in doubt. If they are "
        "new rotors, give them serials of their own"
    ),
    "on trust": Message(
        "Check these. They have exactly the readings that they had before, as old rows of a "
        "running sheet do, and count as measured again only because you say so"
    ),
    "replaced": Message("Replaced by these measurements"),
    "corrected": Message("Taken as corrections of the stored readings, with their time and master"),
    "had": Message(
        "The records have had these readings, so what is known since then stands. If they were "
        "really measured again, import them alone, with --remeasured or the tick in the preview"
    ),
    "other lot": Message("These stay in the lots that they were first stored in"),
    "taken": Message(
        "These rotors are held, scrapped, reserved or built under other sizes of the design, and "
        "are left out"
    ),
    "void": Message(
        "These rotors of this file were made void, and are left out. Measure them at the gauge"
    ),
}


@dataclass
class Import:
    """What storing some files would do.

    `lot` has each of their rotors as it will then stand, and `histories` the new history of each
    that the records know. `notes` say what is added, replaced or passed over. `new_readings`
    are those that no rotor has had before.
    """

    choice: StockChoice
    rows: ImportRows
    lot: Lot
    notes: list[str] = field(default_factory=list)
    histories: dict[int, History] = field(default_factory=dict)
    new_readings: list[Measurement] = field(default_factory=list)

    def stock_after(self, records: Records) -> StoredStock:
        """Return the stock as it will be once the files are stored."""
        stock = chosen_stock(replace(records, pending=self.histories), self.choice)
        known = {history.serial for history in self.histories.values()}
        new = [part for part in self.lot.parts if part.measurement.serial not in known]
        notes = [note for note in self.lot.notes if note not in stock.notes]
        return replace(stock, added=replace(self.lot, parts=new, notes=notes))


@dataclass(frozen=True)
class ImportOptions:
    """What a person says of the files.

    `gauges` took their readings. `lot` is for new rotors that name none. `remeasured_by` says that
    the stored rotors among them were measured again. An inspector imports only `at_gauge`.
    """

    gauges: Collection[str] = ()
    lot: str | None = None
    remeasured_by: str | None = None
    at_gauge: bool = False


def plan_import(
    plant: Plant,
    choice: StockChoice,
    read: Callable[[RotorDesign], Lot],
    options: ImportOptions | None = None,
) -> Import:
    """Read files on the design and the masters in force, and compare them with the records.

    `read` reads the files with a design.
    """
    options = options or ImportOptions()
    right: Right = "import at gauge" if options.at_gauge else "import"
    operator = plant.signer(right) if plant.user or plant.operator is not None else None
    with plant.records() as records:
        masters = masters_in_force(chosen_stock(records, choice), options.gauges)
    given = read(masters.design)  # outside a transaction, because images take long
    lot = given.with_default_lot(options.lot) if options.lot else given
    by = options.remeasured_by
    with plant.records() as records:
        stock = chosen_stock(records, choice)
        lot = _with_stored_rotors(lot, stock, is_remeasured=by is not None)
        rows = ImportRows(lot, choice.simulated, operator, masters.certificates, by, [])
        plan = Import(choice, rows, replace(lot, parts=[], notes=[*stock.notes, *lot.notes]))
        if lot.parts:
            _compare(
                plan,
                stock,
                {part.measurement.serial for part in given.parts if part.measurement.lot},
            )
    for m in plan.new_readings:
        if m.on_master and (obstacle := masters.obstacles.get(m.rotor)):
            raise InputError(obstacle)
    return plan


def _with_stored_rotors(lot: Lot, stock: StoredStock, *, is_remeasured: bool) -> Lot:
    """Give further sizes that came without a П to the stored rotors.

    Each becomes a copy of the rotor's current measurement, and so a version of that measuring.
    """
    stored = stock.by_serial([serial for serial, _, _ in lot.sizes_alone])
    copies: dict[str, Measurement] = {}
    origins, left, remarks = dict(lot.origins), [], defaultdict[str, list[str]](list)
    for serial, sizes, file in lot.sizes_alone:
        one = stored[serial].current if serial in stored else None
        if one is None or one.measurement is None or None in one.measurement.pi:
            left.append((serial, sizes, file))
            continue
        copy = copies.get(serial) or replace(one.measurement, on_master=False, source=file.name)
        copies[serial], remark = _with_new_sizes(lot.design, stored[serial], copy, sizes, file)
        origins[serial] = file
        if remark:
            remarks[remark].append(serial)
    if copies and is_remeasured:
        raise InputError(
            Message(
                "These rotors have sizes but no П in the files, so they do not count as measured "
                "again: {serials}. Give their new readings of П too.",
                serials=listed(list(copies), MOST_NAMED),
            )
        )
    parts = [*lot.parts, *(judge(lot.design, m) for m in copies.values())]
    notes = lot.notes + [
        led_by(remark, listed(each, MOST_NAMED)) for remark, each in remarks.items()
    ]
    return replace(lot, parts=parts, origins=origins, sizes_alone=left, notes=notes)


def _with_new_sizes(
    design: RotorDesign, rotor: Standing, now: Measurement, sizes: SizesRead, file: Fingerprint
) -> tuple[Measurement, str | None]:
    """Return the measurement with a sheet's sizes, and a remark if they may be old ones.

    The rotor may have had these very sizes before it was measured again. From the same file they
    are old. From another file they may be old or new: then they fill in what is missing, and where
    they would change the verdict, they put the rotor in doubt.
    """
    given = sizes.added_to(design, replace(now, sizes={})).sizes
    with_them = sizes.added_to(design, now)
    earlier = [one for versions in in_turn(rotor.history.measurings)[:-1] for one in versions]
    if any(one.file and one.file.sha256 == file.sha256 for one in earlier):
        return now, _OLD_SIZES
    known = (one.measurement for one in earlier if one.measurement)
    if not (given and any(with_sizes(old, given).sizes == old.sizes for old in known)):
        return with_them, None
    if not given.keys() <= now.sizes.keys():
        return with_them, _SIZES_AGAIN
    if judge(design, with_them).verdict == judge(design, now).verdict:
        return now, _OLD_SIZES
    return replace(now, hold_reason=with_them.hold_reason or _OLD_OR_NEW), _SIZES_AGAIN


def store_import(plant: Plant, plan: Import) -> None:
    """Carry out a plan. If this fails or is stopped, none of it counts."""
    write_import(plant.database, plan.rows)


def _compare(plan: Import, stock: StoredStock, name_their_lot: set[str]) -> None:
    """Fill the plan in, rotor by rotor."""
    lot, ledger = plan.rows.given, stock.ledger
    known = stock.by_serial([part.measurement.serial for part in lot.parts])
    void: dict[str, list[History]] = defaultdict(list)
    for history in histories_by_id(ledger, void_rotors(ledger, stock.key)).values():
        void[history.serial].append(history)
    new = {p.measurement.serial: p for p in lot.parts if p.measurement.serial not in known}
    check_new_serials(stock, list(new))
    taken = _taken_under_other_sizes(stock, plan, new)
    remarks: dict[str, list[str]] = defaultdict(list)
    used = {
        kind: GaugeUsed.of(lot.design, kind, plan.rows.certificates.get(kind)) for kind in ROTORS
    }
    plan.lot.gauges, plan.lot.origins, plan.lot.surveys = {}, dict(lot.origins), dict(lot.surveys)
    for part in map(_marked_simulated, lot.parts) if stock.simulated else lot.parts:
        m = part.measurement
        rotor = known.get(m.serial)
        if m.serial in taken:
            remarks["taken"].append(m.serial)
        elif m.serial in void and _was_made_void(void[m.serial], rotor, _measuring_of(plan, part)):
            remarks["void"].append(m.serial)
        elif rotor:
            for remark in _plan_known(plan, stock, rotor, part, m.serial in name_their_lot):
                remarks[remark].append(_named(rotor, remark))
        else:
            plan.rows.entries.append(NewMeasurement(m, part.verdict))
            plan.new_readings.append(m)
            plan.lot.parts.append(_with_stored_form(stock, part))
            plan.lot.gauges[m.serial] = used[m.rotor]
    if remarks["other lot"] and not plan.rows.remeasured_by:
        raise InputError(
            Message(
                "These serials are stored in another lot: {serials}. If they are new rotors, give "
                "them serials of their own, such as with the year in front. If they are the stored "
                "rotors, correct the lot, or say that they were measured again: with --remeasured, "
                "or the tick in the preview.",
                serials=listed(remarks["other lot"], MOST_NAMED),
            )
        )
    plan.notes = _notes(plan, remarks)


def _with_stored_form(stock: StoredStock, part: JudgedPart) -> JudgedPart:
    """A flat rotor's lot may be in the records, and not in its file."""
    m = part.measurement
    if m.is_flat and (form := stock.today.usual_form(m.rotor, m.lot)) > m.form_allowance:
        return judge(stock.design, replace(m, form_allowance=form))
    return part


def _marked_simulated(part: JudgedPart) -> JudgedPart:
    measurement = replace(part.measurement, notes=(*part.measurement.notes, SIMULATED))
    return replace(part, measurement=measurement, notes=(*part.notes, SIMULATED))


def _measuring_of(plan: Import, part: JudgedPart) -> Measuring:
    """A file's measurement, as it would be stored."""
    m, lot = part.measurement, plan.rows.given
    return Measuring(
        number=_NOT_STORED,
        result=_NOT_STORED,
        design=lot.design,
        measurement=m,
        remeasured=plan.rows.remeasured_by is not None,
        file=lot.origins[m.serial],
        outline=m.serial in lot.surveys,
        certificate=plan.rows.certificates.get(m.rotor),
    )


def _has_had(history: History, incoming: Measuring) -> bool:
    """Return whether the readings of a file are ones that the rotor has had."""
    return same_measuring(in_turn(history.measurings), incoming) is not None


def _taken_under_other_sizes(
    stock: StoredStock, plan: Import, new: dict[str, JudgedPart]
) -> set[str]:
    """The serials whose measurement is stored under other sizes, for a rotor that is not free."""
    return {
        serial
        for other in stock.of_other_sizes()
        for serial, rotor in other.by_serial(list(new)).items()
        if (rotor.blocked or rotor.place != "stock")
        and _has_had(rotor.history, _measuring_of(plan, new[serial]))
    }


def _was_made_void(void: Sequence[History], since: Standing | None, incoming: Measuring) -> bool:
    """Importing the same readings again must not bring back a mistake.

    `since` is the rotor that has had the serial since then. The readings may be its own as well.
    """
    kind = incoming.measurement and incoming.measurement.rotor
    alike = [old for old in void if old.kind == kind and _has_had(old, incoming)]
    if incoming.remeasured:
        alike = [old for old in alike if is_copy(old.measurings, incoming)]
    return bool(alike) and not (since and _has_had(since.history, incoming))


def _plan_known(
    plan: Import, stock: StoredStock, before: Standing, part: JudgedPart, names_its_lot: bool
) -> Iterator[str]:
    """Plan the readings of a stored rotor, and yield the remarks that concern it."""
    m, history, incoming = part.measurement, before.history, _measuring_of(plan, part)
    require_kind(history, m.rotor)
    if incoming.remeasured and is_copy(history.measurings, incoming):
        yield "on trust"
    elif not incoming.remeasured:
        values = stock.master_values[m.rotor]
        incoming = without_later_correction(history.measurings, values, incoming)
    extended = replace(history, measurings=(*history.measurings, incoming))
    turns = in_turn(extended.measurings)
    is_new = turns[-1][0].number == _NOT_STORED
    is_stored = any(versions[-1].number == _NOT_STORED for versions in turns)
    after = stock.judge(extended) if is_stored else before
    own_lot = lot_of_rotor(history)
    if own_lot and m.lot not in (None, own_lot) and (names_its_lot or is_new):
        yield "other lot"
    if is_stored and incoming.measurement:
        counts = after.current.measurement if after.current else None
        stored = replace(incoming.measurement, lot=own_lot or m.lot)
        plan.rows.entries.append(NewMeasurement(stored, part.verdict, counts or stored))
    if is_new:
        plan.new_readings.append(m)
    elif after.current and after.current.file:
        plan.lot.origins[m.serial] = after.current.file
    if after.current and after.current.number == _NOT_STORED:
        yield "replaced" if is_new else "corrected"
        yield from ["had"] * (not is_new and bool(after.measure_again))
    elif after.part is None or after.part.measurement.pi != m.pi or after.verdict != part.verdict:
        plan.lot.surveys.pop(m.serial, None)
        yield "had"
    yield from ["disagree"] * after.disagrees + ["built"] * (is_new and bool(after.build))
    plan.histories[history.number] = after.history
    if after.part and (one := after.current):
        plan.lot.parts.append(after.part)
        plan.lot.gauges[m.serial] = GaugeUsed.of(one.design, m.rotor, one.certificate)


def _named(rotor: Standing, remark: str) -> str:
    serial = rotor.history.serial
    if remark == "other lot":
        return f"{serial} ({lot_of_rotor(rotor.history)})"
    if remark in ("replaced", "corrected"):
        return Message(
            "{serial} (was {verdict})", serial=serial, verdict=VERDICT_WORDS[rotor.verdict]
        )
    return serial


def _notes(plan: Import, remarks: dict[str, list[str]]) -> list[str]:
    named = {remark: listed(serials, MOST_NAMED) for remark, serials in remarks.items() if serials}
    added, count = len(plan.new_readings), len(plan.rows.given.parts)
    notes: list[str] = [
        Message("{added} of {count} rotors are new to the records.", added=added, count=count)
    ]
    return notes + [led_by(text, named[key]) for key, text in _REMARKS.items() if key in named]
