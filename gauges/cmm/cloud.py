"""Points in space as flat outlines: one for each height at which the rotor was scanned."""

from collections.abc import Sequence

import numpy as np

from gauges.cmm.figures import Outlines
from metrology.arrays import Floats, Ints, Points
from metrology.errors import InputError
from metrology.message import Message, counted
from metrology.outline.fitting import fit_circle
from metrology.outline.lobes import lobes_of

_LEVEL_DEG = 0.2  # a tilt that shortens П by 0.4 µm
_HEIGHT_STEP_MM = 0.2  # points further apart than this in z belong to different heights
_MOST_HEIGHTS = 100
_FLAT = 0.02  # of the outline's width


def plane_axes(points: Floats) -> list[int]:
    """The rows of `points` (x, y, z) that lie across the rotor, and then the one along its axis."""
    spans = np.ptp(points, axis=1)
    flat = int(spans.argmin())
    if spans[flat] <= _FLAT * spans.max():
        return [(flat + 1) % 3, (flat + 2) % 3, flat]
    # A rotor is about as wide in one direction as in the other.
    ways = ([0, 1, 2], [1, 2, 0], [2, 0, 1])
    for way in ways:
        if 0.8 < spans[way[0]] / spans[way[1]] < 1.25:
            return way
    raise InputError(
        Message(
            "the points do not lie in a plane of the axes. Align z with the rotor's axis, and "
            "head the columns x, y, z."
        )
    )


def outlines_of(points: Floats, unit: float, notes: Sequence[str] = ()) -> Outlines:
    """`points` has the rows x, y and z in mm, with z along the rotor's axis."""
    flat, z = points[0] + 1j * points[1], points[2]
    steps = _by_steps(z)
    whole = [group for group in steps if _is_toothed(flat[group])] if len(steps) > 1 else []
    for group in whole or [np.arange(len(z))]:
        _check_level(points[:, group])
    if not whole and np.ptp(z) > 5 * _HEIGHT_STEP_MM:
        # A spiral scan has no steps. Each third of it may still go all round.
        steps = np.array_split(np.argsort(z), 3)
        whole = steps if all(_is_toothed(flat[group]) for group in steps) else []
        if not whole:
            mixed = Message(
                "the points lie at heights from {low:.1f} to {high:.1f} mm, and no height goes all "
                "round. They were taken as one outline, so a taper would not show",
                low=z.min(),
                high=z.max(),
            )
            notes = [*notes, mixed]
    if not whole:
        return Outlines(_rings(flat), unit, notes)
    if left_out := len(z) - sum(map(len, whole)):
        partial = counted(
            "{n} point was left out, because no whole toothed outline lies at its height",
            "{n} points were left out, because no whole toothed outline lies at their heights",
            n=left_out,
        )
        notes = [*notes, partial]
    heights = {round(float(np.median(z[group])), 4): _rings(flat[group]) for group in whole}
    first = next(iter(heights.values()))
    return Outlines(first, unit, notes, heights=heights if len(heights) > 1 else {})


def _by_steps(z: Floats) -> list[Ints]:
    order = np.argsort(z)
    groups = np.split(order, np.flatnonzero(np.diff(z[order]) > _HEIGHT_STEP_MM) + 1)
    if sum(len(group) >= 30 for group in groups) > _MOST_HEIGHTS:
        raise InputError(
            Message("the scan has over {limit} heights. Export fewer of them.", limit=_MOST_HEIGHTS)
        )
    return groups


def _is_toothed(points: Points) -> bool:
    """Whether some ring of the points has teeth, and no gap as wide as a tooth."""
    for ring in _rings(points) if len(points) >= 12 else ():
        if lobes := lobes_of(ring):
            angles = np.sort(np.angle(ring - lobes.centre))
            if np.diff(angles, append=angles[0] + 2 * np.pi).max() < 2 * np.pi / lobes.count:
                return True
    return False


def _check_level(points: Floats) -> None:
    centred = points - points.mean(axis=1, keepdims=True)
    spread, axes = np.linalg.eigh(centred @ centred.T)
    tilt = float(np.degrees(np.arccos(min(1, abs(axes[2, 0])))))
    if tilt > _LEVEL_DEG and spread[0] < 0.1 * np.sum(centred[2] ** 2):
        raise InputError(
            Message(
                "the points lie in a plane tilted by {tilt:.1f}°, so either the rotor or the scan "
                "was not level. Align z with the rotor's axis, and export them again.",
                tilt=tilt,
            )
        )


def _rings(points: Points) -> list[Points]:
    """Split off a bore or a rim, which stands clear of the teeth in radius."""
    points = np.unique(points)
    if len(points) < 12:
        return [points]
    radius = np.abs(points - fit_circle(points[:: len(points) // 500 + 1])[0])
    order = np.argsort(radius)
    breaks = np.flatnonzero(np.diff(radius[order]) > 0.1 * np.median(radius)) + 1
    return [points[np.sort(ring)] for ring in np.split(order, breaks)]
