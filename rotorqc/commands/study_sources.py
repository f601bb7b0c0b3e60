"""The options that say where a study's values come from."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from metrology.errors import InputError
from rotorqc.commands.options import Command, check_not_input, check_suffix, output_options
from rotorqc.commands.plant import open_stock
from rotorqc.commands.reading import (
    LAYOUT_OPTIONS,
    OUTLINE_OPTIONS,
    Reading,
    check_encoding_applies,
    database_options,
    files_argument,
    finish,
    reading_options,
    require_input,
)

if TYPE_CHECKING:
    from gauges.tables.readers.study_data import StudyData
    from metrology.design import RotorDesign
    from metrology.lot import Lot
    from metrology.measurement.measurement import Measurement
    from rotorqc.actions.studies import StudyOutcome


@dataclass(frozen=True)
class Sources:
    """Where a study's values come from."""

    files: tuple[Path, ...]
    column: str | None
    design_name: str | None
    db: str | None
    gauges: tuple[str, ...]
    lot_name: str | None
    reading: Reading

    @cached_property
    def design(self) -> "RotorDesign":
        """The design that --design names, as it is in force if there are records."""
        from rotorqc.design_file import load_design

        if self.design_name is None:
            raise click.UsageError("this needs --design.")
        if self.db is None:
            return load_design(self.design_name)
        with open_stock(self.design_name, self.db) as stock:
            return stock.design

    @cached_property
    def in_force(self) -> tuple["RotorDesign", list[str]]:
        """The design with the masters that files are read on, and the notes on that choice."""
        if self.db is None or self.design_name is None:
            return self.design, []
        from rotorqc.actions.gauges import masters_in_force

        with open_stock(self.design_name, self.db) as stock:
            masters = masters_in_force(stock, self.gauges)
        return masters.design, [*stock.notes, *(masters.obstacles.values() if self.files else ())]

    def given(self) -> list[str]:
        """The arguments and options that the user gave."""
        own = {
            "FILE": self.files,
            "--column": self.column,
            "--design": self.design_name,
            "--db": self.db,
            "--lot": self.lot_name,
        }
        return [name for name, value in own.items() if value] + self.reading.given()

    def lots(self) -> list["Lot"]:
        """Each file on its own, since a study measures a rotor more than once."""
        from rotorqc.actions.read_files.lot import read_lot

        require_input(self.files, self.db)
        self.reading.check_layout_applies(self.files)
        # Here --rotor chooses among a file's rotors, and names the kind only where it does not.
        settings = replace(self.reading.settings(), rotor=None, usual_rotor=self.reading.rotor)
        design = self.in_force[0]
        lots = [read_lot(design, [file], settings).only(self.lot_name) for file in self.files]
        for lot in lots:
            finish(lot)
        return lots

    def stored(self, *, every: bool, outline: bool | None = None) -> list["Measurement"]:
        """The stored measurements: `every` one of each rotor, or its last."""
        if self.db is None:
            return []
        from rotorqc.actions.lots import trusted_measurements

        with open_stock(self.design_name or "", self.db) as stock:
            stored = trusted_measurements(stock, every=every, outline=outline)
        return [m for m in stored if self.lot_name in (None, m.lot)]

    def rotors(self, *, every: bool = True) -> "StudyData":
        """A value for each rotor that is stored, or is measured from the files as by inspect."""
        from gauges.tables.readers.study_data import from_rotors

        if self.column not in (None, "pi", "form"):
            raise click.UsageError("for measured rotors --column is pi or form.")
        lots = self.lots()
        measured = self.stored(every=every) + [p.measurement for lot in lots for p in lot.parts]
        data = from_rotors(self.design, measured, self.reading.rotor, self.column == "form")
        data.inputs = [source for lot in lots for source in lot.inputs]
        data.notes[:0] = [*self.in_force[1], *(note for lot in lots for note in lot.notes)]
        return data

    def data(
        self, needs: Sequence[str] = (), may_have: Sequence[str] = (), *, feeds_design: bool = False
    ) -> "StudyData":
        """The stored rotors, or the values in one table or DFQ file. `needs` are its labels.

        With `feeds_design`, --design and --rotor also name the gauge whose budget is written.
        """
        from gauges.dfq.reading import dfq_files, is_dfq
        from gauges.dfq.studies import from_dfq
        from gauges.files.source import read_source
        from gauges.tables.readers.studies import from_table, study_form
        from rotorqc.actions.read_files.lot import file_beside

        if self.db:
            return self.rotors()
        if len(self.files) != 1:
            raise click.UsageError("name one FILE, or give --db and --design.")
        if self.design_name and not feeds_design:
            raise click.UsageError("here --design goes with --db or --write-design. Leave it out.")
        refuse_options(self.reading.given(OUTLINE_OPTIONS), "a table of values")
        check_encoding_applies(self.reading.encoding, self.files)
        source, form = read_source(self.files[0]), study_form(needs, may_have, self.column)
        if is_dfq(source):
            refuse_options(self.reading.given(LAYOUT_OPTIONS), "a DFQ file")
            sources = dfq_files(source, partial(file_beside, self.files[0], ()))
            settings = self.reading.settings()
            data = from_dfq(sources, form, settings.unit, settings.encoding)
        else:
            settings = self.reading.settings()
            data = from_table(source, form, settings.layout(), settings.unit, settings.encoding)
        with self.named():
            data = data.only_lot(self.lot_name)
            return data.only_rotor(self.reading.rotor, names_gauge=feeds_design)

    @contextmanager
    def named(self) -> Iterator[None]:
        """Lead the problems raised within by the file's name."""
        try:
            yield
        except InputError as error:
            raise error.at(str(self.files[0]) if len(self.files) == 1 else "the study") from None

    def fed_design(
        self, path: Path | None, data: "StudyData", outcome: "StudyOutcome"
    ) -> dict[Path, bytes]:
        """A copy of the design, with a study's standard deviations in one gauge's budget."""
        from rotorqc.actions.studies import with_outcome
        from rotorqc.design_file import design_text

        if path is None:
            return {}
        if self.reading.rotor is None:
            raise click.UsageError("--write-design needs --rotor, to tell which gauge was studied.")
        if data.unit is not None:
            raise InputError(f"--write-design: the values are in {data.unit}. Use mm, um or in.")
        check_suffix(path, ".toml")
        check_not_input(path, [self.design_name or ""])
        return {path: design_text(with_outcome(self.design, self.reading.rotor, outcome)).encode()}


def refuse_options(given: Sequence[str], source: str) -> None:
    """Refuse options that would have no effect on this source of values."""
    if given:
        raise click.UsageError(f"{', '.join(given)} cannot apply to {source}. Leave it out.")


def sources_options(command: Command) -> Command:
    """Add the options, and pass them on as `sources` and `output`."""

    @wraps(command)
    def run(**values: Any) -> None:
        sources = Sources(**{field.name: values.pop(field.name) for field in fields(Sources)})
        command(sources=sources, **values)

    options: tuple[Callable[[Command], Command], ...] = (
        reading_options,
        output_options(),
        click.option("--lot", "lot_name", help="Take only the values of this lot."),
        database_options,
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
