"""What a file of points or a drawing holds, before any of it is known to be a rotor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gauges.files.units import MM_PER_UNIT
from metrology.arrays import Points


@dataclass(frozen=True)
class Outlines:
    """The separate figures of a file, in mm, and the `unit` (in mm) that was taken to get there.

    `rollers` are rings of equal circles. They count only where no other figure is a rotor. A scan
    at several heights has the figures of each in `heights`, and those of the first in `figures`.
    """

    figures: Sequence[Points]
    unit: float
    notes: Sequence[str] = ()
    rollers: Sequence[Points] = ()
    heights: Mapping[float, Sequence[Points]] = field(default_factory=dict)
    deviations: "Deviations | None" = None

    @property
    def unit_name(self) -> str:
        """The unit as a user would name it."""
        names = (name for name, size in MM_PER_UNIT.items() if size == self.unit)
        return next(names, f"{self.unit:g} mm")


@dataclass(frozen=True, eq=False)
class Deviations:
    """The file has deviations beside its points, so those points may be the nominal ones.

    `size` is the rms of the deviations in mm. `added` and `subtracted` are the points moved by
    them; both are None where the file gives no direction. `normals` holds some points and the
    file's normals at them, where the deviations lie along normals. Deviations without a
    direction are `likely` to be such if their column is named so, or stands beside normals.
    """

    size: float
    headed_nominal: bool
    added: Outlines | None = None
    subtracted: Outlines | None = None
    normals: tuple[Points, Points] | None = None
    likely: bool = False
