"""What a user must know about a gauge that can be built, but is not all that it should be."""

from gauges.patented.budget import BUDGET_LIMIT
from gauges.patented.layout import Layout
from gauges.patented.working_parts import GAUGE_NAMES
from metrology.design import Window
from metrology.message import Message, led_by

_SHARE_OF_WINDOW = 0.1  # the usual rule for a gauge and the tolerance that it checks


def shortfalls(layout: Layout) -> list[str]:
    """Return a sentence on each shortfall, led by the gauge's name. Most designs have none."""
    sentences = []
    if not layout.budget.within_limit:
        sentences.append(
            Message(
                "even with the finest tolerances it may err by {error:.1f} µm, which is over the "
                "limit of {limit:g} µm. The larger figure goes into each rotor's uncertainty.",
                error=1000 * layout.budget.total,
                limit=1000 * BUDGET_LIMIT,
            )
        )
    if not layout.working.turns_in_place:
        sentences.append(
            Message("there is no room to turn the rotor. Lift it to the next position.")
        )
    if not layout.working.holds_loose_rollers:
        sentences.append(
            Message("the slot in the plate is nearly as wide as a roller. Hold loose rollers in.")
        )
    if not layout.has_latch:
        sentences.append(Message("the slide opens too little for a latch. Hold it open by hand."))
    if not layout.heights.riser:
        sentences.append(
            Message("the rotor is too thin for a second height, so there is no riser.")
        )
    return [led_by(GAUGE_NAMES[layout.rotor], text) for text in sentences]


def window_shortfalls(layout: Layout, window: Window) -> list[str]:
    """A warning if the gauge is too coarse for the gap window."""
    if layout.budget.total <= _SHARE_OF_WINDOW * window.width:
        return []
    coarse = Message(
        "it may err by {error:.1f} µm, which is more than a tenth of the gap window. Few pairs "
        "will be proved to fit. Widen the window, or measure on a CMM.",
        error=1000 * layout.budget.total,
    )
    return [led_by(GAUGE_NAMES[layout.rotor], coarse)]
