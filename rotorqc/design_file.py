"""Design files: reading, checking and writing them."""

import json
import os
import re
import tomllib
from dataclasses import asdict, fields, replace
from functools import cache
from pathlib import Path
from typing import Any

import samples
from gauges.files.encodings import decode
from gauges.files.source import PathLike, Source, named, read_source
from gauges.files.text import fold
from gauges.tables.words import is_free_heading
from metrology.analysis.suggestions import USUAL_WINDOW, suggested_window
from metrology.design import (
    WIDTH,
    FurtherSize,
    Gauge,
    HandMethod,
    Limits,
    RotorDesign,
    Specification,
    Window,
)
from metrology.errors import InputError
from metrology.geometry.forms import (
    RING_SIZES,
    keys_of,
)
from metrology.geometry.rotor_set import ROTORS, Rotor, RotorSet
from metrology.message import Message
from rotorqc.design_geometry import LENGTH, check_geometry, read_geometry
from rotorqc.toml_section import Section

_FORMAT = 1
MOST_SIZES = 12  # further sizes of one rotor
_ROTOR_KEYS = (
    "teeth",
    "pi_min",
    "pi_max",
    "form_max",
    "profile_max",
    "expansion",
    "working_temperature",
    "serial_pattern",
    "sizes",
)
# The PRG-22's steels and running temperatures, from Panchenko's §4.1.2.
_DEFAULT_THERMAL = {"inner": (11.5e-6, 75.0), "outer": (12.3e-6, 50.0)}
_SMALL = (0.0, 1.0)
_MOST_GRADES = 20
_LARGEST_GRADE = 0.1  # mm: a larger figure is a diameter, or is in µm


def bundled_designs() -> list[str]:
    """The names of the designs that come with the program."""
    names = (path.stem for path in (samples.FOLDER / "designs").glob("*.toml"))
    return sorted(names, key=lambda name: (name.partition("-")[0], len(name), name))


@cache
def bundled_by_name() -> dict[str, RotorDesign]:
    """Return the bundled designs, each under the name that it states."""
    files = (samples.FOLDER / "designs" / f"{name}.toml" for name in bundled_designs())
    return {design.name: design for design in map(load_design, files)}


def is_file(name: PathLike) -> bool:
    """Return whether this names a design file, and not a bundled design."""
    return os.path.isfile(name)  # noqa: PTH113 - Path.is_file raises on an overlong name


def design_source(name: PathLike) -> Source:
    """The bytes of a design file, or of the bundled design with this name."""
    name = os.fspath(name)
    if not is_file(name):
        if name.lower() in bundled_designs():
            bundled = read_source(samples.FOLDER / "designs" / f"{name.lower()}.toml")
            return Source(name, bundled.data)
        if not Path(name).suffix:
            raise InputError(
                Message(
                    "{name}: neither a design file nor a bundled design. Name a .toml file or one"
                    " of {names}.",
                    name=str(name),
                    names=", ".join(bundled_designs()),
                )
            )
    return read_source(name, limit_mb=1)


def load_design(name: PathLike) -> RotorDesign:
    """Read a design from a TOML file, or by the name of a bundled one."""
    return parse_design(design_source(name))


def parse_design(source: Source) -> RotorDesign:
    """Read a design file. Raises InputError with every problem, each led by the file and key."""
    text = decode(source).replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    with named(source):
        return design_from_tables(_toml(text), source.stem)


def design_from_tables(tables: dict[str, Any], default_name: str) -> RotorDesign:
    """The design that a file's tables state. Raises InputError with every problem."""
    return _design(Section("", tables, []), default_name)


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        fix = 'Write each line as key = value, with text in plain "quotes".'
        if re.search(r"=\s*[+-]?\d+,\d", text):
            fix = "Write decimals with a point: 29.77, not 29,77."
        raise InputError(f"not valid TOML: {error}. {fix}") from None


def _design(top: Section, stem: str) -> RotorDesign:
    if top.values.get("format", _FORMAT) != _FORMAT:
        raise InputError(f"format: this release reads format {_FORMAT} only. Upgrade rotorqc.")
    top.allow("name", "format", "inner", "outer", "gap", "gauge", "hand", "end_clearance")
    inner, outer, gap, gauges = (top.section(key) for key in ("inner", "outer", "gap", "gauge"))
    outer.allow(*keys_of(RING_SIZES), "roller_grades", "roller_tolerance", *_ROTOR_KEYS)
    gauges.allow(*ROTORS)
    has_ends = "end_clearance" in top.values
    rotors, from_diameters = read_geometry(inner, outer, ("width", *_ROTOR_KEYS))
    design = RotorDesign(
        name=top.text("name") or stem,
        rotors=rotors,
        gap=_window(gap),
        inner=_specification("inner", inner, gauges.section("inner"), needs_width=has_ends),
        outer=_specification("outer", outer, gauges.section("outer"), needs_width=has_ends),
        width=inner.optional("width", LENGTH),
        roller_grades=_roller_grades(outer),
        hand=_hand_method(top.section("hand")),
        roller_tolerance=outer.optional("roller_tolerance", (0, _LARGEST_GRADE)),
        end_clearance=_window(top.section("end_clearance")) if has_ends else None,
    )
    if not top.problems:
        check_geometry(design, from_diameters=from_diameters)
        _check_pi(design, top)
    if top.problems:
        raise InputError(*top.problems)
    return design


def _window(section: Section) -> Window:
    section.allow("min", "max")
    window = Window(section.number("min", (0, 5)), section.number("max", (0, 5)))
    if window.min >= window.max:
        section.complain("min", _not_below(window.min, window.max))
    return window


def _further_sizes(sizes: Section, *, needs_width: bool) -> tuple[FurtherSize, ...]:
    """The sizes in the order of their names. An end clearance needs the width, declared or not."""
    names = sorted({*sizes.values, *[WIDTH] * needs_width})
    for n, name in enumerate(names):
        if n >= MOST_SIZES:
            sizes.complain(name, Message("a rotor may have up to {n} sizes.", n=MOST_SIZES))
        elif not is_free_heading(name) or (fold(name) == WIDTH != name):
            problem = Message(
                "this name cannot head a column of its own. Use up to 20 small letters, digits and "
                "underscores, in a word that tables do not use already."
            )
            sizes.complain(name[:30], problem)
    return tuple(_further_size(name, sizes.section(name)) for name in names)


def _further_size(name: str, section: Section) -> FurtherSize:
    section.allow("min", "max", "uncertainty", "rework")
    least, greatest = (section.optional(key, (-1e4, 1e4)) for key in ("min", "max"))
    if least is not None and greatest is not None and least >= greatest:
        section.complain("min", _not_below(least, greatest))
    rework = section.text("rework") or ("over" if name == WIDTH else None)
    if rework not in (None, "over", "under"):
        section.complain("rework", Message('must be "over" or "under", or be left out.'))
    return FurtherSize(name, least, greatest, section.optional("uncertainty", (0, 0.5)), rework)


def _hand_method(hand: Section) -> HandMethod:
    keys = [field.name for field in fields(HandMethod)]
    hand.allow(*keys)
    bounds = {"pin_diameter": (0.1, 500.0), "uncertainty": (0.0, 0.1)}
    return HandMethod(**{key: hand.optional(key, bounds.get(key, _SMALL)) for key in keys})


def _not_below(least: float, greatest: float) -> str:
    return Message(
        "{least} is not below the upper limit, {greatest}. Swap them?",
        least=least,
        greatest=greatest,
    )


def _roller_grades(outer: Section) -> tuple[float, ...]:
    """The grades in rising order. 0 stands for the fitted rollers, so it is left out."""
    stated = outer.values.get("roller_grades", [])
    if not isinstance(stated, list) or len(stated) > _MOST_GRADES:
        outer.complain(
            "roller_grades",
            f"must be a list of up to {_MOST_GRADES} numbers. Write it as [-0.002, 0.002].",
        )
        return ()
    bounds = (-_LARGEST_GRADE, _LARGEST_GRADE)
    grades = (
        Section(outer.path, {"roller_grades": grade}, outer.problems).optional(
            "roller_grades", bounds
        )
        for grade in stated
    )
    return tuple(sorted({grade for grade in grades if grade}))


def _specification(
    rotor: Rotor, section: Section, gauge: Section, *, needs_width: bool
) -> Specification:
    limits = Limits(
        section.optional("pi_min", LENGTH),
        section.optional("pi_max", LENGTH),
        section.optional("form_max", _SMALL),
        section.optional("profile_max", _SMALL),
    )
    if limits.pi_min is not None and limits.pi_max is not None and limits.pi_min >= limits.pi_max:
        section.complain("pi_min", _not_below(limits.pi_min, limits.pi_max))
    keys = [field.name for field in fields(Gauge)]
    gauge.allow(*keys)
    bounds = {"master_pi": LENGTH, "temperature_uncertainty": (0.0, 20.0)}
    stated: dict[str, Any] = {
        key: gauge.text(key)
        if key in ("name", "master")
        else gauge.optional(key, bounds.get(key, (0, 0.5)))
        for key in keys
    }
    expansion, temperature = _DEFAULT_THERMAL[rotor]
    return Specification(
        limits,
        Gauge(**stated),
        section.number("expansion", (0, 2e-4), expansion),
        section.number("working_temperature", (-60, 250), temperature),
        section.text("serial_pattern"),
        _further_sizes(section.section("sizes"), needs_width=needs_width),
    )


def _check_pi(design: RotorDesign, top: Section) -> None:
    for rotor in ROTORS:
        nominal, spec = design.rotors.nominal_pi(rotor), design.of(rotor)
        stated = {
            f"{rotor}.pi_min": spec.limits.pi_min,
            f"{rotor}.pi_max": spec.limits.pi_max,
            f"gauge.{rotor}.master_pi": spec.gauge.master_pi,
        }
        for key, value in stated.items():
            if value is not None and abs(value - nominal) > 0.1 * nominal:
                top.complain(
                    key,
                    Message(
                        "{value:g} is far from this rotor's nominal П, {nominal:.4f}. "
                        "Give П itself, not a deviation.",
                        value=value,
                        nominal=nominal,
                    ),
                )


def with_study_figures(design: RotorDesign, rotor: Rotor, figures: dict[str, float]) -> RotorDesign:
    """The design with a study's figures, to three digits, in one gauge's budget."""
    rounded: dict[str, Any] = {key: float(f"{value:.3g}") for key, value in figures.items()}
    text = design_text(design.changed(rotor, gauge=replace(design.of(rotor).gauge, **rounded)))
    return parse_design(Source("the study's result", text.encode()))  # refuses what is not in mm


def plain_design_text(name: str, rotors: RotorSet) -> str:
    """A design file for a geometry that was found by measuring, to be completed by hand."""
    inner, outer = (Specification(Limits(), Gauge(), *_DEFAULT_THERMAL[rotor]) for rotor in ROTORS)
    design = RotorDesign(name[:80], rotors, USUAL_WINDOW, inner, outer)
    text = design_text(replace(design, gap=suggested_window(design)))
    rounded = re.sub(r"(?m)(?<== )(-?\d+\.\d{5})\d+$", lambda m: f"{float(m[0]):.5f}", text)
    return "# Fitted to one part. The gap window is a usual one, not this motor's.\n" + rounded


def _tables(design: RotorDesign) -> dict[str, dict[str, Any]]:
    def rest(rotor: Rotor) -> dict[str, Any]:
        spec = design.of(rotor)
        thermal = {"expansion": spec.expansion, "working_temperature": spec.working_temperature}
        return asdict(spec.limits) | thermal | {"serial_pattern": spec.serial_pattern}

    return {
        "": {"format": _FORMAT, "name": design.name},
        "inner": design.rotors.inner.keys() | {"width": design.width} | rest("inner"),
        "outer": asdict(design.rotors.outer)
        | {
            "roller_grades": design.roller_grades or None,
            "roller_tolerance": design.roller_tolerance,
        }
        | rest("outer"),
        "gap": asdict(design.gap),
        **{f"gauge.{rotor}": asdict(design.of(rotor).gauge) for rotor in ROTORS},
        "hand": asdict(design.hand),
        "end_clearance": asdict(design.end_clearance) if design.end_clearance else {},
        **{
            f"{rotor}.sizes.{_toml_key(size.name)}": asdict(size) | {"name": None}
            for rotor in ROTORS
            for size in design.of(rotor).sizes
        },
    }


def _toml_key(name: str) -> str:
    return name if name.isascii() else f'"{name}"'


def design_text(design: RotorDesign) -> str:
    """The design as a file that `parse_design` reads back unchanged."""
    blocks = []
    for name, table in _tables(design).items():
        lines = [
            f"{key} = {json.dumps(value, ensure_ascii=False)}\n"
            for key, value in table.items()
            if value is not None
        ]
        if lines or ".sizes." in name:
            blocks.append((f"[{name}]\n" if name else "") + "".join(lines))
    return "\n".join(blocks)


def design_values(design: RotorDesign) -> dict[str, str]:
    """Return each value that the design states, as text, under a key such as `gap.max`."""
    return {
        f"{name}.{key}".lstrip("."): "; ".join(map(str, value))
        if isinstance(value, tuple)
        else str(value)
        for name, table in _tables(design).items()
        for key, value in table.items()
        if value is not None
    } | {
        f"{rotor}.sizes": "; ".join(size.name for size in design.of(rotor).sizes)
        for rotor in ROTORS
        if design.of(rotor).sizes
    }


def differences(before: RotorDesign, after: RotorDesign) -> str:
    """Return each size or limit that differs, with both its values: `gap.max 0.07 → 0.06`."""
    old, new = design_values(before), design_values(replace(after, name=before.name))
    changed = (key for key in old | new if old.get(key) != new.get(key))
    return ", ".join(f"{key} {old.get(key, '—')} → {new.get(key, '—')}" for key in changed)
