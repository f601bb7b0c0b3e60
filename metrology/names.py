"""What a serial, a lot or a person's name may look like."""

from metrology.message import Message

LONGEST_TEXT = 64


def text_problem(text: str) -> str | None:
    """Why a serial, a lot or a name cannot be used, as the rest of a sentence. None if it can."""
    if len(text) > LONGEST_TEXT:
        return Message("is over {n} characters long. Shorten it", n=LONGEST_TEXT)
    if not text.isprintable():
        return Message("has a line break or a control character in it. Type it again")
    return None if text else Message("is empty. Fill it in")
