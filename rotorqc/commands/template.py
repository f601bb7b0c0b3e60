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
@click.option("--pdf", type=FILE, help="Also write the instruction for measuring by hand.")
@language_option
def template(design_name: str, out: Path, pdf: Path | None, language: str) -> None:
    """Write a blank workbook for П readings and for hand sizes, which checks each cell."""
    from gauges.files.source import write_files
    from reports.inspection.hand_instruction import hand_instruction
    from reports.inspection.template import template_workbook
    from reports.render.pdf.document import render
    from rotorqc.design_file import load_design

    check_suffix(out, ".xlsx")
    check_suffix(pdf, ".pdf")
    if out.exists():
        raise InputError(f"{out}: this file exists, and may hold readings. Choose another --out.")
    design = load_design(design_name)
    files = {out: template_workbook(design, language)}
    files |= {pdf: render(hand_instruction(design), language)} if pdf else {}
    write_files(files)
    click.echo(f"Wrote {', '.join(map(str, files))}")
