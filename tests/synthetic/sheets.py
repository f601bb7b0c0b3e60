"""Sheets written as text, for tests of the table readers.

A row's cells stand between bars. `@A` stands for the readings of rotor A in µm, a cell each, and
`@A/mm` for the same in mm. `#9` stands for the headings 1 to 9, and `Tooth #9` for Tooth 1 to 9.
"""

import csv
import io
import re

import openpyxl

from gauges.files.source import Source

MICRONS = {
    "A": [5, 6, 4, 7, 5, 3, 6, 5, 4],
    "B": [-13, -12, -14, -11, -13, -15, -12, -13, -10],
    "C": [21, 19, 22, 20, 18, 23, 21, 20, 24],
    "X": [4, 5, 3, 6, 4, 2, 5, 4, 3, 5],
    "Y": [-10, -9, -11, -8, -10, -12, -9, -10, -11, -7],
}
_PER_MICRON = {"": 1, "mm": 1e-3, "in": 1 / 25400}


def rows_of(text):
    """The rows of a sheet. A row that starts with `*` is written once for each position, with
    `{n}` as the position and one reading of each rotor that it names."""
    rows = []
    for line in map(str.strip, text.strip().splitlines()):
        if not line.startswith("*"):
            rows.append([cell for part in line.split("|") for cell in _cells(part)])
            continue
        parts = [_cells(part) for part in line[1:].split("|")]
        for n in range(max(map(len, parts))):
            row = [(part[n:] or [""])[0] if len(part) > 1 else part[0] for part in parts]
            rows.append([cell.replace("{n}", str(n + 1)) for cell in row])
    return rows


def _cells(text):
    if match := re.fullmatch(r"@(\w)/?(\w*)", text):
        return [f"{value * _PER_MICRON[match[2]]:.9g}" for value in MICRONS[match[1]]]
    if match := re.fullmatch(r"(.*)#(\d+)(.*)", text):
        return [f"{match[1]}{n + 1}{match[3]}" for n in range(int(match[2]))]
    if match := re.fullmatch(r"(.*)\*(\d+)", text):
        return [match[1]] * int(match[2])
    return [text]


def as_csv(rows, delimiter=";", encoding="utf-8"):
    """As a spreadsheet saves it: every row as wide as the widest."""
    output, width = io.StringIO(), max(map(len, rows))
    padded = (row + [""] * (width - len(row)) for row in rows)
    csv.writer(output, delimiter=delimiter).writerows(padded)
    return Source("sheet.csv", output.getvalue().encode(encoding))


def as_xlsx(sheets, change=lambda book: None):
    """`sheets` maps names to rows. Text that is a number becomes a number."""
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([_typed(cell) for cell in row])
    change(book)
    book.save(output)
    return Source("sheet.xlsx", output.getvalue())


def _typed(text):
    is_number = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e-\d+)?", text)
    return float(text) if is_number else text or None
