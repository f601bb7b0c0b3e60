import xml.etree.ElementTree as ET

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.integrate import quad

from metrology.mesh.displacement import chambers
from metrology.mesh.floating import open_gap, travel_to_contact
from tests.synthetic import rotors as made
from tests.synthetic.parts import rotor_set, trochoid_set
from tests.synthetic.rotors import PRG_9, PRG_15


def test_panchenko_critical_gap(run):
    found = run.json("analyse", "prg22-15-16")
    assert (found["critical_gap"], found["first_flank_contact_gap"]) == approx(
        (0.42, 0.12), abs=0.005
    )
    assert not found["binds"]
    rotors = rotor_set(PRG_15)
    assert travel_to_contact(rotors.with_gap(0.15)).argmin() == 6
    assert open_gap(rotors.with_gap(0.40)) == approx(0, abs=1e-6)
    assert open_gap(rotors.with_gap(0.50)) > 0.005


def chamber_polygon(z1, e, R2, r2, angle):
    """The chamber between rollers 1 and 2, with a bore through the rollers' centres or beyond."""
    beta = np.pi / (z1 + 1)
    curve = made.trochoid(z1, e, R2, r2, 20_000) * np.exp(
        1j * (beta - (angle + np.pi) / z1)
    ) + e * np.exp(1j * (angle + beta))
    free = (
        shapely.Point(0, 0)
        .buffer(R2 + 0.3 * r2, 500)
        .difference(shapely.Polygon(np.c_[curve.real, curve.imag]))
    )
    for centre in made.circles(z1 + 1, R2, r2).centres:
        free = free.difference(shapely.Point(centre.real, centre.imag).buffer(r2 + 2e-5, 1000))
    inside = (R2 + 0.29 * r2) * np.exp(1j * beta)
    return next(
        part.area for part in free.geoms if part.contains(shapely.Point(inside.real, inside.imag))
    )


@pytest.mark.parametrize(
    ("sizes", "published"),
    [((6, 3, 36, 8), 170.7836), ((5, 2.5, 25, 6), 114.7187), ((8, 2.8, 40, 7), 142.5628)],
)
def test_chamber_area_agrees_with_the_closed_form_and_with_polygons(sizes, published):
    z1, e, R2, r2 = sizes
    z2, beta, found = z1 + 1, np.pi / (z1 + 1), chambers(trochoid_set(*sizes))

    def reach(theta):
        return np.sqrt(R2**2 + (z2 * e) ** 2 - 2 * R2 * z2 * e * np.cos(theta))

    closed = (
        4 * e * R2 * z2 / z1 * np.sin(beta)
        - r2 / z1 * quad(lambda t: reach(t + beta) - reach(t - beta), 0, np.pi)[0]
    )
    assert found.swing == approx(closed, rel=2e-6)
    assert found.swing == approx(published, abs=2e-4)
    least = chamber_polygon(*sizes, 0)
    for angle in (1.0, np.pi):
        assert np.interp(angle, found.angles, found.area) == approx(
            chamber_polygon(*sizes, angle) - least, abs=0.02
        )


def test_round_teeth_sweep_what_a_polygon_does_while_no_roller_changes_tooth():
    radius, found = made.zero_gap_pitch_radius(PRG_9), chambers(rotor_set(PRG_9))
    e, rollers = (
        39.49 * np.cos(np.pi / 10) - np.sqrt(13**2 - (39.49 * np.sin(np.pi / 10)) ** 2) - radius,
        made.made(PRG_9, "outer").centres,
    )

    def area(angle):
        teeth = made.circles(9, radius, 6).centres * np.exp(
            1j * (np.pi / 10 - angle / 9)
        ) + e * np.exp(1j * (angle + np.pi / 10))
        corners = np.array(
            [
                rollers[0],
                60 * np.exp(1j * np.pi / 10),
                rollers[1],
                *(teeth[np.abs(teeth - r).argmin()] for r in rollers[1::-1]),
            ]
        )
        shape = shapely.Polygon(np.c_[corners.real, corners.imag])
        for centres, size in ((teeth, 6), (rollers, 7)):
            shape = shape.difference(
                shapely.MultiPoint(np.c_[centres.real, centres.imag]).buffer(size, 500)
            )
        return shape.area

    swept = np.diff(np.interp([0.5, 2.5], found.angles, found.area))[0]
    assert swept == approx(area(2.5) - area(0.5), rel=0.01)


def test_displacements_and_the_animation(run, tmp_path):
    found = run.json(
        "analyse", "trochoid-6-7", "--animation", tmp_path / "mesh.svg", "--pdf", tmp_path / "a.pdf"
    )
    assert found["pump_displacement_cm3"] == approx(170.7836 * 20 * 6 / 1000, rel=1e-5)
    assert found["motor_displacement_cm3"] == approx(170.7836 * 20 * 6 * 7 / 1000, rel=1e-5)
    turns = [
        float(node.get("to")) for node in ET.parse(tmp_path / "mesh.svg").iter() if node.get("to")
    ]
    assert (turns[0], sum(turns)) == (6 * 360, -360)  # six orbits, one turn backwards
