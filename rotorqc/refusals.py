"""Refusals that are not the fault of the input, so that a door may answer them in its own way."""

from metrology.errors import InputError


class Unavailable(InputError):
    """The database did not take the transaction. Nothing was stored, and it may be tried again."""


class NotAllowed(InputError):
    """The user's role does not allow this action."""
