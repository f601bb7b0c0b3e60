"""Stored rotors for a report, a study or a matching."""

import json

from metrology.history.events import Measuring
from metrology.history.latest_measuring import in_turn
from metrology.history.standing import is_trusted
from metrology.lot import Lot, no_such_lot
from metrology.matching.pair import PairRule, RotorPair
from metrology.matching.pairing import best_mate
from metrology.measurement.measurement import Measurement
from rotorqc.actions.motors_in_doubt import notes_on_doubt
from rotorqc.actions.stock import StoredStock
from rotorqc.storage.changes import present_moment
from rotorqc.storage.codec import unpack_phrase
from rotorqc.storage.histories import histories_in_lot
from rotorqc.storage.ledger import Row
from rotorqc.storage.rotors import lot_names, nearest_rotors
from rotorqc.storage.screens import answered_alarms

_FIRST_TRY, _SECOND_TRY = 4, 100  # candidates for a mate, on each side of the best П


def stored_lot(stock: StoredStock, *, built: bool = False) -> Lot:
    """Return the free rotors as they stand today. With `built`, return every rotor."""
    lot = stock.lot(stock.standings(built=built), free_only=not built)
    lot.notes += [*notes_on_doubt(stock), *stock.notes_on_other_sizes()]
    return lot


def named_lot(stock: StoredStock, name: str | None) -> Lot:
    """Return every rotor of one lot, with the notes that concern these rotors alone.

    Without a name, return every rotor of the stock.
    """
    if name is None:
        return stored_lot(stock, built=True)
    own = list(map(stock.judge, histories_in_lot(stock.ledger, stock.key, name)))
    if not own and (lots := lot_names(stock.ledger, stock.key)):
        raise no_such_lot(name, lots)
    lot = stock.lot(own)
    lot.notes += notes_on_doubt(stock, {rotor.build.motor for rotor in own if rotor.build})
    return lot


def alarms_of(stock: StoredStock, lot: str | None) -> list[tuple[Row, str]]:
    """Return each answered alarm of a lot's control chart, with the pattern that raised it."""
    rows = answered_alarms(stock.ledger, stock.key, lot)
    return [(row, unpack_phrase(json.loads(row.pattern))) for row in rows]


def trusted_measurements(
    stock: StoredStock, *, every: bool, outline: bool | None = None
) -> list[Measurement]:
    """Return `every` measurement of each rotor, or its latest, in the order taken.

    Those that the master or a surplus reading has put in doubt are left out.
    """
    chosen: list[Measuring] = []
    for rotor in stock.standings(built=True):
        taken = [one for one in rotor.history.measurings if outline in (None, one.outline)]
        latest_versions = [versions[-1] for versions in in_turn(taken)]
        chosen += filter(is_trusted, latest_versions if every else latest_versions[-1:])
    chosen.sort(key=lambda one: one.result)
    return [one.measurement for one in chosen if one.measurement]


def version_of(stock: StoredStock) -> tuple[int, ...]:
    """Return a value that changes with every record that may change a matching."""
    return tuple(present_moment(stock.ledger).values())


def nearest_mate(stock: StoredStock, rotor: Measurement) -> RotorPair | None:
    """Return the best-centred pair with a free rotor. Only the nearest candidates are judged."""
    rule, is_inner = PairRule.of(stock.design), rotor.rotor == "inner"
    window = rule.window
    least, greatest = (window.min, window.max) if is_inner else (-window.max, -window.min)
    aim = (rotor.pi_min + rotor.pi_max + least + greatest) / 2
    # A ring may go from the grade at one end of the range to that at the other.
    spare = 2 * max((abs(grade.gap_change) for grade in rule.grades), default=0.0)
    bounds = rotor.pi_max + least - spare, rotor.pi_min + greatest + spare
    for count in (_FIRST_TRY, _SECOND_TRY):
        ids = nearest_rotors(
            stock.ledger, stock.key, "outer" if is_inner else "inner", bounds, aim, count
        )
        free = [r.part.measurement for r in stock.by_id(ids).values() if r.part and r.is_free]
        pair = best_mate(rule, rotor, free)
        if len(ids) < count or (pair and not (pair.outer if is_inner else pair.inner).is_suspect):
            break
    return pair
