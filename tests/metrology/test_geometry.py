import itertools
import json

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from metrology.analysis.least_gap import least_gap
from metrology.geometry.arcs import Arcs
from metrology.geometry.contacts import (
    Rollers,
    Teeth,
    far_gaps,
    roller_numbers,
    tooth_numbers,
)
from metrology.geometry.contours import rotor_contour
from metrology.geometry.forms import PROFILE_FORMS
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.geometry.surface import Patches
from tests.synthetic import rotors as made
from tests.synthetic.parts import design_of, rotor_set, trochoid_set, valid_sets
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6


def contacts(rotors, teeth, rollers):
    i, j = tooth_numbers(rotors.inner.teeth), roller_numbers(rotors.outer.teeth)
    facing = rotors.nominal_teeth().surface.normal
    centres, radii = teeth.centres[i], teeth.radii[i]
    surface = Patches(centres + radii * facing, facing, 1 / radii)
    return Teeth(surface, centres), Rollers(rollers.centres[j], rollers.radii[j])


@pytest.mark.parametrize("name", ["prg22-9-10", "prg22-15-16", "round-6-7"])
def test_reference_designs(run, shared, name):
    path = shared / "cases" / f"{name}.toml"
    found = run.json("design", path) | run.json("gauge", path)
    for key, value in json.loads((shared / "cases" / "designs.json").read_text())[name].items():
        assert found[key] == approx(value, abs=1e-6), key
    concentric = run.json("gauge", path, "--base", "concentric")
    assert concentric["inner_base_radius"] == found["inner_concentric_radius"]


def test_panchenko_gap_of_the_15_16_set():
    assert rotor_set(PRG_15).gap == approx(0.0905, abs=1e-4)


@pytest.mark.parametrize(
    ("teeth", "least", "radius_ratio", "e_ratio", "largest"),
    [
        (9, 5.25, 1.16, 1.93, 0.69),
        (11, 3.5, 1.23, 2.33, 0.41),
        (13, 2, 1.29, 3.05, 0.40),
        (15, 1, 1.32, 3.48, 0.31),
    ],
)
def test_panchenko_sweep_of_the_tooth_radius(teeth, least, radius_ratio, e_ratio, largest):
    ring = Ring(teeth + 1, 39.49, 7)
    small, large = (RotorSet(Arcs(teeth, 20, radius).ideal(ring), ring) for radius in (least, 7.5))
    assert small.inner.pitch_radius / large.inner.pitch_radius == approx(radius_ratio, abs=0.007)
    assert small.eccentricity / large.eccentricity == approx(e_ratio, abs=0.011)
    assert max(small.pair_gaps) == approx(largest, abs=0.021)


def test_panchenko_eccentricity_of_the_9_10_set():
    rotors = rotor_set(PRG_9)
    assert (rotors.eccentricity, rotors.ideal.eccentricity) == approx((3.306, 3.282), abs=5e-4)


@pytest.mark.parametrize(
    ("sizes", "slopes"),
    [(PRG_15, (-1.989, -3.436, 2.405, -3.436)), (PRG_9, (-1.969, -3.866, 2.758, -3.866))],
)
def test_true_slopes(sizes, slopes):
    assert tuple(rotor_set(sizes).slopes().values()) == approx(slopes, abs=6e-4)


def test_the_printed_formula_is_only_a_comparison(run):
    assert run.json("design", "prg22-15-16")["printed_formula"]["pi_inner"] == approx(
        83.950, abs=1e-3
    )
    rotors = rotor_set(PRG_15)
    assert rotors.resized("inner.tooth_radius", -0.05).gap - rotors.gap == approx(0.173, abs=1e-3)


def test_least_gap_for_heat_and_oil():
    least = least_gap(design_of(PRG_15.toml()))
    assert (least.heat, least.oil, least.thermal_closure) == approx(
        (0.0040, 0.0212, 0.0221), abs=6e-5
    )


def test_older_sizes(run):
    found = run.json("design", "prg22-9-10")
    teeth = made.made(PRG_9, "inner").centres
    roller = -(np.sqrt(13**2 - teeth[4].imag ** 2) - teeth[4].real)
    assert found["size_over_roller"] == approx(29.77 + 6 - roller + 7)
    assert found["tip_diameter"] == approx(71.54)


@given(valid_sets(trochoids=False), st.integers(0, 1000))
def test_pi_of_irregular_rotors_agrees_with_the_construction_by_circles(rotors, seed):
    sizes, random = (
        made.Sizes(rotors.inner.teeth, *rotors.sizes().values()),
        np.random.default_rng(seed),
    )
    inner, outer = (made.made(sizes, rotor, random, 0.03) for rotor in ("inner", "outer"))
    teeth, rollers = contacts(rotors, inner, outer)
    assert far_gaps(teeth[2], Rollers(rollers.centre[3], rollers.radius[3])).min() == approx(
        made.gap(inner, outer, 2, 3), abs=1e-8
    )
    drop = rotors.inner_pi(teeth)[0][0] - rotors.inner_pi(teeth)[0]
    gaps = np.array([made.gap(inner, made.made(sizes, "outer"), k=k) for k in range(sizes.z1)])
    assert drop == approx(gaps - gaps[0], abs=1e-8)


@given(valid_sets(), st.floats(0, 7))
def test_nominal_rotors_have_the_nominal_pi_wherever_they_lie(rotors, angle):
    teeth = rotors.nominal_teeth().moved(np.exp(1j * angle), 3 - 8j)
    assert rotors.inner_pi(teeth)[0] == approx(rotors.pi0 - 0.045, abs=1e-7)
    assert rotors.outer_pi(rotors.nominal_rollers())[0] == approx(rotors.pi0, abs=1e-7)


@pytest.mark.parametrize(
    ("spread", "usual", "worst"), [(0.03, 0.8e-3, 1.5e-3), (0.05, 2.2e-3, 4.2e-3)]
)
def test_the_difference_of_pi_predicts_the_gap_of_regular_rotors(spread, usual, worst):
    def miss(a, b, c, d):
        inner, outer = made.circles(15, 39.25 + a, 4.5 + b), made.circles(16, 46.785 + c, 5.5 + d)
        teeth, rollers = contacts(nominal, inner, outer)
        return abs(
            nominal.outer_pi(rollers)[0][0] - nominal.inner_pi(teeth)[0][0] - made.gap(inner, outer)
        )

    nominal = rotor_set(PRG_15)
    assert (
        np.mean(
            [
                miss(*sizes) < usual
                for sizes in np.random.default_rng(1).uniform(-spread, spread, (200, 4))
            ]
        )
        > 0.9
    )
    assert (
        usual
        < max(miss(*corner) for corner in itertools.product((-spread, spread), repeat=4))
        < worst
    )


def test_opposite_skews_leave_a_looser_gap_than_predicted():
    rotors, inner, outer = rotor_set(PRG_9), made.made(PRG_9, "inner"), made.made(PRG_9, "outer")
    inner.radii[4] += 0.01
    outer.radii[6] += 0.01
    teeth, rollers = contacts(rotors, inner, outer)
    (first, skew1), (second, skew2) = rotors.inner_pi(teeth), rotors.outer_pi(rollers)
    assert (skew1[0], skew2[0]) == approx((-0.005, 0.005), abs=1e-6)
    assert made.gap(inner, outer) - (second[0] - first[0]) == approx(0.01, abs=1e-5)


@pytest.mark.parametrize("sizes", [(6, 3, 36, 8), (5, 2.5, 25, 6), (8, 2.8, 40, 7)])
def test_trochoid_normals_pass_through_the_pitch_point(sizes):
    z1, e, R2, r2 = sizes
    rotors, beta, m = trochoid_set(*sizes), np.pi / (z1 + 1), z1 % 2
    delta = np.arctan((R2 * np.cos(beta) - (z1 + 1) * e) / (R2 * np.sin(beta)))
    phi = np.arctan(R2 * np.sin(m * beta) / (R2 * np.cos(m * beta) + (z1 + 1) * e))
    assert (rotors.seat_angle, rotors.far_angle) == approx((delta, phi), abs=1e-9)
    assert rotors.pi0 == approx(
        R2 * (np.cos(beta) + np.cos(m * beta)) - r2 * (np.cos(phi) + np.sin(delta))
    )
    assert rotors.pair_gaps == approx([0] * (z1 // 2 + 1), abs=1e-9)
    curve = made.trochoid(*sizes) * np.exp(-1j * np.pi / z1)
    assert np.abs(rotors.inner.nearest(curve).distance(curve)).max() < 1e-9


@given(valid_sets())
def test_contours_are_simple_and_follow_the_working_surface(rotors):
    for rotor in ("inner", "outer"):
        points = rotor_contour(rotors, rotor).points(0.2)
        assert shapely.Polygon(np.c_[points.real, points.imag]).is_valid
    points = rotor_contour(rotors, "inner").points(0.02)
    ring = shapely.LinearRing(np.c_[points.real, points.imag])
    assert (
        max(ring.distance(shapely.Point(p.real, p.imag)) for p in rotors.seat_teeth.surface.point)
        < 1e-4
    )


def test_an_even_count_has_one_far_contact():
    point = rotor_set(ROUND_6).seat_teeth.surface.point
    assert point[2:] == approx([-(23.947 + 8.2)] * 2)


@given(valid_sets(trochoids=False))
def test_pi0_and_the_seat_angle_agree_with_their_formulas(rotors):
    sizes = made.Sizes(rotors.inner.teeth, *rotors.sizes().values())
    assert rotors.pi0 == approx(made.pi0(sizes), abs=1e-8)
    assert np.cos(rotors.seat_angle) == approx(
        sizes.R2 * np.sin(np.pi / (sizes.z1 + 1)) / (sizes.r1 + sizes.r2)
    )


def test_teeth_that_strike_the_seat_rollers_keep_their_pi_and_are_warned_of(run, write):
    sizes = made.Sizes(15, 54.723, 7.371, 63.493, 5.483)
    found = run.json("design", write("d.toml", sizes.toml()))
    assert found["pi0"] == approx(made.pi0(sizes))
    assert any("strike" in warning for warning in found["warnings"])


def test_a_gap_is_found_where_the_tooth_nearly_falls_between_the_rollers():
    rotors = rotor_set(made.Sizes(9, 31.616, 5.303, 39.49, 7)).with_gap(1.2, "outer.roller_radius")
    rollers = made.circles(10, 39.49, rotors.outer.roller_radius)
    assert made.gap(made.circles(9, 31.616, 5.303), rollers) == approx(1.2)


def test_a_design_is_written_to_a_new_file_only(run, write, tmp_path):
    source = write("a.toml", PRG_9.toml().replace("Made 9", "Мотор П"))
    out = tmp_path / "b.toml"
    written = run.json("design", source, "--out", out)
    assert 'name = "Мотор П"' in out.read_bytes().decode("utf-8")
    assert run.json("design", out) == written
    before = out.read_bytes()
    assert "already exists" in run.refusal("design", "round-6-7", "--out", out)
    assert out.read_bytes() == before
    assert ".toml" in run.refusal("design", "round-6-7", "--out", tmp_path / "b.csv")


@given(valid_sets())
def test_every_form_is_built_again_from_its_own_keys_and_takes_a_layer(rotors):
    inner = rotors.inner
    form = PROFILE_FORMS[inner.form]
    assert {size.key for size in form.sizes} == inner.sizes().keys()
    assert form.build(inner.teeth, rotors.outer, inner.sizes()) == inner
    points = rotors.seat_teeth.surface.point[:2]
    assert inner.with_layer(-0.02).first_tooth(points).distance(points) == approx(0.02)
