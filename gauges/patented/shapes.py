"""How a part is described. The sheets, the EDM contours and the solids are all made from this.

X runs along the slide towards the indicator, Y away from the inspector, and Z upwards from the
rests. A part is the sum of some prisms, less its cuts and holes. A point of a prism's outline is a
complex number that holds the other two coordinates in their order: (Y, Z), (X, Z) or (X, Y).
"""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from metrology.geometry.contours import Contour

X, Y, Z = 0, 1, 2
Extent = tuple[float, float]
Bounds = tuple[Extent, Extent, Extent]
Symbol = Literal["flatness", "parallelism", "perpendicularity", "line", "surface"]


def other_axes(axis: int) -> tuple[int, int]:
    """The axes of the real and the imaginary part, in a plane across `axis`."""
    return ((Y, Z), (X, Z), (X, Y))[axis]


@dataclass(frozen=True, eq=False)
class Prism:
    """An outline, extruded along an axis. The sheets dimension its bounds unless it is `plain`."""

    axis: int
    outline: Contour
    span: Extent
    plain: bool = False

    @cached_property
    def bounds(self) -> Bounds:
        """The lowest and highest X, Y and Z."""
        left, bottom, right, top = self.outline.bounds()
        spans = [(left, right), (bottom, top)]
        spans.insert(self.axis, (min(self.span), max(self.span)))
        return spans[X], spans[Y], spans[Z]

    @property
    def is_round(self) -> bool:
        """Whether the outline is a circle."""
        return len(self.outline.vertices) == 2


def box(x: Extent, y: Extent, z: Extent) -> Prism:
    """A rectangular block. The ends of each span may come in either order."""
    return Prism(Z, Contour.box(min(x), min(y), max(x), max(y)), z)


def cylinder(axis: int, at: complex, diameter: float, span: Extent) -> Prism:
    """A round prism whose axis passes through `at`."""
    return Prism(axis, Contour.circle(at, diameter / 2), span)


@dataclass(frozen=True)
class Hole:
    """`span` starts where the drill enters, and so does the counterbore (diameter, depth).

    A tapped hole has the `diameter` of its core, and the nominal size as `thread`. The same type
    describes the part of a screw that is in such a hole.
    """

    axis: int
    at: complex
    span: Extent
    diameter: float
    callout: str = ""
    thread: float = 0.0
    counterbore: tuple[float, float] | None = None
    precise: bool = False

    def prisms(self) -> list[Prism]:
        """The metal that the hole takes away."""
        start, end = self.span
        prisms = [cylinder(self.axis, self.at, self.diameter, self.span)]
        if self.counterbore:
            diameter, depth = self.counterbore
            bottom = start + (depth if end > start else -depth)
            prisms.append(cylinder(self.axis, self.at, diameter, (start, bottom)))
        return prisms


@dataclass(frozen=True)
class Mark:
    """A datum (without a symbol, and its letter as `text`), or a tolerance frame of ISO 1101.

    It points at `at`, which is (X, Z) in the front view and (X, Y) in the plan.
    """

    view: Literal["above front", "below front", "above plan"]
    at: complex
    text: str
    symbol: Symbol | None = None
    datums: str = ""


@dataclass(frozen=True, eq=False)
class GaugePart:
    """One part, where it stands in the gauge.

    `specification` is the material of a made part, or what to order for a bought one. A made part
    has the `stem` of its file name. `outline` is a shape whose corners are given in a table.
    `tolerances` holds the text after the dimension of a face, by its axis and coordinate. Such a
    face is always dimensioned.
    A part that is drawn `whole` is not cut in a section, as is usual for screws and pins.
    """

    key: str
    name: str
    specification: str
    prisms: list[Prism]
    cuts: list[Prism] = field(default_factory=list)
    holes: list[Hole] = field(default_factory=list)
    grooves: list[Prism] = field(default_factory=list)
    threads: list[Hole] = field(default_factory=list)
    stem: str = ""
    outline: Prism | None = None
    tolerances: dict[tuple[int, float], str] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    moves: bool = False
    whole: bool = False

    @cached_property
    def removed(self) -> list[Prism]:
        """All that is taken away from `prisms`."""
        return [*self.cuts, *self.grooves, *(p for hole in self.holes for p in hole.prisms())]

    @cached_property
    def bounds(self) -> Bounds:
        """The lowest and highest X, Y and Z."""
        x, y, z = (
            (
                min(prism.bounds[axis][0] for prism in self.prisms),
                max(prism.bounds[axis][1] for prism in self.prisms),
            )
            for axis in (X, Y, Z)
        )
        return x, y, z
