"""Where everything stands in a gauge, in the axes of `shapes`.

Both gauges are built alike. The rotor lies on the plate. The guide under the plate is a channel
with a bought rail in it, and the slide rides on that rail's carriage. The slide carries the head
and the anvil up through the plate. The indicator reads the anvil at the height of the contacts, so
a tilt of the slide causes no first-order error. A handle at the side opens the slide.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gauges.patented.budget import ErrorBudget, error_budget
from gauges.patented.fasteners import SCREW_LENGTHS, at_least
from gauges.patented.shapes import Extent
from gauges.patented.simulation import working_surfaces
from gauges.patented.surfaces import LARGEST_READING, Base
from gauges.patented.working_parts import (
    LATCH_OPENING,
    OVERTRAVEL,
    JawBlock,
    WorkingParts,
    foot_half_width,
    working_parts,
)
from metrology.arrays import Points
from metrology.design import RotorDesign
from metrology.geometry.contours import Contour, rim_radius
from metrology.geometry.rotor_set import Rotor, RotorSet

FROM_GAUGE_FRAME = -1j  # turns the frame of `surfaces`, whose slide moves along y, into X and Y

# Heights. The rests are at Z = 0.
PLATE_BOTTOM = -10.0
SLIDE_TOP, SLIDE_AXIS, SLIDE_BOTTOM = -12.0, -18.0, -24.0
FLOOR, GUIDE_BOTTOM = -40.0, -54.0

SLIDE_HALF_WIDTH, CHANNEL_HALF_WIDTH = 16.0, 30.0
CARRIAGE_LENGTH, CARRIAGE_HOLES = 60.0, 25.0
RAIL_PITCH, RAIL_END = 40.0, 15.0
ANVIL_LENGTH = 20.0
SPRING_Y = 23.0
LATCH_PIVOT, LATCH_PIN = 18.0, 30.0  # beyond the latched handle
RIM_ALLOWANCE = 1.25  # a design does not state the rim, so there is room for a larger one

FRICTION = 0.2  # assumed, for a rotor on the rests
SLIDE_FRICTION, INDICATOR_FORCE = 0.5, 1.5  # N, the most that the parts list allows
_LEAST_FORCE = 3.0  # N
_STEEL = 7.85e-6  # kg/mm³
_GRAVITY = 9.81
_ASSUMED_WIDTH = 0.3  # of П
_THINNEST_RISER = 2.0


@dataclass(frozen=True)
class Heights:
    """The heights above a rotor's lower face at which a gauge touches it."""

    rotor_width: float
    width_is_assumed: bool
    main: float
    second: float

    @classmethod
    def of(cls, design: RotorDesign) -> "Heights":
        """The main height is the middle of the rotor, unless that would make the head too tall."""
        pi = design.rotors.pi0
        width = design.width or float(round(_ASSUMED_WIDTH * pi))
        main = max(2.0, round(min(width, pi / 2)) / 2)
        second = max(min(2.0, main / 2), round(0.6 * main) / 2)
        return cls(width, design.width is None, main, second)

    @property
    def riser(self) -> float:
        """The thickness of the plate that lifts a rotor, or 0 if the rotor is too thin for one."""
        thickness = self.main - self.second
        return thickness if thickness >= _THINNEST_RISER else 0.0

    @property
    def master(self) -> float:
        """The master's thickness. Turned over, it is touched in the same section."""
        return 2 * self.main

    @property
    def certified(self) -> tuple[float, float, float]:
        """The three heights at which the master is measured."""
        return self.second, self.main, self.master - self.second


def _turned(block: JawBlock) -> JawBlock:
    screws, dowels = (
        tuple(at * FROM_GAUGE_FRAME for at in places) for places in (block.screws, block.dowels)
    )
    return JawBlock(block.outline.moved(FROM_GAUGE_FRAME), screws, dowels)


@dataclass(frozen=True, eq=False)
class Layout:
    """The sizes that several parts share, with the slide closed on the nominal rotor."""

    working: WorkingParts
    heights: Heights
    budget: ErrorBudget
    has_patent_base: bool

    @classmethod
    def of(cls, design: RotorDesign, rotor: Rotor, base: Base) -> "Layout":
        """Raises InputError for a design whose gauge cannot be built."""
        working = working_parts(design.rotors, rotor, base)
        # With an even number of teeth, the inner gauge's two bases are the same.
        patent = working_surfaces(design.rotors, rotor, "patent")[0]
        has_patent_base = patent.patent_applies and math.isclose(
            working.surfaces.base_radius, patent.base_radius
        )
        return cls(working, Heights.of(design), error_budget(working.surfaces), has_patent_base)

    @property
    def rotors(self) -> RotorSet:
        """The nominal rotor set."""
        return self.working.surfaces.rotors

    @property
    def rotor(self) -> Rotor:
        """The kind of rotor that this gauge measures."""
        return self.working.surfaces.rotor

    @property
    def opens(self) -> int:
        """The direction along X in which the slide opens: 1 or −1."""
        return 1 if self.working.inner else -1

    @cached_property
    def head(self) -> JawBlock:
        """The outline and holes of the prism or half-cylinder."""
        return _turned(self.working.head)

    @cached_property
    def base(self) -> JawBlock:
        """The outline and holes of the base."""
        return _turned(self.working.base)

    @cached_property
    def contacts(self) -> Points:
        """a, b, c, d and the stop pin's contact."""
        return self.working.surfaces.contacts() * FROM_GAUGE_FRAME

    @cached_property
    def centres(self) -> Points:
        """The centres of the gauge's surfaces at those contacts."""
        return self.working.surfaces.circles().centre * FROM_GAUGE_FRAME

    @property
    def rotor_centre(self) -> float:
        """The X of the nominal rotor's centre."""
        return float(self.working.loaded.centre.imag)

    @cached_property
    def rotor_outline(self) -> Contour:
        """The nominal rotor's working outline, at position 1."""
        return self.working.loaded.contour.moved(FROM_GAUGE_FRAME)

    @property
    def rotor_radius(self) -> float:
        """Return the outside radius of the rotor, in mm."""
        return self.rotors.inner.tip_radius if self.working.inner else rim_radius(self.rotors)

    @property
    def rest_radius(self) -> float:
        """The rests reach this far from the rotor's centre: past the teeth, or the rollers."""
        ring = self.rotors.outer
        outside = (
            self.rotor_radius if self.working.inner else ring.pitch_radius + ring.roller_radius
        )
        return outside + 3

    @property
    def head_top(self) -> float:
        """The Z of the head's top face."""
        return self.heights.main + 4

    @property
    def base_engagement(self) -> float:
        """How far the base's screws go into the plate."""
        return min(2 * self.working.screw, -PLATE_BOTTOM - 1)

    @property
    def base_top(self) -> float:
        """Return the Z of the base's top face, in mm, at which standard screws fit."""
        least = max(self.head_top, 7) + self.base_engagement
        return at_least(least, SCREW_LENGTHS) - self.base_engagement

    @cached_property
    def foot(self) -> tuple[Extent, float]:
        """The ends and the half width of the head's foot, which passes through the plate."""
        screw = self.working.screw
        middle, half = self.head.screws[0].real, min(self.head.outline.bounds()[3], 9)
        ends = (middle - 3 * screw, middle + 3 * screw)
        return ends, half if self.working.inner else foot_half_width(screw)

    @property
    def has_latch(self) -> bool:
        """Whether the slide opens far enough for a latch."""
        return self.working.opening >= LATCH_OPENING

    @property
    def travel(self) -> Extent:
        """Return the least and greatest shift of the slide along X, at its end stops, in mm."""
        closed, opened = LARGEST_READING + 0.5, self.working.opening + OVERTRAVEL
        return (-closed, opened) if self.working.inner else (-opened, closed)

    @cached_property
    def carriage(self) -> float:
        """The X of the carriage's middle, and of the handle. Its screws stand clear of the head."""
        return math.ceil(self.head.outline.bounds()[2]) + 18.0

    @cached_property
    def anvil(self) -> Extent:
        """Return the anvil's least and greatest X, in mm. It clears the carriage and the rim."""
        rim = self.rotor_centre + RIM_ALLOWANCE * self.rotor_radius
        start = math.ceil(max(self.carriage + 35, rim - self.travel[0] + 3))
        return start, start + ANVIL_LENGTH

    @property
    def slide(self) -> Extent:
        """Return the least and greatest X of the slide, in mm."""
        return math.floor(self.foot[0][0]) - 5, self.anvil[1]

    @cached_property
    def rail(self) -> Extent:
        """Return the rail's least and greatest X, in mm. The carriage never runs off it."""
        needed = CARRIAGE_LENGTH + self.travel[1] - self.travel[0] + 4
        length = 2 * RAIL_END + RAIL_PITCH * math.ceil((needed - 2 * RAIL_END) / RAIL_PITCH)
        start = round(self.carriage + sum(self.travel) / 2 - length / 2)
        return start, start + length

    @cached_property
    def spring(self) -> Extent:
        """The X of the hook on the slide, and of the fixed hook."""
        start = self.carriage if self.working.inner else round(self.head.screws[0].real)
        return start, start - self.opens * 5 * math.ceil((45 + 1.5 * self.working.opening) / 5)

    @property
    def latched_handle(self) -> float:
        """The X of the handle while the slide is held open."""
        return self.carriage + self.opens * self.working.opening

    @cached_property
    def ends(self) -> Extent:
        """Return the least and greatest X of the guide, in mm."""
        shifted = self.rotor_centre + min(self.working.loading_shift, 0)
        start = min(
            self.base.outline.bounds()[0] - 6,
            shifted - self.rest_radius,
            self.slide[0] + self.travel[0] - 5,
            self.rail[0],
            self.spring[1] - 20,
            self.latched_handle - LATCH_PIN - 18,
        )
        end = max(self.anvil[1] + self.travel[1] + 10, self.rail[1] + 2, self.spring[1] + 20)
        return math.floor(start), math.ceil(end)

    @property
    def half_width(self) -> float:
        """Return half the width of the plate and of the guide, in mm."""
        return max(CHANNEL_HALF_WIDTH + 20, math.ceil(self.rest_radius))

    @property
    def indicator_range(self) -> float:
        """The inner gauge's anvil pushes the plunger in as it opens. The outer one's leaves it."""
        needed = self.travel[1] + LARGEST_READING + 2
        return next(known for known in (12.5, 25.0, 50.0) if known >= needed)

    @cached_property
    def rotor_mass(self) -> float:
        """Return the mass of the rotor in kg, for solid steel."""
        points = self.rotor_outline.points(0.5)
        area = abs(float((points.conj() * np.roll(points, -1)).imag.sum())) / 2
        if not self.working.inner:
            area = math.pi * self.rotor_radius**2 - area
        return _STEEL * area * max(self.heights.rotor_width, self.heights.master)

    @property
    def spring_force(self) -> float:
        """Return the spring's force in N. At 10 % less it is still twice the rotor's friction.

        It also moves the slide, and in the outer gauge it works against the indicator.
        """
        seating = max(_LEAST_FORCE, 2 * FRICTION * self.rotor_mass * _GRAVITY)
        against = SLIDE_FRICTION + (0 if self.working.inner else INDICATOR_FORCE)
        return math.ceil(2 * (seating + against) / 0.9) / 2
