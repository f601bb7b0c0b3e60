"""How far a new plant has come on the way to its first motor."""

from dataclasses import dataclass

from metrology.design import Gauge, RotorDesign
from rotorqc.actions.gauges import all_gauges
from rotorqc.actions.plant import Records
from rotorqc.design_file import bundled_by_name
from rotorqc.storage.changes import present_moment
from rotorqc.storage.rotors import has_rotors
from rotorqc.storage.stock_keys import stock_key


@dataclass(frozen=True)
class FirstSteps:
    """`design` is the plant's own, if it has one. `is_empty` says that nothing at all is stored."""

    design: RotorDesign | None
    is_empty: bool
    has_inner: bool
    has_outer: bool
    has_order: bool

    @property
    def starts_by_hand(self) -> bool:
        """Whether the plant has a design of its own, which says nothing of any П gauge."""
        design = self.design
        return design is not None and design.inner.gauge == design.outer.gauge == Gauge()


def example_designs(records: Records) -> list[str]:
    """Return the names of the bundled designs that the plant has neither chosen nor changed."""
    bundled = bundled_by_name()
    if not bundled.keys() <= records.plant.offered.keys():
        return []  # the station was started with designs of its choice
    return [name for name, design in bundled.items() if records.designs[name] == design]


def first_steps(records: Records) -> FirstSteps | None:
    """Return the steps so far. None once the plant has built a motor or registered a gauge."""
    stored, examples = present_moment(records.ledger), example_designs(records)
    if stored["motors"] or all_gauges(records):
        return None
    design = next((one for name, one in records.designs.items() if name not in examples), None)
    key = stock_key(design) if design else ""
    return FirstSteps(
        design,
        is_empty=design is None and not any(stored.values()),
        has_inner=has_rotors(records.ledger, key, "inner"),
        has_outer=has_rotors(records.ledger, key, "outer"),
        has_order=bool(stored["order_lines"]),
    )
