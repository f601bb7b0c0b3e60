"""Rotors of independent geometry, measured by hand, against their true mean П."""

from functools import cache

import numpy as np

from metrology.measurement.estimate import estimate
from tests.synthetic import by_hand, rotors
from tests.synthetic.parts import design_of
from tests.synthetic.rotors import PRG_9, PRG_15, ROUND_6, Sizes

DESIGNS = {
    "9/10": PRG_9,
    "15/16": PRG_15,
    "6/7": ROUND_6,
    "9/10 at 1.5 times the size": PRG_9.scaled(1.5),
    "trochoid 6/7": (6, 3.0, 36.0, 8.0),
    "trochoid 5/6": (5, 2.5, 25.0, 6.0),
    "trochoid 8/9": (8, 2.8, 40.0, 7.0),
    "trochoid 9/10": (9, 2.8, 40.0, 7.0),
}
UNCERTAINTY, OFFSET = 0.002, 0.017


def _ring(random, z2, R2, r2, scatter):
    ring = rotors.circles(z2, R2 + random.normal(0, 0.01), r2, random, scatter)
    radii = r2 + random.normal(0, 0.002) + random.normal(0, 0.0005, z2)
    return rotors.Circles(ring.centres, radii, ring.wear)


@cache
def _ideal(sizes):
    return rotors.circles(sizes.z1, rotors.zero_gap_pitch_radius(sizes), sizes.r1)


def _round(sizes, kind, random, scatter):
    """Returns П minus П0 by position, and the true hand sizes."""
    if kind == "outer":
        ring = _ring(random, sizes.z1 + 1, sizes.R2, sizes.r2, 1.6 * scatter)
        return [
            rotors.gap(_ideal(sizes), ring, j=j) for j in range(sizes.z1 + 1)
        ], by_hand.of_rollers(ring)
    R1, r1 = random.normal([sizes.R1, sizes.r1], 0.01)
    teeth, ring = rotors.circles(sizes.z1, R1, r1, random, scatter), rotors.made(sizes, "outer")
    return [-rotors.gap(teeth, ring, k=k) for k in range(sizes.z1)], by_hand.of_teeth(
        teeth, 2 * sizes.r2
    )


def _trochoid(sizes, kind, random, scatter):
    z1, e, R2, r2 = sizes
    if kind == "outer":
        ring, ideal = _ring(random, z1 + 1, R2, r2, 2 * scatter), by_hand.MadeTrochoid(*sizes, 0)
        return [ideal.gap(0, ring, j) for j in range(z1 + 1)], by_hand.of_rollers(ring)
    waves = {n: complex(*random.normal(0, 0.6 * scatter, 2)) for n in (2, 3, 4)}
    e, offset = random.normal([e, OFFSET], [0.003, 0.008])
    made = by_hand.MadeTrochoid(z1, e, R2, r2, offset, waves)
    return [-made.gap(k) for k in range(z1)], made.by_hand(2 * r2)


def design_text(sizes, more=""):
    if isinstance(sizes, Sizes):
        return sizes.toml(more=more)
    z1, e, R2, r2 = sizes
    text = Sizes(z1, 1, 1, R2, r2).toml(more=more)
    trochoid = f'profile = "trochoid"\neccentricity = {e}\noffset = {OFFSET}'
    return text.replace("pitch_radius = 1\ntooth_radius = 1", trochoid)


def trial(name, count, *, every, rough=False):
    """Returns each rotor's error of П and its U. The design states the lot's mean form error.

    Each size has an error of its own on each rotor, with σ = 1 µm, which is the stated U of 2 µm.
    Each reading scatters by another 1 µm, and is rounded to 1 µm.
    """
    sizes, random = DESIGNS[name], np.random.default_rng(23)
    make = _round if isinstance(sizes, Sizes) else _trochoid
    errors, uncertainties = [], []
    for kind in ("inner", "outer"):
        made = [make(sizes, kind, random, 0.005 if rough else 0.0025) for _ in range(count)]
        form = np.mean([np.ptp(pi) for pi, _ in made])
        hand = f"[hand]\nuncertainty = {UNCERTAINTY}\n{kind}_form = {form:.3f}"
        design = design_of(design_text(sizes, hand))
        for pi, true_sizes in made:
            readings = {}
            for size, values in true_sizes.items():
                shown = (
                    np.array(values)
                    + random.normal(0, UNCERTAINTY / 2)
                    + random.normal(0, 0.001, len(values))
                )
                readings[size] = shown.round(3).tolist()[: None if every else 1]
            found = estimate(design, kind, "", readings)
            errors.append(found.pi_mean - design.rotors.pi0 - np.mean(pi))
            uncertainties.append(found.uncertainty)
    return np.array(errors), np.array(uncertainties)
