"""П from an outline, read where the contacts fall, and the faults of each tooth."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from metrology.arrays import Bools, Floats, Points
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth
from metrology.message import Message
from metrology.outline.fitting import fit_shape, robust_spread
from metrology.outline.form import Form, Pose

# Lengths along a tooth, as parts of the chord from its apex to the seat contact.
_CONTACT = 0.17  # half the stretch that is averaged at a contact
_SPECK = 0.17  # a bump narrower than this is dirt
_QUIET = 2e-4  # mm: no deviation below this counts as an outlier
_TRACE = (30, 150)  # the fewest and the most points kept of each tooth
_WILD = 0.02  # mm: how far a lone point must stand from both its neighbours
_AVERAGED_TO = 1.5e-4  # mm: no more points are averaged than bring their scatter down to this


@dataclass(frozen=True, eq=False)
class Survey:
    """One rotor in its own frame: a point p of it lies at `origin + turn * p` in the file's.

    `noise` is the standard uncertainty that the scatter of the points leaves in П. `trace` and
    `deviation` are a sample of the nominal surface and the metal found beyond it, tooth by tooth.
    """

    form: Form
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

    @property
    def pitch_errors(self) -> Floats:
        """From each tooth's centre to the next along the pitch circle, less the mean pitch."""
        step = np.angle(np.roll(self.centres, -1) / self.centres)
        return np.asarray((step - step.mean()) * np.abs(self.centres).mean())

    @property
    def runout(self) -> float:
        """The range of the apexes' radii about the teeth's own centre."""
        outward = 1 if self.form.rotor == "inner" else -1
        return float(np.ptp(np.abs(self.centres) + outward * self.radii))

    @property
    def profile_deviation(self) -> tuple[float, float]:
        everywhere = np.concatenate(self.deviation)
        return float(everywhere.min()), float(everywhere.max())


@dataclass(frozen=True, eq=False)
class _Tooth:
    """A tooth's fit, and its clean points in order: their chords and what the fit leaves."""

    shift: complex
    layer: float
    chord: Floats
    residual: Floats
    points: Points
    dirt: Floats  # the chords of the points left out

    @property
    def scatter(self) -> float:
        return robust_spread(np.diff(self.residual)) / math.sqrt(2)


def survey(
    form: Form, pose: Pose, points: Points, *, standoff: float = 0.0, blur: float = 0.0
) -> Survey:
    """`standoff` is how far the points lie off the metal: a probe's radius, or an edge bias.

    `blur` (σ, mm) draws an edge in by σ²/2 times its curvature, which is put back. Only an image
    has blur, and only an image has dust: of other points, a lone wild one alone is left out.
    """
    local = (points - pose.centre) / pose.turn
    # Points are sorted onto the teeth at the rotor's own size, and measured at true size.
    surface = form.nearest(local / pose.scale)
    number, chord = form.locate(surface.point)
    off = surface.distance(local / pose.scale) - pose.layer - standoff
    near = (np.abs(chord) < (1 + _CONTACT) * form.reach) & (np.abs(off) < 0.1 * form.reach)
    local = local + blur**2 / 2 * surface.curvature * surface.normal
    teeth = []
    for n in range(form.count):
        own = np.flatnonzero(near & (number == n))
        own = own[np.argsort(chord[own])]
        teeth.append(_fit_tooth(form, n, local[own], chord[own], blur))
    end = _flank_end(form, teeth)
    where = form.locate(form.contacts.point)[1]
    found = [
        [_at_contact(form, teeth[n], n, at, end, blur) for n, at in zip(numbers, ats, strict=True)]
        for numbers, ats in zip(form.numbers.tolist(), where.tolist(), strict=True)
    ]
    metal, error = np.moveaxis(np.array(found), -1, 0)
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
    wedge = (form.rotors.layer_gain - 1) / 2
    apex = form.nearest(form.apex * form.turns)
    trace, deviation = zip(*(_trace(form, t, middle, standoff) for t in teeth), strict=True)
    return Survey(
        form=form,
        origin=pose.centre + pose.turn * middle,
        turn=pose.turn,
        contacts=contacts,
        pi=pi,
        skew=skew,
        centres=apex.point - apex.normal / apex.curvature + shifts - middle,
        radii=1 / apex.curvature + layers,
        noise=float(np.sqrt(np.sum((error[:, :3] * (wedge, wedge, 1)) ** 2, axis=1)).max()),
        trace=trace,
        deviation=deviation,
        notes=_notes(form, teeth, where),
    )


def _notes(form: Form, teeth: list[_Tooth], where: Floats) -> tuple[str, ...]:
    """The teeth at whose contacts something was left out, or nothing was measured."""
    dirty, bare = set(), set()
    for n, at in zip(form.numbers.ravel().tolist(), where.ravel().tolist(), strict=True):
        if np.sum(np.abs(teeth[n].dirt - at) < _CONTACT / 2 * form.reach):
            dirty.add(n + 1)
        elif np.abs(teeth[n].chord - at).min() > 0.8 * _CONTACT * form.reach:
            bare.add(n + 1)
    phrases = (
        Message(
            "a speck at a contact was taken as dirt, on teeth {teeth}; see that it is no burr",
            teeth=", ".join(map(str, sorted(dirty))),
        ),
        Message(
            "no point lies at a contact of teeth {teeth}; wear there would not show",
            teeth=", ".join(map(str, sorted(bare))),
        ),
    )
    return tuple(phrase for phrase, found in zip(phrases, (dirty, bare), strict=True) if found)


def _fit_tooth(form: Form, number: int, points: Points, chord: Floats, blur: float) -> _Tooth:
    working = np.abs(chord) <= form.reach
    if working.sum() < 4 or np.ptp(chord[working]) < form.reach:
        raise InputError(
            Message(
                "tooth {n} is missing, broken or barely covered. Each tooth needs at least six "
                "points spread over both flanks.",
                n=number + 1,
            )
        )
    clean = np.ones(len(points), dtype=bool)
    for _ in range(2):
        shift, layer, _ = fit_shape(points[clean & working], form.nearest)
        residual = form.nearest(points - shift).distance(points - shift) - layer
        kept = ~_specks(chord, residual, _SPECK * form.reach, blur)
        if kept.all() or (kept & working).sum() < 4:
            break
        clean = kept
    dirt = ~clean & (np.abs(residual) > 0.15 * blur)  # not the noise that was left out with it
    return _Tooth(shift, layer, chord[clean], residual[clean], points[clean], chord[dirt])


def _running_median(values: Floats, half: int) -> Floats:
    step = half // 20 + 1  # thinned, so that a dense scan costs no more for each point
    windows = sliding_window_view(np.pad(values, half, mode="edge"), 2 * half + 1)
    return np.asarray(np.median(windows[:, ::step], axis=1))


def _specks(chord: Floats, residual: Floats, width: float, blur: float) -> Bools:
    """Points that leave the running median, which keeps steps and worn stretches, and their
    blurred skirts. Among points too sparse to tell a speck from wear, there are none."""
    spacing = float(np.ptp(chord)) / len(chord)
    if (half := int(width / spacing)) < 3:
        return np.zeros(len(chord), dtype=bool)
    if not blur:
        off = residual - _running_median(residual, 1)
        step = np.abs(np.roll(residual, 1) - np.roll(residual, -1))
        return np.asarray(
            np.abs(off) > np.maximum(10 * step, max(8 * robust_spread(np.diff(residual)), _WILD))
        )
    off = residual - _running_median(residual, half)
    out = np.abs(off) > max(4 * robust_spread(off), _QUIET, 0.02 * blur)
    skirt = min(math.ceil(1.5 * blur / spacing), half)
    return np.asarray(np.convolve(out, np.ones(2 * skirt + 1), mode="same") > 0)


def _flank_end(form: Form, teeth: list[_Tooth]) -> float:
    """How far past the seat contact the flanks hold, before all of them swell into the root."""
    chord = np.abs(np.concatenate([tooth.chord for tooth in teeth])) / form.reach
    residual = np.concatenate([tooth.residual for tooth in teeth])
    before = residual[(chord > 1 - _CONTACT / 2) & (chord <= 1)]
    level = float(np.median(before)) if before.size else 0.0
    spread, step = robust_spread(before - level), _CONTACT / 6
    for start in 1 + step * np.arange(6):
        within = residual[(chord > start) & (chord <= start + step)]
        if within.size and np.median(within) - level > max(
            _QUIET, 4 * spread / math.sqrt(within.size)
        ):
            return max(1, float(start) - step) * form.reach
    return (1 + _CONTACT) * form.reach


def _at_contact(
    form: Form, tooth: _Tooth, number: int, at: float, end: float, blur: float
) -> tuple[float, float]:
    """The metal beyond the tooth's fit at one contact, and its standard uncertainty."""
    valid = np.abs(tooth.chord) <= end
    away, residual = (tooth.chord[valid] - at) / form.reach, tooth.residual[valid]
    if np.abs(away).min() > 2.5 * _CONTACT:
        raise InputError(
            Message(
                "tooth {n} has no clean surface near a contact. Clean it, or take points further "
                "down its flanks.",
                n=number + 1,
            )
        )
    distances = np.sort(np.abs(away))
    enough = distances[min(max(3, int((tooth.scatter / _AVERAGED_TO) ** 2)), len(away) - 1)]
    # The points of an image share pixels, so their scatter understates the noise.
    half = max(
        _CONTACT if blur else min(_CONTACT, 1.2 * float(enough)), 1.5 * float(distances[0]), 1e-9
    )
    weight = np.clip(1 - (away / half) ** 4, 0, None)
    used = weight > 0
    # A line follows a sloping deviation, but is trusted only between points on both sides.
    if min(np.sum(used & (away < -half / 3)), np.sum(used & (away > half / 3))) >= 1:
        centred = away - np.average(away, weights=weight)
        slope = centred * np.average(away, weights=weight) / np.average(centred**2, weights=weight)
        weight = weight * (1 - slope)
    weight = weight / weight.sum()
    scatter = tooth.scatter
    if used.sum() > 8:
        scatter = max(scatter, float(np.std(residual[used])))
    return float(weight @ residual), scatter * float(np.linalg.norm(weight))


def _trace(form: Form, tooth: _Tooth, middle: complex, standoff: float) -> tuple[Points, Floats]:
    points = tooth.points[np.abs(tooth.chord) <= form.reach] - middle
    surface = form.nearest(points)
    deviation = surface.distance(points) - standoff
    # Averaged in stretches, so that the profile deviation is the part's and not the noise's.
    count = np.clip(len(points) / max((tooth.scatter / _AVERAGED_TO) ** 2, 1), *_TRACE)
    stretches = np.array_split(np.arange(len(points)), min(len(points), int(count)))
    feet = np.array([surface.point[stretch[len(stretch) // 2]] for stretch in stretches])
    return feet, np.array([deviation[stretch].mean() for stretch in stretches])
