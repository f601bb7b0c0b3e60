"""Two outlines rolled through a whole turn, against SciPy on circles and Shapely on polygons."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.optimize import minimize

from metrology.analysis.assembly import assemble, whole_turn
from metrology.analysis.assembly_surfaces import MeasuredRollers, MeasuredTeeth, Trace
from metrology.mesh.clearance import Tightest
from metrology.mesh.rolling import orbit
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings
from rotorqc.design_file import load_design
from tests.synthetic import rotors as made
from tests.synthetic.parts import long_table, rotor_set
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, Circles, Sizes, points_csv
from tests.synthetic.turning import clearance_at, running_clearance


def at_gap(sizes, gap, fuller=0.0):
    rotors = rotor_set(sizes).resized("inner.tooth_radius", fuller).with_gap(gap)
    return Sizes(sizes.z1, *rotors.sizes().values())


@pytest.fixture
def files(write):
    def files(sizes, teeth, rollers, **design):
        outlines = [
            write(f"{rotor}.csv", points_csv(made.outline(sizes, rotor, part, 100)))
            for rotor, part in (("inner", teeth), ("outer", rollers))
        ]
        return write("d.toml", sizes.toml(**design)), *outlines

    return files


def regular(sizes):
    return made.made(sizes, "inner"), made.made(sizes, "outer")


@pytest.mark.parametrize(("sizes", "seed"), [(PRG_9, 1), (ROUND_6, 2)])
def test_scattered_rotors_agree_with_scipy(run, files, sizes, seed):
    random, real = np.random.default_rng(seed), at_gap(sizes, 0.05)
    teeth, rollers = (made.made(real, rotor, random, 0.006) for rotor in ("inner", "outer"))
    found = run.json("assemble", *files(sizes, teeth, rollers))
    eccentricity, steps = rotor_set(real).eccentricity, sizes.z1 * (sizes.z1 + 1)
    expected = running_clearance(teeth, rollers, eccentricity, steps=steps, poses=8)
    assert found["running_clearance"] == approx(expected, abs=3e-4)
    if sizes is PRG_9:
        order = -np.arange(sizes.z1)
        mirrored = Circles(teeth.centres[order].conj(), teeth.radii[order], teeth.wear)
        turned_over = running_clearance(mirrored, rollers, eccentricity, steps=steps, poses=8)
        assert abs(turned_over - expected) > 1e-3
        assert found["running_clearance_turned_over"] == approx(turned_over, abs=3e-4)


@pytest.mark.parametrize(("fuller", "binds"), [(0, False), (0.05, True)])
def test_fat_teeth_bind_although_their_gap_is_in_the_window(run, files, fuller, binds):
    real = at_gap(PRG_15, 0.0235, fuller)
    found = run.json("assemble", *files(PRG_15, *regular(real)))
    expected = running_clearance(*regular(real), rotor_set(real).eccentricity)
    assert found["running_clearance"] == approx(expected, abs=2e-4)
    assert (found["in_window"], found["binds"], found["conforms"]) == (True, binds, not binds)


def test_a_trochoid_keeps_twice_its_offset(run, write):
    design = (
        '[inner]\nprofile = "trochoid"\nteeth = 6\neccentricity = 3\noffset = 0.01\n'
        "[outer]\nteeth = 7\npitch_radius = 36\nroller_radius = 8\n[gap]\nmin = 0.02\nmax = 0.1\n"
    )
    rollers = made.outline(ROUND_6, "outer", made.circles(7, 36, 7.996))
    found = run.json(
        "assemble",
        write("d.toml", design),
        write("i.csv", points_csv(made.trochoid(6, 3, 36, 8.012))),
        write("o.csv", points_csv(rollers)),
    )
    assert found["running_clearance"] == approx(2 * (0.012 + 0.004), abs=1e-4)


@pytest.mark.parametrize("height", [0.08, -0.08])
def test_a_burr_between_the_gauged_contacts_agrees_with_polygons(height):
    """On tooth 3, where no gauge touches. A nick of the same size is bridged."""
    rotors = rotor_set(at_gap(PRG_9, 0.03))
    angles = np.linspace(-1.5, 1.5, 601)
    burr = height * np.exp(-(((angles - 0.1) / 0.03) ** 2))
    metal = [burr * (tooth == 2) for tooth in range(9)]
    normals, radius = np.exp(1j * angles), rotors.inner.pitch_radius
    teeth = MeasuredTeeth(rotors, [Trace(radius + 6 * normals, layer) for layer in metal])
    rollers = MeasuredRollers(rotors, [Trace(39.49 - 7 * normals, 0 * angles)] * 10)
    turn = whole_turn(rotors, teeth, rollers)
    tightest = turn.path.tightest
    if height < 0:
        expected = running_clearance(*regular(at_gap(PRG_9, 0.03)), rotors.eccentricity)
        assert tightest.running_clearance == approx(expected, abs=1e-5)
        return
    flanks = [
        (radius + (6 + layer) * normals) * np.exp(2j * np.pi * tooth / 9)
        for tooth, layer in enumerate(metal)
    ]
    polygon = shapely.MultiPolygon([shapely.Polygon(np.c_[f.real, f.imag]) for f in flanks])

    def room(angle):
        start, rotation = (value[0] for value in orbit(rotors, np.array([angle])))

        def spare(v):
            centres = (made.made(PRG_9, "outer").centres - complex(*v[:2])) / rotation
            return shapely.distance(polygon, shapely.points(centres.real, centres.imag)) - 7 - v[2]

        constraints = {"type": "ineq", "fun": spare}
        guess = [start.real, start.imag, -0.1]
        return minimize(lambda v: -v[2], guess, constraints=constraints, tol=1e-9).x[2]

    assert tightest.binds
    assert 3 in [tooth for tooth, _ in turn.pinched]
    assert room(tightest.angle) == approx(tightest.clearance, abs=2e-4)
    assert min(room(tightest.angle + step) for step in (-0.03, 0.03)) > tightest.clearance


def test_a_burr_on_one_flank_of_a_roller_agrees_with_small_circles():
    """The burr is a ball that stands 0.06 mm out of roller 4, so SciPy can treat it as a roller."""
    sizes = at_gap(PRG_9, 0.03)
    rotors, normals = rotor_set(sizes), np.exp(1j * np.linspace(-1.2, 1.2, 961))
    ball = -6.06 * np.exp(0.88j)
    along = (ball * -normals.conj()).real
    burr = np.maximum(along + np.sqrt(np.maximum(1 - 6.06**2 + along**2, 0)) - 7, 0)
    teeth = MeasuredTeeth(rotors, [Trace(sizes.R1 + 6 * normals, 0 * burr)] * 9)
    traces = [Trace(39.49 - 7 * normals, burr * (roller == 3)) for roller in range(10)]
    tightest = whole_turn(rotors, teeth, MeasuredRollers(rotors, traces)).path.tightest
    inner, outer = regular(sizes)
    centres = np.append(outer.centres, (39.49 + ball) * np.exp(0.6j * np.pi))
    with_ball = Circles(centres, np.append(outer.radii, 1), outer.wear)
    expected = clearance_at(inner, with_ball, rotors.eccentricity, tightest.angle)
    assert tightest.binds
    assert tightest.clearance == approx(expected, abs=3e-4)


@pytest.mark.parametrize(
    ("gap", "uncertainty", "in_window", "turning"),
    [
        (0.023, 0.002, True, "turns"),
        (0.068, 0.002, False, "turns"),
        (0.022, 0.007, False, "turns"),
        (0.022, 0.008, False, "uncertain"),
    ],
)
def test_the_guard_band_counts(run, files, gap, uncertainty, in_window, turning):
    """At a gap of 0.022 the running clearance is 0.0104, and the guard band is √2 U."""
    paths = files(PRG_9, *regular(at_gap(PRG_9, gap)))
    found = run.json("assemble", *paths, "--cmm-uncertainty", uncertainty)
    assert (found["in_window"], found["turning"], found["binds"]) == (in_window, turning, False)
    assert found["conforms"] == in_window == (not found["reasons"])


@pytest.mark.parametrize(("clearance", "turning"), [(0.005, "turns"), (-0.001, "uncertain")])
def test_a_pair_that_binds_only_when_turned_over_is_not_passed(files, clearance, turning):
    design, *outlines = files(ROUND_6, *regular(ROUND_6))
    assembly = assemble(read_lot(load_design(design), outlines, Settings()))
    assembly = replace(assembly, turned_over=Tightest(0, 0, clearance))
    assert (assembly.turning, assembly.conforms) == (turning, turning == "turns")
    assert any("turned over" in reason for reason in assembly.reasons) == (clearance < 0)


@pytest.mark.parametrize(("largest", "conforms"), [(0.069, True), (0.071, False)])
def test_an_exact_gap_outside_the_window_is_not_passed(files, largest, conforms):
    design, *outlines = files(ROUND_6, *regular(ROUND_6))
    assembly = assemble(read_lot(load_design(design), outlines, Settings()))
    assembly.seated.exact[2, 3] = largest
    assert (assembly.in_window, assembly.conforms) == (True, conforms)


def test_the_window_starts_at_the_least_turning_gap(run, files):
    fat = at_gap(PRG_9, 0.025, fuller=0.3)
    found = run.json("assemble", *files(fat, *regular(fat)))
    assert (found["in_window"], found["binds"], found["turning"]) == (False, True, "binds")
    assert any("binds below a gap of 0.038" in warning for warning in found["warnings"])


def test_everything_that_inspect_says_is_carried(run, files, tmp_path):
    paths = files(PRG_9, *regular(PRG_9), inner="pi_max = 65.7")
    inspected = run.json("inspect", *paths)
    found = run.json("assemble", *paths, "--pdf", tmp_path / "a.pdf")
    said = inspected["notes"] + [text for part in inspected["parts"] for text in part["reasons"]]
    assert any("too much metal" in text for text in said)
    printed = " ".join(run("assemble", *paths).stdout.split())
    for text in said:
        assert any(text in warning for warning in found["warnings"])
        assert text in printed
    assert (found["in_window"], found["turning"], found["conforms"]) == (True, "turns", False)


def test_it_needs_an_outline_of_each_rotor(run, files, write):
    design, inner, _ = files(PRG_9, *regular(PRG_9))
    table = write("t.csv", long_table({("B", "outer"): [0.0] * 10}))
    for other in (table, write("again.csv", inner.read_text())):
        assert "one inner and one outer" in run.refusal("assemble", design, inner, other)
