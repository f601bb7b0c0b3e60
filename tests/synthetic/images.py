"""Backlit images of made rotors: exact cover of each pixel, then a lens's blur, dust and noise."""

import cv2
import numpy as np
from scipy.spatial import KDTree

DARK, BRIGHT = 0.08, 0.88


def ring(radius, count=1500, splines=0):
    angles = np.arange(count) * 2 * np.pi / count
    return radius * (1 + 0.05 * np.clip(3 * np.sin(splines * angles), -1, 1)) * np.exp(1j * angles)


def cover(loop, shape):
    """The part of each pixel that lies within a closed loop, given in pixels."""
    filled = np.zeros(shape, np.uint8)
    cv2.fillPoly(filled, [np.c_[loop.real, loop.imag].round().astype(np.int32)], 1)
    square = np.ones((5, 5), np.uint8)
    rows, columns = np.nonzero(cv2.dilate(filled, square) != cv2.erode(filled, square))
    closed = np.append(loop, loop[0])
    length = np.append(0, np.cumsum(np.abs(np.diff(closed))))
    dense = np.interp(np.arange(0, length[-1], 0.2), length, closed)
    along = np.roll(dense, -1) - np.roll(dense, 1)
    turning = np.sign(np.sum((loop.conj() * np.roll(loop, -1)).imag))
    nearest = KDTree(np.c_[dense.real, dense.imag]).query(np.c_[columns, rows])[1]
    inward = 1j * turning * np.exp(1j * np.angle(along[nearest]))
    depth = ((columns + 1j * rows - dense[nearest]) * inward.conj()).real
    # A straight edge across a square pixel: the sum of two uniform variables, integrated.
    a, b = np.maximum(np.abs(inward.real), 1e-3), np.maximum(np.abs(inward.imag), 1e-3)
    corners = ((1, 1), (1, -1), (-1, 1), (-1, -1))
    area = sum(i * j * np.maximum(depth + (i * a + j * b) / 2, 0) ** 2 for i, j in corners) / (
        2 * a * b
    )
    result = filled.astype(np.float32)
    result[rows, columns] = np.clip(area, 0, 1)
    return result


def light(loops, pixel, random, *, blur=1.0, vignette=0.0, dust=0, shape=None, lens=None):
    """Linear light. The first loop is the metal's outside, and the others are holes in it."""
    side = int(2.2 * np.abs(loops[0]).max() / pixel)
    shape = shape or (side, side)
    turn = np.exp(1j * random.uniform(0, 2 * np.pi))
    centre = complex(shape[1], shape[0]) / 2 + complex(*random.uniform(-0.02, 0.02, 2)) * side
    lens = lens or (lambda points: points.conj() / pixel + centre)
    placed = [lens(loop * turn) for loop in loops]
    metal = cover(placed[0], shape) - sum(cover(hole, shape) for hole in placed[1:])
    edge = np.concatenate(placed)
    for n in range(dust):
        at = random.choice(edge) if n % 2 else complex(*random.uniform(0, 1, 2) * shape[::-1])
        cv2.circle(metal, (int(at.real), int(at.imag)), int(random.integers(2, 6)), 1.0, -1)
    return shade(metal, blur, vignette)


def shade(metal, blur, vignette=0.0):
    y, x = (np.linspace(-1, 1, n, dtype=np.float32) for n in metal.shape)
    fall = 1 - vignette * (y[:, None] ** 2 + (x + 0.2) ** 2) / 2.44
    return (BRIGHT + (DARK - BRIGHT) * cv2.GaussianBlur(metal, (0, 0), blur)) * fall


def digitised(image, random, noise=2.0, bits=8):
    """`noise` is in steps of 8 bits."""
    noisy = image + noise / 255 * random.standard_normal(image.shape, dtype=np.float32)
    return (
        (np.clip(noisy, 0, 1) * (2**bits - 1)).round().astype(np.uint8 if bits == 8 else np.uint16)
    )


def loops_of(outline, rotor, splines=0):
    reach = np.abs(outline).max()
    return (
        [outline, ring(0.38 * reach, splines=splines)]
        if rotor == "inner"
        else [ring(1.2 * reach), outline]
    )


def encoded(pixels, suffix=".png"):
    return cv2.imencode(suffix, pixels, [cv2.IMWRITE_JPEG_QUALITY, 97] if suffix == ".jpg" else [])[
        1
    ].tobytes()


def target(pattern, columns, rows, pitch, lens, shape):
    """A chessboard with that many inner corners, or that many dots, centred on the origin."""
    dark = np.zeros(shape, np.float32)
    side = np.linspace(-0.5, 0.5, 20, endpoint=False)
    square = pitch * np.concatenate([(side - 0.5j) * 1j**n for n in range(4)])
    extra = pattern == "chessboard"
    for i in range(columns + extra):
        for j in range(rows + extra):
            if extra and (i + j) % 2:
                continue
            at = pitch * complex(i - (columns - 1 + extra) / 2, j - (rows - 1 + extra) / 2)
            loop = lens(at + (square if extra else ring(pitch / 4, 200)))
            x, y = int(loop.real.min()) - 4, int(loop.imag.min()) - 4
            patch = dark[y : int(loop.imag.max()) + 6, x : int(loop.real.max()) + 6]
            patch += cover(loop - complex(x, y), patch.shape)
    return shade(np.minimum(dark, 1), 1.0)
