"""The bought parts of a gauge, and the holes that they need in the made parts."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import product

from gauges.patented.budget import FORM_LENGTH, SLIDE_TILT
from gauges.patented.fasteners import (
    DOWEL_LENGTHS,
    SCREW_LENGTHS,
    Joint,
    at_least,
    cap_screw,
    dowel,
    fitted,
    screwed,
    tapped,
)
from gauges.patented.layout import (
    CARRIAGE_HOLES,
    CARRIAGE_LENGTH,
    FLOOR,
    GUIDE_BOTTOM,
    INDICATOR_FORCE,
    LATCH_PIN,
    LATCH_PIVOT,
    PLATE_BOTTOM,
    RAIL_END,
    RAIL_PITCH,
    SLIDE_AXIS,
    SLIDE_BOTTOM,
    SLIDE_FRICTION,
    SLIDE_HALF_WIDTH,
    SLIDE_TOP,
    SPRING_Y,
    Layout,
)
from gauges.patented.shapes import GaugePart, Hole, X, Y, Z, box, cylinder
from metrology.message import Message

CLAMP_THICKNESS, STEM = 16.0, 8.0
LATCH_THICKNESS, LATCH_PLAY = 4.0, 0.4
_RAIL_HALF_WIDTH, _RAIL_TOP = 7.5, FLOOR + 10
_SET_SCREW_HEIGHT = 3.0


class Hardware:
    """`fasteners` lists the screws and dowels. `holes` holds their holes, by the key of a part."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.fasteners: list[GaugePart] = []
        self.holes: defaultdict[str, list[Hole]] = defaultdict(list)
        self._fix_head()
        self._fix_base()
        self._fix_slide()
        self._fix_plate()
        self._fix_spring()
        self._fix_clamp()
        if layout.has_latch:
            self._fix_latch()
        if layout.heights.riser:
            self._fix_riser()

    def _join(self, first: str, second: str, joint: Joint) -> None:
        self.fasteners.append(joint.fastener)
        self.holes[first].append(joint.first)
        self.holes[second].append(joint.second)

    def _fix_head(self) -> None:
        layout, size, slide = self.layout, self.layout.working.screw, (SLIDE_BOTTOM, SLIDE_TOP)
        screw = screwed("head screw", size, Z, layout.head.screws[0], slide, 2 * size, moves=True)
        self._join("slide", "head", screw)
        half = at_least(3.5 * size, DOWEL_LENGTHS) / 2
        for at in layout.head.dowels:
            pin = dowel("head dowel", Z, at, size, (SLIDE_TOP - half, SLIDE_TOP + half), True)
            in_head = fitted(Z, at, (SLIDE_TOP, layout.head_top), size)
            self._join("slide", "head", Joint(pin, fitted(Z, at, slide, size), in_head))

    def _fix_base(self) -> None:
        """The base slides sideways on two dowels. A set screw at each side bears on one of them."""
        layout, size = self.layout, self.layout.working.screw
        through, engaged = (layout.base_top, 0.0), layout.base_engagement
        for at in layout.base.screws:
            joint = screwed(
                "base screw", size, Z, at, through, engaged, sunk=False, tapped_through=10
            )
            self._join("base", "plate", joint)
        thread, pitch = (3.0, 0.35) if size >= 3 else (2.0, 0.25)
        for at in layout.base.dowels:
            self.fasteners.append(dowel("base dowel", Z, at, size, (-8, 6)))
            self.holes["plate"].append(fitted(Z, at, (0, PLATE_BOTTOM), size))
            side, axis = math.copysign(1, at.imag), complex(at.real, _SET_SCREW_HEIGHT)
            outside, tip = side * layout.base.outline.bounds()[3], at.imag + side * size / 2
            hole = tapped(Y, axis, (outside, at.imag), thread, through=True, pitch=pitch)
            into_slot = Message("M{size:g} × {pitch:g}, into the slot", size=thread, pitch=pitch)
            length = max(
                known for known in (2, *SCREW_LENGTHS) if known <= max(abs(outside - tip), 2) + 1e-6
            )
            span = (tip + side * length, tip)
            specification = Message(
                "M{size:g} × {pitch:g} × {length:g}, fine thread, flat point, hexagon socket",
                size=thread,
                pitch=pitch,
                length=length,
            )
            self.holes["base"].append(replace(hole, callout=into_slot))
            self.fasteners.append(
                GaugePart(
                    "adjusting screw",
                    Message("Adjusting screw"),
                    specification,
                    [cylinder(Y, axis, thread, span)],
                    threads=[Hole(Y, axis, span, hole.diameter, thread=thread)],
                    whole=True,
                )
            )

    def _fix_slide(self) -> None:
        layout, half = self.layout, CARRIAGE_HOLES / 2
        downwards, upwards = (SLIDE_TOP, SLIDE_BOTTOM), (SLIDE_BOTTOM, SLIDE_TOP)
        for x, y in product((-half, half), repeat=2):
            at = complex(layout.carriage + x, y)
            joint = screwed("carriage screw", 3, Z, at, downwards, 3, moves=True)
            self._join("slide", "carriage", joint)
        for x in (layout.anvil[0] + 5, layout.anvil[1] - 5):
            joint = screwed("anvil screw", 4, Z, complex(x), upwards, 9, moves=True)
            self._join("slide", "anvil", joint)
        for x in range(int(layout.rail[0] + RAIL_END), int(layout.rail[1]), int(RAIL_PITCH)):
            joint = screwed("rail screw", 3, Z, complex(x), (_RAIL_TOP, FLOOR), 6.5)
            self._join("rail", "guide", joint)

    def _fix_plate(self) -> None:
        """The screws come from below, so the rests have no counterbore for a roller to fall in."""
        (start, end), y = self.layout.ends, self.layout.half_width - 8
        guide = (GUIDE_BOTTOM, PLATE_BOTTOM)
        for x, side in product((start + 10, end - 25), (-1, 1)):
            joint = screwed("plate screw", 5, Z, complex(x, side * y), guide, 9, tapped_through=10)
            self._join("guide", "plate", joint)
        for at in (complex(start + 22, y), complex(end - 37, y)):
            pin = dowel("plate dowel", Z, at, 5, (-22, -2))
            in_plate = fitted(Z, at, (0, PLATE_BOTTOM), 5)
            self._join("guide", "plate", Joint(pin, fitted(Z, at, guide, 5), in_plate))

    def _fix_spring(self) -> None:
        """Each end of the spring hooks on a screw that stands 8 mm out."""
        (moving, fixed), side = self.layout.spring, SLIDE_HALF_WIDTH
        in_slide = tapped(Y, complex(moving, SLIDE_AXIS), (side, side - 9), 4)
        in_stop = tapped(Z, complex(fixed, SPRING_Y), (SLIDE_BOTTOM, SLIDE_BOTTOM - 10), 4)
        self.holes["slide"].append(in_slide)
        self.holes["spring stop"].append(in_stop)
        self.fasteners.append(cap_screw("spring screw", in_slide, side + 8, 16, moves=True))
        self.fasteners.append(cap_screw("spring screw", in_stop, SLIDE_BOTTOM + 8, 16))
        at = complex(fixed - 10 * self.layout.opens, SPRING_Y)
        joint = screwed("spring stop screw", 5, Z, at, (GUIDE_BOTTOM, FLOOR), 8)
        self._join("guide", "spring stop", joint)

    def _fix_clamp(self) -> None:
        end, height = self.layout.ends[1], self.layout.heights.main
        through = (end + CLAMP_THICKNESS, end)
        for y in (-38, 38):
            joint = screwed("clamp screw", 5, X, complex(y, -22), through, 9, sunk=False)
            self._join("indicator clamp", "guide", joint)
        at, jaw = complex(end + CLAMP_THICKNESS / 2, 9), (height + 10, height - 0.5)
        joint = screwed("pinch screw", 4, Z, at, jaw, 8, sunk=False)
        above = replace(joint.first, callout=Message("Ø4.5, down to the slit"))
        below = replace(joint.second, callout=Message("M4, for 12 below the slit"))
        self._join("indicator clamp", "indicator clamp", Joint(joint.fastener, above, below))

    def _fix_latch(self) -> None:
        layout, wall = self.layout, -self.layout.half_width
        at = complex(layout.latched_handle + layout.opens * LATCH_PIVOT, SLIDE_AXIS)
        under_head = wall - LATCH_THICKNESS - LATCH_PLAY
        shoulder = under_head + 10
        sunk = round(shoulder - wall, 1)
        callout = Message("M6, 19 deep; counterbore Ø8 H8, {depth:g} deep", depth=sunk)
        hole = Hole(Y, at, (wall, wall + 19), 5, callout, 6, (8, sunk))
        pivot = GaugePart(
            "latch pivot",
            Message("Shoulder screw"),
            "ISO 7379 - 8 × 10",
            [
                cylinder(Y, at, 13, (under_head - 5.5, under_head)),
                cylinder(Y, at, 8, (under_head, shoulder)),
                cylinder(Y, at, 6, (shoulder, shoulder + 11)),
            ],
            threads=[Hole(Y, at, (shoulder, shoulder + 11), 5, thread=6)],
            whole=True,
        )
        in_latch = fitted(Y, at, (wall - LATCH_THICKNESS, wall), 8, "E9")
        self._join("latch", "guide", Joint(pivot, in_latch, hole))
        at = complex(layout.latched_handle + layout.opens * LATCH_PIN, SLIDE_AXIS + 4.5)
        self.fasteners.append(dowel("latch dowel", Y, at, 3, (wall - 5, wall + 7)))
        self.holes["guide"].append(fitted(Y, at, (wall, wall + 7), 3, through=False))

    def _fix_riser(self) -> None:
        """Two dowels in the riser drop loosely into the plate."""
        top = self.layout.heights.riser
        length = at_least(top + 4, DOWEL_LENGTHS)
        for side in (-1, 1):
            at = 1j * side * (self.layout.half_width - 18)
            pin = dowel("riser dowel", Z, at, 3, (top - 0.5 - length, top - 0.5))
            in_plate = fitted(Z, at, (0, PLATE_BOTTOM), 3, "D10")
            self._join("riser", "plate", Joint(pin, fitted(Z, at, (top, 0), 3), in_plate))


def stop_pin(layout: Layout) -> GaugePart:
    """Return the stop pin, which reaches just above the contacts."""
    size, top = layout.working.pin[1], layout.heights.main + 1
    length = at_least(top + 5, DOWEL_LENGTHS)
    pin = dowel("stop pin", Z, complex(layout.centres[4]), size, (top - length, top))
    return replace(pin, name=Message("Stop pin"))


def linear_guide(layout: Layout, hardware: Hardware) -> list[GaugePart]:
    """The rail and its carriage, with the mounting sizes of a miniature guide of size 15."""
    rail = box(layout.rail, (-_RAIL_HALF_WIDTH, _RAIL_HALF_WIDTH), (FLOOR, _RAIL_TOP))
    ends = (layout.carriage - CARRIAGE_LENGTH / 2, layout.carriage + CARRIAGE_LENGTH / 2)
    block = box(ends, (-SLIDE_HALF_WIDTH, SLIDE_HALF_WIDTH), (FLOOR + 4, SLIDE_BOTTOM))
    # Five times the moment of the open spring on the handle's grip, in N·m.
    moment = math.ceil(5 * 2 * layout.spring_force * (layout.half_width + 40) / 1000)
    rail_text = Message(
        "Miniature profile rail, 15 wide, at most 10 high, {length:g} long. Holes for M3 at a "
        "pitch of 40, the first 15 from the end. Buy it with its carriage.",
        length=layout.rail[1] - layout.rail[0],
    )
    carriage_text = Message(
        "Ball carriage, preloaded (no play), without seals. 32 wide, at most 60 long, 16 ±0.02 "
        "high with the rail. Four M3 at 25 × 25, at least 4 deep. Moving force at most {force:g} "
        "N. Static moments at least {moment} N·m. In any {length:g} of travel: pitch and yaw at "
        "most {tilt:g} µrad, sideways run-out at the head at most {run_out:g}.",
        force=SLIDE_FRICTION,
        moment=moment,
        length=FORM_LENGTH,
        tilt=round(SLIDE_TILT * 1e6),
        run_out=layout.budget.tolerance("run-out"),
    )
    return [
        GaugePart("rail", Message("Rail"), rail_text, [rail], holes=hardware.holes["rail"]),
        GaugePart(
            "carriage",
            Message("Carriage"),
            carriage_text,
            [block],
            [rail],
            hardware.holes["carriage"],
            moves=True,
        ),
    ]


def spring(layout: Layout, travel: float = 0.0) -> GaugePart:
    """The space that the coils may take, with the slide moved by `travel`."""
    (moving, fixed), hook = layout.spring, 6 * layout.opens
    text = Message(
        "Extension spring, at most Ø10, with loops for Ø4. {force:g} N ±10 % at {length:g} inside "
        "the loops; at most {most:g} N at {longest:g}; still stretched at {shortest:g}.",
        force=layout.spring_force,
        length=abs(moving - fixed) + 4,
        most=2 * layout.spring_force,
        longest=abs(moving - fixed) + 4 + max(map(abs, layout.travel)),
        shortest=abs(moving - fixed) + 4 - min(map(abs, layout.travel)),
    )
    axis, span = complex(SPRING_Y, SLIDE_AXIS), (moving + travel - hook, fixed + hook)
    coils, inside = cylinder(X, axis, 10, span), cylinder(X, axis, 8, span)
    return GaugePart("spring", Message("Spring"), text, [coils], [inside], whole=True)


def indicator(layout: Layout, travel: float = 0.0) -> GaugePart:
    """The space that the indicator may take. Its plunger follows the anvil for 2 mm outwards."""
    height, clamp = layout.heights.main, layout.ends[1]
    tip, body = layout.anvil[1] + max(travel, -2), clamp + CLAMP_THICKNESS + 8
    text = Message(
        "Stem Ø8 h6, at least 24 long. Range {range:g}, step 0.001 or finer, ball tip, force at "
        "most {force:g} N. It reads plus as the plunger goes in. Body at most Ø60.",
        range=layout.indicator_range,
        force=INDICATOR_FORCE,
    )
    prisms = [
        cylinder(X, 1j * height, 4, (tip, clamp)),
        cylinder(X, 1j * height, STEM, (clamp, body + 1)),
        cylinder(Z, complex(body + 30), 60, (height - 10, height + 16)),
    ]
    return GaugePart("indicator", Message("Indicator"), text, prisms, whole=True)
