"""The four working contacts of real rotors, and the gap that they leave.

The last axis of every array is the contact: a and b at the seat, c and d across the rotor, in
counter-clockwise order. With an even tooth count c and d are one contact, held twice. Leading
axes (positions, whole lots) broadcast.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from metrology.arrays import Floats, Ints, Points
from metrology.geometry.surface import Patches

_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Teeth:
    """An inner rotor at its contacts.

    `marks` are the teeth's centres, one for each contact. They only aim the rotor, which moves
    the gap very little; `surface` is what the rollers touch.
    """

    surface: Patches
    marks: Points

    def moved(self, turn: Points | complex, shift: Points | complex = 0) -> "Teeth":
        """A copy that is turned about the origin by a unit complex number, and then shifted."""
        return Teeth(self.surface.moved(turn, shift), self.marks * turn + shift)

    def __getitem__(self, index: Any) -> "Teeth":
        return Teeth(self.surface[index], self.marks[index])


@dataclass(frozen=True, eq=False)
class Rollers:
    """An outer rotor at its contacts: each roller's centre, and its radius at the contact."""

    centre: Points
    radius: Floats


def tooth_numbers(teeth: int) -> Ints:
    """For each position of an inner rotor, the teeth (from 0) at its contacts. Shape (z1, 4)."""
    steps = np.array([0, 0, teeth // 2, (teeth + 1) // 2])
    return np.asarray((np.arange(teeth)[:, None] + steps) % teeth)


def roller_numbers(rollers: int) -> Ints:
    """For each position of an outer rotor, the rollers (from 0) at its contacts. Shape (z2, 4)."""
    steps = np.array([0, 1, (rollers + 1) // 2, rollers // 2 + 1])
    return np.asarray((np.arange(rollers)[:, None] + steps) % rollers)


def _middles(points: Points) -> tuple[Points, Points]:
    return points[..., :2].mean(axis=-1), points[..., 2:].mean(axis=-1)


def seat(teeth: Teeth, rollers: Rollers) -> tuple[Points, Points]:
    """The turn and the shift that seat an inner rotor and aim its far teeth at the far rollers.

    The rotor is not pivoted until both far gaps are equal. That pivot is the rolling motion, so
    it hardly changes the gaps, and a small error would move the result a long way.
    """
    pivot, far = _middles(teeth.marks)
    pocket, target = _middles(rollers.centre)
    contact = teeth.surface.point + rollers.radius * teeth.surface.normal
    turn = np.exp(1j * np.angle((target - pocket) / (far - pivot)))
    place = pocket - turn * (_middles(contact)[0] - pivot)
    for _ in range(_NEWTON_STEPS):
        turn = np.exp(1j * np.angle((target - place) / (far - pivot)))
        surface = teeth.surface.moved(turn[..., None], (place - turn * pivot)[..., None])
        gap = surface.distance(rollers.centre) - rollers.radius
        normal = surface.direction(rollers.centre)
        a, b = normal[..., 0], normal[..., 1]
        step = 1j * (gap[..., 1] * a - gap[..., 0] * b) / (a.conj() * b).imag
        place = place + step
        if not np.any(np.abs(step) > 1e-12):
            break
    return turn, place - turn * pivot


def far_gaps(teeth: Teeth, rollers: Rollers) -> Floats:
    """The gaps at c and d of a seated, aimed inner rotor. Shape (..., 2).

    Both are NaN where the tooth falls between the rollers.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        turn, shift = seat(teeth, rollers)
        surface = teeth.surface.moved(turn[..., None], shift[..., None])
        gaps = surface.distance(rollers.centre) - rollers.radius
    seated = np.abs(gaps[..., :2]).max(axis=-1, keepdims=True) < 1e-7
    return np.where(seated, gaps[..., 2:], np.nan)
