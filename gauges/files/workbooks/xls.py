"""The sheets of an Excel 97–2003 workbook. Its formulas are seen only as their values."""

import io
from typing import Any

from gauges.files.cell_marks import STRUCK_OUT
from gauges.files.source import Source
from gauges.files.workbooks.formats import BUILT_IN, formatter
from gauges.files.workbooks.page import Page


def read_xls(source: Source) -> list[Page]:
    """Every sheet, in the order of the tabs."""
    import xlrd

    book = xlrd.open_workbook(
        file_contents=source.data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [_page(source.name, book, sheet) for sheet in book.sheets()]


def _page(file: str, book: Any, sheet: Any) -> Page:
    page = Page(file, sheet.name)
    marks = page.marks
    marks.hidden_sheet = bool(sheet.visibility)
    marks.hidden_lines = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
    marks.hidden_columns = {column for column, info in sheet.colinfo_map.items() if info.hidden}
    marks.merged = [
        (range(top + 1, bottom + 1), range(left, right))
        for top, bottom, left, right in sheet.merged_cells
    ]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row)):
            if cell.value != "":
                style = book.xf_list[cell.xf_index]
                page.put(row + 1, column, _text(book, cell, style.format_key))
                if book.font_list[style.font_index].struck_out:
                    marks.add(row + 1, column, STRUCK_OUT)
    return page


def _text(book: Any, cell: Any, format_key: int) -> str:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return str(cell.value)
    code = BUILT_IN.get(format_key) or book.format_map[format_key].format_str or "General"
    return formatter(code, from_1904=bool(book.datemode))(cell.value)
