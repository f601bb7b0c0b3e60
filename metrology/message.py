"""Sentences that a report can say again in another language."""

from collections.abc import Sequence
from typing import Self

MOST_NAMED = 20  # serials in one sentence; a longer list is not read


class Message(str):
    """English text that remembers its template and values, the key to the catalogues.

    >>> Message("position {n} is missing", n=3)
    'position 3 is missing'
    """

    template: str
    values: dict[str, object]

    def __new__(cls, template: str, /, **values: object) -> Self:
        message = super().__new__(cls, template.format(**values))
        message.template = template
        message.values = values
        return message

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, object]]:
        return (self.template,), self.values


def counted(one: str, several: str, /, n: int, **values: object) -> Message:
    """A phrase whose words depend on the number `n`. Each language has its own forms.

    >>> counted("{n} note", "{n} notes", n=1)
    '1 note'
    """
    return Message(one if n == 1 else several, n=n, **values)


def led_by(place: str, text: str) -> Message:
    """`place: text`, with each of the two still to be translated."""
    return Message("{place}: {problem}", place=place, problem=text)


def listed(names: Sequence[str], most: int) -> str:
    """The first `most` names with commas between them, and the number of those left out."""
    shown = names[:most]
    # Names that are phrases must each stay one, so that they can be translated.
    text = joined(shown) if any(isinstance(n, Message) for n in shown) else ", ".join(shown)
    if len(names) <= most:
        return text or "—"
    return Message("{names} and {n} more", names=text, n=len(names) - most)


def joined(phrases: Sequence[str]) -> str:
    """Phrases with semicolons between them. Each can still be translated."""
    if len(phrases) < 2:
        return phrases[0] if phrases else ""
    return Message("{first}; {rest}", first=phrases[0], rest=joined(phrases[1:]))
