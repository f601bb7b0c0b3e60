"""Sentences that a report can say again in another language."""

from typing import Self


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


def led_by(place: str, text: str) -> Message:
    """`place: text`, with each of the two still to be translated."""
    return Message("{place}: {problem}", place=place, problem=text)
