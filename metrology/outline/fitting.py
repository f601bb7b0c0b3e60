"""Geometric least squares: the distances minimised are true distances to the curve."""

import numpy as np

from metrology.arrays import Floats, Points
from metrology.geometry.surface import nearest_circle


def robust_spread(values: Floats) -> float:
    """A standard deviation about zero that outliers do not move."""
    return 1.4826 * float(np.median(np.abs(values))) if values.size else 0.0


def fit_circle(points: Points) -> tuple[complex, float]:
    """Centre and radius of the circle that minimises Σ (|p − centre| − radius)².

    The method is Gauss–Newton, which halves any step that does not descend.

    >>> centre, radius = fit_circle(np.array([3 + 1j, 1 + 3j, -1 + 1j]))
    >>> round(centre.real, 9), round(centre.imag, 9), round(radius, 9)
    (1.0, 1.0, 2.0)
    """
    mean = complex(points.mean())
    near = points - mean
    # The algebraic fit is biased on short arcs, and serves only as the start.
    columns = np.c_[2 * near.real, 2 * near.imag, np.ones(len(near))]
    start = complex(*np.linalg.lstsq(columns, np.abs(near) ** 2)[0][:2])
    near = near - start
    radius = float(np.abs(near).mean()) or 1.0

    def left(shift: complex) -> tuple[Floats, Points, float]:
        surface = nearest_circle(near - shift, 1, 0, radius)
        distance = surface.distance(near - shift)
        return distance - distance.mean(), surface.normal, float(distance.mean())

    shift = 0j
    residual, normal, layer = left(shift)
    for _ in range(200):
        slope = normal - normal.mean()
        step = complex(*np.linalg.lstsq(np.c_[slope.real, slope.imag], residual)[0])
        while np.sum((tried := left(shift + step))[0] ** 2) > np.sum(residual**2) * (1 + 1e-9):
            if abs(step := step / 2) < 1e-13:
                break
        shift, (residual, normal, layer) = shift + step, tried
        if abs(step) < 1e-12:
            break
    return mean + start + shift, radius + layer
