"""Load sharing in planetary gearing, after Plekhanov and others (2017), for steel gears."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from metrology.arrays import Floats

_YOUNG_MPA = 210_000.0
_SHEAR_MPA = _YOUNG_MPA / 2.6
_MESH_STIFFNESS_MPA = 0.075 * _YOUNG_MPA  # N for each mm of face and each mm of approach
_DENSITY_KG_M3 = 7850.0


def pin_lags(errors: Sequence[float]) -> Floats:
    """How far each pin lags once a floating sun rests on the three foremost planets.

    `errors` run along the pins' circle, positive towards the load. The sun's turn and shift take
    up a constant and a first harmonic.
    """
    angles = 2 * np.pi * np.arange(len(errors)) / len(errors)
    plane, values = np.c_[np.ones(len(errors)), np.cos(angles), np.sin(angles)], np.array(errors)
    rests = (
        plane @ np.linalg.solve(plane[three], values[three]) - values
        for three in map(list, itertools.combinations(range(len(errors)), 3))
    )
    return np.asarray(
        np.maximum(min((lags for lags in rests if lags.min() > -1e-12), key=np.sum), 0)
    )


def planet_sharing(
    *,
    planets: int,
    total_lag: float,
    force_n: float,
    face_width: float,
    compliance_mm_n: float,
    angle: float,
) -> float:
    """(1): K = 1 + ΣΔ c b cos α / (n F (1 + c b δ cos² α)), with F the mean normal force."""
    stiffness = _MESH_STIFFNESS_MPA * face_width
    give = 1 + stiffness * compliance_mm_n * math.cos(angle) ** 2
    return 1 + total_lag * stiffness * math.cos(angle) / (planets * force_n * give)


def row_loads(
    *, rows: int, planets: int, width_ratio: float, web_ratio: float, angle: float
) -> Floats:
    """(6) and (7): each row's load against the mean, as the sun twists. The first is K.

    `width_ratio` is the sun's whole width over its diameter; `web_ratio` a web's over a face's.
    """
    face = width_ratio / (rows + web_ratio * (rows - 1))  # for a sun of unit diameter
    twist = (
        0.5
        * _MESH_STIFFNESS_MPA
        * (math.cos(angle) / 2) ** 2
        * face
        * planets
        / (_SHEAR_MPA * math.pi / 32)
    )
    row = np.arange(rows)
    # Between rows 1 and i the sun carries the torque of row k over min(i, k) − 1 steps.
    matrix = -twist * face * (1 + web_ratio) * np.minimum.outer(row, row)
    matrix += (1 - twist * face / 8) * (np.eye(rows)[0] - np.eye(rows))
    matrix[0] = 1
    return np.linalg.solve(matrix, rows * np.eye(rows)[0]).astype(float)


def mass_per_torque(
    *,
    ratio: float,
    planets: int,
    sharing: float,
    contact_stress_mpa: float,
    angle: float,
    rim: float = 0.2,
    web: float = 0.6,
) -> float:
    """(9), in kg for each N·m of output, where contact stress limits the load."""
    planet = 0.5 * ratio - 1
    bulk = 1 + planets * planet**2 + 4 * rim * (ratio - 1) + web * (ratio - 1) ** 2
    strength = (
        (contact_stress_mpa / 0.418) ** 2
        * 1e6
        * planets
        * planet
        * math.sin(angle)
        * math.cos(angle)
    )
    return 0.5 * _DENSITY_KG_M3 * sharing * _YOUNG_MPA * bulk / strength


def wave_area(*, largest_mm2: float, least_mm2: float, waves: int) -> float:
    """The useful area of a wave machine for one turn (Gorbunov and Smirnov, 2017)."""
    return (largest_mm2 - least_mm2) * waves**2
