"""`rotorqc analyse` and `rotorqc repair`."""

import math
from dataclasses import replace
from pathlib import Path

import click

from metrology.errors import InputError
from metrology.message import Message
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
    finish,
)
from rotorqc.commands.stock import RotorSource, source_options

_MOST_SETS = 600


@click.command()
@design_argument
@click.option(
    "--width",
    type=POSITIVE,
    metavar="MM",
    help="Width of the rotors. It replaces the design's width.",
)
@click.option(
    "--animation", type=FILE, help="Write an animation of the turning set to this .svg file."
)
@click.option(
    "--sweep",
    nargs=3,
    type=Number(1e-3, 1e3),
    metavar="FROM TO STEP",
    help="Do not analyse the design's teeth. Try round teeth of these radii, in mm.",
)
@click.option(
    "--teeth",
    type=click.IntRange(3, 60),
    multiple=True,
    help="Number of teeth for --sweep. Repeat it to try several. Default: the design's number.",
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
    from metrology.analysis import motion as analysis
    from metrology.mesh.sweep import sweep as try_teeth
    from reports.design.analysis import analysis_result, sweep_result
    from reports.render import rotor_svg as svg
    from rotorqc.design_file import load_design

    check_suffix(animation, ".svg")
    design = load_design(design_name)
    files = {animation: svg.animation(design)} if animation else {}
    if sweep is None:
        if teeth:
            raise click.UsageError("--teeth can only be used with --sweep.")
        result = analysis.analyse(replace(design, width=width or design.width))
        output.show(analysis_result(result), files=files)
        return
    if width:
        raise click.UsageError("--width cannot be used with --sweep, which shows no displacement.")
    start, end, step = sweep
    count = int((end - start) / step + 1e-9) + 1
    counts = dict.fromkeys(teeth or (design.rotors.inner.teeth,))
    if end < start or count * len(counts) > _MOST_SETS:
        raise InputError(
            f"--sweep: give FROM, then a larger TO, and a STEP that makes at most {_MOST_SETS} "
            "sets."
        )
    radii = [round(start + n * step, 6) for n in range(count)]
    output.show(sweep_result(design, try_teeth(design, counts, radii)), files=files)


@click.command()
@click.option(
    "--serial",
    "serials",
    multiple=True,
    help="Serial of a rotor to repair. If there are more than two rotors, give it twice.",
)
@click.option(
    "--allowance",
    type=Number(0, 1),
    default=0.01,
    show_default=True,
    metavar="MM",
    help="Depth to grind below the most worn place of the inner rotor.",
)
@click.option(
    "--worn-roller-radius",
    type=POSITIVE,
    metavar="MM",
    help="Measured radius of the old rollers. An outline or hand sizes give it.",
)
@click.option(
    "--largest-roller",
    type=POSITIVE,
    metavar="MM",
    help="Diameter of the largest rollers that you can fit. A set that needs more is scrap.",
)
@source_options
def repair(
    source: RotorSource,
    serials: tuple[str, ...],
    allowance: float,
    worn_roller_radius: float | None,
    largest_roller: float | None,
    output: Output,
) -> None:
    """Tell whether to keep, repair or scrap a worn set, and give the sizes for a repair."""
    from metrology.analysis.repair import repair as plan_repair
    from metrology.matching.pair import RotorPair
    from reports.design.repair import repair_result

    lot = source.lot(built=True)
    finish(lot)
    if unknown := set(serials) - {part.measurement.serial for part in lot.parts}:
        raise InputError(
            Message("--serial: there is no rotor {serial}. Check the serial.", serial=min(unknown))
        )
    parts = [part for part in lot.parts if not serials or part.measurement.serial in serials]
    chosen = sorted((part.measurement for part in parts), key=lambda m: m.rotor)
    if [m.rotor for m in chosen] != ["inner", "outer"] or any(None in m.pi for m in chosen):
        raise InputError(
            Message(
                "A repair needs one inner and one outer rotor, each completely measured. "
                "Choose them with --serial."
            )
        )
    pair = RotorPair(chosen[0], chosen[1])
    teeth, rollers = (lot.surveys.get(m.serial) for m in chosen)
    worn = worn_roller_radius or (float(rollers.radii.mean()) if rollers else None)
    deepest = -teeth.profile_deviation[0] if teeth else 0.0
    result = plan_repair(
        lot.design, pair, allowance, worn, deepest, (largest_roller or math.inf) / 2
    )
    remarks = replace(lot, parts=parts).remarks()
    output.show(repair_result(lot.design, result, remarks), lot.inputs)
