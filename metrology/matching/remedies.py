"""What would clear the leftovers: rotors to make, to regrind, or to give new rollers.

All are planned for the fitted rollers, and for the window that the matching used.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import median_high

import numpy as np

from metrology.design import WIDTH, RotorDesign, Window
from metrology.geometry.rotor_set import Rotor
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import EndRule, RotorPair, allowed_gaps, guard_band
from metrology.matching.pairing import Pairing
from metrology.matching.reroller import Rerolling, obstacle_to_rerolling, rerolling
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import JudgedPart, judge

_MOST_REROLLED = 300  # rings, which take a second or two
_MATES_TRIED = 30  # for each regrind
# Shares of the window. Less room for a rotor's П than the first is too hard for a shop to hit.
# Mates share one range as long as it stays as wide as the second.
_NARROWEST_RANGE = 1 / 10
_COMFORTABLE_RANGE = 1 / 3


@dataclass(frozen=True)
class RotorsToMake:
    """Make one rotor of this kind, within this П at every position, for each of `mates`.

    `widths` are its least and its greatest width, where the design has an end clearance.
    """

    rotor: Rotor
    pi_min: float
    pi_max: float
    mates: tuple[str, ...]
    widths: tuple[float, float] | None = None


@dataclass(frozen=True)
class Regrind:
    """Change this rotor's П by `change`, by taking `metal` off its whole profile. Both in mm."""

    rotor: Measurement
    change: float
    metal: float
    mate: str | None = None


def rotors_to_make(design: RotorDesign, matching: Pairing) -> list[RotorsToMake]:
    """The mates that the good leftovers lack, in a few wide ranges of П.

    A new rotor is expected to be measured with the usual uncertainty of its kind, and to have
    the usual form error. So each range that is advised has room for that form.
    """
    window, wanted = matching.window, []
    stock = [rotor for pair in matching.pairs for rotor in (pair.inner, pair.outer)]
    stock += [leftover.part.measurement for leftover in matching.unmatched]
    kinds: tuple[tuple[Rotor, Rotor], ...] = (("outer", "inner"), ("inner", "outer"))
    for kind, other_kind in kinds:
        if not (waiting := _waiting_for_a_mate(matching, other_kind)):
            continue
        alike = [rotor for rotor in stock if rotor.rotor == kind] or stock
        uncertainty = median_high(rotor.uncertainty for rotor in alike)
        least, greatest = _accepted_range(design, kind, uncertainty)
        form = median_high(rotor.high - rotor.low for rotor in alike)
        narrowest = form + window.width * _NARROWEST_RANGE
        by_width: dict[tuple[float, float] | None, list[tuple[float, float, str]]] = {}
        for rotor in waiting:
            allowed = allowed_gaps(window, guard_band(rotor.uncertainty, uncertainty))
            low, high = _mate_range(other_kind, rotor.low, rotor.high, allowed)
            # Rounded inwards to the figures that are printed.
            low = math.ceil(max(low, least) * 1e4) / 1e4
            high = math.floor(min(high, greatest) * 1e4) / 1e4
            widths = _mate_widths(design, rotor)
            has_room = widths is None or widths[0] < widths[1]
            if has_room and high - low >= narrowest:
                by_width.setdefault(widths, []).append((low, high, rotor.serial))
        for widths, ranges in sorted(by_width.items(), key=lambda item: item[0] or (0, 0)):
            merged = _merged(kind, sorted(ranges), window.width * _COMFORTABLE_RANGE, narrowest)
            wanted += [replace(order, widths=widths) for order in merged]
    return wanted


def _mate_widths(design: RotorDesign, rotor: Measurement) -> tuple[float, float] | None:
    """The widths that a mate may have, rounded inwards so that many mates share one range."""
    ends, own = EndRule.of(design), rotor.sizes.get(WIDTH)
    if ends is None or not own:
        return None
    least, greatest = ends.allowed
    low, high = _mate_range(rotor.rotor, min(own), max(own), ends.allowed)
    if size := (design.outer if rotor.rotor == "inner" else design.inner).width:
        low = max(low, (size.min or -math.inf) + (size.uncertainty or 0))
        high = min(high, (size.max or math.inf) - (size.uncertainty or 0))
    step = max(round((greatest - least) / 4, 3), 0.001)
    return round(math.ceil(low / step) * step, 4), round(math.floor(high / step) * step, 4)


def rerollings(design: RotorDesign, matching: Pairing) -> list[Rerolling]:
    """The rings that a roller for each pocket would make better.

    They are those that fail on form and would then pass, and those without a mate that would then
    fit a spare inner rotor. Of very many, only those of the best form are tried.
    """
    if matching.rule.problem or not design.roller_grades:
        return []
    rings = [
        left
        for left in matching.unmatched
        if left.part.measurement.rotor == "outer"
        and (left.wants_mate or not (left.part.usable or left.excluded))
    ]
    spare, offers = _waiting_for_a_mate(matching, "inner"), []
    stock = Stock.of(spare)
    for left in sorted(rings, key=lambda one: one.part.measurement.form_error)[:_MOST_REROLLED]:
        if (offer := useful_rerolling(design, left.part)) is None:
            continue
        fits = Fits.between(stock, Stock.of([offer.ring_after]), matching.rule)
        has_use = (
            not left.wants_mate or fits.as_fitted(np.arange(len(spare)), np.zeros(1, np.intp)).any()
        )
        offers += [offer] * bool(has_use)
    return offers


def useful_rerolling(design: RotorDesign, part: JudgedPart) -> Rerolling | None:
    """Return the rollers for a ring, if they would make it clearly better and let it pass."""
    ring = part.measurement
    if ring.rotor == "inner" or not design.roller_grades or obstacle_to_rerolling(ring):
        return None
    if judge(design, ring).reasons != part.reasons:  # it is on hold, or scrapped
        return None
    offer = rerolling(design, ring)
    return offer if offer.changes and judge(design, offer.ring_after).usable else None


def regrinds(design: RotorDesign, matching: Pairing) -> list[Regrind]:
    """Rotors marked for rework, and good inner rotors that are too full for a spare outer one.

    Metal cannot be put back, so no other rotor is ever reground: none that is uncertain, in
    doubt, or excluded by the planner.
    """
    if matching.rule.problem:
        return []
    rework = (
        _into_limits(design, matching.window, leftover.part.measurement)
        for leftover in matching.unmatched
        if leftover.part.verdict == "rework"
        and not (leftover.excluded or leftover.part.measurement.hold_reason)
        and _has_spare_metal_in_pi(design, leftover.part.measurement)
    )
    return [*filter(None, rework), *_for_spare_outers(design, matching)]


def _has_spare_metal_in_pi(design: RotorDesign, rotor: Measurement) -> bool:
    """A rotor that is only too wide needs no regrind of its profile."""
    return judge(design.changed(rotor.rotor, sizes=()), rotor).verdict == "rework"


def _accepted_range(design: RotorDesign, rotor: Rotor, margin: float) -> tuple[float, float]:
    """The limits of П for this kind of rotor, with `margin` taken off both ends."""
    limits = design.of(rotor).limits
    return (limits.pi_min or -math.inf) + margin, (limits.pi_max or math.inf) - margin


def _waiting_for_a_mate(matching: Pairing, kind: Rotor) -> list[Measurement]:
    """The good leftovers of one kind, by rising П."""
    left = (leftover.part.measurement for leftover in matching.unmatched if leftover.wants_mate)
    return sorted((m for m in left if m.rotor == kind), key=lambda m: m.pi_min + m.pi_max)


def _mate_range(
    kind: Rotor, low: float, high: float, allowed: tuple[float, float]
) -> tuple[float, float]:
    """The П or the width that a mate must keep, for a rotor whose own is `low` … `high`."""
    least, greatest = allowed
    return (high + least, low + greatest) if kind == "inner" else (high - greatest, low - least)


def _merged(
    kind: Rotor, ranges: list[tuple[float, float, str]], width: float, narrowest: float
) -> Iterator[RotorsToMake]:
    # Narrow ranges are merged among themselves, so that they do not narrow the wide ones.
    for wide, least in ((True, width), (False, width / 2)):
        groups: list[tuple[float, float, list[str]]] = []
        for low, high, serial in ranges:
            if (high - low >= width) != wide:
                continue
            if groups and min(groups[-1][1], high) - low >= max(least, narrowest):
                groups[-1] = (low, min(groups[-1][1], high), groups[-1][2])
            else:
                groups.append((low, high, []))
            groups[-1][2].append(serial)
        for low, high, mates in groups:
            yield RotorsToMake(kind, low, high, tuple(sorted(mates)))


def _regrind(
    design: RotorDesign, rotor: Measurement, change: float, mate: str | None
) -> Regrind | None:
    """Grinding lowers an inner rotor's П and raises an outer rotor's. None for the other way."""
    removed = -change if rotor.rotor == "inner" else change
    return Regrind(rotor, change, removed / design.rotors.layer_gain, mate) if removed > 0 else None


def _into_limits(design: RotorDesign, window: Window, rotor: Measurement) -> Regrind | None:
    """Aim at the nominal П, or as near to it as the limits allow.

    Where the nominal pair is not in the window, an inner rotor aims at the window's centre.
    """
    least, greatest = _accepted_range(design, rotor.rotor, rotor.uncertainty + rotor.form_error / 2)
    if least > greatest:
        return None
    target = design.rotors.nominal_pi(rotor.rotor)
    if rotor.rotor == "inner" and not window.min <= design.rotors.gap <= window.max:
        target = design.rotors.pi0 - window.centre
    change = min(max(target, least), greatest) - (rotor.pi_min + rotor.pi_max) / 2
    return _regrind(design, rotor, change, None)


def _for_spare_outers(design: RotorDesign, matching: Pairing) -> Iterator[Regrind]:
    """Grind each spare inner rotor to the window's centre in the largest spare outer rotor."""
    window, outers = matching.window, _waiting_for_a_mate(matching, "outer")
    for inner in _waiting_for_a_mate(matching, "inner"):
        least_pi = _accepted_range(design, "inner", inner.uncertainty)[0]
        for place in reversed(range(len(outers))[-_MATES_TRIED:]):
            pair = RotorPair(inner, outers[place])
            least, greatest = allowed_gaps(window, pair.guard_band)
            room = (greatest - least) - (pair.gap_max - pair.gap_min)
            change = pair.off_centre(window)
            if not matching.rule.ends_fit(pair):
                continue
            if room <= window.width * _NARROWEST_RANGE or inner.pi_min + change < least_pi:
                continue
            if regrind := _regrind(design, inner, change, pair.outer.serial):
                del outers[place]
                yield regrind
                break
