"""The sheets of an .xlsx workbook, in the usual or the strict form of ECMA-376."""

import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring, iterparse

from gauges.files.cell_marks import MOST_COLUMNS, STRUCK_OUT, UNCALCULATED
from gauges.files.workbooks.formats import BUILT_IN, formatter, plain
from gauges.files.workbooks.page import Formula, Page, column_number

_YES = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-F]{4})_")


@dataclass(frozen=True)
class _Style:
    show: Callable[[float], str] = plain
    struck_out: bool = False


def read_xlsx(file: str, archive: ZipFile) -> list[Page]:
    """Every worksheet, in the order of the tabs."""
    [book_path] = [path for kind, path in _parts(archive, "").values() if kind == "officeDocument"]
    book, parts = fromstring(archive.read(book_path)), _parts(archive, book_path)
    path_of = dict(parts.values())
    strings: list[str] = []
    if "sharedStrings" in path_of:
        strings = [_string(entry) for entry in fromstring(archive.read(path_of["sharedStrings"]))]
    styles: dict[str, _Style] = {}
    if "styles" in path_of:
        from_1904 = _is_set(book, "workbookPr", "date1904")
        styles = _styles(fromstring(archive.read(path_of["styles"])), from_1904)
    pages = []
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        kind, path = parts[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if kind == "worksheet":
            page = Page(file, sheet.get("name", ""))
            page.marks.hidden_sheet = sheet.get("state", "visible") != "visible"
            _SheetReader(page, strings, styles).read(archive, path)
            page.check_formulas(never_calculated=_is_set(book, "calcPr", "fullCalcOnLoad"))
            pages.append(page)
    return pages


def _is_set(book: Element, tag: str, attribute: str) -> bool:
    return any(element.get(attribute) in _YES for element in book.iterfind("{*}" + tag))


def _parts(archive: ZipFile, owner: str) -> dict[str, tuple[str, str]]:
    """The kind and the path of each part that `owner` refers to, by its identifier."""
    folder, name = posixpath.split(owner)
    return {
        link.attrib["Id"]: (
            link.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
        )
        for link in fromstring(archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
    }


def _string(element: Element) -> str:
    prefix = element.tag[:-2]
    runs = element.findall(prefix + "t") or element.findall(f"{prefix}r/{prefix}t")
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), "".join(run.text or "" for run in runs))


def _styles(root: Element, from_1904: bool) -> dict[str, _Style]:
    codes = BUILT_IN | {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    struck_fonts = {
        str(n)
        for n, font in enumerate(root.iterfind("{*}fonts/{*}font"))
        if any(strike.get("val", "1") in _YES for strike in font.iterfind("{*}strike"))
    }
    styles = {}
    for n, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        code = codes.get(int(style.get("numFmtId", 0)), "General")
        show = plain if code == "General" else formatter(code, from_1904=from_1904)
        styles[str(n)] = _Style(show, style.get("fontId") in struck_fonts)
    return styles


def _address(reference: str) -> tuple[int, int]:
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), column_number(letters)


class _SheetReader:
    def __init__(self, page: Page, strings: list[str], styles: dict[str, _Style]) -> None:
        self.page, self.strings, self.styles = page, strings, styles
        self.shared_formulas: dict[str, Formula] = {}
        self.no_style = _Style()

    def read(self, archive: ZipFile, path: str) -> None:
        marks, line = self.page.marks, 0
        with archive.open(path) as stream:
            for _, element in iterparse(stream):
                tag = element.tag
                if tag.endswith("}row"):
                    line = int(element.get("r", line + 1))
                    if element.get("hidden") in _YES or element.get("ht") == "0":
                        marks.hidden_lines.add(line)
                    self._row(line, element, tag[:-3])
                    element.clear()
                elif tag.endswith("}col") and element.get("hidden") in _YES:
                    last = min(int(element.attrib["max"]), MOST_COLUMNS)
                    marks.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
                elif tag.endswith("}mergeCell"):
                    corners = element.attrib["ref"].split(":")
                    (top, left), (bottom, right) = _address(corners[0]), _address(corners[-1])
                    marks.merged.append((range(top, bottom + 1), range(left, right + 1)))

    def _row(self, line: int, row: Element, prefix: str) -> None:
        column = -1
        for cell in row:
            reference = cell.get("r")
            column = column_number(reference.rstrip("0123456789")) if reference else column + 1
            if not len(cell):
                continue
            style = self.styles.get(cell.get("s", "0"), self.no_style)
            text = self._text(cell, prefix, style)
            formula = None
            if (written := cell.find(prefix + "f")) is not None:
                formula = Formula(written.text or "", line, column)
                if name := written.get("si"):
                    formula = self.shared_formulas.setdefault(name, formula)
                if not text and cell.get("t") != "str":
                    text = f"{UNCALCULATED}={formula.text}"
            if text:
                self.page.put(line, column, text, formula)
                if style.struck_out:
                    self.page.marks.add(line, column, STRUCK_OUT)

    def _text(self, cell: Element, prefix: str, style: _Style) -> str:
        kind, stored = cell.get("t", "n"), cell.findtext(prefix + "v")
        if kind == "inlineStr":
            return "".join(map(_string, cell.findall(prefix + "is")))
        if not stored:
            return ""
        if kind == "n":
            return style.show(float(stored))
        if kind == "b":
            return "TRUE" if stored in _YES else "FALSE"
        return self.strings[int(stored)] if kind == "s" else stored
