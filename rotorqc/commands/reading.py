"""The options that say how files are read, and reading a lot with them."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeVar

import click

from metrology.errors import InputError
from metrology.message import Message
from rotorqc.commands.options import FILE, Command, Number, encoding_option

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from metrology.lot import Lot
    from rotorqc.actions.read_files.settings import Settings

T = TypeVar("T")
files_argument = click.argument("files", metavar="FILE...", nargs=-1, type=FILE)
gamma_option = click.option("--gamma", type=Number(0.2, 5), help="The images' gamma; 1 is linear.")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
LAYOUT_OPTIONS = ("header_row", "columns", "sheet")
OUTLINE_OPTIONS = (
    *("pixel_size", "scale_uncertainty", "calibration", "gamma"),
    *("probe_radius", "cmm_uncertainty"),
)
_OPTIONS = (
    click.option(
        "--rotor",
        type=click.Choice(["inner", "outer"], case_sensitive=False),
        help="The kind of rotor, for a table that names none or a drawing of both.",
    ),
    click.option(
        "--unit",
        type=click.Choice(["mm", "um", "in", "cm", "m"]),
        help="Unit of readings that have none. For points and DXF it replaces the file's unit.",
    ),
    encoding_option,
    click.option(
        "--header-row",
        type=click.IntRange(0, 1_000_000),
        metavar="LINE",
        help="The line of a table's header, or 0 if it has none.",
    ),
    click.option(
        "--columns",
        metavar="NAMES",
        help="What each column holds, from the left: serial,rotor,-,1..9. A - leaves one out.",
    ),
    click.option("--sheet", metavar="NAME", help="Read only this sheet of a workbook."),
    click.option("--pixel-size", type=Number(1e-5, 10), metavar="MM", help="The scale of images."),
    click.option(
        "--scale-uncertainty",
        type=Number(0, 10),
        metavar="PERCENT",
        help="The uncertainty of --pixel-size, with k = 2.",
    ),
    click.option("--calibration", type=FILE, help="A file from rotorqc calibrate."),
    gamma_option,
    click.option(
        "--probe-radius",
        type=Number(0, 20),
        default=0.0,
        metavar="MM",
        help="The radius of the probe's ball, if the points are its centres.",
    ),
    click.option(
        "--cmm-uncertainty",
        type=Number(0, 1),
        metavar="MM",
        help="The uncertainty of П from points, with k = 2.",
    ),
)


@dataclass(frozen=True)
class Reading:
    """The reading options, as the user gave them."""

    rotor: Literal["inner", "outer"] | None
    unit: str | None
    encoding: str | None
    pixel_size: float | None
    scale_uncertainty: float | None
    calibration: Path | None
    gamma: float | None
    probe_radius: float
    cmm_uncertainty: float | None
    header_row: int | None = None
    columns: str | None = None
    sheet: str | None = None

    def given(self, names: Sequence[str] | None = None) -> list[str]:
        """The options that the user gave, of all or of these fields."""
        values = {name: getattr(self, name) for name in names or vars(self)}
        if not self.probe_radius:
            values.pop("probe_radius", None)
        return [
            f"--{name.replace('_', '-')}" for name, value in values.items() if value is not None
        ]

    def check_layout_applies(self, files: Sequence[Path]) -> None:
        """Refuse the options for a table's layout and encoding where no file can take them."""
        from rotorqc.actions.read_files.outlines import named_as_image

        check_encoding_applies(self.encoding, (f for f in files if not named_as_image(f)))
        others = (".dxf", ".dfq", ".dfd", ".dfx")
        tables = [f for f in files if not named_as_image(f) and f.suffix.lower() not in others]
        if not tables and (given := self.given(LAYOUT_OPTIONS)):
            raise click.UsageError(f"{', '.join(given)} is for tables, and no FILE is one.")

    def settings(self, pictures: dict[str, bytes] | None = None) -> "Settings":
        """The settings for reading. `pictures` receives the annotated outlines."""
        from gauges.camera.calibration import choose_scale
        from rotorqc.actions.read_files.settings import Settings

        relative = None if self.scale_uncertainty is None else self.scale_uncertainty / 100
        return Settings(
            rotor=self.rotor,
            unit=self.unit,
            encoding=self.encoding,
            calibration=choose_scale(self.calibration, self.pixel_size, relative),
            gamma=self.gamma,
            probe_radius=self.probe_radius,
            cmm_uncertainty=self.cmm_uncertainty,
            pictures=pictures,
            header_row=self.header_row,
            columns=self.columns,
            sheet=self.sheet,
        )

    def lot(
        self, design: "RotorDesign", files: Sequence[Path], pictures: dict[str, bytes] | None = None
    ) -> "Lot":
        """The rotors of the files that can be read. With none at all, the refusals are raised."""
        from rotorqc.actions.read_files.lot import read_lot
        from rotorqc.actions.read_files.outlines import idle_options, named_as_image, no_effect

        self.check_layout_applies(files)
        lot = read_lot(design, files, self.settings(pictures), _with_progress)
        if lot.refused and not lot.parts:
            raise InputError(*lot.refused)
        if files and not lot.surveys and not lot.refused and (idle := self.given(OUTLINE_OPTIONS)):
            lot.notes.append(
                Message(
                    "No file is an outline, so these had no effect: {names}", names=", ".join(idle)
                )
            )
        images = [named_as_image(file) for file in files]
        if lot.surveys and (names := idle_options(images=any(images), others=not all(images))):
            lot.notes += no_effect(self.given(names))
        return lot


def check_encoding_applies(encoding: str | None, files: Iterable[Path | None]) -> None:
    """Refuse --encoding where no file is text. A workbook states its own encoding."""
    if encoding and all(file is None or file.suffix.lower() in _WORKBOOKS for file in files):
        raise click.UsageError("--encoding is for text files, and no FILE is one. Leave it out.")


def database_options(command: Command) -> Command:
    """Add --db, and --gauge for the files that are read with it."""

    @click.option(
        "--db", metavar="PATH|URL", help="The stored records: an SQLite file or a PostgreSQL URL."
    )
    @click.option(
        "--gauge",
        "gauges",
        multiple=True,
        metavar="NAME",
        help="The registered gauge that took the readings, if several masters could be meant.",
    )
    @wraps(command)
    def run(**values: Any) -> None:
        if values["gauges"] and not (values["db"] and values["files"]):
            raise click.UsageError("--gauge goes with --db and FILE. Leave it out.")
        command(**values)

    return run


def require_input(files: Sequence[Path], db: str | None) -> None:
    """Refuse a command that names neither a file nor a database."""
    if not files and db is None:
        raise click.UsageError("name at least one FILE, or give --db.")


def finish(lot: "Lot", *, strict: bool = False) -> None:
    """After the good files are reported, end with the status that the rest deserve."""
    if lot.refused:
        raise InputError(*lot.refused)
    if strict and any(part.verdict != "accept" for part in lot.parts):
        sys.exit(1)


def reading_options(command: Command) -> Command:
    """Add the options, and pass them on as `reading`."""

    @wraps(command)
    def run(**values: Any) -> None:
        reading = Reading(**{field.name: values.pop(field.name) for field in fields(Reading)})
        command(reading=reading, **values)

    result: Command = run
    for option in reversed(_OPTIONS):
        result = option(result)
    return result


def _with_progress(items: Iterator[T], count: int) -> Iterable[T]:
    if count < 3 or not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    return track(items, "Measuring", total=count, console=Console(stderr=True), transient=True)
