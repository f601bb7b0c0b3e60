"""Where one screen at one gauge has got to, and what is due next."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, Literal

from gauges.comparator.registered import RegisteredGauge
from metrology.design import FurtherSize, RotorDesign
from metrology.errors import InputError
from metrology.geometry.hand_sizes import HandSize
from metrology.geometry.rotor_set import Rotor
from metrology.history.master_log import next_reading
from metrology.history.standing import Standing
from metrology.measurement.estimate import model_of
from rotorqc.actions.measure_rotor.workplace import Workplace
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.checks import log_end, master_check, measured_after
from rotorqc.storage.codec import pack_phrase, unpack_phrase
from rotorqc.storage.gauges import registered_gauges
from rotorqc.storage.ledger import Row
from rotorqc.storage.rotors import readings_of
from rotorqc.storage.screens import is_taken

Step = Literal["setup", "zero", "check", "serial", "reading", "size", "reason", "held"]
SizeToRead = HandSize | FurtherSize


class Stopped(InputError):
    """A refusal that changes the session, such as by stopping it. That change is stored."""


@dataclass
class State:
    """What a session keeps between entries. None of it is a verdict."""

    # Chosen at the set-up. `setup` counts the set-ups, so that a stale page can be told.
    design_id: int | None = None
    kind: Rotor = "inner"
    lot: str = ""
    operator: str = ""
    gauge: str = ""
    input: str = "keyboard"
    by_hand: bool = False
    machine: str = ""
    shift: str = ""
    setup: int = 0
    log: str = ""  # the name under which the gauge's checks are stored
    claims: list[str] = field(default_factory=list)  # the gauge and the indicator, in `holders`
    # The master.
    needs_zero: bool = False
    zero_decimals: int | None = None
    fresh_checks: list[int] = field(default_factory=list)  # those that F2 may take back
    flagged: list[str] = field(default_factory=list)  # serials to measure again after a drift
    # The rotor.
    serial: str | None = None
    just_finished: bool = False
    last_reading_at: float | None = None
    ended_sizes: list[str] = field(default_factory=list)  # they take no more readings
    questioned: str | None = None  # a serial or a size that waits for the inspector's yes
    asked: Step | None = None  # a step that was called for, ahead of the one that is due
    notice: Any = None
    notice_is_alarm: bool = False
    # The shift.
    count: int = 0
    last_rotor_at: float = 0.0
    recent: list[int] = field(default_factory=list)
    pattern: Any = None  # the one that the lot's control chart shows now
    alarm: list[Any] | None = None  # the result that raised it, and its pattern


def _state_from(stored: str | None, name: str) -> State:
    values = json.loads(stored) if stored else {}
    if "check_id" in values:  # as revision 0001 stored it
        values |= {"log": name, "needs_zero": values["check_id"] is None}
    return State(**{f.name: values[f.name] for f in fields(State) if f.name in values})


def sizes_read(rotor: Standing | None) -> Mapping[str, tuple[float, ...]]:
    """Return the readings of sizes that stand in a rotor's current measuring."""
    measurement = rotor and rotor.current and rotor.current.measurement
    return measurement.sizes if measurement else {}


class GaugeSession:
    """One screen at one gauge, within one transaction."""

    def __init__(self, records: Records, name: str, workplace: Workplace) -> None:
        self.ledger, self.name, self.workplace = records.ledger, name, workplace
        row = self.ledger.named("desks", name)
        self.state = _state_from(row and row.state, name)
        self.records = replace(records, plant=replace(records.plant, operator=self.state.operator))
        self._rotors: dict[str, Standing | None] = {}

    @property
    def design(self) -> RotorDesign:
        """The design that was chosen at the set-up, with the gauge's own master in it."""
        return self.ledger.design(self.state.design_id or 0)

    @property
    def simulated(self) -> bool:
        """Whether the readings are made by the program."""
        return self.state.input == "simulated"

    @cached_property
    def stock(self) -> StoredStock:
        """The stock that this session measures for, under today's design."""
        return StoredStock(self.records, self.records.in_force(self.design), self.simulated)

    @cached_property
    def gauge(self) -> RegisteredGauge | None:
        """The gauge, if it is a registered one."""
        if self.simulated or not self.state.gauge:
            return None
        return registered_gauges(self.ledger).get(self.state.gauge)

    @property
    def unit(self) -> str:
        """The unit of readings that name none."""
        return self.gauge.unit if self.gauge else self.workplace.unit

    @property
    def gauge_name(self) -> str:
        """The gauge's name in the records. One without a name is called after its session."""
        stated = self.design.of(self.state.kind).gauge.name
        return self.state.gauge or stated or f"desk {self.name[:10]}"

    def find(self, serial: str) -> Standing | None:
        """A rotor as it stood when this was first asked. Events are appended after all looking."""
        if serial not in self._rotors:
            self._rotors[serial] = self.stock.find(serial)
        return self._rotors[serial]

    def rotor(self) -> Standing | None:
        """The rotor in the gauge, or the one just judged."""
        return self.find(self.state.serial) if self.state.serial else None

    def taken(self, rotor: Standing | None) -> list[float]:
        """The readings that stand in the rotor's current measuring, by position."""
        values: list[float] = []
        if rotor and rotor.current:
            for row in readings_of(self.ledger, rotor.current.number):
                values = values[:-1] if row.reading is None else [*values, row.reading]
        return values

    def is_ours(self, rotor: Standing) -> bool:
        """Whether the rotor's current measuring was begun at a station, with this set-up."""
        one = rotor.current
        return (
            one is not None
            and one.file is None
            and one.design == self.design
            and rotor.history.kind == self.state.kind
            and (one.measurement is None or one.measurement.estimated == self.state.by_hand)
        )

    def is_open(self, rotor: Standing | None) -> bool:
        """Whether this session can go on with the rotor's current measuring."""
        return (
            rotor is not None
            and self.is_ours(rotor)
            and rotor.place in ("stock", "reserved")
            and rotor.measure_again is None
            and (self.lacks_positions(rotor) or self.next_size(rotor) is not None)
        )

    def lacks_positions(self, rotor: Standing) -> bool:
        """Whether the П gauge has still to read a position of the rotor."""
        return not self.state.by_hand and (rotor.part is None or None in rotor.part.measurement.pi)

    @cached_property
    def sizes(self) -> Sequence[SizeToRead]:
        """The sizes that are read here, in their order."""
        by_hand = model_of(self.design, self.state.kind).sizes if self.state.by_hand else ()
        return (*by_hand, *self.design.of(self.state.kind).sizes)

    def size_after(self, read: Mapping[str, Sequence[float]]) -> SizeToRead | None:
        """The size that is due after these readings, if any is."""
        unended = (size for size in self.sizes if size.name not in self.state.ended_sizes)
        return next(
            (size for size in unended if len(read.get(size.name, ())) < size.positions), None
        )

    def next_size(self, rotor: Standing | None) -> SizeToRead | None:
        """The size of the rotor that is due, if any is."""
        return self.size_after(sizes_read(rotor))

    @cached_property
    def log(self) -> Sequence[Row]:
        """The gauge's readings of the master, from the last one that settled anything."""
        return log_end(self.ledger, self.state.log)

    @property
    def last_check(self) -> Row:
        """The last reading of the master that stands."""
        return [row for row in self.log if not row.taken_back][-1]

    @cached_property
    def unchecked(self) -> dict[int, int]:
        """The measurings that no check of the master has settled, each with its rotor's id."""
        return measured_after(self.ledger, self.log)

    @cached_property
    def is_displaced(self) -> bool:
        """Whether another screen has since taken this one's gauge or indicator."""
        return is_taken(self.ledger, self.state.claims, self.name)

    def master_wanted(self) -> Step | None:
        """The reading of the master that must come before any rotor."""
        if self.state.by_hand:
            return None
        return "zero" if self.state.needs_zero else next_reading(list(map(master_check, self.log)))

    def step(self) -> Step:
        """What the inspector must do next."""
        if self.state.design_id is None or self.is_displaced:
            return "setup"
        if self.state.asked in ("setup", "held", "zero"):
            return self.state.asked
        if wanted := self.master_wanted() or self.state.asked:
            return wanted
        if (rotor := self.rotor()) and self.is_open(rotor):
            return "reading" if self.lacks_positions(rotor) else "size"
        if self.state.by_hand:
            return "serial"
        age = datetime.now(UTC) - datetime.fromisoformat(self.last_check.recorded)
        is_due = (
            age >= timedelta(minutes=self.workplace.check_minutes)
            or len(self.unchecked) >= self.workplace.check_every
        )
        return "check" if is_due else "serial"

    def place(self, step: Step) -> str:
        """Where the next entry will land. A page says where it thinks so, in case it is stale."""
        rotor = self.rotor() if step in ("reading", "size") else None
        if rotor is None or rotor.current is None:
            return step
        if step == "size":
            return f"{step} {rotor.current.result} {len(self.state.ended_sizes)}"
        return f"{step} {rotor.current.number} {len(self.taken(rotor))}"

    def tell(self, notice: str | None, *, alarm: bool = False) -> None:
        """Show a notice until the next entry. An alarm is shown in red."""
        self.state.notice, self.state.notice_is_alarm = pack_phrase(notice), alarm

    def stop(self, notice: str) -> None:
        """Take no more readings until the inspector has seen this."""
        self.state.asked = "held"
        self.tell(notice, alarm=True)

    @property
    def notice(self) -> Any:
        """The notice to show."""
        return unpack_phrase(self.state.notice)

    def save(self) -> None:
        """Store the state for the next entry."""
        self.ledger.put("desks", self.name, state=json.dumps(asdict(self.state)))
