"""The words of a sheet that change a rotor's size or its verdict, and like words that must not."""

from statistics import stdev

import pytest
from pytest import approx

from gauges.files.encodings import decode
from gauges.files.source import Source
from gauges.tables.readers.motor import read_numbers
from metrology.errors import InputError
from tests.gauges.test_layouts import check, lot_of
from tests.synthetic.sheets import MICRONS, as_csv, as_xlsx, rows_of

TWO = "Serial|#9\nA1|@A\nA2|@B"


def lot_in(text, **options):
    return lot_of(as_csv(rows_of(text)), **{"rotor": "inner", "unit": "um"} | options)


@pytest.mark.parametrize(
    "title",
    [
        "Inspection of lot 17 at 30 °C",
        "Date: 03.02.2026 30°C",
        "Parts measured at 86 F",
        "Straight after grinding, 30 deg C",
        "Part temp (deg F): 86",
        "Parts 30ºC",
        "Детали 30оС",
        "Rotor and room 30 °C",
        "Werkstücktemperatur|30|Raumtemperatur|22",
    ],
)
def test_a_temperature_in_the_title_is_applied(title):
    check(lot_in(f"{title}\n{TWO}"), "A1=A@30;A2=B@30")


@pytest.mark.parametrize(
    "title",
    [
        "Teeth at 40° steps",
        "Measured at 14:30",
        "Heat treatment 840 °C, tempering 180 °C",
        "Room 30 °C",
        "Standard size 65.70",
        "Gauge zeroed on master 65.740",
        "Deviation from master within limits 65.70 to 65.78",
    ],
)
def test_other_figures_in_the_title_change_nothing(title):
    check(lot_in(f"{title}\n{TWO}"), "A1=A;A2=B")


def test_a_sentence_gives_both_its_lot_and_its_date():
    found = lot_in(f"Партія № 45 від 12.03.2026\n{TWO}").parts[0].measurement
    assert (found.lot, found.time.isoformat()) == ("45", "2026-03-12T00:00:00")


@pytest.mark.parametrize(
    "text",
    [
        "Alle Werte in Zoll\nSerial|#9\nA1|@A/in",
        'Readings in "\nSerial|#9\nA1|@A/in',
        "Deviation ×10⁻³ mm\nSerial|#9\nA1|@A",
        "Serial|#9|\nA1|@A/in|inch",
        "Serial|#9|Ra|\nA1|@A/mm|fine|µm",
    ],
)
def test_the_unit_is_found(text):
    check(lot_in(text, unit=None), "A1=A")


def test_hundredths_are_not_read_as_millimetres():
    lot = lot_in("Показания, сотые доли мм\nSerial|#9\nA1|@A/mm", unit=None)
    assert not lot.parts and "unknown unit" in lot.refused[0]


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("Remarks", "no crack", "crack on tooth 3"),
        ("Remarks", "crack test passed", "NOK"),
        ("Ergebnis", "i.O.", "n.i.O."),
        ("Pass?", "Y", "N"),
        ("Visual", "✓", "chipped"),
        ("", "clean", "SCRAP"),
        ("Брак", "нет", "+"),
        ("Wärme", "20 °C", "31 °C"),
        ("Furnace", "840 °C", "NOK"),
        ("QC", "Ng", "NG"),
        ("Correction", "0", "300"),
    ],
)
def test_a_word_against_a_rotor_counts_in_any_column(heading, good, bad):
    check(lot_in(f"Serial|#9|{heading}\nA1|@A|{good}\nA2|@B|{bad}"), "A1=A;A2=B?")


def test_a_word_against_a_rotor_counts_in_its_serial():
    check(lot_in(f"{TWO}\nA3 (scrap)|@C"), "A1=A;A2=B;A3 (scrap)=C?")


def test_a_master_in_a_sentence_must_be_the_designs():
    check(lot_in(f"Gauge zeroed on master 65.790\n{TWO}"), "A1=A?;A2=B?")
    both = "Serial|Rotor|#10\nA1|inner|@A\nB1|outer|@X"
    check(lot_in(f"Zeroed on master 65.740\n{both}", rotor=None), "A1=A;B1=X")


@pytest.mark.parametrize(("nominal", "wanted"), [("65.74", "A1=A"), ("65.76", "A1=A?")])
def test_a_deviation_from_a_nominal_counts_only_if_that_is_the_master(nominal, wanted):
    check(lot_in(f"Serial|Pos|Nominal|Dev\n*A1|{{n}}|{nominal}|@A"), wanted)


def test_the_actual_size_is_read_before_its_deviation_from_a_nominal():
    sizes = [round(65.74 + value / 1000, 3) for value in MICRONS["A"]]
    rows = "".join(f"\nA1|{n}|65.76|{s}|{s - 65.76:.3f}" for n, s in enumerate(sizes, 1))
    [part] = lot_in(f"Serial|Pos|Nominal|Actual|Dev{rows}", unit=None).parts
    assert part.usable and part.measurement.pi == approx(sizes)


@pytest.mark.parametrize("row", ["Golden|0*9", "Haut|30*9", "e.g. A0|@C"])
def test_a_row_that_is_no_rotor_is_not_accepted_in_a_small_lot(row):
    lot = lot_in(f"{TWO}\n{row}")
    assert [part.measurement.serial for part in lot.parts if part.usable] == ["A1", "A2"]


@pytest.mark.parametrize(("others", "usable"), [(5, True), (6, False)])
def test_a_word_is_no_serial_among_six_numbered_rotors(others, usable):
    numbered = "".join(f"\nA{n + 1}|@{'AB'[n % 2]}" for n in range(others))
    assert lot_in(f"Serial|#9{numbered}\nspare|@C").parts[-1].usable == usable


def test_two_capitals_among_others_like_them_are_a_name():
    check(lot_in("Serial|#9\nCO|@A\nCP|@B\nCR|@C"), "CO=A;CP=B;CR=C")
    check(lot_in(f"{TWO}\nCP|@C"), "A1=A;A2=B")


def test_the_mean_of_each_shift_is_not_accepted():
    mean = "|".join(str((a + b) / 2) for a, b in zip(MICRONS["A"], MICRONS["B"], strict=True))
    lot = lot_in(f"{TWO}\nShift 1|{mean}\nA3|@B\nA4|@A\nShift 2|{mean}")
    assert [p.measurement.serial for p in lot.parts if p.usable] == ["A1", "A2", "A3", "A4"]


def test_a_star_is_an_inner_rotor_and_a_ring_is_an_outer_one():
    check(lot_in("Serial|Item|#10\nA1|star|@A\nB1|ring|@X", rotor=None), "A1=A;B1=X")
    check(lot_in("Serial|Fixture|#9\nA1|ring|@A"), "A1=A")


def test_a_german_protocol_is_read():
    text = "Messprotokoll Innenrotor\nEinheit:|µm\nSerien-Nr.|Zahn #9\nSoll|0*9\nA1|@A"
    check(lot_of(as_csv(rows_of(text), encoding="cp1252")), "A1=A")


def test_readings_that_start_like_positions_do_not_turn_the_table():
    text = (
        "Inner rotors, um\nSerial 1 2 3 4 5 6 7 8 9\nA1 +2 0 0 0 0 0 0 0 0\nA2 -3 1 1 1 1 1 1 1 1"
    )
    lot = lot_of(Source("lot.txt", text.encode()))
    assert [part.measurement.serial for part in lot.parts] == ["A1", "A2"]


@pytest.mark.parametrize(("title", "wanted"), [("Room", "A1=A"), ("Part", "A1=A@30")])
def test_a_title_over_columns_with_spaces_is_one_sentence(title, wanted):
    rows = rows_of("Serial|#9\nA1|@A")
    text = f"{title} temperature 30 °C\n" + "\n".join(map("  ".join, rows))
    check(lot_of(Source("lot.txt", text.encode()), rotor="inner", unit="um"), wanted)


def test_a_sheet_may_be_named_after_its_one_rotor():
    sheets = {f"K-{n}": rows_of(f"Tooth|Reading, µm\n*{{n}}|@{r}") for n, r in enumerate("AB")}
    check(lot_of(as_xlsx(sheets), rotor="inner"), "K-0=A;K-1=B")
    assert "no column serial" in lot_of(as_xlsx({"Sheet1": sheets["K-0"]})).refused[0]


def test_a_figure_under_a_study_is_no_value(run, write):
    values = [65.740 + n % 4 / 1000 for n in range(12)]
    table = "n,value\n" + "".join(f"{n},{value}\n" for n, value in enumerate(values, 1))
    study = ("study", "type1", "--reference", 65.74, "--tolerance", 0.08)
    assert "line 14" in run.refusal(*study, write("a.csv", f"{table}6s,0.007\n"))
    assert "line 15" in run.refusal(*study, write("b.csv", f"{table}Bias,0.001\nx+3s,65.745\n"))
    found = run.json(*study, write("c.csv", f"{table}12a,65.741\nCgk,2.5\n"))
    assert found["cg"] == approx(0.016 / 6 / stdev([*values, 65.741]))


def test_a_point_that_may_mark_thousands_is_refused():
    with pytest.raises(InputError, match=r"line 3.*thousands"):
        read_numbers(Source("a.csv", b"torque;flow\n280;70,5\n1.440;110,5"), ["torque"])
    [gaps] = read_numbers(Source("a.csv", b"gap;flow\n2;70\n1.440;110"), ["gap"])
    assert gaps.tolist() == [2, 1.44]


def test_an_encoding_is_refused_where_no_file_is_text(run, write):
    rows = rows_of("Serial|Rotor|#9 (µm)\nA1|inner|@A")
    book, text = write("a.xlsx", as_xlsx({"S": rows}).data), write("a.csv", as_csv(rows).data)
    for command in (
        ("inspect", "prg22-9-10", book),
        ("study", "rr", book),
        ("motor", "life", book, "--limit", 0.16),
        ("motor", "accept", "--flow", 112, "--rated-flow", 105, "--rated", 0.9),
    ):
        assert "--encoding is for text" in run.refusal(*command, "--encoding", "cp1251")
    assert run.json("inspect", "prg22-9-10", book, text, "--encoding", "utf-8")["parts"]
    marked = write("b.csv", as_csv(rows, encoding="utf-8-sig").data)
    assert "unknown" in run.refusal("inspect", "prg22-9-10", marked, "--encoding", "nonsense")


@pytest.mark.parametrize(("name", "page"), [("矾赌锻狐", "gbk"), ("눼귓롱 긷발", "cp949")])
def test_asian_text_is_not_read_as_cyrillic(name, page):
    source = Source("a.csv", f"serial,operator\nA1,{name}".encode(page))
    with pytest.raises(InputError, match="--encoding"):
        decode(source)
    assert decode(source, page).endswith(name)


@pytest.mark.parametrize("text", ["Момент, Н·м", "Тиск, кПа", "ІваненкоОП"])
def test_a_sign_or_a_capital_inside_a_cyrillic_word_is_ordinary(text):
    assert decode(Source("a.csv", text.encode("cp1251"))) == text


@pytest.mark.parametrize("caption", ["Rejected parts:", "Scrap:", "Браковані ротори", "Rejects"])
def test_rotors_under_a_caption_of_scrap_are_in_doubt(caption):
    check(lot_in(f"Serial|#9\nA1|@A\n{caption}\nA2|@B"), "A1=A;A2=B?")
    check(lot_in(f"{TWO}\n{caption}"), "A1=A;A2=B")


@pytest.mark.parametrize("title", ["Rejected parts:", "Rejected parts|0", "Scrap:|none"])
def test_a_field_for_the_scrap_is_no_caption(title):
    check(lot_in(f"{title}\n{TWO}"), "A1=A;A2=B")


@pytest.mark.parametrize(
    ("remark", "hold_reason"),
    [("not scrap", ""), ("брак не обнаружен", ""), ("scrap not marked", "?")],
)
def test_a_remark_may_deny_that_a_rotor_is_scrap(remark, hold_reason):
    check(lot_in(f"Serial|#9|Remark\nA1|@A|{remark}"), f"A1=A{hold_reason}")
