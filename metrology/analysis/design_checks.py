"""What is wrong with a design that can be made, but may not work."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from metrology.analysis.least_gap import least_gap
from metrology.design import EPSILON, RotorDesign
from metrology.matching.pair import PairRule
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message

WarningKind = Literal[
    "no-window",
    "narrowed-window",
    "nominal-binds",
    "interference",
    "neighbour-teeth",
    "nominal-outside-window",
    "heat-and-oil",
]


@dataclass(frozen=True)
class DesignWarning:
    """`kind` is for a program. `text` is a sentence for a reader, which can be translated."""

    kind: WarningKind
    text: str


def design_warnings(design: RotorDesign) -> list[DesignWarning]:
    """Every warning about a design, those on whether it turns first."""
    return [*turning_warnings(design), *_seating_warnings(design), *_window_warnings(design)]


def turning_warnings(design: RotorDesign) -> Iterator[DesignWarning]:
    """The warnings that a set of this design binds where the design allows it to be."""
    least = least_turning_gap(design.rotors)
    rule = PairRule.of(design)
    for note in rule.notes:
        yield DesignWarning("no-window" if rule.problem else "narrowed-window", note)
    if design.rotors.gap < least - EPSILON:
        text = Message(
            "Rotors of the nominal sizes bind: their gap of {gap:.4f} mm is below the least "
            "turning gap of {least:.4f} mm.",
            gap=design.rotors.gap,
            least=least,
        )
        yield DesignWarning("nominal-binds", text)


def _seating_warnings(design: RotorDesign) -> Iterator[DesignWarning]:
    rotors = design.rotors
    for pair, gap in enumerate(rotors.pair_gaps, 1):
        if gap < -EPSILON:
            text = Message(
                "Pair {pair} interferes by {depth:.4f} mm with a tooth seated.",
                pair=pair,
                depth=-gap,
            )
            yield DesignWarning("interference", text)
    if rotors.neighbour_gap < -EPSILON:
        text = Message(
            "The seat rollers strike the neighbouring teeth by {depth:.4f} mm.",
            depth=-rotors.neighbour_gap,
        )
        yield DesignWarning("neighbour-teeth", text)


def _window_warnings(design: RotorDesign) -> Iterator[DesignWarning]:
    window, needed = design.gap, least_gap(design)
    if not window.min - EPSILON <= design.rotors.gap <= window.max + EPSILON:
        text = Message("The nominal gap is outside the window {window}.", window=str(window))
        yield DesignWarning("nominal-outside-window", text)
    if window.min < needed.window_start:
        text = Message(
            "The window starts below the {least:.4f} mm that heat and oil need.", least=needed.total
        )
        yield DesignWarning("heat-and-oil", text)
