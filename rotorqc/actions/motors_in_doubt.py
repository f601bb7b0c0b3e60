"""The motors in doubt. `Motor.in_doubt` decides, and a review saves asking it about every motor.

A review keeps the numbers of the motors in doubt, with the moment and the gauge figures that they
were judged by. After that, only the motors that a record or a changed figure touches are judged.
"""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any

from metrology.message import MOST_NAMED, Message, listed
from metrology.version import __version__
from rotorqc.actions.motors import judge_motors, read_motors, stock_of_motors
from rotorqc.actions.plant import Records
from rotorqc.actions.stock import StoredStock
from rotorqc.refusals import Unavailable
from rotorqc.storage import changes
from rotorqc.storage.motors import motors_by_number
from rotorqc.storage.revisions import stored_designs

MANY_MOTORS = 1000  # these take about half a second; the progress of more is shown
_KEPT_FROM = 100  # new records or judged motors; for fewer, a new review is not worth a write


class Review:
    """What has to be judged again in a stock, and the outcome."""

    def __init__(self, stock: StoredStock) -> None:
        self.records, self.stock, ledger = replace(stock.records, pending={}), stock, stock.ledger
        self.masters = {f"{kind} {name}": pi for (kind, name), pi in stock.today.masters.items()}
        self.gauges = {
            str(design_id): _gauges_today(self.records, design_id, stock.key)
            for design_id, design in stored_designs(ledger).items()
            if design.rotors == stock.design.rotors
        }
        self.moment = changes.present_moment(ledger)
        self.unfinished = changes.unfinished_imports(ledger)
        row = ledger.named("reviews", stock.key)
        last = json.loads(row.value) if row else {}
        self.last: dict[str, Any] = last if last.get("version") == __version__ else {}

    @cached_property
    def touched(self) -> set[int]:
        """The numbers of the motors that must be judged."""
        ledger, key, last = self.records.ledger, self.stock.key, self.last
        if not last:
            return changes.motors_in_stock(ledger, key)
        finished = set(last["unfinished"]) - set(self.unfinished)
        numbers = changes.motors_touched(ledger, last["moment"], finished)
        if self.moment["results"] != last["moment"]["results"]:  # their lot's form may have changed
            numbers |= changes.motors_with_flat_rotors(ledger, key)
        regauged = [int(n) for n, now in self.gauges.items() if last["gauges"].get(n) != now]
        numbers |= changes.motors_of_designs(ledger, regauged)
        for (kind, name), pi in self.stock.today.masters.items():
            if last["masters"].get(f"{kind} {name}") != pi:
                numbers |= changes.motors_on_master(ledger, key, kind, name)
        return numbers

    def in_doubt(self) -> set[int]:
        """Judge the touched motors, and return the numbers of all that are in doubt."""
        doubted = set(self.last.get("in_doubt", ())) - self.touched
        doubted |= _judged(self.records, self.stock.key, self.touched)
        new_records = sum(self.moment.values()) - sum(self.last.get("moment", {}).values())
        if self.moment["motors"] and new_records + len(self.touched) >= _KEPT_FROM:
            self.records.afterwards.append(lambda: self._keep(sorted(doubted)))
        return doubted

    def _keep(self, doubted: list[int]) -> None:
        basis = {
            name: getattr(self, name) for name in ("moment", "unfinished", "gauges", "masters")
        }
        value = json.dumps({"version": __version__, "in_doubt": doubted, **basis})
        with suppress(Unavailable), self.records.plant.records(writing=True) as records:
            records.ledger.put("reviews", self.stock.key, value=value)


def _gauges_today(records: Records, design_id: int, key: str) -> str:
    design = stock_of_motors(records, design_id, key).design
    return repr((design.inner.gauge, design.outer.gauge, design.hand))


def _judged(records: Records, key: str, numbers: Collection[int]) -> set[int]:
    """Return those of the motors that are of this stock and in doubt."""
    doubted, ordered = set(), sorted(numbers)
    for start in range(0, len(ordered), MANY_MOTORS):
        some = ordered[start : start + MANY_MOTORS]
        rows = [
            r for r in motors_by_number(records.ledger, some) if key in (r.inner_key, r.outer_key)
        ]
        doubted |= {motor.number for motor in judge_motors(records, rows) if motor.in_doubt}
        if len(ordered) > MANY_MOTORS:
            records.plant.progress(start + len(some), len(ordered))
    return doubted


def motors_in_doubt(stock: StoredStock) -> list[int]:
    """Return the numbers of a stock's motors that would not be built today, the latest first."""
    imported = changes.motors_with(stock.ledger, stock.records.pending)
    doubted = (Review(stock).in_doubt() - imported) | _judged(stock.records, stock.key, imported)
    return sorted(doubted, reverse=True)


def notes_on_doubt(stock: StoredStock, among: Collection[int] | None = None) -> list[str]:
    """Return a note that names the stock's motors in doubt, or those `among` these, if any."""
    if among is None:
        numbers = motors_in_doubt(stock)
    else:
        numbers = sorted(_judged(stock.records, stock.key, among), reverse=True)
    names = [
        f"{motor.name} ({motor.inner.history.serial} + {motor.outer.history.serial})"
        for motor in read_motors(stock.records, numbers[:MOST_NAMED])
    ]
    names += map(str, numbers[MOST_NAMED:])  # these are only counted
    return [Message("Motors in doubt: {names}", names=listed(names, MOST_NAMED))] if names else []
