"""The stock: adding measured lots, reading them back, and building motors from them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import sqlalchemy as sa

from metrology.design import Design
from metrology.errors import InputError
from metrology.lot import Lot
from metrology.matching.pair import Pair, PairRule
from metrology.matching.pairing import best_mate, pair_of
from metrology.measurement import Measurement
from metrology.message import Message, joined, listed
from metrology.statistics.charts import TREND_BASELINE, trend
from metrology.verdict import VERDICT_WORDS, judge
from rotorqc.records import codec
from rotorqc.records.database import Database
from rotorqc.records.ledger import CURRENT, SIMULATED, Ledger, Row, family, measurement_of, now
from rotorqc.records.schema import checks, motors, passes, readings, results, rotors

_NEAREST = 25  # candidates on each side for the best mate
_RECENT = 15  # rotors of a lot, for its trend

# Every result, with its pass and its rotor.
_ALL = sa.select(
    rotors.c.serial,
    rotors.c.kind,
    results.c.pass_id,
    results.c.measurement,
    results.c.recorded,
).select_from(rotors.join(passes).join(results))


# Rotors with a reading that no check of the master has followed yet.
_UNPROVED = (
    sa.select(rotors.c.serial)
    .distinct()
    .select_from(
        readings.join(results, results.c.pass_id == readings.c.pass_id).join(
            rotors, rotors.c.result_id == results.c.id
        )
    )
    .where(readings.c.check_id.in_(sa.select(sa.func.max(checks.c.id)).group_by(checks.c.desk)))
)


def _is_news(connection: sa.Connection, known: Row, m: Measurement) -> bool:
    """Whether a stored rotor has never had these values, and they are not older than its own."""
    stored = known.measurement and codec.own_time(known.measurement)
    if m.time and stored and m.time < stored:
        return False
    earlier = connection.execute(_ALL.where(rotors.c.id == known.id))
    return all(not row.measurement or measurement_of(row).pi != m.pi for row in earlier)


class Store(Database):
    def add_lot(self, lot: Lot, *, simulated: bool = False, operator: str | None = None) -> Lot:
        """Store what is new in a lot, all or nothing. Returns the lot as the stock now has it,
        with notes on what was added, replaced or passed over."""
        design, key, added = lot.design, family(lot.design, simulated), 0
        stands, replaced, superseded = {}, [], []
        with self.writing() as connection:
            ledger = Ledger(connection)
            for m in (part.measurement for part in lot.parts):
                origin, known = lot.origins[m.serial], ledger.find(key, m.serial, m.rotor)
                if known and not _is_news(connection, known, m):
                    current = measurement_of(known) if known.measurement else None
                    if current is None or current.doubt or current.pi != m.pi:
                        superseded.append(m.serial)
                        stands[m.serial] = judge(design, current) if current else None
                    continue
                if known:
                    replaced.append(
                        Message(
                            "{serial} (was {verdict})",
                            serial=m.serial,
                            verdict=VERDICT_WORDS[known.verdict],
                        )
                    )
                m = replace(
                    m,
                    source=origin.name,
                    operator=m.operator or operator,
                    notes=m.notes + (SIMULATED,) * simulated,
                )
                rotor_id = known.id if known else ledger.new_rotor(key, m.serial, m.rotor)
                pass_id = ledger.new_pass(
                    design,
                    m.rotor,
                    outline=m.serial in lot.surveys,
                    rotor_id=rotor_id,
                    operator=m.operator,
                    lot=m.lot,
                    simulated=simulated,
                    source=origin.name,
                    sha256=origin.sha256,
                    reason=f"measured again, in {origin.name}" if known else None,
                )
                ledger.conclude(rotor_id, pass_id, design, m)
                added += 1
        notes: list[str] = [
            Message(
                "{added} of {count} rotors are new to the records.",
                added=added,
                count=len(lot.parts),
            )
        ]
        if replaced:
            notes.append(
                Message("Replaced by these measurements: {serials}", serials=joined(replaced[:20]))
            )
        if superseded:
            notes.append(
                Message(
                    "The records hold a later measurement, which stands: {serials}",
                    serials=listed(superseded, 20),
                )
            )
        parts = (stands.get(part.measurement.serial, part) for part in lot.parts)
        return replace(
            lot,
            parts=list(filter(None, parts)),
            notes=lot.notes + notes * bool(lot.parts),
            surveys={
                serial: survey for serial, survey in lot.surveys.items() if serial not in stands
            },
            origins={
                serial: origin for serial, origin in lot.origins.items() if serial not in stands
            },
        )

    def stock(self, design: Design, *, built: bool = False, simulated: bool = False) -> Lot:
        """Each rotor's latest measurement, judged by today's limits; built ones only if asked."""
        query = CURRENT.where(rotors.c.family == family(design, simulated)).order_by(rotors.c.id)
        with self.reading() as connection:
            rows = connection.execute(query if built else query.where(~rotors.c.built)).all()
            unproved = connection.scalars(
                _UNPROVED.where(rotors.c.family == family(design, simulated))
            ).all()
        lot = Lot(design, [judge(design, measurement_of(row)) for row in rows if row.measurement])
        if unproved:
            lot.notes.append(
                Message(
                    "No check of the master has yet followed: {serials}",
                    serials=listed(sorted(unproved), 20),
                )
            )
        if unfinished := [row.serial for row in rows if not row.measurement]:
            lot.notes.append(
                Message(
                    "Begun at a station and not yet read: {serials}",
                    serials=", ".join(unfinished[:20]),
                )
            )
        return lot

    def measurements(
        self, design: Design, *, every: bool, outline: bool | None = None
    ) -> list[Measurement]:
        """The last result of every pass, or of each rotor's last pass, in the order taken."""
        query = _ALL.where(rotors.c.family == family(design)).order_by(results.c.id)
        with self.reading() as connection:
            rows = connection.execute(
                query if outline is None else query.where(passes.c.outline == outline)
            ).all()
        last = {row.pass_id if every else row.serial: row for row in rows}
        return [
            m for row in last.values() if row.measurement and not (m := measurement_of(row)).doubt
        ]

    def best_mate(self, design: Design, rotor: Measurement, simulated: bool) -> Pair | None:
        window, inner = design.gap, rotor.rotor == "inner"
        floor, ceiling = (window.min, window.max) if inner else (-window.max, -window.min)
        aim, middle = (rotor.pi_min + rotor.pi_max + floor + ceiling) / 2, rotors.c.middle
        query = CURRENT.where(
            rotors.c.family == family(design, simulated),
            rotors.c.kind == ("outer" if inner else "inner"),
            rotors.c.built == sa.false(),
            rotors.c.low >= rotor.pi_max + floor,
            rotors.c.high <= rotor.pi_min + ceiling,
        ).limit(_NEAREST)
        above = query.where(middle.between(aim, aim + window.width / 2)).order_by(middle)
        below = query.where(middle.between(aim - window.width / 2, aim)).order_by(middle.desc())
        with self.reading() as connection:
            near = [
                measurement_of(row) for side in (above, below) for row in connection.execute(side)
            ]
        return best_mate(PairRule.of(design), rotor, [m for m in near if judge(design, m).usable])

    def trend(self, design: Design, rotor: Measurement, simulated: bool) -> str | None:
        """The pattern that the latest rotors of this one's lot make against its first."""
        query = sa.select(rotors.c.result_id, rotors.c.middle).where(
            rotors.c.family == family(design, simulated),
            rotors.c.kind == rotor.rotor,
            rotors.c.lot == rotor.lot,
            rotors.c.middle.is_not(None),
        )
        ends = (
            query.order_by(rotors.c.result_id).limit(TREND_BASELINE),
            query.order_by(rotors.c.result_id.desc()).limit(_RECENT),
        )
        with self.reading() as connection:
            sizes = {row.result_id: row.middle for end in ends for row in connection.execute(end)}
        return trend(np.array([sizes[result] for result in sorted(sizes)]))

    def build(
        self, design: Design, serials: tuple[str, str], operator: str, *, simulated: bool = False
    ) -> Pair:
        """Record a motor. Its rotors must be in stock and fit, as they stand at this moment."""
        with self.writing() as connection:
            ledger, rows = Ledger(connection), {}
            for serial in serials:
                row = ledger.find(family(design, simulated), serial)
                if row is None or not row.measurement:
                    raise InputError(
                        Message(
                            "{serial} is not in this design's stock. Check the serial.",
                            serial=serial,
                        )
                    )
                if row.built:
                    raise InputError(
                        Message(
                            "{serial} is already in a motor. Refresh the pick list.", serial=serial
                        )
                    )
                rows[serial] = row
            first, second = (judge(design, measurement_of(rows[serial])) for serial in serials)
            pair = pair_of(PairRule.of(design), first, second)
            inner, outer = rows[pair.inner.serial], rows[pair.outer.serial]
            ledger.add(
                motors,
                inner_id=inner.id,
                outer_id=outer.id,
                inner_result_id=inner.result_id,
                outer_result_id=outer.result_id,
                design_id=ledger.design_id(design),
                recorded=now(),
                operator=operator,
            )
            connection.execute(
                rotors.update().where(rotors.c.id.in_([inner.id, outer.id])), {"built": True}
            )
        return pair


@contextmanager
def open_store(place: str, *, create: bool) -> Iterator[Store]:
    store = Store(place, create=create)
    try:
        yield store
    finally:
        store.engine.dispose()
