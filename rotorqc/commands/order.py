"""`rotorqc order …`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from rotorqc.commands.options import (
    FILE,
    Output,
    check_suffix,
    design_argument,
    output_options,
    records_option,
    signed_option,
)
from rotorqc.commands.planning import match_options
from rotorqc.commands.plant import open_records

if TYPE_CHECKING:
    from metrology.matching.pairing import MatchOptions
    from rotorqc.actions.plant import Plant

_number_argument = click.argument("number", metavar="ORDER", type=click.IntRange(1))
_out_option = click.option("--out", type=FILE, help="Write the pairs as .csv or .xlsx.")


@click.group()
def order() -> None:
    """Work orders: numbered pick lists that reserve their rotors."""


def _deliver(plant: "Plant", number: int, output: Output, out: Path | None = None) -> None:
    from reports.planning.order import order_json, order_printout, order_sheet, order_summary
    from rotorqc.actions.orders import read_order

    with plant.records() as records:
        issued = read_order(records, number)
    output.deliver(
        lambda: order_json(issued),
        lambda: order_summary(issued),
        report=lambda: order_printout(issued),
        files={out: order_sheet(issued, out.suffix)} if out else {},
    )


@order.command()
@design_argument
@records_option
@match_options
@_out_option
@signed_option
@output_options()
def new(
    design_name: str, db: str, options: "MatchOptions", out: Path | None, by: str, output: Output
) -> None:
    """Pair the free stock, and reserve the pairs under a new number."""
    from gauges.files.source import check_writable
    from rotorqc.actions.orders import create_order
    from rotorqc.actions.stock import StockChoice

    check_suffix(out, ".csv", ".xlsx")
    choice = StockChoice.named(design_name)
    check_writable(filter(None, (out, output.pdf)))  # they need the number, so they come after it
    with open_records(db, by=by) as plant:
        _deliver(plant, create_order(plant, choice, options), output, out)


@order.command()
@_number_argument
@records_option
@_out_option
@output_options()
def show(number: int, db: str, out: Path | None, output: Output) -> None:
    """Show or print an order, and any line that can no longer be built."""

    check_suffix(out, ".csv", ".xlsx")
    with open_records(db) as plant:
        _deliver(plant, number, output, out)


@order.command()
@_number_argument
@records_option
@signed_option
@output_options(pdf=False)
def replace(number: int, db: str, by: str, output: Output) -> None:
    """Take the replacements that `order show` offers. The other lines stay as they are."""
    from rotorqc.actions.orders import take_replacements

    with open_records(db, by=by) as plant:
        take_replacements(plant, number)
        _deliver(plant, number, output)


@order.command()
@_number_argument
@records_option
@click.option("--reason", default="—", metavar="TEXT", help="Why. It is recorded.")
@signed_option
@output_options(pdf=False)
def cancel(number: int, db: str, reason: str, by: str, output: Output) -> None:
    """Free the rotors of an order that are not yet built."""
    from rotorqc.actions.orders import cancel_order

    with open_records(db, by=by) as plant:
        with plant.records(writing=True) as records:
            cancel_order(records, number, reason)
        _deliver(plant, number, output)
