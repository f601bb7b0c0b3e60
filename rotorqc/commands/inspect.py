"""`rotorqc inspect` and `rotorqc certificate`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.letterhead import letterhead_options
from rotorqc.commands.options import (
    FILE,
    Output,
    Span,
    check_not_input,
    check_suffix,
    design_argument,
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
from rotorqc.commands.stock import load_stock, with_records

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from metrology.history.certificate import Whereabouts
    from reports.document.content import Letterhead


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
@letterhead_options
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
    letterhead: "Letterhead",
    reading: Reading,
) -> None:
    """Judge rotors from readings, images, DXF outlines or points.

    With --db the files are also stored, unless the command ends in an error. With --db and no
    FILE, the stored rotors are reported.
    """
    from reports.inspection.export import export_lot
    from reports.inspection.lot import lot_json, lot_report, lot_summary
    from rotorqc.designs import load_design

    require_input(files, db)
    check_suffix(out, ".xlsx", ".csv", ".dfq")
    check_not_input(out, files)
    design = load_design(design_name)
    drawn: dict[str, bytes] = {}
    lot = reading.lot(design, files, drawn if pictures else None).only(lot_name)
    written = {pictures / name: drawn[name] for name in sorted(drawn)} if pictures else {}
    if db is not None and files:
        lot = with_records(lot, db, output, whole_stock=False)
    elif db is not None:
        from rotorqc.records.store import open_store

        with open_store(db, create=False) as store:
            lot = (
                store.lot(design, built=True)
                if lot_name is None
                else store.named_lot(design, lot_name)
            )
    if not lot.parts:
        raise InputError(
            Message(
                "no rotors of {design} were found. Check the design, --lot and --db.",
                design=design.name,
            ),
            *lot.notes,
        )
    if out:
        written[out] = export_lot(lot, out.suffix.lower())
    output.deliver(
        lambda: lot_json(lot),
        lambda: lot_summary(lot, budget=budget, positions=positions),
        report=lambda: replace(lot_report(lot), letterhead=letterhead),
        files=written,
    )
    finish(lot, strict=strict)


@click.command()
@design_argument
@files_argument
@click.option(
    "--serial", "serials", multiple=True, required=True, help="Once for a rotor, twice for a pair."
)
@window_option
@database_option
@output_options()
@letterhead_options
@reading_options
def certificate(
    design_name: str,
    files: tuple[Path, ...],
    serials: tuple[str, ...],
    window: Span,
    db: str | None,
    output: Output,
    letterhead: "Letterhead",
    reading: Reading,
) -> None:
    """Write a one-page certificate for a rotor or a pair."""
    from metrology.history.certificate import certify
    from reports.inspection.certificate import certificate_document, certificate_json
    from rotorqc.designs import load_design

    if not (output.pdf or output.as_json):
        raise click.UsageError("give --pdf FILE for the certificate, or --json.")
    design = load_design(design_name)
    lot = load_stock(design, files, db, reading, output, built=True)
    finish(lot)
    where = _whereabouts(design, serials, db) if db else None
    found = certify(replace(lot, design=with_window(design, window)), serials, where)
    document = certificate_document(found)
    output.deliver(
        lambda: certificate_json(found),
        lambda: replace(document, blocks=document.blocks[:1]),
        report=lambda: replace(document, letterhead=letterhead),
    )


def _whereabouts(design: "RotorDesign", serials: tuple[str, ...], db: str) -> "Whereabouts | None":
    from rotorqc.records.database import is_missing
    from rotorqc.records.motors import whereabouts
    from rotorqc.records.store import open_store

    if is_missing(db):
        return None
    with open_store(db, create=False) as store, store.stock(design) as stock:
        return whereabouts(stock, serials)
