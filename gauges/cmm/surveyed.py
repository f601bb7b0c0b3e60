"""An outline, from whatever source, as a measurement."""

import math
from dataclasses import dataclass

from gauges.cmm.actuals import actual_points
from gauges.cmm.figures import Outlines
from gauges.files.source import Source
from gauges.files.text import clean
from gauges.files.units import MM_PER_UNIT
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import COVERAGE, INDEPENDENT, UNKNOWN, Budget, Term
from metrology.message import Message, joined
from metrology.names import text_problem
from metrology.outline.condition import condition_of
from metrology.outline.doubled import distance_between_lines
from metrology.outline.findings import Findings
from metrology.outline.heights import numbered_like, pi_to_judge, stack
from metrology.outline.nominal_points import is_the_design
from metrology.outline.problems import WrongSize
from metrology.outline.recognise import Recognised, recognise
from metrology.outline.survey import Survey, survey

_EXACT = Message(
    "the outline lies exactly on the design's profile. Check that it is a measured one, and not "
    "the nominal one"
)


@dataclass(frozen=True)
class Surveyed:
    """A survey with what its instrument adds: terms of the budget, notes and doubts.

    `surface_uncertainty` is the standard uncertainty, in mm, of the place of a surface.
    """

    survey: Survey
    findings: Findings
    surface_uncertainty: float

    def measurement(self, source: Source, design: RotorDesign) -> Measurement:
        """The rotor as the verdict takes it. The name of the file is its serial."""
        serial = clean(source.stem)
        if problem := text_problem(serial):
            raise InputError(
                Message("the file's name, which is the serial, {problem}.", problem=problem)
            )
        surface = math.hypot(self.surface_uncertainty, self.survey.deviation_noise)
        condition = condition_of(self.survey, design, COVERAGE * surface)
        return Measurement(
            serial=serial,
            rotor=self.survey.form.rotor,
            pi=tuple(pi_to_judge(self.survey).tolist()),
            budget=Budget(tuple(self.findings.terms)),
            source=source.name,
            notes=(*self.findings.notes, *self.survey.notes, *condition.notes),
            hold_reason=joined([*self.findings.doubts, *condition.doubts]) or None,
            damage=condition.damage,
            profile_deviation=max(map(abs, self.survey.profile_deviation)),
            profile_uncertainty=COVERAGE * surface,
        )


def fit_term(standard: float) -> Term:
    """The term for the noise that is left at the contacts."""
    return Term(
        Message("fit"), standard, Message("scatter of the points at the contacts"), INDEPENDENT
    )


def measure_outlines(
    outlines: Outlines,
    design: RotorDesign,
    rotor: Rotor | None,
    probe_radius: float,
    uncertainty: float | None,
) -> Surveyed:
    """Measure points or a drawing. `uncertainty` is what the machine states for П, expanded."""

    def find_rotor(among: Outlines) -> Recognised:
        try:
            return _recognise(among, design, rotor, probe_radius)
        except WrongSize as error:
            raise _wrong_unit(among, error) or error from None

    actual, hold_reason = actual_points(outlines, find_rotor)
    first = find_rotor(actual)
    surveys, doubled = {}, distance_between_lines(first)
    for z, figures in actual.heights.items():
        try:
            one = recognise(design.rotors, figures, first.form.rotor, probe_radius)
            doubled = max(doubled, distance_between_lines(one))
            pose = numbered_like(one.form, one.pose, first.pose)
            surveys[z] = survey(first.form, pose, one.points, standoff=probe_radius)
        except InputError as error:
            raise error.at(f"z = {z:g}") from None
    if surveys:
        result = stack(surveys)
    else:
        result = survey(first.form, first.pose, first.points, standoff=probe_radius)
    findings = Findings(design.rotors.layer_gain, terms=[fit_term(result.noise)])
    findings.notes += [*actual.notes, *_taper_note(result)]
    if uncertainty is None:
        findings.notes.append(
            Message("the instrument's own uncertainty is not stated; only the fit's is counted")
        )
    else:
        findings.terms.append(
            Term(Message("instrument"), uncertainty / COVERAGE, Message("stated, k = 2"), UNKNOWN)
        )
    if hold_reason and outlines.deviations:
        other_sign = 2 * outlines.deviations.size * design.rotors.layer_gain
        findings.add_doubt(Message("sign of the deviations"), other_sign, hold_reason, UNKNOWN)
    if doubled:
        findings.add_two_lines(doubled)
    findings.notes += [_EXACT] if is_the_design(first) and not surveys else []
    if rotor is None and first.form.rotor == "inner" and _has_outer(actual, design):
        findings.notes.append(
            Message("the drawing has rollers as well; --rotor outer measures them")
        )
    if probe_radius:
        findings.notes.append(
            Message("compensated for a probe radius of {radius:g} mm", radius=probe_radius)
        )
    # П is a distance between two surfaces, so a machine places one surface about as well.
    return Surveyed(result, findings, (uncertainty or 0) / COVERAGE)


def _recognise(
    outlines: Outlines, design: RotorDesign, rotor: Rotor | None, standoff: float
) -> Recognised:
    try:
        return recognise(design.rotors, outlines.figures, rotor, standoff)
    except InputError:
        if not outlines.rollers:
            raise
        return recognise(design.rotors, [*outlines.figures, *outlines.rollers], rotor, standoff)


def _has_outer(outlines: Outlines, design: RotorDesign) -> bool:
    try:
        recognise(design.rotors, outlines.rollers, "outer")
    except InputError:
        return False
    return True


def _wrong_unit(outlines: Outlines, error: WrongSize) -> InputError | None:
    """The refusal that names the unit in which the outline would have the design's size."""
    for name, size in MM_PER_UNIT.items():
        if abs(outlines.unit / error.scale / size - 1) < 0.15 and size != outlines.unit:
            return InputError(
                Message(
                    "the unit ({taken}) contradicts the design's size: the outline is {scale:.4g} "
                    "times that size, and would fit in {unit}. Give --unit {unit}.",
                    taken=outlines.unit_name,
                    scale=error.scale,
                    unit=name,
                )
            )
    return None


def _taper_note(result: Survey) -> list[str]:
    if not result.heights:
        return []
    low, high = result.heights[0], result.heights[-1]
    return [
        Message(
            "{n} heights were judged, with a taper of {taper:.1f} µm in П. The mean П is "
            "{low_pi:.4f} at z = {low:g} and {high_pi:.4f} at z = {high:g}",
            n=len(result.heights),
            taper=1000 * result.taper,
            low=low.z,
            low_pi=low.pi.mean(),
            high=high.z,
            high_pi=high.pi.mean(),
        )
    ]
