"""A window and limits to start from, for a designer who has only the drawing."""

import math
from dataclasses import dataclass

from metrology.analysis.least_gap import least_gap
from metrology.design import Limits, RotorDesign, Window
from metrology.geometry.rotor_set import Rotor
from metrology.matching.pair import PairRule, guard_band
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message

USUAL_WINDOW = Window(0.02, 0.07)


def suggested_window(design: RotorDesign) -> Window:
    """Return the usual window, moved up as far as heat, oil and turning need."""
    needed = [USUAL_WINDOW.min, least_gap(design).window_start, least_turning_gap(design.rotors)]
    start = math.ceil(1000 * max(filter(math.isfinite, needed)) - 1e-6) / 1000
    return Window(start, round(start + USUAL_WINDOW.width, 3))


@dataclass(frozen=True)
class SuggestedLimits:
    """Limits of П and of form for each rotor, and the sentences that explain them."""

    limits: dict[Rotor, Limits]
    reason: str


def suggested_limits(
    design: RotorDesign, uncertainty: tuple[float, float]
) -> SuggestedLimits | None:
    """Return limits for a plant that pairs its rotors. None if the window leaves no room.

    `uncertainty` is the U of an inner and of an outer rotor, in mm.
    """
    window, guard = PairRule.of(design).window, guard_band(*uncertainty)
    form = math.floor(1000 * (window.width - 2 * guard) / 2 + 1e-6) / 1000
    if form <= 0:
        return None
    middles: dict[Rotor, float] = {
        "inner": design.rotors.pi0 - window.centre,
        "outer": design.rotors.pi0,
    }
    limits = {
        kind: Limits(round(middle - window.width, 3), round(middle + window.width, 3), form)
        for kind, middle in middles.items()
    }
    reason = Message(
        "Pairing makes up for size. So П may lie one window's width ({width:g} µm) to each side of "
        "the value that puts the gap in the middle of the window. Pairing cannot make up for form: "
        "the two form errors share the window, after a guard band of {guard:.1f} µm at each end.",
        width=round(1000 * window.width, 1),
        guard=1000 * guard,
    )
    return SuggestedLimits(limits, reason)
