"""What limits the yield of a lot, and the window and the shift that would raise it."""

import numpy as np

from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.matching.fit import Stock
from metrology.matching.pair import PairRule
from metrology.matching.window_advice import (
    BENCH_TESTED_GAP,
    PairCounter,
    WindowAdvice,
    diameter_changes,
)
from metrology.matching.yield_limit import YieldLimit
from metrology.message import Message, joined
from reports.document.content import Plot, Rule, Series

_CAUSES = {
    "form": Message(
        "Form limits the yield: the rotors are too uneven for the window, and no size of rotor "
        "mends that."
    ),
    "offset": Message("An offset limits the yield: one kind of rotor is too large or too small."),
    "spread": Message("The spread of П limits the yield: too many rotors are far from any mate."),
    "width": Message("Width limits the yield: rotors fail in width, or it has not been measured."),
}
_POINTS = 25


def limit_text(limit: YieldLimit) -> str:
    """Return the cause as one sentence."""
    return _CAUSES.get(limit.cause) or Message(
        "The count limits the yield. Inner rotors: {inner}; outer rotors: {outer}.",
        inner=limit.rotors[0],
        outer=limit.rotors[1],
    )


def _changes_text(rotors: RotorSet, kind: Rotor, shift: float) -> str:
    changes = diameter_changes(rotors, kind, shift).items()
    return joined(
        [Message("{size} {change:+.3f} mm", size=label, change=by) for label, by in changes]
    )


def advice_texts(rotors: RotorSet, rule: PairRule, advice: WindowAdvice) -> list[str]:
    """Return the advice, what a machinist must set for it, and any caution."""
    texts: list[str] = [
        Message(
            "With the outer П changed by {shift:+.3f} mm, the window {low:g} … {high:g} would give "
            "{motors} of the {most} possible motors. No narrower window was found to give 95 %.",
            shift=advice.shift,
            low=rule.window.min,
            high=advice.gap_max,
            motors=advice.motors,
            most=advice.most,
        )
    ]
    shift = advice.shift if advice.centred_shift is None else advice.centred_shift
    if advice.centred_shift is not None:
        text = Message(
            "The present window is wide enough. To centre the lot in it, change the outer П by "
            "{shift:+.3f} mm.",
            shift=shift,
        )
        texts.append(text)
    if shift:
        text = Message(
            "To get that shift, change either the outer rotor ({outer}) or the inner rotor "
            "({inner}). Move that rotor's limits of П with it.",
            outer=_changes_text(rotors, "outer", shift),
            inner=_changes_text(rotors, "inner", shift),
        )
        texts.append(text)
    if advice.gap_max > max(BENCH_TESTED_GAP, rule.window.max):
        text = Message(
            "That window passes {gap:g} mm, the largest gap at which the tested PRG-22 lost no "
            "efficiency. Do not use it without a bench test.",
            gap=BENCH_TESTED_GAP,
        )
        texts.append(text)
    elif advice.centred_shift is None:
        text = Message(
            "The tested PRG-22 lost no efficiency up to a gap of {gap:g} mm. A wider window is "
            "still your designer's decision.",
            gap=BENCH_TESTED_GAP,
        )
        texts.append(text)
    return texts


def yield_plot(rule: PairRule, stocks: tuple[Stock, Stock], advice: WindowAdvice) -> Plot:
    """Return the share of the motors against the largest gap, as the rotors are and shifted."""
    window, counter = rule.window, PairCounter(*stocks, rule.window.min)
    ends = np.linspace(
        window.centre, window.min + 1.3 * (max(advice.gap_max, window.max) - window.min), _POINTS
    )

    def shares(shift: float) -> list[float]:
        return [100 * counter.share(end, shift) for end in ends.tolist()]

    series = [Series("line", ends, shares(0.0), "blue", Message("as they are"))]
    if advice.shift:
        label = Message("outer П {shift:+.3f}", shift=advice.shift)
        series.append(Series("line", ends, shares(advice.shift), "green", label))
    rules = [Rule("x", window.max, Message("window")), Rule("y", 95, "95 %", "grey")]
    if ends[-1] > BENCH_TESTED_GAP:
        rules.append(Rule("x", BENCH_TESTED_GAP, Message("end of the bench tests"), "orange"))
    title = Message("Yield by П, with the fitted rollers")
    return Plot(title, Message("Largest gap, mm"), Message("motors, %"), series, rules)
