"""Simulated readings, for trying the station without a gauge."""

import math
import random

from metrology.design import RotorDesign
from metrology.geometry.rotor_set import Rotor


def simulated_reading(design: RotorDesign, rotor: Rotor, serial: str, position: int) -> float:
    """Return a simulated reading in mm. The same serial always gives the same rotor.

    The rotor is a little off size and a little oval. Both errors are random parts of the
    width of the gap window.
    """
    generator = random.Random(serial)
    size_error = generator.gauss(0, 0.35)
    amplitude = generator.uniform(0.02, 0.12)
    phase = generator.uniform(0, math.tau)
    wave = math.cos(phase + 2 * math.tau * position / design.rotors.positions(rotor))
    return round(design.gap.width * (size_error + amplitude * wave), 3)


def simulated_size(nominal: float, name: str, position: int) -> float:
    """Return a simulated reading of a size in mm. The same name always gives the same rotor."""
    size_error = random.Random(name).gauss(0, 0.004)
    return round(nominal + size_error + random.Random(f"{name} {position}").gauss(0, 0.002), 3)
