"""Calibrating on a chessboard or a grid of dots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import cv2
import numpy as np

from gauges.camera.calibration import Calibration, project
from gauges.camera.image import Picture
from gauges.camera.silhouette import polygon
from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.message import Message

_LONGEST = 1600  # pixels of the copy that is searched
_WORST_FIT = 1.5  # px rms
_UNEVEN_STEP = 0.4  # the part by which two steps in a line of marks may differ
_MARK_WORDS = {"chessboard": Message("inner corners of a chessboard"), "dots": Message("dots")}


@dataclass(frozen=True)
class Target:
    """`columns` and `rows` count the inner corners of a chessboard, or the dots."""

    pattern: Literal["chessboard", "dots"]
    columns: int
    rows: int
    pitch: float

    def grid(self) -> Points:
        """The true places of the marks, in mm, row by row."""
        return np.asarray(
            self.pitch * np.add.outer(1j * np.arange(self.rows), np.arange(self.columns)).ravel()
        )


@dataclass(frozen=True, eq=False)
class TargetView:
    """The marks of a target in one image, in pixels, row by row."""

    marks: Points
    size: tuple[int, int]
    orientation: int


def find_marks(picture: Picture, target: Target) -> TargetView:
    """Find the corners or the dots of a target, each to a small part of a pixel."""
    small, factor = picture.reduced(_LONGEST)
    small = np.asarray(small * (255 / max(int(small.max()), 1)), dtype=np.uint8)
    shape = (target.columns, target.rows)
    if target.pattern == "chessboard":
        has_grid, marks = cv2.findChessboardCorners(small, shape)
        if not has_grid:
            has_grid, marks = cv2.findChessboardCornersSB(small, shape)
    else:
        settings = cv2.SimpleBlobDetector.Params()
        settings.maxArea = small.size / (target.columns * target.rows)
        for shade in (small, 255 - small):
            has_grid, marks = cv2.findCirclesGrid(
                shade,
                shape,
                None,
                cv2.CALIB_CB_SYMMETRIC_GRID,
                cv2.SimpleBlobDetector.create(settings),
            )
            if has_grid:
                break
    if not has_grid:
        raise InputError(
            Message(
                "no grid of {columns} × {rows} {marks} was found. Check --grid and --pattern, and "
                "that the whole target is in view with a margin.",
                columns=target.columns,
                rows=target.rows,
                marks=_MARK_WORDS[target.pattern],
            )
        )
    rough = (marks.reshape(-1, 2) @ (1, 1j) + (0.5 + 0.5j)) * factor - (0.5 + 0.5j)
    rows = rough.reshape(target.rows, target.columns)
    _check_regular(rows)
    spacing = min(float(np.abs(np.diff(rows, axis=axis)).min()) for axis in (0, 1))
    locate = _corner if target.pattern == "chessboard" else _dot
    with np.errstate(divide="ignore", invalid="ignore"):
        exact = np.array([locate(picture, mark, spacing) for mark in rough])
    if (lost := ~(np.abs(exact - rough) < spacing / 2)).any():
        raise _bad_mark(rough[lost][0])
    return TargetView(exact, picture.size, picture.orientation)


def _check_regular(rows: Points) -> None:
    """Where a mark is hidden, the search puts a neighbour in its place."""
    for lines in (rows, rows.T):
        steps = np.diff(lines, axis=1)
        change = np.abs(np.diff(steps, axis=1)) - _UNEVEN_STEP * np.abs(steps[:, 1:])
        if change.max() >= 0:
            raise _bad_mark(lines[:, 1:-1].ravel()[change.argmax()])


def _bad_mark(near: complex) -> InputError:
    return InputError(
        Message(
            "a mark of the target is hidden, dirty or cut off near the pixel ({x:.0f}, {y:.0f}). "
            "Clean or move the target, or give a smaller --grid.",
            x=near.real,
            y=near.imag,
        )
    )


def _around(picture: Picture, mark: complex, half: int) -> tuple[Floats, Points]:
    """The light on a square of whole pixels about a mark, and those pixels."""
    steps = np.arange(-half, half + 1)
    pixels = np.add.outer(1j * steps, steps) + complex(round(mark.real), round(mark.imag))
    return picture.sample(pixels), pixels


def _corner(picture: Picture, mark: complex, spacing: float) -> complex:
    """The point about which the light is symmetric under a half turn, as it is round a corner."""
    half = float(np.clip(0.3 * spacing, 3, 30))
    steps = np.linspace(-half, half, 2 * int(half) + 1)
    arms = np.add.outer(1j * steps, steps).ravel()
    arms = arms[(np.abs(arms) <= half) & (arms.imag >= 0)]

    def asymmetry(centre: complex) -> Floats:
        return picture.sample(centre + arms) - picture.sample(centre - arms)

    for _ in range(8):
        slopes = [asymmetry(mark + way / 2) - asymmetry(mark - way / 2) for way in (1, 1j)]
        # The last two columns take up a gradient of the lighting.
        columns = np.array([*slopes, arms.real, arms.imag]).T
        step = complex(*np.linalg.lstsq(columns, asymmetry(mark))[0][:2])
        mark -= step / max(1, abs(step))
        if abs(step) < 1e-3:
            break
    return mark


def _dot(picture: Picture, mark: complex, spacing: float) -> complex:
    """The centroid of a dot's cover, against a plane fitted to the ground around it."""
    light, pixels = _around(picture, mark, int(spacing / 2))
    away = pixels - mark
    ring = (np.abs(away) > 0.42 * spacing) & (np.abs(away) < 0.5 * spacing)
    plane = np.stack([np.ones(away.shape), away.real, away.imag], axis=-1)
    ratio = light / (plane @ np.linalg.lstsq(plane[ring], light[ring])[0]) - 1
    cover = (
        np.clip(ratio / np.median(ratio[np.abs(away) < max(1.5, 0.05 * spacing)]), 0.2, 0.8) - 0.2
    )
    cover[np.abs(away) > 0.45 * spacing] = 0
    return complex(np.sum(cover * pixels) / cover.sum())


def calibrate(
    views: Sequence[TargetView], target: Target, scale_uncertainty: float | None
) -> tuple[Calibration, float]:
    """The calibration, and the rms misfit of all views in pixels.

    The first view lies in the measuring plane. Any others, tilted as one likes, refine the lens.
    """
    from scipy.optimize import least_squares

    first, grid = views[0], target.grid()
    if any((view.size, view.orientation) != (first.size, first.orientation) for view in views):
        raise InputError(
            Message(
                "the images differ in size or rotation. Take them all with one camera, held one "
                "way."
            )
        )
    middle, radius = np.array(first.size) / 2 - 0.5, float(np.hypot(*first.size)) / 2
    terms = 3 if len(views) > 2 else 2 if len(grid) >= 40 else 1

    def lens(v: Floats) -> Calibration:
        centre = tuple((middle + radius * v[:2]).tolist())
        return Calibration((), centre, radius, tuple(v[2:].tolist()))

    def misfits(v: Floats) -> Floats:
        left = []
        for view in views:
            straight = lens(v).straightened(view.marks)
            stretch = np.ptp(np.abs(view.marks - view.marks[0])) / np.ptp(
                np.abs(straight - straight[0])
            )
            left.append((project(_homography(grid, straight), grid) - straight) * stretch)
        # The pull on the centre decides only where the lens is too good to show one.
        return np.concatenate([np.concatenate(left).view(float), v[:2]])

    best = least_squares(misfits, np.zeros(2 + terms), diff_step=[1e-4] * (2 + terms), x_scale=0.1)
    rms = float(np.sqrt(np.sum(best.fun[:-2] ** 2) / (len(views) * len(grid))))
    if rms > _WORST_FIT:
        raise InputError(
            Message(
                "the target fits no lens: {rms:.1f} px rms is left. Use a flat target, in focus.",
                rms=rms,
            )
        )
    straight = lens(best.x).straightened(first.marks)
    matrix = _homography(straight, grid)
    residual = float(np.sqrt(np.mean(np.abs(project(matrix, straight) - grid) ** 2)))
    hull = cv2.convexHull(polygon(first.marks))
    calibration = replace(
        lens(best.x),
        homography=tuple(_upright(matrix, complex(straight.mean())).ravel().tolist()),
        scale_uncertainty=scale_uncertainty,
        residual=residual,
        image_size=first.size,
        orientation=first.orientation,
        covered=tuple(hull.ravel().astype(float).round(1).tolist()),
    )
    return calibration, rms


def _homography(source: Points, to: Points) -> Floats:
    """Least squares in double precision; OpenCV's rounds its points to single."""
    x, y, one = source.real, source.imag, np.ones(len(source))
    weight, zero = one, np.zeros((len(source), 3))
    for _ in range(3):  # reweighted, which turns the algebraic error into a distance
        rows = np.r_[
            np.c_[x, y, one, zero, -x * to.real, -y * to.real],
            np.c_[zero, x, y, one, -x * to.imag, -y * to.imag],
        ]
        both = np.tile(weight, 2)
        solved = np.linalg.lstsq(rows * both[:, None], np.r_[to.real, to.imag] * both)[0]
        weight = 1 / (solved[6] * x + solved[7] * y + 1)
    return np.append(solved, 1).reshape(3, 3)


def _upright(matrix: Floats, at: complex) -> Floats:
    """Turn the target's axes to the picture's, whichever corner the detector began at."""
    here, across, down = project(matrix, at + np.array([0, 1e-3, 1e-3j]))
    x = (across - here) / abs(across - here)
    y = 1j * x * -np.sign(((across - here).conjugate() * (down - here)).imag)
    return np.asarray(np.array([[x.real, x.imag, 0], [y.real, y.imag, 0], [0, 0, 1]]) @ matrix)
