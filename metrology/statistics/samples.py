"""What every study asks of its values."""

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.message import Message

_VALUES = Message("values")


def varies(values: Floats) -> bool:
    """Whether the values differ by more than rounding."""
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def require_variation(values: Floats, least: int, what: str = _VALUES) -> None:
    """Refuse a sample with fewer than `least` values, or with no spread."""
    if values.size < least:
        raise InputError(
            Message(
                "this study needs at least {least} values, and has {count}. Take more.",
                least=least,
                count=values.size,
            )
        )
    if not varies(values):
        raise InputError(
            Message(
                "all the {what} are equal (zero variance), so no spread can be estimated. "
                "Use a gauge of finer resolution, or check the column.",
                what=what,
            )
        )


def student(freedom: float) -> float:
    """The two-sided critical value of t for 95 %."""
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def two_sided_p(t: float, freedom: float) -> float:
    """The probability of a t this far from zero, to either side."""
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(t)))


def line(x: Floats, y: Floats) -> tuple[float, float, float]:
    """Least squares: slope, intercept, and the residual standard deviation."""
    slope = float(np.sum((x - x.mean()) * (y - y.mean())) / np.sum((x - x.mean()) ** 2))
    intercept = float(y.mean() - slope * x.mean())
    return slope, intercept, float(np.sqrt(np.sum((y - intercept - slope * x) ** 2) / (len(x) - 2)))
