"""Options that several commands share, and the way that a command hands over its result."""

import getpass
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from metrology.errors import InputError
from metrology.message import Message
from reports.document.language import LANGUAGES

if TYPE_CHECKING:
    from metrology.lot import Fingerprint
    from reports.document.content import Document, Result

Command = Callable[..., None]
FILE = click.Path(path_type=Path)


class Number(click.ParamType[float]):
    """A finite number within bounds, with a decimal point or comma."""

    name = "number"

    def __init__(self, low: float = -1e12, high: float = 1e12) -> None:
        self.low, self.high = low, high

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        """Read the option's text, or fail with the cause."""
        text = str(value).replace("−", "-")
        whole, _, decimals = text.lstrip("+-").partition(",")
        if len(decimals) == 3 and whole.strip("0"):
            self.fail(
                f"the comma in {value} may mark thousands or decimals. Use a point.", param, ctx
            )
        try:
            number = float(text.replace(",", "."))
        except ValueError:
            number = math.nan
        if not self.low <= number <= self.high:
            span = "above zero" if self is POSITIVE else f"from {self.low:g} to {self.high:g}"
            self.fail(f"{value} is not a number {span}.", param, ctx)
        return number


POSITIVE = Number(1e-9, 1e9)
design_argument = click.argument("design_name", metavar="DESIGN")
encoding_option = click.option(
    "--encoding", help="Of a text file that does not show its own: cp1251, cp1252."
)


def _remember_language(context: click.Context, _: click.Parameter, language: str) -> str:
    """Leave the language where the main command finds it when it prints an error."""
    context.meta["language"] = language
    return language


language_option = click.option(
    "--language",
    type=click.Choice(list(LANGUAGES)),
    default="en",
    envvar="ROTORQC_LANGUAGE",
    callback=_remember_language,
    is_eager=True,
    help="Of the PDFs, and of errors in the input.",
)
records_option = click.option(
    "--db",
    metavar="PATH|URL",
    default="rotorqc.db",
    show_default=True,
    help="The stored records: an SQLite file or a PostgreSQL URL.",
)


def login_name() -> str:
    """Return the name under which the user is logged in to this computer, if it is known."""
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


signed_option = click.option(
    "--by", default=login_name, metavar="NAME", help="Who does this. Default: your login name."
)


def _window(_: click.Context, __: click.Parameter, ends: tuple[float, float] | None) -> Any:
    from metrology.design import Window

    if ends and ends[0] >= ends[1]:
        raise InputError(
            Message(
                "--window: {low:g} is not below {high:g}. Give MIN, then MAX.",
                low=ends[0],
                high=ends[1],
            )
        )
    return ends and Window(*ends)


window_option = click.option(
    "--window",
    nargs=2,
    type=Number(0, 5),
    metavar="MIN MAX",
    callback=_window,
    help="Override the design's gap window.",
)


@dataclass(frozen=True)
class Output:
    """Where a command's result goes. `on_delivery` holds what must happen only if all goes well."""

    as_json: bool
    pdf: Path | None = None
    language: str = "en"
    on_delivery: list[Callable[[], None]] = field(default_factory=list)

    def deliver(
        self,
        result: Callable[[], Mapping[str, Any]],
        document: Callable[[], "Document"],
        *,
        report: Callable[[], "Document"] | None = None,
        files: Mapping[Path, bytes] | None = None,
    ) -> None:
        """Write the files, then print. `report` is for a PDF that says more than the terminal."""
        from gauges.files.source import write_files
        from reports.render.terminal import show, show_json

        files = dict(files or {})
        if self.pdf:
            from reports.render.pdf.document import render

            files[self.pdf] = render((report or document)(), self.language)
        printed = result() if self.as_json else document()

        def store() -> None:
            for step in self.on_delivery:
                step()

        write_files(files, before_replacing=store)
        if isinstance(printed, Mapping):
            show_json(printed)
            return
        show(printed)
        if files:
            names = [str(path) for path in files]
            many = f"{len(names)} files, such as {', '.join(names[:3])}"
            click.echo(f"\nWrote {many if len(names) > 5 else ', '.join(names)}")

    def show(
        self,
        result: "Result",
        inputs: Sequence["Fingerprint"] = (),
        files: Mapping[Path, bytes] | None = None,
    ) -> None:
        """Deliver a result that has both its forms ready."""
        result.document.inputs = inputs or result.document.inputs
        self.deliver(lambda: result.figures, lambda: result.document, files=files)


def output_options(*, pdf: bool = True) -> Callable[[Command], Command]:
    """Add --json, and --pdf with --language, and pass them on as `output`."""

    def decorate(command: Command) -> Command:
        @wraps(command)
        def run(
            *, as_json: bool, pdf: Path | None = None, language: str = "en", **rest: Any
        ) -> None:
            check_suffix(pdf, ".pdf")
            command(output=Output(as_json, pdf, language), **rest)

        result: Command = click.option(
            "--json", "as_json", is_flag=True, help="Print one JSON object."
        )(run)
        if pdf:
            result = click.option("--pdf", type=FILE, help="Write a PDF report.")(
                language_option(result)
            )
        return result

    return decorate


def check_suffix(path: Path | None, *suffixes: str) -> None:
    """Besides choosing the format, this keeps a slip from writing a report over the readings."""
    if path and path.suffix.lower() not in suffixes:
        raise InputError(
            Message(
                "{path}: the name must end in one of these: {endings}. Rename it.",
                path=str(path),
                endings=", ".join(suffixes),
            )
        )


def check_not_input(path: Path | None, inputs: Sequence[Path | str]) -> None:
    """Raise InputError if a file to write is one of the files to read."""
    if path and path.resolve() in [Path(name).resolve() for name in inputs]:
        raise InputError(
            Message(
                "{path}: this is one of the inputs, and would be lost. Choose another name.",
                path=str(path),
            )
        )
