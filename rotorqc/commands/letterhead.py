"""The options that head a report with the company and the customer."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from metrology.errors import InputError
from metrology.names import text_problem
from rotorqc.commands.options import FILE, Command

_FIELDS = {
    "report_number": "number",
    "customer": "customer",
    "customer_order": "order",
    "drawing": "drawing",
}
_OPTIONS: tuple[Callable[[Command], Command], ...] = (
    click.option(
        "--company",
        envvar="ROTORQC_COMPANY",
        show_envvar=True,
        help="Your company's name, for the PDF.",
    ),
    click.option(
        "--logo",
        type=FILE,
        envvar="ROTORQC_LOGO",
        show_envvar=True,
        help="Its logo, a PNG or JPEG.",
    ),
    click.option("--report-number", help="For the PDF. Default: one that is made for it."),
    click.option("--customer", help="For the PDF."),
    click.option("--customer-order", help="The number of the customer's order, for the PDF."),
    click.option("--drawing", help="The number of the rotor's drawing, for the PDF."),
)


def letterhead_options(command: Command) -> Command:
    """Add the options, and pass them on as `letterhead`. Put it under `output_options`."""

    @wraps(command)
    def run(*, company: str | None, logo: Path | None, **values: Any) -> None:
        from reports.document.content import Letterhead

        given = {key: text for key in _FIELDS if (text := values.pop(key))}
        if given and not values["output"].pdf:
            raise click.UsageError(
                f"--{next(iter(given)).replace('_', '-')} is printed in the PDF. Add --pdf."
            )
        for key, text in (given | {"company": company}).items():
            if text and (problem := text_problem(text)):
                raise InputError(f"--{key.replace('_', '-')} {problem}.")
        picture = _read_logo(logo) if logo and values["output"].pdf else None
        fields = {_FIELDS[key]: text for key, text in given.items()}
        command(letterhead=Letterhead(company or "", picture, **fields), **values)

    decorated: Command = run
    for option in reversed(_OPTIONS):
        decorated = option(decorated)
    return decorated


def _read_logo(path: Path) -> bytes:
    from gauges.files.source import named, read_source
    from reports.render.pdf.letterhead import LOGO_LIMIT_MB, checked_logo

    source = read_source(path, LOGO_LIMIT_MB)
    with named(source):
        return checked_logo(source.data)
