"""The first tables."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_TYPES: dict[str, Any] = {"text": sa.Text, "int": sa.Integer, "real": sa.Double, "flag": sa.Boolean}
# Each column is name:type, or name:table for a reference. A question mark lets it be empty.
_NUMBERED = {
    "designs": "digest:text text:text",
    "rotors": "serial:text family:text kind:text result_id:int? lot:text? low:real? high:real? "
    "middle:real? built:flag",
    "passes": "rotor_id:rotors design_id:designs recorded:text operator:text? lot:text? "
    "gauge:text? master:text? master_pi:real? outline:flag simulated:flag source:text "
    "sha256:text? reason:text?",
    "checks": "desk:text design_id:designs kind:text recorded:text operator:text shown:real "
    "zero:real outcome:text simulated:flag",
    "readings": "pass_id:passes check_id:checks position:int reading:real? recorded:text "
    "operator:text reason:text?",
    "results": "pass_id:passes recorded:text verdict:text measurement:text?",
    "motors": "inner_id:rotors outer_id:rotors inner_result_id:results outer_result_id:results "
    "design_id:designs recorded:text operator:text",
}
_NAMED = {
    "desks": "name state",
    "entries": "token",
    "users": "name password_hash",
    "secrets": "name value",
}
_UNIQUE = {"designs": ["digest"], "rotors": ["serial family"], "motors": ["inner_id", "outer_id"]}
_INDEXED = {"passes": ["rotor_id"], "readings": ["pass_id", "check_id"], "results": ["pass_id"]}
_APPEND_ONLY = ("designs", "passes", "checks", "readings", "results", "motors")


def _column(spec: str) -> sa.Column[Any]:
    name, kind = spec.rstrip("?").split(":")
    if kind in _TYPES:
        return sa.Column(name, _TYPES[kind], nullable=spec.endswith("?"))
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{kind}.id"), nullable=False)


def upgrade() -> None:
    for table, columns in _NUMBERED.items():
        unique = (sa.UniqueConstraint(*names.split()) for names in _UNIQUE.get(table, ()))
        op.create_table(
            table,
            sa.Column("id", sa.Integer, primary_key=True),
            *map(_column, columns.split()),
            *unique,
        )
        for column in _INDEXED.get(table, ()):
            op.create_index(f"ix_{table}_{column}", table, [column])
    for table, columns in _NAMED.items():
        key, *rest = columns.split()
        op.create_table(
            table,
            sa.Column(key, sa.Text, primary_key=True),
            *(_column(f"{name}:text") for name in rest),
        )
    op.create_index("rotors_by_size", "rotors", ["family", "kind", "built", "middle"])
    op.create_index("rotors_by_lot", "rotors", ["family", "kind", "lot", "result_id"])
    _forbid_changes()


def _forbid_changes() -> None:
    refusal = "'records are append-only'"
    if op.get_bind().dialect.name == "sqlite":
        action = f"BEGIN SELECT RAISE(ABORT, {refusal}); END"
    else:
        action = "EXECUTE FUNCTION refuse_change()"
        op.execute(
            "CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE "
            f"{refusal}; END $$"
        )
    for table in _APPEND_ONLY:
        for change in ("update", "delete"):
            op.execute(
                f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} FOR EACH ROW "
                f"{action}"
            )
