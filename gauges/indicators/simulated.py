"""Made readings, with which to try the station."""

import math
import random

from metrology.design import Design
from metrology.geometry.rotor_set import Rotor


def simulated_reading(design: Design, rotor: Rotor, serial: str, position: int) -> float:
    """A serial always gives the same rotor: somewhat off size, and a little oval."""
    made = random.Random(serial)
    size, oval, phase = made.gauss(0, 0.35), made.uniform(0.02, 0.12), made.uniform(0, math.tau)
    wave = math.cos(phase + 2 * math.tau * position / design.rotors.positions(rotor))
    return round(design.gap.width * (size + oval * wave), 3)
