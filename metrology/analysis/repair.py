"""New sizes for a worn set: a regrind of the inner rotor, and larger rollers."""

from dataclasses import dataclass, replace

from metrology.design import RotorDesign, Window
from metrology.geometry.ring import Ring
from metrology.geometry.rotor_set import RotorSet
from metrology.matching.pair import PairRule, RotorPair
from metrology.measurement.measurement import Measurement
from metrology.mesh.turning import least_turning_gap
from metrology.message import Message, led_by

_ROLLERS = "outer.roller_radius"
_MARGIN = 2e-4  # mm of gap: covers the rounding of a printed roller diameter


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
    """

    pair: RotorPair
    metal: float
    reground_size: tuple[str, float]
    least_turning_gap: float
    rollers: NewRollers | None
    wear_is_assumed: bool
    notes: tuple[str, ...]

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
) -> Repair:
    """Regrind the inner rotor all round to `allowance` below its leanest place; fit new rollers.

    `deepest_wear` is the deepest place that an outline showed. Without `worn_roller_radius`, all
    of the outer rotor's error is taken as wear of its rollers, which the new ones remove. With it,
    the rest of that error is taken to be in the pitch radius. Lengths are in mm.
    """
    nominal = design.rotors
    metal = max(_wear_from_pi(nominal, pair.inner), deepest_wear) + allowance
    inner = nominal.inner.with_layer(-metal)
    ring = _worn_ring(nominal, pair.outer, worn_roller_radius)
    # Rollers that grow by what the teeth lose keep the seat, so the search starts from them.
    reground = RotorSet(inner, ring).resized(_ROLLERS, metal)
    # In a repair the rollers set the gap, so the least turning gap is found through them.
    least = least_turning_gap(reground, _ROLLERS)
    allowed = PairRule.of(design).window
    window = Window(max(allowed.min, least + _MARGIN if least else 0.0), allowed.max)
    return Repair(
        pair=pair,
        metal=metal,
        reground_size=(f"inner.{inner.layer_size}", inner.sizes()[inner.layer_size]),
        least_turning_gap=least,
        rollers=_new_rollers(nominal, reground, window) if window.width > 0 else None,
        wear_is_assumed=worn_roller_radius is None,
        notes=_window_notes(design.gap, window) + _doubts(pair),
    )


def _wear_from_pi(nominal: RotorSet, inner: Measurement) -> float:
    """The even layer of metal, in mm, whose loss would give the rotor's least П."""
    size = nominal.inner.layer_size
    worn = nominal.with_gap(nominal.pi0 - inner.pi_min, f"inner.{size}")
    return nominal.inner.tip_radius - worn.inner.tip_radius


def _worn_ring(nominal: RotorSet, outer: Measurement, roller_radius: float | None) -> Ring:
    """The nominal rollers, on the pitch radius that explains П with the worn rollers."""
    if roller_radius is None:
        return nominal.outer
    worn = RotorSet(nominal.ideal.inner, replace(nominal.outer, roller_radius=roller_radius))
    explained = worn.with_gap(outer.pi_mean - nominal.pi0, "outer.pitch_radius")
    return replace(nominal.outer, pitch_radius=explained.outer.pitch_radius)


def _new_rollers(nominal: RotorSet, reground: RotorSet, window: Window) -> NewRollers:
    smallest, chosen, largest = (
        reground.with_gap(gap, _ROLLERS).outer for gap in (window.max, window.centre, window.min)
    )
    largest.check()
    return NewRollers(
        radius=chosen.roller_radius,
        radius_range=(smallest.roller_radius, largest.roller_radius),
        oversize=chosen.roller_radius - nominal.outer.roller_radius,
        gap=window.centre,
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
