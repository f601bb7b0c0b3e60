"""The made parts that hold the head, the base and the rotor."""

import math
from dataclasses import replace

from gauges.patented.fasteners import fitted, tapped
from gauges.patented.hardware import CLAMP_THICKNESS, LATCH_PLAY, LATCH_THICKNESS, STEM, Hardware
from gauges.patented.jaws import HARDENED
from gauges.patented.layout import (
    CHANNEL_HALF_WIDTH,
    FLOOR,
    GUIDE_BOTTOM,
    PLATE_BOTTOM,
    SLIDE_AXIS,
    SLIDE_BOTTOM,
    SLIDE_HALF_WIDTH,
    SLIDE_TOP,
    SPRING_Y,
    Layout,
)
from gauges.patented.shapes import Extent, GaugePart, Hole, Mark, Prism, X, Y, Z, box, cylinder
from gauges.patented.working_parts import SLOT_CLEARANCE
from metrology.geometry.contours import Contour
from metrology.message import Message

MILD = Message("C45 (1.0503), stress relieved")
TOUGH = "42CrMo4 (1.7225), 28–32 HRC"
_HANDLE, _HANDLE_THREAD = 8.0, 8.0
_ANVIL_HALF_WIDTH = 6.0
# The latch, as seen from the latched handle: along the opening, and upwards.
_LATCH = (
    *(-2 + 2.5j, -2 - 1j, -2.5 - 1j, -6.5 + 3j, -6.5 + 11j, 25 + 11j, 25 + 3j),
    *(40 + 3j, 40 - 1j, 25 - 1j, 25 - 7j, 11 - 7j, 11 + 2.5j),
)


def _both(half: float) -> Extent:
    return -half, half


def _swept(layout: Layout, ends: Extent) -> Extent:
    """The room along X for something on the slide, with at least 1 mm to spare at each end."""
    return math.floor(ends[0] + layout.travel[0] - 1), math.ceil(ends[1] + layout.travel[1] + 1)


def _slot_half_width(layout: Layout) -> float:
    return layout.foot[1] + (1 if layout.working.inner else SLOT_CLEARANCE)


def _keyhole(layout: Layout, z: Extent) -> list[Prism]:
    """A slot for the head's foot, and a wide opening that passes over the head when it is open."""
    start, _, end, half = layout.head.outline.bounds()
    opening = layout.opens * layout.working.opening
    ends = (math.floor(start + opening - 0.5), math.ceil(end + opening + 0.5))
    slot = box(_swept(layout, layout.foot[0]), _both(_slot_half_width(layout)), z)
    return [slot, box(ends, _both(math.ceil(half + 1)), z)]


def _grooves(layout: Layout, ends: Extent, top: float) -> tuple[list[Prism], str]:
    """Dirt and oil go into these, and do not lift the rotor."""
    pitch = 2 * math.ceil(layout.half_width / 25)
    places = [
        side * y for y in range(pitch // 2, int(layout.half_width) - 1, pitch) for side in (-1, 1)
    ]
    note = Message(
        "Grooves in the top: 1 wide and 0.5 deep, at a pitch of {pitch}, the first at "
        "Y = ±{first}. Only the side view shows them. Lap the top to Ra 0.1.",
        pitch=pitch,
        first=pitch // 2,
    )
    return [box(ends, (y - 0.5, y + 0.5), (top - 0.5, top)) for y in places], note


def _seat_marks(x: Extent, z: Extent, parallelism: float) -> list[Mark]:
    """The lower face is datum A, and the upper face is parallel to it."""
    return [
        Mark("below front", complex(x[0] + 2, z[0]), "A"),
        Mark("below front", complex(x[1] - 2, z[0]), "0.005", "flatness"),
        Mark("above front", complex(x[0] + 16, z[1]), f"{parallelism:g}", "parallelism", "A"),
    ]


def plate(layout: Layout, hardware: Hardware) -> GaugePart:
    """The hardened, grooved rests."""
    ends, z = (layout.ends[0], layout.ends[1] - 1), (PLATE_BOTTOM, 0)
    grooves, groove_note = _grooves(layout, ends, 0)
    pin = fitted(Z, complex(layout.centres[4]), (0, PLATE_BOTTOM), layout.working.pin[1])
    callout = Message("{hole}; finish it at assembly", hole=pin.callout)
    flatness = f"{layout.budget.tolerance('rests'):g}"
    rests = Message(
        "The flatness of the top holds within a radius of {radius:.0f} round X = {x:.0f}, Y = 0, "
        "with the plate screwed to the guide.",
        radius=layout.rest_radius,
        x=layout.rotor_centre - ends[0],
    )
    anvil = box(_swept(layout, layout.anvil), _both(_ANVIL_HALF_WIDTH + 1.5), z)
    return GaugePart(
        "plate",
        Message("Plate"),
        HARDENED,
        [box(ends, _both(layout.half_width), z)],
        [*_keyhole(layout, z), anvil],
        [*hardware.holes["plate"], replace(pin, callout=callout)],
        grooves,
        stem="plate",
        tolerances={(Z, 0): "±0.02", (Y, _slot_half_width(layout)): "+0.1"},
        marks=[
            *_seat_marks(ends, z, 0.005),
            Mark("above front", complex(layout.rotor_centre), flatness, "flatness"),
        ],
        notes=[groove_note, rests],
    )


def riser(layout: Layout, hardware: Hardware) -> GaugePart:
    """A second rest that lifts the rotor, so that the gauge touches it nearer its lower face."""
    reach = layout.rotor_centre + max(layout.working.loading_shift, 0) + layout.rest_radius
    ends, z = (layout.ends[0], math.ceil(reach)), (0, layout.heights.riser)
    grooves, groove_note = _grooves(layout, ends, z[1])
    start, _, end, half = layout.base.outline.bounds()
    window = box((math.floor(start - 0.5), math.ceil(end + 0.5)), _both(half + 1), z)
    size = layout.working.pin[1] + 1
    callout = Message("{size}, {depth}", size=f"Ø{size:g}", depth=Message("through"))
    pin = Hole(Z, complex(layout.centres[4]), z[::-1], size, callout)
    flatness = layout.budget.tolerance("rests")
    return GaugePart(
        "riser",
        Message("Riser"),
        HARDENED,
        [box(ends, _both(layout.half_width), z)],
        [*_keyhole(layout, z), window],
        [*hardware.holes["riser"], pin],
        grooves,
        stem="riser",
        tolerances={(Z, z[1]): "±0.02", (Y, _slot_half_width(layout)): "+0.1"},
        marks=_seat_marks(ends, z, flatness),
        notes=[groove_note],
    )


def guide(layout: Layout, hardware: Hardware) -> GaugePart:
    """The channel. The ends of the notch in its front wall stop the handle."""
    ends, half = layout.ends, layout.half_width
    stops = (
        layout.carriage + layout.travel[0] - _HANDLE / 2,
        layout.carriage + layout.travel[1] + _HANDLE / 2,
    )
    return GaugePart(
        "guide",
        Message("Guide"),
        MILD,
        [box(ends, _both(half), (GUIDE_BOTTOM, PLATE_BOTTOM))],
        [
            box(ends, _both(CHANNEL_HALF_WIDTH), (FLOOR, PLATE_BOTTOM)),
            box(stops, (-half, -CHANNEL_HALF_WIDTH), (SLIDE_AXIS - 5, PLATE_BOTTOM)),
        ],
        hardware.holes["guide"],
        stem="guide",
        tolerances={(Z, FLOOR): "±0.01", (Z, PLATE_BOTTOM): "±0.01"},
        marks=[
            Mark("above front", complex(ends[0] + 12, PLATE_BOTTOM), "A"),
            Mark("above front", complex(ends[0] + 30, PLATE_BOTTOM), "0.003", "flatness"),
            Mark("above front", complex(layout.rail[1] - 5, FLOOR), "0.005", "parallelism", "A"),
            Mark("below front", complex(ends[1], -45), "0.02", "perpendicularity", "A"),
        ],
        notes=[Message("Grind the top and the floor of the channel in one setting, to Ra 0.4.")],
    )


def slide(layout: Layout, hardware: Hardware) -> GaugePart:
    """The bar that carries the head and the anvil on the carriage."""
    z = (SLIDE_BOTTOM, SLIDE_TOP)
    span = (-SLIDE_HALF_WIDTH, -SLIDE_HALF_WIDTH + _HANDLE_THREAD + 2)
    return GaugePart(
        "slide",
        Message("Slide"),
        TOUGH,
        [box(layout.slide, _both(SLIDE_HALF_WIDTH), z)],
        holes=[*hardware.holes["slide"], tapped(Y, complex(layout.carriage, SLIDE_AXIS), span, 6)],
        stem="slide",
        tolerances={(Z, SLIDE_TOP): "±0.02"},
        marks=_seat_marks(layout.slide, z, 0.005),
        notes=[Message("Grind the top and the bottom to Ra 0.4.")],
        moves=True,
    )


def spring_stop(layout: Layout, hardware: Hardware) -> GaugePart:
    """The block that holds the fixed end of the spring."""
    hook = layout.spring[1]
    ends = (hook + 5 * layout.opens, hook - 17 * layout.opens)
    return GaugePart(
        "spring stop",
        Message("Spring stop"),
        MILD,
        [box(ends, (SPRING_Y - 5, SPRING_Y + 5), (FLOOR, SLIDE_BOTTOM))],
        holes=hardware.holes["spring stop"],
        stem="spring-stop",
    )


def indicator_clamp(layout: Layout, hardware: Hardware) -> GaugePart:
    """Return the clamp on the end of the guide. Its bore is at the height of the contacts."""
    ends, height = (layout.ends[1], layout.ends[1] + CLAMP_THICKNESS), layout.heights.main
    bore = fitted(X, 1j * height, ends, STEM)
    return GaugePart(
        "indicator clamp",
        Message("Indicator clamp"),
        MILD,
        [box(ends, _both(45), (-30, -14)), box(ends, _both(14), (-14, height + 10))],
        [box(ends, (0, 14), (height - 0.5, height + 0.5))],
        [*hardware.holes["indicator clamp"], bore],
        stem="indicator-clamp",
        marks=[
            Mark("below front", complex(ends[0], -26), "A"),
            Mark("above front", complex(ends[1] - 2, height + 4), "Ø0.02", "perpendicularity", "A"),
        ],
        notes=[Message("Ream the bore before you cut the slit.")],
    )


def anvil(layout: Layout, hardware: Hardware) -> GaugePart:
    """Return the anvil. The indicator reads it, and nothing else touches it."""
    height = layout.heights.main
    return GaugePart(
        "anvil",
        Message("Anvil"),
        HARDENED,
        [box(layout.anvil, _both(_ANVIL_HALF_WIDTH), (SLIDE_TOP, height + 4))],
        holes=hardware.holes["anvil"],
        stem="anvil",
        marks=[
            Mark("below front", complex(layout.anvil[0] + 1, SLIDE_TOP), "A"),
            Mark("above front", complex(layout.anvil[1], height), "0.01", "perpendicularity", "A"),
            Mark("above plan", complex(layout.anvil[1]), "0.001", "flatness"),
        ],
        notes=[Message("Lap the right end face to Ra 0.05.")],
        moves=True,
    )


def handle(layout: Layout) -> GaugePart:
    """Return the handle. Its shank meets the end stops, and the latch drops behind its neck."""
    at, wall, side = complex(layout.carriage, SLIDE_AXIS), -layout.half_width, -SLIDE_HALF_WIDTH
    thread = (side, side + _HANDLE_THREAD)
    steps = ((6, thread), (_HANDLE, (wall + 1, side)), (4, (wall - 6, wall + 1)))
    return GaugePart(
        "handle",
        Message("Handle"),
        TOUGH,
        [cylinder(Y, at, *step) for step in (*steps, (16, (wall - 31, wall - 6)))],
        threads=[Hole(Y, at, thread, 5, thread=6)],
        stem="handle",
        notes=[
            Message(
                "The Ø6 end is threaded M6. Knurl the Ø16 grip. Round the corners of the neck to "
                "R0.5."
            )
        ],
        moves=True,
        whole=True,
    )


def latch(layout: Layout, hardware: Hardware) -> GaugePart:
    """Return the latch. The handle lifts it by its ramp, and it drops by its own weight."""
    origin = complex(layout.latched_handle, SLIDE_AXIS)
    corners = (origin + complex(layout.opens * at.real, at.imag) for at in _LATCH)
    inside = -layout.half_width - LATCH_PLAY / 2
    blade = Prism(Y, Contour.of(*corners), (inside - LATCH_THICKNESS, inside))
    return GaugePart(
        "latch",
        Message("Latch"),
        TOUGH,
        [blade],
        holes=[replace(hole, span=blade.span) for hole in hardware.holes["latch"]],
        stem="latch",
        outline=blade,
        notes=[Message("Polish the ramp. The latch must drop by its own weight.")],
    )
