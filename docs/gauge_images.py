"""Draws the manual's picture of the two gauges from their solids. It needs the extra `cad`."""

from pathlib import Path

import numpy as np
from PIL import Image

from gauges.patented.layout import Layout
from gauges.patented.mechanism import Mechanism
from gauges.patented.solids import solid
from rotorqc.design_file import load_design

OUT = Path(__file__).parent / "images"
DESIGN = "prg22-9-10"
STEEL, DARK = (196, 202, 208), (88, 92, 98)
COLOURS = {
    "head": (214, 84, 72),
    "base": (214, 84, 72),
    "stop pin": (214, 84, 72),
    "master": (104, 156, 214),
    "guide": (140, 150, 160),
    "handle": (232, 170, 70),
    "latch": (232, 170, 70),
    "indicator": (236, 236, 230),
}
PIXELS_PER_MM = 7
TOWARDS_EYE = np.array([-0.36, -0.66, 0.66]) / np.linalg.norm([-0.36, -0.66, 0.66])
LIGHT = np.array([-0.25, -0.45, 0.86])


def triangles(mechanism):
    """Each triangle's corners (right, down, towards the eye) in pixels, its colour and its part."""
    right = np.cross([0, 0, 1], TOWARDS_EYE)
    right /= np.linalg.norm(right)
    axes = PIXELS_PER_MM * np.array([right, np.cross(right, TOWARDS_EYE), TOWARDS_EYE])
    for number, part in enumerate([*mechanism.assembled, mechanism.rotors[0]], 1):
        vertices, faces = solid(part).tessellate(0.05, 0.15)
        corners = np.array([tuple(vertex) for vertex in vertices])[np.array(faces)]
        colour = np.array(COLOURS.get(part.key, DARK if part.whole else STEEL))
        for triangle in corners:
            normal = np.cross(triangle[1] - triangle[0], triangle[2] - triangle[0])
            if normal @ TOWARDS_EYE > 1e-9:
                light = 0.6 + 0.42 * normal @ LIGHT / np.linalg.norm(normal)
                yield triangle @ axes.T, np.minimum(colour * light, 255), number


def render(mechanism):
    """A shaded view through a depth buffer, with a dark line wherever the depth has a step."""
    found = list(triangles(mechanism))
    points = np.concatenate([corners for corners, _, _ in found])
    low = points.min(axis=0) - 20
    width, height, _ = np.ceil(points.max(axis=0) - low + 20).astype(int)
    picture = np.full((height, width, 3), 255.0)
    depth, parts = np.zeros((height, width)), np.zeros((height, width), dtype=int)
    for corners, colour, number in found:
        corners = corners - low
        (left, top), (right, bottom) = corners[:, :2].min(0), corners[:, :2].max(0) + 1
        area = np.s_[int(top) : int(bottom), int(left) : int(right)]
        y, x = np.mgrid[area]
        weights = np.stack([x, y, np.ones_like(x)], -1) @ np.linalg.pinv(
            np.c_[corners[:, :2], [1, 1, 1]]
        )
        here = weights @ corners[:, 2]
        nearer = (weights.min(axis=-1) > -1e-9) & (here > depth[area])
        depth[area][nearer], picture[area][nearer], parts[area][nearer] = (
            here[nearer],
            colour,
            number,
        )
    for axis in (0, 1):
        step = np.abs(depth - np.roll(depth, 1, axis)) > PIXELS_PER_MM
        picture[step | (parts != np.roll(parts, 1, axis))] *= 0.3
    return Image.fromarray(picture.astype(np.uint8))


def save(image, name, width):
    image.thumbnail((width, width), Image.Resampling.LANCZOS)
    image.quantize(128).save(OUT / name, optimize=True)


def make():
    """Both gauges, closed on their masters."""
    design = load_design(DESIGN)
    views = [
        render(Mechanism.of(Layout.of(design, rotor, "patent"))) for rotor in ("inner", "outer")
    ]
    both = Image.new("RGB", (sum(v.width for v in views), max(v.height for v in views)), "white")
    both.paste(views[0])
    both.paste(views[1], (views[0].width, 0))
    save(both, "gauge.png", 1300)
