"""What the flaws of an outline mean for the rotor."""

from collections.abc import Sequence
from dataclasses import dataclass

from metrology.design import RotorDesign
from metrology.measurement.guard_band import zone_of
from metrology.message import Message, joined
from metrology.outline.flanks import CONTACT_ZONE
from metrology.outline.flaws import Flaw
from metrology.outline.nominal_shape import NominalShape
from metrology.outline.survey import Survey

# A hollow lets oil past the roller that crosses it, so its depth is compared with the gap.
_GROSS_DEPTH = 2.0  # times the largest gap of the window
_DOUBTFUL_DEPTH = 0.5  # times the width of the window
_BROKEN_ROOT = 0.07  # of the roller radius: a hollow that is deeper may be a piece broken out
_MOST_PLACES = 3  # named in one sentence


@dataclass(frozen=True)
class Condition:
    """`damage` rejects the rotor. Each of the `doubts` keeps it from being accepted."""

    damage: str | None
    doubts: tuple[str, ...]
    notes: tuple[str, ...]


def condition_of(survey: Survey, design: RotorDesign, uncertainty: float = 0.0) -> Condition:
    """Account for every flaw: as damage, as a doubt or in a note.

    Where the design has a limit on the profile deviation, that limit judges a hollow of known
    depth. Without one, a deep hollow is gross damage, and a shallower one is left to a person.
    `uncertainty` is how far off, in mm, a surface may have been seen.
    """
    form, limit = survey.form, design.of(survey.form.rotor).limits.profile_max
    gross_depth = max(_GROSS_DEPTH * design.gap.max, limit or 0)
    groups: dict[str, list[Flaw]] = {}
    for flaw in sorted(survey.flaws, key=lambda flaw: -flaw.size):
        if not flaw.working:
            broken = (
                flaw.kind == "hollow" and flaw.size > _BROKEN_ROOT * form.rotors.outer.roller_radius
            )
            group = "broken root" if broken else "root"
        elif flaw.kind == "raised":
            group = "left out" if flaw.left_out else "raised"
        elif flaw.kind == "unseen":
            group = "not scanned" if flaw.repeated else "unseen"
        elif zone_of(flaw.size - gross_depth, uncertainty) == "outside":
            group = "single" if flaw.single else "gross"
        elif not flaw.resolved:
            group = "narrow"
        elif limit is None and not flaw.repeated and flaw.size > _DOUBTFUL_DEPTH * design.gap.width:
            group = "deep"
        else:
            group = "shallow"
        groups.setdefault(group, []).append(flaw)
    said = {group: _sentence(group, _places(form, flaws)) for group, flaws in groups.items()}
    damage = said.pop("gross", None)
    notes = tuple(said.pop(group) for group in ("shallow", "not scanned", "root") if group in said)
    return Condition(damage, tuple(said.values()), notes)


def _sentence(group: str, places: str) -> str:
    return {
        "gross": Message("the rotor is damaged, with metal missing: {places}", places=places),
        "left out": Message(
            "something is raised on a working surface, and was left out of П: {places}. It may be "
            "dirt or a burr. Clean the rotor and take it again",
            places=places,
        ),
        "raised": Message(
            "something is raised on a working surface: {places}. It may be dirt or a burr. Clean "
            "the rotor and take it again",
            places=places,
        ),
        "single": Message(
            "one point lies deep in the metal: {places}. It may be a chip or a wrong point. Scan "
            "that place again",
            places=places,
        ),
        "narrow": Message(
            "a nick or a crack is too narrow for the image to show its depth: {places}. Look at "
            "that place",
            places=places,
        ),
        "deep": Message(
            "metal is missing, and the design has no profile_max to judge it by: {places}. Look "
            "at that place",
            places=places,
        ),
        "shallow": Message(
            "hollows count in П and in the profile deviation: {places}", places=places
        ),
        "unseen": Message(
            "a part of a working surface was not seen: {places}. Look for damage there, and take "
            "it again",
            places=places,
        ),
        "broken root": Message(
            "a piece may be broken out beside the working surfaces: {places}. Look at that place",
            places=places,
        ),
        "root": Message(
            "a lump or a hollow lies where the mate does not touch, and was not judged: {places}",
            places=places,
        ),
        "not scanned": Message(
            "the same part of each tooth has no points, so damage there would not show: {places}",
            places=places,
        ),
    }[group]


def _places(form: NominalShape, flaws: Sequence[Flaw]) -> str:
    named = joined([_size_and_place(form, flaw) for flaw in flaws[:_MOST_PLACES]])
    if len(flaws) <= _MOST_PLACES:
        return named
    return Message("{names} and {n} more", names=named, n=len(flaws) - _MOST_PLACES)


def _size_and_place(form: NominalShape, flaw: Flaw) -> str:
    n, distance = flaw.tooth + 1, abs(flaw.middle)
    in_root = distance > (1 + CONTACT_ZONE) * form.seat_chord
    if form.rotor == "outer":
        place = Message("on roller {n}, {distance:.1f} mm from its crest", n=n, distance=distance)
        if in_root:
            place = Message("beside roller {n}", n=n)
    elif in_root:
        place = Message("in the root beside tooth {n}", n=n)
    else:
        place = Message("on tooth {n}, {distance:.1f} mm from its tip", n=n, distance=distance)
    if flaw.z is not None:
        place = Message("{place}, at z = {z:.1f}", place=place, z=flaw.z)
    if flaw.kind == "unseen":
        return Message("{length:.1f} mm {place}", length=flaw.size, place=place)
    return Message("{size:.0f} µm {place}", size=1000 * flaw.size, place=place)
