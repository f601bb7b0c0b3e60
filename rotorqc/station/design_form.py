"""A design as the fields of a form. Each field is named by its key in the design file."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from gauges.files.numbers import number
from gauges.files.text import clean
from metrology.analysis.suggestions import USUAL_WINDOW, suggested_window
from metrology.design import RotorDesign
from metrology.errors import InputError
from metrology.geometry.forms import PROFILE_FORMS, RING_SIZES, Size, drawing_diameters
from metrology.geometry.rotor_set import ROTORS, Rotor
from metrology.message import Message, led_by
from rotorqc.design_file import MOST_SIZES, design_from_tables, design_values


@dataclass(frozen=True)
class Field:
    """`form` is the tooth form that the field belongs to, if it belongs to one only."""

    key: str
    label: str
    is_text: bool = False
    form: str | None = None


@dataclass(frozen=True)
class Group:
    """A group that is `optional` starts folded."""

    title: str
    fields: tuple[Field, ...]
    optional: bool = False
    hint: str = ""

    @property
    def replaces_diameters(self) -> bool:
        """Whether its fields are the sizes that a drawing's diameters stand for."""
        return self.hint is _BY_RADII


def _limits(kind: Rotor) -> tuple[Field, ...]:
    return (
        Field(f"{kind}.pi_min", Message("П min")),
        Field(f"{kind}.pi_max", Message("П max")),
        Field(f"{kind}.form_max", Message("Form max")),
        Field(f"{kind}.profile_max", Message("Profile deviation max")),
        Field(f"{kind}.serial_pattern", Message("Serial pattern, such as I-####"), is_text=True),
    )


def _gauge(kind: Rotor) -> tuple[Field, ...]:
    path = f"gauge.{kind}"
    return (
        Field(f"{path}.name", Message("Gauge"), is_text=True),
        Field(f"{path}.master", Message("Master"), is_text=True),
        Field(f"{path}.master_pi", Message("Master П")),
        Field(f"{path}.master_uncertainty", Message("Master's uncertainty, k = 2")),
        Field(f"{path}.indicator_error", Message("Indicator's permitted error")),
        Field(f"{path}.indicator_resolution", Message("Indicator's step")),
        Field(f"{path}.repeatability", Message("Repeatability, σ")),
        Field(f"{path}.reproducibility", Message("Reproducibility, σ")),
        Field(f"{path}.temperature_uncertainty", Message("Temperature difference, K")),
        Field(f"{path}.as_built_error", Message("Gauge's error as built")),
        Field(f"{path}.uncertainty", Message("Or one overall uncertainty, k = 2")),
    )


_LIMITS_HINT = Message(
    "Without limits a rotor is only measured, not accepted. It can still be paired."
)
_GAUGE_HINT = Message("Without these figures there is no guard band, and every report says so.")


def _sizes(
    kind: Rotor, sizes: Sequence[Size], *, drawn: bool, form: str | None = None
) -> list[Field]:
    """Return the fields of the sizes that a drawing states, or of those that they stand for."""
    named = [size.diameter or size for size in sizes] if drawn else [s for s in sizes if s.diameter]
    return [Field(f"{kind}.{one.key}", one.label, form=form) for one in named]


def _inner_sizes(*, drawn: bool) -> list[Field]:
    fields: dict[str, Field] = {}
    for form in PROFILE_FORMS.values():
        for field in _sizes("inner", form.sizes, drawn=drawn, form=form.name):
            fields[field.key] = replace(field, form=None) if field.key in fields else field
    return sorted(fields.values(), key=lambda field: field.form is not None)


_BY_RADII = Message("Leave a diameter empty if you give its size here.")
GROUPS = (
    Group(
        Message("Inner rotor"),
        (
            Field("inner.teeth", Message("Teeth")),
            *_inner_sizes(drawn=True),
            Field("inner.width", Message("Width (optional)")),
        ),
    ),
    Group(
        Message("Outer rotor"),
        (
            *_sizes("outer", RING_SIZES, drawn=True),
            Field("outer.roller_grades", Message("Roller grades, such as -0.002; 0.002")),
            Field("outer.roller_tolerance", Message("Half the band of a grade")),
        ),
        hint=Message("It has one roller more than the inner rotor has teeth."),
    ),
    Group(
        Message("Inner rotor, without its diameters"),
        (*_inner_sizes(drawn=False),),
        True,
        _BY_RADII,
    ),
    Group(
        Message("Outer rotor, without its diameters"),
        (*_sizes("outer", RING_SIZES, drawn=False),),
        True,
        _BY_RADII,
    ),
    Group(
        Message("Gap window"),
        (Field("gap.min", Message("Gap min")), Field("gap.max", Message("Gap max"))),
        hint=Message(
            "If both are empty, the window is 0.02 … 0.07, or higher where heat, oil or turning "
            "need that."
        ),
    ),
    Group(
        Message("Measuring by hand"),
        (
            Field("hand.uncertainty", Message("Uncertainty of one size, k = 2")),
            Field("hand.inner_form", Message("Inner form error to allow for")),
            Field("hand.outer_form", Message("Outer form error to allow for")),
            Field("hand.pin_diameter", Message("Pin diameter, if not a roller")),
        ),
        hint=Message("All are optional. Well ground rotors have form errors near 0.012."),
    ),
    Group(Message("Limits of the inner rotor"), _limits("inner"), hint=_LIMITS_HINT),
    Group(Message("Limits of the outer rotor"), _limits("outer")),
    Group(
        Message("End clearance"),
        (
            Field("end_clearance.min", Message("Least")),
            Field("end_clearance.max", Message("Greatest")),
        ),
        optional=True,
        hint=Message(
            "The outer rotor's width minus the inner one's. Both widths are then measured."
        ),
    ),
    Group(Message("The inner gauge and its uncertainty"), _gauge("inner"), True, _GAUGE_HINT),
    Group(Message("The outer gauge and its uncertainty"), _gauge("outer"), True, _GAUGE_HINT),
    Group(
        Message("Heat"),
        (
            Field("inner.expansion", Message("Inner rotor's expansion, 1/K")),
            Field("inner.working_temperature", Message("Inner rotor's working temperature, °C")),
            Field("outer.expansion", Message("Outer rotor's expansion, 1/K")),
            Field("outer.working_temperature", Message("Outer rotor's working temperature, °C")),
        ),
        optional=True,
    ),
)
_LABELS = {
    field.key: led_by(group.title, field.label) for group in GROUPS for field in group.fields
}

_SIZE_FIELDS = {
    "name": Message("Name, such as width"),
    "min": Message("Least"),
    "max": Message("Greatest"),
    "uncertainty": Message("Uncertainty, k = 2"),
    "rework": Message("Rework if: over or under"),
}
_SIZE_TITLES = {
    "inner": Message("A further size of the inner rotor"),
    "outer": Message("A further size of the outer rotor"),
}


def size_groups(values: Mapping[str, str]) -> list[Group]:
    """Return a group for each further size that the form has, and an empty one for each rotor."""
    groups = []
    for kind in ROTORS:
        count = sum(f"{kind}.size{n}.name" in values for n in range(MOST_SIZES))
        for n in range(min(count + 1, MOST_SIZES)):
            fields = (Field(f"{kind}.size{n}.{key}", label) for key, label in _SIZE_FIELDS.items())
            groups.append(Group(_SIZE_TITLES[kind], tuple(fields), optional=n == count))
    return groups


def _size_tables(values: Mapping[str, str], kind: Rotor) -> dict[str, Any]:
    tables: dict[str, Any] = {}
    for n in range(MOST_SIZES):
        texts = {key: clean(values.get(f"{kind}.size{n}.{key}", "")) for key in _SIZE_FIELDS}
        if not any(texts.values()):
            continue
        if (name := texts.pop("name")) in ("", *tables):
            raise InputError(led_by(_SIZE_TITLES[kind], Message("give it a name of its own.")))
        tables[name] = {key: _numbers(key, text) for key, text in texts.items() if text}
    return tables


def design_of(values: Mapping[str, str]) -> RotorDesign:
    """The design that the form describes. Each problem is led by the label of its field."""
    form = values.get("inner.profile", "")
    tables: dict[str, Any] = {"name": clean(values.get("name", "")), "inner": {"profile": form}}
    for field in (field for group in GROUPS for field in group.fields):
        if (text := clean(values.get(field.key, ""))) and field.form in (None, form):
            *path, key = field.key.split(".")
            table = tables
            for name in path:
                table = table.setdefault(name, {})
            table[key] = text if field.is_text else _numbers(key, text)
    for kind in ROTORS:
        tables.setdefault(kind, {})["sizes"] = _size_tables(values, kind)
    if isinstance(teeth := tables["inner"].get("teeth"), float):
        tables["outer"]["teeth"] = teeth + 1
    try:
        if "gap" in tables:
            return design_from_tables(tables, "")
        design = design_from_tables(tables | {"gap": asdict(USUAL_WINDOW)}, "")
        return replace(design, gap=suggested_window(design))
    except InputError as error:
        problems = [problem for problem in error.problems if not problem.startswith("outer.teeth")]
        raise InputError(*map(_with_label, problems or error.problems)) from None


def values_of(design: RotorDesign) -> dict[str, str]:
    """The form's fields for a design. It has the diameters, unless rounding would change a size."""
    stated = {"inner.profile": design.rotors.inner.form} | design_values(design)
    for kind in ROTORS:
        for n, size in enumerate(design.of(kind).sizes):
            own = asdict(size).items()
            stated |= {
                f"{kind}.size{n}.{key}": str(value) for key, value in own if value is not None
            }
    replaced = {field.key for group in GROUPS if group.replaces_diameters for field in group.fields}
    drawn = {key: text for key, text in stated.items() if key not in replaced}
    for kind in ROTORS:
        diameters = drawing_diameters(design.rotors, kind).items()
        drawn |= {f"{kind}.{diameter.key}": str(length) for diameter, length in diameters}
    return drawn if design_of(drawn).rotors == design.rotors else stated


def _numbers(key: str, text: str) -> object:
    """Text that is no number is kept, so that the design's own check names it."""

    def one(part: str) -> float | str:
        return part if (value := number(part)) is None else value

    if key == "roller_grades":
        return [one(part) for part in re.split(r"(?:;|,? )+", text) if part]
    return one(text)


def _with_label(problem: str) -> str:
    key, _, rest = problem.partition(": ")
    if key not in _LABELS:
        return problem
    if isinstance(problem, Message) and "problem" in problem.values:
        return Message("{place}: {problem}", place=_LABELS[key], problem=problem.values["problem"])
    return led_by(_LABELS[key], rest)
