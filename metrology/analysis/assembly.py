"""Two measured rotors put together: every tooth seated in every pocket, and a whole turn."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from metrology.analysis.assembly_surfaces import MeasuredRollers, MeasuredTeeth, traces_of
from metrology.arrays import Floats, Points
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.contacts import Rollers, Teeth, far_gaps
from metrology.geometry.rotor_set import RotorSet
from metrology.lot import Lot
from metrology.matching.pair import PairRule, PairVerdict, gaps_fit, judge_pair
from metrology.measurement.guard_band import zone_of
from metrology.measurement.verdict import JudgedPart
from metrology.mesh.clearance import FreePath, Tightest, free_path
from metrology.mesh.rolling import longest_move, orbit
from metrology.message import Message, led_by
from metrology.outline.survey import Survey

Turning = Literal["turns", "uncertain", "binds"]
_POSES_PER_STEP = 32  # from one seated tooth to the next
_FEWEST_POSES_PER_STEP = 8
_MOST_CONTACTS = 1_500_000  # with many teeth a step is short, and fewer poses are enough


@dataclass(frozen=True, eq=False)
class SeatedGaps:
    """The gap in mm with tooth k in pocket j, exactly and as П2[j] − П1[k]. Shape (z1, z2)."""

    exact: Floats
    predicted: Floats

    @property
    def tightest(self) -> tuple[int, int]:
        """The tooth and the pocket, counted from 1, that leave the least exact gap."""
        tooth, pocket = np.unravel_index(self.exact.argmin(), self.exact.shape)
        return int(tooth) + 1, int(pocket) + 1


@dataclass(frozen=True, eq=False)
class WholeTurn:
    """The inner rotor's path through one turn, which is z1 orbits.

    `pinched` lists the teeth and rollers, counted from 1, that hold it at the tightest moment.
    """

    path: FreePath
    pinched: tuple[tuple[int, int], ...]


@dataclass(frozen=True, eq=False)
class Assembly:
    """Two measured rotors as a motor, with the rollers that were measured.

    `turn` is for both rotors with the measured face up. `turned_over` is the tightest moment when
    the inner rotor is put in the other way up. `remarks` are on the files, rotors and window.
    """

    design: RotorDesign
    rule: PairRule
    inner: JudgedPart
    outer: JudgedPart
    verdict: PairVerdict
    seated: SeatedGaps
    turn: WholeTurn
    turned_over: Tightest
    remarks: tuple[str, ...]

    @property
    def in_window(self) -> bool:
        """Whether the pair fits by the rule that matching uses, guard band included."""
        return self.rule.fits(self.verdict.pair)

    @property
    def turning(self) -> Turning:
        """A pair turns only if its running clearance exceeds the guard band, either way up."""
        tightest = self.turn.path.tightest
        if tightest.binds:
            return "binds"
        least = min(tightest.running_clearance, self.turned_over.running_clearance)
        return "turns" if zone_of(least, self.verdict.pair.guard_band) == "outside" else "uncertain"

    @property
    def conforms(self) -> bool:
        """Whether the two may be built into a motor."""
        return not self.reasons

    @property
    def reasons(self) -> list[str]:
        """Why the pair does not conform. The list is empty if it does."""
        reasons: list[str] = []
        tightest, guard = self.turn.path.tightest, self.verdict.pair.guard_band
        if tightest.binds:
            reasons.append(Message("the rotors bind during a turn"))
        elif self.turned_over.binds:
            reasons.append(Message("the rotors bind if the inner rotor is turned over"))
        elif self.turning == "uncertain":
            reasons.append(
                Message(
                    "the running clearance is within the guard band ({guard:.1f} µm) of zero",
                    guard=1000 * guard,
                )
            )
        low, high = float(self.seated.exact.min()), float(self.seated.exact.max())
        if self.verdict.cause:
            reasons.append(self.verdict.cause)
        elif not gaps_fit(low, high, guard, self.rule.window):
            reasons.append(
                Message(
                    "П2 − П1 is in the window, but the exact gap, {low:.4f} … {high:.4f} with its "
                    "guard band, is not",
                    low=low,
                    high=high,
                )
            )
        return reasons

    @property
    def warnings(self) -> list[str]:
        """The reasons for the rotors' own verdicts, and then every remark."""
        reasons = [
            led_by(part.measurement.serial, reason)
            for part in (self.inner, self.outer)
            for reason in part.reasons
        ]
        return [*reasons, *self.remarks]


def assemble(lot: Lot) -> Assembly:
    """Put together the two rotors of a lot, which must be an inner and an outer with outlines."""
    parts = sorted(lot.parts, key=lambda part: part.measurement.rotor)
    kinds = [part.measurement.rotor for part in parts if part.measurement.serial in lot.surveys]
    if len(parts) != 2 or kinds != ["inner", "outer"]:
        raise InputError(
            Message(
                "This needs the outlines of one inner and one outer rotor, in files with different "
                "names. Give images, DXF files or points, because readings do not hold a shape."
            )
        )
    inner, outer = parts
    teeth, rollers = (lot.surveys[part.measurement.serial] for part in parts)
    rotors, rule = lot.design.rotors, PairRule.of(lot.design)
    ring = MeasuredRollers(rotors, traces_of(rollers))
    upside_down = MeasuredTeeth(rotors, traces_of(teeth, turned_over=True))
    return Assembly(
        design=lot.design,
        rule=rule,
        inner=inner,
        outer=outer,
        verdict=judge_pair(rule, inner, outer, roller_grade=0.0),
        seated=seated_gaps(teeth, rollers),
        turn=whole_turn(rotors, MeasuredTeeth(rotors, traces_of(teeth)), ring),
        turned_over=whole_turn(rotors, upside_down, ring).path.tightest,
        remarks=(*lot.remarks(), *rule.notes),
    )


def seated_gaps(inner: Survey, outer: Survey) -> SeatedGaps:
    """Seat every tooth of an inner rotor in every pocket of an outer rotor."""
    if not (isinstance(inner.contacts, Teeth) and isinstance(outer.contacts, Rollers)):
        raise TypeError("give the inner rotor's survey first")
    exact = far_gaps(inner.contacts[:, None], outer.contacts).min(axis=-1)
    return SeatedGaps(exact, outer.pi - inner.pi[:, None])


def whole_turn(rotors: RotorSet, teeth: MeasuredTeeth, rollers: MeasuredRollers) -> WholeTurn:
    """Roll measured teeth through z1 orbits, so that every tooth passes through every pocket.

    The gap at a roller is its distance from the nominal teeth, minus the metal that was measured
    beyond the nominal surface on both sides of that contact.
    """

    def touch(angles: Floats, centres: Points) -> tuple[Floats, Points, Points]:
        """The gaps, their normals, and their points on the inner rotor. Shape (poses, z2, any)."""
        turn = orbit(rotors, angles)[1][:, None]
        roller_centres = (rollers.centres - centres[:, None]) / turn
        surface = rotors.inner.facing(roller_centres)
        normals = surface.normal * turn[..., None]
        gaps = surface.distance(roller_centres[..., None]) - rotors.outer.roller_radius
        gaps -= teeth.metal_at(surface.point) + rollers.metal_at(normals)
        return gaps, normals, surface.point

    def contacts(angles: Floats, centres: Points) -> tuple[Floats, Points]:
        gaps, normals, _ = touch(angles, centres)
        return gaps.reshape(len(angles), -1), normals.reshape(len(angles), -1)

    steps = rotors.inner.teeth * rotors.outer.teeth
    affordable = _MOST_CONTACTS // (steps * rotors.outer.teeth) // 2 * 2
    poses = steps * min(max(affordable, _FEWEST_POSES_PER_STEP), _POSES_PER_STEP)
    angles = np.linspace(0, 2 * np.pi * rotors.inner.teeth, poses + 1)
    path = free_path(contacts, angles, orbit(rotors, angles)[0], longest_move(rotors))
    gaps, _, points = touch(np.array([path.tightest.angle]), np.array([path.tightest.centre]))
    holding = gaps[0] < gaps.min() + 1e-5
    pinched = zip(teeth.tooth_at(points[0][holding]), np.nonzero(holding)[0], strict=True)
    return WholeTurn(path, tuple((int(tooth) + 1, int(roller) + 1) for tooth, roller in pinched))
