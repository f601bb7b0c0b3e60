"""What the rest of the program may ask of an inner rotor's tooth form."""

from typing import Protocol

from metrology.arrays import Floats, Points
from metrology.geometry.ring import Ring
from metrology.geometry.surface import Patches


class Profile(Protocol):
    """An inner rotor centred on the origin, with the tip of tooth 1 on the +x axis."""

    @property
    def teeth(self) -> int: ...

    @property
    def tip_radius(self) -> float: ...

    def keys(self) -> dict[str, str | int | float]:
        """The profile as the `[inner]` table of a design file states it."""

    def sizes(self) -> dict[str, float]:
        """The lengths among those keys."""

    def resized(self, size: str, change: float) -> "Profile":
        """With `change` added to one of `sizes()`."""

    def check(self, ring: Ring) -> None:
        """Raise InputError where the profile cannot be made, or cannot sit in the ring."""

    def ideal(self, ring: Ring) -> "Profile":
        """The same tooth form at the size that leaves no diametral gap."""

    def eccentricity_in(self, ring: Ring) -> float:
        """Distance between the rotors' centres with one tooth seated."""

    def pair_gaps(self, ring: Ring) -> Floats:
        """The gap at each of `ring.pair_centres()` with one tooth seated."""

    def nearest(self, points: Points) -> Patches:
        """The working surface nearest to each point. A root that never works is ignored."""

    def first_tooth(self, points: Points) -> Patches:
        """The surface of tooth 1 nearest to each point, even where a neighbour is nearer."""

    def outline(self, ring: Ring, per_tooth: int) -> Points:
        """The closed outline, roots included, counter-clockwise from the tip of tooth 1."""

    def contour(self, ring: Ring) -> tuple[Points, Floats]:
        """That outline as arcs: vertices, and the bulge (tan of a quarter turn) after each."""

    def older_sizes(self, ring: Ring) -> dict[str, float]:
        """Sizes that the literature defines for this form alone, for cross-reference."""
