"""Results on the terminal, as text or as JSON."""

import json
import math
import re
import shutil
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

from reports.document.content import Banner, Block, Cell, Document, Facts, Heading, Table, Text
from reports.render.console import printable, takes_utf8

_TERMINAL_COLOURS = {"orange": "yellow", "purple": "magenta", "grey": None, "black": None}
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def safe(text: str) -> str:
    """Make text fit to print.

    Control characters become `?`, because a file could use them to command the terminal.
    Characters that the console lacks are spelled out.
    """
    return printable(_CONTROL.sub("?", text))


def show_json(result: Mapping[str, Any]) -> None:
    """Print one JSON object. Where UTF-8 might be garbled, JSON's own escapes are used."""
    escape = not takes_utf8()
    try:
        click.echo(json.dumps(result, ensure_ascii=escape, allow_nan=False))
    except ValueError:
        click.echo(json.dumps(_finite(result), ensure_ascii=escape))


def _finite(value: Any) -> Any:
    """Replace NaN and infinity, which JSON does not have, by None."""
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def show(document: Document) -> None:
    """Print the text and the tables of a document. Its figures are left out."""
    title = f"{document.title}: {document.subject}" if document.subject else document.title
    lines = [click.style(safe(title), bold=True), ""]
    for block in document.blocks:
        lines += _lines(block)
    click.echo("\n".join(lines).rstrip())


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Heading):
        yield click.style(safe(block.text), bold=True, underline=True)
    elif isinstance(block, Text):
        columns = min(shutil.get_terminal_size((100, 24)).columns, 100)
        yield textwrap.fill(safe(block.text), columns, break_long_words=False) + "\n"
    elif isinstance(block, Banner):
        yield _styled(block, safe(block.text)) + "\n"
    elif isinstance(block, Facts):
        yield from _columns(block.rows, "ll")
    elif isinstance(block, Table):
        yield from _columns(
            [[Banner(title, "black") for title in block.header], *block.rows], block.align
        )


def _styled(cell: Cell, text: str) -> str:
    if not isinstance(cell, Banner):
        return text
    return click.style(text, fg=_TERMINAL_COLOURS.get(cell.colour, cell.colour), bold=True)


def _columns(rows: Sequence[Sequence[Cell]], align: str) -> Iterator[str]:
    texts = [[safe(cell if isinstance(cell, str) else cell.text) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    if widths and align[-1] == "l":
        widths[-1] = 0  # The last column needs no spaces after it.
    for row, row_texts in zip(rows, texts, strict=True):
        yield "  ".join(
            _styled(cell, text.rjust(width) if side == "r" else text.ljust(width))
            for cell, text, width, side in zip(row, row_texts, widths, align, strict=True)
        ).rstrip()
    yield ""
