"""What gaps and yields to expect, from a drawing's tolerances or from a measured lot."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce

import numpy as np

from metrology.arrays import Floats, Points
from metrology.design import Design, Window
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth, far_gaps, roller_numbers, tooth_numbers
from metrology.geometry.rotor_set import RotorSet
from metrology.geometry.surface import Patches
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.groups import Yields, best_groups, yields
from metrology.matching.pair import PairRule

_GROUPS = 8
_LIKELY = (0.135, 99.865)  # percentiles: ± 3 σ of a normal distribution
_CONTACTS_AT_ONCE = 200_000


@dataclass(frozen=True, eq=False)
class Forecast:
    """`gaps` holds the least and greatest gap of each random pair, shape (2, n). `shares` is each
    cause's part in the gap's variance. Moving the size `lever` by `shift` gives `shifted`."""

    worst: tuple[float, float]
    gaps: Floats
    yields: Yields
    shares: dict[str, float]
    lever: str
    shift: float
    shifted: Yields

    @property
    def likely(self) -> tuple[float, float]:
        low, high = (float(np.percentile(self.gaps[n], _LIKELY[n])) for n in (0, 1))
        return low, high


@dataclass(frozen=True)
class Process:
    """`tolerances` are the deviations allowed to each size; `scatter` is the radius within which
    each tooth's centre lies. Sizes are uniform, or normal with ± 3 σ filling the tolerance."""

    tolerances: Mapping[str, tuple[float, float]]
    scatter: float = 0.0
    uniform: bool = False


def _yields(inner: Stock, outer: Stock, window: Window) -> Yields:
    return yields(inner, outer, window, best_groups(inner, outer, window, _GROUPS))


def _best_opening(inner: Stock, outer: Stock, window: Window) -> float:
    """The change of every gap that gives the most pairs one to one, and then at random."""
    centring = window.centre - float(outer.middle.mean() - inner.middle.mean())
    tried = centring + window.width * np.linspace(-0.5, 0.5, 21)

    def merit(change: float) -> tuple[int, int]:
        fits, drawn = (
            Fits.between(inner, outer.shifted(change), PairRule(window)),
            np.arange(len(inner)),
        )
        return len(most_pairs(fits)), int(fits.as_fitted(drawn, drawn).sum())

    return float(max([0.0, *tried.tolist()], key=merit))


def _shares(variances: dict[str, float]) -> dict[str, float]:
    total = sum(variances.values()) or 1.0
    return {key: variances[key] / total for key in sorted(variances, key=lambda k: -variances[k])}


def from_lot(inner: Stock, outer: Stock, window: Window, pairs: int, seed: int) -> Forecast:
    """Draw the next lot from this one, with replacement."""
    if not (len(inner) and len(outer)):
        raise InputError("a forecast needs usable rotors of both kinds. Add the missing file.")
    worst = (float(outer.low.min() - inner.high.max()), float(outer.high.max() - inner.low.min()))
    random = np.random.default_rng(seed)
    inner, outer = (
        Stock(side.low[drawn], side.high[drawn], side.uncertainty[drawn])
        for side in (inner, outer)
        for drawn in [random.integers(len(side), size=pairs)]
    )
    # П runs round a rotor roughly as a sine, whose variance is an eighth of its range squared.
    form = sum(float(np.mean((side.high - side.low) ** 2)) / 8 for side in (inner, outer))
    spread = {"inner.pi": float(inner.middle.var()), "outer.pi": float(outer.middle.var())}
    opening = _best_opening(inner, outer, window)
    return Forecast(
        worst=worst,
        gaps=np.array([outer.low - inner.high, outer.high - inner.low]),
        yields=_yields(inner, outer, window),
        shares=_shares(spread | {"form": form}),
        lever="inner.pi",
        shift=-opening,
        shifted=_yields(inner.shifted(-opening), outer, window),
    )


def from_tolerances(design: Design, process: Process, pairs: int, seed: int) -> Forecast:
    nominal, window = design.rotors, design.gap
    worst = _worst_case(nominal, process)
    middle = _resized(nominal, {key: sum(ends) / 2 for key, ends in process.tolerances.items()})
    slopes = middle.slopes()
    changes = _draw_sizes(process, pairs, np.random.default_rng(seed))
    teeth, rollers = _rotors(nominal, changes, process.scatter, pairs, seed)
    (inner, inner_pi), (outer, outer_pi) = _stocks(nominal, teeth, rollers)
    variances = {key: float(np.var(slopes[key] * change)) for key, change in changes.items()}
    if process.scatter:
        variances["scatter"] = float(inner_pi.var(axis=1).mean() + outer_pi.var(axis=1).mean())
    # The outer pitch radius is the one size that moves the gap for every tooth form.
    lever = max(changes, key=lambda key: variances[key], default="outer.pitch_radius")
    lever = lever if abs(slopes[lever]) > 0.5 else "outer.pitch_radius"
    shift, moved = 0.0, (inner, outer)
    for _ in range(3):  # П is not quite linear in a size
        shift += _best_opening(*moved, window) / slopes[lever]
        again = changes | {lever: changes.get(lever, np.zeros(pairs)) + shift}
        first, second = _stocks(nominal, *_rotors(nominal, again, process.scatter, pairs, seed))
        moved = (first[0], second[0])
    return Forecast(
        worst=worst,
        gaps=_exact_gaps(teeth, rollers),
        yields=_yields(inner, outer, window),
        shares=_shares(variances),
        lever=lever,
        shift=shift,
        shifted=_yields(*moved, window),
    )


def _resized(rotors: RotorSet, changes: Mapping[str, float]) -> RotorSet:
    return reduce(lambda result, change: result.resized(*change), changes.items(), rotors)


def _worst_case(nominal: RotorSet, process: Process) -> tuple[float, float]:
    """The corners of the tolerances, widened by the most that scatter can add."""
    if unknown := process.tolerances.keys() - nominal.sizes().keys():
        raise InputError(
            f"{min(unknown)}: not a size of this design. Use {', '.join(nominal.sizes())}."
        )
    gaps = []
    for corner in itertools.product(*([(0.0, *ends) for ends in process.tolerances.values()])):
        changes = dict(zip(process.tolerances, corner, strict=True))
        rotors = _resized(nominal, changes)
        try:
            rotors.check()
        except InputError as error:
            raise error.at("at the edge of the tolerances") from None
        if all(changes[key] in ends for key, ends in process.tolerances.items()):
            # The inner rotor's two centres act in full, and the rollers' as a layer of metal.
            reach = process.scatter * (2 + rotors.layer_gain)
            gaps += [rotors.gap - reach, rotors.gap + reach]
    return float(min(gaps)), float(max(gaps))


def _draw_sizes(process: Process, count: int, random: np.random.Generator) -> dict[str, Floats]:
    changes = {}
    for key, (low, high) in sorted(process.tolerances.items()):
        spread = random.uniform(-3, 3, count) if process.uniform else random.standard_normal(count)
        changes[key] = (low + high) / 2 + (high - low) / 6 * np.clip(spread, -3, 3)
    return changes


def scattered(radius: float, teeth: int, count: int, random: np.random.Generator) -> Points:
    """Panchenko's scatter: radially r k1, sideways r √(1 − k1²) k2, with k1, k2 uniform in ±1."""
    k1, k2 = random.uniform(-1, 1, (2, count, teeth))
    outward = np.exp(2j * np.pi * np.arange(teeth) / teeth)
    return np.asarray(radius * (k1 + 1j * np.sqrt(1 - k1**2) * k2) * outward)


def _rotors(
    nominal: RotorSet, changes: dict[str, Floats], scatter: float, count: int, seed: int
) -> tuple[Teeth, Rollers]:
    random, z1 = np.random.default_rng([seed, 1]), nominal.inner.teeth
    sets = [
        _resized(nominal, {key: float(v[n]) for key, v in changes.items()}) for n in range(count)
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
    rings = [rotors.nominal_rollers() for rotors in sets]
    centre = np.array([ring.centre for ring in rings])
    return (
        teeth.moved(1, scattered(scatter, z1, count, random)[:, tooth_numbers(z1)]),
        Rollers(
            centre + scattered(scatter, z1 + 1, count, random)[:, roller_numbers(z1 + 1)],
            np.array([ring.radius for ring in rings]),
        ),
    )


def _falls_through() -> InputError:
    return InputError("with these tolerances a tooth falls between the rollers. Narrow them.")


def _stocks(nominal: RotorSet, teeth: Teeth, rollers: Rollers) -> list[tuple[Stock, Floats]]:
    sides = (nominal.inner_pi(teeth)[0], nominal.outer_pi(rollers)[0])
    if any(np.isnan(pi).any() for pi in sides):
        raise _falls_through()
    return [(Stock(pi.min(axis=1), pi.max(axis=1), np.zeros(len(pi))), pi) for pi in sides]


def _exact_gaps(teeth: Teeth, rollers: Rollers) -> Floats:
    """Each inner rotor in its own outer rotor, every tooth in every pocket."""
    count, z1 = teeth.marks.shape[:2]
    step, extremes = max(1, _CONTACTS_AT_ONCE // (4 * z1 * z1)), []
    for start in range(0, count, step):
        some = slice(start, start + step)
        pockets = Rollers(rollers.centre[some, None], rollers.radius[some, None])
        gaps = far_gaps(teeth[some, :, None], pockets).min(axis=-1)
        extremes.append([gaps.min(axis=(1, 2)), gaps.max(axis=(1, 2))])
    result = np.concatenate(extremes, axis=1)
    if np.isnan(result).any():
        raise _falls_through()
    return result
