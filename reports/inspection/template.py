"""A blank workbook for readings, laid out so that it always reads."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gauges.comparator.comparator import TEMPERATURES
from gauges.patented.surfaces import LARGEST_READING
from metrology.design import FurtherSize, RotorDesign
from metrology.geometry.hand_sizes import HAND_SIZE_WORDS
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement.estimate import SLIP, model_of
from metrology.message import Message
from metrology.names import LONGEST_TEXT
from reports.document.language import Translator

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

_HEADER_ROW = 8
_RULED_ROWS = 200
_CHECKED_ROWS = 5000
_SHEET_NAMES = {"inner": Message("Inner rotors"), "outer": Message("Outer rotors")}
_HAND_SHEET_NAMES = {"inner": Message("Inner, by hand"), "outer": Message("Outer, by hand")}
_LABELS = (
    Message("Lot"),
    Message("Operator"),
    Message("Date"),
    Message("Rotor temperature, °C"),
    Message("Master temperature, °C"),
)


@dataclass(frozen=True)
class _Values:
    """Neighbouring columns of one sheet. `hint` is shown for a value outside `bounds`."""

    headings: list[str]
    bounds: tuple[float, float]
    hint: str


def _readings(design: RotorDesign, rotor: Rotor) -> list[_Values]:
    most = round(1000 * LARGEST_READING)
    headings: list[str] = [
        Message("{n}, µm", n=n + 1) for n in range(design.rotors.positions(rotor))
    ]
    hint = Message("Type the deviation from the master in µm, from −{n} to {n}.", n=most)
    return [_Values(headings, (-most, most), hint)]


def _hand_sizes(design: RotorDesign, rotor: Rotor) -> list[_Values]:
    return [
        _Values(
            [
                Message("{size} {n}, mm", size=HAND_SIZE_WORDS[size.name], n=n + 1)
                for n in range(size.positions)
            ],
            (round(size.nominal - SLIP, 3), round(size.nominal + SLIP, 3)),
            Message(
                "This size should be near {nominal:.3f} mm. Check the thimble and the pin.",
                nominal=size.nominal,
            ),
        )
        for size in model_of(design, rotor).sizes
    ]


def _further_size(size: FurtherSize) -> _Values:
    return _Values(
        [Message("{size}, mm", size=size.name)], (-1e4, 1e4), Message("Type the size in mm.")
    )


def template_workbook(design: RotorDesign, language: str = "en") -> bytes:
    """An .xlsx file with two sheets for each kind of rotor: for the П gauge, and for hand sizes."""
    from openpyxl import Workbook

    book, translator = Workbook(), Translator(language)
    book.remove(book.worksheets[0])
    for names, values_of in ((_SHEET_NAMES, _readings), (_HAND_SHEET_NAMES, _hand_sizes)):
        for rotor in ROTORS:
            sheet, values = (
                book.create_sheet(translator.say(names[rotor])),
                values_of(design, rotor),
            )
            values += map(_further_size, design.of(rotor).sizes)
            _lay_out(sheet, design, rotor, values, translator)
            _validate(sheet, values, translator)
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()


def _lay_out(
    sheet: "Worksheet",
    design: RotorDesign,
    rotor: Rotor,
    values: list[_Values],
    translator: Translator,
) -> None:
    from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
    from openpyxl.utils import get_column_letter

    say, count = translator.say, sum(len(some.headings) for some in values)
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
    headings = [say(Message("Serial")), *(say(text) for some in values for text in some.headings)]
    for column, heading in enumerate([*headings, say(Message("Remark"))], 1):
        cell = sheet.cell(_HEADER_ROW, column, heading)
        cell.font, cell.border, cell.fill = bold, box, PatternFill("solid", fgColor="FFDDE6F0")
        cell.alignment = Alignment(horizontal="center", wrap_text=True)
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


def _validate(sheet: "Worksheet", values: list[_Values], translator: Translator) -> None:
    """Have the spreadsheet refuse, as it is typed, what the reader would refuse later."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    first, last = _HEADER_ROW + 1, _HEADER_ROW + _CHECKED_ROWS
    low, high = TEMPERATURES
    is_new = f"AND(LEN(A{first})<={LONGEST_TEXT},SUMPRODUCT(--($A${first}:$A${last}=A{first}))=1)"
    rules, column = [], 2
    for some in values:
        left, right = map(get_column_letter, (column, column + len(some.headings) - 1))
        rule = DataValidation("decimal", str(some.bounds[0]), str(some.bounds[1]))
        rules.append((f"{left}{first}:{right}{last}", rule, some.hint))
        column += len(some.headings)
    rules += (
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
