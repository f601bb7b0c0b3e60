"""`rotorqc design` and `rotorqc gauge`."""

from pathlib import Path
from typing import Literal

import click

from rotorqc.commands.options import FILE, Output, design_argument, output_options


@click.command()
@design_argument
@click.option("--toml", is_flag=True, help="Print the design as a file, to start your own from.")
@output_options()
def design(design_name: str, toml: bool, output: Output) -> None:
    """Check a design, and show its П, gaps and slopes."""
    from reports.design import design_document, design_json
    from rotorqc.designs import design_text, load_design

    chosen = load_design(design_name)
    if toml and (output.as_json or output.pdf):
        raise click.UsageError("--toml goes with neither --json nor --pdf.")
    if toml:
        click.echo(design_text(chosen).encode(), nl=False)
    else:
        output.deliver(lambda: design_json(chosen), lambda: design_document(chosen))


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
