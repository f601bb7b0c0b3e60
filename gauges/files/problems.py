"""What can be wrong with a table, said in the same words by every reader."""

import re
from collections.abc import Collection, Iterable

from gauges.files.cell_marks import UNCALCULATED
from gauges.files.text import clean
from metrology.errors import InputError
from metrology.message import Message

MOST_PROBLEMS = 200
Problem = tuple[int, str]  # a line of the file, and what is wrong there
SECOND_HEADER = Message("here is a second, different header. Keep one table in the file.")

_POINTED_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]?\.[0-9]{3}")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
UNIT_IN_TWO_WAYS = Message("the unit is stated in two ways. Keep one.")


class NoHeader(InputError):
    """The file is not a table of the kind asked for."""


class NotATable(NoHeader):
    """The file has not even a part of the header that was asked for."""


def at_line(place: str, line: int, problem: str) -> str:
    """A problem, led by its file and line."""
    return Message("{place}, line {line}: {problem}", place=place, line=line, problem=problem)


def refusal(place: str, problems: Iterable[Problem]) -> InputError:
    """The problems in the order of their lines, each once."""
    ordered = sorted(dict.fromkeys(problems), key=lambda problem: problem[0])
    if len(ordered) > MOST_PROBLEMS:
        stop = Message("reading stopped after {n} problems.", n=MOST_PROBLEMS)
        ordered[MOST_PROBLEMS:] = [(ordered[MOST_PROBLEMS][0], stop)]
    return InputError(*(at_line(place, line, text) for line, text in ordered))


def same_meaning(first: str, second: str) -> str:
    """Return the problem of a header in which these two headings name one thing."""
    return Message("the columns {names} mean the same. Keep one.", names=f"{first!r}, {second!r}")


def not_a_number(text: str) -> str:
    """Why a cell that should hold a number cannot be used."""
    if text.startswith(UNCALCULATED):
        return Message(
            "the formula {formula} has no stored value. Open the workbook in Excel and save it.",
            formula=text[1:41],
        )
    if clean(text):
        return Message(
            "{text} is not a number. Type one such as 0.012 or 0,012.", text=repr(text[:40])
        )
    return Message("the cell is empty. Fill it in or remove the line.")


def doubtful_commas(texts: Collection[str], delimiter: str) -> dict[str, str]:
    """The cells of a column, such as `1,250` or `1.250` among `980`, that may be thousands."""
    points = [text for text in texts if "." in text]
    are_hundreds = any(len(text) == 3 and text.isdigit() for text in texts)
    if points and are_hundreds and all(map(_POINTED_THOUSANDS.fullmatch, points)):
        return {
            text: Message(
                "the point in {text} may mark thousands or decimals. Leave it out, or add a "
                "fourth decimal.",
                text=text,
            )
            for text in points
        }
    commas = [text for text in texts if "," in text]
    if delimiter == ";" or len(commas) == sum(map(bool, texts)):
        return {}
    if not all(map(_THOUSANDS.fullmatch, commas)):
        return {}
    return {
        text: Message("the comma in {text} may mark thousands or decimals. Use a point.", text=text)
        for text in commas
    }
