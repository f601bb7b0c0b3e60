"""The most pairs that a stock of rotors can make, centred in the gap window."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from metrology.design import Window
from metrology.geometry.rotor_set import ROTORS
from metrology.matching.fit import intervals
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.verdict import Part


@dataclass(frozen=True, slots=True)
class Pair:
    inner: Measurement
    outer: Measurement

    @property
    def gap_min(self) -> float:
        return self.outer.pi_min - self.inner.pi_max

    @property
    def gap_max(self) -> float:
        return self.outer.pi_max - self.inner.pi_min


@dataclass(frozen=True, slots=True)
class Leftover:
    part: Part
    reason: str


@dataclass(frozen=True)
class Matching:
    window: Window
    pairs: tuple[Pair, ...]
    unmatched: tuple[Leftover, ...]


def match(parts: Sequence[Part], window: Window) -> Matching:
    from scipy.optimize import linear_sum_assignment

    parts = sorted(parts, key=lambda part: part.measurement.serial)
    inner, outer = (
        [p.measurement for p in parts if p.usable and p.measurement.rotor == rotor]
        for rotor in ROTORS
    )
    admits, occupies = intervals(inner, outer, window)
    fits = (admits.low[:, None] <= occupies.low) & (occupies.high <= admits.high[:, None])
    cost = ((occupies.middle - admits.middle[:, None]) / window.width) ** 2
    rows, columns = linear_sum_assignment(np.where(fits, cost, len(parts)))
    pairs = tuple(Pair(inner[i], outer[j]) for i, j in zip(rows, columns, strict=True) if fits[i, j])
    used = {rotor.serial for pair in pairs for rotor in (pair.inner, pair.outer)}
    unmatched = tuple(
        Leftover(part, Message("no free rotor fits it") if part.usable else part.reasons[0])
        for part in parts
        if part.measurement.serial not in used
    )
    return Matching(window, pairs, unmatched)
