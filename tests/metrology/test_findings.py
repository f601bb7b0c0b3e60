"""Each limit on the figures of an image or a scan that holds a rotor, from both sides."""

import math

import numpy as np
import pytest
from pytest import approx

from metrology.design import Limits
from metrology.outline.findings import EdgeShift, Findings
from metrology.outline.nominal_points import sign_doubt
from metrology.outline.nominal_shape import NominalShape, Pose
from metrology.outline.perspective import scale_doubt
from metrology.outline.recognise import Recognised
from tests.synthetic.parts import rotor_set
from tests.synthetic.rotors import PRG_9

INNER, OUTER = (NominalShape(rotor_set(PRG_9), rotor) for rotor in ("inner", "outer"))


@pytest.fixture
def findings():
    return Findings(layer_gain=4, pixel=0.05)


@pytest.mark.parametrize(
    ("pixels", "notes", "doubts"), [(0.05, 0, 0), (0.051, 1, 0), (0.2, 1, 0), (0.201, 0, 1)]
)
def test_a_shift_of_the_edges(findings, pixels, notes, doubts):
    findings.add_shift("focus", EdgeShift(pixels, "it is soft"))
    assert (len(findings.notes), len(findings.doubts)) == (notes, doubts)
    assert findings.terms[0].standard == approx(pixels * 0.2 / math.sqrt(3))


@pytest.mark.parametrize(("distance", "held"), [(0.004, False), (0.0041, True)])
def test_two_lines_of_points(findings, distance, held):
    findings.add_two_lines(distance)
    assert bool(findings.doubts) == held
    assert findings.terms[0].standard == approx(distance * 4 / math.sqrt(3))


@pytest.mark.parametrize(
    ("size", "held"),
    [
        ((1029, 1029), True),
        ((1031, 1031), False),
        ((971, 971), True),
        ((969, 969), False),
        ((1000, 1001), True),
        ((1000, 1002), False),
    ],
)
def test_a_slight_resizing_holds_a_rotor_and_a_crop_does_not(findings, size, held):
    findings.add_other_size(size, (1000, 1000), INNER)
    assert (bool(findings.doubts), bool(findings.notes)) == (held, not held)


@pytest.mark.parametrize(("limits", "held"), [(Limits(), False), (Limits(form_max=0.02), True)])
def test_an_unknown_scale_holds_only_a_rotor_with_limits(findings, limits, held):
    findings.add_unknown_scale(limits)
    assert (len(findings.notes), bool(findings.doubts)) == (1, held)


@pytest.mark.parametrize(
    ("form", "scale", "layer", "held"),
    [
        (INNER, 1.0029, 0, False),
        (INNER, 1.0031, 0, True),
        (INNER, 0.9971, 0, False),
        (INNER, 0.9969, 0, True),
        (OUTER, 0.9986, 0, False),
        (OUTER, 0.9984, 0, True),
        (INNER, 1.01, 0.020, True),  # the scale changes a roller's radius by 0.07
        (INNER, 1.01, 0.022, False),
    ],
)
def test_an_exact_copy_at_another_scale(form, scale, layer, held):
    assert bool(scale_doubt(form, Pose(0, 1, scale, layer, 0), 0.0)) == held


@pytest.mark.parametrize(("inwards", "held"), [(0, False), (4, False), (5, True), (9, True)])
def test_most_normals_must_point_out_of_the_metal(inwards, held):
    outward = np.exp(2j * np.pi * np.arange(9) / 9)
    tips, normals = 35.77 * outward, np.where(np.arange(9) < inwards, -outward, outward)
    assert bool(sign_doubt(Recognised(tips, INNER, Pose(0, 1, 1, 0, 0)), tips, normals)) == held
