"""What we write for other programs, and what becomes of it when we read it back."""

import csv
import io
from dataclasses import replace
from datetime import datetime

import openpyxl
import pytest
from pytest import approx

from gauges.dfq.reading import read_dfq
from gauges.files.source import Source
from metrology.lot import Lot
from metrology.measurement.verdict import judge
from reports.inspection.export import export_lot
from reports.inspection.template import template_workbook
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic.parts import design_of, measured
from tests.synthetic.rotors import PRG_9

DESIGN = design_of(PRG_9.toml(inner="pi_min = 65.70\npi_max = 65.78", outer="pi_min = 65.745"))
SIMULATED = "SIMULATED: made readings, not those of a real rotor"
DRIFT = "the master drifted after this rotor was measured"
LONG_SERIAL, LONG_LOT = "S|" + "9" * 55, "Партія 2026-03-02 друга зміна"
PI = (65.741, 65.739, 65.75, 65.742, 65.731, 65.74, 65.74, 65.74, 65.74)
GOOD = measured("007", "inner", *PI, lot="L1", operator="K2", time=datetime(2026, 3, 2, 7, 5))
MEASURED = [
    GOOD,
    replace(GOOD, serial="made", notes=("x" * 300, SIMULATED)),
    replace(GOOD, serial="drifted", hold_reason=DRIFT),
    replace(GOOD, serial="dented", damage="a dent at tooth 3"),
    replace(GOOD, serial="small", pi=(65.69,) * 9),
    replace(GOOD, serial="half", pi=(*PI[:4], *[None] * 5)),
    replace(GOOD, serial=LONG_SERIAL, lot=LONG_LOT),
    measured("=1+1", "outer", *[65.79] * 10, uncertainty=0.012),
]
LOT = Lot(DESIGN, [judge(DESIGN, m) for m in MEASURED], notes=["a note on the file"])


def rows_of(suffix):
    data = export_lot(LOT, suffix)
    if suffix == ".csv":
        return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))
    header, *rows = openpyxl.load_workbook(io.BytesIO(data)).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_keeps_the_figures_and_what_the_verdict_rests_on(suffix):
    good, made, drifted, *_ = rows_of(suffix)
    figures = [float(good[key]) for key in ("pi_min", "pi_max", "form_error", "pi_3")]
    assert figures == approx([65.731, 65.75, 0.019, 65.75], abs=1e-9)
    assert "no guard band" in good["notes"]
    assert good["file_notes"] == "a note on the file"
    assert SIMULATED in made["notes"]
    assert (drifted["verdict"], drifted["reasons"]) == ("uncertain", DRIFT)


def test_dfq_keeps_the_limits_and_what_the_verdict_rests_on():
    found = read_dfq(Source("a.dfq", export_lot(LOT, ".dfq")))
    assert (found[1].fields["K2110"], found[1].fields["K2111"]) == ("65.700000", "65.780000")
    assert (found[11].fields["K2120"], found[11].fields["K2121"]) == ("1", "0")
    assert found[1].part["K1900"] == "a note on the file"
    good, made, drifted, *_ = (value.fields["K0009"] for value in found[5].values)
    assert ("no guard band" in good, SIMULATED in made, DRIFT in drifted) == (True, True, True)
    for value in found[1].values:
        for key, most in (("K0006", 14), ("K0014", 40), ("K0009", 255)):
            assert len(value.fields[key]) <= most


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".dfq"])
def test_reading_back_loses_nothing_and_clears_no_doubt(suffix):
    lot = LOT
    for _ in range(2):
        lot = read_lot(DESIGN, [Source(f"out{suffix}", export_lot(lot, suffix))], Settings())
        assert lot.refused == []
        assert [part.verdict for part in lot.parts] == [
            *("accept", "uncertain", "uncertain", "uncertain"),
            *("reject", "incomplete", "accept", "accept"),
        ]
        assert "SIMULATED" in lot.parts[1].reasons[0]
        assert DRIFT in lot.parts[2].reasons[0]
        for part, before in zip(lot.parts, MEASURED, strict=True):
            for name in ("serial", "rotor", "pi", "lot", "operator", "time"):
                assert getattr(part.measurement, name) == getattr(before, name)
            assert part.measurement.uncertainty == approx(before.uncertainty)


def test_a_clean_copy_does_not_clear_a_doubt():
    clean = Source("a.csv", f"serial,rotor,{','.join(f'pi {n}' for n in range(1, 10))}\n".encode())
    clean = replace(clean, data=clean.data + f"drifted,inner,{','.join(map(str, PI))}".encode())
    lot = read_lot(DESIGN, [clean, Source("b.csv", export_lot(LOT, ".csv"))], Settings())
    assert (lot.parts[0].measurement.serial, lot.parts[0].verdict) == ("drifted", "uncertain")


@pytest.mark.parametrize("language", ["en", "uk"])
@pytest.mark.parametrize("title", [{}, {"B2": "L-1", "B4": datetime(2026, 3, 2), "B5": 30}])
@pytest.mark.parametrize("name", ["Made 9", "Outer test, 2 inch, lot 4 at 40 °C"])
def test_a_filled_template_reads(language, title, name):
    design = replace(DESIGN, name=name)
    book = openpyxl.load_workbook(io.BytesIO(template_workbook(design, language)))
    inner = book.worksheets[0]
    for cell, value in title.items():
        inner[cell] = value
    for row, serial in ((9, "007"), (10, "008"), (12, "Ш-1")):
        for column, value in enumerate([serial, 1, 2, 3, 4, 5, 6, 7, 8, row], 1):
            inner.cell(row, column, value)
    output = io.BytesIO()
    book.save(output)
    lot = read_lot(design, [Source("filled.xlsx", output.getvalue())], Settings())
    assert lot.refused == []
    assert [(p.measurement.serial, p.verdict) for p in lot.parts] == [
        (serial, "accept") for serial in ("007", "008", "Ш-1")
    ]
    first, growth = lot.parts[0].measurement, 1 + 11.5e-6 * (title.get("B5", 20) - 20)
    assert first.pi[1] == approx((design.master_pi("inner") + 0.002 * 0.98794) / growth, abs=1e-7)
    assert (first.rotor, first.lot, first.time) == ("inner", title.get("B2"), title.get("B4"))
    rules = {str(rule.sqref): rule for rule in book.worksheets[1].data_validations.dataValidation}
    assert (rules["B9:K5008"].formula1, rules["B9:K5008"].formula2) == ("-1000", "1000")


def test_the_template_command_writes_no_file_over_another(tmp_path):
    from click.testing import CliRunner

    from metrology.errors import InputError
    from rotorqc.commands.template import template

    arguments = ["prg22-15-16", "--out", str(tmp_path / "blank.xlsx")]
    assert CliRunner().invoke(template, arguments).exit_code == 0
    assert openpyxl.load_workbook(tmp_path / "blank.xlsx").worksheets[1]["Q8"].value == "16, µm"
    assert isinstance(CliRunner().invoke(template, arguments).exception, InputError)
