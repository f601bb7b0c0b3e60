"""What the headings of a table of points mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from gauges.files.header_rows import is_unit
from gauges.files.units import MM_PER_UNIT, UNIT_SPELLED

Role = Literal["plain", "actual", "nominal", "deviation", "normal", "tolerance", "unknown"]

# Words are compared in lower case, without dots. Each role has English, German, Ukrainian and
# Russian words, as measuring programs write them.
_ROLES: dict[Role, re.Pattern[str]] = {
    "tolerance": re.compile(r".*tol.*|usl|lsl|upper|lower|допуск\w*"),
    "deviation": re.compile(r"dev\w*|delta|diff\w*|err|error|abw\w*|відх\w*|откл\w*|похибка|d|δ|∆"),
    "actual": re.compile(
        r"act|actl|actuals?|meas\w*|msr|real|ist\w*|факт\w*|вимір\w*|изм\w*|дійсн\w*|действ\w*"
    ),
    "nominal": re.compile(
        r"nom|noml|nominals?|theo\w*|targ\w*|cad|design|ref|reference|soll\w*|nenn\w*|ном|"
        r"номін\w*|номин\w*|теор\w*"
    ),
    "normal": re.compile(r"n|normal|vec|vector|нормаль"),
}
_FILLER = re.compile(r"coord\w*|pos|position|point|pt|value|axis|коорд\w*|точк\w*")
_TITLE_FILLER = re.compile(
    r"coord\w*|points|data|values|profile|contour|коорд\w*|точк\w*|дані|данные"
)
_VAGUE = re.compile(r"design|ref|reference|cad|measurement\w*")  # as a title, they may name a field
_AXES = {"x": 0, "y": 1, "z": 2, "х": 0, "у": 1}
_NORMAL_AXES = {"i": 0, "j": 1, "k": 2}
POINT_UNITS = {word: unit for word, unit in UNIT_SPELLED.items() if unit in MM_PER_UNIT}
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")


@dataclass(frozen=True)
class PointHeading:
    """`axis` is 0, 1 or 2 for x, y or z, and None for a column that is no coordinate."""

    text: str
    role: Role
    axis: int | None
    unit: str | None


def _words(text: str) -> list[str]:
    words = []
    for word in re.findall(r'[^\W\d_]+|\d+|["∆]', text[:100].casefold()):
        # An axis may be joined to its word: Xnom, MeasX, dX.
        if word not in POINT_UNITS and role_of(word) is None and not _FILLER.fullmatch(word):
            if word[0] in _AXES and role_of(word[1:]):
                words += [word[0], word[1:]]
                continue
            if word[-1] in _AXES and role_of(word[:-1]):
                words += [word[:-1], word[-1]]
                continue
        elif word[-1] in "xyz" and word[:-1] in ("meas", "dev", "theo", "targ", "ist", "soll"):
            words += [word[:-1], word[-1]]
            continue
        words.append(word)
    return words


def role_of(word: str) -> Role | None:
    """The role that one word in lower case gives to a column or a row."""
    return next((role for role, pattern in _ROLES.items() if pattern.fullmatch(word)), None)


def read_heading(text: str) -> PointHeading:
    """The meaning of one cell of a header.

    >>> heading = read_heading("Meas X [µm]")
    >>> heading.role, heading.axis, heading.unit
    ('actual', 0, 'um')
    """
    words = _words(text)
    bracketed = _words(" ".join(_BRACKETS.findall(text)))
    # A bare "m" after an axis may stand for "measured" as well as for metres.
    units = [w for w in words if w in POINT_UNITS and (len(w) > 1 or w in [*bracketed, '"'])]
    words = [word for word in words if word not in units and not _FILLER.fullmatch(word)]
    unit = POINT_UNITS[units[0]] if units else None
    axes = [word for word in words if word in _AXES or word in _NORMAL_AXES]
    others = [word for word in words if word not in axes]
    roles = {role_of(word) for word in others}
    role = next((role for role in _ROLES if role in roles), None)
    if len(axes) != 1:
        return PointHeading(text, role or "unknown", None, unit)
    if axes[0] in _NORMAL_AXES:
        return PointHeading(text, "normal", _NORMAL_AXES[axes[0]], None)
    if role is None and others and others == bracketed:
        return PointHeading(text, "plain", _AXES[axes[0]], others[0])  # a unit that is not known
    return PointHeading(text, role or ("unknown" if others else "plain"), _AXES[axes[0]], unit)


def role_of_title(cells: Sequence[str]) -> Role | None:
    """What a title such as `Nominal points` says of the rows under it. Most titles say nothing."""
    text = " ".join(cells)
    if len(text) > 40 or any(map(str.isdigit, text)):
        return None
    words = [word for word in _words(text) if not _TITLE_FILLER.fullmatch(word)]
    role = role_of(words[0]) if len(words) == 1 and not _VAGUE.fullmatch(words[0]) else None
    return role if role in ("actual", "nominal") else None


def is_header(cells: Sequence[str]) -> bool:
    """Whether the row names an x and a y."""
    return {0, 1} <= {h.axis for h in map(read_heading, cells) if h.role != "normal"}


def rejoined(cells: Sequence[str]) -> list[str]:
    """The headings again, where the table's own separator has split them: `X nom`, `x, mm`."""
    cells = [cell for cell in cells if cell not in ("#", "//", "%")]
    is_axis = [read_heading(cell).axis is not None for cell in cells]
    is_role = [read_heading(cell).role in ("actual", "nominal") for cell in cells]
    is_role = [role and not axis for role, axis in zip(is_role, is_axis, strict=True)]
    role_first = any(is_role) and is_role.index(True) < is_axis.index(True)
    joined: list[str] = []
    for n, cell in enumerate(cells):
        after_role = n > 0 and role_first and is_role[n - 1]
        if joined and (is_unit(cell, POINT_UNITS) or after_role or (is_role[n] and not role_first)):
            joined[-1] += f" {cell}"
        else:
            joined.append(cell)
    return joined


def groups_over(cells: Sequence[str], above: Sequence[str]) -> list[str]:
    """The group of each heading, if the row above them is one such as `Nominal,,,Actual,,`."""
    filled = [cell for cell in above if cell]
    if len(filled) < 2 or not all(len(_words(cell)) <= 3 for cell in filled):
        return []
    if not any(read_heading(cell).role in ("actual", "nominal") for cell in filled):
        return []
    group = ""
    seen: set[int | None] = set()
    groups = []
    for cell, word in zip(cells, [*above, *[""] * len(cells)], strict=False):
        heading = read_heading(cell)
        if word or heading.axis in seen or heading.role != "plain":
            group, seen = word, set()
        seen.add(heading.axis)
        groups.append(group)
    return groups
