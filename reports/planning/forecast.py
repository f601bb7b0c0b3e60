"""A forecast of gaps and yields."""

from dataclasses import asdict
from typing import Any

from metrology.lot import Lot
from metrology.matching.forecast import Forecast, GradeGain
from metrology.matching.gauge_gain import GaugeGain
from metrology.message import Message, counted
from reports.document.content import (
    Banner,
    Block,
    Document,
    Facts,
    Figures,
    Heading,
    Plot,
    Rule,
    Table,
    Text,
    histogram,
    mm,
    um,
)
from reports.inspection.lot import remark_blocks
from reports.planning.groups import motors_text, yields_table


def forecast_json(lot: Lot, forecast: Forecast) -> dict[str, Any]:
    """Return a forecast as JSON. `lot` is empty for a forecast from tolerances."""
    return {
        "window": asdict(forecast.rule.window),
        "worst_case_gap": forecast.worst,
        "likely_gap": forecast.likely,
        "can_meet_window": forecast.can_meet_window,
        "yields": asdict(forecast.yields),
        "variance_shares": forecast.shares,
        "matters_most": next(iter(forecast.shares), None),
        "best_shift": asdict(forecast.shift) | {"helps": forecast.shift.helps},
        "roller_grades": asdict(forecast.grade_gain),
        "gauge_gain": asdict(forecast.gauge_gain),
        "notes": [*forecast.rule.notes, *forecast.notes, *lot.remarks()],
    }


def forecast_document(lot: Lot, forecast: Forecast, seed: int) -> Document:
    """Return a forecast as a document. `lot` is empty for a forecast from tolerances."""
    window = forecast.rule.window
    document = Document(Message("Forecast"), lot.design.name, inputs=lot.inputs)
    if not forecast.can_meet_window:
        document.add(Banner(Message("No pair made to these sizes can meet the gap window."), "red"))
    rules = [Rule("x", at, Message("window")) for at in (window.min, window.max)]
    bars = [histogram(forecast.gaps.mean(axis=0))]
    document.add(
        Facts(
            [
                (Message("Gap window, mm"), str(window)),
                (Message("Worst-case gap"), " … ".join(map(mm, forecast.worst))),
                (Message("Likely gap (99.73 %)"), " … ".join(map(mm, forecast.likely))),
            ]
        ),
        *map(Text, forecast.rule.notes),
        *_yields(forecast),
        Table(
            [Message("Cause"), Message("Share of the gap's variance")],
            [[cause, f"{100 * share:.1f} %"] for cause, share in forecast.shares.items()],
            "lr",
        ),
        Figures(
            [Plot(Message("Random pairs"), Message("Mid gap, mm"), Message("pairs"), bars, rules)],
            1,
        ),
        *_grade_gain(forecast.grade_gain),
        *_gauge_gain(forecast.gauge_gain),
        *map(Text, forecast.notes),
        *remark_blocks(lot),
        Text(
            counted(
                "Simulated: {n} rotor of each kind, seed {seed}.",
                "Simulated: {n} rotors of each kind, seed {seed}.",
                n=forecast.yields.most,
                seed=seed,
            )
        ),
    )
    return document


def _yields(forecast: Forecast) -> list[Block]:
    now, shift = (Message("Motors"), forecast.yields), forecast.shift
    if not shift.helps:
        none = Message("No shift helps: none was found that raises the yield by more than chance.")
        return [yields_table(now), Text(none)]
    title = Message("{size} moved by {shift:+.4f}", size=shift.size, shift=shift.by)
    return [yields_table(now, (title, shift.yields))]


def _grade_gain(gain: GradeGain) -> list[Block]:
    facts = [
        (Message("Grades, µm"), ", ".join(f"{grade * 1000:+g}" for grade in gain.grades)),
        (Message("Motors with the fitted rollers"), motors_text(gain.without_grades, gain.most)),
        (Message("Motors with these grades"), motors_text(gain.with_grades, gain.most)),
        (Message("Changes of rollers"), str(gain.changes)),
    ]
    blocks: list[Block] = [Heading(Message("What graded rollers would gain")), Facts(facts)]
    if not gain.in_design:
        blocks.append(
            Text(Message("The design lists no roller_grades, so these grades are an example."))
        )
    return blocks


def _gauge_gain(gain: GaugeGain) -> list[Block]:
    ways = (
        (Message("by hand, at every position"), gain.by_hand, gain.hand_uncertainty),
        (Message("with the П gauge"), gain.by_gauge, gain.gauge_uncertainty),
    )
    rows = [
        [
            way,
            " / ".join(map(um, uncertainty)),
            motors_text(outcome.in_window, gain.most),
            str(outcome.built - outcome.in_window),
        ]
        for way, outcome, uncertainty in ways
    ]
    header = [Message("Measured"), Message("U, µm"), Message("Good motors")]
    header.append(Message("Built, but outside the window"))
    heading = Heading(Message("What the П gauges would gain over hand sizes"))
    return [heading, Table(header, rows, "lrrr")]
