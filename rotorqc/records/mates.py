"""The best mate of one rotor, found by an index and not by reading the whole stock."""

import sqlalchemy as sa

from metrology.matching.pair import PairRule, RotorPair
from metrology.matching.pairing import best_mate
from metrology.measurement.measurement import Measurement
from rotorqc.records.schema import rotors
from rotorqc.records.stock import StoredStock

_FIRST_TRY, _SECOND_TRY = 4, 100  # candidates on each side of the best П


def nearest_mate(stock: StoredStock, rotor: Measurement) -> RotorPair | None:
    """The best-centred pair with a free rotor. Only the nearest candidates are judged."""
    rule, is_inner = PairRule.of(stock.design), rotor.rotor == "inner"
    window, middle = rule.window, rotors.c.middle
    least, greatest = (window.min, window.max) if is_inner else (-window.max, -window.min)
    aim = (rotor.pi_min + rotor.pi_max + least + greatest) / 2
    spare = max((abs(grade.gap_change) for grade in rule.grades), default=0.0)
    half_width = window.width / 2 + spare
    query = sa.select(rotors.c.id).where(
        rotors.c.family == stock.key,
        rotors.c.kind == ("outer" if is_inner else "inner"),
        rotors.c.built == sa.false(),
        rotors.c.low >= rotor.pi_max + least - spare,
        rotors.c.high <= rotor.pi_min + greatest + spare,
    )
    sides = (
        query.where(middle.between(aim, aim + half_width)).order_by(middle),
        query.where(middle.between(aim - half_width, aim)).order_by(middle.desc()),
    )
    for count in (_FIRST_TRY, _SECOND_TRY):
        ids = [row.id for side in sides for row in stock.ledger.rows(side.limit(count))]
        free = [r.part.measurement for r in stock.by_id(ids).values() if r.part and r.is_free]
        if (pair := best_mate(rule, rotor, free)) or len(ids) < count:
            break
    return pair
