"""Judging a rotor against its limits, by the decision rule of ISO 14253-1."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, get_args

from metrology.design import Limits, RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.guard_band import zone_of
from metrology.measurement.measurement import Measurement
from metrology.measurement.serials import matches
from metrology.message import Message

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
    findings: list[_Finding] = (
        [("uncertain", measurement.hold_reason)] if measurement.hold_reason else []
    )
    if None in measurement.pi:
        missing = ", ".join(str(n) for n, pi in enumerate(measurement.pi, 1) if pi is None)
        reason = Message("positions not measured: {positions}", positions=missing)
        findings.append(("incomplete", reason))
    findings += [*_size(measurement, limits), *_form(measurement, limits)]
    findings += _profile(measurement, limits)
    notes = measurement.notes + _not_covered(measurement, limits)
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
    profile_checked = None not in (limits.profile_max, measurement.profile_deviation)
    if limits.on_pi or limits.form_max is not None or profile_checked:
        return JudgedPart(measurement, "accept", (), notes)
    return JudgedPart(measurement, "measured", (_NO_LIMITS,), notes)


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
_NO_UNCERTAINTY = Message("no uncertainty is stated, so no guard band is applied")
_SCATTER_ONLY = Message("the guard band holds repeatability alone; nothing else is stated")
_PROFILE_NOT_SEEN = Message("the profile limit was not checked, because only an outline shows it")


def _not_covered(measurement: Measurement, limits: Limits) -> tuple[str, ...]:
    """Notes on what the verdict leaves out."""
    notes: tuple[str, ...] = ()
    terms = measurement.budget.terms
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
    guard = measurement.uncertainty
    for limit, sign in ((limits.pi_min, -1), (limits.pi_max, 1)):
        if limit is None:
            continue
        pi = measurement.pi_max if sign > 0 else measurement.pi_min
        excess = sign * (pi - limit)
        zone = zone_of(excess, guard)
        if zone == "inside":
            continue
        facts = {"pi": pi, "position": measurement.pi.index(pi) + 1, "limit": limit}
        if zone == "near":
            reason = Message(
                "П {pi:.4f} at position {position} is within the uncertainty "
                "({guard:.1f} µm) of the limit {limit:.4f}",
                guard=guard * 1000,
                **facts,
            )
            yield "uncertain", reason
        elif (sign > 0) == (measurement.rotor == "inner"):
            reason = Message(
                "too much metal: П {pi:.4f} at position {position} is {excess:.1f} µm "
                "past the limit {limit:.4f}",
                excess=excess * 1000,
                **facts,
            )
            yield "rework", reason
        else:
            reason = Message(
                "too little metal: П {pi:.4f} at position {position} is {excess:.1f} µm "
                "past the limit {limit:.4f}",
                excess=excess * 1000,
                **facts,
            )
            yield "reject", reason


def _form(measurement: Measurement, limits: Limits) -> Iterator[_Finding]:
    if limits.form_max is None:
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
