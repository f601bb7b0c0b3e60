"""The rows of rotors: adding one, measuring it at a station, and the columns that find it."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import sqlalchemy as sa

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.serials import prefix
from metrology.names import LONGEST_TEXT
from rotorqc.clock import now
from rotorqc.storage import codec
from rotorqc.storage.ledger import Ledger, Row, corrected
from rotorqc.storage.schema import corrections, passes, readings, results, rotors
from rotorqc.storage.stock_keys import SET_ASIDE

SEARCH_COLUMNS = ("result_id", "lot", "low", "high", "middle")  # of `rotors`
GAUGE_COLUMNS = ("gauge", "master", "master_pi")  # of `passes`
_MOST_FORMS = 500  # enough for a median
_MOST_SPELLINGS = 4096  # to look up one by one; for more, all the stock's serials are read

# Written so, the two let the database find a stock's unbuilt rotors by its index.
EITHER_KIND = rotors.c.kind.in_([sa.literal_column("'inner'"), sa.literal_column("'outer'")])
UNBUILT = rotors.c.built == sa.false()
_READINGS = (
    readings.select().where(readings.c.pass_id == sa.bindparam("number")).order_by(readings.c.id)
)
_OF_LOT = sa.select(rotors.c.result_id, rotors.c.middle).where(
    rotors.c.family == sa.bindparam("key"),
    rotors.c.kind == sa.bindparam("rotor"),
    rotors.c.lot == sa.bindparam("name"),
    rotors.c.middle.is_not(None),
)


def search_values(result_id: int, measurement: Measurement | None) -> tuple[Any, ...]:
    """Return the values of SEARCH_COLUMNS."""
    if measurement is None or None in measurement.pi or measurement.hold_reason:
        return result_id, measurement and measurement.lot, None, None, None
    low, high = measurement.pi_min, measurement.pi_max
    return result_id, measurement.lot, low, high, (low + high) / 2


def gauge_values(design: RotorDesign, kind: Rotor) -> tuple[Any, ...]:
    """Return the values of GAUGE_COLUMNS."""
    gauge = design.of(kind).gauge
    return gauge.name, gauge.master, design.master_pi(kind)


def update_rotor(ledger: Ledger, rotor_id: int, **columns: Any) -> None:
    """Change the columns by which a rotor is found. They are not records."""
    ledger.connection.execute(rotors.update().where(rotors.c.id == rotor_id), columns)


def set_aside(ledger: Ledger, rotor_id: int, key: str) -> None:
    """Take a rotor's row out of its stock, so that the serial can be used again."""
    update_rotor(ledger, rotor_id, family=f"{key}{SET_ASIDE}{rotor_id}")


def give_width(ledger: Ledger, ids: Sequence[int], width: float, by: str, reason: str) -> None:
    """Record that these rotors have this width, in mm."""
    rows = [("width", rotor_id, width, now(), by, reason) for rotor_id in ids]
    columns = ("action", "subject", "value", "recorded", "operator", "reason")
    ledger.add_many(corrections, columns, rows)


def move_stock(ledger: Ledger, old_key: str, new_key: str) -> None:
    """Move the rotors whose width has been stated to the stock of that width."""
    moving = rotors.update().where(rotors.c.family == old_key, corrected("width", rotors.c.id))
    ledger.connection.execute(moving, {"family": new_key})


def new_rotor(ledger: Ledger, key: str, serial: str, kind: Rotor) -> int:
    """Add a rotor that the stock does not have. An unfinished import may have left its row."""
    left = ledger.row(rotors.select().where(rotors.c.serial == serial, rotors.c.family == key))
    if left and left.kind == kind:
        return int(left.id)
    if left:
        set_aside(ledger, left.id, key)
    return ledger.add("rotors", serial=serial, family=key, kind=kind, built=False)


def begin_measuring(
    ledger: Ledger, rotor_id: int, design: RotorDesign, kind: Rotor, **columns: Any
) -> None:
    """Begin to measure a rotor at a station."""
    columns = dict(zip(GAUGE_COLUMNS, gauge_values(design, kind), strict=True)) | columns
    design_id = ledger.design_id(design)
    number = ledger.add("passes", rotor_id=rotor_id, design_id=design_id, outline=False, **columns)
    add_result(ledger, rotor_id, number, None, "incomplete")


def add_result(
    ledger: Ledger, rotor_id: int, measuring: int, measurement: Measurement | None, verdict: str
) -> int:
    """Append what a measuring has found so far, and return the result's id."""
    result_id = ledger.add(
        "results",
        pass_id=measuring,
        verdict=verdict,
        measurement=measurement and codec.pack(measurement),
        budget_id=measurement and ledger.budget_id(measurement.budget),
    )
    index_rotor(ledger, rotor_id, result_id, measurement)
    return result_id


def index_rotor(
    ledger: Ledger, rotor_id: int, result_id: int, measurement: Measurement | None
) -> None:
    """Let a search find the rotor by this result."""
    values = search_values(result_id, measurement)
    update_rotor(ledger, rotor_id, **dict(zip(SEARCH_COLUMNS, values, strict=True)))


def measuring_row(ledger: Ledger, number: int) -> Row:
    """Return who took a measuring, where, and with what."""
    return ledger.row(passes.select().where(passes.c.id == number))


def readings_of(ledger: Ledger, measuring: int) -> Sequence[Row]:
    """Return a measuring's readings in order. An empty one takes back the one before it."""
    return ledger.rows(_READINGS, number=measuring)


def count_unbuilt(ledger: Ledger, key: str, most: int | None = None) -> int:
    """Return about how many rotors of a stock are in no motor, counting no further than `most`."""
    some = sa.select(rotors.c.id).where(rotors.c.family == key, EITHER_KIND, UNBUILT).limit(most)
    return ledger.connection.scalar(sa.select(sa.func.count()).select_from(some.subquery())) or 0


def has_rotors(ledger: Ledger, key: str, kind: Rotor) -> bool:
    """Return whether a stock has a completely measured rotor of this kind."""
    own = (rotors.c.family == key) & (rotors.c.kind == kind) & rotors.c.middle.is_not(None)
    return ledger.row(rotors.select().where(own).limit(1)) is not None


def void_rotors(ledger: Ledger, key: str) -> list[int]:
    """Return the ids of the rotors that were made void in a stock."""
    made_void = sa.select(corrections.c.subject).where(corrections.c.action == "void")
    is_set_aside = rotors.c.family.startswith(key + SET_ASIDE)
    return ledger.column(sa.select(rotors.c.id).where(rotors.c.id.in_(made_void), is_set_aside))


def lot_names(ledger: Ledger, key: str) -> list[str | None]:
    """Return the lots that a stock's rotors are in."""
    return ledger.column(sa.select(rotors.c.lot).distinct().where(rotors.c.family == key))


def last_result(ledger: Ledger) -> int:
    """Return the id of the last result that was stored."""
    return ledger.last_id(results)


def serials_in_any_case(ledger: Ledger, key: str, serials: Sequence[str]) -> list[str]:
    """Return serials of a stock. Among them is each that differs from one of these only in case."""
    query = sa.select(rotors.c.serial).where(rotors.c.family == key)
    if sum(2 ** sum(map(str.isalpha, serial)) for serial in serials) <= _MOST_SPELLINGS:
        cases = ([{sign, sign.lower(), sign.upper()} for sign in serial] for serial in serials)
        spellings = ["".join(signs) for choices in cases for signs in product(*choices)]
        query = query.where(rotors.c.serial.in_(spellings))
    return ledger.column(query)


def same_prefix(column: sa.ColumnElement[str], serial: str) -> sa.ColumnElement[bool]:
    """The condition that a serial has the same letters as this one, and then a digit."""
    letters = prefix(serial)
    return column.between(letters + "0", letters + "9" * LONGEST_TEXT)


def has_prefix_of(ledger: Ledger, key: str, serial: str) -> bool:
    """Return whether a serial of the stock begins with the same letters as this one."""
    alike = rotors.select().where(same_prefix(rotors.c.serial, serial), rotors.c.family == key)
    return ledger.row(alike.limit(1)) is not None


def ends_of_lot(
    ledger: Ledger, key: str, kind: Rotor, lot: str, first: int, last: int
) -> list[float]:
    """Return the middle of П, in mm, for a lot's `first` and `last` rotors, in their order."""
    ends = (
        _OF_LOT.order_by(rotors.c.result_id).limit(first),
        _OF_LOT.order_by(rotors.c.result_id.desc()).limit(last),
    )
    rows = {tuple(row) for end in ends for row in ledger.rows(end, key=key, rotor=kind, name=lot)}
    return [middle for _, middle in sorted(rows)]


def form_errors(ledger: Ledger, key: str, kind: Rotor, lot: str | None) -> list[float]:
    """Return the form errors, in mm, of a lot's latest rotors, or without a lot the stock's."""
    form = rotors.c.high - rotors.c.low
    by_position = (form > 0) | passes.c.master_pi.is_not(None)  # which leaves the estimates out
    query = (
        sa.select(form)
        .join(results, results.c.id == rotors.c.result_id)
        .join(passes, passes.c.id == results.c.pass_id)
    )
    query = query.where(rotors.c.family == key, rotors.c.kind == kind, form >= 0, by_position)
    query = query.where(rotors.c.lot == lot) if lot else query
    return ledger.column(query.order_by(rotors.c.result_id.desc()).limit(_MOST_FORMS))


def nearest_rotors(
    ledger: Ledger, key: str, kind: Rotor, bounds: tuple[float, float], aim: float, count: int
) -> list[int]:
    """Return the ids of unbuilt rotors whose П lies within `bounds` at every position.

    They are the `count` on each side of `aim` that have the middle of their П nearest to it.
    """
    middle = rotors.c.middle
    query = sa.select(rotors.c.id).where(
        rotors.c.family == key,
        rotors.c.kind == kind,
        UNBUILT,
        rotors.c.low >= bounds[0],
        rotors.c.high <= bounds[1],
    )
    sides = (
        query.where(middle.between(aim, bounds[1])).order_by(middle),
        query.where(middle.between(bounds[0], aim)).order_by(middle.desc()),
    )
    return [rotor_id for side in sides for rotor_id in ledger.column(side.limit(count))]
