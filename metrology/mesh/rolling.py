"""The gaps through an orbit, and whether the set turns at all.

At the orbit angle ψ the inner rotor's centre lies at e·e^{i(ψ + β)} and it has turned by −ψ/z1.
At ψ = 0, tooth 1 is seated between rollers 1 and 2.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Points
from metrology.geometry.rotor_set import RotorSet

_BINDS_BELOW = -1e-6  # mm


def orbit(rotors: RotorSet, angles: Floats) -> tuple[Points, Points]:
    """The inner rotor's centre and turn at each orbit angle."""
    start = rotors.outer.half_pitch
    centre = rotors.eccentricity * np.exp(1j * (angles + start))
    return centre, np.exp(1j * (start - angles / rotors.inner.teeth))


def gaps_at(rotors: RotorSet, centre: Points, turn: Points) -> tuple[Floats, Points]:
    """The gap at every roller, and the direction in which it opens. Shape (poses, z2)."""
    rollers = (rotors.outer.centres() - centre[:, None]) / turn[:, None]
    surface = rotors.inner.nearest(rollers)
    return surface.distance(rollers) - rotors.outer.roller_radius, surface.normal * turn[:, None]


@dataclass(frozen=True, eq=False)
class Rolling:
    """`gaps` are for an orbit at the seated eccentricity. Nothing holds a rotor to that, so
    `clearance` is the least gap once it has moved to its freest place, at each of `moments`."""

    angles: Floats
    gaps: Floats
    moments: Floats
    clearance: Floats

    @property
    def binds(self) -> bool:
        return bool(self.clearance.min() < _BINDS_BELOW)

    @property
    def tightest(self) -> tuple[float, float]:
        """The orbit angle, and the clearance there."""
        return float(self.moments[self.clearance.argmin()]), float(self.clearance.min())


def rolling(rotors: RotorSet) -> Rolling:
    angles = np.linspace(0, 2 * np.pi, 24 * rotors.outer.teeth + 1)
    # The mesh repeats, but for the numbering, each time that the next tooth reaches its pocket.
    moments = np.linspace(0, 2 * rotors.outer.half_pitch, 41)
    centre, turn = orbit(rotors, moments)
    for _ in range(3):
        gaps, normals = gaps_at(rotors, centre, turn)
        clearance, step = _freest(gaps, normals)
        centre = centre + step / np.maximum(1, np.abs(step) / (0.03 * rotors.outer.roller_radius))
    return Rolling(angles, gaps_at(rotors, *orbit(rotors, angles))[0], moments, clearance)


def _freest(gaps: Floats, normals: Points) -> tuple[Floats, Points]:
    """Maximise t with gap − normal·step ≥ t at every roller. By duality, t is the least weighted
    mean gap of any three rollers whose normals, so weighted, cancel."""
    triples = np.array(list(itertools.combinations(range(gaps.shape[1]), 3)))
    n, g = normals[:, triples], gaps[:, triples]
    weight = (np.roll(n, -1, axis=-1).conj() * np.roll(n, -2, axis=-1)).imag
    total = weight.sum(axis=-1, keepdims=True)
    weight = weight / np.where(np.abs(total) > 1e-9, total, np.nan)
    mean = np.where((weight >= -1e-12).all(axis=-1), (weight * g).sum(axis=-1), np.inf)
    best = np.arange(len(gaps)), mean.argmin(axis=1)
    matrix = np.stack([n[best].real, n[best].imag, np.ones(g[best].shape)], axis=-1)
    x, y, _ = (np.linalg.pinv(matrix) @ g[best][..., None])[..., 0].T
    return mean[best], x + 1j * y
