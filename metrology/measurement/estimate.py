"""A rotor's mean П, estimated from hand sizes, with its uncertainty and the slips that it shows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, stdev

import numpy as np

from metrology.arrays import Floats
from metrology.design import RotorDesign
from metrology.geometry.hand_sizes import (
    HAND_SIZE_WORDS,
    HAND_SIZES,
    NEGLIGIBLE_SLOPE,
    HandModel,
    HandSize,
    hand_model,
)
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import COVERAGE, Budget, Term, rectangular
from metrology.message import Message

Readings = Mapping[str, Sequence[float]]  # in mm, by the name of the size

ASSUMED_UNCERTAINTY = 0.002  # mm, k = 2: a digital micrometer that was checked on gauge blocks
SLIP = 0.25  # mm: a reading this far from its nominal size is nearer to a slip of one thimble turn
_UNREAD_WITHIN = 0.1  # mm: how far a size that was not read may be from its nominal
_USUAL_LENGTH_ERROR = 0.055  # mm: R1 and r1 are seldom both further from the drawing than this
_WRONG_PIN = 0.09  # mm: a pin so far from its stated diameter must be noticed
_ASSUMED_FORM_SHARE = 1 / 4  # of the gap window, which is a rotor of good form
_FORM_IN_SIGMAS = math.sqrt(8)  # П runs round a rotor roughly as a sine, which has this range
_BIAS_SHARE = 0.1  # of the form error; see `_bias`
_NOT_READ = Message("positions not read")


def model_of(design: RotorDesign, kind: Rotor) -> HandModel:
    """Return the model of one rotor, with the design's pin."""
    return hand_model(design.rotors, kind, design.pin_diameter)


def all_hand_sizes(design: RotorDesign) -> list[HandSize]:
    """Return the hand sizes of the inner rotor, and then those of the outer one."""
    return [size for kind in ROTORS for size in model_of(design, kind).sizes]


def needed_sizes(design: RotorDesign, kind: Rotor) -> list[HandSize]:
    """Return the hand sizes without which there is no estimate. Some pins make one size enough."""
    model = model_of(design, kind)
    with_slopes = zip(model.sizes, model.slopes, strict=True)
    return [size for size, slope in with_slopes if abs(slope) > NEGLIGIBLE_SLOPE]


def likely_form(design: RotorDesign, kind: Rotor) -> float:
    """Return the form error, in mm, that the design states for hand sizes, or else a usual one."""
    stated = design.hand.form(kind)
    return design.gap.width * _ASSUMED_FORM_SHARE if stated is None else stated


def estimate(design: RotorDesign, kind: Rotor, serial: str, readings: Readings) -> Measurement:
    """Return the mean П that a rotor's hand sizes give. Each reading is of another position.

    A size without readings is taken as nominal, and U grows to match. If that size is needed, the
    measurement is incomplete.
    """
    model = model_of(design, kind)
    deviations = np.array(
        [fmean(readings.get(size.name) or [size.nominal]) - size.nominal for size in model.sizes]
    )
    is_complete = all(readings.get(size.name) for size in needed_sizes(design, kind))
    return Measurement(
        serial=serial,
        rotor=kind,
        pi=(model.pi(deviations),) if is_complete else (model.pi(deviations), None),
        budget=hand_budget(design, kind, readings),
        sizes={name: tuple(values) for name, values in readings.items() if values},
        estimated=True,
        hold_reason=next(_slips(design, kind, readings, deviations), None),
        notes=tuple(_notes(design, kind, readings)),
    )


def hand_budget(design: RotorDesign, kind: Rotor, readings: Readings) -> Budget:
    """Return the uncertainty of the estimate. docs/hand.md gives each term."""
    model, form = model_of(design, kind), likely_form(design, kind)
    # A small form error does not promise steady sizes: П hardly sees that a trochoid is oval.
    least_scatter = max(form, design.gap.width * _ASSUMED_FORM_SHARE) / _FORM_IN_SIGMAS
    unread, seen, repeated = [], [], []
    for size, slope in zip(model.sizes, model.slopes, strict=True):
        if not (count := len(values := readings.get(size.name, ()))):
            unread.append(slope * rectangular(_UNREAD_WITHIN))
            continue
        seen.append(stdev(values) if count > 1 else least_scatter)
        repeated.append(slope / math.sqrt(count))
        # The variance of the mean of n out of N positions is σ²/n × (1 − n/N).
        share = math.sqrt(max(1 / count - 1 / size.positions, 0))
        unread.append(slope * share * max(least_scatter, seen[-1]))
    terms = _instrument_terms(design, model, math.hypot(*repeated))
    if standard := math.hypot(*unread):
        basis = Message("the scatter of each size round the rotor, times its slope")
        terms.append(Term(_NOT_READ, _rounded_up(standard), basis))
    if design.rotors.inner.teeth % 2:
        terms.append(_bias(form, max(seen, default=0.0)))
    return Budget(tuple(terms))


def _instrument_terms(design: RotorDesign, model: HandModel, repeated: float) -> list[Term]:
    """The instrument's error is the same in all readings of a size, and may be so for both sizes.

    Each reading is taken to scatter by as much again. `repeated` is the share of that left in П.
    """
    slope = max(math.hypot(*model.slopes), abs(sum(model.slopes)))
    if (stated := design.hand.uncertainty) is None:
        stated, basis = ASSUMED_UNCERTAINTY, Message("assumed, k = 2, times the slopes of П")
    else:
        basis = Message("stated, k = 2, times the slopes of П")
    averaged = Message("as much again in each reading, for their mean")
    return [
        Term(Message("hand instrument"), slope * stated / COVERAGE, basis),
        Term(Message("repeatability"), _rounded_up(repeated * stated / COVERAGE), averaged),
    ]


def _bias(form: float, scatter: float) -> Term:
    """With an odd count, П takes the fuller of two far teeth, and a hand size takes their mean.

    That is about a tenth of the form error, or σ/√π for teeth that scatter by σ.
    """
    standard = max(_BIAS_SHARE * form, scatter / math.sqrt(math.pi))
    basis = Message("from the form error or the scatter, towards a looser gap")
    return Term(Message("bias of the estimate"), _rounded_up(standard), basis)


def _rounded_up(standard: float) -> float:
    """Round to 0.01 µm, so that the rotors of a lot share their budgets in the records."""
    return math.ceil(standard * 1e5 - 1e-6) / 1e5


def needs_more_readings(measurement: Measurement) -> bool:
    """Whether the positions that were not read are the largest term of an estimate's U."""
    return max(measurement.budget.terms, key=lambda term: term.standard).name == _NOT_READ


def slip_in(size: HandSize, reading: float) -> str | None:
    """Return why a reading, in mm, is most likely a slip. None if it is near its nominal size."""
    if abs(reading - size.nominal) <= SLIP:
        return None
    return Message(
        "{size}: {reading:.3f} is {off:+.3f} mm from the nominal {nominal:.3f}. Check for {slip}",
        size=HAND_SIZE_WORDS[size.name],
        reading=reading,
        off=reading - size.nominal,
        nominal=size.nominal,
        slip=Message("a wrong pin, or a slip of 0.5 mm on the thimble")
        if size.pins
        else Message("a slip of 0.5 mm on the thimble"),
    )


def _slips(
    design: RotorDesign, kind: Rotor, readings: Readings, deviations: Floats
) -> Iterator[str]:
    model = model_of(design, kind)
    widest = max(design.gap.width, 2 * likely_form(design, kind))
    for size in model.sizes:
        values = readings.get(size.name, ())
        yield from filter(None, (slip_in(size, value) for value in values))
        if values and max(values) - min(values) > widest:
            yield Message(
                "{size}: the readings differ by {spread:.0f} µm. One is a slip, or the form error "
                "is too large for a motor",
                size=HAND_SIZE_WORDS[size.name],
                spread=1000 * (max(values) - min(values)),
            )
    # A wrong pin moves one size alone. Only two large errors that cancel could do the same.
    is_far = abs(model.pi(deviations) - model.nominal_pi) > design.gap.width
    has_both = all(readings.get(size.name) for size in model.sizes)
    by_pin = _WRONG_PIN * len(model.sizes[1].pins) * np.abs(model.to_lengths[:, 1]).min()
    least_error = np.abs(model.to_lengths @ deviations).min()
    if kind == "inner" and has_both and is_far and least_error > min(by_pin, _USUAL_LENGTH_ERROR):
        yield Message(
            "the sizes over tips and over pins do not agree. Check that the pin is {pin:g} mm",
            pin=design.pin_diameter,
        )


def _notes(design: RotorDesign, kind: Rotor, readings: Readings) -> Iterator[str]:
    if design.hand.uncertainty is None:
        yield Message(
            "the design states no uncertainty of a hand size, so {assumed:g} µm is assumed",
            assumed=1000 * ASSUMED_UNCERTAINTY,
        )
    across = readings.get(HAND_SIZES[kind][0], ())
    if len(across) > 2 and len(set(across)) == 1:
        yield Message("a size has the same reading all round; check that the rotor was turned")
