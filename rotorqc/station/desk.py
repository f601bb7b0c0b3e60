"""Where one browser at one gauge has got to, and what is due next."""

import json
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

import sqlalchemy as sa

from metrology.design import Design
from metrology.geometry.rotor_set import Rotor
from rotorqc.records.ledger import Ledger, Row, family, measurement_of
from rotorqc.records.schema import checks, desks, readings

Step = Literal["setup", "zero", "check", "serial", "reading", "reason", "held"]


@dataclass(frozen=True)
class Rules:
    """When the master is asked for, how far it may drift, and the mm in one typed unit."""

    check_every: int = 20
    check_minutes: float = 60
    drift_limit: float | None = None
    typed_scale: float = 1.0


@dataclass
class State:
    """`asked` is a step that the inspector called for, ahead of the one that is due.

    `flagged` are the serials that a drift has put in doubt, until each is begun again.
    """

    design_id: int | None = None
    kind: Rotor = "inner"
    lot: str = ""
    operator: str = ""
    gauge: str = ""
    input: str = "keyboard"
    check_id: int | None = None
    serial: str | None = None
    asked: Step | None = None
    notice: Any = None
    flagged: list[str] = field(default_factory=list)


class Desk:
    """One browser at one gauge."""

    def __init__(self, connection: sa.Connection, name: str, rules: Rules) -> None:
        self.connection, self.ledger, self.name, self.rules = (
            connection,
            Ledger(connection),
            name,
            rules,
        )
        stored = connection.scalar(sa.select(desks.c.state).where(desks.c.name == name))
        self.state = State(**json.loads(stored)) if stored else State()

    @property
    def design(self) -> Design:
        return self.ledger.design(self.state.design_id or 0)

    @property
    def simulated(self) -> bool:
        return self.state.input == "simulated"

    def rotor(self) -> Row | None:
        """The rotor in the gauge, or the one just judged."""
        serial = self.state.serial
        return self.ledger.find(family(self.design, self.simulated), serial) if serial else None

    def taken(self, rotor: Row) -> list[float]:
        """The readings that stand in the rotor's current pass, by position."""
        values: list[float] = []
        query = (
            sa.select(readings.c.reading)
            .where(readings.c.pass_id == rotor.pass_id)
            .order_by(readings.c.id)
        )
        for reading in self.connection.scalars(query):
            values = values[:-1] if reading is None else [*values, reading]
        return values

    def is_open(self, rotor: Row) -> bool:
        """Whether this desk can go on with the rotor's current pass."""
        if rotor.design_id != self.state.design_id or rotor.sha256 or rotor.kind != self.state.kind:
            return False
        m = measurement_of(rotor) if rotor.measurement else None
        return m is None or (None in m.pi and not m.doubt)

    def last_check(self) -> Row:
        return self.connection.execute(
            checks.select().where(checks.c.id == self.state.check_id)
        ).one()

    def unchecked(self) -> list[int]:
        """The passes with readings since the master was last read."""
        query = sa.select(readings.c.pass_id).where(
            readings.c.check_id == (self.state.check_id or 0)
        )
        return list(self.connection.scalars(query.distinct()))

    def step(self) -> Step:
        if self.state.design_id is None:
            return "setup"
        if self.state.asked:
            return self.state.asked
        if self.state.check_id is None:
            return "zero"
        if (rotor := self.rotor()) and self.is_open(rotor):
            return "reading"
        age = datetime.now(UTC) - datetime.fromisoformat(self.last_check().recorded)
        due = (
            age >= timedelta(minutes=self.rules.check_minutes)
            or len(self.unchecked()) >= self.rules.check_every
        )
        return "check" if due else "serial"

    def place(self) -> str:
        """Where the next entry will land. A page says where it thinks so, in case it is stale."""
        step = self.step()
        rotor = self.rotor() if step == "reading" else None
        return f"{step} {rotor.pass_id} {len(self.taken(rotor))}" if rotor else step

    def save(self) -> None:
        self.connection.execute(desks.delete().where(desks.c.name == self.name))
        self.connection.execute(
            desks.insert(), {"name": self.name, "state": json.dumps(asdict(self.state))}
        )
