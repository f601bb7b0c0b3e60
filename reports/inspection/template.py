"""A blank workbook for readings, laid out so that it always reads."""

import io
from typing import TYPE_CHECKING

from gauges.comparator.comparator import TEMPERATURES
from gauges.patented.surfaces import LARGEST_READING
from metrology.design import RotorDesign
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.message import Message
from metrology.names import LONGEST_TEXT
from reports.document.language import Translator

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_HEADER_ROW = 8
_RULED_ROWS = 200
_CHECKED_ROWS = 5000
_SHEET_NAMES = {"inner": Message("Inner rotors"), "outer": Message("Outer rotors")}
_LABELS = (
    Message("Lot"),
    Message("Operator"),
    Message("Date"),
    Message("Rotor temperature, °C"),
    Message("Master temperature, °C"),
)


def template_workbook(design: RotorDesign, language: str = "en") -> bytes:
    """An .xlsx file with a sheet for each kind of rotor. Readings are typed in µm."""
    from openpyxl import Workbook

    book, say = Workbook(), Translator(language).say
    book.remove(book.worksheets[0])
    for rotor in ROTORS:
        sheet = book.create_sheet(say(_SHEET_NAMES[rotor]))
        _lay_out(sheet, design, rotor, Translator(language))
        _validate(sheet, design.rotors.positions(rotor), Translator(language))
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _lay_out(sheet: "Worksheet", design: RotorDesign, rotor: Rotor, translator: Translator) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    say, count = translator.say, design.rotors.positions(rotor)
    line = Side(style="thin", color="FF999999")
    box, bold = Border(line, line, line, line), Font(bold=True)
    sheet["A1"], sheet["B1"] = say(Message("Design")), design.name
    sheet["B1"].data_type = "s"  # a name that starts with = is no formula
    sheet["A1"].font = bold
    sheet.cell(1, count + 2, say(_SHEET_NAMES[rotor])).font = bold
    for row, label in enumerate(_LABELS, 2):
        sheet.cell(row, 1, say(label)).font = bold
        sheet.cell(row, 2).alignment = Alignment(horizontal="left")
        for column in (2, 3):
            sheet.cell(row, column).border = box
        sheet.merge_cells(start_row=row, start_column=2, end_row=row, end_column=3)
    sheet["B2"].number_format = sheet["B3"].number_format = "@"
    sheet["B4"].number_format = "yyyy-mm-dd"
    headings = [say(Message("Serial")), *(say(Message("{n}, µm", n=n + 1)) for n in range(count))]
    for column, heading in enumerate([*headings, say(Message("Remark"))], 1):
        cell = sheet.cell(_HEADER_ROW, column, heading)
        cell.font, cell.border, cell.fill = bold, box, PatternFill("solid", fgColor="FFDDE6F0")
        cell.alignment = Alignment(horizontal="center")
        is_text = column in (1, count + 2)
        whole = sheet.column_dimensions[get_column_letter(column)]
        whole.width, whole.number_format = (31, "@") if is_text else (10, "General")
        for row in range(_HEADER_ROW + 1, _HEADER_ROW + 1 + _RULED_ROWS):
            sheet.cell(row, column).border = box
            sheet.cell(row, column).number_format = whole.number_format
    sheet.freeze_panes = f"B{_HEADER_ROW + 1}"
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.page_setup.paperSize = sheet.PAPERSIZE_A4
    if sheet.sheet_properties.pageSetUpPr is not None:
        sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _validate(sheet: "Worksheet", count: int, translator: Translator) -> None:
    """Have the spreadsheet refuse, as it is typed, what the reader would refuse later."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    first, last, most = _HEADER_ROW + 1, _HEADER_ROW + _CHECKED_ROWS, round(1000 * LARGEST_READING)
    low, high = TEMPERATURES
    is_new = f"AND(LEN(A{first})<={LONGEST_TEXT},SUMPRODUCT(--($A${first}:$A${last}=A{first}))=1)"
    rules = (
        (
            f"B{first}:{get_column_letter(count + 1)}{last}",
            DataValidation("decimal", str(-most), str(most)),
            Message("Type the deviation from the master in µm, from −{n} to {n}.", n=most),
        ),
        (
            f"A{first}:A{last}",
            DataValidation("custom", is_new),
            Message("Give each rotor its own serial, of up to {n} characters.", n=LONGEST_TEXT),
        ),
        ("B4", DataValidation("date", "36526", "73050"), Message("Type a date.")),
        (
            "B5:B6",
            DataValidation("decimal", str(low), str(high)),
            Message("Type a temperature from {low} to {high} °C.", low=low, high=high),
        ),
    )
    for cells, rule, error in rules:
        rule.error, rule.showErrorMessage, rule.allowBlank = translator.say(error), True, True
        rule.add(cells)
        sheet.add_data_validation(rule)
