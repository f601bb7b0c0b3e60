"""The report of a virtual assembly."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from metrology.analysis.assembly import Assembly, Turning
from metrology.lot import Fingerprint
from metrology.message import Message, joined
from reports.document.content import (
    Banner,
    Document,
    Facts,
    Figures,
    Heading,
    Plot,
    Rule,
    Series,
    Text,
    mm,
)
from reports.inspection.lot import part_json

_TURNING_WORDS: dict[Turning, str] = {
    "turns": Message("turns freely"),
    "uncertain": Message("uncertain"),
    "binds": Message("binds"),
}
_LIMITS = Message(
    "The rotors are rolled at one height. Past the seat contacts, each tooth is continued by its "
    "fitted shape. The bore between the rollers and the roots of round teeth are not checked."
)
_MOST_PLOTTED = 3000


def assembly_json(assembly: Assembly) -> dict[str, Any]:
    """The result of `assemble`, for a program."""
    seated, tightest = assembly.seated, assembly.turn.path.tightest
    tooth, pocket = seated.tightest
    return {
        "conforms": assembly.conforms,
        "reasons": assembly.reasons,
        "turning": assembly.turning,
        "binds": tightest.binds,
        "running_clearance": tightest.running_clearance,
        "running_clearance_turned_over": assembly.turned_over.running_clearance,
        "pinched": [{"tooth": t, "roller": r} for t, r in assembly.turn.pinched],
        "gap_min": float(seated.exact.min()),
        "gap_max": float(seated.exact.max()),
        "predicted_gap_min": float(seated.predicted.min()),
        "predicted_gap_max": float(seated.predicted.max()),
        "guard_band": assembly.verdict.pair.guard_band,
        "in_window": assembly.in_window,
        "tightest": {"tooth": tooth, "pocket": pocket},
        "gaps": seated.exact.tolist(),
        "parts": [part_json(assembly.inner), part_json(assembly.outer)],
        "warnings": [*assembly.warnings, _LIMITS],
    }


def assembly_document(assembly: Assembly, inputs: Sequence[Fingerprint]) -> Document:
    """The result of `assemble`, for a reader."""
    document = Document(Message("Virtual assembly"), assembly.design.name, inputs=inputs)
    document.add(_conclusion(assembly))
    if assembly.reasons:
        document.add(Text(Message("Reasons: {reasons}.", reasons=joined(assembly.reasons))))
    document.add(
        Facts(_facts(assembly)),
        Facts([(p.measurement.serial, p.verdict_word) for p in (assembly.inner, assembly.outer)]),
        Heading(Message("Notes")),
        *map(Text, [*assembly.warnings, _LIMITS]),
        Figures([_turn_plot(assembly), _seated_plot(assembly)]),
    )
    return document


def _conclusion(assembly: Assembly) -> Banner:
    if assembly.conforms:
        return Banner(Message("the pair may be built"), "green")
    if assembly.turning == "binds":
        return Banner(_TURNING_WORDS["binds"], "red")
    return Banner(Message("do not build this pair"), "red")


def _facts(assembly: Assembly) -> list[tuple[str, str]]:
    exact, predicted = assembly.seated.exact, assembly.seated.predicted
    tooth, pocket = assembly.seated.tightest
    pinched = [
        Message("tooth {tooth} on roller {roller}", tooth=tooth, roller=roller)
        for tooth, roller in assembly.turn.pinched[:4]
    ]
    return [
        (Message("Through a whole turn"), _TURNING_WORDS[assembly.turning]),
        (Message("Running clearance, mm"), mm(assembly.turn.path.tightest.running_clearance)),
        (
            Message("With the inner rotor turned over, mm"),
            mm(assembly.turned_over.running_clearance),
        ),
        (Message("Tightest moment"), joined(pinched)),
        (Message("Exact gap, mm"), f"{mm(exact.min())} … {mm(exact.max())}"),
        (
            Message("Least exact gap"),
            Message("tooth {tooth} in pocket {pocket}", tooth=tooth, pocket=pocket),
        ),
        (Message("Gap, П2 − П1"), f"{mm(predicted.min())} … {mm(predicted.max())}"),
        (Message("Guard band, mm"), mm(assembly.verdict.pair.guard_band)),
        (Message("Gap window, mm"), str(assembly.rule.window)),
        (Message("In the window"), Message("yes") if assembly.in_window else Message("no")),
    ]


def _turn_plot(assembly: Assembly) -> Plot:
    path = assembly.turn.path
    # Where there are too many poses to draw, each point shows the least of its neighbours.
    firsts = np.arange(0, len(path.angles), len(path.angles) // _MOST_PLOTTED + 1)
    degrees = np.degrees(path.angles[firsts]) / assembly.design.rotors.inner.teeth
    return Plot(
        Message("Through a whole turn"),
        Message("Turn of the inner rotor, °"),
        Message("Running clearance, mm"),
        [Series("line", degrees, 2 * np.minimum.reduceat(path.clearance, firsts))],
        [Rule("y", 0)],
    )


def _seated_plot(assembly: Assembly) -> Plot:
    seated, window = assembly.seated, assembly.design.gap
    return Plot(
        Message("Every tooth in every pocket"),
        Message("Gap, П2 − П1"),
        Message("Exact gap, mm"),
        [Series("points", seated.predicted.ravel(), seated.exact.ravel())],
        [
            Rule("y", limit, Message("window"))
            for limit in (min(assembly.rule.window.min, window.max), window.max)
        ],
    )
