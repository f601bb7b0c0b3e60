"""Pairing the rotors of a lot, which may come from files or from the records."""

from dataclasses import replace

from metrology.design import Window
from metrology.lot import Lot
from metrology.matching.pair import PairRule
from metrology.matching.pairing import MatchOptions, match
from reports.planning.plan import Plan


def plan_pairs(lot: Lot, options: MatchOptions | None = None, window: Window | None = None) -> Plan:
    """Find the most motors, and reserve nothing. `window` takes the place of the design's."""
    rule = PairRule.of(replace(lot.design, gap=window or lot.design.gap))
    return Plan(lot, match(lot.parts, rule, options or MatchOptions()))
