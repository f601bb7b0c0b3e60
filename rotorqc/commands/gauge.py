"""`rotorqc gauge`."""

from pathlib import Path
from typing import Literal

import click

from rotorqc.commands.options import FILE, Output, design_argument, output_options


@click.command()
@design_argument
@click.option(
    "--base", type=click.Choice(["patent", "concentric"]), default="patent", show_default=True
)
@click.option("--out", type=FILE, metavar="DIR", help="Write the drawings, as DXF and PDF.")
@output_options()
def gauge(
    design_name: str, base: Literal["patent", "concentric"], out: Path | None, output: Output
) -> None:
    """Design the two gauges, and draw them for the toolroom."""
    from reports.gauge import gauge_files, gauge_result
    from rotorqc.designs import load_design

    chosen = load_design(design_name)
    files = (
        {out / name: data for name, data in gauge_files(chosen, base, output.language).items()}
        if out
        else {}
    )
    output.show(gauge_result(chosen, base), files=files)
