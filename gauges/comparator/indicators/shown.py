"""What an indicator displayed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shown:
    """A number as the indicator displayed it, not converted.

    `decimals` is the number of digits after the decimal mark. `unit` is "mm", "um" or "in" if the
    line names the unit or its format tells it. Otherwise it is None.
    """

    value: float
    decimals: int
    unit: str | None
