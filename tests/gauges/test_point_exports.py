"""The layouts in which measuring machines export points."""

import ezdxf
import numpy as np
import pytest
from pytest import approx

from gauges.files.source import Source
from metrology.errors import InputError
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from tests.synthetic import rotors as made
from tests.synthetic.hard_images import Bench
from tests.synthetic.images import ring
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9

BENCH = Bench(PRG_9, "inner", 0)
DESIGN = design_of(BENCH.toml())
NOMINAL = BENCH.part()[0][::12]
NORMAL = BENCH.outward(BENCH.part()[0])[::12]
LAYER = -0.03
ACTUAL = NOMINAL + LAYER * NORMAL
SMALL = float(made.true_pi(PRG_9, "inner", made.circles(9, 29.77, 6 + LAYER))[0])


def table(header, row):
    """In `row`, n is the nominal point, a the actual, v the normal, d the deviation, k a count."""
    lines = [
        row.format(
            k=k,
            n=n,
            a=a,
            v=v,
            d=LAYER,
            move=a - n,
            um=1000 * LAYER,
            back=-v,
            inch=a / 25.4,
            other=n + 0.004 * v,
            wavy=LAYER + 0.005 * np.sin(k),
        )
        for k, (n, a, v) in enumerate(zip(NOMINAL, ACTUAL, NORMAL, strict=True), 1)
    ]
    return "\n".join([header, *lines]) + "\n"


def pair(name, mark=","):
    return f"{{{name}.real:.6f}}{mark}{{{name}.imag:.6f}}"


N, A, V = map(pair, "nav")


def read(text, name="a.csv", **settings):
    lot = read_lot(DESIGN, [Source(name, text.encode())], Settings(**settings))
    if lot.refused:
        raise InputError(*lot.refused)
    return lot.parts[0], lot.surveys["a"]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("X nom,Y nom,X act,Y act", f"{N},{A}"),
        ("ActX,ActY,NomX,NomY", f"{A},{N}"),
        ("x,y,x_theo,y_theo", f"{A},{N}"),
        ("No,X,Y,Z,MeasX,MeasY,X tol,Y tol", f"{{k}},{N},0,{A},0.01,0.01"),
        ("Soll X;Soll Y;Ist X;Ist Y", f"{pair('n', ';')};{pair('a', ';')}"),
        ("Х ном.;У ном.;Х факт., мм;У факт., мм", f"{pair('n', ';')};{pair('a', ';')}"),
        ("Nom X Nom Y Meas X Meas Y", f"{pair('n', ' ')} {pair('a', ' ')}"),
        ("X nom Y nom X act Y act", f"{pair('n', ' ')} {pair('a', ' ')}"),
        ("Report 7\n,Nominal,,Actual,\nPoint,X,Y,X,Y", f"P{{k}},{N},{A}"),
        ("X,Y,X,Y\nnominal,nominal,actual,actual", f"{N},{A}"),
        ("x,y\nin,in", "{inch.real:.8f},{inch.imag:.8f}"),
        ("Kind,X,Y", f"NOM,{N}\nACT,{A}"),
        ("Rotor 12\nDate 1.2.2026", f"P{{k}} {pair('a', ' ')} 0"),
        ("X,Y,Copy,Speed", f"{A},{{a.real:.6f}},0.5"),
        ("X,Y,I,J,Dev", f"{N},{V},{{d}}"),
        ("X,Y,I,J,Dev", f"{A},{V},{{d}}"),
        ("X nom,Y nom,nx,ny,Deviation [µm]", f"{N},{V},{{um}}"),
        ("X,Y,dX,dY", f"{N},{pair('move')}"),
        ("Point,X,Y,Z,I,J,K,Deviation", f"{{k}},{A},0,{V},0,{{d}}"),
        ("No,X,Y,Z,Meas X,Meas Y", f"{{k}},{N},0,{A}"),
        ("X,Y,Deviation", f"{A},{{d}}"),
        ("", f"{{k}},{A}"),
        ("", f"{A},{{wavy}}"),
        ("", f"PT{{k}},{A},-5"),
        ("Scan 1", f"{{k}},{A},-5,{V},0"),
        ("", "X {a.real:.5f} Y {a.imag:.5f} Z -5.0"),
    ],
)
def test_the_actual_points_are_measured(header, row):
    part = read(table(header, row))[0]
    assert part.measurement.pi == approx([SMALL] * 9, abs=3e-4)
    assert (part.verdict, part.measurement.hold_reason) == ("reject", None)


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("X,Y,X,Y", f"{N},{A}", "cannot be told"),
        ("X,Y,X2,Y2", f"{N},{A}", "cannot be told"),
        ("", f"{N},{A}", "cannot be told"),
        ("", f"{N},0,{V},0,{{d}}", "cannot be told"),
        ("X nom,Y nom", N, "neither actual points"),
        ("X nom,Y nom,Dev", f"{N},{{d}}", "neither actual points"),
        ("Kind,X,Y", f"Nominal,{N}", "neither actual points"),
        ("X,Y,Deviation", f"{N},{{d}}", "look like nominal points"),
        ("X,Y,I,J,T", f"{N},{V},{{d}}", "look like nominal points"),
        ("", f"{N},{{wavy}}", "look like nominal points"),
        ("X,Y,I,J,Dev", f"{A},{V},0.05", "cannot be told"),
        ("X,Y,XA,YA", f"{N},{A}", "X, Y, XA, YA are the actual"),
        ("X,Y,Z,U,V,W", f"{N},0,{A},0", "cannot be told"),
        ("Nominal points\nX,Y", N, "neither actual points"),
        ("X,Y,I,J,T", f"{{n.real:.3f}},{{n.imag:.3f}},{V},{{d}}", "look like nominal points"),
        ("X,Y,I,J,Abstand", f"{N},{V},-30.5", "look like nominal points"),
        ("X,Y,I,J,T", f"{pair('other')},{V},{{d}}", "look like nominal points"),
        ("X,Y,I,J,Dev", f"{N},{V},{{um}}", "another unit"),
        ("X [mm],Y [in]", A, "Give --unit"),
        ("X,Y", f"{A},7", "one name for each"),
    ],
)
def test_what_cannot_be_told_is_refused(header, row, cause):
    with pytest.raises(InputError, match=cause):
        read(table(header, row))


@pytest.mark.parametrize(("line", "z"), [(301, ""), (2, ",0"), (2, "")])
def test_a_bad_coordinate_is_named_by_its_line(line, z):
    lines = table("x,y,z" if z else "x,y", A + z).splitlines()
    lines[line - 1] = "12.5,abc" + z
    with pytest.raises(InputError, match=f"line {line}: a coordinate"):
        read("\n".join(lines))


@pytest.mark.parametrize("order", [1, -1])
def test_titles_tell_the_actual_points_from_the_nominal_ones(order):
    blocks = [table("Nominal points\nx,y", N), table("Measured\nx,y", A)]
    part = read("\n".join(blocks[::order]))[0]
    assert part.measurement.pi == approx([SMALL] * 9, abs=3e-4)


@pytest.mark.parametrize("as_points", ["NOMINAL", "Measured_profile"])
def test_a_drawing_is_measured_on_its_actual_layer(tmp_path, as_points):
    drawing = ezdxf.new(units=4)
    for layer, outline in (("NOMINAL", NOMINAL), ("Measured_profile", ACTUAL)):
        points, space = [(p.real, p.imag) for p in outline], drawing.modelspace()
        if layer == as_points:
            for point in points:
                space.add_point(point, dxfattribs={"layer": layer})
        else:
            space.add_lwpolyline(points, close=True, dxfattribs={"layer": layer})
    drawing.saveas(tmp_path / "a.dxf")
    part = read((tmp_path / "a.dxf").read_text(), "a.dxf")[0]
    assert part.measurement.pi == approx([SMALL] * 9, abs=3e-4)
    assert "the nominal layers were left out: NOMINAL" in part.notes


@pytest.mark.parametrize(("length", "verdict"), [(0.3, "accept"), (0.7, "uncertain")])
def test_a_short_gap_in_a_dense_scan_is_reported(length, verdict):
    points = BENCH.part()[0][::3]
    on_flank = points[np.abs(np.abs(points) - 35).argmin()]
    rows = (f"{p.real:.5f},{p.imag:.5f}" for p in points if abs(p - on_flank) > length / 2)
    part = read("\n".join(["x,y", *rows]))[0]
    assert (part.verdict, "was not seen" in " ".join(part.reasons)) == (verdict, length > 0.5)


@pytest.mark.parametrize("slope", [1, -2, 0.3])
def test_points_on_a_line_are_refused(slope):
    with pytest.raises(InputError, match="no toothed outline"):
        read("x,y\n" + "".join(f"{n},{slope * n}\n" for n in range(40)))


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!"])
def test_an_error_of_a_spreadsheet_is_not_a_comment(error):
    assert read(table("x,y", A) + "# the end,3\n")[0].verdict == "reject"
    with pytest.raises(InputError, match="a coordinate is missing"):
        read(table("x,y", A) + f"{error},3\n")


def plain(*layers, noise=3e-4, decimals=5):
    """One scan of the nominal rotor for each layer of metal, all in one table."""
    random = np.random.default_rng(0)
    points = [NOMINAL + NORMAL * random.normal(layer, noise, len(NORMAL)) for layer in layers]
    rows = (f"{p.real:.{decimals}f},{p.imag:.{decimals}f}" for p in np.concatenate(points))
    return read("\n".join(["x,y", *rows]), cmm_uncertainty=0.002)[0]


@pytest.mark.parametrize(
    ("layer", "verdict"), [(-0.012, "uncertain"), (0.012, "uncertain"), (0.003, "accept")]
)
def test_two_outlines_in_one_table_are_not_averaged_silently(layer, verdict):
    part = plain(0, layer)
    assert part.verdict == verdict
    assert ("two lines" in " ".join(part.reasons)) == (verdict == "uncertain")
    for true_layer in (0, layer):
        true = made.true_pi(PRG_9, "inner", made.circles(9, 29.77, 6 + true_layer))
        assert np.abs(part.measurement.pi - true).max() < part.measurement.uncertainty


@pytest.mark.parametrize(("noise", "decimals"), [(3e-4, 5), (0.003, 5), (0, 2), (0, 3)])
def test_noise_and_rounding_are_not_taken_for_two_outlines(noise, decimals):
    terms = plain(0, 0, noise=noise, decimals=decimals).measurement.budget.terms
    assert [term.name for term in terms] == ["fit", "instrument"]


@pytest.mark.parametrize(("noise", "noted"), [(0, True), (0.001, False)])
def test_points_that_are_the_design_itself_get_a_note(noise, noted):
    part = plain(0, noise=noise)
    assert (part.verdict, "not the nominal one" in " ".join(part.notes)) == ("accept", noted)


def test_identify_and_calibrate_name_the_options_that_had_no_effect(run, tmp_path):
    (tmp_path / "a.csv").write_text(table("x,y", A))
    assert "no effect" not in str(run("identify", tmp_path / "a.csv", "--unit", "mm").output)
    assert "input: --gamma" in run("identify", tmp_path / "a.csv", "--gamma", "2").output
    scale = ("calibrate", "--pixel-size", "0.05", "--out", tmp_path / "c.json")
    assert "no effect" not in run(*scale).output
    assert "input: --gamma, --pattern" in run(*scale, "--gamma", "2", "--pattern", "dots").output


def test_normals_that_point_into_the_metal_leave_the_sign_in_doubt():
    part = read(table("X nom,Y nom,I,J,Dev", f"{N},{pair('back')},0.03"))[0]
    assert part.verdict == "uncertain"
    assert part.measurement.pi_mean == approx(SMALL, abs=3e-4)
    assert "point into the metal" in part.reasons[0]


def scan(bench, changes, heights=(2, 10, 18), turn=1):
    rows = [
        f"{p.real:.5f},{p.imag:.5f},{z + 0.001 * (n % 3)}"
        for change, z in zip(changes, heights, strict=True)
        for n, p in enumerate(bench.part(change=change)[0][::12] * turn)
    ]
    return "\n".join(["x,y,z", *rows])


@pytest.mark.parametrize("rotor", ["inner", "outer"])
@pytest.mark.parametrize(
    ("changes", "accepted"),
    [
        ((0.01, 0, -0.01), True),
        ((0.045, 0.035, 0.03), False),
        ((-0.03, -0.035, -0.045), False),
        ((0.017, 0, -0.017), False),  # within the limits of П, but not that of the form
    ],
)
def test_every_height_is_judged(rotor, changes, accepted):
    bench = Bench(PRG_9, rotor, 0)
    # Tooth 1 lies as near to three o'clock as the tooth before it.
    text = scan(bench, changes, turn=np.exp(1j * np.pi / bench.count))
    lot = read_lot(design_of(bench.toml()), [Source("a.csv", text.encode())], Settings())
    measurement, survey = lot.parts[0].measurement, lot.surveys["a"]
    assert (lot.parts[0].verdict == "accept") == accepted
    assert len(measurement.pi) == bench.count
    extremes = bench.master_pi + min(changes), bench.master_pi + max(changes)
    assert (measurement.pi_min, measurement.pi_max) == approx(extremes, abs=7e-4)
    assert [height.z for height in survey.heights] == approx([2, 10, 18], abs=0.002)
    assert [h.pi.mean() - bench.master_pi for h in survey.heights] == approx(changes, abs=7e-4)
    assert survey.taper == approx(np.ptp(changes), abs=7e-4)


def test_heights_that_lie_close_and_a_flaw_at_one_of_them():
    lump = BENCH.dented(BENCH.part()[0], 3, 2, 0.1)[::12]
    text = scan(BENCH, (0, 0), (1, 1.5)) + "".join(f"\n{p.real},{p.imag},2" for p in lump)
    text += "".join(f"\n{p.real},{p.imag},5" for p in ring(12, 40))
    part = read(text)[0]
    assert part.verdict == "uncertain"
    assert "on tooth 2, 2.9 mm from its tip, at z = 2.0" in part.reasons[0]
    assert "40 points were left out" in part.notes[0]


def drawn(draw, tmp_path):
    drawing = ezdxf.new(units=4)
    draw(drawing.modelspace())
    drawing.saveas(tmp_path / "a.dxf")
    return (tmp_path / "a.dxf").read_text()


@pytest.mark.parametrize("entity", ["point", "polyline"])
def test_a_drawing_at_two_heights(tmp_path, entity):
    def draw(space):
        for z, points in ((0, NOMINAL), (8, ACTUAL)):
            rows = [(p.real, p.imag, z) for p in points]
            if entity == "point":
                list(map(space.add_point, rows))
            else:
                space.add_polyline3d(rows, close=True)

    assert read(drawn(draw, tmp_path), "a.dxf")[1].taper == approx(65.740014 - SMALL, abs=3e-4)


@pytest.mark.parametrize("pocket", [7.005, 7.1, 7.9])
def test_rollers_are_told_from_their_pockets_and_from_bolt_holes(run, tmp_path, pocket):
    def draw(space):
        space.add_circle((0, 0), 70)
        for pitch, radius in ((39.49, pocket), (39.49, 7), (58, 7)):
            for centre in ring(pitch, 10):
                space.add_circle((centre.real, centre.imag), radius)

    part = read(drawn(draw, tmp_path), "a.dxf")[0]
    assert part.measurement.pi == approx([65.78572] * 10, abs=1e-4)
    found = run.json("identify", tmp_path / "a.dxf")
    assert (found["pitch_radius"], found["roller_radius"]) == approx((39.49, 7))


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("%PDF-1.7\n1 0 obj", "PDF"),
        ("ISO-10303-21;\nHEADER;", "STEP"),
        ("solid a\n facet normal 0 0 1\n" + "vertex 1 2 3\n" * 9, "STL"),
        ("GIF89a....", "GIF"),
        (PRG_9.toml(), "TOML"),
        ('{"kind": "rotorqc calibration"}', "JSON"),
    ],
)
def test_a_file_of_another_kind_is_named(text, kind):
    with pytest.raises(InputError, match=f"in the {kind} format, not readings"):
        read(text, "a.dat")


@pytest.mark.parametrize("header", ["x,y\n", "x,y\nmm,mm\n", ""])
@pytest.mark.parametrize("first", [0, 5])
@pytest.mark.parametrize("both", [False, True])
def test_points_that_cannot_be_read_are_never_dropped(header, first, both):
    rows = [f"{point.real:.4f},{point.imag:.4f}" for point in ACTUAL]
    rows[first : first + 3] = ["5.9664-,3.2001-" if both else "5.9664,3.2001-"] * 3
    with pytest.raises(InputError, match=f"line {header.count(chr(10)) + first + 1}:"):
        read(header + "\n".join(rows))


@pytest.mark.parametrize(
    ("header", "row"),
    [("No,X,mm,act,Y,mm,act", f"{{k}},{A}"), ("X,mm,act,Y,mm,act,Z,mm,act", f"{A},0")],
)
def test_a_unit_may_stand_between_an_axis_and_its_role(header, row):
    assert read(table(header, row))[0].measurement.pi_mean == approx(SMALL, abs=1e-3)
