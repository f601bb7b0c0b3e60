"""A design's figures."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from metrology.analysis.design_checks import design_warnings
from metrology.analysis.least_gap import least_gap
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.mesh.turning import least_turning_gap, turning_gap_by_tooth_size
from metrology.message import Message
from reports.document.content import Block, Document, Facts, Heading, Table, Text, mm
from reports.document.language import ROTOR_WORDS


def design_json(design: RotorDesign) -> dict[str, Any]:
    """The result of `design`, for a program."""
    rotors, least, warnings = design.rotors, least_gap(design), design_warnings(design)
    literature = rotors.inner.literature_sizes(rotors.outer)
    linear = literature.linear_pi
    return {
        "name": design.name,
        "pi0": rotors.pi0,
        "pi_inner": rotors.nominal_pi("inner"),
        "pi_outer": rotors.nominal_pi("outer"),
        "gap": rotors.gap,
        "pair_gaps": rotors.pair_gaps,
        "eccentricity": rotors.inner.nominal_eccentricity(rotors.outer),
        "seated_eccentricity": rotors.eccentricity,
        "zero_gap_pitch_radius": literature.zero_gap_pitch_radius,
        "tip_diameter": 2 * rotors.inner.tip_radius,
        "size_over_roller": literature.size_over_roller,
        "slopes": rotors.slopes(),
        "least_gap": asdict(least) | {"total": least.total},
        "least_turning_gap": least_turning_gap(rotors),
        "least_turning_gap_by_tooth_size": [
            {"change": change, "least_turning_gap": gap}
            for change, gap in turning_gap_by_tooth_size(rotors).items()
        ],
        "printed_formula": linear and {"pi_inner": linear[0], "pi_outer": linear[1]},
        "warnings": [warning.text for warning in warnings],
        "warning_kinds": [warning.kind for warning in warnings],
    }


def turning_gap_text(gap: float) -> str:
    """A least turning gap in mm, or the words for a set that never turns."""
    return Message("binds at every gap") if math.isinf(gap) else mm(gap)


def limits_table(
    design: RotorDesign, kinds: Sequence[Rotor] = ROTORS, *, masters: bool = True
) -> Table:
    """The nominal П and the limits of each kind. With `masters`, also the design's masters."""
    rows = []
    for rotor in kinds:
        limits, gauge = design.of(rotor).limits, design.of(rotor).gauge
        master = mm(design.master_pi(rotor))
        if gauge.master_pi is None:
            master = Message("{pi} (nominal)", pi=master)
        figures = (design.rotors.nominal_pi(rotor), limits.pi_min, limits.pi_max, limits.form_max)
        rows.append([ROTOR_WORDS[rotor], *map(mm, figures), master, gauge.master or "—"])
    header = [Message("Rotor"), Message("Nominal П"), Message("П min"), Message("П max")]
    header += [Message("Form max"), Message("Master П"), Message("Master")]
    shown = slice(None if masters else -2)
    return Table(header[shown], [row[shown] for row in rows], "lrrrrrl"[shown])


def design_document(design: RotorDesign) -> Document:
    """The result of `design`, for a reader. The warnings come first."""
    rotors = design.rotors
    document = Document(Message("Design"), design.name)
    document.add(
        *(Text(warning.text) for warning in design_warnings(design)),
        _main_figures(rotors),
        limits_table(design),
        *_turning(rotors),
        *_pair_gaps_and_slopes(rotors),
        *_heat_and_oil(design),
    )
    if linear := rotors.inner.literature_sizes(rotors.outer).linear_pi:
        note = Message(
            "For comparison only, the dissertation's linear formula (4.7) gives П1 {pi_inner:.3f} "
            "and П2 {pi_outer:.3f}. It misses that a smaller tooth sinks into its seat.",
            pi_inner=linear[0],
            pi_outer=linear[1],
        )
        document.add(Text(note))
    return document


def _main_figures(rotors: RotorSet) -> Facts:
    literature = rotors.inner.literature_sizes(rotors.outer)
    gaps = [
        (Message("П0, at zero gap"), mm(rotors.pi0)),
        (Message("П1, inner rotor"), mm(rotors.nominal_pi("inner"))),
        (Message("П2, outer rotor"), mm(rotors.nominal_pi("outer"))),
        (Message("Gap, П2 − П1"), mm(rotors.gap)),
        (Message("Least turning gap"), turning_gap_text(least_turning_gap(rotors))),
    ]
    sizes = [
        (Message("Eccentricity e, seated"), rotors.eccentricity),
        (Message("Pitch radius for zero gap, R1⁰"), literature.zero_gap_pitch_radius),
        (Message("Tip diameter De"), 2 * rotors.inner.tip_radius),
        (Message("Size over a roller E"), literature.size_over_roller),
    ]
    return Facts([*gaps, *((name, mm(size)) for name, size in sizes if size is not None)])


def _turning(rotors: RotorSet) -> list[Block]:
    rows = [
        [f"{change:+.2f}", turning_gap_text(gap)]
        for change, gap in turning_gap_by_tooth_size(rotors).items()
    ]
    note = Message(
        "A set binds during a turn if its gap is below the least turning gap. Teeth of another "
        "size can have the same П, so a gauge does not show this change. An outline does."
    )
    return [
        Heading(Message("How the size of the teeth moves the least turning gap")),
        Table([Message("Metal added all round, mm"), Message("Least turning gap")], rows, "rr"),
        Text(note),
    ]


def _pair_gaps_and_slopes(rotors: RotorSet) -> list[Block]:
    sizes = rotors.sizes()
    gaps = [[str(pair), mm(gap)] for pair, gap in enumerate(rotors.pair_gaps, 1)]
    slopes = [[key, mm(sizes[key]), f"{slope:+.3f}"] for key, slope in rotors.slopes().items()]
    return [
        Heading(Message("Gap of each pair, from the far pair to the seat")),
        Table([Message("Pair"), Message("Gap")], gaps, "rr"),
        Heading(Message("Change of the gap for each mm of a size")),
        Table([Message("Size"), Message("Nominal"), Message("Slope")], slopes, "lrr"),
    ]


def _heat_and_oil(design: RotorDesign) -> list[Block]:
    least = least_gap(design)
    heading = Message(
        "Least gap, with the rotors at {inner:g} °C and {outer:g} °C",
        inner=design.inner.working_temperature,
        outer=design.outer.working_temperature,
    )
    total = f"{mm(least.heat)} + {mm(least.oil)} = {mm(least.total)}"
    facts = [
        (Message("Heat (4.9) + oil (4.11)"), total),
        (Message("Loss of gap by thermal expansion alone"), mm(least.thermal_closure)),
        (Message("Gap window"), str(design.gap)),
    ]
    return [Heading(heading), Facts(facts)]
