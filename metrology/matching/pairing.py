"""The most pairs that a stock of rotors can make, centred in the gap window."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats, Ints
from metrology.design import EPSILON, Window
from metrology.errors import InputError
from metrology.geometry.rotor_set import ROTORS
from metrology.matching.centring import cheapest, is_exact, off_centre
from metrology.matching.fit import Fits, Stock
from metrology.matching.pair import Pair, PairRule, judge_pair
from metrology.matching.sweep import most_pairs
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.verdict import VERDICT_WORDS, Part


@dataclass(frozen=True, slots=True)
class Leftover:
    """`wants_mate` is set for a good rotor that only the stock of the other kind holds back."""

    part: Part
    reason: str
    wants_mate: bool = False


@dataclass(frozen=True)
class MatchOptions:
    """The planner's say: how many motors, which stock first, and rotors spoken for."""

    motors: int | None = None
    oldest_first: bool = False
    locked: Sequence[tuple[str, str]] = ()
    excluded: Collection[str] = ()


@dataclass(frozen=True)
class Matching:
    """`possible` is the most pairs that the stock allows; `optimal` tells of the centring."""

    window: Window
    pairs: tuple[Pair, ...]
    unmatched: tuple[Leftover, ...]
    possible: int
    optimal: bool

    @property
    def rms(self) -> float | None:
        """Of the mid gaps' distance from the window's centre."""
        squares = [pair.off_centre(self.window) ** 2 for pair in self.pairs]
        return math.sqrt(sum(squares) / len(squares)) if squares else None


def usable(parts: Sequence[Part]) -> tuple[list[Measurement], list[Measurement]]:
    """The inner and the outer rotors that may go into a motor, in order of serial."""
    good = sorted((part.measurement for part in parts if part.usable), key=lambda m: m.serial)
    inner, outer = ([m for m in good if m.rotor == rotor] for rotor in ROTORS)
    return inner, outer


def match(parts: Sequence[Part], rule: PairRule, options: MatchOptions | None = None) -> Matching:
    """The result depends on the rotors and their serials, never on their order."""
    options, window = options or MatchOptions(), rule.window
    by_serial = {part.measurement.serial: part for part in parts}
    if len(by_serial) < len(parts):
        raise InputError("two rotors have the same serial. Give each its own.")
    locked, excluded = _locked(by_serial, rule, options), set(options.excluded)
    spoken_for = excluded.union(*options.locked)
    inner, outer = usable([part for serial, part in by_serial.items() if serial not in spoken_for])
    fits = Fits.between(Stock.of(inner), Stock.of(outer), window)
    rows, columns = most_pairs(fits)
    possible = len(rows) + len(locked)
    count = len(rows) if options.motors is None else min(len(rows), options.motors - len(locked))
    if options.oldest_first:
        rows, columns = _oldest(fits, rows, columns, count, _seniority(inner), _seniority(outer))
    else:
        rows, columns = _best(fits, rows, columns, count)
    pairs = locked + [Pair(inner[i], outer[j]) for i, j in zip(rows, columns, strict=True)]
    spare = Message("not needed for the {n} motors asked for", n=len(pairs))
    reasons = dict(
        _reasons(
            fits, inner, outer, rows, columns, window, spare if len(pairs) < possible else None
        )
    )
    used = {rotor.serial for pair in pairs for rotor in (pair.inner, pair.outer)}
    unmatched = []
    for serial in sorted(by_serial.keys() - used):
        part = by_serial[serial]
        if serial in excluded:
            unmatched.append(Leftover(part, Message("excluded by the planner")))
        elif not part.usable:
            reason = Message(
                "{verdict}: {why}", verdict=VERDICT_WORDS[part.verdict], why=part.reasons[0]
            )
            unmatched.append(Leftover(part, reason))
        else:
            unmatched.append(Leftover(part, *reasons[serial]))
    pairs.sort(key=lambda pair: pair.inner.serial)
    return Matching(window, tuple(pairs), tuple(unmatched), possible, is_exact(fits))


def _locked(parts: dict[str, Part], rule: PairRule, options: MatchOptions) -> list[Pair]:
    named = [serial for pair in options.locked for serial in pair]
    if unknown := [serial for serial in (*named, *options.excluded) if serial not in parts]:
        raise InputError(
            *(f"{serial}: no such rotor in this stock. Check the serial." for serial in unknown)
        )
    if options.motors is not None and options.motors < len(options.locked):
        raise InputError("more pairs are locked than motors asked for. Raise the number of motors.")
    for serial in named:
        if named.count(serial) > 1 or serial in options.excluded:
            raise InputError(f"{serial} is locked twice, or also excluded. Remove one of the two.")
    return [pair_of(rule, parts[first], parts[second]) for first, second in options.locked]


def pair_of(rule: PairRule, first: Part, second: Part, roller_grade: float | None = None) -> Pair:
    """Two chosen rotors, in either order. Raises InputError where they make no motor."""
    verdict = judge_pair(rule, first, second, roller_grade)
    pair, cause = verdict.pair, verdict.cause
    if verdict.conforms:
        return pair
    raise InputError(
        Message(
            "{inner} and {outer} cannot be paired: {cause}. Choose other rotors.",
            inner=pair.inner.serial,
            outer=pair.outer.serial,
            cause=cause,
        )
    )


def _best(fits: Fits, rows: Ints, columns: Ints, count: int) -> tuple[Ints, Ints]:
    cost = off_centre(fits)
    if count < len(rows):
        if not is_exact(fits):
            rows, columns = cheapest(fits, rows, columns, cost)
        keep = np.argsort(cost(rows, columns), kind="stable")[:count]
        rows, columns = rows[keep], columns[keep]
    return cheapest(fits, rows, columns, cost)


def _seniority(rotors: Sequence[Measurement]) -> Floats:
    """0 for the oldest, then 1, 2, …; rotors of one time share a rank."""
    if undated := [rotor.serial for rotor in rotors if rotor.time is None]:
        raise InputError(
            f"{undated[0]} has no time ({len(undated)} such rotors), so the oldest cannot be told. "
            "Add a time column, written as 2026-03-31 14:05."
        )
    times = np.array([rotor.time for rotor in rotors], dtype="datetime64[us]")
    return np.searchsorted(np.sort(times), times).astype(float)


def _oldest(
    fits: Fits, rows: Ints, columns: Ints, count: int, first: Floats, second: Floats
) -> tuple[Ints, Ints]:
    """The least sum of seniority, and then the best centring of those rotors."""
    centring = off_centre(fits)
    # All the pairs' centring together weighs less than one rank.
    weight = (
        0.5 / max(count, 1) / max(float(np.max(fits.ceiling - fits.floor, initial=0)), 1e-6) ** 2
    )

    def cost(inner: Ints, outer: Ints) -> Floats:
        return first[inner] + second[outer] + weight * centring(inner, outer)

    keep = np.argsort(cost(rows, columns), kind="stable")[:count]
    rows, columns = cheapest(fits, rows[keep], columns[keep], cost)
    i, j = _best(fits.only(rows, columns), np.arange(count), np.arange(count), count)
    return rows[i], columns[j]


def _reasons(
    fits: Fits,
    inner: Sequence[Measurement],
    outer: Sequence[Measurement],
    rows: Ints,
    columns: Ints,
    window: Window,
    spare: str | None,
) -> Iterator[tuple[str, tuple[str, bool]]]:
    """For each good rotor left over: its serial, the reason, and whether a mate would clear it."""
    taken = Message("every rotor that fits it is in another pair")
    sides = zip((inner, outer), (outer, inner), (rows, columns), fits.have_mates(), strict=True)
    for rotors, others, used, mated in sides:
        least = min((other.uncertainty for other in others), default=0.0)
        for n in np.setdiff1d(np.arange(len(rotors)), used).tolist():
            rotor, reason = rotors[n], spare or taken
            if rotor.form_error + 2 * math.hypot(rotor.uncertainty, least) > window.width + EPSILON:
                reason = Message(
                    "its form error ({form:.1f} µm) and uncertainty ({guard:.1f} µm) leave too "
                    "little of the window for a mate",
                    form=rotor.form_error * 1000,
                    guard=rotor.uncertainty * 1000,
                )
            elif not mated[n]:
                reason = Message(
                    "no rotor in stock fits its П of {low:.4f} … {high:.4f}",
                    low=rotor.pi_min,
                    high=rotor.pi_max,
                )
            yield rotor.serial, (reason, reason is not spare)


def best_mate(rule: PairRule, rotor: Measurement, others: Sequence[Measurement]) -> Pair | None:
    """The pair nearest to the window's centre that `rotor` makes with one of the other kind."""
    window = rule.window
    pairs = (
        Pair(rotor, other) if rotor.rotor == "inner" else Pair(other, rotor) for other in others
    )
    fitting = (pair for pair in pairs if pair.fits(window))
    return min(fitting, key=lambda pair: abs(pair.off_centre(window)), default=None)
