"""`rotorqc assemble`."""

from pathlib import Path

import click

from rotorqc.commands.options import FILE, Output, design_argument, output_options
from rotorqc.commands.reading import Reading, finish, reading_options


@click.command()
@design_argument
@click.argument("files", metavar="INNER OUTER", nargs=2, type=FILE)
@output_options()
@reading_options
def assemble(design_name: str, files: tuple[Path, Path], output: Output, reading: Reading) -> None:
    """Roll two measured outlines through a whole turn, and show whether they bind.

    INNER and OUTER are images, DXF files or files of points.
    """
    from metrology.analysis import assembly
    from reports.inspection.assembly import assembly_document, assembly_json
    from rotorqc.design_file import load_design

    lot = reading.lot(load_design(design_name), files)
    finish(lot)
    result = assembly.assemble(lot)
    output.deliver(lambda: assembly_json(result), lambda: assembly_document(result, lot.inputs))
