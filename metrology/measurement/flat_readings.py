"""A rotor with the same reading at every position may not have been turned in the gauge.

Its form error is then not known, so pairing allows it the usual one of its lot.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median_low

from metrology.measurement.measurement import Measurement

LEAST_IN_A_LOT = 3  # rotors of one kind; a smaller lot takes the form of all the rotors of its kind


def usual_form(forms: Sequence[float]) -> float:
    """Return the median of these form errors, in mm. It is zero if most of the rotors are flat."""
    return median_low(forms) if forms else 0.0


def with_usual_forms(measured: Sequence[Measurement]) -> list[Measurement]:
    """Return the same rotors, with the form of its lot allowed to each flat one."""
    if not any(m.is_flat for m in measured):
        return list(measured)
    forms: dict[tuple[str, str | None], list[float]] = defaultdict(list)
    for m in (m for m in measured if not m.estimated and None not in m.pi):
        for lot in {m.lot, None}:
            forms[m.rotor, lot].append(m.form_error)
    usual = {key: usual_form(own) for key, own in forms.items() if len(own) >= LEAST_IN_A_LOT}
    return [
        replace(m, form_allowance=usual.get((m.rotor, m.lot), usual.get((m.rotor, None), 0.0)))
        if m.is_flat
        else m
        for m in measured
    ]
