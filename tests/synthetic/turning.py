"""The running clearance of rotors made of circles, by SciPy. It shares no code with the product."""

import numpy as np
from scipy.optimize import minimize, minimize_scalar


def clearance_at(teeth, rollers, eccentricity, angle):
    """The largest gap all round that any place of the inner rotor leaves, at one orbit angle.

    The problem is not convex. Where the rotor is nearly free in one direction, rounding decides
    whether a free search leaps to a worse summit far away. So each search stays in a small box,
    and the box follows the rotor for as long as that widens the gap.
    """
    z1 = len(teeth.radii)
    beta = np.pi / (z1 + 1)
    apart = rollers.centres[:, None] - teeth.centres * np.exp(1j * (beta - angle / z1))
    radii = rollers.radii[:, None] + teeth.radii
    start = eccentricity * np.exp(1j * (angle + beta))
    near = np.abs(apart - start) < 1.5 * radii
    apart, radii = apart[near], radii[near]

    def spare(v):
        return np.abs(apart - complex(v[0], v[1])) - radii - v[2]

    def slopes(v):
        way = np.exp(1j * np.angle(apart - complex(v[0], v[1])))
        return -np.c_[way.real, way.imag, np.ones(len(way))]

    reach = 0.02 * radii.min()
    place, gap = np.array([start.real, start.imag]), spare([start.real, start.imag, 0]).min()
    while True:
        step = minimize(
            lambda v: -v[2],
            [*place, gap - 0.1],
            jac=lambda v: np.array([0, 0, -1.0]),
            bounds=[*((x - reach, x + reach) for x in place), (None, None)],
            constraints={"type": "ineq", "fun": spare, "jac": slopes},
            tol=1e-12,
        ).x[:2]
        wider = spare([*step, 0]).min()
        if wider < gap + 1e-10 or np.abs(step - place).max() < 0.99 * reach:
            return max(gap, wider)
        place, gap = step, wider


def running_clearance(teeth, rollers, eccentricity, *, steps=1, poses=24):
    """Twice the least clearance through some steps. A whole turn is z1·z2 steps."""

    def at(angle):
        return clearance_at(teeth, rollers, eccentricity, angle)

    spacing = 2 * np.pi / len(rollers.radii) / poses
    angles = spacing * np.arange(steps * poses + 1)
    values = [at(angle) for angle in angles]
    closer = [
        minimize_scalar(at, bounds=(angle - spacing, angle + spacing)).fun
        for angle in angles[np.argsort(values)[: 3 + steps // 4]]
    ]
    return 2 * min(*values, *closer)
