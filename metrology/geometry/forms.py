"""The tooth forms that a design may name, and the sizes that each of them needs."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

from metrology.geometry.arcs import Arcs
from metrology.geometry.profile import Profile
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import Rotor, RotorSet
from metrology.geometry.trochoid import Trochoid
from metrology.message import Message

# A size from a diameter is rounded so, and is then the very number that a person would have typed.
DRAWN_DECIMALS = 9


@dataclass(frozen=True)
class Diameter:
    """A diameter that a drawing states in place of a size.

    `gives(diameter, known)` returns that size, and `of(sizes)` returns the diameter. Their last
    argument has lengths by their full keys in a design file. `needs` is a diameter that must be
    stated too.
    """

    key: str
    label: str
    gives: Callable[[float, Mapping[str, float]], float]
    of: Callable[[Mapping[str, float]], float]
    needs: str | None = None


@dataclass(frozen=True)
class Size:
    """One length of a rotor in a design file, in mm. Without a default it is required.

    A size that rests on another comes after it.
    """

    key: str
    label: str
    diameter: Diameter | None = None
    bounds: tuple[float, float] = (1e-3, 1e4)
    default: float | None = None


@dataclass(frozen=True)
class ProfileForm:
    """One tooth form. `build(teeth, ring, sizes)` makes the profile from its sizes, by key."""

    name: str
    label: str
    sizes: tuple[Size, ...]
    build: Callable[[int, Ring, Mapping[str, float]], Profile]


def _mean_radius(sizes: Mapping[str, float]) -> float:
    """Return R2 − r2: the radius inside the rollers, and the mean radius of a true trochoid."""
    return sizes["outer.pitch_radius"] - sizes["outer.roller_radius"]


_TIP = Message("Tip diameter")
RING_SIZES = (
    Size(
        "roller_radius",
        Message("Roller radius"),
        Diameter(
            "roller_diameter",
            Message("Roller diameter"),
            lambda roller, _: roller / 2,
            lambda sizes: 2 * sizes["outer.roller_radius"],
        ),
    ),
    Size(
        "pitch_radius",
        Message("Pitch radius"),
        Diameter(
            "inscribed_diameter",
            Message("Diameter inside the rollers"),
            lambda inside, known: inside / 2 + known["outer.roller_radius"],
            lambda sizes: 2 * _mean_radius(sizes),
        ),
    ),
)
DEFAULT_FORM = ProfileForm(
    Arcs.form,
    Message("Round teeth"),
    (
        Size("tooth_radius", Message("Tooth radius")),
        Size(
            "pitch_radius",
            Message("Pitch radius"),
            Diameter(
                "tip_diameter",
                _TIP,
                lambda tip, known: tip / 2 - known["inner.tooth_radius"],
                lambda sizes: 2 * (sizes["inner.pitch_radius"] + sizes["inner.tooth_radius"]),
            ),
        ),
    ),
    lambda teeth, ring, sizes: Arcs(teeth, **sizes),
)
# A trochoid's tip and root diameters are 2 (R2 − r2 − offset ± e).
_TROCHOID = ProfileForm(
    Trochoid.form,
    Message("Trochoid"),
    (
        Size(
            "eccentricity",
            Message("Eccentricity"),
            Diameter(
                "root_diameter",
                Message("Root diameter"),
                lambda root, known: (known["inner.tip_diameter"] - root) / 4,
                lambda sizes: (
                    2 * (_mean_radius(sizes) - sizes["inner.offset"] - sizes["inner.eccentricity"])
                ),
                needs="tip_diameter",
            ),
        ),
        Size(
            "offset",
            Message("Metal taken off the true curve, all round"),
            Diameter(
                "tip_diameter",
                _TIP,
                lambda tip, known: _mean_radius(known) + known["inner.eccentricity"] - tip / 2,
                lambda sizes: (
                    2 * (_mean_radius(sizes) - sizes["inner.offset"] + sizes["inner.eccentricity"])
                ),
            ),
            bounds=(-1, 5),
            default=0.0,
        ),
    ),
    lambda teeth, ring, sizes: Trochoid(replace(ring, teeth=teeth + 1), **sizes),
)
PROFILE_FORMS = {form.name: form for form in (DEFAULT_FORM, _TROCHOID)}


def keys_of(sizes: Iterable[Size]) -> list[str]:
    """Return every key by which a design file may state these sizes."""
    return [one.key for size in sizes for one in (size, size.diameter) if one]


def drawing_diameters(rotors: RotorSet, kind: Rotor) -> dict[Diameter, float]:
    """Return the diameters that a drawing of one rotor states, in mm."""
    sizes = RING_SIZES if kind == "outer" else PROFILE_FORMS[rotors.inner.form].sizes
    diameters = (size.diameter for size in sizes if size.diameter)
    return {one: round(one.of(rotors.sizes()), DRAWN_DECIMALS) for one in diameters}
