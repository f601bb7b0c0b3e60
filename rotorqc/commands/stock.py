"""The rotors that a command works on: those of its files, and the stored ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import Command, Output, design_argument, login_name, output_options
from rotorqc.commands.plant import open_records
from rotorqc.commands.reading import (
    Reading,
    database_options,
    files_argument,
    reading_options,
    require_input,
)

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from metrology.lot import Lot
    from rotorqc.actions.import_files import Import
    from rotorqc.actions.plant import Records


@dataclass(frozen=True)
class RotorSource:
    """Where a command's rotors come from. `gauges` are the names that --gauge gave."""

    design_name: str
    files: tuple[Path, ...]
    db: str | None
    gauges: tuple[str, ...]
    reading: Reading
    output: Output

    @cached_property
    def given_design(self) -> "RotorDesign":
        """The design as its file states it. With records, use the design of the lot instead."""
        from rotorqc.design_file import load_design

        return load_design(self.design_name)

    def read_whole(self, design: "RotorDesign") -> "Lot":
        """Read the files as a stock. Only an image may be refused, because it holds one rotor."""
        require_input(self.files, self.db)
        lot = self.reading.lot(design, self.files)
        if lot.refused and not lot.refused_images_only:
            raise InputError(*lot.refused)
        return lot

    @contextmanager
    def imported(
        self, db: str, read: Callable[["RotorDesign"], "Lot"], *, remeasured: bool = False
    ) -> Iterator[tuple["Import", "Records"]]:
        """Plan the import of the files. They are stored only when the output is delivered."""
        from rotorqc.actions.import_files import ImportOptions, plan_import, store_import
        from rotorqc.actions.stock import StockChoice

        def store() -> None:
            with open_records(db, missing="create") as plant:
                store_import(plant, plan)

        choice = StockChoice.named(self.design_name)
        with open_records(db, choice, missing="empty" if self.files else "refuse") as plant:
            by = (login_name() or "—") if remeasured else None
            plan = plan_import(plant, choice, read, ImportOptions(self.gauges, remeasured_by=by))
            if plan.lot.refused:
                plan.lot.notes.append(Message("Nothing was stored, because a file was refused."))
            else:
                plan.lot.notes += plan.notes
                self.output.on_delivery.extend([store] if plan.rows.entries else [])
            with plant.records() as records:
                yield plan, records

    def lot(self, *, built: bool = False) -> "Lot":
        """The rotors of the files, and the free stored ones. With `built`, all the stored ones."""
        if self.db is None:
            return self.read_whole(self.given_design)
        from rotorqc.actions.lots import stored_lot

        with self.imported(self.db, self.read_whole) as (plan, records):
            return stored_lot(plan.stock_after(records), built=built)


def source_options(command: Command) -> Command:
    """Add DESIGN, FILE, --db and the options for reading and output, as `source` and `output`."""

    @wraps(command)
    def run(**values: Any) -> None:
        source = RotorSource(
            **{field.name: values.pop(field.name) for field in fields(RotorSource)}
        )
        command(source=source, output=source.output, **values)

    return design_argument(files_argument(database_options(output_options()(reading_options(run)))))
