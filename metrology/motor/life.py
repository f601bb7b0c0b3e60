"""When a wearing gap will reach its limit, if it goes on growing evenly."""

import math
from dataclasses import dataclass

import numpy as np

from metrology.arrays import Floats
from metrology.errors import InputError
from metrology.statistics.samples import line, student


@dataclass(frozen=True)
class Life:
    """Times count from the last measurement. None is a time that the data do not bound."""

    rate: float
    gap_now: float
    remaining: float | None
    interval: tuple[float | None, float | None]


def remaining_life(times: Floats, gaps: Floats, limit: float) -> Life:
    """The interval runs between the times at which the line's 95 % band meets the limit."""
    if len(times) < 3 or not np.ptp(times):
        raise InputError(
            "a rate of wear needs three measurements or more, at different times. Add some."
        )
    times, n = times - times.max(), len(times)
    rate, now, s = line(times, gaps)
    rate = 0.0 if abs(rate) * np.ptp(times) < 1e-12 else rate
    s = 0.0 if s < 1e-12 else s
    reach, spread, mean = (student(n - 2) * s) ** 2, n * float(times.var()), float(times.mean())
    # Fieller: (now + rate t − limit)² = reach (1/n + (t − mean)²/spread), a quadratic in t.
    a = rate**2 - reach / spread
    b = (now - limit) * rate + reach * mean / spread
    c = (now - limit) ** 2 - reach * (1 / n + mean**2 / spread)
    root = math.sqrt(max(b**2 - a * c, 0))
    ahead = sorted(t for t in ((-b - root) / a, (-b + root) / a) if t > 0) if a else []
    earliest = (
        0.0 if now >= limit or c <= 0 else ahead[0] if ahead and (a < 0 or rate > 0) else None
    )
    latest = (ahead[-1] if ahead else 0.0) if a > 0 and rate > 0 else None
    remaining = 0.0 if now >= limit else (limit - now) / rate if rate > 0 else None
    return Life(rate, now, remaining, (earliest, latest))
