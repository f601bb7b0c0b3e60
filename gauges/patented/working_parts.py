"""The shapes of the parts that touch the rotor, found and proved for one design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from gauges.patented.clearance import Loaded
from gauges.patented.simulation import working_surfaces
from gauges.patented.surfaces import FLAT, LARGEST_READING, PIN, Base, Surfaces, has_round_teeth
from metrology.errors import InputError
from metrology.geometry.contours import Contour, bulge_about
from metrology.geometry.rotor_set import Rotor, RotorSet

INDICATOR_RANGE = 12.5
_SCREWS = (6.0, 5.0, 4.0, 3.0, 2.5, 2.0)
_PINS = (8.0, 6.0, 5.0, 4.0, 3.0, 2.5, 2.0, 1.5, 1.0)

Corner = tuple[complex, float]


@dataclass(frozen=True, eq=False)
class WorkingParts:
    """In the gauge's frame, closed on the nominal rotor.

    The `head` is the prism or the half-cylinder. Its holes are a dowel, a screw and a dowel; the
    base's are two screws and two dowels; all are of the size `screw`. The slide moves from
    `travel[0]` to `travel[1]`, and the rotor is put in `loading_shift` off its place.
    """

    surfaces: Surfaces
    loaded: Loaded
    head: Contour
    head_holes: tuple[complex, ...]
    base: Contour
    base_holes: tuple[complex, ...]
    screw: float
    travel: tuple[float, float]
    loading_shift: float

    @property
    def inner(self) -> bool:
        return self.surfaces.rotor == "inner"

    @property
    def pin(self) -> tuple[complex, float]:
        """The stop pin's centre and diameter."""
        return complex(self.surfaces.circles().centre[4]), 2 * float(self.surfaces.radii[4])


def working_parts(rotors: RotorSet, rotor: Rotor, base: Base) -> WorkingParts:
    """Try sizes from the sturdiest down, until every part clears what it must."""
    options = working_surfaces(rotors, rotor, base)
    surfaces, loaded, inner = options[0], Loaded(options[0]), rotor == "inner"
    shift = 3 * loaded.margin
    # Drawn back this far, the head clears the largest rotor by twice the margin.
    opening = LARGEST_READING + shift + 2 * loaded.margin / math.sin(surfaces.included_angle / 2)
    opening, reserve = math.ceil(2 * opening) / 2, LARGEST_READING + 0.5
    travel = (-reserve, opening) if inner else (-opening, reserve)
    if opening + reserve > INDICATOR_RANGE - 2:
        raise InputError(
            f"the {rotor} gauge cannot be built: its slide would need {opening + reserve:g} mm of "
            "travel to load a rotor, more than an indicator has. The seat is too steep a wedge."
        )
    cause = ""
    for screw in (size for size in _SCREWS if size <= max(rotors.pi0 / 16, _SCREWS[-1])):
        try:
            head, head_holes = _head(surfaces, loaded, screw, travel)
            block, base_holes = _base(surfaces, loaded, screw)
            if not inner and head.bounds()[1] + travel[0] < block.bounds()[3] + 2:
                raise InputError("the half-cylinder and the base do not both enter the bore")
            withdrawn = head.moved(1, 1j * travel[inner])
            chosen = _with_pin(options, loaded, block, withdrawn, shift if inner else -shift)
        except InputError as error:
            cause = str(error)
            continue
        return WorkingParts(
            chosen,
            loaded,
            head,
            head_holes,
            block,
            base_holes,
            screw,
            travel,
            shift if inner else -shift,
        )
    raise InputError(
        f"the {rotor} gauge cannot be built for this design: {cause}. "
        "Measure this rotor from an image or on a CMM."
    )


def _symmetric(right: list[Corner]) -> Contour:
    """A contour from its right half. The last bulge is that of the arc across the axis."""
    back = [bulge for _, bulge in right[-2::-1]] + [0.0]
    left = [
        (-point.conjugate(), bulge) for (point, _), bulge in zip(right[::-1], back, strict=True)
    ]
    return Contour.of(*right, *left)


def _face(surfaces: Surfaces, outwards: float, inwards: float) -> tuple[complex, complex, float]:
    """The right working face: its end away from the tip, its end towards the tip, and its bulge."""
    right = int(surfaces.rotor_at.point[1].real > 0)
    point, normal = (
        complex(surfaces.rotor_at.point[right]),
        complex(surfaces.rotor_at.normal[right]),
    )
    along, radius = 1j * normal * math.copysign(1, normal.real), surfaces.face_radius
    if radius == FLAT:
        return point - outwards * along, point + inwards * along, 0.0
    centre = point + radius * normal
    low, high = (
        centre + (point - centre) * np.exp(1j * (s * along / (point - centre)).imag)
        for s in (-outwards, inwards)
    )
    return low, high, bulge_about(centre, low, high)


def _head(
    surfaces: Surfaces, loaded: Loaded, screw: float, travel: tuple[float, float]
) -> tuple[Contour, tuple[complex, ...]]:
    inner = surfaces.rotor == "inner"
    for head, first in _prisms(surfaces, screw) if inner else _half_cylinders(surfaces, screw):
        steps = np.linspace(0, travel[inner], 5)[1:]
        withdraws = all(loaded.clearance(loaded.edge(head) + 1j * step).min() > 0 for step in steps)
        if withdraws and loaded.touches_only(head, surfaces.contacts()[:2]):
            way = 1 if inner else -1
            return head, tuple(1j * (first + way * 1.75 * screw * n) for n in range(3))
    raise InputError(
        "the prism does not clear the neighbouring teeth"
        if inner
        else "the half-cylinder does not enter the pocket"
    )


def _prisms(surfaces: Surfaces, screw: float) -> Iterator[tuple[Contour, float]]:
    """Each a contour, and the place of its first hole."""
    rotors, contact = surfaces.rotors, surfaces.rotor_at.point[0]
    roller, slope = rotors.outer.roller_radius, math.sin(surfaces.included_angle / 2)
    relief = math.ceil(rotors.inner.tip_radius - rotors.pivot_radius + 1 + LARGEST_READING)
    for land, wall in ((0.2, 0.7), (0.12, 0.5), (0.07, 0.3)):
        inwards = min(0.35 * roller, 0.5 * abs(contact.real) / slope, 0.5 * (relief - contact.imag))
        low, high, bulge = _face(surfaces, land * roller, inwards)
        horn = complex(math.ceil(2 * (low.real + wall * roller)) / 2, 0)
        horn += 1j * (low.imag + (horn.real - low.real) * math.tan(surfaces.included_angle / 2))
        top, half = (
            max(relief, math.ceil(horn.imag)) + math.ceil(6 * screw),
            max(horn.real, 1.5 * screw),
        )
        step = (
            [complex(half, relief + 1), complex(horn.real, relief + 1)] if half > horn.real else []
        )
        corners = [(point, 0.0) for point in (complex(half, top), *step, horn)]
        yield (
            _symmetric([*corners, (low, bulge), (high, 0.0), (complex(high.real, relief), 0.0)]),
            top - 4.75 * screw,
        )


def _half_cylinders(surfaces: Surfaces, screw: float) -> Iterator[tuple[Contour, float]]:
    rotors = surfaces.rotors
    roller, radius = rotors.outer.roller_radius, surfaces.face_radius
    if has_round_teeth(rotors):
        nose: list[Corner] = [(complex(radius), 1.0)]
    else:
        low, high, bulge = _face(surfaces, 0.12 * roller, 0.25 * roller)
        nose = [(low, bulge), (high, 0.0)]
    start = nose[0][0]
    half = max(start.real, 1.25 * screw)
    for neck in (0.0, 0.5, 1.0, 1.5):
        shoulder = math.floor(start.imag - neck * roller - (half > start.real))
        bottom = shoulder - math.ceil(6 * screw)
        step = [complex(half, shoulder), complex(start.real, shoulder)] if half > start.real else []
        corners = [(point, 0.0) for point in (complex(half, bottom), *step)]
        yield _symmetric([*corners, *nose]), bottom + 4.75 * screw


def _base(surfaces: Surfaces, loaded: Loaded, screw: float) -> tuple[Contour, tuple[complex, ...]]:
    inner, contacts = surfaces.rotor == "inner", surfaces.contacts()[2:4]
    centre, radius = complex(surfaces.circles().centre[2]), surfaces.base_radius
    # The four holes stand in one row, or in two where the base must be narrow.
    for rows, land in product((1, 2), (0.6, 0.35, 0.2)):
        half = math.ceil(max(abs(contacts[0].real) + land * loaded.size, 4 * screw / rows))
        if half >= radius:
            continue
        end = complex(half, centre.imag - math.sqrt(radius**2 - half**2))
        lowest, depth = centre.imag - radius, math.ceil((1.5 + 2 * rows) * screw)
        back = lowest - depth if inner else max(end.imag + 1, lowest + depth)
        block = _symmetric(
            [(complex(half, back), 0.0), (end, bulge_about(centre, end, -end.conjugate()))]
        )
        way = screw if inner else -screw
        screws = complex(max(half - 1.25 * screw, screw), back + 1.5 * way)
        dowels = complex(0.9 * screw, screws.imag + 2 * (rows - 1) * way)
        holes = (-screws.conjugate(), screws, -dowels.conjugate(), dowels)
        walls = all(abs(abs(hole - centre) - radius) > 0.9 * screw for hole in holes)
        if walls and loaded.touches_only(block, contacts):
            return block, holes
    raise InputError("the base touches more than the far " + ("teeth" if inner else "rollers"))


def _with_pin(
    options: tuple[Surfaces, ...], loaded: Loaded, base: Contour, head: Contour, shift: float
) -> Surfaces:
    """The thickest stop pin, then the best lever, that fits beside the base and lets a rotor in."""
    centre, radius = options[0].circles().centre[2], options[0].base_radius
    edge = loaded.edge(base)
    cause = "there is no room for the stop pin"
    for diameter in (size for size in _PINS if size <= max(0.6 * loaded.size, _PINS[-1])):
        for option in options:
            surfaces = option.with_radius(PIN, diameter / 2)
            at = complex(surfaces.circles().centre[4])
            pin = Contour.circle(at, diameter / 2)
            rotors_side = (abs(at - centre) < radius) == loaded.inner
            beside = np.abs(edge - at).min() >= diameter / 2 + loaded.margin
            if rotors_side and beside and loaded.touches_only(pin, surfaces.contacts()[4:]):
                if loaded.has_room([base, head, pin], shift):
                    return surfaces
                cause = "the slide cannot open far enough to load a rotor"
    raise InputError(cause)
