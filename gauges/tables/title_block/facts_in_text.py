"""The facts that a label and its value, or a line of free text, state."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise

from gauges.files.numbers import number_and_unit
from gauges.files.text import fold
from gauges.files.units import MM_PER_TABLE_UNIT
from gauges.tables.words import (
    any_key_named,
    key_named,
    label_kind,
    mentions_label,
    mentions_master,
    rotor_mentioned,
    rotor_named,
    scale_of,
    temperature_key,
    vocabulary,
    with_plain_units,
    words_of,
)

_KEYS = ("serial", "rotor", "unit", "lot", "operator", "date", "time", "shift")
_LOT_WORDS = ("lot", "batch", "charge", "партія", "партії", "партия", "партии")
_HOTTEST = 130  # in °C or °F; a sentence with a higher figure is about heat treatment
TEMPERATURE_KEYS = ("temperature", "master_temperature")
MENTIONED_UNIT = "mentioned unit"  # a unit that belongs to something else, such as a tolerance

_BETWEEN_PHRASES = re.compile(
    r"[;\n]|,\s+(?=[^\W\d])(?!in$)|\s/\s|\.\s+(?=[A-ZА-ЯІЇЄ][^\W\d]{3})|\s{3,}"
)
_OTHER_UNIT = re.compile(
    r"\b(?:cm|см|centimet\w+|сантиметр\w*|imperial|hundredths|сотк\w*|сот(?:[иы]х|ые|і)|divisions|"
    r"поділк\w*|делени\w*)\b|(?:[x×х*]|\b(?:in|в|у)) ?0[.,]0*[1-9] ?(?:mm|мм|in)"
)
_LABEL_AND_VALUE = re.compile(r"([^:=]*[^\W\d][^:=\d]*)[:=]\s*(.*)", re.DOTALL)
_DEGREES = re.compile(
    r"[-+]?\d+(?:[.,]\d+)? ?(?:[°º˚℃℉] ?[cсf]?|[oо][cс]|deg\w* ?[cf]?|град\w*|[cсf]\b)"
)
_SIZE = re.compile(r"(?<![\d.,])\d+[.,]\d{2,4}(?![.,]?\d)")
_DATE = re.compile(r"\b(?:\d{4}-\d\d-\d\d(?:T[\d:]+)?|\d\d?\.\d\d\.\d{4})\b")
_OTHER_DATE = re.compile(
    r"print|export|generat|creat|saved|issued|valid|due|next|друк|печат|[еэ]кспорт|створ|созда|сформ",
    re.IGNORECASE,
)
_UNIT = re.compile(
    r"(?<![^\W\d])(?:(?P<mm>mm|мм|millimet\w+|м[іи]лл?[іи]метр\w+)|"
    r"(?P<um>μm|um|мкм|microns?|micromet(?:re|er)s|м[іи]крон\w*|м[іи]крометр(?:ах|[иы]))|"
    r"(?P<thou>thou|mils)|(?P<inch>inch(?:es)?|дюйм\w*|zoll|(?<=in )in|(?<=[(\[])in(?=[)\]])|"
    r"(?<=[,:] )in$|(?<=in )[\"″]$|(?<=00[15])[\"″]))(?!\w)"
)


@lru_cache(20_000)
def label_key(text: str) -> str | None:
    """The fact that a cell announces, if the cell is a label and nothing else."""
    text = text.rstrip(":= _")
    if re.search("[0-9:=]", text) or len(text) > 60:
        return None
    if key := temperature_key(text):
        return key
    words = words_of(text)
    name = words.name
    if name in ("t", "т"):
        return "temperature"
    if label_kind(text) == "master" and (len(name.split()) == 1 or re.search(r"\b(pi|п)\b", name)):
        return "master"
    key = key_named(name, _KEYS)
    return None if key == "unit" and scale_of(words.unit) else key


def is_label(text: str) -> bool:
    """Whether a cell is a label of any kind, and so not the value of the label before it."""
    if text.endswith(":") or _LABEL_AND_VALUE.fullmatch(text):
        return True
    if re.search("[0-9]", text):
        return False
    return bool(label_key(text)) or label_kind(text) in ("other", "signature", "limit")


def labelled(key: str, label: str, value: str) -> Iterator[tuple[str, str]]:
    """The keys and values that a label with this key and its value give."""
    value = value.strip(" _")
    is_requirement = "temperature" in key and ("±" in value or "+/-" in value)
    if not value or key == "other_temperature" or is_requirement:
        return
    if key == "shared_temperature" or key in TEMPERATURE_KEYS:
        if re.search(r"(?:°|deg\w*) ?f", fold(label)) and not number_and_unit(value)[1]:
            value += " °F"
        for each in TEMPERATURE_KEYS if key == "shared_temperature" else (key,):
            yield each, value
    elif key == "rotor":
        if rotor := rotor_named(value):
            yield key, rotor
        elif re.search("[0-9]", value):
            yield "serial", value
    else:
        yield key, value


def _is_caption_of_scrap(text: str) -> bool:
    """`Scrap` is, and so is `Rejected parts:`. A longer sentence may be about anything."""
    lists = vocabulary()["cells"]
    words = [word for word in words_of(text).name.split() if word not in lists["parts"]]
    return " ".join(words) in lists["scrapped"]


def facts_in(text: str, *, is_of_another: bool = False) -> Iterator[tuple[str, str]]:
    """The keys and values in free text, such as `Inner rotors, lot 17; readings in µm`.

    With `is_of_another` a number stands beside the text, so a unit in it is that number's.
    """
    text = text[:1000].lstrip("# ")
    if rotor := rotor_mentioned(fold(text)):
        yield "rotor", rotor
    if not is_of_another and _is_caption_of_scrap(text):
        yield "remark", text
    phrases = [phrase for part in _BETWEEN_PHRASES.split(text) for phrase in _one_label_each(part)]
    if any(
        fold(phrase) in MM_PER_TABLE_UNIT for phrase in phrases[1:]
    ):  # the comma of `Tolerance, мкм`
        is_of_another |= mentions_label(text, ("limit", "other", "master"))
    for phrase in phrases:
        split = _split_label(phrase)
        key = split[0] if split else ""
        yield from labelled(*split) if split else _facts_in_sentence(phrase)
        # `Lot: 17 at 32 °C` has a second fact, which must not be lost in the first.
        whose = None if "temperature" in key else temperature_key(phrase)
        if whose and (degrees := _degrees_in(phrase)):
            yield from labelled(whose, "", degrees)
        if key != "unit":
            yield from _units_in(phrase, is_of_another)


def _facts_in_sentence(phrase: str) -> Iterator[tuple[str, str]]:
    """The lot, the date and the master's size, as in `Inspection of lot 17 on 12.03.2026`."""
    words = re.sub("[№#]", " ", phrase).split()
    for word, after in pairwise(words):
        if fold(word) in _LOT_WORDS and re.search("[0-9]", after):
            yield "lot", after.rstrip(",.")
            break
    is_of_a_form = mentions_label(phrase, ("other", "signature", "master"))
    if (date := _DATE.search(phrase)) and not is_of_a_form and not _OTHER_DATE.search(phrase):
        yield "date", date[0]
    if mentions_master(phrase) and not mentions_label(phrase, ["limit"]):
        yield from (("master", size) for size in _SIZE.findall(phrase))


def _one_label_each(text: str) -> list[str]:
    """`Lot: 17 Part temperature: 32` as two phrases."""
    first, *rest = re.split(r"(?<!\d)[:=]|[:=](?!\d)", text.strip())
    phrases = [first]
    for n, piece in enumerate(rest, 1):
        words = piece.split()
        if n == len(rest) or len(words) < 2:
            phrases[-1] += f": {piece.strip()}"
            continue
        starts = (at for at in range(max(len(words) - 3, 1), len(words)) if words[at][0].isalpha())
        at = next((at for at in starts if label_key(" ".join(words[at:]))), len(words) - 1)
        phrases[-1] += f": {' '.join(words[:at])}"
        phrases.append(" ".join(words[at:]))
    return phrases


def _split_label(phrase: str) -> tuple[str, str, str] | None:
    """The key, the label and the value of `Lot: 17`, or of `Lot 17`."""
    if match := _LABEL_AND_VALUE.fullmatch(phrase):
        key = label_key(match[1])
        return (key, match[1], match[2]) if key else None
    words = re.sub("[№#]", " № ", phrase).split()
    for count in (3, 2, 1):
        label, value = " ".join(words[:count]), " ".join(words[count:])
        key = label_key(label) or ("rotor" if rotor_named(label) and count > 1 else None)
        if not key or not value or (key != "temperature" and temperature_key(value)):
            continue
        if key == "operator" or (re.match(r"\S*[0-9]", value) and len(value.split()) <= 2):
            return key, label, value
    return None


def _degrees_in(phrase: str) -> str | None:
    """The temperature in a phrase. `20 ± 2 °C` is a requirement, and no measurement."""
    if "±" in phrase or "+/-" in phrase:
        return None
    if len(re.findall(r"\d+(?:[.,]\d+)?", phrase)) > 1 and re.search(r"\d ?[-–…] ?\d+ ?°", phrase):
        return phrase  # a range, which the reader will refuse
    match = _DEGREES.search(phrase.casefold()) or re.search(r"\d+(?:[.,]\d+)?$", phrase)
    is_of_furnace = match and (number_and_unit(match[0])[0] or 0) > _HOTTEST
    return match[0] if match and not is_of_furnace else None


def _units_in(phrase: str, is_of_another: bool) -> Iterator[tuple[str, str]]:
    # `In 0.001 mm` states a unit, and `Indicator 0.001 mm` does not.
    is_stated = re.search(
        r"(?:[x×х*]|\b(?:in|в|у)) ?(?:0[.,]001|1/1000|10[⁻^])", phrase, re.IGNORECASE
    )
    text = (
        (with_plain_units(phrase) if is_stated else phrase)
        .casefold()
        .replace("µ", "μ")
        .rstrip(". ")
    )
    other = None if is_of_another else _OTHER_UNIT.search(text)
    # `Indicator, 0.01 mm divisions` and `Width 2 cm` say nothing about the values.
    if other and not re.search("[0-9]", text[: other.start()] + text[other.end() :]):
        yield "unit", other[0]  # which the reader will refuse
        return
    for match in _UNIT.finditer(text):
        unit = {"um": "µm", "inch": "in"}.get(match.lastgroup or "", match.lastgroup or "")
        before = text[: match.start()]
        follows_number = re.search(r"[0-9] ?$", before)
        about_values = any(
            any_key_named(word, ("reading", "value", "unit")) for word in re.findall(r"\w+", before)
        )
        has_number = bool(re.match(r"[)\]]? ?[:=] ?[-+±]?[0-9]", text[match.end() :]))
        about_another = is_of_another or has_number or mentions_label(before, ("limit", "other"))
        if not follows_number and (about_values or not about_another):
            yield "unit", unit
        elif MM_PER_TABLE_UNIT[fold(unit)] != 1:
            yield MENTIONED_UNIT, unit
