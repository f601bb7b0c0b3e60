"""The most pairs that a stock of rotors can make, centred in the gap window."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import fmean

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.design import WIDTH, Window
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.matching.choosing import Choice, choose
from metrology.matching.counting import most_pairs
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import PairRule, RotorPair, allowed_gaps, guard_band, judge_pair
from metrology.measurement.measurement import Measurement
from metrology.measurement.verdict import VERDICT_WORDS, JudgedPart
from metrology.message import Message, counted, joined


@dataclass(frozen=True, slots=True)
class Leftover:
    """A rotor that is in no pair. `wants_mate` marks a good one that only lacks a mate."""

    part: JudgedPart
    reason: str
    wants_mate: bool = False
    excluded: bool = False


@dataclass(frozen=True)
class MatchOptions:
    """What the planner asks for.

    `motors` limits the number of pairs. They are chosen so that the rest of the stock still makes
    all its motors, unless `ignore_remainder` is set. `locked` holds pairs of serials to keep.
    """

    motors: int | None = None
    oldest_first: bool = False
    locked: Sequence[tuple[str, str]] = ()
    excluded: Collection[str] = ()
    ignore_remainder: bool = False


@dataclass(frozen=True)
class Pairing:
    """The pairs to build, and every other rotor with its reason.

    `possible` is the most pairs that the stock allows, and `remaining` is the most that the
    leftovers still allow. `count_proved` says that no matching has more than `possible` pairs, or
    fewer changes of rollers. `optimal` says that none is better centred.
    """

    rule: PairRule
    pairs: tuple[RotorPair, ...]
    unmatched: tuple[Leftover, ...]
    possible: int
    optimal: bool
    remaining: int = 0
    count_proved: bool = True

    @property
    def window(self) -> Window:
        """The gap window that was used."""
        return self.rule.window

    @property
    def rms(self) -> float | None:
        """The root mean square of the mid gaps' distance from the window's centre, in mm."""
        window = self.window
        squares = [pair.off_centre(window) ** 2 for pair in self.pairs]
        return math.sqrt(sum(squares) / len(squares)) if squares else None

    @property
    def notes(self) -> list[str]:
        """What a reader must know beside the pairs: a narrower window, or a count not proved."""
        notes = [*self.rule.notes, *pair_notes(self.rule, self.pairs)]
        if not self.count_proved:
            notes.append(
                Message(
                    "This stock is too large to prove that no matching has more pairs, or fewer "
                    "changes of rollers. Every pair that is listed fits."
                )
            )
        if lost := max(self.possible - len(self.pairs) - self.remaining, 0):
            notes.append(
                Message(
                    "After these pairs the stock makes fewer motors in all: {total} in place of "
                    "{possible}.",
                    total=self.possible - lost,
                    possible=self.possible,
                )
            )
        return notes


def pair_notes(rule: PairRule, pairs: Sequence[RotorPair]) -> list[str]:
    """What the gaps of these pairs assume about new rollers, and about hand sizes."""
    notes: list[str] = []
    if any(pair.roller_grade for pair in pairs):
        notes.append(
            Message(
                "The gap after a change of rollers is calculated from the geometry, for a ring "
                "whose rollers are all of one grade. It has not been tried on hardware."
            )
        )
        if rule.roller_tolerance is None:
            notes.append(
                Message(
                    "The design states no roller_tolerance, so the guard band takes the new "
                    "rollers' diameters as exact."
                )
            )
    if any(pair.estimated for pair in pairs):
        notes.append(
            Message(
                "The gap of a pair with a rotor that was measured by hand is an estimate. Its "
                "motor conforms only after feelers have found the gap in the window."
            )
        )
    return notes


def usable(parts: Sequence[JudgedPart]) -> tuple[list[Measurement], list[Measurement]]:
    """The inner and the outer rotors that may go into a motor, in order of serial."""
    good = sorted((part.measurement for part in parts if part.usable), key=lambda m: m.serial)
    inner, outer = ([m for m in good if m.rotor == rotor] for rotor in ROTORS)
    return inner, outer


def match(
    parts: Sequence[JudgedPart], rule: PairRule, options: MatchOptions | None = None
) -> Pairing:
    """Pair the rotors: the most motors, then the fewest changes of rollers, then the best centring.

    The result depends on the rotors and their serials, never on their order.
    """
    options = options or MatchOptions()
    by_serial = {part.measurement.serial: part for part in parts}
    if len(by_serial) < len(parts):
        raise InputError(Message("two rotors have the same serial. Give each its own."))
    locked, excluded = _locked(by_serial, rule, options), set(options.excluded)
    if cause := rule.grade(0.0).problem:
        unmatched = (
            _not_offered(part, excluded) or Leftover(part, cause)
            for _, part in sorted(by_serial.items())
        )
        return Pairing(rule, (), tuple(unmatched), possible=0, optimal=True)
    named = excluded.union(*options.locked)
    inner, outer = usable([part for serial, part in by_serial.items() if serial not in named])
    fits = Fits.between(Stock.of(inner), Stock.of(outer), rule)
    most = most_pairs(fits)
    count = len(most) if options.motors is None else min(len(most), options.motors - len(locked))
    ranks = _ranks(inner, options.oldest_first), _ranks(outer, options.oldest_first)
    ages = ranks if options.oldest_first or any(side.any() for side in ranks) else None
    choice = choose(fits, most, count, ages, keep_rest_buildable=not options.ignore_remainder)
    pairs = sorted([*locked, *_pairs(fits, choice, inner, outer)], key=lambda p: p.inner.serial)
    remaining, not_needed = len(most) - count, None
    if remaining:
        not_needed = counted(
            "not needed for the {n} motor asked for",
            "not needed for the {n} motors asked for",
            n=len(pairs),
        )
        if options.ignore_remainder:
            remaining = len(most_pairs(fits.only(*_left_by(fits, choice))))
    left = {
        rotor.serial: Leftover(by_serial[rotor.serial], reason, reason is not not_needed)
        for rotor, reason in _reasons(fits, choice, inner, outer, not_needed)
    }
    for serial, part in by_serial.items():
        if leftover := _not_offered(part, excluded):
            left[serial] = leftover
    return Pairing(
        rule,
        tuple(pairs),
        tuple(left[serial] for serial in sorted(left)),
        possible=len(most) + len(locked),
        optimal=choice.optimal,
        remaining=remaining,
        count_proved=most.proved,
    )


def _pairs(
    fits: Fits, choice: Choice, inner: Sequence[Measurement], outer: Sequence[Measurement]
) -> Iterator[RotorPair]:
    places = fits.best_grades(choice.inner, choice.outer)[0].tolist()
    for i, j, place in zip(choice.inner.tolist(), choice.outer.tolist(), places, strict=True):
        grade = fits.grades[place]
        change = float(fits.gap_change(grade, j))
        yield RotorPair(inner[i], outer[j], grade.diameter_change, change, grade.spread)


def _locked(parts: dict[str, JudgedPart], rule: PairRule, options: MatchOptions) -> list[RotorPair]:
    named = Counter(serial for pair in options.locked for serial in pair)
    if unknown := [serial for serial in (*named, *options.excluded) if serial not in parts]:
        raise InputError(
            *(
                Message("{serial}: no such rotor in this stock. Check the serial.", serial=serial)
                for serial in unknown
            )
        )
    if options.motors is not None and options.motors < len(options.locked):
        raise InputError(
            Message("more pairs are locked than motors asked for. Raise the number of motors.")
        )
    for serial, times in named.items():
        if times > 1 or serial in options.excluded:
            raise InputError(
                Message(
                    "{serial} is locked twice, or also excluded. Remove one of the two.",
                    serial=serial,
                )
            )
    return [pair_of(rule, parts[first], parts[second]) for first, second in options.locked]


def pair_of(
    rule: PairRule, first: JudgedPart, second: JudgedPart, roller_grade: float | None = None
) -> RotorPair:
    """Two chosen rotors, in either order. Raises InputError where they make no motor."""
    verdict = judge_pair(rule, first, second, roller_grade)
    if verdict.conforms:
        return verdict.pair
    raise InputError(
        Message(
            "{inner} and {outer} cannot be paired: {cause}. Choose other rotors.",
            inner=verdict.pair.inner.serial,
            outer=verdict.pair.outer.serial,
            cause=verdict.cause,
        )
    )


def best_mate(
    rule: PairRule, rotor: Measurement, others: Sequence[Measurement]
) -> RotorPair | None:
    """The best pair that `rotor` makes with one of `others`, which are of the other kind.

    That is the pair nearest to the window's centre. Rollers are changed only if no mate fits
    with the fitted ones. A suspect rotor is the last choice.
    """
    if rule.problem or not others:
        return None
    inner, outer = ([rotor], others) if rotor.rotor == "inner" else (others, [rotor])
    fits = Fits.between(Stock.of(inner), Stock.of(outer), rule)
    places, squares = fits.best_grades(np.arange(len(inner)), np.arange(len(outer)))
    suspects = np.array([other.is_suspect for other in others])
    best = others[np.lexsort((squares, places > 0, suspects, np.isinf(squares)))[0]]
    return rule.best_pair(rotor, best) if rotor.rotor == "inner" else rule.best_pair(best, rotor)


def _ranks(rotors: Sequence[Measurement], oldest_first: bool) -> Floats:
    """For each rotor, the number of rotors that are preferred to it. Suspect ones come last."""
    keys = len(rotors) * np.array([rotor.is_suspect for rotor in rotors], dtype=float)
    keys += _ages(rotors) if oldest_first else 0
    return np.asarray(np.searchsorted(np.sort(keys), keys), dtype=float)


def _ages(rotors: Sequence[Measurement]) -> Floats:
    """For each rotor, the number of rotors that were measured before it."""
    if undated := [rotor.serial for rotor in rotors if rotor.time is None]:
        raise InputError(
            Message(
                "{serial} has no time ({n} such rotors), so the oldest cannot be told. "
                "Add a time column, written as 2026-03-31 14:05.",
                serial=undated[0],
                n=len(undated),
            )
        )
    times = np.array([rotor.time for rotor in rotors], dtype="datetime64[us]")
    return np.searchsorted(np.sort(times), times).astype(float)


def _not_offered(part: JudgedPart, excluded: Collection[str]) -> Leftover | None:
    """The leftover for a rotor that takes no part in the matching. None for any other rotor."""
    if part.measurement.serial in excluded:
        return Leftover(part, Message("excluded by the planner"), excluded=True)
    return None if part.usable else Leftover(part, why_not_usable(part))


def why_not_usable(part: JudgedPart) -> str:
    """The verdict of a rotor that may not be built, with all its reasons."""
    verdict = VERDICT_WORDS[part.verdict]
    return Message("{verdict}: {why}", verdict=verdict, why=joined(part.reasons))


def _left_by(fits: Fits, choice: Choice) -> tuple[Ints, Ints]:
    return (
        np.delete(np.arange(len(fits.inner)), choice.inner),
        np.delete(np.arange(len(fits.outer)), choice.outer),
    )


def _reasons(
    fits: Fits,
    choice: Choice,
    inner: Sequence[Measurement],
    outer: Sequence[Measurement],
    not_needed: str | None,
) -> Iterator[tuple[Measurement, str]]:
    """Each good rotor that is left over, with the reason."""
    with_a_mate = not_needed or Message("every rotor that fits it is in another pair")
    left = _left_by(fits, choice)
    mated = fits.have_mates(*left)
    mated_in_pi = replace(fits, ends=None).have_mates(*left) if fits.ends else mated
    sides = zip((inner, outer), (fits.outer, fits.inner), left, mated, mated_in_pi, strict=True)
    for rotors, others, places, have_mates, have_mates_in_pi in sides:
        best_uncertainty = float(others.uncertainty.min()) if len(others) else 0.0
        for place, has_mate, in_pi in zip(
            places.tolist(), have_mates, have_mates_in_pi, strict=True
        ):
            rotor = rotors[place]
            if has_mate:
                yield rotor, with_a_mate
            elif in_pi:
                yield (
                    rotor,
                    Message(
                        "its width of {width:.4f} suits no rotor that fits its П",
                        width=fmean(rotor.sizes.get(WIDTH, [math.nan])),
                    ),
                )
            else:
                yield rotor, _why_no_mate(rotor, fits.grades[0].window, best_uncertainty)


def _why_no_mate(rotor: Measurement, window: Window, mate_uncertainty: float) -> str:
    least, greatest = allowed_gaps(window, guard_band(rotor.uncertainty, mate_uncertainty))
    if rotor.form_allowance > max(greatest - least, 0):
        return Message(
            "the form error allowed for it ({form:.1f} µm) and its uncertainty ({guard:.1f} µm) "
            "leave too little of the window for a mate",
            form=rotor.form_allowance * 1000,
            guard=rotor.uncertainty * 1000,
        )
    if rotor.form_error > greatest - least:
        return Message(
            "its form error ({form:.1f} µm) and uncertainty ({guard:.1f} µm) leave too "
            "little of the window for a mate",
            form=rotor.form_error * 1000,
            guard=rotor.uncertainty * 1000,
        )
    return Message(
        "no rotor in stock fits its П of {low:.4f} … {high:.4f}",
        low=rotor.pi_min,
        high=rotor.pi_max,
    )
