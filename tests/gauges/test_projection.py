import math

import numpy as np
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from gauges.patented.shapes import GaugePart, Hole, X, Y, Z, box
from reports.toolroom.drawings.projection import FRONT, PLAN, View, project


def length(edges):
    return sum(
        abs(end - start) * (2 * math.atan(b) / math.sin(2 * math.atan(b)) if b else 1)
        for start, end, b in edges
    )


def area(loops):
    """Holes run clockwise, and so count as negative."""
    rings = [loop.points(0.01) for loop in loops]
    return sum((ring.conj() * np.roll(ring, -1)).imag.sum() / 2 for ring in rings)


BLOCK = GaugePart(
    "block",
    "",
    "",
    [box((0, 20), (-5, 5), (0, 10))],
    holes=[Hole(Z, 10, (0, 10), 4, counterbore=(6, 3))],
)


def test_a_counterbore_from_below_is_hidden_in_the_plan_and_in_the_front_view():
    plan, front = project([BLOCK], PLAN), project([BLOCK], FRONT)
    assert (length(plan.visible), length(plan.hidden)) == approx((60 + 4 * math.pi, 6 * math.pi))
    assert length(front.visible) == approx(60)
    assert length(front.hidden) == approx(2 * 7 + 2 * 3 + 6)


def test_a_section_hatches_the_metal_and_not_a_pin():
    pin = GaugePart("pin", "", "", Hole(Z, 10, (3, 14), 4).prisms(), whole=True)
    for view, metal in ((View(Y, 1, 0), 200 - 28 - 18), (View(X, 1, 10), 100 - 28 - 18)):
        faces = project([BLOCK, pin], view).cut_faces
        assert list(faces) == [0]
        assert area(faces[0]) == approx(metal)


@settings(max_examples=25)
@given(st.integers(0, 2**30))
def test_a_cut_face_has_the_area_that_shapely_finds(seed):
    random, z = np.random.default_rng(seed), (0, 5)
    boxes = [box(*random.integers(0, 8, (2, 1)) + np.array([0, 5]), z) for _ in range(4)]
    holes = [Hole(Z, complex(*random.uniform(0, 12, 2)), z, random.uniform(1, 6)) for _ in range(3)]
    flat = [shapely.box(*prism.outline.bounds()) for prism in boxes]
    drilled = [shapely.Point(h.at.real, h.at.imag).buffer(h.diameter / 2, 256) for h in holes]
    expected = shapely.union_all(flat[:3]) - shapely.union_all([flat[3], *drilled])
    faces = project([GaugePart("", "", "", boxes[:3], boxes[3:], holes)], View(Z, -1, 2)).cut_faces
    assert area(faces.get(0, [])) == approx(expected.area, abs=0.01)
