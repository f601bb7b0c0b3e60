"""What limits the number of motors that a lot makes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from metrology.design import WIDTH, RotorDesign
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import allowed_gaps
from metrology.matching.pairing import Pairing
from metrology.matching.window_advice import GOOD_SHARE, PairCounter, pairs_by_width
from metrology.measurement.guard_band import zone_of
from metrology.measurement.verdict import JudgedPart

Cause = Literal["form", "offset", "spread", "width", "count"]
_SHIFTS_TRIED = 9
_ONE_SIDED = (
    0.75  # of the rotors that fail on П; if so many fail on one side, the lot is off centre
)


@dataclass(frozen=True)
class YieldLimit:
    """The cause that costs the most motors. The lot has `rotors`, inner and outer."""

    cause: Cause
    rotors: tuple[int, int]


def yield_limit(
    design: RotorDesign,
    matching: Pairing,
    stocks: tuple[Stock, Stock],
    refused: Sequence[JudgedPart],
) -> YieldLimit | None:
    """Return what costs the most motors, or None where nearly every rotor is paired.

    `stocks` are the usable rotors, and `refused` the others. Each cause is lifted in turn: first
    the widths, then the offset, then the spread of sizes. What is still lost is lost to form.
    """
    kinds = Counter(part.measurement.rotor for part in refused)
    rotors = len(stocks[0]) + kinds["inner"], len(stocks[1]) + kinds["outer"]
    if matching.rule.problem or matching.possible >= GOOD_SHARE * max(rotors):
        return None
    lost = _lost_by_verdicts(design, refused)
    if min(map(len, stocks)):
        lost.update(_lost_in_pairing(matching, *stocks))
    if matching.possible >= GOOD_SHARE * min(rotors):  # otherwise more rotors would not be enough
        lost["count"] = abs(rotors[0] - rotors[1])
    if not +lost:
        return None
    return YieldLimit(lost.most_common(1)[0][0], rotors)


def _lost_in_pairing(matching: Pairing, inner: Stock, outer: Stock) -> Counter[Cause]:
    rule, now = matching.rule, matching.possible
    window, most = rule.window, min(len(inner), len(outer))
    any_width = (
        len(most_pairs(Fits.between(inner, outer, replace(rule, ends=None)))) if rule.ends else now
    )
    counter = PairCounter(inner, outer, window.min)
    centring = window.centre - float(np.median(outer.middle) - np.median(inner.middle))
    shifts = centring + window.width * np.linspace(-0.4, 0.4, _SHIFTS_TRIED)
    best_share = max(counter.share(window.max, shift) for shift in shifts.tolist())
    shifted = max(any_width, round(best_share * most))
    any_size = max(shifted, _pairs_by_form(inner, outer, allowed_gaps(window, counter.guard)))
    return Counter(
        {
            "width": max(any_width - now, most - pairs_by_width(rule, inner, outer)),
            "form": most - any_size,
            "offset": shifted - any_width,
            "spread": any_size - shifted,
        }
    )


def _pairs_by_form(inner: Stock, outer: Stock, allowed: tuple[float, float]) -> int:
    """Return the most pairs if every rotor had the best size, so that only its form counts."""
    least, greatest = allowed
    forms = np.sort(outer.high - outer.low)
    mates = np.sort(
        np.searchsorted(forms, greatest - least - (inner.high - inner.low), side="right")
    )
    # By Hall's theorem, the k inner rotors with the fewest mates lack the most of them.
    return len(inner) - max(0, int(np.max(np.arange(1, len(inner) + 1) - mates)))


def _lost_by_verdicts(design: RotorDesign, refused: Sequence[JudgedPart]) -> Counter[Cause]:
    """Count the rotors that fail on each kind of limit, on the side that has more of them."""
    by_kind = {"inner": Counter[Cause](), "outer": Counter[Cause]()}
    sides = {"inner": Counter[bool](), "outer": Counter[bool]()}
    for m in (part.measurement for part in refused):
        limits, width = design.of(m.rotor).limits, design.of(m.rotor).width
        widths = m.sizes.get(WIDTH)
        if _fails(m.form_error, m.form_error, None, limits.form_max, m.budget.expanded_form):
            by_kind[m.rotor]["form"] += not m.estimated
        elif _fails(m.pi_min, m.pi_max, limits.pi_min, limits.pi_max, m.uncertainty):
            sides[m.rotor][m.pi_mean > design.rotors.nominal_pi(m.rotor)] += 1
        elif width and not widths:
            by_kind[m.rotor]["width"] += 1
        elif width and widths:
            by_kind[m.rotor]["width"] += _fails(
                min(widths), max(widths), width.min, width.max, width.uncertainty or 0
            )
    for kind, count in sides.items():
        is_one_sided = max(count.values(), default=0) > _ONE_SIDED * count.total()
        by_kind[kind]["offset" if is_one_sided else "spread"] += count.total()
    return by_kind["inner"] | by_kind["outer"]


def _fails(
    low: float, high: float, least: float | None, greatest: float | None, guard: float
) -> bool:
    excesses = ([] if least is None else [least - low]) + (
        [] if greatest is None else [high - greatest]
    )
    return any(zone_of(excess, guard) != "inside" for excess in excesses)
