"""What a workbook shows apart from its values: formats, formulas, and hidden or struck cells."""

import io
import re
import zipfile
from datetime import date, datetime, time
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.styles import Font
from pytest import approx
from python_calamine import CalamineWorkbook

from gauges.files.source import Source, read_source
from gauges.files.split_cells import sheets
from gauges.files.workbooks.formats import formatter
from metrology.errors import InputError
from tests.gauges.test_layouts import check, lot_of
from tests.synthetic.sheets import MICRONS, as_xlsx, rows_of

TWO = rows_of("Serial|#9 (µm)\n7|@A\n8|@B")


def edited(source, change):
    """The workbook with `change` applied to the XML of each of its parts."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.data)) as old, zipfile.ZipFile(output, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name).decode()))
    return Source(source.name, output.getvalue())


def calculated(source, value):
    """As Excel saves it: each formula with a stored value."""
    return edited(
        source,
        lambda xml: re.sub(r"</f><v ?/>|</f><v></v>", f"</f><v>{value}</v>", xml).replace(
            ' fullCalcOnLoad="1"', ""
        ),
    )


@given(
    st.lists(
        st.lists(
            st.floats(-1e6, 1e6).map(lambda x: round(x, 6)) | st.text("aП <&_x", max_size=5),
            min_size=3,
            max_size=3,
        ),
        min_size=1,
        max_size=3,
    )
)
def test_values_agree_with_calamine(rows):
    rows = [["a", "b", "c"], *rows, ["z", "z", "z"]]
    source = as_xlsx({"S": []}, lambda book: [book["S"].append(row) for row in rows])
    theirs = CalamineWorkbook.from_filelike(io.BytesIO(source.data)).get_sheet_by_index(0)
    ours = dict(sheets(source)[0][0].rows())
    for line, row in enumerate(theirs.to_python(), 1):
        for text, value in zip([*ours.get(line, []), "", "", ""], row, strict=False):
            assert text.strip() == value.strip() if isinstance(value, str) else float(text) == value


@pytest.mark.parametrize(
    ("code", "value", "shown"),
    [
        ('"I-"000', 7, "I-007"),
        (r"\O\-0", 1234, "O-1234"),
        ("00-000", 26007, "26-007"),
        ('000"/26"', 7, "007/26"),
        ('"SH"General', 7, "SH7"),
        ("0", 5.4, "5.4"),
        ("+0.000;-0.000", -0.0125, "-0.0125"),
        ("#,##0_);[Red](#,##0)", 1250, "1250"),
        ('0.0" °F"', 86, "86 °F"),
        ('0" L/min"', 110, "110"),
        ("dd/mm/yy hh:mm", 46083.25, "2026-03-02T06:00:00"),
    ],
)
def test_a_number_format_adds_meaning_and_never_rounds(code, value, shown):
    assert formatter(code)(value) == shown


def test_dates_and_times_of_a_workbook():
    def fill(book):
        book["Inner"]["K2"], book["Inner"]["L2"] = date(2026, 3, 2), time(7, 5)
        book["Inner"]["K3"] = date(2026, 3, 3)

    lot = lot_of(as_xlsx({"Inner": [[*TWO[0], "Date", "Time"], *TWO[1:]]}, fill))
    found = [part.measurement.time for part in lot.parts]
    assert found == [datetime(2026, 3, 2, 7, 5), datetime(2026, 3, 3)]


@pytest.mark.parametrize(
    ("change", "rotors"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "7=A;8=B?"),
        (lambda sheet: setattr(sheet.column_dimensions["C"], "hidden", True), "7=A?;8=B?"),
        (lambda sheet: setattr(sheet, "sheet_state", "hidden"), "7=A?;8=B?"),
        (lambda sheet: setattr(sheet["A2"], "font", Font(strike=True)), "7=A?;8=B"),
    ],
)
def test_hidden_or_struck_readings_are_not_accepted(change, rotors):
    check(lot_of(as_xlsx({"Notes": [["x"]], "Inner": TWO}, lambda b: change(b["Inner"]))), rotors)


def test_a_row_of_formulas_over_the_others_is_no_rotor_whatever_its_name():
    rows = [*TWO, ["9", *(f"=AVERAGE({c}2:{c}3)+1" for c in "BCDEFGHIJ")]]
    for source in (as_xlsx({"Inner": rows}), calculated(as_xlsx({"Inner": rows}), 3)):
        lot = lot_of(source)
        check(lot, "7=A;8=B")
        assert "9 (line 4)" in lot.notes[0]


def test_a_formula_counts_only_where_it_was_calculated_from_something():
    rows = rows_of("Serial|Position|Dial|Zero|Reading")
    for serial, dial, zero in (("A1", "0.505", "0.5"), ("A2", "", "")):
        rows += [[serial, str(n), dial, zero] for n in range(1, 10)]
    rows[1:] = [[*row, f"=C{n}-D{n}"] for n, row in enumerate(rows[1:], 2)]
    source = as_xlsx({"Inner": rows})
    [part] = lot_of(calculated(source, 0.005)).parts
    assert part.measurement.pi == approx([65.74 + 0.005 * 0.98794] * 9, abs=1e-7)
    for stale in (source, calculated(source, 0)):
        assert "=C2-D2 has no stored value" in lot_of(stale).refused[0]


def test_an_error_cell_is_refused():
    assert "#DIV/0!" in lot_of(as_xlsx({"Inner": [*TWO, ["9", "#DIV/0!"]]})).refused[0]


def test_a_serial_merged_over_its_repeats():
    rows = [*TWO[:2], ["", *TWO[1][1:]], TWO[2]]
    check(lot_of(as_xlsx({"Inner": rows}, lambda b: b["Inner"].merge_cells("A2:A3"))), "7=A;8=B")


def test_an_xls_workbook_shows_its_formats_and_hidden_rows():
    """The file was written with xlwt: three equal rotors, one hidden and one struck out."""
    lot = lot_of(read_source(Path(__file__).with_name("marks.xls")))
    check(lot, "I-007=A;I-008=A?;I-009=A?")
    assert lot.parts[0].measurement.time == datetime(2026, 3, 2)


def test_an_ods_workbook_shows_its_formats_formulas_and_hidden_rows():
    def cell(shown, value=None, more=""):
        kind = (
            'o:value-type="string"' if value is None else f'o:value-type="float" o:value="{value}"'
        )
        return f"<t:table-cell {kind} {more}><x:p>{shown}</x:p></t:table-cell>"

    def row(cells, more=""):
        empty = '<t:table-cell t:number-columns-repeated="16000"/>'
        return f"<t:table-row {more}>{cells}{empty}</t:table-row>"

    readings = "".join(cell("0,01", value / 1000) for value in MICRONS["A"])
    means = "".join(cell(1, 1, f't:formula="of:=MAX([.{c}2:.{c}3])"') for c in "BCDEFGHIJ")
    rows = [
        row(cell("Serial") + "".join(cell(n, n) for n in range(1, 10))),
        row(cell("I-007", 7) + readings),
        row(cell("008", 8) + readings, 't:visibility="filter"'),
        row(cell("I-009", 9) + means),
        row("", 't:number-rows-repeated="1048000"'),
    ]
    names = {"o": "office", "t": "table", "x": "text"}
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in names.items()
    )
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        archive.writestr(
            "content.xml",
            f'<o:document-content {spaces}><o:body><o:spreadsheet><t:table t:name="Inner">'
            f"{''.join(rows)}</t:table></o:spreadsheet></o:body></o:document-content>",
        )
    check(lot_of(Source("a.ods", output.getvalue())), "I-007=A;008=A?")


def test_a_far_cell_is_refused_or_named_at_once():
    far_right = as_xlsx({"Inner": TWO}, lambda book: book["Inner"].cell(2, 16_000, "far"))
    assert "over 1000 columns" in lot_of(far_right).refused[0]
    far_down = edited(
        as_xlsx({"Inner": [*TWO, ["Far note"]]}),
        lambda xml: re.sub('r="(A?)4"', r'r="\g<1>1000000"', xml),
    )
    assert "Far note" in lot_of(far_down).notes[0]


@given(st.integers(0, 2000), st.text('<>/"c1 ', max_size=4), st.integers(0, 9))
def test_a_damaged_workbook_is_read_or_refused(at, junk, cut):
    def damage(xml):
        return xml[:at] + junk + xml[at + cut :] if "<sheetData" in xml else xml

    try:
        assert sheets(edited(_WHOLE, damage))[0][0].sheet == "Inner"
    except InputError as error:
        assert str(error).startswith("sheet.xlsx")


_WHOLE = as_xlsx({"Inner": TWO})
