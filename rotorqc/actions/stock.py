"""The stored rotors of one design, as they stand today."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Literal

from gauges.comparator.comparator import Comparator
from gauges.comparator.registered import RegisteredGauge
from gauges.files.source import PathLike
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.history.events import History
from metrology.history.lots import lot_of
from metrology.history.standing import Standing, standing
from metrology.history.today import Today
from metrology.lot import Lot
from metrology.measurement.flat_readings import LEAST_IN_A_LOT, usual_form
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget
from metrology.message import Message
from rotorqc.actions.plant import Records
from rotorqc.design_file import bundled_by_name, differences, is_file, load_design
from rotorqc.storage.gauges import gauge_descriptions
from rotorqc.storage.histories import histories_by_id, histories_by_serial, histories_in_stock
from rotorqc.storage.ledger import Ledger
from rotorqc.storage.revisions import stored_designs
from rotorqc.storage.rotors import count_unbuilt, form_errors
from rotorqc.storage.stock_keys import stock_key, with_width_of

SIMULATED = Message("SIMULATED: made readings, not those of a real rotor")
_STATE_WIDTH = Message(
    "If they have this design's width, move them here: rotorqc records state-width"
)


@dataclass(frozen=True)
class StockChoice:
    """The stock that a user means. The design may be out of date; `chosen_stock` finds out."""

    design: RotorDesign
    simulated: bool = False
    given_as: Literal["stored design", "bundled name", "file"] = "stored design"

    @classmethod
    def named(cls, name: PathLike) -> "StockChoice":
        """Return the choice that a design file, or the name of a bundled design, makes."""
        return cls(load_design(name), given_as="file" if is_file(name) else "bundled name")


def today_of(design: RotorDesign, masters: dict[tuple[Rotor, str], float]) -> Today:
    """What is known today: a design, and the П of the masters that are registered for it."""
    comparators: dict[Rotor, Comparator] = {}

    def budget_of(m: Measurement) -> Budget:
        if not comparators:
            comparators.update({kind: Comparator(design, kind) for kind in ROTORS})
        values = [[] if pi is None else [pi] for pi in m.pi]
        return comparators[m.rotor].measurement(m.serial, values, from_readings=m.on_master).budget

    return Today(design, budget_of, masters)


@dataclass(frozen=True)
class StoredStock:
    """One stock as one transaction sees it. `design` is the one in force.

    `notes` say where that is not the design that the user gave. `added` has the rotors that an
    import is about to add.
    """

    records: Records
    design: RotorDesign
    simulated: bool = False
    notes: tuple[str, ...] = ()
    added: Lot | None = None

    @property
    def ledger(self) -> Ledger:
        """The transaction."""
        return self.records.ledger

    @cached_property
    def key(self) -> str:
        """The key under which this stock's rotors are stored."""
        return stock_key(self.design, self.simulated)

    @cached_property
    def today(self) -> Today:
        """The design in force, with the masters that are registered for this stock."""
        masters = {key: gauge.master_pi for key, gauge in self.masters.items()}
        return replace(today_of(self.design, masters), usual_form=cache(self._usual_form))

    def _usual_form(self, kind: Rotor, lot: str | None) -> float:
        forms = form_errors(self.ledger, self.key, kind, lot)
        if len(forms) < LEAST_IN_A_LOT and lot:
            return self._usual_form(kind, None)
        return usual_form(forms)

    def has_gauge(self, gauge: RegisteredGauge) -> bool:
        """Return whether a gauge is for these sizes. Stating the design's width changes nothing."""
        without_width = stock_key(replace(self.design, width=None), self.simulated)
        is_own = (gauge.design, gauge.stock_key) == (self.design.name, without_width)
        return is_own or gauge.stock_key == self.key

    @cached_property
    def masters(self) -> dict[tuple[Rotor, str], RegisteredGauge]:
        """The last description of each master that this stock has had, by its kind and name."""
        gauges = filter(self.has_gauge, gauge_descriptions(self.ledger))
        return {(gauge.kind, gauge.master): gauge for gauge in gauges}

    @cached_property
    def master_values(self) -> dict[Rotor, dict[str | None, set[float]]]:
        """For each kind, every П that each master has had. None stands for one without a name."""
        values: dict[Rotor, dict[str | None, set[float]]] = {
            kind: {self.design.of(kind).gauge.master: {self.design.master_pi(kind)}}
            for kind in ROTORS
        }
        for gauge in filter(self.has_gauge, gauge_descriptions(self.ledger)):
            values[gauge.kind].setdefault(gauge.master, set()).add(gauge.master_pi)
        return values

    def judge(self, history: History) -> Standing:
        """Return how a rotor with this history stands."""
        return standing(self.today, self.records.pending.get(history.number, history))

    def by_serial(self, serials: Sequence[str]) -> dict[str, Standing]:
        """Return those of the serials that this stock has, each as it stands."""
        histories = histories_by_serial(self.ledger, self.key, serials)
        return {serial: self.judge(history) for serial, history in histories.items()}

    def find(self, serial: str) -> Standing | None:
        """Return the rotor with this serial, or None."""
        return self.by_serial([serial]).get(serial)

    def require(self, serial: str) -> Standing:
        """Return the rotor with this serial. Raises InputError if the stock has none."""
        if rotor := self.find(serial):
            return rotor
        raise InputError(
            Message("{serial} is not in this design's stock. Check the serial.", serial=serial)
        )

    def inner_and_outer(self, serials: Sequence[str]) -> list[Standing]:
        """Return two rotors that were named in either order, the inner one first."""
        return sorted(map(self.require, serials), key=lambda rotor: rotor.history.kind)

    def by_id(self, ids: Iterable[int]) -> dict[int, Standing]:
        """Return the rotors with these ids, void ones too, each as it stands."""
        histories = histories_by_id(self.ledger, set(ids))
        return {number: self.judge(history) for number, history in histories.items()}

    def standings(self, *, built: bool = False) -> list[Standing]:
        """Return every rotor, in the order first stored. Those in motors only with `built`."""
        return list(map(self.judge, histories_in_stock(self.ledger, self.key, built=built)))

    def lot(self, rotors: Sequence[Standing], *, free_only: bool = False) -> Lot:
        """Return these rotors as a lot, with those that an import is about to add."""
        lot = lot_of(self.design, rotors, free_only=free_only)
        lot.notes[:0] = self.notes
        if added := self.added:
            lot.parts += added.parts
            lot.notes += added.notes
            lot.sizes_alone = added.sizes_alone
            lot.origins |= added.origins
            lot.gauges |= added.gauges
            lot.inputs, lot.refused, lot.surveys = added.inputs, added.refused, added.surveys
        return lot

    def size(self, most: int | None = None) -> int:
        """Return about how many rotors are not in motors, counting no further than `most`."""
        return count_unbuilt(self.ledger, self.key, most)

    def of_other_sizes(self) -> list["StoredStock"]:
        """Return the stocks of designs that have this one's name, or differ only in width."""
        stocks = {self.key: self}
        for design in stored_designs(self.ledger).values():
            if design.name == self.design.name or design.rotors == self.design.rotors:
                other = StoredStock(self.records, design, self.simulated)
                stocks.setdefault(other.key, other)
        return list(stocks.values())[1:]

    def notes_on_other_sizes(self) -> list[str]:
        """Say where rotors were stored under this design's name, but with other sizes."""
        notes: list[str] = []
        for other in self.of_other_sizes():
            if count := other.size():
                resized = replace(self.design, rotors=other.design.rotors, width=other.design.width)
                note = Message(
                    "Rotors stored under {name} with other sizes are not in this stock ({count} "
                    "of them). The changed sizes: {changes}",
                    count=count,
                    name=other.design.name,
                    changes=differences(resized, self.design),
                )
                notes.append(note)
                if other.design.rotors == self.design.rotors and other.design.width is None:
                    notes.append(_STATE_WIDTH)
        return notes


def design_of(records: Records, key: str, history: History) -> RotorDesign:
    """Return the design that a rotor was last measured under, as it is in force."""
    return records.in_force(with_width_of(key, history.measurings[-1].design))


def chosen_stock(records: Records, choice: StockChoice) -> StoredStock:
    """Return the stock that a user means, under the design in force. Every door comes by here.

    A revision in the records comes before the design that was given. The name of a bundled design
    means its last revision, even if that has other sizes.
    """
    given = choice.design
    revision = records.revision_for(given)
    if choice.given_as == "bundled name":
        revision = records.last_revision(given.name)
    note = _note_on_file(records, given) if choice.given_as == "file" else None
    return StoredStock(records, revision or given, choice.simulated, (note,) if note else ())


def file_not_used(file: RotorDesign, revision: RotorDesign) -> str | None:
    """Say that a revision was used in place of a design file. None if they are the same."""
    if revision == file:
        return None
    return Message(
        "The design file was not used, because the records have a revision of {name}. From the "
        "file to that revision: {changes}. A new revision is saved under Set-up, or by starting "
        "the station with a design file that has been edited.",
        name=file.name,
        changes=differences(file, revision),
    )


def _note_on_file(records: Records, given: RotorDesign) -> str | None:
    """Say how a design file differs from what the station would judge these rotors by."""
    if (own := records.revision_for(given)) and (note := file_not_used(given, own)):
        return note
    revision = records.last_revision(given.name)
    saved = filter(None, map(records.last_revision, reversed(records.revisions)))
    same_sizes = (design for design in saved if stock_key(design) == stock_key(given))
    other = revision or next(same_sizes, None) or bundled_by_name().get(given.name)
    if other and (changes := differences(given, other)):
        return Message(
            "The design file differs from {name} as the station has it, so the station may judge "
            "otherwise. From the file to that design: {changes}.",
            name=other.name,
            changes=changes,
        )
    return None
