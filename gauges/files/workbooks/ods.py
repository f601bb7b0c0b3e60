"""The sheets of an OpenDocument workbook, as LibreOffice saves it."""

import re
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from gauges.files.cell_marks import MOST_COLUMNS, STRUCK_OUT, UNCALCULATED
from gauges.files.numbers import number
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT
from gauges.files.workbooks.formats import plain, with_unit
from gauges.files.workbooks.page import Formula, Page

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)
_MOST_LINES = 1_048_576


def read_ods(file: str, archive: ZipFile) -> list[Page]:
    """Every sheet, in the order of the tabs."""
    root = fromstring(archive.read("content.xml"))
    hidden_styles, struck_styles = set(), set()
    for style in root.iter(_STYLE + "style"):
        for properties in style:
            if properties.get(_TABLE + "display") == "false":
                hidden_styles.add(style.get(_STYLE + "name", ""))
            if properties.get(_STYLE + "text-line-through-style", "none") != "none":
                struck_styles.add(style.get(_STYLE + "name", ""))
    pages = []
    for table in root.iterfind(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table"):
        page = Page(file, table.get(_TABLE + "name", ""))
        page.marks.hidden_sheet = table.get(_TABLE + "style-name") in hidden_styles
        _read_table(page, table, struck_styles)
        pages.append(page)
    return pages


def _count(element: Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(_TABLE + "visibility", "visible") != "visible"


def _read_table(page: Page, table: Element, struck_styles: set[str]) -> None:
    first = 0
    for column in table.iter(_TABLE + "table-column"):
        last = min(first + _count(column, "columns-repeated"), MOST_COLUMNS)
        if _is_hidden(column):
            page.marks.hidden_columns.update(range(first, last))
        first = last
    first = 1
    for row in table.iter(_TABLE + "table-row"):
        last = min(first + _count(row, "rows-repeated"), _MOST_LINES + 1)
        texts = [_text(cell) for cell in row]
        for line in range(first, last) if any(texts) else ():
            _read_row(page, line, row, texts, struck_styles)
        first = last
    page.check_formulas()


def _read_row(page: Page, line: int, row: Element, texts: list[str], struck: set[str]) -> None:
    if _is_hidden(row):
        page.marks.hidden_lines.add(line)
    first = 0
    for cell, text in zip(row, texts, strict=True):
        last = first + _count(cell, "columns-repeated")
        down, right = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if down * right > 1:
            page.marks.merged.append((range(line, line + down), range(first, first + right)))
        # A reference is [.B2] on this sheet, and [$Name.B2] on another.
        written = re.sub(r"\[[^.\]]+\.", "[!", cell.get(_TABLE + "formula", "").partition("=")[2])
        for column in range(first, last) if text else ():
            page.put(line, column, text, Formula(written, line, column) if written else None)
            if cell.get(_TABLE + "style-name") in struck:
                page.marks.add(line, column, STRUCK_OUT)
        first = last


def _text(cell: Element) -> str:
    for space in cell.iter(_TEXT + "s"):
        space.text = " "
    shown = "\n".join("".join(line.itertext()) for line in cell.findall(_TEXT + "p"))
    kind, stored = cell.get(_OFFICE + "value-type"), cell.get(_OFFICE + "value")
    if kind is None and not shown and (formula := cell.get(_TABLE + "formula")):
        return UNCALCULATED + formula.removeprefix("of:")
    if kind == "date":
        return cell.get(_OFFICE + "date-value", shown)
    if stored is None or shown.startswith(("#", "Err:")):
        return shown
    value = float(stored)
    if measured := re.fullmatch(r"[-+−]?[0-9.,\s]+?(\s\D+|°\D*)", shown):
        return with_unit(measured[1], value)
    if fold(unit := shown.lstrip("-+−0123456789.,")) in MM_PER_TABLE_UNIT:
        return with_unit(unit, value)
    digits = re.sub(r"\D", "", shown)
    is_serial = number(shown) in (None, value) and not re.search(r"[.,%\s]\d|%", shown)
    return shown if is_serial and digits and int(digits) == value else plain(value)
