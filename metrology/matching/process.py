"""Simulated rotors from a process that keeps a drawing's tolerances."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth, far_gaps, roller_numbers, tooth_numbers
from metrology.geometry.rotor_set import RotorSet
from metrology.geometry.surface import Patches
from metrology.matching.fit import Stock
from metrology.message import Message

_CONTACTS_AT_ONCE = 200_000


@dataclass(frozen=True)
class Process:
    """How rotors are made. Lengths are in mm.

    `tolerances` are the deviations allowed to each size. Sizes are uniform, or normal with ± 3 σ
    filling the tolerance. `scatter` is the radius within which each tooth's centre lies.
    """

    tolerances: Mapping[str, tuple[float, float]]
    scatter: float = 0.0
    uniform: bool = False

    def middle(self, nominal: RotorSet) -> RotorSet:
        """The set with every size in the middle of its tolerance."""
        return _resized(nominal, {key: sum(ends) / 2 for key, ends in self.tolerances.items()})

    def worst_case(self, nominal: RotorSet) -> tuple[float, float]:
        """The least and the greatest gap: the corners of the tolerances, and the most scatter."""
        if unknown := self.tolerances.keys() - nominal.sizes().keys():
            raise InputError(
                Message(
                    "{size}: not a size of this design. Use {sizes}.",
                    size=min(unknown),
                    sizes=", ".join(nominal.sizes()),
                )
            )
        gaps = []
        for corner in itertools.product(*((0.0, *ends) for ends in self.tolerances.values())):
            changes = dict(zip(self.tolerances, corner, strict=True))
            rotors = _resized(nominal, changes)
            try:
                rotors.check()
            except InputError as error:
                raise error.at(Message("at the edge of the tolerances")) from None
            if all(changes[key] in ends for key, ends in self.tolerances.items()):
                # The inner rotor's two centres act in full, and the rollers' as a layer of metal.
                by_scatter = self.scatter * (2 + rotors.layer_gain)
                gaps += [rotors.gap - by_scatter, rotors.gap + by_scatter]
        return float(min(gaps)), float(max(gaps))

    def draw(self, count: int, seed: int) -> dict[str, Floats]:
        """For each size with a tolerance, its deviation in each of `count` sets."""
        random, changes = np.random.default_rng(seed), {}
        for key, (low, high) in sorted(self.tolerances.items()):
            sigmas = random.uniform(-3, 3, count) if self.uniform else random.standard_normal(count)
            changes[key] = (low + high) / 2 + (high - low) / 6 * np.clip(sigmas, -3, 3)
        return changes


@dataclass(frozen=True, eq=False)
class SimulatedRotors:
    """As many inner as outer rotors, with П by rotor and position."""

    teeth: Teeth
    rollers: Rollers
    inner_pi: Floats
    outer_pi: Floats

    @property
    def stocks(self) -> tuple[Stock, Stock]:
        """The inner and the outer rotors, as a gauge without error would measure them."""
        inner, outer = (
            Stock(pi.min(axis=1), pi.max(axis=1), np.zeros(len(pi)))
            for pi in (self.inner_pi, self.outer_pi)
        )
        return inner, outer

    def exact_gaps(self) -> Floats:
        """The least and the greatest gap of each inner rotor in its own outer one. Shape (2, n)."""
        count, z1 = self.inner_pi.shape
        step, extremes = max(1, _CONTACTS_AT_ONCE // (4 * z1 * z1)), []
        for start in range(0, count, step):
            some = slice(start, start + step)
            pockets = Rollers(self.rollers.centre[some, None], self.rollers.radius[some, None])
            gaps = far_gaps(self.teeth[some, :, None], pockets).min(axis=-1)
            extremes.append([gaps.min(axis=(1, 2)), gaps.max(axis=(1, 2))])
        return _seated(np.concatenate(extremes, axis=1))


def simulate(
    nominal: RotorSet, changes: Mapping[str, Floats], scatter: float, count: int, seed: int
) -> SimulatedRotors:
    """`count` sets with these deviations of their sizes, and with scattered centres."""
    random, z1 = np.random.default_rng([seed, 1]), nominal.inner.teeth
    sets = [
        _resized(nominal, {key: float(change[n]) for key, change in changes.items()})
        for n in range(count)
    ]
    try:
        made = [RotorSet(rotors.inner, nominal.outer).nominal_teeth() for rotors in sets]
    except ValueError:
        raise _falls_through() from None
    surface = Patches(
        np.array([teeth.surface.point for teeth in made]),
        np.array([teeth.surface.normal for teeth in made]),
        np.array([teeth.surface.curvature for teeth in made]),
    )
    teeth = Teeth(surface, np.array([teeth.marks for teeth in made]))
    teeth = teeth.moved(1, scattered(scatter, z1, count, random)[:, tooth_numbers(z1)])
    rings = [rotors.nominal_rollers() for rotors in sets]
    offsets = scattered(scatter, z1 + 1, count, random)[:, roller_numbers(z1 + 1)]
    rollers = Rollers(
        np.array([ring.centre for ring in rings]) + offsets,
        np.array([ring.radius for ring in rings]),
    )
    inner_pi, outer_pi = nominal.inner_pi(teeth)[0], nominal.outer_pi(rollers)[0]
    return SimulatedRotors(teeth, rollers, _seated(inner_pi), _seated(outer_pi))


def scattered(radius: float, teeth: int, count: int, random: np.random.Generator) -> Points:
    """Panchenko's scatter: radially r k1, sideways r √(1 − k1²) k2, with k1, k2 uniform in ±1."""
    k1, k2 = random.uniform(-1, 1, (2, count, teeth))
    outward = np.exp(2j * np.pi * np.arange(teeth) / teeth)
    return np.asarray(radius * (k1 + 1j * np.sqrt(1 - k1**2) * k2) * outward)


def _resized(rotors: RotorSet, changes: Mapping[str, float]) -> RotorSet:
    return reduce(lambda result, change: result.resized(*change), changes.items(), rotors)


def _seated(lengths: Floats) -> Floats:
    """The same lengths, once it is checked that every tooth found its seat."""
    if np.isnan(lengths).any():
        raise _falls_through()
    return lengths


def _falls_through() -> InputError:
    return InputError(
        Message("with these tolerances a tooth falls between the rollers. Narrow them.")
    )
