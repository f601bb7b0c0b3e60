"""A micrometer on made rotors, and made trochoids. It shares no code with the product."""

import numpy as np
from scipy.optimize import brentq

from tests.synthetic import rotors

COLUMNS = ("over_tips", "over_pins", "between_rollers", "roller_diameter")


def _places(count):
    return range(count if count % 2 else count // 2)


def _across(part, first, second):
    return abs(part.centres[first] - part.centres[second % len(part.radii)])


def _pin(teeth, k, radius):
    """The centre of a pin on teeth k and k + 1, where two circles cross."""
    (a, b), (ra, rb) = (
        np.take(each, [k, k + 1], mode="wrap") for each in (teeth.centres, teeth.radii)
    )
    along = ((ra + radius) ** 2 - (rb + radius) ** 2 + abs(b - a) ** 2) / (2 * abs(b - a))
    return a + (b - a) / abs(b - a) * (along - 1j * np.sqrt((ra + radius) ** 2 - along**2))


def of_teeth(teeth, pin):
    z, radii = len(teeth.radii), teeth.radii
    tips = [_across(teeth, k, k + z // 2) + radii[k] + radii[(k + z // 2) % z] for k in _places(z)]
    if z % 2:
        far = [(k + (z + 1) // 2) % z for k in range(z)]
        pins = [
            abs(_pin(teeth, k, pin / 2) - teeth.centres[n]) + pin / 2 + radii[n]
            for k, n in enumerate(far)
        ]
    else:
        pins = [
            abs(_pin(teeth, k, pin / 2) - _pin(teeth, k + z // 2, pin / 2)) + pin
            for k in _places(z)
        ]
    return {"over_tips": tips, "over_pins": pins}


def of_rollers(ring):
    z, radii = len(ring.radii), ring.radii
    between = [
        _across(ring, j, j + z // 2) - radii[j] - radii[(j + z // 2) % z] for j in _places(z)
    ]
    return {"between_rollers": between, "roller_diameter": list(2 * radii)}


class MadeTrochoid:
    """The curve of `rotors.trochoid` with `offset` off it, and waves on it: {order: mm}."""

    def __init__(self, z1, e, R2, r2, offset, waves=()):
        self.z1, self.ring = z1, (R2, r2)
        curve = rotors.trochoid(z1, e, R2, r2 + offset, 1500 * z1) * np.exp(-1j * np.pi / z1)
        along = np.roll(curve, -1) - np.roll(curve, 1)
        metal = sum(
            (size * np.exp(1j * n * np.angle(curve))).real for n, size in dict(waves).items()
        )
        self.points = curve - 1j * along / np.abs(along) * metal

    def _to(self, point):
        return np.abs(self.points - point).min()

    def _width(self, angle, *pins):
        """Flat anvils, on the rotor or on the pins (centre, radius)."""
        x = (self.points * np.exp(-1j * angle)).real
        ends = [(at * np.exp(-1j * angle)).real + side * r for at, r in pins for side in (-1, 1)]
        return max([x.max(), *ends]) - min([x.min(), *ends])

    def _pin(self, k, radius):
        way = np.exp(1j * np.pi * (2 * k + 1) / self.z1)
        root = np.abs(self.points).min()
        return way * brentq(
            lambda at: self._to(at * way) - radius, root + radius / 2, 3 * root
        ), radius

    def by_hand(self, pin):
        z, turn = self.z1, 2 * np.pi / self.z1
        tips = [self._width(turn * k + np.pi * (z // 2) / z - np.pi / 2) for k in _places(z)]
        opposite = [0] if z % 2 else [0, z // 2]
        pins = [
            self._width(turn * (k + 0.5), *(self._pin(k + n, pin / 2) for n in opposite))
            for k in _places(z)
        ]
        return {"over_tips": tips, "over_pins": pins}

    def gap(self, k, rollers=None, j=0):
        """Seat tooth k between rollers j and j + 1, by sliding it sideways and forwards."""
        z2 = self.z1 + 1
        rollers = rollers or rotors.circles(z2, *self.ring)
        chosen = [j, j + 1, j + (z2 + 1) // 2, j + z2 // 2 + 1]
        centres, radii = (
            np.take(each, chosen, mode="wrap") for each in (rollers.centres, rollers.radii)
        )
        axis = centres[:2].mean() - centres[2:].mean()
        centres = centres * abs(axis) / axis * np.exp(2j * np.pi * k / self.z1)
        forwards = np.exp(2j * np.pi * k / self.z1)
        shift = forwards * (np.abs(self.points).max() - self.ring[0] + self.ring[1])
        for _ in range(6):
            nearest = [self.points[np.abs(self.points - c + shift).argmin()] for c in centres[:2]]
            arms = centres[:2] - shift - nearest
            normals = np.column_stack([arms.real, arms.imag]) / np.abs(arms)[:, None]
            shift += complex(*np.linalg.solve(normals, np.abs(arms) - radii[:2]))
        return min(self._to(c - shift) - r for c, r in zip(centres[2:], radii[2:], strict=True))


def sheet(readings, decimals=4):
    """`readings` maps each serial to its readings by size. The sheet has a row for each."""
    rows = [
        ",".join(
            [serial, *(f"{value:.{decimals}f}" if column == name else "" for column in COLUMNS)]
        )
        for serial, sizes in readings.items()
        for name, values in sizes.items()
        for value in values
    ]
    return "\n".join([",".join(["serial", *COLUMNS]), *rows]) + "\n"
