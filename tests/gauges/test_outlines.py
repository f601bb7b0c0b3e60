import io
import re

import ezdxf
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gauges.cmm.dxf import read_dxf
from gauges.cmm.points import read_points
from gauges.files.source import Source
from metrology.errors import InputError
from metrology.outline.fitting import fit_circle
from tests.synthetic import rotors as made
from tests.synthetic.images import ring
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, points_csv, worst_error

ROTORS = ("inner", "outer")


def part_of(sizes, rotor, seed=0):
    part = made.made(sizes, rotor, np.random.default_rng(seed), 0.01)
    return part, made.true_pi(sizes, rotor, part)


def points_in(data):
    return np.concatenate(read_points(Source("a.txt", data)).figures)


def dxf(draw, units=4):
    drawing, text = ezdxf.new(units=units), io.StringIO()
    draw(drawing, drawing.modelspace())
    drawing.write(text)
    return text.getvalue()


def xy(points):
    return np.c_[points.real, points.imag].tolist()


def bulged(part):
    """Each tooth one exact arc, joined by chords."""
    ends = (
        part.centres[:, None]
        + part.radii[:, None] * np.exp(1j * (np.angle(part.centres)[:, None] + [-1.5, 1.5]))
    ).ravel()
    return [(*point, np.tan(0.75) * (n % 2 == 0)) for n, point in enumerate(xy(ends))]


@pytest.mark.parametrize("number", range(1, 31))
def test_nist_circles(shared, number):
    stem = shared / "data/nist_circles" / f"cir2d{number}"
    centre, radius = fit_circle(points_in(stem.with_suffix(".ds").read_bytes()))
    fit = np.loadtxt(stem.with_suffix(".fit"))
    flat = int(np.abs(fit[3:6]).argmax())
    assert (centre.real, centre.imag, 2 * radius) == approx(
        (fit[(flat + 1) % 3], fit[(flat + 2) % 3], fit[6]), abs=1e-9
    )


@pytest.mark.parametrize("sizes", [PRG_9, PRG_15, ROUND_6])
@pytest.mark.parametrize("rotor", ROTORS)
@pytest.mark.parametrize(("per_tooth", "probe"), [(200, 0), (12, 0), (60, 1.0)])
def test_points_in_any_order_give_pi_to_half_a_micron(run, write, sizes, rotor, per_tooth, probe):
    part, truth = part_of(sizes, rotor)
    points = made.outline(sizes, rotor, part, per_tooth, probe) * np.exp(0.7j) + 100 - 40j
    table = write("P-1.csv", points_csv(np.random.default_rng(0).permutation(points)))
    [found] = run.json("inspect", write("d.toml", sizes.toml()), table, "--probe-radius", probe)[
        "parts"
    ]
    assert (found["serial"], found["rotor"]) == ("P-1", rotor)
    assert worst_error(found["pi"], truth) < 5e-4
    assert worst_error([tooth["radius"] for tooth in found["outline"]["teeth"]], part.radii) < 1e-4


def test_local_wear_shows_and_a_wild_point_does_not(run, write, plain_design):
    part = made.made(PRG_9, "inner")
    part.wear[2] = 0.012
    points = made.outline(PRG_9, "inner", part, 400)
    contact = np.abs(points - (29.77 + 6 * np.exp(1.219j))).argmin()
    points[contact] += 0.08 * np.exp(1.219j)
    [found] = run.json(
        "inspect", plain_design, write("a.csv", points_csv(np.append(points, ring(12))))
    )["parts"]
    assert found["pi"] == approx(made.true_pi(PRG_9, "inner", part), abs=2e-4)
    assert found["verdict"] == "uncertain"
    assert "left out of П: 80 µm on tooth 1, 6.9 mm" in found["reasons"][0]
    assert found["form_error"] == approx(0.012 * 2.866, abs=5e-4)


def test_a_root_that_starts_just_past_the_contact_does_not_count(run, write, plain_design):
    start = 1.219 + 0.03
    reach = 29.77 * np.sin(np.pi / 9) / np.sin(start - np.pi / 9)
    flank = 29.77 + 6 * np.exp(1j * np.linspace(-start, start, 300))
    root = (
        29.77
        + reach * np.exp(1j * start)
        - (reach - 6) * np.exp(1j * np.linspace(start, 2 * np.pi / 9 - start, 250))
    )
    points = np.outer(np.exp(2j * np.pi * np.arange(9) / 9), np.append(flank, root)).ravel()
    [found] = run.json("inspect", plain_design, write("a.csv", points_csv(points)))["parts"]
    assert found["pi"] == approx([65.740014] * 9, abs=5e-4)


def test_pitch_error_runout_and_skew(run, write, plain_design):
    part = made.made(PRG_9, "inner")
    part.centres[0] += 0.009j
    part.radii[5] += 0.006
    tips = np.abs(part.centres - part.centres.mean()) + part.radii
    outline = run.json(
        "inspect", plain_design, write("a.csv", points_csv(made.outline(PRG_9, "inner", part)))
    )["parts"][0]["outline"]
    assert [outline["teeth"][n]["pitch_error"] for n in (0, 8)] == approx([-0.009, 0.009], abs=8e-4)
    assert (outline["runout"], outline["skew"][1]) == approx((np.ptp(tips), -0.003), abs=1e-5)


@pytest.mark.parametrize("style", ["polyline", "arcs", "spline", "mirrored block", "inches"])
def test_dxf_entities(run, write, plain_design, style):
    part, truth = part_of(PRG_9, "inner")

    def draw(drawing, space):
        space.add_circle((0, 0), 12)
        space.add_lwpolyline([(-90, -90), (90, -90), (90, 90), (-90, 90)], close=True)
        space.add_line((-50, 0), (50, 0))
        if style == "spline":
            points = made.outline(PRG_9, "inner", part, 80)
            space.add_spline(xy(np.append(points, points[0])))
        elif style in ("mirrored block", "inches"):
            drawing.blocks.new("B").add_lwpolyline(bulged(part), "xyb", close=True)
            k = 1 / 25.4 if style == "inches" else 1
            space.add_blockref(
                "B", (5, 5), {"xscale": -k, "yscale": k, "zscale": k, "rotation": 20}
            )
        else:
            line = space.add_lwpolyline(bulged(part), "xyb", close=True)
            if style == "arcs":
                line.explode()

    [found] = run.json(
        "inspect", plain_design, write("a.dxf", dxf(draw, 1 if style == "inches" else 4))
    )["parts"]
    assert (
        worst_error(found["pi"], truth[::-1] if style in ("mirrored block", "inches") else truth)
        < 5e-4
    )


def test_rollers_drawn_as_circles(run, write, plain_design):
    part, truth = part_of(PRG_9, "outer")
    drawing = dxf(
        lambda _, space: [
            space.add_circle(c, r) for c, r in zip(xy(part.centres), part.radii, strict=True)
        ]
    )
    assert (
        worst_error(
            run.json("inspect", plain_design, write("a.dxf", drawing))["parts"][0]["pi"], truth
        )
        < 5e-4
    )


def test_a_wrong_unit_is_told_and_a_flag_is_offered(run, write, plain_design):
    part, truth = part_of(PRG_9, "inner")
    path = write(
        "a.dxf",
        dxf(lambda _, space: space.add_lwpolyline(bulged(part), "xyb", close=True), units=6),
    )
    assert "Give --unit mm" in run.refusal("inspect", plain_design, path)
    assert (
        worst_error(
            run.json("inspect", plain_design, path, "--unit", "mm")["parts"][0]["pi"], truth
        )
        < 5e-4
    )
    balls = write("b.csv", points_csv(made.outline(PRG_9, "inner", part, standoff=1.0)))
    assert "--probe-radius" in run.refusal("inspect", plain_design, balls)


@pytest.mark.parametrize("sizes", [(6, 3, 36, 8), (5, 2.5, 25, 6)])
def test_a_thinner_trochoid_opens_the_gap_by_its_wedge(run, write, sizes):
    z1, e, R2, r2 = sizes
    text = (
        f'[inner]\nprofile="trochoid"\nteeth={z1}\neccentricity={e}\n[outer]\nteeth={z1 + 1}\n'
        f"pitch_radius={R2}\nroller_radius={r2}\n[gap]\nmin=0.02\nmax=0.07"
    )
    design, beta = write("t.toml", text), np.pi / (z1 + 1)
    [found] = run.json(
        "inspect", design, write("t.csv", points_csv(made.trochoid(z1, e, R2, r2 + 0.01) + 4j))
    )["parts"]
    delta = np.arctan((R2 * np.cos(beta) - (z1 + 1) * e) / (R2 * np.sin(beta)))
    drop = 0.01 * (1 + run.json("gauge", design)["gain"] / np.sin(delta))
    assert found["pi"] == approx([run.json("design", design)["pi0"] - drop] * z1, abs=1e-4)


def test_virtual_assembly(run, write, plain_design, tmp_path):
    parts = [part_of(PRG_9, rotor, 5)[0] for rotor in ROTORS]
    files = [
        write(f"{r}.csv", points_csv(made.outline(PRG_9, r, part)))
        for r, part in zip(ROTORS, parts, strict=True)
    ]
    found = run.json("assemble", plain_design, *files, "--pdf", tmp_path / "a.pdf")
    assert np.array(found["gaps"]) == approx(
        np.array([[made.gap(*parts, k, j) for j in range(10)] for k in range(9)]), abs=2e-5
    )


def test_the_cycloidal_disc_is_identified(run, shared, tmp_path):
    drawing, design = shared / "data/outlines/inner_roter.dxf", tmp_path / "found.toml"
    found = run.json(
        "identify", drawing, "--roller-radius", 3, "--out", design, "--pdf", tmp_path / "i.pdf"
    )
    assert (found["profile"], found["teeth"], found["pitch_radius"], found["eccentricity"]) == (
        "trochoid",
        8,
        approx(27, abs=0.01),
        approx(1.8, abs=0.01),
    )
    assert run.json("inspect", design, drawing)["parts"][0]["form_error"] < 0.017


@pytest.mark.parametrize("sizes", [PRG_9, PRG_15, ROUND_6])
@pytest.mark.parametrize("rotor", ROTORS)
def test_round_teeth_are_identified(run, write, tmp_path, sizes, rotor):
    points = write(
        "a.csv", points_csv(made.outline(sizes, rotor, made.made(sizes, rotor)) * np.exp(2j) + 9)
    )
    mate = ("--roller-radius", sizes.r2) if rotor == "inner" else ("--tooth-radius", sizes.r1)
    found = run.json("identify", points, *mate, "--out", tmp_path / "d.toml")
    expected = (sizes.R1, sizes.r1) if rotor == "inner" else (sizes.R2, sizes.r2)
    assert (
        found["rotor"],
        found["pitch_radius"],
        found.get("tooth_radius") or found["roller_radius"],
    ) == (rotor, *(approx(v, abs=1e-3) for v in expected))
    assert run.json("design", tmp_path / "d.toml")["gap"] == approx(0.045, abs=1e-4)


@given(
    st.sampled_from([",", ";", "\t", " "]),
    st.sampled_from(["", "x{0}y{0}z", "X [mm]{0}Y [mm]{0}Z [mm]"]),
    st.booleans(),
)
def test_point_tables_in_any_layout(delimiter, header, comma):
    points = ring(30, 20) + 5
    rows = [
        delimiter.join(
            f"{v:.6f}".replace(".", "," if comma and delimiter != "," else ".")
            for v in (p.real, p.imag, -2)
        )
        for p in points
    ]
    found = points_in("\n".join([header.format(delimiter), *rows]).encode())
    assert np.sort_complex(found.round(4)) == approx(np.sort_complex(points.round(4)), abs=2e-4)


@settings(max_examples=40)
@given(st.data())
def test_damaged_files_are_read_or_refused(data):
    drawing = dxf(
        lambda _, space: space.add_lwpolyline(bulged(made.made(PRG_9, "inner")), "xyb", close=True)
    )
    for text, reader in ((drawing, read_dxf), (points_csv(ring(30, 50)), read_points)):
        lines = text.splitlines()
        at = data.draw(
            st.integers(lines.index("ENTITIES") if reader is read_dxf else 0, len(lines) - 1)
        )
        lines[at : at + data.draw(st.integers(0, 3))] = data.draw(
            st.lists(st.sampled_from(["nan", "0", "-1", "x", "1e400"]), max_size=2)
        )
        try:
            assert all(
                np.isfinite(figure).all()
                for figure in reader(Source("a", "\n".join(lines).encode())).figures
            )
        except InputError as error:
            assert str(error)


@pytest.mark.parametrize("height", [0.1, -0.03])
def test_a_narrow_ridge_or_hollow_among_points_counts_in_full(run, write, plain_design, height):
    points = made.outline(PRG_9, "inner", made.made(PRG_9, "inner"), 300)
    normal = np.exp(1.2188j)
    points += height * normal * np.exp(-(np.abs(points - 29.77 - 6 * normal) ** 2) / (2 * 0.4**2))
    [found] = run.json("inspect", plain_design, write("a.csv", points_csv(points)))["parts"]
    assert found["form_error"] == approx(abs(height) * 2.866 / 2, rel=0.1)
    assert max(found["outline"]["profile_deviation"], key=abs) == approx(height, rel=0.1)


def test_points_in_a_tilted_plane_are_refused(run, write, plain_design):
    points, tilt = made.outline(PRG_9, "inner", made.made(PRG_9, "inner"), 20), np.radians(2)
    rows = "".join(f"{p.real * np.cos(tilt)},{p.imag},{p.real * np.sin(tilt)}\n" for p in points)
    assert "tilted by 2.0°" in run.refusal(
        "inspect", plain_design, write("a.csv", "x,y,z\n" + rows)
    )


def test_a_housing_and_its_bolt_holes_are_not_taken_for_the_rotor(run, write):
    def draw(_, space):
        space.add_lwpolyline(
            xy(np.outer([1, 1j, -1, -1j], 70 + 1j * np.arange(-70, 70)).ravel()), close=True
        )
        for pitch, radius in ((50, 4), (39.49, 7)):
            for centre in xy(ring(pitch, 10)):
                space.add_circle(centre, radius)

    found = run.json("identify", write("a.dxf", dxf(draw)))
    assert (found["rotor"], found["pitch_radius"], found["roller_radius"]) == (
        "outer",
        approx(39.49),
        approx(7),
    )


def test_identify_shows_its_unit_and_doubts_a_rotor_68_m_across(run, write):
    corners = bulged(made.made(PRG_9, "inner"))
    path = write("a.dxf", dxf(lambda _, space: space.add_lwpolyline(corners, "xyb", close=True), 6))
    assert re.search(r"unit m, .* 7\d.* m across.*--unit mm", run.refusal("identify", path))
    told, insisted = (run.json("identify", path, "--unit", unit) for unit in ("mm", "m"))
    assert (told["unit"], told["pitch_radius"], told["notes"]) == ("mm", approx(29.77), [])
    assert "is unlikely" in insisted["notes"][0]


@pytest.mark.parametrize("wave", [np.cos, lambda t: np.tanh(2 * np.cos(t))], ids=["sine", "spur"])
def test_identify_refuses_a_poor_fit(run, write, wave):
    circle = ring(1, 900)
    path = write("a.csv", points_csv((30 + 2 * wave(9 * np.angle(circle))) * circle))
    assert "the fit is poor" in run.refusal("identify", path)


def test_a_one_piece_outer_rotor_is_known_from_its_points(run, write):
    # Round fillets join the rollers. They are exact circles too, and could pass for inner teeth.
    fillet = 39 * np.exp(1j * np.pi / 10)
    towards, radius = np.angle(fillet - 39.49), abs(fillet - 39.49) - 7
    lobe = 39.49 + 7 * np.exp(1j * np.linspace(towards, 2 * np.pi - towards, 60))
    sweep = np.pi - towards + np.pi / 10
    hollow = fillet + radius * np.exp(1j * (np.pi / 10 + np.linspace(-1, 1, 60) * (np.pi - sweep)))
    points = np.outer(ring(1, 10), np.append(lobe, hollow)).ravel()
    found = run.json("identify", write("a.csv", points_csv(points)))
    assert (found["rotor"], found["roller_radius"]) == ("outer", approx(7, abs=1e-3))


def test_identify_replaces_no_file_unasked_and_writes_none_when_it_fails(run, write, tmp_path):
    points = write("a.csv", points_csv(made.outline(PRG_9, "inner", made.made(PRG_9, "inner"), 40)))
    design = write("d.toml", "my limits")
    command = ("identify", points, "--out", design, "--pdf", tmp_path / "i.pdf")
    assert "--overwrite" in run.refusal(*command, "--roller-radius", 7)
    assert "--roller-radius" in run.refusal(*command, "--overwrite")
    assert (design.read_text(), (tmp_path / "i.pdf").exists()) == ("my limits", False)
    run(*command, "--overwrite", "--roller-radius", 7)
    assert "pitch_radius = 29.77" in design.read_text()
