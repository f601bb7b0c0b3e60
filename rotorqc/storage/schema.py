"""The tables. A change here needs a new script in `migrations/versions`.

`recorded` is a UTC time in ISO 8601. The column `family` holds a stock's key, a row of `passes` is
one measuring, and a `desk` is a gauge session. Tables with an `id` are append-only, except `rotors`
and `imports`.
"""

from sqlalchemy import (
    Boolean,
    Column,
    Double,
    ForeignKey,
    Index,
    Integer,
    MetaData,
    Table,
    Text,
    UniqueConstraint,
)

REVISIONS = ("0001", "0002", "0003")
REVISION = REVISIONS[-1]
VERSION_TABLE = "rotorqc_version"
metadata = MetaData()

designs = Table(
    "designs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("text", Text, nullable=False),
)
# Uncertainty budgets as JSON. The rotors of a lot share a few.
budgets = Table(
    "budgets",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("text", Text, nullable=False),
)
# A large import is written in steps. Its passes do not count until it is complete.
imports = Table(
    "imports",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("recorded", Text, nullable=False),
    Column("complete", Boolean, nullable=False),
)
# The columns after `kind` only help to find rotors by an index. They never decide a verdict.
rotors = Table(
    "rotors",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("serial", Text, nullable=False),
    Column("family", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("result_id", Integer),
    Column("lot", Text),
    Column("low", Double),
    Column("high", Double),
    Column("middle", Double),
    Column("built", Boolean, nullable=False),
    UniqueConstraint("serial", "family"),
    Index("rotors_by_size", "family", "kind", "built", "middle"),
    Index("rotors_by_lot", "lot", "family", "kind", "result_id"),
)
# One measuring of one rotor, at a station or in a file.
passes = Table(
    "passes",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("rotor_id", ForeignKey("rotors.id"), nullable=False, index=True),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text),
    Column("lot", Text),
    Column("gauge", Text),
    Column("master", Text),
    Column("master_pi", Double),
    Column("outline", Boolean, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("source", Text, nullable=False),
    Column("sha256", Text),
    Column("reason", Text),
    Column("import_id", Integer),
    Column("machine", Text),
    Column("shift", Text),
    Column("certificate", Text),
)
# Readings of a master. `desk` names the gauge's log: the checks with one `desk` follow one another.
# `zero` is what the indicator showed on the master when it was last set.
checks = Table(
    "checks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("desk", Text, nullable=False),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("kind", Text, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("shown", Double, nullable=False),
    Column("zero", Double, nullable=False),
    Column("outcome", Text, nullable=False),
    Column("simulated", Boolean, nullable=False),
    Column("gauge", Text),
    Index("checks_by_desk", "desk", "id"),
)
# `reading` is the deviation from the master; an empty one takes back that position's last.
readings = Table(
    "readings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("pass_id", ForeignKey("passes.id"), nullable=False, index=True),
    Column("check_id", ForeignKey("checks.id"), nullable=False, index=True),
    Column("position", Integer, nullable=False),
    Column("reading", Double),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("reason", Text),
)
# `measurement` is JSON, and empty while a rotor has no reading in this pass. `verdict` is the
# one that the measurement had on its own when it was stored.
results = Table(
    "results",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("pass_id", ForeignKey("passes.id"), nullable=False, index=True),
    Column("recorded", Text, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("measurement", Text),
    Column("budget_id", Integer),
)
orders = Table(
    "orders",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("family", Text, nullable=False),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("notes", Text, nullable=False),
)
# A later row with the same order and line replaces an earlier one. `pair` is JSON: the two rotors'
# П and uncertainty as they were ordered, so that the order always prints the same.
order_lines = Table(
    "order_lines",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("order_id", ForeignKey("orders.id"), nullable=False),
    Column("line", Integer, nullable=False),
    Column("inner_id", ForeignKey("rotors.id"), nullable=False, index=True),
    Column("outer_id", ForeignKey("rotors.id"), nullable=False, index=True),
    Column("roller_grade", Double, nullable=False),
    Column("pair", Text, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Index("lines_by_order", "order_id", "line", "id"),
)
# `reason` is given for a pair that was built against an order.
motors = Table(
    "motors",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("inner_id", ForeignKey("rotors.id"), nullable=False, index=True),
    Column("outer_id", ForeignKey("rotors.id"), nullable=False, index=True),
    Column("inner_result_id", ForeignKey("results.id"), nullable=False),
    Column("outer_result_id", ForeignKey("results.id"), nullable=False),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("serial", Text, index=True),
    Column("roller_grade", Double, nullable=False),
    Column("line_id", ForeignKey("order_lines.id"), index=True),
    Column("reason", Text),
)
# The gap that feeler gauges found in a motor. The latest row counts.
feeler_gaps = Table(
    "feeler_gaps",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("motor_id", ForeignKey("motors.id"), nullable=False, index=True),
    Column("gap", Double, nullable=False),
    Column("reason", Text, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
)
# `subject` is the id of a row, in the table that the action concerns:
#   rotors: hold, release, scrap, void, width (with the width as `value`)
#   passes: call-off, remeasured, set-back, surplus (with the reading as `value`)
#   motors: take-apart (with the id of the last result so far as `value`)
#   checks: take-back      orders: cancel
corrections = Table(
    "corrections",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("action", Text, nullable=False),
    Column("subject", Integer, nullable=False),
    Column("value", Double),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Index("corrections_by_subject", "action", "subject"),
)
# The answer to an alarm of a lot's control chart, which the result `result_id` raised.
alarms = Table(
    "alarms",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("family", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("lot", Text, nullable=False),
    Column("result_id", ForeignKey("results.id"), nullable=False),
    Column("pattern", Text, nullable=False),
    Column("cause", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Index("alarms_by_lot", "family", "kind", "lot"),
)
# The latest row with a name describes that gauge. `indicator` is JSON, for a serial one.
gauges = Table(
    "gauges",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("design", Text, nullable=False),
    Column("family", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("master", Text, nullable=False),
    Column("master_pi", Double, nullable=False),
    Column("certificate", Text, nullable=False),
    Column("due", Text, nullable=False),
    Column("unit", Text, nullable=False),
    Column("computer", Text),
    Column("indicator", Text),
    Column("retired", Boolean, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
)
# The designs that were saved on the page. The latest row with a name is in force.
revisions = Table(
    "revisions",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
    Column("reason", Text, nullable=False),
)
# A gauge study that the page leads. `plan` is JSON.
studies = Table(
    "studies",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("kind", Text, nullable=False),
    Column("gauge", Text, nullable=False),
    Column("plan", Text, nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
)
# `reading` is the deviation from the master; an empty one takes back the last.
study_readings = Table(
    "study_readings",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("study_id", ForeignKey("studies.id"), nullable=False, index=True),
    Column("reading", Double),
    Column("recorded", Text, nullable=False),
)
# The company's name and logo, for reports.
settings = Table(
    "settings",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)
# For each stock's key, the last review of its motors, as JSON. It is no record: it only saves
# judging them all again, and may be deleted.
reviews = Table(
    "reviews",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)

# Which browser's desk is using a gauge or a serial indicator.
holders = Table(
    "holders",
    metadata,
    Column("name", Text, primary_key=True),
    Column("desk", Text, nullable=False),
)
# Where each browser at a gauge has got to, as JSON, and the entries that it has been answered.
desks = Table(
    "desks", metadata, Column("name", Text, primary_key=True), Column("state", Text, nullable=False)
)
entries = Table("entries", metadata, Column("token", Text, primary_key=True))
# A user without a role has every right.
users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("password_hash", Text, nullable=False),
    Column("role", Text),
)
secrets = Table(
    "secrets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)
