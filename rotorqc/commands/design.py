"""`rotorqc design`."""

import click

from rotorqc.commands.options import Output, design_argument, output_options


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
