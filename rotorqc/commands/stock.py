"""The rotors that a command works on: those of its files, and the stored ones."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from metrology.errors import InputError
from rotorqc.commands.options import Output
from rotorqc.commands.reading import Reading, require_input

if TYPE_CHECKING:
    from metrology.design import Design
    from metrology.lot import Lot


def load_stock(
    design: "Design",
    files: Sequence[Path],
    db: str | None,
    reading: Reading,
    output: Output,
    *,
    built: bool = False,
) -> "Lot":
    """The rotors of the files. With `db`, those and the stored ones that are not yet built."""
    require_input(files, db)
    lot = reading.lot(design, files)
    if lot.refused and not lot.refused_images_only:
        raise InputError(*lot.refused)  # a table may hold much of the stock; an image holds one
    if db is None:
        return lot
    from rotorqc.records.store import open_store

    with open_store(db, create=bool(files)) as store:
        lot = store.add_lot(lot)
        stock = store.stock(design, built=built)
    stock.inputs, stock.origins, stock.refused = lot.inputs, lot.origins, lot.refused
    stock.notes += lot.notes
    return stock
