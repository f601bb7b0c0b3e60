"""The outlines of the parts that touch the rotor, found and checked for one design."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from gauges.patented.clearance import Loaded
from gauges.patented.simulation import working_surfaces
from gauges.patented.surfaces import FLAT, LARGEST_READING, PIN, Base, Surfaces
from metrology.errors import InputError
from metrology.geometry.contours import Contour, bulge_about
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.message import Message

LATCH_OPENING = 8.0  # with a shorter opening, the latch would touch the handle during a reading
OVERTRAVEL = 1.0  # past the latch, to the end stop
LONGEST_OPENING = 45.0  # the indicator has a range of 50 mm at most
SLOT_CLEARANCE = 0.3  # on each side of the outer gauge's foot
BASE_ADJUSTMENT = 0.2  # the base can be set this far to each side
_WIDEST_SLOT = 0.8  # of a roller's diameter, so that a loose roller cannot fall in
_SCREWS = (6.0, 5.0, 4.0, 3.0, 2.5, 2.0)
# Of a base, the strongest first: its rows of holes, its least half width, and the distance from its
# side to a dowel. The last two are in screw diameters.
_HOLE_PATTERNS = ((1, 4.8, 2.0), (2, 3.2, 2.0), (1, 4.0, 1.4))
_PINS = (8.0, 6.0, 5.0, 4.0, 3.0, 2.5, 2.0, 1.5, 1.0)

GAUGE_NAMES = {"inner": Message("Inner-rotor gauge"), "outer": Message("Outer-rotor gauge")}

Corner = tuple[complex, float]


@dataclass(frozen=True, eq=False)
class JawBlock:
    """The outline of the head or the base, and the places of its screws and dowels."""

    outline: Contour
    screws: tuple[complex, ...]
    dowels: tuple[complex, ...]


@dataclass(frozen=True, eq=False)
class WorkingParts:
    """In the gauge's frame, closed on the nominal rotor.

    The `head` is the prism or the half-cylinder. All screws and dowels have the size `screw`.
    The open slide stands `opening` from its place, and the rotor is then free when it is moved by
    `loading_shift`. With `turns_in_place` it can be turned there without being lifted.
    """

    surfaces: Surfaces
    loaded: Loaded
    head: JawBlock
    base: JawBlock
    screw: float
    opening: float
    loading_shift: float
    turns_in_place: bool

    @property
    def inner(self) -> bool:
        """Whether this is the gauge for inner rotors."""
        return self.surfaces.rotor == "inner"

    @property
    def pin(self) -> tuple[complex, float]:
        """The stop pin's centre and diameter."""
        return complex(self.surfaces.circles().centre[4]), 2 * float(self.surfaces.radii[4])

    @property
    def holds_loose_rollers(self) -> bool:
        """Whether the slot for the head's foot is too narrow for a roller to fall in."""
        return self.inner or _slot_is_narrow(self.screw, self.loaded.size)


def foot_half_width(screw: float) -> float:
    """Return half the width of the outer gauge's foot, in mm: the least that its screw allows."""
    return screw + 0.5


def _slot_is_narrow(screw: float, roller_radius: float) -> bool:
    return foot_half_width(screw) + SLOT_CLEARANCE <= _WIDEST_SLOT * roller_radius + 1e-9


@lru_cache(maxsize=8)
def working_parts(rotors: RotorSet, rotor: Rotor, base: Base) -> WorkingParts:
    """The strongest parts that clear the rotor, and that let it turn in place if any do."""
    options = working_surfaces(rotors, rotor, base)
    loaded = Loaded(options[0])
    screws = [
        size
        for size in _SCREWS[:-1]
        if size <= rotors.pi0 / 16 and (loaded.inner or _slot_is_narrow(size, loaded.size))
    ]
    lifted, cause = None, ""
    for screw in [*screws, _SCREWS[-1]]:
        try:
            for parts in _candidates(options, loaded, screw):
                if parts.turns_in_place:
                    return parts
                lifted = lifted or parts
        except InputError as error:
            cause = error.problems[0]
    if lifted:
        return lifted
    raise InputError(
        Message(
            "{gauge}: it cannot be built for this design, because {cause}. Measure this rotor "
            "from an image or on a CMM.",
            gauge=GAUGE_NAMES[rotor],
            cause=cause,
        )
    )


def _candidates(
    options: tuple[Surfaces, ...], loaded: Loaded, screw: float
) -> Iterator[WorkingParts]:
    """The working parts with each base that fits. Raises InputError when there are no more."""
    surfaces, way = options[0], 1 if loaded.inner else -1
    shift = 3 * loaded.margin
    # Drawn back this far, the head clears the largest rotor by twice the margin.
    least = LARGEST_READING + shift + 2 * loaded.margin / math.sin(surfaces.included_angle / 2)
    least = math.ceil(2 * least) / 2
    if least > LONGEST_OPENING:
        raise InputError(Message("its slide would need more travel than an indicator has"))
    head = _head(surfaces, loaded, screw, way * least)
    cause = Message("the base would touch the rotor in other places than c and d")
    for base in _bases(surfaces, loaded, screw):
        longest = LONGEST_OPENING
        if not loaded.inner:
            between = head.outline.bounds()[1] - base.outline.bounds()[3]
            longest = min(longest, math.floor(2 * (between - OVERTRAVEL - 1)) / 2)
        if longest < least:
            cause = Message("the head and the base do not both enter the bore")
            continue
        withdrawn = head.outline.moved(1, 1j * way * least)
        chosen = _with_pin(options, loaded, base.outline, withdrawn, way * shift)
        if chosen is None:
            cause = Message("there is no room for the stop pin")
            continue
        pin = Contour.circle(complex(chosen.circles().centre[4]), float(chosen.radii[4]))
        turning = loaded.room_to_turn([base.outline, pin], head.outline, longest)
        place, opening = turning or (way * shift, least)
        opening = max(opening, least, LATCH_OPENING if longest >= LATCH_OPENING else 0)
        yield WorkingParts(chosen, loaded, head, base, screw, opening, place, turning is not None)
    raise InputError(cause)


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


def _head(surfaces: Surfaces, loaded: Loaded, screw: float, travel: float) -> JawBlock:
    """The first head that touches only at a and b, and can be drawn back by `travel`."""
    way = 1 if loaded.inner else -1
    for head, first in (_prisms if loaded.inner else _half_cylinders)(surfaces, screw):
        steps = np.linspace(0, travel, 5)[1:]
        withdraws = all(loaded.clearance(loaded.edge(head) + 1j * step).min() > 0 for step in steps)
        if withdraws and loaded.touches_only(head, surfaces.contacts()[:2]):
            near, middle, far = (1j * (first + way * 1.75 * screw * n) for n in range(3))
            return JawBlock(head, (middle,), (near, far))
    raise InputError(Message("the head would touch the rotor in other places than a and b"))


def _prisms(surfaces: Surfaces, screw: float) -> Iterator[tuple[Contour, float]]:
    """Yield the prisms to try: each one's contour, and the place of its first hole."""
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
    if surfaces.faces_are_one_arc:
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


def _bases(surfaces: Surfaces, loaded: Loaded, screw: float) -> Iterator[JawBlock]:
    """Bases that touch only at c and d. The four holes stand in one row, or else in two."""
    contacts = surfaces.contacts()[2:4]
    centre, radius = complex(surfaces.circles().centre[2]), surfaces.base_radius
    for rows, least_half, dowel_inset in _HOLE_PATTERNS:
        for beyond in (0.6, 0.35, 0.2):
            half = math.ceil(max(abs(contacts[0].real) + beyond * loaded.size, least_half * screw))
            if half >= radius:
                continue
            end = complex(half, centre.imag - math.sqrt(radius**2 - half**2))
            depth = math.ceil((1.5 + 2 * rows) * screw)
            if loaded.inner:
                back, inwards = centre.imag - radius - depth, screw
            else:
                back, inwards = max(end.imag + 2.4 * screw, contacts[0].imag + depth), -screw
            outline = _symmetric(
                [(complex(half, back), 0.0), (end, bulge_about(centre, end, -end.conjugate()))]
            )
            dowel = complex(half - dowel_inset * screw, back + 1.5 * inwards)
            clamp = complex(1.1 * screw, dowel.imag + 2 * (rows - 1) * inwards)
            if loaded.touches_only(outline, contacts):
                yield JawBlock(outline, (-clamp.conjugate(), clamp), (-dowel.conjugate(), dowel))
                break


def _with_pin(
    options: tuple[Surfaces, ...], loaded: Loaded, base: Contour, head: Contour, shift: float
) -> Surfaces | None:
    """The thickest stop pin, then the best lever, that fits beside the base and lets a rotor in."""
    centre, radius = options[0].circles().centre[2], options[0].base_radius
    edge = np.add.outer(loaded.edge(base), (-BASE_ADJUSTMENT, BASE_ADJUSTMENT))
    diameters = [size for size in _PINS if size <= max(0.6 * loaded.size, _PINS[-1])]
    for diameter, option in product(diameters, options):
        surfaces = option.with_radius(PIN, diameter / 2)
        at = complex(surfaces.circles().centre[4])
        pin = Contour.circle(at, diameter / 2)
        if (
            (abs(at - centre) < radius) == loaded.inner
            and np.abs(edge - at).min() >= diameter / 2 + loaded.margin
            and loaded.touches_only(pin, surfaces.contacts()[4:])
            and loaded.has_room([base, head, pin], shift)
        ):
            return surfaces
    return None
