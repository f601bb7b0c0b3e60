"""A design from its diameters, and sheets of hand sizes, through the commands."""

import io

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pypdf import PdfReader

import rotorqc
from rotorqc.design_file import design_text, load_design
from tests.synthetic import by_hand, rotors
from tests.synthetic.parts import design_of, long_table
from tests.synthetic.rotors import PRG_9
from tests.synthetic.station import pdf_text

DRAWN = (
    'name = "Made 9"\n[inner]\nteeth = 9\ntip_diameter = 71.54\ntooth_radius = 6\n[outer]\n'
    "teeth = 10\ninscribed_diameter = 64.98\nroller_diameter = 14\n[gap]\nmin = 0.02\nmax = 0.07\n"
)
TROCHOID = (
    '[inner]\nprofile = "trochoid"\nteeth = 6\n{}\n[outer]\nteeth = 7\ninscribed_diameter = 56\n'
    "roller_diameter = 16\n[gap]\nmin = 0.04\nmax = 0.09\n"
)
HEADER = "serial,rotor,over_tips,over_pins,between_rollers,roller_diameter\n"


def a_set(wear=0.0):
    teeth = rotors.circles(9, PRG_9.R1, PRG_9.r1 - wear)
    return {
        "I1": by_hand.of_teeth(teeth, 14),
        "O1": by_hand.of_rollers(rotors.made(PRG_9, "outer")),
    }


def test_diameters_give_the_very_design_that_radii_give():
    assert design_text(design_of(DRAWN)) == design_text(design_of(PRG_9.toml()))
    for sizes in ("root_diameter = 49.966", "eccentricity = 3"):
        drawn = design_of(TROCHOID.format(f"tip_diameter = 61.966\n{sizes}"))
        assert drawn.rotors == load_design("trochoid-6-7").rotors
    true_curve = design_of(TROCHOID.format("tip_diameter = 62\nroot_diameter = 50"))
    assert "offset = 0.0\n" in design_text(true_curve)


@given(st.integers(-200, 200), st.integers(-50, 50), st.integers(-50, 50))
def test_no_rounding_splits_a_stock(pitch, tooth, roller):
    R1, r1, r2 = (29770 + pitch) / 1000, (6000 + tooth) / 1000, (7000 + roller) / 1000
    text = DRAWN.replace("71.54", f"{2 * (R1 + r1):.3f}").replace("radius = 6", f"radius = {r1}")
    text = text.replace("64.98", f"{2 * (39.49 - r2):.3f}").replace("= 14", f"= {2 * r2:.3f}")
    assert design_of(text) == design_of(rotors.Sizes(9, R1, r1, 39.49, r2).toml())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (DRAWN.replace("teeth = 9", "teeth = 9\npitch_radius = 29.7"), "states the same size"),
        (DRAWN.replace("tip_diameter = 71.54", ""), "inner.tip_diameter: missing"),
        (DRAWN.replace("= 14", "= 7"), "diameters give these sizes"),
        (DRAWN.replace("71.54", "11"), "which cannot be"),
        (TROCHOID.format("root_diameter = 50"), "needs tip_diameter"),
        (DRAWN.replace("teeth = 9", "teeth = 9\nroot_diameter = 50"), "does not belong"),
        (DRAWN + "[hand]\npin_diameter = 5", "falls between the teeth"),
        (DRAWN + "[hand]\ninner_from = 0.01", "Did you mean inner_form"),
    ],
)
def test_a_slip_in_the_drawings_sizes_is_named(run, write, text, cause):
    assert cause in run.refusal("design", write("d.toml", text))


def test_the_design_shows_its_hand_sizes_and_offers_limits(run, write):
    shown = run.json("design", write("d.toml", DRAWN + "[gauge.inner]\nuncertainty = 0.003"))
    sizes = [shown[key] for key in ("over_tips", "over_pins", "between_rollers")]
    assert sizes == pytest.approx([70.6355, 78.8272, 64.98], abs=1e-4)
    # П0 is 65.7857, the window's centre 0.045, and (50 − 2 × 3)/2 = 22 µm are left for each form.
    assert shown["suggested_limits"]["inner"] == {
        "pi_min": 65.691,
        "pi_max": 65.791,
        "form_max": 0.022,
    }
    assert shown["suggested_limits"]["outer"]["pi_min"] == 65.736
    assert shown["warnings"] == []
    assert "no guard band" in shown["notes"][0]
    low = run.json("design", write("low.toml", DRAWN.replace("min = 0.02", "min = 0.019")))
    assert low["warning_kinds"] == ["heat-and-oil"]


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "A,inner,70.634,78.826,,\nA,inner,70.637,78.8284,,\n",
        "Serial;Over tips 1, mm;Over tips 2, mm;Over pins 1;Over pins 2\n"
        "A;70,634;70,637;78,826;78,8284\n",
        "Lot: 7\n\n,Over tips,,Over pins,\nSerial,1,2,1,2\nA,70.634,70.637,78.826,78.8284\n",
        "serial,position,over_tips [um],over_pins [um]\nA,1,70634,78826\n,2,70637,78828.4\n",
        "serial,over_tips,over_pins\nA,70.634,78.826\nA,70.637,\nA,,78.8284\nMean,70.6355,78.8272\n",
    ],
)
def test_hand_sizes_are_read_in_any_layout(run, write, plain_design, text):
    (part,) = run.json("inspect", plain_design, write("h.csv", text))["parts"]
    assert (part["rotor"], part["verdict"], part["estimated"]) == ("inner", "measured", True)
    assert (part["pi_mean"], part["form_error"]) == (pytest.approx(65.74, abs=1e-4), None)
    assert list(map(len, part["hand_sizes"].values())) == [2, 2]


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(st.randoms())
def test_the_order_of_rows_does_not_matter(run, write, plain_design, random):
    header, *rows = by_hand.sheet(a_set(0.004)).splitlines()
    random.shuffle(rows)
    (pair,) = run.json("match", plain_design, write("h.csv", "\n".join([header, *rows])))["pairs"]
    assert (pair["gap_min"], pair["estimated"]) == (
        pytest.approx(0.0457 + 0.004 * 3.866, abs=3e-4),
        True,
    )


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,outer,70.635,78.827,,", "line 2: an outer rotor has no size over_tips"),
        ("A,,70.635,78.827,64.98,14", "A is outer here but inner"),
        ("A,inner,2.7809,3.1034,,", "check the design and the unit"),
        ("A,inner,70.635,78.8x7,,", "is not a number"),
    ],
)
def test_a_bad_sheet_of_hand_sizes_is_refused(run, write, plain_design, rows, cause):
    assert cause in run.refusal("inspect", plain_design, write("h.csv", HEADER + rows))


def test_temperatures_remarks_and_other_columns(run, write, plain_design):
    text = "serial,over_tips,over_pins,temperature,remark\n"
    text += "A,70.6355,78.8272,30,\nB,70.6355,78.8272,20,cracked\n"
    warm, cracked = run.json("inspect", plain_design, write("h.csv", text))["parts"]
    assert warm["pi_mean"] == pytest.approx(65.74 * (1 - 11.5e-5), abs=1e-4)
    assert cracked["verdict"] == "uncertain"
    text = "serial,rotor,over_tips,1,2,3,4,5,6,7,8,9\nA,inner,70.6" + ",0.001" * 9
    result = run.json("inspect", plain_design, write("both.csv", text))
    assert not result["parts"][0]["estimated"]
    assert "columns not used: over_tips" in result["notes"][0]


@pytest.mark.parametrize("language", ["en", "uk"])
def test_the_blank_workbook_and_the_instruction(run, plain_design, tmp_path, language):
    blank, page = tmp_path / "blank.xlsx", tmp_path / "how.pdf"
    run("template", plain_design, "--out", blank, "--pdf", page, "--language", language)
    assert len(PdfReader(io.BytesIO(page.read_bytes())).pages) == 1
    assert all(text in pdf_text(page.read_bytes()) for text in ("78.8272", "12.48"))
    book = openpyxl.load_workbook(blank)
    for sheet, (serial, sizes) in zip(book.worksheets[2:], a_set().items(), strict=True):
        for column, value in enumerate(
            [serial, *(round(x, 3) for each in sizes.values() for x in each)], 1
        ):
            sheet.cell(9, column, value)
    book.save(blank)
    assert len(run.json("match", plain_design, blank)["pairs"]) == 1


def test_every_output_says_that_it_is_an_estimate(run, write, plain_design, tmp_path):
    sheet, pdf = write("h.csv", by_hand.sheet(a_set())), tmp_path / "out.pdf"
    for command in (
        ["inspect"],
        ["match"],
        ["repair"],
        ["groups"],
        ["certificate", "--serial", "I1"],
    ):
        assert "estimate" in run(*command, plain_design, sheet, "--pdf", pdf).stdout
        assert "estimate" in pdf_text(pdf.read_bytes())
    for command, name in (("inspect", "x.csv"), ("inspect", "x.dfq"), ("match", "y.csv")):
        run(command, plain_design, sheet, "--out", tmp_path / name)
        assert "estimate" in (tmp_path / name).read_text("utf-8")
    first, again = (
        run.json("inspect", plain_design, file)["parts"] for file in (sheet, tmp_path / "x.csv")
    )
    assert [(p["pi"], p["verdict"]) for p in again] == [(p["pi"], "measured") for p in first]
    run("inspect", plain_design, sheet, "--strict", status=1)
    pair = run.json("certificate", plain_design, sheet, "--serial", "I1", "--serial", "O1")
    assert (pair["conforms"], "feelers" in pair["reasons"][0]) == (False, True)
    assert all(part.estimated for part in rotorqc.inspect(rotorqc.load_design(plain_design), sheet))


def test_an_estimate_in_the_records(run, write, tmp_path):
    design = write("d.toml", PRG_9.toml(inner="form_max = 0.02\npi_min = 65.7"))
    stored, sheet = ("--db", tmp_path / "r.db"), write("h.csv", by_hand.sheet(a_set()))
    rough = write("g.csv", long_table({("I1", "inner"): [0.04, *[0.0] * 8]}))
    good = write("good.csv", long_table({("I1", "inner"): [0.004, *[0.0] * 8]}))

    def verdict(*files):
        return run.json("inspect", design, *files, *stored)["parts"][0]["verdict"]

    assert [verdict(sheet), verdict(rough)] == ["measured", "reject"]
    assert verdict(sheet) == "reject"  # the same sheet again is no new measuring
    assert verdict(sheet, "--remeasured") == "uncertain"  # it cannot see what rejected the rotor
    lean = write("lean.csv", by_hand.sheet({"I1": a_set(0.1)["I1"]}))
    verdict(lean)
    assert verdict(sheet, "--remeasured") == "uncertain"
    assert verdict(good, "--remeasured") == "accept"
    before = run.json("inspect", design, *stored)["parts"][1]["uncertainty"]
    write("d.toml", PRG_9.toml(more="[hand]\nuncertainty = 0.01"))
    assert run.json("inspect", design, *stored)["parts"][1]["uncertainty"] > 0.0149 > before


@pytest.mark.parametrize(
    ("wear", "options", "advice"),
    [
        (0.0, [], "keep"),
        (0.0055, [], "uncertain"),
        (0.03, [], "new rollers"),
        (0.03, ["--largest-roller", "14.06"], "new rollers"),
        (0.03, ["--largest-roller", "14.03"], "scrap"),
        (0.25, [], "uncertain"),
        (0.03, ["--largest-roller", "14.055"], "new rollers"),
    ],
)
def test_repair_from_hand_sizes(run, write, plain_design, wear, options, advice):
    result = run.json("repair", plain_design, write("h.csv", by_hand.sheet(a_set(wear))), *options)
    assert (result["advice"], result["estimated"]) == (advice, True)
    if advice == "new rollers":
        ring = rotors.circles(10, PRG_9.R2, result["roller_radius_without_regrind"])
        gap = rotors.gap(rotors.circles(9, PRG_9.R1, PRG_9.r1 - wear), ring)
        assert 2 * ring.radii[0] <= float(options[1]) if options else abs(gap - 0.045) < 0.001
        assert 0.044 < gap < 0.07


def test_hand_sizes_do_not_erase_a_form_error_that_was_seen(run, write, tmp_path):
    sheet = write("h.csv", by_hand.sheet(a_set()))
    gauged = write("g.csv", long_table({("I1", "inner"): [0.01, -0.01, *[0.0] * 7]}))
    for limit, width in (
        ("", [0.02 * 0.988]),
        ("form_max = 0.02\n[gauge.inner]\nuncertainty = 0.002", []),
    ):
        design, stored = (
            write("d.toml", PRG_9.toml(inner=limit)),
            ("--db", tmp_path / f"{len(limit)}.db"),
        )
        run("inspect", design, gauged, *stored)
        run("inspect", design, write("one.csv", long_table({("I1", "inner"): [0.003]})), *stored)
        pairs = run.json("match", design, sheet, *stored)["pairs"]
        assert [p["gap_max"] - p["gap_min"] for p in pairs] == pytest.approx(width, abs=1e-4)


def test_a_corrected_pin_widens_the_guard_band_and_another_pin_does_not(run, write, tmp_path):
    def uncertainty(pin, *files):
        design = write("d.toml", PRG_9.toml(more=f"[hand]\npin_diameter = {pin}"))
        return run.json("inspect", design, *files, "--db", tmp_path / "r.db")["parts"][0][
            "uncertainty"
        ]

    first = uncertainty(14, write("h.csv", by_hand.sheet(a_set())))
    assert uncertainty(14.02) - first == pytest.approx(0.02 * 1.30 * 1.734, abs=0.002)
    assert uncertainty(12.5) == first
    uncertainty(14.02, tmp_path / "h.csv")  # П is now that of this pin
    assert uncertainty(14) > first + 0.04


def test_slips_that_a_mean_or_an_export_could_hide(run, write, plain_design, tmp_path):
    rows = "".join(f"A,1,64.98,{roller}\n" for roller in (14, 14, 13.5))
    sheet = write("h.csv", "serial,position,between_rollers,roller_diameter\n" + rows)
    assert "thimble" in run.json("inspect", plain_design, sheet)["parts"][0]["reasons"][0]
    warm = write("w.csv", "serial,over_tips,over_pins,temperature\nA,70.6355,78.8272,30\n")
    (first,) = run.json("inspect", plain_design, warm, "--out", tmp_path / "x.csv")["parts"]
    (again,) = run.json("inspect", plain_design, tmp_path / "x.csv")["parts"]
    assert again["pi_mean"] == pytest.approx(first["pi_mean"], abs=1e-5)
    for off in (-0.2, 0.2):  # two pins that are 0.1 mm wrong
        sheet = write("t.csv", f"serial,over_tips,over_pins\nA,61.966,{81.966 + off}\n")
        assert run.json("inspect", "trochoid-6-7", sheet)["parts"][0]["verdict"] == "uncertain"


def test_too_few_readings_are_named_as_the_cause(run, write):
    design = write("d.toml", PRG_9.toml(more="[hand]\ninner_form = 0.012\nouter_form = 0.012"))
    sheet = write("h.csv", HEADER + "A,inner,70.635,78.827,,\nB,outer,,,64.98,14\n")
    left = run.json("match", design, sheet)["unmatched"]
    assert ["every position" in one["remedy"] for one in left] == [True, True]


def test_a_trochoid_with_a_sharp_root_has_hand_sizes(run, write):
    text = TROCHOID.format("eccentricity = 1.92\noffset = 0.017").replace("teeth = 6", "teeth = 19")
    text = text.replace("= 7", "= 20").replace("= 56", "= 76.52").replace("= 16", "= 3.48")
    assert run.json("design", write("d.toml", text))["over_pins"] == pytest.approx(79.96, abs=0.02)


def test_the_gauges_gain_more_where_the_form_is_worse(run, plain_design):
    sizes = (
        "--tolerance",
        "inner.pitch_radius",
        -0.03,
        0.03,
        "--tolerance",
        "outer.pitch_radius",
        -0.02,
        0.02,
    )
    smooth, rough = (
        run.json("forecast", plain_design, *sizes, "--scatter", scatter, "--rotors", 300)[
            "gauge_gain"
        ]
        for scatter in (0.002, 0.009)
    )
    assert smooth["by_hand"]["in_window"] > 0.9 * smooth["by_gauge"]["in_window"] > 240
    assert rough["by_hand"]["in_window"] < 0.8 * rough["by_hand"]["built"]
    assert rough["by_gauge"]["in_window"] > 0.95 * rough["by_gauge"]["built"]
