"""The one reader of tables: any layout in, a labelled record for each value out.

Every filled cell is used, or is named in a note, or is the cause of a refusal.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from gauges.files.header_rows import HEADER_WITHIN, first_rows
from gauges.files.problems import NoHeader, NotATable, at_line, refusal
from gauges.files.source import Source
from gauges.files.split_cells import Grid, sheets
from gauges.files.text import fold
from gauges.tables.coded_sheet import CodedSheet, load_sheet
from gauges.tables.columns.header import TableHeader
from gauges.tables.find.find_tables import find_tables, missing_columns, nearest_header
from gauges.tables.find.found_table import FoundTable
from gauges.tables.form import GivenLayout, TableForm
from gauges.tables.rows.sort_rows import SortedTable, sort_rows
from gauges.tables.title_block.apply_facts import (
    Surroundings,
    cover_facts,
    loose_numbers,
    name_facts,
    unused_note,
)
from gauges.tables.title_block.facts_in_cells import Fact, read_facts
from gauges.tables.values.labelled_values import LabelledValues, asked_scale, records_of
from gauges.tables.values.reading_notes import layout_notes
from metrology.errors import InputError
from metrology.message import Message, listed

_FIRST_ROWS = HEADER_WITHIN + 40  # enough to tell the delimiter by


@dataclass
class Tables:
    """The records of each sheet that has values, and notes on how the file was understood."""

    sheets: list[LabelledValues] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_tables(
    source: Source,
    form: TableForm,
    layout: GivenLayout,
    unit: str | None = None,
    encoding: str | None = None,
) -> Tables:
    """Read a text file or a workbook. Raises NoHeader if no sheet has a table of this form."""
    every = sheets(source, encoding, hidden=True)
    chosen = [ways for ways in every if layout.sheet is None or _is_named(ways[0], layout.sheet)]
    if not chosen and layout.sheet is not None:
        names = listed([repr(ways[0].sheet) for ways in every if ways[0].sheet], 20)
        raise InputError(
            Message(
                "{file}: there is no sheet {name}. The sheets are: {names}",
                file=source.name,
                name=repr(layout.sheet),
                names=names,
            )
        )
    grids = [_split_for(ways, form, layout) for ways in chosen]
    tables = read_grids(source.name, grids, form, layout, unit)
    if others := [repr(ways[0].sheet) for ways in every if ways not in chosen]:
        note = Message(
            "{file}: sheets not asked for: {names}", file=source.name, names=listed(others, 20)
        )
        tables.notes.append(note)
    return tables


def read_single_table(source: Source, form: TableForm, encoding: str | None) -> FoundTable:
    """Return the one table of a file, with its rows as they stand. Hidden sheets are not read."""
    layout = GivenLayout()
    loaded = [load_sheet(_split_for(ways, form, layout)) for ways in sheets(source, encoding)]
    tables: list[FoundTable] = []
    for sheet in loaded:
        tables += (own := find_tables(sheet, form, layout))
        nearest = None if own else nearest_header(sheet, form)
        # A sheet with most of the header is a table with a slip in it, not notes to be passed over.
        if nearest and len(nearest[1].values()) > 2:
            raise _no_header(source.name, [sheet], form)
    if not tables:
        raise _no_header(source.name, loaded, form)
    if len(tables) > 1:
        place = tables[1].area.grid.place
        raise InputError(f"{place}: a second sheet with the same columns. Keep one.")
    return tables[0]


def _is_named(grid: Grid, name: str) -> bool:
    return bool(grid.sheet) and fold(grid.sheet) == fold(name)


def _split_for(ways: list[Grid], form: TableForm, layout: GivenLayout) -> Grid:
    """Of the ways to split a text file, the one that shows the most of a table."""
    if not ways[0].delimiter:
        return ways[0]
    # It may be one column, with decimal commas. Among quantities, `100,16` may as well be two.
    if not form.exact and all(grid.delimiter in ", " for grid in ways):
        ways = [ways[0].split_by("\t"), *ways]
    starts = [(grid, _start_of(grid, layout)) for grid in ways]
    scores, errors = {}, []
    for n, (grid, start) in enumerate(starts):
        try:
            tables = find_tables(start, form, layout)
        except InputError as error:
            errors.append((start.width, error))
            continue
        if tables:
            header, cells = tables[0].header, tables[0].cells
            codes = cells.codes[:, [column.index for column in header.values()]]
            # A quantity may have a unit in its cell, as in `16 MPa`, that a sheet does not know.
            has_numbers = form.exact or bool((~np.isnan(start.texts.numbers[codes])).any())
            known = sum(bool(column.key) for column in header.columns)
            headed = sum(bool(column.text) for column in header.columns)
            scores[n] = (has_numbers, grid.delimiter != " ", known, headed)
    if scores:
        return ways[max(scores, key=lambda n: scores[n])]
    if errors:
        raise max(errors, key=lambda error: error[0])[1]
    raise _no_header(ways[0].place, [start for _, start in starts], form)


def _start_of(grid: Grid, layout: GivenLayout) -> CodedSheet:
    """Return the first rows of a grid, or no rows if it is too wide when split in this way."""
    rows = first_rows(grid, _FIRST_ROWS + (layout.header_row or 0))
    try:
        return load_sheet(grid, rows)
    except InputError:
        return load_sheet(grid, [])


def read_grids(
    file: str, grids: Sequence[Grid], form: TableForm, layout: GivenLayout, unit: str | None
) -> Tables:
    """Read the sheets of one file."""
    asked = asked_scale(unit)
    loaded = [load_sheet(grid) for grid in grids]
    bodies = [[sort_rows(table) for table in find_tables(s, form, layout)] for s in loaded]
    if not any(bodies):
        raise _no_header(file, loaded, form)
    covers = (sheet for sheet, own_bodies in zip(loaded, bodies, strict=True) if not own_bodies)
    shared = [fact for sheet in covers for fact in cover_facts(sheet)]
    tables, problems = Tables(), list[str]()
    for sheet, own_bodies in zip(loaded, bodies, strict=True):
        try:
            _read_sheet(tables, sheet, own_bodies, shared, asked)
            _check_rest(tables, sheet, form, has_table=bool(own_bodies))
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return tables


def _read_sheet(
    tables: Tables,
    sheet: CodedSheet,
    bodies: list[SortedTable],
    shared: list[Fact],
    asked: float | None,
) -> None:
    for body in bodies:
        is_empty = not (len(body.rows) or body.problems or body.screening.left_out or body.empty)
        if is_empty and len(body.table.header.values()) == 1:  # it was a word of the title
            body.table.area.used[: body.table.header_rows] = False
    facts = read_facts(sheet)
    filled = [body for body in bodies if len(body.rows) or body.problems]
    if not filled:
        tables.notes += layout_notes(sheet, bodies, None)
        return
    rows = np.flatnonzero(np.bincount(np.concatenate([body.sheet_rows() for body in filled])))
    defaults = name_facts(sheet.grid.sheet) + shared
    around = Surroundings(sheet, facts, defaults, rows, [body.table.columns for body in filled])
    records = records_of(filled, around, asked)
    if note := around.note():
        tables.notes.append(note)
    tables.notes += layout_notes(sheet, bodies, records)
    tables.sheets.append(records)


def _check_rest(tables: Tables, sheet: CodedSheet, form: TableForm, *, has_table: bool) -> None:
    """Numbers that may be values are refused, and any other cell is named."""
    if sheet.used.all():
        return
    is_hidden_list = sheet.grid.marks.hidden_sheet and sheet.width < 3
    if not is_hidden_list and (line := loose_numbers(sheet)) is not None:
        nearest = None if has_table else nearest_header(sheet, form)
        if nearest:
            line, problem = nearest[0], missing_columns(nearest[1], nearest[1].missing())
        else:
            problem = Message(
                "these numbers may be readings, but no known header stands over them. Add a "
                "header or remove them. To read one sheet alone, give --sheet."
            )
        raise refusal(sheet.grid.place, [(line, problem)])
    if note := unused_note(sheet):
        tables.notes.append(note)


def _no_header(file: str, loaded: Iterable[CodedSheet], form: TableForm) -> NoHeader:
    nearest = [(sheet, best) for sheet in loaded if (best := nearest_header(sheet, form))]
    if nearest:
        sheet, (line, header) = max(
            nearest, key=lambda pair: (pair[0].grid.delimiter != " ", -len(pair[1][1].missing()))
        )
        return NoHeader(at_line(sheet.grid.place, line, missing_columns(header, header.missing())))
    facts = {"file": file, "lines": HEADER_WITHIN}
    wanted = ", ".join(TableHeader(form, []).missing())
    if form.exact:  # its commands have no options for the layout
        problem = Message(
            "{file}: no header in the first {lines} lines. Add a row that names the columns: "
            "{wanted}.",
            wanted=wanted,
            **facts,
        )
    else:
        problem = Message(
            "{file}: no header in the first {lines} lines. Add a row that names the columns "
            "({wanted}), or name them with --header-row and --columns.",
            wanted=wanted,
            **facts,
        )
    return NotATable(problem)
