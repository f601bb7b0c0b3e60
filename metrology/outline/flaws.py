"""The places where an outline leaves its tooth: raised, hollow, or not seen at all."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from metrology.arrays import Bools, Floats
from metrology.outline.fitting import robust_spread
from metrology.outline.flanks import CONTACT_ZONE, Tooth, moving_mean
from metrology.outline.nominal_shape import NominalShape

FlawKind = Literal["raised", "hollow", "unseen"]

# Below these heights a deviation is the form of a ground surface. It counts in П like any other.
NARROW_FLOOR_MM = 0.004
_WIDE_FLOOR_MM = 0.015
_PIXEL_FLOOR = 0.1  # px: the pixel grid alone can move a sharp edge by nearly this
_SIGNIFICANT = 5.5  # standard deviations: noise reaches this on fewer than 1 in 1000 outlines
_NARROW = 0.25  # of the seat chord: half the window of the running median
_LONE_FLOOR_MM = 0.02  # how far a lone point must stand from both of its neighbours
_LONE_SPACING = 0.02  # of the seat chord: among sparser points, one point can be a whole burr
_GAP_FLOOR_MM = 0.5  # in a dense scan, a longer stretch without points may hide a chip
_ROOT_FLAW = 0.025  # of the roller radius
_MOST_TEETH = 0.75  # a flaw on this share of the teeth was made so; on fewer, it may be damage
_ALIKE = 0.7  # the least ratio of the sizes of two flaws that count as the same


@dataclass(frozen=True)
class Flaw:
    """A stretch of the outline that is not the tooth's smooth surface. Lengths are in mm.

    `tooth` counts from 0. The stretch runs between two signed chords from that tooth's apex, and
    `place` is its worst point in the rotor's frame. `size` is its height or its depth; for a
    stretch that was not seen, it is its length.
    """

    kind: FlawKind
    tooth: int
    chords: tuple[float, float]
    place: complex
    size: float
    left_out: bool = False  # of П and of the profile deviation
    repeated: bool = False  # most teeth have the same, so it was made so or measured so
    resolved: bool = True  # False where an image is too coarse to show the true size
    single: bool = False  # only one point of a scan shows it
    working: bool = True  # False where the mate never touches
    z: float | None = None  # the height, in a scan that has several

    @property
    def middle(self) -> float:
        """The chord at the middle of the stretch."""
        return sum(self.chords) / 2

    def overlaps(self, other: "Flaw") -> bool:
        """Whether the two share a chord, on whichever teeth they lie."""
        return self.chords[0] <= other.chords[1] and other.chords[0] <= self.chords[1]


@dataclass(frozen=True)
class Resolution:
    """The size of an image's pixel and its blur (σ), in mm. Points have neither."""

    pixel: float = 0.0
    blur: float = 0.0

    @property
    def is_image(self) -> bool:
        """Only an image can show dust as if it were metal."""
        return self.pixel > 0

    def finest(self, spacing: float) -> int:
        """How many neighbouring points show one and the same detail."""
        return max(round(max(3 * self.pixel, 2 * self.blur) / spacing), 1)


def find_flaws(
    form: NominalShape, teeth: list[Tooth], resolution: Resolution
) -> tuple[list[Flaw], list[Tooth]]:
    """The flaws of the working surfaces, and the teeth without the points that are left out.

    An image cannot tell a speck of dust from a burr, so whatever is raised in it is left out. Of
    points, only a lone one that stands far out is. Missing metal is never left out.
    """
    longest = _longest_step(form, teeth, resolution)
    flaws = [flaw for n, tooth in enumerate(teeth) for flaw in _unseen(form, n, tooth, longest)]
    if not resolution.is_image:
        lone = [_lone_points(form, tooth) for tooth in teeth]
        flaws += [
            Flaw("raised", n, (chord, chord), place, size, left_out=True)
            for n, (tooth, out) in enumerate(zip(teeth, lone, strict=True))
            for chord, place, size in zip(
                tooth.chord[out].tolist(),
                tooth.points[out].tolist(),
                tooth.residual[out].tolist(),
                strict=True,
            )
        ]
        teeth = [tooth.only(~out) for tooth, out in zip(teeth, lone, strict=True)]
    flaws = _mark_repeated(form, flaws + list(_bumps_and_hollows(form, teeth, resolution)))
    if not resolution.is_image:
        return _that_matter(form, flaws, teeth), teeth
    flaws = [replace(f, left_out=f.kind == "raised" and not f.repeated) for f in flaws]
    clean = [_without(tooth, n, flaws) for n, tooth in enumerate(teeth)]
    return _that_matter(form, flaws, teeth), clean


def _without(tooth: Tooth, number: int, flaws: list[Flaw]) -> Tooth:
    kept = np.ones(len(tooth.chord), dtype=bool)
    for flaw in flaws:
        if flaw.left_out and flaw.tooth == number:
            kept &= (tooth.chord < flaw.chords[0]) | (tooth.chord > flaw.chords[1])
    return tooth.only(kept)


def _lone_points(form: NominalShape, tooth: Tooth) -> Bools:
    if tooth.spacing > _LONE_SPACING * form.seat_chord:
        return np.zeros(len(tooth.chord), dtype=bool)
    padded = np.pad(tooth.residual, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    floor = max(8 * robust_spread(np.diff(tooth.residual)), _LONE_FLOOR_MM)
    height = tooth.residual - np.maximum(before, after)
    # The top of a burr stands on raised neighbours; a wild point stands on the flat.
    base = np.maximum(before, after) - _running_median(tooth.residual, 5)
    return np.asarray(height > np.maximum(10 * np.abs(base), floor))


def _longest_step(form: NominalShape, teeth: list[Tooth], resolution: Resolution) -> float:
    """The longest step between neighbouring points that is not a gap."""
    usual, long = np.percentile(np.concatenate([np.diff(tooth.chord) for tooth in teeth]), (60, 97))
    if resolution.is_image:
        return float(4 * usual + 3 * resolution.blur)
    return float(max(5 * usual, 3 * long, min(CONTACT_ZONE * form.seat_chord, _GAP_FLOOR_MM)))


def _unseen(form: NominalShape, number: int, tooth: Tooth, longest: float) -> Iterator[Flaw]:
    ends = min(-form.seat_chord, tooth.chord[0]), max(form.seat_chord, tooth.chord[-1])
    chord = np.r_[ends[0], tooth.chord, ends[1]]
    points = np.pad(tooth.points, 1, mode="edge")
    for n in np.flatnonzero(np.diff(chord) > longest).tolist():
        start, end = chord[n : n + 2].tolist()
        yield Flaw("unseen", number, (start, end), complex(points[n : n + 2].mean()), end - start)


def _running_median(values: Floats, half: int) -> Floats:
    step = half // 12 + 1  # thinned, so that a dense scan costs no more for each point
    half = half // step * step
    start, end = np.median(values[: half // 8 + 1]), np.median(values[-(half // 8 + 1) :])
    padded = np.r_[np.full(half, start), values, np.full(half, end)]
    windows = sliding_window_view(padded, 2 * half + 1)[:, ::step]
    return np.asarray(np.partition(windows, half // step, axis=1)[:, half // step])


def _smoothed(values: Floats, count: int) -> Floats:
    before = count // 2
    return moving_mean(np.pad(values, (before, count - 1 - before), mode="reflect"), count)


def _bumps_and_hollows(
    form: NominalShape, teeth: list[Tooth], resolution: Resolution
) -> Iterator[Flaw]:
    """A narrow flaw leaves the running median, which follows steps and worn stretches. A wide one
    leaves the tooth's fit. Each is sought in the finest detail, and in means of four times as many
    points, where the noise is lower."""
    spacing = float(np.median([tooth.spacing for tooth in teeth]))
    finest = resolution.finest(spacing)
    half = max(int(_NARROW * form.seat_chord / spacing), 2)
    floor = max(NARROW_FLOOR_MM, _PIXEL_FLOOR * resolution.pixel)
    medians = [_running_median(tooth.residual, half) for tooth in teeth]
    details = [tooth.residual - median for tooth, median in zip(teeth, medians, strict=True)]
    # Among few points the median is often the point itself, which would hide the noise.
    point_noise = robust_spread(np.concatenate([np.diff(tooth.residual) for tooth in teeth]))
    scales = []
    for count in (finest, 4 * finest) if 8 * finest <= half else (finest,):
        smooth = [_smoothed(detail, count) for detail in details]
        noise = max(robust_spread(np.concatenate(smooth)), point_noise / math.sqrt(2 * count))
        scales.append((smooth, max(_SIGNIFICANT * noise, floor)))
    wide_limit = max(_WIDE_FLOOR_MM, 1.5 * scales[0][1])
    skirt = math.ceil(1.5 * resolution.blur / spacing)
    for number, tooth in enumerate(teeth):
        metal = _smoothed(tooth.residual, finest)
        for kind, sign in _SIGNS:
            out = sign * metal > wide_limit
            for smooth, limit in scales:
                out |= sign * smooth[number] > limit
            size = np.maximum(sign * metal, sign * scales[0][0][number])
            for start, end in _stretches(out, sign * metal, finest, skirt):
                peak = start + int(size[start:end].argmax())
                width = spacing * np.sum(size[start:end] > size[peak] / 2)
                yield Flaw(
                    kind,
                    number,
                    (float(tooth.chord[start]), float(tooth.chord[end - 1])),
                    complex(tooth.points[peak]),
                    float(size[peak]),
                    single=bool(width < 1.5 * spacing and not resolution.is_image),
                    resolved=bool(width > 4 * resolution.blur + 2 * resolution.pixel),
                )


_SIGNS: tuple[tuple[FlawKind, int], ...] = (("raised", 1), ("hollow", -1))


def _stretches(out: Bools, height: Floats, step: int, skirt: int) -> list[tuple[int, int]]:
    """The runs of `out` as slices, each followed downhill to its foot and widened by `skirt`."""
    if not out.any():
        return []
    grown, last = out.copy(), len(out) - 1
    for start, end in _runs(out):
        low, high = start, end - 1
        while low > 0 and 0 < height[low] > height[max(low - step, 0)]:
            low -= 1
        while high < last and 0 < height[high] > height[min(high + step, last)]:
            high += 1
        grown[max(low - skirt, 0) : high + skirt + 1] = True
    return _runs(grown)


def _runs(marked: Bools) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(np.r_[False, marked, False])).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def _mark_repeated(form: NominalShape, flaws: list[Flaw]) -> list[Flaw]:
    def is_repeated(flaw: Flaw) -> bool:
        alike = {
            other.tooth
            for other in flaws
            if other.kind == flaw.kind
            and other.overlaps(flaw)
            and _ALIKE * flaw.size < other.size < flaw.size / _ALIKE
        }
        return len(alike) >= max(_MOST_TEETH * form.count, 3)

    return [replace(flaw, repeated=is_repeated(flaw)) for flaw in flaws]


def _that_matter(form: NominalShape, flaws: list[Flaw], teeth: list[Tooth]) -> list[Flaw]:
    """Drop the flaws that are a part of another, and those that are only the shape of a root."""
    kept = []
    for flaw in flaws:
        if flaw.kind == "unseen" and any(
            other.kind != "unseen" and other.tooth == flaw.tooth and other.overlaps(flaw)
            for other in flaws
        ):
            continue  # it is the steep side of that other flaw
        if _is_working(form, flaw, teeth[flaw.tooth]):
            kept.append(flaw)
        elif not flaw.repeated and flaw.kind != "unseen" and flaw.size > least_root_flaw(form):
            kept.append(replace(flaw, working=False, left_out=True))
    return sorted(kept, key=lambda flaw: (flaw.tooth, flaw.chords))


def least_root_flaw(form: NominalShape) -> float:
    """Return the least size, in mm, of a flaw that is reported where nothing touches."""
    return _ROOT_FLAW * form.rotors.outer.roller_radius


def _is_working(form: NominalShape, flaw: Flaw, tooth: Tooth) -> bool:
    """Past the seat contact the mate curves away, so it meets only what stands high enough."""
    if form.has_working_roots:
        relieved = abs(flaw.middle) > form.seat_chord and flaw.repeated and flaw.kind != "raised"
        return not relieved
    if max(flaw.chords[0], -flaw.chords[1]) <= form.seat_chord:
        return True
    near = (tooth.chord >= flaw.chords[0]) & (tooth.chord <= flaw.chords[1])
    room = form.contact_bends[0] * (np.abs(tooth.chord[near]) - form.seat_chord) ** 2
    height = flaw.size if near.sum() < 2 else tooth.residual[near]
    touches = np.max(height - room, initial=0) > NARROW_FLOOR_MM / 2 or not near.any()
    return flaw.kind == "raised" and bool(touches)
