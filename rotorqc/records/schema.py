"""The tables. A change here needs a new script in `migrations/versions`.

`recorded` is a UTC time in ISO 8601. A `family` is a geometry: its rotors fit one another, whatever
limits its design files had over time.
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

REVISION = "0001"
VERSION_TABLE = "rotorqc_version"
metadata = MetaData()

designs = Table(
    "designs",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("text", Text, nullable=False),
)
# Past `kind`, a rotor's columns repeat its latest result, so that a mate is found by an index.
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
    Index("rotors_by_lot", "family", "kind", "lot", "result_id"),
)
# One going-over of one rotor, at a station or in a file.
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
)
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
# `measurement` is JSON, and empty while a rotor is being measured again.
results = Table(
    "results",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("pass_id", ForeignKey("passes.id"), nullable=False, index=True),
    Column("recorded", Text, nullable=False),
    Column("verdict", Text, nullable=False),
    Column("measurement", Text),
)
motors = Table(
    "motors",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("inner_id", ForeignKey("rotors.id"), nullable=False, unique=True),
    Column("outer_id", ForeignKey("rotors.id"), nullable=False, unique=True),
    Column("inner_result_id", ForeignKey("results.id"), nullable=False),
    Column("outer_result_id", ForeignKey("results.id"), nullable=False),
    Column("design_id", ForeignKey("designs.id"), nullable=False),
    Column("recorded", Text, nullable=False),
    Column("operator", Text, nullable=False),
)
# Where each browser at a gauge has got to, as JSON, and the entries that it has been answered.
desks = Table(
    "desks", metadata, Column("name", Text, primary_key=True), Column("state", Text, nullable=False)
)
entries = Table("entries", metadata, Column("token", Text, primary_key=True))
users = Table(
    "users",
    metadata,
    Column("name", Text, primary_key=True),
    Column("password_hash", Text, nullable=False),
)
secrets = Table(
    "secrets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("value", Text, nullable=False),
)
