"""A design's figures."""

from dataclasses import asdict
from typing import Any

from metrology.design import EPSILON, Design
from metrology.geometry.rotor_set import ROTORS
from metrology.least_gap import least_gap
from metrology.message import Message
from reports.content import Document, Facts, Heading, Table, Text, mm
from reports.language import ROTOR_WORDS


def warnings(design: Design) -> list[str]:
    rotors, least = design.rotors, least_gap(design)
    found: list[str] = [
        Message("Pair {pair} interferes by {depth:.4f} mm with a tooth seated.", pair=n, depth=-gap)
        for n, gap in enumerate(rotors.pair_gaps, 1)
        if gap < -EPSILON
    ]
    if rotors.neighbour_gap < -EPSILON:
        found.append(
            Message(
                "The seat rollers strike the neighbouring teeth by {depth:.4f} mm.",
                depth=-rotors.neighbour_gap,
            )
        )
    if not design.gap.min - EPSILON <= rotors.gap <= design.gap.max + EPSILON:
        found.append(
            Message("The nominal gap is outside the window {window}.", window=str(design.gap))
        )
    if design.gap.min < least.total:
        found.append(
            Message(
                "The window starts below the {least:.4f} mm that heat and oil need.",
                least=least.total,
            )
        )
    return found


def design_json(design: Design) -> dict[str, Any]:
    rotors, least = design.rotors, least_gap(design)
    older = rotors.inner.literature_sizes(rotors.outer)
    return {
        "name": design.name,
        "pi0": rotors.pi0,
        "pi_inner": rotors.nominal_pi("inner"),
        "pi_outer": rotors.nominal_pi("outer"),
        "gap": rotors.gap,
        "pair_gaps": rotors.pair_gaps,
        "eccentricity": rotors.inner.nominal_eccentricity(rotors.outer),
        "seated_eccentricity": rotors.eccentricity,
        "zero_gap_pitch_radius": older.zero_gap_pitch_radius,
        "tip_diameter": 2 * rotors.inner.tip_radius,
        "size_over_roller": older.size_over_roller,
        "slopes": rotors.slopes(),
        "least_gap": asdict(least) | {"total": least.total},
        "printed_formula": printed_formula(design),
        "warnings": warnings(design),
    }


def printed_formula(design: Design) -> dict[str, float] | None:
    """Panchenko's (4.7), its sign mended. It holds the 15/16 set's angles, so fits no other."""
    sizes = design.rotors.sizes()
    if design.rotors.inner.teeth != 15 or "inner.tooth_radius" not in sizes:
        return None
    return {
        "pi_inner": 1.978 * sizes["inner.pitch_radius"] + 1.403 * sizes["inner.tooth_radius"],
        "pi_outer": 1.96 * sizes["outer.pitch_radius"] - 1.403 * sizes["outer.roller_radius"],
    }


def limits_table(design: Design) -> Table:
    rows = []
    for rotor in ROTORS:
        limits, gauge = design.of(rotor).limits, design.of(rotor).gauge
        master = mm(design.master_pi(rotor))
        if gauge.master_pi is None:
            master = Message("{pi} (nominal)", pi=master)
        figures = (design.rotors.nominal_pi(rotor), limits.pi_min, limits.pi_max, limits.form_max)
        rows.append([ROTOR_WORDS[rotor], *map(mm, figures), master, gauge.master or "—"])
    header = [Message("Rotor"), Message("Nominal П"), Message("П min"), Message("П max")]
    header += [Message("Form max"), Message("Master П"), Message("Master")]
    return Table(header, rows, "lrrrrrl")


def design_document(design: Design) -> Document:
    found, sizes = design_json(design), design.rotors.sizes()
    least = found["least_gap"]
    facts = [
        (Message("П0, at zero gap"), found["pi0"]),
        (Message("П1, inner rotor"), found["pi_inner"]),
        (Message("П2, outer rotor"), found["pi_outer"]),
        (Message("Gap, П2 − П1"), found["gap"]),
        (Message("Eccentricity e, seated"), found["seated_eccentricity"]),
        (Message("Pitch radius for zero gap, R1⁰"), found["zero_gap_pitch_radius"]),
        (Message("Tip diameter De"), found["tip_diameter"]),
        (Message("Size over a roller E"), found["size_over_roller"]),
    ]
    document = Document(Message("Design"), design.name)
    document.add(
        Facts([(name, mm(value)) for name, value in facts if value is not None]),
        *map(Text, found["warnings"]),
        limits_table(design),
        Heading(Message("Gap of each pair, from the far pair to the seat")),
        Table(
            [Message("Pair"), Message("Gap")],
            [[str(n), mm(gap)] for n, gap in enumerate(found["pair_gaps"], 1)],
            "rr",
        ),
        Heading(Message("Change of the gap for each mm of a size")),
        Table(
            [Message("Size"), Message("Nominal"), Message("Slope")],
            [[key, mm(sizes[key]), f"{slope:+.3f}"] for key, slope in found["slopes"].items()],
            "lrr",
        ),
        Heading(
            Message(
                "Least gap, with the rotors at {inner:g} °C and {outer:g} °C",
                inner=design.inner.working_temperature,
                outer=design.outer.working_temperature,
            )
        ),
        Facts(
            [
                (
                    Message("Heat (4.9) + oil (4.11)"),
                    f"{mm(least['heat'])} + {mm(least['oil'])} = {mm(least['total'])}",
                ),
                (Message("Plain thermal closure"), mm(least["thermal_closure"])),
                (Message("Gap window"), str(design.gap)),
            ]
        ),
    )
    if printed := found["printed_formula"]:
        note = Message(
            "For comparison only, the dissertation's linear formula (4.7) gives П1 {pi_inner:.3f} "
            "and П2 {pi_outer:.3f}. It misses that a smaller tooth sinks into its seat.",
            **printed,
        )
        document.add(Text(note))
    return document
