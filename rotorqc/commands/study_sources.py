"""The options that say where a study's values come from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from metrology.errors import InputError
from rotorqc.commands.options import (
    Command,
    check_not_input,
    check_suffix,
    output_options,
)
from rotorqc.commands.reading import (
    Reading,
    database_option,
    files_argument,
    finish,
    reading_options,
    require_input,
)

if TYPE_CHECKING:
    from metrology.design import Design
    from metrology.lot import Lot
    from metrology.measurement import Measurement
    from rotorqc.settings import Settings
    from rotorqc.study_data import StudyData


@dataclass(frozen=True)
class Sources:
    """Where a study's values come from."""

    files: tuple[Path, ...]
    column: str | None
    design_name: str | None
    db: str | None
    lot_name: str | None
    reading: Reading

    @cached_property
    def design(self) -> "Design":
        from rotorqc.designs import load_design

        if self.design_name is None:
            raise click.UsageError("this needs --design.")
        return load_design(self.design_name)

    @cached_property
    def _settings(self) -> "Settings":
        """Here --rotor chooses among a file's rotors, and names the kind only where it does not."""
        return replace(self.reading.settings(), rotor=None, usual_rotor=self.reading.rotor)

    def lots(self) -> list["Lot"]:
        """Each file on its own, since a study measures a rotor more than once."""
        from rotorqc.intake import read_lot

        require_input(self.files, self.db)
        lots = [
            read_lot(self.design, [file], self._settings).only(self.lot_name) for file in self.files
        ]
        for lot in lots:
            finish(lot)
        return lots

    def stored(self, *, every: bool, outline: bool | None = None) -> list["Measurement"]:
        if self.db is None:
            return []
        from rotorqc.records.store import open_store

        with open_store(self.db, create=False) as store:
            found = store.measurements(self.design, every=every, outline=outline)
        return [m for m in found if self.lot_name in (None, m.lot)]

    def data(self, needs: Sequence[str] = (), *, rotors: bool, every: bool = True) -> "StudyData":
        """With `rotors` the files are measured as by inspect; otherwise the one file is a table."""
        from gauges.files import read_source
        from rotorqc.study_data import from_dfq, from_rotors, from_table

        if rotors or self.db:
            if self.column not in (None, "pi", "form"):
                raise click.UsageError("for measured rotors --column is pi or form.")
            lots = self.lots()
            measured = self.stored(every=every) + [p.measurement for lot in lots for p in lot.parts]
            data = from_rotors(self.design, measured, self.reading.rotor, self.column == "form")
            return replace(data, inputs=[source for lot in lots for source in lot.inputs])
        if len(self.files) != 1:
            raise click.UsageError("name one FILE, or give --db and --design.")
        source = read_source(self.files[0])
        if source.suffix == ".dfq":
            return from_dfq(source, self.column, self.reading.encoding)
        return from_table(source, needs, self.column, self.reading.encoding)

    @contextmanager
    def named(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error.at(str(self.files[0]) if len(self.files) == 1 else "the study") from None

    def fed_design(self, path: Path | None, **figures: float) -> dict[Path, bytes]:
        from rotorqc.designs import with_gauge_figures

        if path is None:
            return {}
        if self.reading.rotor is None:
            raise click.UsageError("--write-design needs --rotor, to tell which gauge was studied.")
        check_suffix(path, ".toml")
        check_not_input(path, [self.design_name or ""])
        return {path: with_gauge_figures(self.design, self.reading.rotor, figures).encode()}


def sources_options(command: Command) -> Command:
    @wraps(command)
    def run(**values: Any) -> None:
        sources = Sources(**{field.name: values.pop(field.name) for field in fields(Sources)})
        command(sources=sources, **values)

    options: tuple[Callable[[Command], Command], ...] = (
        reading_options,
        output_options(),
        click.option("--lot", "lot_name", help="Only this lot of the stored records."),
        database_option,
        click.option(
            "--design", "design_name", help="The design that measured or stored rotors belong to."
        ),
        click.option(
            "--column",
            help="The values: a table's column, a DFQ characteristic, or for rotors pi or form.",
        ),
        files_argument,
    )
    result: Command = run
    for option in options:
        result = option(result)
    return result
