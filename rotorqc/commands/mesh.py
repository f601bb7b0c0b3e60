"""`rotorqc analyse` and `rotorqc repair`."""

from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    POSITIVE,
    Number,
    Output,
    check_suffix,
    design_argument,
    output_options,
)
from rotorqc.commands.reading import (
    Reading,
    database_option,
    files_argument,
    finish,
    reading_options,
)
from rotorqc.commands.stock import load_stock

_MOST_SETS = 600


@click.command()
@design_argument
@click.option(
    "--width", type=POSITIVE, metavar="MM", help="The rotors' width, in place of the design's."
)
@click.option("--animation", type=FILE, help="Write the turning mesh as .svg.")
@click.option(
    "--sweep",
    nargs=3,
    type=Number(1e-3, 1e3),
    metavar="FROM TO STEP",
    help="Instead, try these tooth radii in the outer rotor.",
)
@click.option(
    "--teeth",
    type=click.IntRange(3, 60),
    multiple=True,
    help="Tooth counts for --sweep. Default: the design's.",
)
@output_options()
def analyse(
    design_name: str,
    width: float | None,
    animation: Path | None,
    sweep: tuple[float, float, float] | None,
    teeth: tuple[int, ...],
    output: Output,
) -> None:
    """Show whether a set turns, when it stops sealing, and what it displaces."""
    from dataclasses import replace

    from metrology.mesh import choice
    from reports import svg
    from reports.analysis import analysis, sweep_result
    from rotorqc.designs import load_design

    check_suffix(animation, ".svg")
    design = load_design(design_name)
    files = {animation: svg.animation(design)} if animation else {}
    if sweep is None:
        if teeth:
            raise click.UsageError("--teeth belongs to --sweep.")
        output.show(analysis(replace(design, width=width or design.width)), files=files)
        return
    start, end, step = sweep
    count, counts = int((end - start) / step + 1e-9) + 1, teeth or (design.rotors.inner.teeth,)
    if end < start or count * len(counts) > _MOST_SETS:
        raise InputError(
            f"--sweep: give FROM, then a larger TO, and a STEP that makes at most {_MOST_SETS} "
            "sets."
        )
    radii = [round(start + n * step, 6) for n in range(count)]
    output.show(sweep_result(design, list(choice.sweep(design, counts, radii))), files=files)


@click.command()
@design_argument
@files_argument
@click.option(
    "--serial", "serials", multiple=True, help="Twice, where the files hold more than the one set."
)
@click.option(
    "--allowance",
    type=Number(0, 1),
    default=0.01,
    show_default=True,
    metavar="MM",
    help="Ground off below the leanest place.",
)
@click.option(
    "--worn-roller-radius",
    type=POSITIVE,
    metavar="MM",
    help="Of the old rollers; an outline shows it.",
)
@database_option
@output_options()
@reading_options
def repair(
    design_name: str,
    files: tuple[Path, ...],
    serials: tuple[str, ...],
    allowance: float,
    worn_roller_radius: float | None,
    db: str | None,
    output: Output,
    reading: Reading,
) -> None:
    """Give the regrind and the oversize rollers for a worn, measured set."""
    from metrology.matching.pair import Pair
    from metrology.mesh import choice
    from reports.analysis import repair_result
    from rotorqc.designs import load_design

    lot = load_stock(load_design(design_name), files, db, reading, output, built=True)
    finish(lot)
    chosen = [p.measurement for p in lot.parts if not serials or p.measurement.serial in serials]
    chosen.sort(key=lambda m: m.rotor)
    if [m.rotor for m in chosen] != ["inner", "outer"] or any(None in m.pi for m in chosen):
        raise InputError(
            "this needs one inner and one outer rotor, measured at every position. Choose with "
            "--serial."
        )
    pair = Pair(chosen[0], chosen[1])
    teeth, rollers = (lot.surveys.get(m.serial) for m in chosen)
    worn = worn_roller_radius or (float(rollers.radii.mean()) if rollers else None)
    deepest = -teeth.profile_deviation[0] if teeth else 0.0
    found = choice.repair(lot.design, pair.inner, pair.outer, allowance, worn, deepest)
    output.show(
        repair_result(lot.design, found, (pair.gap_min, pair.gap_max), worn is None), lot.inputs
    )
