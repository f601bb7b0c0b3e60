"""Metrology and quality control for the rotors of orbital hydraulic motors.

The names in `__all__` are the whole Python interface. Every module below is private.
"""

from typing import TYPE_CHECKING, Any

from metrology.errors import InputError
from metrology.version import __version__

if TYPE_CHECKING:
    from rotorqc.api import Design, Matching, Pair, Part, Unmatched, inspect, load_design, match

__all__ = [
    "Design",
    "InputError",
    "Matching",
    "Pair",
    "Part",
    "Unmatched",
    "__version__",
    "inspect",
    "load_design",
    "match",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        """Import on first use, so that `rotorqc --help` does not wait for NumPy."""
        if name not in __all__:
            raise AttributeError(f"module 'rotorqc' has no attribute {name!r}")
        from rotorqc import api

        return getattr(api, name)
