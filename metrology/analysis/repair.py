"""New sizes for a worn set: a regrind of the inner rotor, and larger rollers."""

import math
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Literal

from metrology.design import RotorDesign, Window
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.matching.pair import PairRule, RotorPair, gaps_fit
from metrology.measurement.measurement import Measurement
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message, led_by

_ROLLERS = "outer.roller_radius"
_MARGIN = 2e-4  # mm of gap: covers the rounding of a printed roller diameter
_ENDS = Message(
    "The end clearance is not in its window, or the widths were not measured. New rollers and a "
    "regrind of the profile do not mend that."
)

Advice = Literal["keep", "new rollers", "regrind", "scrap", "uncertain"]


@dataclass(frozen=True)
class NewRollers:
    """Rollers with which the reground rotor turns. Lengths are in mm.

    `radius` leaves `gap`, the middle of the gaps that are allowed. `radius_range` holds the least
    and the greatest radius that leave an allowed gap. `oversize` is `radius` minus the design's.
    """

    radius: float
    radius_range: tuple[float, float]
    oversize: float
    gap: float


@dataclass(frozen=True)
class Repair:
    """`metal` is the depth of the regrind below the nominal profile, in mm.

    `reground_size` is the size of the inner rotor that this changes: its key and its new value.
    `rollers` is None where the reground rotor binds at every gap of the window.
    `rollers_alone` are those for the inner rotor as it is, where its form is good enough for that.
    """

    pair: RotorPair
    metal: float
    reground_size: tuple[str, float]
    least_turning_gap: float
    rollers: NewRollers | None
    rollers_alone: NewRollers | None
    by_readings: Advice
    ends_fit: bool
    wear_is_assumed: bool
    notes: tuple[str, ...]

    @property
    def advice(self) -> Advice:
        """What the readings advise, unless one of them is in doubt."""
        is_doubted = self.pair.inner.hold_reason or self.pair.outer.hold_reason
        return "uncertain" if is_doubted else self.by_readings

    @property
    def binds(self) -> bool:
        """Whether no rollers make this repair turn."""
        return self.rollers is None


def repair(
    design: RotorDesign,
    pair: RotorPair,
    allowance: float,
    worn_roller_radius: float | None = None,
    deepest_wear: float = 0.0,
    largest_roller_radius: float = math.inf,
) -> Repair:
    """Regrind the inner rotor all round to `allowance` below its leanest place; fit new rollers.

    `deepest_wear` is the deepest place that an outline showed. Without `worn_roller_radius`, all
    of the outer rotor's error is taken as wear of its rollers, which the new ones remove. With it,
    the rest of that error is taken to be in the pitch radius. Hand sizes give that radius
    themselves. Lengths are in mm.
    """
    nominal, rule = design.rotors, PairRule.of(design)
    if diameters := pair.outer.sizes.get("roller_diameter"):
        worn_roller_radius = worn_roller_radius or fmean(diameters) / 2
    ring = _worn_ring(nominal, pair.outer, worn_roller_radius)
    metal = max(_wear_from_pi(nominal, pair.inner.low), deepest_wear) + allowance
    reground, least, window = _repaired(design, ring, metal)
    fitting = _new_rollers(nominal, reground, window, largest_roller_radius)
    alone = None if pair.inner.damage else _rollers_alone(design, pair, ring, largest_roller_radius)
    inner, ends_fit = reground.inner, rule.ends_fit(pair)
    return Repair(
        pair=pair,
        metal=metal,
        reground_size=(f"inner.{inner.layer_size}", inner.sizes()[inner.layer_size]),
        least_turning_gap=least,
        rollers=fitting or _new_rollers(nominal, reground, window),
        rollers_alone=alone,
        by_readings=_advice(rule, pair, alone is not None, fitting is not None),
        ends_fit=ends_fit,
        wear_is_assumed=worn_roller_radius is None,
        notes=_window_notes(design.gap, window) + _doubts(pair) + (_ENDS,) * (not ends_fit),
    )


def _repaired(design: RotorDesign, ring: Ring, metal: float) -> tuple[RotorSet, float, Window]:
    """Return the set with `metal` off its teeth, its least turning gap, and the gaps it allows."""
    # Rollers that grow by what the teeth lose keep the seat, so the search starts from them.
    rotors = RotorSet(design.rotors.inner.with_layer(-metal), ring).resized(_ROLLERS, metal)
    # In a repair the rollers set the gap, so the least turning gap is found through them.
    least, allowed = least_turning_gap(rotors, _ROLLERS), PairRule.of(design).window
    return rotors, least, Window(max(allowed.min, least + _MARGIN if least else 0.0), allowed.max)


def _rollers_alone(
    design: RotorDesign, pair: RotorPair, ring: Ring, most: float
) -> NewRollers | None:
    """Without a regrind the form errors stay, and narrow the gaps that rollers may leave."""
    metal = _wear_from_pi(design.rotors, (pair.inner.low + pair.inner.high) / 2)
    rotors, _, window = _repaired(design, ring, metal)
    half = (pair.gap_max - pair.gap_min) / 2
    return _new_rollers(design.rotors, rotors, Window(window.min + half, window.max - half), most)


def _advice(rule: PairRule, pair: RotorPair, by_rollers: bool, by_regrind: bool) -> Advice:
    """Return the least work that is sure to give a good motor."""
    if not (pair.inner.damage or pair.outer.damage or rule.problem):
        if pair.fits(rule.window):
            return "keep" if rule.ends_fit(pair) else "uncertain"
        if gaps_fit(pair.gap_min, pair.gap_max, 0.0, rule.window):
            return "uncertain"
    if (by_rollers or by_regrind) and not rule.ends_fit(pair):
        return "uncertain"
    return "new rollers" if by_rollers else "regrind" if by_regrind else "scrap"


def _wear_from_pi(nominal: RotorSet, pi: float) -> float:
    """The even layer of metal, in mm, whose loss would give an inner rotor this П."""
    size = nominal.inner.layer_size
    worn = nominal.with_gap(nominal.pi0 - pi, f"inner.{size}")
    return nominal.inner.tip_radius - worn.inner.tip_radius


def _worn_ring(nominal: RotorSet, outer: Measurement, roller_radius: float | None) -> Ring:
    """The nominal rollers, on the pitch radius that explains П with the worn rollers."""
    if roller_radius is None:
        return nominal.outer
    worn = RotorSet(nominal.ideal.inner, replace(nominal.outer, roller_radius=roller_radius))
    explained = worn.with_gap(outer.pi_mean - nominal.pi0, "outer.pitch_radius")
    return replace(nominal.outer, pitch_radius=explained.outer.pitch_radius)


def _new_rollers(
    nominal: RotorSet, reground: RotorSet, window: Window, most: float = math.inf
) -> NewRollers | None:
    """Return the rollers that leave a gap in the window, with a radius of `most` mm at the most."""
    if window.width <= 0:
        return None
    smallest, largest = (reground.with_gap(gap, _ROLLERS) for gap in (window.max, window.min))
    if smallest.outer.roller_radius > most:
        return None
    largest = largest.resized(_ROLLERS, min(most - largest.outer.roller_radius, 0))
    gap = (largest.gap + window.max) / 2
    chosen = reground.with_gap(gap, _ROLLERS).outer
    largest.outer.check()
    return NewRollers(
        radius=chosen.roller_radius,
        radius_range=(smallest.outer.roller_radius, largest.outer.roller_radius),
        oversize=chosen.roller_radius - nominal.outer.roller_radius,
        gap=gap,
    )


def _doubts(pair: RotorPair) -> tuple[str, ...]:
    """Damage that a regrind may not remove, and causes to distrust a measurement."""
    return tuple(
        led_by(rotor.serial, text)
        for rotor in (pair.inner, pair.outer)
        for text in (rotor.damage, rotor.hold_reason)
        if text
    )


def _window_notes(stated: Window, usable: Window) -> tuple[str, ...]:
    if usable.width <= 0:
        note = Message(
            "After this regrind the set binds at every gap of the window {window}. No rollers "
            "can repair it.",
            window=str(stated),
        )
        return (note,)
    if usable.min > stated.min:
        note = Message(
            "So that the set turns, the rollers leave a gap of at least {least:.4f} mm, although "
            "the window starts at {stated:g} mm.",
            least=usable.min,
            stated=stated.min,
        )
        return (note,)
    return ()
