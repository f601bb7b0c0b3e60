"""What an indicator displayed."""

from dataclasses import dataclass

MILLIMETRES_PER_UNIT = {"mm": 1.0, "um": 1e-3, "in": 25.4}


@dataclass(frozen=True)
class Shown:
    """A number as the indicator displayed it, not converted.

    `decimals` is the number of digits after the decimal mark. `unit` is a key of
    MILLIMETRES_PER_UNIT if the line names the unit or its format tells it. Otherwise it is None.
    """

    value: float
    decimals: int
    unit: str | None
