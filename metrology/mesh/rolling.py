"""A drawn set through an orbit: its gaps, and whether it turns.

At the orbit angle ψ the inner rotor's centre lies at e·exp(i(ψ + β)), and it has turned by −ψ/z1.
At ψ = 0, tooth 1 is seated between rollers 1 and 2. After ψ = 2β the next tooth is seated in the
next pocket, so the mesh repeats; the second half of that step is the mirror image of the first.
"""

import numpy as np

from metrology.arrays import Floats, Points
from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.clearance import FreePath, free_path

_MOMENTS = 33  # in half a step
_LONGEST_MOVE = 0.03  # of the rollers' radius


def orbit(rotors: RotorSet, angles: Floats) -> tuple[Points, Points]:
    """The inner rotor's centre, in mm, and its turn as a unit complex number, at each angle."""
    start = rotors.outer.half_pitch
    centre = rotors.eccentricity * np.exp(1j * (angles + start))
    return centre, np.exp(1j * (start - angles / rotors.inner.teeth))


def orbit_gaps(rotors: RotorSet, angles: Floats) -> Floats:
    """The gap at every roller, in mm, if the rotor kept its seated eccentricity. Shape (n, z2).

    Nothing holds a rotor to that orbit, so a negative gap here does not prove that it binds.
    """
    centre, turn = orbit(rotors, angles)
    rollers = (rotors.outer.centres() - centre[:, None]) / turn[:, None]
    return rotors.inner.nearest(rollers).distance(rollers) - rotors.outer.roller_radius


def longest_move(rotors: RotorSet) -> float:
    """How far the inner rotor may move, in mm, while its gaps stay nearly linear in the move."""
    return _LONGEST_MOVE * rotors.outer.roller_radius


def roll(rotors: RotorSet) -> FreePath:
    """Roll the set through half a step, which holds every pose of a whole turn."""
    ring = rotors.outer

    def contacts(angles: Floats, centres: Points) -> tuple[Floats, Points]:
        turn = orbit(rotors, angles)[1][:, None]
        rollers = (ring.centres() - centres[:, None]) / turn
        surface = rotors.inner.facing(rollers)
        gaps = surface.distance(rollers[..., None]) - ring.roller_radius
        return gaps.reshape(len(angles), -1), surface.normal.reshape(len(angles), -1) * turn

    angles = np.linspace(0, ring.half_pitch, _MOMENTS)
    return free_path(contacts, angles, orbit(rotors, angles)[0], longest_move(rotors))
