"""What the words in a heading or a label mean. The word lists are in words.toml."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from gauges.files.numbers import number
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT, TABLE_UNITS
from metrology.geometry.rotor_set import ROTORS, Rotor

_ROMAN_UNITS = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
ROMAN = [tens + units for tens in ("", "X", "XX") for units in _ROMAN_UNITS][1:]
_LONGEST_HEADING = 200
_CACHED = 20_000
_THOUSANDTHS = re.compile(
    r"(?:[x×х*] ?)?(?:0[.,]001|1/1000|10⁻³|10\^-3) ?(mm|мм|inch(?:es)?|in\b|\")", re.IGNORECASE
)
_OTHER_FRACTION = re.compile(r"\(?[x×х*]? ?0[.,]0*[1-9] ?(?:mm|мм|in)\w*\)?", re.IGNORECASE)
_LAST_PART = re.compile(r"(.*?) ?(?:, ?[(\[]?|[(\[]) ?([^,(\[]+?) ?[)\]]?")
_NUMBERED = re.compile(
    r"(?:(\D*?) ?(?:#|\bno\b)? ?([0-9]{1,3})|([0-9]{1,3}) ?(?:st|nd|rd|th|[иыіоа]?[йяе])? ?(\D*))"
)
_NUMBER_SIGN = re.compile(r"^(?:#|no |номер |номери |номера ) ?| ?(?:#| no| nr| number| id)$")
_ROTOR_STEMS: dict[Rotor, re.Pattern[str]] = {
    "inner": re.compile(
        r"\b(?:inners?\b|internal\b|innen(?:rotor\w*)?\b|внутр\w*|вн\b)(?: (?:rotor|ротор)\w*)?"
    ),
    "outer": re.compile(
        r"\b(?:outers?\b|external\b|aussen(?:rotor\w*)?\b|зовн\w*|внешн\w*|наружн?\w*|нар\b)"
        r"(?: (?:rotor|ротор)\w*)?"
    ),
}
_TEMPERATURE = re.compile(
    r"temperat|температур|\b(?:temp\b|темп\b|[tт] ?°)|° ?[cсf]\b|"
    r"\b(?:at|bei|при|за) \+?[0-9]{2}[0-9 ,]*(?:[cсf]\b|deg|grad|град)|"
    r"[0-9] ?(?:deg\w* ?[cf]|[oо][cс]\b)|"
    r"^[tт] (?:part|rotor|master|room|дет|рот|[еэ]т|цех|пов|возд)"
)
_ROOM = re.compile(
    r"\b(?:room|ambient|air|shop|lab|coolant|oil|цех|повітр|воздух|приміщ|помещ|навколиш|довкіл|"
    r"окруж|серед|сред|лаборат|кімнат|комнат|reference|standard|nominal|corrected|нормальн|"
    r"приведен|зведен|raum|umgebung)"
)
_PART_TOO = re.compile(
    r"(?:rotor|part|ротор|детал)\w* (?:and|і|и|та) |\b(?:and|і|и|та) (?:rotor|part|ротор|детал)"
)
_MASTER = re.compile(r"\b(?:master|[еэ]талон|[еэ]т\b|калібр|калибр|мастер|meister)")


@cache
def vocabulary() -> dict[str, dict[str, set[str]]]:
    """The folded words for each key, in each section of words.toml."""
    words = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
    return {
        section: {key: {fold(word) for word in (key, *others)} for key, others in entries.items()}
        for section, entries in words.items()
    }


@dataclass(frozen=True)
class Words:
    """A heading taken apart. `Inner tooth 3, µm` has a rotor, a name, a number and a unit.

    `unit` is whatever stands last after a comma or in brackets, and may be no unit at all.
    """

    name: str = ""
    number: int | None = None
    unit: str = ""
    rotor: Rotor | None = None


def with_plain_units(text: str) -> str:
    """The text with `0.001 mm` written as µm, and `0.001 in` as thou."""
    return _THOUSANDTHS.sub(lambda m: " μm" if fold(m[1]) in ("mm", "мм") else " thou", text)


@lru_cache(_CACHED)
def words_of(text: str) -> Words:
    """Take one cell of a header apart."""
    if (value := number(text)) is not None:
        return Words(number=int(value)) if value in range(1000) else Words(text)
    text = with_plain_units(text[:_LONGEST_HEADING])
    name, unit = _split_unit(fold(_OTHER_FRACTION.sub("", text)))
    if fraction := _OTHER_FRACTION.search(text):
        unit = fraction[0].strip("() ")  # no unit that is known, so it will be refused
    rotor = None
    if name not in _all_names() and (rotor := rotor_mentioned(name) or rotor_mentioned(unit)):
        name = " ".join(_ROTOR_STEMS[rotor].sub("", name).split())
        unit = _ROTOR_STEMS[rotor].sub("", unit)
    if match := _NUMBERED.fullmatch(name):
        return Words(match[1] or match[4] or "", int(match[2] or match[3]), unit, rotor)
    return Words(name, None, unit, rotor)


def _split_unit(text: str) -> tuple[str, str]:
    if text in TABLE_UNITS:
        return "", text
    if (match := _LAST_PART.fullmatch(text)) and not re.search("[0-9]", match[2]):
        return match[1], match[2].removeprefix("in ").removeprefix("в ").removeprefix("у ")
    match = re.fullmatch(r"(.+?)(?: in| в| у)?[ /]+(\S+)", text)
    if match and match[2] in TABLE_UNITS:
        return match[1], match[2]
    return " ".join(re.sub(r"[,()\[\]]", " ", text).split()), ""


@cache
def _all_names() -> set[str]:
    return {word for words in vocabulary()["names"].values() for word in words}


def key_named(name: str, keys: Iterable[str], section: str = "names") -> str | None:
    """The first of `keys` that a folded name stands for, by one section of the word lists."""
    return _key_named(name, tuple(keys), section)


@lru_cache(_CACHED)
def _key_named(name: str, keys: tuple[str, ...], section: str) -> str | None:
    lists = vocabulary()[section]
    if not name.isascii():  # older code pages have no Ukrainian і
        name = name.replace("i", "і").replace("?", "і")
    short = _NUMBER_SIGN.sub("", name)
    for form in (name, short, short.removesuffix("s")):
        for key in keys:
            if form in lists.get(key, ()):
                return key
    return None


def any_key_named(name: str, keys: Iterable[str]) -> str | None:
    """As `key_named`, by the names and then by the fallbacks."""
    return key_named(name, keys) or key_named(name, keys, "fallbacks")


def is_heading_word(name: str) -> bool:
    """Whether a folded name is, or starts with, a known name of values or of their numbers."""
    keys = ("reading", "value", "pi", "position", "trial", "part", "subgroup")
    return bool(any_key_named(name, keys)) or any(starts_with_name(name, key) for key in keys)


def is_free_heading(name: str) -> bool:
    """Whether a design may give a size this name, which then heads a column of readings."""
    words = words_of(name)
    taken = vocabulary()["names"].keys() - {"width", "x", "y"}
    is_taken = key_named(words.name, taken) or is_heading_word(words.name) or temperature_key(name)
    return bool(re.fullmatch(r"[^\W\d_]\w{0,19}", name) and words.name) and not is_taken


def starts_with_name(name: str, key: str) -> bool:
    """Whether a longer heading begins with a name of `key`, as `Deviation from master` does."""
    known = vocabulary()["names"].get(key, set()) | vocabulary()["fallbacks"].get(key, set())
    return any(len(start) > 3 and start in known for start in _starts(name))


def _starts(name: str) -> list[str]:
    words = re.findall(r"[^\s,;()\[\]/=#0-9]+", name)
    return [" ".join(words[:count]) for count in (1, 2)]


@lru_cache(_CACHED)
def label_kind(text: str) -> str | None:
    """The kind of label that a text starts with: statistic, limit, master, other or signature."""
    folded = fold(text[:_LONGEST_HEADING])
    if not folded[:1].isalpha():
        return None
    starts = _starts(folded)
    lists = vocabulary()["labels"]
    return next(
        (kind for start in reversed(starts) for kind in lists if start in lists[kind]), None
    )


def mentions_label(text: str, kinds: Iterable[str]) -> bool:
    """Whether any word of a text is a label of one of these kinds."""
    words = set(re.findall(r"[^\W\d]+", fold(text)))
    return any(words & vocabulary()["labels"][kind] for kind in kinds)


@lru_cache(_CACHED)
def rotor_named(text: str) -> Rotor | None:
    """The kind of rotor that a cell of a rotor column names."""
    folded = fold(text)
    named = (rotor for rotor in ROTORS if folded in vocabulary()["rotors"][rotor])
    return next(named, None) or rotor_mentioned(folded)


def rotor_mentioned(folded: str) -> Rotor | None:
    """The kind of rotor that a folded phrase speaks of; None if it names both or neither."""
    mentioned = [rotor for rotor in ROTORS if _ROTOR_STEMS[rotor].search(folded)]
    return mentioned[0] if len(mentioned) == 1 else None


@lru_cache(_CACHED)
def temperature_key(text: str) -> str | None:
    """Whose temperature a text speaks of: `temperature` is the rotor's. None if of nobody's."""
    folded = fold(text[:_LONGEST_HEADING])
    if not _TEMPERATURE.search(folded):
        return None
    if _MASTER.search(folded) and not re.search(r"rotor|part|ротор|детал", folded):
        return "master_temperature"
    if _MASTER.search(folded):
        return "shared_temperature"
    is_of_room = _ROOM.search(folded) and not _PART_TOO.search(folded)
    return "other_temperature" if is_of_room else "temperature"


@lru_cache(_CACHED)
def position_in(text: str) -> int | None:
    """The position that a cell names: `3`, `Tooth 3` or `III`."""
    if text in ROMAN:
        return ROMAN.index(text) + 1
    if number(text) is None and not re.search(r"[^\W\d]|[№#]", text):
        return None
    return words_of(text).number


def mentions_master(text: str) -> bool:
    """Whether a text speaks of the master by name. `Standard` and `reference` may mean more."""
    return bool(_MASTER.search(fold(text)))


def is_like_a_serial(name: str) -> bool:
    """Whether a sheet's name may be a serial. `K-101` may; `Sheet1`, `Day 2` or a date may not."""
    return bool(re.fullmatch(r"(?:[A-ZА-ЯІЇЄ]{1,3}-?[0-9][-0-9]*|[0-9]+)[A-Z]?", name))


def is_in(text: str, key: str) -> bool:
    """Whether a cell has, as whole words, one of the phrases of a list in the section `cells`."""
    padded = f" {' '.join(re.findall(r'[^ ,;!?()]+', fold(text)))} "
    return any(f" {phrase} " in padded for phrase in vocabulary()["cells"][key])


def scale_of(unit: str) -> float | None:
    """The millimetres in a unit, as it is written anywhere in a table. None if it is unknown."""
    alone = fold(with_plain_units(unit)).strip("()[] ")
    return MM_PER_TABLE_UNIT.get(alone) or MM_PER_TABLE_UNIT.get(words_of(unit).unit)
