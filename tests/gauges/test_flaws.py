"""Contacts and flaws of scanned outlines, against a roller that is lowered onto the points."""

import re

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from gauges.cmm.figures import Outlines
from gauges.cmm.surveyed import measure_outlines
from gauges.files.source import Source
from metrology.measurement.verdict import judge
from tests.synthetic import rotors as made
from tests.synthetic.hard_images import Bench
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6

INNER = Bench(PRG_9, "inner", 0)
OUTER = Bench(ROUND_6, "outer", 0)
TROCHOID = Bench(made.Sizes(6, 0, 0, 36, 8), "inner", 0, trochoid=3.0)
SEAT = 6 * 1.2188  # mm along a tooth of the 9/10 set, from its tip to the seat contact


def inspected(bench, points, limits=""):
    design = design_of(bench.toml(limits))
    result = measure_outlines(Outlines([points], 1.0), design, None, 0, 0.002)
    return judge(design, result.measurement(Source("a", b""), design)), result.survey


def dented(bench, along, width, height):
    return bench.dented(bench.part()[0], along, width, height)


@settings(max_examples=12)
@given(st.floats(-0.5, 0.5), st.floats(0.3, 1.5), st.floats(-0.05, 0.03))
@example(0.0, 1.0, -0.046875)
@example(0.1, 1.5, -0.05)
@example(0.1, 0.3, 0.03)
def test_the_contact_is_where_a_roller_comes_to_rest(beside, width, height):
    def with_dents(points):
        """The same on both flanks of tooth 1, so that it rises straight out of its seat."""
        arm = points - 29.77
        away = (6 * np.abs(np.angle(arm)) - SEAT - beside) / width
        on_dent = np.isclose(np.abs(arm), 6) & (np.abs(away) < 0.5)
        return points + on_dent * height * np.cos(np.pi * away) ** 2 * arm / 6

    def pi_change(metal):
        """Of a round tooth with so much more metal at its seat."""
        part = made.made(PRG_9, "inner")
        part.wear[0] = -metal
        return made.gap(made.made(PRG_9, "inner"), ring) - made.gap(part, ring)

    ring, tooth = made.made(PRG_9, "outer"), np.exp(2j * np.pi / 9)
    scan = made.outline(PRG_9, "inner", made.made(PRG_9, "inner"), 1800)
    pi = inspected(INNER, tooth * with_dents(scan))[1].pi

    # The roller touches the surface itself, also between two points of the scan.
    seat_angle = np.arcsin(39.49 * np.sin(np.pi / 10) / 13)
    roller, angles = 29.77 + 13 * np.exp(1j * seat_angle), np.linspace(0.9, 1.5, 7000)
    sound = 29.77 + 6 * np.exp(1j * angles)
    flank = with_dents(sound)
    touch = np.abs(flank - roller).argmin()
    # The product takes the roller's distance from a sound tooth as a parabola in the chord
    # 2 r sin(θ/2). The next term of that series is this part of the distance.
    next_term = np.tan(seat_angle / 2) * abs(angles[touch] - seat_angle) / 2
    allowed = 8e-4 + pi_change(next_term * (abs(sound[touch] - roller) - 7))
    assert pi[1] - pi[0] == approx(pi_change(7 - abs(flank[touch] - roller)), abs=allowed)

    # As the tooth rises or sinks, the roller also slides along the dent. П leaves that out, and
    # the manual says how much it is.
    rise = brentq(lambda up: np.abs(flank - roller - up).min() - 7, -0.5, 0.5)
    metal = abs(roller + rise - 29.77) - 13
    assert pi[1] - pi[0] == approx(pi_change(metal), abs=8e-4 + 0.2 * abs(pi_change(metal)))


@pytest.mark.parametrize("bench", [INNER, OUTER, TROCHOID, Bench(PRG_15, "outer", 0)])
def test_noise_is_neither_a_flaw_nor_metal(bench):
    points, truth = bench.part()
    noise = np.random.default_rng(0).normal(0, 0.002, len(points))
    part, survey = inspected(bench, points + noise * bench.outward(points))
    assert (part.verdict, survey.flaws) == ("accept", ())
    assert survey.pi.mean() == approx(truth.mean(), abs=7e-4)
    assert made.worst_error(survey.pi, truth) < part.measurement.uncertainty < 0.003


def test_a_burr_counts_in_full_among_noisy_points():
    points = dented(INNER, SEAT, 0.5, 0.02)
    noise = np.random.default_rng(0).normal(0, 0.001, len(points))
    pi = inspected(INNER, points + noise * INNER.outward(points))[1].pi
    assert pi[1] - pi[0] == approx(0.02 * 2.866 / 2, abs=0.003)


@pytest.mark.parametrize("bench", [INNER, OUTER, TROCHOID])
@pytest.mark.parametrize(
    ("height", "limits", "verdict"),
    [
        (0.003, "", "accept"),
        (0.007, "", "uncertain"),
        (0.007, "profile_max = 0.1", "uncertain"),
        (-0.022, "", "accept"),
        (-0.028, "", "uncertain"),  # half the window of 0.05
        (-0.135, "", "uncertain"),
        (-0.15, "", "reject"),  # twice the largest gap of 0.07
        (-0.045, "profile_max = 0.05", "accept"),
        (-0.05, "profile_max = 0.05", "uncertain"),
        (-0.055, "profile_max = 0.05", "reject"),
        (-0.18, "profile_max = 0.2", "accept"),
    ],
)
def test_each_side_of_each_limit_on_a_flaw(bench, height, limits, verdict):
    part, survey = inspected(bench, dented(bench, 3.5, 1.2, height)[::2], limits)
    assert part.verdict == verdict
    assert part.measurement.profile_deviation == approx(abs(height), rel=0.03, abs=3e-4)
    if abs(height) > 0.004:
        [flaw] = survey.flaws
        assert (flaw.kind, flaw.tooth) == ("raised" if height > 0 else "hollow", 1)
        assert limits or re.search(r" 2, 3\.[45] mm from its", " ".join(part.reasons + part.notes))


@pytest.mark.parametrize(
    ("bench", "along", "height", "verdict", "words"),
    [
        (INNER, 14, 0.5, "accept", "where the mate does not touch"),
        (INNER, 14, -1.5, "uncertain", "broken out"),
        (OUTER, 15, 0.6, "uncertain", "beside roller"),
        (TROCHOID, 16, 0.03, "uncertain", "raised"),
        (TROCHOID, 16, -0.3, "reject", "in the root"),
    ],
)
def test_a_flaw_in_a_root_counts_if_the_mate_meets_it(bench, along, height, verdict, words):
    part = inspected(bench, dented(bench, along, 3, height)[::2])[0]
    assert part.verdict == verdict
    assert words in " ".join(part.reasons + part.notes)


@pytest.mark.parametrize("height", [0.3, -0.3])
def test_one_wild_point_neither_scraps_a_rotor_nor_passes(height):
    points = INNER.part()[0][::3]
    at = np.abs(points - 29.77 - 6 * np.exp(1.2188j)).argmin()
    points[at] += height * np.exp(1.2188j)
    part = inspected(INNER, points)[0]
    assert part.verdict == "uncertain"
    assert part.measurement.form_error < 0.003


def test_a_gap_in_one_flank_is_a_doubt_and_the_same_gap_in_all_is_a_note():
    points = INNER.part()[0]
    places = (29.77 + 6 * np.exp(0.7j)) * np.exp(2j * np.pi * np.arange(9) / 9)
    away = np.abs(points[:, None] - places)
    one, every = (inspected(INNER, points[kept > 1])[0] for kept in (away[:, 4], away.min(axis=1)))
    assert (one.verdict, every.verdict) == ("uncertain", "accept")
    assert "not seen: 1.9 mm on tooth 5" in one.reasons[0]
    assert "has no points" in every.notes[-1]


def test_the_clearance_of_a_point_is_its_distance_from_the_rolling_mate():
    # Every roller touches a true trochoid, and its tips sweep the circle R2 + 2e − r2.
    inner = inspected(TROCHOID, TROCHOID.part()[0])[1].form
    offset = made.trochoid(6, 3, 36, 8.2, 50) * np.exp(1j * np.pi / 6)
    assert inner.clearance(offset) == approx(0.2, abs=0.002)
    outer = type(inner)(inner.rotors, "outer")
    assert outer.clearance(np.array([34.5 * np.exp(1j * np.pi / 7)])) == approx(0.5)
