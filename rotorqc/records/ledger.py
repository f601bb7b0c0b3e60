"""Appending events, within one transaction. Nothing here decides anything."""

import hashlib
from collections.abc import Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gauges.files.source import Source
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.serials import prefix
from metrology.measurement.uncertainty import Budget
from metrology.measurement.verdict import judge
from metrology.names import LONGEST_TEXT
from rotorqc.designs import design_text, parse_design
from rotorqc.records import codec
from rotorqc.records.schema import budgets, corrections, designs, passes, results, rotors

Row = Any  # a result row, whose columns SQLAlchemy cannot type
# A rotor is set aside by adding this and its id to its family. That frees its serial.
SET_ASIDE = " set aside "
SEARCH_COLUMNS = (
    "result_id",
    "lot",
    "low",
    "high",
    "middle",
)  # of `rotors`: to find a mate or a lot
GAUGE_COLUMNS = ("gauge", "master", "master_pi")  # of `passes`


def now() -> str:
    """The time for a `recorded` column."""
    return datetime.now(UTC).isoformat(timespec="seconds")


def corrected(action: str, subject: sa.ColumnElement[int]) -> sa.Exists:
    """The condition that a correction with this action concerns the row whose id is `subject`."""
    made = corrections.alias()
    return sa.exists().where(made.c.action == action, made.c.subject == subject)


def same_prefix(column: sa.ColumnElement[str], serial: str) -> sa.ColumnElement[bool]:
    """The condition that a serial has the same letters as this one, and then a digit."""
    letters = prefix(serial)
    return column.between(letters + "0", letters + "9" * LONGEST_TEXT)


def search_values(result_id: int, measurement: Measurement | None) -> tuple[Any, ...]:
    """The values of SEARCH_COLUMNS."""
    if measurement is None or None in measurement.pi or measurement.hold_reason:
        return result_id, measurement and measurement.lot, None, None, None
    low, high = measurement.pi_min, measurement.pi_max
    return result_id, measurement.lot, low, high, (low + high) / 2


def gauge_values(design: RotorDesign, kind: Rotor) -> tuple[Any, ...]:
    """The values of GAUGE_COLUMNS."""
    gauge = design.of(kind).gauge
    return gauge.name, gauge.master, design.master_pi(kind)


@lru_cache(maxsize=256)
def _parsed(text: str) -> RotorDesign:
    return parse_design(Source("a stored design", text.encode()))


class Ledger:
    """The records as one transaction sees them."""

    def __init__(self, connection: sa.Connection) -> None:
        self.connection = connection
        self._designs: dict[int, RotorDesign] = {}
        self._budgets: dict[int, Budget] = {}

    def rows(self, query: sa.Executable, **values: Any) -> Sequence[Row]:
        """Run a query with its parameters, and return every row."""
        return self.connection.execute(query, values).all()

    def row(self, query: sa.Executable, **values: Any) -> Row | None:
        """Run a query with its parameters, and return the first row, if there is one."""
        return self.connection.execute(query, values).first()

    def last_id(self, table: sa.Table) -> int:
        """The greatest id in a table, or 0 if it is empty."""
        return self.connection.scalar(sa.select(sa.func.max(table.c.id))) or 0

    def add(self, table: sa.Table, **values: Any) -> int:
        """Append a row, and return its id."""
        return int(
            self.connection.execute(table.insert().returning(table.c.id), values).scalar_one()
        )

    def add_many(
        self, table: sa.Table, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]
    ) -> None:
        """Append rows, each with a value for every column. They may bring their own ids."""
        if not rows:
            return
        is_sqlite = self.connection.dialect.name == "sqlite"
        marks = ", ".join(["?" if is_sqlite else "%s"] * len(columns))
        statement = f"INSERT INTO {table.name} ({', '.join(columns)}) VALUES ({marks})"
        self.connection.exec_driver_sql(statement, list(rows))
        if "id" in columns and not is_sqlite:
            sequence = sa.func.pg_get_serial_sequence(table.name, "id")
            self.connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(table.c.id))))

    def _text_id(self, table: sa.Table, text: str) -> int:
        digest = hashlib.sha256(text.encode()).hexdigest()
        known = self.connection.scalar(sa.select(table.c.id).where(table.c.digest == digest))
        return known or self.add(table, digest=digest, text=text)

    def _text(self, table: sa.Table, row_id: int) -> str:
        return str(self.connection.scalar(sa.select(table.c.text).where(table.c.id == row_id)))

    def design_id(self, design: RotorDesign) -> int:
        """The id of the design's row, which is added if it is new."""
        return self._text_id(designs, design_text(design))

    def design(self, design_id: int) -> RotorDesign:
        """The design that is stored under this id."""
        if design_id not in self._designs:
            self._designs[design_id] = _parsed(self._text(designs, design_id))
        return self._designs[design_id]

    def budget_id(self, budget: Budget) -> int:
        """The id of the budget's row, which is added if it is new."""
        return self._text_id(budgets, codec.pack_budget(budget))

    def budget(self, budget_id: int) -> Budget:
        """The budget that is stored under this id."""
        if budget_id not in self._budgets:
            self._budgets[budget_id] = codec.unpack_budget(self._text(budgets, budget_id))
        return self._budgets[budget_id]

    def update_rotor(self, rotor_id: int, **columns: Any) -> None:
        """Change the columns by which a rotor is found. They are not records."""
        self.connection.execute(rotors.update().where(rotors.c.id == rotor_id), columns)

    def set_aside(self, rotor_id: int, key: str) -> None:
        """Take a rotor's row out of its stock, so that the serial can be used again."""
        self.update_rotor(rotor_id, family=f"{key}{SET_ASIDE}{rotor_id}")

    def new_rotor(self, key: str, serial: str, kind: Rotor) -> int:
        """Add a rotor that the stock does not have. An unfinished import may have left its row."""
        left = self.row(rotors.select().where(rotors.c.serial == serial, rotors.c.family == key))
        if left and left.kind == kind:
            return int(left.id)
        if left:
            self.set_aside(left.id, key)
        return self.add(rotors, serial=serial, family=key, kind=kind, built=False)

    def begin_pass(self, rotor_id: int, design: RotorDesign, kind: Rotor, **columns: Any) -> None:
        """Begin to measure a rotor at a station."""
        columns = dict(zip(GAUGE_COLUMNS, gauge_values(design, kind), strict=True)) | columns
        design_id = self.design_id(design)
        pass_id = self.add(
            passes, rotor_id=rotor_id, design_id=design_id, recorded=now(), outline=False, **columns
        )
        self.add_result(rotor_id, pass_id, design, None)

    def add_result(
        self, rotor_id: int, pass_id: int, design: RotorDesign, measurement: Measurement | None
    ) -> None:
        """Append what a pass has found so far."""
        result_id = self.add(
            results,
            pass_id=pass_id,
            recorded=now(),
            verdict=judge(design, measurement).verdict if measurement else "incomplete",
            measurement=measurement and codec.pack(measurement),
            budget_id=measurement and self.budget_id(measurement.budget),
        )
        self.index_rotor(rotor_id, result_id, measurement)

    def index_rotor(self, rotor_id: int, result_id: int, measurement: Measurement | None) -> None:
        """Let a search find the rotor by this result."""
        values = search_values(result_id, measurement)
        self.update_rotor(rotor_id, **dict(zip(SEARCH_COLUMNS, values, strict=True)))

    def add_correction(
        self, action: str, subject: int, operator: str, reason: str, value: float | None = None
    ) -> None:
        """Append a correction. The table's comment lists the actions and their subjects."""
        self.add(
            corrections,
            action=action,
            subject=subject,
            value=value,
            recorded=now(),
            operator=operator,
            reason=reason,
        )
