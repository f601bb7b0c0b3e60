"""`rotorqc gauge`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Literal

import click

from metrology.errors import InputError
from rotorqc.commands.options import FILE, Output, design_argument, output_options

base_option = click.option(
    "--base",
    type=click.Choice(["patent", "concentric"]),
    default="patent",
    show_default=True,
    help="Radius of the gauge's base: the patent's, or centred on the seated tooth.",
)


@click.command()
@design_argument
@base_option
@click.option("--out", type=FILE, metavar="DIR", help="Write the drawings, as DXF and PDF.")
@click.option("--step", is_flag=True, help="Also write both assemblies as STEP. Needs --out.")
@output_options()
def gauge(
    design_name: str,
    base: Literal["patent", "concentric"],
    out: Path | None,
    step: bool,
    output: Output,
) -> None:
    """Design the two gauges, and draw them for the toolroom."""
    from reports.toolroom.gauge import gauge_files, gauge_result, step_files
    from rotorqc.design_file import load_design

    if step and not out:
        raise InputError("--step: there is no folder for the STEP files. Add --out DIR.")
    if step and not find_spec("build123d"):
        raise InputError(
            "--step needs build123d, which is not installed. Install rotorqc with the extra "
            "rotorqc[cad], or leave out --step."
        )
    design, files = load_design(design_name), dict[Path, bytes]()
    if out:
        made = gauge_files(design, base, output.language) | (
            step_files(design, base) if step else {}
        )
        files = {out / name: data for name, data in made.items()}
    output.show(gauge_result(design, base), files=files)
