"""Reports on the mesh: rolling, float and displacement; the sweep of sizes; repair sizes."""

import math
from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from metrology.design import Design
from metrology.geometry.contours import rotor_contour
from metrology.mesh import floating
from metrology.mesh.choice import Candidate, Repair
from metrology.mesh.displacement import chambers
from metrology.mesh.rolling import orbit, rolling
from metrology.message import Message
from reports.content import (
    COLOURS,
    Banner,
    Block,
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


def _float_plot(design: Design, marks: Sequence[tuple[float | None, str]]) -> Plot:
    gaps = np.linspace(0.002, 1.3 * max(design.gap.max, *(gap or 0 for gap, _ in marks)), 30)
    travel = np.array(
        [floating.travel_to_contact(floating.worn_to(design.rotors, gap)) for gap in gaps]
    )
    lag = np.where(np.isfinite(travel), travel, np.nan) - travel[:, :1]
    series = [
        Series("line", gaps, lag[:, n], colour, Message("pair {n}", n=n + 1))
        for n, colour in zip(range(lag.shape[1]), cycle(COLOURS))
        if np.isfinite(lag[:, n]).any()
    ]
    rules = [Rule("x", gap, colour="black") for gap, _ in marks if gap]
    return Plot(
        Message("Float"),
        Message("Gap, mm"),
        Message("slide to contact, less pair 1's, mm"),
        series,
        rules,
    )


def analysis(design: Design) -> Result:
    rotors, width = design.rotors, design.width
    rolled, pumped, travel = rolling(rotors), chambers(rotors), floating.travel_to_contact(rotors)
    angle, clearance = rolled.tightest
    order = [int(n) + 1 for n in np.argsort(travel) if np.isfinite(travel[n])]
    found: dict[str, Any] = {
        "binds": rolled.binds,
        "tightest": {"orbit_angle_deg": math.degrees(angle), "clearance": clearance},
        "orbit_gap_min": float(rolled.gaps.min()),
        "orbit_gap_max": float(rolled.gaps.max()),
        "contact_order": order,
        "critical_gap": floating.critical_gap(rotors),
        "first_flank_contact_gap": floating.first_flank_contact_gap(rotors),
        "chamber_area_swing": pumped.swing,
        "flow_ripple": pumped.ripple,
    }
    marks = [
        (found["critical_gap"], Message("Critical gap: pair 2 touches before pair 1")),
        (found["first_flank_contact_gap"], Message("Gap from which a flank touches first")),
    ]
    facts = [
        (
            Message("Tightest moment"),
            Message(
                "{clearance:z.4f} mm all round, at {angle:.1f}° of the orbit",
                clearance=clearance,
                angle=math.degrees(angle),
            ),
        ),
        (
            Message("Gaps on an orbit at the seated eccentricity"),
            f"{mm(found['orbit_gap_min'])} … {mm(found['orbit_gap_max'])}",
        ),
        (Message("Order of contact under pressure, pairs"), ", ".join(map(str, order))),
        *((name, mm(gap, 3)) for gap, name in marks),
        (Message("Chamber area swing, mm²"), mm(pumped.swing, 3)),
        (Message("Flow ripple"), f"{100 * pumped.ripple:.2f} %"),
    ]
    if width:
        found["pump_displacement_cm3"] = pumped.pump_displacement_cm3(width)
        found["motor_displacement_cm3"] = pumped.motor_displacement_cm3(width)
        facts.append(
            (Message("Displacement as a pump, cm³"), mm(found["pump_displacement_cm3"], 2))
        )
        facts.append(
            (
                Message("Displacement as an orbital motor, cm³"),
                mm(found["motor_displacement_cm3"], 2),
            )
        )
    along, degrees, some = (
        Message("Orbit angle, °"),
        np.degrees(rolled.angles),
        slice(None, None, 4),
    )
    centre, turn = (complex(values[0]) for values in orbit(rotors, np.array([angle])))
    pose = [rotor_contour(rotors, "outer"), rotor_contour(rotors, "inner").moved(turn, centre)]
    each = [Series("line", degrees, gaps, "grey") for gaps in rolled.gaps.T[1:]]
    each.append(Series("line", degrees, rolled.gaps[:, 0], "blue", Message("roller 1")))
    plots = [
        Plot(Message("The gap at every roller"), along, Message("Gap, mm"), each, [Rule("y", 0)]),
        Plot(
            Message("Clearance of the free rotor"),
            along,
            "mm",
            [Series("line", np.degrees(rolled.moments), rolled.clearance)],
            [Rule("y", 0)],
        ),
        Plot(
            Message("Chamber area above its least"),
            along,
            "mm²",
            [Series("line", np.degrees(pumped.angles[some]), pumped.area[some])],
        ),
        Plot(
            Message("Flow against its mean"),
            along,
            "",
            [Series("line", np.degrees(pumped.angles[some]), pumped.flow[some])],
        ),
    ]
    step = rotors.outer.roller_radius / 12
    sketch = Sketch(
        Message("Tightest moment"),
        [
            curve(pose[0].points(step), "grey", closed=True),
            curve(pose[1].points(step), "blue", closed=True),
        ],
    )
    document = Document(Message("Analysis of the mesh"), design.name)
    document.add(
        _BINDS if rolled.binds else _FREE,
        Facts(facts),
        Figures([*plots, _float_plot(design, marks), sketch]),
    )
    return Result(found, document)


def sweep_result(design: Design, candidates: Sequence[Candidate]) -> Result:
    entries: list[dict[str, Any]] = [
        {
            "teeth": c.teeth,
            "tooth_radius": c.tooth_radius,
            "possible": c.rotors is not None,
            "zero_gap_pitch_radius": c.rotors and c.rotors.pivot_radius,
            "eccentricity": c.rotors and c.rotors.eccentricity,
            "pair_gaps": c.rotors and c.rotors.pair_gaps,
            "binds": c.binds,
        }
        for c in candidates
    ]
    made = [entry for entry in entries if entry["possible"]]
    rows: list[list[Cell]] = [
        [
            f"{e['teeth']}/{e['teeth'] + 1}",
            *map(
                mm,
                (
                    e["tooth_radius"],
                    e["zero_gap_pitch_radius"],
                    e["eccentricity"],
                    min(e["pair_gaps"]),
                    max(e["pair_gaps"]),
                ),
            ),
            _BINDS if e["binds"] else _FREE,
        ]
        for e in made
    ]
    series = []
    for teeth, colour in zip(dict.fromkeys(e["teeth"] for e in made), cycle(COLOURS)):
        own = [e for e in made if e["teeth"] == teeth]
        series.append(
            Series(
                "line",
                [e["tooth_radius"] for e in own],
                [e["eccentricity"] for e in own],
                colour,
                f"{teeth}/{teeth + 1}",
            )
        )
    bound = [e for e in made if e["binds"]]
    series.append(
        Series(
            "points",
            [e["tooth_radius"] for e in bound],
            [e["eccentricity"] for e in bound],
            "red",
            Message("binds"),
        )
    )
    note = Message(
        "Sizes are at zero gap; binding is judged at a gap of {gap:g} mm. {n} sets that cannot "
        "be made are left out.",
        gap=design.gap.centre,
        n=len(entries) - len(made),
    )
    document = Document(Message("Round teeth for this outer rotor"), design.name)
    document.add(
        Table(
            ["z1/z2", "r1", "R1⁰", "e", Message("Least pair gap"), Message("Largest pair gap"), ""],
            rows,
            "rrrrrrl",
        ),
        Text(note),
        Figures([Plot(Message("Eccentricity"), Message("Tooth radius"), "e", series)], 1),
    )
    return Result({"sets": entries}, document)


def repair_result(
    design: Design, repair: Repair, gap_now: tuple[float, float], assumed: bool
) -> Result:
    sizes, roller = repair.rotors.sizes(), repair.rotors.outer.roller_radius
    found = {
        "gap_now": gap_now,
        "metal": repair.metal,
        "regrind_radius": sizes.get("inner.tooth_radius"),
        "regrind_offset": sizes.get("inner.offset"),
        "roller_radius": roller,
        "roller_radius_range": repair.roller_range,
        "oversize": roller - design.rotors.outer.roller_radius,
        "gap": repair.rotors.gap,
        "binds": repair.binds,
    }
    facts = [
        (Message("Gap now, mm"), " … ".join(map(mm, gap_now))),
        (Message("Regrind, below the nominal profile, mm"), mm(repair.metal)),
        *((key, mm(sizes[key])) for key in ("inner.tooth_radius", "inner.offset") if key in sizes),
        (
            Message("New rollers, diameter"),
            f"{mm(2 * roller)} ({' … '.join(mm(2 * r) for r in repair.roller_range)})",
        ),
        (Message("Gap after repair, mm"), mm(repair.rotors.gap)),
    ]
    notes = [Message("The new rollers must stand on the old centres: bore the pockets to suit.")]
    if assumed:
        notes.append(
            Message(
                "All of the outer rotor's error is taken as roller wear. To check that, measure "
                "the old rollers and give --worn-roller-radius."
            )
        )
    blocks: list[Block] = [_BINDS if repair.binds else _FREE, Facts(facts), *map(Text, notes)]
    return Result(found, Document(Message("Repair sizes"), design.name, blocks))
