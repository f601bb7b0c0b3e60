"""The records as one transaction sees them: running queries, and appending rows."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

import sqlalchemy as sa

from gauges.files.source import Source
from metrology.design import RotorDesign
from metrology.history.events import Signature
from metrology.measurement.uncertainty import Budget
from rotorqc.clock import local_time, now
from rotorqc.design_file import design_text, parse_design
from rotorqc.storage import codec
from rotorqc.storage.schema import budgets, corrections, designs, metadata

Row = Any  # a result row, whose columns SQLAlchemy cannot type
_MOST_PARAMETERS = 5000  # in one query; a database limits their number


def corrected(action: str, subject: sa.ColumnElement[int]) -> sa.Exists:
    """The condition that a correction with this action concerns the row whose id is `subject`."""
    made = corrections.alias()
    return sa.exists().where(made.c.action == action, made.c.subject == subject)


def in_steps(values: Sequence[Any]) -> Iterator[Sequence[Any]]:
    """Split the values so that each part fits into one query."""
    for start in range(0, len(values), _MOST_PARAMETERS):
        yield values[start : start + _MOST_PARAMETERS]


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

    def column(self, query: sa.Executable, **values: Any) -> list[Any]:
        """Run a query with its parameters, and return the first value of every row."""
        return list(self.connection.scalars(query, values))

    def last_id(self, table: sa.Table) -> int:
        """Return the greatest id in a table, or 0 if it is empty."""
        return self.connection.scalar(sa.select(sa.func.max(table.c.id))) or 0

    def add(self, table_name: str, /, **values: Any) -> int:
        """Append a row, with the present time if its table keeps one, and return its id."""
        table = metadata.tables[table_name]
        if "recorded" in table.c:
            values.setdefault("recorded", now())
        return int(self.column(table.insert().returning(table.c.id), **values)[0])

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

    def named(self, table_name: str, name: str) -> Row | None:
        """Return the row with this name, from a table whose key is `name`."""
        table = metadata.tables[table_name]
        return self.row(table.select().where(table.c.name == name))

    def put(self, table_name: str, name: str, **values: Any) -> None:
        """Replace the row with this name. Without values, remove it."""
        table = metadata.tables[table_name]
        self.connection.execute(table.delete().where(table.c.name == name))
        if values:
            self.connection.execute(table.insert(), {"name": name, **values})

    def _text_id(self, table: sa.Table, text: str) -> int:
        digest = hashlib.sha256(text.encode()).hexdigest()
        known = self.connection.scalar(sa.select(table.c.id).where(table.c.digest == digest))
        return known or self.add(table.name, digest=digest, text=text)

    def _text(self, table: sa.Table, row_id: int) -> str:
        return str(self.connection.scalar(sa.select(table.c.text).where(table.c.id == row_id)))

    def design_id(self, design: RotorDesign) -> int:
        """Return the id of the design's row, which is added if it is new."""
        return self._text_id(designs, design_text(design))

    def design(self, design_id: int) -> RotorDesign:
        """Return the design that is stored under this id."""
        if design_id not in self._designs:
            self._designs[design_id] = _parsed(self._text(designs, design_id))
        return self._designs[design_id]

    def budget_id(self, budget: Budget) -> int:
        """Return the id of the budget's row, which is added if it is new."""
        return self._text_id(budgets, codec.pack_budget(budget))

    def budget(self, budget_id: int) -> Budget:
        """Return the budget that is stored under this id."""
        if budget_id not in self._budgets:
            self._budgets[budget_id] = codec.unpack_budget(self._text(budgets, budget_id))
        return self._budgets[budget_id]

    def add_correction(
        self, action: str, subject: int, by: str, reason: str, value: float | None = None
    ) -> None:
        """Append a correction. The table's comment lists the actions and their subjects."""
        self.add(
            "corrections", action=action, subject=subject, value=value, operator=by, reason=reason
        )

    def signature_of(self, action: str, subject: int) -> Signature | None:
        """Return who cancelled an order, took a motor apart or took a check back, if anyone did."""
        made = corrections.select().where(corrections.c.action == action)
        row = self.row(made.where(corrections.c.subject == subject))
        return row and Signature(row.operator, local_time(row.recorded), row.reason)
