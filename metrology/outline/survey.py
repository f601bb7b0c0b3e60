"""П from an outline, read where the contacts fall, and the faults of each tooth."""

from dataclasses import dataclass, replace

import numpy as np

from metrology.arrays import Floats, Points
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth
from metrology.message import Message
from metrology.outline.envelope import Noise, metal_at_contact
from metrology.outline.flanks import CONTACT_ZONE, Tooth, fit_teeth, noise_of_means
from metrology.outline.flaws import Flaw, Resolution, find_flaws
from metrology.outline.nominal_shape import NominalShape, Pose
from metrology.outline.roots import find_root_flaws

_TRACE_POINTS = (30, 150)  # the fewest and the most that are kept of each tooth
_TRACE_NOISE_MM = 1.5e-4  # no more points are averaged than bring their scatter down to this
_POINTS = Resolution()


@dataclass(frozen=True, eq=False)
class Height:
    """What a scan shows at the height `z`. Position 1 is the same tooth at every height."""

    z: float
    pi: Floats
    profile_deviation: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Survey:
    """One rotor in its own frame: a point p of it lies at `origin + turn * p` in the file's.

    `noise` is the standard uncertainty that the scatter of the points leaves in П. `trace` and
    `deviation` are a sample of the nominal surface and the metal found beyond it, tooth by tooth;
    `deviation_noise` is the standard uncertainty of one such value.

    `heights` is empty unless a scan has several. Then `flaws` are those of all heights, and the
    other fields describe the height with the most metal.
    """

    form: NominalShape
    origin: complex
    turn: complex
    contacts: Teeth | Rollers
    pi: Floats
    skew: Floats
    centres: Points
    radii: Floats
    noise: float
    trace: tuple[Points, ...]
    deviation: tuple[Floats, ...]
    notes: tuple[str, ...]
    deviation_noise: float = 0.0
    flaws: tuple[Flaw, ...] = ()
    heights: tuple[Height, ...] = ()

    @property
    def pitch_errors(self) -> Floats:
        """From each tooth's centre to the next along the pitch circle, minus the mean pitch."""
        step = np.angle(np.roll(self.centres, -1) / self.centres)
        return np.asarray((step - step.mean()) * np.abs(self.centres).mean())

    @property
    def runout(self) -> float:
        """The range of the apexes' radii about the teeth's own centre."""
        outward = 1 if self.form.rotor == "inner" else -1
        return float(np.ptp(np.abs(self.centres) + outward * self.radii))

    @property
    def profile_deviation(self) -> tuple[float, float]:
        """The least and the most metal beyond the design's profile, on any working surface."""
        everywhere = np.concatenate(
            [*self.deviation, *(height.profile_deviation for height in self.heights)]
        )
        return float(everywhere.min()), float(everywhere.max())

    @property
    def taper(self) -> float:
        """The largest range of П over the heights, at any one position."""
        if not self.heights:
            return 0.0
        return float(np.ptp([height.pi for height in self.heights], axis=0).max())


def survey(
    form: NominalShape,
    pose: Pose,
    points: Points,
    *,
    standoff: float = 0.0,
    resolution: Resolution = _POINTS,
) -> Survey:
    """Measure the points of one outline, in mm, which `pose` lays over the `form`.

    `standoff` is how far the points lie off the metal: a probe's radius, or an edge bias.
    """
    teeth, roots = fit_teeth(form, pose, points, standoff, resolution.blur)
    flaws, teeth = find_flaws(form, teeth, resolution)
    flaws += find_root_flaws(form, roots / pose.scale, standoff + pose.layer, resolution)
    _check_contacts_seen(form, teeth, flaws)
    finest = resolution.finest(float(np.median([tooth.spacing for tooth in teeth])))
    # Neighbouring points of an image share pixels, so its noise shows only in longer means.
    count = 3 * finest if resolution.is_image else 1
    noise = Noise(count, noise_of_means(teeth, count))
    metal, error = _at_contacts(form, teeth, finest, noise)
    shifts = np.array([tooth.shift for tooth in teeth])
    layers = np.array([tooth.layer for tooth in teeth]) - standoff
    middle = complex(shifts.mean())
    shift = shifts[form.numbers] - middle
    real = form.contacts.grown(layers[form.numbers] + metal).moved(1, shift)
    contacts: Teeth | Rollers
    if form.rotor == "inner":
        contacts = Teeth(real, form.rotors.nominal_teeth().marks + shift)
        pi, skew = form.rotors.inner_pi(contacts)
    else:
        contacts = Rollers(real.point - real.normal / real.curvature, 1 / real.curvature)
        pi, skew = form.rotors.outer_pi(contacts)
    if np.isnan(pi).any():
        raise InputError(
            Message("a tooth is so small that it would fall between the rollers. Check the design.")
        )
    gains = np.append(form.contact_gains[:2], 1)  # only the fuller of the far contacts counts
    apex = form.nearest(form.apex * form.turns)
    traces = [
        _trace(form, tooth, middle, standoff, noise, [f for f in flaws if f.tooth == n])
        for n, tooth in enumerate(teeth)
    ]
    trace, deviation, deviation_noise = zip(*traces, strict=True)
    return Survey(
        form=form,
        origin=pose.centre + pose.turn * middle,
        turn=pose.turn,
        contacts=contacts,
        pi=pi,
        skew=skew,
        centres=apex.point - apex.normal / apex.curvature + shifts - middle,
        radii=1 / apex.curvature + layers,
        noise=float(np.linalg.norm(error[:, :3] * gains, axis=1).max()),
        trace=trace,
        deviation=deviation,
        notes=_bare_contacts_note(form, teeth, flaws),
        deviation_noise=max(deviation_noise),
        flaws=tuple(replace(flaw, place=flaw.place - middle) for flaw in flaws),
    )


def _distance_to_contacts(form: NominalShape, tooth: Tooth) -> float:
    """How far the worst covered contact is from a point, as a part of the seat chord."""
    if len(tooth.chord) < 4:
        return np.inf
    nearest = np.abs(tooth.chord[:, None] - form.contact_chords).min(axis=0)
    return float(nearest.max()) / form.seat_chord


def _check_contacts_seen(form: NominalShape, teeth: list[Tooth], flaws: list[Flaw]) -> None:
    """Under dirt the tooth's own shape stands in for a contact, as the dirt is reported anyway."""
    dirty = {flaw.tooth + 1 for flaw in flaws if flaw.left_out and flaw.working}
    for number, tooth in enumerate(teeth, 1):
        if _distance_to_contacts(form, tooth) > (1.5 if number in dirty else 2.5 * CONTACT_ZONE):
            raise InputError(
                Message(
                    "tooth {n} has no clean surface near a contact. Clean it, or take points "
                    "further down its flanks.",
                    n=number,
                )
            )


def _bare_contacts_note(
    form: NominalShape, teeth: list[Tooth], flaws: list[Flaw]
) -> tuple[str, ...]:
    dirty = {flaw.tooth for flaw in flaws if flaw.left_out}
    bare = [
        str(n + 1)
        for n, tooth in enumerate(teeth)
        if n not in dirty and _distance_to_contacts(form, tooth) > 0.8 * CONTACT_ZONE
    ]
    if not bare:
        return ()
    return (
        Message(
            "no point lies at a contact of teeth {teeth}; wear there would not show",
            teeth=", ".join(bare),
        ),
    )


def _at_contacts(
    form: NominalShape, teeth: list[Tooth], finest: int, noise: Noise
) -> tuple[Floats, Floats]:
    """The metal beyond the teeth's fits at every contact, and its standard uncertainty."""
    contacts = list(zip(form.contact_chords.tolist(), form.contact_bends.tolist(), strict=True))
    results = [
        [
            metal_at_contact(teeth[n], chord, bend, form.seat_chord, finest, noise)
            for n, (chord, bend) in zip(numbers, contacts, strict=True)
        ]
        for numbers in form.numbers.tolist()
    ]
    metal, error = np.moveaxis(np.array(results), -1, 0)
    return metal, error


def _trace(
    form: NominalShape,
    tooth: Tooth,
    middle: complex,
    standoff: float,
    noise: Noise,
    flaws: list[Flaw],
) -> tuple[Points, Floats, float]:
    """The nominal surface, the metal beyond it, and the noise of that.

    Points are averaged in stretches, so that the deviation is the part's and not the noise's. A
    flaw is not averaged: its stretch takes its worst point.
    """
    working = np.abs(tooth.chord) <= form.seat_chord
    counted = [flaw for flaw in flaws if flaw.kind != "unseen" and not flaw.left_out]
    for flaw in counted:
        if form.has_working_roots:
            working |= (tooth.chord >= flaw.chords[0]) & (tooth.chord <= flaw.chords[1])
    points = tooth.points[working] if working.any() else tooth.points
    surface = form.nearest(points - middle)
    deviation = surface.distance(points - middle) - standoff
    needed = max((noise.of_mean(1) / _TRACE_NOISE_MM) ** 2, 1)
    count = min(len(points), int(np.clip(len(points) / needed, *_TRACE_POINTS)))
    bounds = np.linspace(0, len(points), count + 1).round().astype(np.intp)
    middles = np.asarray(np.add.reduceat(surface.point, bounds[:-1]) / np.diff(bounds), complex)
    feet = form.nearest(middles).point
    means = np.add.reduceat(deviation, bounds[:-1]) / np.diff(bounds)
    for flaw in counted:
        worst = int(np.abs(points - flaw.place).argmin())
        stretch = np.searchsorted(bounds, worst, side="right") - 1
        feet[stretch], means[stretch] = surface.point[worst], deviation[worst]
    return feet, means, noise.of_mean(len(points) // count)
