"""The rotors that a command works on: those of its files, and the stored ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import Output
from rotorqc.commands.reading import Reading, require_input

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from metrology.lot import Lot


def load_stock(
    design: "RotorDesign",
    files: Sequence[Path],
    db: str | None,
    reading: Reading,
    output: Output,
    *,
    built: bool = False,
) -> "Lot":
    """The rotors of the files, and the free ones in `db`. With `built`, all those in `db`."""
    require_input(files, db)
    lot = reading.lot(design, files)
    if lot.refused and not lot.refused_images_only:
        raise InputError(*lot.refused)  # a table may hold much of the stock; an image holds one
    return lot if db is None else with_records(lot, db, output, whole_stock=True, built=built)


def with_records(
    lot: "Lot", db: str, output: Output, *, whole_stock: bool, built: bool = False
) -> "Lot":
    """The lot's rotors, or the whole stock, as they will stand once the lot is stored.

    It is stored when `output` is delivered, so a command that ends in an error stores nothing.
    """
    from rotorqc.records.database import is_missing
    from rotorqc.records.importing import plan_import, store_import
    from rotorqc.records.store import open_store, stored_lot

    if lot.parts and is_missing(db):
        plan = plan_import(None, lot)
        result = plan.lot
    else:
        with open_store(db, create=False) as store, store.stock(lot.design) as stock:
            plan = plan_import(stock, lot)
            result = stored_lot(stock, built=built, adding=plan) if whole_stock else plan.lot
    if lot.refused:
        result.notes.append(Message("Nothing was stored, because a file was refused."))
        return result
    result.notes += plan.notes

    def store_the_files() -> None:
        with open_store(db, create=True) as store:
            store_import(store, plan)

    if plan.entries:
        output.on_delivery.append(store_the_files)
    return result
