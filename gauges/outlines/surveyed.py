"""An outline, from whatever source, as a measurement."""

from collections.abc import Sequence
from dataclasses import dataclass

from gauges.files import Source
from gauges.tables.cells import MILLIMETRES, clean
from metrology.arrays import Points
from metrology.design import Design
from metrology.errors import InputError
from metrology.geometry.rotor_set import Rotor
from metrology.measurement import Measurement
from metrology.message import Message
from metrology.names import text_problem
from metrology.outline.recognise import Recognised, WrongSize, recognise
from metrology.outline.survey import Survey, survey
from metrology.uncertainty import COVERAGE, INDEPENDENT, UNKNOWN, Budget, Term

UNITS = {unit: MILLIMETRES[unit] for unit in ("mm", "um", "in")} | {"cm": 10.0, "m": 1000.0}


@dataclass(frozen=True)
class Outlines:
    """The separate figures of a file, in mm, and the `unit` (in mm) that was taken to get there.

    `spare` figures were put together by guess, and count only where no other is a rotor.
    """

    figures: Sequence[Points]
    unit: float
    notes: Sequence[str] = ()
    spare: Sequence[Points] = ()


@dataclass(frozen=True)
class Surveyed:
    survey: Survey
    terms: Sequence[Term]
    notes: Sequence[str]
    doubt: str | None = None

    def measurement(self, source: Source) -> Measurement:
        serial = clean(source.stem)
        if problem := text_problem(serial):
            raise InputError(f"the file's name, which is the serial, {problem}.")
        return Measurement(
            serial=serial,
            rotor=self.survey.form.rotor,
            pi=tuple(self.survey.pi.tolist()),
            budget=Budget(tuple(self.terms)),
            source=source.name,
            notes=(*self.notes, *self.survey.notes),
            doubt=self.doubt,
        )


def fit_term(standard: float) -> Term:
    return Term(
        Message("fit"), standard, Message("scatter of the points at the contacts"), INDEPENDENT
    )


def _recognise(
    outlines: Outlines, design: Design, rotor: Rotor | None, standoff: float
) -> Recognised:
    try:
        return recognise(design.rotors, outlines.figures, rotor, standoff)
    except InputError:
        if not outlines.spare:
            raise
        return recognise(design.rotors, [*outlines.figures, *outlines.spare], rotor, standoff)


def _has_outer(outlines: Outlines, design: Design) -> bool:
    try:
        return bool(recognise(design.rotors, outlines.spare, "outer"))
    except InputError:
        return False


def measure_outlines(
    outlines: Outlines,
    design: Design,
    rotor: Rotor | None,
    probe_radius: float,
    uncertainty: float | None,
) -> Surveyed:
    """`uncertainty` is what the measuring machine states for П, expanded."""
    try:
        found = _recognise(outlines, design, rotor, probe_radius)
    except WrongSize as error:
        taken = next(
            (name for name, size in UNITS.items() if size == outlines.unit), f"{outlines.unit:g} mm"
        )
        for name, size in UNITS.items():
            if abs(outlines.unit / error.scale / size - 1) < 0.15 and name != taken:
                raise InputError(
                    f"the unit ({taken}) contradicts the design's size: the outline is "
                    f"{error.scale:.4g} times that size, and would fit in {name}. Give --unit "
                    f"{name}."
                ) from None
        raise
    result = survey(found.form, found.pose, found.points, standoff=probe_radius)
    terms, notes = [fit_term(result.noise)], list(outlines.notes)
    if uncertainty is None:
        notes.append(
            Message("the instrument's own uncertainty is not stated; only the fit's is counted")
        )
    else:
        terms.append(
            Term(Message("instrument"), uncertainty / COVERAGE, Message("stated, k = 2"), UNKNOWN)
        )
    if rotor is None and found.form.rotor == "inner" and _has_outer(outlines, design):
        notes.append(Message("the drawing has rollers as well; --rotor outer measures them"))
    if probe_radius:
        notes.append(
            Message("compensated for a probe radius of {radius:g} mm", radius=probe_radius)
        )
    return Surveyed(result, terms, notes)
