"""Load sharing in planetary gearing, after Plekhanov and others (2017), for steel gears."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message

_YOUNG_MPA = 210_000.0
_SHEAR_MPA = _YOUNG_MPA / 2.6
_MESH_STIFFNESS_MPA = 0.075 * _YOUNG_MPA  # N for each mm of face and each mm of approach
_DENSITY_KG_M3 = 7850.0


def pin_lags(errors: Sequence[float]) -> Floats:
    """How far each pin lags, in mm, once a floating sun rests on the three foremost planets.

    `errors` are in mm along the pins' circle, positive towards the load. By turning and shifting,
    the sun removes the part a + b cos θ + c sin θ of them, where θ is a pin's angle.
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
    """The load-sharing factor K, the largest load of a planet divided by the mean, by (1):

        K = 1 + ΣΔ c b cos α / (n F (1 + c b δ cos² α))

    ΣΔ is the total lag and b the face width, in mm. F is the mean normal force, δ the compliance,
    c the mesh stiffness, n the number of planets, and α the pressure angle in radians.
    """
    stiffness = _MESH_STIFFNESS_MPA * face_width
    softening = 1 + stiffness * compliance_mm_n * math.cos(angle) ** 2
    return 1 + total_lag * stiffness * math.cos(angle) / (planets * force_n * softening)


def row_loads(
    *, rows: int, planets: int, width_ratio: float, web_ratio: float, angle: float
) -> Floats:
    """Each row's load divided by the mean as the sun twists, by (6) and (7). The first is K.

    `width_ratio` is the sun's whole width divided by its diameter. `web_ratio` is the thickness of
    a carrier web divided by a face width. `angle` is the pressure angle in radians.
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
    loads = np.linalg.solve(matrix, rows * np.eye(rows)[0]).astype(float)
    if loads.min() < 0:
        raise InputError(
            Message("A row would lose contact, which the model does not cover. Shorten the sun.")
        )
    return loads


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
    """The mass in kg for each N·m of output, where the contact stress σ limits the load, by (9):

        m = ρ K E (1 + n p² + 4 rim (i − 1) + web (i − 1)²) / (2 (σ/0.418)² n p sin α cos α)

    i is the gear ratio, and p = i/2 − 1 is a planet's diameter divided by the sun's. n is the
    number of planets, K the load-sharing factor, and α the pressure angle in radians.
    """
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
    """A wave machine's useful area in a turn: (S_max − S_min) n², by Gorbunov and Smirnov."""
    return (largest_mm2 - least_mm2) * waves**2
