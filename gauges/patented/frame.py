"""The parts that hold the working parts: plate, guide, slide, spring and clamp.

Both gauges share one build. The rotor lies on the plate, whose top is z = 0. The slide runs under
it in the guide, and carries the head and a post up through the plate. The indicator reads on the
post, at half the height of the working faces, so that it measures in line with them.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

from gauges.patented.surfaces import has_round_teeth
from gauges.patented.working_parts import WorkingParts
from metrology.geometry.contours import Contour, rim_radius

FACE_HEIGHT = 12.0
PLATE = 10.0
SLIDE_WIDTH, SLIDE_HEIGHT = 20.0, 10.0
GUIDE_HEIGHT = 22.0
POST, POST_LENGTH = 8.0, 50.0
STEM = 8.0
CLAMP_HEIGHT = 18.0
SPRING_GAP, SPRING_BORE, SPRING_DEPTH = 12.0, 6.5, 12.0
STOP_LENGTH = 14.0
_CLEARANCE_HOLES = {2.0: 2.4, 2.5: 2.9, 3.0: 3.4, 4.0: 4.5, 5.0: 5.5, 6.0: 6.6}


@dataclass(frozen=True)
class Hole:
    """A hole along z. `bore` is the diameter and depth of a counterbore from below."""

    at: complex
    diameter: float
    callout: str
    bore: tuple[float, float] | None = None


def tapped(at: complex, size: float, note: str = "through") -> Hole:
    return Hole(at, 0.82 * size, f"M{size:g} {note}")


def reamed(at: complex, size: float, note: str = "through") -> Hole:
    return Hole(at, size, f"Ø{size:g} H7 {note}")


def clear(at: complex, size: float, sunk: float | None = None) -> Hole:
    hole = _CLEARANCE_HOLES[size]
    if sunk is None:
        return Hole(at, hole, f"Ø{hole:g} through")
    head = math.ceil(3 * size + 3) / 2
    return Hole(at, hole, f"Ø{hole:g}, c'bore Ø{head:g} × {sunk:g} from below", (head, sunk))


@dataclass(frozen=True)
class Piece:
    """A made part: its plan between the heights `z`, in the gauge's frame.

    `cuts` are what the plan cannot show, as (y from, y to, z from, z to) in the section on the
    axis, and `end_view` is the part seen along the axis, as x + iz, where that is needed.
    """

    name: str
    material: str
    plan: Contour
    z: tuple[float, float]
    holes: list[Hole]
    windows: list[Contour] = field(default_factory=list)
    cuts: list[tuple[float, float, float, float]] = field(default_factory=list)
    end_view: list[Contour] = field(default_factory=list)
    notes: tuple[str, ...] = ()


HARDENED = "90MnCrV8 (1.2842), 60–62 HRC"
MILD = "C45 (1.0503), 200–240 HB"


@dataclass(frozen=True, eq=False)
class Frame:
    parts: WorkingParts

    @property
    def head_name(self) -> str:
        if self.parts.inner:
            return "Prism"
        return "Half-cylinder" if has_round_teeth(self.parts.surfaces.rotors) else "Tooth gauge"

    @cached_property
    def rotor_reach(self) -> float:
        """The radius of plate that is kept free round the rotor's centre."""
        rotors = self.parts.surfaces.rotors
        return math.ceil(
            rotors.inner.tip_radius + 3 if self.parts.inner else 1.25 * rim_radius(rotors)
        )

    @cached_property
    def window(self) -> tuple[float, float, float, float]:
        """Left, bottom, right and top of the opening in which the head moves."""
        _, bottom, right, top = self.parts.head.bounds()
        back, forth = self.parts.travel
        return (
            -math.ceil(right + 1),
            math.floor(bottom + back - 0.5),
            math.ceil(right + 1),
            math.ceil(top + forth + 0.5),
        )

    @cached_property
    def post(self) -> complex:
        beyond = max(self.window[3], self.parts.loaded.centre.imag + self.rotor_reach)
        return 1j * math.ceil(beyond + 10 - self.parts.travel[0])

    @cached_property
    def slide_ends(self) -> tuple[float, float]:
        # The spring's bore is in the end that is away from the rotor's push.
        low = math.floor(min(hole.imag for hole in self.parts.head_holes)) - (
            30 if self.parts.inner else 24
        )
        return low, self.post.imag + (22 if self.parts.inner else 12)

    @cached_property
    def stop_ends(self) -> tuple[float, float]:
        low, high = self.slide_ends
        start = high + SPRING_GAP if self.parts.inner else low - SPRING_GAP - STOP_LENGTH
        return start, start + STOP_LENGTH

    @cached_property
    def clamp_start(self) -> float:
        return self.post.imag + POST / 2 + math.ceil(self.parts.travel[1]) + 10

    @cached_property
    def plate_ends(self) -> tuple[float, float]:
        rotor_low = self.parts.loaded.centre.imag - (
            self.rotor_reach if self.parts.inner else rim_radius(self.parts.surfaces.rotors)
        )
        low = min(
            self.parts.base.bounds()[1] - 5, rotor_low, self.slide_ends[0] - 10, self.stop_ends[0]
        )
        return math.floor(low), self.clamp_start + 16

    @cached_property
    def guide_screws(self) -> list[complex]:
        x = max(self.window[2], SLIDE_WIDTH / 2, 0.6 * self.parts.base.bounds()[2]) + 8
        low = max(self.slide_ends[0] + 8, self.parts.base.bounds()[3] + 9)
        return [
            complex(side * math.ceil(x), math.ceil(y))
            for y in (low, self.post.imag)
            for side in (-1, 1)
        ]

    @cached_property
    def guide_dowels(self) -> list[complex]:
        """Across from each other, so that the plate comes back to its place when taken off."""
        return [self.guide_screws[0] + 10j, self.guide_screws[3] - 10j]

    @cached_property
    def clamp_screws(self) -> list[complex]:
        return [complex(x, self.clamp_start + 8) for x in (-21, -12)]

    @property
    def head_screw_length(self) -> float:
        return 12 if self.parts.screw < 4 else 16

    def head(self) -> Piece:
        size, (first, middle, last) = self.parts.screw, self.parts.head_holes
        holes = [
            reamed(first, size),
            tapped(middle, size, f"× {3 * size:g} from below, drill through"),
            reamed(last, size),
        ]
        return Piece(self.head_name, HARDENED, self.parts.head, (-PLATE, FACE_HEIGHT), holes)

    def base(self) -> Piece:
        size, places = self.parts.screw, self.parts.base_holes
        holes = [clear(at, size) for at in places[:2]] + [reamed(at, size) for at in places[2:]]
        name = "Concave base" if self.parts.inner else "Convex base"
        return Piece(name, HARDENED, self.parts.base, (0, FACE_HEIGHT), holes)

    def plate(self) -> Piece:
        parts, size = self.parts, self.parts.screw
        half = max(math.ceil(0.8 * self.rotor_reach), self.guide_screws[1].real + 7, 30)
        holes = [tapped(at, size) for at in parts.base_holes[:2]]
        holes += [reamed(at, size, "from the base, at assembly") for at in parts.base_holes[2:]]
        holes += [
            reamed(*parts.pin),
            *(reamed(at, 5, "from the guide, at assembly") for at in self.guide_dowels),
            *(tapped(at, 5) for at in self.guide_screws),
            *(tapped(at, 4) for at in self.clamp_screws),
        ]
        low, high = (self.post + 1j * end for end in (parts.travel[0] + 0.5, parts.travel[1] - 0.5))
        side = POST / 2 + 0.5
        slot = Contour.of((low - side, 1.0), low + side, (high + side, 1.0), high - side)
        plan = Contour.box(-half, self.plate_ends[0], half, self.plate_ends[1])
        return Piece(
            "Plate",
            "42CrMo4 (1.7225), 28–32 HRC",
            plan,
            (-PLATE, 0),
            holes,
            [Contour.box(*self.window), slot],
            notes=(
                "Grind both faces flat and parallel within 0.005, Ra 0.4.",
                "The openings go through; their corners may have R1 at most.",
            ),
        )

    def guide(self) -> Piece:
        half = self.guide_screws[1].real + 7
        holes = [clear(at, 5, sunk=6) for at in self.guide_screws] + [
            clear(self._stop_screw, 5, sunk=6)
        ]
        holes += [reamed(at, 5) for at in self.guide_dowels]
        plan = Contour.box(
            -half, self.plate_ends[0], half, max(self.plate_ends[1], self.stop_ends[1])
        )
        bottom, floor, side = -PLATE - GUIDE_HEIGHT, -PLATE - SLIDE_HEIGHT, SLIDE_WIDTH / 2
        right = [
            complex(half, bottom),
            complex(half, -PLATE),
            complex(side, -PLATE),
            complex(side, floor),
        ]
        return Piece(
            "Guide",
            HARDENED,
            plan,
            (bottom, -PLATE),
            holes,
            cuts=[(plan.bounds()[1], plan.bounds()[3], floor, -PLATE)],
            end_view=[Contour.of(*right, *(-corner.conjugate() for corner in reversed(right)))],
            notes=("Grind the channel straight within 0.003, Ra 0.2, and lap the slide to it.",),
        )

    def slide(self) -> Piece:
        size, (first, middle, last) = self.parts.screw, self.parts.head_holes
        holes = [
            reamed(first, size),
            clear(middle, size, sunk=size + 0.5),
            reamed(last, size),
            reamed(self.post, POST),
        ]
        plan = Contour.box(
            -SLIDE_WIDTH / 2, self.slide_ends[0], SLIDE_WIDTH / 2, self.slide_ends[1]
        )
        end, axis = self.slide_ends[self.parts.inner], -PLATE - SLIDE_HEIGHT / 2
        low, high = sorted((end, end + (-SPRING_DEPTH if self.parts.inner else SPRING_DEPTH)))
        return Piece(
            "Slide",
            HARDENED,
            plan,
            (-PLATE - SLIDE_HEIGHT, -PLATE),
            holes,
            cuts=[(low, high, axis - SPRING_BORE / 2, axis + SPRING_BORE / 2)],
            notes=(
                "Lap to the guide, Ra 0.2: side play 0.002 at most, and 0.005 to 0.010 under the "
                "plate.",
                f"The bore in the end is Ø{SPRING_BORE:g} × {SPRING_DEPTH:g} deep, central, for "
                "the spring.",
            ),
        )

    @property
    def _stop_screw(self) -> complex:
        return 0.5j * sum(self.stop_ends)

    def spring_stop(self) -> Piece:
        plan = Contour.box(-9.9, self.stop_ends[0], 9.9, self.stop_ends[1])
        return Piece(
            "Spring stop",
            MILD,
            plan,
            (-PLATE - SLIDE_HEIGHT, -PLATE - 0.5),
            [tapped(self._stop_screw, 5)],
        )

    def clamp(self) -> Piece:
        pinch = complex(9, self.clamp_start + 8)
        holes = [
            *(clear(at, 4) for at in self.clamp_screws),
            Hole(pinch, 4.5, "Ø4.5 above the slit, M4 below it"),
        ]
        start, axis = self.clamp_start, FACE_HEIGHT / 2
        below, above = (complex(math.sqrt(STEM**2 / 4 - 0.25), axis + side) for side in (-0.5, 0.5))
        bore = (below, -1 / math.tan(math.asin(1 / STEM) / 2))
        jaw = (14 + 0j, complex(14, below.imag), bore, above, complex(14, above.imag))
        return Piece(
            "Indicator clamp",
            MILD,
            Contour.box(-26, start, 14, start + 16),
            (0, CLAMP_HEIGHT),
            holes,
            cuts=[(start, start + 16, axis - STEM / 2, axis + STEM / 2)],
            end_view=[
                Contour.of(-26 + 0j, *jaw, complex(14, CLAMP_HEIGHT), complex(-26, CLAMP_HEIGHT))
            ],
            notes=(
                f"Ream Ø{STEM:g} H7 on the axis, {axis:g} above the foot, before cutting the "
                "slit, 1 wide.",
            ),
        )

    def pieces(self) -> list[Piece]:
        """In the order of the parts list."""
        return [
            self.head(),
            self.base(),
            self.plate(),
            self.guide(),
            self.slide(),
            self.spring_stop(),
            self.clamp(),
        ]

    def bought(self) -> list[tuple[str, int, str]]:
        """Name, quantity and specification, following the made parts in the list."""
        size = self.parts.screw
        return [
            ("Stop pin", 1, f"ISO 8734 Ø{self.parts.pin[1]:g} m6 × {PLATE + FACE_HEIGHT - 2:g}"),
            ("Post", 1, f"ISO 8734 Ø{POST:g} m6 × {POST_LENGTH:g}"),
            ("Spring", 1, "Ø6 outside × 45 free, 0.25 N/mm"),
            ("Indicator", 1, "Ø8 stem, 12.5 × 0.001, flat tip"),
            ("Dowel: head, base", 4, f"ISO 8734 Ø{size:g} m6 × 20"),
            ("Screw: head", 1, f"ISO 4762 M{size:g} × {self.head_screw_length:g}"),
            ("Screw: base", 2, f"ISO 4762 M{size:g} × 20"),
            ("Screw: guide", 4, "ISO 4762 M5 × 25"),
            ("Screw: spring stop", 1, "ISO 4762 M5 × 12"),
            ("Screw: clamp", 2, "ISO 4762 M4 × 25"),
            ("Screw: pinch", 1, "ISO 4762 M4 × 16"),
            ("Dowel: guide", 2, "ISO 8734 Ø5 m6 × 24"),
        ]
