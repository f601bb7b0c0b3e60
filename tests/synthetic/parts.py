"""Short ways to make the product's own inputs."""

import numpy as np
from hypothesis import assume
from hypothesis import strategies as st

from gauges.files.source import Source
from metrology.errors import InputError
from metrology.geometry.arcs import Arcs
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.geometry.trochoid import Trochoid
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget, Term
from metrology.measurement.verdict import JudgedPart
from rotorqc.design_file import parse_design


def design_of(text):
    return parse_design(Source("design.toml", text.encode()))


def rotor_set(sizes):
    return RotorSet(Arcs(sizes.z1, sizes.R1, sizes.r1), Ring(sizes.z1 + 1, sizes.R2, sizes.r2))


def trochoid_set(z1, e, R2, r2, offset=0.0):
    ring = Ring(z1 + 1, R2, r2)
    return RotorSet(Trochoid(ring, e, offset), ring)


def measured(serial, rotor, *pi, uncertainty=0.0, **more):
    budget = Budget((Term("made", uncertainty / 2, "made", 1.0),) if uncertainty else ())
    return Measurement(serial=serial, rotor=rotor, pi=pi, budget=budget, **more)


def good(*arguments, **more):
    return JudgedPart(measured(*arguments, **more), "accept")


def long_table(rotors, column="reading"):
    """`rotors` maps (serial, rotor) to the values by position."""
    rows = [
        f"{serial},{rotor},{n},{value}\n"
        for (serial, rotor), values in rotors.items()
        for n, value in enumerate(values, 1)
    ]
    return f"serial,rotor,position,{column}\n" + "".join(rows)


@st.composite
def valid_sets(draw, trochoids=True):
    """Sets in the proportions that motors have, with a gap of 0.045."""
    random = np.random.default_rng(draw(st.integers(0, 2**30)))
    z1, R2 = int(random.integers(5, 16)), random.uniform(22, 80)
    half_chord = R2 * np.sin(np.pi / (z1 + 1))
    ring = Ring(z1 + 1, R2, half_chord * random.uniform(0.42, 0.65))
    try:
        if trochoids and random.random() < 0.35:
            rotors = RotorSet(Trochoid(ring, R2 / (z1 + 1) * random.uniform(0.5, 0.72)), ring)
            lever = "inner.offset"
        else:
            r1 = half_chord / np.cos(np.radians(random.uniform(15, 32))) - ring.roller_radius
            rotors, lever = RotorSet(Arcs(z1, 0, r1).ideal(ring), ring), "inner.pitch_radius"
        rotors.check()
        return rotors.with_gap(0.045, lever)
    except InputError:
        assume(False)
