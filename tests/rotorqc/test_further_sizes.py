"""Sizes that a design declares, and the end clearance, through the commands."""

import openpyxl
import pytest

from rotorqc.design_file import design_text
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import pdf_text

SIZES = (
    "[inner.sizes.width]\nmin = 19.96\nmax = 20.0\nuncertainty = 0.002\n"
    "[outer.sizes.width]\nmin = 19.99\nmax = 20.03\nuncertainty = 0.002\n"
)
ENDS = SIZES + "[end_clearance]\nmin = 0.02\nmax = 0.04\n"
BORE = '[inner.sizes.bore]\nmin = 25.0\nmax = 25.02\nuncertainty = 0.002\nrework = "under"\n'


def wide(rows, columns="width"):
    """`rows` maps each serial to the text of its further columns. I… is an inner rotor."""
    header = f"serial,rotor,{','.join(map(str, range(1, 11)))},{columns}\n"
    lines = (
        f"{serial},inner,0.001{',0.002' * 8},,{text}\n"
        if serial[0] == "I"
        else f"{serial},outer,0.001{',0.002' * 9},{text}\n"
        for serial, text in rows.items()
    )
    return header + "".join(lines)


@pytest.fixture
def design(write):
    return write("d.toml", PRG_9.toml(more=ENDS))


def verdicts(result):
    return [part["verdict"] for part in result["parts"]]


@pytest.mark.parametrize(
    ("more", "name", "cases"),
    [
        (
            SIZES,
            "width",
            {
                19.2: "reject",
                19.957: "reject",
                19.958: "uncertain",
                19.961: "uncertain",
                19.962: "accept",
                19.998: "accept",
                19.999: "uncertain",
                20.002: "uncertain",
                20.003: "rework",
                "": "incomplete",
            },
        ),
        (BORE, "bore", {24.997: "rework", 25.01: "accept", 25.023: "reject"}),
        (
            "[inner.sizes.outer_runout]\nmax = 0.01",
            "Outer runout",
            {0.01: "accept", 0.011: "reject"},
        ),
        ('[inner.sizes."отвір"]\nmin = 25', "Отвір", {25: "accept", 24.999: "reject"}),
        (
            "[inner.sizes.d1]\n[inner.sizes.d2]\nmin = 5",
            "d1,d2",
            {"1,5": "accept", "5,4.9": "reject"},
        ),
        ("[inner.sizes.chamfer]\nmax = 1.5", "chamfer", {0: "accept", 0.05: "accept", 3: "reject"}),
        ("[inner.sizes.chamfer]\nmax = 3", "chamfer", {0.5: "accept"}),
        ("[inner.sizes.wall]\nmin = 3", "wall", {15: "accept", 0.5: "reject"}),
        ("[inner.sizes.chamfer]\nmax = 1.5", "chamfer,unit", {"0.8,um": "accept"}),
        ("[inner.sizes.wall]\nmin = 3", "wall,unit", {"4,um": "accept", "2.9,um": "reject"}),
        ("[inner.sizes.spline]", "spline", {"3.5": "measured", "": "incomplete"}),
    ],
)
def test_a_new_size_needs_only_the_design_file(run, write, more, name, cases):
    design = write("d.toml", text := PRG_9.toml(more=more))
    sheet = write("r.csv", wide({f"I{n}": value for n, value in enumerate(cases)}, name))
    assert verdicts(run.json("inspect", design, sheet)) == list(cases.values())
    assert design_of(design_text(design_of(text))) == design_of(text)


@pytest.mark.parametrize(
    "sheet",
    [
        wide({"I1": "19.98,19.985"}, "width 1,width 2"),
        wide({"I1": "19.98,19.985"}, "width,width B"),
        wide({"I1": "19980,19.985 mm"}, "Width 1 [um],Width 2"),
        "serial;rotor;position;reading, µm;Ширина\n"
        + "".join(f"I1;inner;{n};{n};{'19,98' if n < 9 else '19,985'}\n" for n in range(1, 10)),
        "serial,rotor,position,reading,width\n"
        + "".join(f"I1,inner,{n},0.00{n},\n" for n in range(1, 10))
        + "I1,inner,,,19.98\nI1,inner,,,19.985\n",
        "serial,over_tips,over_pins,width\nI1,70.635,78.827,19.98\nI1,70.636,78.828,19.985\n",
    ],
)
def test_a_size_is_read_in_any_layout(run, write, design, sheet):
    result = run.json("inspect", design, write("r.csv", sheet))
    assert result["parts"][0]["sizes"] == {"width": {"min": 19.98, "max": 19.985}}
    assert not any("not used" in note or "no values" in note for note in result["notes"])


@pytest.mark.parametrize(
    ("cell", "cause"), [("0.787", "far from"), ("-0.003", "far from"), ("wide", "not a number")]
)
def test_a_size_that_cannot_be_one_is_refused(run, write, design, cell, cause):
    refusal = run.refusal("inspect", design, write("r.csv", wide({"I1": cell})))
    assert "line 2: width" in refusal
    assert cause in refusal


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("[inner.sizes.serial]", "cannot head a column"),
        ("[inner.sizes.over_tips]", "cannot head a column"),
        ("[inner.sizes.Width]", "cannot head a column"),
        ("[inner.sizes.bore]\nmin = 2\nmax = 1", "Swap them"),
        ("[inner.sizes.bore]\nmaks = 2", "Did you mean max"),
        ('[inner.sizes.bore]\nrework = "yes"', '"over" or "under"'),
        ("[end_clearance]\nmin = 0.02", "end_clearance.max: missing"),
    ],
)
def test_a_slip_in_the_design_is_named(run, write, more, cause):
    assert cause in run.refusal("design", write("d.toml", PRG_9.toml(more=more)))


def test_widths_from_a_sheet_of_their_own(run, write, design, db):
    readings = write("r.csv", wide({"I1": "", "I2": "", "O1": ""}))
    widths = write(
        "w.csv", "Serial,Width,Remark\nI1,19.98,\nI2,19.98,cracked\nO1,20.01,\nO9,20.01,\n"
    )
    together = run.json("inspect", design, readings, widths)
    assert verdicts(together) == ["accept", "uncertain", "accept"]
    assert any(note.startswith("O9: its sizes are not used") for note in together["notes"])
    assert set(verdicts(run.json("inspect", design, readings, "--db", db))) == {"incomplete"}
    for files in ([widths], [], [widths], [readings]):
        assert verdicts(run.json("inspect", design, *files, "--db", db)) == verdicts(together)
    assert "new readings of П" in run.refusal("inspect", design, widths, "--db", db, "--remeasured")
    # A second reading never hides the first, in whichever order they come.
    for files in ([write("w2.csv", "serial,width\nI1,19.9\n")], [widths], []):
        assert verdicts(run.json("inspect", design, *files, "--db", db))[0] == "reject"
    again = write("again.csv", wide({"I1": "19.98"}))
    assert verdicts(run.json("inspect", design, again, "--db", db, "--remeasured")) == ["accept"]


@pytest.mark.parametrize("name", ["x.csv", "x.xlsx", "x.dfq"])
def test_an_export_keeps_the_sizes(run, write, design, tmp_path, name):
    sheet = write(
        "r.csv", wide({"I1": "19.98,19.985", "I2": ",", "O1": "20.01,"}, "width 1,width 2")
    )
    first = run.json("inspect", design, sheet, "--out", tmp_path / name)
    again = run.json("inspect", design, tmp_path / name)
    assert [part["sizes"] for part in again["parts"]] == [part["sizes"] for part in first["parts"]]
    assert verdicts(again) == ["accept", "incomplete", "accept"]


def test_the_blank_workbook_has_the_sizes(run, design, tmp_path):
    run("template", design, "--out", blank := tmp_path / "blank.xlsx")
    book = openpyxl.load_workbook(blank)
    for column, value in enumerate(["I1", *range(9), 19.98], 1):
        book.worksheets[0].cell(9, column, value)
    book.save(blank)
    assert verdicts(run.json("inspect", design, blank)) == ["accept"]


@pytest.mark.parametrize(
    ("width", "fits"), [(20.0028, False), (20.0029, True), (20.0171, True), (20.0172, False)]
)
def test_every_command_asks_for_the_end_clearance(run, write, design, tmp_path, width, fits):
    """The guard band is √8 = 2.83 µm, so the clearance must lie in 22.83 … 37.17 µm."""
    sheet, pdf = write("r.csv", wide({"I1": 19.98, "O1": width})), tmp_path / "c.pdf"
    plan = run.json("match", design, sheet)
    assert [pair["end_clearance_min"] for pair in plan["pairs"]] == pytest.approx(
        [width - 19.98] * fits
    )
    assert plan["limited_by"] == (None if fits else "width")
    assert all(
        "width" in left["reason"] and "width" in left["remedy"] for left in plan["unmatched"]
    )
    pair = ("--serial", "I1", "--serial", "O1", "--pdf", pdf)
    assert run.json("certificate", design, sheet, *pair)["conforms"] == fits
    assert all(text in pdf_text(pdf.read_bytes()) for text in ("End clearance", "19.9800"))
    run("match", design, sheet, "--lock", "I1", "O1", status=0 if fits else 2)
    run("inspect", design, sheet, "--db", db := tmp_path / "r.db")
    run("order", "new", design, "--db", db, status=0 if fits else 2)


def test_an_order_keeps_the_clearance_and_offers_a_mate_of_the_right_width(run, write, design, db):
    run("inspect", design, write("r.csv", wide({"I1": 19.98, "O1": 20.01})), "--db", db)
    run("order", "new", design, "--db", db)
    run("inspect", design, write("s.csv", wide({"O2": 20.025, "O3": 20.012})), "--db", db)
    run("records", "hold", design, "O1", "--db", db, "--reason", "it fell")
    (line,) = run.json("order", "show", 1, "--db", db)["pairs"]
    assert (line["end_clearance_max"], line["replacement"]["outer"]) == (pytest.approx(0.03), "O3")


def test_a_rotor_that_is_only_too_wide_gets_no_regrind_of_its_profile(run, write, design):
    assert run.json("match", design, write("r.csv", wide({"I1": 20.05})))["regrind"] == []


@pytest.mark.parametrize(
    ("more", "columns", "cells", "cause"),
    [
        (
            "[inner.sizes.runout]\nmax = 0.01",
            "runout,unit",
            "0.002,in",
            "Put its unit in the heading",
        ),
        ("[inner.sizes.rim]\nmax = 108.1", "rim", "0.002", "far from what the design allows"),
        ("[inner.sizes.rim]\nmax = 108.1", "rim", "10.8", "far from what the design allows"),
        ("[inner.sizes.groove]\nmin = 2", "groove", "19", "far from what the design allows"),
        ("[inner.sizes.chamfer]\nmax = 1.5", "chamfer", "-0.8", "far from what the design allows"),
        ("[inner.sizes.width]\nmax = 20.0", "width", "1.998", "far from what the design allows"),
        ("[inner.sizes.width]\nmin = 19.96", "width", "29.98", "far from what the design allows"),
    ],
)
def test_a_doubtful_number_is_not_taken_on_trust(run, write, more, columns, cells, cause):
    design = write("d.toml", PRG_9.toml(more=more))
    assert cause in run.refusal("inspect", design, write("r.csv", wide({"I1": cells}, columns)))


@pytest.mark.parametrize("row", ["I1,outer,L1,19.98", "I1,inner,L2,19.98"])
def test_the_width_of_another_rotor_with_that_serial_is_refused(run, write, design, tmp_path, row):
    readings, stored = write("r.csv", wide({"I1": "L1"}, "lot")), ("--db", tmp_path / "r.db")
    widths = write("w.csv", "serial,rotor,lot,width\n" + row)
    assert "another lot or kind" in run.refusal("match", design, readings, widths)
    run("inspect", design, readings, *stored)
    assert "another lot or kind" in run.refusal("inspect", design, widths, *stored)


def test_the_width_is_named_where_it_is_missing_or_wrong(run, write, design):
    missing = write("a.csv", wide({"I1": "", "I2": 19.98, "O1": 20.01, "O2": 20.01}))
    assert run.json("match", design, missing)["limited_by"] == "width"
    worn = run.json("repair", design, write("b.csv", wide({"I1": 19.2, "O1": 20.01})))
    assert (worn["advice"], "end clearance" in worn["notes"][0]) == ("uncertain", True)


@pytest.mark.parametrize(
    "sheets",
    [
        [wide({"I1": "19.98,40"}, "width,temperature")],
        [wide({"I1": ""}), "serial,width,temperature\nI1,19.98,40\n"],
        ["serial,over_tips,over_pins,width,temperature\nI1,70.65,78.84,19.98,40\n"],
    ],
)
def test_a_warm_rotors_width_is_corrected(run, write, design, tmp_path, sheets):
    files = [write(f"{n}.csv", text) for n, text in enumerate(sheets)]
    for given in ([*files, "--out", tmp_path / "x.csv"], [tmp_path / "x.csv"]):
        (part,) = run.json("inspect", design, *given)["parts"]
        assert part["sizes"]["width"]["max"] == pytest.approx(19.98 * (1 - 20 * 11.5e-6), abs=1e-5)


def test_each_reading_has_the_temperature_of_its_row(run, write, design):
    widths = write("w.csv", "serial,width,temperature\nI1,19.98,20\nI1,19.963,40\n")
    (part,) = run.json("inspect", design, write("r.csv", wide({"I1": ""})), widths)["parts"]
    assert part["sizes"]["width"] == pytest.approx({"min": 19.9584, "max": 19.98}, abs=1e-5)


@pytest.mark.parametrize(("again", "verdict"), [("19.98", "accept"), ("", "incomplete")])
def test_an_old_sheet_of_widths_says_nothing_of_a_later_measuring(
    run, write, design, tmp_path, again, verdict
):
    stored, widths = ("--db", tmp_path / "r.db"), write("w.csv", "serial,width\nI1,20.02\n")
    run("inspect", design, write("a.csv", wide({"I1": ""})), *stored)
    assert verdicts(run.json("inspect", design, widths, *stored)) == ["rework"]
    run(
        "inspect",
        design,
        write("b.csv", wide({"I1": again}).replace("0.002", "0.007")),
        *stored,
        "--remeasured",
    )
    result = run.json("inspect", design, widths, *stored)
    assert (verdicts(result), "measured again since" in result["notes"][0]) == ([verdict], True)


@pytest.mark.parametrize(
    ("first", "again", "verdict", "note"),
    [
        ("19.95", "19.97", "uncertain", "Check these"),
        ("19.98", "19.97", "accept", "measured again since"),
        ("19.98", "", "accept", "Check these"),
        ("19.95", "", "reject", "Check these"),
    ],
)
def test_a_new_sheet_that_repeats_an_old_width_is_not_ignored(
    run, write, design, tmp_path, first, again, verdict, note
):
    stored = ("--db", tmp_path / "r.db")
    run("inspect", design, write("a.csv", wide({"I1": first})), *stored)
    later = write("b.csv", wide({"I1": again}).replace("0.002", "0.007"))
    run("inspect", design, later, *stored, "--remeasured")
    result = run.json("inspect", design, write("w.csv", f"serial,width\nI1,{first}\n"), *stored)
    assert (verdicts(result), note in result["notes"][0]) == ([verdict], True)
    assert verdicts(run.json("inspect", design, *stored)) == [verdict]
    last = write("c.csv", wide({"I1": 19.975}).replace("0.002", "0.012"))
    run("inspect", design, last, *stored, "--remeasured")
    assert verdicts(run.json("inspect", design, tmp_path / "w.csv", *stored)) == ["accept"]


@pytest.mark.parametrize(("unit", "usual", "warm"), [("", 20, 40), (" [°F]", 68, 104)])
def test_a_row_of_a_width_alone_cannot_lose_its_temperature(run, write, design, unit, usual, warm):
    def sheet(cell):
        readings = (f"I1,inner,{n},0.00{n},{usual},\n" for n in range(1, 10))
        header = f"serial,rotor,position,reading,temperature{unit},width\n"
        return write("r.csv", header + "".join(readings) + f"I1,inner,,,{cell},19.963\n")

    for cell in (f"{usual}.0", usual + 0.2, ""):
        assert verdicts(run.json("inspect", design, sheet(cell))) == ["accept"]
    for cell in (warm, usual + 0.5, usual - 0.5):
        assert "temperature of its own" in run.refusal("inspect", design, sheet(cell))
    assert "line 11: width" in run.refusal("inspect", design, sheet("hot"))
    assert "is outside" in run.refusal("inspect", design, sheet(400))


@pytest.mark.parametrize(("width", "advice"), [("20.01", "new rollers"), ("", "uncertain")])
def test_new_rollers_need_the_widths_too(run, write, design, width, advice):
    worn = wide({"I1": 19.98, "O1": width}).replace(
        f"outer,0.001{',0.002' * 9}", "outer" + ",0.06" * 9 + ",0.061"
    )
    assert run.json("repair", design, sheet := write("r.csv", worn))["advice"] == advice
    assert ("check the widths" in run("repair", design, sheet).output) == (advice == "uncertain")


def test_a_width_without_readings_in_a_warm_sheet_is_doubted(run, write, design):
    warm = wide({"I1": "19.98,40"}, "width,temperature") + f"I2,inner{',' * 11}19.963,40\n"
    sheets = write("warm.csv", warm), write("r.csv", wide({"I2": ""}))
    assert verdicts(run.json("inspect", design, sheets[0])) == ["accept"]
    assert verdicts(run.json("inspect", design, *sheets)) == ["accept", "uncertain"]
