"""A stored measurement, seen with what is known today of its gauge and its master."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from metrology.design import EPSILON, ROUNDING, Gauge, RotorDesign
from metrology.geometry.rotor_set import Rotor
from metrology.history.events import Measuring
from metrology.measurement.estimate import SLIP, estimate, hand_budget
from metrology.measurement.measurement import Measurement
from metrology.measurement.uncertainty import Budget
from metrology.message import Message


@dataclass(frozen=True)
class Today:
    """The design as it is now, and the П of each registered master, by its kind and name.

    `budget_of` gives the budget that a comparator's measurement would get from this design.
    `usual_form` gives the form error, in mm, of the stored rotors of one kind and lot.
    """

    design: RotorDesign
    budget_of: Callable[[Measurement], Budget]
    masters: Mapping[tuple[Rotor, str], float] = field(default_factory=dict)
    usual_form: Callable[[Rotor, str | None], float] = lambda kind, lot: 0.0


def as_known_today(today: Today, one: Measuring, measurement: Measurement) -> Measurement:
    """Return a stored measurement, corrected for what has changed in the design since."""
    if not one.outline:
        measurement = _with_todays_budget(today, one, measurement)
    if measurement.estimated and today.design.pin_diameter != one.design.pin_diameter:
        return _with_todays_pin(today, one, measurement)
    return _with_todays_master(today, one, measurement)


def _with_todays_pin(today: Today, one: Measuring, measurement: Measurement) -> Measurement:
    """A pin that is now a little different may have been corrected, so U holds the difference."""
    then, now = (
        estimate(design, measurement.rotor, measurement.serial, measurement.sizes)
        for design in (one.design, today.design)
    )
    change = abs(now.pi_mean - then.pi_mean)
    if change <= ROUNDING or abs(today.design.pin_diameter - one.design.pin_diameter) > SLIP:
        return measurement
    note = Message(
        "measured with a pin of {then:g} mm, which is now given as {now:g}; the guard band holds "
        "the difference until the rotor is measured again",
        then=one.design.pin_diameter,
        now=today.design.pin_diameter,
    )
    term = Message("changed pin"), Message("adds the difference of П to U")
    budget = measurement.budget.widened_to(measurement.uncertainty + change, *term)
    return replace(measurement, budget=budget, notes=(*measurement.notes, note))


def gauge_figures(gauge: Gauge) -> Gauge:
    """Return what a design states of a gauge's uncertainty, without its name and its master."""
    return replace(gauge, name=None, master=None, master_pi=None)


def _with_todays_budget(today: Today, one: Measuring, measurement: Measurement) -> Measurement:
    """A design that now admits a larger uncertainty is believed. A smaller one is not: the gauge
    may have been improved since."""
    then, now = (design.of(measurement.rotor).gauge for design in (one.design, today.design))
    if measurement.estimated and today.design.hand != one.design.hand:
        hand = replace(today.design.hand, pin_diameter=one.design.hand.pin_diameter)
        budget = hand_budget(replace(today.design, hand=hand), measurement.rotor, measurement.sizes)
    elif measurement.estimated or then == now or gauge_figures(then) == gauge_figures(now):
        return measurement
    else:
        budget = today.budget_of(measurement)
    if budget.expanded <= measurement.uncertainty + EPSILON:
        return measurement
    note = Message("the design now states a larger uncertainty than at measuring, and that is used")
    return replace(measurement, budget=budget, notes=(*measurement.notes, note))


def _master_today(today: Today, kind: Rotor, then: RotorDesign) -> float:
    """Return the П, in mm, of the master that the design `then` was used with.

    For a named master, it is that of its latest certificate. A master without a name may be any of
    today's, so the one that differs most is returned.
    """
    name, was = then.of(kind).gauge.master, then.master_pi(kind)
    if name is not None and (kind, name) in today.masters:
        return today.masters[kind, name]
    if name not in (None, today.design.of(kind).gauge.master):
        return was  # it was another master, of which nothing new is known
    candidates = [today.design.master_pi(kind)]
    if name is None and then.of(kind).gauge.master_pi is None:  # nominal was only assumed
        candidates += [pi for (of_kind, _), pi in today.masters.items() if of_kind == kind]
    return max(candidates, key=lambda pi: abs(pi - was))


def _with_todays_master(today: Today, one: Measuring, measurement: Measurement) -> Measurement:
    """A named master with a new П has been corrected, and the rotor's П moves with it.

    A master without a name may have been corrected or replaced. Then П stays, and the guard band
    grows by the whole difference, which is safe in both cases.
    """
    if not measurement.on_master:
        return measurement
    kind = measurement.rotor
    name, then = one.design.of(kind).gauge.master, one.design.master_pi(kind)
    now = _master_today(today, kind, one.design)
    change = now - then
    if abs(change) <= ROUNDING:
        return measurement
    if name is not None:
        note = Message(
            "the П of master {name} has been corrected from {then:.4f} to {now:.4f}, and this "
            "rotor's П with it",
            name=name,
            then=then,
            now=now,
        )
        pi = tuple(None if value is None else value + change for value in measurement.pi)
        return replace(measurement, pi=pi, notes=(*measurement.notes, note))
    note = Message(
        "measured with a master П of {then:.4f}, which is now given as {now:.4f}; the "
        "guard band holds the difference until the rotor is measured again",
        then=then,
        now=now,
    )
    term = Message("changed master"), Message("adds the change of the master's П to U")
    budget = measurement.budget.widened_to(measurement.uncertainty + abs(change), *term)
    return replace(measurement, budget=budget, notes=(*measurement.notes, note))
