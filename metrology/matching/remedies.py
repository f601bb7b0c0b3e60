"""What would clear the leftovers: rotors to make, or rotors to regrind."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from metrology.design import Design, Window
from metrology.geometry.rotor_set import Rotor
from metrology.matching.pair import Pair
from metrology.matching.pairing import Matching
from metrology.measurement import Measurement

_NEAREST = 30  # mates tried for each regrind


@dataclass(frozen=True)
class Order:
    """Make one rotor of this kind, within this П at every position, for each of `mates`."""

    rotor: Rotor
    pi_min: float
    pi_max: float
    mates: tuple[str, ...]


@dataclass(frozen=True)
class Regrind:
    """Change this rotor's П by `change`, by taking `metal` off its whole profile."""

    rotor: Measurement
    change: float
    metal: float
    mate: str | None = None


def _bounds(design: Design, rotor: Rotor, guard: float) -> tuple[float, float]:
    """The П within which a rotor is accepted."""
    limits = design.of(rotor).limits
    return (limits.pi_min or -math.inf) + guard, (limits.pi_max or math.inf) - guard


def _wanting(matching: Matching, rotor: Rotor) -> list[Measurement]:
    left = (entry.part.measurement for entry in matching.unmatched if entry.wants_mate)
    return sorted((m for m in left if m.rotor == rotor), key=lambda m: m.pi_min + m.pi_max)


def _mate_range(rotor: Measurement, window: Window, guard: float) -> tuple[float, float]:
    if rotor.rotor == "inner":
        return rotor.pi_max + window.min + guard, rotor.pi_min + window.max - guard
    return rotor.pi_max - window.max + guard, rotor.pi_min - window.min - guard


def orders(design: Design, matching: Matching) -> list[Order]:
    """Few orders, each as wide as a third of the window where its mates allow."""
    everyone = [m for pair in matching.pairs for m in (pair.inner, pair.outer)]
    everyone += [entry.part.measurement for entry in matching.unmatched]
    found = []
    sides: tuple[tuple[Rotor, Rotor], ...] = (("outer", "inner"), ("inner", "outer"))
    for make, mate in sides:
        known = sorted(m.uncertainty for m in [m for m in everyone if m.rotor == make] or everyone)
        expected = known[len(known) // 2] if known else 0.0
        least, most = _bounds(design, make, expected)
        ranges = []
        for rotor in _wanting(matching, mate):
            low, high = _mate_range(rotor, matching.window, math.hypot(rotor.uncertainty, expected))
            # Rounded inwards to the figures that are printed.
            low, high = (
                math.ceil(max(low, least) * 1e4) / 1e4,
                math.floor(min(high, most) * 1e4) / 1e4,
            )
            if high - low >= matching.window.width / 10:
                ranges.append((low, high, rotor.serial))
        found += list(_merged(make, sorted(ranges), matching.window.width / 3))
    return found


def _merged(make: Rotor, ranges: list[tuple[float, float, str]], width: float) -> Iterator[Order]:
    # Narrow ranges are merged among themselves, so that they do not pinch the wide ones.
    for wide, least in ((True, width), (False, width / 2)):
        groups: list[tuple[float, float, list[str]]] = []
        for low, high, serial in ranges:
            if (high - low >= width) != wide:
                continue
            if groups and min(groups[-1][1], high) - low >= least:
                groups[-1] = (low, min(groups[-1][1], high), groups[-1][2])
            else:
                groups.append((low, high, []))
            groups[-1][2].append(serial)
        yield from (Order(make, low, high, tuple(sorted(mates))) for low, high, mates in groups)


def regrinds(design: Design, matching: Matching) -> list[Regrind]:
    """Rotors marked for rework, and inner rotors that are too full for a spare outer one."""
    found = [
        regrind
        for entry in matching.unmatched
        if entry.part.verdict == "rework"
        and (regrind := _into_limits(design, entry.part.measurement))
    ]
    window, outers = matching.window, _wanting(matching, "outer")
    for inner in _wanting(matching, "inner"):
        least = _bounds(design, "inner", inner.uncertainty)[0]
        for n in range(len(outers) - 1, max(len(outers) - _NEAREST, 0) - 1, -1):
            pair = Pair(inner, outers[n])
            slack = window.width - (pair.gap_max - pair.gap_min) - 2 * pair.guard_band
            change = pair.off_centre(window)
            if slack > window.width / 10 and change < 0 and inner.pi_min + change >= least:
                found.append(
                    Regrind(
                        inner, change, abs(change) / design.rotors.layer_gain, outers.pop(n).serial
                    )
                )
                break
    return found


def _into_limits(design: Design, rotor: Measurement) -> Regrind | None:
    """Aim at the nominal П, or as near to it as the limits allow."""
    least, most = _bounds(design, rotor.rotor, rotor.uncertainty + rotor.form_error / 2)
    if least > most:
        return None
    target = min(max(design.rotors.nominal_pi(rotor.rotor), least), most)
    change = target - (rotor.pi_min + rotor.pi_max) / 2
    return Regrind(rotor, change, abs(change) / design.rotors.layer_gain)
