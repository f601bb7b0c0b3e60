"""What the rest of the program may ask of an inner rotor's teeth, whatever their form."""

from dataclasses import dataclass
from typing import Protocol

from metrology.arrays import Floats, Points
from metrology.geometry.ring import Ring
from metrology.geometry.surface import Patches


@dataclass(frozen=True)
class LiteratureSizes:
    """Sizes, in mm, that Panchenko defines for round teeth. None means that one does not apply.

    `linear_pi` is П1 and П2 by his formula (4.7). It is for comparison only.
    """

    pitch_radius: float | None = None
    zero_gap_pitch_radius: float | None = None
    size_over_roller: float | None = None
    linear_pi: tuple[float, float] | None = None


class Profile(Protocol):
    """An inner rotor centred on the origin, with the tip of tooth 1 on the +x axis."""

    @property
    def form(self) -> str:
        """The name of the form in a design file. Print it or store it; never branch on it."""

    @property
    def teeth(self) -> int:
        """The number of teeth, z1."""

    @property
    def tip_radius(self) -> float:
        """The distance from the centre to the tip of a tooth, in mm."""

    @property
    def gap_size(self) -> str:
        """The one of `sizes()` that a designer changes to open or close the gap."""

    @property
    def layer_size(self) -> str:
        """The one of `sizes()` that changes when metal is ground off all round."""

    @property
    def root_works(self) -> bool:
        """Whether the rollers also run on the roots between the teeth."""

    def keys(self) -> dict[str, str | int | float]:
        """The profile as the `[inner]` table of a design file states it."""

    def sizes(self) -> dict[str, float]:
        """The lengths among those keys, in mm. Each is also a field of the profile's dataclass."""

    def drawing_sizes(self) -> dict[str, float]:
        """Every length that is needed to draw the rotor, by its full key in a design file."""

    def with_layer(self, metal: float) -> "Profile":
        """A copy with `metal` mm added all round, or taken off where it is negative."""

    def check(self, ring: Ring) -> None:
        """Raise InputError if the profile cannot be made, or cannot sit in the ring."""

    def ideal(self, ring: Ring) -> "Profile":
        """The same tooth form at the size that leaves no diametral gap."""

    def eccentricity_in(self, ring: Ring) -> float:
        """The distance between the rotors' centres with one tooth seated, in mm."""

    def nominal_eccentricity(self, ring: Ring) -> float:
        """The eccentricity that the design states. If it states none, the seated one."""

    def pair_gaps(self, ring: Ring) -> Floats:
        """The gap, in mm, at each of `ring.pair_centres()` with one tooth seated."""

    def nearest(self, points: Points) -> Patches:
        """The working surface nearest to each point. A root that never works is ignored."""

    def facing(self, points: Points) -> Patches:
        """Every surface that a roller centred at each point could touch, along a new last axis."""

    def first_tooth(self, points: Points) -> Patches:
        """The surface of tooth 1 nearest to each point, even where a neighbour is nearer."""

    def outline(self, ring: Ring, per_tooth: int) -> Points:
        """The closed outline, roots included, counter-clockwise from the tip of tooth 1."""

    def contour(self, ring: Ring) -> tuple[Points, Floats]:
        """That outline as arcs: the vertices, and the bulge after each (see `Contour`)."""

    def literature_sizes(self, ring: Ring) -> LiteratureSizes:
        """The sizes that the literature defines for this form, for cross-reference."""
