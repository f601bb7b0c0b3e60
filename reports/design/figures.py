"""A design's figures."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from gauges.comparator.comparator import gauge_uncertainties
from metrology.analysis.design_checks import design_warnings
from metrology.analysis.least_gap import least_gap
from metrology.analysis.suggestions import SuggestedLimits, suggested_limits
from metrology.design import RotorDesign
from metrology.geometry.forms import drawing_diameters
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS, one_size_pin
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.measurement.estimate import ASSUMED_UNCERTAINTY, all_hand_sizes
from metrology.mesh.turning import least_turning_gap, turning_gap_by_tooth_size
from metrology.message import Message
from reports.design.hand_pictures import drawing_sketch, hand_sketches
from reports.document.content import (
    Block,
    Document,
    Facts,
    Figures,
    Heading,
    Sketch,
    Table,
    Text,
    mm,
    um,
)
from reports.document.language import ROTOR_WORDS


def design_json(design: RotorDesign) -> dict[str, Any]:
    """The result of `design`, for a program."""
    rotors, least, warnings = design.rotors, least_gap(design), design_warnings(design)
    literature = rotors.inner.literature_sizes(rotors.outer)
    linear, suggested = literature.linear_pi, limits_on_offer(design)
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
        **{size.name: size.nominal for size in all_hand_sizes(design)},
        "pin_diameter": design.pin_diameter,
        "one_size_pin": one_size_pin(rotors),
        "suggested_limits": suggested and _limits_json(suggested),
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
        "notes": uncertainty_notes(design),
    }


def limits_on_offer(design: RotorDesign) -> SuggestedLimits | None:
    """Return the limits that follow from the window and from the design's gauges."""
    return suggested_limits(design, gauge_uncertainties(design))


def _limits_json(suggested: SuggestedLimits) -> dict[str, Any]:
    by_kind: dict[str, Any] = {
        kind: {"pi_min": one.pi_min, "pi_max": one.pi_max, "form_max": one.form_max}
        for kind, one in suggested.limits.items()
    }
    return {**by_kind, "reason": suggested.reason}


def suggestion_blocks(suggested: SuggestedLimits | None) -> list[Block]:
    """Return the limits on offer with their reason, or nothing if there are none."""
    if suggested is None:
        return []
    rows = [
        [ROTOR_WORDS[kind], mm(one.pi_min, 3), mm(one.pi_max, 3), mm(one.form_max, 3)]
        for kind, one in suggested.limits.items()
    ]
    header = [Message("Rotor"), Message("П min"), Message("П max"), Message("Form max")]
    heading = Heading(Message("Limits that follow from the window"))
    return [heading, Table(header, rows, "lrrr"), Text(suggested.reason)]


def uncertainty_notes(design: RotorDesign) -> list[str]:
    """Say what it means that the design states no uncertainty, or no form for hand sizes."""
    notes: list[str] = []
    if not all(gauge_uncertainties(design)):
        notes.append(
            Message(
                "No uncertainty is stated for a П gauge. Its readings then have no guard band, so "
                "a rotor or a pair at the very limit passes, although it may really be outside."
            )
        )
    if design.hand.uncertainty is None:
        notes.append(
            Message(
                "No uncertainty is stated for a hand size, so {assumed:g} µm is assumed. That "
                "needs a digital micrometer which is checked on gauge blocks.",
                assumed=1000 * ASSUMED_UNCERTAINTY,
            )
        )
    if None in map(design.hand.form, ROTORS):
        notes.append(
            Message(
                "No form error is stated for a rotor that is measured by hand. Its pairs then "
                "allow for none, and more of them will fail the check with feelers."
            )
        )
    return notes


def size_sketches(design: RotorDesign) -> list[Sketch]:
    """Return each rotor with its drawing's diameters, and then with each of its hand sizes."""
    drawn = [drawing_sketch(design, kind) for kind in ROTORS]
    return drawn + [sketch for kind in ROTORS for sketch in hand_sketches(design, kind)]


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


def sizes_table(design: RotorDesign, kinds: Sequence[Rotor] = ROTORS) -> list[Block]:
    """The limits of the further sizes, or nothing if the design has none."""
    rows = [
        [ROTOR_WORDS[kind], size.name, mm(size.min), mm(size.max), um(size.uncertainty)]
        for kind in kinds
        for size in design.of(kind).sizes
    ]
    header = [
        Message("Rotor"),
        Message("Size"),
        Message("Lower limit"),
        Message("Upper limit"),
        Message("U, µm"),
    ]
    return [Table(header, rows, "llrrr")] if rows else []


def design_document(design: RotorDesign) -> Document:
    """The result of `design`, for a reader. The warnings come first."""
    rotors = design.rotors
    document = Document(Message("Design"), design.name)
    document.add(
        *(Text(warning.text) for warning in design_warnings(design)),
        _main_figures(rotors),
        _sizes_to_check(design),
        Figures(size_sketches(design), columns=3),
        limits_table(design),
        *sizes_table(design),
        *suggestion_blocks(limits_on_offer(design)),
        *map(Text, uncertainty_notes(design)),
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
        (Message("Size over a roller E"), literature.size_over_roller),
    ]
    return Facts([*gaps, *((name, mm(size)) for name, size in sizes if size is not None)])


def _sizes_to_check(design: RotorDesign) -> Facts:
    sizes = {HAND_SIZE_WORDS[size.name]: size.nominal for size in all_hand_sizes(design)}
    drawn = {
        diameter.label: length
        for kind in ROTORS
        for diameter, length in drawing_diameters(design.rotors, kind).items()
    }
    sizes = drawn | sizes | {Message("Pin diameter"): design.pin_diameter}
    facts = [(name, mm(length)) for name, length in sizes.items()]
    if design.end_clearance:
        facts.append((Message("End clearance, mm"), str(design.end_clearance)))
    return Facts(facts)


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
