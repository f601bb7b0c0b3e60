"""Reading the values of one TOML table, with a problem for each that cannot be used."""

import difflib
import math
from typing import Any

from metrology.message import Message, led_by


class Section:
    """One TOML table. Problems gather in a list shared with the others."""

    def __init__(self, path: str, values: dict[str, Any], problems: list[str]) -> None:
        self.path, self.values, self.problems = path, values, problems

    def complain(self, key: str, problem: str) -> None:
        """Remember a problem of one key."""
        self.problems.append(led_by(f"{self.path}{key}", problem))

    def allow(self, *keys: str) -> None:
        """Complain of any other key, and suggest the nearest of these."""
        for key in self.values:
            if key not in keys:
                nearest = difflib.get_close_matches(key.lower(), keys, n=1, cutoff=0.5)
                fix = f"Did you mean {nearest[0]}?" if nearest else f"Use {', '.join(keys)}."
                self.complain(key, f"unknown key. {fix}")

    def section(self, key: str) -> "Section":
        """Return the table under a key. It is empty if the key is missing."""
        values = self.values.get(key, {})
        if not isinstance(values, dict):
            self.complain(key, f"must be a table. Write [{self.path}{key}] on a line of its own.")
            values = {}
        return Section(f"{self.path}{key}.", values, self.problems)

    def text(self, key: str) -> str | None:
        """Return one short line of text, or None."""
        value = self.values.get(key)
        if value is None or (isinstance(value, str) and len(value) <= 80 and value.isprintable()):
            return value
        self.complain(
            key, Message("must be one line of up to 80 characters. In a file, put it in quotes.")
        )
        return None

    def optional(self, key: str, bounds: tuple[float, float]) -> float | None:
        """Return a number within the bounds, or None."""
        value = self.values.get(key)
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, int | float):
            self.complain(
                key,
                Message(
                    "{text} is not a number. Write one, without quotes or a unit.", text=repr(value)
                ),
            )
        elif not bounds[0] <= value <= bounds[1]:
            self.complain(
                key,
                Message(
                    "{value} is outside {low:g} … {high:g}. Check the value; lengths are in mm.",
                    value=value,
                    low=bounds[0],
                    high=bounds[1],
                ),
            )
        else:
            return float(value)
        return None

    def number(self, key: str, bounds: tuple[float, float], default: float | None = None) -> float:
        """Return a number within the bounds, or the default. Without a default, return NaN."""
        if key not in self.values and default is None:
            self.complain(key, Message("missing. Give it a value."))
        value = self.optional(key, bounds)
        return (math.nan if default is None else default) if value is None else value
