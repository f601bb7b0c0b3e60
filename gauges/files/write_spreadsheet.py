"""Rows as CSV or xlsx, in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence

CellValue = str | int | float | None
Rows = Iterable[Sequence[CellValue]]

_FORMULA = ("=", "+", "-", "@", "\t", "\r")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def to_file(rows: Rows, suffix: str, title: str) -> bytes:
    """One table, in the format that a file's suffix names."""
    return to_csv(rows) if suffix.lower() == ".csv" else to_xlsx({title: rows})


def to_csv(rows: Rows) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs. CSV has no types, so text that a
    spreadsheet would run as a formula is led by an apostrophe."""
    output = io.StringIO()
    csv.writer(output).writerows(
        [f"'{v}" if isinstance(v, str) and v.startswith(_FORMULA) else v for v in row]
        for row in rows
    )
    return output.getvalue().encode("utf-8-sig")


def to_xlsx(sheets: Mapping[str, Rows]) -> bytes:
    """The first row of each sheet is its header."""
    from openpyxl import Workbook
    from openpyxl.cell import Cell, WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, content in sheets.items():
        sheet, rows = book.create_sheet(title), list(content)
        sheet.freeze_panes = "A2"
        for n in range(len(rows[0])):
            widest = max(len(str(row[n])) for row in rows[:200] if n < len(row))
            sheet.column_dimensions[get_column_letter(n + 1)].width = min(widest, 90) + 3
        for number, row in enumerate(rows):
            cells: list[Cell | CellValue] = list(row)
            for n, value in enumerate(row):
                if isinstance(value, str):
                    cells[n] = cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("?", value))
                    cell.data_type, cell.number_format = "s", "@"
                    if number == 0:
                        cell.font = Font(bold=True)
            sheet.append(cells)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
