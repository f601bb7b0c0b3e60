"""A rotor's first lot, measurings that were set back by their dates, and a guard on all writing."""

import json
from collections import defaultdict
from datetime import UTC, datetime, time, timedelta
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_APPEND_ONLY = (
    *("designs", "budgets", "passes", "checks", "readings", "results", "orders", "order_lines"),
    *("motors", "feeler_gaps", "corrections", "alarms", "gauges", "revisions", "studies"),
    "study_readings",
)
_CHANGING = ("imports", "rotors", "settings", "holders", "desks", "entries", "users", "secrets")
_COUNTS = "(import_id IS NULL OR import_id IN (SELECT id FROM imports WHERE complete))"


def _run(statement: str, **values: Any) -> Any:
    return op.get_bind().execute(sa.text(statement), values)


def upgrade() -> None:
    op.create_table(
        "reviews",
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("value", sa.Text, nullable=False),
    )
    op.drop_index("rotors_by_lot", "rotors")
    _keep_first_lots()
    op.create_index("rotors_by_lot", "rotors", ["lot", "family", "kind", "result_id"])
    _mark_those_set_back()
    _refuse_old_programs()


def _keep_first_lots() -> None:
    first = (
        f"(SELECT lot FROM passes WHERE rotor_id = rotors.id AND lot <> '' AND {_COUNTS} "
        "AND EXISTS (SELECT 1 FROM results WHERE pass_id = passes.id AND measurement IS NOT NULL) "
        "ORDER BY id LIMIT 1)"
    )
    again = "SELECT rotor_id FROM passes GROUP BY rotor_id HAVING count(*) > 1"
    _run(f"UPDATE rotors SET lot = {first} WHERE id IN ({again})")


def _mark_those_set_back() -> None:
    """Until now, a file that was dated before a stored measuring did not replace it.

    Dates no longer decide. These are marked, so that they do not become their rotors' latest.
    """
    rows = _run(
        "SELECT rotor_id, passes.id, sha256, measurement, results.recorded FROM passes "
        "JOIN results ON results.id = "
        "(SELECT max(id) FROM results AS own WHERE own.pass_id = passes.id) "
        f"WHERE {_COUNTS} AND measurement IS NOT NULL AND rotor_id IN "
        "(SELECT rotor_id FROM passes GROUP BY rotor_id HAVING count(*) > 1) ORDER BY results.id"
    ).all()
    times: dict[int, list[datetime]] = defaultdict(list)
    for row in rows:
        if not (stated := json.loads(row.measurement).get("time")):
            continue
        measured = datetime.fromisoformat(stated)
        stored = datetime.fromisoformat(row.recorded).astimezone().replace(tzinfo=None)
        if row.sha256 and any(_is_before(measured, other) for other in times[row.rotor_id]):
            _run(
                "INSERT INTO corrections (action, subject, recorded, operator, reason) "
                "VALUES ('set-back', :id, :now, 'upgrade', 'dated before a stored measuring')",
                id=row.id,
                now=datetime.now(UTC).isoformat(timespec="seconds"),
            )
        elif measured - stored <= timedelta(days=1):  # a date in the future held nothing back
            times[row.rotor_id].append(measured)


def _is_before(first: datetime, second: datetime) -> bool:
    """A date without an hour may mean any hour of that day."""
    return first.date() < second.date() if first.time() == time.min else first < second


def _refuse_old_programs() -> None:
    """Versions 0.1 and 0.2 look at the revision only when they start. So the database itself must
    refuse their writing: it asks for a function or a setting that only later versions have."""
    if op.get_bind().dialect.name != "sqlite":
        op.execute(
            "CREATE FUNCTION refuse_old_program() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "
            "IF coalesce(current_setting('rotorqc.writer', true), '') = '' THEN RAISE EXCEPTION "
            "'a newer rotorqc has converted this database: upgrade this program'; END IF; "
            "RETURN NULL; END $$"
        )
        for table in (*_APPEND_ONLY, *_CHANGING):
            changes = "INSERT OR UPDATE OR DELETE" if table in _CHANGING else "INSERT"
            op.execute(
                f"CREATE TRIGGER {table}_new_program BEFORE {changes} ON {table} "
                "FOR EACH STATEMENT EXECUTE FUNCTION refuse_old_program()"
            )
        return
    for table in (*_APPEND_ONLY, *_CHANGING):
        for change in ("insert", "update", "delete") if table in _CHANGING else ("insert",):
            op.execute(
                f"CREATE TRIGGER {table}_new_program_{change} BEFORE {change} ON {table} WHEN 0 "
                "BEGIN SELECT upgrade_rotorqc_to_write_to_this_database(); END"
            )
