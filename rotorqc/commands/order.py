"""`rotorqc order …`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from metrology.errors import InputError
from metrology.message import Message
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

if TYPE_CHECKING:
    from metrology.matching.pairing import MatchOptions
    from rotorqc.records.store import Store

_number_argument = click.argument("number", metavar="ORDER", type=click.IntRange(1))
_out_option = click.option("--out", type=FILE, help="Write the pairs as .csv or .xlsx.")


@click.group()
def order() -> None:
    """Work orders: numbered pick lists that reserve their rotors."""


def _deliver(store: "Store", number: int, output: Output, out: Path | None = None) -> None:
    from reports.planning.order import order_json, order_printout, order_sheet, order_summary
    from rotorqc.records.ledger import Ledger
    from rotorqc.records.motors import order_with_doubts

    with store.reading() as connection:
        found = order_with_doubts(Ledger(connection), number)
    output.deliver(
        lambda: order_json(found),
        lambda: order_summary(found),
        report=lambda: order_printout(found),
        files={out: order_sheet(found, out.suffix)} if out else {},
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
    from rotorqc.designs import load_design
    from rotorqc.records.orders import create_order
    from rotorqc.records.store import open_store

    check_suffix(out, ".csv", ".xlsx")
    design = load_design(design_name)
    check_writable(filter(None, (out, output.pdf)))  # they need the number, so they come after it
    with open_store(db, create=False) as store:
        _deliver(store, create_order(store, design, options, by), output, out)


@order.command()
@_number_argument
@records_option
@_out_option
@output_options()
def show(number: int, db: str, out: Path | None, output: Output) -> None:
    """Show or print an order, and any line that can no longer be built."""
    from rotorqc.records.store import open_store

    check_suffix(out, ".csv", ".xlsx")
    with open_store(db, create=False) as store:
        _deliver(store, number, output, out)


@order.command()
@_number_argument
@records_option
@signed_option
@output_options(pdf=False)
def replace(number: int, db: str, by: str, output: Output) -> None:
    """Take the replacements that `order show` offers. The other lines stay as they are."""
    from rotorqc.records.ledger import Ledger
    from rotorqc.records.orders import read_order, replace_line
    from rotorqc.records.store import open_store

    with open_store(db, create=False) as store:
        with store.reading() as connection:
            stopped = read_order(Ledger(connection), number).stopped
        offers = {line.number: line.replacement for line in stopped if line.replacement}
        if not offers:
            raise InputError(
                Message(
                    "order {number} has no stopped line with a replacement on offer.", number=number
                )
            )
        with store.writing() as connection:
            for line, pair in offers.items():
                serials = pair.inner.serial, pair.outer.serial
                replace_line(Ledger(connection), number, line, serials, by)
        _deliver(store, number, output)


@order.command()
@_number_argument
@records_option
@click.option("--reason", default="—", metavar="TEXT", help="Why. It is recorded.")
@signed_option
@output_options(pdf=False)
def cancel(number: int, db: str, reason: str, by: str, output: Output) -> None:
    """Free the rotors of an order that are not yet built."""
    from rotorqc.records.ledger import Ledger
    from rotorqc.records.orders import cancel_order
    from rotorqc.records.store import open_store

    with open_store(db, create=False) as store:
        with store.writing() as connection:
            cancel_order(Ledger(connection), number, by, reason)
        _deliver(store, number, output)
