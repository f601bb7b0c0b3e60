"""What a serial, a lot or a person's name may look like."""

from metrology.errors import InputError
from metrology.message import Message

LONGEST_TEXT = 64
_LONGEST_REASON = 300


def text_problem(text: str) -> str | None:
    """Why a serial, a lot or a name cannot be used, as the rest of a sentence. None if it can."""
    if len(text) > LONGEST_TEXT:
        return Message("is over {n} characters long. Shorten it", n=LONGEST_TEXT)
    if not text.isprintable():
        return Message("has a line break or a control character in it. Type it again")
    return None if text else Message("is empty. Fill it in")


def checked_name(name: str) -> str:
    """The name of the person who signs a record. Raises InputError where it cannot be used."""
    if text_problem(name := name.strip()):
        raise InputError(Message("Type your name first: each record says who made it."))
    return name


def checked_reason(reason: str) -> str:
    """The reason for a correction. Raises InputError where it cannot be used."""
    reason = reason.strip()
    if not (0 < len(reason) <= _LONGEST_REASON and reason.isprintable()):
        raise InputError(
            Message("Give a reason, as one line of up to {n} characters.", n=_LONGEST_REASON)
        )
    return reason
