"""The Python interface. Lengths are in mm."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

from gauges.camera.calibration import choose_scale
from gauges.files.source import PathLike
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.lot import Lot
from metrology.measurement.verdict import JudgedPart, Verdict
from rotorqc import design_file as designs
from rotorqc.actions.plan_pairs import plan_pairs
from rotorqc.actions.read_files.lot import read_lot
from rotorqc.actions.read_files.settings import Settings


@dataclass(frozen=True)
class Design:
    """A rotor set with its limits and gauges, as `load_design` returns it."""

    name: str
    pi_inner: float
    pi_outer: float
    gap: float
    _design: RotorDesign = field(repr=False)


@dataclass(frozen=True)
class Part:
    """A judged rotor. `pi` has None for a position not measured; `uncertainty` is expanded, and
    zero where nothing states one. An `estimated` rotor has one П, its mean, and NaN as its form
    error."""

    serial: str
    rotor: Literal["inner", "outer"]
    pi: tuple[float | None, ...]
    pi_min: float
    pi_max: float
    form_error: float
    uncertainty: float
    verdict: Verdict
    reasons: tuple[str, ...]
    notes: tuple[str, ...]
    _part: JudgedPart = field(repr=False)
    estimated: bool = False


@dataclass(frozen=True)
class Pair:
    """The gaps are those with rollers of `roller_grade`, which is 0 for the fitted ones."""

    inner: str
    outer: str
    gap_min: float
    gap_max: float
    roller_grade: float = 0.0
    estimated: bool = False


@dataclass(frozen=True)
class Unmatched:
    """A rotor that is left over, and why."""

    serial: str
    rotor: Literal["inner", "outer"]
    reason: str


@dataclass(frozen=True)
class Matching:
    """`notes` say where the window was narrowed, or what else the result assumes."""

    pairs: tuple[Pair, ...]
    unmatched: tuple[Unmatched, ...]
    notes: tuple[str, ...] = ()


def load_design(name: PathLike) -> Design:
    """Read a design from a TOML file, or by the name of a bundled one."""
    design = designs.load_design(name)
    rotors = design.rotors
    return Design(
        design.name, rotors.nominal_pi("inner"), rotors.nominal_pi("outer"), rotors.gap, design
    )


def inspect(
    design: Design,
    *files: PathLike,
    rotor: Literal["inner", "outer"] | None = None,
    pixel_size: float | None = None,
    calibration: PathLike | None = None,
) -> list[Part]:
    """Judge the rotors in tables, images, DXF files or point files. Raises InputError, with every
    problem, if any file is refused."""
    if rotor not in (None, "inner", "outer"):
        raise InputError(f"rotor: {rotor!r} is neither 'inner' nor 'outer'. Correct it.")
    lot = read_lot(
        design._design,
        files,
        Settings(rotor=rotor, calibration=choose_scale(calibration, pixel_size, None)),
    )
    if lot.refused:
        raise InputError(*lot.refused)
    return [_public(part) for part in lot.parts]


def _public(part: JudgedPart) -> Part:
    m = part.measurement
    return Part(
        m.serial,
        m.rotor,
        m.pi,
        m.pi_min,
        m.pi_max,
        math.nan if m.estimated else m.form_error,
        m.uncertainty,
        part.verdict,
        part.reasons,
        part.notes,
        part,
        m.estimated,
    )


def match(design: Design, parts: Iterable[Part]) -> Matching:
    """The most pairs that the parts can make, centred in the design's gap window."""
    pairing = plan_pairs(Lot(design._design, [part._part for part in parts])).matching
    return Matching(
        tuple(
            Pair(p.inner.serial, p.outer.serial, p.gap_min, p.gap_max, p.roller_grade, p.estimated)
            for p in pairing.pairs
        ),
        tuple(
            Unmatched(u.part.measurement.serial, u.part.measurement.rotor, u.reason)
            for u in pairing.unmatched
        ),
        tuple(pairing.notes),
    )
