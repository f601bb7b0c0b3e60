"""Judging a rotor against its limits, by the decision rule of ISO 14253-1."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

from metrology.design import FurtherSize, Limits, RotorDesign
from metrology.geometry.hand_sizes import HAND_SIZES
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.guard_band import zone_of
from metrology.measurement.measurement import Measurement
from metrology.measurement.serials import matches
from metrology.message import Message, led_by

Verdict = Literal["accept", "rework", "reject", "uncertain", "incomplete", "measured"]
VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
VERDICT_WORDS: dict[Verdict, str] = {
    "accept": Message("accept"),
    "rework": Message("rework"),
    "reject": Message("reject"),
    "uncertain": Message("uncertain"),
    "incomplete": Message("incomplete"),
    "measured": Message("measured"),
}
_WORST_FIRST: tuple[Verdict, ...] = ("incomplete", "reject", "rework", "uncertain")

Position = Literal["inside", "near", "over", "under", "unlimited"]
_Finding = tuple[Verdict, str]


@dataclass(frozen=True, slots=True)
class JudgedPart:
    """A rotor with its verdict. `notes` say what the verdict assumes, or could not check."""

    measurement: Measurement
    verdict: Verdict
    reasons: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def usable(self) -> bool:
        """Whether it may go into a motor."""
        return self.verdict in ("accept", "measured")

    @property
    def verdict_word(self) -> str:
        """The verdict as a phrase that can be translated."""
        return VERDICT_WORDS[self.verdict]


def judge(design: RotorDesign, measurement: Measurement) -> JudgedPart:
    """A limit is met, or broken, only by more than the expanded uncertainty."""
    limits = design.of(measurement.rotor).limits
    if measurement.estimated:
        allowance = max(measurement.form_allowance, design.hand.form(measurement.rotor) or 0.0)
        measurement = replace(measurement, form_allowance=allowance)
    findings, sizes = _findings(design, measurement), design.of(measurement.rotor).sizes
    notes = measurement.notes + _not_covered(design, measurement)
    if design.inner.serial_pattern or design.outer.serial_pattern:
        pattern = design.of(measurement.rotor).serial_pattern
        if fits_only_other_kind(design, measurement.rotor, measurement.serial):
            findings.append(("uncertain", _OTHER_KIND))
        elif pattern and not matches(pattern, measurement.serial):
            notes += (Message("its serial does not fit the pattern {pattern}", pattern=pattern),)
    if findings:
        findings.sort(key=lambda finding: _WORST_FIRST.index(finding[0]))
        return JudgedPart(
            measurement, findings[0][0], tuple(reason for _, reason in findings), notes
        )
    if measurement.estimated:
        return JudgedPart(measurement, "measured", (_ONLY_AN_ESTIMATE,), notes)
    profile_checked = None not in (limits.profile_max, measurement.profile_deviation)
    size_checked = any(size.min is not None or size.max is not None for size in sizes)
    if limits.on_pi or limits.form_max is not None or profile_checked:
        return JudgedPart(measurement, "accept", (), notes)
    if size_checked:
        return JudgedPart(measurement, "accept", (), (*notes, _SIZES_ONLY))
    return JudgedPart(measurement, "measured", (_NO_LIMITS,), notes)


def _findings(design: RotorDesign, measurement: Measurement) -> list[_Finding]:
    """Return all that the readings say against the rotor."""
    spec, is_whole = design.of(measurement.rotor), None not in measurement.pi
    findings: list[_Finding] = []
    if measurement.hold_reason:
        findings.append(("uncertain", measurement.hold_reason))
    if not (is_whole or measurement.estimated):
        missing = ", ".join(str(n) for n, pi in enumerate(measurement.pi, 1) if pi is None)
        reason = Message("positions not measured: {positions}", positions=missing)
        findings.append(("incomplete", reason))
    if (spec.sizes or not is_whole) and (unread := missing_sizes(design, measurement)):
        reason = Message("sizes not measured: {sizes}", sizes=", ".join(unread))
        findings.append(("incomplete", reason))
    # An estimate with a slip in it, or from one size, says nothing of the limits.
    if not measurement.estimated or (is_whole and not measurement.hold_reason):
        findings += [*_size(measurement, spec.limits), *_form(measurement, spec.limits)]
    findings += _profile(measurement, spec.limits)
    for size in spec.sizes:
        findings += _further_size(size, measurement.sizes.get(size.name, ()))
    return findings


def missing_sizes(design: RotorDesign, measurement: Measurement) -> list[str]:
    """Return the names of the sizes that the rotor needs, and that have no reading."""
    is_unfinished = measurement.estimated and None in measurement.pi
    needed = [*HAND_SIZES[measurement.rotor]] if is_unfinished else []
    needed += [size.name for size in design.of(measurement.rotor).sizes]
    return [name for name in needed if name not in measurement.sizes]


def fits_only_other_kind(design: RotorDesign, kind: Rotor, serial: str) -> bool:
    """Whether the design's serial patterns show this to be a rotor of the other kind."""
    other = design.outer if kind == "inner" else design.inner
    own = design.of(kind)
    return matches(other.serial_pattern, serial) and not matches(own.serial_pattern, serial)


def judge_positions(design: RotorDesign, measurement: Measurement) -> list[Position | None]:
    """How П at each position lies to the limits. None is a position that was not measured."""
    limits, guard = design.of(measurement.rotor).limits, measurement.uncertainty

    def at(pi: float) -> Position:
        sides: list[tuple[Position, float]] = []
        if limits.pi_max is not None:
            sides.append(("over", pi - limits.pi_max))
        if limits.pi_min is not None:
            sides.append(("under", limits.pi_min - pi))
        if not sides:
            return "unlimited"
        side, excess = max(sides, key=lambda entry: entry[1])
        zone = zone_of(excess, guard)
        return side if zone == "outside" else zone

    return [None if pi is None else at(pi) for pi in measurement.pi]


_OTHER_KIND = Message("its serial has the pattern of the other kind of rotor")
_NO_LIMITS = Message("the design sets no limits for this rotor")
_ONLY_AN_ESTIMATE = Message("an estimate from hand sizes, which cannot show the form error")
_NO_FORM_STATED = Message(
    "П is an estimate from hand sizes. The design states no form error for those, so pairs allow "
    "for none"
)
_SIZES_ONLY = Message("only its further sizes were judged, because the design sets no limits of П")
_NO_UNCERTAINTY = Message("no uncertainty is stated, so no guard band is applied")
_SCATTER_ONLY = Message("the guard band holds repeatability alone; nothing else is stated")
_PROFILE_NOT_SEEN = Message("the profile limit was not checked, because only an outline shows it")


def _not_covered(design: RotorDesign, measurement: Measurement) -> tuple[str, ...]:
    """Notes on what the verdict leaves out."""
    notes: tuple[str, ...] = ()
    limits, terms = design.of(measurement.rotor).limits, measurement.budget.terms
    if measurement.estimated:
        allowed = Message(
            "П is an estimate from hand sizes. Pairs allow for a form error of {form:g} µm",
            form=round(1000 * measurement.form_allowance, 1),
        )
        is_stated = measurement.form_allowance or design.hand.form(measurement.rotor) is not None
        notes += (allowed if is_stated else _NO_FORM_STATED,)
    elif measurement.form_allowance:
        allowed = Message(
            "it has the same П all round, so pairs allow it its lot's form error, {form:.1f} µm",
            form=1000 * measurement.form_allowance,
        )
        notes += (allowed,)
    for size in design.of(measurement.rotor).sizes:
        if size.uncertainty is None:
            notes += (led_by(size.name, _NO_UNCERTAINTY),)
    if not terms:
        notes += (_NO_UNCERTAINTY,)
    elif len(terms) == 1 and terms[0].name == "repeatability":
        notes += (_SCATTER_ONLY,)
    if limits.profile_max is not None and measurement.profile_deviation is None:
        notes += (_PROFILE_NOT_SEEN,)
    return notes


def _profile(measurement: Measurement, limits: Limits) -> Iterator[_Finding]:
    if measurement.damage:
        yield "reject", measurement.damage
    if limits.profile_max is None or measurement.profile_deviation is None:
        return
    guard = measurement.profile_uncertainty
    zone = zone_of(measurement.profile_deviation - limits.profile_max, guard)
    facts = {"deviation": measurement.profile_deviation * 1000, "limit": limits.profile_max * 1000}
    if zone == "outside":
        reason = Message(
            "profile deviation {deviation:.1f} µm is over the limit of {limit:.1f} µm", **facts
        )
        yield "reject", reason
    elif zone == "near":
        reason = Message(
            "profile deviation {deviation:.1f} µm is within the uncertainty ({guard:.1f} µm) "
            "of the limit of {limit:.1f} µm",
            guard=guard * 1000,
            **facts,
        )
        yield "uncertain", reason


def _size(measurement: Measurement, limits: Limits) -> Iterator[_Finding]:
    for limit, sign in ((limits.pi_min, -1), (limits.pi_max, 1)):
        pi = measurement.pi_max if sign > 0 else measurement.pi_min
        if limit is None or zone_of(sign * (pi - limit), measurement.uncertainty) == "inside":
            continue
        position = measurement.pi.index(pi) + 1
        what = Message("П {pi:.4f} at position {position}", pi=pi, position=position)
        if measurement.estimated:
            what = Message("the estimated mean П {pi:.4f}", pi=pi)
        verdict, reason = _not_inside(what, sign * (pi - limit), limit, measurement.uncertainty)
        if verdict == "uncertain":
            yield verdict, reason
        elif (sign > 0) == (measurement.rotor == "inner"):
            yield "rework", led_by(Message("too much metal"), reason)
        else:
            yield verdict, led_by(Message("too little metal"), reason)


def _further_size(size: FurtherSize, readings: Sequence[float]) -> Iterator[_Finding]:
    guard = size.uncertainty or 0.0
    for limit, side, worst in ((size.min, "under", min), (size.max, "over", max)):
        if limit is None or not readings:
            continue
        excess = (worst(readings) - limit) * (1 if side == "over" else -1)
        if zone_of(excess, guard) != "inside":
            what = f"{size.name} {worst(readings):.4f}"
            verdict, reason = _not_inside(what, excess, limit, guard)
            yield "rework" if verdict == "reject" and side == size.rework else verdict, reason


def _not_inside(what: str, excess: float, limit: float, guard: float) -> _Finding:
    """Return the finding on a length that is near a limit, or past it by `excess` mm."""
    if zone_of(excess, guard) == "near":
        return "uncertain", Message(
            "{what} is within the uncertainty ({guard:.1f} µm) of the limit {limit:.4f}",
            what=what,
            guard=guard * 1000,
            limit=limit,
        )
    return "reject", Message(
        "{what} is {excess:.1f} µm past the limit {limit:.4f}",
        what=what,
        excess=excess * 1000,
        limit=limit,
    )


def _form(measurement: Measurement, limits: Limits) -> Iterator[_Finding]:
    if limits.form_max is None or measurement.estimated:
        return
    guard = measurement.budget.expanded_form
    zone = zone_of(measurement.form_error - limits.form_max, guard)
    if zone == "inside":
        return
    facts = {"form": measurement.form_error * 1000, "limit": limits.form_max * 1000}
    if zone == "outside":
        reason = Message("form error {form:.1f} µm is over the limit of {limit:.1f} µm", **facts)
        yield ("rework" if _full_all_round(measurement, limits) else "reject"), reason
    else:
        reason = Message(
            "form error {form:.1f} µm is within the uncertainty ({guard:.1f} µm) "
            "of the limit of {limit:.1f} µm",
            guard=guard * 1000,
            **facts,
        )
        yield "uncertain", reason


def _full_all_round(measurement: Measurement, limits: Limits) -> bool:
    """Whether every position has metal to spare, so that a regrind renews the form as well."""
    if measurement.rotor == "inner":
        return limits.pi_max is not None and measurement.pi_min > limits.pi_max
    return limits.pi_min is not None and measurement.pi_max < limits.pi_min
