"""What the chambers displace."""

from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.geometry.rotor_set import RotorSet
from metrology.mesh.rolling import orbit

_STEPS_PER_ROLLER = 400


@dataclass(frozen=True, eq=False)
class Chambers:
    """The chambers at each orbit angle, in radians.

    `area` is that of one chamber above its least, in mm². `flow` is that of the whole set,
    divided by its mean.
    """

    teeth: int
    angles: Floats
    area: Floats
    flow: Floats

    @property
    def swing(self) -> float:
        """ΔS, a chamber's largest area minus its least, in mm²."""
        return float(self.area.max())

    @property
    def ripple(self) -> float:
        """The range of the flow, divided by its mean."""
        return float(np.ptp(self.flow))

    def pump_displacement_cm3(self, width: float) -> float:
        """ΔS·b·z1 for each turn, with b the width in mm (Skibinskyi, 2012)."""
        return self.swing * width * self.teeth / 1000

    def motor_displacement_cm3(self, width: float) -> float:
        """ΔS·b·z1·z2 for each turn of an orbital motor's shaft, with b the width in mm."""
        return self.pump_displacement_cm3(width) * (self.teeth + 1)


def chambers(rotors: RotorSet) -> Chambers:
    """Integrate the area of a chamber through one orbit, at zero gap.

    The inner rotor turns about the pitch point. Between two contacts at the distances ρ1 and ρ2
    from that point, it sweeps ½ (ρ2² − ρ1²) for each radian of its own turn. The space in the
    root under a roller pumps nothing, and is not counted.
    """
    rotors = rotors.ideal
    count = rotors.outer.teeth
    angles = np.linspace(0, 2 * np.pi, _STEPS_PER_ROLLER * count + 1)
    centre, turn = orbit(rotors, (angles[1:] + angles[:-1]) / 2)
    contact = (
        rotors.inner.nearest((rotors.outer.pitch_radius - centre) / turn).point * turn + centre
    )
    square = np.abs(contact - count * centre) ** 2
    # Each roller sees what roller 1 saw one pitch of the orbit before.
    rate = (square - np.roll(square, _STEPS_PER_ROLLER)) / (2 * rotors.inner.teeth)
    area = np.append(0, np.cumsum(rate)) * angles[1]
    flow = np.tile(np.maximum(rate, 0).reshape(count, -1).sum(axis=0), count)
    return Chambers(
        rotors.inner.teeth, angles, area - area.min(), np.append(flow, flow[0]) / flow.mean()
    )
