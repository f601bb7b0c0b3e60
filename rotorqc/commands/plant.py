"""Opening the records for a command. News of a conversion or long work goes to standard error."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Literal

import click

from metrology.message import Message

if TYPE_CHECKING:
    from metrology.design import RotorDesign
    from rotorqc.actions.plant import Plant
    from rotorqc.actions.stock import StockChoice, StoredStock


def tell(notice: str, end: str = "\n") -> None:
    """Print a notice on standard error, so that it cannot spoil the JSON."""
    from reports.document.language import Translator
    from reports.render.terminal import safe

    t = Translator(click.get_current_context().meta.get("language", "en"))
    click.echo(safe(t.say(notice)) + end, err=True, nl=False)


def _show_progress(done: int, total: int) -> None:
    notice = Message("Judging motors again: {done} of {total}", done=done, total=total)
    tell(notice, "\r" if done < total else "\n")


@contextmanager
def open_records(
    db: str,
    choice: "StockChoice | None" = None,
    by: str | None = None,
    *,
    offered: Iterable["RotorDesign"] = (),
    missing: Literal["refuse", "create", "empty"] = "refuse",
    convert: bool = True,
) -> Iterator["Plant"]:
    """The plant of --db. `choice` is the command's DESIGN. See also `open_plant`."""
    from rotorqc.actions.plant import open_plant

    file = choice.design if choice and choice.given_as == "file" else None
    with open_plant(db, offered, by, missing=missing, convert=convert, tell=tell) as plant:
        yield replace(plant, design_file=file, progress=_show_progress)


@contextmanager
def open_stock(design_name: str, db: str, by: str | None = None) -> Iterator["StoredStock"]:
    """A design's stock, to read. With the name of the person `by`, it can be written."""
    from rotorqc.actions.stock import StockChoice, chosen_stock

    choice = StockChoice.named(design_name)
    with (
        open_records(db, choice, by) as plant,
        plant.records(writing=by is not None) as records,
    ):
        yield chosen_stock(records, choice)
