"""`rotorqc assemble`."""

from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    Output,
    design_argument,
    output_options,
)
from rotorqc.commands.reading import Reading, finish, reading_options


@click.command()
@design_argument
@click.argument("files", metavar="INNER OUTER", nargs=2, type=FILE)
@output_options()
@reading_options
def assemble(design_name: str, files: tuple[Path, Path], output: Output, reading: Reading) -> None:
    """Put two measured outlines together, every tooth in every pocket."""
    from metrology.geometry.contacts import Rollers, Teeth
    from metrology.outline import assembly
    from reports.assembly import assembly_document, assembly_json
    from rotorqc.designs import load_design

    lot = reading.lot(load_design(design_name), files)
    finish(lot)
    match sorted(lot.surveys.values(), key=lambda survey: survey.form.rotor):
        case [inner, outer] if isinstance(inner.contacts, Teeth) and isinstance(
            outer.contacts, Rollers
        ):
            result = assembly.assemble(inner.contacts, inner.pi, outer.contacts, outer.pi)
        case _:
            raise InputError(
                "this needs the outlines of one inner and one outer rotor, under different names. "
                "Give images, DXF files or points; readings do not hold a shape."
            )
    output.deliver(
        lambda: assembly_json(lot.design, result),
        lambda: assembly_document(lot.design, result, lot.inputs),
    )
