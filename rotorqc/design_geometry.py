"""Reading the geometry of a design file, from its sizes or from the drawing's diameters."""

import math
from collections.abc import Sequence

from metrology.design import (
    RotorDesign,
)
from metrology.errors import InputError
from metrology.geometry.forms import (
    DEFAULT_FORM,
    DRAWN_DECIMALS,
    PROFILE_FORMS,
    RING_SIZES,
    Size,
    keys_of,
)
from metrology.geometry.hand_sizes import hand_sizes
from metrology.geometry.profile import Profile
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.message import Message
from rotorqc.toml_section import Section

MOST_TEETH = 60
LENGTH = (1e-3, 1e4)  # mm


def read_geometry(
    inner: Section, outer: Section, inner_keys: Sequence[str]
) -> tuple[RotorSet, bool]:
    """Return the set, not yet checked, and whether any diameter was given.

    `inner_keys` are the keys that `[inner]` may have beside its geometry.
    """
    lengths: dict[str, float] = {}
    ring = Ring(_teeth(outer, 4), **_sizes(outer, RING_SIZES, lengths))
    rotors = RotorSet(_profile(inner, ring, lengths, inner_keys), ring)
    return rotors, lengths.keys() != rotors.sizes().keys()


def check_geometry(design: RotorDesign, *, from_diameters: bool) -> None:
    """The geometry speaks of radii, so a design from diameters is told what its radii are."""
    sizes = design.rotors.sizes()
    try:
        design.rotors.check()
    except InputError as error:
        if not from_diameters:
            raise
        derived = Message(
            "The drawing's diameters give these sizes: {sizes}.",
            sizes=", ".join(f"{key} = {value:g}" for key, value in sizes.items()),
        )
        raise InputError(*error.problems, derived) from None
    if design.hand.pin_diameter:
        hand_sizes(design.rotors, "inner", design.hand.pin_diameter)


def _profile(
    inner: Section, ring: Ring, lengths: dict[str, float], other_keys: Sequence[str]
) -> Profile:
    name = (inner.text("profile") or DEFAULT_FORM.name).strip().lower()
    if name not in PROFILE_FORMS:
        choices = " or ".join(f'"{choice}"' for choice in PROFILE_FORMS)
        raise InputError(f"inner.profile: {name!r} is unknown. Use {choices}.")
    form = PROFILE_FORMS[name]
    for key in (key for other in PROFILE_FORMS.values() for key in keys_of(other.sizes)):
        if key not in keys_of(form.sizes) and inner.values.pop(key, None) is not None:
            inner.complain(
                key, f'does not belong to profile = "{name}". Remove it, or set profile.'
            )
    inner.allow("profile", *keys_of(form.sizes), *other_keys)
    return form.build(_teeth(inner, 3), ring, _sizes(inner, form.sizes, lengths))


def _teeth(section: Section, least: int) -> int:
    value = section.number("teeth", (least, MOST_TEETH + least - 3))
    if value % 1 > 0:
        section.complain(
            "teeth", Message("{value:g} is not a whole number. Count them again.", value=value)
        )
    return least if math.isnan(value) else int(value)


def _sizes(section: Section, sizes: Sequence[Size], lengths: dict[str, float]) -> dict[str, float]:
    """Read one rotor's sizes, each as it is or from the drawing's diameter.

    `lengths` collects all that are known so far, the diameters too, by their full keys.
    """
    for diameter in (size.diameter for size in sizes if size.diameter):
        if diameter.key in section.values:
            lengths[section.path + diameter.key] = section.number(diameter.key, LENGTH)
    for size in sizes:
        lengths[section.path + size.key] = _size(section, size, lengths)
    return {size.key: lengths[section.path + size.key] for size in sizes}


def _size(section: Section, size: Size, lengths: dict[str, float]) -> float:
    diameter = size.diameter
    if diameter is None or diameter.key not in section.values:
        if diameter is None or size.key in section.values or size.default is not None:
            return section.number(size.key, size.bounds, size.default)
        problem = Message("missing. Give it a value, or give {key} in its place.", key=size.key)
    elif size.key in section.values:
        problem = Message("{key} states the same size. Keep one of the two.", key=size.key)
    elif diameter.needs and diameter.needs not in section.values:
        problem = Message("this needs {key} too. Add it.", key=diameter.needs)
    else:
        value = round(diameter.gives(lengths[section.path + diameter.key], lengths), DRAWN_DECIMALS)
        if math.isnan(value) or size.bounds[0] <= value <= size.bounds[1]:
            return value + 0.0  # never −0.0, which would be stored as another design
        problem = Message(
            "with the other sizes this gives {key} = {value:g}, which cannot be. Check the sizes "
            "against the drawing: is a radius given for a diameter?",
            key=size.key,
            value=value,
        )
    section.complain(diameter.key, problem)
    return math.nan
