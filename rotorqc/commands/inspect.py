"""`rotorqc inspect` and `rotorqc certificate`."""

from dataclasses import replace
from pathlib import Path

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    FILE,
    Output,
    Span,
    check_not_input,
    check_suffix,
    design_argument,
    language_option,
    output_options,
    window_option,
    with_window,
)
from rotorqc.commands.reading import (
    Reading,
    database_option,
    files_argument,
    finish,
    reading_options,
    require_input,
)
from rotorqc.commands.stock import load_stock


@click.command()
@design_argument
@files_argument
@click.option("--strict", is_flag=True, help="Exit with 1 unless every rotor is accepted.")
@click.option("--budget", is_flag=True, help="Show the uncertainty budget.")
@click.option("--positions", is_flag=True, help="Show П at every position.")
@click.option("--out", type=FILE, help="Write the results as .xlsx, .csv or Q-DAS .dfq.")
@click.option(
    "--pictures", type=FILE, metavar="DIR", help="Write an annotated PNG of each outline."
)
@database_option
@click.option("--lot", "lot_name", help="Take only this lot; rotors that name none are put in it.")
@output_options()
@reading_options
def inspect(
    design_name: str,
    files: tuple[Path, ...],
    strict: bool,
    budget: bool,
    positions: bool,
    out: Path | None,
    pictures: Path | None,
    db: str | None,
    lot_name: str | None,
    output: Output,
    reading: Reading,
) -> None:
    """Judge rotors from readings, images, DXF outlines or points.

    With --db the files are also stored; with --db and no FILE, the stored rotors are reported.
    """
    from reports.export import export_lot
    from reports.lot import lot_json, lot_report, lot_summary
    from rotorqc.designs import load_design

    require_input(files, db)
    check_suffix(out, ".xlsx", ".csv", ".dfq")
    check_not_input(out, files)
    design = load_design(design_name)
    lot = reading.lot(design, files, pictures).only(lot_name)
    if db is not None:
        from rotorqc.records.store import open_store

        with open_store(db, create=bool(files)) as store:
            lot = (
                store.add_lot(lot)
                if files
                else store.stock(design, built=True).only(lot_name, unnamed=False)
            )
    if not lot.parts:
        raise InputError(
            f"no rotors of {design.name} were found. Check the design, --lot and --db."
        )
    output.deliver(
        lambda: lot_json(lot),
        lambda: lot_summary(lot, budget=budget, positions=positions),
        report=lambda: lot_report(lot),
        files={out: export_lot(lot, out.suffix.lower())} if out else {},
    )
    finish(lot, strict=strict)


@click.command()
@design_argument
@files_argument
@click.option(
    "--serial", "serials", multiple=True, required=True, help="Once for a rotor, twice for a pair."
)
@click.option("--pdf", type=FILE, required=True, help="The certificate to write.")
@window_option
@language_option
@database_option
@reading_options
def certificate(
    design_name: str,
    files: tuple[Path, ...],
    serials: tuple[str, ...],
    pdf: Path,
    window: Span,
    language: str,
    db: str | None,
    reading: Reading,
) -> None:
    """Write a one-page certificate for a rotor or a pair."""
    from gauges.files import write_files
    from reports.certificate import certificate_of
    from reports.pdf.document import render
    from rotorqc.designs import load_design
    from rotorqc.terminal import show

    check_suffix(pdf, ".pdf")
    lot = load_stock(load_design(design_name), files, db, reading, Output(False), built=True)
    finish(lot)
    document = certificate_of(replace(lot, design=with_window(lot.design, window)), serials)
    write_files({pdf: render(document, language)})
    show(replace(document, blocks=document.blocks[:1]))
    click.echo(f"\nWrote {pdf}")
