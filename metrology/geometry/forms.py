"""The tooth forms that a design may name, and the sizes that each of them needs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

from metrology.geometry.arcs import Arcs
from metrology.geometry.profile import Profile
from metrology.geometry.ring import Ring
from metrology.geometry.trochoid import Trochoid
from metrology.message import Message


@dataclass(frozen=True)
class Size:
    """One length, in mm, under `[inner]` in a design file. Without a default it is required."""

    key: str
    label: str
    bounds: tuple[float, float] = (1e-3, 1e4)
    default: float | None = None


@dataclass(frozen=True)
class ProfileForm:
    """One tooth form. `build(teeth, ring, sizes)` makes the profile from its sizes, by key."""

    name: str
    label: str
    sizes: tuple[Size, ...]
    build: Callable[[int, Ring, Mapping[str, float]], Profile]

    @property
    def size_keys(self) -> tuple[str, ...]:
        """The keys of its sizes."""
        return tuple(size.key for size in self.sizes)


DEFAULT_FORM = ProfileForm(
    Arcs.form,
    Message("Round teeth"),
    (Size("pitch_radius", Message("Pitch radius")), Size("tooth_radius", Message("Tooth radius"))),
    lambda teeth, ring, sizes: Arcs(teeth, **sizes),
)
_TROCHOID = ProfileForm(
    Trochoid.form,
    Message("Trochoid"),
    (
        Size("eccentricity", Message("Eccentricity")),
        Size("offset", Message("Inward offset"), bounds=(-1, 5), default=0.0),
    ),
    lambda teeth, ring, sizes: Trochoid(replace(ring, teeth=teeth + 1), **sizes),
)
PROFILE_FORMS = {form.name: form for form in (DEFAULT_FORM, _TROCHOID)}
