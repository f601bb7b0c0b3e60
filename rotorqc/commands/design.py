"""`rotorqc design`."""

import os
from pathlib import Path

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import FILE, Output, check_suffix, design_argument, output_options


@click.command()
@design_argument
@click.option(
    "--out",
    type=FILE,
    metavar="FILE.toml",
    help="Write the design to a new file, which you can then edit. No file is ever replaced.",
)
@click.option("--toml", is_flag=True, help="Print the text of the design file and nothing else.")
@output_options()
def design(design_name: str, out: Path | None, toml: bool, output: Output) -> None:
    """Check a design, and show its П, its gaps and the least gap at which it turns."""
    from reports.design.figures import design_document, design_json
    from rotorqc.design_file import design_text, load_design

    if toml and (output.as_json or output.pdf or out):
        raise click.UsageError("--toml cannot be used with --json, --pdf or --out.")
    check_suffix(out, ".toml")
    chosen = load_design(design_name)
    if toml:
        click.echo(design_text(chosen).encode(), nl=False)
        return
    if out and os.path.lexists(out):
        raise InputError(
            Message("{path}: this file already exists. Choose another name.", path=str(out))
        )
    files = {out: design_text(chosen).encode()} if out else {}
    output.deliver(lambda: design_json(chosen), lambda: design_document(chosen), files=files)
