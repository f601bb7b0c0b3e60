"""Readings as shops lay them out. Each sheet is tried as CSV and as a workbook."""

from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gauges.files.problems import NotATable
from gauges.files.source import Source
from gauges.tables.readers.rotors import read_readings
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9
from tests.synthetic.sheets import MICRONS, as_csv, as_xlsx, rows_of

DESIGN = design_of(
    PRG_9.toml(more="[gauge.inner]\nmaster_pi = 65.74\n[gauge.outer]\nmaster_pi = 65.785")
)
GAIN = 0.9879361379


def expected_pi(microns, celsius=20):
    master, expansion = (65.74, 11.5e-6) if len(microns) == 9 else (65.785, 12.3e-6)
    return [(master + GAIN * value / 1000) / (1 + expansion * (celsius - 20)) for value in microns]


def both_forms(text):
    rows = rows_of(text)
    return as_csv(rows), as_xlsx({"Sheet1": rows})


def lot_of(source, **options):
    return read_lot(DESIGN, [source], Settings(**options))


def check(lot, rotors):
    """`rotors` is `serial=readings`, with `@32` for a temperature and `?` for a doubt."""
    assert lot.refused == []
    found = {part.measurement.serial: part for part in lot.parts}
    wanted = dict(entry.split("=") for entry in rotors.split(";"))
    assert found.keys() == wanted.keys(), lot.notes
    for serial, entry in wanted.items():
        celsius = float(entry[2:].rstrip("?") or 20)
        assert found[serial].measurement.pi == approx(
            expected_pi(MICRONS[entry[0]], celsius), abs=1e-7
        )
        assert found[serial].usable != entry.endswith("?"), found[serial].reasons


READ = {
    "a Ukrainian protocol": (
        """ТОВ «Гідромаш»
        Протокол контролю внутрішніх роторів № 14 від 02.03.2026
        Партія:|17-Б||Контролер:|К-2
        Температура деталі, °C|27
        № з/п|Заводський №|Відхилення, мкм|*8|Висновок
        ||Зуб #9|
        1|2|3|4|5|6|7|8|9|10|11|12
        1|В-101|@A|придатний
        2|В-102|@B|придатний
        3
        |Середнє значення|-4|-3|-5|-2|-4|-6|-3|-4|-3
        Начальник ВТК ________""",
        "В-101=A@27;В-102=B@27",
    ),
    "a Russian log": (
        """Журнал контроля. Ротор наружный. Показания в мкм
        Дата|Смена|Номер ротора|Ролик №#10|Примечание
        02.03.2026|1|Н7|@X|
        -//-|2|Н8|@Y|после мойки
        Итого проверено: 2 шт.
        Контролер ОТК|_______|Мастер|_______""",
        "Н7=X;Н8=Y",
    ),
    "a form for one rotor, twice": (
        """Rotor No:|A-1||Type:|inner
        Rotor:|inner
        Position|Reading, µm
        *{n}|@A
        Max|7
        Signed: ______

        Rotor No:|X-1
        Rotor:|outer
        Position|Reading, µm
        *{n}|@X""",
        "A-1=A;X-1=X",
    ),
    "a column for each rotor, with its labels": (
        """Serial|101|102|201|Mean
        Rotor|inner|inner|outer
        Temperature|20|31|20
        *Tooth {n}|@A/mm|@B/mm|@X/mm|0.001
        Range|0.004|0.005|0.004""",
        "101=A;102=B@31;201=X",
    ),
    "a column for each rotor, under a heading": (
        """Inner rotors
        Позиція|Відхилення, мкм
        |Р1|Р2|Р3
        *{n}|@A|@B|@C""",
        "Р1=A;Р2=B;Р3=C",
    ),
    "a column for each rotor, with units and a nominal": (
        """Inner
        Pos \\ Serial|Nominal|A1, µm|A2, µm
        *{n}|0|@A|@B""",
        "A1=A;A2=B",
    ),
    "two turned tables": (
        """Inner rotors, µm
        Position|A1|A2
        *{n}|@A|@B

        Outer rotors, µm
        Position|B1|B2
        *{n}|@X|@Y""",
        "A1=A;A2=B;B1=X;B2=Y",
    ),
    "captions between the rows": (
        """Serial|#10 (µm)
        Inner rotors
        A1|@A
        Second shift, t = 30 °C
        A2|@B
        Outer rotors
        B1|@X""",
        "A1=A;A2=B@30;B1=X@30",
    ),
    "side by side, with no gap and unequal lengths": (
        """Inner No|#9|Outer No|#10
        A1|@A/mm|B1|@X/mm
        |*9|B2|@Y/mm""",
        "A1=A;B1=X;B2=Y",
    ),
    "two long tables side by side": (
        """Inner|||| Outer
        Serial|Pos|Reading, µm||Serial|Pos|Reading, µm
        *A1|{n}|@A||B1|{n}|@X""",
        "A1=A;B1=X",
    ),
    "a title block at the side": (
        """Serial|Rotor|#9||Units:|µm
        A1|inner|@A||Temperature:|29
        A2|inner|@B||Lot:|L4""",
        "A1=A@29;A2=B@29",
    ),
    "labels over their values": (
        """Lot|Operator|Date|Temperature
        L-9|K2|2026-03-02|86 °F

        S/N|Rotor|P#9
        A1|inner|@A/mm""",
        "A1=A@30",
    ),
    "facts under the table": (
        """Serial|Rotor|#9
        A1|inner|@A/in
        Note: all readings are in inches
        Measured at 33 °C""",
        "A1=A@33",
    ),
    "the room's temperature is not the rotor's": (
        """Room temperature: 24 °C; reference temperature 20 °C
        Tolerance, µm|40
        Serial|Rotor|#9
        A1|inner|@A/mm""",
        "A1=A",
    ),
    "mm in the title and µm in the header": (
        """All dimensions in mm
        Serial|Rotor|#9, µm
        A1|inner|@A""",
        "A1=A",
    ),
    "thousandths": (
        """Inner rotors. Deviation x0.001 mm
        Serial|#9
        A1|@A""",
        "A1=A",
    ),
    "unknown words for the serial and the positions": (
        """Внутрішній ротор, мкм
        №|Шифр|Z#9
        1|7731|@A
        2|7734|@B""",
        "7731=A;7734=B",
    ),
    "Roman numerals": (
        """Деталь|Тип|I|II|III|IV|V|VI|VII|VIII|IX
        A1|вн.|@A/mm""",
        "A1=A",
    ),
    "statistics beside the readings": (
        """Serial|Rotor|#9 [um]|Min|Max|Δ|Mid|Result|Weight, g
        A1|inner|@A|3|7|4|5|OK|412
        A2|inner|@B|-15|-10|5|-12.6|OK|411""",
        "A1=A;A2=B",
    ),
    "limits and the master in the first rows": (
        """Serial|Rotor|#9 (µm)
        Upper limit||40*9
        Lower limit||-40*9
        Еталон|inner|0*9
        A1|inner|@A
        Master check 2|inner|0*8|1""",
        "A1=A",
    ),
    "a summary in unknown words": (
        """Serial|Rotor|#9 (µm)
        A1|inner|@A
        A2|inner|@B
        Mittelwert|inner|-4|-3|-5|-2|-4|-6|-3|-4|-3
        ||18*8|14""",
        "A1=A;A2=B",
    ),
    "a word after many serials": (
        "Inner, µm\nSerial|#9\n" + "".join(f"{n}|@A\n" for n in range(11, 17)) + "Golden|@C",
        "11=A;12=A;13=A;14=A;15=A;16=A;Golden=C?",
    ),
    "any serials in a small lot": (
        "Inner, µm\nSerial|#9\nR-12a|@A\nR-13|@A\ngood|@A\n7|@B\nSPARE|@C\nB|@C",
        "R-12a=A;R-13=A;good=A;7=B;SPARE=C;B=C",
    ),
    "any serials in the long form": (
        "Inner, µm\nSerial|Pos|Reading\n*R1|{n}|@A\n*R2|{n}|@B\n*tight|{n}|@A",
        "R1=A;R2=B;tight=A",
    ),
    "serials that start like a summary": (
        """Serial|Rotor|#9 (µm)
        MAX-1|inner|@A
        REF 2|inner|@B
        REF 3|inner|@C""",
        "MAX-1=A;REF 2=B;REF 3=C",
    ),
    "a master that does not read zero": (
        """Serial|Rotor|#9 (µm)
        A1|inner|@A
        Master|inner|-6*9""",
        "A1=A?",
    ),
    "another master in the title": (
        """Master:|65.752
        Serial|Rotor|#9 (µm)
        A1|inner|@A""",
        "A1=A?",
    ),
    "the design's master in the title": (
        """Master:|65.740
        Serial|Rotor|#9 (µm)
        A1|inner|@A""",
        "A1=A",
    ),
    "an inspector's verdict": (
        """Serial|Rotor|#9 (µm)|Примітка
        A1|inner|@A|брак, тріщина
        A2|inner|@B|без зауважень""",
        "A1=A?;A2=B",
    ),
    "a section of scrap": (
        """Serial|Rotor|#9 (µm)
        A1|inner|@A
        Scrap
        A2|inner|@B""",
        "A1=A;A2=B?",
    ),
    "the header on each page": (
        """Serial|Rotor|#9 (µm)
        A1|inner|@A
        Page 1 of 2
        Serial|Rotor|#9 (µm)
        A2|inner|@B""",
        "A1=A;A2=B",
    ),
    "a drawing number in each row": (
        """No|Part No|Rotor|#9 (µm)
        1|PRG-22|inner|@A
        2|PRG-22|inner|@B""",
        "1=A;2=B",
    ),
    "trials in rows": (
        """Serial|Rotor|Trial|#9 (µm)
        A1|inner|1|@A
        ||2|@A
        ||Avg|@A
        A2|inner|1|@B
        ||2|@B""",
        "A1=A;A2=B",
    ),
    "trials in columns": (
        """Серійний номер|Ротор|Зуб|Замір 1, мкм|Замір 2, мкм|Середнє
        *A1|внутрішній|{n}|@A|@A|@A""",
        "A1=A",
    ),
    "long, with worded positions and a longer heading": (
        """Rotor|Type|Point|Deviation from master (microns)|Temp. of part
        *R17|Inner|Tooth {n}|@A|25""",
        "R17=A@25",
    ),
    "a three-row header": (
        """Serial|Rotor|Position
        ||#9
        ||µm*9
        A1|inner|@A""",
        "A1=A",
    ),
    "an empty first column and row": (
        """|
        |Inspection of lot 44, inner rotors
        |Serial|#9 (µm)
        |A1|@A""",
        "A1=A",
    ),
    "several facts in one cell": (
        "Партія: 17 Температура деталі: 32 Одиниці: мкм\nSerial|Rotor|#9\nA1|inner|@A",
        "A1=A@32",
    ),
    "a unit in a cell of its own": (
        "Temp|50|°F\nUnits: in\nSerial|Rotor|#9\nA1|inner|@A/in",
        "A1=A@10",
    ),
    "the gauge's own particulars": (
        "Gauge|G-1|S/N|4471\nIndicator 0.001 mm\nRoom|26 °C\nInner\nNo|#9\n1|@A/mm\n2|@B/mm",
        "1=A;2=B",
    ),
    "a required temperature": ("Temperature:|20 ± 2 °C\nSerial|Rotor|#9\nA1|inner|@A/mm", "A1=A"),
    "an operator named Max, and a grade named Standard": (
        "Inner, µm\nOperator|Grade|Serial|#9\nMax|Standard|A1|@A\nMax|Upper|A2|@B\n|Master||0*9",
        "A1=A;A2=B",
    ),
    "the master's size among readings": ("Inner, µm\nSerial|#9\nМайстер|65.74*9\nA1|@A", "A1=A"),
    "angles": ("Inner, µm\nSerial|0°|40°|80°|120°|160°|200°|240°|280°|320°\nA1|@A", "A1=A"),
    "a caption for each rotor": (
        "Inner rotors, µm\nRotor A1\nPos|Reading\n*{n}|@A\nRotor A2\n*{n}|@B",
        "A1=A;A2=B",
    ),
    "positions over a row of readings": (
        "Inner rotor\nSerial No.|A1\nPosition|#9\nReading, µm|@A",
        "A1=A",
    ),
    "a row for each pair": ("Motor|Inner|#9 µm|Outer|#10 µm\nM1|A1|@A|B1|@X", "A1=A;B1=X"),
    "column numbers on each page": ("Inner\nSerial|#9 µm\nА|#9\n11|@A\n#10\n12|@B", "11=A;12=B"),
    "a shift's mean": ("Inner\nSerial|#9 µm\nA1|@A\nShift 1 average|@C\nA2|@B", "A1=A;A2=B"),
    "a second try": (
        "Inner\nSerial|#9 µm\nA1|@C\nA1 (повтор)|@A\nA2|@B",
        "A1=C?;A1 (повтор)=A?;A2=B",
    ),
    "a zero that was not set": ("Inner\nSerial|Zero|#9 µm\nA1|-30|@A\nA2|1|@B", "A1=A?;A2=B"),
    "heat in a remark": ("Inner\nSerial|#9 µm|Note\nA1|@A|warm, 35 °C\nA2|@B|21 °C", "A1=A?;A2=B"),
    "readings that count like a header": (
        """Serial|Rotor|#9 (µm)
        1|inner|@A
        2|inner|@B
        3|inner|@C""",
        "1=A;2=B;3=C",
    ),
}


@pytest.mark.parametrize(("text", "rotors"), READ.values(), ids=READ)
def test_a_layout_is_read(text, rotors):
    for source in both_forms(text):
        check(lot_of(source), rotors)


REFUSED = {
    "readings under no known heading": (
        "Serial|Rotor|Pos|Reading, µm|Recheck\n*A1|inner|{n}|@A|@B",
        "'Recheck' has numbers like the readings",
    ),
    "a last position without a heading": ("Serial|Rotor|#8\nA1|inner|@A/mm", "column K has"),
    "readings above the header": ("A0|inner|@B/mm\nSerial|Rotor|#9\nA1|inner|@A/mm", "line 1"),
    "readings with no serial": ("Serial|Rotor|#9\nA1|inner|@A/mm\n|inner|@B/mm", "serial is empty"),
    "two temperatures": (
        "Temperature: 22\nSerial|Rotor|#9\nA1|inner|@A/mm\nTemperature: 31",
        "line 1 says 22",
    ),
    "a range of temperatures": (
        "Part temperature:|28-33 °C\nSerial|Rotor|#9\nA1|inner|@A/mm",
        "not a number",
    ),
    "inches against mm": ("Readings in inches\nSerial|Rotor|#9, mm\nA1|inner|@A/mm", "two ways"),
    "a tolerance in inches": ("Tolerance ±0.0015 inch\nSerial|Rotor|#9\nA1|inner|@A/in", "--unit"),
    "a rotor measured anew": (
        "Serial|Rotor|#9\nA1|inner|@C/mm\nAfter regrinding\nSerial|Rotor|#9\nA1|inner|@A/mm",
        "also in the table",
    ),
    "a word in place of the readings": ("Serial|Rotor|#9\nA1|inner|@A/mm\nA2|inner|lost", "'lost'"),
    "a unit in some cells": ("Serial|Rotor|1|2\nA1|inner|5 µm|0.5", "unit is missing"),
    "hundredths in the title": (
        "Readings x0.01 mm\nSerial|Rotor|#9\nA1|inner|0.5*9",
        "unknown unit",
    ),
    "hundredths in the header": ("Serial|Rotor|#9 (0.01 mm)\nA1|inner|0.5*9", "unknown unit"),
    "mm under a title in µm": ("Indicator in µm\nSerial|Rotor|#9\nA1|inner|@A/mm", "look like mm"),
    "one serial over numbered rows": ("Inner, S/N: 7\nNo|#9\n1|@A/mm\n2|@B/mm", "serial or trial"),
    "something else": ("Name|Price\nBolt|0.2\nNut|0.1", "neither a table of readings"),
}


@pytest.mark.parametrize(("text", "cause"), REFUSED.values(), ids=REFUSED)
def test_a_doubtful_layout_is_refused(text, cause):
    for source in both_forms(text):
        lot = lot_of(source)
        assert cause in " ".join(lot.refused)
        assert lot.parts == []


def test_the_notes_say_how_a_sheet_was_understood():
    for source in both_forms(READ["a Ukrainian protocol"][0]):
        lot = lot_of(source)
        notes, measured = " ".join(lot.notes), lot.parts[0].measurement
        for said in ("temperature 27", "µm", "line 5", "Середнє", "1, 2, 3", "Гідромаш", "ВТК"):
            assert said in notes
        assert (measured.lot, measured.operator) == ("17-Б", "К-2")
        assert measured.time == datetime(2026, 3, 2)


@pytest.mark.parametrize(
    "text",
    ["serial|rotor|#9\nA1|inner|@A/mm", "serial|rotor|position|reading\n*A1|inner|{n}|@A/mm"],
)
def test_a_clean_table_gives_no_note(text):
    assert [lot_of(source).notes for source in both_forms(text)] == [[], []]


def test_a_rotor_that_is_the_mean_of_the_others_is_in_doubt_in_the_long_form():
    text = (
        "Inner, µm\nSerial|Pos|Reading\n*R1|{n}|2*9\n*R2|{n}|8*9\n*Mittel|{n}|5*9\n*spare|{n}|8*9"
    )
    assert [part.usable for part in lot_of(as_csv(rows_of(text))).parts] == [
        True,
        True,
        False,
        True,
    ]


def test_a_cover_sheet_speaks_for_the_others():
    sheets = {
        "Info": rows_of("Units|µm\nTemperature|30\nQty|2"),
        "Внутрішні ротори": rows_of("Serial|#9\nA1|@A"),
        "Outer, lot 5": rows_of("Temperature: 20\nSerial|#10\nB1|@X"),
    }
    check(lot_of(as_xlsx(sheets)), "A1=A@30;B1=X")


def test_a_sheet_about_something_else_speaks_for_no_other():
    sheets = {
        "Log": rows_of("Date|Temperature\n2026-03-02|30\n2026-03-03|21"),
        "Help": rows_of("Convert drawings to mm first"),
        "Outer": rows_of("Температура|35\nНомер|#10, мкм"),
        "Inner": rows_of("Serial|#9 µm\nA1|@A"),
    }
    check(lot_of(as_xlsx(sheets)), "A1=A")


def test_the_user_may_name_the_header_the_columns_and_the_sheet():
    rows = rows_of("Messprotokoll\nWer|Gewicht|Was|a|b|c|d|e|f|g|h|i\nA1|5.5|inner|@A")
    options = {"header_row": 2, "columns": "serial,-,rotor,1..9", "unit": "um"}
    check(lot_of(as_csv(rows), **options), "A1=A")
    check(lot_of(as_csv(rows[2:]), **options | {"header_row": 0}), "A1=A")
    book = as_xlsx({"Raw": rows_of("@A\n@B"), "Neu": rows})
    lot = lot_of(book, sheet="neu", **options)
    check(lot, "A1=A")
    assert "'Raw'" in " ".join(lot.notes)
    assert "no sheet 'Alt'" in lot_of(book, sheet="Alt").refused[0]
    assert "needs --header-row" in lot_of(book, columns="serial").refused[0]
    assert (
        "'serail'" in lot_of(as_csv(rows), header_row=2, columns="serail,-,rotor,1..9").refused[0]
    )
    assert "no column" in lot_of(as_csv(rows), header_row=1).refused[0]


def test_values_near_the_nominal_are_pi_unless_they_are_named_deviations():
    lot = lot_of(as_csv(rows_of("Serial|Rotor|#9\nA1|inner|65.741*9")))
    assert (lot.parts[0].measurement.pi[8], "П itself" in lot.notes[0]) == (65.741, True)
    assert lot_of(as_csv(rows_of("Serial|Rotor|Deviation #9\nA1|inner|65.741*9"))).refused


def test_an_empty_temperature_is_a_doubt_only_where_it_could_change_the_verdict():
    design = design_of(PRG_9.toml(inner="pi_min = 65.70", more="[gauge.inner]\nmaster_pi = 65.74"))
    rows = rows_of("Serial|Rotor|Temp|#9 µm\nA1|inner|32|@A\nA2|inner||@B\nA3|inner||-35*9")
    lot = read_lot(design, [as_csv(rows)], Settings())
    assert [part.verdict for part in lot.parts] == ["accept", "accept", "uncertain"]


def test_points_beside_a_serial_and_a_deviation_are_no_readings():
    rows = rows_of("Serial|Point|X|Y|Deviation\n*A1|{n}|@A|@B|@C/mm")
    with pytest.raises(NotATable):
        read_readings(as_csv(rows), DESIGN, rotor="inner")


def test_a_very_wide_table_is_refused_at_once():
    header = "serial,rotor," + ",".join(map(str, range(1, 200_000)))
    assert "over 1000 columns" in lot_of(Source("a.csv", header.encode())).refused[0]


WORDS = [
    (["Serial", "Rotor No", "S/N"], "Position", "Tooth ", "Reading", "Average", "Inner", "Outer"),
    (["Заводський №", "Номер"], "Позиція", "Зуб ", "Показ", "Середнє", "Внутрішні", "Зовнішні"),
    (["Серийный номер"], "Поз.", "Точка ", "Отклонение", "Размах", "Внутренние", "Наружные"),
]


@st.composite
def generated_sheets(draw):
    """A sheet in a random layout; its rotors; and the words that must be named in the notes."""

    def one(*options):
        return draw(st.sampled_from(options))

    serials, position, prefix, reading, summary, *kinds = one(*WORDS)
    serial, prefix, celsius = one(*serials), one("", prefix), one(20, 20, 14, 31)
    shape, unit_place = one("wide", "two rows", "long", "turned"), one("title", "header")
    unit, per_micron = one(("µm", 1), ("мкм", 1), ("mm", 1e-3), ("inch", 1 / 25400))
    headed = f", {unit}" if unit_place == "header" else ""
    rotors, named, tables = {}, ["Qwerty works"], []
    for kind, count, letter in list(zip(kinds, (9, 10), "IO", strict=True))[: one(1, 2)]:
        values = st.lists(st.integers(-60, 60), min_size=count, max_size=count).filter(any)
        own = {
            f"{letter}-{n + 7}": row
            for n, row in enumerate(draw(st.lists(values, min_size=1, max_size=4)))
        }
        rotors |= own
        cells = {name: [f"{value * per_micron:.9g}" for value in row] for name, row in own.items()}
        if one(False, True):
            cells[summary] = ["0.25"] * count
            named.append(summary)
        numbers = [f"{prefix}{n + 1}" for n in range(count)]
        table = [[serial, *(n + headed for n in numbers)], *([k, *v] for k, v in cells.items())]
        if shape == "two rows":
            table[:1] = [[serial, reading + headed], ["", *numbers]]
        elif shape == "turned":
            table[0][0] = one(serial, position)
            table = [list(row) for row in zip(*table, strict=True)]
        elif shape == "long":
            table = [[serial, position, reading + headed]]
            table += [[k, n, x] for k, v in cells.items() for n, x in zip(numbers, v, strict=True)]
        tables.append([[kind], *table])
    if len(tables) == 2 and shape != "turned" and one(False, True):
        width, height = max(map(len, tables[0])) + one(0, 1), max(map(len, tables))
        left, right = (table + [[]] * (height - len(table)) for table in tables)
        tables = [[a + [""] * (width - len(a)) + b for a, b in zip(left, right, strict=True)]]
    rows = [["Qwerty works"], ["Lot:", "L-5"]]
    rows += [] if headed else [one(["Units:", unit], [f"All values in {unit}"])]
    rows += [] if celsius == 20 else [one(["Температура", str(celsius)], [f"t = {celsius} °C"])]
    for table in tables:
        rows += [[]] * one(0, 1) + table
    if one(False, True):
        rows += [[], ["Approved by: Zxcv"]]
        named.append("Zxcv")
    margin = [""] * one(0, 1)
    return [margin + row for row in rows], rotors, celsius, named


@settings(max_examples=70)
@given(generated_sheets(), st.sampled_from([",", ";", "\t", "xlsx"]))
def test_every_cell_of_a_generated_layout_is_used_or_named(generated, form):
    rows, rotors, celsius, named = generated
    lot = lot_of(as_xlsx({"S": rows}) if form == "xlsx" else as_csv(rows, form))
    assert lot.refused == []
    assert {part.measurement.serial for part in lot.parts} == rotors.keys()
    for part in lot.parts:
        measured = part.measurement
        assert measured.pi == approx(expected_pi(rotors[measured.serial], celsius), abs=1e-7)
        assert (measured.lot, part.usable) == ("L-5", True)
    assert [word for word in named if word not in " ".join(lot.notes)] == []


@settings(max_examples=70)
@given(generated_sheets(), st.data())
def test_a_stray_cell_changes_the_result_or_is_named_or_refused(generated, data):
    rows = generated[0]
    width = max(map(len, rows)) + 2
    rows = [row + [""] * (width - len(row)) for row in [*rows, []]]
    before = lot_of(as_csv(rows))
    empty = [(r, c) for r, row in enumerate(rows) for c, cell in enumerate(row) if not cell]
    row, column = data.draw(st.sampled_from(empty))
    rows[row][column] = data.draw(st.sampled_from(["Stray", "0.0137"]))
    after = lot_of(as_csv(rows))
    assert after.refused or after.notes != before.notes or after.parts != before.parts


@given(st.sampled_from(list(READ)), st.data())
def test_a_spoilt_layout_is_read_or_refused(name, data):
    rows = rows_of(READ[name][0])
    rows = rows[: data.draw(st.integers(1, len(rows)))]
    row = data.draw(st.sampled_from(rows))
    junk = st.sampled_from(["", "1", "Serial", "µm", "Mean", "Lot:", "32 °C", "{x}", "1e400"])
    row[data.draw(st.integers(0, len(row) - 1))] = data.draw(junk)
    lot = lot_of(as_csv(rows))
    assert bool(lot.parts) != bool(lot.refused)
