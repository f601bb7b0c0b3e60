"""Everything that is known of a drawn set in motion, as one result."""

from dataclasses import dataclass

import numpy as np

from metrology.analysis.design_checks import DesignWarning, turning_warnings
from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.mesh import floating
from metrology.mesh.clearance import FreePath
from metrology.mesh.displacement import Chambers, chambers
from metrology.mesh.rolling import orbit_gaps, roll
from metrology.mesh.turning import least_turning_gap

_POSES_PER_STEP = 24


@dataclass(frozen=True, eq=False)
class Analysis:
    """Lengths are in mm and angles in radians.

    `path` is the free rotor's, at the nominal sizes. `orbit_gaps` are those of every roller at
    `orbit_angles`, for a rotor held at its seated eccentricity. `contact_order` lists the pairs,
    from 1, in the order in which they would touch under pressure.
    """

    design: RotorDesign
    path: FreePath
    least_turning_gap: float
    orbit_angles: Floats
    orbit_gaps: Floats
    contact_order: list[int]
    critical_gap: float | None
    first_flank_contact_gap: float | None
    chambers: Chambers
    warnings: tuple[DesignWarning, ...]


def analyse(design: RotorDesign) -> Analysis:
    """Roll the design's nominal set, let it float under pressure, and measure its chambers."""
    rotors = design.rotors
    angles = np.linspace(0, 2 * np.pi, _POSES_PER_STEP * rotors.outer.teeth + 1)
    travel = floating.travel_to_contact(rotors)
    return Analysis(
        design=design,
        path=roll(rotors),
        least_turning_gap=least_turning_gap(rotors),
        orbit_angles=angles,
        orbit_gaps=orbit_gaps(rotors, angles),
        contact_order=[int(n) + 1 for n in np.argsort(travel) if np.isfinite(travel[n])],
        critical_gap=floating.critical_gap(rotors),
        first_flank_contact_gap=floating.first_flank_contact_gap(rotors),
        chambers=chambers(rotors),
        warnings=tuple(turning_warnings(design)),
    )
