"""The stored rotors of one design, as they stand today."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property, lru_cache

import sqlalchemy as sa

from gauges.comparator.comparator import Comparator
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.history.events import History
from metrology.history.standing import Standing, standing
from metrology.history.today import Today
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget
from metrology.message import Message
from reports.document.language import ROTOR_WORDS
from rotorqc.records.histories import histories_by_id, histories_by_serial, histories_in_stock
from rotorqc.records.ledger import Ledger
from rotorqc.records.schema import designs, gauges, rotors

SIMULATED = Message("SIMULATED: made readings, not those of a real rotor")
SIMULATED_KEY = "-simulated"
_STATE_WIDTH = Message(
    "If they have this design's width, move them here: rotorqc records state-width"
)
_MOST_NAMED = 20
_MASTERS = (
    sa.select(gauges.c.kind, gauges.c.master, gauges.c.master_pi)
    .where(gauges.c.family == sa.bindparam("key"))
    .order_by(gauges.c.id)
)


@lru_cache(maxsize=256)
def stock_key(design: RotorDesign, simulated: bool = False) -> str:
    """Rotors of one geometry and width fit one another. Simulated rotors have a stock of their
    own, so that they can never be picked for a real motor."""
    shape = json.dumps([design.rotors.inner.keys(), asdict(design.rotors.outer)], sort_keys=True)
    key = hashlib.sha256(shape.encode()).hexdigest()[:16]
    if design.width:
        key += f"-w{design.width:g}"
    return key + SIMULATED_KEY if simulated else key


def with_width_of(key: str, design: RotorDesign) -> RotorDesign:
    """A stored design with the width of the stock that its rotor is in now."""
    width = re.search(r"-w([0-9.e+]+)", key)
    return replace(design, width=float(width[1])) if width and design.width is None else design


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
    """One stock as one transaction sees it. `design` is today's."""

    ledger: Ledger
    design: RotorDesign
    simulated: bool = False

    @cached_property
    def key(self) -> str:
        """The `family` of this stock's rotors."""
        return stock_key(self.design, self.simulated)

    @cached_property
    def today(self) -> Today:
        """Today's design, with the masters that are registered for this stock."""
        return today_of(
            self.design,
            {(kind, name): pi for kind, name, pi in self.ledger.rows(_MASTERS, key=self.key)},
        )

    def by_serial(self, serials: Sequence[str]) -> dict[str, Standing]:
        """Those of the serials that this stock has, each as it stands."""
        found = histories_by_serial(self.ledger, self.key, serials)
        return {serial: standing(self.today, history) for serial, history in found.items()}

    def find(self, serial: str) -> Standing | None:
        """The rotor with this serial, or None."""
        return self.by_serial([serial]).get(serial)

    def require(self, serial: str) -> Standing:
        """Raises InputError where the stock has no such rotor."""
        if found := self.find(serial):
            return found
        raise InputError(
            Message("{serial} is not in this design's stock. Check the serial.", serial=serial)
        )

    def by_id(self, ids: Iterable[int]) -> dict[int, Standing]:
        """The rotors with these ids, void ones too, each as it stands."""
        found = histories_by_id(self.ledger, set(ids))
        return {number: standing(self.today, history) for number, history in found.items()}

    def standings(self, *, built: bool = False) -> list[Standing]:
        """Every rotor, in the order first stored. Those in motors only with `built`."""
        found = histories_in_stock(self.ledger, self.key, built=built)
        return [standing(self.today, history) for history in found]

    def size(self, most: int | None = None) -> int:
        """About how many rotors are not in motors, counting no further than `most`."""
        some = sa.select(rotors.c.id).where(rotors.c.family == self.key, ~rotors.c.built)
        counted = sa.select(sa.func.count()).select_from(some.limit(most).subquery())
        return self.ledger.connection.scalar(counted) or 0

    def of_other_sizes(self) -> list["StoredStock"]:
        """The stocks of stored designs that have this one's name, or differ only in width."""
        found = {self.key: self}
        for (design_id,) in self.ledger.rows(sa.select(designs.c.id).order_by(designs.c.id.desc())):
            other = StoredStock(self.ledger, self.ledger.design(design_id), self.simulated)
            same_shape = other.design.rotors == self.design.rotors
            if other.design.name == self.design.name or same_shape:
                found.setdefault(other.key, other)
        return list(found.values())[1:]

    def notes_on_other_sizes(self) -> list[str]:
        """Where rotors were stored under this design's name, but with other sizes."""
        notes: list[str] = []
        for other in self.of_other_sizes():
            if count := other.size():
                note = Message(
                    "Rotors stored under {name} with other sizes are not in this stock ({count} "
                    "of them). The changed sizes: {changes}",
                    count=count,
                    name=other.design.name,
                    changes=_changes(other.design, self.design),
                )
                notes.append(note)
                if other.design.rotors == self.design.rotors and other.design.width is None:
                    notes.append(_STATE_WIDTH)
        return notes


def _changes(before: RotorDesign, after: RotorDesign) -> str:
    old, new = (
        {"inner.teeth": d.rotors.inner.teeth, **d.rotors.sizes(), "inner.width": d.width}
        for d in (before, after)
    )
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return ", ".join(f"{key} {old.get(key) or '—'} → {new.get(key) or '—'}" for key in changed)


def require_kind(history: History, kind: Rotor) -> None:
    """Raises InputError where the serial is stored as the other kind of rotor."""
    if history.kind != kind:
        raise InputError(
            Message(
                "{serial} is stored as a rotor of the other kind ({kind}). Give each rotor a "
                "serial of its own, or make the stored one void if it was a mistake.",
                serial=history.serial,
                kind=ROTOR_WORDS[history.kind],
            )
        )
