"""What the П gauges would gain over hand sizes, by pairing one simulated lot in both ways."""

from dataclasses import dataclass, replace

import numpy as np

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.matching.choosing import choose
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import PairRule
from metrology.measurement.estimate import hand_budget, model_of
from metrology.measurement.uncertainty import COVERAGE

_MOST = 1000  # rotors of each kind; more would only take longer
_USUAL_GAUGE = 0.004  # mm: the U of a П gauge, for a design that states none


@dataclass(frozen=True)
class Outcome:
    """The pairs that one way of measuring gives, and how many of them are truly in the window."""

    built: int
    in_window: int


@dataclass(frozen=True)
class GaugeGain:
    """The outcomes from `most` rotors of each kind. The uncertainties are (inner, outer), in mm."""

    most: int
    by_hand: Outcome
    by_gauge: Outcome
    hand_uncertainty: tuple[float, float]
    gauge_uncertainty: tuple[float, float]


def gauge_gain(
    design: RotorDesign,
    rule: PairRule,
    stocks: tuple[Stock, Stock],
    gauge_uncertainty: tuple[float, float],
    seed: int,
) -> GaugeGain:
    """Take the stocks as the true rotors, and measure each in both ways with a random error.

    By hand, every position is read, and pairing allows for the form that the design states.
    """
    random, some = np.random.default_rng([seed, 2]), np.arange(min(*map(len, stocks), _MOST))
    inner, outer = (replace(one[some], uncertainty=np.zeros(len(some))) for one in stocks)
    truth = Fits.between(inner, outer, rule)

    def outcome(seen: list[Stock], uncertainties: tuple[float, float]) -> Outcome:
        measured = []
        for stock, uncertainty in zip(seen, uncertainties, strict=True):
            error = random.normal(0, uncertainty / COVERAGE, len(some))
            measured.append(
                replace(stock.shifted(error), uncertainty=np.full(len(some), uncertainty))
            )
        fits = Fits.between(measured[0], measured[1], rule).without_grades()
        most = most_pairs(fits)
        chosen = choose(fits, most, len(most))
        return Outcome(len(most), int(truth.as_fitted(chosen.inner, chosen.outer).sum()))

    estimates = []
    for kind, stock in zip(ROTORS, (inner, outer), strict=True):
        half = (design.hand.form(kind) or 0.0) / 2
        estimates.append(replace(stock, low=stock.middle - half, high=stock.middle + half))
    by_hand = _hand_uncertainty(design, "inner"), _hand_uncertainty(design, "outer")
    by_gauge = gauge_uncertainty[0] or _USUAL_GAUGE, gauge_uncertainty[1] or _USUAL_GAUGE
    outcomes = outcome(estimates, by_hand), outcome([inner, outer], by_gauge)
    return GaugeGain(len(some), *outcomes, by_hand, by_gauge)


def _hand_uncertainty(design: RotorDesign, kind: Rotor) -> float:
    every = {size.name: [size.nominal] * size.positions for size in model_of(design, kind).sizes}
    return hand_budget(design, kind, every).expanded
