"""What gaps and yields to expect, from a drawing's tolerances or from a measured lot."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.design import RotorDesign, Window
from metrology.errors import InputError
from metrology.geometry.rotor_set import RotorSet
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.gauge_gain import GaugeGain, gauge_gain
from metrology.matching.groups import Yields, best_groups, yields
from metrology.matching.pair import PairRule
from metrology.matching.pairing import usable
from metrology.matching.process import Process, simulate
from metrology.measurement.estimate import likely_form
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message

EXAMPLE_GRADES = (-0.004, -0.002, 0.002, 0.004)  # mm, for a design that lists none
_GROUPS = 8
_LIKELY = (0.135, 99.865)  # percentiles: ± 3 σ of a normal distribution
_MOST_GRADED = 5000  # rotors of each kind; more would only take longer
_LEAST_GAIN = 0.01  # of the motors; a smaller gain is not worth resetting a machine
_LEAST_SLOPE = 0.5  # mm of gap for each mm of a size that is worth shifting
_FORM_SHAPE = 9  # of a gamma distribution: form errors then scatter by a third of their mean
_FORM_ASSUMED = Message(
    "Hand sizes do not show the form errors. The comparison takes them to scatter about the form "
    "that the design states, or else about a quarter of the window."
)
_NO_WIDTH = Message("The widths are not simulated, so the end clearance is left out.")
_NO_FORM = Message(
    "Without a scatter of the teeth these rotors have no form error, so the gauges gain little."
)


@dataclass(frozen=True)
class Shift:
    """Moving the mean of `size` by `by` mm gives `yields`. `by` is 0 where no shift helps."""

    size: str
    by: float
    yields: Yields

    @property
    def helps(self) -> bool:
        """Whether any shift is advised."""
        return self.by != 0


@dataclass(frozen=True)
class GradeGain:
    """Motors from `most` rotors of each kind, one to one, without and with these roller grades."""

    grades: tuple[float, ...]
    in_design: bool
    most: int
    without_grades: int
    with_grades: int
    changes: int


@dataclass(frozen=True, eq=False)
class Forecast:
    """`gaps` holds the least and the greatest gap of each random pair, shape (2, n), in mm.

    `worst` is the least and the greatest gap that can occur. `shares` is each cause's part in the
    variance of the gap, the largest first.
    """

    rule: PairRule
    worst: tuple[float, float]
    gaps: Floats
    yields: Yields
    shares: dict[str, float]
    shift: Shift
    grade_gain: GradeGain
    gauge_gain: GaugeGain
    notes: tuple[str, ...] = ()

    @property
    def likely(self) -> tuple[float, float]:
        """The range that holds 99.73 % of the gaps."""
        low, high = (float(np.percentile(self.gaps[n], _LIKELY[n])) for n in (0, 1))
        return low, high

    @property
    def can_meet_window(self) -> bool:
        """False where even the worst cases both lie on one side of the window."""
        window = self.rule.window
        return self.worst[0] <= window.max and self.worst[1] >= window.min


def from_lot(
    design: RotorDesign,
    parts: Sequence[JudgedPart],
    gauges: tuple[float, float],
    pairs: int,
    seed: int,
) -> Forecast:
    """Draw the next lot, of `pairs` rotors of each kind, from this one with replacement.

    `gauges` holds the U of the inner and of the outer П gauge, in mm.
    """
    rule, rotors = PairRule.of(design), usable(parts)
    inner, outer = map(Stock.of, rotors)
    if rule.problem:
        raise InputError(rule.problem)
    if not (len(inner) and len(outer)):
        raise InputError(
            Message("a forecast needs usable rotors of both kinds. Add the missing file.")
        )
    worst = (float(outer.low.min() - inner.high.max()), float(outer.high.max() - inner.low.min()))
    measured = (inner, outer)
    random = np.random.default_rng(seed)
    drawn = [random.integers(len(side), size=pairs) for side in measured]
    inner, outer = inner[drawn[0]], outer[drawn[1]]
    truth = [_with_likely_forms(design, *each, random) for each in zip(rotors, drawn, strict=True)]
    is_estimated = any(rotor.estimated for side in rotors for rotor in side)
    # П runs round a rotor roughly as a sine, whose variance is an eighth of its range squared.
    form = sum(float(np.mean((side.high - side.low) ** 2)) / 8 for side in (inner, outer))
    spread = {"inner.pi": float(inner.middle.var()), "outer.pi": float(outer.middle.var())}
    now, opening = _yields(inner, outer, rule), _best_opening(inner, outer, rule)
    shift = Shift("inner.pi", -opening, _yields(inner.shifted(-opening), outer, rule))
    return Forecast(
        rule=rule,
        worst=worst,
        gaps=np.array([outer.low - inner.high, outer.high - inner.low]),
        yields=now,
        shares=_shares(spread | {"form": form}),
        shift=_if_it_helps(shift, now, *measured, rule.window),
        grade_gain=_grade_gain(inner, outer, rule),
        gauge_gain=gauge_gain(design, rule, (truth[0], truth[1]), gauges, seed),
        notes=(_FORM_ASSUMED,) * is_estimated,
    )


def _with_likely_forms(
    design: RotorDesign, rotors: Sequence[Measurement], drawn: Ints, random: np.random.Generator
) -> Stock:
    """Return the drawn rotors as they may truly be. Each estimate gets a random form error."""
    stock = Stock.of(rotors)[drawn]
    likely = likely_form(design, rotors[0].rotor) * random.gamma(
        _FORM_SHAPE, 1 / _FORM_SHAPE, len(drawn)
    )
    is_estimated = np.array([rotor.estimated for rotor in rotors])[drawn]
    half = np.where(is_estimated, likely, stock.high - stock.low) / 2
    return replace(stock, low=stock.middle - half, high=stock.middle + half)


def from_tolerances(
    design: RotorDesign, process: Process, gauges: tuple[float, float], pairs: int, seed: int
) -> Forecast:
    """Simulate `pairs` rotors of each kind, as this process would make them. See `from_lot`."""
    notes = (_NO_FORM,) * (not process.scatter) + (_NO_WIDTH,) * bool(design.end_clearance)
    design, nominal = replace(design, end_clearance=None), design.rotors
    worst, middle = process.worst_case(nominal), process.middle(nominal)
    rule = _rule_for(design, middle)
    if rule.problem:
        raise InputError(rule.problem)
    changes, slopes = process.draw(pairs, seed), middle.slopes()
    rotors = simulate(nominal, changes, process.scatter, pairs, seed)
    variances = {key: float(np.var(slopes[key] * change)) for key, change in changes.items()}
    if process.scatter:
        along_a_rotor = (pi.var(axis=1).mean() for pi in (rotors.inner_pi, rotors.outer_pi))
        variances["scatter"] = float(sum(along_a_rotor))

    def shifted(size: str) -> tuple[Shift, PairRule]:
        by, stocks = 0.0, rotors.stocks
        for _ in range(3):  # П is not quite linear in a size
            if not (opening := _best_opening(*stocks, rule)):
                break
            by += opening / slopes[size]
            moved = changes | {size: changes.get(size, np.zeros(pairs)) + by}
            stocks = simulate(nominal, moved, process.scatter, pairs, seed).stocks
        rule_after = _rule_for(design, middle.resized(size, by))
        return Shift(size, by, _yields(*stocks, rule_after)), rule_after

    # The outer pitch radius moves the gap for every tooth form.
    size = max(changes, key=lambda key: variances[key], default="outer.pitch_radius")
    shift, rule_after = shifted(size if abs(slopes[size]) > _LEAST_SLOPE else "outer.pitch_radius")
    if rule_after.window.min > rule.window.min:
        # That shift makes the set bind sooner. This size leaves the least turning gap as it is.
        shift, _ = shifted(f"inner.{nominal.inner.gap_size}")
    now = _yields(*rotors.stocks, rule)
    return Forecast(
        rule=rule,
        worst=worst,
        gaps=rotors.exact_gaps(),
        yields=now,
        shares=_shares(variances),
        shift=_if_it_helps(shift, now, *rotors.stocks, rule.window),
        grade_gain=_grade_gain(*rotors.stocks, rule),
        gauge_gain=gauge_gain(design, rule, rotors.stocks, gauges, seed),
        notes=notes,
    )


def _rule_for(design: RotorDesign, made: RotorSet) -> PairRule:
    """The design's rule, or that of the set as it is made if that one binds sooner."""
    rules = (PairRule.of(design), PairRule.of(replace(design, rotors=made)))
    return max(rules, key=lambda rule: rule.window.min)


def _yields(inner: Stock, outer: Stock, rule: PairRule) -> Yields:
    return yields(inner, outer, rule, best_groups(inner, outer, rule, _GROUPS))


def _shares(variances: dict[str, float]) -> dict[str, float]:
    total = sum(variances.values()) or 1.0
    return {key: variances[key] / total for key in sorted(variances, key=lambda k: -variances[k])}


def _mean_gap(inner: Stock, outer: Stock) -> float:
    return float(outer.middle.mean() - inner.middle.mean())


def _is_off_centre(inner: Stock, outer: Stock, window: Window) -> bool:
    """Whether the mean gap is more than three standard errors from the window's centre."""
    error = math.sqrt(sum(float(side.middle.var()) / len(side) for side in (inner, outer)))
    return abs(_mean_gap(inner, outer) - window.centre) > 3 * error


def _best_opening(inner: Stock, outer: Stock, rule: PairRule) -> float:
    """The change of every gap, in mm, that gives the most pairs one to one.

    Among equals it is the one nearest to centring the mean gap.
    """
    centring = rule.window.centre - _mean_gap(inner, outer)
    tried = centring + rule.window.width * np.linspace(-0.5, 0.5, 21)
    # Where uncertainties differ, their median is near enough to compare shifts, and much quicker.
    inner = replace(inner, uncertainty=np.full(len(inner), np.median(inner.uncertainty)))

    def merit(change: float) -> tuple[int, float]:
        fits = Fits.between(inner, outer.shifted(change), rule).without_grades()
        return len(most_pairs(fits)), -abs(change - centring)

    return float(max([0.0, *tried.tolist()], key=merit))


def _if_it_helps(shift: Shift, now: Yields, inner: Stock, outer: Stock, window: Window) -> Shift:
    """The shift, or no shift where its gain is small or may be chance.

    `inner` and `outer` are the rotors from which the process is known. Among n of them, some shift
    gains up to about 1/√n of the motors by chance. So a process that is not clearly off centre
    must gain more than twice that.
    """
    one_to_one = shift.yields.one_to_one - now.one_to_one
    gain = max(one_to_one, shift.yields.random - now.random)
    by_chance = now.most / math.sqrt(min(now.most, len(inner), len(outer)))
    beyond_chance = _is_off_centre(inner, outer, window) or one_to_one > 2 * by_chance
    if beyond_chance and one_to_one >= 0 and gain >= _LEAST_GAIN * now.most:
        return shift
    return Shift(shift.size, 0.0, now)


def _grade_gain(inner: Stock, outer: Stock, rule: PairRule) -> GradeGain:
    graded = replace(rule, roller_grades=rule.roller_grades or EXAMPLE_GRADES)
    some = np.arange(min(len(inner), _MOST_GRADED))
    fits = Fits.between(inner[some], outer[some], graded)
    pairs = most_pairs(fits)
    return GradeGain(
        grades=graded.roller_grades,
        in_design=bool(rule.roller_grades),
        most=len(some),
        without_grades=len(most_pairs(fits.without_grades())),
        with_grades=len(pairs),
        changes=int(np.sum(~fits.as_fitted(pairs.inner, pairs.outer))),
    )
