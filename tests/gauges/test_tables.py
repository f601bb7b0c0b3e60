import io
import math
from datetime import datetime

import GTC
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gauges.files.dates import times
from gauges.files.source import Source
from gauges.tables.readers.motor import read_numbers, read_test, read_wear
from gauges.tables.readers.rotors import read_readings
from metrology.errors import InputError
from tests.synthetic.parts import design_of, long_table
from tests.synthetic.rotors import PRG_9

DESIGN = design_of(PRG_9.toml(more="[gauge.inner]\nmaster_pi = 65.74"))
GAIN = 0.9879361379
HEADERS = {
    "en": (["Serial", "ROTOR", "position", "Reading"], "Inner", ["utf-8", "cp1252"]),
    "uk": (["Серійний номер", "Ротор", "Позиція", "Показання"], "внутрішній", ["cp1251"]),
    "ru": (["Заводской №", "Тип ротора", "Поз.", "Отклонение"], "Внутренний", ["cp1251", "cp866"]),
}


def read(content, design=DESIGN, **options):
    return read_readings(
        Source("lot.csv", content.encode() if isinstance(content, str) else content),
        design,
        **options,
    )[0]


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


def workbook(*sheets):
    book, output = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.worksheets[1]["A2"].number_format = "000"
    book.save(output)
    return output.getvalue()


@given(
    st.data(),
    st.lists(st.integers(-999, 999), min_size=9, max_size=9),
    st.sampled_from(["007", "1E5", "A 1", "=1+1"]),
)
def test_a_table_reads_the_same_however_it_was_saved(data, microns, serial):
    def one(*options):
        return data.draw(st.sampled_from(options))

    header, kind, pages = HEADERS[one(*HEADERS)]
    encoding = one(*pages, "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")
    delimiter, wide = one(",", ";", "\t"), one(True, False)
    unit, scale = one(("", 1), (" [mm]", 1), (", µm", 1000), (" (in)", 1 / 25.4))
    unit = unit.replace("µm", "мкм") if encoding == "cp866" else unit  # which has no µ
    values = [
        f"{value * scale / 1000:{one('+', '')}.9f}".replace(".", one(".", ",")) for value in microns
    ]
    values = [value.replace("-", "−") if "utf" in encoding else value for value in values]
    rows = [
        [*header[:3], header[3] + unit],
        *([serial, kind, str(n), v] for n, v in enumerate(values, 1)),
    ]
    if wide:
        rows = [[*header[:2], *(f"{n}{unit}" for n in range(1, 10))], [serial, kind, *values]]
    rows = one([], [["Shift 2, lot 7"], []]) + rows + one([], [["", ""], []])
    text = one("\n", "\r\n", "\r").join(
        delimiter.join(f'"{c}"' if delimiter in c else c for c in row) for row in rows
    )
    [found] = read(text.encode(encoding))
    assert (found.serial, found.rotor) == (serial, "inner")
    assert found.pi == approx([65.74 + GAIN * value / 1000 for value in microns], abs=1e-7)


@given(
    st.binary(max_size=60) | st.text('AB,;"\n1.-e\0 é', max_size=60).map(str.encode), st.booleans()
)
def test_any_bytes_are_read_or_refused(tail, headed):
    try:
        found = read(b"serial,rotor,position,reading\nA,inner," * headed + tail)
    except InputError as error:
        assert str(error).startswith("lot.csv")
    else:
        assert all(abs(m.pi_max - 65.74) <= 1 for m in found)


def test_every_bad_line_is_named_at_once():
    lines = refusal(
        "serial,rotor,position,reading\nA,inner,1,abc\nA,inner,2,NaN\nA,inner,10,0\nA,outer,1,0\nB,inner,1,12\nC,inner,1,0,012\n"
    ).splitlines()
    causes = (
        "not a number",
        "not a number",
        "out of range",
        "outer here but inner on line 2",
        "µm",
        "semicolons",
    )
    for number, (line, cause) in enumerate(zip(lines, causes, strict=True), 2):
        assert line.startswith(f"lot.csv, line {number}: ")
        assert cause in line


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("serial,rotor,position,reading,pi\nA,inner,1,0,65.7", "both"),
        ("serial,rotor,position,reading,deviation\nA,inner,1,0,0", "mean the same"),
        ("serial,position,reading\nA,1,0", "--rotor"),
        ("serial,rotor,position,reading [cm]\nA,inner,1,0", "unknown unit"),
        ("Indicator 1 µm\nserial,rotor,1,2\nA,inner,0.5,1", "--unit"),
        ("serial,rotor,position,pi\nA,inner,1,0.012", "far from"),
        ("serial,rotor,position,reading\n", "no readings"),
        ('serial,rotor,position,reading\n"A,inner,1,0\nA,inner,2,0\nB",inner,1,0', "quotation"),
        ("serial,rotor,position,reading,lot\nA,inner,1,0,X\nA,inner,2,0,Y", "in lot Y"),
        ("serial,rotor,position,reading\nÄ-1,inner,1,0".encode("cp1252"), "ambiguous"),
        (b"PK\x03\x04broken", "damaged"),
        (workbook([["serial", "rotor", 1], ["A", "inner", "=1/100"]]), "no stored value"),
    ],
)
def test_an_ambiguous_table_is_refused_with_the_cause(content, cause):
    assert cause in refusal(content)


def test_options_settle_what_the_file_does_not():
    [found] = read(
        "serial,position,reading\nД-1,1,5".encode("cp1251"),
        rotor="inner",
        unit="um",
        encoding="cp1251",
    )
    assert (found.serial, found.pi[0]) == ("Д-1", approx(65.74 + 0.005 * GAIN))


@pytest.mark.parametrize(
    "text",
    [
        "serial,rotor,position,reading, µm\nA,inner,1,5",
        "serial;rotor;1\n;;µm\nA;inner;5",
        "serial,rotor,position,reading,unit\nA,inner,1,5,um",
        "serial,rotor,1\nA,inner,5 µm",
    ],
)
def test_a_unit_may_stand_in_several_places(text):
    assert read(text)[0].pi[0] == approx(65.74 + 0.005 * GAIN)


def test_a_workbook_keeps_its_serials_and_all_its_sheets():
    found = read(
        workbook(
            [["serial", "rotor", 1, 2], [7, "inner", 0.01, None]],
            [["notes"]],
            [["serial", "rotor", 1], ["1E5", "outer", "0,01"]],
        )
    )
    assert [(m.serial, m.rotor, m.pi[1]) for m in found] == [
        ("007", "inner", None),
        ("1E5", "outer", None),
    ]


def test_repeats_are_averaged_and_their_spread_is_kept():
    [found] = read("serial,rotor,position,pi\nA,inner,1,65.740\nA,inner,1,65.744\n")
    assert (found.pi[0], found.spread[0], found.uncertainty) == approx(
        (65.742, 0.004, 13.97 * 0.002),
        abs=2e-5,  # GUM table G.2: t for one degree of freedom
    )


def test_readings_are_corrected_to_20_degrees():
    warm, both, fahrenheit = read(
        "serial,rotor,1,temperature,master "
        "temperature\nA,inner,0,30,\nB,inner,0,30,30\nC,inner,0,86 °F,\n"
    )
    assert warm.pi[0] == fahrenheit.pi[0] == approx(65.74 / (1 + 11.5e-6 * 10), abs=1e-9)
    assert both.pi[0] == approx(65.74, abs=1e-9)
    assert "taking the master" in warm.notes[0]


def test_the_budget_agrees_with_gtc():
    stated = (
        "master_uncertainty = 0.001\nindicator_error = 0.002\nindicator_resolution = "
        "0.001\nrepeatability = 0.0005\ntemperature_uncertainty = 2"
    )
    [found] = read(
        long_table({("A", "inner"): [65.74]}, "pi"),
        design_of(PRG_9.toml(more=f"[gauge.inner]\n{stated}")),
    )
    uniform = GTC.type_b.uniform
    reading = (
        GTC.ureal(0, uniform(0.002)) + GTC.ureal(0, uniform(0.0005)) - GTC.ureal(0, uniform(0.0005))
    )
    pi = (GTC.ureal(65.74, 0.0005) + GAIN * reading + GTC.ureal(0, 0.0005)) / (
        1 + 11.5e-6 * GTC.ureal(0, uniform(2))
    )
    assert found.uncertainty == approx(2 * pi.u, rel=1e-5)


def test_the_method_error_enters_the_budget_far_from_the_master():
    design = design_of(PRG_9.toml(more="[gauge.inner]\nuncertainty = 0.002"))
    near, far = read(long_table({("A", "inner"): [0.03], ("B", "inner"): [0.3]}), design)
    assert near.uncertainty == 0.002
    # A flat prism misses the second-order sinking of a tooth that is smaller by ΔП/3.87.
    assert (
        far.uncertainty
        > 0.5 * 0.881 / (13 * math.sin(math.radians(20.166)) ** 3) * (0.3 / 3.87) ** 2
    )


def test_dates_are_never_guessed():
    assert times(["02.03.2026 7:05"])["02.03.2026 7:05"] == datetime(2026, 3, 2, 7, 5)
    assert times(["02/03/2026"]) == {"02/03/2026": None}
    assert times(["02/03/2026", "02/13/2026 1:00 PM"])["02/03/2026"] == datetime(2026, 2, 3)


def test_a_summary_row_is_no_rotor_and_a_trailing_minus_is_no_plus():
    assert [m.serial for m in read("serial,1\nA,0.01\nMean,0.01", rotor="inner")] == ["A"]
    assert "not a number" in refusal("serial,rotor,1,unit\nA,inner,0.01-,mm")


@pytest.mark.parametrize(
    "text",
    [
        "serial,rotor,position,reading,reading 2\nA,inner,1,0.001,0.003\nA,inner,2,0.002,-\n",
        "serial,rotor,position,reading\nA,inner,1,0.002\n,,2,0.002\n",
        "serial,rotor,1,2,10\nA,inner,0.002,0.002,-\n",
    ],
)
def test_repeat_columns_merged_cells_and_dashes(text):
    assert read(text)[0].pi[:3] == (
        approx(65.74 + 0.002 * GAIN),
        approx(65.74 + 0.002 * GAIN),
        None,
    )


def test_a_temperature_written_once_holds_for_the_rotor():
    table = "serial,rotor,position,reading,temperature\nA,inner,1,0,{}\nA,inner,2,0,{}\n"
    assert read(table.format(30, ""))[0].form_error == 0
    assert "none on line 2" in refusal(table.format("", 30))


def test_whole_microns_are_not_taken_for_millimetres():
    assert "µm" in refusal("serial,rotor,1,2,3\nA,inner,0,1,-1")


@pytest.mark.parametrize("page", ["cp866", "cp1251"])
def test_ukrainian_with_a_latin_i_as_excel_saves_it_for_dos(page):
    [found] = read("Серiйний номер;Ротор;Позицiя;Показ, мкм\nШ-1;внутрiшнiй;1;5".encode(page))
    assert (found.serial, found.pi[0]) == ("Ш-1", approx(65.74 + 0.005 * GAIN))


def test_a_rotor_reads_the_same_alone_and_in_a_lot():
    design = design_of(PRG_9.toml(more="[gauge.inner]\nmaster_uncertainty = 0.001"))
    rows = [[0.001] * 9, [0.3] * 9, [0.001] * 8 + [-0.3], [0.3] * 8 + [0.001], [0.001] * 9]
    rotors = {(f"A{n}", "inner"): row for n, row in enumerate(rows)}
    alone = [read(long_table({name: row}), design)[0] for name, row in rotors.items()]
    assert read(long_table(rotors), design) == alone
    assert alone[1].uncertainty > alone[0].uncertainty


def test_a_test_stands_table_may_not_hold_its_own_mean():
    with pytest.raises(InputError, match="line 4: 'Mean' marks a summary"):
        read_test(Source("a.csv", b"run,flow\n1,100\n2,102\nMean,101"))


def test_a_test_stands_cell_may_repeat_its_unit_but_not_change_it():
    assert read_test(Source("a.csv", b"flow,pressure_drop\n100 l/min,16 MPa"))["flow"] == [100]
    with pytest.raises(InputError, match="'160 bar' is not a number"):
        read_test(Source("a.csv", b"flow,pressure_drop\n100,160 bar"))


@pytest.mark.parametrize(
    "text",
    [
        "hours,gap, µm\n0,40\n100,50",
        "hours,gap (um)\nh,µm\n0,40\n-,n/a\n100,50",
        "hours (hrs),gap\nh,µm\n0,40\n100,50",
        ",gap, µm,hours\n0,40,0\n1,50,100",
        "Gap\nhours,gap\nh,µm\n0,40\n# new oil\nhours,gap\n100,50",
        "no;gap (µm);n;;hours:\nNominal;40;1;;0\nZero;50;2;;100",
    ],
)
def test_a_wear_log_keeps_every_row_and_its_unit(text):
    hours, gaps, _ = read_wear(Source("a.csv", text.encode()))
    assert (hours.tolist(), gaps) == ([0, 100], approx([0.04, 0.05]))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Date: 01.02.2026\nrun,gap\n1,0.04", "line 2: .* no column hours or date or time"),
        ("hours,gap,зазор\n0,0.04,0.05", "line 1: .* mean the same"),
        ("hours,gap (µm)\nh,mm\n1,4", "stated in two ways"),
        ("hours (min),gap\nh,mm\n1,4", "stated in two ways"),
        ("hours,gap (µm, radial)\nh,mm\n1,4", "stated in two ways"),
        ("hours,gap (cm)\nh,mm\n1,4", "stated in two ways"),
        ("hours,gap (0.001 in)\nh,mm\n1,4", "stated in two ways"),
        ("hours,gap\n0,n/a\n1,0.04", "line 2: gap"),
        ("hours;gap\n0;0;04", "line 2: there are more cells"),
        ("hours,gap\n,mm\n,(µm)\n0,0.04", "line 3: gap: .* not a number"),
        ("hours,gap\n0,0.04\nhours,gap_um\n9,50", "line 3: here is a second, different header"),
    ],
)
def test_a_doubtful_wear_log_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_wear(Source("a.csv", text.encode()))


def test_the_columns_of_an_experiment_have_the_users_own_names():
    source = Source("a.csv", b"Temperature: 20\nx2,x1,y\n1,2,3\n4,5,6")
    assert [column.tolist() for column in read_numbers(source, ["x1", "x2"])] == [[2, 5], [1, 4]]
    with pytest.raises(InputError, match="no column temperature"):
        read_numbers(source, ["x1", "temperature"])


def test_a_count_of_days_is_a_date_and_chinese_is_not_cp866():
    assert times(["46083.25"]) == {"46083.25": datetime(2026, 3, 2, 6)}
    assert "encoding" in refusal("serial,rotor,1\n妇嫁颁枯妇嫁颁枯,inner,0".encode("gbk"))
