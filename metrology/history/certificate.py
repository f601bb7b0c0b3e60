"""What a certificate of a rotor or of a pair states, and whether it conforms."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace

from metrology.design import RotorDesign, Window
from metrology.errors import InputError
from metrology.history.lots import unproved_notes
from metrology.history.motor import AWAITS_FEELERS, Motor
from metrology.lot import Fingerprint, GaugeUsed, Lot
from metrology.matching.pair import PairRule, RotorPair, judge_pair
from metrology.matching.pairing import pair_notes
from metrology.measurement.verdict import JudgedPart
from metrology.message import Message


@dataclass(frozen=True)
class RotorCertificate:
    design: RotorDesign
    part: JudgedPart
    inputs: Sequence[Fingerprint] = ()
    notes: Sequence[str] = ()
    gauges: Sequence[GaugeUsed] = ()

    @property
    def conforms(self) -> bool:
        """A rotor for which the design sets no limits has nothing to conform to."""
        return self.part.verdict == "accept"


@dataclass(frozen=True, kw_only=True)
class PairCertificate:
    """`window` is the one that applies to this pair. `cause` says why it does not conform."""

    design: RotorDesign
    inner: JudgedPart
    outer: JudgedPart
    pair: RotorPair
    window: Window
    cause: str | None
    notes: Sequence[str] = ()
    inputs: Sequence[Fingerprint] = ()
    gauges: Sequence[GaugeUsed] = ()
    motor: Motor | None = None

    @property
    def conforms(self) -> bool:
        """Whether the two rotors may be built, or may stay, in one motor."""
        return self.cause is None


Certificate = RotorCertificate | PairCertificate


@dataclass(frozen=True)
class Whereabouts:
    """What the records say of two rotors.

    `motor` holds both. `ordered_grade` is the roller grade of an order's open line that holds both.
    `built` are the serials of those that are in any motor.
    """

    motor: Motor | None = None
    ordered_grade: float | None = None
    built: Sequence[str] = ()


def certify(
    lot: Lot,
    serials: Sequence[str],
    where: Whereabouts | None = None,
    window: Window | None = None,
    notes: Sequence[str] = (),
) -> Certificate:
    """Certify one rotor of a lot, or two. `window` takes the place of the design's."""
    known = {part.measurement.serial: part for part in lot.parts}
    if missing := [serial for serial in serials if serial not in known]:
        raise InputError(
            *(Message("{serial}: no such rotor here. Check the serial.", serial=s) for s in missing)
        )
    parts = sorted((known[serial] for serial in serials), key=lambda part: part.measurement.rotor)
    inputs = list(dict.fromkeys(lot.origins[serial] for serial in serials if serial in lot.origins))
    notes = [*notes, *unproved_notes([serial for serial in serials if serial in lot.unproved])]
    if len(parts) == 1:
        return RotorCertificate(lot.design, parts[0], inputs, notes, lot.gauges_used(serials))
    if [part.measurement.rotor for part in parts] != ["inner", "outer"]:
        raise InputError(Message("A pair is one inner and one outer rotor. Check the serials."))
    design = replace(lot.design, gap=window or lot.design.gap)
    if design != lot.design:
        notes.append(
            Message("The design's own gap window is {window}.", window=str(lot.design.gap))
        )
    rule, where = PairRule.of(design), where or Whereabouts()
    motor = where.motor
    verdict = judge_pair(
        rule, parts[0], parts[1], motor.roller_grade if motor else where.ordered_grade
    )
    certificate = PairCertificate(
        design=design,
        inner=parts[0],
        outer=parts[1],
        pair=verdict.pair,
        window=rule.grade(verdict.pair.roller_grade).window,
        cause=verdict.cause,
        notes=[*notes, *rule.notes, *pair_notes(rule, [verdict.pair])],
        inputs=inputs,
        gauges=lot.gauges_used(serials),
        motor=motor,
    )
    if where.built and motor is None:
        in_motor = Message("{serial} is already in a motor", serial=where.built[0])
        return replace(certificate, cause=in_motor)
    if motor and motor.taken_apart:
        return replace(certificate, cause=Message("the motor has been taken apart"))
    cause = certificate.cause
    if motor:
        cause = cause or motor.decision.cause or motor.feelers_against(certificate.window)
    if cause is None and (motor.awaits_feelers if motor else verdict.pair.estimated):
        cause = AWAITS_FEELERS
    return replace(certificate, cause=cause)


def certificate_number(certificate: Certificate) -> str:
    """Return a number made from what is certified, so that every printing has the same one.

    Another measurement, motor or conclusion makes another certificate, with another number.
    """
    if isinstance(certificate, RotorCertificate):
        parts, motor = [certificate.part], None
    else:
        parts, motor = [certificate.inner, certificate.outer], certificate.motor
    rotors = [
        (part.measurement.serial, [pi and round(pi, 5) for pi in part.measurement.pi])
        for part in parts
    ]
    stated = [certificate.design.name, rotors, motor and motor.number, certificate.conforms]
    digits = hashlib.sha256(json.dumps(stated).encode()).hexdigest().upper()
    return f"{digits[:4]}-{digits[4:8]}-{digits[8:12]}"
