"""Reports on the mesh: rolling, float and displacement, and the sweep of sizes."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from metrology.analysis.motion import Analysis
from metrology.design import RotorDesign
from metrology.geometry.contours import rotor_contour
from metrology.mesh.floating import travel_after_pair_1
from metrology.mesh.rolling import orbit
from metrology.mesh.sweep import Candidate
from metrology.message import Message
from reports.design.figures import turning_gap_text
from reports.document.content import (
    COLOURS,
    Banner,
    Cell,
    Document,
    Facts,
    Figures,
    Plot,
    Result,
    Rule,
    Series,
    Sketch,
    Table,
    Text,
    curve,
    mm,
)

_BINDS = Banner(Message("binds"), "red")
_FREE = Banner(Message("turns freely"), "green")
_NARROWED = Banner(Message("binds at the start of the window"), "orange")


def analysis_result(analysis: Analysis) -> Result:
    """The result of `analyse`."""
    document = Document(Message("Analysis of the mesh"), analysis.design.name)
    plots = [*_rolling_plots(analysis), *_chamber_plots(analysis), _float_plot(analysis)]
    document.add(
        _BINDS if analysis.path.tightest.binds else _FREE,
        *(Text(warning.text) for warning in analysis.warnings),
        Facts(_analysis_facts(analysis)),
        Figures([*plots, _tightest_sketch(analysis)]),
    )
    return Result(_analysis_json(analysis), document)


def _analysis_json(analysis: Analysis) -> dict[str, Any]:
    tightest, chambers = analysis.path.tightest, analysis.chambers
    figures = {
        "binds": tightest.binds,
        "running_clearance": tightest.running_clearance,
        "least_turning_gap": analysis.least_turning_gap,
        "tightest": {
            "orbit_angle_deg": math.degrees(tightest.angle),
            "clearance": tightest.clearance,
        },
        "orbit_gap_min": float(analysis.orbit_gaps.min()),
        "orbit_gap_max": float(analysis.orbit_gaps.max()),
        "contact_order": analysis.contact_order,
        "critical_gap": analysis.critical_gap,
        "first_flank_contact_gap": analysis.first_flank_contact_gap,
        "chamber_area_swing": chambers.swing,
        "flow_ripple": chambers.ripple,
        "warnings": [warning.text for warning in analysis.warnings],
    }
    if width := analysis.design.width:
        figures["pump_displacement_cm3"] = chambers.pump_displacement_cm3(width)
        figures["motor_displacement_cm3"] = chambers.motor_displacement_cm3(width)
    return figures


def _onset_text(gap: float | None) -> str:
    if gap is None:
        return Message("at no gap")
    return mm(gap, 3) if gap else Message("at every gap")


def _analysis_facts(analysis: Analysis) -> list[tuple[str, str]]:
    tightest, chambers, gaps = analysis.path.tightest, analysis.chambers, analysis.orbit_gaps
    moment = Message(
        "{clearance:z.4f} mm all round, at {angle:.1f}° of the orbit",
        clearance=tightest.clearance,
        angle=abs(math.degrees(tightest.angle)),
    )
    facts: list[tuple[str, str]] = [
        (Message("Nominal gap, mm"), mm(analysis.design.rotors.gap)),
        (Message("Running clearance, mm"), mm(tightest.running_clearance)),
        (Message("Least turning gap"), turning_gap_text(analysis.least_turning_gap)),
        (Message("Tightest moment"), moment),
        (
            Message("Gaps on an orbit at the seated eccentricity"),
            f"{mm(gaps.min())} … {mm(gaps.max())}",
        ),
        (
            Message("Pairs in their order of contact under pressure"),
            ", ".join(map(str, analysis.contact_order)),
        ),
        (Message("Critical gap: pair 2 touches before pair 1"), _onset_text(analysis.critical_gap)),
        (
            Message("Gap from which a flank touches first"),
            _onset_text(analysis.first_flank_contact_gap),
        ),
        (Message("Chamber area, largest minus least, mm²"), mm(chambers.swing, 3)),
        (Message("Flow ripple"), f"{100 * chambers.ripple:.2f} %"),
    ]
    if width := analysis.design.width:
        pump, motor = chambers.pump_displacement_cm3(width), chambers.motor_displacement_cm3(width)
        facts.append((Message("Displacement as a pump, cm³"), mm(pump, 2)))
        facts.append((Message("Displacement as an orbital motor, cm³"), mm(motor, 2)))
    return facts


def _rolling_plots(analysis: Analysis) -> list[Plot]:
    along, degrees = Message("Orbit angle, °"), np.degrees(analysis.orbit_angles)
    first, *others = analysis.orbit_gaps.T
    rollers = [Series("line", degrees, gaps, "grey") for gaps in others]
    rollers.append(Series("line", degrees, first, "blue", Message("roller 1")))
    free = [Series("line", np.degrees(analysis.path.angles), analysis.path.clearance)]
    zero = [Rule("y", 0)]
    return [
        Plot(Message("The gap at every roller"), along, Message("Gap, mm"), rollers, zero),
        Plot(Message("Clearance of the free rotor"), along, Message("Gap, mm"), free, zero),
    ]


def _chamber_plots(analysis: Analysis) -> list[Plot]:
    chambers, along = analysis.chambers, Message("Orbit angle, °")
    degrees = np.degrees(chambers.angles[::4])
    area, flow = (Series("line", degrees, values[::4]) for values in (chambers.area, chambers.flow))
    return [
        Plot(Message("Chamber area above its least"), along, "mm²", [area]),
        Plot(Message("Flow divided by its mean"), along, "", [flow]),
    ]


def _float_plot(analysis: Analysis) -> Plot:
    marks = [gap for gap in (analysis.critical_gap, analysis.first_flank_contact_gap) if gap]
    gaps = np.linspace(0.002, 1.3 * max([analysis.design.gap.max, *marks]), 30)
    travel = travel_after_pair_1(analysis.design.rotors, gaps)
    series = [
        Series("line", gaps, values, colour, Message("pair {n}", n=pair))
        for (pair, values), colour in zip(enumerate(travel.T, 1), cycle(COLOURS))
        if np.isfinite(values).any()
    ]
    return Plot(
        Message("Float"),
        Message("Gap, mm"),
        Message("Slide to contact, minus that of pair 1, mm"),
        series,
        [Rule("x", gap, colour="black") for gap in marks],
    )


def _tightest_sketch(analysis: Analysis) -> Sketch:
    rotors, tightest = analysis.design.rotors, analysis.path.tightest
    turn = complex(orbit(rotors, np.array([tightest.angle]))[1][0])
    step = rotors.outer.roller_radius / 12
    outer = rotor_contour(rotors, "outer").points(step)
    inner = rotor_contour(rotors, "inner").moved(turn, tightest.centre).points(step)
    curves = [curve(outer, "grey", closed=True), curve(inner, "blue", closed=True)]
    return Sketch(Message("Tightest moment"), curves)


def sweep_result(design: RotorDesign, candidates: Sequence[Candidate]) -> Result:
    """The result of `analyse --sweep`."""
    rows = [row for candidate in candidates if (row := _sweep_row(candidate))]
    header = ["z1/z2", "r1", "R1⁰", "e", Message("Least pair gap"), Message("Largest pair gap")]
    header += [Message("Least turning gap"), ""]
    note = Message(
        "The sizes are at zero gap. A set is marked as binding if it does not turn at a gap of "
        "{gap:g} mm. Sets left out because they cannot be made: {n}.",
        gap=design.gap.centre,
        n=len(candidates) - len(rows),
    )
    document = Document(Message("Round teeth for this outer rotor"), design.name)
    document.add(Table(header, rows, "rrrrrrrl"), Text(note))
    if rows:
        document.add(Figures([_sweep_plot(candidates)], 1))
    return Result({"sets": [_candidate_json(candidate) for candidate in candidates]}, document)


def _candidate_json(candidate: Candidate) -> dict[str, Any]:
    rotors = candidate.rotors
    return {
        "teeth": candidate.teeth,
        "tooth_radius": candidate.tooth_radius,
        "possible": rotors is not None,
        "zero_gap_pitch_radius": rotors and rotors.pivot_radius,
        "eccentricity": rotors and rotors.eccentricity,
        "pair_gaps": rotors and rotors.pair_gaps,
        "least_turning_gap": candidate.least_turning_gap,
        "binds": candidate.binds,
        "narrows_window": candidate.narrows_window,
    }


def _sweep_row(candidate: Candidate) -> list[Cell] | None:
    rotors, least = candidate.rotors, candidate.least_turning_gap
    if rotors is None or least is None:
        return None
    sizes = (candidate.tooth_radius, rotors.pivot_radius, rotors.eccentricity)
    return [
        f"{candidate.teeth}/{candidate.teeth + 1}",
        *map(mm, (*sizes, min(rotors.pair_gaps), max(rotors.pair_gaps))),
        turning_gap_text(least),
        _BINDS if candidate.binds else _NARROWED if candidate.narrows_window else _FREE,
    ]


def _sweep_plot(candidates: Sequence[Candidate]) -> Plot:
    def points(chosen: list[Candidate]) -> tuple[list[float], list[float]]:
        return (
            [candidate.tooth_radius for candidate in chosen if candidate.rotors],
            [candidate.rotors.eccentricity for candidate in chosen if candidate.rotors],
        )

    series = []
    counts = dict.fromkeys(candidate.teeth for candidate in candidates if candidate.rotors)
    for teeth, colour in zip(counts, cycle(COLOURS)):
        x, y = points([candidate for candidate in candidates if candidate.teeth == teeth])
        series.append(Series("line", x, y, colour, f"{teeth}/{teeth + 1}"))
    x, y = points([candidate for candidate in candidates if candidate.binds])
    series.append(Series("points", x, y, "red", Message("binds")))
    return Plot(Message("Eccentricity"), Message("Tooth radius"), "e", series)
