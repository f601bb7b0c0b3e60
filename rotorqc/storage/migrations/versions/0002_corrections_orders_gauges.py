"""Corrections, work orders, gauges, roles, and a stock for each width."""

import tomllib
from collections import defaultdict
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

_TYPES: dict[str, Any] = {"text": sa.Text, "int": sa.Integer, "real": sa.Double, "flag": sa.Boolean}
_SIGNED = "recorded:text operator:text"
# Each column is name:type, or name:table for a reference. A question mark lets it be empty.
_NEW_TABLES = {
    "budgets": "digest:text text:text",
    "imports": "recorded:text complete:flag",
    "orders": f"family:text design_id:designs {_SIGNED} notes:text",
    "order_lines": "order_id:orders line:int inner_id:rotors outer_id:rotors roller_grade:real "
    f"pair:text {_SIGNED}",
    "motors": "inner_id:rotors outer_id:rotors inner_result_id:results outer_result_id:results "
    f"design_id:designs {_SIGNED} serial:text? roller_grade:real line_id:order_lines? reason:text?",
    "feeler_gaps": f"motor_id:motors gap:real reason:text {_SIGNED}",
    "corrections": f"action:text subject:int value:real? {_SIGNED} reason:text",
    "alarms": "family:text kind:text lot:text result_id:results pattern:text cause:text "
    f"action:text {_SIGNED}",
    "gauges": "name:text design:text family:text kind:text master:text master_pi:real "
    f"certificate:text due:text unit:text computer:text? indicator:text? retired:flag {_SIGNED}",
    "revisions": f"name:text design_id:designs {_SIGNED} reason:text",
    "studies": f"design_id:designs kind:text gauge:text plan:text {_SIGNED}",
    "study_readings": "study_id:studies reading:real? recorded:text",
}
_NEW_COLUMNS = {
    "passes": "import_id:int? machine:text? shift:text? certificate:text?",
    "checks": "gauge:text?",
    "results": "budget_id:int?",
    "users": "role:text?",
}
_INDEXED = {
    "order_lines": "inner_id outer_id",
    "motors": "inner_id outer_id serial line_id",
    "feeler_gaps": "motor_id",
    "study_readings": "study_id",
}
_INDEXES = {
    "checks_by_desk": "checks desk id",
    "lines_by_order": "order_lines order_id line id",
    "corrections_by_subject": "corrections action subject",
    "alarms_by_lot": "alarms family kind lot",
}
_APPEND_ONLY_BEFORE = ("designs", "passes", "checks", "readings", "results")
_APPEND_ONLY_NOW = tuple(table for table in _NEW_TABLES if table != "imports")


def _column(spec: str) -> sa.Column[Any]:
    name, kind = spec.rstrip("?").split(":")
    if kind in _TYPES:
        return sa.Column(name, _TYPES[kind], nullable=spec.endswith("?"))
    return sa.Column(name, sa.Integer, sa.ForeignKey(f"{kind}.id"), nullable=spec.endswith("?"))


def _is_sqlite() -> bool:
    return op.get_bind().dialect.name == "sqlite"


def _run(statement: str, **values: Any) -> Any:
    return op.get_bind().execute(sa.text(statement), values)


def upgrade() -> None:
    _split_stocks_by_width()
    # A motor can now be taken apart, so a rotor may be in several rows: the table is made anew.
    _run("CREATE TABLE motors_before AS SELECT * FROM motors")
    op.drop_table("motors")
    for table, columns in _NEW_TABLES.items():
        unique = [sa.UniqueConstraint("digest")] if table == "budgets" else []
        key = sa.Column("id", sa.Integer, primary_key=True)
        op.create_table(table, key, *map(_column, columns.split()), *unique)
    for table, column in (("holders", "desk:text"), ("settings", "value:text")):
        op.create_table(table, sa.Column("name", sa.Text, primary_key=True), _column(column))
    for table, columns in _NEW_COLUMNS.items():
        for spec in columns.split():
            op.add_column(table, _column(spec))
    for table, columns in _INDEXED.items():
        for column in columns.split():
            op.create_index(f"ix_{table}_{column}", table, [column])
    for name, definition in _INDEXES.items():
        table, *indexed = definition.split()
        op.create_index(name, table, indexed)
    _copy_motors()
    for table in _APPEND_ONLY_NOW:
        _forbid(table, "update")
        _forbid(table, "delete")
    if not _is_sqlite():
        for table in (*_APPEND_ONLY_BEFORE, *_APPEND_ONLY_NOW):
            _forbid(table, "truncate")


def _copy_motors() -> None:
    """A motor's rotors are those of its results, which may have been split by their width."""
    rotor_of = "(SELECT rotor_id FROM passes JOIN results ON pass_id = passes.id WHERE results.id ="
    kept = "inner_result_id, outer_result_id, design_id, recorded, operator"
    _run(
        f"INSERT INTO motors (id, inner_id, outer_id, roller_grade, {kept}) SELECT id, "
        f"{rotor_of} inner_result_id), {rotor_of} outer_result_id), 0, {kept} FROM motors_before"
    )
    op.drop_table("motors_before")
    in_motor = "id IN (SELECT inner_id FROM motors UNION SELECT outer_id FROM motors)"
    _run(f"UPDATE rotors SET built = ({in_motor}) WHERE built <> ({in_motor})")
    if not _is_sqlite():
        _run("SELECT setval(pg_get_serial_sequence('motors', 'id'), max(id)) FROM motors")


def _forbid(table: str, change: str) -> None:
    if _is_sqlite():
        action = "FOR EACH ROW BEGIN SELECT RAISE(ABORT, 'records are append-only'); END"
    else:
        each = "STATEMENT" if change == "truncate" else "ROW"
        action = f"FOR EACH {each} EXECUTE FUNCTION refuse_change()"
    op.execute(f"CREATE TRIGGER {table}_no_{change} BEFORE {change} ON {table} {action}")


def _split_stocks_by_width() -> None:
    """Put each rotor into the stock of the width that its latest design states.

    One serial that was measured under two widths was two rotors, and becomes two.
    """
    widths = {
        row.id: tomllib.loads(row.text)["inner"].get("width")
        for row in _run("SELECT id, text FROM designs").all()
    }
    if not any(widths.values()):
        return
    passes_of: dict[int, list[Any]] = defaultdict(list)
    for row in _run(
        "SELECT rotor_id, passes.id, design_id, family, max(results.id) AS result_id FROM rotors "
        "JOIN passes ON rotor_id = rotors.id JOIN results ON pass_id = passes.id "
        "GROUP BY rotor_id, passes.id, design_id, family ORDER BY max(results.id)"
    ).all():
        passes_of[row.rotor_id].append(row)
    op.execute("DROP TRIGGER passes_no_update" + ("" if _is_sqlite() else " ON passes"))
    for rotor_id, rows in passes_of.items():
        stated = [widths[row.design_id] for row in rows if widths[row.design_id]]
        if not stated:
            continue
        _run(
            "UPDATE rotors SET family = :family WHERE id = :id",
            family=_family(rows[0].family, stated[-1]),
            id=rotor_id,
        )
        for width in set(stated) - {stated[-1]}:
            _split_off(rotor_id, [row for row in rows if widths[row.design_id] == width], width)
    _forbid("passes", "update")


def _family(before: str, width: float) -> str:
    shape, dash, simulated = before.partition("-")
    return f"{shape}-w{width:g}{dash}{simulated}"


def _split_off(rotor_id: int, rows: list[Any], width: float) -> None:
    new_id = _run(
        "INSERT INTO rotors (serial, family, kind, result_id, built) "
        "SELECT serial, :family, kind, :result_id, built FROM rotors WHERE id = :id RETURNING id",
        family=_family(rows[0].family, width),
        result_id=rows[-1].result_id,
        id=rotor_id,
    ).scalar_one()
    for row in rows:
        _run("UPDATE passes SET rotor_id = :new_id WHERE id = :id", new_id=new_id, id=row.id)
