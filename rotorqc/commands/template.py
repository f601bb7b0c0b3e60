"""`rotorqc template`: a blank workbook for readings."""

from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.options import FILE, check_suffix, design_argument, language_option


@click.command()
@design_argument
@click.option(
    "--out", type=FILE, default="readings.xlsx", show_default=True, help="The workbook to write."
)
@language_option
def template(design_name: str, out: Path, language: str) -> None:
    """Write a blank workbook for readings, which checks each cell as it is typed."""
    from gauges.files.source import write_files
    from reports.inspection.template import template_workbook
    from rotorqc.design_file import load_design

    check_suffix(out, ".xlsx")
    if out.exists():
        raise InputError(f"{out}: this file exists, and may hold readings. Choose another --out.")
    write_files({out: template_workbook(load_design(design_name), language)})
    click.echo(f"Wrote {out}")
