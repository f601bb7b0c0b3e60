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
    check_not_input,
    check_suffix,
    window_option,
)
from rotorqc.commands.plant import open_stock
from rotorqc.commands.reading import (
    finish,
    require_input,
)
from rotorqc.commands.stock import RotorSource, source_options

if TYPE_CHECKING:
    from metrology.design import RotorDesign, Window
    from metrology.lot import Lot
    from reports.document.content import Letterhead


@click.command()
@click.option("--strict", is_flag=True, help="Exit with 1 unless every rotor is accepted.")
@click.option("--budget", is_flag=True, help="Show the uncertainty budget.")
@click.option("--positions", is_flag=True, help="Show П at every position.")
@click.option("--out", type=FILE, help="Write the results as .xlsx, .csv or Q-DAS .dfq.")
@click.option(
    "--pictures", type=FILE, metavar="DIR", help="Write an annotated PNG of each outline."
)
@click.option("--lot", "lot_name", help="Take only this lot; rotors that name none are put in it.")
@click.option(
    "--remeasured",
    is_flag=True,
    help="With --db: the stored rotors in FILE were measured again. Only this lifts a reject.",
)
@source_options
@letterhead_options
def inspect(
    source: RotorSource,
    strict: bool,
    budget: bool,
    positions: bool,
    out: Path | None,
    pictures: Path | None,
    lot_name: str | None,
    remeasured: bool,
    output: Output,
    letterhead: "Letterhead",
) -> None:
    """Judge rotors from readings, images, DXF outlines or points.

    With --db the files are also stored, unless the command ends in an error. With --db and no
    FILE, the stored rotors are reported.
    """
    from reports.inspection.export import export_lot
    from reports.inspection.lot import lot_json, lot_report, lot_summary

    require_input(source.files, source.db)
    if remeasured and not (source.db and source.files):
        raise click.UsageError("--remeasured goes with --db and FILE. Leave it out.")
    check_suffix(out, ".xlsx", ".csv", ".dfq")
    check_not_input(out, source.files)
    drawn: dict[str, bytes] = {}

    def read(design: "RotorDesign") -> "Lot":
        return source.reading.lot(design, source.files, drawn if pictures else None).only(lot_name)

    if source.db is None:
        lot = read(source.given_design)
    elif source.files:
        with source.imported(source.db, read, remeasured=remeasured) as (plan, _):
            lot = plan.lot
    else:
        from rotorqc.actions.lots import named_lot

        with open_stock(source.design_name, source.db) as stock:
            read(stock.design)  # which refuses the options that need a file
            lot = named_lot(stock, lot_name)
    written = {pictures / name: drawn[name] for name in sorted(drawn)} if pictures else {}
    if not lot.parts:
        raise InputError(
            Message(
                "no rotors of {design} were found. Check the design, --lot and --db.",
                design=lot.design.name,
            ),
            *lot.remarks(),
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
@click.option(
    "--serial", "serials", multiple=True, required=True, help="Once for a rotor, twice for a pair."
)
@window_option
@source_options
@letterhead_options
def certificate(
    source: RotorSource,
    serials: tuple[str, ...],
    window: "Window | None",
    output: Output,
    letterhead: "Letterhead",
) -> None:
    """Write a one-page certificate for a rotor or a pair."""
    from metrology.history.certificate import certify
    from reports.document.content import Text
    from reports.inspection.certificate import certificate_document, certificate_json

    if not (output.pdf or output.as_json):
        raise click.UsageError("give --pdf FILE for the certificate, or --json.")
    if source.db is None:
        finish(lot := source.lot())
        stated = certify(lot, serials, window=window)
    else:
        from rotorqc.actions.certificates import certify_stored

        with source.imported(source.db, source.read_whole) as (plan, records):
            finish(plan.lot)
            stated = certify_stored(plan.stock_after(records), serials, window)
    document = certificate_document(stated)
    output.deliver(
        lambda: certificate_json(stated),
        lambda: replace(document, blocks=[document.blocks[0], *map(Text, stated.notes)]),
        report=lambda: replace(document, letterhead=letterhead),
    )
